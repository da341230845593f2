//! The two-dimensional flow solver.

use serde_json::json;

use crate::physics::cfd::cases::{CfdBenchmark, cfd_benchmark};

use super::findings::{Findings, orifice};
use crate::base::air::Air;
use crate::base::diagnostic::Error;

/// Solves a case. One that does not converge fails, with its residuals in the note.
fn solve(findings: &mut Findings, label: &str, case: CfdBenchmark) -> Option<impl Fn(&str) -> f64 + use<>> {
    match cfd_benchmark(case) {
        Ok(values) => Some(move |name: &str| values[name]),
        Err(reason) => {
            findings.absolute(&format!("{label}: unconverged solutions"), 1.0, 0.0, 0.0);
            findings.note += &format!("  {label}: {reason}\n");
            None
        }
    }
}

/// Plane Poiseuille flow.
pub(super) fn channel(findings: &mut Findings) -> Result<(), Error> {
    if let Some(value) = solve(findings, "Re 10", CfdBenchmark::Channel) {
        findings.relative("highest u / mean u", value("highest u"), 1.5, 0.005);
        findings.relative("pressure gradient, μ U / h²", value("pressure gradient"), 12.0, 0.005);
    }
    Ok(())
}

/// The extremes in the tables of Ghia, Ghia and Shin (1982), which are themselves off by up to 0.01 and 0.02.
pub(super) fn lid_cavity(findings: &mut Findings) -> Result<(), Error> {
    for (reynolds, references, tolerance) in
        [(100.0, [-0.21090, 0.17527, -0.24533], 0.015), (1000.0, [-0.38289, 0.37095, -0.51550], 0.025)]
    {
        let label = format!("Re {reynolds}");
        let Some(value) = solve(findings, &label, CfdBenchmark::LidCavity { reynolds }) else { continue };
        for (name, reference) in ["lowest u", "highest v", "lowest v"].into_iter().zip(references) {
            findings.absolute(&format!("{label}: {name}"), value(name), reference, tolerance);
        }
    }
    Ok(())
}

/// De Vahl Davis (1983) up to Ra 1e5, and Le Quéré (1991) from 1e6.
pub(super) fn heated_cavity(findings: &mut Findings) -> Result<(), Error> {
    for (rayleigh, references, shares) in [
        (1e3, [1.118, 3.649, 3.697], [0.01; 3]),
        (1e4, [2.243, 16.178, 19.617], [0.01; 3]),
        (1e5, [4.519, 34.73, 68.59], [0.01; 3]),
        (1e6, [8.825, 64.83, 220.6], [0.01; 3]),
        (1e7, [16.523, 148.58, 699.24], [0.02; 3]),
        (1e8, [30.225, 321.88, 2222.4], [0.02, 0.05, 0.02]),
    ] {
        let label = format!("Ra {rayleigh:e}");
        let Some(value) = solve(findings, &label, CfdBenchmark::HeatedCavity { rayleigh }) else { continue };
        for (place, name) in ["Nu", "highest u", "highest v"].into_iter().enumerate() {
            findings.relative(&format!("{label}: {name}"), value(name), references[place], shares[place]);
        }
        findings.relative(&format!("{label}: cold Nu / hot Nu"), value("cold Nu") / value("Nu"), 1.0, 1e-3);
    }
    Ok(())
}

/// What is known of the rig at one power.
struct Run {
    power: f64,
    /// Vm, m³/s, DT, K, and TH and TC, °C, in the closed and insulated rig. They are those of the uninsulated
    /// rig, moved by the changes that the thesis reports.
    flow: f64,
    difference: f64,
    streams: [f64; 2],
    /// How far a model with radiation may be from those, K.
    allowance: f64,
    /// TH and TC of the thesis's set-up by an independent, time-marching program.
    overheated: [f64; 2],
    /// In the open rig: the air that enters, °C, and its flow, m³/s.
    inlet: f64,
    through_flow: f64,
}

const RUNS: [Run; 2] = [
    Run {
        power: 300.0,
        flow: 0.034,
        difference: 4.1,
        streams: [38.4, 35.1],
        allowance: 8.0,
        overheated: [56.9, 52.9],
        inlet: 23.7,
        through_flow: 0.0038,
    },
    Run {
        power: 600.0,
        flow: 0.0445,
        difference: 6.5,
        streams: [50.1, 43.3],
        allowance: 12.0,
        overheated: [78.9, 72.4],
        inlet: 24.9,
        through_flow: 0.00532,
    },
];
/// The share by which a flow may be off in the model with radiation.
const RADIATION_SHARE: f64 = 0.45;

