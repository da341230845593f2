//! Paths, duct segments, terminals and duct leaks → links.

use std::collections::HashSet;

use serde_json::{Map, Value, json};

use super::draft::{Draft, SignalUnit, duct_name, path_name, rounded, terminal_name};
use super::elements::{self, Elements};
use super::nodes::{junction_level, zone_level};
use super::records::{Duct, FlowElement, FlowLaw, FlowPath, Junction, Project, Wind};
use super::signals::Signals;
use super::terminals;
use super::wind::Facades;

/// The exponent of the pressure in CONTAM's law of duct leakage.
const LEAK_EXPONENT: f64 = 0.65;

type Link = Map<String, Value>;

struct Links<'a, 'b> {
    draft: &'b mut Draft<'a>,
    signals: &'b Signals,
    elements: Elements,
    facades: Facades,
}

/// The duct wall that leaks at one junction.
#[derive(Clone, Copy)]
struct Leak {
    area: f64,
    /// The leak's flow at `pressure`, L/s.
    flow: f64,
    pressure: f64,
}

pub(super) fn translate(draft: &mut Draft, signals: &Signals) {
    let project = draft.project;
    let mut links = Links { draft, signals, elements: Elements::default(), facades: Facades::default() };
    let handlers = project.air_handlers.iter();
    let inner: HashSet<usize> =
        handlers.flat_map(|unit| [unit.outdoor_path, unit.recirculation_path, unit.exhaust_path]).collect();
    for (index, path) in project.paths.iter().enumerate().filter(|(index, _)| !inner.contains(index)) {
        links.path(&path_name(index), path);
    }
    for (index, duct) in project.ducts.iter().enumerate() {
        links.duct(&duct_name(index), duct);
    }
    for (index, (junction, leak)) in project.junctions.iter().zip(links.leaks()).enumerate() {
        links.outlet(index, junction, leak);
    }
}

fn link(from: String, to: String) -> Link {
    let mut link = Map::with_capacity(6);
    link.extend([("from".into(), from.into()), ("to".into(), to.into())]);
    link
}

impl Links<'_, '_> {
    fn node(&mut self, zone: Option<usize>, wind: Option<Wind>, line: usize) -> String {
        match zone {
            Some(zone) => self.draft.zone_names[zone].clone(),
            None => self.facades.node(self.draft, wind, line),
        }
    }

    fn path(&mut self, name: &str, path: &FlowPath) {
        let project = self.draft.project;
        let mut link =
            link(self.node(path.from, path.wind, path.line), self.node(path.to, path.wind, path.line));
        let signal = self.signals.value(self.draft, path.signal, SignalUnit::Plain, path.line);
        if path.supply_or_return {
            link.insert("element".into(), json!({"type": "fixed_flow", "mass_flow": path.design_flow}));
            scale(&mut link, signal);
        } else if let Some(element) = path.element {
            self.fit(&mut link, &project.flow_elements[element], signal);
            let (key, zone) =
                if path.from.is_some() { ("from_height", path.from) } else { ("to_height", path.to) };
            let floor = zone.map_or(0.0, |zone| zone_level(project, &project.zones[zone]));
            link.insert(key.into(), rounded(project.levels[path.level].height + path.height - floor).into());
            if path.multiplier == 0.0 {
                link.insert("multiplier".into(), 0.into());
            } else if path.multiplier != 1.0 {
                link.insert("count".into(), path.multiplier.into());
            }
        } else {
            let message = "the path has no airflow element; give it one in ContamW, or delete it";
            self.draft.refuse(path.line, format!("link \"{name}\""), message);
        }
        self.draft.put("links", name, path.line, link);
    }

    /// Gives a link its element and its signal, which for a fan is the speed.
    fn fit(&mut self, link: &mut Link, element: &FlowElement, signal: Option<Value>) {
        match (&element.law, signal) {
            (FlowLaw::Fan(_), Some(speed)) => {
                let mut fan = elements::own(self.draft, element);
                fan["speed"] = speed;
                link.insert("element".into(), fan);
            }
            (_, signal) => {
                link.insert("element".into(), self.elements.shared(self.draft, element));
                scale(link, signal);
            }
        }
    }

