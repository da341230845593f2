//! Schedules from the columns of files, and the CSV form of such a file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::{ScheduleFault, values_file};
use crate::base::diagnostic::{Diagnostic, closest};
use crate::base::text::stamps::TimeColumns;
use crate::base::text::table::{Heading, Row, Table};
use crate::base::text::{self, abridge, quoted};
use crate::base::units::Kind;
use crate::physics::control::{FileSource, Interpolation, Origin, Point, Schedule, Source};

/// The schedule files of one building. Each file, and each column, is read once.
pub(crate) struct ScheduleFiles {
    folder: PathBuf,
    files: HashMap<String, Result<Contents, Vec<ScheduleFault>>>,
}

enum Contents {
    Csv(Box<Sheet>),
    /// The columns of a CVF, DVF or CTM file, by name.
    Values(Vec<(String, Schedule)>),
}

impl ScheduleFiles {
    /// File names are relative to `folder`.
    pub(crate) fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), files: HashMap::new() }
    }

    pub(super) fn schedule(
        &mut self,
        file: &str,
        column: Option<&str>,
        interpolation: Option<Interpolation>,
    ) -> Result<Schedule, Vec<ScheduleFault>> {
        let path = self.folder.join(file);
        let contents = self.files.entry(file.to_owned()).or_insert_with(|| Contents::read(&path));
        let at_column = |message| vec![ScheduleFault::at(&["column"], message)];
        let schedule = match contents.as_mut().map_err(|faults| faults.clone())? {
            Contents::Csv(sheet) => {
                let headings = sheet.headings.iter().enumerate();
                let candidates: Vec<_> =
                    headings.filter(|(column, _)| !sheet.time_columns.contains(*column)).collect();
                let column = find_column(&candidates, column, &path).map_err(at_column)?;
                if !sheet.columns.contains_key(&column) {
                    sheet.columns.insert(column, sheet.read_column(column));
                }
                sheet.columns[&column].clone()?
            }
            Contents::Values(columns) => {
                let headings: Vec<Heading> = columns.iter().map(|(name, _)| Heading::new(name)).collect();
                let candidates: Vec<_> = headings.iter().enumerate().collect();
                columns[find_column(&candidates, column, &path).map_err(at_column)?].1.clone()
            }
        };
        Ok(Schedule { interpolation: interpolation.unwrap_or(schedule.interpolation), ..schedule })
    }
}

impl Contents {
    fn read(path: &Path) -> Result<Self, Vec<ScheduleFault>> {
        let text = text::read(path).map_err(|error| vec![ScheduleFault::at(&["file"], error.to_string())])?;
        if values_file::recognises(&text) {
            values_file::read(&text, path).map(Self::Values).map_err(|faults| file_faults(path, faults))
        } else {
            Sheet::read(&text, path.to_owned()).map(|sheet| Self::Csv(Box::new(sheet)))
        }
    }
}

/// The column with exactly this heading, or else with this heading but for case, spaces and unit.
fn find_column(candidates: &[(usize, &Heading)], wanted: Option<&str>, file: &Path) -> Result<usize, String> {
    let headings = || candidates.iter().map(|(_, heading)| heading.text.as_str());
    let listed = || headings().map(quoted).collect::<Vec<_>>().join(", ");
    let file = file.display();
    let Some(wanted) = wanted else {
        return match candidates {
            [(only, _)] => Ok(*only),
            _ => Err(format!("add \"column\", to choose among the columns of {file}: {}", listed())),
        };
    };
    let mut found: Vec<_> = candidates.iter().filter(|(_, heading)| heading.text == wanted).collect();
    if found.is_empty() {
        let Heading { name, unit, .. } = Heading::new(wanted);
        found.extend(candidates.iter().filter(|(_, heading)| {
            heading.name.trim_end_matches('%') == name && (unit.is_empty() || heading.unit == unit)
        }));
    }
    match found[..] {
        [(only, _)] => Ok(*only),
        [] => Err(match closest(wanted, headings()) {
            Some(likely) => format!("{file} has no column \"{wanted}\"; did you mean \"{likely}\"?"),
            None => format!("{file} has no column \"{wanted}\"; it has {}", listed()),
        }),
        _ => Err(format!("{file} has several columns \"{wanted}\"; give them different headings")),
    }
}

/// A CSV file whose times have been checked.
struct Sheet {
    path: PathBuf,
    headings: Vec<Heading>,
    time_columns: TimeColumns,
    rows: Vec<Row>,
    /// The first row's time, if the rows are dated.
    origin: Option<NaiveDateTime>,
    /// Each row's time since `origin`, or since the run's start.
    seconds: Vec<f64>,
    columns: HashMap<usize, Result<Schedule, Vec<ScheduleFault>>>,
}

