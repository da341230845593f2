//! The air of solved steps, taken out of the solver's lanes for what it carries.

use super::Run;
use super::table::Table;
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::solver::{Conditions, Solver};
use crate::engine::transport::{AirStep, CellAir};
use crate::model::network::Network;

pub(super) struct AirLog {
    /// How many of the paths and cells the solver knows.
    links: usize,
    zones: usize,
    flows: Table<[f64; 2]>,
    cells: Table<CellAir>,
    signals: Table<f64>,
}

impl AirLog {
    pub fn new(run: &Run, rows: usize) -> Self {
        let (paths, cells) = run.mesh.map_or((0, 0), |mesh| (mesh.paths.len(), mesh.volumes.len()));
        let network = run.network;
        Self {
            links: network.graph.edge_count(),
            zones: network.zones.len(),
            flows: Table::new(paths, rows),
            cells: Table::new(cells, rows),
            signals: Table::new(network.signal_count(), rows),
        }
    }

    /// How many numbers a step takes.
    pub fn width(network: &Network) -> usize {
        2 * network.graph.edge_count() + 3 * network.zones.len() + network.signal_count()
    }

    pub fn record<L: Lanes>(
        &mut self,
        solver: &Solver<L>,
        conditions: &Conditions<L>,
        row_of: impl Fn(usize) -> usize,
    ) {
        self.record_signals(conditions, &row_of);
        L::vectorised(
            #[inline(always)]
            || {
                for link in 0..self.links {
                    let flow = solver.link_without_swap(link);
                    let (forward, reverse) = (flow.forward(), flow.reverse());
                    for lane in 0..L::COUNT {
                        self.flows.set(row_of(lane), link, [forward.lane(lane), reverse.lane(lane)]);
                    }
                }
                for zone in 0..self.zones {
                    let (density, pressure) = (solver.stored_density(zone), solver.pressure(zone));
                    for lane in 0..L::COUNT {
                        let temperature = conditions.temperatures[zone].lane(lane);
                        let air = CellAir {
                            density: density.lane(lane),
                            temperature,
                            pressure: pressure.lane(lane),
                        };
                        self.cells.set(row_of(lane), zone, air);
                    }
                }
            },
        );
    }

    pub fn record_signals<L: Lanes>(&mut self, conditions: &Conditions<L>, row_of: impl Fn(usize) -> usize) {
        for (index, signal) in conditions.signals.iter().enumerate() {
            (0..L::COUNT).for_each(|lane| self.signals.set(row_of(lane), index, signal.lane(lane)));
        }
    }

    /// The flows, cells and signals of the first row.
    pub fn first_mut(&mut self) -> (&mut [[f64; 2]], &mut [CellAir], &[f64]) {
        (self.flows.row_mut(0), self.cells.row_mut(0), self.signals.row(0))
    }

    pub fn step<'a>(&'a self, row: usize, sample: &'a Sample, steady: bool) -> AirStep<'a> {
        // A step that reports the run's opening instant lets next to no time pass.
        let opens = sample.moment.ends_interval && sample.moment.elapsed == 0.0;
        let seconds = if opens { 1e-6 } else { sample.seconds };
        AirStep {
            sample,
            inverse_step: if steady { 0.0 } else { 1.0 / seconds },
            flows: self.flows.row(row),
            cells: self.cells.row(row),
            signals: self.signals.row(row),
        }
    }
}
