//! What species need of a shaft beyond its cells: its mean, and the place where its air is out of balance.

use super::airflow::Airflow;
use crate::engine::transport::{AirStep, Mesh, ShaftCells};
use crate::model::network::Network;

/// Gives the own row of each shaft and CFD room the mean of its cells, by mass. `values` have `width` lanes in a row.
pub(super) fn average(mesh: &Mesh, airflow: &Airflow, values: &mut [f64], width: usize) {
    for (zone, cells) in mesh.divided() {
        let rows = &airflow.rows[cells];
        let mass: f64 = rows.iter().map(|&row| airflow.masses.now[row]).sum();
        for lane in 0..width {
            let held: f64 =
                rows.iter().map(|&row| airflow.masses.now[row] * values[row * width + lane]).sum();
            values[airflow.rows[zone] * width + lane] = held / mass;
        }
    }
}

/// The net flows along the shafts. As they come, they spread what a shaft's links leave over evenly on its
/// cells, which is right only at a fixed pressure.
#[derive(Default)]
pub(super) struct Risers {
    /// The shafts whose pressure is free.
    shafts: Vec<ShaftCells>,
    /// kg/s, by path.
    flows: Vec<[f64; 2]>,
    /// By cell, the air that enters and that leaves, kg/s.
    passing: Vec<[f64; 2]>,
}

impl Risers {
    pub fn new(network: &Network, mesh: &Mesh) -> Self {
        let free = mesh.shafts.iter().filter(|shaft| network.zones[shaft.zone].fixed_pressure.is_none());
        Self { shafts: free.cloned().collect(), ..Self::default() }
    }

    /// The step's flows, such that a source's mass enters at its own cell. In a steady solution what is left
    /// goes to the busiest cell, since in a dead end the least rounding would flush or fill the cells.
    pub fn route<'a>(&'a mut self, mesh: &Mesh, air: &AirStep<'a>, mass_sources: &[f64]) -> &'a [[f64; 2]] {
        if self.shafts.is_empty() {
            return air.flows;
        }
        air.flows.clone_into(&mut self.flows);
        let steady = air.inverse_step == 0.0;
        self.passing.clear();
        self.passing.resize(mesh.volumes.len(), [0.0; 2]);
        if steady {
            self.sum_flows(mesh);
        }
        for ShaftCells { cells, faces, .. } in &self.shafts {
            let passing = &self.passing;
            let surplus = |cell: usize| mass_sources[mesh.row(cell)] + passing[cell][0] - passing[cell][1];
            let total: f64 = cells.clone().map(surplus).sum();
            let busiest = cells.clone().max_by(|&a, &b| passing[a][0].total_cmp(&passing[b][0]));
            let mut rising = 0.0;
            for (cell, flow) in cells.clone().zip(&mut self.flows[faces.clone()]) {
                let share = if steady { f64::from(Some(cell) == busiest) } else { 1.0 / cells.len() as f64 };
                rising += surplus(cell) - share * total;
                let (exchange, net) = (flow[0].min(flow[1]), flow[0] - flow[1] + rising);
                *flow = [exchange + net.max(0.0), exchange + (-net).max(0.0)];
            }
        }
        &self.flows
    }

    fn sum_flows(&mut self, mesh: &Mesh) {
        for (path, &[forward, reverse]) in mesh.paths.iter().zip(&self.flows) {
            for (cell, entering, leaving) in [(path.from, reverse, forward), (path.to, forward, reverse)] {
                let Some(sums) = cell.map(|cell| &mut self.passing[cell as usize]) else { continue };
                *sums = [sums[0] + entering, sums[1] + leaving];
            }
        }
    }
}
