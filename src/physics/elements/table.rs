//! A measured curve of flow by pressure drop.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::cubic::Cubic;
use super::law::{ElementState, Flow, FlowLaw, Loss, LossLaw, Measure};
use super::spline::{monotone_spline, straight_ended_spline};
use crate::base::spec::{Mistake, bounds};
use crate::base::text::number::figure;

/// This share of a curve's mean slope is added to it, so that it is nowhere quite flat.
const LEAST_SLOPE: f64 = 1e-9;

/// A curve through measured points of flow by pressure drop.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct TableSpec {
    /// The points, each [pressure drop in Pa, flow].
    #[schemars(transform = bounds(-1e6, 1e6, ""), length(min = 2, max = 200))]
    points: Vec<[f64; 2]>,
    /// What the flows are. The default is "volume".
    flow: Option<Measure>,
    /// How the points are joined. The default is "monotone".
    fit: Option<Fit>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Fit {
    /// A smooth curve that never overshoots. With no negative point, reverse flow mirrors forward flow.
    Monotone,
    /// CONTAM's cubic spline of flow by pressure drop.
    Spline,
    /// CONTAM's cubic spline of pressure drop by flow.
    InverseSpline,
}

impl TableSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let (fit, measure) = (self.fit.unwrap_or(Fit::Monotone), self.flow.unwrap_or(Measure::Volume));
        let mut points = self.points.clone();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        if fit == Fit::Monotone && points[0][0] >= 0.0 {
            points = mirrored(&points)?;
        }
        check_order(&points, fit)?;
        if fit == Fit::InverseSpline {
            points.iter_mut().for_each(|point| point.reverse());
        }
        let cubics =
            if fit == Fit::Monotone { monotone_spline(&points) } else { straight_ended_spline(&points) };
        let table = Table::new(&points, cubics, measure)?;
        Ok(match fit {
            Fit::Monotone => Element::with_flow(table),
            Fit::Spline => Element::with_flow(ContamTable(table)),
            Fit::InverseSpline => Element::with_loss(ContamTable(table)),
        })
    }
}

/// The points with the origin and their own mirror images.
fn mirrored(points: &[[f64; 2]]) -> Result<Vec<[f64; 2]>, Mistake> {
    if points.iter().any(|&[drop, flow]| flow < 0.0 || (drop == 0.0 && flow != 0.0)) {
        let message = "air flows at no pressure drop, or against it; write each point as [Pa, flow], and add \
                       points at negative drops if that is meant";
        return Err(Mistake::at("points", message));
    }
    let forward = points.iter().copied().filter(|point| point[0] > 0.0);
    Ok(forward.clone().rev().map(|[drop, flow]| [-drop, -flow]).chain([[0.0; 2]]).chain(forward).collect())
}

fn check_order(points: &[[f64; 2]], fit: Fit) -> Result<(), Mistake> {
    const APART: f64 = 1e-12;
    let least_gain = if fit == Fit::InverseSpline { APART } else { 0.0 };
    // From the top, so that a message names a point that was given and not its mirror image.
    for pair in points.windows(2).rev() {
        let (from, to) = (figure(pair[0][0]), figure(pair[1][0]));
        if pair[1][0] - pair[0][0] < APART {
            return Err(Mistake::at(
                "points",
                format!("two points have the pressure drop {to} Pa; remove one"),
            ));
        }
        if pair[1][1] - pair[0][1] < least_gain {
            let message =
                format!("the flow must grow with the pressure drop, but does not from {from} to {to} Pa");
            return Err(Mistake::at("points", message));
        }
    }
    if points[points.len() - 1][1] - points[0][1] < APART {
        return Err(Mistake::at("points", "the flow never changes; use a \"fixed_flow\" for that"));
    }
    Ok(())
}

/// A rising curve y(x): flow by drop, or for an inverse spline drop by flow.
#[derive(Debug)]
struct Table {
    knots: Vec<f64>,
    /// The line before the first knot, then the curve after each knot, in the distance from that knot.
    cubics: Vec<Cubic>,
    least_slope: f64,
    measure: Measure,
}

impl Table {
    fn new(points: &[[f64; 2]], inner: Vec<Cubic>, measure: Measure) -> Result<Self, Mistake> {
        let last = points.len() - 1;
        let chord =
            |from: usize, to: usize| (points[to][1] - points[from][1]) / (points[to][0] - points[from][0]);
        let least_slope = LEAST_SLOPE * chord(0, last);
        for (cubic, pair) in inner.iter().zip(points.windows(2)) {
            if Cubic(cubic.0.map(|term| -term)).greatest_slope(0.0, pair[1][0] - pair[0][0])
                > 0.5 * least_slope
            {
                let message = "the spline through these points turns back; add points where the curve bends, \
                               or use the fit \"monotone\"";
                return Err(Mistake::at("points", message));
            }
        }
        let mut cubics = vec![Cubic([points[0][1], chord(0, 1), 0.0, 0.0])];
        cubics.extend(inner);
        cubics.push(Cubic([points[last][1], chord(last - 1, last), 0.0, 0.0]));
        Ok(Self { knots: points.iter().map(|point| point[0]).collect(), cubics, least_slope, measure })
    }

