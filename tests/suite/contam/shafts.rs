//! `netsim convert --shaft`

use std::path::Path;
use std::{env, fs};

use approx::assert_relative_eq;
use serde_json::{Value, json};

use super::{Project, TRANSIENT, WORKSHOP, flow, netsim, solve};

const STOREYS: usize = 10;

/// Storeys of 3 m, each with a flat, a lift of 2 m by 3 m and a stair. The third storey's lift has a source.
/// `kelvin` gives the lift's temperature by storey.
fn tower(kelvin: impl Fn(usize) -> f64) -> Project {
    let (mut levels, mut zones, mut paths) = (Vec::new(), Vec::new(), Vec::new());
    for level in 1..=STOREYS {
        levels.push(format!("{} 3 0 0 0 L{level}", 3 * (level - 1)));
        for (name, volume, kelvin) in
            [("flat", 300, 293.15), ("lift", 18, kelvin(level)), ("stair", 18, 293.15)]
        {
            zones.push(format!("3 0 0 1 {level} 0 {volume} {kelvin} 0 {name} -1 0 2 0 0 0 0 0"));
        }
        let [flat, lift, stair] = [2, 1, 0].map(|back| 3 * level as i64 - back);
        let walls = [(-1, flat, 1, 1), (flat, lift, 1, 1), (stair, flat, 1, 2)];
        let floors = [(lift, lift - 3, 2, 0), (stair - 3, stair, 3, 0)].into_iter().filter(|_| level > 1);
        paths.extend(walls.into_iter().chain(floors).map(|(from, to, element, height)| {
            format!(
                "0 {from} {to} {element} 0 0 0 0 0 {level} 0 0 {height} 1 0 0 -1 0 0 0 23 4 -1 0 0 0 0 0 0"
            )
        }));
    }
    let elements = [
        "23 plr_fcn crack\n\n1 0.01 0.65",
        "25 plr_shaft well\n\n0.3 33 0.51 3 6 10 0.1 0 0 0 0",
        "25 plr_stair steps\n\n0.05 1.4 0.5 3 6 0 0 1 0",
    ];
    let mut text = WORKSHOP.to_owned();
    let emptied =
        ["air handlers", "junctions", "junction concentrations", "ducts", "occupancy schedules", "occupants"];
    let sections = [
        ("levels", levels),
        ("airflow elements", elements.map(String::from).to_vec()),
        ("zone concentrations", vec!["6e-04".into(); zones.len()]),
        ("zones", zones),
        ("paths", paths),
        ("sources", vec!["8 1 0 0 1 0 0 0 0 0 0 0 -1 0 0 0".into()]),
    ];
    for (name, rows) in sections.into_iter().chain(emptied.map(|name| (name, Vec::new()))) {
        let heading = text.find(&format!(" ! {name}\n")).unwrap();
        let range = text[..heading].rfind('\n').unwrap() + 1..heading + text[heading..].find("-999").unwrap();
        let numbered = rows.iter().enumerate().map(|(index, row)| format!("{} {row}\n", index + 1));
        text.replace_range(range, &format!("{} ! {name}\n{}", rows.len(), numbered.collect::<String>()));
    }
    Project::edited(&[]).with("model.prj", &text)
}

/// The building file and its warnings.
fn converted(project: &Project, shafts: &[&str]) -> (Value, String) {
    let conversion =
        netsim::convert_with_shafts(project.path("model.prj"), project.path(""), shafts).unwrap();
    let warnings = conversion.warnings.iter().map(|warning| format!("{warning}\n")).collect();
    (serde_json::from_str(&conversion.json).unwrap(), warnings)
}

/// The largest change that `--shaft auto` makes to a flow at a shaft, over the largest such flow, with
/// every zone at 20 °C.
fn change_of_flows(folder: &Path, outdoors: &str, density: &str) -> f64 {
    let [(_, original), (building, merged)] = [&[][..], &["--shaft", "auto"]].map(|shafts| {
        netsim(folder, &[&["convert", "model.prj", "--force"], shafts].concat()).unwrap();
        let file = folder.join("model.json");
        let mut building: Value = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
        building["zones"]
            .as_object_mut()
            .unwrap()
            .values_mut()
            .for_each(|zone| zone["temperature"] = 20.into());
        building["air"]["density"] = density.into();
        fs::write(&file, building.to_string()).unwrap();
        let flags = ["--steady", "--airflow-only", outdoors, "--wind-speed=4", "--at", "Mon 12:00"];
        (building, solve(folder, &file, &flags))
    });
    let is_shaft = |node: &Value| !building["zones"][node.as_str().unwrap()]["model"].is_null();
    let links = building["links"].as_object().unwrap().iter();
    let links = links.filter(|(_, link)| is_shaft(&link["from"]) || is_shaft(&link["to"]));
    let most = |of: &dyn Fn(&str) -> f64| links.clone().map(|(name, _)| of(name).abs()).fold(0.0, f64::max);
    most(&|link| flow(&merged, link) - flow(&original, link)) / most(&|link| flow(&original, link))
}

