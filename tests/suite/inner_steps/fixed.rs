//! Fixed steps, and what they warn of.

use approx::assert_relative_eq;
use netsim::Stepping;

use super::*;
use crate::scratch::Scratch;

#[test]
fn an_event_inside_a_step_is_warned_of_once() {
    let (model, weather) =
        (load(kitchen("18:15", "18:45"), json!({"run": {"stepping": "fixed"}})), greensboro());
    let days = Simulation::new(&model).weather(&weather).to(1, 2);
    let summary = run(days.clone());
    assert_eq!((summary.inner_steps, summary.species["PM"].balance.generated), (0, 0.0));
    assert_eq!(summary.warnings.len(), 1);
    assert_eq!(warnings(&summary, &["schedule \"cooking\"", "18:15", "--stepping auto"]), 1);
    for simulation in [days.clone().step(15 * MINUTE), days.stepping(Stepping::Auto)] {
        let summary = run(simulation);
        assert_relative_eq!(summary.species["PM"].balance.generated, 9e-5, max_relative = 1e-9);
        assert_eq!(summary.warnings, [""; 0]);
    }
}

#[test]
fn feedback_that_swings_is_warned_of_once() {
    let model = load(bedroom(band(800.0, 1000.0)), json!({}));
    let fixed = Simulation::new(&model).stepping(Stepping::Fixed);
    let summary = run(fixed.clone());
    assert_eq!((summary.warnings.len(), warnings(&summary, &["control \"fan\"", "swings"])), (1, 1));
    assert_eq!(run(fixed.step(MINUTE)).warnings, [""; 0]);
}

#[test]
fn a_contam_project_has_fixed_steps_unless_a_flag_says_otherwise() {
    let scratch = Scratch::new();
    scratch.write("w.prj", include_str!("../contam/workshop.prj"));
    scratch.ok("convert w.prj --out w.json");
    assert_eq!(serde_json::from_str::<Value>(&scratch.read("w.json")).unwrap()["run"]["stepping"], "fixed");
    let days = "solve w.prj --weather greensboro.csv --to 01-02 --step 1d --no-report";
    assert_eq!(scratch.json(days)["inner_steps"], 0);
    assert!(scratch.json(&format!("{days} --stepping auto"))["inner_steps"].as_u64().unwrap() >= 46);
    assert!(scratch.refused(&format!("{days} --accuracy 0.001")).contains("fixed steps have no accuracy"));
    assert!(scratch.refused("solve house.json --accuracy 1").contains("0.01 for 1 %"));
}
