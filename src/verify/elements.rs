//! Single elements, against the CONTAM results that the Modelica Buildings library publishes in
//! `Airflow.Multizone.Validation.OneWayFlow`.

use serde_json::json;

use super::findings::{Findings, level_network, orifice};
use crate::base::diagnostic::Error;

const PRESSURES: [f64; 6] = [1.0, 5.0, 10.0, 25.0, 40.0, 50.0];

pub(super) fn run(findings: &mut Findings) -> Result<(), Error> {
    let power_law = |flow: &str, c: f64, n: f64| json!({ "type": "power_law", "flow": flow, "c": c, "n": n });
    let through_test_point = |n: f64| power_law("mass", 0.019 / 4_f64.powf(n), n);
    let leak =
        json!({ "type": "leakage_area", "area": 0.01, "reference_pressure": 10, "cd": 0.6, "n": 0.65 });
    let two_point_exponent = (0.029_f64 / 0.019).ln() / (10.0_f64 / 4.0).ln();
    let cases = [
        ("leakage area", leak, [0.00659, 0.0188, 0.0294, 0.0534, 0.0725, 0.0838]),
        ("orifice", orifice(0.01), [0.00931, 0.0208, 0.0294, 0.0466, 0.0589, 0.0658]),
        ("one test point", through_test_point(0.5), [0.0095, 0.0212, 0.0300, 0.0475, 0.0601, 0.0672]),
        (
            "two test points",
            through_test_point(two_point_exponent),
            [0.0100, 0.0211, 0.0290, 0.0443, 0.0550, 0.0609],
        ),
        ("mass power law", power_law("mass", 0.01, 0.5), [0.0100, 0.0224, 0.0316, 0.0500, 0.0632, 0.0707]),
        (
            "volume power law",
            power_law("volume", 0.01, 0.5),
            [0.0120, 0.0269, 0.0381, 0.0602, 0.0762, 0.0851],
        ),
    ];
    for (name, element, flows) in cases {
        let reversed = (-PRESSURES[5], -flows[5]);
        for (pressure, flow) in [reversed].into_iter().chain(PRESSURES.into_iter().zip(flows)) {
            // Two in series share twice the pressure, so the solver has a zone to balance.
            let pair = [("source", "room", element.clone()), ("room", "outdoors", element.clone())];
            let computed = findings.solve(&level_network(2.0 * pressure, &pair))?.links["0"].mass_flow.last;
            let half_the_last_digit = if f64::abs(flow) < 0.01 { 5e-6 } else { 5e-5 };
            findings.absolute(&format!("{name} at {pressure} Pa, kg/s"), computed, flow, half_the_last_digit);
        }
    }
    Ok(())
}
