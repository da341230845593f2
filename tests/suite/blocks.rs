//! Steps that are solved side by side: the same answers as a plain run, in a pinned amount of work.

use std::ops::ControlFlow;

use crate::scratch::Scratch;
use netsim::{Model, Series, Simulation, Summary, Weather};
use serde_json::{Value, json};

/// Flats in a ring round a corridor and a stair, with leaks through walls and floors, and windows that open by day.
fn tower(floors: usize, flats: usize) -> Value {
    let leak = |area: f64| json!({"type": "leakage_area", "area": area});
    let mut tower = json!({"format": 1, "schedules": {"day": {"day": {"00:00": 0, "08:00": 1, "18:00": 0}}}});
    let mut links = Vec::new();
    for floor in 0..floors {
        let name = |floor: usize, room: usize| format!("{floor}/{room}");
        let [corridor, stair] = [flats, flats + 1].map(|room| name(floor, room));
        for room in 0..flats + 2 {
            let own = name(floor, room);
            tower["zones"][&own] =
                json!({"volume": 200, "level": 3 * floor, "temperature": 18 + (room + floor) % 5});
            let up = if own == stair { json!({"type": "orifice", "area": 3}) } else { leak(0.001) };
            links.extend(
                (floor > 0).then(|| json!({"from": name(floor - 1, room), "to": own, "element": up})),
            );
            if room >= flats {
                continue;
            }
            tower["facades"][&own.replace('/', "-")] =
                json!({"cp": "akins", "azimuth": 360 * room / flats, "reference_height": 10 + 3 * floor});
            let wall = |height: f64| json!({"from": own.replace('/', "-"), "to": own, "to_height": height, "element": leak(0.002)});
            let mut window = wall(1.5);
            window["opening"] = json!("day");
            links.extend([wall(0.5), wall(0.5), wall(2.5), window]);
            links.push(json!({"from": own, "to": name(floor, (room + 1) % flats), "from_height": 1.5, "element": leak(0.001)}));
            links.push(json!({"from": corridor, "to": own, "to_height": 1, "element": leak(0.008)}));
            links.push(json!({"from": own, "to": "outdoors", "element": {"type": "fixed_flow", "volume_flow": 0.02}}));
        }
        links.push(json!({"from": corridor, "to": stair, "to_height": 1, "element": leak(0.015)}));
    }
    tower["links"] = links.into_iter().enumerate().map(|(index, link)| (index.to_string(), link)).collect();
    tower
}

fn house() -> Value {
    serde_json::from_str(include_str!("../../networks/house.json")).unwrap()
}

fn year(building: &Value, threads: usize) -> (Summary, Vec<Vec<f64>>) {
    let (model, weather) =
        (Model::from_json(&building.to_string()).unwrap(), Weather::load("weather/sand-point.csv").unwrap());
    let mut hours = Vec::new();
    let summary = Simulation::new(&model).weather(&weather).threads(threads).run_with(Series::All, |step| {
        hours.push((0..).map_while(|link| step.link(link)).map(|link| link.mass_flow).collect());
        ControlFlow::Continue(())
    });
    (summary.unwrap(), hours)
}

#[test]
fn every_hour_agrees_with_a_tight_sequential_run_and_threads_change_nothing() {
    // The tower has enough fill for factors of single precision.
    for (mut building, most_iterations, most_factorisations) in
        [(house(), 4.6, 6700), (tower(8, 8), 4.5, 6800)]
    {
        let fast = year(&building, 1);
        let Summary { unconverged_steps, iterations_per_step, factorisations, mass_residual, .. } = fast.0;
        assert!(unconverged_steps == 0 && mass_residual < 1e-7);
        assert!(iterations_per_step < most_iterations && factorisations < most_factorisations);
        assert!(fast == year(&building, 3));

        let links = building["links"].as_object().unwrap().clone();
        let touches = |zone: &str| {
            links
                .values()
                .enumerate()
                .filter(|(_, link)| link["from"] == zone || link["to"] == zone)
                .map(|(index, _)| index)
                .collect()
        };
        let zones: Vec<Vec<usize>> =
            building["zones"].as_object().unwrap().keys().map(|zone| touches(zone)).collect();
        // A sealed zone never forgets, so it makes the run sequential.
        building["zones"]["sealed"] = json!({"volume": 1});
        building["solver"] = json!({"tolerance": 1e-9});
        let plain = year(&building, 1);
        assert!(plain.0.factorisations > 8760);
        for (hour, (fast, plain)) in fast.1.iter().zip(&plain.1).enumerate() {
            for links in &zones {
                let throughflow = 0.5 * links.iter().map(|&link| plain[link].abs()).sum::<f64>();
                assert!(
                    links.iter().all(|&link| (fast[link] - plain[link]).abs() < 1e-3 * throughflow),
                    "hour {hour}"
                );
            }
        }
    }
}

#[test]
fn the_statistics_are_those_of_the_steps() {
    let (summary, hours) = year(&house(), 2);
    for (index, (name, link)) in summary.links.iter().enumerate() {
        for (sign, statistic) in [(1.0, link.forward), (-1.0, link.reverse)] {
            let flows = || hours.iter().map(|hour| (sign * hour[index]).max(0.0));
            assert_eq!(
                (statistic.min, statistic.max),
                (flows().fold(f64::MAX, f64::min), flows().fold(0.0, f64::max)),
                "{name}"
            );
            assert!((statistic.mean - flows().sum::<f64>() / 8760.0).abs() < 1e-14, "{name}");
        }
    }
}

#[test]
fn the_instruction_set_does_not_change_a_bit() {
    let scratch = Scratch::new();
    scratch.write("tower.json", &tower(8, 8).to_string());
    for period in ["--to 01-05", "--to 01-01 --step 3h"] {
        let [plain, avx2, widest] = ["none", "avx2", ""].map(|limit| {
            let line = format!("solve tower.json --weather greensboro.csv {period} --json");
            scratch.command(&line).env("NETSIM_SIMD", limit).output().unwrap().stdout
        });
        assert!(plain.len() > 1000 && plain == avx2 && plain == widest, "{period}");
    }
}
