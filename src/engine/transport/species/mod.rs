//! Species on the solved flows, in the conservative form
//!
//! ```text
//! d(ρVC)/dt = Σ inflow (1 − efficiency) C_upstream − Σ outflow C + generation − removal C
//! ```
//!
//! The right side takes each cell's mean over the step, which is the unknown. In a fixed step that is the value at its
//! end, which is implicit Euler. [`exponential`] has the scheme of the inner steps.

mod airflow;
mod balance;
mod error;
mod exponential;
mod group;
mod losses;
mod reactions;
mod record;
mod report;
mod shafts;
mod source;

use self::airflow::{Airflow, Masses};
use self::balance::Ledger;
use self::group::{Concentrations, Flux, Group};
use self::record::Record;
use self::source::{CellSource, Exchange, Memory};
use super::occupants::{self, Exposures};
use super::{AirStep, Mesh};
use crate::base::air::Air;
use crate::base::numerics::relaxation::Course;
use crate::base::outdoor::Sample;
use crate::base::text::time::HOUR;
use crate::model::network::{AIR_MOLAR_MASS, Network, Role, Source, Species};

/// The concentrations of a run, step by step.
pub(crate) struct Tracker<'a> {
    network: &'a Network,
    mesh: &'a Mesh,
    airflow: Airflow,
    /// In the order of solution.
    groups: Vec<Group<'a>>,
    /// By species: its group and its lane.
    places: Vec<(usize, usize)>,
    sources: Vec<CellSource<'a>>,
    /// The species that are not trace, each with its gas constant over dry air's, less one.
    bulk: Vec<(usize, f64)>,
    state: State,
    /// Scratch: a group's values before a pass over a cycle of reactions.
    before_pass: Vec<f64>,
    /// Scratch: by group, how the step's forecast ended.
    forecasts: Vec<Vec<f64>>,
}

/// What one step hands to the next, besides the groups' concentrations and the air's masses.
#[derive(Clone)]
struct State {
    /// By source.
    memories: Vec<Memory>,
    /// What sources add to the air, kg/s, by row.
    mass_sources: Vec<f64>,
    /// The last that was known outdoors.
    humidity_ratio: Option<f64>,
    /// By group.
    records: Vec<Record>,
    /// By species.
    ledgers: Vec<Ledger>,
    /// The highest mass fraction that a room has had in any trial within this reported step.
    tried_peaks: Vec<f64>,
    exposures: Exposures,
    steps_without_humidity: usize,
    /// Whether the latest trial's cycles of reactions settled, and in how many steps they did not.
    settled: bool,
    unsettled_steps: usize,
}

/// What [`Tracker::save`] keeps.
pub(crate) struct TrackerState(State, Vec<Concentrations>, Masses);

impl<'a> Tracker<'a> {
    pub fn new(network: &'a Network, mesh: &'a Mesh) -> Self {
        let sorted = losses::sort(network).into_iter();
        let groups: Vec<Group> =
            sorted.map(|(stage, members)| Group::new(network, mesh, stage, members)).collect();
        let mut places = vec![(0, 0); network.species.len()];
        for (index, group) in groups.iter().enumerate() {
            group.members.iter().enumerate().for_each(|(lane, &species)| places[species] = (index, lane));
        }
        let bulk = network.species.iter().enumerate().filter(|(_, species)| !species.trace);
        let sources: Vec<CellSource> = network
            .sources
            .iter()
            .flat_map(|source| CellSource::split(source, mesh, &network.schedules))
            .collect();
        let state = State {
            memories: sources.iter().map(|each| Memory::new(&each.source)).collect(),
            mass_sources: vec![0.0; mesh.volumes.len()],
            humidity_ratio: network.outdoor.humidity_ratio,
            records: groups.iter().map(|group| Record::new(network, group)).collect(),
            ledgers: vec![Ledger::default(); places.len()],
            tried_peaks: vec![0.0; places.len()],
            exposures: Exposures::new(network),
            steps_without_humidity: 0,
            settled: true,
            unsettled_steps: 0,
        };
        Self {
            network,
            mesh,
            airflow: Airflow::new(network, mesh),
            groups,
            places,
            sources,
            bulk: bulk
                .filter_map(|(index, each)| Some((index, AIR_MOLAR_MASS / each.molar_mass? - 1.0)))
                .collect(),
            state,
            before_pass: Vec::new(),
            forecasts: Vec::new(),
        }
    }

