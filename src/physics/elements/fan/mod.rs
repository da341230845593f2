//! The fan: a pressure rise of s² P(Q/s) at the relative speed s, where P is its curve at full speed.

mod curve;

use schemars::JsonSchema;
use serde::Deserialize;

use self::curve::Curve;
use super::Element;
use super::law::{ElementState, Loss, LossLaw, Measure, PowerLaw};
use super::power_law::OpeningLawSpec;
use super::quadratic::quadratic_loss;
use crate::base::spec::{Mistake, VaryingSpec, bounds};

/// Below this relative speed a fan is a passive resistance, unless it says otherwise.
const STOPPED_BELOW: f64 = 0.01;

/// A fan that blows from `from` to `to`. Give its curve as either `coefficients` or `points`.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct FanSpec {
    /// [s0, s1, s2, s3] of the rise s0 + s1 Q + s2 Q² + s3 Q³ in Pa, with Q in m³/s. Those left off are 0.
    #[schemars(transform = bounds(-1e15, 1e15, ""), length(min = 1, max = 4))]
    coefficients: Option<Vec<f64>>,
    /// Points from a catalogue, each [flow in m³/s, rise in Pa].
    #[schemars(transform = bounds(-1e5, 1e5, ""), length(min = 2, max = 200))]
    points: Option<Vec<[f64; 2]>>,
    /// The speed over that of the curve, or the name of a schedule or control. The default is 1.
    #[schemars(transform = bounds(0.0, 3.0, ""))]
    speed: Option<VaryingSpec>,
    /// The density of air for which the curve holds, kg/m³. If it is given, the rise follows the inlet's density.
    #[schemars(transform = bounds(0.1, 5.0, "kg/m³"))]
    density: Option<f64>,
    /// What the curve's flows are. The default is "volume"; "mass" is CONTAM's form, and needs `density`.
    flow: Option<Measure>,
    /// The speed below which the fan is off. The default is 0.01.
    #[schemars(transform = bounds(0.0, 1.0, ""))]
    cut_off: Option<f64>,
    /// The law of the fan when it is off. By default that follows from its curve.
    off: Option<OpeningLawSpec>,
}

impl FanSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let by_mass = self.flow == Some(Measure::Mass);
        let per_volume = match self.density {
            _ if !by_mass => 1.0,
            Some(density) => density,
            None => {
                return Err(Mistake::at("flow", "a curve by mass needs the \"density\" for which it holds"));
            }
        };
        let curve = match (&self.coefficients, &self.points) {
            (Some(given), None) => {
                let terms: Vec<f64> =
                    given.iter().zip(0..).map(|(term, power)| term * per_volume.powi(power)).collect();
                Curve::from_coefficients(&terms).map_err(|why| Mistake::at("coefficients", why))?
            }
            (None, Some(given)) => {
                let points: Vec<[f64; 2]> =
                    given.iter().map(|&[flow, rise]| [flow / per_volume, rise]).collect();
                Curve::through(&points).map_err(|why| Mistake::at("points", why))?
            }
            (given, _) => return Err(Mistake::one_of(["coefficients", "points"], given.is_some())),
        };
        let fan = Fan {
            curve,
            rated_density: self.density,
            by_mass,
            // The fan laws divide by the speed.
            cut_off: self.cut_off.unwrap_or(STOPPED_BELOW).max(1e-6),
            off: self.off.as_ref().map(OpeningLawSpec::law),
        };
        Ok(Element { setting: self.speed.clone(), ..Element::with_loss(fan) })
    }
}

#[derive(Debug)]
struct Fan {
    curve: Curve,
    rated_density: Option<f64>,
    /// Whether reverse flow is measured at the inlet's density too.
    by_mass: bool,
    cut_off: f64,
    off: Option<PowerLaw>,
}

impl Fan {
    /// The inlet's density serves for reverse flow too, or the rise would jump at shut-off.
    fn pressure_factor(&self, state: &ElementState) -> f64 {
        self.rated_density.map_or(1.0, |rated| state.from.density / rated)
    }
}

