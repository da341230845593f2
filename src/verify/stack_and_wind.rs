//! One room at 20 °C with two orifices of 0.1 m², driven by the stack effect or by wind.

use serde_json::json;

use super::findings::{Findings, level_network, orifice};
use crate::base::diagnostic::Error;

const TOLERANCE: f64 = 1e-4;

/// F = Cd A sqrt(2 (ρo − ρi) g H / (1/ρo + 1/ρi)), with 0 °C outdoors.
pub(super) fn stack(findings: &mut Findings) -> Result<(), Error> {
    const HEIGHT: f64 = 10.0;
    let mut building =
        level_network(0.0, &[("source", "room", orifice(0.1)), ("room", "outdoors", orifice(0.1))]);
    building["site"] = json!({ "gravity": 9.8055 });
    building["outdoor"]["temperature"] = json!(0);
    building["links"]["0"]["to_height"] = json!(0);
    building["links"]["1"]["from_height"] = json!(HEIGHT);

    let summary = findings.solve(&building)?;
    let [low, high] = ["0", "1"].map(|link| summary.links[link].pressure_drop.last);
    findings.relative("mass flow, kg/s", summary.links["0"].mass_flow.last, 0.196969, TOLERANCE);
    findings.relative("pressure at the floor, Pa", summary.zones["room"].pressure.last, -4.1698, TOLERANCE);
    findings.absolute("height of the neutral plane, m", HEIGHT * low / (low + high), 4.823, 5e-4);

    building["outdoor"]["pressure"] = json!(83_400);
    let flow = findings.solve(&building)?.links["0"].mass_flow.last;
    findings.relative("mass flow at 83,400 Pa, kg/s", flow, 0.162124, TOLERANCE);
    Ok(())
}

/// F = Cd A ρ v sqrt(ΔCp / 2), in a wind of 5 m/s.
pub(super) fn wind(findings: &mut Findings) -> Result<(), Error> {
    let mut building =
        level_network(0.0, &[("source", "room", orifice(0.1)), ("room", "outdoors", orifice(0.1))]);
    building["outdoor"]["wind_speed"] = json!(5);
    building["facades"] = json!({
        "source": { "cp": 0.7, "reference_height": 10 },
        "lee": { "cp": -0.2, "reference_height": 10 },
    });
    building["links"]["1"]["to"] = json!("lee");

    let summary = findings.solve(&building)?;
    findings.relative("mass flow, kg/s", summary.links["0"].mass_flow.last, 0.242320, TOLERANCE);
    findings.relative("room pressure, Pa", summary.zones["room"].pressure.last, 3.7628, TOLERANCE);
    Ok(())
}
