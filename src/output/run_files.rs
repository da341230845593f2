//! The files of a run, written into the results folder as a set.

use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::Path;

use super::folder::{Command, Staging, cannot_write, check_free};
use super::report::{self, History};
use super::room_files::RoomFiles;
use super::series::{SeriesWriter, Table};
use crate::base::diagnostic::{Error, not_built};
use crate::engine::results::step::{Series, Step};
use crate::engine::results::summary::Summary;
use crate::engine::run::Simulation;

const SUMMARY: &str = "summary.json";
/// The most pictures of CFD rooms in the report.
const MOST_PICTURES: usize = 6;
const BUFFER_BYTES: usize = 1 << 18;

impl Simulation<'_> {
    /// Runs the simulation, and writes `summary.json`, `report.html` and the chosen series into `folder`, with a picture
    /// and a VTK file of each CFD room.
    ///
    /// `observe` sees every step, as in [`Simulation::run_with`]. The results of an earlier run are
    /// replaced as a set, and only if this run completes. Other files are never touched: it is an
    /// error if one has the name of a file that is to be written. If an earlier file cannot be replaced, the error
    /// names it, and the folder that holds the new results.
    pub fn write(
        &self,
        folder: impl AsRef<Path>,
        series: Series,
        mut observe: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<Summary, Error> {
        Ok(self.write_files(folder.as_ref(), series, &mut observe)?.0)
    }

    /// Writes the files. It returns the summary's JSON too, which for a large model takes a while to make.
    pub(crate) fn write_files(
        &self,
        folder: &Path,
        series: Series,
        observe: &mut dyn FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<(Summary, String), Error> {
        if self.report && !cfg!(feature = "report") {
            return Err(not_built("report"));
        }
        let cannot_write = |error| cannot_write(folder, &error);
        let tables = Table::of(series, self);
        let rooms = RoomFiles::of(&self.model.network);
        check_free(folder, Command::Solve, &self.file_names(&tables, &rooms), self.input_files())?;

        let staging = Staging::new(folder, Command::Solve).map_err(cannot_write)?;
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
        staging.create(SUMMARY).and_then(|mut file| writeln!(file, "{json}")).map_err(cannot_write)?;
        staging.publish(&self.written_files(series, &summary))?;
        Ok((summary, json))
    }

    /// The files that [`Simulation::write`] wrote with this summary.
    pub(crate) fn written_files(&self, series: Series, summary: &Summary) -> Vec<String> {
        let mut rooms = RoomFiles::of(&self.model.network);
        rooms.retain(|room| room.solution(summary).is_some());
        self.file_names(&Table::of(series, self), &rooms)
    }

    /// The names of the files to write, starting with the summary.
    fn file_names(&self, tables: &[Table], rooms: &[RoomFiles]) -> Vec<String> {
        let fixed = [SUMMARY]
            .into_iter()
            .chain(self.report.then_some(report::FILE))
            .chain(tables.iter().map(|table| table.file_name()));
        fixed.map(String::from).chain(rooms.iter().flat_map(|room| room.names.clone())).collect()
    }
}
