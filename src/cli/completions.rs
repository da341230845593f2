//! `netsim completions`

use clap::CommandFactory;

use super::{Failure, Outcome, print};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The shell to write them for
    shell: clap_complete::Shell,
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome, Failure> {
    let all = super::Arguments::command();
    // The generator would offer the hidden commands too.
    let shown = all.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
    let mut command = clap::Command::new("netsim").version(env!("CARGO_PKG_VERSION")).subcommands(shown);
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "netsim", &mut script);
    print(&String::from_utf8_lossy(&script)).map(|()| Outcome::Done)
}
