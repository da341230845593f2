//! What a run reports of a shaft, against closed forms.

use std::ops::ControlFlow;
use std::time::Duration;

use approx::assert_relative_eq;
use netsim::{Model, Series, Simulation};
use serde_json::{Value, json};

fn load(mut building: Value) -> Model {
    building["format"] = json!(1);
    building["outdoor"] = json!({"temperature": 0, "pressure": 101_325});
    Model::from_json(&building.to_string()).unwrap()
}

fn shaft(height: f64) -> Value {
    let model = json!({"type": "shaft", "height": height, "span": 1, "wall": "adiabatic"});
    json!({"volume": height, "level": 5, "temperature": 20, "model": model})
}

fn leak(to: &str, height: f64) -> Value {
    json!({"from": "shaft", "to": to, "from_height": height, "element": {"type": "orifice", "area": 0.01}})
}

/// A fan blows 0.1 kg/s of outdoor air in at the bottom, past a heater of 1006 W.
fn heated() -> Model {
    let mut zone = shaft(20.0);
    zone["model"]["heat_sources"] = json!([{"height": 0, "power": 1006}]);
    let fan = json!({"type": "fixed_flow", "mass_flow": 0.1});
    load(json!({
        "zones": {"shaft": zone},
        "species": {"gas": {"unit": "g/kg", "outdoor": 2}},
        "links": {"fan": {"from": "outdoors", "to": "shaft", "to_height": 0, "element": fan}, "vent": leak("outdoors", 20.0)}
    }))
}

#[test]
fn the_neutral_plane_lies_at_the_only_opening() {
    let model = load(json!({"zones": {"shaft": shaft(20.0)}, "links": {"leak": leak("outdoors", 7.1)}}));
    let summary = Simulation::new(&model).run().unwrap();
    let zone = &summary.zones["shaft"];
    let (plane, profile) = (zone.neutral_plane.unwrap(), zone.profile.as_ref().unwrap());
    assert_relative_eq!(plane.elevation.last, 12.1, epsilon = 1e-3);
    assert_eq!((plane.steps, zone.arrivals.len()), (1, 0));
    let gradient = 9.80665 * 101_325.0 / 287.055 * (1.0 / 273.15 - 1.0 / 293.15);
    for (elevation, &pressure) in profile.elevation.iter().zip(&profile.pressure) {
        assert_relative_eq!(pressure, gradient * (elevation - 12.1), epsilon = 0.02);
    }
}

#[test]
fn a_heater_is_a_gain_that_the_air_carries_off() {
    let model = heated();
    let energy = Simulation::new(&model).run().unwrap().energy.unwrap();
    assert_eq!((energy.unit, energy.gains, energy.stored), ("W", 1006.0, 0.0));
    assert_relative_eq!(energy.air, -1006.0, max_relative = 1e-4);

    let run = Simulation::new(&model).duration(Duration::from_secs(100)).step(Duration::from_secs(1));
    let energy = run.run().unwrap().energy.unwrap();
    assert_relative_eq!(energy.gains, 100_600.0, max_relative = 1e-9);
    assert!(energy.unit == "J" && energy.residual.abs() < 0.005 * energy.gains, "{energy:?}");
}

#[test]
fn the_series_samples_a_shaft_from_end_to_end() {
    let model = heated();
    for (series, count) in [(Series::None, 0), (Series::Zones, 24), (Series::All, 60)] {
        let mut elevations = Vec::new();
        let run = Simulation::new(&model).run_with(series, |step| {
            for point in step.profile(0) {
                assert_relative_eq!(point.temperature, 10.0, epsilon = 1e-3);
                assert_relative_eq!(point.concentrations[0], 2.0, epsilon = 1e-6);
                elevations.push(point.elevation);
            }
            ControlFlow::Continue(())
        });
        let all = run.unwrap().zones["shaft"].profile.clone().unwrap().elevation;
        assert_eq!(elevations.len(), count);
        assert!(count == 0 || (elevations.first(), elevations.last()) == (all.first(), all.last()));
    }
}

#[test]
fn a_front_arrives_when_the_similarity_solution_says() {
    let landing = json!({"volume": 1, "temperature": 20});
    let model = load(json!({
        "species": {"smoke": {"unit": "g/kg", "thresholds": [0.207]}},
        "zones": {
            "shaft": shaft(20.0), "near": landing, "far": landing,
            "below": {"volume": 100, "temperature": 23, "pressure": 0, "held": {"smoke": 1}}
        },
        "links": {
            "mouth": {"from": "below", "to": "shaft", "element": {"type": "shaft_mouth"}},
            "far": leak("far", 19.5), "near": leak("near", 7.5)
        }
    }));
    let run = Simulation::new(&model).duration(Duration::from_secs(360)).step(Duration::from_secs(1));
    let summary = run.run().unwrap();
    let [_, near, far] = &summary.zones["shaft"].arrivals[..] else { panic!("there are three floors") };
    assert_eq!((near.elevation, &near.nodes[..]), (12.5, &["near".to_owned()][..]));
    // For small ε, 1 − θ is 0.1 K in 3 K at 0.747 of the way to the front, and 0.207 half way.
    let time = |share: f64| (7.5 / (share * 3.3499)).powf(2.5) / (0.44 * (3.0_f64 / 293.15 * 9.80665).sqrt());
    assert_relative_eq!(near.temperature.unwrap(), time(0.747), max_relative = 0.05);
    assert_relative_eq!(near.species["smoke"].unwrap(), time(0.5), max_relative = 0.05);
    assert_eq!((far.temperature, far.species["smoke"]), (None, None));
}
