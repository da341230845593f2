//! CONTAM's cheaper model of a tall opening: two equal power laws, one above the other.

use schemars::JsonSchema;
use serde::Deserialize;

use super::law::Law;
use super::power_law::{Basis, flow_coefficient, laminar_coefficient, power_law};
use super::{Element, Placement};
use crate::base::spec::{Mistake, bounds, flow_exponent, side};

/// Two equal openings, each with F = c √ρ Δpⁿ, that stand for a tall one. The link's height is its sill.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct TwoOpeningsSpec {
    /// The coefficient of each of the two.
    #[schemars(transform = flow_coefficient())]
    c: f64,
    /// The flow exponent.
    #[schemars(transform = flow_exponent())]
    n: f64,
    /// The height of the whole opening, m.
    #[schemars(transform = side())]
    height: f64,
    /// How far they lie above and below its middle, m. The default is 2/9 of the height.
    #[schemars(transform = bounds(0.0, 500.0, "m"))]
    offset: Option<f64>,
    /// Limits the flow of each to laminar (ρ/μ) Δp, m³.
    #[schemars(transform = laminar_coefficient())]
    laminar: Option<f64>,
    /// Whether c holds for standard air, and is corrected for other air. The default is false.
    standardised: Option<bool>,
}

impl TwoOpeningsSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let law = power_law(self.c, self.n, Basis::Orifice, self.laminar, self.standardised);
        // At this offset two half-area orifices exchange as much air as the whole opening does.
        let (middle, offset) = (0.5 * self.height, self.offset.unwrap_or(self.height * 2.0 / 9.0));
        let element = Element::new(Law::TwoOpenings { law, heights: [middle - offset, middle + offset] });
        Ok(Element { placement: Placement::Upright, ..element })
    }
}
