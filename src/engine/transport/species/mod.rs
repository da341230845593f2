//! Species on the solved flows, by implicit Euler in the conservative form
//!
//! ```text
//! d(ρVC)/dt = Σ inflow (1 − efficiency) C_upstream − Σ outflow C + generation − removal C
//! ```

mod balance;
mod carrier;
mod group;
mod losses;
mod record;
mod report;
mod shafts;
mod source;

use std::ops::Range;

use self::balance::Ledger;
use self::carrier::Carrier;
use self::group::{Flux, Group};
use self::record::Record;
use self::source::{Exchange, Part};
use super::occupants::{self, Exposures};
use super::{AirStep, Mesh};
use crate::base::air::Air;
use crate::base::outdoor::Sample;
use crate::base::text::time::HOUR;
use crate::model::network::{AIR_MOLAR_MASS, Network, Role, Source, Species};

/// The concentrations of a run, step by step.
pub(crate) struct Tracker<'a> {
    network: &'a Network,
    mesh: &'a Mesh,
    carrier: Carrier,
    /// In the order of solution.
    groups: Vec<Group<'a>>,
    /// By group.
    records: Vec<Record<'a>>,
    /// By species: its group and its lane.
    places: Vec<(usize, usize)>,
    ledgers: Vec<Ledger>,
    exposures: Exposures,
    sources: Vec<Part<'a>>,
    /// The species that are not trace, each with its gas constant over dry air's, less one.
    bulk: Vec<(usize, f64)>,
    /// kg/s, by row.
    mass_sources: Vec<f64>,
    /// The last that was known outdoors.
    humidity_ratio: Option<f64>,
    steps_without_humidity: usize,
    /// A group's values before a pass over a cycle of reactions.
    before_pass: Vec<f64>,
    settled: bool,
    unsettled_steps: usize,
}

impl<'a> Tracker<'a> {
    /// `None` if there are no species.
    pub fn new(network: &'a Network, mesh: &'a Mesh) -> Option<Self> {
        let sorted = losses::sort(network).into_iter();
        let groups: Vec<Group> =
            sorted.map(|(stage, members)| Group::new(network, mesh, stage, members)).collect();
        let mut places = vec![(0, 0); network.species.len()];
        for (index, group) in groups.iter().enumerate() {
            group.members.iter().enumerate().for_each(|(lane, &species)| places[species] = (index, lane));
        }
        let bulk = network.species.iter().enumerate().filter(|(_, species)| !species.trace);
        (!groups.is_empty()).then(|| Self {
            network,
            mesh,
            carrier: Carrier::new(network, mesh),
            records: groups.iter().map(|group| Record::new(network, group)).collect(),
            groups,
            ledgers: vec![Ledger::default(); places.len()],
            exposures: Exposures::new(network),
            places,
            sources: network
                .sources
                .iter()
                .flat_map(|source| Part::split(source, mesh, &network.schedules))
                .collect(),
            bulk: bulk
                .filter_map(|(index, each)| Some((index, AIR_MOLAR_MASS / each.molar_mass? - 1.0)))
                .collect(),
            mass_sources: vec![0.0; mesh.volumes.len()],
            humidity_ratio: network.outdoor.humidity_ratio,
            steps_without_humidity: 0,
            before_pass: Vec::new(),
            settled: true,
            unsettled_steps: 0,
        })
    }

    /// Sets the state at the run's start. It may be called again, as the air's density becomes known.
    pub fn start(&mut self, air: &AirStep) {
        self.carrier.weigh(self.mesh, air);
        self.carrier.accept();
        self.look_outdoors(air);
        for (species, &(group, lane)) in self.network.species.iter().zip(&self.places) {
            let Group { accepted, outdoor, width, .. } = &mut self.groups[group];
            let everywhere = (0..self.carrier.rows.len()).map(|cell| (cell, species.initial));
            let own = species.initial_in.iter().map(|&(zone, value)| (zone, Some(value)));
            let held = species.held_in.iter().map(|&(zone, value)| (zone, Some(value.value(air.signals))));
            let cells = |(zone, value)| self.mesh.cells_of(zone).map(move |cell| (cell, value));
            for (cell, value) in everywhere.chain(own.chain(held).flat_map(cells)) {
                accepted[self.carrier.rows[cell] * *width + lane] = value
                    .map_or(outdoor[lane], |value| species.to_mass_fraction(value, air.cells[cell].density));
            }
        }
        for group in &mut self.groups {
            shafts::average(self.mesh, &self.carrier, &mut group.accepted, group.width);
            group.trial.copy_from_slice(&group.accepted);
        }
    }

