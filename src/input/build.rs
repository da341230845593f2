//! Turns a validated document into a network, skipping each object that has a mistake in it.

use std::path::Path;

use petgraph::graph::{DiGraph, NodeIndex};
use serde::Deserialize;
use serde_json::Value;

use super::faults::{Faults, quoted_name};
use super::names::{Kind, Names, section};
use super::run::RunSpec;
use super::site::SiteSpec;
use super::spec::{ElementChoice, LinkSpec, OutdoorSpec, SolverSpec};
use super::validate::ScheduleUse;
use crate::base::air::humidity_ratio;
use crate::base::outdoor::{Outdoor, standard_pressure};
use crate::base::spec::{Mistake, VaryingSpec};
use crate::base::varying::Varying;
use crate::model::network::{Facade, Link, Network, Node, RunSettings, SolverSettings, Zone};
use crate::physics::elements::{Element, ElementSpec};
use crate::physics::wind::{CpProfileSpec, CpProfiles, Exposure, FacadeSpec, Terrain, WindPressure};

/// m/s²
const STANDARD_GRAVITY: f64 = 9.80665;
/// °C
pub(super) const DEFAULT_TEMPERATURE: f64 = 20.0;
/// Ends closer in height than this (m) differ only by rounding.
const SAME_HEIGHT: f64 = 1e-9;

pub(super) struct Builder<'a, 'b> {
    pub root: &'a Value,
    pub names: Names<'a>,
    pub errors: &'b mut Faults,
    pub warnings: &'b mut Faults,
    /// For each schedule and control in the file its signal, unless it is a schedule with a mistake.
    pub signals: Vec<Option<usize>>,
    /// The links that are the mouths of shafts.
    pub mouths: Vec<usize>,
}

/// A network, which is whole only if there were no errors.
pub(super) struct Draft {
    pub network: Network,
    /// For each node, whether a link to it was left out. `None` if that could be any node.
    pub lacks_link: Option<Vec<bool>>,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn new(root: &'a Value, names: Names<'a>, errors: &'b mut Faults, warnings: &'b mut Faults) -> Self {
        Self { root, names, errors, warnings, signals: Vec::new(), mouths: Vec::new() }
    }

    /// Builds the network. The files of schedules are relative to `folder`.
    pub fn build(mut self, folder: &Path, schedule_uses: &[ScheduleUse]) -> Draft {
        let site: SiteSpec = self.settings("site");
        let schedules = self.schedules(folder);
        let named_schedules = self.check_schedule_uses(&schedules, schedule_uses);
        let controls = self.declare_controls(schedules.len());
        let mut facades = self.facades(site.terrain.unwrap_or_default());
        let computed_wind = self.computed_wind(&site, &mut facades, folder);
        let mut network = Network {
            name: self.root["name"].as_str().map(str::to_owned),
            gravity: site.gravity.unwrap_or(STANDARD_GRAVITY),
            elevation: site.elevation,
            outdoor: self.outdoor(site.elevation.unwrap_or(0.0)),
            run: self.run(folder),
            air: self.air(),
            solver: self.solver(),
            schedules,
            named_schedules,
            controls,
            air_handlers: Vec::new(),
            species: Vec::new(),
            sources: Vec::new(),
            reactions: Vec::new(),
            filters: Vec::new(),
            occupants: Vec::new(),
            zones: self.zones(),
            room_count: section(self.root, "zones").count(),
            mouth_count: 0,
            exposure: Exposure::new(facades.iter().map(|facade| &facade.wind)),
            computed_wind,
            facades,
            graph: DiGraph::new(),
        };
        self.suspect_kelvin(&network);
        self.heat(&mut network);
        self.shafts(&mut network);
        let lacks_link = self.connect(&mut network);
        let whole = self.air_handlers(&mut network);
        self.cfd_rooms(&mut network);
        self.spread_leakage(&mut network);
        self.shaft_links(&mut network);
        self.species(&mut network);
        self.occupants(&mut network);
        self.controls(&mut network, schedule_uses);
        Draft { network, lacks_link: lacks_link.filter(|_| whole) }
    }

