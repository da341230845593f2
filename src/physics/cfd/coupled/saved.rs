//! Saves a room between its solutions and restores it, so that a step can be taken back.

use super::{CoupledRoom, Forcing};
use crate::physics::cfd::problem::Fluid;
use crate::physics::cfd::room::{Fields, Room};
use crate::physics::cfd::vent::Vent;

/// All of a room's latest solution that its results, or the start of its next solution, read. The wall layers and
/// the surfaces' coefficients are left out, since the first iteration of a solution works them out afresh.
#[derive(Clone)]
pub(crate) struct RoomFields {
    fields: Fields,
    fluid: Fluid,
    density: Vec<f64>,
    viscosity: Vec<f64>,
    mass_flow: [Vec<f64>; 2],
    inflow: Vec<f64>,
    vents: Vec<Vent>,
    imposed: Forcing,
}

impl CoupledRoom<'_> {
    /// Call it only between solutions: the course of an iteration is not saved.
    pub fn save(&self) -> RoomFields {
        let Room { problem, fields, density, viscosity, mass_flow, inflow, vents, .. } = &self.fine.room;
        RoomFields {
            fields: fields.clone(),
            fluid: problem.model.fluid,
            density: density.clone(),
            viscosity: viscosity.clone(),
            mass_flow: mass_flow.clone(),
            inflow: inflow.clone(),
            vents: vents.clone(),
            imposed: self.imposed.clone(),
        }
    }

    /// Returns to what a room of the same section and starting temperature saved. Its results, and solutions that
    /// are begun afterwards, repeat bit for bit.
    pub fn restore(&mut self, saved: &RoomFields) {
        let RoomFields { fields, fluid, density, viscosity, mass_flow, inflow, vents, imposed } = saved;
        let room = &mut self.fine.room;
        room.fields.clone_from(fields);
        room.problem.model.fluid = *fluid;
        room.density.clone_from(density);
        room.viscosity.clone_from(viscosity);
        room.mass_flow.clone_from(mass_flow);
        room.inflow.clone_from(inflow);
        room.vents.clone_from(vents);
        self.imposed.clone_from(imposed);
        self.coarse = None;
        self.fine.solver.restart();
    }
}
