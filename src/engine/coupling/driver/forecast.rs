//! What the driver does before and after the trials of an inner step.

use super::Driver;
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::coupling::submodel::InnerSteps;
use crate::engine::coupling::verdict::{Estimate, Verdict};

impl<L: Lanes> Driver<'_, L> {
    /// Keeps the values that the last step ended with.
    pub fn keep_assumed(&mut self) {
        self.opening_values.clone_from(&self.state.assumed);
    }

    /// Solves the air alone under the conditions, with those values.
    pub fn solve_opening(&mut self, sample: &Sample) -> Verdict<L> {
        self.state.assumed.clone_from(&self.opening_values);
        self.impose(sample);
        Verdict { air: self.solve_air(), status: Ok(()) }
    }

    /// Keeps the solver's air, with the conditions' signals, as that from which the step sets out.
    pub fn keep_opening(&mut self) {
        if !self.submodels.is_empty() {
            self.opening.record(&self.solver, &self.state.conditions, |_| 0);
        }
    }

    /// Takes the submodels through the step on that air. Their failures are left to the trials that follow.
    pub fn foresee(&mut self, sample: &Sample, inner_steps: InnerSteps) {
        if !self.submodels.is_empty() {
            self.state.log.clone_from(&self.opening);
            // A steady state takes no time, so there is nothing to foresee but species that store.
            if !self.context.is_steady() || self.context.stores_species() {
                let _ = self.submodels.try_step(&mut self.state.log, 0, sample, inner_steps);
            }
            self.show_temperatures();
        }
    }

    /// Of the latest trial or forecast.
    pub fn error(&mut self, sample: &Sample) -> Option<Estimate> {
        if self.submodels.is_empty() { None } else { self.submodels.error(&mut self.state.log, 0, sample) }
    }

    /// How far apart the air and the submodels may be left in an inner step, K. What is left becomes a flow in the next
    /// step, which is the larger the shorter that is.
    pub(super) fn slack(&self, sample: &Sample) -> f64 {
        /// A step this long may leave as many kelvins as the run's accuracy, s.
        const LONG: f64 = 300.0;
        let is_stored = sample.is_resolved() && !self.context.is_steady();
        if is_stored { self.context.accuracy * (sample.seconds / LONG).min(1.0) } else { 0.0 }
    }

    pub(super) fn keep_departures(&mut self, sample: &Sample) {
        let departures = &mut self.state.departures;
        departures.clear();
        if sample.is_resolved() && !self.context.is_steady() {
            departures.resize(self.context.network.zones.len(), [0.0; 2]);
            self.submodels.temperatures(&mut |zone, celsius| {
                departures[zone] = [celsius.start - celsius.end, celsius.mean - celsius.end];
            });
        }
    }
}
