//! Controls against closed forms, through the public API.

use std::ops::ControlFlow;
use std::time::Duration;

use approx::assert_relative_eq;
use netsim::{Model, Series, Simulation, Stepping, Summary, Weather};
use serde_json::{Value, json};

/// Of each room's leak, whose flow is LEAK √Δp kg/s.
const LEAK: f64 = 0.1;

/// Rooms "a" and "b" leak to outdoors and to each other. Fans of 2 kg/s follow "fan-a" and "fan-b".
fn building(mut controls: Value, door: f64) -> Value {
    let leak = |from, to, count| {
        let element = json!({"type": "power_law", "c": LEAK, "n": 0.5, "flow": "mass"});
        json!({"from": from, "to": to, "multiplier": count, "element": element})
    };
    let mut fan = |room, name: &str| {
        if controls[name].is_null() {
            controls[name] = formula("0");
        }
        json!({"from": "outdoors", "to": room, "opening": name, "element": {"type": "fixed_flow", "mass_flow": 2}})
    };
    let links = json!({
        "in-a": fan("a", "fan-a"), "in-b": fan("b", "fan-b"),
        "out-a": leak("a", "outdoors", 1.0), "out-b": leak("b", "outdoors", 1.0), "door": leak("a", "b", door),
    });
    let zones = json!({"a": {"volume": 50}, "b": {"volume": 50}});
    json!({"format": 1, "air": {"storage": false}, "controls": controls, "zones": zones, "links": links})
}

fn formula(text: &str) -> Value {
    json!({"type": "formula", "formula": text})
}

fn hold(input: &str, at: f64) -> Value {
    json!({"type": "hold", "input": input, "at": at})
}

fn model(building: &Value) -> Model {
    Model::from_json(&building.to_string()).unwrap()
}

fn steady(controls: Value, door: f64) -> Summary {
    Simulation::new(&model(&building(controls, door))).run().unwrap()
}

/// The first control's output in each step of 10 s.
fn outputs(controls: Value, steps: u64) -> Vec<f64> {
    let (model, mut outputs) = (model(&building(controls, 0.0)), Vec::new());
    let run = Simulation::new(&model)
        .stepping(Stepping::Fixed)
        .duration(Duration::from_secs(10 * steps))
        .step(Duration::from_secs(10));
    run.run_with(Series::Zones, |step| {
        outputs.extend(step.control(0));
        ControlFlow::Continue(())
    })
    .unwrap();
    outputs
}

fn assert_warns(summary: &Summary, words: &str) {
    assert!(summary.warnings.iter().any(|warning| warning.contains(words)), "{:?}", summary.warnings);
}

#[test]
fn a_hold_finds_its_output_and_its_direction() {
    for (input, at) in [("pressure('a')", 49.0), ("-pressure('a')", -49.0), ("mass_flow('out-a')", 0.7)] {
        let summary = steady(json!({"fan-a": hold(input, at)}), 0.0);
        assert_relative_eq!(summary.controls["fan-a"].last, LEAK * 7.0 / 2.0, max_relative = 1e-5);
        assert_eq!(summary.warnings, [""; 0]);
    }
}

#[test]
fn coupled_holds_are_met_together() {
    let lead = formula("pressure('a') - pressure('b')");
    for input in [hold("pressure('a')", 36.01), hold("lead", 0.01)] {
        let summary =
            steady(json!({"fan-a": input, "fan-b": hold("pressure('b')", 36.0), "lead": lead}), 40.0);
        let across = 40.0 * LEAK * 0.1;
        let fans = [LEAK * 36.01_f64.sqrt() + across, LEAK * 6.0 - across];
        assert_relative_eq!(2.0 * summary.controls["fan-a"].last, fans[0], max_relative = 5e-3);
        assert_relative_eq!(2.0 * summary.controls["fan-b"].last, fans[1], max_relative = 1e-2);
        assert_eq!(summary.warnings, [""; 0]);
    }
}

#[test]
fn a_hold_that_saturates_counts_its_steps() {
    let at = json!({"type": "hold", "input": "pressure('a')", "at": "if(elapsed > 7.5, 900, 25)", "max": 5});
    let model = model(&building(json!({"fan-a": at}), 0.0));
    let summary =
        Simulation::new(&model).duration(Duration::from_secs(10)).step(Duration::from_secs(1)).run().unwrap();
    assert_warns(&summary, "in 3 of 10 steps, even at its greatest output, 1;");
    assert_relative_eq!(summary.zones["a"].pressure.max, 400.0, max_relative = 1e-4);
    assert_relative_eq!(summary.zones["a"].pressure.min, 25.0, max_relative = 2e-4);
}

#[test]
fn a_hold_s_trials_store_no_air() {
    let mut building = building(json!({"fan-a": hold("pressure('a')", 49.0)}), 0.0);
    building["air"] = json!({});
    let (model, step) = (model(&building), Duration::from_millis(100));
    let summary = Simulation::new(&model).duration(step).step(step).run().unwrap();
    let stored = 50.0 * 49.0 / (287.055 * 293.15) / 0.1;
    assert_relative_eq!(summary.links["in-a"].mass_flow.last, LEAK * 7.0 + stored, max_relative = 3e-4);
}

