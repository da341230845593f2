//! The orifice: F = Cd A √(2 ρ Δp).

use std::f64::consts::SQRT_2;

use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{Law, PowerLaw};
use super::{Element, SHARP_EDGE};
use crate::base::spec::{Mistake, area, discharge_coefficient};

/// An opening with flow one way at a time: F = cd A √(2 ρ Δp).
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct OrificeSpec {
    /// The free area, m².
    #[schemars(transform = area())]
    area: f64,
    /// The discharge coefficient. The default is 0.6, for a sharp edge.
    #[schemars(transform = discharge_coefficient())]
    cd: Option<f64>,
}

impl OrificeSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        Ok(Element::new(Law::Power(law(self.area, self.cd))))
    }
}

pub(super) fn law(area: f64, cd: Option<f64>) -> PowerLaw {
    PowerLaw::new(cd.unwrap_or(SHARP_EDGE) * area * SQRT_2, 0.5, 0.5)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::physics::elements::testing::element;

    #[test]
    fn flows_match_contam() {
        let orifice = element(json!({"type": "orifice", "area": 0.01}));
        orifice.assert_contam_flows([0.00931, 0.0208, 0.0294, 0.0466, 0.0589, 0.0658]);
        orifice.assert_sound(1.0);
    }
}
