//! Every zone model with every sensor, source, occupant, opening and kind of run. Each pair either gives the number of
//! a second route, or is refused by name.

use std::f64::consts::E;
use std::ops::ControlFlow;
use std::time::Duration;

use netsim::{Model, Series, Simulation, Step, Stepping, Summary, Weather};
use serde_json::{Value, json};

use crate::common::merge;

const SPECIFIC_HEAT: f64 = 1006.0;
const MINUTE: Duration = Duration::from_secs(60);
/// The zone, m³; its supply, kg/s; its heat, W; and its source, kg/s.
const VOLUME: f64 = 12.0;
const SUPPLY: f64 = 0.03;
const HEAT: f64 = 150.0;
const EMISSION: f64 = 1e-6;
/// The air that leaves it, °C, from its balance with 20 °C outdoors.
const LEAVING: f64 = 20.0 + HEAT / (SUPPLY * SPECIFIC_HEAT);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Zone {
    Mixed,
    Heated,
    Shaft,
    Cfd,
}

impl Zone {
    const ALL: [Self; 4] = [Self::Mixed, Self::Heated, Self::Shaft, Self::Cfd];

    /// 3 m tall and adiabatic, with this heat in it and these links. The mixed one is given the temperature that results.
    fn spec(self, watts: f64, openings: Value) -> Value {
        match self {
            Self::Mixed => json!({"volume": VOLUME, "temperature": 20.0 + watts / (SUPPLY * SPECIFIC_HEAT)}),
            Self::Heated => json!({"volume": VOLUME, "heat": {"gains": watts}}),
            Self::Shaft => json!({"volume": VOLUME, "model": {
                "type": "shaft", "height": 3, "span": 0.5, "cells": 12, "wall": "adiabatic",
                "heat_sources": [{"height": 0.1, "power": watts}]
            }}),
            Self::Cfd => json!({"model": {
                "type": "section", "width": 2, "outline": [[0, 0], [2, 0], [2, 3], [0, 3]], "cell": 0.2,
                "walls": {"floor": {"flux": watts / 4.0}}, "openings": openings
            }}),
        }
    }

    /// A fan blows in low on one side, and the air leaves by a hole high on the other.
    fn ventilated(self, watts: f64) -> Value {
        let openings = json!({"in": {"wall": "left", "size": 0.2}, "out": {"wall": "right", "size": 0.2}});
        json!({
            "format": 1,
            "outdoor": {"temperature": 20},
            "species": {"gas": {"unit": "mg/m3"}},
            "sources": {"leak": {"type": "constant", "zone": "z", "species": "gas", "rate": EMISSION}},
            "zones": {"z": self.spec(watts, openings)},
            "links": {
                "in": {"from": "outdoors", "to": "z", "to_height": 0.3, "element": {"type": "fixed_flow", "mass_flow": SUPPLY}},
                "out": {"from": "z", "to": "outdoors", "from_height": 2.8, "element": {"type": "orifice", "area": 0.02}}
            }
        })
    }
}

fn load(mut building: Value, more: Value) -> Result<Model, String> {
    merge(&mut building, more);
    Model::from_json(&building.to_string()).map_err(|error| error.to_string())
}

fn run(simulation: Simulation) -> Summary {
    let summary = simulation.run().unwrap();
    assert_eq!(summary.unconverged_steps, 0, "{:?}", summary.warnings);
    summary
}

fn density(celsius: f64) -> f64 {
    101_325.0 / (287.055 * (celsius + 273.15))
}

/// Gathers every pair that is off, so that one run shows them all.
#[derive(Default)]
struct Table(Vec<String>);

impl Table {
    fn check(&mut self, zone: Zone, what: &str, value: f64, reference: f64, share: f64) {
        let is_close = (value - reference).abs() <= share * reference.abs() + 1e-14;
        self.0.extend((!is_close).then(|| format!("{zone:?} with {what}: {value}, not {reference}")));
    }

