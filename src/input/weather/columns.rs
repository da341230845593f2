//! Which column of a table holds which quantity, and in what unit.

use super::WeatherOptions;
use super::quantity::Column;
use crate::base::diagnostic::closest;
use crate::base::text::quoted;
use crate::base::text::table::{Heading, plain};
use crate::model::weather::series::Quantity;

/// The headings that name a quantity, as [`Heading`] reduces them and without the height of measurement.
fn names(quantity: Quantity) -> &'static str {
    match quantity {
        Quantity::Temperature => {
            "temperature temp t ta tair tout text tamb tdry tdb dbt drybulb drybulbtemp drybulbtemperature hourlydrybulbtemperature \
             airtemperature airtemp tempair outdoortemperature outdoortemp outdoorairtemperature outsidetemperature outsidetemp \
             outsideairtemperature tempout ambienttemperature externaltemperature siteoutdoorairdrybulbtemperature temperatur \
             lufttemperatur température temperatura"
        }
        Quantity::Pressure => {
            "pressure p sp press stationpressure hourlystationpressure surfacepressure airpressure atmosphericpressure atmpressure \
             atmosphericstationpressure barometricpressure patm pb luftdruck pression presión"
        }
        Quantity::WindSpeed => {
            "windspeed wspd ws wind windspd windvelocity hourlywindspeed sitewindspeed meanwindspeed avgwindspeed ff windgeschwindigkeit"
        }
        Quantity::WindDirection => {
            "winddirection winddir wdir wd direction windbearing hourlywinddirection sitewinddirection dd windrichtung"
        }
    }
}

/// The heading's quantity, and its unit: in brackets, or after the name as in `pressure_hPa`.
pub(super) fn identify(heading: &Heading) -> Option<(Quantity, String)> {
    Quantity::ALL.into_iter().find_map(|quantity| {
        let height = if quantity == Quantity::Temperature { "2m" } else { "10m" };
        let without_height =
            |text: &str| text.replacen(&format!("at{height}"), "", 1).replacen(height, "", 1);
        let (own, bracketed) = (without_height(&heading.name), without_height(&heading.unit));
        names(quantity).split(' ').find_map(|name| match own.strip_prefix(name)? {
            "" => Some((quantity, bracketed.clone())),
            unit => [unit, unit.trim_start_matches("in")]
                .into_iter()
                .find(|unit| !unit.is_empty() && quantity.unit(unit).is_ok())
                .map(|unit| (quantity, unit.into())),
        })
    })
}

pub(super) fn is_named(heading: &Heading, options: &WeatherOptions) -> bool {
    identify(heading).is_some()
        || Quantity::ALL.into_iter().any(|quantity| is_chosen(heading, quantity, options))
}

fn is_chosen(heading: &Heading, quantity: Quantity, options: &WeatherOptions) -> bool {
    options
        .heading_of(quantity)
        .is_some_and(|chosen| plain(chosen) == plain(&heading.text) || plain(chosen) == heading.name)
}

/// Finds a quantity's column. Only pressure may be absent.
pub(super) fn find(
    quantity: Quantity,
    headings: &[Heading],
    options: &WeatherOptions,
) -> Result<Option<Column>, String> {
    let (name, chosen) = (quantity.name(), options.heading_of(quantity));
    let candidate = |(index, heading): (usize, &Heading)| {
        let unit = identify(heading).filter(|found| found.0 == quantity).map(|found| found.1);
        let unit = if chosen.is_some() {
            unit.or(Some(heading.unit.clone())).filter(|_| is_chosen(heading, quantity, options))
        } else {
            unit
        };
        Some((index, unit?))
    };
    let mut found: Vec<(usize, String)> = headings.iter().enumerate().filter_map(candidate).collect();
    // A letter or two could stand for anything, so a whole word counts for more.
    let is_word = |(index, _): &(usize, String)| headings[*index].name.len() > 4;
    if found.iter().any(is_word) {
        found.retain(is_word);
    }
    let heading = |index: usize| quoted(&headings[index].text);
    let flag = |heading: &str| format!("--weather-column \"{name}={heading}\"");
    match (&found[..], chosen) {
        ([(index, unit)], _) => match quantity.unit(&options.unit_of(quantity).map_or(unit.clone(), plain)) {
            Ok(unit) => Ok(Some(Column { quantity, index: *index, unit, has_heading: true })),
            Err(known) => Err(format!(
                "the unit of {} is not known; use {known}, there or with --weather-unit {name}=UNIT",
                heading(*index)
            )),
        },
        ([(first, _), (second, _), ..], _) => Err(format!(
            "both {} and {} give the {name}; remove one, or choose with {}",
            heading(*first),
            heading(*second),
            flag(&headings[*first].text)
        )),
        ([], Some(chosen)) => Err(format!("there is no column {} for the {name}", quoted(chosen))),
        ([], None) if quantity == Quantity::Pressure => Ok(None),
        ([], None) => Err(match likely(quantity, headings) {
            Some(likely) => format!(
                "there is no column \"{name}\"; if \"{likely}\" is that column, rename it or add {}",
                flag(likely)
            ),
            None => format!("there is no column \"{name}\"; add it, or name it with {}", flag("HEADING")),
        }),
    }
}

/// A heading that is not read, but looks like the quantity's.
pub(super) fn likely(quantity: Quantity, headings: &[Heading]) -> Option<&str> {
    let unknown = || headings.iter().filter(|heading| identify(heading).is_none());
    let stem = &plain(quantity.name())[..if quantity == Quantity::Temperature { 4 } else { 5 }];
    let contains_stem =
        || unknown().find(|heading| heading.name.contains(stem)).map(|heading| heading.text.as_str());
    closest(quantity.name(), unknown().map(|heading| heading.text.as_str())).or_else(contains_stem)
}
