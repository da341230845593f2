//! Ports: places in a node where the air is not simply that of a uniform column.
//!
//! A port is a node that branches read, but that has no balance of its own: it follows its parent.

use super::state::{NodeState, Solver};
use crate::base::air::GAS_CONSTANT;
use crate::base::numerics::lanes::Lanes;
use crate::model::network::{Column, DensityBasis};

pub(super) struct Port {
    pub parent: u32,
    /// The parent's level, m above the ground.
    pub level: f64,
    /// The port's own height above the ground, m.
    pub elevation: f64,
    /// In a shaft or a CFD room, its index in [`super::Conditions::vents`].
    pub vent: Option<usize>,
}

impl<L: Lanes> Solver<'_, L> {
    /// Gives each port the air and the pressure of its parent's column at its height.
    pub(super) fn update_ports(&mut self) {
        let (gravity, first) = (self.system.gravity, self.system.node_count);
        for (index, port) in self.system.ports.iter().enumerate() {
            let parent = self.state.nodes[port.parent as usize];
            let mut node = NodeState { pressure: self.column_pressure(port, &parent), ..parent };
            if let Some(&[kelvin, head]) = port.vent.and_then(|vent| self.state.vents.get(vent)) {
                node.set_temperature(kelvin, self.system.air.viscosity);
                node.density = parent.density * (parent.kelvin / kelvin);
                node.weight += (node.density - parent.density) * gravity;
                node.pressure -= parent.density * head * gravity;
            }
            self.state.nodes[first + index] = node;
        }
    }

    fn column_pressure(&self, port: &Port, parent: &NodeState<L>) -> L {
        let (gravity, rise) = (self.system.gravity, port.elevation - port.level);
        // Where zones thin with their level, a shaft thins as a stack of them would.
        let thins = port.vent.is_some() && self.system.air.density == DensityBasis::Absolute;
        if self.system.air.column == Column::Uniform && !thins {
            return parent.pressure - parent.weight * rise;
        }
        let inside = (port.parent as usize) < self.system.zones.len();
        L::from_fn(|lane| {
            let (gauge, outdoor_weight) =
                (parent.pressure.lane(lane), gravity * self.state.outdoor_density.lane(lane));
            // Wind pressure is local, so it is no part of the column.
            let base = if inside { gauge - outdoor_weight * port.level } else { 0.0 };
            let thinning = (-gravity * rise / (GAS_CONSTANT * parent.kelvin.lane(lane))).exp_m1();
            gauge + (self.state.barometric_pressure.lane(lane) + base) * thinning + outdoor_weight * rise
        })
    }
}
