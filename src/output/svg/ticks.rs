//! Round numbers for axes, scales and labels.

use crate::base::text::number;

/// The multiples of a round step.
#[derive(Clone, Copy)]
pub(crate) struct Ticks {
    pub step: f64,
}

impl Ticks {
    /// The finest step of 1, 2 or 5 times a power of ten that is not below `least`, which is positive.
    pub fn at_least(least: f64) -> Self {
        let power = 10_f64.powf(least.log10().floor());
        let step =
            [1.0, 2.0, 5.0].map(|digit| digit * power).into_iter().find(|&step| step >= least * (1.0 - 1e-9));
        Self { step: step.unwrap_or(10.0 * power) }
    }

    /// The ticks from `low` to `high`.
    pub fn within(self, low: f64, high: f64) -> impl Iterator<Item = f64> {
        let [first, last] = [(low / self.step - 1e-6).ceil(), (high / self.step + 1e-6).floor()];
        (first as i64..=last as i64).map(move |count| count as f64 * self.step)
    }

    /// A value with the decimals that the step needs.
    pub fn label(self, value: f64) -> String {
        let decimals = (-self.step.log10() - 1e-6).ceil().max(0.0) as usize;
        number::fixed(value, decimals).replace('-', "−")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_reach_both_ends() {
        let labels = |least, low, high| {
            let ticks = Ticks::at_least(least);
            ticks.within(low, high).map(|value| ticks.label(value)).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(labels(0.1, -0.1, 0.3), "−0.1 0.0 0.1 0.2 0.3");
        assert_eq!(labels(0.03, 19.96, 20.1), "20.00 20.05 20.10");
        assert_eq!(labels(6.0, 3.0, 31.0), "10 20 30");
    }
}
