//! Studies, through the program. `python/tests` has those of Parquet, Dask and the report.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::scratch::Scratch;
use approx::assert_relative_eq;
use serde_json::json;

const TABLE: &str = "hole.sweep/results.csv";
const FLOW: &str = "links.in.mass_flow.mean";

/// Two like orifices in series under a wind pressure of 10 Pa.
fn with_hole() -> Scratch {
    let building = json!({
        "format": 1,
        "facades": { "front": { "wind_pressure": 10 } },
        "zones": { "room": { "volume": 50 } },
        "elements": { "hole": { "type": "orifice", "area": "100 cm2", "cd": 0.6 } },
        "links": { "in": { "from": "front", "to": "room", "element": "hole" }, "out": { "from": "room", "to": "outdoors", "element": "hole" } }
    });
    let scratch = Scratch::new();
    scratch.write("hole.json", &building.to_string());
    scratch
}

fn assert_flows(scratch: &Scratch, areas_and_pressures: &[(f64, f64)]) {
    let flows = scratch.column(TABLE, FLOW);
    assert_eq!(flows.len(), areas_and_pressures.len());
    for (flow, (area, pressure)) in flows.iter().zip(areas_and_pressures) {
        assert_relative_eq!(
            flow.parse::<f64>().unwrap(),
            0.6 * area * (1.2041 * pressure).sqrt(),
            max_relative = 1e-3
        );
    }
}

#[test]
fn a_grid_runs_every_combination_on_one_analysed_matrix() {
    let scratch = with_hole();
    let study = scratch.json(&format!("sweep hole.json --vary scale(elements.*.area)=1,3 --vary facades.front.wind_pressure=4..8:3 --output {FLOW}"));
    assert_flows(&scratch, &[(0.01, 4.0), (0.01, 6.0), (0.01, 8.0), (0.03, 4.0), (0.03, 6.0), (0.03, 8.0)]);
    assert_eq!((&study["cases"], &study["matrices_analysed"]), (&json!(6), &json!(1)));
    assert!(scratch.files("hole.sweep").keys().eq(["report.html", "results.csv", "study.json"]));
}

#[test]
fn warnings_beyond_those_listed_are_counted() {
    // Each of these temperatures looks like kelvin, and gets a warning with its own value in it.
    let study = with_hole().json("sweep hole.json --vary zones.room.temperature=280..302:23");
    let warnings = study["warnings"].as_array().unwrap();
    assert_eq!(warnings[20..], ["warnings that are not listed here: 3; the table has all, by case"]);
}

#[test]
fn a_table_of_cases_may_come_from_a_spreadsheet() {
    let scratch = with_hole();
    scratch.write(
        "cases.csv",
        "\u{feff}Name;elements.hole.area (cm2);facades.front.wind_pressure\r\n=a;20,5;\r\n\r\nb;;2\r\n",
    );
    scratch.ok(&format!("sweep hole.json --cases cases.csv --output {FLOW}"));
    assert_flows(&scratch, &[(0.00205, 10.0), (0.01, 2.0)]);
    assert_eq!(scratch.column(TABLE, "label"), ["'=a", "b"]);
}

/// The flow is in proportion to the product of a ~ U(1, 2) and b ~ U(0.5, 0.7). The first-order variances are
/// b̄² Var a = 0.03 and ā² Var b = 0.0075, and the two together add 0.0003.
#[test]
fn samples_give_the_spread_and_the_shares_of_the_formula() {
    let scratch = with_hole();
    let inputs = "--vary scale(elements.hole.area)=1..2 --vary elements.hole.cd=0.5..0.7 --vary zones.room.volume=20..90";
    let line = format!("sweep hole.json {inputs} --samples 600 --output {FLOW}");
    let (spread, table) = (scratch.json(&line)["outputs"][FLOW].clone(), scratch.read(TABLE));
    assert_relative_eq!(spread["mean"].as_f64().unwrap(), 0.009 * 12.041_f64.sqrt(), max_relative = 3e-3);
    for (influence, expected) in spread["inputs"].as_object().unwrap().values().zip([0.794, 0.199, 0.0]) {
        assert_relative_eq!(influence["share"].as_f64().unwrap(), expected, epsilon = 0.02);
    }
    scratch.ok(&format!("{line} --threads 1"));
    assert!(scratch.read(TABLE) == table);
    scratch.ok(&format!("{line} --seed 5"));
    assert!(scratch.read(TABLE) != table);
}

