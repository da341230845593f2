//! The weather of one step.

use super::calendar::Moment;

/// One step of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    pub moment: Moment,
    /// The length of the step.
    pub seconds: f64,
    pub outdoor: Outdoor,
    /// `None` for a reported step that is taken whole, as fixed stepping does.
    pub inner: Option<InnerStep>,
}

/// How an inner step lies in the step that is reported.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct InnerStep {
    pub point: Point,
    /// The length of the reported step, s.
    pub reported: f64,
    /// What it counts for in a mean over the run. The run's first reported step counts 1.
    pub weight: f64,
    /// Whether the reported step ends with it.
    pub is_last: bool,
    /// The share of the way to its air's masses that it goes. Below 1 where several share one solution of the air.
    pub reach: f64,
}

/// The instant of an inner step that a sample gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Point {
    /// The weather's record stands for the whole step, as it does where nothing remembers.
    Record,
    /// Just after the start, so that whatever switches then has done so.
    Start,
    /// That of the weather and schedules which act through the step. The barometric pressure is that of the end,
    /// since it sets the mass of air that is stored.
    Middle,
    End,
}

impl Sample {
    #[inline]
    pub fn point(&self) -> Point {
        self.inner.map_or(Point::Record, |inner| inner.point)
    }

    /// Whether what happens within the step is followed, and not only its end.
    #[inline]
    pub fn is_resolved(&self) -> bool {
        self.point() != Point::Record
    }

    #[inline]
    pub fn weight(&self) -> f64 {
        self.inner.map_or(1.0, |inner| inner.weight)
    }

    #[inline]
    pub fn reported_seconds(&self) -> f64 {
        self.inner.map_or(self.seconds, |inner| inner.reported)
    }

    /// Of the reported step.
    #[inline]
    pub fn share(&self) -> f64 {
        self.inner.map_or(1.0, |inner| self.seconds / inner.reported)
    }

    /// See [`instant_of`].
    #[inline]
    pub fn instant(&self) -> f64 {
        instant_of(self.reported_seconds())
    }

    #[inline]
    pub fn ends_reported_step(&self) -> bool {
        self.inner.is_none_or(|inner| inner.is_last)
    }
}

/// Times this close are the same within a reported step of this length, s.
#[inline]
pub(crate) fn instant_of(reported: f64) -> f64 {
    (1e-7 * reported).clamp(1e-6, 1e-3).min(0.1 * reported)
}

/// An inner step at its three instants.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub start: Sample,
    pub middle: Sample,
    pub end: Sample,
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
