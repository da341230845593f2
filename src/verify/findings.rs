//! What the cases share: solving a building, and comparing values with their references.

use crate::engine::results::summary::Summary;
use crate::engine::run::Simulation;
use crate::model::Model;
use serde::Serialize;
use serde_json::{Value, json};

use crate::base::diagnostic::Error;
use crate::base::text::columns::{aligned, row};
use crate::base::text::number::fixed;

#[derive(Serialize)]
pub(crate) struct Comparison {
    quantity: String,
    computed: f64,
    reference: f64,
    /// The largest difference that passes, in the quantity's unit.
    tolerance: f64,
    pub(crate) passed: bool,
}

/// All that one case has to show.
#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) comparisons: Vec<Comparison>,
    /// Printed below the comparisons.
    pub(crate) note: String,
}

impl Findings {
    pub(crate) fn absolute(&mut self, quantity: &str, computed: f64, reference: f64, tolerance: f64) {
        let passed = (computed - reference).abs() <= tolerance;
        self.comparisons.push(Comparison {
            quantity: quantity.into(),
            computed,
            reference,
            tolerance,
            passed,
        });
    }

    pub(crate) fn relative(&mut self, quantity: &str, computed: f64, reference: f64, share: f64) {
        self.absolute(quantity, computed, reference, share * reference.abs());
    }

    /// Solves a building in the steady state. A solution that did not converge fails the case.
    pub(crate) fn solve(&mut self, building: &Value) -> Result<Summary, Error> {
        let summary = Simulation::new(&Model::from_json(&building.to_string())?).steady().run()?;
        self.require_convergence(&summary);
        Ok(summary)
    }

    pub(crate) fn require_convergence(&mut self, summary: &Summary) {
        if summary.unconverged_steps > 0 {
            self.absolute("unconverged steps", summary.unconverged_steps as f64, 0.0, 0.0);
        }
    }

    pub(crate) fn text(&self) -> String {
        let mut rows = vec![row(&["  Quantity", "Computed", "Reference", "Tolerance"])];
        for each in &self.comparisons {
            // Two digits beyond the tolerance show how close the value is.
            let decimals = (2.0 - each.tolerance.log10().round()).clamp(0.0, 10.0) as usize;
            let reference = fixed(each.reference, decimals).parse().unwrap_or(each.reference);
            rows.push(vec![
                format!("  {}", each.quantity),
                fixed(each.computed, decimals),
                reference.to_string(),
                format!("{:.1e}", each.tolerance),
                if each.passed { "ok" } else { "FAILED" }.into(),
            ]);
        }
        aligned(&rows) + &self.note
    }
}

/// A level network at 20 °C and one density, given as `(from, to, element)`.
///
/// The node `source` stands `pressure` above `outdoors`, and any other name is a zone. The links are
/// named by their place in the list, from "0".
pub(crate) fn level_network(pressure: f64, links: &[(&str, &str, Value)]) -> Value {
    let mut building = json!({
        "format": 1,
        "air": { "density": "barometric" },
        "outdoor": { "temperature": 20, "pressure": 101_325 },
        "facades": { "source": { "wind_pressure": pressure } },
    });
    for (index, (from, to, element)) in links.iter().enumerate() {
        for zone in [*from, *to].into_iter().filter(|node| !["source", "outdoors"].contains(node)) {
            building["zones"][zone] = json!({ "volume": 1, "temperature": 20 });
        }
        building["links"][index.to_string()] = json!({ "from": from, "to": to, "element": element });
    }
    building
}

pub(crate) fn orifice(area: f64) -> Value {
    json!({ "type": "orifice", "area": area, "cd": 0.6 })
}
