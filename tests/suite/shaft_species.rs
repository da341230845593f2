//! Species in shafts, against closed forms and against the shaft's own temperature.

use crate::common::merge;
use approx::assert_relative_eq;
use netsim::{Model, Simulation, Summary};
use serde_json::{Value, json};

/// At 20 °C and 101325 Pa, kg/m³.
const DENSITY: f64 = 101_325.0 / (287.055 * 293.15);
/// Of the shaft's air at that density, kg.
const MASS: f64 = 120.0 * DENSITY;
/// kg/s
const FLOW: f64 = 0.05;

fn merged(mut building: Value, changes: Value) -> Value {
    merge(&mut building, changes);
    building
}

/// An adiabatic shaft of 2 m by 2 m by 30 m, with the species "x".
fn shaft(changes: Value) -> Value {
    let model = json!({"type": "shaft", "height": 30, "wall": "adiabatic", "cells": 60});
    let zones = json!({"shaft": {"volume": 120, "model": model}});
    merged(
        json!({"format": 1, "air": {"density": "barometric"}, "species": {"x": {}}, "zones": zones}),
        changes,
    )
}

fn blown(from: &str, to: &str, key: &str, height: f64) -> Value {
    json!({"from": from, "to": to, key: height, "element": {"type": "fixed_flow", "mass_flow": FLOW}})
}

fn hole(from: &str, to: &str, height: f64) -> Value {
    json!({"from": from, "to": to, "from_height": height, "element": {"type": "orifice", "area": 0.1}})
}

/// Air enters at the bottom, and leaves at the top through a room.
fn flushed(changes: Value) -> Value {
    let links = json!({
        "in": blown("outdoors", "shaft", "to_height", 0.0),
        "door": hole("shaft", "room", 30.0),
        "out": hole("room", "outdoors", 1.0),
    });
    merged(shaft(json!({"zones": {"room": {"volume": 10, "level": 29}}, "links": links})), changes)
}

fn lasting(building: Value, duration: &str, step: &str) -> Value {
    merged(building, json!({"run": {"duration": duration, "step": step}}))
}

/// Every run must keep its balances.
fn run(building: Value) -> Summary {
    let summary = Simulation::new(&Model::from_json(&building.to_string()).unwrap()).run().unwrap();
    assert_eq!(summary.unconverged_steps, 0);
    for (name, species) in summary.species.iter() {
        assert!(species.balance.residual < 1e-8, "{name}: {:?}", species.balance);
    }
    summary
}

fn last(summary: &Summary, zone: &str) -> f64 {
    summary.zones[zone].species["x"].last
}

fn source(keys: Value) -> Value {
    json!({"sources": {"source": merged(json!({"zone": "shaft", "species": "x", "type": "constant"}), keys)}})
}

/// Air of two temperatures mixes to the mean by mass, so the tracer's share is that of the temperature.
#[test]
fn a_tracer_of_the_lighter_air_follows_the_temperature() {
    let building = shaft(json!({
        "air": {"density": "gauge"},
        "outdoor": {"temperature": 40},
        "species": {"x": {"outdoor": 1e-3, "initial": 0}},
        "links": {"mouth": {"from": "outdoors", "to": "shaft", "element": {"type": "shaft_mouth"}}},
    }));
    for duration in ["2min", "10min"] {
        let summary = run(lasting(building.clone(), duration, "1s"));
        let warmed = (summary.zones["shaft"].temperature.last - 20.0) / 20.0;
        assert!((0.1..0.9).contains(&warmed), "{warmed}");
        assert_relative_eq!(last(&summary, "shaft"), 1e-3 * warmed, max_relative = 0.005);
    }
}

#[test]
fn a_uniform_species_stays_uniform() {
    let building = shaft(json!({
        "air": {"density": "gauge"},
        "outdoor": {"temperature": -10},
        "species": {"x": {"outdoor": 1e-3}},
        "zones": {"low": {"volume": 50, "temperature": 30}, "high": {"volume": 50, "level": 20}},
        "links": {
            "a": hole("low", "outdoors", 1.0), "b": hole("shaft", "low", 2.0),
            "c": hole("shaft", "high", 21.0), "d": hole("high", "outdoors", 2.0),
        },
    }));
    let walled = merged(building.clone(), json!({"zones": {"shaft": {"model": {"wall": "concrete"}}}}));
    let held = merged(building.clone(), json!({"zones": {"shaft": {"pressure": 5}}}));
    for building in [building, walled, held] {
        for summary in [run(building.clone()), run(lasting(building, "20min", "1min"))] {
            assert_eq!(summary.warnings, Vec::<String>::new());
            for (_, zone) in summary.zones.iter() {
                assert_relative_eq!(zone.species["x"].min, 1e-3, max_relative = 1e-5);
                assert_relative_eq!(zone.species["x"].max, 1e-3, max_relative = 1e-5);
            }
        }
    }
}

