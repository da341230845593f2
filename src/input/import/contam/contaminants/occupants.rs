//! Occupants, who become `occupant-N`.

use serde_json::{Map, Value, json};

use crate::input::import::contam::draft::{Draft, SignalUnit, described};
use crate::input::import::contam::records::{Occupant, Project};
use crate::input::import::contam::schedules::{DAY, clock, shortest_week};
use crate::input::import::contam::signals::Signals;

pub(super) fn translate(draft: &mut Draft, signals: &Signals) {
    let project = draft.project;
    for (index, occupant) in project.occupants.iter().enumerate() {
        let place = |zone: Option<usize>| zone.map_or("away", |zone| &draft.zone_names[zone]).into();
        let mut keys = json!({"location": week_of(project, occupant, place)});
        if occupant.multiplier != 1.0 {
            keys["count"] = occupant.multiplier.into();
        }
        for &(species, rate, signal) in &occupant.emissions {
            if occupant.generates && rate != 0.0 && draft.carries(species).is_some() {
                keys["emissions"][species]["rate"] = rate.into();
                if let Some(factor) = signals.value(draft, signal, SignalUnit::Plain, occupant.line) {
                    keys["emissions"][species]["factor"] = factor;
                }
            }
        }
        let name = format!("occupant-{}", index + 1);
        draft.put("occupants", &name, occupant.line, described(keys, occupant.description));
    }
}

/// An occupant's week, with `place` for each zone and for being away.
pub(crate) fn week_of(
    project: &Project,
    occupant: &Occupant,
    place: impl Fn(Option<usize>) -> Value,
) -> Map<String, Value> {
    let mut week = shortest_week(&occupant.days.map(|day| {
        let places = day.iter().flat_map(|&day| &project.occupancy_schedules[day].places);
        let moves = places.filter(|(time, _)| *time < DAY).map(|&(time, zone)| (clock(time), place(zone)));
        [(clock(0), place(None))].into_iter().chain(moves).collect()
    }));
    week.insert("interpolation".into(), "step_after".into());
    week
}
