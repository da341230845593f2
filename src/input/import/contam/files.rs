//! Finds the files that a project names, often by a path on its author's Windows machine.

use std::fs;
use std::path::{Path, PathBuf};

/// The file that `written` means, relative to the project's `folder` unless it is absolute. It is looked for as
/// written, and then under ever shorter ends of that path, in any letter case.
pub(super) fn find(folder: &Path, written: &str) -> Option<String> {
    if folder.join(written).is_file() {
        return Some(written.to_owned());
    }
    let parts: Vec<&str> = written.split(['\\', '/']).filter(|part| !part.is_empty()).collect();
    (0..parts.len()).find_map(|first| descend(folder, &parts[first..]))
}

/// The last part of a path, with either kind of slash.
pub(super) fn name(written: &str) -> &str {
    written.rsplit(['\\', '/']).next().unwrap_or(written)
}

fn descend(folder: &Path, parts: &[&str]) -> Option<String> {
    let mut place = PathBuf::from(".").join(folder);
    let mut found = Vec::new();
    for part in parts {
        let entry = entry(&place, part)?;
        place.push(&entry);
        found.push(entry);
    }
    place.is_file().then(|| found.join("/"))
}

fn entry(folder: &Path, name: &str) -> Option<String> {
    if folder.join(name).exists() {
        return Some(name.to_owned());
    }
    let name = name.to_lowercase();
    let entries =
        fs::read_dir(folder).ok()?.flatten().filter_map(|entry| entry.file_name().into_string().ok());
    entries.filter(|entry| entry.to_lowercase() == name).min()
}
