//! Multizone building airflow.
//!
//! Load a [`Model`] and its [`Weather`], and run a [`Simulation`] for its [`Summary`]. A [`Stepper`] takes a run step by
//! step, for co-simulation.
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "the program is their only user")
)]

mod air;
#[doc(hidden)]
pub mod bindings;
mod cfd;
#[cfg(feature = "cli")]
mod cli;
mod control;
mod diagnostic;
mod elements;
mod input;
mod model;
mod network;
mod numerics;
#[allow(missing_docs, reason = "only the bindings see it")]
mod options;
mod output;
mod shaft;
mod simulation;
mod solver;
#[allow(missing_docs, reason = "only the bindings see it")]
mod study;
mod text;
mod transport;
mod weather;
mod wind;

#[cfg(feature = "cli")]
pub use cli::run_command;
pub use diagnostic::{Diagnostic, Error};
pub use input::{Conversion, convert, convert_with_shafts};
pub use model::{Model, schema};
pub use output::occupants::{Exposure, OccupantSummary};
pub use output::room::{FloorSummary, InterpolationCheck, RoomSummary, StoreySummary};
pub use output::shaft::{Arrival, NeutralPlane, Profile};
pub use output::species::{Concentration, MassBalance, SpeciesSummary};
pub use output::summary::{
    BuildingSummary, EnergyBalance, FacadeSummary, JunctionSummary, LinkSummary, Named, Statistic, Summary,
    WeatherSummary, ZoneSummary,
};
pub use output::units::Units;
pub use simulation::{LinkState, ProfilePoint, Series, Simulation, Step, Stepper, ZoneState};
pub use text::stamps::DateOrder;
pub use weather::{Weather, WeatherOptions};
