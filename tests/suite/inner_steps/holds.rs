//! Many holds at once: they are met, in a number of corrections that does not grow with theirs.

use approx::assert_relative_eq;

use super::*;

/// Rooms off one corridor, each with a leak and with a fan that follows its own control.
fn wing(count: usize, control: impl Fn(usize) -> Value) -> Model {
    let orifice = |area: f64| json!({"type": "orifice", "area": area});
    let mut building = json!({
        "format": 1,
        "species": {"CO2": {"unit": "ppm", "outdoor": 420}},
        "facades": {"f0": {"cp": "swami_chandra", "azimuth": 180}, "f1": {"cp": "swami_chandra"}},
        "zones": {"corridor": {"volume": 30 * count}},
        "links": {"exit": {"from": "corridor", "to": "outdoors", "element": orifice(0.005 * count as f64)}}
    });
    for index in 0..count {
        let (room, leak) = (format!("r{index}"), orifice(0.003 + 0.001 * (index % 5) as f64));
        let location = json!({"day": {"00:00": "away", "08:00": room, "17:00": "away"}});
        let fan = json!({"type": "fixed_flow", "volume_flow": 0.3});
        let more = json!({
            "zones": {&room: {"volume": 50}},
            "controls": {&room: control(index)},
            "occupants": {&room: {"count": 4 + index % 7, "location": location, "emissions": {"CO2": {"rate": 0.004, "rate_unit": "L/s"}}}},
            "links": {
                format!("leak{index}"): {"from": format!("f{}", index % 2), "to": room, "element": leak},
                format!("door{index}"): {"from": "corridor", "to": room, "element": orifice(0.02)},
                format!("fan{index}"): {"from": "outdoors", "to": room, "opening": room, "element": fan}
            }
        });
        merge(&mut building, more);
    }
    load(building, json!({}))
}

#[test]
fn a_hundred_co2_holds_cost_little_more_than_proportional_controls() {
    let (weather, input) = (greensboro(), |index: usize| format!("concentration('CO2', 'r{index}')"));
    let days = |model: Model| run(Simulation::new(&model).weather(&weather).to(1, 2));
    let bands = days(wing(
        100,
        |index| json!({"type": "proportional", "input": input(index), "from": 700, "to": 1000, "min": 0.02}),
    ));
    for count in [10, 100, 200] {
        let summary = days(wing(
            count,
            |index| json!({"type": "hold", "input": input(index), "at_most": 900, "min": 0.02}),
        ));
        assert!(
            summary.factorisations < 4 * bands.factorisations,
            "{} {}",
            summary.factorisations,
            bands.factorisations
        );
        assert_eq!(summary.warnings, [""; 0]);
        for (_, zone) in summary.zones.iter().skip(1) {
            assert_relative_eq!(zone.concentrations["CO2"].max, 900.0, max_relative = 2e-4);
        }
    }
}

/// Their doors join them more firmly to each other than their leaks do to outdoors.
#[test]
fn pressure_holds_that_act_on_each_other_are_met_in_a_bounded_number_of_corrections() {
    let (weather, at) = (greensboro(), |index: usize| 30.0 + 3.0 * (index % 3) as f64);
    for count in [10, 40, 160] {
        let model = wing(
            count,
            |index| json!({"type": "hold", "input": format!("pressure('r{index}')"), "at": at(index)}),
        );
        let summary = run(Simulation::new(&model).weather(&weather).to(1, 3).airflow_only());
        assert!(summary.iterations_per_step < 80.0, "{count}: {}", summary.iterations_per_step);
        assert_eq!(summary.warnings, [""; 0]);
        for (index, (_, zone)) in summary.zones.iter().skip(1).enumerate() {
            assert_relative_eq!(
                [zone.pressure.min, zone.pressure.max][..],
                [at(index); 2][..],
                max_relative = 2e-4
            );
        }
    }
}

#[test]
fn a_ceiling_at_a_threshold_is_never_above_it() {
    let hold = json!({"type": "hold", "input": CO2, "at_most": 1000});
    let model = load(bedroom(hold), json!({"species": {"CO2": {"thresholds": [999, 1000]}}}));
    let summary = run(Simulation::new(&model).weather(&greensboro()).to(1, 2));
    let hours = &summary.zones["bed"].concentrations["CO2"].hours_above;
    assert!(hours["999"] > 47.0 && hours["1000"] == 0.0, "{hours:?}");
}
