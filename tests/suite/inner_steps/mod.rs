//! What happens between the reported steps: events, feedback, holds and the estimate of the error.

mod accuracy;
mod events;
mod family;
mod feedback;
mod fixed;
mod holds;

use std::ops::ControlFlow;
use std::time::Duration;

use netsim::{Model, Series, Simulation, Step, Summary, Weather};
use serde_json::{Value, json};

use crate::common::merge;

const HOUR: Duration = Duration::from_secs(3600);
const MINUTE: Duration = Duration::from_secs(60);
const DENSITY: f64 = 101_325.0 / (287.055 * 293.15);

fn load(mut building: Value, more: Value) -> Model {
    merge(&mut building, more);
    Model::from_json(&building.to_string()).unwrap()
}

fn greensboro() -> Weather {
    Weather::load("weather/greensboro.csv").unwrap()
}

fn run(simulation: Simulation) -> Summary {
    let summary = simulation.run().unwrap();
    assert_eq!(summary.unconverged_steps, 0, "{:?}", summary.warnings);
    summary
}

fn rows(simulation: Simulation, read: impl Fn(&Step) -> Option<f64>) -> Vec<f64> {
    let mut values = Vec::new();
    let keep = |step: &Step| {
        values.extend(read(step));
        ControlFlow::Continue(())
    };
    simulation.run_with(Series::All, keep).unwrap();
    values
}

/// Those that hold all of these words.
fn warnings(summary: &Summary, words: &[&str]) -> usize {
    summary.warnings.iter().filter(|warning| words.iter().all(|word| warning.contains(word))).count()
}

/// Two sleepers in 30 m³ for two days, with a fan of 30 L/s that follows the control "fan".
fn bedroom(control: Value) -> Value {
    json!({
        "format": 1,
        "run": {"from": "01-02", "to": "01-03"},
        "species": {"CO2": {"unit": "ppm", "outdoor": 420}},
        "controls": {"fan": control},
        "zones": {"bed": {"volume": 30}},
        "sources": {"two": {"type": "constant", "zone": "bed", "species": "CO2", "rate": 0.008, "rate_unit": "L/s"}},
        "links": {
            "in": {"from": "outdoors", "to": "bed", "element": {"type": "orifice", "area": 0.02}},
            "out": {"from": "bed", "to": "outdoors", "opening": "fan", "element": {"type": "fixed_flow", "volume_flow": 0.03}}
        }
    })
}

const CO2: &str = "concentration('CO2', 'bed')";

fn band(from: f64, to: f64) -> Value {
    json!({"type": "proportional", "input": CO2, "from": from, "to": to, "min": 0.1})
}

/// A hob that gives off 1.5 mg/min between these times, in 50 m³ with 15 L/s.
fn kitchen(on: &str, off: &str) -> Value {
    json!({
        "format": 1,
        "species": {"PM": {"unit": "ug/m3"}},
        "schedules": {"cooking": {"day": {"00:00": 0, on: 1, off: 0}}},
        "sources": {"hob": {"type": "constant", "zone": "kitchen", "species": "PM", "rate": 1.5, "rate_unit": "mg/min", "factor": "cooking"}},
        "zones": {"kitchen": {"volume": 50}},
        "links": {
            "extract": {"from": "kitchen", "to": "outdoors", "element": {"type": "fixed_flow", "volume_flow": 0.015}},
            "vent": {"from": "outdoors", "to": "kitchen", "element": {"type": "orifice", "area": 0.02}}
        }
    })
}
