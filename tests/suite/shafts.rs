//! Shafts in the network. `netsim verify cooper` has the published cases.

use std::ops::ControlFlow;
use std::time::Duration;

use approx::assert_relative_eq;
use netsim::{Model, Series, Simulation, Summary};
use serde_json::{Value, json};

const SPECIFIC_HEAT: f64 = 1006.0;

fn load(mut building: Value) -> Result<Model, netsim::Error> {
    building["format"] = json!(1);
    Model::from_json(&building.to_string())
}

fn converged(run: Simulation) -> Summary {
    let summary = run.run().unwrap();
    assert_eq!(summary.unconverged_steps, 0, "{:?}", summary.warnings);
    summary
}

fn orifice(from: &str, to: &str, height: f64) -> Value {
    json!({"from": from, "to": to, "from_height": height, "element": {"type": "orifice", "area": 0.05}})
}

/// Air from a lobby rises through a shaft of 30 m, and leaves at two heights.
fn tower(model: Value) -> Value {
    json!({
        "outdoor": {"temperature": 0},
        "zones": {"lobby": {"volume": 200}, "shaft": {"volume": 120, "model": model}},
        "links": {
            "entrance": orifice("lobby", "outdoors", 1.0),
            "door": orifice("shaft", "lobby", 1.0),
            "vent": orifice("shaft", "outdoors", 27.0),
            "top": orifice("shaft", "outdoors", 30.0)
        }
    })
}

fn shaft() -> Value {
    json!({"type": "shaft", "height": 30, "span": 2})
}

#[test]
fn a_shaft_at_its_neighbours_temperature_is_a_plain_tall_zone() {
    let [plain, shaft] =
        [Value::Null, shaft()].map(|model| converged(Simulation::new(&load(tower(model)).unwrap())));
    for (name, link) in plain.links.iter() {
        assert_relative_eq!(shaft.links[name].mass_flow.last, link.mass_flow.last, max_relative = 1e-6);
    }
}

fn heated(watts: f64) -> Model {
    let mut model = shaft();
    model["wall"] = json!("adiabatic");
    model["heat_sources"] = json!([{"height": 2, "power": watts}]);
    load(tower(model)).unwrap()
}

#[test]
fn the_air_carries_off_a_heat_source_from_one_kelvin_to_a_fire() {
    for watts in [100.0, 5e3, 1e5] {
        let summary = converged(Simulation::new(&heated(watts)));
        let top = *summary.zones["shaft"].profile.as_ref().unwrap().temperature.last().unwrap();
        let through = -summary.links["door"].mass_flow.last;
        assert_relative_eq!(through * SPECIFIC_HEAT * (top - 20.0), watts, max_relative = 1e-4);
    }
}

#[test]
fn a_fire_conserves_mass_and_gives_much_the_same_at_any_step() {
    let (model, mut temperatures) = (heated(1e5), Vec::new());
    for seconds in [0.1, 1.0, 10.0] {
        let mut left = 0.0;
        let run =
            Simulation::new(&model).duration(Duration::from_secs(200)).step(Duration::from_secs_f64(seconds));
        let summary = run.run_with(Series::All, |step| {
            left += seconds * (1..4).map(|link| step.link(link).unwrap().mass_flow).sum::<f64>();
            ControlFlow::Continue(())
        });
        let summary = summary.unwrap();
        assert_eq!(summary.unconverged_steps, 0);
        let shaft = &summary.zones["shaft"];
        let cells = &shaft.profile.as_ref().unwrap().temperature;
        let mass = |celsius: f64, gauge: f64| 120.0 * (101_325.0 + gauge) / (287.055 * (celsius + 273.15));
        let remaining =
            cells.iter().map(|&cell| mass(cell, shaft.pressure.last)).sum::<f64>() / cells.len() as f64;
        assert_relative_eq!(left, mass(20.0, 0.0) - remaining, max_relative = 1e-5);
        temperatures.push(shaft.temperature.last - 20.0);
    }
    assert_relative_eq!(temperatures[1], temperatures[0], max_relative = 0.005);
    assert_relative_eq!(temperatures[2], temperatures[0], max_relative = 0.03);
}

#[test]
fn a_mouth_carries_heat_between_rooms_whose_temperatures_are_solved() {
    let mouth = |room| json!({"from": room, "to": "shaft", "element": {"type": "shaft_mouth"}});
    let model = load(json!({
        "zones": {
            "below": {"volume": 100, "heat": {"gains": 300}},
            "shaft": {"volume": 40, "level": 3, "model": {"type": "shaft", "height": 10, "wall": "adiabatic", "span": 2}},
            "above": {"volume": 100, "level": 13, "heat": {"conductance": 100}}
        },
        "links": {"foot": mouth("below"), "head": mouth("above"), "leak": orifice("above", "outdoors", 0.0)}
    }));
    let summary = converged(Simulation::new(&model.unwrap()));
    assert_relative_eq!(summary.zones["above"].temperature.last, 23.0, epsilon = 1e-3);
    // Cooper's steady exchange, Q = K A d² √(g Δρ/ρ) / L^1.5, carries ρ c_p Q ΔT.
    let difference = summary.zones["below"].temperature.last - 23.0;
    let exchange = 0.44 * 4.0 * 4.0 * (9.80665 * difference / 299.0).sqrt() / 10_f64.powf(1.5);
    assert_relative_eq!(1.18 * SPECIFIC_HEAT * exchange * difference, 300.0, max_relative = 0.02);
}

#[test]
fn mistakes_and_doubts_name_the_shaft() {
    let mut building = tower(shaft());
    building["links"]["top"]["from_height"] = json!(31);
    building["links"]["vent"]["element"] = json!({"type": "shaft_mouth"});
    building["links"]["entrance"]["element"] = json!({"type": "shaft_mouth"});
    let errors = load(building).unwrap_err().to_string();
    for expected in [
        "link \"top\": it meets shaft \"shaft\" at 31 m",
        "link \"vent\": a mouth is a whole end",
        "neither end",
    ] {
        assert!(errors.contains(expected), "{errors}");
    }
    let squat = load(tower(json!({"type": "shaft", "height": 30, "span": 10}))).unwrap();
    assert!(squat.warnings()[0].to_string().contains("zone \"shaft\": the shaft is only 3 spans tall"));
}
