//! Solves one step: runs the loop, rescues it if it cycles, and runs it again if a rising branch changes its air.

use super::state::{Progress, Solver};
use super::tangent_rule::Factors;
use super::verdict::Outcome;
use crate::base::numerics::lanes::Lanes;

/// After this many corrections in a row, Newton's method is taken to be cycling.
pub(super) const NEWTON_LIMIT: usize = 40;

impl<L: Lanes> Solver<'_, L> {
    /// Solves the step under the conditions that [`Solver::impose`] set.
    pub fn solve(&mut self) -> Outcome<L> {
        self.progress = Progress::default();
        self.allow_reversals();
        self.converge();
        let flows_converged = self.progress.has_converged();
        let outcome = self.conclude();
        if !flows_converged || (0..L::COUNT).all(|lane| outcome.converged(lane)) {
            return outcome;
        }
        // Factors of single precision leave a trace of a large last correction in the balances.
        self.correct(Factors::Fresh);
        self.converge();
        self.conclude()
    }

    /// Solves a single step, for which a few more corrections cost nothing and give several more digits.
    /// Also returns the largest momentum residual (Pa) after each correction.
    pub fn solve_finely(&mut self) -> (Outcome<L>, Vec<f64>) {
        const REFINEMENTS: usize = 6;
        self.progress = Progress { history: Some(Vec::new()), ..Progress::default() };
        self.allow_reversals();
        self.converge();
        // The further digits are not promised. Without them, the step is judged by its own tolerance again.
        if self.progress.has_converged() && !self.iterate(1e-4 * self.tolerance, REFINEMENTS) {
            self.converge();
        }
        (self.conclude(), self.progress.history.take().unwrap_or_default())
    }

    /// Makes a few corrections and does not check them, for a step whose conditions are still a guess. Says
    /// whether the flows can be used. It declines a network with open curves, since those need the whole iteration.
    #[must_use]
    pub fn approach(&mut self, corrections: usize) -> bool {
        if self.state.cold || self.state.open.curves().next().is_some() {
            return false;
        }
        self.progress.excess = L::splat(1.0);
        for _ in 0..corrections {
            self.linearise(self.plain_tangent_rule(), 1.0);
            self.correct(Factors::Fresh);
        }
        self.is_finite()
    }

    /// Goes on until the flows have converged or `max_iterations` are spent. The excess in `progress` tells which,
    /// and [`Solver::conclude`] puts it into the outcome.
    fn converge(&mut self) {
        let mut rescue_length = NEWTON_LIMIT;
        loop {
            if !self.iterate(self.tolerance, NEWTON_LIMIT) {
                if self.progress.corrections >= self.system.settings.max_iterations {
                    return;
                }
                if !self.rescue(self.tolerance, rescue_length) {
                    // Newton's method may succeed from where the rescue got to.
                    rescue_length *= 2;
                    continue;
                }
            }
            if !self.fill_with_upwind_air() {
                return;
            }
        }
    }
}
