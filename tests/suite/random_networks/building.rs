//! Seeded buildings that are as hard on a solver as a valid file can be.

use std::f64::consts::SQRT_2;

use fastrand::Rng;
use serde_json::{Map, Value, json};

/// Between `low` and `high`, with every order of magnitude as likely as another.
pub fn spread(random: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

/// An element that lets air through both ways. `size` is about its flow at 1 Pa, m³/s.
fn passive(random: &mut Rng, size: f64) -> Value {
    let diameter = size.sqrt().max(0.002);
    match random.usize(..14) {
        0..=2 => json!({"type": "power_law", "c": size, "n": between(random, 0.5, 1.0)}),
        3 => json!({"type": "orifice", "area": size}),
        4 => json!({"type": "leakage_area", "area": size}),
        5 => json!({"type": "quadratic", "a": random.f64() / size, "b": 0.5 / (size * size)}),
        6 => {
            json!({"type": "duct", "length": spread(random, 0.5, 50.0), "diameter": diameter, "roughness": 1e-4})
        }
        7 => json!({"type": "duct", "length": 5, "diameter": diameter, "friction_factor": 0.02}),
        8..=10 => opening(random, size),
        11..=12 => resistance(random, size),
        _ => {
            json!({"type": "damper", "diameter": diameter, "angle": random.choice([json!(0), json!(40), json!("angle")])})
        }
    }
}

/// One through which air can pass both ways at once.
fn opening(random: &mut Rng, size: f64) -> Value {
    let side = size.sqrt().max(0.002);
    let (width, height) = (side / 1.5, side * 1.5);
    match random.usize(..7) {
        0..=1 => json!({"type": "door", "width": width, "height": height}),
        2 => {
            let one_way = json!({"c": 0.6 * side * side * SQRT_2, "n": 0.5, "laminar": 0.05 * side.powi(3)});
            json!({"type": "door", "width": width, "height": height, "one_way": one_way})
        }
        3 => json!({"type": "two_openings", "c": 0.4 * size, "n": 0.5, "height": height}),
        4 => json!({"type": "single_sided_window", "width": width, "height": height}),
        _ => json!({"type": "hatch", "diameter": side, "above": random.choice(["from", "to"])}),
    }
}

fn resistance(random: &mut Rng, size: f64) -> Value {
    match random.usize(..8) {
        0 => json!({"type": "stair", "area": 4.0 * size, "height": 3, "people": random.f64()}),
        1 => json!({"type": "shaft", "area": size.max(1e-4), "height": 3}),
        2 => json!({"type": random.choice(["fitting", "terminal"]), "area": size, "loss_coefficient": 2}),
        3 => json!({"type": "duct_leakage", "surface_area": 1e3 * size, "rate": 30}),
        4 => json!({"type": "power_law", "c": size, "n": 0.65, "laminar": 1e-4 * size, "standardised": true}),
        5 => {
            json!({"type": "table", "points": [[1, size], [4, 2.2 * size], [20, 2.3 * size], [100, 9.0 * size]]})
        }
        _ => {
            let leak = json!({"c": size * spread(random, 1e-4, 0.1), "n": 0.65});
            json!({"type": "backdraft_damper", "forward": {"c": size, "n": 0.5}, "reverse": leak})
        }
    }
}

fn fan(random: &mut Rng) -> Value {
    let (flow, rise) = (spread(random, 0.005, 5.0), spread(random, 10.0, 800.0));
    let speed = random.choice([json!(1), json!(0.3), json!(0), json!("on")]);
    let shape: &[(f64, f64)] = match random.usize(..4) {
        0 => {
            return json!({"type": "fan", "coefficients": [rise, 0, -rise / (flow * flow), 0], "speed": speed});
        }
        1 => &[(0.0, 0.85), (0.2, 0.8), (0.4, 1.0), (0.7, 0.75), (1.0, 0.0)],
        2 => &[(0.3, 1.0), (0.5, 0.85), (0.7, 0.55)],
        _ => &[(0.0, 1.0), (0.3, 0.9), (0.6, 0.65), (1.0, 0.0)],
    };
    let points: Vec<_> = shape.iter().map(|(q, p)| [q * flow, p * rise]).collect();
    json!({"type": "fan", "points": points, "speed": speed})
}

pub fn building(seed: u64) -> Value {
    let random = &mut Rng::with_seed(seed);
    let count = if seed.is_multiple_of(10) { random.usize(20..80) } else { random.usize(1..14) };
    let (storeys, isothermal) = (*random.choice(&[1, 3, 10, 60]).unwrap(), random.usize(..6) == 0);
    let mut zones = Map::new();
    let mut nodes: Vec<String> = ["outdoors", "north", "east", "roof"].map(String::from).into();
    let outside = nodes.len();
    for zone in 0..count {
        let temperature = match random.usize(..10) {
            _ if isothermal => json!(20),
            0 => json!("heating"),
            1 => json!(between(random, -10.0, 200.0)),
            2..=4 => json!(20),
            _ => json!(between(random, 15.0, 25.0)),
        };
        let (volume, level) = (spread(random, 0.1, 5000.0), 3 * random.usize(..storeys));
        zones.insert(
            format!("z{zone}"),
            json!({"volume": volume, "level": level, "temperature": temperature}),
        );
        nodes.push(format!("z{zone}"));
    }

    let mut links = Map::new();
    for link in 0..count + random.usize(..=3 * count) {
        // The first links form a tree, so every zone has a way out that never shuts.
        let in_tree = link < count;
        let to = outside + if in_tree { link } else { random.usize(..count) };
        let from = random.usize(..if in_tree { to } else { nodes.len() });
        if from == to {
            continue;
        }
        let size = spread(random, 1e-7, 10.0);
        let element = match random.usize(..14) {
            0 if !in_tree => fan(random),
            1 if !in_tree => json!({"type": "fixed_flow", "volume_flow": spread(random, 1e-6, 0.1)}),
            // Its flow has a ceiling, so it cannot be a fixed flow's only way out.
            2 if !in_tree && random.bool() => {
                json!({"type": "self_regulating_vent", "volume_flow": size, "pressure": spread(random, 0.5, 20.0)})
            }
            _ => passive(random, size),
        };
        let upright =
            !element["height"].is_null() && !["stair", "shaft"].contains(&element["type"].as_str().unwrap());
        let mut entry = json!({"from": nodes[from], "to": nodes[to], "element": element});
        entry["to_height"] = json!(between(random, 0.0, 3.0));
        if random.usize(..3) == 0 && !upright {
            entry["from_height"] = json!(between(random, 0.0, 3.0));
        }
        if random.usize(..8) == 0 {
            entry["inertance"] = json!(spread(random, 0.1, 100.0));
        }
        if !in_tree && random.usize(..6) == 0 {
            entry["opening"] = json!("on");
        }
        links.insert(format!("l{link}"), entry);
    }

    let wind_speed = *random.choice(&[0.0, 0.0, 0.01, 3.0, 8.0, 45.0]).unwrap();
    let temperature = if isothermal { 20.0 } else { between(random, -45.0, 45.0) };
    json!({
        "format": 1,
        "outdoor": {"temperature": temperature, "wind_speed": wind_speed, "wind_direction": random.usize(..360)},
        "schedules": {
            "on": {"day": {"00:00": 0, "06:00": 1, "15:00": 0.01, "18:00": 0}},
            "angle": {"day": {"00:00": 0, "07:00": 90, "13:00": 20}},
            "heating": {"day": {"00:00": 12, "06:00": 24}}
        },
        "facades": {
            "north": {"cp": "swami_chandra"},
            "east": {"cp": "akins", "azimuth": 90, "reference_height": 30},
            "roof": {"cp": -0.6}
        },
        "zones": zones,
        "links": links
    })
}

/// The same building with its zones and links in another order, and some links turned round. Also returns
/// the names of those.
pub fn rearranged(building: &Value, seed: u64) -> (Value, Vec<String>) {
    let random = &mut Rng::with_seed(!seed);
    let (mut building, mut turned) = (building.clone(), Vec::new());
    for part in ["zones", "links"] {
        let mut entries: Vec<_> = building[part].as_object().unwrap().clone().into_iter().collect();
        random.shuffle(&mut entries);
        building[part] = entries.into_iter().collect::<Map<_, _>>().into();
    }
    for (name, link) in building["links"].as_object_mut().unwrap() {
        let directed = ["fan", "fixed_flow"].contains(&link["element"]["type"].as_str().unwrap());
        if !directed && random.bool() {
            let other_end = |key: String| match key.strip_prefix("from") {
                Some(rest) => format!("to{rest}"),
                None => key.strip_prefix("to").map_or(key.clone(), |rest| format!("from{rest}")),
            };
            let keys = link.as_object().unwrap().clone().into_iter();
            *link = keys.map(|(key, value)| (other_end(key), value)).collect::<Map<_, _>>().into();
            turn_element(&mut link["element"]);
            turned.push(name.clone());
        }
    }
    (building, turned)
}

/// Keeps an element as it was in the building while its link is turned round.
fn turn_element(element: &mut Value) {
    if element["type"] == "hatch" {
        element["above"] = json!(if element["above"] == "to" { "from" } else { "to" });
    } else if element["type"] == "backdraft_damper" {
        (element["forward"], element["reverse"]) = (element["reverse"].take(), element["forward"].take());
    }
}
