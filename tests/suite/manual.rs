//! What the README, the manual and `--help` tell a user to do. `python/tests` runs their Python.

use std::fs;
use std::path::{Path, PathBuf};

use crate::scratch::Scratch;

fn pages() -> Vec<(PathBuf, String)> {
    let manual = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let pages =
        manual.filter(|path| path.extension().is_some_and(|kind| kind == "md")).chain(["README.md".into()]);
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap().replace("\\\n", " "))).collect()
}

/// Each block's language and text, after the prose before it.
fn blocks(page: &str) -> Vec<(&str, &str, &str)> {
    let parts: Vec<&str> = page.split("```").collect();
    let blocks = parts.chunks_exact(2).map(|pair| (pair[0], pair[1].split_once('\n').unwrap()));
    blocks.map(|(prose, (language, text))| (prose, language, text)).collect()
}

fn with_project() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("Hospital.prj", include_str!("contam/workshop.prj"));
    scratch
}

fn run(scratch: &Scratch, command: &str) -> String {
    scratch.ok(command.split(['#', '>']).next().unwrap())
}

#[test]
fn every_command_and_every_whole_building_in_the_manual_runs() {
    let mut count = 0;
    for (_, page) in pages() {
        let scratch = with_project();
        for (prose, language, text) in blocks(&page) {
            if let Some((_, name)) =
                prose.trim_end().strip_suffix("`:").and_then(|prose| prose.rsplit_once("Save this as `"))
            {
                scratch.write(name, text);
            } else if language == "json" && text.contains("\"format\": 1") {
                scratch.write("whole.json", text);
                scratch.ok("check whole.json");
            }
            for line in text.lines().filter(|_| language == "sh") {
                let from_clone = line.strip_prefix("cargo run --release -- ");
                let from_clone = from_clone.map(|line| line.replace("networks/", "").replace("weather/", ""));
                if let Some(command) = line.strip_prefix("netsim ").or(from_clone.as_deref()) {
                    // `cli::every_verification_case_passes` runs all cases, which takes long.
                    if command.split('#').next().map(str::trim) != Some("verify") {
                        run(&scratch, command);
                    }
                    count += 1;
                }
            }
        }
    }
    assert!(count > 25);
}

#[test]
fn the_readme_shows_what_its_run_prints() {
    let printed = Scratch::new().ok("solve house.json --weather greensboro.csv");
    let readme = fs::read_to_string("README.md").unwrap();
    // The residual's digit is rounding error.
    for line in printed.lines().filter_map(|line| line.split("largest error").next()) {
        assert!(readme.contains(line), "{line}");
    }
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    let anchor = |heading: &str| {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|each| each.is_alphanumeric() || " -_".contains(*each));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for target in targets.filter(|target| !target.starts_with("http")) {
            let (file, section) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() {
                path.clone()
            } else {
                path.parent().unwrap_or(Path::new("")).join(file)
            };
            let has_section = || {
                fs::read_to_string(&file)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == section)
            };
            assert!(file.exists() && (section.is_empty() || has_section()), "{}: {target}", path.display());
        }
    }
}

#[test]
fn every_command_has_examples_that_run_and_is_completed() {
    let scratch = with_project();
    let (help, completions) = (scratch.ok("--help"), scratch.ok("completions bash"));
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    for command in listed.filter(|command| *command != "help") {
        let help = scratch.ok(&format!("{command} --help"));
        let examples = help.split_once("Examples:\n").expect(command).1;
        examples.lines().for_each(|line| drop(run(&scratch, line.trim().strip_prefix("netsim ").unwrap())));
        assert!(completions.contains(command));
    }
    assert!(completions.contains("--wind-speed") && !completions.contains("cfd-trial"));
}
