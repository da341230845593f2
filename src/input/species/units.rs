//! The units in which concentrations and rates are given.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::base::air::{Air, WATER_MOLAR_MASS};
use crate::base::spec::{Mistake, bounds};
use crate::input::faults::quoted_name;
use crate::model::network::{AIR_MOLAR_MASS, Species, Unit};

/// g/mol, from the standard atomic weights; radon is its isotope 222.
const MOLAR_MASSES: [(&str, f64); 16] = [
    ("CO2", 44.0095),
    ("CO", 28.0101),
    ("H2O", WATER_MOLAR_MASS),
    ("NO", 30.0061),
    ("NO2", 46.0055),
    ("N2O", 44.0128),
    ("O3", 47.9982),
    ("SO2", 64.064),
    ("SF6", 146.055),
    ("CH4", 16.0425),
    ("NH3", 17.0305),
    ("H2S", 34.081),
    ("HCHO", 30.026),
    ("H2", 2.01588),
    ("He", 4.0026),
    ("Rn", 222.018),
];

pub(super) fn known_molar_mass(name: &str) -> Option<f64> {
    let formula = name.replace('₂', "2").replace('₃', "3");
    MOLAR_MASSES.iter().find(|(known, _)| known.eq_ignore_ascii_case(&formula)).map(|&(_, mass)| mass)
}

#[derive(Clone, Copy)]
enum Basis {
    Mass,
    Moles,
    Volume,
}

/// Each with how many of it make one kg/kg, mol/mol or kg/m³.
const CONCENTRATIONS: [(&str, Basis, f64); 20] = [
    ("kg/kg", Basis::Mass, 1.0),
    ("g/kg", Basis::Mass, 1e3),
    ("mg/kg", Basis::Mass, 1e6),
    ("ug/kg", Basis::Mass, 1e9),
    ("µg/kg", Basis::Mass, 1e9),
    ("%", Basis::Moles, 1e2),
    ("ppm", Basis::Moles, 1e6),
    ("ppb", Basis::Moles, 1e9),
    ("ppt", Basis::Moles, 1e12),
    ("kg/m3", Basis::Volume, 1.0),
    ("kg/m³", Basis::Volume, 1.0),
    ("g/m3", Basis::Volume, 1e3),
    ("g/m³", Basis::Volume, 1e3),
    ("mg/m3", Basis::Volume, 1e6),
    ("mg/m³", Basis::Volume, 1e6),
    ("ug/m3", Basis::Volume, 1e9),
    ("µg/m3", Basis::Volume, 1e9),
    ("µg/m³", Basis::Volume, 1e9),
    ("ng/m3", Basis::Volume, 1e12),
    ("ng/m³", Basis::Volume, 1e12),
];

/// Keyboards have two letters mu, and superscripts are optional.
fn plain(unit: &str) -> String {
    unit.replace(['µ', 'μ'], "u").replace('³', "3")
}

pub(super) fn concentration(name: &str, molar_mass: Option<f64>) -> Result<Unit, Mistake> {
    let exact = CONCENTRATIONS.iter().find(|unit| unit.0 == name);
    let Some(&(name, basis, scale)) =
        exact.or(CONCENTRATIONS.iter().find(|unit| plain(unit.0) == plain(name)))
    else {
        let known = CONCENTRATIONS.iter().map(|unit| unit.0).filter(|name| name.is_ascii());
        let advice = crate::input::faults::listed(known, "or");
        return Err(Mistake::at("unit", format!("\"unit\" cannot be {}; use {advice}", quoted_name(name))));
    };
    let (by_mass, by_volume) = match (basis, molar_mass) {
        (Basis::Mass, _) => (scale, 0.0),
        (Basis::Volume, _) => (0.0, scale),
        (Basis::Moles, Some(molar_mass)) => (scale * AIR_MOLAR_MASS / molar_mass, 0.0),
        (Basis::Moles, None) => {
            let message =
                format!("\"{name}\" needs a \"molar_mass\" in g/mol; add it, or use a unit like \"ug/m3\"");
            return Err(Mistake::at("unit", message));
        }
    };
    Ok(Unit { name, by_mass, by_volume })
}

/// A rate of emission.
#[derive(Deserialize, JsonSchema)]
pub(in crate::input) struct RateSpec {
    /// What is given off, in `rate_unit`.
    #[schemars(transform = bounds(0.0, 1e15, ""))]
    rate: f64,
    /// kg, g, mg, ug or ng, or m3, L or mL of the pure gas at 20 °C and 101325 Pa, per s, min, h or day, like
    /// "mg/h". The default is "kg/s".
    rate_unit: Option<String>,
}

impl RateSpec {
    /// kg/s
    pub fn compile(&self, species: &Species) -> Result<f64, Mistake> {
        Ok(self.rate * kilograms_per_second(self.rate_unit.as_deref(), species)?)
    }
}

/// The size of a `rate_unit`.
pub(in crate::input) fn kilograms_per_second(unit: Option<&str>, species: &Species) -> Result<f64, Mistake> {
    let Some(unit) = unit else { return Ok(1.0) };
    let unknown = || {
        let known = "kg, g, mg, ug, ng, m3, L or mL per s, min, h or day, like \"mg/h\"";
        Mistake::at("rate_unit", format!("\"rate_unit\" cannot be {}; use {known}", quoted_name(unit)))
    };
    let gas = |cubic_metres: f64| {
        let molar_mass = species.molar_mass.ok_or_else(|| {
            let (unit, name) = (quoted_name(unit), quoted_name(&species.name));
            Mistake::at(
                "rate_unit",
                format!("{unit} needs the \"molar_mass\" of species {name}; add it there"),
            )
        })?;
        Ok(cubic_metres * Air::STANDARD.density * molar_mass / AIR_MOLAR_MASS)
    };
    let plain = plain(unit);
    let (amount, time) = plain.split_once('/').ok_or_else(unknown)?;
    let seconds = match time {
        "s" => 1.0,
        "min" => 60.0,
        "h" => 3600.0,
        "d" | "day" => 86_400.0,
        _ => return Err(unknown()),
    };
    let kilograms = match amount {
        "kg" => 1.0,
        "g" => 1e-3,
        "mg" => 1e-6,
        "ug" => 1e-9,
        "ng" => 1e-12,
        "m3" => gas(1.0)?,
        "L" | "l" => gas(1e-3)?,
        "mL" | "ml" => gas(1e-6)?,
        _ => return Err(unknown()),
    };
    Ok(kilograms / seconds)
}
