//! What CONTAM's time series files (WTH, CVF, DVF, CTM) have in common.
//!
//! Each has a line that names its kind, a line of description, its first and last day, and then rows that
//! start with a date and a time. Blanks separate the cells, `!` starts a comment, and dates have no year.

use std::collections::VecDeque;

use super::quoted;
use super::time::{MonthDay, month_day, time_of_day};
use crate::base::diagnostic::Diagnostic;

/// Whether the text's first word is `kind`, such as `WeatherFile`.
pub(crate) fn is_kind(text: &str, kind: &str) -> bool {
    cells(text).next().is_some_and(|word| word.eq_ignore_ascii_case(kind))
}

fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.split_whitespace().map(|cell| cell.trim_matches('"')).filter(|cell| !cell.is_empty())
}

/// A finite number, with a decimal point or a spreadsheet's decimal comma.
pub(crate) fn number(cell: &str) -> Option<f64> {
    cell.parse().or_else(|_| cell.replace(',', ".").parse()).ok().filter(|number: &f64| number.is_finite())
}

/// A line that holds something.
pub(crate) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    /// The line's cells, of which there is at least one.
    pub cells: Vec<&'a str>,
}

impl Line<'_> {
    pub(crate) fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at_line(self.number)
    }

    /// Whether a time follows the first cell, as it does in a row of values.
    pub(crate) fn is_timed(&self) -> bool {
        self.cells.get(1).is_some_and(|cell| cell.contains(':'))
    }
}

/// A row of values.
pub(crate) struct TimedRow {
    pub line: usize,
    pub day: MonthDay,
    /// Seconds since the day's start, up to 24:00.
    pub seconds: f64,
    pub values: Vec<f64>,
}

/// A column that the header lists.
pub(crate) struct Name<'a> {
    pub line: usize,
    pub text: &'a str,
    /// The number after it, if there is one.
    pub value: Option<f64>,
}

/// A file that is read from top to bottom.
pub(crate) struct Reader<'a> {
    pub first_day: MonthDay,
    pub last_day: MonthDay,
    lines: VecDeque<Line<'a>>,
}

impl<'a> Reader<'a> {
    /// Reads as far as the last day.
    pub(crate) fn new(text: &'a str) -> Result<Self, Diagnostic> {
        let below_description = text.lines().zip(1..).skip_while(|(line, _)| line.trim().is_empty()).skip(2);
        let lines = below_description.filter_map(|(line, number)| {
            let cells: Vec<&str> = cells(line.split('!').next()?).collect();
            (!cells.is_empty()).then_some(Line { number, cells })
        });
        let mut reader = Self { first_day: (1, 1), last_day: (1, 1), lines: lines.collect() };
        reader.first_day = reader.cell("the file's first day, like 1/1", month_day)?;
        reader.last_day = reader.cell("the file's last day, like 12/31", month_day)?;
        Ok(reader)
    }

    /// The header's next cell, on this line or the next.
    fn cell<T>(&mut self, wanted: &str, read: impl Fn(&str) -> Option<T>) -> Result<T, Diagnostic> {
        let mut line = self.lines.pop_front().ok_or_else(|| cut_off(wanted))?;
        let cell = line.cells.remove(0);
        let value = read(cell).ok_or_else(|| line.fault(format!("{} should be {wanted}", quoted(cell))));
        if !line.cells.is_empty() {
            self.lines.push_front(line);
        }
        value
    }

    /// Reads the number of columns, and then their names.
    pub(crate) fn names(&mut self) -> Result<Vec<Name<'a>>, Diagnostic> {
        let count: usize = self.cell("the number of names", |cell| cell.parse().ok())?;
        let mut names = Vec::new();
        while names.len() < count {
            let line = self.lines.pop_front().ok_or_else(|| cut_off("the names of its columns"))?;
            if line.is_timed() {
                let found = names.len();
                return Err(line.fault(format!("the header promises {count} names, but lists {found}")));
            }
            let value = line.cells.get(1).and_then(|cell| number(cell));
            let more = line.cells[1..].iter().take_while(|cell| number(cell).is_none());
            let texts = line.cells[..1].iter().chain(more).take(count - names.len());
            names.extend(texts.map(|text| Name { line: line.number, text, value }));
        }
        Ok(names)
    }

    /// The next line, unless the rows of values have begun.
    pub(crate) fn untimed_line(&mut self) -> Option<Line<'a>> {
        self.lines.front().filter(|line| !line.is_timed())?;
        self.lines.pop_front()
    }

    /// How many values the next row has.
    pub(crate) fn width(&self) -> usize {
        self.lines.front().map_or(0, |line| line.cells.len().saturating_sub(2))
    }

    /// Drops the values beyond `width` in each row, as ContamX does, and gives a warning if there were any.
    pub(crate) fn drop_surplus(&mut self, width: usize) -> Option<Diagnostic> {
        let mut long = self.lines.iter_mut().filter(|line| line.cells.len() > width + 2);
        let cut = |line: &mut Line| {
            line.cells.truncate(width + 2);
            line.number
        };
        let first = cut(long.next()?);
        let rows = match long.map(cut).count() {
            0 => "this row has".to_owned(),
            more => format!("this row and {more} more have"),
        };
        let message = format!(
            "{rows} more values than the file's {width} names; as in CONTAM, the first {width} are used"
        );
        Some(Diagnostic::new(message).at_line(first))
    }

    /// The remaining rows, each with `width` values, in time order. Two may share a time.
    pub(crate) fn rows(self, width: usize, faults: &mut Vec<Diagnostic>) -> Vec<TimedRow> {
        let mut rows: Vec<TimedRow> = Vec::with_capacity(self.lines.len());
        for line in &self.lines {
            match timed_row(line, width) {
                Ok(row) => {
                    if rows.last().is_some_and(|above| (row.day, row.seconds) < (above.day, above.seconds)) {
                        faults.push(line.fault(
                            "the time is earlier than the row above; sort the rows, from January to December",
                        ));
                    }
                    rows.push(row);
                }
                Err(message) => faults.push(line.fault(message)),
            }
        }
        rows
    }
}

fn cut_off(wanted: &str) -> Diagnostic {
    Diagnostic::new(format!("the file ends before {wanted}; check that it is whole"))
}

fn timed_row(line: &Line, width: usize) -> Result<TimedRow, String> {
    let stamp = month_day(line.cells[0]).zip(line.cells.get(1).and_then(|cell| time_of_day(cell)));
    let Some((day, seconds)) = stamp else {
        let written = line.cells[..line.cells.len().min(2)].join(" ");
        return Err(format!("{} is not a date and time; write it like 1/31 06:00:00", quoted(&written)));
    };
    let cells = &line.cells[2..];
    if cells.len() != width {
        return Err(format!("the row has {} values where {width} are needed; correct it", cells.len()));
    }
    let value =
        |cell: &&str| number(cell).ok_or_else(|| format!("{} is not a number; correct it", quoted(cell)));
    Ok(TimedRow {
        line: line.number,
        day,
        seconds,
        values: cells.iter().map(value).collect::<Result<_, _>>()?,
    })
}
