//! A study's table, with a row for each case. It is read from the journal as it is written.

use std::fs::File;
use std::io;
use std::sync::Arc;

use indexmap::IndexSet;
use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::column::writer::ColumnWriter;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use serde_json::{Value, json};

use super::design::Design;
use super::job::{Job, Row, text};
use super::journal::Journal;
use crate::output::series::as_text;

#[derive(Clone, Copy, clap::ValueEnum)]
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
    /// All that any case has.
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
            Format::Parquet => Ok(self.write_parquet(file)?),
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

    fn write_parquet(&self, file: File) -> parquet::errors::Result<()> {
        const CELLS_IN_A_GROUP: usize = 250_000;
        let field = |(name, kind): &(String, Kind)| {
            let (physical, logical) = match kind {
                Kind::Count => (Physical::INT64, None),
                Kind::Number => (Physical::DOUBLE, None),
                Kind::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            };
            let field = Type::primitive_type_builder(name, physical).with_logical_type(logical);
            field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
        };
        let fields = self.columns().iter().map(field).collect::<Result<Vec<_>, _>>()?;
        let (width, mut rows) = (fields.len(), self.rows().peekable());
        let schema = Type::group_type_builder("study").with_fields(fields).build()?;
        let mut out = SerializedFileWriter::new(file, Arc::new(schema), Arc::default())?;
        while rows.peek().is_some() {
            let group =
                rows.by_ref().take(CELLS_IN_A_GROUP.div_ceil(width)).collect::<io::Result<Vec<_>>>()?;
            let (mut columns, mut index) = (out.next_row_group()?, 0);
            while let Some(mut column) = columns.next_column()? {
                let cells = || group.iter().map(|row| &row[index]);
                let present: Vec<i16> = cells().map(|cell| i16::from(!cell.is_null())).collect();
                match column.untyped() {
                    ColumnWriter::Int64ColumnWriter(writer) => writer.write_batch(
                        &Vec::from_iter(cells().filter_map(Value::as_i64)),
                        Some(&present),
                        None,
                    )?,
                    ColumnWriter::ByteArrayColumnWriter(writer) => {
                        let texts = Vec::from_iter(cells().filter_map(Value::as_str).map(Into::into));
                        writer.write_batch(&texts, Some(&present), None)?
                    }
                    ColumnWriter::DoubleColumnWriter(writer) => writer.write_batch(
                        &Vec::from_iter(cells().filter_map(Value::as_f64)),
                        Some(&present),
                        None,
                    )?,
                    _ => unreachable!("the schema has no other types"),
                };
                column.close()?;
                index += 1;
            }
            columns.close()?;
        }
        out.close().map(drop)
    }
}
