//! The `netsim` program.

fn main() -> std::process::ExitCode {
    netsim::run_command(std::env::args_os()).into()
}