impl LossLaw for Fan {
    fn loss(&self, flow: f64, state: &ElementState) -> Loss {
        let (speed, factor) = (state.setting, self.pressure_factor(state));
        let density = if self.by_mass { state.from } else { state.upwind(flow) }.density;
        if speed < self.cut_off {
            return match &self.off {
                Some(law) => law.loss(flow, state),
                None => quadratic_loss(0.0, factor * self.curve.resistance / (density * density), flow),
            };
        }
        let (rise, slope) = self.curve.at(flow / (density * speed));
        Loss { drop: -factor * speed * speed * rise, slope: -factor * speed * slope / density }
    }

    fn stall_slope(&self, state: &ElementState) -> f64 {
        if state.setting < self.cut_off {
            return 0.0;
        }
        self.pressure_factor(state) * state.setting * self.curve.stall_slope / state.from.density
    }

    fn duty(&self, state: &ElementState) -> Option<f64> {
        (state.setting >= self.cut_off).then_some(self.curve.duty * state.setting * state.from.density)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::{Value, json};

    use super::*;
    use crate::physics::elements::testing::{element, unequal_air};

    fn fan(key: &str, curve: Value) -> Element {
        element(json!({"type": "fan", key: curve}))
    }

    /// Pa, at a flow of standard air in m³/s.
    fn rise(fan: &Element, flow: f64) -> f64 {
        -fan.loss(flow * 1.2041, &ElementState::standard(1.0)).drop
    }

    /// The fan of Walton's AIRNET cases, at ContamX's operating point for FN1.
    #[test]
    fn a_falling_cubic_holds_for_every_flow() {
        let by_mass = [764.429, -18.2932, 19.4639, -7.63948];
        let by_volume: Vec<f64> = (0..4).map(|power| by_mass[power] * 1.204_f64.powi(power as i32)).collect();
        let fan = element(json!({"type": "fan", "coefficients": by_volume, "density": 1.204}));
        assert_relative_eq!(rise(&fan, 3.15774 / 1.2041), 660.29, max_relative = 3e-5);
        for flow in [-3.0_f64, 9.0] {
            let cubic: f64 = (0..4).map(|power| by_mass[power] * flow.powi(power as i32)).sum();
            assert_relative_eq!(rise(&fan, flow / 1.204), cubic * 1.2041 / 1.204, max_relative = 1e-12);
        }
        assert_eq!(fan.stall_slope(&unequal_air(1.0)), 0.0);
    }

    #[test]
    fn contams_fan_keeps_its_cubic_and_has_its_own_law_when_off() {
        let terms = [300.0, -200.0, -150.0, -80.0];
        let fan = element(json!({
            "type": "fan", "coefficients": terms, "flow": "mass", "density": 1.2, "cut_off": 0.2,
            "off": {"c": 0.1, "n": 0.5}
        }));
        let state = unequal_air(0.5);
        let ratio = state.from.density / 1.2;
        for flow in [-0.4_f64, 0.5, 3.0] {
            let cubic: f64 = terms.iter().zip(0..).map(|(term, power)| term * flow.powi(power)).sum();
            assert_relative_eq!(
                fan.loss(0.5 * ratio * flow, &state).drop,
                -0.25 * ratio * cubic,
                epsilon = 1e-9
            );
        }
        let off = fan.flow_at(4.0, &unequal_air(0.19));
        assert_relative_eq!(off, 0.2 * state.from.density.sqrt(), max_relative = 1e-10);
        fan.assert_sound(1.0);
    }

    #[test]
    fn speed_and_density_follow_the_fan_laws() {
        let state = unequal_air(0.5);
        let drop = |fan: Element| fan.loss(0.5 * state.from.density, &state).drop;
        assert_relative_eq!(drop(fan("coefficients", json!([400, 0, -100]))), -75.0, max_relative = 1e-12);
        let rated = element(json!({"type": "fan", "coefficients": [400, 0, -100], "density": 1.2}));
        assert_relative_eq!(drop(rated), -75.0 * state.from.density / 1.2, max_relative = 1e-12);
    }

    #[test]
    fn a_stopped_fan_is_the_resistance_that_the_fan_laws_tend_to() {
        let stopped =
            fan("coefficients", json!([400, 0, -100])).loss(-2.0 * 1.2041, &ElementState::standard(0.0));
        assert_relative_eq!(stopped.drop, -400.0, max_relative = 1e-9);
    }

    #[test]
    fn points_of_a_polynomial_give_it_back() {
        let cubic = |flow: f64| 500.0 - 40.0 * flow - 20.0 * flow.powi(2) - 5.0 * flow.powi(3);
        let parabola = |flow: f64| 500.0 - 50.0 * flow.powi(2);
        let line = |flow: f64| 500.0 - 100.0 * flow;
        let curves = [
            (cubic as fn(f64) -> f64, &[3.0, 0.0, 0.7, 1.0, 2.2][..]),
            (cubic, &[0.0, 1.0, 1.5, 3.0]),
            (parabola, &[0.0, 1.0, 3.0]),
            (line, &[0.0, 3.0]),
        ];
        for (curve, flows) in curves {
            let fan = fan("points", flows.iter().map(|&flow| json!([flow, curve(flow)])).collect());
            for flow in [0.0, 0.3, 1.0, 1.9, 2.8] {
                assert_relative_eq!(rise(&fan, flow), curve(flow), max_relative = 1e-10);
            }
        }
    }

    #[test]
    fn the_curve_meets_its_points_and_never_overshoots_them() {
        let points = [[0.0, 300.0], [0.2, 260.0], [0.5, 310.0], [0.6, 309.0], [0.65, 120.0], [1.4, 100.0]];
        let fan = fan("points", json!(points));
        for pair in points.windows(2) {
            let ([from, first], [to, second]) = (pair[0], pair[1]);
            assert_relative_eq!(rise(&fan, from), first, max_relative = 1e-12);
            let rises: Vec<f64> =
                (0..=50).map(|step| rise(&fan, from + (to - from) * f64::from(step) / 50.0)).collect();
            assert!(rises.windows(2).all(|pair| (pair[1] - pair[0]) * (second - first) >= 0.0));
        }
        assert!(fan.stall_slope(&ElementState::standard(1.0)) > 50.0 / 0.3 / 1.2041);
    }

    #[test]
    fn every_curve_is_sound_and_its_loss_grows_both_ways() {
        for (key, curve) in [
            ("coefficients", json!([400, 0, -100])),
            ("coefficients", json!([400, -100])),
            ("coefficients", json!([400, 0, 0, -50])),
            ("coefficients", json!([300, 200, -150])),
            ("coefficients", json!([300, -200, 250, -80])),
            ("coefficients", json!([300, -20, -150, 30])),
            ("coefficients", json!([300, -200, 50])),
            ("coefficients", json!([300, 50, -100, 30])),
            ("points", json!([[0.3, 250], [0.5, 200], [0.7, 90]])),
            ("points", json!([[0.3, 200], [0.5, 250], [0.7, 90], [0.8, -20]])),
            ("points", json!([[0, 100], [1, 100]])),
        ] {
            let fan = fan(key, curve.clone());
            for speed in [0.0, 0.009, 0.01, 0.4, 1.0] {
                fan.assert_sound(speed);
            }
            assert!(rise(&fan, -1e3) > 1e4 && rise(&fan, 1e3) < -1e4, "{curve}");
        }
    }

    #[test]
    fn a_constant_pressure_is_flat_and_says_so() {
        let fan = fan("coefficients", json!([50]));
        assert_eq!([-5.0, 0.0, 500.0].map(|flow| rise(&fan, flow)), [50.0; 3]);
        fan.assert_sound(1.0);
        fan.assert_sound(0.0);
    }

    #[test]
    fn any_curve_that_is_accepted_rises_once_its_stall_slope_is_added() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut accepted = 0;
        for case in 0..2000 {
            let (flow, rise) = (10_f64.powf(6.0 * random.f64() - 4.0), 10_f64.powf(4.0 * random.f64()));
            let curve = if case % 2 == 0 {
                let mut term = |power| rise * f64::from(random.i8(-3..=3)) * random.f64() / flow.powi(power);
                Curve::from_coefficients(&[rise, term(1), term(2), term(3)])
            } else {
                let points = (0..random.usize(2..8)).map(|_| [flow * random.f64(), rise * random.f64()]);
                Curve::through(&points.collect::<Vec<_>>())
            };
            let Ok(curve) = curve else { continue };
            accepted += 1;
            let steadied = |step: i32| {
                let flow = curve.duty * f64::from(step) / 50.0;
                curve.stall_slope * flow - curve.at(flow).0
            };
            assert!((-200..200).all(|step| steadied(step + 1) > steadied(step)), "{curve:?}");
        }
        assert!(accepted > 1000);
    }
}
