//! Seeded flats with every kind of control, at the default step, against fixed steps of ten seconds.

use fastrand::Rng;
use netsim::Stepping;

use super::*;

fn flats(seed: u64) -> Value {
    let mut random = Rng::with_seed(seed);
    let wall = |azimuth: u32| json!({"cp": "swami_chandra", "azimuth": azimuth, "reference_height": 9});
    let orifice = |area: f64| json!({"type": "orifice", "area": area});
    let mut building = json!({
        "format": 1,
        "species": {"CO2": {"unit": "ppm", "outdoor": 420}},
        "schedules": {
            "sun": {"day": {"06:00": 0, "12:20": 600, "18:00": 0}, "interpolation": "linear"},
            "set": {"day": {"00:00": 17, "06:40": 21, "22:30": 17}}
        },
        "facades": {"front": wall(random.u32(..180)), "back": wall(random.u32(180..360))},
        "zones": {"core": {"volume": 36}},
        "links": {"top": {"from": "core", "to": "outdoors", "from_height": 8.5, "element": orifice(0.03)}}
    });
    if seed.is_multiple_of(2) {
        building["zones"]["core"]["model"] = json!({"type": "shaft", "height": 9, "span": 2});
    }
    for floor in 0..3 {
        let (room, size) = (format!("flat{floor}"), 40.0 + 80.0 * random.f64());
        let (co2, celsius) = (format!("concentration('CO2', '{room}')"), format!("temperature('{room}')"));
        let (control, is_window) = match (seed + floor) % 5 {
            0 => (json!({"type": "switch", "input": co2, "above": 1200, "deadband": 400}), true),
            1 => (json!({"type": "proportional", "input": celsius, "from": 22, "to": 26}), true),
            2 => (json!({"type": "hold", "input": co2, "at_most": 900}), false),
            3 => (json!({"type": "proportional", "input": co2, "from": 700, "to": 1100}), false),
            _ => {
                (json!({"type": "pi", "input": co2, "at": 950, "gain": -0.002, "integral_time": 900}), false)
            }
        };
        let vent = match is_window {
            true => json!({"type": "window", "width": 0.3, "height": 1.2}),
            false => json!({"type": "fixed_flow", "volume_flow": 0.06}),
        };
        let heat = json!({"gains": "sun", "conductance": 0.4 * size, "capacity": 3e4 * size * random.f64(), "heating": {"set_point": "set", "limit": 40.0 * size}});
        let day = json!({"00:00": room, format!("07:{:02}", random.u32(..60)): "away", format!("17:{:02}", random.u32(..60)): room});
        let more = json!({
            "zones": {&room: {"volume": size, "level": 3 * floor, "heat": heat}},
            "controls": {&room: control},
            "occupants": {&room: {"count": random.u32(2..5), "location": {"day": day}, "emissions": {"CO2": {"rate": 0.004, "rate_unit": "L/s"}}}},
            "links": {
                format!("vent{floor}"): {"from": "front", "to": room, "to_height": 1, "opening": room, "element": vent},
                format!("leak{floor}"): {"from": "back", "to": room, "to_height": 2, "element": orifice(0.002 + 0.006 * random.f64())},
                format!("door{floor}"): {"from": room, "to": "core", "from_height": 1, "element": orifice(0.005)}
            }
        });
        merge(&mut building, more);
    }
    building
}

#[test]
fn flats_agree_with_fixed_steps_of_ten_seconds() {
    let (weather, mut faults) = (greensboro(), Vec::new());
    for seed in 0..10 {
        let (model, month) = (load(flats(seed), json!({})), 1 + seed as u32);
        let days = Simulation::new(&model).weather(&weather).from(month, 3).to(month, 4);
        let (hourly, fine) = (run(days.clone()), run(days.step(MINUTE / 6).stepping(Stepping::Fixed)));
        let mut check = |what: &str, [found, reference]: [f64; 2], share: f64| {
            let is_off = (found - reference).abs() > share * reference;
            faults.extend(is_off.then(|| format!("seed {seed}, {what}: {found}, not {reference}")));
        };
        check("air changes", [&hourly, &fine].map(|each| each.building.outdoor_air_changes.mean), 0.01);
        for (name, _) in hourly.occupants.iter() {
            let (zones, doses) = (
                [&hourly, &fine].map(|each| &each.zones[name]),
                [&hourly, &fine].map(|each| &each.occupants[name].exposure["CO2"]),
            );
            check("exposure", doses.map(|dose| dose.integral), 0.01);
            check("peak", doses.map(|dose| dose.peak), 0.01);
            check("highest temperature", zones.map(|zone| zone.temperature.max), 0.01);
        }
        check("the balance", [1.0 + hourly.species["CO2"].balance.residual, 1.0], 1e-9);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
