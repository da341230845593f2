//! Help with the model: the warnings of `check`, the blower door, measured airtightness, and units.

use crate::scratch::Scratch;
use approx::assert_relative_eq;
use serde_json::{Value, json};

/// Standard air, kg/m³.
const DENSITY: f64 = 1.2041;

/// A room of 100 m³ with two orifices of 0.01 m², at different heights on opposite walls.
fn with_room(more: Value) -> Scratch {
    let mut room = json!({
        "format": 1,
        "outdoor": { "temperature": 0, "wind_speed": 3 },
        "facades": { "north": { "cp": 0.6 }, "south": { "cp": -0.3 } },
        "zones": { "room": { "volume": 100, "level": 3, "height": 2.5 } },
        "elements": { "hole": { "type": "orifice", "area": 0.01, "cd": 0.6 } },
        "links": {
            "low": { "from": "north", "to": "room", "to_height": 0.5, "element": "hole" },
            "high": { "from": "room", "to": "south", "from_height": 2, "element": "hole" }
        }
    });
    crate::common::merge(&mut room, more);
    let scratch = Scratch::new();
    scratch.write("room.json", &format!("{room:#}"));
    scratch
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn check_names_each_likely_mistake_with_its_line_and_no_other() {
    assert!(with_room(json!({})).ok("check room.json").contains("0 warnings"));
    let fan =
        json!({ "from": "outdoors", "to": "room", "element": { "type": "fixed_flow", "volume_flow": 0.5 } });
    let door = json!({ "from": "room", "to": "store", "element": "hole" });
    for (mistake, said) in [
        (json!({ "links": { "low": { "to_height": null, "from_height": 0.5 } } }), "2.50 m below the floor"),
        (json!({ "links": { "high": { "from_height": 5 } } }), "2.50 m above the ceiling"),
        (json!({ "links": { "high": { "from_height": 0.5 } } }), "at one height"),
        (json!({ "links": { "high": { "to": "north" } } }), "on one facade"),
        (
            json!({ "zones": { "store": { "volume": 5, "level": 3 } }, "links": { "door": door } }),
            "only one link",
        ),
        (json!({ "elements": { "spare": { "type": "orifice", "area": 1 } } }), "\"spare\": it is unused"),
        (json!({ "links": { "fan": fan } }), "supply 500 L/s"),
        (json!({ "elements": { "hole": { "area": 1 } } }), "airtightness is implausible"),
    ] {
        let run = with_room(mistake).run("check room.json");
        let others =
            run.err.lines().filter(|line| !line.contains(said) && !line.contains("facade \"south\""));
        assert!(run.status == 0 && run.err.contains(said) && others.count() == 0, "{said}: {}", run.err);
        assert!(run.err.starts_with("warning: room.json:") && !run.err.contains("json: "), "{}", run.err);
    }
}

#[test]
fn the_blower_door_measures_orifices_as_their_formula_has_it() {
    let window = json!({
        "schedules": { "airing": { "day": { "00:00": 0, "08:00": 1 } } },
        "links": {
            "window": { "from": "north", "to": "room", "element": "hole", "count": 50, "opening": "airing" },
            "fan": { "from": "room", "to": "south", "element": { "type": "fixed_flow", "volume_flow": 0.02 } }
        }
    });
    let scratch = with_room(window);
    let test = scratch.json("blower-door room.json --envelope-area 130");
    let q50 = 3600.0 * 0.6 * 0.02 * (100.0 / DENSITY).sqrt();
    for (key, expected) in [
        ("q50", q50),
        ("n50", q50 / 100.0),
        ("permeability", q50 / 130.0),
        ("leakage_area", 0.012),
        ("exponent", 0.5),
    ] {
        assert_relative_eq!(number(&test[key]), expected, max_relative = 2e-3);
    }
    assert_relative_eq!(
        number(&scratch.json("blower-door room.json --seal low")["q50"]),
        q50 / 2.0,
        max_relative = 2e-3
    );
    assert!(scratch.refused("blower-door room.json --seal lwo").contains("\"low\""));
    assert!(scratch.ok("blower-door room.json --units ip").contains("q50, cfm"));
}

#[test]
fn a_measured_airtightness_is_what_the_blower_door_then_finds() {
    let envelope = json!({ "walls": { "north": 30, "south": 10 }, "roof": { "outdoors": 40 } });
    for (measure, key, expected) in
        [(json!({ "n50": 9 }), "n50", 9.0), (json!({ "permeability": "3 L/(s m2)" }), "permeability", 10.8)]
    {
        let scratch =
            with_room(json!({ "airtightness": measure, "zones": { "room": { "envelope": envelope } } }));
        assert_relative_eq!(
            number(&scratch.json("blower-door room.json")[key]),
            expected,
            max_relative = 2e-3
        );
        assert!(scratch.json("solve room.json")["links"]["room/north/low"].is_object());
    }
    let too_tight =
        with_room(json!({ "airtightness": { "n50": 1 }, "zones": { "room": { "envelope": envelope } } }));
    assert!(too_tight.refused("check room.json").contains("already pass"));
    assert!(
        with_room(json!({ "airtightness": { "n50": 9 } }))
            .refused("check room.json")
            .contains("\"envelope\"")
    );
}

#[test]
fn a_value_with_its_unit_gives_what_its_si_number_does() {
    let solved = |temperature: Value, area: Value, flow: Value, pressure: Value| {
        let fan = json!({ "from": "room", "to": "south", "element": { "type": "fixed_flow", "volume_flow": flow } });
        let summary = with_room(json!({
            "zones": { "room": { "temperature": temperature } },
            "facades": { "south": { "cp": null, "wind_pressure": pressure } },
            "elements": { "hole": { "area": area } },
            "links": { "fan": fan }
        }))
        .json("solve room.json");
        number(&summary["zones"]["room"]["pressure"]["last"])
    };
    assert_relative_eq!(
        solved(json!("68 degF"), json!("120 cm2"), json!("150 cfm"), json!("0.1 inH2O")),
        solved(json!(20), json!(0.012), json!(0.070_792_1), json!(24.908_89)),
        max_relative = 1e-5
    );
    let error = with_room(json!({ "elements": { "hole": { "area": "40 L/s" } } })).refused("check room.json");
    assert!(error.contains("element \"hole\"") && error.contains("cm2"), "{error}");
}

#[test]
fn inch_pound_results_are_the_si_ones_converted() {
    let scratch = with_room(json!({}));
    let summary = scratch.json("solve room.json --units ip --series all");
    let cell = |file: &str, heading: &str| {
        scratch.column(&format!("room.results/{file}.csv"), heading)[0].parse::<f64>().unwrap()
    };
    assert_relative_eq!(cell("zones", "room: temperature (F)"), 68.0, max_relative = 1e-5);
    let pascals = number(&summary["zones"]["room"]["pressure"]["last"]);
    assert_relative_eq!(cell("zones", "room: pressure (inH2O)"), pascals / 249.089, max_relative = 1e-4);
    let standard_flow = number(&summary["links"]["low"]["mass_flow"]["last"]) / DENSITY;
    assert_relative_eq!(cell("links", "low: mass_flow (scfm)"), standard_flow * 2118.88, max_relative = 1e-4);
    assert!(scratch.ok("solve room.json --units ip").contains("standard air"));
}

#[test]
fn a_building_file_loads_however_an_editor_saved_it() {
    let scratch = with_room(json!({ "name": "Büro" }));
    let (expected, text) = (scratch.json("solve room.json"), scratch.read("room.json"));
    let relaxed = format!("// Notes\r\n{}", text.replace("\n  }", ", /* last */\r\n  }"));
    let utf_16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    for bytes in
        [format!("\u{feff}{text}").into_bytes(), utf_16(&format!("\u{feff}{relaxed}")), utf_16(&text)]
    {
        std::fs::write(scratch.path("room.json"), bytes).unwrap();
        assert_eq!(scratch.json("solve room.json"), expected);
    }
}

#[test]
fn a_name_is_no_formula_to_a_spreadsheet() {
    let link = json!({ "from": "room", "to": "=1+1", "element": "hole" });
    let scratch = with_room(json!({ "zones": { "=1+1": { "volume": 5 } }, "links": { "@door": link } }));
    scratch.ok("solve room.json --series all");
    assert_eq!(scratch.column("room.results/zones.csv", "'=1+1: temperature (C)"), ["20"]);
    assert_eq!(scratch.column("room.results/links.csv", "'@door: mass_flow (kg/s)").len(), 1);
}
