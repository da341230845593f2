//! Gives the computed facades their Cp, for the wind directions that a run meets.

use std::borrow::Cow;

use super::clock::Clock;
use crate::model::network::Network;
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
    clock: &Clock,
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
    for sample in (0..steps).map(|step| clock.at(step)).chain([clock.before(0)]) {
        if sample.outdoor.wind_speed > 0.0 {
            wind.around(sample.outdoor.wind_direction)
                .into_iter()
                .for_each(|direction| needed[direction] = true);
        }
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
