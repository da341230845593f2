//! Simple air handlers, which become two plenums and a few fixed flows.

use std::collections::HashSet;

use indexmap::IndexMap;
use petgraph::graph::NodeIndex;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use super::build::Builder;
use super::faults::quoted_name;
use super::names::{Kind, section};
use crate::base::air::Air;
use crate::base::spec::{VaryingSpec, bounds};
use crate::base::varying::Varying;
use crate::model::network::{AirHandler, HeldPressure, Link, Network};
use crate::physics::elements::law::{FixedFlow, Law};

const SECTION: &str = "air_handlers";
const PLENUMS: [(&str, &str); 2] = [("supply_plenum", "supply"), ("return_plenum", "return")];

/// A unit that supplies and returns set flows, whatever the pressures. Volumes are of standard air, 1.2041 kg/m³.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct AirHandlerSpec<'a> {
    /// The air that each zone gets, by the zone's name.
    #[serde(borrow)]
    supply: Option<IndexMap<&'a str, VolumeFlow>>,
    /// The air taken from each zone, by the zone's name.
    #[serde(borrow, rename = "return")]
    returns: Option<IndexMap<&'a str, VolumeFlow>>,
    /// A factor on `supply` and `return`, or the name of a schedule or control. The default is 1.
    #[schemars(transform = bounds(0.0, 1.0, ""))]
    running: Option<VaryingSpec>,
    /// The share of the supply that is outdoor air, or the name of a schedule or control. The default is 1.
    #[schemars(transform = bounds(0.0, 1.0, ""))]
    outdoor_fraction: Option<VaryingSpec>,
    /// The least outdoor air while it supplies that much, m³/s. The default is 0.
    #[schemars(transform = bounds(0.0, 1e4, "m³/s"))]
    minimum_outdoor_air: Option<f64>,
    /// The same, in kg/s.
    #[schemars(transform = bounds(0.0, 1e4, "kg/s"))]
    minimum_outdoor_mass_flow: Option<f64>,
    /// A junction to be its supply plenum, from which links with a fixed `mass_flow` may lead.
    #[schemars(extend("x-refers-to" = "node"))]
    supply_plenum: Option<&'a str>,
    /// A junction to be its return plenum, to which links with a fixed `mass_flow` may lead.
    #[schemars(extend("x-refers-to" = "node"))]
    return_plenum: Option<&'a str>,
    /// The name of a filter on the outdoor air.
    #[schemars(extend("x-refers-to" = "filter"))]
    outdoor_filter: Option<&'a str>,
    /// The name of a filter on the recirculated air.
    #[schemars(extend("x-refers-to" = "filter"))]
    recirculation_filter: Option<&'a str>,
    /// The name of a filter on both, as they mix.
    #[schemars(extend("x-refers-to" = "filter"))]
    supply_filter: Option<&'a str>,
    /// Other names for its three links in the results.
    link_names: Option<LinkNames>,
}

/// m³/s
#[derive(Deserialize, JsonSchema)]
#[schemars(transform = bounds(0.0, 1e4, "m³/s"))]
struct VolumeFlow(f64);

#[derive(Default, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct LinkNames {
    /// The default is the air handler's name and "/outdoor".
    outdoor: Option<String>,
    /// The default is the air handler's name and "/recirculation".
    recirculation: Option<String>,
    /// The default is the air handler's name and "/exhaust".
    exhaust: Option<String>,
}

/// Adds the junctions `NAME/supply` and `NAME/return` for each handler that names none of its own.
pub(super) fn add_plenums(root: &mut Value) {
    if !matches!(root["junctions"], Value::Null | Value::Object(_)) {
        return;
    }
    let handlers = section(root, SECTION).filter(|(_, handler)| handler.is_object());
    let missing: Vec<(String, &str, String)> = handlers
        .flat_map(|(name, handler)| {
            let unnamed = PLENUMS.into_iter().filter(|(key, _)| handler[key].is_null());
            unnamed.map(move |(key, side)| (name.to_owned(), key, format!("{name}/{side}")))
        })
        .collect();
    for (handler, key, plenum) in missing {
        if root["junctions"][&plenum].is_null() {
            root["junctions"][&plenum] = json!({});
        }
        root[SECTION][&handler][key] = plenum.into();
    }
}

