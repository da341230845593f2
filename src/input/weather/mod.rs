//! Weather files. Each format turns its text into a [`Reading`]; one set of checks makes that a series.

mod clocks;
mod columns;
mod epw;
mod gaps;
mod humidity;
mod modelica;
mod options;
mod plain;
mod quantity;
mod reading;
#[cfg(test)]
mod tests;
mod wth;

use std::path::Path;
use std::sync::Arc;

pub use self::options::WeatherOptions;
use self::reading::Reading;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::text::table::Table;
use crate::base::text::{self};
use crate::model::weather::Weather;

/// What messages call weather that came from no file.
pub(crate) const UNNAMED: &str = "weather frame";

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

    /// Reads a weather file as [`Weather::load`] does, with `options` for what the file leaves open.
    ///
    /// # Errors
    ///
    /// As for [`Weather::load`], and if an option does not fit the file.
    pub fn load_with(path: impl AsRef<Path>, options: &WeatherOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::parse(&text::read(path)?, path, options)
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
        let series = Arc::new(reading.into_series(&mut notes));
        let located = |notes: Vec<Diagnostic>| notes.into_iter().map(|note| note.in_file(path)).collect();
        Error::check(located(text::abridge(notes.faults)))?;
        Ok(Self { path: path.to_owned(), series, warnings: located(notes.warnings) })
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