/// The tower with an occupant in the lift's ninth storey, and a sensor there that scales the source.
fn sensing(measure: usize) -> Project {
    let project = tower(|_| 293.15);
    let mut text = fs::read_to_string(project.path("model.prj")).unwrap();
    let sensor = format!("1 sns 1 1 0 0 0 probe\n\n-1000 1 0 0 26 1 {measure} 0 0 0 0 none");
    let clerk = "1 ! occupants\n1 1 1 1 -1\n\n1 1 1 1 1 1 1 1 1 1 1 1\nCO2 1 0 0 0";
    for (old, new) in [
        ("1 set 1 0 0 0 0 quarter\n\n0.25", sensor.as_str()),
        ("1 8 1 0 0 1 0", "1 8 1 0 1 1 0"),
        (
            "0 ! occupancy schedules",
            "1 ! occupancy schedules\n1 2 0 in\n\n00:00:00 26 0 0 0\n24:00:00 26 0 0 0",
        ),
        ("0 ! occupants", clerk),
        ("0 30 1e-04", "2 30 1e-04"),
        TRANSIENT,
    ] {
        assert_eq!(text.matches(old).count(), 1, "{old}");
        text = text.replace(old, new);
    }
    project.with("model.prj", &text)
}

#[test]
fn occupants_move_and_pressure_sensors_keep_their_floor() {
    for measure in [3, 4] {
        let project = sensing(measure);
        let (building, warnings) = converted(&project, &["auto"]);
        assert!(building["occupants"]["occupant-1"]["location"].to_string().contains("\"lift\""));
        assert!(warnings.contains("its occupants") && warnings.contains("its sensors"), "{warnings}");
        let project = project.with("model.json", &building.to_string());
        let [original, merged] = ["model.prj", "model.json"].map(|model| {
            let summary = solve(&project.path(""), Path::new(model), &[]);
            summary["species"]["CO2"]["balance"]["generated"].as_f64().unwrap()
        });
        // The source reads 1000 Pa more than the pressure, so this is about 0.5 Pa.
        assert_relative_eq!(merged, original, max_relative = 5e-4);
    }
}

#[test]
fn a_stack_becomes_one_zone_with_everything_at_its_height() {
    let project = tower(|_| 293.15);
    let (building, warnings) = converted(&project, &["lift"]);
    let model = json!({"type": "shaft", "height": 30, "span": 2, "wall": {"perimeter": 10}});
    assert_eq!(
        building["zones"]["lift"],
        json!({"volume": 180, "level": 0, "temperature": 20, "model": model})
    );
    assert_eq!(building["zones"].as_object().unwrap().len(), 2 * STOREYS + 1);
    assert_eq!(
        building["links"]["path-5"],
        json!({"from": "L2/flat", "to": "lift", "element": "crack", "to_height": 4})
    );
    assert_eq!(building["sources"]["source-1"]["height"], 7.5);
    assert!(building["reactions"]["decay"]["zones"].as_array().unwrap().contains(&json!("lift")));
    assert!(warnings.contains("friction") && !warnings.contains("not negligible"), "{warnings}");
    for names in [&["auto"][..], &["L4/lift", "lift"]] {
        assert_eq!(converted(&project, names).0, building);
    }
    assert!(converted(&project, &["auto", "stair"]).1.contains("not negligible"));
}

#[test]
fn unequal_temperatures_give_their_mean_and_a_warning() {
    let (building, warnings) = converted(&tower(|level| 283.15 + level as f64), &["auto"]);
    assert_relative_eq!(building["zones"]["lift"]["temperature"].as_f64().unwrap(), 15.5);
    assert!(warnings.contains("temperatures differ"), "{warnings}");
}

#[test]
fn a_wrong_name_gets_the_list_of_stacks() {
    let error = tower(|_| 293.15).run(&["convert", "model.prj", "--shaft", "flat"]).unwrap_err();
    assert!(error.contains(r#""L1/lift" to "L10/lift", "L1/stair" to "L10/stair""#), "{error}");
    let error = Project::edited(&[]).run(&["convert", "model.prj", "--shaft", "auto"]).unwrap_err();
    assert!(error.contains("the project has none"), "{error}");
}

#[test]
fn at_one_temperature_a_tower_keeps_its_flows() {
    let change = change_of_flows(&tower(|_| 293.15).path(""), "--temperature=-10", "gauge");
    assert!(change < 0.005, "{change}");
}

#[test]
fn at_one_temperature_a_real_high_rise_keeps_its_flows() {
    let Some(reference) = env::var_os("NETSIM_REFERENCE") else {
        println!("skipped: NETSIM_REFERENCE is not set");
        return;
    };
    let text =
        fs::read(Path::new(&reference).join("contam/corpus/doe-apartment-highrise/model.prj")).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    fs::write(scratch.path().join("model.prj"), text).unwrap();
    let change = change_of_flows(scratch.path(), "--temperature=20", "gauge");
    assert!(change < 0.005, "{change}");
    // Here each zone has the density at its floor, while a shaft thins evenly: 0.06 Pa apart over 30 m.
    let change = change_of_flows(scratch.path(), "--temperature=20", "absolute");
    assert!(change < 0.03, "{change}");
}
