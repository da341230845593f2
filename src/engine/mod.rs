//! From a checked model to its results.

// Each imports only from those above it.
pub(crate) mod results;

mod solver;

mod transport;

mod coupling;

pub(crate) mod run;
