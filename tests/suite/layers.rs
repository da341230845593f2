//! The direction of imports, as docs/architecture.md has it.

use std::fs;
use std::path::{Path, PathBuf};

/// Each imports only from those before it.
const LAYERS: [&str; 9] = ["base", "physics", "model", "engine", "input", "output", "study", "verify", "cli"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|kind| kind == "rs")).collect()
}

/// Without its comments and its unit tests, which may build their cases with any layer.
fn code(file: &Path) -> String {
    if file.to_string_lossy().ends_with("tests.rs") {
        return String::new();
    }
    let text = fs::read_to_string(file).unwrap().replace('\r', "");
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The module of a file, from the crate's root.
fn module(file: &Path) -> Vec<String> {
    let names = file.with_extension("");
    names.iter().skip(1).map(|name| name.to_string_lossy().into()).filter(|name| name != "mod").collect()
}

/// Each path in the code that starts with `crate` or `super`, from the crate's root and up to any brace.
fn imports(code: &str, module: &[String]) -> Vec<Vec<String>> {
    let words = code.split(|each: char| !(each.is_alphanumeric() || each == '_' || each == ':'));
    let resolve = |word: &str| {
        let mut names = word.split("::").peekable();
        let mut path = match *names.peek()? {
            "crate" if word != "crate" => names.next().map(|_| Vec::new())?,
            "super" if word != "super" => module.to_vec(),
            _ => return None,
        };
        while names.next_if_eq(&"super").is_some() {
            path.pop();
        }
        path.extend(names.map(String::from));
        Some(path)
    };
    words.filter_map(resolve).collect()
}

/// The imports among the children of `parent` that go against their `order`. One that does not name a child, such as
/// `crate::Summary` or `crate::{…}`, would hide its direction, and is listed too.
fn against_order(parent: &[&str], order: &[&str]) -> Vec<String> {
    let mut faults = Vec::new();
    for (rank, layer) in order.iter().enumerate() {
        for file in sources(&PathBuf::from_iter([&["src"], parent, &[layer]].concat())) {
            let within = |path: &Vec<String>| path.len() > parent.len() && path[..parent.len()] == *parent;
            for path in imports(&code(&file), &module(&file)).into_iter().filter(within) {
                if !order[..=rank].contains(&path[parent.len()].as_str()) {
                    faults.push(format!("{}: {}", file.display(), path.join("::")));
                }
            }
        }
    }
    faults
}

#[test]
fn each_layer_imports_only_from_those_before_it() {
    assert_eq!(against_order(&[], &LAYERS), [""; 0]);
    assert_eq!(against_order(&["engine"], &["results", "solver", "transport", "coupling", "run"]), [""; 0]);
}

#[test]
fn the_check_finds_imports_that_go_the_wrong_way() {
    let faults = against_order(&[], &["base", "engine", "physics", "model"]);
    assert!(faults.iter().any(|fault| fault.contains("engine") && fault.contains(": model::network")));
    let module = ["engine".to_owned(), "run".to_owned()];
    assert_eq!(imports("use super::super::cli::print; pub(crate) fn", &module), [["cli", "print"]]);
}

#[test]
fn every_module_lies_in_a_layer() {
    for file in sources(Path::new("src")) {
        let top = module(&file).remove(0);
        assert!(
            LAYERS.contains(&top.as_str()) || ["lib", "main", "bindings"].contains(&top.as_str()),
            "{top}"
        );
    }
}

#[test]
fn only_the_program_prints_or_exits_and_one_module_starts_threads() {
    let printing = ["println!", "print!", "stdout()", "stderr()", "process::exit"];
    let threading = ["thread::spawn", "thread::scope", "thread::Builder", "rayon"];
    for (words, home) in [(&printing[..], "src/cli"), (&threading, "src/base/threads.rs")] {
        for file in sources(Path::new("src")).into_iter().filter(|file| !file.starts_with(home)) {
            let code = code(&file);
            assert_eq!(words.iter().find(|word| code.contains(**word)), None, "{}", file.display());
        }
    }
}
