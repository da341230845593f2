//! The duct: Δp = (f L/D + ζ) ½ ρ v², with Darcy's friction factor f given or found from roughness.

use std::f64::consts::LOG10_E;

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{ElementState, Loss, LossLaw};
use super::quadratic::quadratic_loss;
use super::section::Section;
use crate::base::spec::{Mistake, area, bounds, diameter, side};

/// The Reynolds numbers between which f runs straight from 64/Re to Colebrook's value.
const LAMINAR_UP_TO: f64 = 2300.0;
const TURBULENT_FROM: f64 = 3500.0;

/// A duct with its fittings. Give its section, and either `friction_factor` or `roughness`.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct DuctSpec {
    /// The length, m.
    #[schemars(transform = bounds(1e-3, 1e5, "m"))]
    length: f64,
    /// The inner diameter, m. Beside `area`, it is the hydraulic diameter.
    #[schemars(transform = diameter())]
    diameter: Option<f64>,
    /// The area of the section, m².
    #[schemars(transform = area())]
    area: Option<f64>,
    /// One side of a rectangular section, m.
    #[schemars(transform = side())]
    width: Option<f64>,
    /// Its other side, m.
    #[schemars(transform = side())]
    height: Option<f64>,
    /// Darcy's friction factor, held at every flow. About 0.02 is usual.
    #[schemars(transform = bounds(1e-6, 10.0, ""))]
    friction_factor: Option<f64>,
    /// The wall's roughness, m. Galvanised steel has about 0.00015.
    #[schemars(transform = bounds(0.0, 0.05, "m"))]
    roughness: Option<f64>,
    /// The sum of the fittings' loss coefficients, on the duct's velocity. The default is 0.
    #[schemars(transform = bounds(0.0, 1e8, ""))]
    loss_coefficient: Option<f64>,
    /// The form of Colebrook's equation. The default is "airnet".
    colebrook: Option<Colebrook>,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Colebrook {
    /// 1/√f = 1.14 − 2 log₁₀(ε/D + 9.3/(Re √f)), as in Walton's AIRNET.
    Airnet,
    /// 1/√f = −2 log₁₀(ε/(3.7 D) + 2.51/(Re √f)), as in CONTAM.
    Standard,
}

impl DuctSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let section = match (self.diameter, self.area, self.width, self.height) {
            (Some(diameter), Some(area), None, None) => Section { area, diameter },
            (diameter, area, None, None) if diameter.or(area).is_some() => {
                Section::from_either(diameter, area)?
            }
            (None, None, Some(width), Some(height)) => Section::rectangle(width, height),
            _ => return Err(Mistake::at("diameter", r#"give either "diameter", or "width" and "height""#)),
        };
        let friction = match (self.friction_factor, self.roughness) {
            (Some(factor), None) => Friction::Fixed(factor),
            (None, Some(roughness)) => {
                Friction::wall(roughness, section.diameter, self.colebrook.unwrap_or(Colebrook::Airnet))?
            }
            (given, _) => return Err(Mistake::one_of(["friction_factor", "roughness"], given.is_some())),
        };
        let duct = Duct::new(section, self.length, self.loss_coefficient.unwrap_or(0.0), friction);
        Ok(Element { inertance: self.length / section.area, ..Element::with_loss(duct) })
    }
}

#[derive(Debug)]
pub(super) struct Duct {
    diameter: f64,
    area: f64,
    /// L/D
    slenderness: f64,
    /// ζ, the sum of the fittings' loss coefficients.
    fittings: f64,
    friction: Friction,
}

