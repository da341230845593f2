//! The energy balance of a run, and each zone's heating and cooling.

use super::{Cell, HeatBalance, RANGE};
use crate::base::statistic::Gathering;
use crate::engine::results::summary::{EnergyBalance, Summary};
use crate::engine::transport::AirStep;

#[derive(Clone)]
pub(super) struct Account {
    /// Over the steps: of energies, or in a steady run of powers.
    sums: EnergyBalance,
    steps: usize,
    steady: bool,
    /// For each solved cell, its heating and its cooling.
    hvac: Vec<[Gathering; 2]>,
    pub out_of_range: Option<usize>,
}

impl Account {
    pub fn new(cells: usize) -> Self {
        let hvac = vec![Default::default(); cells];
        Self { sums: EnergyBalance::default(), steps: 0, steady: false, hvac, out_of_range: None }
    }

    pub fn add_step(&mut self, air: &AirStep, cells: &[Cell]) {
        (self.steps, self.steady) = (self.steps + 1, air.inverse_step == 0.0);
        let weight = if self.steady { 1.0 } else { 1.0 / air.inverse_step };
        for (Cell { terms, .. }, [heating, cooling]) in cells.iter().zip(&mut self.hvac) {
            let (heats, cools) = (terms.hvac.max(0.0), (-terms.hvac).max(0.0));
            heating.add(heats);
            cooling.add(cools);
            self.sums.gains += weight * terms.gains;
            self.sums.heating += weight * heats;
            self.sums.cooling += weight * cools;
            self.sums.conduction += weight * terms.conduction;
            self.sums.air += weight * terms.air;
            self.sums.stored += weight * terms.stored;
        }
    }

    fn balance(&self) -> EnergyBalance {
        let (unit, scale) = if self.steady { ("W", 1.0 / self.steps as f64) } else { ("J", 1.0) };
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
                zone.heating = heat.heating.map(|_| heating.statistic());
                zone.cooling = heat.cooling.map(|_| cooling.statistic());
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
