//! Outdoor air that reaches rooms through junctions, against formulas and against a tracer that rooms remove.

use std::ops::ControlFlow;

use approx::assert_relative_eq;
use netsim::{Model, Series, Simulation, Summary, Weather};
use serde_json::{Value, json};

use crate::common::merge;

/// The air in a room of 100 m³ at 20 °C and 101325 Pa, kg.
const ROOM_MASS: f64 = 100.0 * 101_325.0 / (287.055 * 293.15);

fn fixed(from: &str, to: &str, flow: f64) -> Value {
    json!({"from": from, "to": to, "element": {"type": "fixed_flow", "mass_flow": flow}})
}

fn orifice(from: &str, to: &str, area: f64) -> Value {
    json!({"from": from, "to": to, "element": {"type": "orifice", "area": area}})
}

/// Rooms of 100 m³ that store no air, with links named by their number.
fn building(rooms: &[String], junctions: &[String], links: &[Value]) -> Value {
    let each =
        |names: &[String], value: Value| names.iter().map(|name| (name.clone(), value.clone())).collect();
    let (zones, junctions): (Value, Value) =
        (each(rooms, json!({"volume": 100})), each(junctions, json!({})));
    let links: Value =
        links.iter().enumerate().map(|(index, link)| (index.to_string(), link.clone())).collect();
    json!({"format": 1, "air": {"density": "barometric"}, "zones": zones, "junctions": junctions, "links": links})
}

fn names(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{prefix}{index}")).collect()
}

fn steady(building: &Value) -> Summary {
    let summary = Simulation::new(&Model::from_json(&building.to_string()).unwrap()).run().unwrap();
    assert_eq!(summary.unconverged_steps, 0, "{:?}", summary.warnings);
    summary
}

/// The outdoor air that enters a room in a steady solution, kg/s.
fn outdoor_air(summary: &Summary, room: &str) -> f64 {
    summary.zones[room].outdoor_air_changes.last * ROOM_MASS / 3600.0
}

/// A fan drives `circulating` kg/s round a ring of junctions. Outdoor air and the room's air enter the first, and
/// the last supplies the room.
fn ring(count: usize, circulating: f64, outdoor: f64, returned: f64) -> Value {
    let junctions = names("j", count);
    let mut links: Vec<Value> = junctions.windows(2).map(|pair| orifice(&pair[0], &pair[1], 100.0)).collect();
    let last = &junctions[count - 1];
    links.extend([
        fixed(last, "j0", circulating),
        fixed("outdoors", "j0", outdoor),
        fixed("r0", "j0", returned),
    ]);
    links.extend([orifice(last, "r0", 0.5), orifice("r0", "outdoors", 0.5)]);
    building(&names("r", 1), &junctions, &links)
}

#[test]
fn a_bypass_loses_no_outdoor_air() {
    let links = [
        orifice("outdoors", "j0", 0.5),
        fixed("j0", "j1", 10.0),
        fixed("j1", "j0", 9.9),
        orifice("j1", "r0", 0.5),
        orifice("r0", "outdoors", 0.5),
    ];
    let summary = steady(&building(&names("r", 1), &names("j", 2), &links));
    assert_relative_eq!(outdoor_air(&summary, "r0"), 0.1, max_relative = 1e-9);
    assert_relative_eq!(summary.zones["r0"].outdoor_air_changes.last, 2.990, epsilon = 5e-4);
}

#[test]
fn all_that_enters_a_ring_reaches_the_room_however_much_circulates() {
    for (count, circulating, outdoor, returned) in
        [(2, 0.0, 0.1, 0.3), (3, 100.0, 1e-4, 0.0), (7, 100.0, 1e-4, 0.5), (3000, 20.0, 0.02, 0.01)]
    {
        let summary = steady(&ring(count, circulating, outdoor, returned));
        assert_relative_eq!(outdoor_air(&summary, "r0"), outdoor, max_relative = 1e-6);
    }
}

#[test]
fn a_closed_ring_and_an_idle_one_deliver_nothing() {
    for (circulating, returned) in [(10.0, 0.5), (10.0, 0.0), (0.0, 0.0)] {
        let delivered = outdoor_air(&steady(&ring(5, circulating, 0.0, returned)), "r0");
        assert!((0.0..1e-12).contains(&delivered), "{delivered}");
    }
}

