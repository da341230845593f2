//! The cases on which network solvers break, and the independence of blocks of steps.

use std::ops::ControlFlow;
use std::time::Duration;

use approx::assert_relative_eq;
use netsim::{Model, Series, Simulation, Summary, Weather};
use serde_json::{Value, json};

const GRAVITY: f64 = 9.80665;

fn density(celsius: f64) -> f64 {
    101_325.0 / (287.055 * (celsius + 273.15))
}

fn model(mut building: Value) -> Model {
    building["format"] = json!(1);
    Model::from_json(&building.to_string()).unwrap()
}

fn steady(building: Value) -> Summary {
    let summary = Simulation::new(&model(building)).run().unwrap();
    assert_eq!(summary.unconverged_steps, 0, "{:?}", summary.warnings);
    summary
}

fn orifice(from: &str, to: &str, area: f64) -> Value {
    json!({"from": from, "to": to, "to_height": 0, "element": {"type": "orifice", "area": area}})
}

fn fixed(from: &str, to: &str, flow: f64) -> Value {
    json!({"from": from, "to": to, "to_height": 0, "element": {"type": "fixed_flow", "mass_flow": flow}})
}

#[test]
fn a_tall_isothermal_building_in_calm_air_has_no_flow() {
    let shaft = json!({"from": "lobby", "to": "top", "from_height": 2, "to_height": 0,
        "element": {"type": "orifice", "area": 5}});
    let summary = steady(json!({
        "zones": {"lobby": {"volume": 500}, "top": {"volume": 500, "level": 300}},
        "links": {"door": orifice("outdoors", "lobby", 2.0), "shaft": shaft, "vent": orifice("outdoors", "top", 2.0)}
    }));
    assert!(summary.links.iter().all(|(_, link)| link.mass_flow.last == 0.0));
    assert_relative_eq!(summary.zones["top"].datum_pressure.last, -density(20.0) * GRAVITY * 300.0);
}

#[test]
fn a_crack_behind_an_open_door_sets_the_flow() {
    let summary = steady(json!({
        "air": {"density": "barometric"},
        "facades": {"windward": {"wind_pressure": 50}},
        "zones": {"a": {"volume": 50}, "b": {"volume": 50}},
        "links": {
            "in": orifice("windward", "a", 1e-7), "door": orifice("a", "b", 10.0), "out": orifice("b", "outdoors", 1e-7)
        }
    }));
    let expected = 0.6 * 1e-7 * (2.0 * density(20.0) * 25.0).sqrt();
    assert_relative_eq!(summary.links["door"].mass_flow.last, expected, max_relative = 1e-6);
}

/// A 10 m duct between two outdoor-sized openings, with a push of `push` Pa from below.
fn flow_up_a_duct(below: f64, above: f64, push: f64) -> f64 {
    // The upper room's opening is offset so that only the duct's own air weighs.
    let mean_weight = GRAVITY * 10.0 * (0.5 * (density(below) + density(above)) - density(20.0));
    let duct = json!({"from": "low", "to": "high", "from_height": 0, "to_height": 0,
        "element": {"type": "orifice", "area": 0.01}});
    let summary = steady(json!({
        "air": {"density": "barometric"},
        "facades": {"push": {"wind_pressure": push + mean_weight}},
        "zones": {"low": {"volume": 50, "temperature": below}, "high": {"volume": 50, "level": 10, "temperature": above}},
        "links": {"in": orifice("push", "low", 50.0), "duct": duct, "out": orifice("outdoors", "high", 50.0)}
    }));
    summary.links["duct"].mass_flow.last
}

#[test]
fn a_rising_link_holds_upwind_air_and_stands_still_when_stably_layered() {
    let layering = GRAVITY * 10.0 * 0.5 * (density(10.0) - density(30.0));
    let law = |celsius: f64, drop: f64| 0.6 * 0.01 * (2.0 * density(celsius) * drop).sqrt();
    assert!(flow_up_a_duct(10.0, 30.0, 0.9 * layering).abs() < 1e-6);
    assert_relative_eq!(flow_up_a_duct(10.0, 30.0, layering + 1.0), law(10.0, 1.0), max_relative = 1e-5);
    assert_relative_eq!(flow_up_a_duct(10.0, 30.0, -layering - 1.0), -law(30.0, 1.0), max_relative = 1e-5);
    // With warm air below, both directions would sustain themselves. The push chooses.
    assert_relative_eq!(flow_up_a_duct(30.0, 10.0, 0.1), law(30.0, layering + 0.1), max_relative = 1e-5);
    assert_relative_eq!(flow_up_a_duct(30.0, 10.0, -0.1), -law(10.0, layering + 0.1), max_relative = 1e-5);
}

