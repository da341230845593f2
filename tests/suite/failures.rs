//! No failure is silent: each reaches the step's verdict, a warning that names its object, and the exit status.

use approx::assert_relative_eq;
use serde_json::{Value, json};

use crate::common::merge;
use crate::scratch::Scratch;

/// The exit status, the summary and the warnings.
fn solve(building: &Value, flags: &str) -> (i32, Value, String) {
    let scratch = Scratch::new();
    scratch.write("m.json", &building.to_string());
    let run = scratch.run(&format!("solve m.json --json --no-report {flags}"));
    let summary: Value = serde_json::from_str(&run.out).expect(&run.err);
    let marked =
        scratch.column("m.results/zones.csv", "converged").iter().filter(|mark| *mark == "0").count();
    assert_eq!(summary["unconverged_steps"], marked);
    assert_eq!(run.status, i32::from(marked > 0), "{}", run.err);
    (run.status, summary, run.err)
}

fn assert_fails(building: &Value, flags: &str, words: &[&str]) -> Value {
    let (status, summary, warnings) = solve(building, flags);
    assert!(status == 1 && words.iter().all(|word| warnings.contains(word)), "{flags}: {status} {warnings}");
    summary
}

const DAY: &str = "--weather greensboro.csv --to 01-01";

/// A fan raises the room's pressure to 115 Pa.
fn pressurised(more: Value) -> Value {
    let mut building = json!({"format": 1, "zones": {"r": {"volume": 50}}, "links": {
        "leak": {"from": "r", "to": "outdoors", "element": {"type": "orifice", "area": 0.01}},
        "fan": {"from": "outdoors", "to": "r", "element": {"type": "fixed_flow", "mass_flow": 0.1}}
    }});
    merge(&mut building, more);
    building
}

#[test]
fn a_control_that_never_settles_fails_the_solution_or_the_first_step() {
    let switch = json!({"type": "switch", "input": "pressure('r')", "below": 5});
    let building = pressurised(json!({"controls": {"s": switch}, "links": {"fan": {"opening": "s"}}}));
    assert_fails(&building, "", &["the steady solution did not converge", "control \"s\""]);
    assert_fails(&building, DAY, &["step 1 ", "sets out from a steady state", "control \"s\""]);
}

#[test]
fn a_hold_whose_input_jumps_over_its_set_point_fails_the_step() {
    let hold = json!({"type": "hold", "input": "if(pressure('r') > 30, 100, 0)", "at": 50});
    let building = pressurised(json!({"controls": {"h": hold}, "links": {"fan": {"opening": "h"}}}));
    assert_fails(&building, "", &["control \"h\"", "set point"]);
    assert_eq!(assert_fails(&building, DAY, &["control \"h\""])["unconverged_steps"], 24);
}

#[test]
fn air_that_did_not_converge_at_the_start_fails_the_first_step() {
    // The start is cold, and so needs more corrections than a step in the same weather.
    let mut building: Value = serde_json::from_str(include_str!("../../networks/flow-test-1.json")).unwrap();
    merge(
        &mut building,
        json!({"solver": {"max_iterations": 3}, "run": {"from": "01-01", "to": "01-01", "step": "4h"}}),
    );
    let summary =
        assert_fails(&building, "", &["step 1 ", "sets out from a steady state that did not converge"]);
    assert_eq!(summary["unconverged_steps"], 1);
}

#[test]
fn reactions_that_run_away_fail_their_steps_even_where_species_follow_behind() {
    let reaction = |from, to| json!({"from": from, "to": to, "rate": 1, "yield": 3});
    let building = pressurised(json!({
        "species": {"a": {"outdoor": 1e-6}, "b": {}},
        "reactions": {"there": reaction("a", "b"), "back": reaction("b", "a")}
    }));
    assert_fails(&building, "", &["species \"", "cycle of reactions"]);
    assert_eq!(assert_fails(&building, DAY, &["cycle of reactions"])["unconverged_steps"], 24);
}

fn burning_shaft(wall: &str) -> Value {
    let fire = json!([{"height": 2, "power": 3e5}]);
    json!({
        "format": 1,
        "outdoor": {"temperature": 0},
        "controls": {
            "seen": {"type": "formula", "formula": "temperature('lift')"},
            "vent": {"type": "switch", "input": "temperature('lift')", "above": 57, "deadband": 100}
        },
        "zones": {"lift": {"volume": 180, "model": {"type": "shaft", "height": 30, "span": 2, "wall": wall, "heat_sources": fire}}},
        "links": {
            "in": {"from": "outdoors", "to": "lift", "to_height": 1, "element": {"type": "orifice", "area": 0.05}},
            "vent": {"from": "lift", "to": "outdoors", "from_height": 30, "opening": "vent", "element": {"type": "orifice", "area": 1}}
        }
    })
}

