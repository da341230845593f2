//! Couples the species to the network. Those that are not trace give the air its density, and add to its mass.

use super::Context;
use super::air::{AirView, Fractions};
use super::submodel::{InnerSteps, Kind, Role, Saved, SeriesRow, Submodel, Value, Variable};
use super::verdict::{Estimate, Failure, Status, Subject};
use crate::engine::results::summary::Summary;
use crate::engine::transport::{Mesh, Tracker};
use crate::model::network::Network;

/// The kelvins that a unit of the gas factor is worth in the density, and a source of 1 kg/s in the flows.
const GAS_FACTOR_SCALE: f64 = 300.0;
const SOURCE_SCALE: f64 = 1000.0;
/// No guess may make air of no density.
const LEAST_GAS_FACTOR: f64 = 0.01;

pub(super) const KIND: Kind = Kind { role, new: |context, mesh| Box::new(Species::new(context, mesh)) };

fn is_sensed(network: &Network) -> bool {
    network.controls.sensors.iter().any(|sensor| sensor.species().is_some())
}

fn role(network: &Network, airflow_only: bool) -> Role {
    if is_sensed(network) || (!airflow_only && network.has_bulk_species()) {
        Role::Acts
    } else if airflow_only || network.species.is_empty() {
        Role::Absent
    } else {
        Role::Follows
    }
}

struct Species<'a> {
    context: Context<'a>,
    mesh: &'a Mesh,
    tracker: Tracker<'a>,
    /// A CONTAM project may ask for steady species in transient air, or the reverse.
    steady: bool,
    /// Whether a sensor or another submodel reads the mass fractions.
    is_read: bool,
}

impl<'a> Species<'a> {
    fn new(context: Context<'a>, mesh: &'a Mesh) -> Self {
        let network = context.network;
        Self {
            context,
            mesh,
            tracker: Tracker::new(network, mesh),
            steady: !context.stores_species(),
            is_read: is_sensed(network) || mesh.divided().next().is_some(),
        }
    }

    /// In a run of the airflow alone, species stay as they start, for the sensors.
    fn is_solved(&self) -> bool {
        !self.context.airflow_only
    }

    fn changes_air(&self) -> bool {
        self.is_solved() && self.tracker.changes_air()
    }

    fn share(&self, air: &mut AirView) {
        if self.is_read {
            let (species, cells) = (self.context.network.species.len(), self.mesh.volumes.len());
            air.shared.fractions.fill(species, cells, |species, cell| match cell {
                Some(cell) => self.tracker.concentration(species, cell),
                None => self.tracker.outdoor_concentration(species),
            });
        }
    }
}

impl Submodel for Species<'_> {
    fn start(&mut self, air: &mut AirView) {
        self.tracker.start(&air.step());
        self.share(air);
    }

    fn resume(&mut self, air: &AirView) {
        if !self.steady && self.context.network.air.storage {
            self.tracker.reweigh(&air.step());
        }
    }

    fn try_step(&mut self, air: &mut AirView, inner_steps: InnerSteps) -> Status {
        if !self.is_solved() {
            return Ok(());
        }
        let settled = self.tracker.solve(&air.step_as(self.steady));
        if air.step().is_forecast() || inner_steps == InnerSteps::Alone {
            self.tracker.keep_forecast();
        }
        self.share(air);
        settled.map_err(|species| Failure {
            subject: Subject::Species(species),
            advice: "its cycle of reactions did not settle; check that the cycle does not make more than it consumes",
        })
    }

    fn error(&self, air: &AirView) -> Option<Estimate> {
        let air = air.step_as(self.steady);
        let (error, species) =
            (self.is_solved() && air.is_exponential()).then(|| self.tracker.error(self.context.accuracy))?;
        Some(Estimate { error, subject: Subject::Species(species) })
    }

    fn found(&self, values: &mut Vec<Value>) {
        for zone in (0..self.context.network.zones.len()).take_while(|_| self.changes_air()) {
            values.extend([
                Value::new(Variable::GasFactor(zone), zone, GAS_FACTOR_SCALE * self.tracker.gas_factor(zone)),
                Value::new(Variable::MassSource(zone), zone, SOURCE_SCALE * self.tracker.mass_source(zone)),
            ]);
        }
    }

    fn impose(&mut self, assumed: &[Value], air: &AirView, set: &mut dyn FnMut(Variable, f64)) {
        if self.changes_air() {
            set(Variable::OutdoorGasFactor, self.tracker.outdoor_gas_factor(air.sample, air.signals));
        }
        for &Value { variable, scaled, .. } in assumed {
            match variable {
                Variable::GasFactor(_) => set(variable, (scaled / GAS_FACTOR_SCALE).max(LEAST_GAS_FACTOR)),
                _ => set(variable, scaled / SOURCE_SCALE),
            }
        }
    }

    fn accept(&mut self, air: &AirView) {
        if self.is_solved() {
            self.tracker.accept(&air.step_as(self.steady));
        }
    }

    fn series(&self, _: &Fractions, row: &mut SeriesRow) {
        self.tracker.series(row.concentrations);
    }

    fn summarise(&self, _: &Fractions, summary: &mut Summary) {
        if self.is_solved() {
            self.tracker.summarise(summary);
        } else {
            let warning =
                "only the airflow was solved, so the controls that read a species see it as it starts";
            summary.warnings.push(warning.into());
        }
    }

    fn save(&self) -> Saved {
        Saved::new(self.tracker.save())
    }

    fn restore(&mut self, saved: &Saved) {
        self.tracker.restore(saved.get());
    }
}