    pub fn save(&self) -> TrackerState {
        let concentrations = self.groups.iter().map(|group| group.state.clone()).collect();
        TrackerState(self.state.clone(), concentrations, self.airflow.masses.clone())
    }

    pub fn restore(&mut self, TrackerState(state, concentrations, masses): &TrackerState) {
        self.state.clone_from(state);
        self.groups.iter_mut().zip(concentrations).for_each(|(group, saved)| group.state.clone_from(saved));
        self.airflow.masses.clone_from(masses);
    }

    /// Sets the state at the run's start. It may be called again, as the air's density becomes known.
    pub fn start(&mut self, air: &AirStep) {
        self.airflow.weigh(self.mesh, air);
        self.airflow.accept();
        self.look_outdoors(air);
        for (species, &(group, lane)) in self.network.species.iter().zip(&self.places) {
            let Group { state: Concentrations { accepted, outdoor, .. }, width, .. } =
                &mut self.groups[group];
            let everywhere = (0..self.airflow.rows.len()).map(|cell| (cell, species.initial));
            let own = species.initial_in.iter().map(|&(zone, value)| (zone, Some(value)));
            let held = species.held_in.iter().map(|&(zone, value)| (zone, Some(value.value(air.signals))));
            let cells = |(zone, value)| self.mesh.cells_of(zone).map(move |cell| (cell, value));
            for (cell, value) in everywhere.chain(own.chain(held).flat_map(cells)) {
                accepted[self.airflow.rows[cell] * *width + lane] = value
                    .map_or(outdoor[lane], |value| species.to_mass_fraction(value, air.cells[cell].density));
            }
        }
        for group in &mut self.groups {
            shafts::average(self.mesh, &self.airflow, &mut group.state.accepted, group.width);
            group.state.trial.copy_from_slice(&group.state.accepted);
        }
    }

    /// Gives the cells the masses of this air, and keeps their mass fractions. The little air that they gain or lose
    /// is booked as an exchange with outdoors. Without this, the next step's flows would not fit the change of mass.
    pub fn reweigh(&mut self, air: &AirStep) {
        self.airflow.weigh(self.mesh, air);
        let Masses { now, earlier } = &self.airflow.masses;
        for (ledger, &(group, lane)) in self.state.ledgers.iter_mut().zip(&self.places) {
            let fractions = self.groups[group].state.accepted.chunks_exact(self.groups[group].width);
            ledger.exchange(
                now.iter()
                    .zip(earlier)
                    .zip(fractions)
                    .map(|((now, earlier), row)| (now - earlier) * row[lane])
                    .sum(),
            );
        }
        self.airflow.accept();
    }

    /// Makes a trial of the step from the accepted state. The error is a species whose cycle of reactions did not settle.
    pub fn solve(&mut self, air: &AirStep) -> Result<(), usize> {
        self.airflow.load(self.mesh, air, &self.state.mass_sources);
        self.look_outdoors(air);
        self.gather_sources(air);
        let (mut first, mut status) = (0, Ok(()));
        while let Some(stage) = self.groups.get(first).map(|group| group.stage) {
            let peers = first..self.groups.partition_point(|group| group.stage <= stage);
            first = peers.end;
            self.groups[peers.clone()].iter_mut().for_each(|group| group.prepare(&self.airflow, air));
            self.begin_stage(peers.clone());
            status = status.and(self.solve_stage(peers.clone()));
            if air.is_exponential() {
                status = status.and(self.correct_stage(peers.clone()));
            }
            for Group { state, within, width, .. } in &mut self.groups[peers] {
                let courses = [&mut within.start, &mut within.mean].into_iter().filter(|_| within.is_used);
                for values in courses.chain([&mut state.trial]) {
                    shafts::average(self.mesh, &self.airflow, values, *width);
                }
            }
        }
        if air.is_exponential() {
            self.note_peaks();
        }
        // Those of a forecast would not fit the air's own, which the next trial is on.
        if !air.is_forecast() {
            self.sum_mass_sources();
        }
        self.state.settled = status.is_ok();
        status
    }

