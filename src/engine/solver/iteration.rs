//! The iteration: linearise, solve for the pressure corrections, correct pressures and flows.

use super::linearise::Scheme;
use super::results::Outcome;
use super::state::{Progress, Solver};
use crate::base::numerics::lanes::Lanes;
use crate::model::network::{Linearisation, Steps};

/// A step takes about five corrections. After this many, the more cautious tangent is used.
const HASTE: usize = 10;
/// After this many, Newton's method is taken to be cycling.
const PATIENCE: usize = 40;

impl<L: Lanes> Solver<'_, L> {
    /// Solves the step under the conditions that [`Solver::impose`] set.
    pub fn solve(&mut self) -> Outcome<L> {
        self.progress = Progress::default();
        let settled = self.settle(self.tolerance);
        let outcome = self.conclude();
        if !settled || (0..L::COUNT).all(|lane| outcome.converged(lane)) {
            return outcome;
        }
        // Factors of single precision leave a trace of a large last correction in the balances.
        self.correct();
        self.settle(self.tolerance);
        self.conclude()
    }

    /// Makes a few corrections and does not check them, for a step whose conditions are still a guess. Says
    /// whether the flows can be used. Curves need the whole iteration.
    pub fn approach(&mut self, corrections: usize) -> bool {
        if self.state.cold || self.state.open.curves().next().is_some() {
            return false;
        }
        self.progress.excess = L::splat(1.0);
        for _ in 0..corrections {
            self.linearise(Scheme::Exact, 1.0);
            self.correct();
        }
        self.is_finite()
    }

    /// Solves a lone step, for which a few more corrections cost nothing and give several more digits.
    /// Also returns the largest momentum residual (Pa) after each correction.
    pub fn solve_finely(&mut self) -> (Outcome<L>, Vec<f64>) {
        const REFINEMENTS: usize = 6;
        let tolerance = self.tolerance;
        self.progress = Progress::default();
        self.progress.history = Some(Vec::new());
        if self.settle(tolerance) && !self.iterate(1e-4 * tolerance, REFINEMENTS) {
            self.settle(tolerance);
        }
        (self.conclude(), self.progress.history.take().unwrap_or_default())
    }

    fn settle(&mut self, tolerance: f64) -> bool {
        let mut rescue_length = PATIENCE;
        loop {
            if self.iterate(tolerance, PATIENCE) {
                if !self.hold_sides() {
                    return true;
                }
            } else if self.progress.corrections >= self.system.settings.max_iterations {
                return false;
            } else if !self.rescue(tolerance, rescue_length) {
                // Newton's method may succeed from where the rescue got to.
                rescue_length *= 2;
            } else if !self.hold_sides() {
                return true;
            }
        }
    }

    /// Corrects until every lane has converged, at most `most` times.
    fn iterate(&mut self, tolerance: f64, most: usize) -> bool {
        let last = (self.progress.corrections + most).min(self.system.settings.max_iterations);
        loop {
            let scheme = match self.system.settings.linearisation {
                _ if std::mem::take(&mut self.state.cold) => Scheme::Start,
                Linearisation::Paper => Scheme::Paper,
                Linearisation::Exact if self.progress.corrections >= HASTE => Scheme::Cautious,
                // The first drops hold this step's weather and the last step's pressures, so the flows are the better
                // guess. Later, branches that all count as weak can throw each other back and forth.
                Linearisation::Exact
                    if self.progress.corrections.is_multiple_of(3) && self.steps == Steps::Independent =>
                {
                    Scheme::ByFlow
                }
                Linearisation::Exact => Scheme::Exact,
            };
            let excess = self.linearise(scheme, tolerance);
            // Only a correction with factors of its own makes the flows balance this step's zones.
            let is_first = self.progress.corrections == 0;
            self.progress.excess =
                if is_first || self.progress.borrows_factors { L::splat(1.0) } else { excess };
            // Tangents at the last step's flows are nearly those that it ended with.
            self.progress.borrows_factors = is_first
                && scheme == Scheme::ByFlow
                && self.state.keeps_openings
                && self.scratch.has_factors
                && self.scratch.matrix.is_costly();
            self.note_residual();
            if self.progress.excess.all(|excess| excess == 0.0) {
                return true;
            }
            if self.progress.corrections >= last || !excess.all(f64::is_finite) {
                self.progress.borrows_factors = false;
                return false;
            }
            self.correct();
        }
    }

    fn correct(&mut self) {
        self.find_correction();
        self.correct_flows();
        self.correct_pressures(L::splat(1.0));
        self.update_densities();
    }

    /// Solves the pressure equations for δp.
    pub(super) fn find_correction(&mut self) {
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
        if !self.progress.borrows_factors {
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

    /// m = m₀ + G (δp_from − δp_to), which balances every zone.
    pub(super) fn correct_flows(&mut self) {
        L::vectorised(
            #[inline(always)]
            || {
                let (traffic, correction) = (&mut self.scratch.sums[..], &self.state.correction[..]);
                let (branches, states) = (&self.system.branches[..], &mut self.state.branches[..]);
                traffic.fill(L::ZERO);
                for index in self.state.open.all() {
                    let ([from, to], state) = (branches[index].rows(), &mut states[index]);
                    let flow =
                        state.tangent.flow + state.tangent.conductance * (correction[from] - correction[to]);
                    state.flow = flow;
                    traffic[from] += flow.magnitude();
                    traffic[to] += flow.magnitude();
                }
                let (inside, outside) = traffic.split_at(self.system.rows());
                let mut all = L::ZERO;
                for &traffic in outside {
                    all += traffic;
                }
                for (index, node) in self.state.nodes[..self.system.node_count].iter_mut().enumerate() {
                    node.traffic = *inside.get(index).unwrap_or(&all);
                }
            },
        );
    }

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

    /// The equations leave the level of a sealed group's pressures open. It keeps the air it began with.
    fn keep_sealed_mass(&mut self, lane: usize) {
        let (pinned, masses) = (&mut self.scratch.groups.pinned, &mut self.scratch.groups.masses);
        self.scratch.matrix.floating_groups(lane, pinned);
        masses.fill((0.0, 0.0));
        let members = || pinned.iter().enumerate().filter_map(|(row, group)| Some((row, (*group)? as usize)));
        for (row, group) in members() {
            let zone = &self.system.zones[row];
            let per_pascal = zone.volume * self.state.air[row].base.lane(lane);
            let pressure = self.state.nodes[row].pressure.lane(lane) + self.state.correction[row].lane(lane);
            masses[group].0 += per_pascal * (zone.initial_pressure - pressure);
            masses[group].1 += per_pascal;
        }
        for (row, group) in members() {
            let shifted = self.state.correction[row].lane(lane) + masses[group].0 / masses[group].1;
            self.state.correction[row].set_lane(lane, shifted);
        }
    }

    /// Gives each unstably layered branch the air of its upwind end, and says whether any changed.
    fn hold_sides(&mut self) -> bool {
        let (range, mut changed) = (self.system.curve_range(), false);
        for index in self.state.open.curves().map(|index| index - range.start) {
            let curve = &self.system.curves[index];
            let branch = &self.system.branches[range.start + index];
            if branch.rise == 0.0 {
                continue;
            }
            let (from, to) = branch.ends(&self.state.nodes);
            let (flow, layering) = (self.state.branches[range.start + index].flow, branch.layering(from, to));
            let opening = self.state.openings[branch.opening as usize].value;
            for (lane, state) in self.state.curves[index * L::COUNT..][..L::COUNT].iter_mut().enumerate() {
                changed |= curve.hold_side(state, flow.lane(lane), opening.lane(lane), layering.lane(lane));
            }
        }
        changed
    }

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
