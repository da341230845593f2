//! One storey of a stairwell, as an orifice: CONTAM's fit to Achakji and Tamura (1988).

use schemars::JsonSchema;
use serde::Deserialize;

use super::law::Law;
use super::{Element, orifice};
use crate::base::spec::{Mistake, area, bounds};

/// The resistance of one storey of a stairwell.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct StairSpec {
    /// The plan area of the stairwell, m².
    #[schemars(transform = area())]
    area: f64,
    /// The height of the storey, m.
    #[schemars(transform = bounds(1.0, 10.0, "m"))]
    height: f64,
    /// People on the stair for each m². The default is 0.
    #[schemars(transform = bounds(0.0, 4.0, "per m²"))]
    people: Option<f64>,
    /// Whether air can pass between the treads. The default is "closed".
    treads: Option<Treads>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Treads {
    Closed,
    Open,
}

impl StairSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let (per_metre, blockage) = match self.treads.unwrap_or(Treads::Closed) {
            Treads::Closed => (0.083, 0.24),
            Treads::Open => (0.089, 0.14),
        };
        let clear = 1.0 - blockage * self.people.unwrap_or(0.0).sqrt();
        Ok(Element::new(Law::Power(orifice::law(per_metre * self.height * self.area * clear, None))))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use crate::physics::elements::law::ElementState;
    use crate::physics::elements::testing::element;

    /// ContamW stores the coefficient 4.38745 for this stair.
    #[test]
    fn an_empty_stair_matches_contam() {
        let stair = element(json!({"type": "stair", "area": 20.4387, "height": 3.048}));
        let flow = stair.flow_at(1.0, &ElementState::standard(1.0));
        assert_relative_eq!(flow, 4.38745 * 1.2041_f64.sqrt(), max_relative = 1e-5);
    }
}
