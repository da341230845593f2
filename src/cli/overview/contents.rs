//! The overview's part on what the air carries: species, heat, and the occupants' exposure.

use std::collections::BTreeSet;

use crate::base::statistic::Statistic;
use crate::base::units::Units;
use crate::engine::results::occupants::Exposure;
use crate::engine::results::species::Concentration;
use crate::engine::results::summary::{Named, Summary, ZoneSummary};

use crate::base::text::columns::{column, first_column, row, side_by_side};
use crate::base::text::number::fixed;

/// The most species that are shown. The first in the file are chosen.
const MOST_SPECIES: usize = 3;
/// The most zones or occupants that are shown. Those with the highest values are chosen.
const MOST_ROWS: usize = 10;
/// Columns that would pass this many characters start a new table.
const WIDTH: usize = 110;

/// Numbers under one heading, such as a species' mean, peak and hours above a threshold.
struct Quantity {
    heading: String,
    /// The label over each number.
    labels: Vec<String>,
    /// For each zone or occupant that has any: the first numbers are in the heading's unit, and the rest in hours.
    rows: Vec<Option<(Vec<f64>, Vec<f64>)>>,
}

impl Quantity {
    fn peak(&self, row: usize) -> f64 {
        self.rows[row]
            .iter()
            .flat_map(|(values, _)| values)
            .fold(f64::NEG_INFINITY, |most, &value| most.max(value))
    }

    /// All numbers get the decimals that give the largest three figures.
    fn column(&self, listed: &BTreeSet<usize>, varies: bool) -> Vec<String> {
        let values = self.rows.iter().flatten().flat_map(|(values, _)| values);
        let largest = values.fold(0.0_f64, |most, value| most.max(value.abs()));
        let number = |&value: &f64| match largest {
            0.0 => "0".to_owned(),
            1e-3..1e7 => fixed(value, (2.0 - largest.log10().floor()).max(0.0) as usize),
            _ => format!("{value:.2e}"),
        };
        let cells = |&row: &usize| match &self.rows[row] {
            Some((values, _)) if !varies => values.iter().take(1).map(number).collect(),
            Some((values, hours)) => {
                values.iter().map(number).chain(hours.iter().map(|&hours| fixed(hours, 1))).collect()
            }
            None => vec!["-".to_owned(); if varies { self.labels.len() } else { 1 }],
        };
        column(&self.heading, varies.then(|| self.labels.clone()).into_iter().chain(listed.iter().map(cells)))
    }
}

/// The tables for zones and for occupants, where there is something to show.
pub(super) fn tables(summary: &Summary, varies: bool, units: Units) -> Vec<String> {
    let zones: Vec<&str> = summary.zones.iter().map(|(name, _)| name).collect();
    let occupants: Vec<&str> = summary.occupants.iter().map(|(name, _)| name).collect();
    let mut tables = wrapped("Zone", &zones, &zone_quantities(summary, units), varies);
    tables.extend(wrapped("Occupant", &occupants, &exposures(summary, varies), varies));
    if let Some(last) = tables.last_mut().filter(|_| summary.species.len() > MOST_SPECIES) {
        *last += &format!(
            "These are {MOST_SPECIES} of {} species; summary.json has all.\n",
            summary.species.len()
        );
    }
    tables
}

fn zone_quantities(summary: &Summary, units: Units) -> Vec<Quantity> {
    let zones = || summary.zones.iter().map(|(_, zone)| zone);
    let species = summary.species.iter().take(MOST_SPECIES).filter_map(|(name, _)| {
        let rows = zones().map(|zone| zone.concentrations.get(name));
        concentrations(
            name,
            rows.map(|row| {
                row.map(|Concentration { unit, mean, max, hours_above, .. }| {
                    (unit, [*mean, *max], hours_above)
                })
            }),
        )
    });
    let statistic = |heading: &str,
                     unit: &'static str,
                     with_min: bool,
                     of: &dyn Fn(&ZoneSummary) -> Option<Statistic>| {
        let unit = units.of(unit);
        let values =
            |Statistic { mean, min, max, .. }| if with_min { vec![mean, min, max] } else { vec![mean, max] };
        let rows: Vec<_> = zones()
            .map(|zone| {
                of(zone).map(|value| {
                    (values(value).into_iter().map(|each| unit.convert(each)).collect(), Vec::new())
                })
            })
            .collect();
        let labels = row(if with_min { &["mean", "min", "max"] } else { &["mean", "max"] });
        rows.iter().any(Option::is_some).then(|| Quantity {
            heading: format!("{heading}, {}", unit.name),
            labels,
            rows,
        })
    };
    let solves_heat = summary.energy.is_some();
    let others = [
        statistic("Age of air", "h", false, &|zone| zone.age_of_air),
        statistic("Humidity", "%", true, &|zone| zone.relative_humidity),
        statistic("Temperature", "°C", true, &|zone| solves_heat.then_some(zone.temperature)),
        statistic("Heating", "W", false, &|zone| zone.heating),
        statistic("Cooling", "W", false, &|zone| zone.cooling),
        statistic("Infiltration loss", "W", false, &|zone| {
            solves_heat.then_some(zone.infiltration_heat_loss)
        }),
    ];
    species.chain(others.into_iter().flatten()).collect()
}

