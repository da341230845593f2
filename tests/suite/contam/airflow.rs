//! What each part of a project does to the flows.

use approx::assert_relative_eq;

use super::{FAN_FOLLOWS_FILE, Project, TRANSIENT, VALUES, WEATHER, WORKSHOP, flow};

fn density(celsius: f64) -> f64 {
    101_325.0 / (287.055 * (celsius + 273.15))
}

/// Through the hall's two vents in series, from outdoor air at 0 °C.
fn through_hall(hall: f64, wind_pressure: f64) -> f64 {
    let (outside, inside) = (density(0.0), density(hall));
    let drive = (outside - inside) * 9.8055 * 5.0 + wind_pressure;
    0.0848528 * (drive / (1.0 / outside + 1.0 / inside)).sqrt()
}

#[test]
fn stack_and_wind_act_at_each_paths_own_height_and_azimuth() {
    let project = Project::edited(&[]);
    assert_relative_eq!(flow(&project.solve(&[]), "path-1"), through_hall(20.0, 0.0), max_relative = 1e-5);
    // From 120°, the vents see the wind at 30° and 210°.
    let windy = project.solve(&["--wind-speed", "5", "--wind-direction", "120"]);
    let wind = 0.5 * density(0.0) * 25.0 * 0.36 * ((0.6 - 1.1 / 3.0) - (-0.3 - 0.2 / 3.0));
    assert_relative_eq!(flow(&windy, "path-2"), through_hall(20.0, wind), max_relative = 1e-5);
}

#[test]
fn an_air_handler_follows_its_schedules_and_every_path_is_reported() {
    let project = Project::edited(&[]);
    for (at, share) in [("Mon 12:00", 1.0), ("Mon 08:00", 0.0), ("Mon 17:00", 1.0), ("Sun 12:00", 0.5)] {
        let summary = project.solve(&["--at", at]);
        for (path, full) in [(3, 0.1), (4, 0.4), (5, 0.3), (6, 0.2), (7, 0.2), (8, 0.1)] {
            assert_relative_eq!(flow(&summary, &format!("path-{path}")), share * full, epsilon = 1e-7);
        }
    }
    let beyond = Project::edited(&[("00:00:00 0.5", "00:00:00 1.5")]);
    assert_relative_eq!(flow(&beyond.solve(&[]), "path-7"), 0.4, epsilon = 1e-9);
    let holiday = Project::edited(&[("273.15 101325 0 0 0 2", "273.15 101325 0 0 0 9")]);
    assert_relative_eq!(flow(&holiday.solve(&[]), "path-4"), 0.2, epsilon = 1e-9);
}

#[test]
fn a_control_replaces_the_schedule() {
    let project = Project::edited(&[("4 8 5 2 0 1 0 1 1 0", "4 8 5 2 0 1 0 1 1 1")]);
    assert_relative_eq!(flow(&project.solve(&["--at", "Sun 12:00"]), "path-4"), 0.1, epsilon = 1e-9);
}

#[test]
fn a_contaminant_sensor_keeps_its_first_reading_when_only_the_air_is_solved() {
    let summary = Project::edited(&[
        ("4 8 5 2 0 1 0 1 1 0", "4 8 5 2 0 1 0 1 1 1"),
        ("set 1 0 0 0 0 quarter\n\n0.25", "sns 1 0 0 0 0 air\n\n0 1 0 0 2 1 0 0 0 0 0 CO2"),
        ("2 6e-04\n", "2 8e-04\n"),
    ])
    .solve(&[]);
    assert_relative_eq!(flow(&summary, "path-4"), 0.4 * 8e-4, max_relative = 1e-9);
}

#[test]
fn a_held_zone_has_its_pressure_against_the_ground() {
    let project = Project::edited(&[("3 3 0 0 0 1 0 30 293.15 0", "3 2 0 0 0 1 0 30 273.15 -10")]);
    assert_relative_eq!(flow(&project.solve(&[]), "path-9"), 0.01 * 10_f64.powf(0.65), max_relative = 1e-6);
}

#[test]
fn ducts_have_terminals_and_leaks() {
    let summary = Project::edited(&[]).solve(&[]);
    let drop = |link: &str| summary["links"][link]["pressure_drop"]["last"].as_f64().unwrap();
    let (grille, leak) = (flow(&summary, "terminal-1"), flow(&summary, "leak-2"));
    assert_relative_eq!(flow(&summary, "terminal-3"), 0.05, max_relative = 1e-6);
    assert_relative_eq!(grille + leak, -0.05, max_relative = 1e-6);
    let dynamic = (grille / 0.0314159).powi(2) / (2.0 * density(20.0));
    assert_relative_eq!(drop("terminal-1"), -2.5 * dynamic, max_relative = 1e-5);
    let leakage = density(20.0) * 0.5e-3 * (0.628319 * 2.5) * (-drop("leak-2")).powf(0.65);
    assert_relative_eq!(leak, -leakage, max_relative = 1e-5);
}