    fn finish(self) {
        assert!(self.0.is_empty(), "{}", self.0.join("\n"));
    }
}

type Reported = fn(&Summary) -> f64;

#[test]
fn every_sensor_reads_what_the_results_report() {
    let sensors: [(&str, Reported); 7] = [
        ("temperature('z')", |all| all.zones["z"].temperature.last),
        ("pressure('z')", |all| all.zones["z"].pressure.last),
        ("datum_pressure('z')", |all| all.zones["z"].datum_pressure.last),
        ("mass_fraction('gas', 'z')", |all| all.zones["z"].species["gas"].last),
        ("concentration('gas', 'z')", |all| all.zones["z"].concentrations["gas"].last),
        ("mass_flow('out')", |all| all.links["out"].mass_flow.last),
        ("pressure_drop('out')", |all| all.links["out"].pressure_drop.last),
    ];
    let controls: Value =
        sensors.iter().map(|(name, _)| (*name, json!({"type": "formula", "formula": name}))).collect();
    let mut table = Table::default();
    for zone in Zone::ALL {
        let model = load(zone.ventilated(HEAT), json!({"controls": controls})).unwrap();
        let steady = run(Simulation::new(&model));
        for (name, reported) in sensors {
            table.check(zone, name, steady.controls[name].last, reported(&steady), 1e-9);
        }
        // While it warms up, a fixed step reads the step before. Any other reads its own end.
        for (stepping, lag) in [(Stepping::Fixed, 1), (Stepping::Auto, 0)] {
            let minutes = Simulation::new(&model).duration(30 * MINUTE).step(10 * MINUTE);
            let mut stepper = minutes.stepping(stepping).stepper().unwrap();
            let first = stepper.advance().unwrap();
            let (air, link, gas) =
                (first.zone(0).unwrap(), first.link(1).unwrap(), first.concentrations(0)[0]);
            let read = if lag == 1 { stepper.advance() } else { stepper.step() }.unwrap();
            // A row has the means of flows and pressures, which only a fixed step ends with.
            let all = [
                (0, air.temperature),
                (4, gas),
                (1, air.pressure),
                (5, link.mass_flow),
                (6, link.pressure_drop),
            ];
            for (sensor, reported) in all.into_iter().take(2 + 3 * lag) {
                let what = format!("{} in {stepping:?} steps", sensors[sensor].0);
                table.check(
                    zone,
                    &what,
                    read.control(sensor).unwrap(),
                    reported,
                    if lag == 1 { 1e-5 } else { 1e-4 },
                );
            }
        }
    }
    table.finish();
}

#[test]
fn a_sensor_at_the_outlets_height_reads_the_air_that_leaves() {
    let names = [
        "temperature('z', 2.8) - 20",
        "mass_fraction('gas', 'z', 2.8)",
        "volume_flow('out')",
        "pressure('z', 2.8)",
    ];
    let controls: Value =
        names.iter().map(|name| (*name, json!({"type": "formula", "formula": name}))).collect();
    let mut table = Table::default();
    for zone in Zone::ALL {
        let summary =
            run(Simulation::new(&load(zone.ventilated(HEAT), json!({"controls": controls})).unwrap()));
        let drop = (SUPPLY / (0.6 * 0.02)).powi(2) / (2.0 * density(LEAVING));
        // A CFD room's sensor reads the mean across the section, and its outlet only the air at one wall.
        let share = if zone == Zone::Cfd { 0.1 } else { 1e-3 };
        for (name, reference) in
            names.iter().zip([LEAVING - 20.0, EMISSION / SUPPLY, SUPPLY / density(LEAVING), drop])
        {
            table.check(zone, name, summary.controls[name].last, reference, share);
        }
    }
    table.finish();
    let above = json!({"controls": {"high": {"type": "formula", "formula": "temperature('z', 3.5)"}}});
    for zone in [Zone::Shaft, Zone::Cfd] {
        assert!(load(zone.ventilated(HEAT), above.clone()).unwrap_err().contains("no height in zone \"z\""));
    }
}

