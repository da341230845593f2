//! The backdraft damper: one power law for each direction.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{ElementState, Flow, FlowLaw, PowerLaw};
use super::power_law::{Basis, flow_coefficient, laminar_coefficient, power_law};
use crate::base::spec::{Mistake, flow_exponent};

/// A flap or a one-way valve, with a flow of c Δpⁿ that differs between the directions.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct BackdraftDamperSpec {
    /// The law from `from` to `to`, as {"c": …, "n": …}.
    forward: DirectionSpec,
    /// The law of the leak the other way, as {"c": …, "n": …}.
    reverse: DirectionSpec,
    /// What the laws give. The default is "volume".
    flow: Option<Basis>,
    /// Limits the flow either way to laminar (ρ/μ) Δp, m³.
    #[schemars(transform = laminar_coefficient())]
    laminar: Option<f64>,
    /// Whether c holds for standard air, and is corrected for other air. The default is false.
    standardised: Option<bool>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct DirectionSpec {
    /// The flow at 1 Pa, in m³/s unless `flow` says otherwise.
    #[schemars(transform = flow_coefficient())]
    c: f64,
    /// The flow exponent.
    #[schemars(transform = flow_exponent())]
    n: f64,
}

impl BackdraftDamperSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let basis = self.flow.unwrap_or(Basis::Volume);
        let law = |way: &DirectionSpec| power_law(way.c, way.n, basis, self.laminar, self.standardised);
        Ok(Element::with_flow(BackdraftDamper { forward: law(&self.forward), reverse: law(&self.reverse) }))
    }
}

#[derive(Debug)]
struct BackdraftDamper {
    forward: PowerLaw,
    reverse: PowerLaw,
}

impl FlowLaw for BackdraftDamper {
    fn flow(&self, drop: f64, state: &ElementState) -> Flow {
        if drop >= 0.0 { self.forward.flow(drop, state) } else { self.reverse.flow(drop, state) }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use crate::physics::elements::testing::{element, unequal_air};

    #[test]
    fn each_direction_has_its_own_law() {
        let damper = element(json!({
            "type": "backdraft_damper", "forward": {"c": 0.1, "n": 0.5}, "reverse": {"c": 1e-4, "n": 1}
        }));
        let state = unequal_air(1.0);
        assert_relative_eq!(damper.flow_at(9.0, &state), 0.3 * state.from.density, max_relative = 1e-12);
        assert_relative_eq!(damper.flow_at(-9.0, &state), -9e-4 * state.to.density, max_relative = 1e-12);
        damper.assert_sound(1.0);
    }
}
