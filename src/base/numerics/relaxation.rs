//! A value that relaxes exponentially over a step, as in a well-mixed cell with a constant supply.
//!
//! `decay` is the step over the time constant. The mean over the step is θ end + (1 − θ) start, where
//!
//! ```text
//! θ = 1/(1 − exp(−decay)) − 1/decay
//! ```
//!
//! runs from ½, the trapezoidal rule, to 1, implicit Euler. A balance with that weight is exact for one cell and of
//! second order for many. It never makes a value negative, because (1 − θ) decay ≤ 1.

/// (θ − ½)/decay, which is 1/12 for a short step.
#[inline]
pub(crate) fn skew(decay: f64) -> f64 {
    let square = decay * decay;
    match decay {
        // The series of the Bernoulli numbers, good to 1e-10 here, where the closed form loses digits.
        ..0.5 => {
            1.0 / 12.0
                - square
                    * (1.0 / 720.0
                        - square * (1.0 / 30_240.0 - square * (1.0 / 1_209_600.0 - square / 47_900_160.0)))
        }
        ..30.0 => (1.0 / (1.0 - (-decay).exp()) - 1.0 / decay - 0.5) / decay,
        _ => (0.5 - 1.0 / decay) / decay,
    }
}

/// θ, the weight of the step's end in its mean.
#[inline]
pub(crate) fn end_weight(decay: f64) -> f64 {
    if decay.is_finite() { 0.5 + decay * skew(decay) } else { 1.0 }
}

/// The mean over the step of a value that decays from 1.
pub(crate) fn mean_remaining(decay: f64) -> f64 {
    if decay > 0.0 { -(-decay).exp_m1() / decay } else { 1.0 }
}

/// A value through one step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Course {
    pub start: f64,
    pub mean: f64,
    pub end: f64,
}

impl Course {
    #[inline]
    pub fn level(value: f64) -> Self {
        Self { start: value, mean: value, end: value }
    }

    #[inline]
    pub fn map(self, convert: impl Fn(f64) -> f64) -> Self {
        Self { start: convert(self.start), mean: convert(self.mean), end: convert(self.end) }
    }

    /// The share of the step that it spends above `threshold`, on the exponential that has this mean.
    #[inline]
    pub fn share_above(self, threshold: f64) -> f64 {
        match (self.start > threshold, self.end > threshold) {
            (true, true) => 1.0,
            (false, false) => 0.0,
            (true, false) => self.share_before(threshold),
            (false, true) => 1.0 - self.share_before(threshold),
        }
    }

    fn share_before(self, value: f64) -> f64 {
        let share_of_change = |value: f64| (value - self.start) / (self.end - self.start);
        let (way, weight) = (share_of_change(value), share_of_change(self.mean));
        // One that speeds up is one that slows down, run backwards.
        if weight >= 0.5 { time_of(way, weight) } else { 1.0 - time_of(1.0 - way, 1.0 - weight) }
    }
}

/// The share of the step after which a relaxation with this end weight has gone a share `way` of its change.
fn time_of(way: f64, weight: f64) -> f64 {
    let (mut low, mut high) = (1e-6_f64, 1e12_f64);
    for _ in 0..30 {
        let middle = (low * high).sqrt();
        if end_weight(middle) < weight { low = middle } else { high = middle }
    }
    (-(way * (-low).exp_m1()).ln_1p() / low).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weight_gives_the_mean_of_an_exponential() {
        for decay in [1e-9, 0.01, 0.49, 0.51, 3.0, 29.0, 31.0, 1e6_f64] {
            let weight = end_weight(decay);
            assert!(
                (weight * (-decay).exp() + 1.0 - weight - mean_remaining(decay)).abs() < 1e-11,
                "{decay}"
            );
        }
    }

    #[test]
    fn a_crossing_is_found_on_the_exponential() {
        let falling = Course { start: 1.0, mean: mean_remaining(4.0), end: (-4.0_f64).exp() };
        assert!((falling.share_above(0.5) - 2.0_f64.ln() / 4.0).abs() < 1e-6);
        let growing = Course { start: falling.end, end: falling.start, ..falling };
        assert!((growing.share_above(0.5) - 2.0_f64.ln() / 4.0).abs() < 1e-6);
        assert!((Course { start: 0.0, mean: 5.0, end: 10.0 }.share_above(7.0) - 0.3).abs() < 1e-6);
    }
}
