//! Fans in stall, while a step is rescued.
//!
//! Where a fan's curve climbs, the function that the rescue minimises is not convex. So a linear term pulls the fan
//! towards a target flow, which follows the solution until the pull vanishes. This is the proximal point method.

use super::state::Solver;
use super::tolerance::allowance;
use crate::base::numerics::lanes::Lanes;

/// The largest multiple of its lag by which a target moves.
const LARGEST_GAIN: f64 = 1e3;

/// The flow towards which one fan is pulled, in one lane.
#[derive(Clone, Copy, Default)]
pub(super) struct StallTarget {
    /// kg/s
    pub flow: f64,
    /// The multiple of its lag by which it last moved, with the sign of the move.
    gain: f64,
    gain_limit: f64,
}

impl StallTarget {
    fn at(flow: f64) -> Self {
        Self { flow, ..Self::default() }
    }

    /// Moves towards the fan's flow, and returns how far it lagged, kg/s. Near the fold of the curve it would creep,
    /// so it runs further ahead for as long as the direction stays the same.
    fn follow(&mut self, flow: f64) -> f64 {
        let lag = flow - self.flow;
        if lag * self.gain > 0.0 {
            self.gain = (1.3 * self.gain).clamp(-self.gain_limit, self.gain_limit);
        } else {
            // It ran too far, so it must not run as far again.
            let limit = if self.gain == 0.0 { LARGEST_GAIN } else { 0.5 * self.gain.abs() };
            (self.gain_limit, self.gain) = (limit.max(1.0), lag.signum());
        }
        self.flow += lag * self.gain.abs();
        lag.abs()
    }
}

impl<L: Lanes> Solver<'_, L> {
    /// Puts each target at its branch's present flow.
    pub(super) fn reset_stall_targets(&mut self) {
        let branches = &self.state.branches[self.system.curve_range()];
        for (lanes, branch) in self.state.curves.chunks_exact_mut(L::COUNT).zip(branches) {
            for (lane, curve) in lanes.iter_mut().enumerate() {
                curve.stall = StallTarget::at(branch.flow.lane(lane));
            }
        }
    }

    /// Lets the targets follow the present flows, and returns how far beyond the tolerance they lagged, kg/s.
    pub(super) fn move_stall_targets(&mut self, tolerance: f64) -> L {
        let (first, mut excess) = (self.system.curve_range().start, L::ZERO);
        for (index, curve) in self.system.curves.iter().enumerate() {
            let state = self.state.branches[first + index];
            let (from, to) = self.system.branches[first + index].ends(&self.state.nodes);
            let allowed = allowance(from, to, state.tangent.conductance, tolerance);
            let lag = L::from_fn(|lane| {
                let can_stall = curve.can_stall(&self.surroundings(index, lane).element);
                let target = &mut self.state.curves[index * L::COUNT + lane].stall;
                if !can_stall {
                    *target = StallTarget::at(state.flow.lane(lane));
                    return 0.0;
                }
                target.follow(state.flow.lane(lane))
            });
            excess += (lag - allowed).positive_part();
        }
        excess
    }
}
