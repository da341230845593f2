//! A run writes into a hidden folder inside the results folder, and the files take their places only when all
//! are complete.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tempfile::TempDir;

use super::cannot_write;
use super::manifest::{self, Command, Entry, Manifest};
use crate::base::diagnostic::{Diagnostic, Error};

const STAGING_PREFIX: &str = ".netsim-unfinished-";
const LOCK: &str = "lock";
/// The folder for finished results that could not take their places.
const KEPT: &str = "new-results";
/// The pauses between attempts at a file that is in use, ms. A virus scanner or a backup lets go within that time.
const PAUSES: [u64; 6] = [50, 100, 200, 400, 800, 1600];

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

type Rename<'a> = &'a dyn Fn(&Path, &Path) -> io::Result<()>;

/// The hidden folder of a run in progress. The fields are dropped in this order.
pub(crate) struct Staging<'a> {
    /// Locked while the run lives, so that other runs can tell its files from those of a run that was killed.
    _lock: File,
    hidden: TempDir,
    _made: MadeFolders,
    folder: &'a Path,
    command: Command,
}

impl<'a> Staging<'a> {
    pub fn new(folder: &'a Path, command: Command) -> io::Result<Self> {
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
        Ok(Self { _lock: lock, hidden, _made: made, folder, command })
    }

    pub fn create(&self, name: &str) -> io::Result<File> {
        let _all = unfinished();
        File::create(self.hidden.path().join(name))
    }

    /// Moves the earlier results out and `names` in. If that fails, the earlier results stay as they were, and the
    /// new ones are kept in a folder of their own, which the error names.
    pub fn publish(&self, names: &[impl AsRef<str>]) -> Result<(), Error> {
        self.publish_by(names, &|from, to| fs::rename(from, to))
    }

    fn publish_by(&self, names: &[impl AsRef<str>], rename: Rename) -> Result<(), Error> {
        // Runs that share a folder take turns, on systems where a folder can be locked.
        let _turn = File::open(self.folder).inspect(|folder| drop(folder.lock()));
        let _all = unfinished();
        let entries = names.iter().map(|name| Entry::of(self.hidden.path(), name.as_ref(), self.command));
        let new =
            entries.collect::<io::Result<Vec<_>>>().map_err(|error| cannot_write(self.folder, &error))?;
        self.exchange(&new, rename).map_err(|mut obstacle| {
            if let Ok(kept) = self.keep(new) {
                obstacle.message += &format!(". The new results are in {}", kept.display());
            }
            obstacle.into()
        })
    }

    /// The first of `new` leaves first and arrives last, so a summary never lies beside another run's files. The
    /// manifest changes in between, so it lists whatever a killed run leaves.
    fn exchange(&self, new: &[Entry], rename: Rename) -> Result<(), Diagnostic> {
        let (folder, hidden) = (self.folder, self.hidden.path());
        let manifest = Manifest::read(folder, self.command)?;
        let mut earlier = Vec::new();
        for entry in &manifest.own {
            if with_retries(&folder.join(&entry.name), || entry.is_intact(folder))? {
                earlier.push(entry.name.as_str());
            }
        }
        for Entry { name, .. } in new.iter().filter(|entry| !earlier.contains(&entry.name.as_str())) {
            with_retries(&folder.join(name), || manifest.obstacle(name))?.map_or(Ok(()), Err)?;
        }
        let is_replaced = |other: &Entry| new.iter().any(|entry| entry.name == other.name);
        let listed = manifest.others.iter().filter(|other| !is_replaced(other)).chain(new).cloned().collect();
        with_retries(folder, || manifest::write(hidden, Vec::clone(&listed)))?;

        earlier.extend(manifest::exists(&folder.join(manifest::FILE)).then_some(manifest::FILE));
        let out =
            earlier.iter().map(|&name| (name, folder.join(name), hidden.join(format!("earlier-{name}"))));
        let arriving = [manifest::FILE].into_iter().chain(new.iter().rev().map(|entry| entry.name.as_str()));
        let moves: Vec<_> =
            out.chain(arriving.map(|name| (name, hidden.join(name), folder.join(name)))).collect();
        for (done, (name, from, to)) in moves.iter().enumerate() {
            with_retries(&folder.join(name), || rename(from, to)).inspect_err(|_| {
                for (_, from, to) in moves[..done].iter().rev() {
                    let _ = with_retries(from, || rename(to, from));
                }
            })?;
        }
        Ok(())
    }

