//! A solved step, as sensors and results read it.

use super::submodels::Submodels;
use crate::base::numerics::lanes::Lanes;
use crate::engine::solver::{Conditions, Solver};
use crate::model::network::Network;
use crate::physics::control::Sensor;

pub(crate) struct Solution<'a, L: Lanes> {
    pub network: &'a Network,
    pub solver: &'a Solver<'a, L>,
    pub conditions: &'a Conditions<L>,
    pub(super) submodels: &'a Submodels<'a>,
}

impl<L: Lanes> Solution<'_, L> {
    #[inline(always)]
    pub fn datum_pressure(&self, zone: usize) -> L {
        let head = self.network.gravity * self.network.zones[zone].level;
        self.solver.pressure(zone) - self.solver.outdoor_density() * head
    }

    /// The signals of the controls.
    #[inline(always)]
    pub fn controls(&self) -> &[L] {
        &self.conditions.signals[self.network.schedules.len()..][..self.network.controls.list.len()]
    }

    pub fn read(&self, sensor: Sensor) -> L {
        let Self { network, solver, .. } = *self;
        let fraction = |species, zone| self.submodels.mass_fraction(species, zone);
        match sensor {
            Sensor::Pressure(zone) => solver.pressure(zone),
            Sensor::DatumPressure(zone) => self.datum_pressure(zone),
            Sensor::Temperature(zone) => self.conditions.temperatures[zone],
            Sensor::MassFraction { species, zone } => L::splat(fraction(species, zone)),
            Sensor::Concentration { species, zone } => solver
                .density(zone)
                .map(|density| network.species[species].to_unit(fraction(species, zone), density)),
            Sensor::MassFlow(link) => solver.link(link).net,
            Sensor::PressureDrop(link) => solver.link(link).drop,
            Sensor::VolumeFlow(link) => {
                let (flow, edge) = (solver.link(link), &network.graph.raw_edges()[link]);
                let [from, to] = [edge.source().index(), edge.target().index()].map(|node| {
                    if node < network.zones.len() { solver.density(node) } else { solver.outdoor_density() }
                });
                flow.forward() / from - flow.reverse() / to
            }
        }
    }
}