impl<'a> Builder<'a, '_> {
    /// Adds the handlers and their links, and says whether all were free of mistakes.
    pub(super) fn air_handlers(&mut self, network: &mut Network) -> bool {
        let (first_link, mut whole) = (network.graph.edge_count(), true);
        for (name, value) in section(self.root, SECTION) {
            whole &= self.air_handler(name, value, network).is_some();
        }
        let mut names = HashSet::new();
        for (_, _, link) in network.links().skip(first_link) {
            if !names.insert(&link.name) || self.root["links"].get(&link.name).is_some() {
                self.errors.add(
                    &[SECTION],
                    format!("two links would be named {}; rename one", quoted_name(&link.name)),
                );
            }
        }
        whole
    }

    fn air_handler(&mut self, name: &str, value: &'a Value, network: &mut Network) -> Option<()> {
        let spec: AirHandlerSpec = self.typed(&[SECTION, name], value)?;
        let supply = self.plenum([SECTION, name, PLENUMS[0].0], spec.supply_plenum?, network);
        let returns = self.plenum([SECTION, name, PLENUMS[1].0], spec.return_plenum?, network);
        let (supply, returns, running) = (supply?, returns?, self.varying(spec.running.as_ref(), 1.0)?);
        for (side, flows) in [("supply", &spec.supply), ("return", &spec.returns)] {
            for (&zone, VolumeFlow(flow)) in flows.iter().flatten() {
                let Some(node) = self.served_zone([SECTION, name, side, zone], zone, network) else {
                    continue;
                };
                let ends = if side == "supply" { [supply, node] } else { [node, returns] };
                add_flow(
                    network,
                    format!("{name}/{side}/{zone}"),
                    ends,
                    flow * Air::STANDARD.density,
                    running,
                );
            }
        }
        if spec.minimum_outdoor_air.is_some() && spec.minimum_outdoor_mass_flow.is_some() {
            let message = "\"minimum_outdoor_air\" says the same; give only one of the two";
            self.errors.add(&[SECTION, name, "minimum_outdoor_mass_flow"], message);
        }
        let minimum = spec.minimum_outdoor_air.map(|flow| flow * Air::STANDARD.density);
        let handler = AirHandler {
            supplies: self.plenum_flows(network, supply, true),
            returns: self.plenum_flows(network, returns, false),
            outdoor_fraction: self.varying(spec.outdoor_fraction.as_ref(), 1.0)?,
            minimum_outdoor_air: minimum.or(spec.minimum_outdoor_mass_flow).unwrap_or(0.0),
            first_signal: network.signal_count(),
        };
        let (names, outdoors) = (spec.link_names.unwrap_or_default(), network.zones.len());
        let own = [
            (names.outdoor, "outdoor", [outdoors, supply], [spec.outdoor_filter, spec.supply_filter]),
            (
                names.recirculation,
                "recirculation",
                [returns, supply],
                [spec.recirculation_filter, spec.supply_filter],
            ),
            (names.exhaust, "exhaust", [returns, outdoors], [None; 2]),
        ];
        for (index, (given, part, ends, filters)) in own.into_iter().enumerate() {
            let name = given.unwrap_or_else(|| format!("{name}/{part}"));
            let link = add_flow(network, name, ends, 1.0, Varying::Signal(handler.first_signal + index));
            link.filters.extend(filters.into_iter().filter_map(|name| self.named_filter(name)));
        }
        network.air_handlers.push(handler);
        Some(())
    }

    /// A plenum takes no part in the pressure solution: the handler balances it.
    fn plenum(&mut self, path: [&str; 3], junction: &str, network: &mut Network) -> Option<usize> {
        let node = self.names.index(Kind::Node, junction)?;
        let complaint = match network.zones.get_mut(node).filter(|_| node >= network.room_count) {
            Some(zone) if zone.held.is_none() => {
                zone.held = Some(HeldPressure::Gauge(0.0));
                return Some(node);
            }
            Some(_) => "is a plenum already; give each side of each air handler its own",
            None => "is not a junction; add one to \"junctions\", or leave this out",
        };
        self.errors.add(&path, format!("{} {complaint}", quoted_name(junction)));
        None
    }

    fn served_zone(&mut self, path: [&str; 4], zone: &'a str, network: &Network) -> Option<usize> {
        let complaint = match self.names.index(Kind::Node, zone) {
            Some(node) if node < network.zones.len() => return Some(node),
            Some(_) => Some(format!("{} is outdoors; name a zone", quoted_name(zone))),
            None => self.names.complaint(Kind::Node, zone),
        };
        self.errors.add(&path, complaint?);
        None
    }

    /// The flows that leave a supply plenum, or enter a return plenum.
    fn plenum_flows(&mut self, network: &Network, plenum: usize, leaving: bool) -> Vec<(f64, Varying)> {
        let mut flows = Vec::new();
        for (from, _, link) in
            network.links().filter(|(from, to, _)| [from.index(), to.index()].contains(&plenum))
        {
            let sign = if (from.index() == plenum) == leaving { 1.0 } else { -1.0 };
            match link.law {
                Law::Fixed(FixedFlow::Mass(flow)) if sign * flow >= 0.0 => {
                    flows.push((sign * flow * link.count, link.opening));
                }
                _ => self.errors.add(
                    &["links", &link.name],
                    format!(
                        "{} is an air handler's plenum, so this must be a \"fixed_flow\" with a \"mass_flow\" {} it",
                        quoted_name(&network.zones[plenum].name),
                        if leaving { "out of" } else { "into" }
                    ),
                ),
            }
        }
        flows
    }
}

fn add_flow(
    network: &mut Network,
    name: String,
    [from, to]: [usize; 2],
    mass_flow: f64,
    opening: Varying,
) -> &mut Link {
    let level = |node: usize| network.zones.get(node).map_or(0.0, |zone| zone.level);
    let elevation = level(from).max(level(to));
    let link = Link {
        name,
        from_elevation: elevation,
        to_elevation: elevation,
        count: 1.0,
        opening,
        inertance: 0.0,
        law: Law::Fixed(FixedFlow::Mass(mass_flow)),
        setting: Varying::Constant(1.0),
        leaf: None,
        filters: Vec::new(),
    };
    let edge = network.graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), link);
    &mut network.graph[edge]
}
