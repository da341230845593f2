//! Large openings in whole buildings.

use approx::assert_relative_eq;
use netsim::{Model, Simulation, Weather};
use serde_json::{Value, json};

fn model(mut building: Value) -> Result<Model, String> {
    building["format"] = json!(1);
    Model::from_json(&building.to_string()).map_err(|error| error.to_string())
}

/// Two storeys, with a hatch from the lower to the upper one or the other way round.
fn storeys(lower: Value, upper: Value, upwards: bool) -> Value {
    let (from, to) = if upwards { ("lower", "upper") } else { ("upper", "lower") };
    json!({
        "zones": {
            "lower": {"volume": 200, "temperature": lower},
            "upper": {"volume": 200, "temperature": upper, "level": 3},
        },
        "links": {
            "hatch": {"from": from, "to": to, "element": {"type": "hatch", "width": 1, "length": 1}},
            "leak": {"from": "outdoors", "to": "lower", "to_height": 1, "element": {"type": "orifice", "area": 0.01}},
        },
    })
}

/// Cooper's 0.055 √(g Δρ D⁵ / ρ) is 0.02240 m³/s for 25 °C under 20 °C, of air at 1.1940 kg/m³.
#[test]
fn a_hatch_exchanges_air_only_when_the_warm_storey_is_below() {
    for upwards in [true, false] {
        for (lower, upper, expected) in [(25, 20, 0.02240 * 1.1940), (20, 25, 0.0)] {
            let model = model(storeys(json!(lower), json!(upper), upwards)).unwrap();
            let hatch = &Simulation::new(&model).run().unwrap().links["hatch"];
            assert_relative_eq!(hatch.forward.last, expected, max_relative = 1e-3, epsilon = 1e-9);
            assert_relative_eq!(hatch.reverse.last, expected, max_relative = 1e-3, epsilon = 1e-9);
        }
    }
}

#[test]
fn a_hatch_converges_through_a_year_in_which_the_warmer_storey_keeps_changing() {
    let weather = Weather::load("weather/greensboro.csv").unwrap();
    for vent_area in [1e-5, 0.01, 1.0] {
        let mut building = storeys(json!("swinging"), json!(20), true);
        let day = json!({"00:00": 17, "04:00": 20, "06:00": 20.001, "08:00": 25, "12:00": 19.999, "15:00": 21, "20:00": 19});
        building["schedules"] = json!({"swinging": {"day": day}});
        building["facades"] = json!({"wall": {"cp": "swami_chandra"}});
        building["links"]["vent"] = json!({"from": "upper", "to": "wall", "from_height": 2, "element": {"type": "orifice", "area": vent_area}});
        let summary = Simulation::new(&model(building).unwrap()).weather(&weather).run().unwrap();
        assert_eq!((summary.steps, summary.unconverged_steps), (8760, 0));
        assert!(summary.mass_residual < 1e-6, "{}", summary.mass_residual);
        let hatch = &summary.links["hatch"];
        assert!(hatch.mass_flow.min < 0.0 && hatch.mass_flow.max > 0.0);
        let exchange = 0.5 * (hatch.forward.max + hatch.reverse.max);
        assert!(exchange > 0.02, "{exchange}");
    }
}

#[test]
fn an_opening_that_cannot_be_placed_is_refused() {
    let mut level = storeys(json!(20), json!(20), true);
    level["zones"]["upper"]["level"] = json!(0);
    let message = model(level.clone()).err().unwrap();
    assert!(message.contains("which side of the hatch is above"), "{message}");
    level["links"]["hatch"]["element"]["above"] = json!("to");
    assert!(model(level).is_ok());

    let mut rising = storeys(json!(20), json!(20), true);
    rising["links"]["door"] = json!({"from": "lower", "to": "upper", "from_height": 0, "to_height": 0,
        "element": {"type": "door", "width": 1, "height": 2}});
    let message = model(rising).err().unwrap();
    assert!(message.contains("door") && message.contains("cannot rise"), "{message}");
}
