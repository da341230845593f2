//! Species, heat, shafts and CFD rooms in a run, and their effect on the air that carries them.

use super::Run;
use super::air_log::AirLog;
use super::rooms::Rooms;
use super::shafts::{Record, Shafts, Stepping};
use super::table::Table;
use crate::base::numerics::fixed_point::FixedPoint;
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::results::shaft::Station;
use crate::engine::results::summary::Summary;
use crate::engine::solver::Conditions;
use crate::engine::transport::{HeatBalance, Tracker};
use crate::model::network::Network;
use crate::physics::control::Sensor;

/// The kelvins that a unit of the gas factor is worth in the density, and a source of 1 kg/s in the flows.
const GAS_FACTOR_SCALE: f64 = 300.0;
const SOURCE_SCALE: f64 = 1000.0;

/// Whether what the air carries acts back on it, or on a control, so that neither can run ahead.
pub(super) fn acts_on_air(run: &Run) -> bool {
    let network = run.network;
    let senses =
        |sensor: &Sensor| matches!(sensor, Sensor::Concentration { .. } | Sensor::MassFraction { .. });
    network.shafts().next().is_some()
        || network.cfd_rooms().next().is_some()
        || network.controls.sensors.iter().any(senses)
        || (!run.airflow_only && changes_density(network))
}

pub(super) fn changes_density(network: &Network) -> bool {
    network.zones.iter().any(|zone| zone.heat.is_some())
        || network.species.iter().any(|species| !species.trace)
}

/// What a number that the air is solved with describes.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Zone,
    ShaftMass,
    ShaftProfile,
}

pub(super) struct Carrier<'a> {
    run: Run<'a>,
    pub tracker: Option<Tracker<'a>>,
    heat: Option<HeatBalance<'a>>,
    shafts: Shafts<'a>,
    shaft_record: Record,
    pub rooms: Rooms<'a>,
    /// What the air is solved with: the solved temperatures, each zone's gas factor and mass source, and what
    /// the shafts give. All are on a scale of kelvins.
    assumed: Vec<f64>,
    /// The same, as they follow from that air.
    found: Vec<f64>,
    /// The zone of each, and what it is.
    owners: Vec<(usize, Part)>,
    search: FixedPoint,
    /// Whether the latest trial came only near to agreeing with its air, and how many steps did.
    pub is_rough: bool,
    rough_steps: usize,
    row: Vec<f64>,
}

impl<'a> Carrier<'a> {
    /// `None` if nothing is carried. In a run of the airflow alone, species stay as they start.
    pub fn new(run: Run<'a>) -> Option<Self> {
        let mesh = run.mesh?;
        Some(Self {
            run,
            tracker: Tracker::new(run.network, mesh),
            heat: HeatBalance::new(run.network, mesh).filter(|_| !run.airflow_only),
            shafts: Shafts::new(run.network, mesh),
            shaft_record: Record::default(),
            rooms: Rooms::new(run.network, mesh, run.clock.len(), run.threads),
            owners: Vec::new(),
            assumed: Vec::new(),
            found: Vec::new(),
            search: FixedPoint::default(),
            is_rough: false,
            rough_steps: 0,
            row: Vec::new(),
        })
    }

    fn species_are_steady(&self) -> bool {
        self.run.clock.is_instant() || self.run.network.run.steady_species.unwrap_or(self.run.clock.steady)
    }

    /// Takes the state at the run's start.
    pub fn start(&mut self, log: &mut AirLog, sample: &Sample) {
        self.shafts.start(&log.step(0, sample, true));
        self.shafts.describe(log, 0.0);
        self.rooms.start(&log.step(0, sample, true));
        self.rooms.describe(log, false);
        let air = log.step(0, sample, true);
        self.tracker.iter_mut().for_each(|tracker| tracker.start(&air));
        self.heat.iter_mut().for_each(|heat| heat.start(&air));
        self.shaft_record = Record::new(&self.shafts, self.solved_species());
        self.gather();
        self.assume_found();
    }