#[test]
fn sealed_rooms_keep_their_air() {
    let summary = steady(json!({
        "zones": {"small": {"volume": 10}, "large": {"volume": 30}},
        "links": {"fan": fixed("small", "large", 0.01), "back": orifice("large", "small", 0.01)}
    }));
    let drop = (0.01_f64 / (0.6 * 0.01)).powi(2) / (2.0 * density(20.0));
    assert_relative_eq!(summary.zones["large"].pressure.last, 0.25 * drop, max_relative = 1e-4);
    assert_relative_eq!(summary.zones["small"].pressure.last, -0.75 * drop, max_relative = 1e-4);
}

#[test]
fn a_sealed_room_that_is_warmed_follows_the_gas_law() {
    let room = model(json!({
        "schedules": {"warming": {"day": {"00:00": 20, "12:01": 21}}},
        "zones": {"room": {"volume": 10, "temperature": "warming"}}
    }));
    let summary = Simulation::new(&room).duration(Duration::from_secs(120)).run().unwrap();
    assert_relative_eq!(summary.zones["room"].pressure.last, 101_325.0 / 293.15, max_relative = 1e-9);
}

fn fans_in_series(kind: &str) -> Model {
    let fan = |from, to| json!({"from": from, "to": to, "to_height": 0, "element": {"type": "fixed_flow", kind: 0.1}});
    model(json!({
        "outdoor": {"temperature": 0},
        "zones": {"plenum": {"volume": 1}, "room": {"volume": 50}},
        "links": {"a": fan("outdoors", "plenum"), "b": fan("plenum", "room"), "out": orifice("room", "outdoors", 0.1)}
    }))
}

#[test]
fn fixed_flows_in_series_run_if_their_masses_agree_and_are_refused_if_not() {
    let weather = Weather::load("weather/greensboro.csv").unwrap();
    let agreeing = fans_in_series("mass_flow");
    for run in [Simulation::new(&agreeing), Simulation::new(&agreeing).weather(&weather).to(1, 5)] {
        let summary = run.run().unwrap();
        assert_eq!(summary.unconverged_steps, 0);
        assert_relative_eq!(summary.links["out"].mass_flow.mean, 0.1, max_relative = 1e-3);
    }
    let refusal = Simulation::new(&fans_in_series("volume_flow")).run().unwrap_err().to_string();
    assert!(refusal.contains("into \"plenum\""), "{refusal}");
}

#[test]
fn a_step_that_has_no_solution_is_marked_and_the_run_goes_on() {
    let mut window = orifice("room", "outdoors", 0.1);
    window["opening"] = json!("daytime");
    let room = model(json!({
        "schedules": {"daytime": {"day": {"00:00": 0, "06:00": 1}}},
        "zones": {"room": {"volume": 50}},
        "links": {"fan": fixed("outdoors", "room", 0.1), "window": window}
    }));
    let weather = Weather::load("weather/greensboro.csv").unwrap();
    let mut marked = Vec::new();
    let run = Simulation::new(&room).weather(&weather).to(1, 1).steady();
    let summary = run.run_with(Series::None, |step| {
        marked.extend((!step.converged()).then_some(step.index()));
        ControlFlow::Continue(())
    });
    assert_eq!(marked, [0, 1, 2, 3, 4, 5]);
    let warnings = summary.unwrap().warnings.join("\n");
    assert!(warnings.contains("zone \"room\" and link \"fan\""), "{warnings}");
}

#[test]
fn a_fan_in_stall_or_beyond_its_curve_meets_its_system() {
    // The curve rises up to 1 m³/s. The areas put the fan in stall, at its peak, and near free delivery.
    let rise = |q: f64| 100.0 + 100.0 * q - 50.0 * q * q;
    for area in [0.03, 0.105, 5.0] {
        let fan = json!({"from": "outdoors", "to": "room", "to_height": 0,
            "element": {"type": "fan", "coefficients": [100, 100, -50, 0]}});
        let summary = steady(json!({
            "air": {"density": "barometric"},
            "zones": {"room": {"volume": 50}},
            "links": {"fan": fan, "out": orifice("room", "outdoors", area)}
        }));
        let flow = summary.links["fan"].mass_flow.last / density(20.0);
        assert_relative_eq!(0.5 * density(20.0) * (flow / (0.6 * area)).powi(2), rise(flow), epsilon = 1e-2);
    }
}