#[test]
fn a_detector_in_a_burning_shaft_opens_its_vent() {
    let scratch = Scratch::new();
    scratch.write("m.json", &burning_shaft("concrete").to_string());
    scratch.ok("solve m.json --duration 2min --step 1s --no-report");
    let column = |file: &str, heading| -> Vec<f64> {
        scratch
            .column(&format!("m.results/{file}.csv"), heading)
            .iter()
            .map(|cell| cell.parse().unwrap())
            .collect()
    };
    let (mean, vent) = (column("zones", "lift: temperature (C)"), column("controls", "vent: output"));
    let [hot, open] =
        [(&mean, 57.0), (&vent, 0.5)].map(|(values, limit)| values.iter().position(|&each| each > limit));
    assert!(hot.unwrap().abs_diff(open.unwrap()) <= 1, "{hot:?} {open:?}");
    assert_relative_eq!(column("controls", "seen: output")[119], mean[119], max_relative = 5e-3);
}

#[test]
fn a_shaft_whose_heat_has_no_way_out_fails() {
    let mut building = burning_shaft("adiabatic");
    building["links"]["vent"]["opening"] = json!(0);
    building["zones"]["lift"]["model"]["cells"] = json!(4);
    assert_fails(&building, "--duration 1h --step 1h", &["zone \"lift\"", "3000 K"]);
}

#[test]
fn a_room_that_its_shut_window_seals_is_named_with_the_steps() {
    let window = json!({"type": "window", "width": 1, "height": 1});
    let mut building = json!({
        "format": 1,
        "schedules": {"airing": {"day": {"00:00": 0, "08:00": 1, "09:00": 0}}},
        "controls": {"mild": {"type": "formula", "formula": "airing"}},
        "zones": {"r": {"volume": 40}},
        "links": {"w": {"from": "outdoors", "to": "r", "to_height": 1, "element": window}}
    });
    for signal in ["airing", "mild"] {
        building["links"]["w"]["opening"] = json!(signal);
        let (status, _, warnings) = solve(&building, DAY);
        assert!(
            status == 0 && warnings.contains("zone \"r\" is sealed in 23 of 24 steps, while link \"w\""),
            "{warnings}"
        );
    }
    assert!(
        solve(&building, "").2.contains("is sealed,")
            && !solve(&building, "--at \"Mon 08:30\"").2.contains("sealed")
    );
    building["links"]["crack"] =
        json!({"from": "outdoors", "to": "r", "element": {"type": "orifice", "area": 1e-3}});
    assert!(!solve(&building, DAY).2.contains("sealed"));
}

#[test]
fn a_sensor_of_a_species_that_is_not_solved_is_warned_of() {
    let seen = json!({"type": "formula", "formula": "concentration('CO2', 'r')"});
    let building = pressurised(json!({"species": {"CO2": {"unit": "ppm"}}, "controls": {"seen": seen}}));
    assert!(solve(&building, "--airflow-only").2.contains("see it as it starts"));
}

#[test]
fn a_ceiling_rests_while_it_is_kept_and_says_so_if_its_output_works_against_it() {
    // The fan can only raise the pressure that the hold is to keep down.
    let building = |ceiling: f64| {
        let hold = json!({"type": "hold", "input": "pressure('r')", "at_most": ceiling});
        pressurised(json!({"controls": {"h": hold}, "links": {"fan": {"opening": "h"}}}))
    };
    for (ceiling, is_missed) in [(50.0, false), (-5.0, true)] {
        let (_, summary, warnings) = solve(&building(ceiling), "");
        assert_eq!(summary["controls"]["h"]["last"], 0.0);
        assert_eq!(warnings.contains("the right way"), is_missed, "{warnings}");
    }
}

#[test]
fn a_threshold_in_a_unit_of_another_kind_is_warned_of() {
    for (input, threshold, warns) in [
        ("temperature('r')", "30 Pa", true),
        ("mass_flow('fan')", "500 L/s", true),
        ("temperature('r')", "77 °F", false),
        ("volume_flow('fan')", "500 L/s", false),
        ("pressure('r') / temperature('r')", "30 Pa", false),
    ] {
        let switch = json!({"type": "switch", "input": input, "above": threshold});
        let warnings = solve(&pressurised(json!({"controls": {"s": switch}})), "").2;
        assert_eq!(warnings.contains("not of the kind of its input"), warns, "{input}: {warnings}");
    }
}
