//! `netsim schema`

use super::{Failure, Outcome, print};

pub(super) fn run() -> Result<Outcome, Failure> {
    print(&crate::schema())?;
    Ok(Outcome::Done)
}