    /// Makes a trial of the step from the accepted state.
    pub fn solve(&mut self, air: &AirStep) {
        self.carrier.load(self.mesh, air, &self.mass_sources);
        self.look_outdoors(air);
        self.gather_sources(air);
        self.settled = true;
        let mut first = 0;
        while let Some(stage) = self.groups.get(first).map(|group| group.stage) {
            let peers = first..self.groups.partition_point(|group| group.stage <= stage);
            first = peers.end;
            self.groups[peers.clone()].iter_mut().for_each(|group| group.prepare(&self.carrier, air));
            match stage.cyclic {
                true => self.settled &= self.solve_cycle(peers),
                false => peers.for_each(|group| self.solve_group(group)),
            }
        }
        self.sum_mass_sources();
    }

    /// Makes the latest trial, which was of this `air`, the state, and adds it to the results.
    pub fn accept(&mut self, air: &AirStep) {
        self.expose_occupants(air);
        for index in 0..self.sources.len() {
            let Source { species, zone, .. } = self.sources[index].source;
            let fraction = self.concentration(species, zone);
            let Part { source, memory, exchange, .. } = &mut self.sources[index];
            memory.advance(source, air, exchange.net(fraction));
        }
        for (group, record) in self.groups.iter_mut().zip(&mut self.records) {
            group.accept(&self.carrier, |species, gains, airborne| {
                self.ledgers[species].add(gains, air.inverse_step, airborne)
            });
            record.add(&group.trial, &self.carrier.rows, air);
        }
        self.carrier.accept();
        self.unsettled_steps += usize::from(!self.settled);
        self.humidity_ratio = air.sample.outdoor.humidity_ratio.or(self.humidity_ratio);
        let follows_weather = |each: &Species| each.role == Role::WaterVapour && each.outdoor.is_none();
        if air.sample.outdoor.humidity_ratio.is_none() && self.network.species.iter().any(follows_weather) {
            self.steps_without_humidity += 1;
        }
    }

    /// kg/kg, in the latest trial. A shaft's zone has the mean of its cells, by mass.
    #[inline]
    pub fn concentration(&self, species: usize, cell: usize) -> f64 {
        let (group, lane) = self.places[species];
        self.groups[group].trial[self.carrier.rows[cell] * self.groups[group].width + lane]
    }

    /// In the air that a link brings to its `end`, past its filters, kg/kg.
    pub fn delivered(&self, species: usize, link: usize, end: usize) -> f64 {
        let (group, lane) = (&self.groups[self.places[species].0], self.places[species].1);
        let beyond = self.mesh.paths[link].end(1 - end);
        group.losses.passing[link]
            * beyond.map_or(group.outdoor[lane], |cell| self.concentration(species, cell))
    }

    /// Appends each room's species in turn, in their own units.
    pub fn series(&self, values: &mut Vec<f64>) {
        for room in 0..self.network.room_count {
            let cells = self.mesh.cells_of(room);
            let mass: f64 = cells.clone().map(|cell| self.carrier.masses[self.carrier.rows[cell]]).sum();
            let density = mass / self.mesh.volumes[cells].iter().sum::<f64>();
            let species = self.network.species.iter().enumerate();
            values
                .extend(species.map(|(index, each)| each.to_unit(self.concentration(index, room), density)));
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
        self.mesh.cells_of(zone).map(|cell| self.mass_sources[self.carrier.rows[cell]]).sum()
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
                .or(self.humidity_ratio)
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
            self.groups[group].outdoor[lane] =
                self.outdoor_fraction(species, air.sample, air.signals, density);
        }
    }

