//! Turns the weather and the schedules of an instant into the solver's conditions.

use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::solver::Conditions;
use crate::model::network::Network;
use crate::physics::control::Imposed;

/// The air follows a jump in its temperature over about this long, or over a reported step if that is shorter, s.
const EXPANSION_TIME: f64 = 300.0;

/// Sets each lane's conditions from its sample. A steady solution has no time step. `control` gets the
/// signals when those of the schedules are set, and adds those of the controls.
pub(super) fn force<L: Lanes>(
    conditions: &mut Conditions<L>,
    network: &Network,
    samples: &[Sample],
    imposed: &Imposed,
    steady: bool,
    control: impl FnOnce(&mut [L]),
) {
    conditions.outdoor_temperature = L::from_fn(|lane| samples[lane].outdoor.temperature);
    conditions.barometric_pressure = L::from_fn(|lane| samples[lane].outdoor.pressure);
    conditions.wind_speed = L::from_fn(|lane| samples[lane].outdoor.wind_speed);
    conditions.inverse_step = L::from_fn(|lane| if steady { 0.0 } else { 1.0 / samples[lane].seconds });
    let lag =
        |sample: &Sample| 1.0 - (sample.seconds / sample.reported_seconds().min(EXPANSION_TIME)).min(1.0);
    conditions.expansion_lag = (!steady && samples.iter().any(|sample| lag(sample) > 0.0))
        .then(|| L::from_fn(|lane| lag(&samples[lane])));
    for (signal, schedule) in conditions.signals.iter_mut().zip(&network.schedules) {
        *signal = L::from_fn(|lane| schedule.value(&samples[lane].moment));
    }
    overrule(&mut conditions.signals, &imposed.signals);
    control(&mut conditions.signals);
    network.air_handlers.iter().for_each(|handler| handler.balance(&mut conditions.signals));
    for (temperature, zone) in conditions.temperatures.iter_mut().zip(&network.zones) {
        *temperature = zone.temperature.value(&conditions.signals);
    }
    overrule(&mut conditions.temperatures, &imposed.temperatures);
    network
        .exposure
        .fill(&mut conditions.wind_pressures, conditions.outdoor_gas_factor, |lane| samples[lane].outdoor);
}

/// Sets the first of the `signals` to the schedules' values.
pub(super) fn read_schedules(network: &Network, sample: &Sample, imposed: &Imposed, signals: &mut [f64]) {
    let signals = &mut signals[..network.schedules.len()];
    signals
        .iter_mut()
        .zip(&network.schedules)
        .for_each(|(signal, schedule)| *signal = schedule.value(&sample.moment));
    overrule(signals, &imposed.signals);
}

fn overrule<L: Lanes>(values: &mut [L], imposed: &[Option<f64>]) {
    values.iter_mut().zip(imposed).for_each(|(value, imposed)| *value = imposed.map_or(*value, L::splat));
}
