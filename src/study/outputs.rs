//! The numbers that a study keeps of each case's summary.

use indexmap::IndexMap;
use serde_json::Value;

use crate::input::address;

/// Parts of a summary that a steady solution may lack.
const OCCASIONAL: [&str; 5] = ["arrivals", "neutral_plane", "interpolation", "exposure", "hours_above"];

pub(super) fn usual(zones: usize) -> Vec<String> {
    const FEW_ZONES: usize = 24;
    let building = ["mean", "min", "max"].map(|which| format!("building.outdoor_air_changes.{which}"));
    let others = ["energy.heating", "energy.cooling", "occupants.*.exposure.*.mean"];
    let by_zone =
        ["zones.*.outdoor_air_changes.mean", "zones.*.concentrations.*.max", "zones.*.pressure.mean"];
    let by_zone = by_zone.into_iter().filter(|_| zones <= FEW_ZONES);
    building.into_iter().chain(others.into_iter().chain(by_zone).map(String::from)).collect()
}

/// The numbers at these paths. A path that ends at an object takes all the numbers in it.
pub(super) fn take(summary: &Value, paths: &[String]) -> IndexMap<String, f64> {
    fn gather(name: String, value: &Value, numbers: &mut IndexMap<String, f64>) {
        match value {
            Value::Object(members) => {
                members.iter().for_each(|(key, member)| gather(format!("{name}.{key}"), member, numbers))
            }
            Value::Array(items) => {
                items.iter().zip(0..).for_each(|(item, key)| gather(format!("{name}.{key}"), item, numbers))
            }
            _ => numbers.extend(value.as_f64().map(|number| (name, number))),
        }
    }
    let mut numbers = IndexMap::new();
    for keys in paths.iter().flat_map(|path| address::in_tree(summary, path).unwrap_or_default()) {
        gather(keys.join("."), address::at(summary, &keys), &mut numbers);
    }
    numbers
}

/// What is wrong with a path, judged by the summary of a steady solution.
pub(super) fn fault(steady: &Value, path: &String) -> Option<String> {
    match address::in_tree(steady, path) {
        Err(_) if OCCASIONAL.iter().any(|key| path.contains(key)) => None,
        Err(advice) => Some(advice),
        Ok(_) => take(steady, std::slice::from_ref(path)).is_empty().then(|| "it holds no number".into()),
    }
}

/// The unit of an output, or nothing where it depends on the model.
pub(super) fn unit(name: &str) -> &'static str {
    let quantity =
        name.rsplit('.').find(|key| !["mean", "min", "max", "last"].contains(key)).unwrap_or_default();
    match quantity {
        "outdoor_air_changes" | "air_changes" => "1/h",
        "pressure" | "datum_pressure" | "pressure_drop" | "wind_pressure" => "Pa",
        "mass_flow" | "forward" | "reverse" | "inflow" | "outflow" => "kg/s",
        "temperature" => "°C",
        "infiltration_heat_loss" => "W",
        "opening_force" => "N",
        "age_of_air" => "h",
        _ => "",
    }
}