#[test]
fn a_hold_on_a_sensor_finds_the_flow_of_the_balance() {
    let mut table = Table::default();
    for zone in Zone::ALL {
        let hold =
            json!({"type": "hold", "input": "mass_fraction('gas', 'z', 2.8) * 1e6", "at": 50, "min": 0.3});
        let more = json!({"controls": {"fan": hold}, "links": {"in": {"opening": "fan"}}});
        let summary = run(Simulation::new(&load(zone.ventilated(HEAT), more).unwrap()));
        let share = if zone == Zone::Cfd { 0.1 } else { 1e-4 };
        table.check(zone, "a hold", summary.links["in"].mass_flow.last, EMISSION / 50e-6, share);
    }
    table.finish();
}

/// In still air a source is spread evenly, so every model must follow the well-mixed closed form.
#[test]
fn every_source_follows_its_closed_form_in_still_air() {
    let (mass, seconds, start) = (density(20.0) * VOLUME, 100.0, 1e-5);
    let decayed = 1.0 - 1.0 / E;
    let sources = [
        (json!({"type": "constant", "rate": 1e-6}), start + 1e-6 * seconds / mass),
        (json!({"type": "burst", "mass": 1e-4}), start + 1e-4 / mass),
        (json!({"type": "decaying", "rate": 1e-6, "decay": 0.01}), start + 1e-4 * decayed / mass),
        (json!({"type": "cut_off", "rate": 3e-7 * mass, "limit": 3e-5}), start + 2e-5 * decayed),
        (json!({"type": "deposition", "rate": 0.01}), start / E),
        (json!({"type": "deposition", "velocity": 0.012, "area": 10}), start / E),
        (json!({"type": "pressure_driven", "rate": 5e-7, "exponent": 0.5}), start + 1e-6 * seconds / mass),
        // The air and the surface share the mass equally in the end, and near that at 0.01/s.
        (
            json!({"type": "sorption", "film_coefficient": 0.006, "film_density": density(20.0), "area": 10, "partition": 1, "mass": mass}),
            start * (1.0 - 0.5 * decayed),
        ),
        (
            json!({"type": "resuspension", "velocity": 0.006, "area": 10, "rate": 0.005}),
            start * (1.0 - 0.5 * decayed),
        ),
    ];
    let mut table = Table::default();
    for zone in Zone::ALL {
        let mut building = json!({
            "format": 1,
            "air": {"density": "barometric", "storage": false},
            "facades": {"lee": {"wind_pressure": -4}},
            "zones": {"z": zone.spec(0.0, json!({"hole": "left"}))},
            "links": {"hole": {"from": "lee", "to": "z", "to_height": 1, "element": {"type": "orifice", "area": 0.01}}}
        });
        for (index, (source, _)) in sources.iter().enumerate() {
            let name = format!("s{index}");
            building["species"][&name] = json!({"initial": start});
            building["sources"][&name] = json!({"zone": "z", "species": name});
            merge(&mut building["sources"][&name], source.clone());
        }
        let model = load(building, json!({})).unwrap();
        let whole = Simulation::new(&model).duration(Duration::from_secs(100)).step(Duration::from_secs(100));
        // Implicit Euler errs by half the step over the time constant, and inner steps by their accuracy.
        let fixed = whole.clone().stepping(Stepping::Fixed).step(Duration::from_millis(500));
        for (summary, share) in [(run(fixed), 4e-3), (run(whole), 0.01)] {
            for (index, (source, reference)) in sources.iter().enumerate() {
                let found = summary.zones["z"].species[&format!("s{index}")].last;
                table.check(zone, &source.to_string(), found, *reference, share);
            }
        }
    }
    table.finish();
}

