//! Results: the summary, the series, pictures and fields, and the folder that holds them.

pub(crate) mod cp;
pub(crate) mod folder;
mod json;
pub(crate) mod number;
pub(crate) mod occupants;
mod picture;
#[allow(missing_docs, reason = "only the bindings see it")]
pub(crate) mod recorder;
pub(crate) mod report;
pub(crate) mod room;
mod room_files;
mod run_files;
pub(crate) mod series;
pub(crate) mod shaft;
pub(crate) mod species;
pub(crate) mod summary;
mod svg;
pub(crate) mod units;
mod vtk;
mod xml;
