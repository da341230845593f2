//! The time terms. An isothermal room stores V / (R T) of air for each pascal, and the air in an
//! opening has the inertance L / A.

use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::time::Duration;

use crate::engine::results::step::Series;
use crate::engine::run::Simulation;
use crate::model::Model;
use serde_json::{Value, json};

use super::findings::{Findings, orifice};
use crate::base::diagnostic::Error;

const VOLUME: f64 = 50.0;
/// V / (R T) at 20 °C, kg/Pa.
const STORAGE: f64 = VOLUME / (287.055 * 293.15);
const STEP: Duration = Duration::from_micros(100);
/// Implicit Euler is of first order: it errs by about the step over the time constant.
const TOLERANCE: f64 = 1e-3;

/// With a leak F = C pⁿ, the pressure falls exponentially for n = 1, and its root linearly for n = ½.
pub(super) fn decay(findings: &mut Findings) -> Result<(), Error> {
    const START: f64 = 50.0;
    /// The pressure as a function of C t / STORAGE.
    type ClosedForm = fn(f64) -> f64;
    let laws: [(&str, f64, f64, ClosedForm); 2] = [
        ("laminar", 1e-3, 1.0, |drained| START * (-drained).exp()),
        ("turbulent", 4e-3, 0.5, |drained| (START.sqrt() - drained / 2.0).powi(2)),
    ];
    for (name, c, n, pressure_after) in laws {
        let leak = json!({ "element": { "type": "power_law", "flow": "mass", "c": c, "n": n } });
        let history = release(findings, START, leak)?;
        for &(time, pressure) in history.iter().skip(2499).step_by(2500) {
            let quantity = format!("{name} leak after {time:.2} s, Pa");
            findings.relative(&quantity, pressure, pressure_after(c * time / STORAGE), TOLERANCE);
        }
    }
    Ok(())
}

/// ω² = R T / (V L/A). The amplitude is small, so that the opening's loss hardly damps it.
pub(super) fn helmholtz(findings: &mut Findings) -> Result<(), Error> {
    for inertance in [1.0, 4.0] {
        let history = release(findings, 1.0, json!({ "element": orifice(1.0), "inertance": inertance }))?;
        let crossings: Vec<f64> = history
            .iter()
            .zip(history.iter().skip(1))
            .filter(|((_, before), (_, after))| *before > 0.0 && *after <= 0.0)
            .map(|((start, before), (end, after))| start + (end - start) * before / (before - after))
            .collect();
        let frequency = match crossings[..] {
            [first, .., last] => (crossings.len() - 1) as f64 / (last - first),
            _ => 0.0,
        };
        let reference = 1.0 / (TAU * (STORAGE * inertance).sqrt());
        findings.relative(
            &format!("frequency with L/A = {inertance} per m, Hz"),
            frequency,
            reference,
            TOLERANCE,
        );
    }
    Ok(())
}

/// Time and pressure over one second, in a room that starts at `pressure` and has one link to outdoors.
fn release(findings: &mut Findings, pressure: f64, mut link: Value) -> Result<Vec<(f64, f64)>, Error> {
    link["from"] = json!("room");
    link["to"] = json!("outdoors");
    let building = json!({
        "format": 1,
        "outdoor": { "temperature": 20, "pressure": 101_325 },
        "zones": { "room": { "volume": VOLUME, "temperature": 20, "initial_pressure": pressure } },
        "links": { "opening": link },
    });
    let model = Model::from_json(&building.to_string())?;
    let mut history = Vec::new();
    let summary = Simulation::new(&model).duration(Duration::from_secs(1)).step(STEP).run_with(
        Series::Zones,
        |step| {
            history.extend(step.zone(0).map(|room| (step.elapsed(), room.pressure)));
            ControlFlow::Continue(())
        },
    )?;
    findings.require_convergence(&summary);
    Ok(history)
}