#[test]
fn a_source_at_a_height_works_in_a_shaft_and_is_refused_elsewhere() {
    // The shaft is 10 K warmer than outdoors, so the suction that draws soil gas in is least at its top.
    let source = json!({"type": "pressure_driven", "rate": 1e-6, "exponent": 1, "height": 2.125});
    let more = json!({
        "outdoor": {"temperature": 10}, "zones": {"z": {"temperature": 20}}, "sources": {"leak": source},
        "links": {"in": {"opening": 0}}
    });
    for zone in Zone::ALL {
        let model = match load(zone.ventilated(0.0), more.clone()) {
            Err(refusal) if zone != Zone::Shaft => {
                assert!(refusal.contains("source \"leak\"") && refusal.contains("height"), "{refusal}");
                continue;
            }
            model => model.unwrap(),
        };
        assert_eq!(zone, Zone::Shaft);
        let summary = run(Simulation::new(&model).duration(MINUTE).step(MINUTE / 6));
        let suction = 9.80665 * (density(10.0) - density(20.0)) * (2.8 - 2.125);
        approx::assert_relative_eq!(
            summary.species["gas"].balance.generated,
            6e-5 * suction,
            max_relative = 0.01
        );
    }
}

#[test]
fn occupants_emit_as_a_source_does_and_breathe_the_zones_mean() {
    let mut table = Table::default();
    for zone in Zone::ALL {
        let emissions = json!({"breath": {"rate": EMISSION / 2.0}});
        let more = json!({
            "species": {"breath": {"unit": "mg/m3"}},
            "occupants": {"pair": {"count": 2, "location": "z", "breathing_rate": 1e-4, "emissions": emissions}}
        });
        let model = load(zone.ventilated(HEAT), more).unwrap();
        for summary in
            [run(Simulation::new(&model)), run(Simulation::new(&model).duration(20 * MINUTE).step(MINUTE))]
        {
            let (air, exposure) = (&summary.zones["z"].concentrations, &summary.occupants["pair"].exposure);
            table.check(zone, "what they emit", air["breath"].mean, air["gas"].mean, 1e-9);
            table.check(zone, "what they breathe", exposure["gas"].mean, air["gas"].mean, 1e-9);
            table.check(zone, "their peak", exposure["breath"].peak, air["breath"].max, 1e-9);
        }
    }
    table.finish();
}

