//! Which end's air fills a rising branch.
//!
//! It is the upwind air (Figure 1 of the paper), so the stack pressure jumps when the flow turns.
//!
//! With the heavier air below, the layering is stable and resists a flow either way. The jump is then a ramp across
//! a very narrow band of flows, so that the branch can stand still.
//!
//! With the heavier air above, either direction sustains itself. Each step first converges with the mean density,
//! then fills the branch from the end that the flow comes from, and converges again. That makes the answer
//! independent of earlier steps.

use super::state::Solver;
use super::tolerance::allowance;
use crate::base::numerics::lanes::Lanes;

/// Densities that follow pressure can make a nearly still branch turn for ever, so its air changes at most this often
/// in one solution. [`Solver::upwind_excess`] judges what is left.
const MOST_REVERSALS: u8 = 4;

/// The direction of flow that is assumed for an unstably layered branch, in one lane.
#[derive(Clone, Copy, Default)]
pub(super) struct Direction {
    /// 1 with the air of its `from` end, −1 with that of its `to` end, and 0 with their mean.
    pub sign: f64,
    /// How often that has changed in this solution.
    reversals: u8,
}

impl Direction {
    /// Whether a flow runs against this direction. `still` is the flow that counts as none.
    fn is_wrong(self, flow: f64, still: f64, layering: f64) -> bool {
        layering < 0.0 && flow.abs() > still && flow * self.sign <= 0.0
    }
}

impl<L: Lanes> Solver<'_, L> {
    /// A step may be solved many times, under other temperatures or outputs. Each time its branches may turn afresh.
    pub(super) fn allow_reversals(&mut self) {
        self.state.curves.iter_mut().for_each(|curve| curve.direction.reversals = 0);
    }

    /// Gives each unstably layered branch the air of its upwind end, and says whether any changed.
    #[must_use]
    pub(super) fn fill_with_upwind_air(&mut self) -> bool {
        let (first, state, mut changed) = (self.system.curve_range().start, &mut self.state, false);
        for index in state.open.curves().filter(|&index| self.system.branches[index].rise != 0.0) {
            let (branch, curve) = (&self.system.branches[index], &self.system.curves[index - first]);
            let (from, to) = branch.ends(&state.nodes);
            let (layering, opening) =
                (branch.layering(from, to), state.openings[branch.opening as usize].value);
            for lane in 0..L::COUNT {
                let direction = &mut state.curves[(index - first) * L::COUNT + lane].direction;
                let (flow, still) =
                    (state.branches[index].flow.lane(lane), curve.still_flow(opening.lane(lane)));
                if direction.reversals < MOST_REVERSALS
                    && direction.is_wrong(flow, still, layering.lane(lane))
                {
                    *direction = Direction { sign: flow.signum(), reversals: direction.reversals + 1 };
                    changed = true;
                }
            }
        }
        changed
    }

    /// The flow, beyond the tolerance, of branches that ran out of reversals and hold the wrong air, kg/s.
    pub(super) fn upwind_excess(&self) -> L {
        let mut excess = L::ZERO;
        for index in self.state.open.curves().filter(|&index| self.system.branches[index].rise != 0.0) {
            for lane in 0..L::COUNT {
                let error = self.upwind_error(index, lane);
                if error > 0.0 {
                    let (from, to) = self.system.branches[index].ends(&self.state.nodes);
                    let conductance = self.state.branches[index].tangent.conductance;
                    let allowed = allowance(from, to, conductance, self.tolerance).lane(lane);
                    excess.set_lane(lane, excess.lane(lane) + (error - allowed).max(0.0));
                }
            }
        }
        excess
    }

    /// For a branch that ran out of reversals and holds the wrong air: by how much the right air would change its
    /// flow, but no more than that flow, kg/s. Zero for any other branch.
    pub(super) fn upwind_error(&self, index: usize, lane: usize) -> f64 {
        let Some(curve) = index.checked_sub(self.system.curve_range().start) else { return 0.0 };
        let direction = self.state.curves[curve * L::COUNT + lane].direction;
        if direction.reversals < MOST_REVERSALS {
            return 0.0;
        }
        let (around, state) = (self.surroundings(curve, lane), &self.state.branches[index]);
        let flow = state.flow.lane(lane);
        if !direction.is_wrong(flow, self.system.curves[curve].still_flow(around.opening), around.layering) {
            return 0.0;
        }
        flow.abs().min(-2.0 * around.layering * state.tangent.conductance.lane(lane))
    }

    /// Which end's air fills a rising branch in the solution: from 1 for `from` to −1 for `to`.
    pub(super) fn side(&self, index: usize, layering: L) -> L {
        let flow = self.state.branches[index].flow;
        let opening = self.state.openings[self.system.branches[index].opening as usize].value;
        let Some(curve) = index.checked_sub(self.system.curve_range().start) else {
            return flow.map(|flow| if flow == 0.0 { 0.0 } else { flow.signum() });
        };
        L::from_fn(|lane| {
            let still = self.system.curves[curve].still_flow(opening.lane(lane));
            match layering.lane(lane) > 0.0 && still > 0.0 {
                true => (flow.lane(lane) / still).clamp(-1.0, 1.0),
                false => self.state.curves[curve * L::COUNT + lane].direction.sign,
            }
        })
    }
}
