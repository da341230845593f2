//! Chooses the straight line that stands for each branch in a correction.
//!
//! Every rule leads to the same solution. They differ only in how fast and how surely they get there.

use super::state::Solver;
use crate::base::numerics::lanes::Lanes;
use crate::model::network::{Linearisation, Steps};

/// A step takes about five corrections. After this many, the more cautious tangent is used.
const CAUTIOUS_AFTER: usize = 10;
/// A branch with less than this share of the conductance at both of its ends is weak: it hardly moves the pressures.
const WEAK_SHARE: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TangentRule {
    /// The chord at 1 Pa, when there is no solution to start from.
    Start,
    /// The law's tangent: at the branch's flow, or for a weak branch at its pressure drop.
    Exact,
    /// The tangent, always at the branch's flow. That is slower, and less prone to cycle.
    ByFlow,
    /// As `ByFlow`, and the mass of a fixed volume flow also answers to its zone's pressure.
    Cautious,
    /// The slope K|m| of the paper's equation (3).
    Paper,
    /// For the rescue: a line through the law at the present pressure drop, no flatter than the tangent.
    Secant,
}

/// Which factors of the pressure equations a correction uses.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Factors {
    #[default]
    Fresh,
    /// Those that the last step ended with. They save a factorisation, but leave the zones slightly out of balance.
    Reused,
}

impl<L: Lanes> Solver<'_, L> {
    /// The rule that the model asks for, where nothing calls for another.
    pub(super) fn plain_tangent_rule(&self) -> TangentRule {
        match self.system.settings.linearisation {
            Linearisation::Exact => TangentRule::Exact,
            Linearisation::Paper => TangentRule::Paper,
        }
    }

    /// The rule for the next correction. After this the solver no longer counts as cold.
    pub(super) fn choose_tangent_rule(&mut self) -> TangentRule {
        let corrections = self.progress.corrections;
        match self.plain_tangent_rule() {
            _ if std::mem::take(&mut self.state.cold) => TangentRule::Start,
            TangentRule::Exact if corrections >= CAUTIOUS_AFTER => TangentRule::Cautious,
            // The first drops mix this step's weather with the last step's pressures, so the flows are the better
            // guess. Later, branches that all count as weak can throw each other back and forth.
            TangentRule::Exact if self.steps == Steps::Independent && corrections.is_multiple_of(3) => {
                TangentRule::ByFlow
            }
            plain => plain,
        }
    }

    /// Independent steps take every third tangent by flow, which makes twice the share safe.
    #[inline(always)]
    pub(super) fn weak_share(&self) -> f64 {
        match self.steps {
            Steps::Sequential => WEAK_SHARE,
            Steps::Independent => 2.0 * WEAK_SHARE,
        }
    }

    /// Tangents at the last step's flows are nearly those that it ended with, so its factors serve once more.
    pub(super) fn choose_factors(&self, rule: TangentRule) -> Factors {
        let is_alike =
            self.progress.corrections == 0 && rule == TangentRule::ByFlow && self.state.keeps_openings;
        match is_alike && self.scratch.has_factors && self.scratch.matrix.is_costly() {
            true => Factors::Reused,
            false => Factors::Fresh,
        }
    }
}
