//! What the summary says of occupants.

use serde::Serialize;

use super::summary::Named;

/// What one person of a group of occupants meets.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OccupantSummary {
    /// The time in the building or outdoors, while the group's count is above zero, h.
    pub hours_present: f64,
    /// By species. It is empty for someone who was never present.
    pub exposure: Named<Exposure>,
}

/// One person's exposure to one species, while present.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Exposure {
    /// The species' unit, such as "ppm".
    pub unit: String,
    /// The mean concentration over time.
    pub mean: f64,
    /// The greatest concentration.
    pub peak: f64,
    /// Concentration × time, in the unit × hours.
    pub integral: f64,
    /// For each of the species' thresholds, the time above it, h.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub hours_above: Named<f64>,
    /// The mass that was breathed in, kg, if a breathing rate is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inhaled: Option<f64>,
}
