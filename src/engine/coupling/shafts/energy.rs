//! The shafts' terms in the energy balance. Each is found on its own, so the residual is a true check.

use super::CoupledShaft;
use crate::base::air::SPECIFIC_HEAT;
use crate::engine::results::summary::EnergyBalance;
use crate::engine::transport::AirStep;

#[derive(Clone, Default)]
pub(super) struct Account {
    /// Gains, conduction, air and storage, summed over the steps: energies, or in a steady run powers.
    sums: [f64; 4],
    /// The sum of their weights.
    steady_steps: f64,
}

impl Account {
    pub fn add_step(&mut self, shafts: &[CoupledShaft], air: &AirStep) {
        let inverse_step = air.inverse_step;
        let weight = if inverse_step > 0.0 { 1.0 / inverse_step } else { air.sample.weight() };
        self.steady_steps += if inverse_step > 0.0 { 0.0 } else { weight };
        for shaft in shafts {
            self.sums
                .iter_mut()
                .zip(shaft.powers(inverse_step))
                .for_each(|(sum, watts)| *sum += weight * watts);
        }
    }

    pub fn add_to(&self, energy: &mut EnergyBalance) {
        let (unit, divisor) = if self.steady_steps > 0.0 { ("W", self.steady_steps) } else { ("J", 1.0) };
        let [gains, conduction, air, stored] = self.sums.map(|sum| sum / divisor);
        energy.unit = unit;
        energy.gains += gains;
        energy.conduction += conduction;
        energy.air += air;
        energy.stored += stored;
        energy.residual += gains + conduction + air - stored;
    }
}

impl CoupledShaft<'_> {
    /// As for a room, the heat in air is reckoned from the zone's own temperature at the step's end.
    fn powers(&self, inverse_step: f64) -> [f64; 4] {
        let (boundary, means, geometry) = (&self.state.boundary, &self.column.state.means, &self.model.shaft);
        // The heat in a m³ of air, over ρ T c_p.
        let warmth =
            |inverse_temperature: f64| 1.0 - inverse_temperature / self.state.mean_inverse_temperature;
        let through_vents = boundary.vents.iter().map(|vent| {
            vent.inflow * warmth(vent.inverse_temperature)
                - vent.outflow * warmth(means.inverse_temperature[vent.cell])
        });
        let carried = through_vents.sum::<f64>()
            + means.mouth_losses.iter().sum::<f64>() / self.state.mean_inverse_temperature;
        let before = self
            .column
            .accepted_inverse_temperature()
            .iter()
            .map(|&inverse_temperature| warmth(inverse_temperature))
            .sum::<f64>();
        let stored = -before * geometry.section * geometry.cell_height() * inverse_step;
        [
            boundary.heaters.iter().map(|heater| heater.1).sum(),
            means.wall_heat,
            SPECIFIC_HEAT * boundary.density_times_kelvin * carried,
            SPECIFIC_HEAT * self.state.previous_density_times_kelvin * stored,
        ]
    }
}
