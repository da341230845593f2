//! A slower iteration that cannot cycle, for the rare step on which Newton's method does.
//!
//! With every flow taken from its law at the present pressures, the zones' surpluses are the downhill
//! gradient of a convex function of those pressures. Each correction points downhill, and a line search goes
//! no further than the bottom. See [`super::line_search`], and [`super::stall`] for fans whose curves spoil
//! the convexity.

use super::state::Solver;
use super::tangent_rule::{Factors, TangentRule};
use super::tolerance::allowance;
use crate::base::numerics::lanes::Lanes;

/// The part of a zone's density that is due to its pressure, kg/m³, while it lags behind that pressure.
pub(super) struct LaggedDensity<L> {
    compression: L,
    last_move: L,
    move_limit: L,
}

impl<L: Lanes> Solver<'_, L> {
    /// Corrects at most `most` times, and says whether every lane converged.
    #[must_use]
    pub(super) fn rescue(&mut self, tolerance: f64, most: usize) -> bool {
        /// The tolerance within which the bottom counts as near.
        const NEARLY: f64 = 1e-2;
        let last = self.last_correction(most);
        if !self.is_finite() {
            self.come_to_rest();
            self.state.cold = false;
        }
        self.update_densities();
        self.reset_stall_targets();
        self.scratch.lagged_densities.clear();
        let nodes = self.state.nodes.iter().zip(&self.state.air);
        let compressions =
            nodes.map(|(node, air)| air.compression(node.pressure, self.state.barometric_pressure).0);
        self.scratch.lagged_densities.extend(compressions.map(|compression| LaggedDensity {
            compression,
            last_move: L::ZERO,
            move_limit: L::splat(1.0),
        }));
        // The excess that the latest move of the densities and the targets caused. It must be zero too.
        let mut drift = self.linearise(TangentRule::Secant, tolerance);
        while self.progress.corrections < last {
            self.find_correction(Factors::Fresh);
            self.correct_flows();
            let (excess, rough) = (self.excess(0.1 * tolerance), self.excess(tolerance.max(NEARLY)));
            self.progress.excess = excess + drift;
            self.search_line(excess);
            if !rough.all(|excess| excess == 0.0) {
                drift = L::splat(f64::MIN_POSITIVE);
                continue;
            }
            // Densities and stall targets change the function, so they wait until its bottom is near.
            let lag = self.move_stall_targets(0.1 * tolerance);
            self.progress.excess += lag;
            if self.progress.has_converged() {
                return true;
            }
            let behind = self.relax_densities(tolerance);
            drift = self.linearise(TangentRule::Secant, tolerance) + behind;
        }
        false
    }

    /// Moves the densities towards those of the present pressures. In a very tight zone a density sets a volume
    /// flow's mass, and so the pressure, and whole moves overshoot; so a zone's limit halves when it turns back.
    /// Returns something positive in the lanes that are still behind.
    fn relax_densities(&mut self, tolerance: f64) -> L {
        let mut behind = L::ZERO;
        for ((lagged, air), node) in
            self.scratch.lagged_densities.iter_mut().zip(&self.state.air).zip(&mut self.state.nodes)
        {
            let gap = air.compression(node.pressure, self.state.barometric_pressure).0 - lagged.compression;
            let turned = (gap * lagged.last_move).below(L::ZERO);
            let move_limit = turned.pick(lagged.last_move.magnitude() * 0.5, lagged.move_limit * 1.5);
            let step = gap.at_most(move_limit).at_least(-move_limit);
            *lagged = LaggedDensity {
                compression: lagged.compression + step,
                last_move: step,
                move_limit: move_limit + 1e-15,
            };
            behind += ((gap - step).magnitude() - air.base * (0.1 * tolerance)).positive_part();
            node.density = air.base + lagged.compression;
            node.weight =
                ((air.base - self.state.outdoor_density) + lagged.compression) * self.system.gravity;
        }
        behind
    }

    /// By how much the corrected flows miss their tangents' flows, beyond the tolerance.
    fn excess(&self, tolerance: f64) -> L {
        self.system.branches.iter().zip(&self.state.branches).fold(L::ZERO, |sum, (branch, state)| {
            let (from, to) = branch.ends(&self.state.nodes);
            let allowed = allowance(from, to, state.tangent.conductance, tolerance);
            sum + ((state.flow - state.tangent.flow).magnitude() - allowed).positive_part()
        })
    }
}
