//! The names in a formula: schedules, controls, and the zones and links that sensors measure.

use indexmap::IndexSet;
use petgraph::graph::DiGraph;
use serde_json::Value;

use crate::base::diagnostic::closest;
use crate::input::build::signals::Signals;
use crate::input::document::faults::quoted_name;
use crate::input::document::names::{Kind, Names};
use crate::model::network::{Link, Node, Species, Zone};
use crate::physics::control::{Operand, Scope, Sensor};

enum Measures {
    /// Where it is given, it is known before the step is solved.
    Temperature,
    Zone(fn(usize) -> Sensor),
    Link(fn(usize) -> Sensor),
    Species(fn(usize, usize) -> Sensor),
}

const SENSORS: [(&str, Measures); 8] = [
    ("concentration", Measures::Species(|species, zone| Sensor::Concentration { species, zone })),
    ("mass_fraction", Measures::Species(|species, zone| Sensor::MassFraction { species, zone })),
    ("temperature", Measures::Temperature),
    ("pressure", Measures::Zone(Sensor::Pressure)),
    ("datum_pressure", Measures::Zone(Sensor::DatumPressure)),
    ("mass_flow", Measures::Link(Sensor::MassFlow)),
    ("volume_flow", Measures::Link(Sensor::VolumeFlow)),
    ("pressure_drop", Measures::Link(Sensor::PressureDrop)),
];

pub(super) struct BuildingScope<'a, 'b> {
    root: &'a Value,
    names: &'b mut Names<'a>,
    signals: &'b Signals<'b>,
    zones: &'b [Zone],
    species: Vec<&'b str>,
    /// Those that were built, which include the air handlers'.
    links: IndexSet<&'b str>,
    /// How many more misspelt links get a suggestion, which keeps a huge broken file quick to refuse.
    suggestions: usize,
    pub sensors: IndexSet<Sensor>,
}

impl<'a, 'b> BuildingScope<'a, 'b> {
    pub fn new(
        root: &'a Value,
        names: &'b mut Names<'a>,
        signals: &'b Signals<'b>,
        zones: &'b [Zone],
        graph: &'b DiGraph<Node, Link>,
        species: &'b [Species],
    ) -> Self {
        let sensed = !root[super::SECTION].is_null();
        let links = graph.edge_weights().take_while(|_| sensed).map(|link| link.name.as_str()).collect();
        let species = species.iter().map(|species| species.name.as_str()).collect();
        Self { root, names, signals, species, zones, links, suggestions: 50, sensors: IndexSet::new() }
    }

    fn link(&mut self, name: &str) -> Result<usize, String> {
        // A link with a mistake is reported already, and nothing will run.
        self.links.get_index_of(name).or(self.root["links"].get(name).map(|_| 0)).ok_or_else(|| {
            self.suggestions = self.suggestions.saturating_sub(1);
            let advice = match closest(name, self.links.iter().copied().take_while(|_| self.suggestions > 0))
            {
                Some(likely) => format!("did you mean {}?", quoted_name(likely)),
                None => "add it to \"links\"".into(),
            };
            format!("there is no link named {}; {advice}", quoted_name(name))
        })
    }

    fn species(&self, name: &str) -> Result<usize, String> {
        let known = self.species.iter().position(|&species| species == name);
        known.or(self.root["species"].get(name).map(|_| 0)).ok_or_else(|| {
            let advice = closest(name, self.species.iter().copied())
                .map_or("add it to \"species\"".into(), |likely| {
                    format!("did you mean {}?", quoted_name(likely))
                });
            format!("there is no species named {}; {advice}", quoted_name(name))
        })
    }

    fn missing(&mut self, kind: Kind, name: &'a str) -> String {
        let plain = || format!("there is no {} named {}", kind.noun(), quoted_name(name));
        self.names.complaint(kind, name).unwrap_or_else(plain)
    }

    fn zone(&mut self, name: &'a str) -> Result<usize, String> {
        let node = self.names.index(Kind::Node, name).ok_or_else(|| self.missing(Kind::Node, name))?;
        Some(node).filter(|&node| node < self.zones.len()).ok_or_else(|| {
            format!("{} is not a zone; use outdoor_temperature, or a link's pressure_drop", quoted_name(name))
        })
    }
}

impl<'a> Scope<'a> for BuildingScope<'a, '_> {
    fn signal(&self, name: &str) -> Option<usize> {
        // A schedule with a mistake is reported already, and nothing will run.
        Some(self.signals.by_name.get(name)?.unwrap_or(usize::MAX))
    }

    fn complaint(&mut self, name: &'a str) -> String {
        self.missing(Kind::Schedule, name)
    }

    fn sensor_kinds(&self) -> Vec<&'static str> {
        SENSORS.map(|(kind, _)| kind).to_vec()
    }

    fn sensor(&mut self, kind: &str, species: Option<&'a str>, object: &'a str) -> Result<Operand, String> {
        let measures = SENSORS.into_iter().find(|(known, _)| *known == kind).map(|(_, measures)| measures);
        let sensor = match (measures, species) {
            (Some(Measures::Species(sensor)), Some(species)) => {
                sensor(self.species(species)?, self.zone(object)?)
            }
            (Some(Measures::Species(_)), None) => {
                return Err(format!("name the species and the zone, as in {kind}('CO2', 'room')"));
            }
            (_, Some(_)) => return Err(format!("{kind} takes one name, as in {kind}('name-1')")),
            (Some(Measures::Zone(sensor)), None) => sensor(self.zone(object)?),
            (Some(Measures::Link(sensor)), None) => sensor(self.link(object)?),
            (Some(Measures::Temperature) | None, None) => {
                let zone = self.zone(object)?;
                match (&self.zones[zone].heat, self.zones[zone].temperature) {
                    (Some(_), _) => Sensor::Temperature(zone),
                    (None, given) => return Ok(Operand::Temperature(zone, given)),
                }
            }
        };
        Ok(Operand::Reading(self.sensors.insert_full(sensor).0))
    }
}
