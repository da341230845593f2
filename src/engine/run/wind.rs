//! Gives the computed facades their Cp, for the wind directions that a run meets.

use std::borrow::Cow;

use super::clock::Clock;
use super::timetable::{Scheme, Timetable};
use crate::model::network::Network;
use crate::model::weather::along_shorter_arc;
use crate::physics::wind::{Exposure, Watcher, WindRequest};

pub(super) struct Exposed<'a> {
    /// The one to run.
    pub network: Cow<'a, Network>,
    pub warnings: Vec<String>,
    /// By computed facade and direction, where that was needed.
    pub cp: Vec<Vec<Option<f64>>>,
}

/// Which directions to solve.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Directions {
    OfRun,
    All,
}

/// The error says why the wind has no solution.
pub(super) fn expose<'a>(
    network: &'a Network,
    (clock, timetable): (&Clock, &Timetable),
    directions: Directions,
    threads: usize,
    watcher: Option<&dyn Watcher>,
) -> Result<Exposed<'a>, String> {
    let Some(wind) = &network.computed_wind else {
        return Ok(Exposed { network: Cow::Borrowed(network), warnings: Vec::new(), cp: Vec::new() });
    };
    let (mut needed, steps) = (
        vec![directions == Directions::All; wind.directions],
        if clock.has_weather() { clock.len() } else { 1 },
    );
    let mut meet =
        |direction: f64| wind.around(direction).into_iter().for_each(|direction| needed[direction] = true);
    let mut last = clock.before(0).outdoor;
    let pieces = timetable
        .pieces(clock, 0..steps)
        .flat_map(|piece| [Some(piece.sample), piece.end])
        .flatten()
        .map(|sample| sample.outdoor);
    for outdoor in [last].into_iter().chain(pieces) {
        if outdoor.wind_speed > 0.0 {
            meet(outdoor.wind_direction);
        }
        // An inner step may lie anywhere between two of these, and on the way into a calm.
        if timetable.scheme == Scheme::Resolved && last.wind_speed.max(outdoor.wind_speed) > 0.0 {
            let shares = (0..=wind.directions).map(|part| part as f64 / wind.directions as f64);
            shares.for_each(|share| {
                meet(along_shorter_arc(last.wind_direction, outdoor.wind_direction, share))
            });
        }
        last = outdoor;
    }
    let table = wind.solve(&WindRequest { needed: needed.clone(), shown: None, threads, watcher })?;
    let cp = table
        .rows
        .iter()
        .map(|row| row.iter().zip(&needed).map(|(&cp, needed)| needed.then_some(cp)).collect())
        .collect();
    let exposure = Exposure::new(&network.wind_pressures(table.rows));
    Ok(Exposed { network: Cow::Owned(Network { exposure, ..network.clone() }), warnings: table.warnings, cp })
}
