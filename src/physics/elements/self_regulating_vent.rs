//! The self-regulating vent of Axley (2001): Q = Q₀ (1 − exp(−Δp/Δp₀)).

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{ElementState, Flow, FlowLaw};
use crate::base::spec::{Mistake, bounds};

/// This share of the slope at zero flow is always left, so that the vent never cuts its room off.
const LEAST_SLOPE: f64 = 1e-9;

/// An inlet that throttles itself, so that its flow levels off as the pressure grows.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct SelfRegulatingVentSpec {
    /// The flow at which it levels off, m³/s.
    #[schemars(transform = bounds(1e-9, 1e4, "m³/s"))]
    volume_flow: f64,
    /// The pressure drop at which it passes 63 % of that, Pa.
    #[schemars(transform = bounds(1e-3, 1e4, "Pa"))]
    pressure: f64,
    /// The share of `volume_flow` at which reverse flow levels off. The default is 1.
    #[schemars(transform = bounds(0.0, 100.0, ""))]
    reverse_share: Option<f64>,
}

impl SelfRegulatingVentSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let reverse_share = self.reverse_share.unwrap_or(1.0).max(LEAST_SLOPE);
        Ok(Element::with_flow(Vent { volume_flow: self.volume_flow, pressure: self.pressure, reverse_share }))
    }
}

#[derive(Debug)]
struct Vent {
    volume_flow: f64,
    pressure: f64,
    reverse_share: f64,
}

impl FlowLaw for Vent {
    fn flow(&self, drop: f64, state: &ElementState) -> Flow {
        let reach = self.pressure * if drop >= 0.0 { 1.0 } else { self.reverse_share };
        let first_slope = state.upwind(drop).density * self.volume_flow / self.pressure;
        let throttled = -(-drop.abs() / reach).exp_m1();
        let net = (reach * throttled).copysign(drop) + LEAST_SLOPE * drop;
        Flow::one_way(first_slope * net, first_slope * (1.0 - throttled + LEAST_SLOPE))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use crate::physics::elements::testing::{element, unequal_air};

    #[test]
    fn the_flow_levels_off_both_ways() {
        let vent = element(json!({
            "type": "self_regulating_vent", "volume_flow": 0.02, "pressure": 2, "reverse_share": 0.25
        }));
        let state = unequal_air(1.0);
        let (inward, outward) = (0.02 * state.from.density, -0.005 * state.to.density);
        for (drop, flow) in
            [(2.0, 0.632121 * inward), (80.0, inward), (-0.5, 0.632121 * outward), (-80.0, outward)]
        {
            assert_relative_eq!(vent.flow_at(drop, &state), flow, max_relative = 1e-6);
        }
        vent.assert_sound(1.0);
    }
}
