//! Sensors of contaminants. Each gives the formula for a step and the value at the start, in kg/kg. One of a
//! species that is not simulated keeps that value, as in ContamX.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{Node, quote};
use crate::input::import::contam::contaminants::{outdoor, week_of};

impl Node<'_, '_, '_> {
    /// The concentration in a zone or a junction, which `starts` with these mass fractions.
    pub(super) fn indoors(&self, species: &str, node: &str, starts: Option<&Vec<f64>>) -> (String, f64) {
        let project = self.nodes.draft.project;
        let column = project.contaminants.iter().position(|&one| project.species[one].name == species);
        let start = column.and_then(|column| starts?.get(column).copied()).unwrap_or(0.0);
        (self.nodes.draft.carries(species).map_or(start.to_string(), |_| fraction(species, node)), start)
    }

    pub(super) fn outdoors(&mut self, species: &str) -> Result<(String, f64), String> {
        let draft = &mut *self.nodes.draft;
        let listed = draft.project.species.iter().find(|one| one.name == species);
        let start = listed.map_or(0.0, |one| one.default_concentration);
        let Some(simulated) = draft.carries(species) else { return Ok((start.to_string(), start)) };
        match outdoor(draft, &simulated) {
            Some(Value::String(name)) => Ok((format!("{} / {}", quote(&name), simulated.scale), start)),
            Some(fixed) => Ok((format!("{fixed} / {}", simulated.scale), start)),
            None => {
                Err("the weather file's humidity cannot be sensed; sense a zone that outdoor air flushes"
                    .into())
            }
        }
    }

    /// The mean of what an occupant breathed at the two ends of the step before; 0 while they are away.
    pub(super) fn breathed(&mut self, species: &str, occupant: usize) -> (String, f64) {
        let project = self.nodes.draft.project;
        let occupant = &project.occupants[occupant];
        let places = occupant.days.iter().flatten().flat_map(|&day| &project.occupancy_schedules[day].places);
        let zones: BTreeSet<usize> = places.filter_map(|place| place.1).collect();
        if zones.is_empty() || self.nodes.draft.carries(species).is_none() {
            return ("0".into(), 0.0);
        }
        let week = week_of(project, occupant, |zone| zone.map_or(0, |zone| zone + 1).into());
        let place = self.nodes.draft.signal_name(&format!("{}/zone", self.name));
        self.nodes.draft.put("schedules", &place, self.control.line, week);
        let mut term = |zone: usize| {
            let reading = fraction(species, &self.nodes.draft.zone_names[zone]);
            let now = self.state_control(&format!("zone-{}", zone + 1), 0.0, |_| reading);
            format!("(previous({}) == {}) * mean({now}, previous({now}))", quote(&place), zone + 1)
        };
        let terms: Vec<String> = zones.iter().map(|&zone| term(zone)).collect();
        (format!("if(elapsed > time_step, {}, 0)", terms.join(" + ")), 0.0)
    }
}

fn fraction(species: &str, node: &str) -> String {
    format!("mass_fraction({}, {})", quote(species), quote(node))
}
