//! Checks on the whole network, for mistakes that no single object shows.

pub(super) mod likely_mistakes;
pub(super) mod sealed;
