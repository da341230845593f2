//! The cross-section of a duct or an opening.

use std::f64::consts::FRAC_PI_4;

use crate::base::spec::Mistake;

#[derive(Clone, Copy, Debug)]
pub(super) struct Section {
    /// m²
    pub area: f64,
    /// The hydraulic diameter, m.
    pub diameter: f64,
}

impl Section {
    pub fn round(diameter: f64) -> Self {
        Self { area: FRAC_PI_4 * diameter * diameter, diameter }
    }

    pub fn round_with_area(area: f64) -> Self {
        Self { area, diameter: (area / FRAC_PI_4).sqrt() }
    }

    pub fn rectangle(width: f64, height: f64) -> Self {
        Self { area: width * height, diameter: 2.0 * width * height / (width + height) }
    }

    /// From the keys `diameter` and `area`, of which one must be given.
    pub fn from_either(diameter: Option<f64>, area: Option<f64>) -> Result<Self, Mistake> {
        match (diameter, area) {
            (Some(diameter), None) => Ok(Self::round(diameter)),
            (None, Some(area)) => Ok(Self::round_with_area(area)),
            (given, _) => Err(Mistake::one_of(["diameter", "area"], given.is_some())),
        }
    }
}
