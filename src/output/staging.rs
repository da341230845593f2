//! A run writes into a hidden folder inside the results folder, and the files take their places only when all
//! are complete.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

use super::folder::SUMMARY;
use super::room_files;
use crate::{Diagnostic, Error};

const STAGING_PREFIX: &str = ".netsim-unfinished-";
const LOCK: &str = "lock";

/// The hidden folders of this process, each with the folders that were made for it. Whoever makes, fills or
/// publishes one holds the lock.
static UNFINISHED: Mutex<Vec<(PathBuf, Vec<PathBuf>)>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<(PathBuf, Vec<PathBuf>)>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes what the runs in progress have written, and calls `exit` before they can write more.
pub(crate) fn abandon_unfinished(exit: impl FnOnce()) {
    let mut all = unfinished();
    for (hidden, made) in all.drain(..) {
        let _ = fs::remove_dir_all(hidden);
        drop(MadeFolders(made));
    }
    exit();
}

type Mark<'a> = &'a dyn Fn(&str) -> Option<String>;

/// Whether netsim wrote this file, judged by its name and how it starts.
fn is_result(folder: &Path, name: &str, mark: Mark) -> bool {
    let Some(mark) = mark(name) else { return false };
    let (path, mut start) = (folder.join(name), Vec::new());
    // A room's file has a name that is partly the user's, so it needs its mark.
    let may_be_empty = !room_files::could_be_named(name);
    path.is_file()
        && File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut start)).is_ok()
        && ((may_be_empty && start.is_empty()) || String::from_utf8_lossy(&start).contains(&mark))
}

pub(crate) fn refuse_to_replace_foreign_files(
    folder: &Path,
    names: &[impl AsRef<str>],
    mark: Mark,
) -> Result<(), Error> {
    let message =
        "the results would replace this, and netsim did not write it. Move it, or choose another folder";
    let foreign = names
        .iter()
        .map(AsRef::as_ref)
        .filter(|name| !is_result(folder, name, mark))
        .map(|name| folder.join(name));
    Error::check(
        foreign.filter(|path| path.exists()).map(|path| Diagnostic::new(message).in_file(&path)).collect(),
    )
}

/// The hidden folder of a run in progress. The fields are dropped in this order.
pub(super) struct Staging<'a> {
    /// Held while the run lives, which tells its files from those of a run that was killed.
    _lock: File,
    hidden: TempDir,
    _made: MadeFolders,
    folder: &'a Path,
}

impl<'a> Staging<'a> {
    pub fn new(folder: &'a Path) -> io::Result<Self> {
        let mut all = unfinished();
        let made =
            MadeFolders(folder.ancestors().take_while(|path| !path.exists()).map(Into::into).collect());
        if folder.is_file() {
            return Err(io::Error::other("it is a file"));
        }
        fs::create_dir_all(folder)?;
        remove_abandoned(folder);
        let hidden = tempfile::Builder::new().prefix(STAGING_PREFIX).tempdir_in(folder)?;
        // The lock gets its name once it is held, so that no other run can find it free.
        let unnamed = hidden.path().join("locking");
        let lock = File::create(&unnamed)?;
        if lock.try_lock().is_ok() {
            fs::rename(unnamed, hidden.path().join(LOCK))?;
        }
        all.retain(|(hidden, _)| hidden.exists());
        all.push((hidden.path().to_owned(), made.0.clone()));
        Ok(Self { _lock: lock, hidden, _made: made, folder })
    }

    pub fn create(&self, name: &str) -> io::Result<File> {
        let _all = unfinished();
        File::create(self.hidden.path().join(name))
    }

    /// Moves the earlier results out and `names` in, or leaves everything as it was.
    ///
    /// The summary, which is the first name, leaves first and arrives last, so it never lies beside
    /// another run's files.
    pub fn publish(&self, names: &[String], mark: Mark) -> io::Result<()> {
        // Runs that share a folder take turns, on systems where a folder can be locked.
        let _turn = File::open(self.folder).inspect(|folder| drop(folder.lock()));
        let (_all, hidden) = (unfinished(), self.hidden.path());
        let present =
            fs::read_dir(self.folder)?.flatten().filter_map(|entry| entry.file_name().into_string().ok());
        let mut earlier: Vec<String> = present.filter(|name| is_result(self.folder, name, mark)).collect();
        earlier.sort_by_key(|name| name != SUMMARY);
        let out = earlier.iter().map(|name| (self.folder.join(name), hidden.join(format!("earlier-{name}"))));
        let moves: Vec<_> =
            out.chain(names.iter().rev().map(|name| (hidden.join(name), self.folder.join(name)))).collect();
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(error) = fs::rename(from, to) {
                for (from, to) in moves[..done].iter().rev() {
                    let _ = fs::rename(to, from);
                }
                return Err(error);
            }
        }
        Ok(())
    }
}

/// Clears what killed runs left behind. Failing to is no reason to stop this run.
fn remove_abandoned(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(STAGING_PREFIX)
            && File::open(entry.path().join(LOCK)).is_ok_and(|lock| lock.try_lock().is_ok())
        {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// The folders made for a run, innermost first. Those that stay empty are removed again.
struct MadeFolders(Vec<PathBuf>);

impl Drop for MadeFolders {
    fn drop(&mut self) {
        for folder in &self.0 {
            let _ = fs::remove_dir(folder);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::folder::run_mark;
    use super::*;
    use crate::output::series;

    #[test]
    fn a_failure_while_publishing_puts_the_earlier_results_back() {
        let folder = tempfile::tempdir().unwrap();
        let zones = folder.path().join("zones.csv");
        fs::write(&zones, series::ELAPSED).unwrap();
        let staging = Staging::new(folder.path()).unwrap();
        staging.create("zones.csv").unwrap();
        assert!(staging.publish(&[SUMMARY.into(), "zones.csv".into()], &run_mark).is_err());
        assert_eq!(fs::read_to_string(zones).unwrap(), series::ELAPSED);
    }

    #[test]
    fn an_earlier_room_is_cleared_away_and_copies_of_it_are_not() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["room-stair.svg", "room-stair-before.svg", "stair.svg"];
        names
            .iter()
            .for_each(|name| fs::write(folder.path().join(name), room_files::mark(names[0])).unwrap());
        Staging::new(folder.path()).unwrap().publish(&[], &run_mark).unwrap();
        assert_eq!(names.map(|name| folder.path().join(name).exists()), [false, true, true]);
    }

    #[test]
    fn a_killed_run_is_cleared_away_and_a_living_one_is_not() {
        let folder = tempfile::tempdir().unwrap();
        let living = Staging::new(folder.path()).unwrap();
        let killed = folder.path().join(format!("{STAGING_PREFIX}killed"));
        fs::create_dir(&killed).unwrap();
        File::create(killed.join(LOCK)).unwrap();
        drop(Staging::new(folder.path()).unwrap());
        assert!(living.hidden.path().exists());
        assert!(!killed.exists());
    }
}
