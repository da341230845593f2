//! CONTAM's weather and values files, day types, a model's own run and Cp profiles, through the public API.
//!
//! Figures said to be ContamX's are from version 3.4.1.7, in one-zone projects with the same input.

use std::ops::ControlFlow;
use std::time::Duration;

use approx::assert_abs_diff_eq;
use netsim::{Error, Model, Series, Simulation, Weather};
use serde_json::{Value, json};

const HOUR: Duration = Duration::from_secs(3600);

const CVF: &str = "ContinuousValuesFile ContamW 2.1\n\n01/01 01/02\n2\nother\t1 0\nheat\n\
    1/1\t1:00:00\t0\t10\n1/1\t24:00:00\t0\t33\t\n1/2\t00:00:00\t0\t50\n1/2\t24:00:00\t0\t74\n";
const DVF: &str = "DiscreteValuesFile ContamW 2.1\nvalues\n1/1\t1/2\n2\nother\t5\nheat\t20\n\
    1/1\t00:00:00\t2\t25\n1/1\t02:00:00\t2\t30\n1/1\t03:30:00\t2\t40\n";

/// Days as `date weekday type DST`. The temperature rises from 0 °C by 24 K a day.
fn wth(days: &[&str]) -> String {
    let dates: Vec<&str> = days.iter().map(|day| day.split(' ').next().unwrap()).collect();
    let mut text = format!("WeatherFile ContamW 2.0\n\n{} ! start\n{}\n", dates[0], dates[dates.len() - 1]);
    text.extend(days.iter().map(|day| format!("{day} 283\n")));
    text += &format!("!Date Time\n{} 00:00:00 273.15 101325 0 0 0\n", dates[0]);
    for (date, count) in dates.iter().zip(1..) {
        text += &format!("{date} 24:00:00 {} 101325 0 0 0\n", 273.15 + 24.0 * f64::from(count % 3));
    }
    text
}

/// Its value is five times the day type, plus a tenth of the hour.
fn day_type_schedule() -> Value {
    let day = |day_type: u8| json!({"00:00": 5 * day_type, "24:00": 5.0 * f64::from(day_type) + 2.4});
    let names = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"];
    let mut schedule: Value = names.into_iter().zip((1..).map(day)).collect();
    schedule["day_types"] = (8..=11).map(|day_type| (day_type.to_string(), day(day_type))).collect();
    schedule["interpolation"] = "linear".into();
    schedule
}

/// A room whose temperature shows a schedule, in a folder where the file `data` holds some text.
struct Room {
    folder: tempfile::TempDir,
    model: Model,
}

impl Room {
    fn load(schedule: Value, run: Value, data: &str) -> Result<Self, Error> {
        let folder = tempfile::tempdir().unwrap();
        let building = json!({
            "format": 1, "run": run, "schedules": {"heat": schedule},
            "zones": {"room": {"volume": 30, "temperature": "heat"}},
            "links": {"vent": {"from": "outdoors", "to": "room", "element": {"type": "orifice", "area": 0.1}}},
        });
        std::fs::write(folder.path().join("room.json"), building.to_string()).unwrap();
        std::fs::write(folder.path().join("data"), data).unwrap();
        Ok(Self { model: Model::load(folder.path().join("room.json"))?, folder })
    }

    fn run(&self) -> Simulation<'_> {
        Simulation::new(&self.model)
    }
}

fn temperatures(run: Simulation) -> Vec<f64> {
    let mut seen = Vec::new();
    run.run_with(Series::Zones, |step| {
        seen.push((step.zone(0).unwrap().temperature * 1e6).round() / 1e6);
        ControlFlow::Continue(())
    })
    .unwrap();
    seen
}

fn own_run(schedule: Value, run: Value, data: &str) -> Vec<f64> {
    temperatures(Room::load(schedule, run, data).unwrap().run())
}

fn refusal(schedule: Value, run: Value, data: &str) -> String {
    Room::load(schedule, run, data).and_then(|room| room.run().run()).unwrap_err().to_string()
}

#[test]
fn day_types_and_summer_time_move_schedules_as_in_contamx() {
    let run = json!({"weather": "data", "start_time": "22:00", "end_time": "01:00", "step": "1h"});
    for (days, contamx) in [
        (["1/1 1 8 0", "1/2 2 3 1"], [42.3, 42.4, 15.2]),
        (["1/1 1 8 1", "1/2 2 3 0"], [42.4, 10.1, 15.1]),
        (["1/1 1 4 1", "1/2 2 7 1"], [22.4, 10.1, 35.2]),
        (["1/1 6 10 1", "1/2 7 7 1"], [52.4, 35.1, 35.2]),
    ] {
        assert_eq!(own_run(day_type_schedule(), run.clone(), &wth(&days)), contamx, "{days:?}");
    }
    // The schedule has no day type 12, so that day is the Tuesday that it falls on.
    let run = json!({"weather": "data", "step": "12h"});
    assert_eq!(own_run(day_type_schedule(), run, &wth(&["7/4 3 12 0"])), [16.2, 17.4]);
}

