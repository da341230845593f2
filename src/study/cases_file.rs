//! A table of cases, with an input's name over each column.

use std::path::Path;

use serde_json::Value;

use super::request::Cases;
use super::values::{number, one};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::text::table::{Row, Table};
use crate::base::text::{self, abridge};

/// Reads the cases, and returns the line of the headings too.
pub(super) fn read(file: &Path) -> Result<(Cases, usize), Error> {
    let text = text::read(file)?;
    Table::check_length(&text).map_err(|fault| fault.in_file(file))?;
    let rows: Vec<Row> = Table::new(&text).rows().collect();
    // A title has one cell, and is no path.
    let is_title = |row: &Row| row.width() == 1 && row.cell(0).contains(' ') && !row.cell(0).contains('.');
    let titles = rows.iter().take_while(|row| is_title(row)).count();
    let [first, body @ ..] = &rows[titles..] else { return Err(no_cases(file)) };
    let headings = first.headings();
    let faults = body
        .iter()
        .filter_map(|row| Some(Diagnostic::new(row.overflow(&headings)?).at_line(row.line).in_file(file)));
    Error::check(abridge(faults.collect()))?;
    // pandas writes its index under an empty heading.
    let name = |column| match first.cell(column) {
        "" if column == 0 => "label".to_owned(),
        heading => heading.to_owned(),
    };
    let cell = |row: &Row, column| match row.cell(column) {
        "" => Value::Null,
        text => row.number(column).map_or_else(|| one(text), number),
    };
    let cases: Vec<Vec<Value>> =
        body.iter().map(|row| (0..headings.len()).map(|column| cell(row, column)).collect()).collect();
    if cases.is_empty() {
        Err(no_cases(file))
    } else {
        Ok((Cases { columns: (0..headings.len()).map(name).collect(), rows: cases }, first.line))
    }
}

fn no_cases(file: &Path) -> Error {
    Diagnostic::new("there are no cases; write a row of paths, and a row of values for each case")
        .in_file(file)
        .into()
}
