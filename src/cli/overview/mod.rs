//! What `netsim solve` prints for a person: one screen, whatever the size of the building.

mod contents;
mod rooms;
mod shafts;

use crate::{Statistic, Summary, ZoneSummary};

use super::counted;
use super::table::{self, aligned, first_column, fixed, row, side_by_side};

/// Up to this many zones, or links, are all listed.
const MOST_ROWS: usize = 24;
/// Of more zones, this many are listed from each end of each ranking.
const EXTREMES: usize = 3;

pub(super) fn of(title: &str, summary: &Summary) -> String {
    let varies = summary.steps > 1;
    let mut text = format!(
        "{title}: {}, {}, {}\n{}\n\n{}",
        counted(summary.zones.len(), "zone"),
        counted(summary.links.len(), "link"),
        counted(summary.steps, "step"),
        weather(summary),
        zones(summary, varies),
    );
    let contents = contents::tables(summary, varies);
    if !varies && contents.is_empty() && (1..=MOST_ROWS).contains(&summary.links.len()) {
        text += &format!("\n{}", links(summary));
    }
    for table in contents
        .into_iter()
        .chain(shafts::lines(summary))
        .chain(rooms::lines(summary))
        .chain(doors(summary, varies))
        .chain(controls(summary, varies))
    {
        text += &format!("\n{table}");
    }
    format!("{text}\n{}", balance(summary, varies))
}

fn weather(summary: &Summary) -> String {
    let range = |value: &Statistic, unit: &str| {
        let [mean, min, max] = [value.mean, value.min, value.max].map(|value| fixed(value, 1));
        if min == max { format!("{mean} {unit}") } else { format!("{min} to {max} {unit} (mean {mean})") }
    };
    let weather = &summary.weather;
    format!("Outdoors {}, wind {}", range(&weather.temperature, "°C"), range(&weather.wind_speed, "m/s"))
}

fn zones(summary: &Summary, varies: bool) -> String {
    let listed = listed_zones(summary);
    let values = |of: fn(&ZoneSummary) -> Statistic| listed.iter().map(move |(_, zone)| of(zone));
    let outdoor_air = values(|zone| zone.outdoor_air_changes).chain([summary.building.outdoor_air_changes]);
    let range = labels(varies);
    let mean = &range[..usize::from(varies)];
    let names = listed.iter().map(|&(name, _)| name).chain(["Whole building"]);
    let columns = [
        first_column("Zone", varies, names),
        column("Outdoor air changes/h", range, outdoor_air, 3),
        column("All air changes/h", mean, values(|zone| zone.air_changes), 3),
        column("Pressure, Pa", range, values(|zone| zone.pressure), 2),
    ];
    let mut text = side_by_side(&columns);
    if listed.len() < summary.zones.len() {
        text += "These zones have the lowest and highest air changes and pressures; summary.json has all.\n";
    }
    text
}

/// The links with a door leaf, or of many those that are hardest to open.
fn doors(summary: &Summary, varies: bool) -> Option<String> {
    let links = summary.links.iter();
    let mut doors: Vec<_> =
        links.filter_map(|(name, link)| Some((name, link.pressure_drop, link.opening_force?))).collect();
    let mut note = "";
    if doors.len() > MOST_ROWS {
        doors.sort_by(|a, b| b.2.max.total_cmp(&a.2.max));
        doors.truncate(MOST_ROWS);
        note = "These doors are the hardest to open; summary.json has all.\n";
    }
    let columns = [
        first_column("Door", varies, doors.iter().map(|door| door.0)),
        column("Pressure difference, Pa", labels(varies), doors.iter().map(|door| door.1), 1),
        column("Opening force, N", labels(varies), doors.iter().map(|door| door.2), 0),
    ];
    (!doors.is_empty()).then(|| side_by_side(&columns) + note)
}

fn controls(summary: &Summary, varies: bool) -> Option<String> {
    (1..=MOST_ROWS).contains(&summary.controls.len()).then(|| {
        side_by_side(&[
            first_column("Control", varies, summary.controls.iter().map(|control| control.0)),
            column("Output", labels(varies), summary.controls.iter().map(|control| *control.1), 3),
        ])
    })
}

fn labels(varies: bool) -> &'static [&'static str] {
    if varies { &["mean", "min", "max"] } else { &[] }
}

/// A heading over as many of mean, min and max as there are `labels`, or over the one value if none.
fn column(
    heading: &str,
    labels: &[&str],
    values: impl Iterator<Item = Statistic>,
    decimals: usize,
) -> Vec<String> {
    let cells = |value: Statistic| {
        [value.mean, value.min, value.max].map(|value| fixed(value, decimals))[..labels.len().max(1)].to_vec()
    };
    table::column(heading, (!labels.is_empty()).then(|| row(labels)).into_iter().chain(values.map(cells)))
}

/// All zones, or of a large building those at the extremes, in the file's order.
fn listed_zones(summary: &Summary) -> Vec<(&str, &ZoneSummary)> {
    let zones: Vec<_> = summary.zones.iter().collect();
    if zones.len() <= MOST_ROWS {
        return zones;
    }
    let rankings: [fn(&ZoneSummary) -> f64; 2] =
        [|zone| zone.outdoor_air_changes.mean, |zone| zone.pressure.mean];
    let mut chosen = std::collections::BTreeSet::<usize>::new();
    for key in rankings {
        let mut order: Vec<usize> = (0..zones.len()).collect();
        order.sort_by(|&a, &b| key(zones[a].1).total_cmp(&key(zones[b].1)));
        chosen.extend(order.iter().take(EXTREMES).chain(order.iter().rev().take(EXTREMES)));
    }
    chosen.into_iter().map(|index| zones[index]).collect()
}

fn links(summary: &Summary) -> String {
    let mut rows = vec![row(&["Link", "Mass flow, kg/s", "Pressure drop, Pa"])];
    for (name, link) in summary.links.iter() {
        rows.push(row(&[name, &fixed(link.mass_flow.last, 5), &fixed(link.pressure_drop.last, 3)]));
    }
    aligned(&rows)
}

fn balance(summary: &Summary, varies: bool) -> String {
    let convergence = match summary.unconverged_steps {
        0 if varies => {
            format!("Every step converged, in {:.1} iterations on average.", summary.iterations_per_step)
        }
        0 => format!("Converged in {}.", counted(summary.iterations_per_step.round() as usize, "iteration")),
        failed => format!("NOT CONVERGED: {failed} of {}. See the warnings.", counted(summary.steps, "step")),
    };
    format!(
        "Mass balance: {} kg/s in, {} kg/s out{}; largest error in a zone {} kg/s.\n{}{convergence}",
        fixed(summary.building.inflow.mean, 5),
        fixed(summary.building.outflow.mean, 5),
        if varies { " on average" } else { "" },
        if summary.mass_residual == 0.0 { "0".into() } else { format!("{:.0e}", summary.mass_residual) },
        contents::balances(summary),
    )
}