#[test]
fn plug_flow_takes_up_sources_where_they_are() {
    let full = 1e-6 / FLOW;
    let people = json!({"occupants": {"fitter": {"location": "shaft", "emissions": {"x": {"rate": 1e-6}}}}});
    // Upwind cells hold what leaves them, so an even source gives a mean of (1 + 1/60) / 2.
    for (changes, share) in [
        (source(json!({"rate": 1e-6})), 61.0 / 120.0),
        (people, 61.0 / 120.0),
        (source(json!({"rate": 1e-6, "height": 22.5})), 0.25),
    ] {
        let summary = run(flushed(merged(changes, json!({"age_of_air": true}))));
        assert_eq!(summary.warnings, Vec::<String>::new());
        assert_relative_eq!(last(&summary, "room"), full, max_relative = 1e-6);
        assert_relative_eq!(last(&summary, "shaft"), share * full, max_relative = 1e-6);
        let age = summary.zones["shaft"].age_of_air.unwrap().last;
        assert_relative_eq!(age, 61.0 / 120.0 * MASS / FLOW / 3600.0, max_relative = 1e-4);
    }
}

#[test]
fn losses_act_on_every_cell() {
    let rate = FLOW / MASS;
    for changes in [
        source(json!({"type": "deposition", "rate": rate})),
        source(json!({"type": "deposition", "velocity": rate, "area": 120})),
        json!({"reactions": {"loss": {"from": "x", "rate": rate, "zones": ["shaft"]}}}),
    ] {
        let summary = run(flushed(merged(changes, json!({"species": {"x": {"outdoor": 1e-3}}}))));
        assert_relative_eq!(last(&summary, "room"), 1e-3 * (61.0_f64 / 60.0).powi(-60), max_relative = 1e-4);
    }
}

#[test]
fn initial_and_held_values_fill_the_shaft() {
    let held = run(flushed(json!({"zones": {"shaft": {"held": {"x": 1e-3}}}})));
    assert_relative_eq!(last(&held, "room"), 1e-3, max_relative = 1e-6);
    assert_relative_eq!(held.species["x"].balance.held, 1e-3 * FLOW, max_relative = 1e-6);
    let draining =
        run(lasting(flushed(json!({"zones": {"shaft": {"initial": {"x": 1e-3}}}})), "10min", "10s"));
    assert_relative_eq!(last(&draining, "shaft"), 1e-3 * (1.0 - 600.0 * FLOW / MASS), max_relative = 1e-4);
}

#[test]
fn a_gas_that_is_not_trace_adds_its_mass_at_its_height() {
    let species = json!({"species": {"x": {"trace": false, "molar_mass": 28.9645}}});
    let summary = run(flushed(merged(source(json!({"rate": FLOW, "height": 15})), species)));
    assert_relative_eq!(summary.links["out"].forward.last, 2.0 * FLOW, max_relative = 1e-5);
    assert_relative_eq!(last(&summary, "room"), 0.5, max_relative = 1e-5);
    assert_relative_eq!(last(&summary, "shaft"), 0.25, max_relative = 1e-5);
}

#[test]
fn air_handlers_and_filters_serve_shafts() {
    let summary = run(shaft(json!({
        "species": {"x": {"outdoor": 1e-3}},
        "filters": {"half": {"efficiency": {"x": 0.5}}},
        "air_handlers": {"fan": {"supply": {"shaft": 0.1}, "supply_filter": "half"}},
        "zones": {"room": {"volume": 10, "level": 29}},
        "links": {
            "door": merged(hole("shaft", "room", 30.0), json!({"filter": "half"})),
            "out": hole("room", "outdoors", 1.0),
        },
    })));
    assert_relative_eq!(last(&summary, "shaft"), 5e-4, max_relative = 1e-6);
    assert_relative_eq!(last(&summary, "room"), 2.5e-4, max_relative = 1e-6);
}

/// A balanced pair of fans samples the top, so nothing but mixing can bring the smoke there.
#[test]
fn smoke_climbs_by_mixing_alone() {
    let top = |power: f64| {
        let changes = json!({
            "zones": {
                "shaft": {"model": {"heat_sources": [{"height": 3, "power": power}]}},
                "room": {"volume": 10, "level": 27},
            },
            "links": {
                "to": blown("shaft", "room", "from_height", 28.0),
                "back": blown("room", "shaft", "to_height", 28.0),
                "leak": hole("shaft", "outdoors", 0.0),
                "window": hole("room", "outdoors", 1.0),
            },
        });
        let building = shaft(merged(changes, source(json!({"rate": 1e-6, "height": 3}))));
        let summary = run(lasting(building, "20min", "10s"));
        last(&summary, "room") / (1200.0 * 1e-6 / MASS)
    };
    assert!(top(0.0) < 1e-9, "{}", top(0.0));
    assert!(top(2000.0) > 0.1, "{}", top(2000.0));
}

#[test]
fn a_height_must_lie_in_a_shaft() {
    for (keys, expected) in [
        (json!({"rate": 1, "height": 31}), "give a height up to 30 m"),
        (json!({"rate": 1, "height": 1, "zone": "room"}), "\"room\" is well mixed"),
    ] {
        let error = Model::from_json(&flushed(source(keys)).to_string()).err().unwrap().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
