//! Marching through time: each lane of a solver takes one block of consecutive steps.

use std::ops::{ControlFlow, Range};

use super::air_log::AirLog;
use super::carrier::Carrier;
use super::plant::Plant;
use super::quantities::{self, Solution};
use super::running::Statistics;
use super::shafts::Stepping;
use super::table::Table;
use super::tally::Tally;
use super::{Observer, Run};
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::results::room;
use crate::engine::results::shaft::Station;
use crate::engine::results::step::{LinkState, Series, Step, ZoneState};

/// The results of consecutive steps.
pub(super) struct Batch {
    steps: Range<usize>,
    pub tally: Tally,
    converged: Vec<bool>,
    samples: Vec<Sample>,
    zones: Table<ZoneState>,
    links: Table<LinkState>,
    controls: Table<f64>,
    concentrations: Table<f64>,
    stations: Vec<Station>,
    profiles: Table<f64>,
    storeys: Table<f64>,
    /// Each CFD room's zone, and how many floors it has.
    rooms: Vec<(usize, usize)>,
    /// For what follows behind: the air at the run's start, if this batch has it, and at each step.
    air: Option<(Option<AirLog>, AirLog)>,
}

impl Batch {
    fn new<L: Lanes>(run: &Run, steps: Range<usize>) -> Self {
        let zones = if run.series == Series::None { 0 } else { run.network.room_count };
        let links = if run.series == Series::All { run.network.graph.edge_count() } else { 0 };
        let controls = if run.series == Series::None { 0 } else { run.network.controls.list.len() };
        let species = if run.airflow_only { 0 } else { run.network.species.len() };
        let followed = L::COUNT > 1 && run.mesh.is_some();
        let stations: Vec<Station> = run.series.stations(run.network).collect();
        Self {
            profiles: Table::new(stations.len() * (2 + species), steps.len()),
            stations,
            storeys: Table::new(if zones > 0 { room::headings(run.network).len() } else { 0 }, steps.len()),
            concentrations: Table::new(zones * species, steps.len()),
            air: followed.then(|| (None, AirLog::new(run, steps.len()))),
            tally: Tally::new(),
            samples: vec![run.clock.at(steps.start); steps.len()],
            rooms: run.network.cfd_rooms().map(|(zone, room)| (zone, room.section.floors.len())).collect(),
            converged: vec![false; steps.len()],
            zones: Table::new(zones, steps.len()),
            links: Table::new(links, steps.len()),
            controls: Table::new(controls, steps.len()),
            steps,
        }
    }

    fn keep_series<L: Lanes>(&mut self, solution: &Solution<L>, row_of: impl Fn(usize) -> usize) {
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
    }

    /// Carries species through steps whose air is already solved.
    pub fn follow(&mut self, run: &Run, carrier: &mut Carrier) {
        let Some((start, log)) = &mut self.air else { return };
        start.iter_mut().for_each(|start| carrier.start(start, &run.clock.before(0)));
        for (row, sample) in self.samples.iter().enumerate() {
            carrier.carry(log, row, sample, Stepping::Keep);
            carrier.accept(log, row, sample);
            carrier.keep_series(&mut self.concentrations, row);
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

pub(super) struct Marcher<'a, L: Lanes> {
    run: Run<'a>,
    pub plant: Plant<'a, L>,
    statistics: Statistics<L>,
}

impl<'a, L: Lanes> Marcher<'a, L> {
    pub fn new(run: Run<'a>) -> Self {
        Self { run, plant: Plant::new(run), statistics: Statistics::new(quantities::count(run.network)) }
    }

    /// What it has carried, if it did that itself.
    pub fn finish(self) -> Option<Carrier<'a>> {
        self.plant.physics.carrier
    }

    /// Solves `steps`. One lane goes on from its last batch. Several lanes each set out afresh, from the
    /// steady solution of the step before their block.
    pub fn march(&mut self, steps: Range<usize>) -> Batch {
        let Run { network, clock, .. } = self.run;
        let block = steps.len().div_ceil(L::COUNT);
        let step_of = |lane: usize, offset: usize| steps.start + lane * block + offset;
        if (steps.start == 0 || L::COUNT > 1) && !clock.is_instant() {
            let before = |lane| clock.before(step_of(lane, 0).min(steps.end - 1));
            let forgets_at_once =
                clock.steady || (L::COUNT > 1 && self.run.mesh.is_none() && self.run.system.has_no_memory());
            if clock.starts_at_rest() || (forgets_at_once && network.controls.list.is_empty()) {
                self.plant.start_at_rest(before);
            } else {
                self.plant.start_settled(before);
            }
        }
        let mut batch = Batch::new::<L>(&self.run, steps.clone());
        if let Some((start, _)) = batch.air.as_mut().filter(|_| steps.start == 0) {
            let Solution { solver, conditions, .. } = self.plant.physics.solution();
            start.insert(AirLog::new(&self.run, 1)).record(solver, conditions, |lane| lane);
        }
        for offset in 0..block {
            let sample = |lane| clock.at(step_of(lane, offset).min(steps.end - 1));
            let outcome = if clock.is_instant() {
                self.plant.start_settled(sample)
            } else {
                self.plant.advance(sample, clock.steady)
            };
            batch.tally.momentum_residuals = std::mem::take(&mut self.plant.physics.momentum_residuals);
            if let Some(carrier) = &mut self.plant.physics.carrier {
                carrier.keep_series(&mut batch.concentrations, offset);
                carrier.keep_profiles(&batch.stations, batch.profiles.row_mut(offset));
                carrier.rooms.series(batch.storeys.row_mut(offset));
            }

            let solution = self.plant.physics.solution();
            let counted = L::from_fn(|lane| step_of(lane, offset) as f64).below(L::splat(steps.end as f64));
            self.statistics.add(&solution, (step_of(L::COUNT - 1, offset) >= steps.end).then_some(counted));
            batch.keep_series(&solution, |lane| lane * block + offset);
            if let Some((_, log)) = &mut batch.air {
                log.record(solution.solver, solution.conditions, |lane| lane * block + offset);
            }
            for lane in (0..L::COUNT).filter(|&lane| step_of(lane, offset) < steps.end) {
                let step = step_of(lane, offset);
                batch.converged[step - steps.start] = outcome.converged(lane);
                batch.samples[step - steps.start] = self.plant.samples[lane];
                batch.tally.add_outcome(&solution, &outcome, lane, step);
                batch.tally.troubles.add_step(self.plant.troubles(lane));
                if step + 1 == clock.len() {
                    batch.tally.keep_last(&solution, lane);
                }
            }
        }
        batch.tally.take_quantities(&mut self.statistics, &self.plant.physics.solution());
        batch.tally.factorisations = self.plant.physics.take_factorisations();
        batch
    }
}
