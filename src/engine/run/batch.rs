//! The results of consecutive steps, until they are shown.

use std::ops::{ControlFlow, Range};

use super::failures::Cause;
use super::tally::Tally;
use super::{Observer, Run};
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::base::table::Table;
use crate::engine::coupling::{AirLog, InnerSteps, SeriesRow, Solution, Submodels};
use crate::engine::results::room;
use crate::engine::results::shaft::Station;
use crate::engine::results::step::{LinkState, Series, Step, ZoneState};
use crate::model::network::Steps;

#[derive(Clone)]
pub(super) struct Batch {
    steps: Range<usize>,
    pub tally: Tally,
    pub converged: Vec<bool>,
    pub samples: Vec<Sample>,
    zones: Table<ZoneState>,
    links: Table<LinkState>,
    controls: Table<f64>,
    concentrations: Table<f64>,
    stations: Vec<Station>,
    profiles: Table<f64>,
    storeys: Table<f64>,
    /// Each CFD room's zone, and how many floors it has.
    rooms: Vec<(usize, usize)>,
    /// For the submodels that follow behind: the air from which each block set out, and that of each step.
    air: Option<(AirLog, AirLog)>,
    /// The steps in a block.
    block: usize,
}

impl Batch {
    pub fn new(run: &Run, steps: Range<usize>, order: Steps, blocks: usize) -> Self {
        let zones = if run.series == Series::None { 0 } else { run.context.network.room_count };
        let links = if run.series == Series::All { run.context.network.graph.edge_count() } else { 0 };
        let controls = if run.series == Series::None { 0 } else { run.context.network.controls.list.len() };
        let species = run.context.solved_species();
        let followed = order == Steps::Independent && run.context.mesh.is_some();
        let stations: Vec<Station> = run.series.stations(run.context.network).collect();
        Self {
            profiles: Table::new(stations.len() * (2 + species), steps.len()),
            stations,
            storeys: Table::new(
                if zones > 0 { room::headings(run.context.network).len() } else { 0 },
                steps.len(),
            ),
            concentrations: Table::new(zones * species, steps.len()),
            air: followed
                .then(|| (AirLog::new(&run.context, blocks), AirLog::new(&run.context, steps.len()))),
            block: steps.len().div_ceil(blocks),
            tally: Tally::default(),
            samples: vec![run.clock.at(steps.start); steps.len()],
            rooms: run
                .context
                .network
                .cfd_rooms()
                .map(|(zone, room)| (zone, room.section.floors.len()))
                .collect(),
            converged: vec![false; steps.len()],
            zones: Table::new(zones, steps.len()),
            links: Table::new(links, steps.len()),
            controls: Table::new(controls, steps.len()),
            steps,
        }
    }

    /// Keeps the air of the steps that `row_of` gives for each lane.
    pub fn keep_air<L: Lanes>(&mut self, solution: &Solution<L>, row_of: impl Fn(usize) -> usize) {
        L::vectorised(
            #[inline(always)]
            || {
                for zone in 0..self.zones.width {
                    solution.zone_states(zone, |lane, state| self.zones.set(row_of(lane), zone, state));
                }
                for link in 0..self.links.width {
                    solution.link_states(link, |lane, state| self.links.set(row_of(lane), link, state));
                }
                for (control, signal) in solution.controls()[..self.controls.width].iter().enumerate() {
                    (0..L::COUNT)
                        .for_each(|lane| self.controls.set(row_of(lane), control, signal.lane(lane)));
                }
            },
        );
        if let Some((_, log)) = &mut self.air {
            log.record(solution.solver, solution.conditions, row_of);
        }
    }

    /// Keeps the air from which each lane's block sets out.
    pub fn keep_starts<L: Lanes>(&mut self, solution: &Solution<L>) {
        if let Some((starts, _)) = &mut self.air {
            starts.record(solution.solver, solution.conditions, |lane| lane);
        }
    }

    pub fn submodels_row(&mut self, row: usize) -> SeriesRow<'_> {
        SeriesRow {
            concentrations: self.concentrations.row_mut(row),
            stations: &self.stations,
            profiles: self.profiles.row_mut(row),
            storeys: self.storeys.row_mut(row),
        }
    }

    /// Takes submodels that only ride on the air through these steps, whose air is already solved.
    pub fn follow(&mut self, run: &Run, submodels: &mut Submodels) {
        let Some((mut starts, mut log)) = self.air.take() else { return };
        for row in 0..self.steps.len() {
            let sample = self.samples[row];
            if self.steps.start + row == 0 {
                submodels.start(&mut starts, &run.clock.before(0));
            } else if row.is_multiple_of(self.block) {
                submodels.resume(&mut starts, row / self.block, &sample);
            }
            if let Err(failure) = submodels.try_step(&mut log, row, &sample, InnerSteps::Keep)
                && std::mem::replace(&mut self.converged[row], false)
            {
                self.tally.failures.add(self.steps.start + row, Cause::Loop(failure), false);
            }
            submodels.accept(&mut log, row, &sample);
            submodels.series(&mut self.submodels_row(row));
        }
    }

    pub fn show(&self, run: &Run, observe: &mut Observer) -> ControlFlow<()> {
        (0..self.steps.len()).try_for_each(|row| observe(&self.step(row, run.clock.len())))
    }

    /// `count` is that of the run's steps.
    pub fn step(&self, row: usize, count: usize) -> Step<'_> {
        Step {
            index: self.steps.start + row,
            count,
            converged: self.converged[row],
            sample: self.samples[row],
            zones: self.zones.row(row),
            links: self.links.row(row),
            controls: self.controls.row(row),
            concentrations: self.concentrations.row(row),
            stations: &self.stations,
            profiles: self.profiles.row(row),
            storeys: self.storeys.row(row),
            rooms: &self.rooms,
        }
    }
}