#[test]
fn a_run_wraps_round_a_whole_year_of_contam_weather() {
    let lengths = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let dates = (1..).zip(lengths).flat_map(|(month, days)| (1..=days).map(move |day| (month, day)));
    let days: Vec<String> = dates
        .zip((1..=7).cycle())
        .map(|((month, day), kind)| format!("{month}/{day} {kind} {kind} 0"))
        .collect();
    let year = wth(&days.iter().map(String::as_str).collect::<Vec<_>>());
    let run = json!({"weather": "data", "from": "12-31", "to": "01-01", "step": "12h"});
    assert_eq!(own_run(day_type_schedule(), run, &year), [6.2, 7.4, 6.2, 7.4]);
}

#[test]
fn days_without_a_weather_file_follow_the_week() {
    let run = json!({"from": "12-31", "to": "01-01", "step": "12h", "at": "Tue 00:00"});
    assert_eq!(own_run(day_type_schedule(), run, ""), [16.2, 17.4, 21.2, 22.4]);
    let run = json!({"from": "01-05", "to": "01-06", "step": "12h", "at": "Mon 00:00", "day_type": 9});
    assert_eq!(own_run(day_type_schedule(), run, ""), [46.2, 47.4, 16.2, 17.4]);
    assert_eq!(own_run(day_type_schedule(), json!({"at": "Tue 24:00"}), ""), [17.4]);
    for weekday in ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"] {
        let run = json!({"from": "12-01", "to": "03-31", "step": "1d", "at": format!("{weekday} 0:00")});
        assert_eq!(own_run(json!({"day": 20}), run, "").len(), 31 + 31 + 28 + 31);
    }
}

#[test]
fn step_after_sees_a_change_only_after_its_time() {
    let schedule = json!({"day": {"00:00": 10, "12:00": 20, "24:00": 30}, "interpolation": "step_after"});
    let room = Room::load(schedule, json!({}), "").unwrap();
    let at = |seconds| temperatures(room.run().at(0, Duration::from_secs(seconds)))[0];
    assert_eq!([0, 43_200, 43_201, 86_400].map(at), [10.0, 10.0, 20.0, 20.0]);
}

#[test]
fn values_files_give_contamx_s_values() {
    let heat = || json!({"file": "data", "column": "heat"});
    let morning = json!({"from": "01-01", "to": "01-01", "end_time": "04:00"});
    assert_eq!(own_run(heat(), morning.clone(), CVF), [10.0, 11.0, 12.0, 13.0]);
    assert_eq!(own_run(heat(), morning, DVF), [25.0, 25.0, 30.0, 40.0]);
    let midnight = json!({"from": "01-01", "start_time": "23:00", "to": "01-02", "end_time": "01:00"});
    assert_eq!(own_run(heat(), midnight, CVF), [33.0, 51.0]);
    assert_eq!(own_run(heat(), json!({"date": "01-02", "at": "Fri 00:00"}), CVF), [50.0]);
    assert_eq!(own_run(heat(), json!({"date": "01-01", "at": "Fri 02:00"}), DVF), [30.0]);

    assert!(refusal(heat(), json!({"date": "01-05"}), CVF).contains("covers 01-01 to 01-02"));
    let undated = Room::load(heat(), json!({}), CVF).unwrap().run().run().unwrap();
    assert!(undated.warnings.iter().any(|warning| warning.contains("this run has no date")));
}

#[test]
fn flags_change_or_replace_the_model_s_own_run() {
    let run = json!({"weather": "data", "from": "01-02", "to": "01-02", "start_time": "12:00", "step": "30min",
        "at": "Wed 10:00"});
    let room = Room::load(day_type_schedule(), run, &wth(&["1/1 1 1 0", "1/2 2 2 0", "1/3 3 3 0"])).unwrap();
    let steps = |run: Simulation| run.run().unwrap().steps;
    assert_eq!(steps(room.run()), 24);
    assert_eq!(steps(room.run().step(HOUR)), 12);
    assert_eq!(steps(room.run().steady().step(HOUR)), 12);
    assert_eq!(steps(room.run().from(1, 1)), 96);
    assert_eq!(steps(room.run().from(1, 3)), 48);
    let weather = Weather::load(room.folder.path().join("data")).unwrap();
    assert_eq!(steps(room.run().weather(&weather)), 4);
    let first_day = room.run().weather(&weather).to(1, 1).step(6 * HOUR).run().unwrap();
    assert_eq!((first_day.steps, first_day.weather.records), (4, 2));

    std::fs::remove_file(room.folder.path().join("data")).unwrap();
    assert!(room.run().run().is_err());
    assert_eq!(temperatures(room.run().steady()), [21.0]);
    assert_eq!(temperatures(room.run().steady().at(0, HOUR)), [10.1]);
    assert_eq!(temperatures(room.run().duration(HOUR).step(HOUR)), [21.1]);
}

