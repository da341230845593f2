//! A room that its own heat gain ventilates, through a low and a high opening of the same size.

use serde_json::json;

use super::findings::{Findings, orifice};
use crate::base::diagnostic::Error;

/// The outdoor temperature, K.
const OUTDOORS: f64 = 283.15;
/// kg/m³
const OUTDOOR_DENSITY: f64 = 101_325.0 / (287.055 * OUTDOORS);
/// J/(kg K)
const SPECIFIC_HEAT: f64 = 1006.0;
/// The area of each opening, m².
const AREA: f64 = 0.5;
/// The height between the openings, m.
const HEIGHT: f64 = 4.0;
const TOLERANCE: f64 = 1e-4;

/// The flow is explicit in the temperature rise, so the rise is chosen and the gain follows from it.
pub(super) fn own_gain(findings: &mut Findings) -> Result<(), Error> {
    for rise in [1.0, 8.0, 40.0] {
        let density = OUTDOOR_DENSITY * OUTDOORS / (OUTDOORS + rise);
        let stack = (OUTDOOR_DENSITY - density) * 9.80665 * HEIGHT;
        let flow = 0.6 * AREA * (2.0 * stack / (1.0 / OUTDOOR_DENSITY + 1.0 / density)).sqrt();
        let gain = flow * SPECIFIC_HEAT * rise;
        let summary = findings.solve(&json!({
            "format": 1,
            "air": { "density": "barometric" },
            "outdoor": { "temperature": 10, "pressure": 101_325 },
            "zones": { "room": { "volume": 200, "temperature": 10, "heat": { "gains": gain } } },
            "links": {
                "low": { "from": "outdoors", "to": "room", "to_height": 0, "element": orifice(AREA) },
                "high": { "from": "room", "to": "outdoors", "from_height": HEIGHT, "element": orifice(AREA) },
            },
        }))?;
        let room = &summary.zones["room"];
        for (quantity, unit, computed, reference) in [
            ("temperature rise", "K", room.temperature.last - 10.0, rise),
            ("flow", "kg/s", summary.links["low"].mass_flow.last, flow),
            ("infiltration heat loss", "W", room.infiltration_heat_loss.last, gain),
        ] {
            findings.relative(
                &format!("{quantity} with {gain:.0} W, {unit}"),
                computed,
                reference,
                TOLERANCE,
            );
        }
    }
    Ok(())
}
