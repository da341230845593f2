//! FLOW TEST 1, the numerical example of Tuomaala (1993).

use serde_json::{Value, json};

use super::Findings;
use crate::base::diagnostic::Error;
use crate::base::text::columns::{aligned, row};

const PRESSURES: [(&str, f64); 4] = [("6", -37.12), ("7", -1.80), ("8", -39.33), ("9", -3.96)];
const FLOWS: [f64; 8] = [0.02514, 0.02789, -0.03215, -0.02088, 0.02657, -0.00143, -0.00558, 0.02646];

pub(super) fn run(findings: &mut Findings) -> Result<(), Error> {
    let mut building: Value = serde_json::from_str(include_str!("../../networks/flow-test-1.json"))
        .expect("the bundled file is JSON");
    let exact = findings.solve(&building)?;
    for (zone, paper) in PRESSURES {
        let computed = exact.zones[zone].datum_pressure.last;
        findings.absolute(&format!("zone {zone} datum pressure, Pa"), computed, paper, 0.02);
    }
    for (link, paper) in (1..).zip(FLOWS) {
        let computed = exact.links[&link.to_string()].mass_flow.last;
        findings.absolute(&format!("link {link} mass flow, kg/s"), computed, paper, 1e-4);
    }

    building["solver"] = json!({ "linearisation": "paper" });
    let paper = findings.solve(&building)?;
    let residuals = [exact.momentum_residuals, paper.momentum_residuals];
    let mut rows = vec![row(&["  Iteration", "Exact slope", "Paper's slope"])];
    for index in 0..residuals[0].len().max(residuals[1].len()) {
        let [exact, paper] = residuals
            .each_ref()
            .map(|all| all.get(index).map_or_else(String::new, |value| format!("{value:.1e}")));
        rows.push(vec![format!("  {}", index + 1), exact, paper]);
    }
    findings.note =
        format!("\n  The largest momentum residual, Pa, with each linearisation:\n{}", aligned(&rows));
    Ok(())
}
