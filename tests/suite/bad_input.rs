//! Mistakes in building files: each is reported once, with its line, its object and what to do.

use netsim::{Diagnostic, Model};
use serde_json::{Value, json};

const HOUSE: &str = r#"{
  "format": 1, "name": "House",
  "site": { "terrain": "suburban" },
  "outdoor": { "temperature": 0, "pressure": 101325 },
  "schedules": { "heating": { "day": { "00:00": 17, "06:00": 21 } } },
  "facades": { "north": { "cp": "swami_chandra", "side_ratio": 2 } },
  "zones": {
    "kitchen": { "volume": 40, "temperature": "heating" },
    "bedroom": { "volume": 30, "level": 3, "temperature": 18 }
  },
  "elements": { "crack": { "type": "power_law", "c": 0.005, "n": 0.65 } },
  "links": {
    "wall": { "from": "north", "to": "kitchen", "to_height": 1, "element": "crack" },
    "stair": { "from": "kitchen", "to": "bedroom", "element": { "type": "orifice", "area": 0.5 } },
    "extract": { "from": "bedroom", "to": "outdoors", "element": { "type": "fixed_flow", "volume_flow": 0.02 } }
  }
}"#;

/// The house, with the first occurrence of each text replaced.
fn house(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(HOUSE.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    })
}

fn errors(text: &str) -> Vec<String> {
    shown(Model::from_json(text).expect_err(text).diagnostics())
}

fn warnings(text: &str) -> Vec<String> {
    shown(Model::from_json(text).unwrap().warnings())
}

fn shown(diagnostics: &[Diagnostic]) -> Vec<String> {
    diagnostics.iter().map(ToString::to_string).collect()
}

/// There is one message for each pattern, in which `…` stands for any text.
#[track_caller]
fn assert_messages(messages: &[String], patterns: &[&str]) {
    let matches = |(message, pattern): (&String, &&str)| {
        pattern.split('…').try_fold(message.as_str(), |rest, part| Some(rest.split_once(part)?.1)).is_some()
    };
    let all_match = messages.len() == patterns.len() && messages.iter().zip(patterns).all(matches);
    assert!(all_match, "{messages:#?} is not {patterns:#?}");
}

/// Each edit of the house gives this one error and no other.
#[track_caller]
fn assert_each_refused(cases: &[(&str, &str, &str)]) {
    for (old, new, pattern) in cases {
        assert_messages(&errors(&house(&[(old, new)])), &[pattern]);
    }
}

