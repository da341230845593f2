//! Results: the summary, the series, pictures and fields, and the folder that holds them.

pub(crate) mod cp;
mod folder;
mod json;
pub(crate) mod number;
pub(crate) mod occupants;
mod picture;
pub(crate) mod room;
mod room_files;
mod series;
pub(crate) mod shaft;
pub(crate) mod species;
pub(crate) mod summary;
mod svg;
mod vtk;
mod xml;
