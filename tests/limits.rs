//! Input past the limits, and runs that the system cuts short.
#![cfg(target_os = "linux")]

#[path = "common/scratch.rs"]
mod scratch;

use std::fs::{self, File};
use std::process::{Command, Stdio};
use std::time::Duration;

use scratch::Scratch;

/// The status and the errors of a command that runs after these settings of the shell.
fn limited(scratch: &Scratch, settings: &str, line: &str) -> (Option<i32>, String) {
    let script = format!("{settings}; exec \"$0\" {line}");
    let mut shell = Command::new("sh");
    let output =
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_netsim")]).current_dir(scratch.path("")).output();
    let output = output.unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn input_past_a_limit_is_refused_within_a_gigabyte() {
    let scratch = Scratch::new();
    File::create(scratch.path("huge.json")).unwrap().set_len(5 << 30).unwrap();
    scratch.write("deep.json", &"[".repeat(100_000));
    scratch.write("long.json", &format!("{{\"name\": [{}0]}}", "0,".repeat(13_000_000)));
    let zones: String = (0..300_001).map(|zone| format!("\"{zone}\": {{\"volume\": 1}},")).collect();
    scratch.write("zones.json", &format!("{{\"format\": 1, \"zones\": {{{zones}}}}}"));
    scratch.write("rows.csv", &"1,2\n".repeat(2_100_000));
    scratch.write("wide.csv", &",".repeat(5_000_000));
    for (line, said) in [
        ("check huge.json", "over 256 MB"),
        ("check /dev/zero", "over 256 MB"),
        ("check deep.json", "128 levels"),
        ("check long.json", "12 million values"),
        ("check zones.json", "300000"),
        ("solve house.json --weather rows.csv", "rows.csv"),
        ("solve house.json --weather wide.csv", "wide.csv"),
        ("solve house.json --duration 365d --step 1ms", "100 million steps"),
        ("solve house.json --weather greensboro.csv --step 1ms", "step"),
    ] {
        let (status, error) = limited(&scratch, "ulimit -v 1000000", line);
        assert!(status == Some(2) && error.contains(said), "{line}: {status:?} {error}");
    }
}

#[test]
fn a_full_disk_leaves_the_earlier_results_whole() {
    let scratch = Scratch::new();
    scratch.ok("solve house.json");
    let before = scratch.files("house.results");
    // A write past the limit on a file's size fails as one to a full disk does.
    for line in ["solve house.json --weather greensboro.csv", "solve house.json --temperature 0"] {
        let (status, error) = limited(&scratch, "trap '' XFSZ; ulimit -f 200", line);
        assert!(status == Some(2) && error.contains("cannot write the results"), "{error}");
        assert!(scratch.files("house.results") == before);
    }
}

#[test]
fn ctrl_c_leaves_the_earlier_results_whole_and_nothing_else() {
    let scratch = Scratch::new();
    scratch.ok("solve house.json");
    let before = scratch.files("house.results");
    let mut endless = scratch.command("solve house.json --weather greensboro.csv --step 1s --series none");
    let mut run = endless.stdout(Stdio::null()).spawn().unwrap();
    while fs::read_dir(scratch.path("house.results")).unwrap().count() == before.len() {
        assert!(run.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", run.id())]).status().unwrap();
    assert_eq!(run.wait().unwrap().code(), Some(130));
    assert!(scratch.files("house.results") == before);
}
