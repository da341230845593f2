//! The laws and the submodels' own solvers. Each is tested alone, and none knows of the network.

pub(crate) mod cfd;
pub(crate) mod control;
pub(crate) mod elements;
pub(crate) mod shaft;
pub(crate) mod wind;
