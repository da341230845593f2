//! Buildings with shafts.

use fastrand::Rng;
use netsim::Weather;
use serde_json::{Value, json};

use super::{for_all_seeds, solve};

/// A few storeys beside one or two shafts, with leaks, doors, mouths and heat at random.
fn with_shafts(seed: u64) -> Value {
    let random = &mut Rng::with_seed(seed);
    let storeys = random.usize(3..9);
    let height = 3.0 * storeys as f64;
    let mut building = json!({
        "format": 1,
        "outdoor": {"temperature": random.i32(-25..35), "wind_speed": random.usize(..8)},
        "facades": {"wall": {"cp": "akins"}, "roof": {"cp": -0.6}},
        "schedules": {"on": {"day": {"00:00": 0, "09:00": 1, "15:00": 0}}},
        "zones": {}, "links": {}
    });
    let leak = |random: &mut Rng| json!({"type": "leakage_area", "area": 0.003 * 30_f64.powf(random.f64())});
    for storey in 0..storeys {
        let name = format!("floor-{storey}");
        building["zones"][&name] =
            json!({"volume": 300, "level": 3 * storey, "temperature": random.i32(17..27)});
        building["links"][&name] =
            json!({"from": "wall", "to": name, "to_height": 1.5, "element": leak(random)});
    }
    for name in ["a", "b"].into_iter().take(random.usize(1..=2)) {
        let span = 0.5 + random.f64();
        let mut model = json!({"type": "shaft", "height": height, "span": span, "cells": 20});
        if random.usize(..3) == 0 {
            model["wall"] = json!("adiabatic");
        }
        if random.usize(..3) == 0 {
            let power = 20.0 * 100_f64.powf(random.f64());
            model["heat_sources"] = json!([{"height": random.f64() * 3.0, "power": power, "factor": "on"}]);
        }
        building["zones"][name] =
            json!({"volume": span * span * height, "temperature": random.i32(12..30), "model": model});
        for storey in 0..storeys {
            let door = json!({"type": "door", "width": 0.8, "height": 2});
            let (element, opening) =
                if random.usize(..8) == 0 { (door, json!("on")) } else { (leak(random), json!(1)) };
            building["links"][format!("{name}-{storey}")] = json!({"from": format!("floor-{storey}"), "to": name, "element": element, "opening": opening});
        }
        for (other, at) in [("floor-0", 0.0), ("roof", height)] {
            let element = if random.usize(..3) == 0 { json!({"type": "shaft_mouth"}) } else { leak(random) };
            building["links"][format!("{name}-{other}")] =
                json!({"from": name, "to": other, "from_height": at, "element": element});
        }
    }
    building
}

#[test]
fn shafts_converge_in_a_steady_solution() {
    for_all_seeds(8, |seed| solve(&with_shafts(seed), None).map(drop));
}

#[test]
fn shafts_converge_through_weather() {
    let weather = Weather::load("weather/sand-point.csv").unwrap();
    for_all_seeds(16, |seed| solve(&with_shafts(seed), Some(&weather)).map(drop));
}
