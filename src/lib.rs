//! Multizone building airflow.

mod air;
mod cfd;
mod cli;
mod control;
mod diagnostic;
mod elements;
mod input;
mod model;
mod network;
mod numerics;
mod output;
mod shaft;
mod simulation;
mod solver;
mod text;
mod transport;
mod weather;
mod wind;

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
pub use simulation::{LinkState, ProfilePoint, Series, Simulation, Step, ZoneState};
pub use text::stamps::DateOrder;
pub use weather::{Weather, WeatherOptions};
