//! The horizontal opening: an orifice, and Cooper's exchange when the denser air lies above it.
//!
//! ```text
//! exchange = 0.055 √(g Δρ D⁵ / ρ) (1 − |Δp| / Δp_flood),    Δp_flood = Cs² g Δρ D⁵ / (2 A²)
//! ```
//!
//! This is the form in EnergyPlus, after Cooper (1989). That in CFAST gives 1.8 times as much.

use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{ElementState, Flow, FlowLaw, PowerLaw};
use super::placement::End;
use super::section::Section;
use super::{Element, Placement, orifice};
use crate::base::spec::{Mistake, area, diameter, discharge_coefficient, side};

const EXCHANGE_COEFFICIENT: f64 = 0.055;
/// Cooper's shape factors Cs.
const ROUND: f64 = 0.754;
const SQUARE: f64 = 0.942;

/// An opening in a floor or a roof. Give `width` and `length`, or `diameter`, or the `area` of a square.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct HatchSpec {
    /// One side of a rectangle, m.
    #[schemars(transform = side())]
    width: Option<f64>,
    /// Its other side, m.
    #[schemars(transform = side())]
    length: Option<f64>,
    /// The diameter of a round opening, m.
    #[schemars(transform = diameter())]
    diameter: Option<f64>,
    /// The area of a square opening, m².
    #[schemars(transform = area())]
    area: Option<f64>,
    /// The discharge coefficient. The default is 0.6.
    #[schemars(transform = discharge_coefficient())]
    cd: Option<f64>,
    /// The end of the link that lies above the opening. By default the levels tell.
    above: Option<End>,
}

impl HatchSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let (section, shape) = match (self.width, self.length, self.diameter, self.area) {
            (Some(width), Some(length), None, None) => {
                (Section::rectangle(width, length), SQUARE * width.max(length) / width.min(length))
            }
            (None, None, Some(diameter), None) => (Section::round(diameter), ROUND),
            (None, None, None, Some(area)) => (Section { area, diameter: area.sqrt() }, SQUARE),
            _ => return Err(Mistake::at("width", r#"give "width" and "length", or "diameter", or "area""#)),
        };
        let fifth_power = section.diameter.powi(5);
        let hatch = |above| {
            Element::with_flow(Hatch {
                orifice: orifice::law(section.area, self.cd),
                exchange: EXCHANGE_COEFFICIENT * fifth_power.sqrt(),
                flooding: 0.5 * fifth_power * (shape / section.area).powi(2),
                above,
            })
        };
        Ok(match self.above {
            Some(above) => hatch(above),
            None => Element {
                placement: Placement::Flat { if_to_is_above: hatch(End::To).law },
                ..hatch(End::From)
            },
        })
    }
}

#[derive(Debug)]
struct Hatch {
    orifice: PowerLaw,
    /// The greatest exchange in kg/s, over √(g Δρ ρ).
    exchange: f64,
    /// The drop that stops the exchange, over g Δρ.
    flooding: f64,
    above: End,
}

impl FlowLaw for Hatch {
    fn flow(&self, drop: f64, state: &ElementState) -> Flow {
        let through = self.orifice.flow(drop, state);
        let excess = state.from.density - state.to.density;
        let weight = state.gravity * if self.above == End::From { excess } else { -excess };
        let flood = self.flooding * weight;
        if drop.abs() >= flood {
            return through;
        }
        through.with_exchange(
            self.exchange * (weight * state.mean_density()).sqrt() * (1.0 - drop.abs() / flood),
        )
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use super::*;
    use crate::base::air::Air;
    use crate::physics::elements::testing::element;

    /// By hand from the EnergyPlus Engineering Reference: 0.02240 m³/s, which stops at 0.0878 Pa.
    #[test]
    fn air_is_exchanged_only_under_denser_air_and_until_it_floods() {
        let (from, to) = (Air::dry(25.0, 101325.0), Air::dry(20.0, 101325.0));
        let state = ElementState { from, to, ..ElementState::standard(1.0) };
        let hatch = |above| element(json!({"type": "hatch", "width": 1, "length": 1, "above": above}));
        let against = |above, drop| hatch(above).flows(drop, &state).reverse / state.mean_density();
        assert_relative_eq!(against("to", 0.0), 0.02240, max_relative = 3e-4);
        assert_relative_eq!(against("to", 0.0439), 0.01120, max_relative = 1e-3);
        assert_eq!((against("to", 0.088), against("from", 0.0)), (0.0, 0.0));
        assert_relative_eq!(
            hatch("to").flow_at(0.05, &state),
            0.6 * (0.1 * from.density).sqrt(),
            epsilon = 1e-12
        );
        hatch("from").assert_sound(1.0);
    }
}
