//! Results: the summary, the series, and the folder that holds them.

mod folder;
mod number;
pub(crate) mod occupants;
pub(crate) mod room;
mod series;
pub(crate) mod shaft;
pub(crate) mod species;
pub(crate) mod summary;
