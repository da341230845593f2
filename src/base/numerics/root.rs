//! The root of a rising function of one variable.

/// Newton's method, kept inside a bracket. `function` gives a value, its slope, and whatever else the caller
/// wants of that point; this returns the last for a point within a relative 1e-8 of the root, or at which the
/// value is NaN. It returns `None` if the trials run out.
#[inline]
#[must_use]
pub(crate) fn rising_root<T>(start: f64, function: impl Fn(f64) -> (f64, f64, T)) -> Option<T> {
    const MOST_TRIALS: usize = 200;
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    let (mut x, mut last_step) = (start, f64::INFINITY);
    for _ in 0..MOST_TRIALS {
        let (value, slope, point) = function(x);
        if value == 0.0 || value.is_nan() {
            return Some(point);
        }
        if value < 0.0 {
            low = x
        } else {
            high = x
        }
        // A flat stretch must not throw the search far away.
        let reach = 100.0 * x.abs() + 1.0;
        let mut step = (-value / slope.max(f64::MIN_POSITIVE)).clamp(-reach, reach);
        let bracketed = (high - low).is_finite();
        if bracketed && (x + step < low || x + step > high || step.abs() > 0.5 * last_step) {
            step = 0.5 * (low + high) - x;
        }
        if step.abs() <= 1e-8 * x.abs() + 1e-18 {
            return Some(point);
        }
        x += step;
        last_step = if bracketed { step.abs() } else { f64::INFINITY };
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_roots_on_which_newton_alone_cycles_or_diverges() {
        let square_root =
            |x: f64| ((x - 2.0).abs().sqrt().copysign(x - 2.0), 0.5 / (x - 2.0).abs().sqrt(), x);
        assert!((rising_root(9.0, square_root).unwrap() - 2.0).abs() < 1e-6);
        let saturating = |x: f64| (x.tanh() - 0.5, 1.0 - x.tanh().powi(2), x);
        assert!((rising_root(50.0, saturating).unwrap() - 0.5_f64.atanh()).abs() < 1e-7);
    }

    #[test]
    fn says_so_when_there_is_no_root() {
        assert_eq!(rising_root(0.0, |x| (x.atan() - 2.0, 1.0, x)), None);
    }
}
