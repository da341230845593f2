//! Two-way flow through open doors. The references are the results of ContamX 3.4.1.7.

use serde_json::{Value, json};

use super::findings::Findings;
use crate::base::diagnostic::Error;

/// ContamX's doors take gravity as 9.8 m/s², which moves their flows by 3e-4.
const TOLERANCE: f64 = 1e-3;

fn building(outdoor_temperature: f64, zones: Value, links: Value) -> Value {
    json!({
        "format": 1,
        "air": { "density": "barometric" },
        "site": { "gravity": 9.8055 },
        "outdoor": { "temperature": outdoor_temperature, "pressure": 101_325 },
        "zones": zones,
        "links": links,
    })
}

fn door(from: &str, to: &str, width: f64, height: f64) -> Value {
    json!({ "from": from, "to": to, "element": { "type": "door", "width": width, "height": height, "cd": 0.78 } })
}

/// Wetter (2006): a warm and a cool room with a door between them, and a third room above both.
pub(super) fn three_rooms(findings: &mut Findings) -> Result<(), Error> {
    let orifice = json!({ "type": "orifice", "area": 0.01, "cd": 0.65 });
    let hole = |from: &str, to: &str, height: f64| json!({ "from": from, "to": to, "from_height": height, "element": orifice });
    let zones = json!({
        "west": { "volume": 75, "temperature": 25 },
        "east": { "volume": 75, "temperature": 20 },
        "top": { "volume": 150, "temperature": 20, "level": 3 },
    });
    let links = json!({
        "door": door("west", "east", 1.0, 2.2),
        "west to top": hole("west", "top", 3.0),
        "top to east": hole("top", "east", 0.0),
        "in at the floor": hole("outdoors", "east", 0.0),
        "out at the ceiling": hole("east", "outdoors", 3.0),
    });
    let links = findings.solve(&building(10.0, zones, links))?.links;
    findings.relative("door, west to east, kg/s", links["door"].forward.last, 0.410223, TOLERANCE);
    findings.relative("door, east to west, kg/s", links["door"].reverse.last, 0.414579, TOLERANCE);
    for (name, reference) in [
        ("west to top", 0.004356),
        ("top to east", 0.004356),
        ("in at the floor", 0.008046),
        ("out at the ceiling", 0.008046),
    ] {
        findings.relative(&format!("{name}, kg/s"), links[name].mass_flow.last, reference, TOLERANCE);
    }
    Ok(())
}

/// Walton's DR1: a room at 22 °C whose only opening is a door to air at 18 °C, whole and as ten strips.
pub(super) fn sealed_room(findings: &mut Findings) -> Result<(), Error> {
    let room = json!({ "room": { "volume": 50, "temperature": 22 } });
    let whole = json!({ "door": door("outdoors", "room", 0.8, 2.0) });
    let links = findings.solve(&building(18.0, room.clone(), whole))?.links;
    findings.relative("DR1 door, in, kg/s", links["door"].forward.last, 0.25905, TOLERANCE);
    findings.relative("DR1 door, out, kg/s", links["door"].reverse.last, 0.25905, TOLERANCE);

    let strip = |index: u8| {
        let element = json!({ "type": "orifice", "area": 0.16, "cd": 0.78 });
        let height = 0.1 + 0.2 * f64::from(index);
        (
            index.to_string(),
            json!({ "from": "outdoors", "to": "room", "to_height": height, "element": element }),
        )
    };
    let links = findings.solve(&building(18.0, room, (0..10).map(strip).collect()))?.links;
    let inflow = links.iter().map(|(_, link)| link.forward.last).sum();
    findings.relative("DR1 ten strips, in, kg/s", inflow, 0.26091, 1e-4);
    Ok(())
}
