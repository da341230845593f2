//! Species, sources, reactions and filters, against closed forms.

use crate::common::merge;
use approx::assert_relative_eq;
use netsim::{Model, Simulation, Summary};
use serde_json::{Value, json};

/// Of the 100 m³ room at 20 °C and 101325 Pa, kg.
const MASS: f64 = 100.0 * DENSITY;
const DENSITY: f64 = 101_325.0 / (287.055 * 293.15);
/// Through the room, kg/s.
const FLOW: f64 = 0.05;

fn blown(from: &str, to: &str) -> Value {
    json!({"from": from, "to": to, "element": {"type": "fixed_flow", "mass_flow": FLOW}})
}

fn hole(from: &str, to: &str) -> Value {
    json!({"from": from, "to": to, "element": {"type": "orifice", "area": 1}})
}

/// A ventilated room with the species "x", and `changes`.
fn room(changes: Value) -> Value {
    let mut building = json!({
        "format": 1,
        "air": {"density": "barometric"},
        "species": {"x": {}},
        "zones": {"room": {"volume": 100}},
        "links": {"in": blown("outdoors", "room"), "out": hole("room", "outdoors")},
    });
    merge(&mut building, changes);
    building
}

/// The room with one source of "x".
fn with_source(mut source: Value, changes: Value) -> Value {
    merge(&mut source, json!({"zone": "room", "species": "x"}));
    let mut building = room(json!({"sources": {"source": source}}));
    merge(&mut building, changes);
    building
}

fn lasting(duration: &str, step: &str) -> Value {
    json!({"run": {"duration": duration, "step": step}})
}

fn unventilated(mut building: Value) -> Value {
    building["links"]["in"]["opening"] = json!(0);
    building
}

/// Every run must keep its balances, and stay positive.
fn run(building: Value) -> Summary {
    let summary = Simulation::new(&Model::from_json(&building.to_string()).unwrap()).run().unwrap();
    assert_eq!(summary.unconverged_steps, 0);
    for (name, species) in summary.species.iter() {
        assert!(species.balance.residual < 1e-9, "{name}: {:?}", species.balance);
        assert!(summary.zones.iter().all(|(_, zone)| zone.species[name].min >= 0.0));
    }
    summary
}

fn last(summary: &Summary, species: &str) -> f64 {
    summary.zones["room"].species[species].last
}

#[track_caller]
fn assert_close(computed: f64, expected: f64) {
    assert_relative_eq!(computed, expected, max_relative = 1e-7, epsilon = 1e-30);
}

