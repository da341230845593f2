//! Schedules, occupants and formulas of time that switch between the reported steps.

use approx::assert_relative_eq;

use super::*;

/// Two days in which each row's time ends its hour.
fn end_stamped() -> Weather {
    let folder = tempfile::tempdir().unwrap();
    let mut text = "WeatherFile ContamW 2.0\n\n1/1\n1/2\n1/1 1 1 0 283\n1/2 2 2 0 283\n".to_owned();
    text += "1/1 00:00:00 280 101325 2 0 0\n";
    for (day, hour) in (1..=2).flat_map(|day| (1..=24).map(move |hour| (day, hour))) {
        text += &format!("1/{day} {hour:02}:00:00 {} 101325 2 0 0\n", 280 + hour % 5);
    }
    std::fs::write(folder.path().join("two.wth"), text).unwrap();
    Weather::load(folder.path().join("two.wth")).unwrap()
}

#[test]
fn what_is_emitted_depends_on_neither_the_step_nor_the_stamps() {
    for (on, off, minutes) in [("18:15", "18:45", 30.0), ("18:00", "18:10", 10.0), ("17:59", "19:01", 62.0)] {
        let model = load(kitchen(on, off), json!({}));
        for weather in [greensboro(), end_stamped()] {
            let days = Simulation::new(&model).weather(&weather).to(1, 2);
            for simulation in [days.clone(), days.clone().step(7 * MINUTE), days.step(24 * HOUR)] {
                let summary = run(simulation);
                assert_relative_eq!(
                    summary.species["PM"].balance.generated,
                    3e-6 * minutes,
                    max_relative = 1e-9
                );
                let peak = 25.0 / 0.015 * (1.0 - (-0.015 * 60.0 * minutes / 50.0_f64).exp());
                assert_relative_eq!(
                    summary.zones["kitchen"].concentrations["PM"].max,
                    peak,
                    max_relative = 2e-3
                );
                assert_eq!(summary.warnings, [""; 0]);
            }
        }
    }
}

#[test]
fn a_ramp_and_a_formula_of_time_emit_their_integrals() {
    let ramp = json!({"schedules": {"cooking": {"interpolation": "linear", "day": {"17:50": 0}}}});
    let timer = |formula: &str| json!({"controls": {"timer": {"type": "formula", "formula": formula}}, "sources": {"hob": {"factor": "timer"}}});
    for (more, minutes) in [
        (ramp, 27.5),
        (timer("hour > 7.3 and hour <= 7.8"), 30.0),
        (timer("mod(elapsed, 2400) < 90"), 54.0),
        (timer("floor(hour / 5.5) == 1"), 330.0),
        (timer("abs(hour - 7.3) < 0.1"), 12.0),
        (timer("interpolate(hour, 7.2, 0, 7.3, 1, 7.4, 0)"), 6.0),
        (timer("max(0, 7.25 - hour) > 0"), 435.0),
        (timer("(hour - 7.3)^2 < 0.01"), 12.0),
        (timer("(hour - 7.2) * (7.4 - hour) > 0"), 12.0),
    ] {
        let model = load(kitchen("18:15", "18:45"), more.clone());
        let summary = run(Simulation::new(&model).weather(&greensboro()).to(1, 1));
        let emitted = summary.species["PM"].balance.generated;
        assert!((emitted / (1.5e-6 * minutes) - 1.0).abs() < 1e-5, "{more}: {emitted}");
    }
}

#[test]
fn a_burst_has_its_whole_peak() {
    let burst =
        json!({"type": "burst", "zone": "kitchen", "species": "PM", "mass": 5e-5, "factor": "cooking"});
    let mut building = kitchen("18:20", "18:21");
    building["sources"]["hob"] = burst;
    let summary = run(Simulation::new(&load(building, json!({}))).weather(&greensboro()).to(1, 1));
    assert_relative_eq!(summary.zones["kitchen"].concentrations["PM"].max, 1000.0, max_relative = 1e-3);
}

