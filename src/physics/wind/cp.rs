//! Pressure coefficients by the wind's angle to a facade's outward normal.

use std::f64::consts::TAU;
use std::hash::Hash;

/// Akins's face averages for tall buildings from 0° to 180°, by depth over face width.
const AKINS: [(f64, [f64; 7]); 3] = [
    (0.25, [0.60, 0.54, 0.23, -0.25, -0.61, -0.55, -0.51]),
    (1.0, [0.60, 0.48, 0.04, -0.56, -0.56, -0.42, -0.37]),
    (4.0, [0.60, 0.44, -0.26, -0.70, -0.53, -0.32, -0.22]),
];

/// Cp around the compass. A side ratio is this wall's width over the adjacent wall's.
#[derive(Clone, Debug)]
pub(crate) enum CpProfile {
    /// At least one value, at equal steps from 0°.
    Table(Vec<f64>),
    SwamiChandra {
        log_side_ratio: f64,
    },
    /// At least two knots in order. The last lies one turn after the first.
    Curve(Vec<Knot>),
    /// From Cp at 0°, 90°, 180° and 270°.
    Trigonometric([f64; 4]),
}

/// A point of a cubic spline. Where neighbours have no curvature, a straight line joins them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Knot {
    /// Degrees.
    pub angle: f64,
    pub cp: f64,
    /// The second derivative of Cp by the angle.
    pub curvature: f64,
}

impl CpProfile {
    pub fn akins(side_ratio: f64) -> Self {
        let depth_ratio = side_ratio.recip().clamp(0.25, 4.0);
        let row = usize::from(depth_ratio > 1.0);
        let ((low, below), (high, above)) = (AKINS[row], AKINS[row + 1]);
        let share = (depth_ratio - low) / (high - low);
        let columns = (0..=6).chain((1..6).rev());
        Self::Table(columns.map(|column| below[column] + share * (above[column] - below[column])).collect())
    }

    /// Cp at any angle, in degrees.
    pub fn at(&self, angle: f64) -> f64 {
        let turns = angle / 360.0;
        let turn = turns - turns.floor();
        match self {
            Self::Table(values) => {
                let position = turn * values.len() as f64;
                let index = (position as usize).min(values.len() - 1);
                let next = values.get(index + 1).unwrap_or(&values[0]);
                values[index] + (position - index as f64) * (next - values[index])
            }
            Self::SwamiChandra { log_side_ratio } => {
                swami_chandra(TAU * turn.min(1.0 - turn), *log_side_ratio)
            }
            Self::Curve(knots) => curve(knots, 360.0 * turn),
            Self::Trigonometric(quarters) => trigonometric(*quarters, TAU * turn),
        }
    }

    /// A key that only equal profiles share.
    pub fn identity(&self) -> impl Hash + Eq + use<> {
        let numbers = match self {
            Self::Table(values) => values.clone(),
            Self::SwamiChandra { log_side_ratio } => vec![*log_side_ratio],
            Self::Curve(knots) => {
                knots.iter().flat_map(|knot| [knot.angle, knot.cp, knot.curvature]).collect()
            }
            Self::Trigonometric(quarters) => quarters.to_vec(),
        };
        (std::mem::discriminant(self), numbers.into_iter().map(f64::to_bits).collect::<Vec<_>>())
    }
}

/// Cp on the curve through the knots, at an angle from 0° to 360°.
fn curve(knots: &[Knot], angle: f64) -> f64 {
    let angle = if angle < knots[0].angle { angle + 360.0 } else { angle };
    let next = knots.partition_point(|knot| knot.angle <= angle).clamp(1, knots.len() - 1);
    let (before, after) = (knots[next - 1], knots[next]);
    let width = after.angle - before.angle;
    let part = |knot: Knot, share: f64| {
        share * (knot.cp + (share * share - 1.0) * knot.curvature * width * width / 6.0)
    };
    let share = (angle - before.angle) / width;
    part(before, 1.0 - share) + part(after, share)
}

/// Walker and Wilson's (1994) harmonic function as ContamX has it, at an angle in radians.
fn trigonometric([front, right, back, left]: [f64; 4], angle: f64) -> f64 {
    let (sine, cosine) = angle.sin_cos();
    let root = cosine.abs().sqrt();
    let along = (front + back) * root + (front - back) * (root * root.sqrt()).copysign(cosine);
    0.5 * (along + (right + left) * sine.powi(4) + (right - left) * sine)
}

/// Swami and Chandra's wall average for low buildings, at an angle from 0 to π.
fn swami_chandra(angle: f64, log_side_ratio: f64) -> f64 {
    let (half_sine, half_cosine) = (angle / 2.0).sin_cos();
    let sine = 2.0 * half_sine * half_cosine;
    let sum = 1.248 - 0.703 * half_sine - 1.175 * sine.powi(2)
        + 0.131 * (2.0 * angle * log_side_ratio).sin().powi(3)
        + 0.769 * half_cosine
        + 0.07 * (log_side_ratio * half_sine).powi(2)
        + 0.717 * half_cosine.powi(2);
    0.6 * sum.ln()
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn assert_row(profile: &CpProfile, row: [f64; 7]) {
        for (step, cp) in row.into_iter().enumerate() {
            for angle in [30.0, -30.0].map(|sense| sense * step as f64) {
                assert_abs_diff_eq!(profile.at(angle), cp, epsilon = 6e-4);
            }
        }
    }

    /// The rows for 2 and 0.5 are also the profiles in NIST's demonstration projects.
    #[test]
    fn swami_chandra_matches_its_tabulation() {
        let profile = |ratio: f64| CpProfile::SwamiChandra { log_side_ratio: ratio.ln() };
        assert_row(&profile(1.0), [0.603, 0.469, 0.119, -0.443, -0.681, -0.390, -0.364]);
        assert_row(&profile(2.0), [0.603, 0.480, 0.183, -0.340, -0.632, -0.370, -0.452]);
        assert_row(&profile(0.5), [0.603, 0.459, 0.057, -0.517, -0.638, -0.340, -0.226]);
        for ratio in (10..=1000).map(|percent| f64::from(percent) / 100.0) {
            assert!((0..=180).all(|angle| profile(ratio).at(angle.into()).abs() < 1.2));
        }
    }

    #[test]
    fn a_broad_tall_face_has_the_stronger_leeward_suction() {
        assert_row(&CpProfile::akins(8.0), [0.60, 0.54, 0.23, -0.25, -0.61, -0.55, -0.51]);
        assert_row(&CpProfile::akins(1.0), [0.60, 0.48, 0.04, -0.56, -0.56, -0.42, -0.37]);
        assert_abs_diff_eq!(CpProfile::akins(0.4).at(180.0), (-0.37 - 0.22) / 2.0, epsilon = 1e-12);
    }

    #[test]
    fn a_table_is_interpolated_around_the_compass() {
        let table = CpProfile::Table(vec![0.8, -0.4, -0.2, -0.6]);
        for (angle, cp) in [(0.0, 0.8), (45.0, 0.2), (315.0, 0.1), (-90.0, -0.6), (720.0, 0.8), (-1e-20, 0.8)]
        {
            assert_abs_diff_eq!(table.at(angle), cp, epsilon = 1e-12);
        }
    }
}