fn warns(summary: &Summary, words: &str) -> bool {
    summary.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn a_steady_source_is_diluted_by_ventilation_and_removal() {
    let source = json!({"type": "constant", "rate": 3.6, "rate_unit": "g/h", "removal": 0.01, "count": 3, "factor": 0.5});
    let summary = run(with_source(source, json!({"species": {"x": {"outdoor": 1e-5}}})));
    let expected = (1.5e-6 + FLOW * 1e-5) / (FLOW + 0.015);
    assert_close(last(&summary, "x"), expected);
    let balance = &summary.species["x"].balance;
    assert_eq!(balance.unit, "kg/s");
    assert_close(balance.generated, 1.5e-6);
    assert_close(balance.from_outdoors, FLOW * 1e-5);
    assert_close(balance.to_outdoors, FLOW * expected);
    assert_close(balance.deposited, 0.015 * expected);
}

#[test]
fn a_room_builds_up_as_implicit_euler_has_it() {
    let summary = run(with_source(json!({"type": "constant", "rate": 1e-6}), lasting("1h", "5min")));
    let expected = 1e-6 / FLOW * (1.0 - (-3600.0 * FLOW / MASS).exp());
    assert_close(last(&summary, "x"), expected);
    assert_eq!(summary.species["x"].balance.unit, "kg");
    assert_close(summary.species["x"].balance.stored, MASS * expected);
}

#[test]
fn bursts_and_decaying_sources_release_the_same_at_any_step() {
    let pulses = json!({"day": {"00:00": 0, "08:10": 1, "08:15": 0, "08:30": 2, "11:20": 0}});
    let decayed = |seconds: f64| 1e-6 / 1e-3 * (1.0 - (-1e-3 * seconds).exp());
    for (source, total) in [
        (json!({"type": "burst", "mass": 0.01}), 0.01),
        (json!({"type": "burst", "mass": 0.01, "factor": "pulses"}), 0.03),
        (json!({"type": "decaying", "rate": 1e-6, "decay": 1e-3}), decayed(86_400.0)),
        (
            json!({"type": "decaying", "rate": 1e-6, "decay": 1e-3, "factor": "pulses"}),
            decayed(300.0) + 2.0 * decayed(10_200.0),
        ),
    ] {
        for step in ["1min", "7min", "1h", "24h"] {
            let run_day = json!({"from": "01-03", "to": "01-03", "step": step});
            let changes = json!({"schedules": {"pulses": pulses}, "run": run_day});
            assert_close(run(with_source(source.clone(), changes)).species["x"].balance.generated, total);
        }
    }
}

#[test]
fn a_steady_solution_warns_of_a_burst() {
    assert!(warns(
        &run(with_source(json!({"type": "burst", "mass": 1}), json!({}))),
        "\"source\" is a burst"
    ));
}

#[test]
fn a_cut_off_source_stays_below_its_limit() {
    let source = json!({"type": "cut_off", "rate": 1e-6, "limit": 12});
    let summary = run(with_source(source.clone(), json!({"species": {"x": {"unit": "mg/m3"}}})));
    assert_close(last(&summary, "x"), 1e-6 / (FLOW + 1e-6 / (12e-6 / DENSITY)));
    let mut building = unventilated(with_source(source, lasting("2400h", "100h")));
    building["species"]["x"]["unit"] = json!("mg/m3");
    assert_close(run(building).zones["room"].concentrations["x"].max, 12.0);
}

#[test]
fn deposition_goes_by_rate_or_by_velocity() {
    for sink in [
        json!({"type": "deposition", "rate": 2e-4}),
        json!({"type": "deposition", "velocity": 1e-4, "area": 200}),
    ] {
        let summary = run(with_source(sink, json!({"species": {"x": {"outdoor": 1e-6}}})));
        assert_close(last(&summary, "x"), 1e-6 * FLOW / (FLOW + 2e-4 * MASS));
    }
}

#[test]
fn a_sorbing_surface_relaxes_to_its_partition() {
    let (film, capacity) = (1e-3 * 1.2 * 50.0, 20.0 * 30.0);
    let surface = json!({
        "type": "sorption", "film_coefficient": 1e-3, "film_density": 1.2, "area": 25, "partition": 20, "mass": 15,
        "initial": 2e-4, "count": 2
    });
    for (duration, step, seconds) in [("1h", "6min", 360.0), ("1000h", "100h", 360_000.0)] {
        let mut building = unventilated(with_source(surface.clone(), lasting(duration, step)));
        let (rate, balanced): (f64, _) = (film / MASS + film / capacity, 2e-4 * 30.0 / (MASS + capacity));
        let exact = balanced * (1.0 - (-10.0 * rate * seconds).exp());
        assert_relative_eq!(last(&run(building.clone()), "x"), exact, max_relative = 1e-3);
        building["run"]["stepping"] = json!("fixed");
        let (summary, expected) = (run(building), balanced * (1.0 - (1.0 + rate * seconds).powi(-10)));
        assert_close(last(&summary, "x"), expected);
        assert_close(summary.species["x"].balance.sorbed, -MASS * expected);
    }
}

#[test]
fn a_chain_of_reactions_is_solved_in_its_own_order() {
    let summary = run(room(json!({
        "species": {"z": {}, "y": {"decay": 1e-4}, "x": {"outdoor": 1e-6}},
        "reactions": {
            "second": {"from": "y", "to": "z", "rate": 2e-3, "consumes": false, "zones": ["room"]},
            "first": {"from": "x", "to": "y", "rate": 1e-3, "yield": 0.5},
        },
    })));
    let x = 1e-6 * FLOW / (FLOW + 1e-3 * MASS);
    let y = 0.5e-3 * MASS * x / (FLOW + 1e-4 * MASS);
    assert_close(last(&summary, "x"), x);
    assert_close(last(&summary, "y"), y);
    assert_close(last(&summary, "z"), 2e-3 * MASS * y / FLOW);
    assert_close(summary.species["y"].balance.produced, 0.5 * summary.species["x"].balance.decayed);
}

fn reversible(back: f64, mass_yield: f64) -> Value {
    room(json!({
        "species": {"x": {"outdoor": 1e-6}, "y": {}},
        "reactions": {
            "there": {"from": "x", "to": "y", "rate": 0.02, "yield": mass_yield},
            "back": {"from": "y", "to": "x", "rate": back},
        },
    }))
}

#[test]
fn a_reversible_reaction_settles() {
    for back in [0.01, 0.02] {
        let summary = run(reversible(back, 1.0));
        assert_close(last(&summary, "y"), 1e-6 * 0.02 / (0.02 + back + FLOW / MASS));
        assert_close(last(&summary, "x") + last(&summary, "y"), 1e-6);
    }
}

#[test]
fn a_cycle_that_runs_away_is_finite_and_warned_of() {
    let summary =
        Simulation::new(&Model::from_json(&reversible(0.02, 3.0).to_string()).unwrap()).run().unwrap();
    assert_eq!(summary.unconverged_steps, 1);
    for (name, species) in summary.species.iter() {
        assert!(species.balance.residual < 1e-9 && summary.zones["room"].species[name].min >= 0.0);
    }
    assert!(last(&summary, "y").is_finite() && warns(&summary, "did not settle"));
}

#[test]
fn filters_act_on_their_species_either_way() {
    let summary = run(room(json!({
        "species": {"x": {"outdoor": 1e-6}, "y": {"outdoor": 1e-6}},
        "filters": {"fine": {"efficiency": {"x": 0.8}}},
        "links": {"in": {"filter": "fine"}, "out": {"from": "outdoors", "to": "room", "filter": "fine"}},
    })));
    assert_close(last(&summary, "x"), 0.2e-6);
    assert_close(last(&summary, "y"), 1e-6);
    assert_close(summary.species["x"].balance.filtered, 0.96e-6 * FLOW);
}

#[test]
fn an_air_handler_filters_outdoor_and_recirculated_air() {
    let filter = |share: f64| json!({"efficiency": {"x": share}});
    let changes = json!({
        "species": {"x": {"outdoor": 1e-5}},
        "filters": {"a": filter(0.3), "b": filter(0.5), "c": filter(0.2)},
        "air_handlers": {"unit": {
            "supply": {"room": 0.1}, "return": {"room": 0.1}, "outdoor_fraction": 0.25,
            "outdoor_filter": "a", "recirculation_filter": "b", "supply_filter": "c"
        }},
    });
    let summary = run(unventilated(with_source(json!({"type": "constant", "rate": 1e-6}), changes)));
    let supply = 0.1 * 1.2041;
    assert_close(
        last(&summary, "x"),
        (1e-6 + 0.25 * supply * 0.7 * 0.8 * 1e-5) / (supply * (1.0 - 0.75 * 0.5 * 0.8)),
    );
}

#[test]
fn species_and_age_pass_through_a_duct_to_the_next_room() {
    let duct = json!({"type": "duct", "length": 5, "diameter": 0.3, "roughness": 1e-4});
    let changes = json!({
        "age_of_air": true,
        "species": {"x": {"decay": 1e-3}},
        "zones": {"next": {"volume": 50}},
        "junctions": {"bend": {"volume": 2}},
        "links": {
            "out": {"from": "next"},
            "first": {"from": "room", "to": "bend", "element": duct},
            "second": {"from": "bend", "to": "next", "element": duct},
        },
    });
    let summary = run(with_source(json!({"type": "constant", "rate": 1e-6}), changes));
    let kept: f64 = [100.0, 2.0, 50.0].map(|volume| FLOW / (FLOW + 1e-3 * DENSITY * volume)).iter().product();
    assert_close(summary.zones["next"].species["x"].last, 1e-6 / FLOW * kept);
    for (zone, upstream) in [("room", 100.0), ("next", 152.0)] {
        assert_close(summary.zones[zone].age_of_air.unwrap().last, upstream * DENSITY / FLOW / 3600.0);
    }
}

#[test]
fn a_held_zone_feeds_the_next() {
    let summary = run(room(json!({
        "species": {"x": {"outdoor": 1e-6}},
        "zones": {"lobby": {"volume": 10, "held": {"x": 5e-6}}},
        "links": {"in": {"to": "lobby"}, "door": hole("lobby", "room")},
    })));
    assert_close(last(&summary, "x"), 5e-6);
    assert_close(summary.species["x"].balance.held, 4e-6 * FLOW);
}

#[test]
fn air_that_ends_in_a_zone_of_held_pressure_takes_its_species_along() {
    let changes =
        json!({"species": {"x": {"outdoor": 1e-6, "initial": 0}}, "zones": {"room": {"pressure": 0}}});
    assert_close(last(&run(room(changes)), "x"), 1e-6);
}

#[test]
fn a_stagnant_zone_keeps_its_initial_value_and_a_source_in_it_is_warned_of() {
    let mut building = room(json!({
        "species": {"x": {"outdoor": 1e-6}},
        "zones": {"cupboard": {"volume": 2, "initial": {"x": 3e-6}}},
        "links": {"gap": hole("room", "cupboard")},
    }));
    for has_source in [false, true] {
        let summary = run(building.clone());
        assert_close(summary.zones["cupboard"].species["x"].last, 3e-6);
        assert_close(last(&summary, "x"), 1e-6);
        assert_eq!(warns(&summary, "no steady state in zone \"cupboard\""), has_source);
        building["sources"] =
            json!({"paint": {"type": "constant", "zone": "cupboard", "species": "x", "rate": 1e-9}});
    }
}

#[test]
fn concentrations_are_given_and_read_in_their_units() {
    let summary = run(room(json!({
        "outdoor": {"temperature": -10},
        "species": {"CO2": {"unit": "ppm", "outdoor": 400}, "x": {"unit": "µg/m³", "outdoor": 10}},
        "sources": {"breath": {"type": "constant", "zone": "room", "species": "CO2", "rate": 0.005, "rate_unit": "L/s"}},
    })));
    let zone = &summary.zones["room"];
    let ppm = 400.0 + 1e6 * 5e-6 / (FLOW / 1.2041);
    assert_close(zone.concentrations["CO2"].last, ppm);
    assert_relative_eq!(zone.species["CO2"].last, ppm * 1e-6 * 44.01 / 28.965, max_relative = 1e-4);
    // The air expands as it warms.
    assert_close(zone.concentrations["x"].last, 10.0 * 263.15 / 293.15);
}

#[test]
fn hours_above_a_threshold_follow_the_decay() {
    let mut building = room(lasting("3h", "10s"));
    building["species"] =
        json!({"CO2": {"unit": "ppm", "outdoor": 400, "initial": 2000, "thresholds": [1000, 2500]}});
    let summary = run(building);
    let hours = &summary.zones["room"].concentrations["CO2"].hours_above;
    assert_relative_eq!(
        hours["1000"],
        MASS / FLOW * (1600.0_f64 / 600.0).ln() / 3600.0,
        epsilon = 10.0 / 3600.0
    );
    assert_eq!(hours["2500"], 0.0);
}

#[test]
fn species_solved_together_are_as_each_is_alone() {
    for count in [2, 3, 5, 8, 10, 20] {
        let mut building = room(lasting("1h", "5min"));
        (1..count).for_each(|index| {
            building["species"][format!("x{index}")] = json!({"initial": 1e-6 * f64::from(index)})
        });
        let summary = run(building);
        for index in 1..count {
            let expected = 1e-6 * f64::from(index) * (-3600.0 * FLOW / MASS).exp();
            assert_close(last(&summary, &format!("x{index}")), expected);
        }
    }
}

#[test]
fn outdoor_humidity_comes_in_and_its_absence_is_warned_of() {
    let mut building = room(json!({"species": {"x": {"water_vapour": true}}}));
    assert!(warns(&run(building.clone()), "outdoor humidity is unknown"));
    building["outdoor"] = json!({"temperature": 10, "relative_humidity": 80});
    let summary = run(building);
    assert!(!warns(&summary, "humidity"));
    // Saturation is at 1228.2 Pa and 2339.3 Pa (ASHRAE Fundamentals, chapter 1, table 3).
    let humidity = summary.zones["room"].relative_humidity.unwrap().last;
    assert_relative_eq!(humidity, 80.0 * 1228.2 / 2339.3, max_relative = 2e-3);
}

#[test]
fn each_mistake_is_reported_once_with_its_object() {
    let source = |changes: Value| {
        let mut source = json!({"type": "constant", "zone": "room", "species": "x", "rate": 1});
        merge(&mut source, changes);
        json!({"species": {"radon": {}, "age": {"age_of_air": true}}, "sources": {"s": source}})
    };
    let filter =
        |efficiency: Value| json!({"species": {"dust": {}}, "filters": {"f": {"efficiency": efficiency}}});
    for (changes, object, words) in [
        (json!({"zones": {"room": {"volume": -1}}}), "zone \"room\"", "\"volume\" is -1"),
        (json!({"zones": {"room": {"initial": {"y": 0}}}}), "zone \"room\"", "no species named \"y\""),
        (json!({"zones": {"room": {"held": {"x": -1}}}}), "zone \"room\"", "must be from 0"),
        (
            json!({"species": {"x": {"unit": "ppm", "outdoor": 400}}}),
            "species \"x\"",
            "needs a \"molar_mass\"",
        ),
        (json!({"species": {"x": {"unit": "ppmm"}}}), "species \"x\"", "\"ppm\""),
        (json!({"species": {"x": {"trace": false}}}), "species \"x\"", "needs a \"molar_mass\""),
        (json!({"species": {"x": {"outdoor": 400}}}), "species \"x\"", "check the \"unit\""),
        (json!({"species": {"x": {"age_of_air": true, "decay": 1}}}), "species \"x\"", "has no \"decay\""),
        (source(json!({"species": "radno"})), "source \"s\"", "did you mean \"radon\"?"),
        (source(json!({"species": "age"})), "source \"s\"", "has no mass"),
        (source(json!({"zone": "rom"})), "source \"s\"", "did you mean \"room\"?"),
        (source(json!({"zone": "outdoors"})), "source \"s\"", "name a zone"),
        (source(json!({"rate_unit": "L/s"})), "source \"s\"", "\"molar_mass\" of species \"x\""),
        (source(json!({"rate_unit": "oz/h"})), "source \"s\"", "like \"mg/h\""),
        (source(json!({"type": "deposition", "area": 1})), "source \"s\"", "give either"),
        (filter(json!({"dust": 85})), "filter \"f\"", "write 0.85"),
        (filter(json!({"dusty": 0.5})), "filter \"f\"", "did you mean \"dust\"?"),
        (json!({"links": {"in": {"filter": "hepa"}}}), "link \"in\"", "no filter named \"hepa\""),
        (json!({"reactions": {"r": {"from": "x", "to": "x", "rate": 1}}}), "reaction \"r\"", "are the same"),
        (
            json!({"reactions": {"r": {"from": "x", "rate": 1, "zones": ["rom"]}}}),
            "reaction \"r\"",
            "\"room\"?",
        ),
    ] {
        let error = Model::from_json(&room(changes).to_string()).unwrap_err();
        let [mistake] = error.diagnostics() else { panic!("{error}") };
        assert_eq!(mistake.object.as_deref(), Some(object), "{error}");
        assert!(mistake.message.contains(words), "{error}");
    }
}