    /// A trial of the step, with the air in `row` of the log.
    pub fn carry(&mut self, log: &mut AirLog, row: usize, sample: &Sample, stepping: Stepping) {
        let air = log.step(row, sample, self.run.clock.steady);
        let inverse_step = air.inverse_step;
        self.shafts.solve(&air, stepping);
        self.shafts.describe(log, inverse_step);
        self.rooms.solve(&log.step(row, sample, self.run.clock.steady), &mut self.shafts.streams);
        self.rooms.describe(log, self.solved_species().is_some());
        let steady = self.species_are_steady();
        if let Some(tracker) = self.tracker.as_mut().filter(|_| !self.run.airflow_only) {
            tracker.solve(&log.step(row, sample, steady));
        }
        if let Some(heat) = &mut self.heat {
            heat.solve(&log.step(row, sample, self.run.clock.steady), &self.shafts.streams);
        }
        self.gather();
    }

    /// Accepts the latest trial.
    pub fn accept(&mut self, log: &AirLog, row: usize, sample: &Sample) {
        let steady = self.species_are_steady();
        if let Some(tracker) = self.tracker.as_mut().filter(|_| !self.run.airflow_only) {
            tracker.accept(&log.step(row, sample, steady));
        }
        if let Some(heat) = &mut self.heat {
            heat.accept(&log.step(row, sample, self.run.clock.steady));
        }
        let tracker = self.tracker.as_ref().filter(|_| !self.run.airflow_only);
        self.shaft_record.add_step(&self.shafts, tracker, &log.step(row, sample, self.run.clock.steady));
        self.shafts.accept();
        self.rough_steps += usize::from(self.is_rough);
        self.rooms.accept(&log.step(row, sample, self.run.clock.steady), tracker);
    }

    /// Lets the shafts set out from their latest trial, within the same step. Returns the most that a cell
    /// changed, K.
    pub fn accept_shafts(&mut self) -> f64 {
        let change = self.shafts.list.iter().map(|shaft| shaft.column.change()).fold(0.0, f64::max);
        self.shafts.accept();
        change
    }

    pub fn keep_series(&mut self, concentrations: &mut Table<f64>, row: usize) {
        if let Some(tracker) = self.tracker.as_ref().filter(|_| concentrations.width > 0) {
            self.row.clear();
            tracker.series(&mut self.row);
            concentrations.row_mut(row).copy_from_slice(&self.row);
        }
    }

    pub fn keep_profiles(&self, stations: &[Station], row: &mut [f64]) {
        self.shaft_record.series(&self.shafts, self.solved_species(), stations, row);
    }

    pub fn summarise(&self, summary: &mut Summary) {
        self.solved_species().iter().for_each(|tracker| tracker.summarise(summary));
        self.heat.iter().for_each(|heat| heat.summarise(summary));
        self.shaft_record.summarise(&self.shafts, self.solved_species(), summary);
        self.rooms.summarise(self.solved_species(), summary);
        if self.rough_steps > 0 {
            summary.warnings.push(format!(
                "in {} of {} steps the air and its temperatures came only within 100 times the usual limit of \
                 agreeing, as where a flow is about to reverse; a shorter step helps",
                self.rough_steps, summary.steps
            ));
        }
    }

