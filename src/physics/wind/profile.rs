//! A named Cp profile as the building file writes it, and its checks.

use nalgebra::{DMatrix, DVector};
use schemars::JsonSchema;
use serde::Deserialize;

use super::cp::{CpProfile, Knot};
use super::facade::cp;
use crate::base::spec::{Mistake, bounds};

const QUARTERS: [f64; 4] = [0.0, 90.0, 180.0, 270.0];

/// Cp around the compass, for facades to share.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct CpProfileSpec {
    /// Wind direction − azimuth, in rising order, degrees. The profile closes by itself if 360 is left out.
    #[schemars(transform = bounds(0.0, 360.0, "°"), length(min = 2, max = 361))]
    angles: Vec<f64>,
    /// Cp at each angle.
    #[schemars(transform = cp())]
    values: Vec<f64>,
    /// How Cp gets from one angle to the next. The default is "linear".
    interpolation: Option<Interpolation>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Interpolation {
    /// Straight lines.
    #[default]
    Linear,
    /// A periodic cubic spline.
    Spline,
    /// The spline as ContamX has it, which differs if the first and last intervals are not equally wide.
    ContamSpline,
    /// Walker and Wilson's harmonic function, through the values at 0°, 90°, 180° and 270°.
    Trigonometric,
}

impl CpProfileSpec {
    pub fn compile(&self) -> Result<CpProfile, Mistake> {
        let mut knots = self.knots()?;
        match self.interpolation.unwrap_or_default() {
            Interpolation::Linear => {}
            Interpolation::Spline => bend(&mut knots, false),
            Interpolation::ContamSpline => bend(&mut knots, true),
            Interpolation::Trigonometric => {
                let at = |angle| knots.iter().find(|knot| knot.angle == angle).map(|knot| knot.cp);
                let [Some(front), Some(right), Some(back), Some(left)] = QUARTERS.map(at) else {
                    let message = "a trigonometric profile needs the angles 0, 90, 180 and 270; add them";
                    return Err(Mistake::at("angles", message));
                };
                return Ok(CpProfile::Trigonometric([front, right, back, left]));
            }
        }
        Ok(CpProfile::Curve(knots))
    }

    /// What is given but changes nothing.
    pub fn idle_angles(&self) -> Option<Mistake> {
        let idle = self.interpolation == Some(Interpolation::Trigonometric)
            && self.angles.iter().any(|angle| !QUARTERS.contains(&(angle % 360.0)));
        idle.then(|| Mistake::at("angles", "a trigonometric profile uses only the angles 0, 90, 180 and 270"))
    }

    /// The points of one whole turn.
    fn knots(&self) -> Result<Vec<Knot>, Mistake> {
        const CLOSEST: f64 = 1e-3;
        let (angles, values) = (&self.angles, &self.values);
        if angles.len() != values.len() {
            let message =
                format!("there are {} angles but {} values; give one for each", angles.len(), values.len());
            return Err(Mistake::at("values", message));
        }
        let mut knots: Vec<Knot> =
            angles.iter().zip(values).map(|(&angle, &cp)| Knot { angle, cp, curvature: 0.0 }).collect();
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        let gap = first.angle + 360.0 - last.angle;
        if let Some(pair) = angles.windows(2).find(|pair| pair[1] - pair[0] < CLOSEST) {
            Err(Mistake::at(
                "angles",
                format!("{} follows {}; give each angle once, in rising order", pair[1], pair[0]),
            ))
        } else if gap >= 180.0 {
            let message = format!("the angles stop at {}; go on around the whole compass", last.angle);
            Err(Mistake::at("angles", message))
        } else if gap < CLOSEST && first.cp != last.cp {
            Err(Mistake::at("values", "0° and 360° are the same direction; give them the same value"))
        } else {
            knots.extend((gap >= CLOSEST).then_some(Knot { angle: first.angle + 360.0, ..first }));
            Ok(knots)
        }
    }
}

/// Gives the knots the second derivatives of a periodic cubic spline.
fn bend(knots: &mut [Knot], as_contam: bool) {
    let count = knots.len() - 1;
    let width = |interval: usize| knots[interval + 1].angle - knots[interval].angle;
    let slope = |interval: usize| {
        // ContamX divides the first interval's rise by the last interval's width.
        let run = width(if as_contam && interval == 0 { count - 1 } else { interval });
        (knots[interval + 1].cp - knots[interval].cp) / run
    };
    let (mut matrix, mut right) = (DMatrix::<f64>::zeros(count, count), DVector::zeros(count));
    for knot in 0..count {
        let before = (knot + count - 1) % count;
        matrix[(knot, before)] += width(before);
        matrix[(knot, knot)] += 2.0 * (width(before) + width(knot));
        matrix[(knot, (knot + 1) % count)] += width(knot);
        right[knot] = 6.0 * (slope(knot) - slope(before));
    }
    // The diagonal dominates, so there is always a solution.
    if let Some(curvatures) = matrix.lu().solve(&right) {
        knots.iter_mut().enumerate().for_each(|(index, knot)| knot.curvature = curvatures[index % count]);
    }
}
