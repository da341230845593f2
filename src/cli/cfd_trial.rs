//! `netsim cfd-trial`, which is hidden: it serves `benches/cfd_speed.py` and the tests, and may change.

use super::{Failure, Outcome, print};
use crate::physics::cfd::cases::trial::Trial;

/// Iterate a CFD case from rest, and print its grid and velocities as JSON
#[derive(clap::Args)]
pub(super) struct Arguments {
    case: Trial,
    /// The iterations before each record of the velocities
    #[arg(long)]
    period: u16,
    #[arg(long, default_value_t = 1)]
    records: u8,
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome, Failure> {
    let history = arguments.case.run(arguments.records.into(), arguments.period.into());
    print(&serde_json::to_string(&history).map_err(|error| error.to_string())?)?;
    Ok(Outcome::Done)
}
