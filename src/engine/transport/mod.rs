//! What the air carries: species and heat, on the flows that the solver found.

mod heat;
mod mesh;
mod occupants;
mod species;

pub(crate) use heat::HeatBalance;
pub(crate) use mesh::{AirStep, CellAir, Mesh, RoomCells, SHARE_FOR_A_STEP, ShaftCells, Stream};
pub(crate) use species::Tracker;
