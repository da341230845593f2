//! Air handlers, junctions, held pressures, door forces and the settings of the air, against closed forms.

use approx::assert_relative_eq;
use netsim::{Model, Simulation, Summary};
use serde_json::{Value, json};

const STANDARD_DENSITY: f64 = 1.2041;

fn load(mut building: Value) -> Result<Model, netsim::Error> {
    building["format"] = json!(1);
    Model::from_json(&building.to_string())
}

fn steady(building: Value) -> Summary {
    let summary = Simulation::new(&load(building).unwrap()).run().unwrap();
    assert_eq!(summary.unconverged_steps, 0);
    summary
}

fn orifice(from: &str, to: &str, height: f64) -> Value {
    json!({"from": from, "to": to, "to_height": height, "element": {"type": "orifice", "area": 0.1}})
}

fn served_room(handler: Value) -> Value {
    json!({
        "zones": {"room": {"volume": 360}},
        "air_handlers": {"unit": handler},
        "links": {"leak": orifice("room", "outdoors", 0.0)}
    })
}

#[test]
fn outdoor_air_is_the_largest_of_the_fraction_the_minimum_and_the_shortfall() {
    for (returned, fraction, minimum, outdoor) in
        [(0.9, 0.3, 0.2, 0.3), (0.9, 0.1, 0.2, 0.2), (0.5, 0.1, 0.2, 0.5), (1.2, 0.1, 3.0, 1.0)]
    {
        let summary = steady(served_room(json!({
            "supply": {"room": 1}, "return": {"room": returned}, "outdoor_fraction": fraction, "minimum_outdoor_air": minimum
        })));
        let flow = |link: &str| summary.links[link].mass_flow.last / STANDARD_DENSITY;
        assert_relative_eq!(flow("unit/outdoor"), outdoor, epsilon = 1e-12);
        assert_relative_eq!(flow("unit/recirculation"), 1.0 - outdoor, epsilon = 1e-12);
        assert_relative_eq!(flow("unit/exhaust"), returned - (1.0 - outdoor), epsilon = 1e-12);
        assert_relative_eq!(flow("leak"), 1.0 - returned, epsilon = 1e-9);
        let fresh = outdoor + (returned - 1.0_f64).max(0.0);
        assert_relative_eq!(
            summary.zones["room"].outdoor_air_changes.last,
            10.0 * fresh,
            max_relative = 1e-3
        );
    }
}

#[test]
fn mistakes_in_an_air_handler_name_it() {
    let errors =
        load(served_room(json!({"supply": {"rom": 1}, "return_plenum": "room"}))).unwrap_err().to_string();
    assert!(errors.contains("air handler \"unit\": \"room\" is not a junction"), "{errors}");
    let errors = load(served_room(json!({"supply": {"rom": 1}}))).unwrap_err().to_string();
    assert!(errors.contains("did you mean \"room\"?"), "{errors}");
    let mut building = served_room(json!({}));
    building["links"]["bypass"] = orifice("unit/supply", "room", 0.0);
    assert!(
        load(building)
            .unwrap_err()
            .to_string()
            .contains("link \"bypass\": \"unit/supply\" is an air handler's")
    );
}

#[test]
fn outdoor_air_is_followed_through_ducts_that_mix_it_with_return_air() {
    let fixed = |from, to, flow| json!({"from": from, "to": to, "element": {"type": "fixed_flow", "mass_flow": flow}});
    let summary = steady(json!({
        "air": {"density": "barometric"},
        "zones": {"room": {"volume": 3600}},
        "junctions": {"c": {}, "a": {}, "b": {}},
        "links": {
            "intake": fixed("outdoors", "a", 0.1), "return": fixed("room", "b", 0.2), "bypass": fixed("c", "a", 0.1),
            "ab": orifice("b", "a", 0.0), "bc": orifice("b", "c", 0.0), "supply": orifice("c", "room", 0.0),
            "leak": orifice("room", "outdoors", 0.0)
        }
    }));
    assert_relative_eq!(
        summary.zones["room"].outdoor_air_changes.last,
        0.1 / STANDARD_DENSITY,
        max_relative = 1e-5
    );
    assert_eq!((summary.zones.len(), summary.junctions.len()), (1, 3));
}

#[test]
fn a_held_pressure_pushes_on_a_door() {
    let mut door = orifice("stair", "outdoors", 0.0);
    door["door_leaf"] = json!({"width": 0.9, "height": 2, "closer_force": 30});
    let summary =
        steady(json!({"zones": {"stair": {"volume": 100, "pressure": 50}}, "links": {"door": door}}));
    let door = &summary.links["door"];
    assert_relative_eq!(door.mass_flow.last, 0.06 * (100.0 * STANDARD_DENSITY).sqrt(), max_relative = 1e-3);
    assert_relative_eq!(
        door.opening_force.unwrap().last,
        30.0 + 50.0 * 1.8 * 0.45 / 0.825,
        max_relative = 1e-9
    );
}

#[test]
fn an_exponential_column_follows_the_barometric_formula() {
    let summary = steady(json!({
        "air": {"column": "exponential"},
        "outdoor": {"temperature": 0},
        "zones": {"shaft": {"volume": 100, "pressure": 0}},
        "links": {"top": orifice("shaft", "outdoors", 200.0)}
    }));
    let aloft = |kelvin: f64| 101_325.0 * (-9.80665 * 200.0 / (287.055 * kelvin)).exp();
    assert_relative_eq!(
        summary.links["top"].pressure_drop.last,
        aloft(293.15) - aloft(273.15),
        max_relative = 1e-9
    );
}
