//! The `occupants` section.

use std::path::Path;

use indexmap::IndexMap;
use schemars::{JsonSchema, Schema};
use serde::Deserialize;
use serde_json::{Value, json};

use super::build::Builder;
use super::faults::quoted_name;
use super::names::{Kind, OUTDOORS, section};
use super::species::amounts::RateSpec;
use crate::base::spec::{VaryingSpec, bounds};
use crate::model::network::{Emission, Location, Network, Occupant, Place};
use crate::physics::control::{ScheduleFiles, ScheduleSpec};

const SECTION: &str = "occupants";
const AWAY: &str = "away";
const INTERPOLATION: &str = "interpolation";

/// One person, or several who move together.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct OccupantSpec {
    /// A zone, "outdoors" or "away", or a schedule of such places by day and time.
    #[schemars(schema_with = "location_schema")]
    location: Value,
    /// How many people there are, or the name of a schedule or control. The default is 1.
    #[schemars(transform = bounds(0.0, 1e12, ""))]
    count: Option<VaryingSpec>,
    /// The air that one person breathes, m³/s, or the name of a schedule or control. At rest it is about 1.3e-4.
    #[schemars(transform = bounds(0.0, 0.01, "m³/s"))]
    breathing_rate: Option<VaryingSpec>,
    /// What one person gives off, by the species' name.
    emissions: Option<IndexMap<String, EmissionSpec>>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct EmissionSpec {
    #[serde(flatten)]
    rate: RateSpec,
    /// A factor on the rate, or the name of a schedule or control. The default is 1.
    #[schemars(transform = bounds(0.0, 1e12, ""))]
    factor: Option<VaryingSpec>,
}

/// A place, or a weekly schedule with places for numbers.
fn location_schema(generator: &mut schemars::SchemaGenerator) -> Schema {
    let place = json!({ "type": "string" });
    let day = json!({ "anyOf": [place, { "type": "object", "additionalProperties": place }] });
    let schedule = ScheduleSpec::json_schema(generator);
    let keys = schedule.get("properties").and_then(Value::as_object).into_iter().flatten();
    let properties: Value = keys
        .filter_map(|(key, numeric)| {
            let mut property = match key.as_str() {
                "file" | "column" => return None,
                INTERPOLATION => json!({ "type": "string", "enum": ["step", "step_after"] }),
                "day_types" => json!({ "type": "object", "additionalProperties": day }),
                _ => day.clone(),
            };
            property["description"] = match key.as_str() {
                INTERPOLATION => {
                    "With `step_after`, a move is seen only after its time, as in CONTAM.".into()
                }
                _ => numeric["description"].clone(),
            };
            Some((key, property))
        })
        .collect();
    schemars::json_schema!({
        "anyOf": [place, { "type": "object", "properties": properties, "additionalProperties": false }]
    })
}

impl<'a> Builder<'a, '_> {
    /// Adds the occupants, once the species are known.
    pub(super) fn occupants(&mut self, network: &mut Network) {
        network.occupants = section(self.root, SECTION)
            .filter_map(|(name, value)| self.occupant(name, value, network))
            .collect();
        if let Some(first) = network.occupants.first().filter(|_| network.species.is_empty()) {
            let message = "occupants have no effect without \"species\"; add one, or remove them";
            self.warnings.add(&[SECTION, &first.name], message);
        }
    }

    fn occupant(&mut self, name: &str, value: &'a Value, network: &Network) -> Option<Occupant> {
        let spec: OccupantSpec = self.typed(&[SECTION, name], value)?;
        let names = section(value, "emissions").map(|(species, _)| species);
        let emissions = names
            .zip(spec.emissions.iter().flat_map(IndexMap::values))
            .filter_map(|(species, spec)| self.emission(name, species, spec, network))
            .collect();
        let path = [SECTION, name, "location"];
        let location = match spec.location {
            Value::String(_) => Location::Fixed(self.place(&path, value["location"].as_str()?, network)?),
            _ => self.timetable(&path, &value["location"], network)?,
        };
        Some(Occupant {
            name: name.to_owned(),
            location,
            count: self.varying(spec.count.as_ref(), 1.0)?,
            breathing_rate: spec.breathing_rate.and_then(|rate| self.varying(Some(&rate), 0.0)),
            emissions,
        })
    }

    fn emission(
        &mut self,
        occupant: &str,
        name: &'a str,
        spec: &EmissionSpec,
        network: &Network,
    ) -> Option<Emission> {
        let path = [SECTION, occupant, "emissions", name];
        self.species_key(&path, name)?;
        let species = self.substance(&path, name, network)?;
        let rate = spec.rate.compile(&network.species[species]);
        Some(Emission {
            species,
            rate: rate.map_err(|mistake| self.errors.add_mistake(&path, mistake)).ok()?,
            factor: self.varying(spec.factor.as_ref(), 1.0)?,
        })
    }

    fn timetable(&mut self, path: &[&str], value: &'a Value, network: &Network) -> Option<Location> {
        if value.as_object()?.keys().all(|key| key == INTERPOLATION) {
            self.errors.add(path, "\"location\" has no days; give \"day\", or \"weekdays\" and \"weekend\"");
            return None;
        }
        let mut places = Vec::new();
        let numbered = self.number_places(path, value, &mut places, network);
        let spec =
            ScheduleSpec::deserialize(&numbered).map_err(|error| self.errors.add(path, error.to_string()));
        let schedule = self.checked_schedule(path, &spec.ok()?, &mut ScheduleFiles::new(Path::new("")))?;
        Some(Location::Scheduled(schedule, places))
    }

    /// `value` with each place replaced by its index in `places`, which makes it an ordinary schedule.
    fn number_places(
        &mut self,
        path: &[&str],
        value: &'a Value,
        places: &mut Vec<Place>,
        network: &Network,
    ) -> Value {
        match value {
            Value::Object(members) => members
                .iter()
                .map(|(key, member)| {
                    (key, self.number_places(&[path, &[key]].concat(), member, places, network))
                })
                .collect(),
            Value::String(name) if path.last() != Some(&INTERPOLATION) => {
                places.push(self.place(path, name, network).unwrap_or(Place::Away));
                (places.len() - 1).into()
            }
            other => other.clone(),
        }
    }

    fn place(&mut self, path: &[&str], name: &'a str, network: &Network) -> Option<Place> {
        let complaint = match (name, self.names.index(Kind::Node, name)) {
            (OUTDOORS, _) => return Some(Place::Outdoors),
            (AWAY, None) => return Some(Place::Away),
            (AWAY, Some(_)) => {
                "\"away\" means out of the model, but is also the name of a node; rename that".into()
            }
            (_, Some(zone)) if zone < network.zones.len() => return Some(Place::Zone(zone)),
            (_, Some(_)) => {
                format!("{} is a facade; name a zone, \"outdoors\" or \"away\"", quoted_name(name))
            }
            (_, None) => self.names.complaint(Kind::Node, name)? + " (\"away\" is out of the model)",
        };
        self.errors.add(path, complaint);
        None
    }
}
