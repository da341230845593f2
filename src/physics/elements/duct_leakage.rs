//! Leakage through a duct's wall: Q = rate × surface × (Δp/Δp_ref)^0.65.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{Law, PowerLaw};
use crate::base::spec::{Mistake, area, bounds};

/// The flow exponent of the leakage classes of ASHRAE and EN 12237.
const EXPONENT: f64 = 0.65;

/// The leaks of a run of duct, in a link from one of its junctions to the zone around it.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct DuctLeakageSpec {
    /// The area of the duct's wall, m².
    #[schemars(transform = area())]
    surface_area: f64,
    /// The leakage at the reference pressure, L/s for each m² of wall.
    #[schemars(transform = bounds(1e-9, 1e4, "L/s per m²"))]
    rate: f64,
    /// The pressure difference that the rate refers to, Pa. The default is 250.
    #[schemars(transform = bounds(0.01, 1e4, "Pa"))]
    reference_pressure: Option<f64>,
}

impl DuctLeakageSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let reference = self.reference_pressure.unwrap_or(250.0);
        let coefficient = 1e-3 * self.rate * self.surface_area / reference.powf(EXPONENT);
        Ok(Element::new(Law::Power(PowerLaw::new(coefficient, EXPONENT, 1.0))))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use crate::physics::elements::testing::{element, unequal_air};

    #[test]
    fn it_leaks_its_rate_at_the_reference_pressure() {
        let leak = element(json!({"type": "duct_leakage", "surface_area": 20, "rate": 0.5}));
        let state = unequal_air(1.0);
        assert_relative_eq!(leak.flow_at(250.0, &state), 0.01 * state.from.density, max_relative = 1e-10);
    }
}
