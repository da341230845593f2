//! Solved temperatures, against closed forms.

use std::time::Duration;

use approx::assert_relative_eq;
use netsim::{Model, Simulation, Summary, Weather};
use serde_json::{Value, json};

const SPECIFIC_HEAT: f64 = 1006.0;

fn load(mut building: Value) -> Result<Model, netsim::Error> {
    building["format"] = json!(1);
    building["outdoor"] = json!({"temperature": 0});
    Model::from_json(&building.to_string())
}

fn checked(run: Simulation) -> Summary {
    let summary = run.run().unwrap();
    assert_eq!(summary.unconverged_steps, 0, "{:?}", summary.warnings);
    let energy = summary.energy.as_ref().unwrap();
    let scale =
        [energy.gains, energy.heating, energy.conduction, energy.air].map(f64::abs).iter().sum::<f64>();
    assert!(energy.residual.abs() <= 1e-9 * (scale + 1.0), "{energy:?}");
    summary
}

/// A room that 0.05 kg/s of outdoor air at 0 °C passes through.
fn room(heat: Value) -> Value {
    json!({
        "zones": {"room": {"volume": 100, "temperature": 10, "heat": heat}},
        "links": {
            "fan": {"from": "outdoors", "to": "room", "element": {"type": "fixed_flow", "mass_flow": 0.05}},
            "leak": {"from": "room", "to": "outdoors", "element": {"type": "orifice", "area": 0.1}}
        }
    })
}

const LOSS: f64 = 50.0 + 0.05 * SPECIFIC_HEAT;

#[test]
fn a_thermostat_holds_its_set_point_until_it_reaches_its_limit() {
    for (gains, limit, temperature, heating, cooling) in [
        (500.0, 1e4, 20.0, 20.0 * LOSS - 500.0, 0.0),
        (500.0, 1000.0, 1500.0 / LOSS, 1000.0, 0.0),
        (2300.0, 1e4, 2300.0 / LOSS, 0.0, 0.0),
        (4000.0, 1e4, 26.0, 0.0, 4000.0 - 26.0 * LOSS),
        (4000.0, 1000.0, 3000.0 / LOSS, 0.0, 1000.0),
    ] {
        let (heater, cooler) =
            (json!({"set_point": 20, "limit": limit}), json!({"set_point": 26, "limit": limit}));
        let model =
            load(room(json!({"gains": gains, "conductance": 50, "heating": heater, "cooling": cooler})));
        let summary = checked(Simulation::new(&model.unwrap()));
        let room = &summary.zones["room"];
        assert_relative_eq!(room.temperature.last, temperature, epsilon = 1e-6);
        assert_relative_eq!(room.heating.unwrap().last, heating, epsilon = 1e-4);
        assert_relative_eq!(room.cooling.unwrap().last, cooling, epsilon = 1e-4);
        assert_relative_eq!(
            room.infiltration_heat_loss.last,
            0.05 * SPECIFIC_HEAT * temperature,
            epsilon = 1e-4
        );
    }
}

#[test]
fn thermal_mass_cools_exponentially() {
    let model = load(room(json!({"conductance": 50, "capacity": 5e6}))).unwrap();
    let summary = checked(Simulation::new(&model).duration(Duration::from_secs(50_000)));
    let capacity = 5e6 + 100.0 * 1.26 * SPECIFIC_HEAT;
    assert_relative_eq!(
        summary.zones["room"].temperature.last,
        10.0 * (-LOSS * 5e4 / capacity).exp(),
        max_relative = 2e-3
    );
}

#[test]
fn walls_conduct_in_series_and_to_zones_of_given_temperature() {
    let model = load(json!({"zones": {
        "warm": {"volume": 50, "temperature": 30},
        "middle": {"volume": 50, "heat": {"neighbours": {"warm": 20, "cold": 10}}},
        "cold": {"volume": 50, "heat": {"conductance": 20}}
    }}));
    let summary = checked(Simulation::new(&model.unwrap()));
    assert_relative_eq!(summary.zones["middle"].temperature.last, 22.5, epsilon = 1e-6);
    assert_relative_eq!(summary.zones["cold"].temperature.last, 7.5, epsilon = 1e-6);
}

#[test]
fn an_air_handlers_plenums_mix_the_air_that_enters_them() {
    let model = load(json!({
        "zones": {"room": {"volume": 100, "heat": {"gains": 1000}}},
        "air_handlers": {"unit": {"supply": {"room": 0.2}, "return": {"room": 0.2}, "outdoor_fraction": 0.25}},
        "links": {"leak": {"from": "room", "to": "outdoors", "element": {"type": "orifice", "area": 0.1}}}
    }));
    let summary = checked(Simulation::new(&model.unwrap()));
    let room = 1000.0 / (0.05 * 1.2041 * SPECIFIC_HEAT);
    assert_relative_eq!(summary.zones["room"].temperature.last, room, epsilon = 1e-5);
    assert_relative_eq!(summary.junctions["unit/supply"].temperature.last, 0.75 * room, epsilon = 1e-5);
}

#[test]
fn a_hold_finds_the_flow_that_keeps_a_temperature() {
    let mut building = room(json!({"gains": 1000, "conductance": 10}));
    building["links"]["fan"]["opening"] = json!("cool");
    building["controls"] = json!({"cool": {"type": "hold", "input": "temperature('room')", "at": 25}});
    let summary = checked(Simulation::new(&load(building).unwrap()));
    assert_relative_eq!(summary.links["fan"].mass_flow.last, 30.0 / SPECIFIC_HEAT, max_relative = 1e-4);
}

#[test]
fn a_light_house_with_open_doors_and_windows_converges_through_a_year() {
    let heat = |gains| json!({"gains": gains, "conductance": 30});
    let window = |facade, zone| json!({"from": facade, "to": zone, "to_height": 1, "element": {"type": "door", "width": 0.3, "height": 1}});
    let model = load(json!({
        "facades": {"north": {"cp": "swami_chandra"}, "south": {"cp": "swami_chandra", "azimuth": 180}},
        "zones": {
            "kitchen": {"volume": 40, "heat": heat(1500)},
            "hall": {"volume": 20, "heat": heat(0)},
            "attic": {"volume": 40, "level": 3, "heat": heat(300)}
        },
        "links": {
            "low": window("north", "kitchen"),
            "high": window("south", "attic"),
            "door": {"from": "kitchen", "to": "hall", "element": {"type": "door", "width": 0.9, "height": 2}},
            "stair": {"from": "hall", "to": "attic", "from_height": 1, "to_height": 0,
                "element": {"type": "orifice", "area": 1}}
        }
    }));
    let weather = Weather::load("weather/greensboro.csv").unwrap();
    let summary = checked(Simulation::new(&model.unwrap()).weather(&weather));
    assert!(summary.iterations_per_step < 60.0, "{}", summary.iterations_per_step);
}

#[test]
fn mistakes_in_a_heat_balance_name_the_zone() {
    for (heat, complaint) in [
        (json!({"neighbours": {"rom": 5}}), "did you mean \"room\"?"),
        (json!({"neighbours": {"outdoors": 5}}), "add this to \"conductance\""),
        (json!({"capacity": -1}), "\"capacity\" is -1"),
        (json!({"heating": {"set_point": 24}, "cooling": {"set_point": 20}}), "below the heating's"),
    ] {
        let error = load(room(heat)).unwrap_err().to_string();
        assert!(error.contains("zone \"room\"") && error.contains(complaint), "{error}");
    }
}