    fn duct(&mut self, name: &str, duct: &Duct) {
        let (element, names) = (&self.draft.project.duct_elements[duct.element], &self.draft.junction_names);
        let mut link = link(names[duct.from].clone(), names[duct.to].clone());
        if let FlowLaw::Friction { .. } = element.element.law {
            link.insert("element".into(), elements::segment(self.draft, duct, element));
            // The air in CONTAM's ducts has no inertia.
            link.insert("inertance".into(), 0.into());
            if duct.signal.is_some() {
                let message = "a schedule or a control does nothing to a plain duct, here as in ContamX; put \
                               it on a damper, a fan or a terminal";
                self.draft.warn(duct.line, format!("link \"{name}\""), message);
            }
        } else {
            let signal = self.signals.value(self.draft, duct.signal, SignalUnit::Plain, duct.line);
            self.fit(&mut link, &element.element, signal);
        }
        link.insert("from_height".into(), rounded(meeting_height(self.draft.project, duct)).into());
        self.draft.put("links", name, duct.line, link);
    }

    /// Half of each segment's wall leaks at either end.
    fn leaks(&self) -> Vec<Option<Leak>> {
        let project = self.draft.project;
        let mut leaks = vec![None; project.junctions.len()];
        for duct in &project.ducts {
            let element = &project.duct_elements[duct.element];
            let (area, pressure) = (0.5 * element.perimeter * duct.length, element.leak_pressure);
            if element.leak_rate * area > 0.0 && pressure > 0.0 {
                for end in [duct.from, duct.to] {
                    let leak = leaks[end].get_or_insert(Leak { area: 0.0, flow: 0.0, pressure });
                    leak.area += area;
                    leak.flow += element.leak_rate * area * (leak.pressure / pressure).powf(LEAK_EXPONENT);
                }
            }
        }
        leaks
    }

    /// The terminal or the leak by which a junction meets the zone that it lies in.
    fn outlet(&mut self, index: usize, junction: &Junction, leak: Option<Leak>) {
        let (name, wind, (element, damper)) = match (&junction.terminal, leak) {
            (Some(terminal), _) => {
                let (name, line) = (terminal_name(index), junction.line);
                let signal = self.signals.value(self.draft, junction.signal, SignalUnit::Plain, line);
                let element = terminals::element(self.draft, &name, line, terminal, signal);
                (name, terminal.wind, element)
            }
            (None, Some(Leak { area, flow, pressure })) => {
                let element = json!({
                    "type": "duct_leakage", "surface_area": rounded(area), "rate": rounded(flow / area),
                    "reference_pressure": pressure,
                });
                (format!("leak-{}", index + 1), None, (element, None))
            }
            (None, None) => return,
        };
        let mut link =
            link(self.draft.junction_names[index].clone(), self.node(junction.zone, wind, junction.line));
        link.extend([("element".into(), element), ("from_height".into(), 0.into())]);
        scale(&mut link, damper);
        self.draft.put("links", &name, junction.line, link);
    }
}

/// The air in CONTAM's duct has the mean of its ends' temperatures, whichever way it flows. The air of the two
/// junctions weighs the same if it meets at this height above the first, so the link lies level there.
fn meeting_height(project: &Project, duct: &Duct) -> f64 {
    let (from, to) = (&project.junctions[duct.from], &project.junctions[duct.to]);
    let rise = junction_level(project, to) - junction_level(project, from);
    rise * from.temperature / (from.temperature + to.temperature).max(1.0)
}

fn scale(link: &mut Link, signal: Option<Value>) {
    link.extend(signal.filter(|signal| *signal != 1.0).map(|signal| ("multiplier".into(), signal)));
}
