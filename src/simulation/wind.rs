//! Gives the computed facades their Cp, for the wind directions that a run meets.

use std::borrow::Cow;

use super::clock::Clock;
use crate::network::Network;
use crate::wind::{Exposure, Order, Watcher};

/// The network to run, and warnings. The error says why the wind has no solution.
pub(super) fn expose<'a>(
    network: &'a Network,
    clock: &Clock,
    threads: usize,
    watcher: Option<&dyn Watcher>,
) -> Result<(Cow<'a, Network>, Vec<String>), String> {
    let Some(wind) = &network.computed_wind else { return Ok((Cow::Borrowed(network), Vec::new())) };
    let (mut needed, steps) =
        (vec![false; wind.directions], if clock.has_weather() { clock.len() } else { 1 });
    for sample in (0..steps).map(|step| clock.at(step)).chain([clock.before(0)]) {
        if sample.outdoor.wind_speed > 0.0 {
            wind.around(sample.outdoor.wind_direction)
                .into_iter()
                .for_each(|direction| needed[direction] = true);
        }
    }
    let table = wind.solve(&Order { needed, shown: None, threads, watcher })?;
    let exposure = Exposure::new(&network.wind_pressures(table.rows));
    Ok((Cow::Owned(Network { exposure, ..network.clone() }), table.warnings))
}
