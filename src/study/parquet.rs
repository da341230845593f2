//! A study's table as a Parquet file.

use std::fs::File;
use std::io;
use std::sync::Arc;

use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::column::writer::ColumnWriter;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use serde_json::Value;

use super::table::{Kind, Table};

impl Table<'_> {
    pub fn write_parquet(&self, file: File) -> parquet::errors::Result<()> {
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
