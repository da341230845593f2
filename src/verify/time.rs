//! Events and feedback that are faster than the hourly steps that they are run at, with the default accuracy.

use std::time::Duration;

use serde_json::{Value, json};

use super::findings::Findings;
use super::species::{DENSITY, EMISSION, FLOW, VOLUMES, rooms_in_series, source};
use crate::base::diagnostic::Error;
use crate::base::text::time::HOUR;
use crate::engine::results::summary::Summary;
use crate::engine::run::Simulation;
use crate::model::Model;
use crate::model::network::DEFAULT_ACCURACY;

/// The air in the room, kg.
const MASS: f64 = DENSITY * VOLUMES[0];
/// One room with constant flows is integrated exactly.
const EXACT: f64 = 1e-5;

/// A source is on from 12:15 to 12:45, and someone is in the room from 12:30 to 13:10.
pub(super) fn events(findings: &mut Findings) -> Result<(), Error> {
    let (steady, time_constant) = (EMISSION / FLOW, MASS / FLOW);
    let threshold = 0.5 * steady;
    let mut building = room();
    building["species"]["gas"]["thresholds"] = json!([threshold]);
    building["schedules"] = json!({ "on": { "day": { "00:00": 0, "12:15": 1, "12:45": 0 } } });
    building["sources"]["source"]["factor"] = json!("on");
    building["occupants"] =
        json!({ "guest": { "location": { "day": { "00:00": "away", "12:30": "room", "13:10": "away" } } } });
    let summary = hours(findings, &building, 3)?;

    let after = |seconds: f64| steady * (1.0 - (-seconds / time_constant).exp());
    let peak = after(1800.0);
    let above = 1800.0 - time_constant * 2_f64.ln() + time_constant * (peak / threshold).ln();
    let rising = steady * 900.0 - time_constant * (peak - after(900.0));
    let falling = peak * time_constant * (1.0 - (-1500.0 / time_constant).exp());
    let gas = &summary.zones["room"].concentrations["gas"];
    let hours_above = gas.hours_above.iter().map(|(_, hours)| hours).sum();
    findings.relative("emitted, kg", summary.species["gas"].balance.generated, 1800.0 * EMISSION, 1e-9);
    findings.relative("peak, kg/kg", gas.max, peak, EXACT);
    findings.relative("above half the steady value, h", hours_above, above / HOUR, EXACT);
    let exposure = summary.occupants["guest"].exposure["gas"].integral;
    findings.relative("exposure, h kg/kg", exposure, (rising + falling) / HOUR, EXACT);
    Ok(())
}

/// The fan's flow is k c, so M dc/dt = G − k c², and c = √(G/k) tanh(t √(G k)/M).
pub(super) fn proportional_fan(findings: &mut Findings) -> Result<(), Error> {
    /// The concentration at which the fan would give all of its flow, kg/kg.
    const FULL: f64 = 2e-3;
    let mut building = room();
    building["controls"] = json!({ "fan": { "type": "proportional", "input": "mass_fraction('gas', 'room')", "from": 0, "to": FULL } });
    building["links"]["fan"]["opening"] = json!("fan");
    let gain = FLOW / FULL;
    let (steady, time_constant) = ((EMISSION / gain).sqrt(), MASS / (EMISSION * gain).sqrt());
    for count in [1, 2, 8] {
        let (summary, time) = (hours(findings, &building, count)?, f64::from(count) * HOUR / time_constant);
        let gas = summary.zones["room"].species["gas"];
        findings.relative(
            &format!("after {count} h, kg/kg"),
            gas.last,
            steady * time.tanh(),
            DEFAULT_ACCURACY,
        );
        let flow = gain * steady * time.cosh().ln() / time;
        let found = summary.links["fan"].mass_flow.mean;
        findings.absolute(&format!("mean flow over {count} h, kg/s"), found, flow, DEFAULT_ACCURACY * FLOW);
    }
    Ok(())
}

/// The gas builds up evenly while the fan is off, and falls on an exponential while it is on.
pub(super) fn switched_fan(findings: &mut Findings) -> Result<(), Error> {
    const ON: f64 = 4e-4;
    const OFF: f64 = 2e-4;
    const HOURS: u32 = 12;
    let mut building = room();
    building["zones"]["room"]["initial"] = json!({ "gas": OFF });
    building["controls"] = json!({ "fan": { "type": "switch", "input": "mass_fraction('gas', 'room')", "above": ON, "deadband": ON - OFF } });
    building["links"]["fan"]["opening"] = json!("fan");
    let summary = hours(findings, &building, HOURS)?;

    let steady = EMISSION / FLOW;
    let (off, on) = (MASS * (ON - OFF) / EMISSION, MASS / FLOW * ((ON - steady) / (OFF - steady)).ln());
    let (cycles, rest) =
        ((f64::from(HOURS) * HOUR / (off + on)).floor(), f64::from(HOURS) * HOUR % (off + on));
    let running = (cycles * on + (rest - off).max(0.0)) / HOUR;
    let gas = summary.zones["room"].species["gas"];
    findings.relative("highest, kg/kg", gas.max, ON, DEFAULT_ACCURACY);
    findings.relative("lowest, kg/kg", gas.min, OFF, DEFAULT_ACCURACY);
    findings.relative(
        "fan running, h",
        summary.controls["fan"].mean * f64::from(HOURS),
        running,
        DEFAULT_ACCURACY,
    );
    Ok(())
}

fn room() -> Value {
    let mut building = rooms_in_series(&["room"]);
    building["species"] = json!({ "gas": {} });
    building["sources"] = json!({ "source": source("room", "gas") });
    building
}

/// From noon, in hourly steps.
fn hours(findings: &mut Findings, building: &Value, count: u32) -> Result<Summary, Error> {
    let (model, hour) = (Model::from_json(&building.to_string())?, Duration::from_secs_f64(HOUR));
    let summary = Simulation::new(&model).duration(hour * count).step(hour).run()?;
    findings.require_convergence(&summary);
    Ok(summary)
}