#[test]
fn a_terminals_signal_is_a_damper() {
    // ContamX adds these losses for a control of 0.25 and for a schedule of 0.5.
    for (signal, added) in [("1 0 1 3 0 0 0 1 1", 3.0), ("1 0 1 3 0 0 2 0 1", 1.0)] {
        let summary = Project::edited(&[("1 0 1 3 0 0 0 0 1", signal)]).solve(&[]);
        let dynamic = (flow(&summary, "terminal-1") / 0.0314159).powi(2) / (2.0 * density(20.0));
        let drop = summary["links"]["terminal-1"]["pressure_drop"]["last"].as_f64().unwrap();
        assert_relative_eq!(drop, -(2.5 + added) * dynamic, max_relative = 1e-5);
    }
}

#[test]
fn files_are_found_beside_the_project_and_its_own_run_is_made() {
    let project = Project::edited(&[
        TRANSIENT,
        FAN_FOLLOWS_FILE,
        ("hall -1 0 2 0 0 0 0 0", "hall -1 0 2 0 0 0 1 warmth 0"),
        ("null ! weather", r"C:\My Documents\Winter.WTH ! weather"),
        ("null ! continuous", r"D:\jobs\Data\VALUES.cvf ! continuous"),
        ("null ! discrete", "unused.dvf ! discrete"),
        ("Jan01 24:00:00 01:00:00", "Jan01 18:00:00 00:30:00"),
    ]);
    let project = project.with("winter.wth", WEATHER).with("data/values.CVF", VALUES);
    let summary = project.solve(&["--temperature", "0"]);
    assert_eq!(summary["steps"], 36);
    assert_relative_eq!(flow(&summary, "duct-2"), 0.75 * 0.05, max_relative = 1e-9);
    assert_relative_eq!(flow(&summary, "path-1"), through_hall(297.5 - 273.15, 0.0), max_relative = 1e-5);
}

#[test]
fn surplus_values_in_a_row_are_dropped_with_a_warning() {
    let project = Project::edited(&[FAN_FOLLOWS_FILE, ("null ! continuous values", "values.cvf")]);
    let summary = project.with("values.cvf", &VALUES.replace("24:00:00", "24:00:00 0.8")).solve(&[]);
    assert_relative_eq!(flow(&summary, "duct-2"), 0.4 * 0.05, max_relative = 1e-9);
    assert!(summary["warnings"][0].as_str().unwrap().contains("values.cvf:8: this row has more values"));
}

#[test]
fn a_transient_without_a_weather_file_runs_in_the_steady_weather() {
    let summary = Project::edited(&[TRANSIENT]).solve(&[]);
    assert_eq!(summary["steps"], 24);
    assert_relative_eq!(flow(&summary, "path-1"), through_hall(20.0, 0.0), max_relative = 1e-5);
    let supplied = summary["links"]["path-4"]["forward"]["mean"].as_f64().unwrap();
    assert_relative_eq!(supplied, 0.4 * 9.0 / 24.0, max_relative = 1e-6);
}

#[test]
fn a_missing_weather_file_stops_only_the_run_that_needs_it() {
    let project = Project::edited(&[TRANSIENT, ("null ! weather", r"C:\gone\lost.wth ! weather")]);
    let project = project.with("other.wth", WEATHER);
    let (refusal, line) = (project.refusal(), super::line_of("null ! weather"));
    for part in [&format!("model.prj:{line}:"), "lost.wth", "--weather", "--steady"] {
        assert!(refusal.contains(part), "{part} in {refusal}");
    }
    assert_eq!(project.solve(&["--steady"])["steps"], 1);
    assert_eq!(project.solve(&["--weather", "other.wth"])["unconverged_steps"], 0);
}

#[test]
fn older_versions_give_the_same_flows() {
    let expected = Project::edited(&[]).solve(&[]);
    let old = WORKSHOP.replace("1.2041 9.8055\n", "").replace("1000 1 1 1 1e-03 1e-03", "1000 1");
    let colours = [
        (" 4 -1 0 0 0 0 0 0\n", " 4 0 0 0 0 0 0\n"),
        ("-1 unit", "unit"),
        ("0 0 0 -1 0 0 0\n", "0 0 0 0 0 0\n"),
    ];
    let colourless = colours.iter().fold(old.clone(), |text, (old, new)| text.replace(old, new));
    for text in [old.replace("3.4.0.0", "3.3"), colourless.replace("3.4.0.0", "3.2 ")] {
        let project = Project::edited(&[]).with("model.prj", &text.replace('\n', "\r\n"));
        assert_eq!(project.solve(&[])["links"], expected["links"]);
    }
}