#[test]
fn a_row_has_the_mean_flow_and_the_end_temperature() {
    let fan = json!({"opening": "cooking", "element": {"type": "fixed_flow", "mass_flow": 0.04}});
    let ramp = json!({"day": {"17:00": 0, "18:00": 0, "18:30": 1, "19:00": 1, "20:00": 0}, "interpolation": "linear"});
    let heated = json!({"type": "formula", "formula": "20 + 0.01 * cooking"});
    for (schedule, means, last) in [(None, [0.0, 0.02, 0.0], 20.0), (Some(ramp), [0.0, 0.03, 0.02], 20.01)] {
        let mut building = kitchen("18:15", "18:45");
        building["links"]["extract"]["element"] = Value::Null;
        schedule.into_iter().for_each(|schedule| building["schedules"]["cooking"] = schedule);
        let more = json!({"links": {"extract": fan}, "controls": {"warm": heated}, "zones": {"kitchen": {"temperature": "warm"}}});
        let (model, weather) = (load(building, more), greensboro());
        let days = Simulation::new(&model).weather(&weather).to(1, 2);
        for simulation in [days.clone(), days.airflow_only()] {
            let flows = rows(simulation.clone(), |step| Some(step.link(0)?.mass_flow));
            assert_relative_eq!(flows[17..20], means[..], epsilon = 1e-9);
            assert_relative_eq!(rows(simulation.clone(), |step| Some(step.zone(0)?.temperature))[18], last);
            let flow = run(simulation).links["extract"].mass_flow;
            assert_relative_eq!(flow.mean, means.iter().sum::<f64>() / 24.0, max_relative = 1e-9);
            assert_relative_eq!(flow.max, 0.04, max_relative = 1e-9);
        }
    }
}

#[test]
fn a_year_of_airflow_that_switches_on_the_hour_takes_no_inner_step() {
    let (model, weather) = (Model::load("networks/house.json").unwrap(), greensboro());
    let year = Simulation::new(&model).weather(&weather);
    let (auto, fixed) = (run(year.clone()), run(year.stepping(netsim::Stepping::Fixed)));
    assert_eq!(auto.inner_steps, 0);
    assert!(auto == fixed);
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let (model, weather) = (load(kitchen("18:15", "18:45"), json!({})), greensboro());
    let [one, three] =
        [1, 3].map(|threads| run(Simulation::new(&model).weather(&weather).to(3, 31).threads(threads)));
    assert!(one.inner_steps > 180 && one == three);
}

#[test]
fn a_jump_in_a_given_temperature_makes_no_gust() {
    let schedules =
        json!({"heat": {"day": {"00:00": 16, "18:15": 22}}, "cooking": {"day": {"18:15:01": 0.5}}});
    let model = load(
        kitchen("18:15", "18:45"),
        json!({"schedules": schedules, "zones": {"kitchen": {"temperature": "heat"}}}),
    );
    let summary = run(Simulation::new(&model).weather(&greensboro()).to(1, 1));
    // In the step of one second, all of that 1 m³ of air would take 4 kPa.
    assert!(summary.zones["kitchen"].pressure.max < 0.0, "{:?}", summary.zones["kitchen"].pressure);
}

#[test]
fn a_schedule_that_needs_an_absurd_number_of_steps_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let table: String = (0..7200).map(|second| format!("{second},{}\n", second % 2)).collect();
    std::fs::write(folder.path().join("log.csv"), format!("time,hob\n{table}")).unwrap();
    let mut building = kitchen("18:15", "18:45");
    building["schedules"]["cooking"] = json!({"file": folder.path().join("log.csv")});
    let summary = run(Simulation::new(&load(building, json!({}))).duration(2 * HOUR).step(HOUR));
    assert_eq!(warnings(&summary, &["inner steps", "schedule \"cooking\""]), 1, "{:?}", summary.warnings);
    assert_relative_eq!(summary.species["PM"].balance.generated, 9e-5, max_relative = 1e-9);
}

#[test]
fn a_formula_that_counts_whole_steps_is_warned_of_an_event_inside_one() {
    let total = json!({"controls": {"total": {"type": "formula", "formula": "previous(total) + cooking * time_step"}}});
    let (model, weather) = (load(kitchen("18:15", "18:45"), total), greensboro());
    let day = Simulation::new(&model).weather(&weather).to(1, 1);
    assert_eq!(warnings(&run(day.clone()), &["schedule \"cooking\"", "control \"total\""]), 1);
    let summary = run(day.step(15 * MINUTE));
    assert_eq!((summary.controls["total"].last, summary.warnings.len()), (1800.0, 0));
}

