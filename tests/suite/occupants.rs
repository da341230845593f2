//! Occupants, in rooms whose concentrations are known.

use std::time::Duration;

use approx::assert_relative_eq;
use netsim::{Model, Simulation, Summary};
use serde_json::{Value, json};

/// Dry air at 20 °C and 101325 Pa, kg/m³.
const DENSITY: f64 = 101_325.0 / (287.055 * 293.15);

/// Two rooms that each get 0.1 kg/s of outdoor air. Their dust is held, and their gas is free.
fn building(occupant: Value) -> Value {
    let mut building = json!({
        "format": 1,
        "air": {"density": "barometric"},
        "schedules": {"mornings": {"day": {"00:00": 2, "12:00": 0}}},
        "species": {"dust": {"unit": "ug/m3", "outdoor": 10, "thresholds": [15, 50]}, "gas": {}},
        "facades": {"wall": {"cp": 0.5}},
        "occupants": {"ann": occupant},
    });
    for (room, dust) in [("office", 20), ("workshop", 100)] {
        building["zones"][room] = json!({"volume": 50, "held": {"dust": dust}});
        let (fan, vent) =
            (json!({"type": "fixed_flow", "mass_flow": 0.1}), json!({"type": "orifice", "area": 0.1}));
        building["links"][format!("{room} fan")] = json!({"from": "outdoors", "to": room, "element": fan});
        building["links"][format!("{room} vent")] = json!({"from": room, "to": "outdoors", "element": vent});
    }
    building
}

fn model(occupant: Value) -> Model {
    Model::from_json(&building(occupant).to_string()).unwrap()
}

fn days(count: u32, occupant: Value) -> Summary {
    let (duration, step) = (Duration::from_secs(86_400) * count, Duration::from_secs(1800));
    Simulation::new(&model(occupant)).duration(duration).step(step).run().unwrap()
}

#[test]
fn exposure_follows_the_timetable_through_a_week() {
    let day = json!({"00:00": "away", "08:00": "office", "12:00": "outdoors", "12:30": "workshop", "14:30": "away"});
    let summary = days(
        7,
        json!({
            "location": {"weekdays": day, "weekend": "away"}, "count": 3, "breathing_rate": 1e-4,
            "emissions": {"gas": {"rate": 2, "rate_unit": "g/h"}},
        }),
    );
    let ann = &summary.occupants["ann"];
    let (dust, integral) = (&ann.exposure["dust"], 5.0 * (4.0 * 20.0 + 0.5 * 10.0 + 2.0 * 100.0));
    assert_eq!((ann.hours_present, dust.hours_above["15"], dust.hours_above["50"]), (32.5, 30.0, 10.0));
    assert_relative_eq!(dust.integral, integral, max_relative = 1e-9);
    assert_relative_eq!(dust.mean, integral / 32.5, max_relative = 1e-9);
    assert_relative_eq!(dust.peak, 100.0, max_relative = 1e-9);
    assert_relative_eq!(dust.inhaled.unwrap(), integral * 1e-9 * 3600.0 * 1e-4, max_relative = 1e-9);
    // Three people, for 30 hours indoors.
    assert_relative_eq!(summary.species["gas"].balance.generated, 3.0 * 30.0 * 2e-3, max_relative = 1e-9);
}

#[test]
fn people_emit_only_where_they_are() {
    let model = model(json!({
        "location": "office", "count": 4, "emissions": {"gas": {"rate": 1e-6, "factor": 0.5}}, "breathing_rate": 1e-4,
    }));
    let summary = Simulation::new(&model).run().unwrap();
    let breathed = &summary.occupants["ann"].exposure["gas"];
    assert_relative_eq!(breathed.mean, 2e-6 / 0.1, max_relative = 1e-6);
    assert_relative_eq!(
        breathed.inhaled.unwrap(),
        breathed.integral * 3600.0 * DENSITY * 1e-4,
        max_relative = 1e-6
    );
    assert_eq!(summary.zones["workshop"].species["gas"].max, 0.0);
}

#[test]
fn nobody_is_exposed_while_away_or_while_the_count_is_zero() {
    assert_eq!(
        days(1, json!({"location": "office", "count": "mornings"})).occupants["ann"].hours_present,
        12.0
    );
    assert!(days(1, json!({"location": "away"})).occupants["ann"].exposure.is_empty());
}

#[test]
fn a_mistake_names_the_occupant_and_what_to_do() {
    for (occupant, advice) in [
        (json!({"location": "ofice"}), "did you mean \"office\""),
        (json!({"location": {"day": {"08:00": "wall"}}}), "is a facade"),
        (json!({"location": {"day": {"8 am": "office"}}}), "not a time of day"),
        (json!({"location": {"weekdays": "office"}}), "saturday, sunday"),
        (json!({"location": {}}), "has no days"),
        (json!({"location": {"day": 1}}), "must be text"),
        (json!({"location": {"day": "office", "interpolation": "linear"}}), "step_after"),
        (json!({"location": "office", "count": -1}), "must be from 0"),
        (json!({"location": "office", "breathing_rate": 8}), "m³/s"),
        (json!({"location": "office", "emissions": {"gass": {"rate": 1}}}), "did you mean \"gas\""),
        (json!({"location": "office", "emissions": {"gas": {"rate": 1, "rate_unit": "L/s"}}}), "molar_mass"),
    ] {
        let error = Model::from_json(&building(occupant).to_string()).err().unwrap().to_string();
        assert!(error.contains("occupant \"ann\"") && error.contains(advice), "{error}");
    }
}

#[test]
fn demand_control_gives_the_least_air_that_keeps_below_its_ceiling() {
    for (count, opening) in [(1, 0.2), (5, 0.5), (20, 1.0)] {
        let mut building =
            building(json!({"location": "office", "count": count, "emissions": {"gas": {"rate": 1e-5}}}));
        let input = "concentration('gas', 'office')";
        building["controls"]["fan"] = json!({"type": "hold", "input": input, "at_most": 1e-3, "min": 0.2});
        building["links"]["office fan"]["opening"] = json!("fan");
        let summary = Simulation::new(&Model::from_json(&building.to_string()).unwrap()).run().unwrap();
        assert_relative_eq!(summary.controls["fan"].last, opening, max_relative = 1e-3);
        // Only a fan that is too small is worth a warning.
        assert_eq!(summary.warnings.len(), usize::from(count == 20), "{:?}", summary.warnings);
    }
}
