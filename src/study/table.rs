//! A study's table, with a row for each case. It is read from the journal as it is written.

use std::fs::File;
use std::io;

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::design::Design;
use super::job::{Job, Row, text};
use super::journal::Journal;
use crate::output::series::as_text;

#[derive(Clone, Copy)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    Csv,
    Parquet,
}

impl Format {
    pub(super) fn file_name(self) -> &'static str {
        match self {
            Self::Csv => "results.csv",
            Self::Parquet => "results.parquet",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Count,
    Number,
    Text,
}

pub(super) struct Table<'a> {
    pub job: &'a Job,
    pub design: &'a Design,
    pub journal: &'a Journal,
    /// The name of every output that any case has.
    pub outputs: IndexSet<String>,
    pub input_kinds: Vec<Kind>,
}

impl<'a> Table<'a> {
    pub fn new(job: &'a Job, design: &'a Design, journal: &'a Journal) -> io::Result<Self> {
        let (mut outputs, mut input_kinds) = (IndexSet::new(), vec![Kind::Number; job.inputs.len()]);
        for row in journal.rows() {
            let row = row?;
            outputs.extend(row.outputs.into_keys());
            for (kind, value) in input_kinds.iter_mut().zip(design.case(row.case)) {
                *kind = if value.is_number() || value.is_null() { *kind } else { Kind::Text };
            }
        }
        Ok(Self { job, design, journal, outputs, input_kinds })
    }

    pub fn columns(&self) -> Vec<(String, Kind)> {
        let fixed = |name: &str, kind| (name.to_owned(), kind);
        let inputs =
            self.job.inputs.iter().map(|input| input.name.clone()).zip(self.input_kinds.iter().copied());
        let outputs = self.outputs.iter().map(|name| (name.clone(), Kind::Number));
        let all = [fixed("case", Kind::Count), fixed("status", Kind::Text)]
            .into_iter()
            .chain(inputs)
            .chain(outputs);
        let mut seen = IndexSet::new();
        // A zone's temperature, for one, can be both an input and an output.
        let unique = |(name, kind): (String, Kind)| {
            (if seen.insert(name.clone()) { name } else { name + " (result)" }, kind)
        };
        all.chain([fixed("error", Kind::Text), fixed("warnings", Kind::Text)]).map(unique).collect()
    }

    fn cells(&self, row: Row) -> Vec<Value> {
        let filled = |text: String| if text.is_empty() { Value::Null } else { text.into() };
        let input =
            |(value, kind): (Value, &Kind)| if *kind == Kind::Text { filled(text(&value)) } else { value };
        let inputs = self.design.case(row.case).into_iter().zip(&self.input_kinds).map(input);
        let outputs = self.outputs.iter().map(|name| json!(row.outputs.get(name)));
        let notes = [row.error.clone(), row.warnings.join(" | ")].map(filled);
        [json!(row.case + 1), json!(row.status)]
            .into_iter()
            .chain(inputs)
            .chain(outputs)
            .chain(notes)
            .collect()
    }

    pub fn rows(&self) -> impl Iterator<Item = io::Result<Vec<Value>>> {
        self.journal.rows().map(|row| row.map(|row| self.cells(row)))
    }

    pub fn write(&self, format: Format, file: File) -> io::Result<()> {
        match format {
            Format::Csv => self.write_csv(file),
            #[cfg(feature = "parquet")]
            Format::Parquet => Ok(self.write_parquet(file)?),
            #[cfg(not(feature = "parquet"))]
            Format::Parquet => Err(io::ErrorKind::Unsupported.into()),
        }
    }

    fn write_csv(&self, file: File) -> io::Result<()> {
        let mut out = csv::Writer::from_writer(file);
        out.write_record(self.columns().into_iter().map(|(name, _)| as_text(name)))?;
        for row in self.rows() {
            out.write_record(
                row?.iter().map(|cell| if cell.is_string() { as_text(text(cell)) } else { text(cell) }),
            )?;
        }
        out.flush()
    }
}