    fn solved_species(&self) -> Option<&Tracker<'a>> {
        self.tracker.as_ref().filter(|_| !self.run.airflow_only)
    }

    fn mixture(&self) -> Option<&Tracker<'a>> {
        self.solved_species().filter(|tracker| tracker.changes_air())
    }

    fn gather(&mut self) {
        let (mut found, mut owners) = (std::mem::take(&mut self.found), std::mem::take(&mut self.owners));
        found.clear();
        owners.clear();
        let mut put = |zone, value, part| {
            found.push(value);
            owners.push((zone, part));
        };
        self.heat
            .iter()
            .flat_map(HeatBalance::temperatures)
            .for_each(|(zone, celsius)| put(zone, celsius, Part::Zone));
        if let Some(tracker) = self.mixture() {
            for zone in 0..self.run.network.zones.len() {
                put(zone, GAS_FACTOR_SCALE * tracker.gas_factor(zone), Part::Zone);
                put(zone, SOURCE_SCALE * tracker.mass_source(zone), Part::Zone);
            }
        }
        self.shafts.gather(&mut put);
        self.rooms.gather(put);
        (self.found, self.owners) = (found, owners);
    }

    /// The zone of a shaft whose latest trial failed.
    pub fn unconverged(&self) -> Option<usize> {
        self.shafts.unconverged()
    }

    /// Whether the air depends on what is carried.
    pub fn is_coupled(&self) -> bool {
        !self.found.is_empty()
    }

    /// Begins a search for the state that agrees with its air, from that of the latest trial.
    pub fn assume_found(&mut self) {
        self.assumed.clone_from(&self.found);
        self.search.restart(self.found.len());
    }

    /// Goes on with that search, in `round`.
    pub fn assume_next(&mut self, round: usize) {
        self.search.advance(&mut self.assumed, &self.found, 10.0 + 10.0 * round as f64);
    }

    /// By how much the latest trial disagrees with its air, K, and the zone where it does most.
    pub fn disagreement(&self, sample: &Sample) -> (f64, usize) {
        // An error in a shaft's mass is a flow, which is the larger the shorter the step. And over a long step
        // its profile is only good to some hundredths of a kelvin in any case.
        let (of_mass, of_profile) = match self.run.clock.steady {
            true => (1.0, 1.0),
            false => ((100.0 / sample.seconds).clamp(0.1, 1e3), (300.0 / sample.seconds).clamp(0.1, 1.0)),
        };
        let parts = self.assumed.iter().zip(&self.found).zip(&self.owners);
        let errors = parts.map(|((assumed, found), &(zone, part))| {
            let weight = match part {
                Part::Zone => 1.0,
                Part::ShaftMass => of_mass,
                Part::ShaftProfile => of_profile,
            };
            ((assumed - found).abs() * weight, zone)
        });
        errors.fold((0.0, 0), |worst, each| if each.0 > worst.0 { each } else { worst })
    }

    /// Gives the solver what is assumed. No guess may make air of no density.
    pub fn prescribe<L: Lanes>(&mut self, conditions: &mut Conditions<L>, sample: &Sample, signals: &[f64]) {
        let mut assumed = self.assumed.iter().copied();
        let mut take = || assumed.next().unwrap_or_default();
        for (zone, _) in self.heat.iter().flat_map(HeatBalance::temperatures) {
            conditions.temperatures[zone] = L::splat(take().max(-200.0));
        }
        if let Some(tracker) = self.mixture() {
            conditions.outdoor_gas_factor = L::splat(tracker.outdoor_gas_factor(sample, signals));
            let outdoor = |_| sample.outdoor;
            self.run.network.exposure.fill(
                &mut conditions.wind_pressures,
                conditions.outdoor_gas_factor,
                outdoor,
            );
            conditions.mixtures.clear();
            for _ in &self.run.network.zones {
                let (factor, source) = ((take() / GAS_FACTOR_SCALE).max(0.01), take() / SOURCE_SCALE);
                conditions.mixtures.push([factor, source].map(L::splat));
            }
        }
        self.shafts.prescribe(&mut take, conditions);
        self.rooms.prescribe(take, conditions);
    }

    /// Puts the temperatures that were found in place of those that were assumed, for the results.
    pub fn report<L: Lanes>(&self, conditions: &mut Conditions<L>) {
        let solved = self.heat.iter().flat_map(HeatBalance::temperatures);
        for (zone, celsius) in solved.chain(self.shafts.temperatures()).chain(self.rooms.temperatures()) {
            conditions.temperatures[zone] = L::splat(celsius);
        }
    }
}