impl Duct {
    pub fn new(Section { area, diameter }: Section, length: f64, fittings: f64, friction: Friction) -> Self {
        Self { diameter, area, slenderness: length / diameter, fittings, friction }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Friction {
    Fixed(f64),
    Wall {
        relative_roughness: f64,
        form: Colebrook,
        /// f at [`TURBULENT_FROM`].
        at_onset: f64,
    },
}

impl Friction {
    pub fn wall(roughness: f64, diameter: f64, form: Colebrook) -> Result<Self, Mistake> {
        if roughness > diameter / 4.0 {
            let message = "\"roughness\" is over a quarter of the diameter; give it in m, not mm";
            return Err(Mistake::at("roughness", message));
        }
        let relative_roughness = roughness / diameter;
        Ok(Self::Wall {
            relative_roughness,
            form,
            at_onset: colebrook(form, relative_roughness, TURBULENT_FROM).0,
        })
    }
}

impl LossLaw for Duct {
    fn loss(&self, flow: f64, state: &ElementState) -> Loss {
        let air = state.upwind(flow);
        // ½ ρ v² for a flow of 1 kg/s.
        let head = 0.5 / (air.density * self.area * self.area);
        let (relative_roughness, form, at_onset) = match self.friction {
            Friction::Wall { relative_roughness, form, at_onset } => (relative_roughness, form, at_onset),
            Friction::Fixed(factor) => {
                return quadratic_loss(0.0, (factor * self.slenderness + self.fittings) * head, flow);
            }
        };
        let reynolds_per_flow = self.diameter / (self.area * air.viscosity);
        let reynolds = reynolds_per_flow * flow.abs();
        if reynolds <= LAMINAR_UP_TO {
            let viscous = 64.0 / reynolds_per_flow * self.slenderness * head;
            let inertial = self.fittings * head * flow.abs();
            return Loss { drop: (viscous + inertial) * flow, slope: viscous + 2.0 * inertial };
        }
        let (factor, log_slope) = if reynolds < TURBULENT_FROM {
            let gradient = (at_onset - 64.0 / LAMINAR_UP_TO) / (TURBULENT_FROM - LAMINAR_UP_TO);
            (at_onset + gradient * (reynolds - TURBULENT_FROM), gradient * reynolds)
        } else {
            colebrook(form, relative_roughness, reynolds)
        };
        let velocity_heads = factor * self.slenderness + self.fittings;
        Loss {
            drop: velocity_heads * head * flow.abs() * flow,
            slope: (2.0 * velocity_heads + log_slope * self.slenderness) * head * flow.abs(),
        }
    }
}

/// Solves Colebrook's equation for the friction factor f, and also returns Re df/dRe.
fn colebrook(form: Colebrook, relative_roughness: f64, reynolds: f64) -> (f64, f64) {
    let (constant, viscous) = match form {
        Colebrook::Airnet => (1.14, 9.3 / reynolds),
        Colebrook::Standard => (2.0 * 3.7_f64.log10(), 3.7 * 2.51 / reynolds),
    };
    let feedback = |root: f64| 2.0 * LOG10_E * viscous / (relative_roughness + viscous * root);
    // Newton's method on 1/√f. The equation is concave and nearly straight, so three steps are usual,
    // and a test shows that the cap is enough for every roughness and Reynolds number.
    let mut root = 7.0;
    for _ in 0..10 {
        let residual = root - constant + 2.0 * LOG10_E * (relative_roughness + viscous * root).ln();
        let step = residual / (1.0 + feedback(root));
        root -= step;
        if step.abs() < 1e-7 {
            break;
        }
    }
    let factor = 1.0 / (root * root);
    (factor, -2.0 * factor * feedback(root) / (1.0 + feedback(root)))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use approx::assert_relative_eq;
    use serde_json::json;

    use super::*;
    use crate::base::air::Air;
    use crate::physics::elements::testing::element;

    /// Walton's AIRNET case DW1, in its own air.
    #[test]
    fn turbulent_flow_matches_colebrook() {
        let duct = element(json!({"type": "duct", "length": 10, "diameter": 0.25, "roughness": 0.00015}));
        let from = Air { density: 1.204097, viscosity: 1.81088e-5 };
        let flow = duct.flow_at(9.0, &ElementState { from, ..ElementState::standard(1.0) });
        assert_relative_eq!(flow, 0.24495, max_relative = 3e-5);
        assert_relative_eq!(duct.inertance, 10.0 / (PI * 0.125 * 0.125), max_relative = 1e-12);
    }

    #[test]
    fn colebrooks_equation_is_met_at_every_roughness_and_reynolds_number() {
        for roughness in [0.0, 1e-9, 1e-6, 1e-4, 1e-2, 0.1, 0.25] {
            for reynolds in (0..200).map(|doublings| TURBULENT_FROM * 2_f64.powi(doublings)) {
                let [airnet, standard] = [Colebrook::Airnet, Colebrook::Standard]
                    .map(|form| colebrook(form, roughness, reynolds).0.powf(-0.5));
                let expected = 1.14 - 2.0 * (roughness + 9.3 * airnet / reynolds).log10();
                assert_relative_eq!(airnet, expected, max_relative = 1e-12);
                let expected = -2.0 * (roughness / 3.7 + 2.51 * standard / reynolds).log10();
                assert_relative_eq!(standard, expected, max_relative = 1e-12);
            }
        }
    }

    #[test]
    fn laminar_flow_matches_poiseuille() {
        let duct = element(json!({"type": "duct", "length": 2, "diameter": 0.01, "roughness": 0}));
        let Air { density, viscosity } = Air::STANDARD;
        let expected = density * PI * 0.01_f64.powi(4) * 3.0 / (128.0 * viscosity * 2.0);
        assert_relative_eq!(duct.flow_at(3.0, &ElementState::standard(1.0)), expected, max_relative = 1e-10);
    }

    #[test]
    fn a_given_friction_factor_adds_to_the_fittings() {
        let duct = element(json!({
            "type": "duct", "length": 10, "diameter": 0.2, "friction_factor": 0.02, "loss_coefficient": 1.5
        }));
        let drop = duct.loss(1.2041 * PI * 0.01 * 4.0, &ElementState::standard(1.0)).drop;
        assert_relative_eq!(drop, 2.5 * 0.5 * 1.2041 * 16.0, max_relative = 1e-12);
        duct.assert_sound(1.0);
    }

    #[test]
    fn the_law_is_sound_in_every_regime() {
        for (diameter, roughness, fittings) in [(0.25, 1.5e-4, 0.0), (0.001, 0.0, 0.0), (0.2, 0.05, 3.0)] {
            element(json!({
                "type": "duct", "length": 5, "diameter": diameter, "roughness": roughness, "loss_coefficient": fittings
            }))
            .assert_sound(1.0);
        }
    }
}