/// With no heat, every model is a plain zone to its links. The outlet takes half of the pressure or more.
#[test]
fn every_opening_passes_what_it_does_in_a_mixed_zone() {
    let elements = [
        json!({"type": "power_law", "c": 0.005, "n": 0.65}),
        json!({"type": "orifice", "area": 0.01}),
        json!({"type": "leakage_area", "area": 0.005}),
        json!({"type": "quadratic", "a": 120, "b": 450}),
        json!({"type": "table", "points": [[1, 0.004], [4, 0.009], [10, 0.013], [50, 0.016]]}),
        json!({"type": "door", "width": 0.8, "height": 1.6}),
        json!({"type": "window", "width": 0.1, "height": 0.6}),
        json!({"type": "two_openings", "c": 0.02, "n": 0.5, "height": 1.6}),
        json!({"type": "single_sided_window", "width": 0.1, "height": 0.6}),
        json!({"type": "hatch", "width": 0.2, "length": 0.2}),
        json!({"type": "stair", "area": 0.1, "height": 3}),
        json!({"type": "shaft", "area": 0.02, "height": 3}),
        json!({"type": "self_regulating_vent", "volume_flow": 0.0125, "pressure": 2}),
        json!({"type": "duct", "length": 3, "diameter": 0.15, "roughness": 1e-4}),
        json!({"type": "fitting", "diameter": 0.1, "loss_coefficient": 1}),
        json!({"type": "terminal", "diameter": 0.1, "loss_coefficient": 2}),
        json!({"type": "duct_leakage", "surface_area": 15, "rate": 0.33}),
        json!({"type": "damper", "diameter": 0.2, "angle": 45}),
        json!({"type": "backdraft_damper", "forward": {"c": 0.02, "n": 0.5}, "reverse": {"c": 0.0002, "n": 0.65}}),
        json!({"type": "fan", "points": [[0, 32], [0.02, 29], [0.04, 20], [0.06, 0]]}),
        json!({"type": "fixed_flow", "volume_flow": 0.025}),
        json!({"type": "shaft_mouth"}),
    ];
    let mut table = Table::default();
    for element in elements {
        let is_mouth = element["type"] == "shaft_mouth";
        let solve = |zone: Zone, element: &Value| {
            let mut building = zone.ventilated(0.0);
            building["facades"] = json!({"front": {"wind_pressure": 10}});
            let height = if is_mouth { 0.0 } else { 1.0 };
            building["links"]["in"] =
                json!({"from": "front", "to": "z", "to_height": height, "element": element});
            match zone {
                Zone::Cfd => building["zones"]["z"]["model"]["openings"]["in"] = json!("left"),
                // Below the inlet, nothing would carry the gas off.
                Zone::Shaft => building["sources"]["leak"]["height"] = json!(2),
                _ => {}
            }
            load(building, json!({})).map(|model| run(Simulation::new(&model)))
        };
        // A mouth is the shaft's whole section, in which the net flow loses its velocity pressure.
        let plain = if is_mouth {
            json!({"type": "orifice", "area": VOLUME / 3.0, "cd": 1})
        } else {
            element.clone()
        };
        let flow = solve(Zone::Mixed, &plain).unwrap().links["in"].mass_flow.last;
        for zone in Zone::ALL {
            match solve(zone, &element) {
                Err(refusal) if is_mouth && zone != Zone::Shaft => {
                    assert!(refusal.contains("\"in\""), "{refusal}")
                }
                summary => {
                    // The jets of a CFD room press on its openings.
                    let (summary, share) = (summary.unwrap(), if zone == Zone::Cfd { 0.02 } else { 1e-4 });
                    table.check(zone, &element.to_string(), summary.links["in"].mass_flow.last, flow, share);
                    table.check(zone, "its gas", summary.species["gas"].balance.to_outdoors, EMISSION, 1e-6);
                }
            }
        }
    }
    table.finish();
}

/// What leaves goes on through a junction into a room that mixes it, so the balances give both of them its heat and gas.
#[test]
fn every_kind_of_run_ends_at_the_balance_of_heat_and_mass() {
    let weather = Weather::load("weather/greensboro.csv").unwrap();
    let hole = json!({"type": "orifice", "area": 0.05});
    let more = json!({
        "junctions": {"duct": {"level": 2.8}},
        "zones": {"next": {"volume": 1, "level": 2.8, "heat": {}}},
        "links": {
            "out": {"to": "duct"},
            "on": {"from": "duct", "to": "next", "element": hole},
            "away": {"from": "next", "to": "outdoors", "element": hole}
        }
    });
    let mut table = Table::default();
    for zone in Zone::ALL {
        let model = load(zone.ventilated(HEAT), more.clone()).unwrap();
        let day = Simulation::new(&model).weather(&weather).to(1, 1).temperature(20.0).pressure(101_325.0);
        let mut stepper = day.stepper().unwrap();
        while stepper.advance().is_some() {}
        assert!(stepper.summary() == Some(&run(day.clone())), "{zone:?}");
        for (kind, simulation) in [
            ("one solution", Simulation::new(&model)),
            ("a transient", Simulation::new(&model).duration(240 * MINUTE).step(10 * MINUTE)),
            ("weather", day.clone()),
            ("steady steps", day.clone().steady()),
        ] {
            let summary = run(simulation);
            table.check(zone, kind, summary.junctions["duct"].temperature.last - 20.0, LEAVING - 20.0, 2e-3);
            table.check(zone, kind, summary.zones["next"].temperature.last - 20.0, LEAVING - 20.0, 2e-3);
            table.check(zone, kind, summary.zones["next"].species["gas"].last, EMISSION / SUPPLY, 2e-3);
        }
        let air_alone = run(day.airflow_only());
        table.check(zone, "the airflow alone", air_alone.links["away"].mass_flow.last, SUPPLY, 1e-4);
        assert!(
            air_alone.species.is_empty()
                && air_alone.warnings.iter().any(|each| each.contains("only the airflow"))
        );
    }
    table.finish();
}