    /// The typed form of an object that has no mistakes.
    pub fn typed<T: Deserialize<'a>>(&mut self, path: &[&str], value: &'a Value) -> Option<T> {
        if self.errors.touch(path) {
            return None;
        }
        T::deserialize(value).map_err(|error| self.errors.add(path, error.to_string())).ok()
    }

    pub fn settings<T: Deserialize<'a> + Default>(&mut self, key: &str) -> T {
        self.typed::<Option<T>>(&[key], &self.root[key]).flatten().unwrap_or_default()
    }

    fn outdoor(&mut self, elevation: f64) -> Outdoor {
        let spec: OutdoorSpec = self.settings("outdoor");
        let temperature = spec.temperature.unwrap_or(DEFAULT_TEMPERATURE);
        let pressure = spec.pressure.unwrap_or_else(|| standard_pressure(elevation));
        Outdoor {
            temperature,
            pressure,
            wind_speed: spec.wind_speed.unwrap_or(0.0),
            wind_direction: spec.wind_direction.unwrap_or(0.0).rem_euclid(360.0),
            humidity_ratio: spec
                .relative_humidity
                .map(|relative| humidity_ratio(relative, temperature, pressure)),
        }
    }

    fn run(&mut self, folder: &Path) -> RunSettings {
        let mut mistakes = Vec::new();
        let run = self.settings::<RunSpec>("run").compile(folder, &mut mistakes);
        mistakes.into_iter().for_each(|mistake| self.errors.add_mistake(&["run"], mistake));
        run
    }

    fn solver(&mut self) -> SolverSettings {
        let spec: SolverSpec = self.settings("solver");
        let default = SolverSettings::default();
        SolverSettings {
            linearisation: spec.linearisation.unwrap_or(default.linearisation),
            tolerance: spec.tolerance,
            max_iterations: spec.max_iterations.unwrap_or(default.max_iterations),
        }
    }

    /// `None` if the value's schedule has a mistake.
    pub fn varying(&self, spec: Option<&VaryingSpec>, default: f64) -> Option<Varying> {
        match spec {
            None => Some(Varying::Constant(default)),
            Some(VaryingSpec::Constant(value)) => Some(Varying::Constant(*value)),
            Some(VaryingSpec::Schedule(name)) => {
                self.signals[self.names.index(Kind::Schedule, name)?].map(Varying::Signal)
            }
        }
    }

    fn facades(&mut self, terrain: Terrain) -> Vec<Facade> {
        let mut profiles = CpProfiles::new();
        for (name, value) in section(self.root, "cp_profiles") {
            let path = ["cp_profiles", name];
            let profile = self.typed(&path, value).and_then(|spec: CpProfileSpec| {
                spec.idle_angles().into_iter().for_each(|idle| self.warnings.add_mistake(&path, idle));
                spec.compile().map_err(|mistake| self.errors.add_mistake(&path, mistake)).ok()
            });
            profiles.insert(name, profile.map(Into::into));
        }
        section(self.root, "facades")
            .map(|(name, value)| self.facade(name, value, terrain, &profiles))
            .collect()
    }

    fn facade(&mut self, name: &str, value: &'a Value, terrain: Terrain, profiles: &CpProfiles) -> Facade {
        let path = ["facades", name];
        let wind = self.typed(&path, value).and_then(|spec: FacadeSpec| {
            spec.idle_keys(profiles).for_each(|idle| self.warnings.add_mistake(&path, idle));
            spec.compile(terrain, profiles).map_err(|mistake| self.errors.add_mistake(&path, mistake)).ok()
        });
        Facade { name: name.to_owned(), wind: wind.unwrap_or(WindPressure::Fixed(0.0)) }
    }

    fn element(&mut self, path: &[&str], value: &'a Value) -> Option<Element> {
        let spec = self.typed(path, value)?;
        self.compile(path, &spec)
    }

    fn compile(&mut self, path: &[&str], spec: &ElementSpec) -> Option<Element> {
        spec.compile().map_err(|mistake| self.errors.add_mistake(path, mistake)).ok()
    }

    /// Fills the graph, and returns [`Draft::lacks_link`].
    fn connect(&mut self, network: &mut Network) -> Option<Vec<bool>> {
        let Network { zones, facades, graph, .. } = network;
        let nodes = (0..zones.len()).map(Node::Zone).chain([Node::Outdoors]);
        for node in nodes.chain((0..facades.len()).map(Node::Facade)) {
            graph.add_node(node);
        }
        graph.reserve_exact_edges(self.root["links"].as_object().map_or(0, |links| links.len()));
        let elements: Vec<Option<Element>> = section(self.root, "elements")
            .map(|(name, value)| self.element(&["elements", name], value))
            .collect();
        let mut lacks_link = Some(vec![false; graph.node_count()]);
        for (name, value) in section(self.root, "links") {
            if let Some((from, to, link, is_mouth)) = self.link(name, value, zones, &elements) {
                self.mouths.extend(is_mouth.then_some(graph.edge_count()));
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), link);
                continue;
            }
            let ends = ["from", "to"].map(|end| self.names.likely_index(Kind::Node, value[end].as_str()?));
            match (ends, &mut lacks_link) {
                ([Some(from), Some(to)], Some(lacks)) if from != to => {
                    (lacks[from], lacks[to]) = (true, true)
                }
                _ => lacks_link = None,
            }
        }
        lacks_link
    }

    fn link(
        &mut self,
        name: &str,
        value: &'a Value,
        zones: &[Zone],
        elements: &[Option<Element>],
    ) -> Option<(usize, usize, Link, bool)> {
        let element_path = ["links", name, "element"];
        let spec = self.typed::<LinkSpec>(&["links", name], value).filter(|spec| spec.from != spec.to);
        let Some(spec) = spec else {
            self.check_broken_link(name, value);
            return None;
        };
        let element = match &spec.element {
            ElementChoice::Named(name) => elements[self.names.index(Kind::Element, name)?].clone()?,
            ElementChoice::Own(own) => self.compile(&element_path, own)?,
        };
        let (from, to) = (self.names.index(Kind::Node, spec.from)?, self.names.index(Kind::Node, spec.to)?);
        let level = |node: usize| zones.get(node).map_or(0.0, |zone| zone.level);
        let (from_elevation, to_elevation) = elevations(&spec, level(from), level(to));
        let levels = [from, to].map(|node| zones.get(node).map(|zone| zone.level));
        let placed = element.placed(levels, [from_elevation, to_elevation]);
        let element = placed.map_err(|mistake| self.errors.add_mistake(&["links", name], mistake)).ok()?;
        if spec.opening.is_some() && spec.multiplier.is_some() {
            self.errors.add_mistake(&["links", name], Mistake::one_of(["opening", "multiplier"], true));
        }
        let link = Link {
            name: name.to_owned(),
            from_elevation,
            to_elevation,
            count: spec.count.unwrap_or(1.0),
            opening: self.varying(spec.opening.as_ref().or(spec.multiplier.as_ref()), 1.0)?,
            inertance: spec.inertance.unwrap_or(element.inertance),
            setting: self.varying(element.setting.as_ref(), 1.0)?,
            law: element.law,
            filters: Vec::from_iter(self.named_filter(spec.filter)),
            leaf: spec.door_leaf.and_then(|leaf| {
                leaf.compile()
                    .map_err(|mistake| self.errors.add_mistake(&["links", name, "door_leaf"], mistake))
                    .ok()
            }),
        };
        Some((from, to, link, element.is_mouth))
    }

    /// The checks that can still be made on a link that will not be built.
    fn check_broken_link(&mut self, name: &str, value: &'a Value) {
        if let Some(end) = value["from"].as_str().filter(|&end| value["to"] == end) {
            let message =
                format!("\"from\" and \"to\" are both {}; a link joins two nodes", quoted_name(end));
            self.errors.add(&["links", name, "to"], message);
        }
        if value["element"].is_object() {
            self.element(&["links", name, "element"], &value["element"]);
        }
    }
}

