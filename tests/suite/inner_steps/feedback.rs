//! Controls that act within the step, against closed forms.

use approx::assert_relative_eq;

use super::*;

fn co2(control: Value) -> (Summary, netsim::Concentration) {
    let summary = run(Simulation::new(&load(bedroom(control), json!({}))));
    let co2 = summary.zones["bed"].concentrations["CO2"].clone();
    (summary, co2)
}

/// Where the sleepers' 8 mL/s balance a flow (m³/s) that runs from 3 to 30 L/s between two concentrations, ppm.
fn balance(from: f64, to: f64) -> f64 {
    let gain = 0.027 / (to - from);
    let half = 0.5 * (0.003 / gain - from + 420.0);
    420.0 - half + (half * half + 8.0 / gain).sqrt()
}

#[test]
fn a_proportional_fan_holds_its_balance_at_any_gain() {
    for (from, to) in [(800.0, 1000.0), (500.0, 1500.0), (899.0, 901.0)] {
        let formula =
            json!({"type": "formula", "formula": format!("interpolate({CO2}, {from}, 0.1, {to}, 1)")});
        for control in [band(from, to), formula] {
            let (summary, co2) = co2(control);
            assert_relative_eq!(co2.last, balance(from, to), max_relative = 1e-3);
            assert_relative_eq!(co2.max, balance(from, to), max_relative = 0.01);
            assert_eq!(summary.warnings, [""; 0]);
        }
    }
}

#[test]
fn a_classroom_peaks_where_its_fan_balances_its_pupils() {
    let building = json!({
        "format": 1,
        "species": {"CO2": {"unit": "ppm", "outdoor": 420}},
        "controls": {"fan": {"type": "proportional", "input": "concentration('CO2', 'class')", "from": 600, "to": 1100, "min": 0.1}},
        "occupants": {"pupils": {
            "count": 28, "location": {"day": {"00:00": "away", "08:00": "class", "16:00": "away"}},
            "emissions": {"CO2": {"rate": 0.004, "rate_unit": "L/s"}}
        }},
        "zones": {"class": {"volume": 190}},
        "links": {
            "supply": {"from": "outdoors", "to": "class", "opening": "fan", "element": {"type": "fixed_flow", "volume_flow": 0.3}},
            "relief": {"from": "class", "to": "outdoors", "element": {"type": "orifice", "area": 0.2}}
        }
    });
    let (model, weather) = (load(building, json!({})), greensboro());
    let summary =
        run(Simulation::new(&model).weather(&weather).to(1, 2).temperature(20.0).pressure(101_325.0));
    // (0.03 + 0.27 (c − 600)/500) (c − 420) = 112
    assert_relative_eq!(summary.zones["class"].concentrations["CO2"].max, 941.87, max_relative = 2e-3);
}

#[test]
fn a_pi_controller_overshoots_as_it_does_in_fixed_steps_of_a_second() {
    for (gain, time) in [(-0.002, 600), (-0.05, 20)] {
        let pi = json!({"type": "pi", "input": CO2, "at": 900, "gain": gain, "integral_time": time});
        let model = load(bedroom(pi), json!({}));
        let hours = Simulation::new(&model).duration(4 * HOUR);
        let [hourly, fine] =
            [hours.clone().step(HOUR), hours.step(MINUTE / 60).stepping(netsim::Stepping::Fixed)]
                .map(|each| run(each).zones["bed"].concentrations["CO2"].clone());
        assert_relative_eq!(hourly.max, fine.max, max_relative = 0.01);
        assert_relative_eq!(hourly.mean, fine.mean, max_relative = 2e-3);
    }
}

/// A fan of 2 kg/s u is asked for 1 kg/s. With u = 0.1 e + I and dI/dt = 0.01 e, u relaxes from 1/12 to ½ in 60 s.
#[test]
fn a_pi_controller_on_a_flow_follows_its_exponential_within_a_long_step() {
    let pi = json!({"type": "pi", "input": "mass_flow('out')", "at": 1, "gain": 0.1, "integral_time": 10, "when": "elapsed > 600"});
    let mut building = bedroom(pi);
    building["links"]["out"]["element"] = json!({"type": "fixed_flow", "mass_flow": 2});
    let model = load(building, json!({"links": {"in": {"element": {"area": 2}}}}));
    let summary = run(Simulation::new(&model).duration(15 * MINUTE).step(15 * MINUTE).airflow_only());
    let mean = (0.5 * 300.0 - (0.5 - 1.0 / 12.0) * 60.0 * (1.0 - (-5.0_f64).exp())) / 900.0;
    assert_relative_eq!(summary.controls["fan"].mean, mean, epsilon = 0.01);
}

