//! The `model` that makes a zone a CFD room.
//!
//! A stairwell or a polygon becomes a [`Plan`]. Walls, heaters and openings are then fitted to it by name.

mod grid;
mod heaters;
mod openings;
mod outline;
mod plan;
mod stairwell;
mod walls;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use self::heaters::HeaterSpec;
use self::openings::OpeningChoice;
pub(super) use self::outline::SectionSpec;
use self::plan::Plan;
pub(super) use self::stairwell::StairwellSpec;
use self::walls::WallChoice;
use super::build::Builder;
use super::names::section;
use super::zone_model::{ModelSpec, is_cfd_room};
use crate::base::numerics::polygon;
use crate::base::spec::bounds;
use crate::base::text::number::figure;
use crate::model::network::{CfdZone, Network, SurfaceValue};
use crate::physics::cfd::section::{Section, SurfaceKind, Survey};

/// Of paint, plaster, wood and glass.
const EMISSIVITY: f64 = 0.9;
/// The share by which a given volume may differ from the geometry's without a warning.
const VOLUME_MISMATCH: f64 = 0.1;
/// Beyond this width over length, air would sooner turn across the room than in its section.
const WIDEST: f64 = 2.0;

/// The keys that all CFD rooms have.
#[derive(Deserialize, JsonSchema)]
struct RoomSpec {
    /// Radiators and other warm panels, by name. Each spans the room's width.
    heaters: Option<IndexMap<String, HeaterSpec>>,
    /// By the wall's name, or "default" for the rest. "NAME/2" is its part in the second storey. Walls are adiabatic unless given.
    walls: Option<IndexMap<String, WallChoice>>,
    /// Where each of the zone's links meets the room, by the link's name.
    openings: Option<IndexMap<String, OpeningChoice>>,
    /// The largest cell of the grid, m. The default gives 2,000 to 4,000 cells of air.
    #[schemars(transform = bounds(1e-3, 10.0, "m"))]
    cell: Option<f64>,
    /// Whether surfaces exchange radiation. The default is true.
    radiation: Option<bool>,
    /// The share by which an interpolated flow between storeys may be off. 0 solves every step by CFD. The default is 0.05.
    #[schemars(transform = bounds(0.0, 0.5, ""))]
    tolerance: Option<f64>,
    /// The most that one CFD solution may take. The default is 4000.
    #[schemars(transform = bounds(1.0, 1e6, ""))]
    iterations: Option<usize>,
}

/// Reads one room, and files its faults under its `model`.
struct Reader<'r, 'a, 'b> {
    builder: &'r mut Builder<'a, 'b>,
    name: &'a str,
    zone: usize,
    /// Whether it has had no error so far.
    sound: bool,
}

impl Builder<'_, '_> {
    /// Call it once all links are built, and before the shafts take their mouths.
    pub(super) fn cfd_rooms(&mut self, network: &mut Network) {
        let zones = section(self.root, "zones").enumerate();
        for (zone, (name, value)) in zones.filter(|(_, (_, value))| is_cfd_room(value)) {
            let sound = !self.errors.touch(&["zones", name]);
            for (key, message) in [
                ("heat", "a CFD room has its own heat balance; use its \"walls\" and \"heaters\""),
                ("pressure", "a CFD room's pressure cannot be held; hold that of a zone beside it"),
                ("datum_pressure", "a CFD room's pressure cannot be held; hold that of a zone beside it"),
            ] {
                if !value[key].is_null() {
                    self.errors.add(&["zones", name, key], message);
                }
            }
            let spec = self.typed(&["zones", name, "model"], &value["model"]);
            let mut reader = Reader { builder: self, name, zone, sound };
            let room = match &spec {
                Some(ModelSpec::Stairwell(spec)) => reader.stairwell(spec).map(|plan| (plan, &spec.room)),
                Some(ModelSpec::Section(spec)) => reader.section(spec).map(|plan| (plan, &spec.room)),
                _ => None,
            };
            if let Some((room, volume)) = room.and_then(|(plan, spec)| reader.room(&plan, spec, network)) {
                reader.compare_volume(value["volume"].as_f64(), volume);
                network.zones[zone].volume = volume;
                network.zones[zone].cfd = Some(Box::new(room));
            }
        }
    }
}

