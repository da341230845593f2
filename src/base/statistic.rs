//! The mean and the extremes of a quantity over a run.

use serde::Serialize;

/// A quantity over the steps of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Statistic {
    /// The mean over time.
    pub mean: f64,
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
    /// The value at the end.
    pub last: f64,
}

impl Statistic {
    /// The statistic of `values`; all zero if there are none.
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut gathering = Gathering::default();
        values.into_iter().for_each(|value| gathering.add(value, 1.0));
        gathering.statistic()
    }
}

/// A [`Statistic`] in the making. Its mean is still the weighted sum, and beside it is the sum of the weights.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gathering(Statistic, f64);

impl Gathering {
    pub fn add(&mut self, value: f64, weight: f64) {
        let Self(Statistic { mean, min, max, .. }, total) = *self;
        let (min, max) = if total == 0.0 { (value, value) } else { (min.min(value), max.max(value)) };
        *self = Self(Statistic { mean: mean + weight * value, min, max, last: value }, total + weight);
    }

    pub fn statistic(&self) -> Statistic {
        // Rounding must not put a mean outside its values.
        let mean = if self.1 > 0.0 { (self.0.mean / self.1).max(self.0.min).min(self.0.max) } else { 0.0 };
        Statistic { mean, ..self.0 }
    }
}
