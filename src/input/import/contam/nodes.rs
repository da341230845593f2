//! Zones, duct junctions and simple air handlers.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::draft::{Draft, SignalUnit, UniqueNames, described, mention, path_name, rounded};
use super::records::{FlowPath, Junction, Project, Signal, Zone};
use super::signals::Signals;
use super::terminals;
use crate::input::document::faults::quoted_name;

/// The volume given to a zone that has none in CONTAM, m³.
const LEAST_VOLUME: f64 = 1e-6;

pub(super) fn zone_level(project: &Project, zone: &Zone) -> f64 {
    rounded(project.levels[zone.level].height + zone.height)
}

pub(super) fn junction_level(project: &Project, junction: &Junction) -> f64 {
    rounded(project.levels[junction.level].height + junction.height)
}

/// Zones are LEVEL/NAME, which the names of other nodes cannot be: those have no slash, or have a space.
pub(super) fn name(draft: &mut Draft) {
    let project = draft.project;
    let mut names = UniqueNames::default();
    for zone in &project.zones {
        let wish = format!("{}/{}", project.levels[zone.level].name, zone.name);
        let name = names.take(&wish);
        if name != wish {
            let message =
                format!("an earlier zone has the same name, so this one is called {}", quoted_name(&name));
            draft.warn(zone.line, format!("zone {}", quoted_name(&wish)), message);
        }
        draft.zone_names.push(name);
    }
    draft.junction_names = (1..=project.junctions.len()).map(|number| format!("junction-{number}")).collect();
}

pub(super) fn translate(draft: &mut Draft, signals: &Signals) {
    let project = draft.project;
    let plenums: HashSet<usize> =
        project.air_handlers.iter().flat_map(|handler| [handler.supply_zone, handler.return_zone]).collect();
    let temperature = |draft: &mut Draft, signal, fixed, line| {
        let varying = signals.value(draft, signal, SignalUnit::Temperature, line);
        varying.unwrap_or_else(|| SignalUnit::Temperature.convert(fixed).into())
    };
    for (index, zone) in project.zones.iter().enumerate() {
        let mut node = json!({
            "volume": if zone.volume == 0.0 { LEAST_VOLUME } else { zone.volume },
            "level": zone_level(project, zone),
            "temperature": temperature(draft, zone.temperature_signal, zone.temperature, zone.line),
        });
        let section = if plenums.contains(&index) { "junctions" } else { "zones" };
        if zone.held && section == "zones" {
            node["datum_pressure"] = zone.pressure.into();
        }
        draft.put(section, &draft.zone_names[index].clone(), zone.line, node);
    }
    let volumes = junction_volumes(project);
    for (index, junction) in project.junctions.iter().enumerate() {
        let name = draft.junction_names[index].clone();
        let temperature = if junction.terminal.is_some() {
            let signal = signals.value(draft, junction.signal, SignalUnit::Plain, junction.line);
            terminals::temperature(draft, &name, junction, signal)
        } else {
            temperature(draft, junction.signal, junction.temperature, junction.line)
        };
        let node = json!({"volume": volumes[index], "level": junction_level(project, junction), "temperature": temperature});
        draft.put("junctions", &name, junction.line, node);
    }
    air_handlers(draft, signals);
}

/// Half of each segment's air belongs to either end, m³.
fn junction_volumes(project: &Project) -> Vec<f64> {
    let mut volumes = vec![0.0; project.junctions.len()];
    for duct in &project.ducts {
        for end in [duct.from, duct.to] {
            volumes[end] += 0.5 * project.duct_elements[duct.element].area * duct.length;
        }
    }
    volumes.into_iter().map(|volume| rounded(volume).max(LEAST_VOLUME)).collect()
}

fn air_handlers(draft: &mut Draft, signals: &Signals) {
    let project = draft.project;
    let mut names = UniqueNames::default();
    for handler in &project.air_handlers {
        let mut unit = json!({
            "supply_plenum": draft.zone_names[handler.supply_zone],
            "return_plenum": draft.zone_names[handler.return_zone],
        });
        let mixer = &project.paths[handler.recirculation_path];
        if let Some(fraction) = signals.value(draft, mixer.signal, SignalUnit::Plain, mixer.line) {
            unit["outdoor_fraction"] = share(draft, fraction, mixer);
        }
        if mixer.design_flow != 0.0 {
            unit["minimum_outdoor_mass_flow"] = mixer.design_flow.into();
        }
        unit["link_names"] = json!({
            "outdoor": path_name(handler.outdoor_path),
            "recirculation": path_name(handler.recirculation_path),
            "exhaust": path_name(handler.exhaust_path),
        });
        draft.put(
            "air_handlers",
            &names.take(handler.name),
            handler.line,
            described(unit, handler.description),
        );
    }
}

/// An outdoor fraction from 0 to 1, whatever the signal of the recirculation path.
fn share(draft: &mut Draft, fraction: Value, mixer: &FlowPath) -> Value {
    let project = draft.project;
    let within = match mixer.signal {
        Signal { control: None, column: None, schedule: Some(week) } => {
            let mut points =
                project.week_schedules[week].days.iter().flat_map(|&day| &project.day_schedules[day].points);
            points.all(|(_, value)| (0.0..=1.0).contains(value))
        }
        _ => false,
    };
    match fraction.as_str() {
        Some(_) if within => fraction,
        Some(name) => {
            draft.formula(&format!("{name} share"), mixer.line, format!("clamp({}, 0, 1)", mention(name)))
        }
        None => fraction.as_f64().map(|fixed| fixed.clamp(0.0, 1.0)).into(),
    }
}
