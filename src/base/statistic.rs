//! The mean and the extremes of a quantity over a run.

use serde::Serialize;

/// A quantity over the steps of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Statistic {
    /// The mean over the steps.
    pub mean: f64,
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
    /// The value at the last step.
    pub last: f64,
}

impl Statistic {
    /// The statistic of `values`; all zero if there are none.
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut gathering = Gathering::default();
        values.into_iter().for_each(|value| gathering.add(value));
        gathering.statistic()
    }
}

/// A [`Statistic`] in the making. Its mean is still the sum.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gathering(Statistic, u64);

impl Gathering {
    pub fn add(&mut self, value: f64) {
        let Self(Statistic { mean, min, max, .. }, count) = *self;
        let (min, max) = if count == 0 { (value, value) } else { (min.min(value), max.max(value)) };
        *self = Self(Statistic { mean: mean + value, min, max, last: value }, count + 1);
    }

    pub fn statistic(&self) -> Statistic {
        Statistic { mean: self.0.mean / self.1.max(1) as f64, ..self.0 }
    }
}
