//! Results as files: the series, the report, pictures and fields, and the folder that holds them.

pub(crate) mod cp;
pub(crate) mod folder;
mod picture;
#[allow(missing_docs, reason = "only the bindings see it")]
pub(crate) mod recorder;
pub(crate) mod report;
mod room_files;
mod run_files;
pub(crate) mod series;
mod svg;
mod vtk;
mod xml;
