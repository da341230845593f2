//! The test networks of Walton's AIRNET, under his names. The references are closed forms, and for
//! the fans the results of ContamX 3.4.1.7.

use serde_json::{Value, json};

use super::findings::{Findings, level_network, orifice};
use crate::base::diagnostic::Error;

const TOLERANCE: f64 = 1e-4;

pub(super) fn run(findings: &mut Findings) -> Result<(), Error> {
    in_series(findings)?;
    badly_scaled(findings)?;
    fans(findings)
}

fn in_series(findings: &mut Findings) -> Result<(), Error> {
    let ducts = [2, 3, 5]
        .map(|length| json!({ "type": "duct", "length": length, "diameter": 0.25, "roughness": 0.15e-3 }));
    let quadratics = [(0.310242, 44.8089), (0.465364, 67.2134), (0.775606, 112.022)]
        .map(|(a, b)| json!({ "type": "quadratic", "flow": "mass", "a": a, "b": b }));
    for (name, pressure, [first, second, third], reference) in [
        ("PL2 three orifices", 100.0, [1e-4; 3].map(orifice), 5.37572e-4),
        ("DW1 three ducts", 9.0, ducts, 0.24495),
        ("QF1 three quadratics", 0.01, quadratics.clone(), 0.00406268),
        ("QF1 three quadratics", 9.0, quadratics, 0.196994),
    ] {
        let chain = [("source", "a", first), ("a", "b", second), ("b", "outdoors", third)];
        let flow = findings.solve(&level_network(pressure, &chain))?.links["0"].mass_flow.last;
        findings.relative(&format!("{name} at {pressure} Pa, kg/s"), flow, reference, TOLERANCE);
    }
    Ok(())
}

/// Three parallel branches of orifices from 1 cm² to 4 m².
fn badly_scaled(findings: &mut Findings) -> Result<(), Error> {
    let groups: [(&str, &str, &[f64]); 13] = [
        ("source", "in", &[1.0]),
        ("b4", "out", &[4.0]),
        ("c2", "out", &[0.0009]),
        ("a2", "out", &[1.0, 1.0, 1.0]),
        ("out", "outdoors", &[1.0]),
        ("in", "a1", &[0.01, 1.0, 4.0]),
        ("a1", "a2", &[0.0025, 0.0036]),
        ("in", "b1", &[1.0]),
        ("b1", "b2", &[0.0001]),
        ("b2", "b3", &[1.0]),
        ("b3", "b4", &[0.0004]),
        ("in", "c1", &[0.0004]),
        ("c1", "c2", &[4.0, 0.0001, 1.0]),
    ];
    let links: Vec<_> = groups
        .iter()
        .flat_map(|&(from, to, areas)| areas.iter().map(move |&area| (from, to, orifice(area))))
        .collect();
    let summary = findings.solve(&level_network(100.0, &links))?;
    for (name, parallel, reference) in [
        ("total", &["0"][..], 0.0611011),
        ("branch A", &["3", "4", "5"], 0.0567946),
        ("branch B", &["1"], 0.000903262),
        ("branch C", &["2"], 0.00340326),
    ] {
        let flow = parallel.iter().map(|link| summary.links[link].mass_flow.last).sum();
        findings.relative(&format!("PL3 {name}, kg/s"), flow, reference, TOLERANCE);
    }
    Ok(())
}

/// Walton's curve is a cubic in mass flow at the rated density.
fn fan() -> Value {
    const RATED: f64 = 1.204;
    let by_mass = [764.429, -18.2932, 19.4639, -7.63948];
    let by_volume: Vec<f64> = (0..).zip(by_mass).map(|(power, value)| value * RATED.powi(power)).collect();
    json!({ "type": "fan", "coefficients": by_volume, "density": RATED })
}

fn fans(findings: &mut Findings) -> Result<(), Error> {
    let loss = |c: f64| json!({ "type": "power_law", "flow": "orifice", "c": c, "n": 0.5 });
    let mut compare = |name: &str, links: &[_], flows: &[(&str, f64)], junction: f64| -> Result<(), Error> {
        let summary = findings.solve(&level_network(0.0, links))?;
        for (&(what, reference), (_, link)) in flows.iter().zip(summary.links.iter()) {
            findings.relative(&format!("{name} {what}, kg/s"), link.mass_flow.last, reference, TOLERANCE);
        }
        let pressure = summary.zones["junction"].pressure.last;
        findings.relative(&format!("{name} junction, Pa"), pressure, junction, TOLERANCE);
        Ok(())
    };
    let single = [("source", "junction", fan()), ("junction", "outdoors", loss(0.11199))];
    compare("FN1", &single, &[("fan", 3.15774)], 660.29)?;
    let parallel = [
        ("source", "a", fan()),
        ("source", "b", fan()),
        ("a", "junction", loss(0.19005)),
        ("b", "junction", loss(0.13306)),
        ("junction", "outdoors", loss(0.34843)),
    ];
    compare("FN2", &parallel, &[("first fan", 3.61559), ("second fan", 2.90853)], 291.17)?;
    let series = [
        ("source", "a", fan()),
        ("junction", "b", fan()),
        ("junction", "outdoors", loss(0.04907)),
        ("a", "junction", loss(0.19005)),
        ("b", "outdoors", loss(0.13306)),
    ];
    compare(
        "FN3",
        &series,
        &[("first fan", 4.17098), ("second fan", 3.71247), ("side leak", 0.458506)],
        72.51,
    )
}