    /// Makes the latest trial, which was of this `air`, the state, and adds it to the results.
    pub fn accept(&mut self, air: &AirStep) {
        self.expose_occupants(air);
        for index in 0..self.sources.len() {
            let Source { species, zone, .. } = self.sources[index].source;
            let fraction = self.course(species, zone).mean;
            let source = &self.sources[index];
            self.state.memories[index].advance(source, air, source.exchange.net(fraction));
        }
        for (group, record) in self.groups.iter_mut().zip(&mut self.state.records) {
            group.accept(&self.airflow, |species, gains, airborne, gross| {
                self.state.ledgers[species].add(gains, air, airborne, gross)
            });
            record.add(group, &self.airflow.rows, air);
        }
        self.airflow.accept();
        if air.sample.ends_reported_step() {
            self.state.tried_peaks.fill(0.0);
        }
        self.state.unsettled_steps += usize::from(!self.state.settled);
        self.state.humidity_ratio = air.sample.outdoor.humidity_ratio.or(self.state.humidity_ratio);
        let follows_weather = |each: &Species| each.role == Role::WaterVapour && each.outdoor.is_none();
        if air.sample.outdoor.humidity_ratio.is_none() && self.network.species.iter().any(follows_weather) {
            self.state.steps_without_humidity += usize::from(air.sample.ends_reported_step());
        }
    }

    /// kg/kg, in the latest trial. A shaft's zone has the mean of its cells, by mass.
    #[inline]
    pub fn concentration(&self, species: usize, cell: usize) -> f64 {
        let (group, lane) = self.places[species];
        self.groups[group].state.trial[self.airflow.rows[cell] * self.groups[group].width + lane]
    }

    /// The same, through the step.
    #[inline]
    fn course(&self, species: usize, cell: usize) -> Course {
        let (group, lane) = self.places[species];
        let group = &self.groups[group];
        let place = self.airflow.rows[cell] * group.width + lane;
        Course { start: group.starts()[place], mean: group.means()[place], end: group.state.trial[place] }
    }

    /// kg/kg, in the latest trial.
    pub fn outdoor_concentration(&self, species: usize) -> f64 {
        let (group, lane) = self.places[species];
        self.groups[group].state.outdoor[lane]
    }

    /// Fills `row` with each room's species in turn, in their own units, as far as it has space.
    pub fn series(&self, row: &mut [f64]) {
        for (room, values) in row.chunks_exact_mut(self.network.species.len()).enumerate() {
            let cells = self.mesh.cells_of(room);
            let mass: f64 = cells.clone().map(|cell| self.airflow.masses.now[self.airflow.rows[cell]]).sum();
            let density = mass / self.mesh.volumes[cells].iter().sum::<f64>();
            for (index, (value, species)) in values.iter_mut().zip(&self.network.species).enumerate() {
                *value = species.to_unit(self.concentration(index, room), density);
            }
        }
    }

    /// Whether any species changes the air's density and mass.
    pub fn changes_air(&self) -> bool {
        !self.bulk.is_empty()
    }

    /// The gas constant of a cell's mixture over that of dry air.
    pub fn gas_factor(&self, cell: usize) -> f64 {
        self.mixture(|species| self.concentration(species, cell))
    }

    pub fn outdoor_gas_factor(&self, sample: &Sample, signals: &[f64]) -> f64 {
        let density = Air::dry(sample.outdoor.temperature, sample.outdoor.pressure).density;
        self.mixture(|species| {
            self.outdoor_fraction(&self.network.species[species], sample, signals, density)
        })
    }

