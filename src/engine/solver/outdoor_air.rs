//! Follows outdoor air through ducts and plenums, up to the first room that it enters.

use super::state::Solver;
use super::system::System;
use crate::base::numerics::lanes::Lanes;

/// A branch at a junction.
pub(super) struct Duct {
    branch: u32,
    /// The node at its other end.
    other: u32,
    /// Whether a positive flow enters the junction.
    enters: bool,
}

/// Each junction's node, with its branches.
pub(super) fn junctions(system: &System, nodes: impl Iterator<Item = usize>) -> Vec<(usize, Vec<Duct>)> {
    let mut junctions: Vec<(usize, Vec<Duct>)> = nodes.map(|node| (node, Vec::new())).collect();
    let mut place = vec![None; system.node_count];
    junctions.iter().enumerate().for_each(|(index, junction)| place[junction.0] = Some(index));
    for (index, branch) in system.branches.iter().enumerate() {
        for (end, other, enters) in
            [(branch.to_row, branch.from_row, true), (branch.from_row, branch.to_row, false)]
        {
            if let Some(junction) = place[end as usize] {
                junctions[junction].1.push(Duct { branch: index as u32, other, enters });
            }
        }
    }
    junctions
}

impl<L: Lanes> Solver<'_, L> {
    /// Adds what comes through junctions to each room's `outdoor_inflow`.
    #[inline(always)]
    pub(super) fn trace_outdoor_air(&mut self) {
        let (junctions, outdoors) = (&self.system.junctions, self.system.zones.len());
        // Each sweep gets at least one junction further; a loop of ducts takes more.
        for sweep in 0..2 * junctions.len() + 100 {
            let mut change = L::ZERO;
            for index in 0..junctions.len() {
                let (node, ducts) =
                    &junctions[if sweep % 2 == 0 { index } else { junctions.len() - 1 - index }];
                let mut fresh = self.state.totals[*node].outdoor_inflow;
                for duct in ducts.iter().filter(|duct| (duct.other as usize) < outdoors) {
                    fresh += self.duct_flows(duct).0 * self.state.outdoor_shares[duct.other as usize];
                }
                let share = fresh / (self.state.totals[*node].inflow + 1e-100);
                change += (share - self.state.outdoor_shares[*node]).magnitude();
                self.state.outdoor_shares[*node] = share;
            }
            if change.all(|change| change < 1e-9) {
                break;
            }
        }
        for (node, ducts) in junctions {
            for duct in ducts.iter().filter(|duct| (duct.other as usize) < outdoors) {
                let fresh = self.duct_flows(duct).1 * self.state.outdoor_shares[*node];
                self.state.totals[duct.other as usize].outdoor_inflow += fresh;
                self.state.totals[duct.other as usize].ducted_inflow += fresh;
            }
        }
    }

    /// What enters the junction, and what leaves it.
    #[inline(always)]
    fn duct_flows(&self, duct: &Duct) -> (L, L) {
        let flow = self.branch_flow(duct.branch as usize);
        if duct.enters { (flow.forward(), flow.reverse()) } else { (flow.reverse(), flow.forward()) }
    }
}
