//! A slower iteration that cannot cycle, for the rare step on which Newton's method does.
//!
//! With every flow taken from its law at the present pressures, the zones' surpluses are the downhill
//! gradient of a convex function of those pressures. Each correction points downhill, and a line search goes
//! no further than the bottom. A fan in stall is not convex, so it is drawn towards a held flow that follows
//! the solution: the proximal point method.

use super::linearise::Scheme;
use super::state::{Solver, allowance};
use crate::base::numerics::lanes::Lanes;

/// The part of a zone's density that is due to its pressure, kg/m³, while it trails that pressure.
pub(super) struct Trail<L> {
    compression: L,
    last_move: L,
    stride: L,
}

impl<L: Lanes> Solver<'_, L> {
    /// Corrects at most `most` times, and says whether every lane converged.
    pub(super) fn rescue(&mut self, tolerance: f64, most: usize) -> bool {
        const NEARLY: f64 = 1e-2;
        let last = (self.progress.corrections + most).min(self.system.settings.max_iterations);
        if !self.is_finite() {
            self.come_to_rest();
            self.state.cold = false;
        }
        self.update_densities();
        self.hold_flows(tolerance, true);
        self.scratch.trails.clear();
        let nodes = self.state.nodes.iter().zip(&self.state.air);
        let compressions =
            nodes.map(|(node, air)| air.compression(node.pressure, self.state.barometric_pressure).0);
        self.scratch.trails.extend(compressions.map(|compression| Trail {
            compression,
            last_move: L::ZERO,
            stride: L::splat(1.0),
        }));
        let mut drift = self.linearise(Scheme::Secant, tolerance);
        while self.progress.corrections < last {
            self.find_correction();
            self.correct_flows();
            let (excess, rough) = (self.excess(0.1 * tolerance), self.excess(tolerance.max(NEARLY)));
            self.progress.excess = excess + drift;
            self.search_line(excess);
            if !rough.all(|excess| excess == 0.0) {
                drift = L::splat(f64::MIN_POSITIVE);
                continue;
            }
            // Densities and held flows change the function, so they wait until its bottom is near.
            let lag = self.hold_flows(0.1 * tolerance, false);
            self.progress.excess += lag;
            if self.progress.excess.all(|excess| excess == 0.0) {
                return true;
            }
            let behind = self.trail_densities(tolerance);
            drift = self.linearise(Scheme::Secant, tolerance) + behind;
        }
        false
    }

    /// Moves the densities towards those of the present pressures. In a very tight zone a density sets a volume
    /// flow's mass, and so the pressure, and whole moves overshoot; so a zone's stride halves when it turns back.
    /// Returns something positive in the lanes that are still behind.
    fn trail_densities(&mut self, tolerance: f64) -> L {
        let mut behind = L::ZERO;
        for ((trail, air), node) in
            self.scratch.trails.iter_mut().zip(&self.state.air).zip(&mut self.state.nodes)
        {
            let gap = air.compression(node.pressure, self.state.barometric_pressure).0 - trail.compression;
            let turned = (gap * trail.last_move).below(L::ZERO);
            let stride = turned.pick(trail.last_move.magnitude() * 0.5, trail.stride * 1.5);
            let step = gap.at_most(stride).at_least(-stride);
            *trail = Trail { compression: trail.compression + step, last_move: step, stride: stride + 1e-15 };
            behind += ((gap - step).magnitude() - air.base * (0.1 * tolerance)).positive_part();
            node.density = air.base + trail.compression;
            node.weight = ((air.base - self.state.outdoor_density) + trail.compression) * self.system.gravity;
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

    /// Lets the held flows follow the present ones, and returns how far beyond the tolerance they lagged.
    fn hold_flows(&mut self, tolerance: f64, afresh: bool) -> L {
        let (first, mut excess) = (self.system.curve_range().start, L::ZERO);
        for (index, curve) in self.system.curves.iter().enumerate() {
            let state = self.state.branches[first + index];
            let (from, to) = self.system.branches[first + index].ends(&self.state.nodes);
            let allowed = allowance(from, to, state.tangent.conductance, tolerance);
            let pull = L::from_fn(|lane| {
                let element = self.surroundings(index, lane).element;
                let held = &mut self.state.curves[index * L::COUNT + lane];
                curve.hold_flow(held, &element, state.flow.lane(lane), afresh)
            });
            excess += (pull - allowed).positive_part();
        }
        excess
    }

    /// The rate at which the convex function falls along the correction.
    fn descent(&self) -> L {
        let zones = self.scratch.surplus.iter().zip(&self.state.correction[..self.system.rows()]);
        zones.fold(L::ZERO, |sum, (&surplus, &correction)| sum + surplus * correction)
    }

    /// Takes the whole correction, or in lanes with an `excess` the share of it at which the descent ends.
    fn search_line(&mut self, excess: L) {
        const MOST_TRIALS: usize = 40;
        const FLAT: f64 = 0.2;
        let first = self.descent();
        let (mut low, mut high) = ((L::ZERO, first), (L::splat(1.0), L::ZERO));
        let (mut taken, mut share) = (L::ZERO, L::splat(1.0));
        for trial in 0..MOST_TRIALS {
            self.correct_pressures(share - taken);
            taken = share;
            self.linearise(Scheme::Secant, 0.0);
            let descent = self.descent();
            let short = L::ZERO.below(descent);
            low = (short.pick(share, low.0), short.pick(descent, low.1));
            high = (short.pick(high.0, share), short.pick(high.1, descent));
            share = L::from_fn(|lane| {
                let [first, descent, taken, a, at_a, b, at_b] =
                    [first, descent, taken, low.0, low.1, high.0, high.1].map(|value| value.lane(lane));
                if excess.lane(lane) == 0.0 || first <= 0.0 || a >= b || descent.abs() <= FLAT * first {
                    taken
                } else if trial % 2 == 0 && at_b.is_finite() {
                    a + (b - a) * at_a / (at_a - at_b)
                } else {
                    // The bottom may lie orders of magnitude nearer than the whole correction.
                    (a * b).sqrt().max(0.01 * b)
                }
            });
            if (share - taken).all(|change| change == 0.0) {
                break;
            }
        }
    }
}
