//! A results folder. Each command's files are replaced as a set, and no other file is ever replaced or deleted.
//!
//! The folder's manifest says which files netsim wrote. Folders from before there were manifests are judged by
//! their contents, in `unlisted.rs`.

mod manifest;
mod staging;
mod unlisted;

use std::collections::HashSet;
use std::fs::File;
use std::io;
use std::path::Path;

pub(crate) use self::manifest::Command;
use self::manifest::{Entry, Manifest};
pub(crate) use self::staging::{Staging, abandon_unfinished};
use crate::base::diagnostic::{Diagnostic, Error};

/// Fails if `command` may not write a file of each of these names. It also fails if one of its earlier results is
/// among the `inputs` of the work that fills them, before which it is called.
pub(crate) fn check_free<'a>(
    folder: &Path,
    command: Command,
    names: &[impl AsRef<str>],
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Error> {
    let manifest = Manifest::read(folder, command)?;
    // A file that cannot be read now may be free by the end of the run.
    let obstacles = names.iter().filter_map(|name| manifest.obstacle(name.as_ref()).ok().flatten());
    let inputs: HashSet<&Path> = inputs.into_iter().collect();
    let inputs: Vec<_> = inputs.into_iter().filter_map(|path| path.canonicalize().ok()).collect();
    let is_read = |entry: &&Entry| {
        folder.join(&entry.name).canonicalize().is_ok_and(|path| inputs.contains(&path))
            && entry.is_intact(folder).unwrap_or(true)
    };
    let message = "the run reads this earlier result, and would replace or remove it. Rename it, or choose another folder";
    let read = manifest
        .own
        .iter()
        .filter(is_read)
        .map(|entry| Diagnostic::new(message).in_file(&folder.join(&entry.name)));
    Error::check(obstacles.chain(read).collect())
}

/// Writes whole files in place of the command's earlier set. `fill` gets the index of each name, and its file.
pub(crate) fn write_set(
    folder: &Path,
    command: Command,
    names: &[&str],
    mut fill: impl FnMut(usize, File) -> io::Result<()>,
) -> Result<(), Error> {
    let failed = |error| cannot_write(folder, &error);
    let staging = Staging::new(folder, command).map_err(failed)?;
    names
        .iter()
        .enumerate()
        .try_for_each(|(index, name)| fill(index, staging.create(name)?))
        .map_err(failed)?;
    staging.publish(names)
}

pub(crate) fn cannot_write(folder: &Path, error: &io::Error) -> Error {
    Diagnostic::new(format!("cannot write the results here: {error}. Choose another folder"))
        .in_file(folder)
        .into()
}