    fn gather_sources(&mut self, air: &AirStep) {
        self.groups.iter_mut().for_each(|group| group.fluxes.clear());
        for index in 0..self.sources.len() {
            let part = &mut self.sources[index];
            part.exchange = part.memory.exchange(&part.source, air, part.volume);
            let (species, cell, exchange) = (part.source.species, part.source.zone, part.exchange);
            self.emit(species, cell, exchange);
        }
        occupants::emissions(self.network, air, |species, zone, rate| {
            let shares = self.mesh.shares(self.mesh.cells_of(zone));
            shares.for_each(|(cell, share)| self.emit(species, cell, Exchange::release(rate * share)))
        });
    }

    fn expose_occupants(&mut self, air: &AirStep) {
        let (mut exposures, outdoor_density) =
            (std::mem::take(&mut self.exposures), self.outdoor_density(air));
        exposures.add(self.network, air, |species, cell| match (cell, self.places[species]) {
            (Some(cell), _) => (self.concentration(species, cell), air.cells[cell].density),
            (None, (group, lane)) => (self.groups[group].outdoor[lane], outdoor_density),
        });
        self.exposures = exposures;
    }

    /// Adds to this trial. A plain [`Exchange::release`] may be in another cell at each step.
    fn emit(&mut self, species: usize, cell: usize, exchange: Exchange) {
        let (group, lane) = self.places[species];
        self.groups[group].fluxes.push(Flux { row: self.carrier.rows[cell], lane, exchange });
    }

    /// Solves a group, with what reactions make of the latest trials.
    fn solve_group(&mut self, index: usize) {
        /// kg/kg. It keeps a cycle that runs away finite.
        const MOST_REACTING: f64 = 1e30;
        let mut produced = std::mem::take(&mut self.groups[index].produced);
        produced.fill(0.0);
        for reaction in &self.network.reactions {
            let place = reaction.to.map(|to| self.places[to]);
            let Some((_, lane)) = place.filter(|&(group, _)| group == index) else { continue };
            let react = |cell: usize| {
                let row = self.carrier.rows[cell];
                let mass =
                    self.carrier.masses[row] * self.concentration(reaction.from, cell).min(MOST_REACTING);
                produced[row * self.groups[index].width + lane] += reaction.rate * reaction.mass_yield * mass;
            };
            match &reaction.zones {
                Some(zones) => zones.iter().flat_map(|&zone| self.mesh.cells_of(zone)).for_each(react),
                None => (0..self.carrier.rows.len()).for_each(react),
            }
        }
        let group = &mut self.groups[index];
        group.produced = produced;
        group.solve();
        shafts::average(self.mesh, &self.carrier, &mut group.trial, group.width);
    }

    /// Solves groups that make each other in turn, and says whether they settled.
    fn solve_cycle(&mut self, peers: Range<usize>) -> bool {
        const TOLERANCE: f64 = 1e-12;
        // A run that has gone wrong is not worth hours.
        let most_passes = if self.unsettled_steps < 10 { 100_000 } else { 100 };
        self.groups[peers.clone()].iter_mut().for_each(|group| group.trial.copy_from_slice(&group.accepted));
        (0..most_passes).any(|_| {
            let mut settled = true;
            for group in peers.clone() {
                self.before_pass.clone_from(&self.groups[group].trial);
                self.solve_group(group);
                let mut pairs = self.groups[group].trial.iter().zip(&self.before_pass);
                settled &=
                    pairs.all(|(&now, before)| now < 1e20 && (now - before).abs() <= TOLERANCE * now + 1e-60);
            }
            settled
        })
    }

    fn sum_mass_sources(&mut self) {
        self.mass_sources.fill(0.0);
        for &(species, _) in &self.bulk {
            let (group, lane) = self.places[species];
            let Group { fluxes, trial, width, .. } = &self.groups[group];
            for flux in fluxes.iter().filter(|flux| flux.lane == lane) {
                self.mass_sources[flux.row] += flux.exchange.net(trial[flux.row * width + lane]);
            }
        }
    }
}