impl Sheet {
    fn read(text: &str, path: PathBuf) -> Result<Self, Vec<ScheduleFault>> {
        Table::check_length(text).map_err(|fault| file_faults(&path, vec![fault]))?;
        let mut rows: Vec<Row> = Table::new(text).rows().collect();
        let heading_row = rows.iter().enumerate().find_map(|(index, row)| {
            let mut headings = row.headings();
            let time_columns = TimeColumns::find(&headings).filter(|_| headings.len() > 1)?;
            let has_units = rows.get(index + 1).is_some_and(|row| row.apply_units(&mut headings));
            Some((index + usize::from(has_units), headings, time_columns))
        });
        let Some((index, headings, time_columns)) = heading_row.filter(|(index, ..)| index + 1 < rows.len())
        else {
            let message = "a schedule file needs headings like \"time,fan\", and rows of values below them";
            return Err(file_faults(&path, vec![Diagnostic::new(message)]));
        };
        rows.drain(..=index);

        let mut faults: Vec<Diagnostic> = rows
            .iter()
            .filter_map(|row| Some(Diagnostic::new(row.overflow(&headings)?).at_line(row.line)))
            .collect();
        let (origin, seconds) = if time_columns.is_one() && rows[0].number(time_columns.first).is_some() {
            (None, elapsed_seconds(&rows, &headings, time_columns.first, &mut faults))
        } else {
            let times = time_columns.read(&rows, "", &mut faults);
            let origin = times.iter().find_map(|&time| time);
            (origin, times.iter().map(|&time| Some((time? - origin?).as_seconds_f64())).collect())
        };
        for (pair, row) in seconds.windows(2).zip(&rows[1..]) {
            if matches!(pair, [Some(earlier), Some(later)] if later <= earlier) {
                let message =
                    "the time is not later than the row above; sort the rows, and give each time once";
                faults.push(Diagnostic::new(message).at_line(row.line));
            }
        }
        if !faults.is_empty() {
            return Err(file_faults(&path, faults));
        }
        let seconds = seconds.into_iter().flatten().collect();
        Ok(Self { path, headings, time_columns, rows, origin, seconds, columns: HashMap::new() })
    }

    fn read_column(&self, column: usize) -> Result<Schedule, Vec<ScheduleFault>> {
        let heading = &self.headings[column];
        let convert = conversion(heading);
        let mut source = FileSource {
            path: self.path.clone(),
            column: heading.text.clone(),
            origin: self.origin.map_or(Origin::RunStart, Origin::Date),
            warnings: Vec::new(),
        };
        let (mut points, mut faults, mut empty_lines) = (Vec::new(), Vec::new(), Vec::new());
        for (row, &seconds) in self.rows.iter().zip(&self.seconds) {
            match row.number(column) {
                Some(value) => points.push(Point { seconds, value: convert(value) }),
                None if row.cell(column).is_empty() => empty_lines.push(row.line),
                None => {
                    let message = format!("{} is not a number; write it like 0.5", quoted(row.cell(column)));
                    faults.push(source.diagnostic(message).at_line(row.line));
                }
            }
        }
        if points.is_empty() && faults.is_empty() {
            faults.push(source.diagnostic("the column is empty; give it values".into()));
        }
        if !faults.is_empty() {
            return Err(file_faults(&self.path, faults));
        }
        if self.origin.is_none() && self.seconds[0] > 0.0 {
            let message = format!(
                "the first row is {} s after the run's start; add a row at 0, or if the times are dates, \
                 write them like 2023-01-31 06:00",
                self.seconds[0]
            );
            source.warnings.push(source.diagnostic(message).at_line(self.rows[0].line));
        }
        if let Some(&line) = empty_lines.first() {
            let message =
                format!("rows with an empty cell are skipped: {}, from this line on", empty_lines.len());
            source.warnings.push(source.diagnostic(message).at_line(line));
        }
        let source = Source::File(Arc::new(source));
        Ok(Schedule { points: points.into(), interpolation: Interpolation::Step, source })
    }
}

/// The conversion for a column's values: temperatures become °C, and percentages fractions.
fn conversion(heading: &Heading) -> impl Fn(f64) -> f64 {
    let temperature = Kind::Temperature.informal_unit(&heading.unit);
    let is_percentage = heading.unit == "%" || heading.name.ends_with('%');
    move |value| match temperature {
        Some(unit) => unit.to_base(value),
        None if is_percentage => value / 100.0,
        None => value,
    }
}

fn elapsed_seconds(
    rows: &[Row],
    headings: &[Heading],
    column: usize,
    faults: &mut Vec<Diagnostic>,
) -> Vec<Option<f64>> {
    let Heading { text, unit, .. } = &headings[column];
    let Some(unit) = Kind::Time.informal_unit(if unit.is_empty() { "s" } else { unit }) else {
        faults
            .push(Diagnostic::new(format!("the unit of {} is not known; use s, min, h or d", quoted(text))));
        return Vec::new();
    };
    let seconds = |row: &Row| {
        let seconds = row.number(column).map(|time| unit.to_base(time)).filter(|seconds| seconds.is_finite());
        if seconds.is_none() {
            let message = format!("{} is not a number, as the first row's time is", quoted(row.cell(column)));
            faults.push(Diagnostic::new(message).at_line(row.line));
        }
        seconds
    };
    rows.iter().map(seconds).collect()
}

fn file_faults(path: &Path, faults: Vec<Diagnostic>) -> Vec<ScheduleFault> {
    abridge(faults).into_iter().map(|fault| ScheduleFault::File(fault.in_file(path))).collect()
}
