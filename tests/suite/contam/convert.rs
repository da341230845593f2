//! `netsim convert`

use std::fs;
use std::path::Path;

use super::{FAN_FOLLOWS_FILE, Project, TRANSIENT, VALUES, WEATHER, solve};

#[test]
fn the_building_file_gives_the_same_results_from_another_folder() {
    let files = [("null ! weather", r"C:\x\WINTER.wth !"), ("null ! continuous values", "values.cvf")];
    let project = Project::edited(&[&[TRANSIENT, FAN_FOLLOWS_FILE], &files[..]].concat());
    let project = project.with("winter.wth", WEATHER).with("values.cvf", VALUES).with("new/notes.txt", "");
    project.run(&["convert", "model.prj", "--out", "new/workshop.json"]).unwrap();
    let (original, converted) =
        (project.solve(&[]), solve(&project.path("new"), Path::new("workshop.json"), &[]));
    for key in ["steps", "zones", "junctions", "links"] {
        assert_eq!(original[key], converted[key], "{key}");
    }
    let text = fs::read_to_string(project.path("new/workshop.json")).unwrap();
    for expected in [
        "\n    \"ground/hall\": {\"volume\": 300, \"level\": 0, \"temperature\": 20},\n",
        "\"element\": \"vent\", \"to_height\": 0.5}",
        "A louvre of 0.1 m²",
        "\"../winter.wth\"",
    ] {
        assert!(text.contains(expected), "{expected} in {text}");
    }
}

#[test]
fn nothing_is_overwritten_unasked() {
    let project = Project::edited(&[]).with("model.json", "mine");
    assert!(project.run(&["convert", "model.prj"]).unwrap_err().contains("--force"));
    assert!(project.run(&["convert", "model.json"]).unwrap_err().contains("not a CONTAM project"));
    assert_eq!(fs::read_to_string(project.path("model.json")).unwrap(), "mine");
    assert!(project.run(&["convert", "model.prj", "--out", "model.prj", "--force"]).is_err());
    project.run(&["convert", "model.prj", "--force"]).unwrap();
    project.run(&["check", "model.json"]).unwrap();
}
