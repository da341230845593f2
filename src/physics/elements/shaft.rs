//! The wall friction of a length of shaft: a duct of the same hydraulic diameter.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::duct::{Colebrook, Duct, Friction};
use super::section::Section;
use crate::base::spec::{Mistake, area, bounds};

/// CONTAM's default, which allows for beams, rails and door recesses, m.
const ROUGHNESS: f64 = 0.1;

/// The resistance of a length of lift or service shaft.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct ShaftSpec {
    /// The plan area, m².
    #[schemars(transform = area())]
    area: f64,
    /// The length of shaft that the link stands for, usually one storey, m.
    #[schemars(transform = bounds(0.01, 2e3, "m"))]
    height: f64,
    /// The perimeter in plan, m. The default is that of a square.
    #[schemars(transform = bounds(1e-3, 2e3, "m"))]
    perimeter: Option<f64>,
    /// The walls' roughness, m. The default is 0.1, for a lift shaft with its beams and rails.
    #[schemars(transform = bounds(0.0, 1.0, "m"))]
    roughness: Option<f64>,
}

impl ShaftSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let diameter = self.perimeter.map_or(self.area.sqrt(), |perimeter| 4.0 * self.area / perimeter);
        if diameter > 1.01 * Section::round_with_area(self.area).diameter {
            return Err(Mistake::at(
                "perimeter",
                "\"perimeter\" is too short to enclose \"area\"; check both",
            ));
        }
        let roughness = self.roughness.unwrap_or(ROUGHNESS.min(diameter / 4.0));
        let friction = Friction::wall(roughness, diameter, Colebrook::Airnet)?;
        Ok(Element::with_loss(Duct::new(Section { area: self.area, diameter }, self.height, 0.0, friction)))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use crate::physics::elements::law::ElementState;
    use crate::physics::elements::testing::element;

    /// ContamW fits F = 187.081 √ρ Δp^0.515313 to this lift shaft, which holds at low speeds.
    #[test]
    fn friction_is_close_to_contams_fit() {
        let shaft = element(json!({"type": "shaft", "area": 24.387, "perimeter": 19.8, "height": 4.27}));
        let fit = 187.081 * 1.2041_f64.sqrt() * 1e-4_f64.powf(0.515313);
        assert_relative_eq!(shaft.flow_at(1e-4, &ElementState::standard(1.0)), fit, max_relative = 0.03);
        shaft.assert_sound(1.0);
    }
}
