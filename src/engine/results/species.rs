//! What the summary says of species.

use serde::Serialize;

use super::summary::Named;

/// One species in one zone, in the species' own unit.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Concentration {
    /// Such as "ppm".
    pub unit: String,
    /// The mean over time.
    pub mean: f64,
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
    /// The value at the last step.
    pub last: f64,
    /// For each of the species' thresholds, the time above it, h.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub hours_above: Named<f64>,
}

/// One species in the whole building.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpeciesSummary {
    /// The unit of its concentrations.
    pub unit: String,
    /// Where its mass came from and went.
    pub balance: MassBalance,
}

/// `stored` = `from_outdoors` + `generated` + `produced` + `held` − `to_outdoors` − `filtered` −
/// `deposited` − `decayed` − `sorbed`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MassBalance {
    /// "kg" over the run, or "kg/s" for the mean of steady solutions.
    pub unit: String,
    /// The gain of the air in the building.
    pub stored: f64,
    /// Brought by outdoor air, before any filter.
    pub from_outdoors: f64,
    /// Carried outdoors, after any filter.
    pub to_outdoors: f64,
    /// Released by sources.
    pub generated: f64,
    /// Made by reactions.
    pub produced: f64,
    /// Added to keep zones at their held concentrations; negative if taken away.
    pub held: f64,
    /// Caught by filters.
    pub filtered: f64,
    /// Taken by deposition, and by the `removal` of sources.
    pub deposited: f64,
    /// Lost to decay, and consumed by reactions.
    pub decayed: f64,
    /// The gain of sorbing surfaces; negative if they gave off more than they took.
    pub sorbed: f64,
    /// What the terms fail to add up by, as a share of the largest term. The mass in the air counts as one, and in a
    /// steady run, what sources give before they take any back.
    pub residual: f64,
}