/// Whatever its air does inside, a zone can only store the heat that does not leave. At first that is nearly all of it.
#[test]
fn every_model_warms_at_the_rate_that_its_air_allows_in_short_steps() {
    let mut table = Table::default();
    for zone in [Zone::Heated, Zone::Shaft, Zone::Cfd] {
        let model = load(zone.ventilated(HEAT), json!({})).unwrap();
        let summary = run(Simulation::new(&model).duration(MINUTE / 6).step(MINUTE / 30));
        let rise = 10.0 * HEAT / (density(20.0) * VOLUME * SPECIFIC_HEAT);
        // A CFD room's pattern is steady at once, so air that is off its mean leaves from the first step.
        let share = if zone == Zone::Cfd { 0.25 } else { 0.03 };
        table.check(zone, "ten seconds", summary.zones["z"].temperature.max - 20.0, rise, share);
        let (energy, warming) = (summary.energy.unwrap(), summary.zones["z"].temperature.last - 20.0);
        table.check(zone, "its store", energy.stored, density(20.0) * VOLUME * SPECIFIC_HEAT * warming, 5e-3);
        table.check(zone, "its balance", energy.stored - energy.air, 10.0 * HEAT, 1e-3);
    }
    table.finish();
}

#[test]
fn a_duct_carries_the_heat_of_every_model_that_solves_it() {
    let more = json!({
        "junctions": {"duct": {"level": 2.8}},
        "links": {"out": {"to": "duct"}, "away": {"from": "duct", "to": "outdoors", "element": {"type": "orifice", "area": 0.05}}}
    });
    let mut table = Table::default();
    for zone in [Zone::Heated, Zone::Shaft, Zone::Cfd] {
        let summary = run(Simulation::new(&load(zone.ventilated(HEAT), more.clone()).unwrap()));
        table.check(zone, "a duct", summary.junctions["duct"].temperature.last, LEAVING, 1e-4);
    }
    table.finish();
}

/// A closed cupboard has the heat, and passes it on through a wall.
#[test]
fn a_wall_to_a_neighbour_conserves_its_heat_or_is_refused() {
    let crack = json!({"from": "cupboard", "to": "outdoors", "element": {"type": "orifice", "area": 1e-4}});
    let more = json!({
        "zones": {"cupboard": {"volume": 1, "heat": {"gains": HEAT, "neighbours": {"z": 20}}}},
        "links": {"crack": crack},
        "controls": {"leaving": {"type": "formula", "formula": "temperature('z', 2.8)"}}
    });
    let mut table = Table::default();
    for zone in [Zone::Heated, Zone::Shaft] {
        let summary = run(Simulation::new(&load(zone.ventilated(0.0), more.clone()).unwrap()));
        table.check(zone, "a warm neighbour", summary.controls["leaving"].last - 20.0, LEAVING - 20.0, 2e-3);
    }
    table.finish();
    assert!(load(Zone::Cfd.ventilated(0.0), more).unwrap_err().contains("\"z\" is a CFD room"));
}

