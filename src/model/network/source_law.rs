//! The kinds of source and sink.

use super::Unit;

/// Rates are in kg/s, and flows of air in kg/s unless they say otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SourceLaw {
    Constant {
        rate: f64,
        removal: f64,
    },
    /// Releases `mass` kg in the step in which it turns on.
    Burst {
        mass: f64,
    },
    /// `rate` exp(−`decay` t), with t counted from when it last turned on.
    Decaying {
        rate: f64,
        decay: f64,
    },
    /// `rate` (−P)^`exponent` while the cell's pressure P, in Pa, is below that outdoors.
    PressureDriven {
        rate: f64,
        exponent: f64,
    },
    /// `rate` (1 − C / `limit`).
    CutOff {
        rate: f64,
        limit: f64,
        unit: Unit,
    },
    /// Clears `rate` zone volumes and `volume_flow` m³ in a second.
    Deposition {
        rate: f64,
        volume_flow: f64,
    },
    /// Axley's (1991) boundary layer: `conductance` (surface's kg / `capacity` − C). `initial` is in kg.
    Sorption {
        conductance: f64,
        capacity: f64,
        initial: f64,
    },
    /// Clears `volume_flow` m³/s onto a surface, which gives back `rate` of its load in a second.
    Resuspension {
        volume_flow: f64,
        rate: f64,
        initial: f64,
    },
}

impl SourceLaw {
    /// Whether it may have a `removal`.
    pub(crate) fn removes(&self) -> bool {
        !matches!(
            self,
            Self::Constant { removal: 0.0, .. }
                | Self::Burst { .. }
                | Self::Decaying { .. }
                | Self::PressureDriven { .. }
        )
    }
}
