//! A solution, for pictures and files.

use super::section::Section;

/// A CFD solution, for pictures and files. Values are by cell, a row at a time from the lower left.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub section: Section,
    /// The height of the section's y = 0 above the ground, m.
    pub level: f64,
    pub converged: bool,
    /// The cells' faces along x and y, m.
    pub lines: [Vec<f64>; 2],
    pub holds_air: Vec<bool>,
    /// The velocity at the cells' centres, m/s.
    pub velocity: [Vec<f64>; 2],
    /// °C
    pub temperature: Vec<f64>,
    /// The pressure, less the weight of air at the mean temperature, Pa.
    pub pressure: Vec<f64>,
    /// k, m²/s².
    pub turbulent_energy: Vec<f64>,
    /// Each species' name, and the mass fractions that it would settle at in this flow.
    pub species: Vec<(String, Vec<f64>)>,
}

/// Fields are compared only as part of a summary, for which temperature and velocity are enough.
impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.temperature == other.temperature && self.velocity == other.velocity
    }
}
