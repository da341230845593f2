//! The errors that count as converged.
//!
//! The paper stops at fixed residuals, in kg/s and Pa. A building's flows span many orders of magnitude, so here
//! each is judged against the throughflow of its own zones.

use super::state::NodeState;
use crate::base::numerics::lanes::Lanes;

/// A flow that is as good as none, kg/s.
const FLOW_FLOOR: f64 = 1e-15;
/// This times the tolerance is a pressure as good as none, Pa. Across the wide openings of an idle shaft even that
/// looks like a large error of flow, and chasing it would cost several corrections.
const PRESSURE_FLOOR: f64 = 2e-3;

impl<L: Lanes> NodeState<L> {
    /// The error that each of its flows may have, kg/s: a share of its throughflow.
    #[inline(always)]
    pub fn allowance(&self, tolerance: f64) -> L {
        self.throughflow * (0.5 * tolerance) + FLOW_FLOOR
    }

    /// The error that its pressure may have, Pa.
    #[inline(always)]
    pub fn noise(&self, tolerance: f64) -> L {
        self.pressure.magnitude() * 1e-14 + (PRESSURE_FLOOR * tolerance).max(1e-10)
    }
}

/// The error (kg/s) that a branch's flow may have: that of its quieter end, plus what the pressures' noise can cause.
#[inline(always)]
pub(super) fn allowance<L: Lanes>(
    from: &NodeState<L>,
    to: &NodeState<L>,
    conductance: L,
    tolerance: f64,
) -> L {
    from.allowance(tolerance).at_most(to.allowance(tolerance)) + conductance * from.noise(tolerance)
}
