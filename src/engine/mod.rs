//! From a checked model to its results.

pub(crate) mod results;
pub(crate) mod run;
mod solver;
mod transport;
