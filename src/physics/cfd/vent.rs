//! Air that the network sends into a cell, or draws from it.

use super::room::Room;
use super::transport::Transport;
use super::turbulence::C_MU;

/// The turbulence intensity of the air that enters, and its length scale as a share of the opening's size.
const INTENSITY: f64 = 0.1;
const EDDY_SIZE: f64 = 0.1;

/// One cell's part of an opening. The wall behind it stays a wall for heat and drag.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vent {
    pub cell: usize,
    /// The edge that it lies on, or `None` in a side wall.
    pub edge: Option<usize>,
    /// Into the room, kg/s.
    pub flow: f64,
    /// By how much the network would lessen that for each pascal more in the room.
    pub conductance: f64,
    /// The temperature of the air that enters, °C, and its speed through the opening, m/s.
    pub temperature: f64,
    pub speed: f64,
    /// The size of the whole opening, m.
    pub size: f64,
}

impl Vent {
    pub fn energy(&self) -> f64 {
        1.5 * (INTENSITY * self.speed).powi(2)
    }

    pub fn dissipation(&self) -> f64 {
        C_MU.powf(0.75) * self.energy().powf(1.5) / (EDDY_SIZE * self.size)
    }
}

impl Room {
    /// Gives the vents' edges their flows and velocities.
    pub(super) fn refresh_vents(&mut self) {
        let on_edges = || self.vents.iter().filter_map(|vent| Some((vent, vent.edge?)));
        on_edges().for_each(|(_, edge)| self.inflow[edge] = 0.0);
        for (vent, index) in on_edges() {
            let edge = &self.problem.edges[index];
            self.inflow[index] += vent.flow;
            self.fields.velocity[edge.axis][edge.face] =
                edge.inward * self.inflow[index] / (self.density[edge.cell] * edge.area);
        }
    }

    /// Adds what enters through the vents to a scalar's equations.
    pub(super) fn admit(&self, transport: &mut Transport, value: impl Fn(&Vent) -> f64) {
        for vent in self.vents.iter().filter(|vent| vent.flow > 0.0) {
            transport.link(vent.cell, vent.flow, value(vent));
        }
    }
}
