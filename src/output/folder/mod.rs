//! A results folder. Each command's files are replaced as a set, and no other file is ever replaced or deleted.
//!
//! The folder's manifest says which files netsim wrote. Folders from before there were manifests are judged by
//! their contents, in `unlisted.rs`.

mod manifest;
mod staging;
mod unlisted;

use std::fs::File;
use std::io;
use std::path::Path;

pub(crate) use self::manifest::Command;
use self::manifest::Manifest;
pub(crate) use self::staging::{Staging, abandon_unfinished};
use crate::base::diagnostic::{Diagnostic, Error};

/// Fails if `command` may not write a file of each of these names. Call it before the work that fills them.
pub(crate) fn check_free(folder: &Path, command: Command, names: &[impl AsRef<str>]) -> Result<(), Error> {
    let manifest = Manifest::read(folder, command)?;
    // A file that cannot be read now may be free by the end of the run.
    let obstacles = names.iter().filter_map(|name| manifest.obstacle(name.as_ref()).ok().flatten());
    Error::check(obstacles.collect())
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
