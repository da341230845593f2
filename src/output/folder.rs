//! The results folder. A run writes into a hidden folder inside it, and the files take their
//! places only when all are complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::room_files::{self, RoomFiles};
use super::series::{self, SeriesWriter, Table};
use crate::{Diagnostic, Error, Series, Simulation, Step, Summary};

const SUMMARY: &str = "summary.json";
const STAGING_PREFIX: &str = ".netsim-unfinished-";
const LOCK: &str = "lock";
const BUFFER_BYTES: usize = 1 << 18;

impl Simulation<'_> {
    /// Runs the simulation, and writes `summary.json` and the chosen series into `folder`, with a picture
    /// and a VTK file of each CFD room.
    ///
    /// `observe` sees every step, as in [`Simulation::run_with`]. The results of an earlier run are
    /// replaced as a set, and only if this run completes. Other files are never touched: it is an
    /// error if one has the name of a file that is to be written.
    pub fn write(
        &self,
        folder: impl AsRef<Path>,
        series: Series,
        mut observe: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<Summary, Error> {
        Ok(self.write_files(folder.as_ref(), series, &mut observe)?.0)
    }

    /// Also returns the summary's JSON, which for a large model takes a while to make.
    pub(crate) fn write_files(
        &self,
        folder: &Path,
        series: Series,
        observe: &mut dyn FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<(Summary, String), Error> {
        let cannot_write = |error| cannot_write(folder, &error);
        let tables = Table::of(series, self);
        let rooms = RoomFiles::of(&self.model.network);
        refuse_to_replace_foreign_files(folder, &file_names(&tables, &rooms), &run_mark)?;

        let staging = Staging::new(folder).map_err(cannot_write)?;
        let mut writers = Vec::new();
        for table in tables {
            let file = staging.create(table.file_name()).map_err(cannot_write)?;
            writers.push(SeriesWriter::new(
                table,
                series,
                self,
                BufWriter::with_capacity(BUFFER_BYTES, file),
            ));
        }
        let mut written = Ok(());
        let summary = self.run_with(series, |step| {
            written = writers.iter_mut().try_for_each(|writer| writer.write(step));
            if written.is_ok() { observe(step) } else { ControlFlow::Break(()) }
        });
        let written = written.and(writers.into_iter().try_for_each(SeriesWriter::finish));
        written.map_err(cannot_write)?;
        let summary = summary?;

        for room in &rooms {
            for (name, text) in room.names.iter().zip(room.contents(&summary).into_iter().flatten()) {
                staging
                    .create(name)
                    .and_then(|mut file| file.write_all(text.as_bytes()))
                    .map_err(cannot_write)?;
            }
        }
        let json = summary.to_json();
        let written = staging.create(SUMMARY).and_then(|mut file| writeln!(file, "{json}"));
        written
            .and_then(|()| staging.publish(&self.written_files(series, &summary), &run_mark))
            .map_err(cannot_write)?;
        Ok((summary, json))
    }

    /// The files that [`Simulation::write`] wrote with this summary.
    pub(crate) fn written_files(&self, series: Series, summary: &Summary) -> Vec<String> {
        let mut rooms = RoomFiles::of(&self.model.network);
        rooms.retain(|room| room.solution(summary).is_some());
        file_names(&Table::of(series, self), &rooms)
    }
}

/// The summary comes first.
fn file_names(tables: &[Table], rooms: &[RoomFiles]) -> Vec<String> {
    let fixed = [SUMMARY].into_iter().chain(tables.iter().map(|table| table.file_name()));
    fixed.map(String::from).chain(rooms.iter().flat_map(|room| room.names.clone())).collect()
}

/// Writes whole files in place of an earlier set. `mark` is as [`run_mark`], for the files of this set.
pub(super) fn write_set(
    folder: &Path,
    files: &[(&str, String)],
    mark: impl Fn(&str) -> Option<String>,
) -> Result<(), Error> {
    let names: Vec<String> = files.iter().map(|(name, _)| (*name).to_owned()).collect();
    refuse_to_replace_foreign_files(folder, &names, &mark)?;
    let write = || {
        let staging = Staging::new(folder)?;
        files.iter().try_for_each(|(name, text)| staging.create(name)?.write_all(text.as_bytes()))?;
        staging.publish(&names, &mark)
    };
    write().map_err(|error| cannot_write(folder, &error))
}

fn cannot_write(folder: &Path, error: &io::Error) -> Error {
    Diagnostic::new(format!("cannot write the results here: {error}. Choose another folder"))
        .in_file(folder)
        .into()
}

type Mark<'a> = &'a dyn Fn(&str) -> Option<String>;

/// If a run could write a file of this name, the text near its start that tells it from the user's own.
fn run_mark(name: &str) -> Option<String> {
    match name {
        SUMMARY => Some("\"unconverged_steps\"".into()),
        _ if Table::ALL.map(Table::file_name).contains(&name) => Some(series::ELAPSED.into()),
        _ => room_files::could_be_named(name).then(|| room_files::mark(name)),
    }
}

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

fn refuse_to_replace_foreign_files(folder: &Path, names: &[String], mark: Mark) -> Result<(), Error> {
    let message =
        "the results would replace this, and netsim did not write it. Move it, or choose another folder";
    let foreign = names.iter().filter(|name| !is_result(folder, name, mark)).map(|name| folder.join(name));
    Error::check(
        foreign.filter(|path| path.exists()).map(|path| Diagnostic::new(message).in_file(&path)).collect(),
    )
}

/// The hidden folder of a run in progress. The fields are dropped in this order.
struct Staging<'a> {
    /// Held while the run lives, which tells its files from those of a run that was killed.
    _lock: File,
    hidden: TempDir,
    _made: MadeFolders,
    folder: &'a Path,
}

impl<'a> Staging<'a> {
    fn new(folder: &'a Path) -> io::Result<Self> {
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
        Ok(Self { _lock: lock, hidden, _made: made, folder })
    }

    fn create(&self, name: &str) -> io::Result<File> {
        File::create(self.hidden.path().join(name))
    }

    /// Moves the earlier results out and `names` in, or leaves everything as it was.
    ///
    /// The summary, which is the first name, leaves first and arrives last, so it never lies beside
    /// another run's files.
    fn publish(&self, names: &[String], mark: Mark) -> io::Result<()> {
        // Runs that share a folder take turns, on systems where a folder can be locked.
        let _turn = File::open(self.folder).inspect(|folder| drop(folder.lock()));
        let hidden = self.hidden.path();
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
    use super::*;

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