/// Junctions joined by a tree of ducts, further ducts and strong fans, with intakes in the wind, supplies, returns,
/// and a dead end. No room has any other inflow from outdoors.
fn random_system(seed: u64) -> Value {
    let mut random = fastrand::Rng::with_seed(seed);
    let (rooms, mut junctions) = (names("r", 3), names("j", random.usize(3..25)));
    let count = junctions.len();
    let mut links = Vec::new();
    for index in 1..count {
        links.push(orifice(&junctions[random.usize(..index)], &junctions[index], 0.2 + random.f64()));
    }
    for _ in 0..count {
        let from = random.usize(..count);
        let (from, to) = (&junctions[from], &junctions[(from + random.usize(1..count)) % count]);
        links.push(if random.bool() { fixed(from, to, 5.0 * random.f64()) } else { orifice(from, to, 0.1) });
    }
    for facade in ["north", "south"] {
        links.push(orifice(facade, &junctions[random.usize(..count)], 0.05));
    }
    for room in &rooms {
        links.push(orifice(&junctions[random.usize(..count)], room, 0.05));
        links.push(orifice(room, &junctions[random.usize(..count)], 0.02));
        links.push(fixed(room, "outdoors", 0.1 * random.f64()));
    }
    links.push(orifice("j0", "dead end", 0.1));
    junctions.push("dead end".into());
    let mut system = building(&rooms, &junctions, &links);
    let facade = |azimuth: f64| json!({"cp": "swami_chandra", "azimuth": azimuth});
    merge(&mut system, json!({"facades": {"north": facade(0.0), "south": facade(180.0)}}));
    system
}

/// Outdoor air carries a tracer. Each room cleans its air so fast that it removes all that arrives, and returns none.
#[test]
fn random_systems_deliver_what_a_tracer_that_rooms_remove_shows() {
    const OUTDOORS: f64 = 1e-3;
    const CLEANING: f64 = 1e6;
    for seed in 0..30 {
        let mut system = random_system(seed);
        merge(&mut system, json!({"outdoor": {"wind_speed": 4}, "species": {"new": {"outdoor": OUTDOORS}}}));
        for room in names("r", 3) {
            system["sources"][&room] =
                json!({"type": "constant", "zone": room, "species": "new", "rate": 0, "removal": CLEANING});
        }
        let summary = steady(&system);
        for room in names("r", 3) {
            let removed = CLEANING * summary.zones[room.as_str()].species["new"].last;
            assert_relative_eq!(outdoor_air(&summary, &room), removed / OUTDOORS, epsilon = 1e-6);
        }
    }
}

/// Each room's outdoor air, kg/s, from the links' [forward, reverse] flows, by a dense solution of the junctions'
/// mixing.
fn by_dense_solution(system: &Value, flows: &[[f64; 2]]) -> [f64; 3] {
    let count = system["junctions"].as_object().unwrap().len() - 1;
    let number =
        |name: &str, prefix: char| name.strip_prefix(prefix).map(|rest| rest.parse::<usize>().unwrap());
    let mut streams = Vec::new();
    for (link, &[forward, reverse]) in system["links"].as_object().unwrap().values().zip(flows) {
        let [from, to] = ["from", "to"].map(|end| link[end].as_str().unwrap());
        streams.extend([(from, to, forward), (to, from, reverse)]);
    }
    let mut matrix = nalgebra::DMatrix::<f64>::identity(count, count) * 1e-30;
    let mut intake = nalgebra::DVector::zeros(count);
    for &(from, to, flow) in &streams {
        let Some(row) = number(to, 'j') else { continue };
        matrix[(row, row)] += flow;
        match number(from, 'j') {
            Some(column) => matrix[(row, column)] -= flow,
            None if ["north", "south"].contains(&from) => intake[row] += flow,
            None => {}
        }
    }
    let (shares, mut delivered) = (matrix.lu().solve(&intake).unwrap(), [0.0; 3]);
    for (from, to, flow) in streams {
        if let (Some(junction), Some(room)) = (number(from, 'j'), number(to, 'r')) {
            delivered[room] += flow * shares[junction];
        }
    }
    delivered
}

/// Steady hours are solved side by side, so this tries every lane with flows of its own.
#[test]
fn every_hour_of_weather_agrees_with_a_dense_solution() {
    let weather = Weather::load("weather/sand-point.csv").unwrap();
    for seed in 0..10 {
        let system = random_system(seed);
        let model = Model::from_json(&system.to_string()).unwrap();
        let run = Simulation::new(&model).weather(&weather).to(1, 2).steady();
        let summary = run.run_with(Series::All, |step| {
            let links = (0..).map_while(|link| step.link(link));
            let flows: Vec<[f64; 2]> = links.map(|link| [link.forward, link.reverse]).collect();
            let mass = ROOM_MASS * step.outdoor_pressure() / 101_325.0;
            for (room, expected) in by_dense_solution(&system, &flows).into_iter().enumerate() {
                let found = step.zone(room).unwrap().outdoor_air_changes * mass / 3600.0;
                assert_relative_eq!(found, expected, max_relative = 1e-8, epsilon = 1e-12);
            }
            ControlFlow::Continue(())
        });
        let summary = summary.unwrap();
        assert_eq!((summary.steps, summary.unconverged_steps), (48, 0));
    }
}