/// Each control drives the fan of a building that has nothing else to shorten its steps.
#[test]
fn a_shape_in_time_gives_the_fan_its_integral_at_any_step() {
    let formula = |text: &str| json!({"type": "formula", "formula": text});
    let filter = |kind: &str, input: &str, time: u32| json!({"type": kind, "input": input, "time": time});
    let lag = json!({"type": "lag", "input": "cooking", "time_constant": 60});
    let run_on = json!({"type": "lag", "input": "cooking", "time_constant": 0, "falling_time_constant": 900});
    let bell = 60.0 * std::f64::consts::PI.sqrt() / 20.0;
    for (controls, minutes) in [
        (json!({"fan": formula("interpolate(hour, 7, 0, 7.5, 1, 8, 0)")}), 30.0),
        (json!({"fan": formula("sin(elapsed / 10) ^ 2")}), 720.0),
        (json!({"fan": formula("max(0, 1 - 10 * abs(hour - 7.2))")}), 6.0),
        (json!({"fan": formula("exp(-((hour - 7.3) * 20)^2)")}), bell),
        (json!({"fan": formula("exp(-400 * (hour - 7.3) * (hour - 7.3))")}), bell),
        (json!({"fan": formula("max(0, 100 * (hour - 7.2) * (7.4 - hour))")}), 8.0),
        (json!({"fan": formula("clamp(20 * min(hour - 7.2, 7.4 - hour), 0, 1)")}), 9.0),
        (json!({"fan": formula("clamp(60 * (hour - 7.1), 0, 1) - clamp(60 * (hour - 7.3), 0, 1)")}), 12.0),
        (json!({"slow": lag, "fan": filter("delay", "slow", 300)}), 11.0),
        (json!({"slow": lag, "fan": filter("delay", "slow", 5400)}), 11.0),
        (json!({"fan": filter("average", "cooking", 900)}), 11.0),
        (json!({"slow": filter("average", "cooking", 900), "fan": formula("slow > 0")}), 26.0),
        (json!({"slow": run_on, "fan": formula("slow > exp(-1)")}), 26.0),
    ] {
        let model = load(
            kitchen("07:07", "07:18"),
            json!({"controls": controls, "links": {"extract": {"opening": "fan"}}}),
        );
        for step in [HOUR, 24 * HOUR] {
            let summary = run(Simulation::new(&model)
                .at(0, Duration::ZERO)
                .duration(24 * HOUR)
                .step(step)
                .airflow_only());
            let running = summary.controls["fan"].mean * 1440.0;
            assert!((running / minutes - 1.0).abs() < 0.015, "{controls}, {step:?}: {running}");
            assert_eq!(summary.warnings, [""; 0]);
        }
    }
}

#[test]
fn a_latch_made_of_previous_is_warned_of_and_a_switch_holds() {
    let latched = |control: Value, airflow_only: bool| {
        let model = load(kitchen("07:07", "07:18"), json!({"controls": {"fan": control}}));
        let day = Simulation::new(&model).at(0, Duration::ZERO).duration(24 * HOUR).step(HOUR);
        run(if airflow_only { day.airflow_only() } else { day })
    };
    for airflow_only in [false, true] {
        let summary =
            latched(json!({"type": "formula", "formula": "previous(fan) or cooking"}), airflow_only);
        assert_eq!(
            warnings(&summary, &["control \"fan\"", "misses a pulse in 1 of 24"]),
            1,
            "{:?}",
            summary.warnings
        );
        let summary = latched(
            json!({"type": "switch", "input": "cooking", "above": 0.5, "deadband": 1e9}),
            airflow_only,
        );
        assert_relative_eq!(summary.controls["fan"].mean, 1.0 - 427.0 / 1440.0, max_relative = 1e-9);
        assert_eq!(summary.warnings, [""; 0]);
    }
}

#[test]
fn a_formula_that_switches_on_the_hour_takes_no_inner_step() {
    let timer = json!({"type": "formula", "formula": "hour >= 8 and hour < 12 or hour > 14 and hour <= 18"});
    let model = load(
        kitchen("07:00", "08:00"),
        json!({"controls": {"fan": timer}, "links": {"extract": {"opening": "fan"}}}),
    );
    let summary = run(Simulation::new(&model).duration(48 * HOUR).step(HOUR).airflow_only());
    assert_eq!(summary.inner_steps, 0);
    assert_relative_eq!(summary.controls["fan"].mean, 8.0 / 24.0, max_relative = 1e-12);
}