impl Reader<'_, '_, '_> {
    fn refuse(&mut self, keys: &[&str], message: impl Into<String>) {
        self.sound = false;
        self.builder.errors.add(&[&["zones", self.name, "model"], keys].concat(), message);
    }

    fn warn(&mut self, keys: &[&str], message: impl Into<String>) {
        self.builder.warnings.add(&[&["zones", self.name, "model"], keys].concat(), message);
    }

    /// The room, and its air in m³.
    fn room(&mut self, plan: &Plan, spec: &RoomSpec, network: &mut Network) -> Option<(CfdZone, f64)> {
        // A zone with a mistake of its own has lost its level, and so the heights of its links.
        let level_is_known = self.sound;
        let mut section = plan.bare_section();
        section.radiation = spec.radiation.unwrap_or(true);
        let (wall_names, surfaces) = self.walls(plan, spec, &mut section);
        let heaters = self.heaters(plan, spec, &mut section);
        let openings = if level_is_known { self.openings(plan, spec, &mut section, network) } else { None };
        let survey = self.grid(spec, &mut section).filter(|_| self.sound)?;
        let room = CfdZone {
            section,
            surfaces: surfaces?,
            heaters: heaters?,
            openings: openings?,
            tolerance: spec.tolerance.unwrap_or(0.05),
            iterations: spec.iterations.unwrap_or(4000),
        };
        let areas = surface_areas(&room.section, &survey);
        for (name, _) in
            wall_names.iter().zip(&areas).filter(|(name, area)| **area == 0.0 && **name != walls::DEFAULT)
        {
            self.warn(&["walls", name], walls::idle(name));
        }
        self.check_heat(&room, &areas, network);
        self.check_width(&room.section);
        Some((room, survey.volumes.iter().sum()))
    }

    /// A steady solution needs a way out for whatever heat is put in.
    fn check_heat(&mut self, room: &CfdZone, areas: &[f64], network: &Network) {
        let acts = |value| network.range(value) != (0.0, 0.0);
        let surfaces =
            || room.section.surfaces.iter().zip(&room.surfaces).zip(areas).filter(|(_, area)| **area > 0.0);
        let heated = room.heaters.iter().any(|factors| factors.iter().copied().all(acts))
            || surfaces().any(|((_, value), _)| matches!(value, SurfaceValue::Given(value) if acts(*value)));
        if !heated || surfaces().any(|((surface, _), _)| surface.kind != SurfaceKind::Flux) {
            return;
        }
        let advice = "give a wall a \"u_value\" or a \"temperature\"";
        let two_way = |&(link, _): &(usize, usize)| {
            let element = self.element(&network.graph.raw_edges()[link].weight.name);
            openings::own_height(element).is_some() || element["type"] == "hatch"
        };
        if room.openings.len() > 1 || room.openings.iter().any(two_way) {
            let message =
                "no wall takes up the room's heat, so it has no steady temperature when little air passes";
            self.warn(&["walls"], format!("{message}; {advice}"));
        } else {
            self.refuse(
                &["walls"],
                format!("the room's heat has no wall or flow of air to leave by; {advice}"),
            );
        }
    }

    fn check_width(&mut self, section: &Section) {
        let [low, high] = polygon::bounding_box(&section.outline);
        let length = high[0] - low[0];
        if section.width > WIDEST * length {
            let message = format!(
                "the \"width\" of {} m is far more than the section's length of {} m, and flow across the width \
                 is not solved; draw the section along the room's longer side, unless all is alike across it",
                figure(section.width),
                figure(length)
            );
            self.warn(&["width"], message);
        }
    }

    fn compare_volume(&mut self, given: Option<f64>, volume: f64) {
        if let Some(given) = given.filter(|given| (given / volume - 1.0).abs() > VOLUME_MISMATCH) {
            let message = format!(
                "\"volume\" is {} m³, but the model's dimensions give {} m³, which is used; check them, or leave this out",
                figure(given),
                figure(volume)
            );
            self.builder.warnings.add(&["zones", self.name, "volume"], message);
        }
    }
}

/// The area of each surface that touches air, m².
fn surface_areas(section: &Section, survey: &Survey) -> Vec<f64> {
    let mut areas: Vec<f64> = survey.surfaces.iter().map(|length| length * section.width).collect();
    for (sides, volume) in section.sides.iter().zip(&survey.volumes) {
        sides.iter().for_each(|&side| areas[side] += volume / section.width);
    }
    areas
}
