//! One thing that a study varies, and how a value of it changes the model.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::values::number;
use crate::base::units::{self, Kind};
use crate::input::address::{self, Keys};

pub(super) const WEATHER: &str = "weather";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Input {
    /// Its name as the user wrote it, which is also the heading of its column.
    pub name: String,
    pub effect: Effect,
    pub places: Vec<Keys>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Effect {
    Set {
        unit: Option<String>,
    },
    Scale,
    Weather,
    /// It only names the case.
    Label,
}

impl Input {
    /// The error says what is wrong with the name.
    pub fn new(name: &str, building: &Value) -> Result<Self, String> {
        let name = name.trim();
        let input = |effect, places| Ok(Self { name: name.to_owned(), effect, places });
        if name.eq_ignore_ascii_case(WEATHER) {
            return input(Effect::Weather, Vec::new());
        } else if ["label", "name", "case"].iter().any(|word| name.eq_ignore_ascii_case(word)) {
            return Ok(Self { name: "label".into(), effect: Effect::Label, places: Vec::new() });
        } else if let Some(path) = name.strip_prefix("scale(").and_then(|rest| rest.strip_suffix(')')) {
            return input(Effect::Scale, scalable(building, path)?);
        }
        let with_unit = name
            .strip_suffix(')')
            .and_then(|rest| rest.split_once(" ("))
            .filter(|(_, unit)| Kind::of_unit(unit).is_some());
        let (path, unit) = with_unit.map_or((name, None), |(path, unit)| (path, Some(unit.to_owned())));
        input(Effect::Set { unit }, address::in_building(building, path)?)
    }

    /// An empty value leaves the model as it is.
    pub fn apply(&self, value: &Value, building: &mut Value) -> Result<(), String> {
        for keys in self.places.iter().filter(|_| !value.is_null()) {
            let gone = || format!("{}: another input has replaced what it names", self.name);
            let own = address::entry(building, keys).ok_or_else(gone)?;
            *own = match &self.effect {
                Effect::Scale => {
                    let factor = value
                        .as_f64()
                        .ok_or_else(|| format!("{}: the factor {value} is not a number", self.name))?;
                    scaled(own, keys, factor).ok_or_else(gone)?
                }
                Effect::Set { unit: Some(unit) } if value.is_number() => format!("{value} {unit}").into(),
                _ => value.clone(),
            };
        }
        Ok(())
    }
}

fn scaled(value: &Value, keys: &[String], factor: f64) -> Option<Value> {
    let product = |own: f64| Some(own * factor).filter(|product| product.is_finite());
    match value {
        Value::Null if keys.last().is_some_and(|key| key == "count") => Some(number(factor)),
        Value::String(text) => {
            let (own, unit) = units::split(text).filter(|(_, unit)| Kind::of_unit(unit).is_some())?;
            Some(format!("{} {unit}", product(own)?).into())
        }
        _ => product(value.as_f64()?).map(number),
    }
}

/// The numbers that `scale(path)` multiplies. A pattern skips the objects that do not give the key.
fn scalable(building: &Value, path: &str) -> Result<Vec<Keys>, String> {
    let mut places = Vec::new();
    for keys in address::in_building(building, path)? {
        let value = address::at(building, &keys);
        if scaled(value, &keys, 1.0).is_some() {
            places.push(keys);
        } else if !value.is_null() {
            return Err(format!(
                "{:?} is no number, so it cannot be scaled; narrow the path",
                keys.join(".")
            ));
        }
    }
    if places.is_empty() {
        Err("the model gives no number there to scale; add it, or set it in place of scaling it".into())
    } else {
        Ok(places)
    }
}
