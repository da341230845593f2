//! The results of consecutive steps, until they are shown.

use std::ops::{ControlFlow, Range};

use super::failures::Cause;
use super::follow::Trail;
use super::tally::Tally;
use super::timetable::Piece;
use super::{Observer, Run};
use crate::base::numerics::lanes::{Lanes, WIDTH};
use crate::base::outdoor::Sample;
use crate::base::table::Table;
use crate::engine::coupling::{AirLog, SeriesRow, Solution};
use crate::engine::results::room;
use crate::engine::results::shaft::Station;
use crate::engine::results::step::{LinkState, Series, Step, ZoneState};
use crate::model::network::Steps;
use crate::physics::control::Spot;

/// Beyond the end of any table.
const NO_ROW: usize = u32::MAX as usize;

#[derive(Clone)]
pub(super) struct Batch {
    pub steps: Range<usize>,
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
    /// If submodels follow behind.
    pub trail: Option<Trail>,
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
            trail: followed.then(|| Trail {
                starts: AirLog::new(&run.context, blocks),
                block: steps.len().div_ceil(blocks),
                pieces: Vec::new(),
                log: AirLog::new(&run.context, steps.len()),
            }),
            tally: Tally::default(),
            samples: vec![run.clock.at(steps.start); steps.len()],
            rooms: run
                .context
                .network
                .cfd_rooms()
                .map(|(zone, room)| (zone, room.section.floors.len()))
                .collect(),
            converged: vec![true; steps.len()],
            zones: Table::new(zones, steps.len()),
            links: Table::new(links, steps.len()),
            controls: Table::new(controls, steps.len()),
            steps,
        }
    }

    /// Adds each lane's step to the means of its reported step.
    pub fn add_flows<L: Lanes>(&mut self, solution: &Solution<L>, pieces: &[Option<Piece>]) {
        let mut rows = [self.steps.len(); WIDTH];
        rows.iter_mut().zip(pieces).for_each(|(row, piece)| {
            *row = piece.as_ref().map_or(*row, |piece| piece.step - self.steps.start)
        });
        let share = L::from_fn(|lane| pieces[lane].as_ref().map_or(0.0, |piece| piece.sample.share()));
        L::vectorised(
            #[inline(always)]
            || {
                for zone in 0..self.zones.width {
                    let [pressure, changes] = [
                        solution.pressure(Spot::whole(zone)) * share,
                        solution.outdoor_air_changes(zone) * share,
                    ];
                    for (lane, &row) in rows[..L::COUNT].iter().enumerate() {
                        let Some(state) = self.zones.get_mut(row, zone) else { continue };
                        state.pressure += pressure.lane(lane);
                        state.outdoor_air_changes += changes.lane(lane);
                    }
                }
                for link in 0..self.links.width {
                    let flow = solution.solver.link(link);
                    let [net, forward, reverse, drop] =
                        [flow.net * share, flow.forward() * share, flow.reverse() * share, flow.drop * share];
                    for (lane, &row) in rows[..L::COUNT].iter().enumerate() {
                        let Some(state) = self.links.get_mut(row, link) else { continue };
                        state.mass_flow += net.lane(lane);
                        state.forward += forward.lane(lane);
                        state.reverse += reverse.lane(lane);
                        state.pressure_drop += drop.lane(lane);
                    }
                }
            },
        );
        if let Some(Trail { log, pieces: kept, .. }) = &mut self.trail {
            for (row, piece) in rows.iter_mut().zip(pieces) {
                *row = if piece.is_some() { kept.len() } else { NO_ROW };
                kept.extend(piece.map(|piece| (piece.step, *row, piece.sample)));
            }
            log.grow(kept.len());
            log.record(solution.solver, solution.conditions, |lane| rows[lane]);
        }
    }

    /// Keeps the temperatures and the controls with which these reported steps end.
    pub fn keep_states<L: Lanes>(
        &mut self,
        solution: &Solution<L>,
        step_of: impl Fn(usize) -> Option<usize>,
    ) {
        for (lane, row) in (0..L::COUNT).filter_map(|lane| Some((lane, step_of(lane)? - self.steps.start))) {
            for (state, temperature) in
                self.zones.row_mut(row).iter_mut().zip(&solution.conditions.temperatures)
            {
                state.temperature = temperature.lane(lane);
            }
            for (output, signal) in self.controls.row_mut(row).iter_mut().zip(solution.controls()) {
                *output = signal.lane(lane);
            }
        }
    }

    /// Keeps the air from which each lane's block sets out.
    pub fn keep_starts<L: Lanes>(&mut self, solution: &Solution<L>) {
        if let Some(trail) = &mut self.trail {
            trail.starts.record(solution.solver, solution.conditions, |lane| lane);
        }
    }

    /// `failure` says why it did not converge, and whether that was in the state from which it set out.
    pub fn end_step(&mut self, step: usize, sample: Sample, failure: Option<(Cause, bool)>) {
        self.samples[step - self.steps.start] = sample;
        failure.into_iter().for_each(|(cause, at_start)| self.fail(step, cause, at_start));
    }

    /// The first cause of a step is the one that is named.
    pub fn fail(&mut self, step: usize, cause: Cause, at_start: bool) {
        if std::mem::replace(&mut self.converged[step - self.steps.start], false) {
            self.tally.failures.add(step, cause, at_start);
        }
    }

    pub fn submodels_row(&mut self, step: usize) -> SeriesRow<'_> {
        let row = step - self.steps.start;
        SeriesRow {
            concentrations: self.concentrations.row_mut(row),
            stations: &self.stations,
            profiles: self.profiles.row_mut(row),
            storeys: self.storeys.row_mut(row),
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
