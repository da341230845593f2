//! What the air of a seeded building carries: species and heat.

use fastrand::Rng;
use serde_json::{Value, json};

use super::building::{between, building, spread};

/// The concentration of the species "uniform" everywhere, kg/kg. Nothing emits or removes it.
pub const UNIFORM: f64 = 4e-4;
const TRACES: [&str; 3] = ["CO2", "dust", "radon"];

fn names(building: &Value, section: &str) -> Vec<String> {
    building[section].as_object().unwrap().keys().cloned().collect()
}

fn one_of(random: &mut Rng, names: &[String]) -> String {
    random.choice(names).unwrap().clone()
}

fn factor(random: &mut Rng) -> Value {
    random.choice([json!(1), json!("on")]).unwrap()
}

/// The seed's building, with species, and in half of them solved temperatures.
pub fn furnished(seed: u64) -> Value {
    let random = &mut Rng::with_seed(seed ^ 0x5eed);
    let mut building = building(seed);
    let zones = names(&building, "zones");
    add_species(random, &mut building, &zones);
    if random.usize(..3) == 0 {
        add_air_handler(random, &mut building, &zones);
    }
    if random.usize(..3) == 0 {
        add_vapour(random, &mut building, &zones);
    }
    if random.bool() {
        add_heat(random, &mut building, &zones);
    }
    building
}

fn add_species(random: &mut Rng, building: &mut Value, zones: &[String]) {
    building["species"] = json!({
        "uniform": {"outdoor": UNIFORM},
        "CO2": {"unit": "ppm", "outdoor": 420, "thresholds": [1000]},
        "dust": {"unit": "ug/m3", "outdoor": random.choice([json!(0), json!("angle")])},
        "radon": {"decay": spread(random, 1e-7, 1.0), "initial": 1e-9},
    });
    building["age_of_air"] = json!(random.bool());
    building["filters"] = json!({
        "coarse": {"efficiency": {"dust": random.f64(), "radon": 0.1}},
        "perfect": {"efficiency": {"dust": 1}},
    });
    for link in building["links"].as_object_mut().unwrap().values_mut() {
        if random.usize(..5) == 0 {
            link["filter"] = json!(random.choice(["coarse", "perfect"]));
        }
    }
    building["reactions"] = json!({
        "attachment": {"from": "radon", "to": "dust", "rate": spread(random, 1e-6, 1.0), "yield": random.f64()},
        "release": {"from": "dust", "to": "radon", "rate": spread(random, 1e-6, 1e-2), "zones": [one_of(random, zones)]},
    });
    for index in 0..random.usize(..12) {
        let mut source = source(random);
        source["zone"] = json!(one_of(random, zones));
        source["species"] = json!(random.choice(TRACES));
        building["sources"][format!("s{index}")] = source;
    }
    let day = json!({"00:00": one_of(random, zones), "07:00": "outdoors", "09:00": one_of(random, zones), "17:00": "away"});
    building["occupants"] = json!({
        "walker": {"location": {"day": day}, "breathing_rate": 1e-4, "emissions": {"CO2": {"rate": 0.005, "rate_unit": "L/s"}}},
        "sitters": {"location": one_of(random, zones), "count": "heating", "emissions": {"dust": {"rate": 1e-10, "factor": "on"}}},
    });
    if random.usize(..4) == 0 {
        building["zones"][one_of(random, zones)]["held"] = json!({"dust": 50});
    }
}

fn source(random: &mut Rng) -> Value {
    let (rate, factor) = (spread(random, 1e-12, 1e-6), factor(random));
    match random.usize(..7) {
        0 => json!({"type": "constant", "rate": rate, "factor": factor}),
        1 => {
            json!({"type": "constant", "rate": rate, "removal": spread(random, 1e-4, 10.0), "factor": factor})
        }
        2 => json!({"type": "burst", "mass": 1e3 * rate, "factor": "on"}),
        3 => json!({"type": "decaying", "rate": rate, "decay": spread(random, 1e-6, 0.1), "factor": factor}),
        4 => json!({"type": "cut_off", "rate": rate, "limit": spread(random, 1e-7, 1e-2), "factor": factor}),
        5 => json!({"type": "deposition", "rate": spread(random, 1e-6, 1.0), "factor": factor}),
        _ => json!({
            "type": "sorption", "film_coefficient": spread(random, 1e-5, 1e-2), "film_density": 1.2,
            "partition": spread(random, 0.1, 1e4), "mass": spread(random, 0.1, 100.0), "area": 10, "initial": 1e3 * rate,
        }),
    }
}

/// Balanced in each zone, since a zone's leaks may be too small for any surplus.
fn add_air_handler(random: &mut Rng, building: &mut Value, zones: &[String]) {
    let flows: Value = (0..3).map(|_| (one_of(random, zones), json!(spread(random, 1e-3, 1.0)))).collect();
    building["air_handlers"]["unit"] = json!({
        "supply": flows, "return": flows, "outdoor_fraction": between(random, 0.05, 1.0), "running": factor(random),
        "outdoor_filter": "coarse", "recirculation_filter": "perfect",
    });
}

fn add_vapour(random: &mut Rng, building: &mut Value, zones: &[String]) {
    building["species"]["H2O"] =
        json!({"unit": "g/kg", "water_vapour": true, "outdoor": between(random, 0.0, 10.0)});
    building["sources"]["kettle"] = json!({
        "type": "cut_off", "zone": one_of(random, zones), "species": "H2O",
        "rate": spread(random, 1e-9, 1e-5), "limit": 15, "factor": factor(random),
    });
}

fn add_heat(random: &mut Rng, building: &mut Value, zones: &[String]) {
    for (index, zone) in zones.iter().enumerate() {
        if index > 0 && random.usize(..4) == 0 {
            continue;
        }
        // With no air at all, the gains would warm the zone by up to 50 K.
        let conductance = spread(random, 0.1, 1e3);
        let gains = conductance * between(random, 0.0, 50.0);
        let mut heat = json!({"gains": gains, "gains_factor": factor(random), "conductance": conductance});
        if random.bool() {
            heat["capacity"] = json!(spread(random, 1e3, 1e8));
        }
        if index > 0 && random.bool() {
            heat["neighbours"][one_of(random, &zones[..index])] = json!(spread(random, 0.1, 1e3));
        }
        if random.usize(..3) == 0 {
            heat["heating"] = json!({"set_point": "heating", "limit": spread(random, 10.0, 1e5)});
        }
        if random.usize(..3) == 0 {
            heat["cooling"] = json!({"set_point": 26, "limit": spread(random, 10.0, 1e5)});
        }
        building["zones"][zone]["heat"] = heat;
    }
}
