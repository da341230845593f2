//! Outdoor humidity. Airflow does not need it, so a value that is absent or impossible is only unknown.

use crate::base::text::table::{Heading, Row};
use crate::model::weather::series::Humidity;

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
}