fn exposures(summary: &Summary, varies: bool) -> Vec<Quantity> {
    let occupants = || summary.occupants.iter().map(|(_, occupant)| occupant);
    let present = Quantity {
        heading: "Present".to_owned(),
        labels: row(&["h"]),
        rows: occupants().map(|occupant| Some((Vec::new(), vec![occupant.hours_present]))).collect(),
    };
    let species = summary.species.iter().take(MOST_SPECIES).filter_map(|(name, _)| {
        let rows = occupants().map(|occupant| occupant.exposure.get(name));
        concentrations(
            name,
            rows.map(|row| {
                row.map(|Exposure { unit, mean, peak, hours_above, .. }| (unit, [*mean, *peak], hours_above))
            }),
        )
    });
    (varies && !summary.occupants.is_empty()).then_some(present).into_iter().chain(species).collect()
}

/// Each row has the unit, the mean and the peak, and the hours above the thresholds.
fn concentrations<'a>(
    species: &str,
    rows: impl Iterator<Item = Option<(&'a String, [f64; 2], &'a Named<f64>)>>,
) -> Option<Quantity> {
    let rows: Vec<_> = rows.collect();
    let (unit, _, thresholds) = rows.iter().flatten().next()?;
    let above = thresholds.iter().map(|(threshold, _)| format!("h > {threshold}"));
    let numbers = |(_, values, hours): (_, [f64; 2], &Named<f64>)| {
        (values.to_vec(), hours.iter().map(|(_, &hours)| hours).collect())
    };
    Some(Quantity {
        heading: format!("{species}, {unit}"),
        labels: row(&["mean", "max"]).into_iter().chain(above).collect(),
        rows: rows.into_iter().map(|row| row.map(numbers)).collect(),
    })
}

/// The quantities side by side, in as many tables as the screen's width needs.
fn wrapped(kind: &str, names: &[&str], quantities: &[Quantity], varies: bool) -> Vec<String> {
    let listed = highest(names.len(), quantities);
    let first = first_column(kind, varies, listed.iter().map(|&row| names[row]));
    let mut tables: Vec<Vec<Vec<String>>> = Vec::new();
    let fits =
        |columns: &[Vec<String>]| side_by_side(columns).lines().all(|line| line.chars().count() <= WIDTH);
    for column in quantities.iter().map(|quantity| quantity.column(&listed, varies)) {
        match tables.last_mut() {
            Some(table) if fits(&[table, std::slice::from_ref(&column)].concat()) => table.push(column),
            _ => tables.push(vec![first.clone(), column]),
        }
    }
    let mut tables: Vec<String> = tables.iter().map(|columns| side_by_side(columns)).collect();
    if let Some(last) = tables.last_mut().filter(|_| listed.len() < names.len()) {
        *last += &format!("These {}s have the highest values; summary.json has all.\n", kind.to_lowercase());
    }
    tables
}

/// All rows, or of many those with the highest peaks, taken from each quantity in turn.
fn highest(count: usize, quantities: &[Quantity]) -> BTreeSet<usize> {
    let ranking = |quantity: &Quantity| {
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| quantity.peak(b).total_cmp(&quantity.peak(a)));
        order
    };
    let rankings: Vec<Vec<usize>> = quantities.iter().map(ranking).collect();
    let mut listed = BTreeSet::new();
    for row in (0..count).flat_map(|rank| rankings.iter().map(move |order| order[rank])) {
        if listed.len() < MOST_ROWS {
            listed.insert(row);
        }
    }
    listed
}

/// A line for each of the first species, and one for energy. Terms that are zero are left out.
pub(super) fn balances(summary: &Summary) -> String {
    let mut text = String::new();
    for (name, species) in summary.species.iter().take(MOST_SPECIES) {
        let mass = &species.balance;
        let terms = [
            ("in", mass.from_outdoors),
            ("emitted", mass.generated),
            ("produced", mass.produced),
            ("to hold zones", mass.held),
            ("out", mass.to_outdoors),
            ("filtered", mass.filtered),
            ("deposited", mass.deposited),
            ("decayed", mass.decayed),
            ("sorbed", mass.sorbed),
            ("stored", mass.stored),
        ];
        text += &balance(name, &mass.unit, &terms, mass.residual);
    }
    if let Some(energy) = &summary.energy {
        let (unit, size) = if energy.unit == "J" { ("kWh", 3.6e6) } else { ("W", 1.0) };
        let terms = [
            ("gains", energy.gains),
            ("heating", energy.heating),
            ("cooling", energy.cooling),
            (if energy.conduction > 0.0 { "conducted in" } else { "conducted out" }, energy.conduction.abs()),
            (if energy.air > 0.0 { "carried in" } else { "carried out" }, energy.air.abs()),
            ("stored", energy.stored),
        ];
        // Where no heat flows, all terms are rounding errors.
        let terms = terms.map(|(name, value)| (name, if value.abs() < 1e-6 { 0.0 } else { value / size }));
        let largest = terms.iter().fold(0.0_f64, |most, term| most.max(term.1.abs()));
        text += &balance(
            "Energy",
            unit,
            &terms,
            if largest > 0.0 { energy.residual / size / largest } else { 0.0 },
        );
    }
    text
}

fn balance(subject: &str, unit: &str, terms: &[(&str, f64)], residual: f64) -> String {
    let four_figures = |value: f64| match value.abs() {
        size @ 1e-3..1e7 => fixed(value, (3.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.3e}"),
    };
    let terms = terms.iter().filter(|term| term.1 != 0.0);
    let terms: Vec<String> = terms.map(|&(name, value)| format!("{} {name}", four_figures(value))).collect();
    let terms = if terms.is_empty() { "none".to_owned() } else { terms.join(", ") };
    let error = if residual == 0.0 { "0".to_owned() } else { format!("{:.0e}", residual.abs()) };
    format!("{subject} balance, {unit}: {terms}; relative error {error}.\n")
}
