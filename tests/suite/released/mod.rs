//! What release 0.1.0 (commit 5916c8c, building format 1) promised. These tests stay for good.
//!
//! `record.py` made the files here with that release. Never record them again: a later release may add keys, columns
//! and flags, but not take any away. Change a steady value only where the released one was wrong, and say why.

mod api;

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::scratch::Scratch;

const HERE: &str = "tests/suite/released";

fn recorded(name: &str) -> String {
    fs::read_to_string(format!("{HERE}/{name}")).unwrap()
}

/// A folder with the released buildings, and their names.
fn buildings() -> (Scratch, Vec<String>) {
    let scratch = Scratch::new();
    let files = fs::read_dir(format!("{HERE}/buildings")).unwrap();
    let mut names: Vec<String> = files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    names.iter().for_each(|name| scratch.write(name, &recorded(&format!("buildings/{name}"))));
    names.retain(|name| !name.ends_with(".csv"));
    (scratch, names)
}

/// Whether a value of this kind lies at the path, in which `*` is any member or item.
fn has(value: &Value, path: &[&str], kind: &str) -> bool {
    match (path, value) {
        ([], Value::Number(_)) => kind == "number",
        ([], Value::String(_)) => kind == "string",
        ([], Value::Bool(_)) => kind == "boolean",
        (["*", rest @ ..], Value::Array(items)) => items.iter().any(|item| has(item, rest, kind)),
        (["*", rest @ ..], Value::Object(members)) => members.values().any(|each| has(each, rest, kind)),
        ([key, rest @ ..], _) => has(&value[key], rest, kind),
        _ => false,
    }
}

fn assert_has(value: &Value, key: &str, origin: &str) {
    let (path, kind) = key.rsplit_once(' ').unwrap();
    // Whether there is anything to warn of is no promise.
    let is_kept = has(value, &Vec::from_iter(path.split('/').skip(1)), kind)
        || (path == "/warnings/*" && value["warnings"].is_array());
    assert!(is_kept, "{origin} has lost {key}");
}

#[test]
fn released_buildings_keep_their_steady_results_keys_and_headings() {
    let (scratch, names) = buildings();
    assert_eq!(names.len(), 12);
    for name in names {
        let summary = scratch.json(&format!("solve {name} --steady --series all --no-report --out steady"));
        recorded(&format!("results/{name}.keys")).lines().for_each(|key| assert_has(&summary, key, &name));
        for line in recorded(&format!("results/{name}.headings")).lines() {
            let (file, headings) = line.split_once(": ").unwrap();
            let text = scratch.read(&format!("steady/{file}"));
            let mut present = text.lines().next().unwrap().split(',');
            let lost = headings.split(',').find(|heading| !present.any(|each| each == *heading));
            assert_eq!(lost, None, "{name}: {file}");
        }
        for line in recorded(&format!("results/{name}.steady")).lines() {
            let (path, released) = line.rsplit_once(' ').unwrap();
            let (value, released) = (at(&summary, path), released.parse::<f64>().unwrap());
            // Ten times the solver's tolerance, so that the order of its sums may change.
            assert!((value - released).abs() <= 1e-4 * released.abs() + 1e-6, "{name}: {line}, now {value}");
        }
    }
}

/// The last value at a path such as `zones/hall/pressure`. A name may hold a slash.
fn at(value: &Value, path: &str) -> f64 {
    if let Some(found) = value.get(path) {
        return found["last"].as_f64().unwrap();
    }
    let mut cuts = path.match_indices('/').map(|(cut, _)| (&path[..cut], &path[cut + 1..]));
    let (key, rest) = cuts.find(|(key, _)| value.get(key).is_some()).expect(path);
    at(&value[key], rest)
}

#[test]
fn released_command_lines_run_and_print_the_same_keys() {
    let ((scratch, _), keys) = (buildings(), recorded("printed.keys"));
    for (number, line) in recorded("commands.txt").lines().enumerate() {
        let printed: Value = serde_json::from_str(&scratch.ok(line)).unwrap();
        let own: Vec<&str> = keys.lines().filter_map(|key| key.strip_prefix(&format!("{number} "))).collect();
        assert!(!own.is_empty());
        own.iter().for_each(|key| assert_has(&printed, key, line));
    }
}

#[test]
fn every_released_flag_is_still_offered() {
    let scratch = Scratch::new();
    for line in recorded("flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = scratch.ok(&format!("{command} --help"));
        let lost = flags.split(' ').find(|flag| !help.split_whitespace().any(|word| word == *flag));
        assert_eq!(lost, None, "{command}");
    }
}

/// Adds each key and keyword that the schema allows, as `record.py` writes them.
fn gather_vocabulary(schema: &Value, path: &str, found: &mut BTreeSet<String>) {
    let list = |key: &str| schema[key].as_array().into_iter().flatten();
    let words = list("enum").chain([&schema["const"]]).filter_map(Value::as_str);
    found.extend(words.map(|word| format!("{path}={word}")));
    let tag = schema["properties"]["type"]["const"].as_str().map_or(String::new(), |tag| format!("({tag})"));
    for (key, member) in schema["properties"].as_object().into_iter().flatten() {
        found.insert(format!("{path}{tag}/{key}"));
        gather_vocabulary(member, &format!("{path}{tag}/{key}"), found);
    }
    for inner in ["additionalProperties", "items"].into_iter().filter_map(|key| schema.get(key)) {
        gather_vocabulary(inner, &format!("{path}/*"), found);
    }
    ["anyOf", "oneOf", "allOf"]
        .into_iter()
        .flat_map(list)
        .for_each(|each| gather_vocabulary(each, path, found));
}

#[test]
fn every_key_and_keyword_of_format_1_is_still_allowed() {
    let mut allowed = BTreeSet::new();
    gather_vocabulary(&serde_json::from_str(&netsim::schema()).unwrap(), "", &mut allowed);
    let released = recorded("vocabulary.txt");
    assert!(released.lines().count() > 500);
    assert_eq!(released.lines().find(|word| !allowed.contains(*word)), None);
}