    fn at(&self, x: f64) -> (f64, f64) {
        let piece = self.knots.partition_point(|&knot| knot <= x);
        let (cubic, along) = (self.cubics[piece], x - self.knots[piece.saturating_sub(1)]);
        (cubic.value(along) + self.least_slope * x, cubic.slope(along) + self.least_slope)
    }
}

impl FlowLaw for Table {
    fn flow(&self, drop: f64, state: &ElementState) -> Flow {
        let (flow, slope) = self.at(drop);
        let mass = self.measure.mass_of_unit(state.upwind(flow));
        Flow::one_way(mass * flow, mass * slope)
    }
}

/// CONTAM measures a volume at the side of higher pressure, even if the air comes from the other. A curve that
/// misses the origin would then jump at a drop of 0, so that is bridged on the side of positive drops.
#[derive(Debug)]
struct ContamTable(Table);

/// `forward`, held between a gentle and a steep multiple of the way that `reverse` has risen from `joint`.
/// Each is a value and its slope.
fn bridged(forward: (f64, f64), reverse: (f64, f64), joint: f64) -> (f64, f64) {
    let [floor, ceiling] = [1e-5, 1e5].map(|times| (joint + times * (reverse.0 - joint), times * reverse.1));
    match forward.0 {
        value if value < floor.0 => floor,
        value if value > ceiling.0 => ceiling,
        _ => forward,
    }
}

impl FlowLaw for ContamTable {
    fn flow(&self, drop: f64, state: &ElementState) -> Flow {
        let [from, to] = [state.from, state.to].map(|air| self.0.measure.mass_of_unit(air));
        let (flow, slope) = self.0.at(drop);
        let (forward, reverse) = ((from * flow, from * slope), (to * flow, to * slope));
        let (net, slope) =
            if drop < 0.0 { reverse } else { bridged(forward, reverse, to * self.0.at(0.0).0) };
        Flow::one_way(net, slope)
    }
}

impl LossLaw for ContamTable {
    fn loss(&self, flow: f64, state: &ElementState) -> Loss {
        let [forward, reverse] = [state.from, state.to].map(|air| {
            let mass = self.0.measure.mass_of_unit(air);
            let (drop, slope) = self.0.at(flow / mass);
            (drop, slope / mass)
        });
        let (drop, slope) = if reverse.0 < 0.0 { reverse } else { bridged(forward, reverse, 0.0) };
        Loss { drop, slope }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use crate::physics::elements::testing::{element, mistake, unequal_air};

    #[test]
    fn every_fit_meets_its_points_and_runs_on_straight() {
        let points = [[-20.0, -0.05], [-5.0, -0.02], [0.0, 0.0], [4.0, 0.018], [10.0, 0.035], [30.0, 0.07]];
        for fit in ["monotone", "spline", "inverse_spline"] {
            let table = element(json!({"type": "table", "points": points, "flow": "mass", "fit": fit}));
            for [drop, flow] in points.into_iter().chain([[50.0, 0.105], [-35.0, -0.08]]) {
                assert_relative_eq!(table.flow_at(drop, &unequal_air(1.0)), flow, epsilon = 1e-9);
            }
        }
    }

    #[test]
    fn a_curve_for_one_direction_is_mirrored_and_may_level_off() {
        let table = element(json!({"type": "table", "points": [[10, 0.03], [2, 0.02], [50, 0.03]]}));
        let state = unequal_air(1.0);
        assert_relative_eq!(table.flow_at(-2.0, &state), -0.02 * state.to.density, epsilon = 1e-9);
        assert_relative_eq!(table.flow_at(25.0, &state), 0.03 * state.from.density, epsilon = 1e-9);
        table.assert_sound(1.0);
    }

    #[test]
    fn contams_fits_take_the_density_at_the_higher_pressure_and_do_not_jump() {
        let state = unequal_air(1.0);
        for fit in ["spline", "inverse_spline"] {
            let points = [[-20.0, 0.01], [0.0, 0.03], [10.0, 0.045], [40.0, 0.08]];
            let table = element(json!({"type": "table", "points": points, "fit": fit}));
            assert_relative_eq!(table.flow_at(-20.0, &state), 0.01 * state.to.density, epsilon = 1e-8);
            assert_relative_eq!(table.flow_at(10.0, &state), 0.045 * state.from.density, epsilon = 1e-8);
            assert_relative_eq!(table.flow_at(1e-9, &state), table.flow_at(-1e-9, &state), epsilon = 1e-6);
        }
    }

    #[test]
    fn curves_that_do_not_rise_are_refused() {
        for (points, fit, complaint) in [
            (json!([[1, 2], [3, 1]]), "monotone", "from 1 to 3 Pa"),
            (json!([[1, 2], [1, 3]]), "monotone", "two points"),
            (json!([[0, 2], [1, 3]]), "monotone", "at no pressure drop"),
            (json!([[0, 0], [0, 0]]), "monotone", "never changes"),
            (json!([[0, 0], [1, 5], [9, 5.1], [10, 9]]), "spline", "turns back"),
        ] {
            let message = mistake(json!({"type": "table", "points": points, "fit": fit}));
            assert!(message.contains(complaint), "{message}");
        }
    }
}
