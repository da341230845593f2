//! The effective leakage area L: F = Cd L √(2 ρ Δp_ref) (Δp/Δp_ref)ⁿ.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{Law, PowerLaw};
use crate::base::spec::{Mistake, area, bounds, discharge_coefficient, flow_exponent};

/// A leak, given as the orifice that passes the same flow at a reference pressure.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct LeakageAreaSpec {
    /// The effective leakage area, m².
    #[schemars(transform = area())]
    area: f64,
    /// The pressure difference that the area refers to, Pa. The default is 4.
    #[schemars(transform = bounds(0.01, 1e4, "Pa"))]
    reference_pressure: Option<f64>,
    /// The discharge coefficient that the area refers to. The default is 1.
    #[schemars(transform = discharge_coefficient())]
    cd: Option<f64>,
    /// The flow exponent. The default is 0.65.
    #[schemars(transform = flow_exponent())]
    n: Option<f64>,
}

impl LeakageAreaSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let (reference, exponent) = (self.reference_pressure.unwrap_or(4.0), self.n.unwrap_or(0.65));
        let coefficient =
            self.cd.unwrap_or(1.0) * self.area * (2.0 * reference).sqrt() / reference.powf(exponent);
        Ok(Element::new(Law::Power(PowerLaw::new(coefficient, exponent, 0.5))))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use crate::physics::elements::law::ElementState;
    use crate::physics::elements::testing::element;

    #[test]
    fn flows_match_contam() {
        let leak =
            element(json!({"type": "leakage_area", "area": 0.01, "reference_pressure": 10, "cd": 0.6}));
        leak.assert_contam_flows([0.00659, 0.0188, 0.0294, 0.0534, 0.0725, 0.0838]);
        leak.assert_sound(1.0);
    }

    #[test]
    fn by_default_it_is_an_ideal_nozzle_at_4_pa() {
        let leak = element(json!({"type": "leakage_area", "area": 0.01}));
        let nozzle = 0.01 * (2.0_f64 * 1.2041 * 4.0).sqrt();
        assert_relative_eq!(leak.flow_at(4.0, &ElementState::standard(1.0)), nozzle, max_relative = 1e-10);
    }
}
