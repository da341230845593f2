//! The branches that are open in any lane. Shut windows and idle fans then cost the iteration nothing.

use std::ops::Range;

use super::curve::CurveState;
use super::state::{BranchState, Solver};
use crate::base::numerics::lanes::Lanes;

#[derive(Clone, Default)]
pub(super) struct OpenBranches {
    /// For each opening, whether it is zero in all lanes.
    shut: Vec<bool>,
    /// The open branches in order, and the places in that list where the fixed flows and the curves start.
    all: Vec<u32>,
    starts: [usize; 2],
    /// The power laws among them, as unbroken runs.
    powers: Vec<Range<usize>>,
}

impl OpenBranches {
    #[inline(always)]
    pub fn all(&self) -> impl Iterator<Item = usize> {
        self.all.iter().map(|&index| index as usize)
    }

    #[inline(always)]
    pub fn powers(&self) -> &[Range<usize>] {
        &self.powers
    }

    #[inline(always)]
    pub fn fixed(&self) -> impl Iterator<Item = usize> {
        self.all[self.starts[0]..self.starts[1]].iter().map(|&index| index as usize)
    }

    #[inline(always)]
    pub fn curves(&self) -> impl Iterator<Item = usize> {
        self.all[self.starts[1]..].iter().map(|&index| index as usize)
    }
}

impl<L: Lanes> Solver<'_, L> {
    /// Brings the list up to date with the openings, and sets the flows of shut branches to zero.
    pub(super) fn list_open_branches(&mut self) {
        let (system, open) = (self.system, &mut self.state.open);
        let shut = || self.state.openings.iter().map(|opening| opening.value.all(|value| value == 0.0));
        if shut().eq(open.shut.iter().copied()) {
            return;
        }
        open.shut.clear();
        open.shut.extend(shut());
        open.all.clear();
        for (index, (branch, state)) in system.branches.iter().zip(&mut self.state.branches).enumerate() {
            if !open.shut[branch.opening as usize] {
                open.all.push(index as u32);
                continue;
            }
            *state = BranchState::default();
            if let Some(curve) = index.checked_sub(system.curve_range().start) {
                self.state.curves[curve * L::COUNT..][..L::COUNT].iter_mut().for_each(CurveState::shut);
            }
        }
        let fixed = system.fixed_range();
        open.starts =
            [fixed.start, fixed.end].map(|start| open.all.partition_point(|&index| (index as usize) < start));
        let runs = open.all[..open.starts[0]].chunk_by(|&a, &b| a + 1 == b);
        open.powers.clear();
        open.powers.extend(runs.map(|run| run[0] as usize..run[0] as usize + run.len()));
    }
}
