//! A number with its unit, such as "150 cfm". Factors are from NIST SP 811.

pub(super) const FOOT: f64 = 0.3048;
const INCH: f64 = 0.0254;
const POUND: f64 = 0.453_592_37;
const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;
const SQUARE_FOOT: f64 = FOOT * FOOT;
const CFM: f64 = CUBIC_FOOT / 60.0;
const BTU_PER_HOUR: f64 = 0.293_071_07;
pub(super) const ATMOSPHERE: f64 = 101_325.0;
pub(super) const INCH_OF_MERCURY: f64 = 3_386.389;
pub(super) const MILLIMETRE_OF_MERCURY: f64 = 133.322_4;
pub(super) const PSI: f64 = 6_894.757;
pub(super) const MILE_PER_HOUR: f64 = 0.447_04;
pub(super) const KNOT: f64 = 1852.0 / 3600.0;
/// kg/m³
const STANDARD_AIR: f64 = crate::base::air::Air::STANDARD.density;

/// Each unit of a building file, with the spellings of others of its kind and their sizes.
const KINDS: &[(&str, &[(&str, f64)])] = &[
    (
        "m",
        &[
            ("m", 1.0),
            ("cm", 0.01),
            ("mm", 1e-3),
            ("km", 1e3),
            ("ft feet foot", FOOT),
            ("in inch inches", INCH),
        ],
    ),
    (
        "m²",
        &[("m2", 1.0), ("cm2", 1e-4), ("mm2", 1e-6), ("ft2 sqft", SQUARE_FOOT), ("in2 sqin", INCH * INCH)],
    ),
    ("m³", &[("m3", 1.0), ("L litres liters", 1e-3), ("ft3 cuft", CUBIC_FOOT)]),
    (
        "m³/s",
        &[
            ("m3/s", 1.0),
            ("L/s lps", 1e-3),
            ("m3/h m3/hr cmh", 1.0 / 3600.0),
            ("m3/min", 1.0 / 60.0),
            ("L/min", 1e-3 / 60.0),
            ("cfm ft3/min", CFM),
            ("ft3/s", CUBIC_FOOT),
        ],
    ),
    (
        "kg/s",
        &[
            ("kg/s", 1.0),
            ("g/s", 1e-3),
            ("kg/h", 1.0 / 3600.0),
            ("lb/s", POUND),
            ("lb/min", POUND / 60.0),
            ("lb/h", POUND / 3600.0),
            ("scfm", CFM * STANDARD_AIR),
        ],
    ),
    (
        "Pa",
        &[
            ("Pa", 1.0),
            ("hPa mbar", 100.0),
            ("kPa", 1e3),
            ("bar", 1e5),
            ("atm", ATMOSPHERE),
            ("inH2O inwg inwc iwc", 249.088_9),
            ("mmH2O", 9.806_65),
            ("inHg", INCH_OF_MERCURY),
            ("mmHg", MILLIMETRE_OF_MERCURY),
            ("psi", PSI),
        ],
    ),
    ("°C", &[("degC C", 1.0), ("degF F", 5.0 / 9.0), ("K", 1.0)]),
    (
        "m/s",
        &[
            ("m/s", 1.0),
            ("km/h", 1.0 / 3.6),
            ("mph", MILE_PER_HOUR),
            ("knots kn kt", KNOT),
            ("ft/s", FOOT),
            ("fpm ft/min", FOOT / 60.0),
            ("cm/s", 0.01),
            ("m/h", 1.0 / 3600.0),
        ],
    ),
    ("W", &[("W", 1.0), ("kW", 1e3), ("Btu/h Btu/hr Btuh", BTU_PER_HOUR)]),
    ("W/K", &[("W/K", 1.0), ("Btu/hF", 1.8 * BTU_PER_HOUR)]),
    ("W/m²", &[("W/m2", 1.0), ("Btu/hft2", BTU_PER_HOUR / SQUARE_FOOT)]),
    ("W/(m² K)", &[("W/m2K", 1.0), ("Btu/hft2F", 1.8 * BTU_PER_HOUR / SQUARE_FOOT)]),
    ("J/K", &[("J/K", 1.0), ("kJ/K", 1e3), ("Wh/K", 3600.0), ("Btu/F", 1.8 * 3600.0 * BTU_PER_HOUR)]),
    ("kg", &[("kg", 1.0), ("g", 1e-3), ("lb", POUND)]),
    ("kg/m³", &[("kg/m3", 1.0), ("lb/ft3", POUND / CUBIC_FOOT)]),
    ("N", &[("N", 1.0), ("lbf", 4.448_222)]),
    ("1/s", &[("1/s /s", 1.0), ("1/min /min", 1.0 / 60.0), ("1/h /h", 1.0 / 3600.0)]),
    ("1/h", &[("1/h /h ach", 1.0)]),
    ("m³/(h m²)", &[("m3/hm2 m3/h/m2", 1.0), ("L/sm2 L/s/m2", 3.6), ("cfm/ft2", 3600.0 * CFM / SQUARE_FOOT)]),
    ("m²/m²", &[("m2/m2", 1.0), ("cm2/m2", 1e-4), ("in2/ft2", INCH * INCH / SQUARE_FOOT)]),
    ("s", &[("s", 1.0), ("min", 60.0), ("h", 3600.0)]),
    ("°", &[("deg degrees °", 1.0), ("rad", 180.0 / std::f64::consts::PI)]),
    ("%", &[("%", 1.0)]),
    ("", &[("%", 0.01)]),
];

fn reduced(unit: &str) -> String {
    let unit = if unit.trim() == "°" { unit.into() } else { unit.replace('°', "") };
    unit.replace('²', "2")
        .replace('³', "3")
        .replace('₂', "2")
        .replace([' ', '^', '(', ')', '·', '*', '.'], "")
        .to_lowercase()
}

/// Where a unit's zero lies, in the unit itself, if that is not at the zero of its kind.
fn zero(spellings: &str) -> f64 {
    match spellings {
        "degF F" => 32.0,
        "K" => 273.15,
        _ => 0.0,
    }
}

/// The number and the unit of a text that starts with a number and goes on.
pub(crate) fn split(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let ends = (1..text.len().min(32)).rev().filter(|&end| text.is_char_boundary(end));
    let (number, unit) =
        ends.into_iter().find_map(|end| Some((text[..end].parse::<f64>().ok()?, text[end..].trim())))?;
    let is_unit = unit.starts_with("1/")
        || !unit.starts_with(|first: char| first.is_ascii_digit() || matches!(first, ',' | '.' | ':'));
    (number.is_finite() && is_unit).then_some((number, unit))
}

/// The size and the zero of a unit among those of a kind.
pub(crate) fn size(kind: &str, unit: &str) -> Option<(f64, f64)> {
    let (units, unit) = (KINDS.iter().find(|known| known.0 == kind)?.1, reduced(unit));
    let found =
        units.iter().find(|(spellings, _)| spellings.split(' ').any(|spelling| reduced(spelling) == unit));
    found.map(|&(spellings, size)| (size, zero(spellings))).or((reduced(kind) == unit).then_some((1.0, 0.0)))
}

/// The building file's own unit for a unit's kind.
pub(crate) fn kind(unit: &str) -> Option<&'static str> {
    KINDS.iter().rev().map(|known| known.0).rfind(|kind| *kind != "%" && size(kind, unit).is_some())
}

pub(crate) fn spellings(kind: &str) -> impl Iterator<Item = &'static str> {
    let units = KINDS.iter().filter(move |known| known.0 == kind).flat_map(|known| known.1);
    units.filter_map(|(spellings, _)| spellings.split(' ').next())
}