/// The warm-up of each model, under controls with memory, while a schedule and an occupant change it.
#[test]
fn a_restored_stepper_repeats_bit_for_bit() {
    let weather = Weather::load("weather/greensboro.csv").unwrap();
    let more = json!({
        "species": {"H2O": {"unit": "g/kg", "water_vapour": true, "outdoor": 3}},
        "schedules": {"on": {"day": {"00:00": 0, "02:00": 1, "05:00": 0}}},
        "sources": {
            "kettle": {"type": "decaying", "zone": "z", "species": "H2O", "rate": 1e-5, "decay": 1e-4, "factor": "on"},
            "carpet": {"type": "sorption", "zone": "z", "species": "gas", "film_coefficient": 1e-3, "area": 4, "partition": 9, "mass": 9}
        },
        "occupants": {"guest": {"location": {"day": {"00:00": "away", "03:00": "z"}}, "emissions": {"gas": {"rate": 1e-6}}}},
        "controls": {
            "slow": {"type": "average", "input": "concentration('gas', 'z')", "time": 9000},
            "fan": {"type": "pi", "input": "-slow", "at": -50, "gain": 0.002, "integral_time": 7200, "min": 0.5}
        },
        "links": {"in": {"opening": "fan"}}
    });
    for zone in Zone::ALL {
        let model = load(zone.ventilated(HEAT), more.clone()).unwrap();
        let simulation = Simulation::new(&model).weather(&weather).to(1, 1).step(120 * MINUTE);
        let mut steps = Vec::new();
        let keep = |step: &Step| {
            steps.push(format!("{step:?}"));
            ControlFlow::Continue(())
        };
        let _ = simulation.run_with(Series::All, keep).unwrap();
        let (mut plain, mut stepper) = (simulation.stepper().unwrap(), simulation.stepper().unwrap());
        for expected in &steps {
            // Each step is first tried in other conditions, and with the next one.
            let checkpoint = stepper.save();
            stepper.set_outdoor_temperature(30.0).unwrap();
            stepper.set_signal("fan", 0.6).unwrap();
            stepper.advance();
            stepper.advance();
            stepper.restore(&checkpoint).unwrap();
            plain.advance();
            assert!(format!("{:?}", stepper.advance().unwrap()) == *expected, "{zone:?}");
        }
        assert!(stepper.summary().is_some() && stepper.summary() == plain.summary(), "{zone:?}");
        assert!(plain.restore(&stepper.save()).is_err());
    }
}

/// The heat comes on with the run, and the gas at 12:20. Each control then moves the fan within the hourly steps.
#[test]
fn every_model_under_every_control_gives_at_hourly_steps_what_it_does_in_short_ones() {
    let gas = "mass_fraction('gas', 'z') * 1e6";
    let controls = [
        json!({"type": "proportional", "input": gas, "from": 20, "to": 60, "min": 0.3}),
        json!({"type": "switch", "input": gas, "above": 60, "deadband": 15, "min": 0.3}),
        json!({"type": "hold", "input": gas, "at_most": 50, "min": 0.3}),
    ];
    let mut table = Table::default();
    for (zone, control) in
        Zone::ALL.into_iter().flat_map(|zone| controls.iter().map(move |each| (zone, each)))
    {
        let more = json!({
            "schedules": {"on": {"day": {"00:00": 0, "12:20": 1}}}, "sources": {"leak": {"factor": "on"}},
            "controls": {"fan": control}, "links": {"in": {"opening": "fan"}}
        });
        let model = load(zone.ventilated(HEAT), more).unwrap();
        let [hourly, short] = [60 * MINUTE, MINUTE / 4]
            .map(|step| run(Simulation::new(&model).duration(120 * MINUTE).step(step)));
        // A CFD room's pattern is interpolated to 5 %.
        let share = if zone == Zone::Cfd { 0.05 } else { 0.015 };
        let results: [Reported; 4] = [
            |all| all.links["in"].mass_flow.mean,
            |all| all.zones["z"].species["gas"].mean,
            |all| all.zones["z"].species["gas"].max,
            |all| all.zones["z"].temperature.max - 20.0,
        ];
        for result in results {
            table.check(zone, &control["type"].to_string(), result(&hourly), result(&short), share);
        }
    }
    table.finish();
}
