//! The files of a run, written into the results folder as a set.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::Path;

use super::report::{self, History};
use super::room_files::{self, RoomFiles};
use super::series::{self, SeriesWriter, Table};
use super::staging::{Staging, refuse_to_replace_foreign_files};
use crate::{Diagnostic, Error, Series, Simulation, Step, Summary};

pub(super) const SUMMARY: &str = "summary.json";
/// Of the CFD rooms, in the report.
const MOST_PICTURES: usize = 6;
const BUFFER_BYTES: usize = 1 << 18;

impl Simulation<'_> {
    /// Runs the simulation, and writes `summary.json`, `report.html` and the chosen series into `folder`, with a picture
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
        refuse_to_replace_foreign_files(folder, &self.file_names(&tables, &rooms), &run_mark)?;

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
        let mut history = self.report.then(|| History::new(&self.model.network));
        let kept = if self.report && series == Series::None { Series::Zones } else { series };
        let summary = self.run_with(kept, |step| {
            history.iter_mut().for_each(|history| history.add(step));
            written = writers.iter_mut().try_for_each(|writer| writer.write(step));
            if written.is_ok() { observe(step) } else { ControlFlow::Break(()) }
        });
        let written = written.and(writers.into_iter().try_for_each(SeriesWriter::finish));
        written.map_err(cannot_write)?;
        let summary = summary?;

        let write = |name: &str, text: &str| {
            staging.create(name).and_then(|mut file| file.write_all(text.as_bytes())).map_err(cannot_write)
        };
        let mut pictures = Vec::new();
        for room in &rooms {
            let Some(texts) = room.contents(&summary) else { continue };
            room.names.iter().zip(&texts).try_for_each(|(name, text)| write(name, text))?;
            pictures.extend(
                texts[0]
                    .find("<svg")
                    .filter(|_| pictures.len() < MOST_PICTURES)
                    .map(|start| texts[0][start..].to_owned()),
            );
        }
        history
            .iter()
            .try_for_each(|history| write(report::FILE, &report::page(self, &summary, history, &pictures)))?;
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
        self.file_names(&Table::of(series, self), &rooms)
    }

    /// The summary comes first.
    fn file_names(&self, tables: &[Table], rooms: &[RoomFiles]) -> Vec<String> {
        let fixed = [SUMMARY]
            .into_iter()
            .chain(self.report.then_some(report::FILE))
            .chain(tables.iter().map(|table| table.file_name()));
        fixed.map(String::from).chain(rooms.iter().flat_map(|room| room.names.clone())).collect()
    }
}

/// Writes whole files in place of an earlier set. `mark` is as [`run_mark`], for the files of this set.
pub(crate) fn write_set(
    folder: &Path,
    names: &[&str],
    mark: impl Fn(&str) -> Option<String>,
    mut fill: impl FnMut(usize, File) -> io::Result<()>,
) -> Result<(), Error> {
    refuse_to_replace_foreign_files(folder, names, &mark)?;
    let mut write = || {
        let staging = Staging::new(folder)?;
        names.iter().enumerate().try_for_each(|(index, name)| fill(index, staging.create(name)?))?;
        staging.publish(&Vec::from_iter(names.iter().map(ToString::to_string)), &mark)
    };
    write().map_err(|error| cannot_write(folder, &error))
}

pub(crate) fn cannot_write(folder: &Path, error: &io::Error) -> Error {
    Diagnostic::new(format!("cannot write the results here: {error}. Choose another folder"))
        .in_file(folder)
        .into()
}

/// If a run could write a file of this name, the text near its start that tells it from the user's own.
pub(super) fn run_mark(name: &str) -> Option<String> {
    match name {
        SUMMARY => Some("\"unconverged_steps\"".into()),
        report::FILE => Some(report::MARK.into()),
        _ if Table::ALL.map(Table::file_name).contains(&name) => Some(series::ELAPSED.into()),
        _ => room_files::could_be_named(name).then(|| room_files::mark(name)),
    }
}
