//! Moves all that names a stack's zones to its shaft.

use serde_json::{Value, json};

use super::{Merger, Storey, number, objects};
use crate::base::air::{GAS_CONSTANT, ZERO_CELSIUS};
use crate::base::text::quoted;
use crate::input::import::contam::controls::quote;
use crate::input::import::contam::draft::rounded;

/// A link's ends, each with the key of its height.
const ENDS: [(&str, &str); 2] = [("from", "from_height"), ("to", "to_height")];

fn find<'a>(storeys: &'a [Storey], name: &Value) -> Option<&'a Storey> {
    storeys.iter().find(|storey| *name == storey.name)
}

/// Gives `change` every text within a value.
fn edit_texts(value: &mut Value, change: &mut impl FnMut(&mut String)) {
    match value {
        Value::String(text) => change(text),
        Value::Array(items) => items.iter_mut().for_each(|item| edit_texts(item, change)),
        Value::Object(members) => members.values_mut().for_each(|member| edit_texts(member, change)),
        _ => {}
    }
}

impl Merger<'_, '_> {
    /// Stretches the shaft to reach every link. Returns the links within the stack, which are dropped.
    pub(super) fn move_links(&mut self) -> Vec<String> {
        let (root, storeys) = (&self.draft.root, &self.storeys);
        let level = |node: &Value| {
            let keys =
                ["zones", "junctions"].into_iter().find_map(|section| root.get(section)?.get(node.as_str()?));
            keys.map_or(0.0, |keys| number(&keys["level"]))
        };
        let (mut dropped, mut moved) = (Vec::new(), Vec::new());
        for (name, link) in root["links"].as_object().into_iter().flatten() {
            let (end, storey) = match ENDS.map(|(end, _)| find(storeys, &link[end])) {
                [None, None] => continue,
                [Some(storey), None] => (0, storey),
                [None, Some(storey)] => (1, storey),
                [Some(_), Some(_)] => {
                    dropped.push(name.clone());
                    continue;
                }
            };
            // Imported links are level. A supply or a return has no height.
            let given = ENDS.into_iter().find_map(|(end, key)| Some(link[key].as_f64()? + level(&link[end])));
            let elevation = given.unwrap_or(storey.middle());
            (self.bottom, self.top) = (self.bottom.min(elevation), self.top.max(elevation));
            moved.push((name.clone(), end, elevation));
        }
        let Some(Value::Object(links)) = self.draft.root.get_mut("links") else { return dropped };
        links.retain(|name, _| !dropped.contains(name));
        for (name, end, elevation) in moved {
            let (link, (node, height)) = (&mut links[&name], ENDS[end]);
            link.as_object_mut().into_iter().for_each(|keys| keys.retain(|key, _| key != ENDS[1 - end].1));
            link[node] = self.name.as_str().into();
            link[height] = rounded(elevation - self.bottom).into();
        }
        dropped
    }

    pub(super) fn move_sources(&mut self) {
        let mut misled = Vec::new();
        for (name, source) in objects(&mut self.draft.root, "sources") {
            let Some(storey) = find(&self.storeys, &source["zone"]) else { continue };
            source["zone"] = self.name.as_str().into();
            source["height"] = rounded(storey.middle() - self.bottom).into();
            // Such a rate counts in volumes of the whole zone.
            if let Some(rate) = source["rate"].as_f64().filter(|_| source["type"] == "deposition") {
                source["rate"] = (rate * storey.share).into();
            }
            if source["type"] == "pressure_driven" && storey.floor > self.bottom {
                misled.push(quoted(name));
            }
        }
        for name in misled {
            self.warn(format!("source {name} now follows the pressure at the shaft's bottom"));
        }
    }

    pub(super) fn move_reactions(&mut self) {
        let mut diluted = Vec::new();
        for (name, reaction) in objects(&mut self.draft.root, "reactions") {
            let Some(zones) = reaction["zones"].as_array_mut() else { continue };
            let shares: Vec<f64> =
                zones.iter().filter_map(|zone| Some(find(&self.storeys, zone)?.share)).collect();
            zones.retain(|zone| find(&self.storeys, zone).is_none());
            if shares.len() == self.storeys.len() {
                zones.push(self.name.as_str().into());
            } else if !shares.is_empty() {
                let mut own = reaction.clone();
                own["zones"] = json!([self.name]);
                own["rate"] = (number(&reaction["rate"]) * shares.iter().sum::<f64>()).into();
                diluted.push((name.clone(), own));
            }
        }
        for (name, reaction) in diluted {
            self.draft.put("reactions", &format!("{name} in {}", self.name), self.line, reaction);
            self.warn(format!(
                "reaction {} is in only some of its zones; it is spread over the shaft, at their share of the rate",
                quoted(&name)
            ));
        }
    }

    pub(super) fn move_occupants(&mut self) {
        let mut any = false;
        for (_, occupant) in objects(&mut self.draft.root, "occupants") {
            edit_texts(&mut occupant["location"], &mut |place| {
                if self.storeys.iter().any(|storey| storey.name == *place) {
                    place.clone_from(&self.name);
                    any = true;
                }
            });
        }
        if any {
            self.warn("its occupants breathe its mean air, and emit into all of it".into());
        }
    }

    /// A pressure is still that at the sensor's floor, under air of the shaft's mean temperature.
    pub(super) fn move_sensors(&mut self, dropped: &[String]) {
        let (shaft, gravity) = (quote(&self.name), self.draft.project.run.gravity.value);
        let inverse_temperature = format!("1 / (temperature({shaft}) + {ZERO_CELSIUS})");
        let mut changes = Vec::new();
        for storey in &self.storeys {
            let zone = quote(&storey.name);
            let weight = format!(
                "{} * outdoor_pressure / {GAS_CONSTANT}",
                rounded(gravity * (storey.floor - self.bottom))
            );
            let gauge = format!(
                "(pressure({shaft}) + {weight} * (1 / (outdoor_temperature + {ZERO_CELSIUS}) - {inverse_temperature}))"
            );
            changes.extend([
                (
                    format!("datum_pressure({zone})"),
                    format!("(datum_pressure({shaft}) - {weight} * {inverse_temperature})"),
                ),
                (format!("pressure({zone})"), gauge),
                (format!("{zone})"), format!("{shaft})")),
            ]);
        }
        let (mut any, mut blind) = (false, Vec::new());
        for (name, control) in objects(&mut self.draft.root, "controls") {
            edit_texts(control, &mut |formula| {
                for (old, new) in &changes {
                    if formula.contains(old) {
                        (*formula, any) = (formula.replace(old, new), true);
                    }
                }
                let sensed = dropped.iter().filter(|link| formula.contains(&format!("({})", quote(link))));
                blind.extend(sensed.map(|link| (quoted(name), quoted(link))));
            });
        }
        if any {
            self.warn("its sensors see its mean temperature and concentrations, and the pressure at their own floor".into());
        }
        for (control, link) in blind {
            self.refuse(format!(
                "control {control} senses {link}, which lies within it; move that sensor in ContamW"
            ));
        }
    }
}

impl Storey {
    /// The height of the storey's middle above the ground, m.
    fn middle(&self) -> f64 {
        0.5 * (self.floor + self.ceiling.max(self.floor))
    }
}
