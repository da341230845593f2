//! The simulated species, their units, and their concentrations at the start.

use serde_json::{Map, Value, json};

use super::outdoors;
use crate::base::text::quoted;
use crate::input::import::contam::draft::{Draft, described};
use crate::input::import::contam::records::{Project, Species};
use crate::model::network::AIR_MOLAR_MASS;

/// A species that the building file has.
#[derive(Clone, Copy)]
pub(crate) struct SimulatedSpecies<'a> {
    pub species: &'a Species<'a>,
    /// Its place among the project's contaminants.
    pub column: usize,
    unit: &'static str,
    /// How many of that unit make 1 kg/kg.
    pub scale: f64,
}

impl SimulatedSpecies<'_> {
    /// A mass fraction in the species' unit.
    pub fn in_unit(&self, fraction: f64) -> f64 {
        format!("{:.11e}", fraction * self.scale).parse().unwrap_or(0.0)
    }

    /// The mass fraction at the start in a zone or a junction, from the project's table of those.
    pub fn start(&self, table: &[Vec<f64>], node: usize) -> f64 {
        table.get(node).and_then(|row| row.get(self.column)).copied().unwrap_or(0.0)
    }
}

/// CONTAM's non-trace species must add up to 1, so dry air is among them. Here it is what the others leave.
pub(crate) fn simulated<'a>(project: &'a Project<'a>) -> Vec<SimulatedSpecies<'a>> {
    let is_dry_air = |species: &Species| {
        !species.trace
            && species.default_concentration > 0.5
            && (species.molar_mass - AIR_MOLAR_MASS).abs() < 0.1
    };
    let all = project.contaminants.iter().map(|&index| &project.species[index]).enumerate();
    let carry = |(column, species)| {
        let (unit, scale) = unit(species);
        SimulatedSpecies { species, column, unit, scale }
    };
    all.filter(|(_, species)| !is_dry_air(species)).map(carry).collect()
}

/// CONTAM keeps mass fractions, so the unit is one that does not depend on the density.
fn unit(species: &Species) -> (&'static str, f64) {
    if species.name == outdoors::WATER {
        ("g/kg", 1e3)
    } else if species.molar_mass > 0.0 && species.diameter == 0.0 {
        ("ppm", 1e6 * AIR_MOLAR_MASS / species.molar_mass)
    } else {
        ("ug/kg", 1e9)
    }
}

pub(super) fn translate(draft: &mut Draft) {
    let project = draft.project;
    for simulated in draft.simulated.clone() {
        let species = simulated.species;
        let mut keys = json!({"unit": simulated.unit});
        if species.molar_mass > 0.0 {
            keys["molar_mass"] = species.molar_mass.into();
        }
        let is_water = species.name == outdoors::WATER;
        if is_water {
            keys["water_vapour"] = true.into();
        }
        if species.trace == is_water {
            keys["trace"] = species.trace.into();
        }
        if let Some(outdoor) = outdoors::outdoor(draft, &simulated) {
            keys["outdoor"] = outdoor;
        }
        keys["initial"] = simulated.in_unit(simulated.start(&project.zone_concentrations, 0)).into();
        if species.decay != 0.0 {
            let message =
                "the decay rate does nothing, here as in ContamX; give the zones a kinetic reaction";
            draft.warn(species.line, format!("species {}", quoted(species.name)), message);
        }
        draft.put("species", species.name, species.line, described(keys, species.description));
    }
    for (index, zone) in project.zones.iter().enumerate() {
        let name = draft.zone_names[index].clone();
        start(draft, &name, &project.zone_concentrations, index, !zone.variable_concentration);
    }
    for index in 0..project.junctions.len() {
        let name = draft.junction_names[index].clone();
        start(draft, &name, &project.junction_concentrations, index, false);
    }
}

/// Gives a node the concentrations that it is `held` at, or else those in which it differs from the first zone.
fn start(draft: &mut Draft, name: &str, table: &[Vec<f64>], node: usize, held: bool) {
    let project = draft.project;
    let differs =
        |one: &SimulatedSpecies| one.start(table, node) != one.start(&project.zone_concentrations, 0);
    let own = draft.simulated.iter().filter(|one| held || differs(one));
    let values: Map<String, Value> =
        own.map(|one| (one.species.name.into(), one.in_unit(one.start(table, node)).into())).collect();
    if !values.is_empty() {
        draft.extend(&["zones", "junctions"], name, if held { "held" } else { "initial" }, values);
    }
}
