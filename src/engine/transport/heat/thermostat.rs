//! An ideal heater and cooler, which is off, holds a set point, or runs at its limit.

use crate::model::network::ZoneHeat;

/// From the most heating to the most cooling.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    FullHeating,
    Heating,
    Off,
    Cooling,
    FullCooling,
}

/// The heating's and the cooling's. Where schedules make them cross, the heating's holds.
fn set_points(heat: &ZoneHeat, signals: &[f64]) -> (f64, f64) {
    let low = heat.heating.map_or(f64::NEG_INFINITY, |heating| heating.set_point.value(signals));
    (low, heat.cooling.map_or(f64::INFINITY, |cooling| cooling.set_point.value(signals)).max(low))
}

/// Where a zone is after a heater or a cooler without a limit has acted, which takes no time.
pub(super) fn moved_at_once(heat: &ZoneHeat, signals: &[f64], celsius: f64) -> f64 {
    let ((low, high), [heats, cools]) = (set_points(heat, signals), heat.acts_at_once());
    celsius.max(if heats { low } else { celsius }).min(if cools { high } else { f64::INFINITY })
}

impl Mode {
    pub fn is_at_set_point(self) -> bool {
        matches!(self, Self::Heating | Self::Cooling)
    }

    pub fn set_point(self, heat: &ZoneHeat, signals: &[f64]) -> Option<f64> {
        match self {
            Self::Heating => Some(set_points(heat, signals).0),
            Self::Cooling => Some(set_points(heat, signals).1),
            _ => None,
        }
    }

    /// W, where it is known before the solution.
    pub fn power(self, heat: &ZoneHeat) -> f64 {
        match (self, heat.heating, heat.cooling) {
            (Self::FullHeating, Some(heating), _) => heating.limit,
            (Self::FullCooling, _, Some(cooling)) => -cooling.limit,
            _ => 0.0,
        }
    }

    /// The neighbouring mode, if a solution in this one contradicts it.
    pub fn next(self, heat: &ZoneHeat, signals: &[f64], temperature: f64, power: f64) -> Self {
        // Rounding must not switch a zone that rests exactly at its set point, K.
        const MARGIN: f64 = 1e-9;
        let (low, high) = set_points(heat, signals);
        match self {
            Self::FullHeating if temperature > low + MARGIN => Self::Heating,
            Self::Off if temperature < low - MARGIN => Self::Heating,
            Self::Heating if power > Self::FullHeating.power(heat) => Self::FullHeating,
            Self::Heating if power < 0.0 => Self::Off,
            Self::FullCooling if temperature < high - MARGIN => Self::Cooling,
            Self::Off if temperature > high + MARGIN => Self::Cooling,
            Self::Cooling if power < Self::FullCooling.power(heat) => Self::FullCooling,
            Self::Cooling if power > 0.0 => Self::Off,
            same => same,
        }
    }
}
