//! The list of the files that netsim wrote into a folder. A file that has changed since is the user's.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::unlisted;
use crate::base::diagnostic::Diagnostic;

pub(super) const FILE: &str = ".netsim-files.json";
const FORMAT: u32 = 1;
const ADVICE: &str = "Move it, or choose another folder";

/// The commands that write results. They may share a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    Solve,
    Sweep,
    Cp,
}

impl Command {
    fn name(self) -> &'static str {
        match self {
            Self::Solve => "solve",
            Self::Sweep => "sweep",
            Self::Cp => "cp",
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Entry {
    pub name: String,
    command: String,
    bytes: u64,
    /// The XXH3 hash of the contents.
    hash: String,
}

impl Entry {
    /// Makes the entry for a file as it is now.
    pub fn of(folder: &Path, name: &str, command: Command) -> io::Result<Self> {
        let (bytes, hash) = fingerprint(&folder.join(name))?;
        Ok(Self { name: name.into(), command: command.name().into(), bytes, hash })
    }

    /// Whether the file is as netsim wrote it. A link never is, wherever it leads.
    pub fn is_intact(&self, folder: &Path) -> io::Result<bool> {
        let path = folder.join(&self.name);
        let fits = fs::symlink_metadata(&path).is_ok_and(|file| file.is_file() && file.len() == self.bytes);
        Ok(fits && fingerprint(&path)?.1 == self.hash)
    }
}

fn fingerprint(path: &Path) -> io::Result<(u64, String)> {
    let (mut file, mut buffer) = (File::open(path)?, vec![0; 1 << 16]);
    let (mut bytes, mut hash) = (0, Xxh3::new());
    loop {
        match file.read(&mut buffer) {
            Ok(0) => return Ok((bytes, format!("{:016x}", hash.digest()))),
            Ok(count) => {
                hash.update(&buffer[..count]);
                bytes += count as u64;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    format: u32,
    files: Vec<Entry>,
}

/// A folder's list, as one command sees it.
pub(super) struct Manifest<'a> {
    folder: &'a Path,
    /// This command's files, in the order in which they were published.
    pub own: Vec<Entry>,
    /// The files of the other commands.
    pub others: Vec<Entry>,
}

impl<'a> Manifest<'a> {
    pub fn read(folder: &'a Path, command: Command) -> Result<Self, Diagnostic> {
        let path = folder.join(FILE);
        let stored = if exists(&path) {
            let stored = fs::read(&path).ok().and_then(|text| serde_json::from_slice::<Stored>(&text).ok());
            stored.filter(|stored| stored.format == FORMAT).ok_or_else(|| {
                Diagnostic::new(format!("this should list netsim's results, and cannot be read. {ADVICE}"))
                    .in_file(&path)
            })?
        } else {
            Stored::default()
        };
        // A list from elsewhere must not lead out of its folder.
        let is_inside = |entry: &Entry| Path::new(&entry.name).file_name() == Some(entry.name.as_ref());
        let (mut own, others): (Vec<_>, _) =
            stored.files.into_iter().filter(is_inside).partition(|entry| entry.command == command.name());
        if own.is_empty() {
            let names = unlisted::recognise(folder, command);
            own.extend(names.iter().filter_map(|name| Entry::of(folder, name, command).ok()));
        }
        Ok(Self { folder, own, others })
    }

    /// Why the command may not write a file of this name, if it may not.
    pub fn obstacle(&self, name: &str) -> io::Result<Option<Diagnostic>> {
        let path = self.folder.join(name);
        let find = |entries: &'_ [Entry]| entries.iter().find(|entry| entry.name == name).cloned();
        let reason = match (find(&self.own), find(&self.others)) {
            _ if !exists(&path) => return Ok(None),
            (Some(own), _) if own.is_intact(self.folder)? => return Ok(None),
            (Some(_), _) => "netsim did not write it as it is now".into(),
            (None, Some(other)) => format!("it belongs to the results of `netsim {}`", other.command),
            (None, None) => "netsim did not write it".into(),
        };
        let message = format!("the results would replace this, and {reason}. {ADVICE}");
        Ok(Some(Diagnostic::new(message).in_file(&path)))
    }
}

/// Whether anything has this name, even a link that leads nowhere.
pub(super) fn exists(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok()
}

pub(super) fn write(folder: &Path, files: Vec<Entry>) -> io::Result<()> {
    fs::write(folder.join(FILE), serde_json::to_string_pretty(&Stored { format: FORMAT, files })? + "\n")
}
