//! The energy balance of a run, and each zone's heating and cooling.

use super::{Cell, HeatBalance, RANGE};
use crate::base::outdoor::Sample;
use crate::base::statistic::Gathering;
use crate::engine::results::summary::{EnergyBalance, Summary};
use crate::engine::transport::AirStep;
use crate::model::network::ZoneHeat;

#[derive(Clone)]
pub(super) struct Account {
    /// Over the steps: of energies, or in a steady run of powers.
    sums: EnergyBalance,
    /// The sum of their weights.
    steps: f64,
    steady: bool,
    /// For each solved cell, its heating and its cooling.
    hvac: Vec<[Power; 2]>,
    pub out_of_range: Option<usize>,
}

/// Of a heater or a cooler, W.
#[derive(Clone, Copy, Default)]
struct Power {
    gathering: Gathering,
    /// Over the reported step so far: the weighted sum, and that of the weights.
    pending: [f64; 2],
}

impl Power {
    /// One that acts `at_once` has no peak but what the step gives it, so it is averaged over the reported step.
    fn add(&mut self, watts: f64, sample: &Sample, at_once: bool) {
        self.pending = [self.pending[0] + sample.weight() * watts, self.pending[1] + sample.weight()];
        if !at_once || sample.ends_reported_step() {
            let [sum, weight] = std::mem::take(&mut self.pending);
            self.gathering.add(if at_once { sum / weight } else { watts }, weight);
        }
    }
}

impl Account {
    pub fn new(cells: usize) -> Self {
        let hvac = vec![Default::default(); cells];
        Self { sums: EnergyBalance::default(), steps: 0.0, steady: false, hvac, out_of_range: None }
    }

    pub fn add_step(&mut self, air: &AirStep, cells: &[Cell], heats: &[&ZoneHeat]) {
        (self.steps, self.steady) = (self.steps + air.sample.weight(), air.inverse_step == 0.0);
        let weight = if self.steady { air.sample.weight() } else { 1.0 / air.inverse_step };
        for ((Cell { terms, .. }, heat), powers) in cells.iter().zip(heats).zip(&mut self.hvac) {
            let [heats, cools] =
                [1.0, -1.0].map(|sign| (sign * terms.hvac).max(0.0) + (sign * terms.at_once).max(0.0));
            for ((power, watts), at_once) in powers.iter_mut().zip([heats, cools]).zip(heat.acts_at_once()) {
                power.add(watts, air.sample, at_once);
            }
            self.sums.gains += weight * terms.gains;
            self.sums.heating += weight * heats;
            self.sums.cooling += weight * cools;
            self.sums.conduction += weight * terms.conduction;
            self.sums.air += weight * terms.air;
            self.sums.stored += weight * (terms.stored + terms.at_once);
        }
    }

    fn balance(&self) -> EnergyBalance {
        let (unit, scale) = if self.steady { ("W", 1.0 / self.steps) } else { ("J", 1.0) };
        let sums = &self.sums;
        let [gains, heating, cooling, conduction, air, stored] =
            [sums.gains, sums.heating, sums.cooling, sums.conduction, sums.air, sums.stored]
                .map(|sum| sum * scale);
        let residual = gains + heating - cooling + conduction + air - stored;
        EnergyBalance { unit, gains, heating, cooling, conduction, air, stored, residual }
    }
}

impl HeatBalance<'_> {
    pub fn add_results(&self, summary: &mut Summary) {
        for ((cell, heat), [heating, cooling]) in
            self.state.cells.iter().zip(&self.heats).zip(&self.state.account.hvac)
        {
            if let Some(zone) = summary.zones.at_mut(cell.index) {
                zone.heating = heat.heating.map(|_| heating.gathering.statistic());
                zone.cooling = heat.cooling.map(|_| cooling.gathering.statistic());
            }
        }
        summary.energy = Some(self.state.account.balance());
        if let Some(cell) = self.state.account.out_of_range {
            summary.warnings.push(format!(
                "zone {:?} would leave the range from {} to {} °C, and was held at its end, so the energy does not \
                 balance; its gains have no way out, so give it a \"conductance\" or an opening",
                self.network.zones[cell].name, RANGE.0, RANGE.1
            ));
        }
    }
}
