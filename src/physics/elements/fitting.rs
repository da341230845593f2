//! A local loss in a duct system: Δp = ζ ½ ρ v².

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{Law, PowerLaw};
use super::section::Section;
use crate::base::spec::{Mistake, area, bounds, diameter};

/// Below this Reynolds number, on the root of its area, CONTAM's terminal is laminar.
const LAMINAR_UP_TO: f64 = 30.0;

/// A bend, a tee's branch or another local loss. Give the duct's `diameter` or `area`.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct FittingSpec {
    /// The diameter of the duct, m.
    #[schemars(transform = diameter())]
    diameter: Option<f64>,
    /// The area of the duct, m².
    #[schemars(transform = area())]
    area: Option<f64>,
    /// The loss in velocity pressures of the duct.
    #[schemars(transform = bounds(1e-6, 1e12, ""))]
    loss_coefficient: f64,
}

impl FittingSpec {
    /// The law is linear only where the solver needs it, unless a Reynolds number is given for that.
    fn element(&self, laminar_up_to: Option<f64>) -> Result<Element, Mistake> {
        let area = Section::from_either(self.diameter, self.area)?.area;
        let mut law = PowerLaw::new(area * (2.0 / self.loss_coefficient).sqrt(), 0.5, 0.5);
        if let Some(reynolds) = laminar_up_to {
            law.laminar = law.coefficient.powi(2) / (reynolds * area.sqrt());
        }
        Ok(Element::new(Law::Power(law)))
    }

    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        self.element(None)
    }
}

/// A grille or diffuser at the end of a duct. Give the duct's `diameter` or `area`.
#[derive(Deserialize, JsonSchema)]
pub(crate) struct TerminalSpec(FittingSpec);

impl TerminalSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        self.0.element(Some(LAMINAR_UP_TO))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use crate::physics::elements::law::ElementState;
    use crate::physics::elements::testing::element;

    #[test]
    fn the_loss_is_in_velocity_pressures_and_a_terminal_turns_laminar() {
        let drop = |kind: &str, flow: f64| {
            let law = element(json!({"type": kind, "area": 0.04, "loss_coefficient": 2.5}));
            law.loss(flow, &ElementState::standard(1.0)).drop
        };
        let square = |flow: f64| 2.5 * flow * flow / (2.0 * 1.2041 * 0.04 * 0.04);
        assert_relative_eq!(drop("fitting", 0.2), square(0.2), max_relative = 1e-12);
        assert_relative_eq!(drop("terminal", 0.2), square(0.2), max_relative = 1e-12);
        let onset = 30.0 * 1.81625e-5 * 0.2;
        assert_relative_eq!(drop("terminal", onset / 4.0), square(onset) / 4.0, max_relative = 1e-12);
    }
}
