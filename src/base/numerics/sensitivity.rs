//! How much of a result's variance each input explains by itself.
//!
//! The result is fitted by a sum of one function for each input, found by backfitting (Hastie and Tibshirani, 1990).
//! For independent inputs, the variances of those functions estimate Sobol's first-order indices.

use super::stencil::dot;

/// The functions that may be fitted to one input.
pub(crate) enum Factor {
    /// Any value for each level; this holds each case's level.
    Levels(Vec<usize>),
    /// Orthonormal polynomials in the input, with no mean.
    Curves(Vec<Vec<f64>>),
}

pub(crate) fn centred(values: &[f64]) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| value - mean).collect()
}

/// Pearson's correlation, from −1 to 1; 0 if either is constant.
pub(crate) fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (centred(a), centred(b));
    Some(dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()).filter(|value| value.is_finite()).unwrap_or(0.0)
}

impl Factor {
    pub fn curves(values: &[f64], degree: usize) -> Self {
        let (values, mut basis) = (centred(values), Vec::<Vec<f64>>::new());
        for _ in 0..degree {
            let raised = basis
                .last()
                .map_or(values.clone(), |last| last.iter().zip(&values).map(|(a, b)| a * b).collect());
            let mut curve = centred(&raised);
            for earlier in &basis {
                let along = dot(earlier, &curve);
                curve.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= along * earlier);
            }
            let length = dot(&curve, &curve).sqrt();
            if length > 1e-9 * dot(&raised, &raised).sqrt() {
                basis.push(curve.iter().map(|value| value / length).collect());
            }
        }
        Self::Curves(basis)
    }

    /// The best fit to these values.
    fn fit(&self, values: &[f64]) -> Vec<f64> {
        match self {
            Self::Levels(levels) => {
                let mut sums = vec![(0.0, 0.0); levels.iter().max().map_or(0, |last| last + 1)];
                levels
                    .iter()
                    .zip(values)
                    .for_each(|(&level, value)| sums[level] = (sums[level].0 + value, sums[level].1 + 1.0));
                levels.iter().map(|&level| sums[level].0 / sums[level].1).collect()
            }
            Self::Curves(basis) => basis.iter().fold(vec![0.0; values.len()], |mut fit, curve| {
                let along = dot(curve, values);
                fit.iter_mut().zip(curve).for_each(|(sum, curve)| *sum += along * curve);
                fit
            }),
        }
    }
}

/// Each factor's share, and the share that they leave unexplained. The shares add up to 1.
pub(crate) fn shares(factors: &[Factor], results: &[f64]) -> (Vec<f64>, f64) {
    /// What so many rounds do not fit stays in `rest`, and is reported as unexplained.
    const ROUNDS: usize = 25;
    let mut rest = centred(results);
    let (total, mut fits) = (dot(&rest, &rest), vec![vec![0.0; results.len()]; factors.len()]);
    for index in (0..factors.len()).cycle().take(ROUNDS * factors.len()) {
        for ((more, fit), rest) in factors[index].fit(&rest).into_iter().zip(&mut fits[index]).zip(&mut rest)
        {
            (*rest, *fit) = (*rest - more, *fit + more);
        }
    }
    let (variances, unexplained) = (
        Vec::from_iter(fits.iter().map(|fit| dot(fit, fit))),
        dot(&rest, &rest) / total.max(f64::MIN_POSITIVE),
    );
    // Inputs that happen to go together share some of the variance, which is split in proportion.
    let scale = (1.0 - unexplained) / variances.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    (variances.iter().map(|variance| variance * scale).collect(), unexplained)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    /// With a and b uniform on ±1, the variances of a, 3b² and ab are 1/3, 4/5 and 1/9.
    #[test]
    fn shares_are_sobols_first_order_indices() {
        let grid = |step: usize| (step as f64 + 0.5) / 50.0 - 1.0;
        let (a, b): (Vec<f64>, Vec<f64>) =
            (0..10_000).map(|case| (grid(case / 100), grid(case % 100))).unzip();
        let results: Vec<f64> = a.iter().zip(&b).map(|(a, b)| a + 3.0 * b * b + a * b).collect();
        let factors = [Factor::Levels((0..10_000).map(|case| case / 100).collect()), Factor::curves(&b, 3)];
        let ((shares, unexplained), total) = (shares(&factors, &results), 1.0 / 3.0 + 0.8 + 1.0 / 9.0);
        assert_abs_diff_eq!(shares[..], [1.0 / 3.0 / total, 0.8 / total], epsilon = 1e-3);
        assert_abs_diff_eq!(unexplained, 1.0 / 9.0 / total, epsilon = 1e-3);
    }
}
