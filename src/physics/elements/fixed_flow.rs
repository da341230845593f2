//! A flow that no pressure changes.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{FixedFlow, Law};
use crate::base::spec::{Mistake, bounds};

/// A flow that no pressure changes: either `volume_flow` or `mass_flow`. The link's `opening` scales it.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct FixedFlowSpec {
    /// m³/s, at the density of the air that enters. A negative flow runs backwards.
    #[schemars(transform = bounds(-1e4, 1e4, "m³/s"))]
    volume_flow: Option<f64>,
    /// kg/s. A negative flow runs backwards.
    #[schemars(transform = bounds(-1e4, 1e4, "kg/s"))]
    mass_flow: Option<f64>,
}

impl FixedFlowSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let flow = match (self.volume_flow, self.mass_flow) {
            (Some(flow), None) => FixedFlow::Volume(flow),
            (None, Some(flow)) => FixedFlow::Mass(flow),
            (given, _) => return Err(Mistake::one_of(["volume_flow", "mass_flow"], given.is_some())),
        };
        Ok(Element::new(Law::Fixed(flow)))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::physics::elements::testing::element;

    #[test]
    fn only_a_volume_flow_takes_the_upwind_density() {
        for (key, given, mass_flow) in
            [("volume_flow", 2, 2.5), ("volume_flow", -2, -2.25), ("mass_flow", 2, 2.0)]
        {
            let Law::Fixed(flow) = element(json!({"type": "fixed_flow", key: given})).law else { panic!() };
            assert_eq!(flow.mass_flow(1.25, 1.125), mass_flow);
        }
    }
}
