//! The two-dimensional flow solver, alone. No building file can hold these cases.

use crate::cfd::cases::{CfdBenchmark, cfd_benchmark};

use super::findings::Findings;
use crate::cli::Failure;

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
pub(super) fn channel(findings: &mut Findings) -> Result<(), Failure> {
    if let Some(value) = solve(findings, "Re 10", CfdBenchmark::Channel) {
        findings.relative("highest u / mean u", value("highest u"), 1.5, 0.005);
        findings.relative("pressure gradient, μ U / h²", value("pressure gradient"), 12.0, 0.005);
    }
    Ok(())
}

/// The extremes in the tables of Ghia, Ghia and Shin (1982), which are themselves off by up to 0.01 and 0.02.
pub(super) fn lid_cavity(findings: &mut Findings) -> Result<(), Failure> {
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
pub(super) fn heated_cavity(findings: &mut Findings) -> Result<(), Failure> {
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

/// Zohrabian's measurements in the closed, insulated rig. The flows and DT are those of his uninsulated rig,
/// scaled by the changes that he reports.
pub(super) fn stairwell(findings: &mut Findings) -> Result<(), Failure> {
    let mut flows = Vec::new();
    for (power, flow, difference, [warm, cool]) in
        [(300.0, 0.034, 4.1, [38.4, 35.1]), (600.0, 0.0445, 6.5, [50.1, 43.3])]
    {
        let (label, doubled) = (format!("thesis set-up, {power} W"), power > 300.0);
        let Some(value) = solve(findings, &label, CfdBenchmark::Stairwell { doubled, radiation: false })
        else {
            continue;
        };
        let row = |quantity: &str| format!("{label}: {quantity}");
        findings.relative(&row("Vm, m³/s"), value("Vm"), flow, 0.3);
        findings.relative(&row("DT, K"), value("DT"), difference, 0.25);
        let mean = value("TH").midpoint(value("TC"));
        if !doubled {
            findings.absolute(&row("(TH + TC)/2 against the thesis's model, °C"), mean, 56.0, 6.0);
            findings.relative(&row("peak up, m/s"), value("peak up"), 0.30, 0.5);
            findings.relative(&row("peak down, m/s"), value("peak down"), 0.33, 0.35);
        }
        // The throat is 0.462 m² in area and 0.760 m deep.
        let ideal = 0.462 / 3.0 * (9.80665 * 0.760 * value("DT") / (mean + 273.15)).sqrt();
        findings.absolute(&row("Cd"), value("Vm") / ideal, 0.65, 0.15);
        findings.relative(&row("mass flow up / down"), value("up/down"), 1.0, 0.005);
        findings.relative(&row("heat to the walls, W"), value("heat lost"), power, 0.01);
        findings.note += &format!(
            "  At {power} W, TH is {:.1} °C and TC {:.1} °C; the rig had about {warm} and {cool} °C.\n",
            value("TH"),
            value("TC")
        );
        flows.push(value("Vm"));
    }
    if let [low, high] = flows[..] {
        findings.absolute("thesis set-up: Vm at 600 W / Vm at 300 W", high / low, 1.3, 0.1);
    }
    findings.note +=
        "  As in the thesis, the air is far too hot, because it takes the heater's radiation too.\n";
    Ok(())
}
