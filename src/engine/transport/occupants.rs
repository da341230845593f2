//! What occupants give off where they are, and what they breathe there.

use super::AirStep;
use crate::base::numerics::relaxation::Course;
use crate::base::text::time::{HOUR, hours};
use crate::engine::results::occupants::{Exposure, OccupantSummary};
use crate::engine::results::summary::Named;
use crate::model::network::{Network, Occupant, Place, Role, Species};

/// Where a group is in this step and how many they are, unless nobody is there.
fn presence(occupant: &Occupant, air: &AirStep) -> Option<(Place, f64)> {
    let (place, count) = (occupant.location.at(&air.sample.moment), occupant.count.value(air.signals));
    (place != Place::Away && count > 0.0).then_some((place, count))
}

/// Gives `emit` the species, the zone and the rate (kg/s) of each emission indoors.
pub(super) fn emissions(network: &Network, air: &AirStep, mut emit: impl FnMut(usize, usize, f64)) {
    for occupant in &network.occupants {
        let Some((Place::Zone(zone), count)) = presence(occupant, air) else { continue };
        for emission in &occupant.emissions {
            emit(emission.species, zone, count * emission.rate * emission.factor.value(air.signals).max(0.0));
        }
    }
}

/// One person's sums for one species, in its unit and in seconds.
#[derive(Clone)]
struct Dose {
    integral: f64,
    peak: f64,
    /// By threshold.
    seconds_above: Vec<f64>,
    /// kg
    inhaled: f64,
}

#[derive(Clone)]
struct Person {
    /// `None` until first present.
    seconds_present: Option<f64>,
    /// By species.
    doses: Vec<Dose>,
}

/// The exposure of one person of each group.
#[derive(Clone, Default)]
pub(super) struct Exposures(Vec<Person>);

impl Exposures {
    pub fn new(network: &Network) -> Self {
        let dose = |species: &Species| Dose {
            integral: 0.0,
            peak: 0.0,
            seconds_above: vec![0.0; species.thresholds.len()],
            inhaled: 0.0,
        };
        let person = Person { seconds_present: None, doses: network.species.iter().map(dose).collect() };
        Self(vec![person; network.occupants.len()])
    }

    /// Adds a step. `breathed` gives a species' mass fraction and the air's density, in a cell or else outdoors.
    pub fn add(
        &mut self,
        network: &Network,
        air: &AirStep,
        breathed: impl Fn(usize, Option<usize>) -> (Course, f64),
    ) {
        let seconds = air.sample.seconds;
        for (occupant, person) in network.occupants.iter().zip(&mut self.0) {
            let cell = match presence(occupant, air) {
                Some((Place::Zone(cell), _)) => Some(cell),
                Some(_) => None,
                None => continue,
            };
            *person.seconds_present.get_or_insert(0.0) += seconds;
            let volume =
                occupant.breathing_rate.map_or(0.0, |rate| rate.value(air.signals).max(0.0)) * seconds;
            for (index, (species, dose)) in network.species.iter().zip(&mut person.doses).enumerate() {
                let (fraction, density) = breathed(index, cell);
                let value = fraction.map(|fraction| species.to_unit(fraction, density));
                dose.integral += value.mean * seconds;
                dose.peak = dose.peak.max(value.start).max(value.end);
                dose.inhaled += fraction.mean * density * volume;
                for (threshold, above) in species.thresholds.iter().zip(&mut dose.seconds_above) {
                    // A value that is at the threshold must not pass it by rounding.
                    *above += seconds * value.share_above(threshold * (1.0 + 1e-9));
                }
            }
        }
    }

    pub fn summary(&self, network: &Network) -> Named<OccupantSummary> {
        Named::new(network.occupants.iter().zip(&self.0).map(|(occupant, person)| {
            let doses = network.species.iter().zip(&person.doses);
            let exposure =
                doses.filter(|(species, _)| species.role != Role::AgeOfAir).filter_map(|(species, dose)| {
                    Some((species.name.clone(), dose.summary(species, occupant, person.seconds_present?)))
                });
            let hours_present = hours(person.seconds_present.unwrap_or(0.0));
            (occupant.name.clone(), OccupantSummary { hours_present, exposure: Named::new(exposure) })
        }))
    }
}

impl Dose {
    fn summary(&self, species: &Species, occupant: &Occupant, seconds: f64) -> Exposure {
        let above = species.thresholds.iter().zip(&self.seconds_above);
        Exposure {
            unit: species.unit.name.to_owned(),
            // One steady solution may have no length.
            mean: if seconds > 0.0 { (self.integral / seconds).min(self.peak) } else { self.peak },
            peak: self.peak,
            integral: self.integral / HOUR,
            hours_above: Named::new(
                above.map(|(threshold, seconds)| (threshold.to_string(), hours(*seconds))),
            ),
            inhaled: occupant.breathing_rate.map(|_| self.inhaled),
        }
    }
}
