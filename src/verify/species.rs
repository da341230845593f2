//! Species in well-mixed rooms, which a fan ventilates in series with clean air.

use std::time::Duration;

use crate::engine::results::summary::Summary;
use crate::engine::run::Simulation;
use crate::model::Model;
use serde_json::{Value, json};

use super::findings::{Findings, orifice};
use crate::base::diagnostic::Error;

/// Dry air at 20 °C and 101325 Pa, kg/m³.
pub(super) const DENSITY: f64 = 101_325.0 / (287.055 * 293.15);
/// The fan's flow, kg/s.
pub(super) const FLOW: f64 = 0.1;
/// The rooms' volumes, m³.
pub(super) const VOLUMES: [f64; 2] = [50.0, 120.0];
/// The source's strength, kg/s.
pub(super) const EMISSION: f64 = 1e-5;
/// The concentration at the start, kg/kg.
const START: f64 = 1e-3;
const MINUTES: [u32; 3] = [5, 10, 20];
const STEP: Duration = Duration::from_secs(60);
const TOLERANCE: f64 = 1e-4;
const STEADY_TOLERANCE: f64 = 1e-6;

/// One gas builds up from a source; another, which is also unstable, decays from where it starts.
pub(super) fn one_zone(findings: &mut Findings) -> Result<(), Error> {
    /// The rate at which the unstable gas decays, 1/s.
    const DECAY: f64 = 5e-4;
    let mut building = rooms_in_series(&["room"]);
    building["species"] = json!({ "emitted": {}, "unstable": { "decay": DECAY } });
    building["zones"]["room"]["initial"] = json!({ "unstable": START });
    building["sources"] = json!({ "source": source("room", "emitted") });
    let [rate, _] = air_change_rates();
    for minutes in MINUTES {
        let (summary, time) = after(findings, &building, minutes)?;
        for (name, species, reference) in [
            ("build-up", "emitted", EMISSION / FLOW * (1.0 - (-rate * time).exp())),
            ("decay", "unstable", START * (-(rate + DECAY) * time).exp()),
        ] {
            let computed = summary.zones["room"].species[species].last;
            findings.relative(&format!("{name} after {minutes} min, kg/kg"), computed, reference, TOLERANCE);
        }
    }
    let steady = findings.solve(&building)?.zones["room"].species["emitted"].last;
    findings.relative("steady state, kg/kg", steady, EMISSION / FLOW, STEADY_TOLERANCE);
    Ok(())
}

/// A puff in the first room passes through the second. The steady state has a filter between the two.
pub(super) fn two_zones(findings: &mut Findings) -> Result<(), Error> {
    const EFFICIENCY: f64 = 0.8;
    let mut building = rooms_in_series(&["first", "second"]);
    building["species"] = json!({ "puff": {}, "dust": {} });
    building["age_of_air"] = json!(true);
    building["zones"]["first"]["initial"] = json!({ "puff": START });
    building["sources"] = json!({ "source": source("first", "dust") });
    building["filters"] = json!({ "panel": { "efficiency": { "dust": EFFICIENCY } } });
    building["links"]["first"]["filter"] = json!("panel");
    let [first, second] = air_change_rates();
    for minutes in MINUTES {
        let (summary, time) = after(findings, &building, minutes)?;
        let reference = START * second / (first - second) * ((-second * time).exp() - (-first * time).exp());
        let computed = summary.zones["second"].species["puff"].last;
        findings.relative(&format!("second room after {minutes} min, kg/kg"), computed, reference, TOLERANCE);
    }
    let steady = findings.solve(&building)?;
    let room = &steady.zones["second"];
    let passed = (1.0 - EFFICIENCY) * EMISSION / FLOW;
    findings.relative("behind a filter, kg/kg", room.species["dust"].last, passed, STEADY_TOLERANCE);
    let age = room.age_of_air.map_or(f64::NAN, |age| age.last);
    findings.relative("age of air, h", age, (1.0 / first + 1.0 / second) / 3600.0, STEADY_TOLERANCE);
    Ok(())
}

/// Each room's air changes per second.
fn air_change_rates() -> [f64; 2] {
    VOLUMES.map(|volume| FLOW / (DENSITY * volume))
}

/// Each room's way out has the room's name.
pub(super) fn rooms_in_series(names: &[&str]) -> Value {
    let fan = json!({ "type": "fixed_flow", "mass_flow": FLOW });
    let mut building = json!({
        "format": 1,
        "air": { "density": "barometric" },
        "outdoor": { "temperature": 20, "pressure": 101_325 },
        "links": { "fan": { "from": "outdoors", "to": names[0], "element": fan } },
    });
    for (index, (&name, volume)) in names.iter().zip(VOLUMES).enumerate() {
        let next = names.get(index + 1).unwrap_or(&"outdoors");
        building["zones"][name] = json!({ "volume": volume, "temperature": 20 });
        building["links"][name] = json!({ "from": name, "to": next, "element": orifice(0.1) });
    }
    building
}

pub(super) fn source(zone: &str, species: &str) -> Value {
    json!({ "type": "constant", "zone": zone, "species": species, "rate": EMISSION })
}

/// The results of a transient run, and its length in seconds.
fn after(findings: &mut Findings, building: &Value, minutes: u32) -> Result<(Summary, f64), Error> {
    let duration = Duration::from_secs(60) * minutes;
    let model = Model::from_json(&building.to_string())?;
    let summary = Simulation::new(&model).duration(duration).step(STEP).run()?;
    findings.require_convergence(&summary);
    Ok((summary, duration.as_secs_f64()))
}
