//! A run that is taken step by step.

use std::time::Duration;

use approx::assert_relative_eq;
use netsim::{Model, Simulation, Stepper, Weather};
use serde_json::json;

const MINUTE: Duration = Duration::from_secs(60);

/// A room with orifices of 0.01 m² that are 2 m apart in height, a fan that stands still, and a source.
fn room() -> Stepper {
    let hole = json!({ "type": "orifice", "area": 0.01, "cd": 0.6 });
    let building = json!({
        "format": 1,
        "air": { "density": "barometric" },
        "outdoor": { "temperature": 20 },
        "facades": { "front": { "cp": 1, "pressure_factor": 1 } },
        "schedules": { "boost": { "day": { "00:00": 0 } } },
        "controls": {
            "felt": { "type": "formula", "formula": "temperature('room')" },
            "extract": { "type": "hold", "input": "pressure('room')", "at_least": -10, "max": 1 }
        },
        "zones": { "room": { "volume": 50, "initial": { "dust": 100 } }, "loft": { "volume": 5, "heat": { "conductance": 5 } } },
        "species": { "dust": { "unit": "mg/m3" } },
        "links": {
            "low": { "from": "front", "to": "room", "to_height": 0, "element": hole },
            "high": { "from": "room", "to": "outdoors", "from_height": 2, "element": hole },
            "fan": { "from": "outdoors", "to": "room", "opening": "boost", "element": { "type": "fixed_flow", "volume_flow": 0.05 } },
            "hood": { "from": "outdoors", "to": "room", "opening": "extract", "element": { "type": "fixed_flow", "mass_flow": 0.02 } },
            "eaves": { "from": "loft", "to": "outdoors", "element": hole }
        }
    });
    let model = Model::from_json(&building.to_string()).unwrap();
    Simulation::new(&model).duration(1000 * MINUTE).step(MINUTE).stepper().unwrap()
}

fn density(celsius: f64) -> f64 {
    101_325.0 / (287.055 * (celsius + 273.15))
}

fn next_flow(stepper: &mut Stepper, link: usize) -> f64 {
    stepper.advance();
    stepper.advance().unwrap().link(link).unwrap().mass_flow
}

#[test]
fn set_temperatures_and_wind_drive_the_flows_of_their_formulas() {
    let mut stepper = room();
    let through = |drive: f64, inside: f64, outside: f64| {
        0.006 * (2.0 * drive / (1.0 / density(inside) + 1.0 / density(outside))).sqrt()
    };
    stepper.set_temperature("room", 30.0).unwrap();
    stepper.set_outdoor_temperature(0.0).unwrap();
    let stack = 9.80665 * 2.0 * (density(0.0) - density(30.0));
    assert_relative_eq!(next_flow(&mut stepper, 0), through(stack, 30.0, 0.0), max_relative = 2e-3);
    let step = stepper.step().unwrap();
    assert_eq!((step.control(0), step.outdoor_temperature(), step.index()), (Some(30.0), 0.0, 1));

    stepper.set_temperature("room", None).unwrap();
    stepper.set_outdoor_temperature(None).unwrap();
    stepper.set_wind(4.0, 0.0).unwrap();
    assert_relative_eq!(
        next_flow(&mut stepper, 0),
        through(8.0 * density(20.0), 20.0, 20.0),
        max_relative = 2e-3
    );
}

#[test]
fn a_signal_drives_its_fan_until_it_is_given_back() {
    let mut stepper = room();
    stepper.set_signal("boost", 0.5).unwrap();
    (0..19).for_each(|_| assert!(stepper.advance().unwrap().converged()));
    let dust = stepper.advance().unwrap().concentrations(0)[0];
    assert_relative_eq!(dust, 100.0 * f64::exp(-0.025 * 1200.0 / 50.0), max_relative = 0.01);
    stepper.set_signal("boost", None).unwrap();
    assert_eq!(next_flow(&mut stepper, 2), 0.0);
    stepper.set_signal("extract", 0.25).unwrap();
    assert_relative_eq!(next_flow(&mut stepper, 3), 0.005);
    stepper.set_signal("extract", None).unwrap();
    assert_eq!(next_flow(&mut stepper, 3), 0.0);
}

#[test]
fn what_cannot_be_set_is_refused_by_name() {
    let mut stepper = room();
    for (outcome, said) in [
        (stepper.set_temperature("rom", 20.0), "did you mean \"room\""),
        (stepper.set_temperature("room", f64::NAN), "zone \"room\""),
        (stepper.set_temperature("loft", 20.0), "solves its temperature"),
        (stepper.set_signal("bost", 1.0), "did you mean \"boost\""),
        (stepper.set_signal("boost", 2.0), "from 0.0 to 1.0"),
        (stepper.set_wind(-1.0, None), "wind speed"),
    ] {
        assert!(outcome.as_ref().unwrap_err().to_string().contains(said), "{outcome:?}");
    }
    assert_eq!(stepper.advance().unwrap().wind_speed(), 0.0);
}

#[test]
fn left_alone_it_gives_the_results_of_a_whole_run() {
    let weather = Weather::load("weather/greensboro.csv").unwrap();
    for name in ["house", "classroom", "school", "tower"] {
        let model = Model::load(format!("networks/{name}.json")).unwrap();
        let simulation = Simulation::new(&model).weather(&weather).to(1, 3);
        let (whole, mut stepper) = (simulation.run().unwrap(), simulation.stepper().unwrap());
        while stepper.summary().is_none() {
            stepper.advance().unwrap();
        }
        assert!(stepper.advance().is_none());
        let stepped = stepper.summary().unwrap();
        assert_eq!((stepped.steps, &stepped.occupants), (72, &whole.occupants));
        for ((_, stepped), (_, whole)) in stepped.zones.iter().zip(whole.zones.iter()) {
            assert_relative_eq!(stepped.air_changes.mean, whole.air_changes.mean, max_relative = 1e-3);
        }
    }
}
