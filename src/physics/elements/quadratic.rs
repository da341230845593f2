//! The quadratic law: Δp = a Q + b Q².

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{ElementState, LINEAR_BELOW, Loss, LossLaw, Measure};
use crate::base::air::Air;
use crate::base::spec::{Mistake, bounds};

/// A filter or a crack with a viscous and an inertial loss: Δp = a Q + b Q².
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct QuadraticSpec {
    /// The viscous coefficient, Pa per unit of flow.
    #[schemars(transform = bounds(0.0, 1e12, ""))]
    a: f64,
    /// The inertial coefficient, Pa per unit of flow squared.
    #[schemars(transform = bounds(0.0, 1e20, ""))]
    b: f64,
    /// What Q stands for. The default is "volume".
    flow: Option<Measure>,
    /// Whether a and b hold for standard air, and are corrected for other air. The default is false.
    standardised: Option<bool>,
}

impl QuadraticSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        if self.a.max(self.b) < 1e-10 {
            return Err(Mistake::at(
                "b",
                "the element has no resistance; make \"a\" or \"b\" at least 1e-10",
            ));
        }
        Ok(Element::with_loss(*self))
    }
}

impl LossLaw for QuadraticSpec {
    fn loss(&self, flow: f64, state: &ElementState) -> Loss {
        let (air, standard) = (state.upwind(flow), Air::STANDARD);
        let (mut a, mut b) = (self.a, self.b);
        if self.standardised == Some(true) {
            a *= air.viscosity / standard.viscosity * standard.density / air.density;
            b *= standard.density / air.density;
        }
        let mass = self.flow.unwrap_or(Measure::Volume).mass_of_unit(air);
        quadratic_loss(a / mass, b / (mass * mass), flow)
    }
}

/// Δp = linear m + square m|m|, with its chord in its place below [`LINEAR_BELOW`].
pub(super) fn quadratic_loss(linear: f64, square: f64, flow: f64) -> Loss {
    let resistance = linear + square * flow.abs();
    if resistance * flow.abs() > LINEAR_BELOW {
        return Loss { drop: resistance * flow, slope: resistance + square * flow.abs() };
    }
    let chord = 0.5 * (linear + (linear * linear + 4.0 * square * LINEAR_BELOW).sqrt());
    Loss { drop: chord * flow, slope: chord }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use super::*;
    use crate::physics::elements::testing::{element, unequal_air};

    /// The three elements in series of Walton's AIRNET case QF1, added up.
    #[test]
    fn mass_flows_match_the_closed_form() {
        let law = element(json!({"type": "quadratic", "a": 1.551212, "b": 224.0443, "flow": "mass"}));
        assert_relative_eq!(law.flow_at(0.01, &unequal_air(1.0)), 0.00406268, max_relative = 1e-5);
        assert_relative_eq!(law.flow_at(-9.0, &unequal_air(1.0)), -0.196994, max_relative = 1e-5);
    }

    /// ContamX 3.4.1.7 with its temperature adjustment, for air at −10 °C.
    #[test]
    fn a_standardised_law_matches_contamx() {
        let law =
            element(json!({"type": "quadratic", "a": 30, "b": 4000, "flow": "mass", "standardised": true}));
        let state =
            ElementState { from: Air { density: 1.34137, viscosity: 1.66839e-5 }, ..unequal_air(1.0) };
        assert_relative_eq!(law.flow_at(0.7, &state), 0.0109364, max_relative = 1e-5);
    }

    #[test]
    fn volume_flow_is_the_default_and_either_term_may_be_absent() {
        let state = unequal_air(1.0);
        for (a, b) in [(3.0, 40.0), (0.0, 40.0), (3.0, 0.0)] {
            let law = element(json!({"type": "quadratic", "a": a, "b": b}));
            let drop = law.loss(0.5 * state.from.density, &state).drop;
            assert_relative_eq!(drop, a / 2.0 + b / 4.0, max_relative = 1e-12);
            law.assert_sound(1.0);
        }
    }
}
