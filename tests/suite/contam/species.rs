//! A project's contaminants. `benches/species_probes.py` compares each kind with ContamX.

use approx::assert_relative_eq;
use serde_json::Value;

use super::{Project, TRANSIENT, WEATHER, line_of};

const STEADY_SPECIES: (&str, &str) = ("0 30 1e-04 1e-15", "1 30 1e-04 1e-15");
const TRANSIENT_SPECIES: (&str, &str) = ("0 30 1e-04 1e-15", "2 30 1e-04 1e-15");
const NAMES_CTM: (&str, &str) = ("null ! contaminants", r"C:\air\Outdoors.CTM");
const CTM: &str =
    "SpeciesFile ContamW 2.0\n\n1/1\t1/1\t2\nNO2\tCO2\n1/1\t00:00:00\t0\t9e-4\n1/1\t24:00:00\t0\t9e-4\n";

fn co2(summary: &Value, zone: &str) -> f64 {
    summary["zones"][zone]["species"]["CO2"]["last"].as_f64().unwrap()
}

#[test]
fn a_source_an_occupant_and_a_filter_set_the_steady_concentration() {
    let summary = Project::edited(&[STEADY_SPECIES]).solve(&[]);
    // 0.4 kg/s is supplied, half of it from outdoors, through a filter that lets 0.9 pass.
    let expected = (0.9 * 0.2 * 6e-4 + 3e-5) / (0.4 - 0.9 * 0.2);
    assert_relative_eq!(co2(&summary, "upper/office"), expected, max_relative = 1e-6);
    assert_eq!(summary["zones"]["upper/office"]["concentrations"]["CO2"]["unit"], "ppm");
}

#[test]
fn contaminants_that_are_switched_off_run_only_in_other_weather() {
    let project = Project::edited(&[]).with("winter.wth", WEATHER);
    assert!(project.solve(&[])["zones"]["upper/office"]["species"]["CO2"].is_null());
    let in_winter = project.solve(&["--weather", "winter.wth"]);
    assert_relative_eq!(co2(&in_winter, "ground/store"), 6e-4, max_relative = 1e-6);
}

#[test]
fn the_contaminant_file_gives_the_outdoor_air_of_a_transient_only() {
    let last = |mode| {
        let project = Project::edited(&[mode, NAMES_CTM]).with("outdoors.ctm", CTM);
        co2(&project.solve(&[]), "ground/store")
    };
    assert_relative_eq!(last(TRANSIENT_SPECIES), 9e-4, max_relative = 1e-6);
    assert_relative_eq!(last(STEADY_SPECIES), 6e-4, max_relative = 1e-6);
}

#[test]
fn a_contaminant_file_that_is_missing_or_short_does_not_stop_the_airflow() {
    let missing = Project::edited(&[TRANSIENT, TRANSIENT_SPECIES, NAMES_CTM]);
    assert!(missing.refusal().contains("\"Outdoors.CTM\" was not found"));
    assert_eq!(missing.solve(&["--airflow-only"])["steps"], 24);
    let short = missing.with("outdoors.ctm", &CTM.replace("24:00", "12:00"));
    assert!(short.refusal().contains("the file covers"));
    assert_eq!(short.solve(&["--airflow-only"])["steps"], 24);
}

#[test]
fn a_filter_that_netsim_lacks_is_refused_by_name_unless_only_the_air_is_solved() {
    let gaseous = [("1 cef", "1 gf0"), ("CO2 0.1\n", "CO2 0.5 2\n0 0.9\n1 0.1\n")];
    let project = Project::edited(&[&[STEADY_SPECIES], &gaseous[..]].concat());
    let place = format!("model.prj:{}: filter \"scrubber\": a gaseous filter (gf0)", line_of("1 cef"));
    assert!(project.refusal().contains(&place), "{}", project.refusal());
    assert_eq!(project.solve(&["--airflow-only"])["unconverged_steps"], 0);
    let converted = netsim::convert(project.path("model.prj"), project.path("")).unwrap();
    assert!(converted.warnings.iter().any(|warning| warning.to_string().contains(&place)));
    assert!(!converted.json.contains("CO2"));
}
