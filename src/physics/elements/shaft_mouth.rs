//! The open end of a shaft. Its size is the shaft's, so the reader finishes it once the link's ends are known.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{Law, PowerLaw};
use crate::base::spec::Mistake;

/// Opens the whole top or bottom of a shaft to another node, for net flow and turbulent exchange alike.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct ShaftMouthSpec {}

impl ShaftMouthSpec {
    /// One m² that loses its velocity pressure.
    pub fn compile(&self) -> Result<Element, Mistake> {
        let law = Law::Power(PowerLaw::new(std::f64::consts::SQRT_2, 0.5, 0.5));
        Ok(Element { is_mouth: true, ..Element::new(law) })
    }
}