#[test]
fn mistakes_say_what_to_change() {
    let constant = || json!({"day": 20});
    for (run, expected) in [
        (json!({"from": "02-30"}), "a month and a day"),
        (json!({"step": "5min"}), "a time step needs"),
        (json!({"duration": "0s"}), "a length of time"),
        (json!({"duration": "1h", "to": "01-01"}), "not both"),
        (json!({"to": "01-01", "start_time": "12:00", "end_time": "06:00"}), "ends before it starts"),
    ] {
        assert!(refusal(constant(), run, "").contains(expected), "{expected}");
    }
    assert!(refusal(json!({"day": 1, "day_types": {"7": 2}}), json!({}), "").contains("not a special day"));

    let weather = wth(&["1/1 1 1 0", "1/2 2 2 0"]);
    for (right, wrong, expected) in [
        ("273.15", "20", ":8: temperature: 20 K is not between"),
        ("1/2 2 2 0", "1/3 2 2 0", ":6: 1/2 is due here"),
        ("1/2 2 2 0", "1/2 2 13 0", ":6: this should be a day"),
        ("297.15 101325", "297.15", ":9: the row has 4 values where 5 are needed"),
        ("1/2 24:00:00", "1/1 12:00:00", ":10: the time is earlier"),
    ] {
        let message = refusal(constant(), json!({"weather": "data"}), &weather.replace(right, wrong));
        assert!(message.contains(expected), "{message}");
    }
    let heat = || json!({"file": "data", "column": "heat"});
    assert!(refusal(heat(), json!({}), &CVF.replace("\n2\n", "\n3\n")).contains("promises 3 names"));
    assert!(refusal(heat(), json!({}), &DVF.replace("2\t40", "3\t40")).contains(":9: 3 is not the number"));
}

#[test]
fn a_file_cut_off_anywhere_causes_no_panic() {
    let weather = wth(&["1/1 1 1 0", "1/2 2 2 0"]);
    let heat = json!({"file": "data", "column": "heat"});
    for (schedule, run, text) in [
        (json!({"day": 20}), json!({"weather": "data", "to": "01-02"}), weather.as_str()),
        (heat, json!({"date": "01-02"}), CVF),
    ] {
        for end in 0..text.rfind("24:00:00").unwrap() {
            let result =
                Room::load(schedule.clone(), run.clone(), &text[..end]).and_then(|room| room.run().run());
            assert!(result.is_err(), "{}", &text[..end]);
        }
    }
}

fn cp(profile: Value, direction: f64) -> Result<f64, Error> {
    let facade = |cp: Value| json!({"cp": cp, "pressure_factor": 0.3});
    let building = json!({"format": 1, "cp_profiles": {"wall": profile},
        "facades": {"wall": facade("wall".into()), "unit": facade(1.into())},
        "links": {"gap": {"from": "wall", "to": "unit", "element": {"type": "orifice", "area": 0.1}}}});
    let model = Model::from_json(&building.to_string())?;
    let summary = Simulation::new(&model).wind_speed(5.0).wind_direction(direction).run()?;
    Ok(summary.facades["wall"].wind_pressure.last / summary.facades["unit"].wind_pressure.last)
}

#[test]
fn cp_profiles_match_contamx_and_their_formulas() {
    for (interpolation, expected) in [
        ("linear", [0.5, -0.05, -0.4, -0.3889, 0.1667]),
        ("contam_spline", [0.5608, -0.06, -0.4888, -0.3843, 0.2251]),
        ("trigonometric", [0.6091, 0.1227, -0.3002, -0.3265, 0.4561]),
    ] {
        let profile = json!({"angles": [0, 30, 90, 180, 270, 360], "values": [0.6, 0.4, -0.5, -0.3, -0.7, 0.6],
            "interpolation": interpolation});
        for (direction, expected) in [15.0, 60.0, 135.0, 200.0, 330.0].into_iter().zip(expected) {
            assert_abs_diff_eq!(cp(profile.clone(), direction).unwrap(), expected, epsilon = 1e-4);
        }
    }
    // A true spline through a cosine stays close to it, however the points are spaced.
    let angles = [10.0, 20.0, 50.0, 80.0, 110.0, 140.0, 170.0, 200.0, 230.0, 260.0, 290.0, 320.0, 345.0];
    let cosine = |angle: f64| angle.to_radians().cos();
    let profile = json!({"angles": angles, "values": angles.map(cosine), "interpolation": "spline"});
    for direction in [0.0, 15.0, 35.0, 185.0, 355.0] {
        assert_abs_diff_eq!(cp(profile.clone(), direction).unwrap(), cosine(direction), epsilon = 5e-4);
    }
    let half = json!({"angles": [0, 90, 180], "values": [0.6, -0.5, -0.3]});
    assert!(cp(half, 0.0).unwrap_err().to_string().contains("the whole compass"));
}