    /// Moves the finished files into a new results folder inside this one.
    fn keep(&self, new: Vec<Entry>) -> io::Result<PathBuf> {
        let numbered = (2..).map(|number| format!("{KEPT}-{number}"));
        let mut places = [KEPT.to_owned()].into_iter().chain(numbered).map(|name| self.folder.join(name));
        let kept = places.find(|path| !manifest::exists(path)).unwrap_or_default();
        fs::create_dir(&kept)?;
        // That includes any earlier file which could not be put back.
        for entry in fs::read_dir(self.hidden.path())?.flatten().filter(|entry| entry.file_name() != LOCK) {
            fs::rename(entry.path(), kept.join(entry.file_name()))?;
        }
        manifest::write(&kept, new)?;
        Ok(kept)
    }
}

/// Repeats `attempt` for some seconds while it fails. Windows refuses to move a file that a program has open.
fn with_retries<T>(path: &Path, attempt: impl Fn() -> io::Result<T>) -> Result<T, Diagnostic> {
    let mut outcome = attempt();
    for pause in PAUSES {
        if outcome.is_err() {
            std::thread::sleep(Duration::from_millis(pause));
            outcome = attempt();
        }
    }
    outcome.map_err(|error| {
        Diagnostic::new(format!("cannot replace this: {error}. Close any program that has it open"))
            .in_file(path)
    })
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
    use std::cell::Cell;
    use std::io::Write;

    use super::*;

    const NAMES: [&str; 2] = ["summary.json", "zones.csv"];

    /// Publishes files that hold `text`, while the first `refusals` attempts to move `zones.csv` away fail.
    fn publish(folder: &Path, text: &str, refusals: usize) -> Result<(), Error> {
        let (staging, left) = (Staging::new(folder, Command::Solve).unwrap(), Cell::new(refusals));
        NAMES.iter().for_each(|name| staging.create(name).unwrap().write_all(text.as_bytes()).unwrap());
        staging.publish_by(&NAMES, &|from, to| {
            if from == folder.join("zones.csv") && left.get() > 0 {
                left.set(left.get() - 1);
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is in use"));
            }
            fs::rename(from, to)
        })
    }

    fn texts(folder: &Path) -> [String; 2] {
        NAMES.map(|name| fs::read_to_string(folder.join(name)).unwrap())
    }

    #[test]
    fn a_file_that_is_briefly_in_use_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        publish(folder.path(), "old", 0).unwrap();
        publish(folder.path(), "new", 2).unwrap();
        assert_eq!(texts(folder.path()), ["new", "new"]);
    }

    #[test]
    fn a_file_that_stays_open_is_named_and_both_sets_of_results_are_kept() {
        let folder = tempfile::tempdir().unwrap();
        publish(folder.path(), "old", 0).unwrap();
        let error = publish(folder.path(), "new", usize::MAX).unwrap_err().to_string();
        assert!(error.contains("zones.csv: cannot replace") && error.ends_with(KEPT), "{error}");
        assert_eq!(texts(folder.path()), ["old", "old"]);
        assert_eq!(texts(&folder.path().join(KEPT)), ["new", "new"]);
        for folder in [folder.path(), &folder.path().join(KEPT)] {
            publish(folder, "newer", 0).unwrap();
            assert_eq!(texts(folder), ["newer", "newer"]);
        }
    }

    #[test]
    fn a_file_that_the_user_saves_during_the_run_stays() {
        let folder = tempfile::tempdir().unwrap();
        publish(folder.path(), "old", 0).unwrap();
        fs::write(folder.path().join("zones.csv"), "own").unwrap();
        assert!(publish(folder.path(), "new", 0).is_err());
        assert_eq!(texts(folder.path()), ["old", "own"]);
        assert_eq!(texts(&folder.path().join(KEPT)), ["new", "new"]);
    }

    #[test]
    fn a_killed_run_is_cleared_away_and_a_living_one_is_not() {
        let folder = tempfile::tempdir().unwrap();
        let living = Staging::new(folder.path(), Command::Solve).unwrap();
        let killed = folder.path().join(format!("{STAGING_PREFIX}killed"));
        fs::create_dir(&killed).unwrap();
        File::create(killed.join(LOCK)).unwrap();
        drop(Staging::new(folder.path(), Command::Solve).unwrap());
        assert!(living.hidden.path().exists());
        assert!(!killed.exists());
    }
}
