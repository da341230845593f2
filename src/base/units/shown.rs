//! The units in which results are shown.

use super::Kind;
use crate::base::text::number::fixed;

/// The units of the series and the report. The summary is always SI.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Units {
    /// Pa, °C, m, kg/s
    #[default]
    Si,
    /// Inch-pound: inH2O, °F, ft, cfm
    #[cfg_attr(feature = "cli", value(name = "ip", alias = "inch-pound"))]
    InchPound,
}

/// For each SI unit, its inch-pound one and the further decimals that this needs. Mass flows become volume flows
/// of standard air.
const INCH_POUND: [(&str, &str, isize); 11] = [
    ("Pa", "inH2O", 2),
    ("°C", "°F", 0),
    ("m", "ft", 0),
    ("m²", "in²", -3),
    ("m³", "ft³", -1),
    ("m/s", "mph", 0),
    ("kg/s", "scfm", -3),
    ("m³/s", "cfm", -3),
    ("m³/(h m²)", "cfm/ft²", 1),
    ("W", "Btu/h", 0),
    ("N", "lbf", 1),
];

/// A unit in which results are shown, with the conversion to it from SI.
#[derive(Clone, Copy, serde::Serialize)]
pub(crate) struct ShownUnit {
    pub name: &'static str,
    scale: f64,
    zero: f64,
    #[serde(skip)]
    more_decimals: isize,
}

impl Units {
    /// The unit that stands for the SI unit with this symbol.
    pub(crate) fn of(self, si: &'static str) -> ShownUnit {
        match INCH_POUND.iter().find(|known| known.0 == si && self == Self::InchPound) {
            Some(&(_, name, more_decimals)) => ShownUnit { more_decimals, ..ShownUnit::named(si, name) },
            None => ShownUnit { name: si, scale: 1.0, zero: 0.0, more_decimals: 0 },
        }
    }

    /// A series' heading, such as `hall: pressure (Pa)`, and the unit of its values.
    pub(crate) fn heading(self, heading: &str) -> (String, ShownUnit) {
        let (name, unit) =
            heading.strip_suffix(')').and_then(|rest| rest.rsplit_once(" (")).unwrap_or_default();
        let shown = match (self, unit) {
            (Self::InchPound, "Pa") if name == "outdoor pressure" => ShownUnit::named("Pa", "inHg"),
            (Self::InchPound, "Pa") => self.of("Pa"),
            (Self::InchPound, "C") => ShownUnit::named("°C", "F"),
            (Self::InchPound, "m/s") => self.of("m/s"),
            (Self::InchPound, "kg/s") => self.of("kg/s"),
            _ => return (heading.to_owned(), Self::Si.of("")),
        };
        (format!("{name} ({})", shown.name), shown)
    }
}

impl ShownUnit {
    pub fn named(si: &str, name: &'static str) -> Self {
        let unit =
            Kind::with_base_unit(si).and_then(|kind| kind.unit(name)).expect("the unit is of this kind");
        Self { name, scale: unit.per_base, zero: unit.zero, more_decimals: 0 }
    }

    pub fn convert(self, si: f64) -> f64 {
        si * self.scale + self.zero
    }

    /// `decimals` are those that the SI unit would need.
    pub fn number(self, si: f64, decimals: usize) -> String {
        fixed(self.convert(si), decimals.saturating_add_signed(self.more_decimals))
    }

    pub fn text(self, si: f64, decimals: usize) -> String {
        format!("{} {}", self.number(si, decimals), self.name)
    }
}
