//! What a user can say about a weather file that the file does not.

use chrono::TimeDelta;

use super::reading::Reading;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::text::quoted;
use crate::base::text::stamps::DateOrder;
use crate::model::weather::series::Quantity;

/// Settles what a weather table leaves open. Quantities are named `temperature`, `pressure`, `wind_speed` and
/// `wind_direction`.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct WeatherOptions {
    pub(super) date_order: Option<DateOrder>,
    columns: Vec<(String, String)>,
    units: Vec<(String, String)>,
    pub(super) utc_offset: Option<f64>,
    pub(super) wind_height: Option<f64>,
}

impl WeatherOptions {
    /// Says whether the day or the month comes first in dates such as 01/02/2023.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
        self
    }

    /// Takes a quantity from the column with this heading.
    pub fn column(mut self, quantity: &str, heading: &str) -> Self {
        self.columns.push((quantity.into(), heading.into()));
        self
    }

    /// The unit of a quantity's column, whatever its heading says.
    pub fn unit(mut self, quantity: &str, unit: &str) -> Self {
        self.units.push((quantity.into(), unit.into()));
        self
    }

    /// For a file in UTC: the hours by which the site's standard time is ahead of it.
    pub fn utc_offset(mut self, hours: f64) -> Self {
        self.utc_offset = Some(hours);
        self
    }

    /// The height of the file's wind over open ground, m, if it is not 10.
    pub fn wind_height(mut self, metres: f64) -> Self {
        self.wind_height = Some(metres);
        self
    }

    pub(super) fn heading_of(&self, quantity: Quantity) -> Option<&str> {
        given(&self.columns, quantity)
    }

    pub(super) fn unit_of(&self, quantity: Quantity) -> Option<&str> {
        given(&self.units, quantity)
    }

    pub(super) fn describes_a_table(&self) -> bool {
        !self.columns.is_empty() || !self.units.is_empty() || self.utc_offset.is_some()
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let names = Quantity::ALL.map(Quantity::name);
        let unknown =
            self.columns.iter().chain(&self.units).filter(|(name, _)| !names.contains(&name.as_str()));
        let mut faults: Vec<String> =
            unknown.map(|(name, _)| format!("{} is none of {}", quoted(name), names.join(", "))).collect();
        faults.extend(
            self.utc_offset
                .filter(|hours| !(-14.0..=14.0).contains(hours))
                .map(|_| "the offset from UTC must be from -14 to 14 hours".into()),
        );
        faults.extend(
            self.wind_height
                .filter(|metres| !(1.0..=200.0).contains(metres))
                .map(|_| "the wind's height must be from 1 to 200 m".into()),
        );
        Error::check(faults.into_iter().map(Diagnostic::new).collect())
    }

    pub(super) fn apply(&self, reading: &mut Reading) {
        let shift = TimeDelta::minutes((60.0 * self.utc_offset.unwrap_or(0.0)).round() as i64);
        let slowing =
            self.wind_height.map_or(1.0, |metres| crate::physics::wind::Terrain::Open.speed_ratio(metres));
        for record in &mut reading.records {
            record.time += shift;
            record.values[Quantity::WindSpeed as usize] /= slowing;
        }
    }
}

fn given(pairs: &[(String, String)], quantity: Quantity) -> Option<&str> {
    pairs.iter().rfind(|(name, _)| name == quantity.name()).map(|(_, value)| value.as_str())
}
