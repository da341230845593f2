//! A room's only open window: a correlation for the air that wind, gusts and buoyancy exchange through it.

use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{ElementState, Flow, FlowLaw, PowerLaw};
use super::{Element, Placement, orifice};
use crate::base::air::Air;
use crate::base::spec::{Mistake, area, discharge_coefficient, side};

/// The terms of de Gids and Phaff (1982), as parts of a squared speed.
const WIND: f64 = 0.001;
const BUOYANCY: f64 = 0.0035;
const TURBULENCE: f64 = 0.01;

/// A window that airs a room from one side. Give `width` or `area`. The link's height is its sill.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct SingleSidedWindowSpec {
    /// The clear height, m.
    #[schemars(transform = side())]
    height: f64,
    /// The clear width, m.
    #[schemars(transform = side())]
    width: Option<f64>,
    /// The open area, m².
    #[schemars(transform = area())]
    area: Option<f64>,
    /// The correlation for the exchange. The default is "de_gids_phaff".
    method: Option<Method>,
    /// The discharge coefficient for net flow. The default is 0.6.
    #[schemars(transform = discharge_coefficient())]
    cd: Option<f64>,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
enum Method {
    #[serde(rename = "de_gids_phaff")]
    DeGidsPhaff,
    #[serde(rename = "en_16798")]
    En16798,
}

impl SingleSidedWindowSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let area = match (self.width, self.area) {
            (Some(width), None) => width * self.height,
            (None, Some(area)) => area,
            (given, _) => return Err(Mistake::one_of(["width", "area"], given.is_some())),
        };
        let method = self.method.unwrap_or(Method::DeGidsPhaff);
        let window = Window { orifice: orifice::law(area, self.cd), area, height: self.height, method };
        Ok(Element { placement: Placement::Upright, ..Element::with_flow(window) })
    }
}

#[derive(Debug)]
struct Window {
    orifice: PowerLaw,
    area: f64,
    height: f64,
    method: Method,
}

impl FlowLaw for Window {
    fn flow(&self, drop: f64, state: &ElementState) -> Flow {
        let (from, to, density) = (state.from, state.to, state.mean_density());
        let temperature_difference =
            0.5 * (from.kelvin() + to.kelvin()) * (from.density - to.density).abs() / density;
        let wind = WIND * state.wind_speed * state.wind_speed;
        let buoyancy = BUOYANCY * self.height * temperature_difference;
        let flux = match self.method {
            Method::DeGidsPhaff => density * (wind + buoyancy + TURBULENCE).sqrt(),
            Method::En16798 => Air::STANDARD.density * wind.max(buoyancy).sqrt(),
        };
        // A net flow adds half of itself to one stream and takes half from the other, until that is gone.
        let through = self.orifice.flow(state.drop_above(drop, 0.5 * self.height), state);
        through.with_exchange(0.5 * (self.area * flux - through.net().abs()).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use super::*;
    use crate::physics::elements::testing::element;

    /// By hand from the two correlations, for 1 m², 3 m/s, and 10 °C outside a room at 20 °C.
    #[test]
    fn the_exchange_follows_each_correlation() {
        let (from, to) = (Air::dry(10.0, 101325.0), Air::dry(20.0, 101325.0));
        let state = ElementState { from, to, wind_speed: 3.0, ..ElementState::standard(1.0) };
        let balanced = -state.drop_above(0.0, 0.5);
        for (method, expected) in
            [("de_gids_phaff", 0.11619 * state.mean_density()), ("en_16798", 0.09035 * from.density)]
        {
            let window =
                element(json!({"type": "single_sided_window", "area": 1, "height": 1, "method": method}));
            let flow = window.flows(balanced, &state);
            assert_relative_eq!(flow.forward, expected, max_relative = 1e-4);
            assert_relative_eq!(flow.reverse, expected, max_relative = 1e-4);
            assert_eq!(window.flows(5.0, &state).reverse, 0.0);
            window.assert_sound(1.0);
        }
    }
}