/// The heights of a link's two ends above the ground.
fn elevations(spec: &LinkSpec, from_level: f64, to_level: f64) -> (f64, f64) {
    let from = spec.from_height.map(|height| from_level + height);
    let to = spec.to_height.map(|height| to_level + height);
    let from = from.or(to).unwrap_or(from_level.max(to_level));
    (from, to.filter(|to| (to - from).abs() > SAME_HEIGHT).unwrap_or(from))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use super::*;
    use crate::input::read_json;

    fn network(mut building: Value) -> Network {
        building["format"] = json!(1);
        read_json(&building.to_string()).unwrap().0
    }

    #[test]
    fn heights_are_above_each_ends_level() {
        for (heights, expected) in [
            (json!({}), (3.1, 3.1)),
            (json!({"from_height": 2}), (2.1, 2.1)),
            (json!({"to_height": 2}), (5.1, 5.1)),
            (json!({"from_height": 1, "to_height": 2}), (1.1, 5.1)),
            (json!({"from_height": 3.3, "to_height": 0.3}), (3.4, 3.4)),
        ] {
            let mut link = json!({"from": "low", "to": "high", "element": {"type": "orifice", "area": 1}});
            link.as_object_mut().unwrap().extend(heights.as_object().unwrap().clone());
            let zones = json!({"low": {"volume": 1, "level": 0.1}, "high": {"volume": 1, "level": 3.1}});
            let network = network(json!({"zones": zones, "links": {"link": link}}));
            let (_, _, link) = network.links().next().unwrap();
            assert_relative_eq!(link.from_elevation, expected.0, epsilon = 1e-12);
            assert_relative_eq!(link.to_elevation, expected.1, epsilon = 1e-12);
            assert_eq!(link.from_elevation == link.to_elevation, expected.0 == expected.1);
        }
    }

    #[test]
    fn the_graph_has_its_nodes_signals_and_defaults() {
        let duct = json!({"type": "duct", "length": 2, "diameter": 1, "roughness": 0});
        let network = network(json!({
            "site": {"elevation": 1500},
            "schedules": {"half": {"day": 0.5}, "angle": {"day": 30}},
            "facades": {"roof": {"cp": -0.6}},
            "zones": {"room": {"volume": 30}},
            "links": {
                "damper": {"from": "outdoors", "to": "room", "opening": "half",
                    "element": {"type": "damper", "diameter": 0.2, "angle": "angle"}},
                "flue": {"from": "room", "to": "roof", "element": duct},
                "short flue": {"from": "room", "to": "roof", "element": duct, "inertance": 0},
            },
        }));
        // The standard atmosphere at 1500 m.
        assert_relative_eq!(network.outdoor.pressure, 84556.0, epsilon = 5.0);
        assert_eq!(network.zones[0].temperature, Varying::Constant(20.0));
        let ends: Vec<_> =
            network.links().map(|(from, to, _)| (network.graph[from], network.graph[to])).collect();
        assert_eq!(ends[..2], [(Node::Outdoors, Node::Zone(0)), (Node::Zone(0), Node::Facade(0))]);
        let links: Vec<&Link> = network.links().map(|(_, _, link)| link).collect();
        assert_eq!((links[0].opening, links[0].setting), (Varying::Signal(0), Varying::Signal(1)));
        assert_relative_eq!(links[1].inertance, 8.0 / std::f64::consts::PI, epsilon = 1e-12);
        assert_eq!((links[0].inertance, links[2].inertance), (0.0, 0.0));
    }

    #[test]
    fn sealed_groups_pass_over_fixed_flows_and_shut_links() {
        let link =
            |from, to, opening: Value| json!({"from": from, "to": to, "opening": opening, "element": "hole"});
        let zones: Value =
            ["a", "b", "c", "d", "e"].into_iter().map(|name| (name, json!({"volume": 1}))).collect();
        let network = network(json!({
            "schedules": {"never": {"day": 0}, "sometimes": {"weekdays": 0, "weekend": 1}},
            "facades": {"wall": {"cp": 0.5}},
            "zones": zones,
            "elements": {"hole": {"type": "orifice", "area": 1}},
            "links": {
                "1": link("wall", "b", json!("sometimes")),
                "2": link("a", "d", json!(1)),
                "3": link("b", "d", json!("never")),
                "4": link("c", "outdoors", json!(0)),
                "5": {"from": "e", "to": "outdoors", "element": {"type": "fixed_flow", "mass_flow": 0}},
            },
        }));
        assert_eq!(network.sealed_groups(), [vec![0, 3], vec![2], vec![4]]);
    }
}
