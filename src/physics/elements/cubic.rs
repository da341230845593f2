//! Polynomials of up to the third degree.

/// The coefficients, from the constant up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cubic(pub [f64; 4]);

impl Cubic {
    pub fn value(&self, x: f64) -> f64 {
        let [c0, c1, c2, c3] = self.0;
        c0 + x * (c1 + x * (c2 + x * c3))
    }

    pub fn slope(&self, x: f64) -> f64 {
        let [_, c1, c2, c3] = self.0;
        c1 + x * (2.0 * c2 + x * 3.0 * c3)
    }

    /// Where the slope changes sign, in rising order.
    pub fn turning_points(&self) -> Vec<f64> {
        let [_, c1, c2, c3] = self.0;
        let discriminant = c2 * c2 - 3.0 * c3 * c1;
        if discriminant <= 0.0 {
            return Vec::new();
        }
        // This form of the roots loses no digits, and leaves a parabola its one.
        let pivot = -(c2 + discriminant.sqrt().copysign(c2));
        let mut roots: Vec<f64> =
            [pivot / (3.0 * c3), c1 / pivot].into_iter().filter(|x| x.is_finite()).collect();
        roots.sort_by(f64::total_cmp);
        roots
    }

    /// The greatest slope between two places, leaving out an end that is infinite.
    pub fn greatest_slope(&self, from: f64, to: f64) -> f64 {
        let inflection = -self.0[2] / (3.0 * self.0[3]);
        let places = [from, to, inflection].into_iter().filter(|x| x.is_finite() && (from..=to).contains(x));
        places.map(|x| self.slope(x)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The one root between 0, where the value is positive, and `beyond`, where it is not.
    pub fn root_before(&self, mut beyond: f64) -> f64 {
        let mut before = 0.0;
        // Each halving gains a bit, so these narrow any bracket to 1e-30 of its width.
        for _ in 0..100 {
            let middle = 0.5 * (before + beyond);
            if self.value(middle) > 0.0 { before = middle } else { beyond = middle }
        }
        beyond
    }
}