#[test]
fn a_steady_run_settles_its_feedback() {
    // u = (60 − p) / 20 and p = (2 u / LEAK)²: plain repetition would diverge.
    let band = json!({"type": "proportional", "input": "pressure('a')", "from": 60, "to": 40});
    let summary = steady(json!({"fan-a": band, "reading": formula("pressure('a')")}), 0.0);
    let output = (-20.0 + (400.0_f64 + 4.0 * 400.0 * 60.0).sqrt()) / 800.0;
    assert_relative_eq!(summary.controls["fan-a"].last, output, max_relative = 1e-5);
    assert_eq!(summary.controls["reading"], summary.zones["a"].pressure);
    assert_eq!(summary.warnings, [""; 0]);

    let switch = |deadband| json!({"fan-a": {"type": "switch", "input": "pressure('a')", "below": 10, "deadband": deadband}});
    assert_warns(&steady(switch(0), 0.0), "\"fan-a\" did not settle");
    assert_eq!(steady(switch(500), 0.0).controls["fan-a"].last, 1.0);
}

#[test]
fn in_fixed_steps_pi_follows_its_recurrence_to_its_set_point() {
    let pi = json!({"fan-a": {"type": "pi", "input": "mass_flow('in-a')", "at": 1, "gain": 0.1, "integral_time": 10}});
    let found = outputs(pi.clone(), 100);
    // The errors are 1, then 1 − 2 × 0.2.
    assert_relative_eq!(found[0], 0.1 + 0.1, epsilon = 1e-9);
    assert_relative_eq!(found[1], 0.06 + 0.16, epsilon = 1e-9);
    assert_relative_eq!(found[99], 0.5, epsilon = 1e-6);
    assert_relative_eq!(steady(pi, 0.0).controls["fan-a"].last, 0.5, epsilon = 1e-5);
}

#[test]
fn filters_follow_their_closed_forms() {
    let lag = outputs(json!({"x": {"type": "lag", "input": 1, "initial": 0, "time_constant": 25}}), 5);
    assert_relative_eq!(lag[4], 1.0 - (-2.0_f64).exp(), epsilon = 1e-12);
    let of_time = |kind, time| outputs(json!({"x": {"type": kind, "input": "elapsed + 1", "time": time}}), 5);
    assert_eq!(of_time("delay", 20), [1.0, 1.0, 11.0, 21.0, 31.0]);
    assert_eq!(of_time("average", 25), [11.0, 16.0, 23.0, 33.0, 43.0]);
    let counter = json!({"x": {"type": "delay", "input": "x + 1", "time": 10, "initial": 3}});
    assert_eq!(outputs(counter, 3), [4.0, 5.0, 6.0]);
}

#[test]
fn a_switch_keeps_its_state_in_the_deadband() {
    let input = "interpolate(elapsed, 10, 23.5, 20, 24.5, 30, 23.5, 40, 22.5, 50, 23.5)";
    let switch = json!({"x": {"type": "switch", "input": input, "above": 24, "deadband": 1}});
    assert_eq!(outputs(switch, 5), [0.0, 1.0, 1.0, 0.0, 0.0]);
}

#[test]
fn in_fixed_steps_sensors_see_the_last_step_and_outputs_stay_in_bounds() {
    let controls = json!({"x": formula("mass_flow('in-a')"), "fan-a": formula("elapsed / 10 - 1.5")});
    assert_eq!(outputs(controls, 5), [0.0, 0.0, 1.0, 2.0, 2.0]);
    let summary = steady(json!({"fan-a": formula("1 / wind_speed")}), 0.0);
    assert_warns(&summary, "no value");
    assert_eq!(summary.controls["fan-a"].last, 0.0);
}

#[test]
fn controls_without_memory_give_the_same_in_lanes() {
    let weather = Weather::load("weather/greensboro.csv").unwrap();
    let run = |extra: &str| {
        let fan = formula("(outdoor_temperature + 10) / 30");
        let controls = json!({"fan-a": fan, "reading": formula("pressure('a')"), "extra": formula(extra)});
        Simulation::new(&model(&building(controls, 1.0))).weather(&weather).steady().to(1, 9).run().unwrap()
    };
    let (shared, sequential) = (run("0"), run("previous(extra)"));
    for name in ["fan-a", "reading"] {
        assert_relative_eq!(shared.controls[name].mean, sequential.controls[name].mean, max_relative = 1e-5);
    }
}

#[test]
fn mistakes_are_all_reported_with_advice() {
    let controls = json!({
        "x": formula("y"), "y": formula("x"), "room": formula("pressure('outdoors')"),
        "link": formula("mass_flow('dor')"), "name": formula("rooom"), "fan-b": {"type": "switch", "input": 1},
        "fan-a": {"type": "hold", "input": 1, "at": 1, "min": 2, "max": 3},
    });
    let error = Model::from_json(&building(controls, -1.0).to_string()).unwrap_err().to_string();
    for words in [
        "\"x\" and \"y\" need each other's values",
        "is not a zone",
        "did you mean \"door\"?",
        "did you mean \"room\"?",
        "give either \"above\" or \"below\"",
        "never gives a value that fits",
        "cannot be negative",
    ] {
        assert!(error.contains(words), "{words}: {error}");
    }
}

#[test]
fn the_stair_is_held_at_50_pa_in_a_windy_winter() {
    let (model, weather) =
        (Model::load("networks/stair.json").unwrap(), Weather::load("weather/sand-point.csv").unwrap());
    let doors: Vec<usize> = model
        .link_names()
        .enumerate()
        .filter(|(_, name)| name.starts_with("door-"))
        .map(|door| door.0)
        .collect();
    let summary = Simulation::new(&model).weather(&weather).to(1, 20).run_with(Series::All, |step| {
        let drops = doors.iter().map(|&door| step.link(door).unwrap().pressure_drop);
        assert_relative_eq!(drops.fold(f64::MAX, f64::min), 50.0, epsilon = 0.01);
        ControlFlow::Continue(())
    });
    assert_eq!(summary.unwrap().unconverged_steps, 0);
}
