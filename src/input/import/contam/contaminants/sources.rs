//! Sources and sinks. Each becomes `source-N`, and the members of a super element `source-N`, `source-N#2`…

use serde_json::{Value, json};

use super::SimulatedSpecies;
use super::emission::Emission;
use crate::base::text::quoted;
use crate::input::import::contam::draft::{Draft, SignalUnit, UniqueNames};
use crate::input::import::contam::records::{Source, SourceElement, SourceKind};
use crate::input::import::contam::signals::Signals;

pub(super) fn translate(draft: &mut Draft, signals: &Signals) {
    let project = draft.project;
    let mut names = UniqueNames::default();
    for (index, source) in project.sources.iter().enumerate() {
        let (wish, element) = (format!("source-{}", index + 1), &project.source_elements[source.element]);
        let members = match &element.kind {
            SourceKind::Several(members) => members.as_slice(),
            _ => std::slice::from_ref(&source.element),
        };
        for element in members.iter().map(|&member| &project.source_elements[member]) {
            if let Some(simulated) = draft.carries(element.species).filter(|_| source.multiplier != 0.0) {
                write(draft, signals, &names.take(&wish), source, element, simulated);
            }
        }
    }
}

fn write(
    draft: &mut Draft,
    signals: &Signals,
    name: &str,
    source: &Source,
    element: &SourceElement,
    simulated: SimulatedSpecies,
) {
    let object = format!("source {} ({})", quoted(name), element.name);
    let Some(zone) = source.zone.map(|zone| draft.zone_names[zone].clone()) else {
        return draft.warn(source.line, object, "a source outdoors does nothing; move it into a zone");
    };
    let signal = signals.value(draft, source.signal, SignalUnit::Plain, source.line);
    let mut emission = Emission { draft, name, line: source.line, signal: signal.as_ref() };
    let shaped = |rate: f64, factor: Value| (json!({"type": "constant", "rate": rate}), Some(factor));
    let mut count = source.multiplier;
    let (keys, factor) = match element.kind {
        SourceKind::Constant { generation, removal: 0.0 } => {
            (json!({"type": "constant", "rate": generation}), signal)
        }
        SourceKind::Constant { generation, removal } => {
            (json!({"type": "constant", "rate": generation, "removal": removal}), signal)
        }
        SourceKind::CutOff { generation, concentration } => (
            json!({"type": "cut_off", "rate": generation, "limit": simulated.in_unit(concentration)}),
            signal,
        ),
        SourceKind::DepositionRate { rate } => (json!({"type": "deposition", "rate": rate}), signal),
        SourceKind::DepositionVelocity { velocity, area } => {
            (json!({"type": "deposition", "velocity": velocity, "area": area}), signal)
        }
        SourceKind::BoundaryLayer { transfer, density, partition, mass } => {
            let keys = json!({
                "type": "sorption", "film_coefficient": transfer, "film_density": density,
                "partition": partition, "mass": mass, "area": 1, "initial": source.start_concentration,
            });
            (keys, signal)
        }
        SourceKind::Resuspension { area: 0.0, .. } => return,
        // The multiplier widens the surface, but not the part of it that is disturbed.
        SourceKind::Resuspension { velocity, rate, area, resuspension_area } => {
            let area = area * std::mem::replace(&mut count, 1.0);
            let keys = json!({
                "type": "resuspension", "velocity": velocity, "area": area,
                "rate": rate * resuspension_area / area, "loading": source.start_concentration,
            });
            (keys, signal)
        }
        SourceKind::Burst { mass } => shaped(mass, emission.burst()),
        SourceKind::Decaying { generation, rate } => shaped(generation, emission.decaying(rate)),
        SourceKind::PressureDriven { generation, exponent } => {
            (json!({"type": "pressure_driven", "rate": generation, "exponent": exponent}), signal)
        }
        SourceKind::PowerLaw { a, b, time } => shaped(a, emission.power_law(b, time)),
        SourceKind::Peak { a, b, time } => shaped(a, emission.peak(b, time)),
        SourceKind::Exponentials(ref terms) => {
            (json!({"type": "constant", "rate": 1, "rate_unit": "mg/h"}), Some(emission.exponentials(terms)))
        }
        SourceKind::Several(_) => {
            let message = "a super source within a super source cannot be imported; list its members instead";
            return draft.refuse(element.line, object, message);
        }
    };
    let mut written = json!({"description": element.name, "zone": zone, "species": element.species});
    let (count, factor) = ((count != 1.0).then_some(count.into()), factor.filter(|factor| *factor != 1.0));
    let optional = [("count", count), ("factor", factor)];
    let own = keys.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), Some(value.clone())));
    for (key, value) in own.chain(optional).filter_map(|(key, value)| Some((key, value?))) {
        written[key] = value;
    }
    draft.put("sources", name, source.line, written);
}
