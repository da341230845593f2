//! The results as the report's scripts read them. All is SI; the scripts convert.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};

use super::history::{GUIDE, History};
use crate::base::air::Air;
use crate::base::statistic::Statistic;
use crate::base::units::{ShownUnit, Units};
use crate::engine::results::summary::Summary;
use crate::engine::run::Simulation;
use crate::model::network::Network;
use crate::physics::wind::WindPressure;

/// The most zones in a report. A larger building shows those that get the least outdoor air.
const MOST_ZONES: usize = 2000;
const MOST_LEAKS: usize = 15;
const MOST_SPECIES: usize = 4;
const MOST_CURVES: usize = 8;
/// What stands for a zone's number at the far end of a flow.
const OUTDOORS: isize = -1;
const DUCTS: isize = -2;

fn short(value: f64) -> Value {
    format!("{value:.4e}").parse::<f64>().unwrap_or(value).into()
}

fn range(value: Statistic) -> [Value; 3] {
    [value.mean, value.min, value.max].map(short)
}

pub(super) fn of(simulation: &Simulation, summary: &Summary, history: &History) -> Value {
    let (network, units) = (&simulation.model.network, simulation.units);
    let all: Vec<_> = summary.zones.iter().collect();
    let mut listed: Vec<usize> = (0..all.len()).collect();
    listed.sort_by(|&a, &b| all[a].1.outdoor_air_changes.mean.total_cmp(&all[b].1.outdoor_air_changes.mean));
    listed.truncate(MOST_ZONES);
    listed.sort_unstable();
    let species: Vec<_> = summary.species.iter().take(MOST_SPECIES).collect();
    let zone = |&index: &usize| {
        let ((name, own), room) = (all[index], &network.zones[index]);
        let top = own
            .profile
            .as_ref()
            .and_then(|profile| Some(profile.elevation.last()? + profile.elevation.first()? - room.level));
        let of_section = room
            .cfd
            .as_ref()
            .and_then(|cfd| cfd.section.outline.iter().map(|corner| corner[1]).reduce(f64::max));
        json!({
            "name": name, "level": room.level, "volume": short(room.volume), "top": top.or(of_section.or(room.height).map(|height| room.level + height)),
            "changes": range(own.outdoor_air_changes), "all": short(own.air_changes.mean),
            "pressure": range(own.pressure), "temperature": range(own.temperature),
            "species": species.iter().map(|(name, _)| own.concentrations.get(name).map(|each| [each.mean, each.max].map(short))).collect::<Vec<_>>(),
            "need": short(history.needs[index]), "states": room.required_outdoor_air.is_some(),
            "short": history.short[index][..if history.by_month { 12 } else { 24 }], "series": history.series(index),
            "shaft": own.profile.is_some(),
        })
    };
    let extremes = history.extremes.iter().flatten().map(|(_, snapshot)| {
        let mut value = json!(snapshot);
        value["zones"] =
            listed.iter().map(|&zone| json!(snapshot.zones[zone].map(|each| short(each.into())))).collect();
        value
    });
    let shafts = all.iter().filter_map(|(name, zone)| {
        let profile = zone.profile.as_ref()?;
        let thinned = |values: &[f64]| values.iter().step_by(values.len().div_ceil(200)).copied().map(short).collect::<Vec<_>>();
        Some(json!({"name": name, "elevation": thinned(&profile.elevation), "temperature": thinned(&profile.temperature), "pressure": thinned(&profile.pressure)}))
    });
    let flow = if units == Units::Si { ShownUnit::named("m³/s", "L/s") } else { units.of("m³/s") };
    let column = |index: usize| history.frames.iter().map(|frame| short(frame[index])).collect::<Vec<_>>();
    json!({
        "units": {"pressure": units.of("Pa"), "temperature": units.of("°C"), "length": units.of("m"), "volume": units.of("m³"), "speed": units.of("m/s"), "flow": flow},
        "steps": summary.steps, "unconverged": summary.unconverged_steps, "residual": summary.mass_residual,
        "warnings": summary.warnings[..summary.warnings.len().min(50)], "guide": GUIDE, "gravity": network.gravity,
        "counts": {"zones": all.len(), "links": summary.links.len()},
        "weather": {"temperature": range(summary.weather.temperature), "wind": range(summary.weather.wind_speed)},
        "building": {"changes": range(summary.building.outdoor_air_changes), "inflow": standard(summary.building.inflow.mean)},
        "species": species.iter().map(|(name, own)| [*name, own.unit.as_str()]).collect::<Vec<_>>(),
        "dated": history.dated, "byMonth": history.by_month, "periods": history.steps, "letters": history.letters(),
        "frames": {"time": history.frames.iter().map(|frame| frame[0]).collect::<Vec<_>>(), "temperature": column(1), "wind": column(2), "changes": column(3)},
        "zones": listed.iter().map(zone).collect::<Vec<_>>(),
        "flows": flows(network, summary, &listed),
        "leaks": leaks(network, summary),
        "extremes": extremes.collect::<Vec<_>>(),
        "shafts": shafts.take(MOST_CURVES).collect::<Vec<_>>(),
        "cp": cp_curves(network, summary),
    })
}