#[test]
fn a_failed_case_is_a_marked_row() {
    let scratch = with_hole();
    scratch.write("broken.csv", "no weather");
    let run = scratch
        .run("sweep hole.json --weather greensboro.csv broken.csv --to 01-01 --vary zones.room.volume=50,-1");
    assert!(run.status == 1 && run.err.contains("case 2 failed: zone \"room\""), "{}", run.err);
    assert_eq!(scratch.column(TABLE, "status"), ["ok", "failed", "failed", "failed"]);
    assert!(scratch.column(TABLE, "error")[2].starts_with("broken.csv"));
    assert_eq!(scratch.run("sweep house.json --vary solver.max_iterations=1,100").status, 1);
    assert_eq!(scratch.column("house.sweep/results.csv", "status"), ["unconverged", "ok"]);
}

#[test]
fn a_study_that_cannot_be_meant_is_refused_before_it_runs() {
    let scratch = with_hole();
    scratch.write("cases.csv", "# notes\nzones.room.volme\n1\n");
    for (flags, said) in [
        ("--vary zones.rom.volume=1,2", "did you mean \"room\""),
        ("--vary links.in.element.area=1", "elements.hole.area"),
        ("--cases cases.csv", "cases.csv:2: input \"zones.room.volme\""),
        ("--vary scale(zones.room.level)=2", "no number there"),
        ("--vary zones.room.volume=1..2", "--samples"),
        ("--vary zones.room.volume=1 --vary zones.*.volume=2", "would undo"),
        ("--vary zones.room.volume=1 --output zones.room.presure", "did you mean \"pressure\""),
        ("--vary zones.room.volume=1 --step 5min", "needs a weather file"),
        ("--vary outdoor.temperature=0,5 --weather greensboro.csv", "would change nothing"),
        ("--weather greensboro.csv sandpoint.csv", "sand-point.csv"),
        ("--vary zones.room.volume=1..2:2000 --vary zones.room.level=1..2:2000", "over 1000000 cases"),
        ("", "nothing to vary"),
    ] {
        let error = scratch.refused(&format!("sweep hole.json {flags}"));
        assert!(error.contains(said) && !scratch.path("hole.sweep").exists(), "{flags}: {error}");
    }
}

#[test]
fn a_killed_study_goes_on_to_the_same_table() {
    let scratch = Scratch::new();
    let line = "sweep house.json --weather greensboro.csv --vary scale(links.*-low.count)=1..2 --samples 40";
    scratch.ok(&format!("{line} --out whole"));
    let mut run = scratch.command(&format!("{line} --threads 1")).stdout(Stdio::null()).spawn().unwrap();
    let journal = || Some(fs::read_dir(scratch.path("house.sweep")).ok()?.next()?.unwrap().path());
    while journal()
        .is_none_or(|journal| fs::read(journal).unwrap().iter().filter(|&&byte| byte == b'\n').count() < 2)
    {
        assert!(run.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(2));
    }
    run.kill().and_then(|()| run.wait()).unwrap();
    let (journal, half_a_row) = (journal().unwrap(), "{\"case\":3");
    fs::write(&journal, fs::read_to_string(&journal).unwrap() + half_a_row).unwrap();
    let resumed = scratch.run(line);
    assert!(resumed.status == 0 && resumed.err.contains("of 40 cases are done"), "{}", resumed.err);
    assert!(
        scratch.read("house.sweep/results.csv") == scratch.read("whole/results.csv") && !journal.exists()
    );
}

#[test]
fn a_contam_project_is_varied_as_its_building_file() {
    let scratch = Scratch::new();
    scratch.write("shop.prj", include_str!("contam/workshop.prj"));
    scratch.ok("sweep shop.prj --steady --vary scale(zones.*.volume)=1,2 --output building.volume");
    let volume = scratch.json("solve shop.prj --steady")["building"]["volume"].as_f64().unwrap();
    let volumes = scratch.column("shop.sweep/results.csv", "building.volume");
    assert_eq!(
        volumes.iter().map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>(),
        [volume, 2.0 * volume]
    );
}