/// Zohrabian's measurements.
pub(super) fn stairwell(findings: &mut Findings) -> Result<(), Error> {
    for (name, radiation) in [("thesis set-up", false), ("radiation-aware set-up", true)] {
        if let [Some(low), Some(high)] = RUNS.each_ref().map(|run| closed_rig(findings, name, radiation, run))
        {
            findings.absolute(&format!("{name}: Vm at 600 W / Vm at 300 W"), high / low, 1.3, 0.1);
        }
    }
    RUNS.iter().try_for_each(|run| open_rig(findings, run))?;
    findings.note += "  The thesis set-up gives the heater's radiation to the air, which is then 15 to 30 K hotter than in the rig.\n  \
                      Its TH and TC are therefore set beside other programs' values. All else is set beside the rig's.\n";
    Ok(())
}

/// Checks the closed rig, and returns its flow Vm, m³/s.
fn closed_rig(findings: &mut Findings, name: &str, radiation: bool, run: &Run) -> Option<f64> {
    let (label, doubled) = (format!("{name}, {} W", run.power), run.power > 300.0);
    let value = solve(findings, &label, CfdBenchmark::Stairwell { doubled, radiation })?;
    let row = |quantity: &str| format!("{label}: {quantity}");
    let (shares, streams, allowance) = match radiation {
        true => ([RADIATION_SHARE; 2], run.streams, run.allowance),
        false => ([0.3, 0.25], run.overheated, 6.0),
    };
    findings.relative(&row("Vm, m³/s"), value("Vm"), run.flow, shares[0]);
    findings.relative(&row("DT, K"), value("DT"), run.difference, shares[1]);
    findings.absolute(&row("TH, °C"), value("TH"), streams[0], allowance);
    findings.absolute(&row("TC, °C"), value("TC"), streams[1], allowance);
    let mean = value("TH").midpoint(value("TC"));
    if !radiation {
        findings.absolute(&row("upper share of the loss"), value("upper share"), 0.565, 0.115);
    }
    if !radiation && !doubled {
        findings.absolute(&row("mean of the streams against the thesis's model, °C"), mean, 56.0, 6.0);
        findings.relative(&row("peak up, m/s"), value("peak up"), 0.30, 0.5);
        findings.relative(&row("peak down, m/s"), value("peak down"), 0.33, 0.35);
    }
    // The throat is 0.462 m² in area and 0.760 m deep.
    let ideal = 0.462 / 3.0 * (9.80665 * 0.760 * value("DT") / (mean + 273.15)).sqrt();
    findings.absolute(&row("Cd"), value("Vm") / ideal, 0.65, 0.15);
    findings.relative(&row("mass flow up / down"), value("up/down"), 1.0, 0.005);
    findings.relative(&row("heat to the walls, W"), value("heat lost"), run.power, 0.01);
    Some(value("Vm"))
}

/// The uninsulated rig with a slot at the foot and at the top, as a building file.
fn open_rig(findings: &mut Findings, run: &Run) -> Result<(), Error> {
    // Each sheet lies between two surface resistances of 0.13 m² K/W. The plywood's thickness is assumed.
    let sheet =
        |thickness: f64, conductivity: f64| json!({ "u_value": 1.0 / (0.26 + thickness / conductivity) });
    let slot = orifice(0.010 * 0.608);
    let summary = findings.solve(&json!({
        "format": 1,
        "outdoor": { "temperature": run.inlet, "pressure": 101_325 },
        "zones": { "rig": { "temperature": 30, "model": {
            "type": "stairwell", "storey_height": 1.218, "width": 0.608, "steps": 13, "tread": 0.11,
            "lower_landing": 1.218, "upper_landing": 0.948, "floor_thickness": 0, "floor_opening": 1.172,
            "heaters": { "panel": { "power": run.power, "x": 0.045, "bottom": 0.01, "height": 0.659, "thickness": 0.02 } },
            "walls": {
                "default": sheet(0.018, 0.14), "sides": sheet(0.010, 0.21),
                "ceiling": sheet(0.006, 0.21), "lower_ceiling": sheet(0.006, 0.21),
            },
            "openings": { "inlet": "lower_end", "outlet": "upper_end" },
        } } },
        "links": {
            "inlet": { "from": "outdoors", "to": "rig", "to_height": 0.005, "element": slot },
            "outlet": { "from": "rig", "to": "outdoors", "from_height": 2.431, "element": slot },
        },
    }))?;
    let flow = summary.links["inlet"].mass_flow.mean / Air::dry(run.inlet, 101_325.0).density;
    findings.relative(
        &format!("open rig, {} W: through-flow, m³/s", run.power),
        flow,
        run.through_flow,
        RADIATION_SHARE,
    );
    Ok(())
}
