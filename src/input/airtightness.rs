//! A measured airtightness, spread over the envelope as leaks in proportion to its area.

use indexmap::IndexMap;
use petgraph::graph::NodeIndex;
use schemars::JsonSchema;
use serde::Deserialize;

use super::build::Builder;
use super::faults::quoted_name;
use super::names::{Kind, section};
use crate::base::air::Air;
use crate::base::spec::{area, bounds, flow_exponent};
use crate::base::text::number::figure;
use crate::base::text::time::HOUR;
use crate::base::varying::Varying;
use crate::model::network::{Link, Network};
use crate::physics::elements::law::{Law, PowerLaw};

const KEY: &str = "airtightness";

/// Give one of `n50`, `permeability` and `leakage_area`.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct AirtightnessSpec {
    /// Air changes per hour at 50 Pa.
    #[schemars(transform = bounds(1e-3, 200.0, "1/h"))]
    n50: Option<f64>,
    /// The flow at 50 Pa through each m² of envelope, m³/(h m²).
    #[schemars(transform = bounds(1e-3, 200.0, "m³/(h m²)"))]
    permeability: Option<f64>,
    /// The effective leakage area at 4 Pa of each m² of envelope, m²/m².
    #[schemars(transform = bounds(1e-8, 0.02, "m²/m²"))]
    leakage_area: Option<f64>,
    /// The flow exponent. The default is 0.65.
    #[schemars(transform = flow_exponent())]
    n: Option<f64>,
}

/// Areas by the name of their facade, or "outdoors".
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct EnvelopeSpec {
    /// Each leaks at a quarter and at three quarters of the zone's height.
    walls: Option<IndexMap<String, Area>>,
    /// It leaks at the zone's height.
    roof: Option<IndexMap<String, Area>>,
    /// It leaks at the zone's level.
    floor: Option<IndexMap<String, Area>>,
}

/// m²
#[derive(Deserialize, JsonSchema)]
#[schemars(transform = area())]
struct Area(f64);

/// A part of the envelope.
struct Patch {
    name: String,
    nodes: [usize; 2],
    elevation: f64,
    area: f64,
}

impl Builder<'_, '_> {
    pub(super) fn spread_leakage(&mut self, network: &mut Network) {
        let patches = self.patches(network);
        let Some(Some(spec)) = self.typed::<Option<AirtightnessSpec>>(&[KEY], &self.root[KEY]) else {
            return;
        };
        let (area, exponent) = (patches.iter().map(|patch| patch.area).sum::<f64>(), spec.n.unwrap_or(0.65));
        let density = Air::STANDARD.density;
        // Each measure holds at its own pressure, in m³/s.
        let (drop, flow) = match (spec.n50, spec.permeability, spec.leakage_area) {
            (Some(changes), None, None) => (50.0, changes * network.volume() / HOUR),
            (None, Some(permeability), None) => (50.0, permeability * area / HOUR),
            (None, None, Some(share)) => (4.0, share * area * (2.0 * 4.0 / density).sqrt()),
            _ => {
                return self.errors.add(&[KEY], "give one of \"n50\", \"permeability\" and \"leakage_area\"");
            }
        };
        if patches.is_empty() && self.errors.is_empty() {
            let message = "there is no envelope to spread it over; give zones a \"height\" and an \"envelope\", \
                           such as {\"walls\": {\"south\": 12}, \"roof\": {\"outdoors\": 20}}";
            return self.errors.add(&[KEY], message);
        }
        let own = network.leakage(drop);
        if own >= flow && self.errors.is_empty() {
            let message = format!(
                "the building's own links to outdoors already pass {} m³/h at {drop} Pa, and the measure is {} m³/h; \
                 if they were shut for the test, give them an \"opening\" that is 0 at times",
                figure(own * HOUR),
                figure(flow * HOUR)
            );
            return self.errors.add(&[KEY], message);
        }
        let coefficient = (flow - own).max(0.0) / area * density.sqrt() / f64::powf(drop, exponent);
        for Patch { name, nodes: [outside, room], elevation, area } in patches {
            if self.root["links"].get(&name).is_some() {
                self.errors
                    .add(&["links", &name], "a leak of the \"airtightness\" has this name; rename the link");
            }
            let link = Link {
                name,
                from_elevation: elevation,
                to_elevation: elevation,
                count: area,
                opening: Varying::Constant(1.0),
                inertance: 0.0,
                law: Law::Power(PowerLaw::new(coefficient, exponent, 0.5)),
                setting: Varying::Constant(1.0),
                leaf: None,
                filters: Vec::new(),
            };
            network.graph.add_edge(NodeIndex::new(outside), NodeIndex::new(room), link);
        }
    }

    fn patches(&mut self, network: &mut Network) -> Vec<Patch> {
        let (mut patches, outdoors) = (Vec::new(), network.zones.len());
        for (room, (name, value)) in
            section(self.root, "zones").enumerate().filter(|(_, (_, value))| !value["envelope"].is_null())
        {
            let (path, zone) = (["zones", name, "envelope"], &mut network.zones[room]);
            let Some(EnvelopeSpec { walls, roof, floor }) = self.typed(&path, &value["envelope"]) else {
                continue;
            };
            if !self.root[KEY].is_null() && !value["model"].is_null() {
                self.errors.add(&path, "a shaft or a CFD room needs its leaks as links, with their places");
            } else if value["height"].is_null() {
                self.errors.add(&path, "an \"envelope\" needs the zone's \"height\"; add it");
            }
            let places: [(_, &[(&str, f64)]); 3] = [
                (walls, &[("low", 0.25), ("high", 0.75)]),
                (roof, &[("roof", 1.0)]),
                (floor, &[("floor", 0.0)]),
            ];
            for (areas, heights) in places {
                for (facade, Area(area)) in areas.into_iter().flatten() {
                    let Some(outside) =
                        self.names.index(Kind::Node, &facade).filter(|&node| node >= outdoors)
                    else {
                        self.errors.add(
                            &path,
                            format!(
                                "{} is not a facade; use one of \"facades\", or \"outdoors\"",
                                quoted_name(&facade)
                            ),
                        );
                        continue;
                    };
                    zone.envelope_area += area;
                    patches.extend(heights.iter().map(|(label, share)| Patch {
                        name: format!("{name}/{facade}/{label}"),
                        nodes: [outside, room],
                        elevation: zone.level + share * zone.height.unwrap_or(0.0),
                        area: area / heights.len() as f64,
                    }));
                }
            }
        }
        patches
    }
}
