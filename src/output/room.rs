//! The results of a CFD room.

use serde::Serialize;

use super::summary::{Named, Statistic};
use crate::cfd::section::Section;

/// What a CFD room adds to its zone's results.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RoomSummary {
    /// From the bottom up.
    pub storeys: Vec<StoreySummary>,
    /// The flow from each storey to the one above it.
    pub floors: Vec<FloorSummary>,
    /// The cells of the grid that hold air.
    pub cells: usize,
    /// The steps that were solved by CFD, the checks among them. The others are interpolated.
    pub solutions: usize,
    /// The CFD iterations of the whole run.
    pub iterations: usize,
    /// The largest share by which the network and a CFD solution differ on an opening's flow.
    pub opening_mismatch: f64,
    /// Interpolated steps beside their full solutions, if any step was interpolated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interpolation: Option<InterpolationCheck>,
    /// The air at the last step.
    #[serde(skip)]
    pub(crate) field: Field,
}

/// One storey of a CFD room.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StoreySummary {
    /// Of its lowest air, m above the ground.
    pub elevation: f64,
    /// The mean by volume, °C.
    pub temperature: Statistic,
    /// Each species' mean mass fraction, kg/kg.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub species: Named<Statistic>,
}

/// The air that passes the level between two storeys.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FloorSummary {
    /// m above the ground.
    pub elevation: f64,
    /// What rises, kg/s.
    pub up: Statistic,
    /// What sinks, kg/s.
    pub down: Statistic,
    /// The mean of the two, m³/s at the zone's density.
    pub exchange: Statistic,
}

/// The error of the interpolated exchange between storeys, on steps that were then solved in full.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct InterpolationCheck {
    /// How many steps were checked.
    pub steps: usize,
    /// The summed errors, as a share of the summed flows.
    pub mean_error: f64,
    /// The largest error of one step, as a share of its flow.
    pub largest_error: f64,
}

/// A CFD solution, for pictures and files. Values are by cell, a row at a time from the lower left.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub section: Section,
    /// Of the section's y = 0, m above the ground.
    pub level: f64,
    pub converged: bool,
    /// The cells' faces along x and y, m.
    pub lines: [Vec<f64>; 2],
    pub holds_air: Vec<bool>,
    /// At the cells' centres, m/s.
    pub velocity: [Vec<f64>; 2],
    /// °C
    pub temperature: Vec<f64>,
    /// Without the weight of air at the mean temperature, Pa.
    pub pressure: Vec<f64>,
    /// k, m²/s².
    pub turbulent_energy: Vec<f64>,
    /// Each species' name, and the mass fractions that it would settle at in this flow.
    pub species: Vec<(String, Vec<f64>)>,
}

/// The summary's numbers say all that a field adds.
impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.temperature == other.temperature && self.velocity == other.velocity
    }
}

/// The columns of `storeys.csv`.
pub(crate) fn headings(network: &crate::network::Network) -> Vec<String> {
    let mut headings = Vec::new();
    for (zone, room) in network.cfd_rooms() {
        let (name, floors) = (&network.zones[zone].name, room.section.floors.len());
        headings.extend((1..=floors + 1).map(|storey| format!("{name}: storey {storey} temperature (C)")));
        for storey in 1..=floors {
            headings.push(format!("{name}: up from storey {storey} (kg/s)"));
            headings.push(format!("{name}: down to storey {storey} (kg/s)"));
        }
    }
    headings
}
