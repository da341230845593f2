//! The schemes of species and heat, and the one setting that they follow.

use approx::assert_relative_eq;

use super::*;

/// kg/s through the first room, and each way through its door.
const FLOW: f64 = 0.02;
const EXCHANGE: f64 = 0.5;
const VOLUME: f64 = 40.0;

/// Two like rooms that share their air far faster than it is renewed, which is the hard case for an exponential fit.
fn pair(more: Value) -> Model {
    let blown = |from, to, flow| json!({"from": from, "to": to, "element": {"type": "fixed_flow", "mass_flow": flow}});
    let hole = |from, to| json!({"from": from, "to": to, "element": {"type": "orifice", "area": 1}});
    let building = json!({
        "format": 1,
        "air": {"density": "barometric", "storage": false},
        "zones": {"a": {"volume": VOLUME}, "b": {"volume": VOLUME}},
        "links": {"in": blown("outdoors", "a", FLOW), "out": hole("a", "outdoors"), "there": blown("a", "b", EXCHANGE), "back": hole("b", "a")}
    });
    load(building, more)
}

/// What is left in the second room after these seconds, of 1 in both.
fn left(seconds: f64) -> f64 {
    let [renewal, exchange] = [FLOW, EXCHANGE].map(|flow| flow / (DENSITY * VOLUME));
    let (half, product) = (exchange + 0.5 * renewal, exchange * renewal);
    let [slow, fast] = [-1.0, 1.0].map(|sign| half + sign * (half * half - product).sqrt());
    (fast * (-slow * seconds).exp() - slow * (-fast * seconds).exp()) / (fast - slow)
}

#[test]
fn species_and_heat_are_within_the_accuracy_that_is_asked_for() {
    let gas = pair(json!({"species": {"gas": {"initial": 1e-3}}}));
    // A fraction of a kelvin leaves the air's mass as it is, and is judged as 10 K would be.
    let warm = json!({"temperature": 20.1, "heat": {}});
    let heat = pair(json!({"zones": {"a": warm, "b": warm}}));
    let mut steps = 0;
    for accuracy in [1e-2, 1e-3, 1e-4] {
        let hours = |model| run(Simulation::new(model).duration(2 * HOUR).step(HOUR).accuracy(accuracy));
        let summary = hours(&gas);
        assert_relative_eq!(
            summary.zones["b"].species["gas"].last,
            1e-3 * left(7200.0),
            max_relative = accuracy
        );
        assert!(summary.inner_steps > steps && summary.species["gas"].balance.residual < 1e-12);
        steps = summary.inner_steps;
        let summary = hours(&heat);
        assert_relative_eq!(
            summary.zones["b"].temperature.last,
            20.0 + 0.1 * left(7200.0),
            epsilon = 10.0 * accuracy
        );
    }
}

#[test]
fn a_fast_reversible_reaction_is_flushed_at_the_rate_of_its_air() {
    let reaction = |from, to| json!({"from": from, "to": to, "rate": 0.05});
    let species = json!({"gas": {"initial": 1e-3}, "bound": {"initial": 1e-3}});
    let model = pair(
        json!({"species": species, "reactions": {"on": reaction("gas", "bound"), "off": reaction("bound", "gas")}}),
    );
    let summary = run(Simulation::new(&model).duration(2 * HOUR).step(HOUR));
    assert_relative_eq!(summary.zones["b"].species["gas"].last, 1e-3 * left(7200.0), max_relative = 0.02);
    assert!(summary.inner_steps < 100, "{}", summary.inner_steps);
}

#[test]
fn a_heater_warms_a_room_at_its_limit_until_the_set_point() {
    const CAPACITY: f64 = 2e6;
    let set = json!({"day": {"00:00": 20, "12:20": 23}});
    let heated = |heating: Value| {
        let heat = json!({"capacity": CAPACITY, "heating": heating});
        let links = json!({"in": {"opening": 0}, "there": {"opening": 0}});
        let model = pair(json!({"schedules": {"set": set}, "zones": {"a": {"heat": heat}}, "links": links}));
        run(Simulation::new(&model).duration(2 * HOUR).step(HOUR)).zones["a"].clone()
    };
    let joules = 3.0 * (CAPACITY + 1006.0 * DENSITY * VOLUME);
    let limited = heated(json!({"set_point": "set", "limit": 3000}));
    assert_relative_eq!(
        limited.temperature.mean,
        23.0 - 3.0 * (1200.0 + 0.5 * joules / 3000.0) / 7200.0,
        epsilon = 0.02
    );
    assert_eq!(limited.heating.unwrap().max, 3000.0);
    // Without a limit it takes no time, and its peak is the mean over the reported step.
    let ideal = heated(json!({"set_point": "set"}));
    assert_relative_eq!(ideal.temperature.mean, 22.5, epsilon = 1e-6);
    assert_relative_eq!(ideal.heating.unwrap().max, joules / 3600.0, max_relative = 1e-3);
}

#[test]
fn smoke_climbs_a_shaft_as_fast_in_one_step_as_in_hundreds() {
    let model = Model::load("networks/smoke.json").unwrap();
    let minutes = Simulation::new(&model).duration(10 * MINUTE);
    let [one, many] = [10 * MINUTE, MINUTE / 60].map(|step| run(minutes.clone().step(step)));
    for ((name, one), (_, many)) in one.zones.iter().zip(many.zones.iter()) {
        assert_relative_eq!(one.temperature.max, many.temperature.max, max_relative = 0.01);
        for (one, many) in one.arrivals.iter().zip(&many.arrivals) {
            let [one, many] = [one, many].map(|arrival| arrival.temperature.unwrap_or(600.0));
            assert!((one - many).abs() < 2.0 + 0.1 * many, "{name}: {one} {many}");
        }
    }
}

#[test]
fn a_species_that_grows_from_nothing_needs_few_steps() {
    let ramp = json!({"type": "formula", "formula": "1e-7 * max(0, elapsed - 60)"});
    let source = json!({"type": "constant", "zone": "a", "species": "gas", "rate": 1, "factor": "ramp"});
    for more in [json!({"sources": {"fire": source}}), json!({"zones": {"a": {"held": {"gas": "ramp"}}}})] {
        let mut building = json!({"species": {"gas": {}}, "controls": {"ramp": ramp}});
        merge(&mut building, more);
        let summary = run(Simulation::new(&pair(building)).duration(5 * MINUTE).step(MINUTE / 12));
        assert!(
            summary.inner_steps < 400 && summary.warnings.is_empty(),
            "{} {:?}",
            summary.inner_steps,
            summary.warnings
        );
    }
}
