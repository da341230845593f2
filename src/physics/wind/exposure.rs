//! The wind pressures of all facades at once.

use std::collections::HashMap;
use std::sync::Arc;

use super::{CpProfile, WindPressure};
use crate::base::air::Air;
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Outdoor;

/// A building's facades, grouped so that Cp is found once for all that share a profile and an azimuth.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exposure {
    /// Facades by index, each with its pressure, Pa.
    fixed: Vec<(usize, f64)>,
    aspects: Vec<Aspect>,
}

#[derive(Clone, Debug)]
struct Aspect {
    profile: Arc<CpProfile>,
    azimuth: f64,
    /// Facades by index, each with its factor on the station's dynamic pressure.
    facades: Vec<(usize, f64)>,
}

impl Exposure {
    pub fn new<'a>(facades: impl IntoIterator<Item = &'a WindPressure>) -> Self {
        let mut exposure = Self::default();
        let mut places = HashMap::new();
        for (facade, wind) in facades.into_iter().enumerate() {
            match *wind {
                WindPressure::Fixed(pressure) => exposure.fixed.push((facade, pressure)),
                WindPressure::Computed { .. } => {}
                WindPressure::Coefficient { ref profile, azimuth, factor } => {
                    let place = *places.entry((profile.identity(), azimuth.to_bits())).or_insert_with(|| {
                        exposure.aspects.push(Aspect {
                            profile: profile.clone(),
                            azimuth,
                            facades: Vec::new(),
                        });
                        exposure.aspects.len() - 1
                    });
                    exposure.aspects[place].facades.push((facade, factor));
                }
            }
        }
        exposure
    }

    /// Sets each facade's pressure, Pa, from the weather of each lane. `gas_factor` is dry air's density over the air's.
    pub fn fill<L: Lanes>(&self, pressures: &mut [L], gas_factor: L, weather: impl Fn(usize) -> Outdoor) {
        let direction = L::from_fn(|lane| weather(lane).wind_direction);
        let dynamic_pressure = L::from_fn(|lane| {
            let Outdoor { temperature, pressure, wind_speed, .. } = weather(lane);
            0.5 * Air::dry(temperature, pressure).density / gas_factor.lane(lane) * wind_speed * wind_speed
        });
        L::vectorised(
            #[inline(always)]
            || {
                for &(facade, pressure) in &self.fixed {
                    pressures[facade] = L::splat(pressure);
                }
                for Aspect { profile, azimuth, facades } in &self.aspects {
                    let pressure =
                        dynamic_pressure * L::from_fn(|lane| profile.at(direction.lane(lane) - azimuth));
                    for &(facade, factor) in facades {
                        pressures[facade] = pressure * L::splat(factor);
                    }
                }
            },
        );
    }
}
