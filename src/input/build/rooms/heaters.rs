//! The heaters of a CFD room.

use schemars::JsonSchema;
use serde::Deserialize;

use super::plan::{NUDGE, Plan, samples};
use super::{EMISSIVITY, RoomReader, RoomSpec};
use crate::base::numerics::polygon;
use crate::base::spec::{Mistake, VaryingSpec, bounds};
use crate::base::text::number::figure;
use crate::base::varying::Varying;
use crate::input::document::faults::quoted_name;
use crate::physics::cfd::section::{Heater, Rectangle, Section};

// The defaults are those of a panel radiator, m.
const HEIGHT: f64 = 0.6;
const THICKNESS: f64 = 0.06;
const WALL_GAP: f64 = 0.05;
const FLOOR_GAP: f64 = 0.12;

/// A warm panel. Give `wall` or `x`.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct HeaterSpec {
    /// Convected and radiated, W, or the name of a schedule or control.
    #[schemars(transform = bounds(0.0, 1e7, "W"))]
    power: VaryingSpec,
    /// A factor on `power`, or the name of a schedule or control. The default is 1.
    #[schemars(transform = bounds(0.0, 1e6, ""))]
    factor: Option<VaryingSpec>,
    /// The name of an upright wall, from which it stands 0.05 m.
    wall: Option<String>,
    /// The x of its left face, m.
    #[schemars(transform = bounds(-500.0, 500.0, "m"))]
    x: Option<f64>,
    /// The height of its bottom above the zone's level, m. The default is 0.12 m above the lowest floor there.
    #[schemars(transform = bounds(0.0, 500.0, "m"))]
    bottom: Option<f64>,
    /// Its size from bottom to top, m. The default is 0.6.
    #[schemars(transform = bounds(5e-3, 50.0, "m"))]
    height: Option<f64>,
    /// Its size along x, m. The default is 0.06.
    #[schemars(transform = bounds(5e-3, 50.0, "m"))]
    thickness: Option<f64>,
    /// The emissivity of its surface. The default is 0.9.
    #[schemars(transform = bounds(0.01, 1.0, ""))]
    emissivity: Option<f64>,
}

impl HeaterSpec {
    fn corners(&self, plan: &Plan, section: &Section) -> Result<Rectangle, String> {
        let (thickness, height) = (self.thickness.unwrap_or(THICKNESS), self.height.unwrap_or(HEIGHT));
        let (left, foot) = match (&self.wall, self.x) {
            (Some(name), None) => self.beside(plan, name, thickness)?,
            (None, Some(x)) => (x, 0.0),
            (wall, _) => return Err(Mistake::one_of(["wall", "x"], wall.is_some()).message),
        };
        let bottom =
            self.bottom.unwrap_or_else(|| floor_at(section, left + 0.5 * thickness, foot) + FLOOR_GAP);
        let corners = [[left, bottom], [left + thickness, bottom + height]];
        let fault = if !samples(corners).all(|point| section.encloses(point)) {
            "is not wholly in the room's air"
        } else if !samples(corners).all(|point| section.holds_air(point)) {
            "overlaps another heater"
        } else {
            return Ok(corners);
        };
        let [[left, bottom], [right, top]] = corners.map(|corner| corner.map(figure));
        Err(format!(
            "from x = {left} to {right} m and {bottom} to {top} m above the zone's level, it {fault}; \
             change its \"x\", \"bottom\", \"height\" or \"thickness\""
        ))
    }

    /// The x of its left face, and the foot of the wall.
    fn beside(&self, plan: &Plan, name: &str, thickness: f64) -> Result<(f64, f64), String> {
        plan.unknown(name, &[]).map_or(Ok(()), |complaint| Err(format!("{complaint}; or give \"x\"")))?;
        let upright = plan.named(name).filter(|wall| wall.axis() == 0 && !wall.slopes());
        let reaching = upright.filter(|wall| self.bottom.is_none_or(|bottom| bottom < wall.range(1)[1]));
        let wall = reaching.min_by(|one, other| one.range(1)[0].total_cmp(&other.range(1)[0]));
        let wall = wall.ok_or_else(|| {
            format!("{} is no upright wall at its height; name one, or give \"x\"", quoted_name(name))
        })?;
        let offset = if wall.inward[0] > 0.0 { WALL_GAP } else { -WALL_GAP - thickness };
        Ok((wall.ends[0][0] + offset, wall.range(1)[0]))
    }
}

/// The lowest height from `above` up with air just over it.
fn floor_at(section: &Section, x: f64, above: f64) -> f64 {
    let levels = section.polygons().flat_map(|points| polygon::crossings(points, 1, [x, 0.0])).chain([above]);
    levels.filter(|&y| y >= above && section.encloses([x, y + NUDGE])).min_by(f64::total_cmp).unwrap_or(above)
}

impl RoomReader<'_, '_> {
    /// Puts the heaters in the section, and returns the two factors of each one's power.
    pub(super) fn heaters(
        &mut self,
        plan: &Plan,
        spec: &RoomSpec,
        section: &mut Section,
    ) -> Option<Vec<[Varying; 2]>> {
        const MOST: usize = 50;
        if spec.heaters.as_ref().is_some_and(|heaters| heaters.len() > MOST) {
            self.refuse(
                &["heaters"],
                format!("a room may have {MOST} \"heaters\"; join those that lie side by side"),
            );
            return None;
        }
        let mut powers = Vec::new();
        for (name, heater) in spec.heaters.iter().flatten() {
            match heater.corners(plan, section) {
                Ok(corners) => section
                    .heaters
                    .push(Heater { corners, emissivity: heater.emissivity.unwrap_or(EMISSIVITY) }),
                Err(fault) => {
                    self.refuse(&["heaters", name], format!("heater {}: {fault}", quoted_name(name)))
                }
            }
            let power = self.signals.varying(Some(&heater.power), 0.0);
            powers
                .push(power.zip(self.signals.varying(heater.factor.as_ref(), 1.0)).map(<[Varying; 2]>::from));
        }
        powers.into_iter().collect()
    }
}