    /// What the sources of species that are not trace add to a zone's air in the latest trial, kg/s.
    pub fn mass_source(&self, zone: usize) -> f64 {
        self.mesh.cells_of(zone).map(|cell| self.state.mass_sources[self.airflow.rows[cell]]).sum()
    }

    fn mixture(&self, fraction: impl Fn(usize) -> f64) -> f64 {
        let parts = self.bulk.iter().map(|&(species, excess)| (fraction(species), excess));
        let (total, excess) =
            parts.fold((0.0, 0.0), |(total, sum), (share, excess)| (total + share, sum + share * excess));
        // A trial on unsettled flows may hold more than the whole.
        1.0 + excess / total.max(1.0)
    }

    fn outdoor_fraction(&self, species: &Species, sample: &Sample, signals: &[f64], density: f64) -> f64 {
        match (species.outdoor, species.role) {
            (Some(value), _) => species.to_mass_fraction(value.value(signals), density),
            (None, Role::WaterVapour) => sample
                .outdoor
                .humidity_ratio
                .or(self.state.humidity_ratio)
                .map_or(0.0, |ratio| ratio / (1.0 + ratio)),
            (None, _) => 0.0,
        }
    }

    fn outdoor_density(&self, air: &AirStep) -> f64 {
        let dry = Air::dry(air.sample.outdoor.temperature, air.sample.outdoor.pressure);
        dry.density / self.outdoor_gas_factor(air.sample, air.signals)
    }

    fn look_outdoors(&mut self, air: &AirStep) {
        let density = self.outdoor_density(air);
        for (index, species) in self.network.species.iter().enumerate() {
            let (group, lane) = self.places[index];
            self.groups[group].state.outdoor[lane] =
                self.outdoor_fraction(species, air.sample, air.signals, density);
        }
    }

    fn gather_sources(&mut self, air: &AirStep) {
        self.groups.iter_mut().for_each(|group| group.fluxes.clear());
        for index in 0..self.sources.len() {
            let local = &mut self.sources[index];
            local.exchange = self.state.memories[index].exchange(local, air);
            let (species, cell, exchange) = (local.source.species, local.source.zone, local.exchange);
            self.emit(species, cell, exchange);
        }
        occupants::emissions(self.network, air, |species, zone, rate| {
            let shares = self.mesh.shares(self.mesh.cells_of(zone));
            shares.for_each(|(cell, share)| self.emit(species, cell, Exchange::release(rate * share)))
        });
    }

    fn expose_occupants(&mut self, air: &AirStep) {
        let (mut exposures, outdoor_density) =
            (std::mem::take(&mut self.state.exposures), self.outdoor_density(air));
        exposures.add(self.network, air, |species, cell| match (cell, self.places[species]) {
            (Some(cell), _) => (self.course(species, cell), air.cells[cell].density),
            (None, (group, lane)) => (Course::level(self.groups[group].state.outdoor[lane]), outdoor_density),
        });
        self.state.exposures = exposures;
    }

    /// Adds to this trial. A plain [`Exchange::release`] may be in another cell at each step.
    fn emit(&mut self, species: usize, cell: usize, exchange: Exchange) {
        let (group, lane) = self.places[species];
        self.groups[group].fluxes.push(Flux { row: self.airflow.rows[cell], lane, exchange });
    }

    fn sum_mass_sources(&mut self) {
        self.state.mass_sources.fill(0.0);
        for &(species, _) in &self.bulk {
            let (group, lane) = self.places[species];
            let group = &self.groups[group];
            for &Flux { row, exchange, .. } in group.fluxes.iter().filter(|flux| flux.lane == lane) {
                self.state.mass_sources[row] += exchange.net(group.means()[row * group.width + lane])
                    + exchange.burst * self.airflow.inverse_step;
            }
        }
    }
}
