//! Units in column headings, spelt as [`super::table::Heading`] reduces them.

use super::measure::{ATMOSPHERE, FOOT, INCH_OF_MERCURY, KNOT, MILE_PER_HOUR, MILLIMETRE_OF_MERCURY, PSI};

/// A conversion to the unit that netsim works in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    zero: f64,
    scale: f64,
}

impl Unit {
    /// No conversion.
    pub(crate) const SAME: Self = Self::times(1.0);

    const fn times(scale: f64) -> Self {
        Self { zero: 0.0, scale }
    }

    pub(crate) fn convert(self, value: f64) -> f64 {
        (value - self.zero) * self.scale
    }
}

pub(super) fn is_known(unit: &str) -> bool {
    unit == "%" || [celsius, pascals, metres_per_second, degrees].iter().any(|kind| kind(unit).is_some())
}

pub(crate) fn celsius(unit: &str) -> Option<Unit> {
    match unit.trim_start_matches("degrees").trim_start_matches("deg") {
        "c" | "celsius" => Some(Unit::SAME),
        "k" | "kelvin" => Some(Unit { zero: 273.15, scale: 1.0 }),
        "f" | "fahrenheit" => Some(Unit { zero: 32.0, scale: 5.0 / 9.0 }),
        _ => None,
    }
}

pub(crate) fn pascals(unit: &str) -> Option<Unit> {
    Some(Unit::times(match unit {
        "pa" => 1.0,
        "hpa" | "mbar" | "mb" | "millibar" => 100.0,
        "kpa" => 1e3,
        "bar" => 1e5,
        "atm" => ATMOSPHERE,
        "inhg" => INCH_OF_MERCURY,
        "mmhg" => MILLIMETRE_OF_MERCURY,
        "psi" | "psia" => PSI,
        _ => return None,
    }))
}

pub(crate) fn metres_per_second(unit: &str) -> Option<Unit> {
    Some(Unit::times(match unit {
        "ms" | "ms1" | "ms¹" | "mps" | "msec" => 1.0,
        "kmh" | "kmh1" | "kph" | "kmhr" => 1.0 / 3.6,
        "mph" => MILE_PER_HOUR,
        "kn" | "kt" | "kts" | "knot" | "knots" => KNOT,
        "fts" => FOOT,
        _ => return None,
    }))
}

pub(crate) fn degrees(unit: &str) -> Option<Unit> {
    match unit {
        "deg" | "degree" | "degrees" | "degn" | "grad" | "compass" => Some(Unit::SAME),
        "rad" | "radians" => Some(Unit::times(1.0_f64.to_degrees())),
        _ => None,
    }
}

pub(crate) fn seconds(unit: &str) -> Option<Unit> {
    Some(Unit::times(match unit {
        "ms" => 1e-3,
        "s" | "sec" | "second" | "seconds" => 1.0,
        "m" | "min" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hour" | "hours" => 3600.0,
        "d" | "day" | "days" => 86_400.0,
        _ => return None,
    }))
}
