//! Schedules from CONTAM's continuous values, discrete values and species files: CVF, DVF and CTM.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::diagnostic::Diagnostic;
use crate::base::text::contam::{Name, Reader, TimedRow, is_kind};
use crate::base::text::quoted;
use crate::base::text::time::DAY;
use crate::physics::control::{FileSource, Interpolation, Origin, Point, Schedule, Season, Source};

const CONTINUOUS: &str = "ContinuousValuesFile";
const DISCRETE: &str = "DiscreteValuesFile";
const SPECIES: &str = "SpeciesFile";

pub(super) fn recognises(text: &str) -> bool {
    [CONTINUOUS, DISCRETE, SPECIES].iter().any(|kind| is_kind(text, kind))
}

/// Each column's name and schedule.
pub(super) fn read(text: &str, path: &Path) -> Result<Vec<(String, Schedule)>, Vec<Diagnostic>> {
    let discrete = is_kind(text, DISCRETE);
    let mut reader = Reader::new(text).map_err(|fault| vec![fault])?;
    let (first_day, last_day) = (reader.first_day, reader.last_day);
    let names = reader.names().map_err(|fault| vec![fault])?;
    let mut faults = Vec::new();
    let surplus = if discrete { None } else { reader.drop_surplus(names.len()) };
    let warnings = Vec::from_iter(surplus.map(|warning| warning.in_file(path)));
    let rows = reader.rows(if discrete { 2 } else { names.len() }, &mut faults);

    let mut days = rows.iter().map(|row| row.day).chain([first_day, last_day]);
    let mut season = Season {
        of_species: is_kind(text, SPECIES),
        has_leap_day: days.any(|day| day == (2, 29)),
        start: 0.0,
        end: 0.0,
    };
    (season.start, season.end) = (season.at(first_day, 0.0), season.at(last_day, DAY));
    let columns = if discrete {
        changes(&names, &rows, &season, &mut faults)
    } else {
        match rows.last() {
            Some(last) => season.end = season.at(last.day, last.seconds),
            None if faults.is_empty() => {
                faults.push(Diagnostic::new("the file has no rows of values; add them"))
            }
            None => {}
        }
        samples(names.len(), &rows, &season)
    };
    if !faults.is_empty() {
        return Err(faults);
    }
    let interpolation = if discrete { Interpolation::Step } else { Interpolation::Linear };
    let schedule = |(name, points): (&Name, Vec<Point>)| {
        let column = name.text.to_owned();
        let (path, origin) = (PathBuf::from(path), Origin::AnyYear(season));
        let source = FileSource { path, column: column.clone(), origin, warnings: warnings.clone() };
        (column, Schedule { points: points.into(), interpolation, source: Source::File(Arc::new(source)) })
    };
    Ok(names.iter().zip(columns).map(schedule).collect())
}

/// A CVF or CTM row has a value for every column. Of a run of equal values only the ends are kept.
fn samples(count: usize, rows: &[TimedRow], season: &Season) -> Vec<Vec<Point>> {
    let mut columns: Vec<Vec<Point>> = vec![Vec::new(); count];
    for row in rows {
        let seconds = season.at(row.day, row.seconds);
        for (points, &value) in columns.iter_mut().zip(&row.values) {
            if matches!(points[..], [.., a, b] if a.value == value && b.value == value) {
                points.pop();
            }
            points.push(Point { seconds, value });
        }
    }
    columns
}

/// A DVF gives each name's first value beside it. A row then holds a name's number and its new value.
fn changes(
    names: &[Name],
    rows: &[TimedRow],
    season: &Season,
    faults: &mut Vec<Diagnostic>,
) -> Vec<Vec<Point>> {
    let first_point = |name: &Name| {
        if name.value.is_none() {
            let message = format!("{} has no first value; write it after the name", quoted(name.text));
            faults.push(Diagnostic::new(message).at_line(name.line));
        }
        vec![Point { seconds: season.start, value: name.value.unwrap_or(0.0) }]
    };
    let mut columns: Vec<Vec<Point>> = names.iter().map(first_point).collect();
    for row in rows {
        let (number, value) = (row.values[0], row.values[1]);
        if number.fract() == 0.0 && (1.0..=names.len() as f64).contains(&number) {
            let seconds = season.at(row.day, row.seconds).max(season.start);
            columns[number as usize - 1].push(Point { seconds, value });
        } else {
            let message = format!("{number} is not the number of a name; use 1 to {}", names.len());
            faults.push(Diagnostic::new(message).at_line(row.line));
        }
    }
    columns
}