#[test]
fn the_house_loads_in_the_files_order() {
    let model = Model::from_json(&house(&[("{", r#"{"$schema": "netsim.json","#)])).unwrap();
    assert_eq!((model.name(), model.warnings()), (Some("House"), &[][..]));
    assert!(model.zone_names().eq(["kitchen", "bedroom"]));
    assert!(model.link_names().eq(["wall", "stair", "extract"]));
}

#[test]
fn a_misspelling_gets_the_likely_word_and_no_follow_on_errors() {
    assert_each_refused(&[
        ("volume", "volme", r#"line 8: zone "kitchen": unknown key "volme"; did you mean "volume"?"#),
        (
            r#""to": "kitchen""#,
            r#""to": "kitchn""#,
            r#"line 13: link "wall": …"kitchn"; did you mean "kitchen"?"#,
        ),
        (r#""from": "north""#, r#""from": "outside""#, r#"line 13: link "wall": …"outside"…"outdoors""#),
        (r#""from": "north""#, r#""form": "north""#, r#"line 13: link "wall": …did you mean "from"?"#),
        (r#": "crack""#, r#": "Crack""#, r#"line 13: link "wall": …no element…did you mean "crack"?"#),
        (r#": "heating""#, r#": "heat""#, r#"line 8: zone "kitchen": …no schedule…did you mean "heating"?"#),
        ("power_law", "powerlaw", r#"line 11: element "crack": "type"…did you mean "power_law"?"#),
        ("orifice", "hole", r#"line 14: link "stair": "type" cannot be "hole"; use …"orifice""#),
        ("suburban", "suburb", r#"line 3: site: …did you mean "suburban"?"#),
        ("swami_chandra", "Swami-Chandra", r#"line 6: facade "north": …did you mean "swami_chandra"?"#),
        ("zones", "zone", r#"line 7: unknown key "zone"; did you mean "zones"?"#),
        ("zones", "rooms", r#"line 7: unknown key "rooms"; the keys here are…"zones""#),
        ("elements", "Elements", r#"line 11: …did you mean "elements"?"#),
        (r#""day""#, r#""days""#, r#"line 5: schedule "heating": …did you mean "day"?"#),
        ("level", "colour", r#"line 9: zone "bedroom": unknown key "colour"; the keys here are "volume""#),
    ]);
}

#[test]
fn a_room_may_burn_but_kelvin_gets_a_warning() {
    let warned = |old, new| warnings(&house(&[(old, new)]));
    assert_messages(&warned(": 18", ": 293.15"), &[r#"line 9: zone "bedroom": …in kelvin, so write 20"#]);
    assert_messages(&warned(": 21", ": 294.15"), &[r#"line 8: zone "kitchen": …in kelvin, so write 21"#]);
    assert_messages(&warned(": 18", ": 900"), &[]);
}

#[test]
fn an_impossible_value_gets_its_likely_unit() {
    assert_each_refused(&[
        ("101325", "101.3", r#"line 4: outdoor: "pressure" is 101.3…probably in kPa, so write 101300"#),
        ("101325", "1013", "probably in hPa, so write 101300"),
        (": 21", ": 1600", r#"line 8: zone "kitchen": schedule "heating" reaches 1600…to 1500 °C"#),
        (r#""to_height": 1"#, r#""opening": 50"#, "a percentage, so write 0.5"),
        (r#""to_height": 1"#, r#""opening": "heating""#, r#"link "wall": …reaches 21…from 0 to 1"#),
        (": 40", ": -40", r#"line 8: zone "kitchen": "volume" is -40, but must be from 1e-6 to 1e9 m³"#),
        (": 40", ": 1e308", r#""volume" is 1e308"#),
        ("0.65", "1.54", r#"line 11: element "crack": "n" is 1.54, but must be from 0.3 to 1"#),
    ]);
}

#[test]
fn a_value_of_the_wrong_kind_is_named() {
    assert_each_refused(&[
        (": 40", r#": "40""#, r#""volume" must be a number, not the text "40"; remove the quotes"#),
        (": 18", r#": "18""#, "write a number without quotes"),
        (": 18", ": true", "must be a number or the name of a schedule or control, not true"),
        (r#""to": "kitchen""#, r#""to": 6"#, "put it in quotes"),
        (r#""volume": 40, "#, "", r#"line 8: zone "kitchen": "volume" is missing…m³"#),
        (r#""type": "power_law", "#, "", r#"element "crack": "type" is missing"#),
        (r#""swami_chandra""#, r#"[0.6, null]"#, r#"item 2 of "cp" must be a number, not null"#),
        (r#""swami_chandra""#, "[]", r#""cp" must have from 1 to"#),
        (r#""format": 1,"#, "", r#"line 1: "format" is missing"#),
        (r#""name": "House""#, r#""solver": {"max_iterations": 2.5}"#, "must be a whole number"),
    ]);
    assert_messages(&errors("[]"), &["line 1: a building file must be an object"]);
}

#[test]
fn names_must_be_unique() {
    assert_each_refused(&[
        (r#""stair""#, r#""extract": 1, "stair""#, r#"line 15: link "extract": …already given on line 14"#),
        (r#""level": 3"#, r#""level": 3, "level": 4"#, r#"line 9: zone "bedroom": "level" is already given"#),
        (
            r#""facades": {"#,
            r#""facades": {"kitchen": {"cp": 1},"#,
            r#"facade "kitchen": a zone has the same name"#,
        ),
        (r#""zones": {"#, r#""zones": {"outdoors": {"volume": 1},"#, r#"zone "outdoors": …built-in"#),
        (r#""stair""#, r#""""#, r#"link "": a name must be visible"#),
        (r#""to": "bedroom""#, r#""to": "kitchen""#, r#"line 14: link "stair": …both "kitchen""#),
    ]);
}

#[test]
fn elements_and_facades_check_their_keys_together() {
    let orifice = r#""orifice", "area": 0.5"#;
    assert_each_refused(&[
        (
            orifice,
            r#""duct", "length": 2, "diameter": 0.2"#,
            r#"link "stair": give either "friction_factor" or"#,
        ),
        (orifice, r#""duct", "length": 2, "diameter": 200, "roughness": 0"#, "in mm, so write 0.2"),
        (orifice, r#""duct", "length": 2, "diameter": 1, "roughness": 0.15"#, "in mm, so write 0.00015"),
        (orifice, r#""damper", "diameter": 0.2, "angle": 120"#, "from 0 to 90°"),
        (orifice, r#""quadratic", "a": 0, "b": 0"#, "no resistance"),
        (orifice, r#""fan", "coefficients": [100, 5]"#, "must fall with the flow"),
        (orifice, r#""fan", "coefficients": [-5, 0, 0, 100]"#, "the rise at no flow"),
        (orifice, r#""fan", "points": [[0, 100], [1, 50], [1, 40]]"#, "two points have the flow 1"),
        (orifice, r#""fan", "points": [[0, 100], [1]]"#, r#"item 2 of "points" must have 2 items"#),
        (orifice, r#""fan", "points": [[0, 10], [1, 50]]"#, "highest at the greatest flow"),
        ("0.02", r#"0.02, "mass_flow": 1"#, r#"line 15: link "extract": …not both"#),
        (r#""side_ratio": 2"#, r#""wind_pressure": 2"#, r#"line 6: facade "north": …not both"#),
        ("06:00", "25:00", r#"line 5: schedule "heating": "25:00" is not a time of day"#),
    ]);
    let idle = house(&[(r#""swami_chandra""#, "0.5")]);
    assert_messages(&warnings(&idle), &[r#"line 6: facade "north": "side_ratio" has no effect"#]);
}

#[test]
fn all_mistakes_come_at_once_with_the_file() {
    let text = house(&[
        ("101325", "101.3"),
        (r#""volume": 30"#, r#""volume": 0, "lvl": 2"#),
        (r#""zones": {"#, r#""zones": {"safe": {"volume": 1},"#),
        (r#""from": "bedroom""#, r#""from": "safe""#),
        (r#""to": "bedroom""#, r#""to": "bedrom", "count": -1"#),
        (r#""orifice", "area": 0.5"#, r#""fan""#),
    ]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("house.json");
    std::fs::write(&path, text).unwrap();
    assert_messages(
        &shown(Model::load(&path).unwrap_err().diagnostics()),
        &[
            "house.json:4: outdoor: …kPa",
            r#"house.json:7: zone "safe": …no way in"#,
            r#"house.json:9: zone "bedroom": "volume" is 0"#,
            r#"house.json:9: zone "bedroom": unknown key "lvl""#,
            r#"house.json:14: link "stair": …"bedrom""#,
            r#"house.json:14: link "stair": "count" is -1"#,
            r#"house.json:14: link "stair": give either "coefficients""#,
        ],
    );
}

#[test]
fn a_fixed_flow_needs_a_way_back() {
    let no_way_in = r#"line 8: …("extract") take a net 0.024082 kg/s out of zones "kitchen" and "bedroom""#;
    assert_each_refused(&[(r#""to_height": 1"#, r#""opening": 0"#, no_way_in)]);
    let supply = |flow: &str| format!(r#"{{"type": "fixed_flow", "volume_flow": {flow}}} }}"#);
    assert_each_refused(&[(
        r#""crack" }"#,
        &supply("0.03"),
        r#"0.012041 kg/s into zones "kitchen"…no way out"#,
    )]);

    let sealed = [r#"line 8: zone "kitchen": no leak or opening leads from zones "kitchen" and "bedroom""#];
    assert_messages(&warnings(&house(&[(r#""crack" }"#, &supply("0.02"))])), &sealed);
    let scheduled = house(&[
        (r#""crack" }"#, &supply("0.04")),
        (r#""to_height": 1"#, r#""opening": "fan""#),
        (r#""schedules": {"#, r#""schedules": {"fan": {"weekdays": 1, "weekend": 0},"#),
    ]);
    assert_messages(&warnings(&scheduled), &sealed);
}

#[test]
fn broken_json_gets_its_line_and_cause() {
    assert_each_refused(&[
        (r#""House","#, r#""House""#, "line 3: …a comma"),
        (": 40", ": NaN", "line 8: …numbers like"),
        ("0.65", "0,65", "line 11: …decimals with a point"),
        (": 40", ": 1e999", "line 8: …out of range"),
    ]);
    assert_messages(&errors(" \n"), &["empty"]);
    assert_messages(&errors("time,temperature"), &["starts with {"]);
    assert_messages(&errors(&"[".repeat(100_000)), &["128 levels"]);
    for (end, _) in HOUSE.char_indices().skip(1) {
        assert_messages(&errors(&HOUSE[..end]), &["ends too early"]);
    }
}

#[test]
fn a_later_format_only_says_to_upgrade() {
    assert_each_refused(&[(r#""format": 1"#, r#""format": 2, "novelty": 1"#, "line 2: …upgrade")]);
}

#[test]
fn a_model_needs_no_zones() {
    let text = r#"{"format": 1, "facades": {"a": {"wind_pressure": 5}},
        "links": {"hole": {"from": "a", "to": "outdoors", "element": {"type": "orifice", "area": 1}}}}"#;
    assert_messages(&warnings(text), &[]);
    assert_messages(&warnings(r#"{"format": 1}"#), &["nothing to solve"]);
}

#[test]
fn a_schedules_file_lies_beside_the_building_file() {
    let folder = tempfile::tempdir().unwrap();
    let load = |table: &str| {
        let text = house(&[(r#""day": { "00:00": 17, "06:00": 21 }"#, r#""file": "heating.csv""#)]);
        std::fs::write(folder.path().join("house.json"), text).unwrap();
        std::fs::write(folder.path().join("heating.csv"), table).unwrap();
        Model::load(folder.path().join("house.json")).map_err(|error| shown(error.diagnostics()))
    };
    load("time,value\n0,17\n60,21\n").unwrap();
    assert_messages(&load("time,value\n0,17\n60,warm\n").unwrap_err(), &["heating.csv:3: "]);
}

#[test]
fn a_flood_of_mistakes_is_cut_short() {
    let zones: Value = (0..3000).map(|zone| (format!("room {zone}"), json!({"volume": -1}))).collect();
    let messages = errors(&json!({"format": 1, "zones": zones}).to_string());
    assert_eq!(messages.len(), 1001);
    assert_eq!(messages[1000], "2000 more are not shown");
}

#[test]
fn no_value_in_any_place_panics_or_loses_its_line() {
    fn pointers(value: &Value, pointer: String, all: &mut Vec<String>) {
        for (key, member) in value.as_object().into_iter().flatten() {
            pointers(member, format!("{pointer}/{key}"), all);
        }
        all.push(pointer);
    }
    let house: Value = serde_json::from_str(HOUSE).unwrap();
    let mut places = Vec::new();
    pointers(&house, String::new(), &mut places);
    let oddities =
        json!([null, true, 0, -1, 1e-320, 1e308, u64::MAX, "", "outdoors", [], [[]], {}, {"type": 1}]);
    for place in &places {
        for oddity in oddities.as_array().unwrap() {
            let mut edited = house.clone();
            *edited.pointer_mut(place).unwrap() = oddity.clone();
            if let Err(error) = Model::from_json(&format!("{edited:#}")) {
                assert!(error.diagnostics().iter().all(|diagnostic| diagnostic.line.is_some()), "{error}");
            }
        }
    }
}

/// A key that is added without bounds could carry an overflow into the solver.
#[test]
fn the_schema_bounds_every_number_and_closes_every_record() {
    fn check(schema: &Value, path: &str) {
        let is_number = schema["type"].to_string().contains("\"number\"") && !schema["type"].is_object();
        // Where a schedule is used decides its bounds.
        if is_number && !path.contains("/schedules/") {
            assert!(schema["minimum"].is_number() && schema["maximum"].is_number(), "{path}");
        }
        if schema["properties"].is_object() {
            assert_eq!(schema["additionalProperties"], false, "{path}");
        }
        schema
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(key, inner)| check(inner, &format!("{path}/{key}")));
        schema.as_array().into_iter().flatten().for_each(|inner| check(inner, path));
    }
    let schema: Value = serde_json::from_str(&netsim::schema()).unwrap();
    assert_eq!(schema["required"], json!(["format"]));
    check(&schema, "");
}

#[test]
fn the_manuals_examples_load() {
    let examples =
        |page: &'static str| page.split("```json").skip(1).filter_map(|rest| rest.split("```").next());
    let buildings = examples(include_str!("../../docs/building-file.md")).map(str::to_owned);
    let elements = examples(include_str!("../../docs/elements.md"))
        .map(|element| house(&[(r#""elements": {"#, &format!(r#""elements": {{"example": {element},"#))]));
    let loaded = buildings.chain(elements).inspect(|text| assert_messages(&warnings(text), &[])).count();
    assert!(loaded > 8);
}
