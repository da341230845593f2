//! Outdoor humidity. Airflow does not need it, so a value that is absent or impossible is only unknown.

use crate::text::table::{Heading, Row};

/// g/mol
pub(crate) const WATER_MOLAR_MASS: f64 = 18.01528;

/// What a file's humidity values are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Humidity {
    /// Relative humidity over water, %.
    #[default]
    Relative,
    /// Grams of water in a kilogram of dry air.
    GramsPerKilogram,
    /// Kilograms of water in a kilogram of dry air.
    Ratio,
}

impl Humidity {
    /// The first column of a plain table that holds humidity.
    pub(super) fn find(headings: &[Heading]) -> Option<(usize, Self)> {
        let kind = |heading: &Heading| match (
            heading.name.trim_end_matches('%').trim_end_matches("2m"),
            heading.unit.as_str(),
        ) {
            ("humidity" | "relativehumidity" | "rh" | "rhum", "" | "%" | "percent") => Some(Self::Relative),
            ("humidity" | "humidityratio", "gkg") => Some(Self::GramsPerKilogram),
            ("humidity" | "humidityratio", "" | "kgkg") => Some(Self::Ratio),
            _ => None,
        };
        headings.iter().enumerate().find_map(|(index, heading)| Some((index, kind(heading)?)))
    }

    pub(super) fn read(self, row: &Row, column: usize) -> Option<f64> {
        self.possible(row.number(column)?)
    }

    pub(super) fn possible(self, value: f64) -> Option<f64> {
        let most = match self {
            // EPW files may go a little over saturation.
            Self::Relative => 110.0,
            Self::GramsPerKilogram => 90.0,
            Self::Ratio => 0.09,
        };
        (0.0..=most).contains(&value).then_some(value)
    }

    /// The humidity ratio, kg/kg, of air at `celsius` and `pressure` Pa.
    pub(super) fn ratio(self, value: f64, celsius: f64, pressure: f64) -> f64 {
        match self {
            Self::Ratio => value,
            Self::GramsPerKilogram => value / 1000.0,
            Self::Relative => humidity_ratio(value, celsius, pressure),
        }
    }
}

/// Over water, Pa: the Magnus form of Alduchov and Eskridge (1996).
pub(crate) fn saturation_pressure(celsius: f64) -> f64 {
    610.94 * (17.625 * celsius / (celsius + 243.04)).exp()
}

/// The humidity ratio, kg/kg, at a relative humidity in %.
pub(crate) fn humidity_ratio(relative: f64, celsius: f64, pressure: f64) -> f64 {
    /// Of water over that of dry air (ASHRAE Fundamentals, chapter 1).
    const MOLAR_MASS_RATIO: f64 = 0.621_945;
    let vapour = (relative / 100.0 * saturation_pressure(celsius)).min(0.5 * pressure);
    MOLAR_MASS_RATIO * vapour / (pressure - vapour)
}
