//! The SIMPLE loop of BUS: linearise, solve for the pressure corrections, correct flows and pressures.
//! The [module above](super) has the equations, and their numbers in the paper.

use super::state::Solver;
use super::tangent_rule::Factors;
use crate::base::numerics::lanes::Lanes;

impl<L: Lanes> Solver<'_, L> {
    /// Corrects at most `most` times, and says whether every lane converged.
    #[must_use]
    pub(super) fn iterate(&mut self, tolerance: f64, most: usize) -> bool {
        let last = self.last_correction(most);
        loop {
            let rule = self.choose_tangent_rule();
            let excess = self.linearise(rule, tolerance);
            self.progress.excess = if self.flows_balance() { excess } else { L::splat(1.0) };
            self.note_residual();
            if self.progress.has_converged() {
                return true;
            }
            if self.progress.corrections >= last || !excess.all(f64::is_finite) {
                return false;
            }
            self.correct(self.choose_factors(rule));
        }
    }

    /// The count at which `most` further corrections end, within the cap on the whole step.
    pub(super) fn last_correction(&self, most: usize) -> usize {
        (self.progress.corrections + most).min(self.system.settings.max_iterations)
    }

    /// The flows balance this step's zones only after a correction with factors of its own.
    fn flows_balance(&self) -> bool {
        self.progress.corrections > 0 && self.progress.factors == Factors::Fresh
    }

    pub(super) fn correct(&mut self, factors: Factors) {
        self.find_correction(factors);
        self.correct_flows();
        self.correct_pressures(L::splat(1.0));
        self.update_densities();
    }

    /// Solves the pressure equations (9) for δp.
    pub(super) fn find_correction(&mut self, factors: Factors) {
        let zones = self.system.rows();
        L::vectorised(
            #[inline(always)]
            || {
                self.scratch.matrix.diagonal(&mut self.scratch.sums[..zones]);
                for (node, &sum) in self.state.nodes.iter_mut().zip(&self.scratch.sums[..zones]) {
                    node.conductance = sum;
                }
            },
        );
        self.state.correction[..zones].copy_from_slice(&self.scratch.surplus[..zones]);
        self.progress.factors = factors;
        if factors == Factors::Fresh {
            self.scratch.matrix.factorise();
            self.scratch.has_factors = true;
            self.factorisations += 1;
        }
        self.scratch.matrix.solve(&mut self.state.correction[..zones]);
        if self.scratch.matrix.floats() {
            (0..L::COUNT).for_each(|lane| self.keep_sealed_mass(lane));
        }
        self.progress.corrections += 1;
        self.progress.needed += self.progress.excess.map(|excess| if excess == 0.0 { 0.0 } else { 1.0 });
    }

    /// Sets m = m₀ + G (δp_from − δp_to), which is (4a) with (8) and balances every zone. Also sums each node's
    /// throughflow, for which outdoors and the facades count as one node.
    pub(super) fn correct_flows(&mut self) {
        L::vectorised(
            #[inline(always)]
            || {
                let (throughflow, correction) = (&mut self.scratch.sums[..], &self.state.correction[..]);
                let (branches, states) = (&self.system.branches[..], &mut self.state.branches[..]);
                throughflow.fill(L::ZERO);
                for index in self.state.open.all() {
                    let ([from, to], state) = (branches[index].rows(), &mut states[index]);
                    let flow =
                        state.tangent.flow + state.tangent.conductance * (correction[from] - correction[to]);
                    state.flow = flow;
                    throughflow[from] += flow.magnitude();
                    throughflow[to] += flow.magnitude();
                }
                let (inside, outside) = throughflow.split_at(self.system.rows());
                let mut all = L::ZERO;
                for &throughflow in outside {
                    all += throughflow;
                }
                for (index, node) in self.state.nodes[..self.system.node_count].iter_mut().enumerate() {
                    node.throughflow = *inside.get(index).unwrap_or(&all);
                }
            },
        );
    }

    /// Adds a `share` of δp to the pressures (4b). Only the line search takes less than all of it.
    pub(super) fn correct_pressures(&mut self, share: L) {
        L::vectorised(
            #[inline(always)]
            || {
                for (node, &correction) in
                    self.state.nodes.iter_mut().zip(&self.state.correction[..self.system.rows()])
                {
                    node.pressure += correction * share;
                }
            },
        );
    }

    /// Records the largest momentum residual (5) that the latest correction left, if a history is kept.
    fn note_residual(&mut self) {
        let corrections = self.progress.corrections;
        let Some(history) = self.progress.history.as_mut().filter(|history| history.len() < corrections)
        else {
            return;
        };
        let open = self.state.branches.iter().filter(|state| state.tangent.conductance.lane(0) > 0.0);
        let residuals =
            open.map(|state| ((state.tangent.flow - state.flow) / state.tangent.conductance).lane(0).abs());
        history.push(residuals.filter(|residual| residual.is_finite()).fold(0.0, f64::max));
    }
}
