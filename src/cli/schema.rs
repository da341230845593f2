//! `netsim schema`

use super::{Failure, Outcome, print};

pub(super) fn run() -> Result<Outcome, Failure> {
    print(&crate::input::schema())?;
    Ok(Outcome::Done)
}
