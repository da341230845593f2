//! The weather of one step.

use super::calendar::Moment;

/// One step of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    pub moment: Moment,
    /// The length of the step.
    pub seconds: f64,
    pub outdoor: Outdoor,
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