/// Converts kg/s to m³/s of standard air.
fn standard(mass_flow: f64) -> Value {
    short(mass_flow / Air::STANDARD.density)
}

/// For each pair of nodes that links join: their places among the `listed` zones, and the mean flow each way.
fn flows(network: &Network, summary: &Summary, listed: &[usize]) -> Vec<Value> {
    let place = |node: usize| match node {
        _ if node >= network.zones.len() => Some(OUTDOORS),
        _ if node >= network.room_count => Some(DUCTS),
        _ => listed.binary_search(&node).ok().map(|place| place as isize),
    };
    let mut pairs: BTreeMap<[isize; 2], [f64; 2]> = BTreeMap::new();
    for ((from, to, _), (_, link)) in network.links().zip(summary.links.iter()) {
        let Some((from, to)) =
            place(from.index()).zip(place(to.index())).filter(|&(from, to)| from.max(to) >= 0)
        else {
            continue;
        };
        let sums = pairs.entry([from.min(to), from.max(to)]).or_default();
        sums[usize::from(from > to)] += link.forward.mean;
        sums[usize::from(from < to)] += link.reverse.mean;
    }
    pairs.into_iter().map(|([a, b], [there, back])| json!([a, b, standard(there), standard(back)])).collect()
}

/// The leaks that pass the most air.
fn leaks(network: &Network, summary: &Summary) -> Value {
    let (links, edges): (Vec<_>, _) =
        (summary.links.iter().map(|(_, link)| link).collect(), network.graph.raw_edges());
    let mut leaks: Vec<_> = (network.leaks())
        .map(|leak| {
            let (link, leaves) = (links[leak.index], edges[leak.index].source().index() == leak.room);
            (
                leak,
                if leaves {
                    [link.reverse.mean, link.forward.mean]
                } else {
                    [link.forward.mean, link.reverse.mean]
                },
            )
        })
        .collect();
    leaks.sort_by(|a, b| (b.1[0] + b.1[1]).total_cmp(&(a.1[0] + a.1[1])));
    let largest = leaks.iter().take(MOST_LEAKS).map(|(leak, flows)| {
        let facade = leak.facade.map_or("outdoors", |facade| &network.facades[facade].name);
        json!({"name": leak.link.name, "zone": network.zones[leak.room].name, "facade": facade, "elevation": short(leak.elevation), "flows": flows.map(standard)})
    });
    json!({"count": leaks.len(), "total": standard(leaks.iter().map(|(_, flows)| flows[0] + flows[1]).sum()), "largest": largest.collect::<Vec<_>>()})
}

/// Each facade's Cp at equal steps from north. Facades with the same curve are shown once, and a
/// direction that was not solved is null.
fn cp_curves(network: &Network, summary: &Summary) -> Vec<Value> {
    let (mut computed, mut seen) = (summary.computed_cp.iter(), HashSet::new());
    let curves = network.facades.iter().filter_map(|facade| {
        let values: Vec<Option<f64>> = match &facade.wind {
            WindPressure::Fixed(_) => return None,
            WindPressure::Computed { .. } => computed.next()?.clone(),
            WindPressure::Coefficient { profile, azimuth, .. } => {
                (0..36).map(|step| Some(profile.at(10.0 * f64::from(step) - azimuth))).collect()
            }
        };
        let values: Value = values.into_iter().map(|value| value.map(short)).collect();
        seen.insert(values.to_string()).then(|| json!({"name": facade.name, "values": values}))
    });
    curves.take(MOST_CURVES).collect()
}
