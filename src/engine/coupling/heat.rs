//! Couples the zones' heat balance to the network: it gives the air its temperatures.

use super::air::{AirView, Fractions};
use super::submodel::{InnerSteps, Kind, Role, Saved, Submodel, Value, Variable};
use super::verdict::{Estimate, Failure, Status};
use crate::base::numerics::relaxation::Course;
use crate::engine::results::summary::Summary;
use crate::engine::transport::HeatBalance;

/// No guess may make air of no density, °C.
const LEAST_GUESS: f64 = -200.0;

pub(super) const KIND: Kind = Kind {
    role: |network, airflow_only| match !airflow_only && network.has_heat_balance() {
        true => Role::Acts,
        false => Role::Absent,
    },
    new: |context, mesh| Box::new(HeatBalance::new(context.network, mesh, context.accuracy)),
};

impl Submodel for HeatBalance<'_> {
    fn start(&mut self, air: &mut AirView) {
        self.start_from(&air.step());
    }

    fn try_step(&mut self, air: &mut AirView, _: InnerSteps) -> Status {
        self.solve(&air.step(), &air.shared.streams).map_err(|zone| {
            Failure::in_zone(zone, "its heating or cooling keeps switching on and off; check its set points")
        })
    }

    fn found(&self, values: &mut Vec<Value>) {
        values.extend(
            self.solved().map(|(zone, celsius)| Value::new(Variable::Temperature(zone), zone, celsius.end)),
        );
    }

    fn impose(&mut self, assumed: &[Value], _: &AirView, set: &mut dyn FnMut(Variable, f64)) {
        assumed.iter().for_each(|value| set(value.variable, value.scaled.max(LEAST_GUESS)));
    }

    fn temperatures(&self, set: &mut dyn FnMut(usize, Course)) {
        self.solved().for_each(|(zone, celsius)| set(zone, celsius));
    }

    fn error(&self, air: &AirView) -> Option<Estimate> {
        air.step().is_exponential().then(|| Estimate::in_zone(self.largest_error(&air.step())))
    }

    fn accept(&mut self, air: &AirView) {
        self.end_step(&air.step());
    }

    fn summarise(&self, _: &Fractions, summary: &mut Summary) {
        self.add_results(summary);
    }

    fn save(&self) -> Saved {
        Saved::new(self.state.clone())
    }

    fn restore(&mut self, saved: &Saved) {
        self.state.clone_from(saved.get());
    }
}