#[test]
fn a_switch_acts_at_its_thresholds() {
    let (summary, co2) = co2(json!({"type": "switch", "input": CO2, "above": 1200, "deadband": 400}));
    let steady = 420.0 + 8.0 / 0.03;
    let (off, on) = (30.0 * 400.0 / 8.0, 30.0 / 0.03 * ((1200.0 - steady) / (800.0_f64 - steady)).ln());
    assert_relative_eq!(co2.max, 1200.0, max_relative = 2e-3);
    // The first rise is from 420 ppm.
    let cycling = 1.0 - 30.0 * 380.0 / 8.0 / (48.0 * 3600.0);
    assert_relative_eq!(summary.controls["fan"].mean, cycling * on / (on + off), max_relative = 0.01);
    assert_eq!(summary.warnings, [""; 0]);
}

#[test]
fn a_switch_without_a_deadband_is_read_each_minute_and_named() {
    let switch = json!({"type": "switch", "input": CO2, "above": 900});
    for control in [switch, json!({"type": "formula", "formula": format!("{CO2} > 900")})] {
        let (summary, co2) = co2(control);
        assert_eq!(
            warnings(&summary, &["control \"fan\"", "every 60 s", "deadband"]),
            1,
            "{:?}",
            summary.warnings
        );
        assert!(summary.inner_steps < 48 * 61 && co2.max < 920.0, "{} {co2:?}", summary.inner_steps);
        assert_relative_eq!(summary.controls["fan"].mean, 8.0 / 480.0 / 0.03, max_relative = 0.02);
    }
}

#[test]
fn a_switch_on_the_weather_acts_between_its_records() {
    let model =
        load(bedroom(json!({"type": "switch", "input": "outdoor_temperature", "above": 3.05})), json!({}));
    let weather = greensboro();
    let days = Simulation::new(&model).weather(&weather).to(1, 11).airflow_only();
    let celsius = rows(days.clone(), |step| Some(step.outdoor_temperature()));
    let above = celsius.windows(2).take(240).map(|pair| {
        let (low, high) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
        if high > low { ((high - 3.05) / (high - low)).clamp(0.0, 1.0) } else { f64::from(low > 3.05) }
    });
    assert_relative_eq!(
        run(days.to(1, 10)).controls["fan"].mean,
        above.sum::<f64>() / 240.0,
        max_relative = 1e-5
    );
}

#[test]
fn filters_follow_a_pulse_that_is_shorter_than_the_step() {
    let filter = |kind: &str, key: &str| json!({"type": kind, "input": "cooking", key: 1200});
    let controls = json!({"lag": filter("lag", "time_constant"), "delay": filter("delay", "time"), "mean": filter("average", "time")});
    let model = load(kitchen("12:25", "12:50"), json!({"controls": controls}));
    let hours = Simulation::new(&model).duration(2 * HOUR).step(HOUR);
    let first = |control: usize| rows(hours.clone(), |step| step.control(control))[0];
    assert_relative_eq!(first(0), (1.0 - (-1.25_f64).exp()) * (-0.5_f64).exp(), max_relative = 1e-6);
    assert_eq!(first(1), 1.0);
    assert_relative_eq!(first(2), 0.5, max_relative = 1e-6);
    assert_relative_eq!(run(hours).controls["delay"].mean, 25.0 / 120.0, max_relative = 1e-6);
}

#[test]
fn previous_and_time_step_are_those_of_the_reported_step() {
    let formula = |text: &str| json!({"type": "formula", "formula": text});
    let controls = json!({"seen": formula(CO2), "before": formula("previous(seen)"), "clock": formula("previous(clock) + time_step")});
    let switch = json!({"type": "switch", "input": CO2, "above": 1200, "deadband": 400});
    let model = load(bedroom(switch), json!({"controls": controls}));
    let column = |control: usize| rows(Simulation::new(&model), |step| step.control(control));
    assert_eq!(column(1), rows(Simulation::new(&model), |step| Some(step.concentrations(0)[0])));
    assert_eq!(column(1)[..47], column(2)[1..]);
    assert_eq!(column(3), Vec::from_iter((1..=48).map(|hour| f64::from(hour) * 3600.0)));
}

#[test]
fn a_stepper_takes_the_inner_steps_of_each_reported_one() {
    let model = load(bedroom(band(800.0, 1000.0)), json!({}));
    let mut stepper = Simulation::new(&model).stepper().unwrap();
    (0..5).for_each(|_| assert!(stepper.advance().is_some()));
    let before = stepper.step().unwrap().concentrations(0)[0];
    assert_relative_eq!(before, balance(800.0, 1000.0), max_relative = 1e-3);
    stepper.set_signal("fan", 1.0).unwrap();
    let (step, steady) = (stepper.advance().unwrap(), 420.0 + 8.0 / 0.03);
    assert_eq!(step.elapsed(), 6.0 * 3600.0);
    assert_relative_eq!(
        step.concentrations(0)[0],
        steady + (before - steady) * (-3.6_f64).exp(),
        max_relative = 1e-3
    );
}
