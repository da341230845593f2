//! Follows outdoor air through ducts and plenums, up to the first room that it enters.
//!
//! A junction mixes what flows into it. So the share s of its air that has not been in a room obeys
//!
//! ```text
//! (all inflow) s_j = (inflow from outdoors) + Σ_i (inflow from junction i) s_i
//! ```
//!
//! Ducts may form loops, round which sweeps would creep, so these equations are factorised. That subtracts nothing,
//! and keeps all digits however much air recirculates.

use std::ops::Range;

use super::state::Solver;
use super::system::System;
use crate::base::numerics::lanes::Lanes;
use crate::base::numerics::pattern::{Pattern, TooDense};
use crate::base::numerics::transfer::{Edge, Transfer};

/// Every junction is given this inflow of used air, kg/s, so that one which nothing reaches has a share of zero.
const TRACE: f64 = 1e-100;

/// The junctions' own graph. Its rows are in the order of its pattern.
pub(super) struct Junctions {
    pattern: Pattern,
    /// The solver's node for each row.
    nodes: Vec<usize>,
    ducts: Vec<Duct>,
    terminals: Vec<Terminal>,
}

/// A branch between two junctions.
struct Duct {
    branch: usize,
    /// The edge from the row of its `from` end to that of its `to` end.
    edge: Edge,
    rows: [usize; 2],
}

/// A branch between a junction and a room.
struct Terminal {
    branch: usize,
    row: usize,
    /// The solver's node for the room.
    room: usize,
    /// Whether a positive flow enters the room.
    supplies: bool,
}

impl Junctions {
    pub fn none() -> Result<Self, TooDense> {
        Ok(Self {
            pattern: Pattern::analyse(0, &[])?,
            nodes: Vec::new(),
            ducts: Vec::new(),
            terminals: Vec::new(),
        })
    }

    /// `zones` are the junctions' indices among the network's zones.
    pub fn new(system: &System, zones: Range<usize>) -> Result<Self, TooDense> {
        let mut vertex_of = vec![None; system.node_count];
        zones.clone().zip(0..).for_each(|(zone, vertex)| vertex_of[system.node_of(zone)] = Some(vertex));
        let branches =
            || system.branches.iter().map(|branch| branch.rows()).enumerate().filter(|(_, [a, b])| a != b);
        let edges: Vec<(u32, u32)> =
            branches().filter_map(|(_, [a, b])| vertex_of[a].zip(vertex_of[b])).collect();
        let pattern = Pattern::analyse(zones.len(), &edges)?;
        let (mut nodes, mut ducts, mut terminals) = (vec![0; zones.len()], Vec::new(), Vec::new());
        zones.enumerate().for_each(|(vertex, zone)| nodes[pattern.row_of(vertex)] = system.node_of(zone));
        for (branch, [from, to]) in branches().filter(|(_, [a, b])| *a.max(b) < system.zones.len()) {
            match [from, to].map(|node| vertex_of[node].map(|vertex| pattern.row_of(vertex as usize))) {
                [Some(a), Some(b)] => {
                    ducts.push(Duct { branch, edge: Edge::new(&pattern, a, b), rows: [a, b] })
                }
                [Some(row), None] => terminals.push(Terminal { branch, row, room: to, supplies: true }),
                [None, Some(row)] => terminals.push(Terminal { branch, row, room: from, supplies: false }),
                [None, None] => {}
            }
        }
        Ok(Self { pattern, nodes, ducts, terminals })
    }
}

/// Work space for the junctions' equations.
pub(super) struct Mixing<'a, L> {
    matrix: Transfer<'a, L>,
    /// By row, the inflow from outdoors, and after the solution the share of outdoor air.
    shares: Vec<[L; 1]>,
}

impl<'a, L: Lanes> Mixing<'a, L> {
    pub fn new(junctions: &'a Junctions) -> Self {
        Self { matrix: Transfer::new(&junctions.pattern), shares: vec![[L::ZERO]; junctions.nodes.len()] }
    }
}

impl<L: Lanes> Solver<'_, L> {
    /// Adds the outdoor air that comes through junctions to each zone's `outdoor_inflow`.
    #[inline(always)]
    pub(super) fn trace_outdoor_air(&mut self) {
        let Junctions { nodes, ducts, terminals, .. } = &self.system.junctions;
        if nodes.is_empty() {
            return;
        }
        self.find_outdoor_shares();
        for terminal in terminals {
            self.deliver(terminal.row, terminal.room, self.terminal_flows(terminal).0);
        }
        for &Duct { branch, rows: [from, to], .. } in ducts {
            let flow = self.branch_flow(branch);
            self.deliver(from, nodes[to], flow.forward());
            self.deliver(to, nodes[from], flow.reverse());
        }
    }

    /// In the terms of [`Transfer::solve_transposed`], a junction's rates are its inflows from other junctions, and
    /// its loss is every other inflow.
    #[inline(always)]
    fn find_outdoor_shares(&mut self) {
        let Junctions { nodes, ducts, terminals, .. } = &self.system.junctions;
        let mixing = &mut self.scratch.mixing;
        mixing.matrix.clear();
        for (row, &node) in nodes.iter().enumerate() {
            let from_outdoors = self.state.totals[node].outdoor_inflow;
            (mixing.shares[row], mixing.matrix.losses[row]) = ([from_outdoors], from_outdoors + TRACE);
        }
        for terminal in terminals {
            let returned = self.terminal_flows(terminal).1;
            self.scratch.mixing.matrix.losses[terminal.row] += returned;
        }
        for duct in ducts {
            let flow = self.branch_flow(duct.branch);
            self.scratch.mixing.matrix.pass(duct.edge, flow.reverse(), flow.forward());
        }
        let Mixing { matrix, shares } = &mut self.scratch.mixing;
        matrix.factorise();
        matrix.solve_transposed(shares);
    }

    /// The flow into the room, and that out of it, kg/s.
    #[inline(always)]
    fn terminal_flows(&self, terminal: &Terminal) -> (L, L) {
        let flow = self.branch_flow(terminal.branch);
        if terminal.supplies { (flow.forward(), flow.reverse()) } else { (flow.reverse(), flow.forward()) }
    }

    /// Counts the outdoor air in a flow from a junction's row to a node.
    #[inline(always)]
    fn deliver(&mut self, row: usize, node: usize, flow: L) {
        let (outdoor_air, totals) = (flow * self.scratch.mixing.shares[row][0], &mut self.state.totals[node]);
        totals.outdoor_inflow += outdoor_air;
        totals.ducted_inflow += outdoor_air;
    }
}
