//! Makes a room that can be solved from a section, and sets its loads.

#[cfg(test)]
pub(super) mod tests;

use super::lining::{Backing, Lining, Place, Skin};
use super::problem::{Boundary, Convection, Fluid, Heat, Physics, Problem};
use super::radiation::LEAST_EMISSIVITY;
use super::room::Room;
use super::section::{Loads, Part, Section, SurfaceKind};

/// The inner surface's resistance that a U-value includes (ISO 6946, walls), m² K/W.
const INNER_RESISTANCE: f64 = 0.13;
/// The most of the whole resistance that it is taken to be. Single glazing has this share.
const LARGEST_INNER_SHARE: f64 = 0.75;

/// Still air at `temperature`, between adiabatic walls until it is loaded.
pub(super) fn room(section: &Section, coarsening: f64, temperature: f64) -> Room {
    let physics = Physics {
        fluid: Fluid::IdealGas { pressure: 101_325.0 },
        reference_temperature: temperature,
        turbulent: true,
        convection: Convection::Hybrid,
    };
    let problem = Problem::new(section.grid(coarsening), physics, |_| Boundary::still(Heat::Lined));
    let (skins, parts) = (skins(section, &problem), section.surfaces.len() + section.heaters.len());
    let lining = Lining::new(&problem, skins, parts, section.width, section.radiation);
    let mut room = Room::new(problem);
    room.fields.surface_temperature = vec![temperature; lining.skins.len()];
    room.lining = Some(lining);
    room
}

/// The parts are the section's surfaces, and then its heaters.
fn skins(section: &Section, problem: &Problem) -> Vec<Skin> {
    let skin = |cell, place, area, part| {
        let (part, emissivity) = match part {
            Part::Surface(surface) => (surface, section.surfaces[surface].emissivity),
            Part::Heater(heater) => (section.surfaces.len() + heater, section.heaters[heater].emissivity),
        };
        Skin { cell, place, area, part, emissivity: emissivity.max(LEAST_EMISSIVITY) }
    };
    let (grid, mut skins) = (&problem.grid, Vec::new());
    for (index, edge) in problem.edges.iter().enumerate() {
        skins.push(skin(edge.cell, Place::Edge(index), edge.area, section.part_at(edge.middle(grid))));
    }
    let sides = if section.sides.iter().all(|[near, far]| near == far) { 1 } else { 2 };
    for &cell in &grid.cells {
        let surfaces = section.sides[section.storey_at(grid.centre(cell)[1])];
        let area = 2.0 * grid.volume[cell] / (section.width * sides as f64);
        skins.extend(
            (0..sides).map(|side| skin(cell, Place::Side(side), area, Part::Surface(surfaces[side]))),
        );
    }
    skins
}

fn backing(kind: SurfaceKind, value: f64) -> Backing {
    match kind {
        SurfaceKind::Temperature => Backing::Held(value),
        SurfaceKind::Flux => Backing::Fed { source: value, conductance: 0.0 },
        SurfaceKind::Behind { u_value } => {
            // The room works out its own inner resistance.
            let conductance = u_value / (1.0 - (INNER_RESISTANCE * u_value).min(LARGEST_INNER_SHARE));
            Backing::Fed { source: conductance * value, conductance }
        }
    }
}

impl Room {
    /// Keeps the fields. What follows from them is out of date until the next `refresh`.
    pub(super) fn load(&mut self, section: &Section, loads: &Loads) {
        self.problem.physics.fluid = Fluid::IdealGas { pressure: loads.pressure };
        let Some(lining) = &mut self.lining else { return };
        for (part, (surface, &value)) in section.surfaces.iter().zip(&loads.surfaces).enumerate() {
            lining.backings[part] = backing(surface.kind, value);
        }
        for (part, power) in (section.surfaces.len()..).zip(&loads.heaters) {
            let faces = lining.skins[..self.problem.edges.len()].iter().filter(|skin| skin.part == part);
            let area = section.width * faces.map(|skin| skin.area).sum::<f64>();
            lining.backings[part] = backing(SurfaceKind::Flux, power / area);
        }
    }

    /// The heat that each surface brings into a refreshed room, convected and radiated, W.
    pub(super) fn surface_gains(&self, section: &Section) -> Vec<f64> {
        let mut gains = self.lining.as_ref().map_or_else(Vec::new, |lining| lining.gains(&self.fields));
        gains.resize(section.surfaces.len(), 0.0);
        gains
    }
}
