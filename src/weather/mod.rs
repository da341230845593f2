//! Weather files. Each format turns its text into a [`Reading`]; one set of checks makes that a series.

mod clocks;
mod columns;
mod epw;
mod gaps;
mod humidity;
mod modelica;
mod options;
mod period;
mod plain;
mod quantity;
mod series;
#[cfg(test)]
mod tests;
mod timeline;
mod wth;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Error};
use crate::text::{self, table::Table};
pub(crate) use humidity::{WATER_MOLAR_MASS, humidity_ratio, saturation_pressure};
pub use options::WeatherOptions;
pub(crate) use period::{EMPTY_PERIOD, Period};
use series::{Reading, Series};
pub(crate) use timeline::{Sample, Selection, Timeline};

/// What messages call weather that came from no file.
pub(crate) const UNNAMED: &str = "weather frame";

/// The checked records of a weather file, with short gaps filled.
#[derive(Clone)]
pub struct Weather {
    path: PathBuf,
    series: Arc<Series>,
    warnings: Vec<Diagnostic>,
}

impl Weather {
    /// Reads an EPW, CONTAM or Modelica file, or a table such as those of TMY3, NSRDB, PVGIS and Open-Meteo.
    /// The content decides which, not the name.
    ///
    /// # Errors
    ///
    /// Names the rows that cannot be read, impossible values, and gaps too long to fill.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &WeatherOptions::default())
    }

    /// The same, for a file that leaves something open.
    ///
    /// # Errors
    ///
    /// As for [`Weather::load`], and if an option does not fit the file.
    pub fn load_with(path: impl AsRef<Path>, options: &WeatherOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::parse(&text::read(path)?, path, options)
    }

    /// What was filled in or is doubtful in the file.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(crate) fn parse(text: &str, path: &Path, options: &WeatherOptions) -> Result<Self, Error> {
        Table::check_length(text).map_err(|fault| fault.in_file(path))?;
        options.check()?;
        let mut notes = Notes::default();
        let fixed_format: Option<fn(&str, &mut Notes) -> Reading> = match text {
            _ if wth::recognises(text) => Some(wth::read),
            _ if modelica::recognises(text) => Some(modelica::read),
            _ if epw::recognises(text) => Some(epw::read),
            _ => None,
        };
        let mut reading = match fixed_format {
            Some(read) => read(text, &mut notes),
            None => plain::read(text, options, &mut notes),
        };
        if fixed_format.is_some() && options.describes_a_table() {
            notes.faults.push(Diagnostic::new(
                "this format fixes its columns, units and clock; leave out the flags for them",
            ));
        }
        options.apply(&mut reading);
        let series = Arc::new(Series::new(reading, &mut notes));
        let located = |notes: Vec<Diagnostic>| notes.into_iter().map(|note| note.in_file(path)).collect();
        Error::check(located(text::abridge(notes.faults)))?;
        Ok(Self { path: path.to_owned(), series, warnings: located(notes.warnings) })
    }
}

impl fmt::Debug for Weather {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Weather")
            .field("path", &self.path)
            .field("records", &self.series.records.len())
            .finish()
    }
}

/// What there is to say about a file so far.
#[derive(Default)]
struct Notes {
    faults: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Notes {
    fn fault(&mut self, line: usize, message: impl Into<String>) {
        self.faults.push(Diagnostic::new(message).at_line(line));
    }

    fn warn(&mut self, line: usize, message: impl Into<String>) {
        self.warnings.push(Diagnostic::new(message).at_line(line));
    }
}

/// The outdoor air at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outdoor {
    /// °C.
    pub temperature: f64,
    /// At ground level, Pa.
    pub pressure: f64,
    /// At the station, m/s.
    pub wind_speed: f64,
    /// Where the wind comes from, in degrees clockwise from north.
    pub wind_direction: f64,
    /// Kilograms of water in a kilogram of dry air, if it is known.
    pub humidity_ratio: Option<f64>,
}

/// The standard atmosphere's pressure in Pa at `elevation` metres (ASHRAE Fundamentals, chapter 1).
pub(crate) fn standard_pressure(elevation: f64) -> f64 {
    101_325.0 * (1.0 - 2.25577e-5 * elevation).max(0.0).powf(5.2559)
}
