//! `netsim wind-trial`, which is hidden: it serves `benches/wind_speed.py`, and may change.

use super::{Failure, Outcome, print};
use crate::base::threads::Pool;
use crate::physics::wind::field::cases::trial;

/// Run a part of the wind solver alone, and print what it took as JSON
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Solve the Poisson equation around a cube with so many cells along its side, in place of the refined wind
    #[arg(long, value_parser = clap::value_parser!(u16).range(2..=200))]
    poisson: Option<u16>,
    /// Go on with Jacobi's iteration to the same residual
    #[arg(long)]
    jacobi: bool,
    #[arg(long, default_value_t = 1)]
    threads: u8,
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome, Failure> {
    let pool = Pool::new(arguments.threads.into())?;
    let report = pool.run(|| match arguments.poisson {
        Some(divisions) => trial::poisson(divisions.into(), arguments.jacobi),
        None => Some(trial::cube()),
    });
    print(&report.ok_or_else(|| "the grid is beyond the limit".to_owned())?.to_string())?;
    Ok(Outcome::Done)
}
