//! The overview's part on shafts: a few lines for each.

use crate::base::units::Units;
use crate::engine::results::shaft::{Arrival, NeutralPlane};
use crate::engine::results::summary::{Summary, ZoneSummary};

use crate::base::text::number::fixed;

/// The most shafts that are shown. The first in the file are chosen.
const MOST_SHAFTS: usize = 6;
const MOST_SPECIES: usize = 3;
/// Through more weather than this, the first front to reach a floor says nothing of the run.
const MOST_RECORDS: usize = 49;

pub(super) fn lines(summary: &Summary, units: Units) -> Option<String> {
    let mut shafts = summary.zones.iter().filter_map(|(name, zone)| shaft(name, zone, summary, units));
    let mut text: String = shafts.by_ref().take(MOST_SHAFTS).collect();
    if shafts.next().is_some() {
        text += "summary.json has the other shafts.\n";
    }
    (!text.is_empty()).then_some(text)
}

fn shaft(name: &str, zone: &ZoneSummary, summary: &Summary, units: Units) -> Option<String> {
    let steps = summary.steps;
    let temperatures = &zone.profile.as_ref()?.temperature;
    let mut text = format!(
        "Shaft {name}: {} at the bottom and {} at the top{}; {}.\n",
        units.of("°C").text(*temperatures.first()?, 1),
        units.of("°C").text(*temperatures.last()?, 1),
        if steps > 1 { " at the end" } else { "" },
        zone.neutral_plane.map_or("no neutral plane".into(), |plane| neutral_plane(plane, steps, units)),
    );
    if summary.weather.records > MOST_RECORDS {
        return Some(text);
    }
    text.extend(front("A change of temperature", &zone.arrivals, units, |floor| floor.temperature));
    for (species, _) in zone.species.iter().take(MOST_SPECIES) {
        text.extend(front(species, &zone.arrivals, units, |floor| *floor.species.get(species)?));
    }
    Some(text)
}

fn neutral_plane(plane: NeutralPlane, steps: usize, units: Units) -> String {
    let range = super::range(&plane.elevation, units.of("m"));
    let when = if plane.steps < steps { format!(" in {} of the steps", plane.steps) } else { String::new() };
    format!("neutral plane at {range}{when}")
}

/// Says how many floors a front of heat or a species reaches, and the last of them.
fn front(
    what: &str,
    floors: &[Arrival],
    units: Units,
    time: impl Fn(&Arrival) -> Option<f64>,
) -> Option<String> {
    let reached = || floors.iter().filter_map(|floor| Some((floor.elevation, time(floor)?)));
    let (elevation, seconds) = reached().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let when = if seconds < 7200.0 { fixed(seconds, 1) + " s" } else { fixed(seconds / 3600.0, 1) + " h" };
    Some(format!(
        "  {what} reaches {} of {} floors; the last, at {}, after {when}.\n",
        reached().count(),
        floors.len(),
        units.of("m").text(elevation, 1),
    ))
}
