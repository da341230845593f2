//! The four quantities that drive airflow: their units, possible values and missing-value codes.

use std::ops::RangeInclusive;

use super::Notes;
use crate::base::diagnostic::Diagnostic;
use crate::base::text::quoted;
use crate::base::text::table::{Row, plain};
use crate::base::units::{Kind, Unit};
use crate::model::weather::series::Quantity;

const MISSING_WORDS: [&str; 14] =
    ["", "na", "n/a", "#n/a", "nan", "null", "none", "m", "-", "--", "---", "–", "vrb", "variable"];

const COMPASS: [&str; 16] =
    ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"];

/// With either sign, these mean "missing" wherever they are not a possible value: 999.9 hPa is a pressure.
const MISSING_CODES: [f64; 10] =
    [99.0, 99.9, 999.0, 999.9, 9900.0, 9999.0, 9999.9, 99_999.0, 99_999.9, 999_999.0];

impl Quantity {
    pub(super) fn name(self) -> &'static str {
        ["temperature", "pressure", "wind_speed", "wind_direction"][self as usize]
    }

    /// The conversion from a heading's unit, or else the units that are known.
    pub(super) fn unit(self, unit: &str) -> Result<Unit, &'static str> {
        match self {
            _ if unit.is_empty() => Ok(Unit::UNCHANGED),
            Self::Temperature => Kind::Temperature.informal_unit(unit).ok_or("°C, K or °F"),
            Self::Pressure => {
                Kind::Pressure.informal_unit(unit).ok_or("Pa, hPa, mbar, kPa, bar, atm, inHg, mmHg or psi")
            }
            // Over a column of wind, "m/h" is more likely to mean miles than metres.
            Self::WindSpeed => Kind::Speed
                .informal_unit(unit)
                .filter(|_| plain(unit) != "mh")
                .ok_or("m/s, km/h, mph, knots or ft/s"),
            Self::WindDirection => Kind::Angle.informal_unit(unit).ok_or("degrees or radians"),
        }
    }

    fn possible(self) -> (RangeInclusive<f64>, &'static str) {
        match self {
            Self::Temperature => (-90.0..=70.0, "°C"),
            Self::Pressure => (31_000.0..=120_000.0, "Pa"),
            Self::WindSpeed => (0.0..=90.0, "m/s"),
            Self::WindDirection => (0.0..=360.0, "degrees"),
        }
    }

    /// The value if it is possible, `None` if it was written as a missing-value code, or else the rule that it breaks.
    pub(super) fn judge(self, value: f64, written: f64) -> Result<Option<f64>, String> {
        let (range, unit) = self.possible();
        if range.contains(&value) {
            Ok(Some(value))
        } else if MISSING_CODES.contains(&written.abs()) {
            Ok(None)
        } else {
            Err(format!("between {} and {} {unit}", range.start(), range.end()))
        }
    }

    /// The unit in which an impossible value would be an ordinary one.
    fn likely_unit(self, written: f64) -> Option<&'static str> {
        match (self, written) {
            (Self::Temperature, 180.0..=345.0) => Some("K"),
            (Self::Temperature, 70.0..=135.0) => Some("°F"),
            (Self::Pressure, 0.5..=1.2) => Some("bar"),
            (Self::Pressure, 9.0..=16.0) => Some("psi"),
            (Self::Pressure, 18.0..=33.0) => Some("inHg"),
            (Self::Pressure, 50.0..=120.0) => Some("kPa"),
            (Self::Pressure, 500.0..=1200.0) => Some("hPa"),
            (Self::Pressure, 50_000.0..=120_000.0) => Some("Pa"),
            (Self::Temperature, -90.0..=70.0) => Some("°C"),
            (Self::WindSpeed, 90.0..=250.0) => Some("km/h"),
            _ => None,
        }
    }
}

/// Where a table holds a quantity.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub quantity: Quantity,
    pub index: usize,
    pub unit: Unit,
    /// Whether the format lets a heading state the unit.
    pub has_heading: bool,
}

impl Column {
    /// The row's value; `None` if it is missing, or if it is a fault.
    pub(super) fn read(self, row: &Row, notes: &mut Notes) -> Option<f64> {
        self.value(row).unwrap_or_else(|message| {
            notes.faults.push(Diagnostic::new(message).at_line(row.line).about(self.quantity.name()));
            None
        })
    }

    fn value(self, row: &Row) -> Result<Option<f64>, String> {
        let cell = row.cell(self.index);
        let Some(written) = row
            .number(self.index)
            .or_else(|| cell.strip_suffix('°')?.trim().parse().ok().filter(|value: &f64| value.is_finite()))
        else {
            let word = plain(cell)
                .replace("north", "n")
                .replace("east", "e")
                .replace("south", "s")
                .replace("west", "w");
            match (self.quantity, COMPASS.iter().position(|point| *point == word)) {
                (Quantity::WindDirection, Some(point)) => return Ok(Some(22.5 * point as f64)),
                (Quantity::WindSpeed | Quantity::WindDirection, _) if word == "calm" => {
                    return Ok(Some(0.0));
                }
                _ => {}
            }
            return match MISSING_WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell)) {
                true => Ok(None),
                false => Err(format!("{} is not a number; correct it, or empty the cell", quoted(cell))),
            };
        };
        // Adding zero turns the -0.00 of some files into 0.
        let value = self.unit.to_base(written) + 0.0;
        // Whether 99.300 stands for pascals with a mark of thousands or for kilopascals, the pressure is the same.
        let grouped = if self.quantity == Quantity::Pressure { row.thousands(self.index) } else { None };
        let value = grouped
            .map(|whole| self.unit.to_base(whole))
            .filter(|whole| self.quantity.possible().0.contains(whole))
            .unwrap_or(value);
        let rule = match self.quantity.judge(value, written) {
            Ok(value) => return Ok(value),
            Err(rule) => rule,
        };
        let advice = match self.quantity.likely_unit(written) {
            Some(likely) if self.has_heading => {
                let name = self.quantity.name();
                format!(
                    "it is probably {likely}: if so, head the column \"{name} ({likely})\" or add --weather-unit {name}={likely}"
                )
            }
            Some(likely) => format!("it is probably {likely}: convert it to {}", self.quantity.possible().1),
            None => "correct it, or empty the cell".into(),
        };
        Err(format!("{} is not {rule}; {advice}", quoted(cell)))
    }
}
