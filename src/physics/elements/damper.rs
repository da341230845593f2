//! The damper of Tuomaala (1993): Δp = ζ ½ ρ v², with ζ = 2000 × 10^(exp(−δ/4) − 0.0436 δ) at δ degrees open.

use std::f64::consts::LN_10;

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{ElementState, Loss, LossLaw};
use super::quadratic::quadratic_loss;
use super::section::Section;
use crate::base::spec::{Mistake, VaryingSpec, bounds, diameter};

/// A blade damper in a round duct. It leaks when closed; the link's `opening` shuts it tight.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct DamperSpec {
    /// The duct's diameter, m.
    #[schemars(transform = diameter())]
    diameter: f64,
    /// Degrees from 0 (closed) to 90 (fully open), or the name of a schedule or control.
    #[schemars(transform = bounds(0.0, 90.0, "°"))]
    angle: VaryingSpec,
}

impl DamperSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let damper = Damper { area: Section::round(self.diameter).area };
        Ok(Element { setting: Some(self.angle.clone()), ..Element::with_loss(damper) })
    }
}

#[derive(Debug)]
struct Damper {
    /// m²
    area: f64,
}

impl LossLaw for Damper {
    fn loss(&self, flow: f64, state: &ElementState) -> Loss {
        let angle = state.setting.clamp(0.0, 90.0);
        let velocity_heads = 2000.0 * (LN_10 * ((-angle / 4.0).exp() - 0.0436 * angle)).exp();
        quadratic_loss(0.0, velocity_heads / (2.0 * state.upwind(flow).density * self.area * self.area), flow)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use super::*;
    use crate::physics::elements::testing::element;

    #[test]
    fn loss_coefficients_follow_the_paper() {
        let damper = element(json!({"type": "damper", "diameter": 0.2, "angle": 90}));
        let flow_at_2_m_s = 1.2041 * 0.0314159 * 2.0;
        for (angle, velocity_heads) in [(0.0, 20000.0), (45.0, 21.83), (90.0, 0.2382)] {
            let drop = damper.loss(flow_at_2_m_s, &ElementState::standard(angle)).drop;
            assert_relative_eq!(drop, velocity_heads * 0.5 * 1.2041 * 4.0, max_relative = 3e-4);
            damper.assert_sound(angle);
        }
    }
}
