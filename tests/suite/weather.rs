//! Weather files through the public API: what loads, and what a user is told when one does not.

use std::path::Path;

use netsim::{Diagnostic, Error, Weather};

const HEADINGS: &str = "time,temperature,pressure,wind_speed,wind_direction\n";

fn load(content: impl AsRef<[u8]>) -> Result<Weather, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("weather.txt");
    std::fs::write(&path, content).unwrap();
    Weather::load(path)
}

fn faults(content: &str) -> Vec<Diagnostic> {
    load(content).unwrap_err().diagnostics().to_vec()
}

/// Three days of hourly rows, with the values that `values` gives for each hour.
fn three_days(values: impl Fn(u32) -> Option<&'static str>) -> String {
    let row = |hour| Some(format!("2023-01-{:02} {:02}:00,{}\n", 1 + hour / 24, hour % 24, values(hour)?));
    HEADINGS.to_owned() + &(0..72).filter_map(row).collect::<String>()
}

#[test]
fn the_example_years_load_without_warnings() {
    for name in ["greensboro.csv", "sand-point.csv"] {
        let weather =
            Weather::load(Path::new(env!("CARGO_MANIFEST_DIR")).join("weather").join(name)).unwrap();
        assert_eq!(weather.warnings(), []);
    }
}

#[test]
fn an_epw_may_have_a_latin_1_header_and_any_name() {
    let header =
        b"LOCATION,S\xe3o Paulo,SP,BRA,x,1,-23.6,-46.6,-3,803\r\nDATA PERIODS,1,1,Data,Sunday,1/1,1/1\r\n";
    let row = |hour| format!("2023,1,1,{hour},0,?,20,0,50,92000,0,0,0,0,0,0,0,0,0,0,90,3\r\n").into_bytes();
    let hours = |last: u32| [header.to_vec(), (1..=last).flat_map(row).collect()].concat();
    assert_eq!(load(hours(24)).unwrap().warnings(), []);
    assert!(load(hours(20)).unwrap().warnings()[0].message.contains("check that the file is whole"));
}

#[test]
fn every_bad_row_is_reported_with_its_line_and_a_hint() {
    let rows = [
        ("2023-01-01 00:00,5,101.3,2,90", "probably kPa"),
        ("2023-01-01 01:00,293,101300,2,90", "probably K"),
        ("2023-01-01 02:00,5,1013,2,90", "probably hPa"),
        ("2023-01-01 03:00,5,101300,-2,90", "not between 0 and 90 m/s"),
        ("2023-01-01 04:00,5,101300,2,400", "not between 0 and 360"),
        ("2023-01-01 05:00,warm,101300,2,90", "\"warm\" is not a number"),
        ("2023-01-01 06:00,inf,101300,2,90", "\"inf\" is not a number"),
        ("2023-01-01 06:00,5,101300,2,90", "not later than the row above"),
        ("2023-01-32 07:00,5,101300,2,90", "not a date and time"),
        ("2023-01-01 08:00,5,101300", "only 3 of its 5 cells"),
        ("2023-01-01 09:00,5,5,101300,2,90", "6 cells under 5 headings"),
    ];
    let faults = faults(&(HEADINGS.to_owned() + &rows.map(|(row, _)| row).join("\r\n")));
    assert_eq!(faults.len(), rows.len());
    for ((fault, (_, hint)), line) in faults.iter().zip(rows).zip(2..) {
        assert!(fault.message.contains(hint), "{fault}");
        assert_eq!(fault.line, Some(line));
        assert!(fault.file.as_ref().unwrap().ends_with("weather.txt"));
    }
}

#[test]
fn a_whole_bad_column_does_not_flood_the_screen() {
    let faults = faults(&three_days(|_| Some("5,101.3,2,90")));
    assert_eq!(faults.len(), 21);
    assert!(faults[20].message.starts_with("52 more"));
}

#[test]
fn a_gap_of_a_day_is_filled_and_a_longer_one_refused() {
    for missing in [Some("-999,101300,2,90"), None] {
        let with_gap = |hours: u32| {
            three_days(|hour| if (10..10 + hours).contains(&hour) { missing } else { Some("5,101300,2,90") })
        };
        assert!(load(with_gap(24)).unwrap().warnings()[0].message.contains(": 24,"));
        assert!(faults(&with_gap(25))[0].message.contains("more than 24 hours"));
    }
}

#[test]
fn bad_headings_say_what_to_change() {
    let message = |headings: &str| faults(&format!("{headings}\n2023-01-01,5,2,90"))[0].message.clone();
    assert!(message("time,temprature,wind_speed,wind_direction").contains("\"temprature\" is that column"));
    assert!(message("time,temperature,wind_speed (Bft),wind_direction").contains("use m/s, km/h"));
    assert!(message("when,temperature,wind_speed,wind_direction").contains("no column \"time\""));
    assert!(message("a,b,c,d").contains("neither an EPW, WTH or Modelica file nor a table"));
    assert!(faults(HEADINGS)[0].message.contains("no rows"));
}
