//! Reading a solution: whether it converged, and its pressures and flows.

use super::state::{Solver, ZoneTotals, allowance};
use super::system::LinkBranches;
use crate::base::numerics::lanes::Lanes;

/// How a step ended, in each lane.
#[derive(Clone, Copy, Default)]
#[must_use]
pub(crate) struct Outcome<L> {
    /// Zero where the step converged.
    excess: L,
    pub iterations: L,
    /// The largest error in a zone's mass balance, kg/s.
    pub mass_residual: L,
}

impl<L: Lanes> Outcome<L> {
    pub fn fail(&mut self) {
        self.excess = L::splat(1.0);
    }

    pub fn converged(&self, lane: usize) -> bool {
        self.excess.lane(lane) == 0.0
    }
}

/// A link's part of a solution.
#[derive(Clone, Copy)]
pub(crate) struct LinkFlow<L> {
    /// kg/s, from → to.
    pub net: L,
    /// What runs both ways on top of that, kg/s.
    pub exchange: L,
    /// Pa
    pub drop: L,
}

impl<L: Lanes> LinkFlow<L> {
    #[inline(always)]
    pub fn forward(&self) -> L {
        self.net.positive_part() + self.exchange
    }

    #[inline(always)]
    pub fn reverse(&self) -> L {
        (-self.net).positive_part() + self.exchange
    }
}

impl<L: Lanes> Solver<'_, L> {
    pub(super) fn is_finite(&self) -> bool {
        let pressures = self.state.nodes.iter().fold(L::ZERO, |sum, node| sum + node.pressure);
        self.state.branches.iter().fold(pressures, |sum, state| sum + state.flow).all(f64::is_finite)
    }

    /// Adds up each zone's flows, and checks its mass balance afresh.
    pub(super) fn conclude(&mut self) -> Outcome<L> {
        if !self.progress.excess.all(|excess| excess == 0.0) && !self.is_finite() {
            self.come_to_rest();
            self.update_densities();
            self.follow_parents();
            self.progress.excess = L::splat(1.0);
        }
        L::vectorised(
            #[inline(always)]
            || {
                self.add_up_flows();
                self.trace_outdoor_air();
                let (excess, iterations) = (self.progress.excess, self.progress.needed);
                let mut outcome = Outcome { excess, iterations, mass_residual: L::ZERO };
                for row in 0..self.system.rows() {
                    let (residual, allowed) = self.imbalance(row);
                    outcome.mass_residual = outcome.mass_residual.at_least(residual);
                    outcome.excess += (residual - allowed).positive_part();
                }
                outcome
            },
        )
    }

    #[inline(always)]
    fn add_up_flows(&mut self) {
        let outdoors = self.system.zones.len();
        self.state.totals.fill(ZoneTotals::default());
        for index in self.state.open.all() {
            let (branch, flow) = (&self.system.branches[index], self.branch_flow(index));
            let (from, to) =
                ((branch.from_row as usize).min(outdoors), (branch.to_row as usize).min(outdoors));
            if from == to {
                continue;
            }
            for (node, other, inflow, outflow) in
                [(to, from, flow.forward(), flow.reverse()), (from, to, flow.reverse(), flow.forward())]
            {
                let totals = &mut self.state.totals[node];
                totals.inflow += inflow;
                totals.outflow += outflow;
                if other == outdoors {
                    totals.outdoor_inflow += inflow;
                }
            }
        }
    }

    /// The error in a zone's mass balance, and the error that it may have, kg/s.
    #[inline(always)]
    fn imbalance(&self, row: usize) -> (L, L) {
        let (node, air, totals) = (&self.state.nodes[row], &self.state.air[row], &self.state.totals[row]);
        let residual =
            (totals.inflow - totals.outflow - (air.stored + air.capacity * node.pressure)).magnitude();
        let rounding = (totals.inflow + air.stored.magnitude()) * 1e-13;
        (residual, allowance(node, node, node.conductance, self.tolerance) + rounding)
    }

    /// A branch's flows, without its pressure drop.
    #[inline(always)]
    pub(super) fn branch_flow(&self, branch: usize) -> LinkFlow<L> {
        let exchange = match branch.checked_sub(self.system.curve_range().start) {
            Some(curve) => L::from_fn(|lane| self.state.curves[curve * L::COUNT + lane].exchange),
            None => L::ZERO,
        };
        LinkFlow { net: self.state.branches[branch].flow, exchange, drop: L::ZERO }
    }

    #[inline(always)]
    pub fn link(&self, link: usize) -> LinkFlow<L> {
        let own = self.link_without_swap(link);
        let Some(swap) = self.system.links[link].swap else { return own };
        let forward = own.forward() + self.state.branches[swap as usize].flow;
        let reverse = own.reverse() - self.state.branches[swap as usize + 1].flow;
        LinkFlow { net: forward - reverse, exchange: forward.at_most(reverse), drop: own.drop }
    }

    /// The net flow and the pressure drop of a link that never flows both ways at once.
    #[inline(always)]
    pub fn one_way_link(&self, link: usize) -> Option<[L; 2]> {
        let LinkBranches { first, paired, share, swap } = self.system.links[link];
        let branch = &self.system.branches[first as usize];
        if paired || swap.is_some() || first as usize >= self.system.curve_range().start || branch.rise != 0.0
        {
            return None;
        }
        let (from, to) = branch.ends(&self.state.nodes);
        Some([self.state.branches[first as usize].flow * share, branch.drive(from, to)])
    }

    /// Leaves out the turbulent exchange at a shaft's mouth.
    #[inline(always)]
    pub fn link_without_swap(&self, link: usize) -> LinkFlow<L> {
        let LinkBranches { first, paired, share, .. } = self.system.links[link];
        let one = self.branch_result(first as usize);
        if !paired {
            return LinkFlow { net: one.net * share, ..one };
        }
        let other = self.branch_result(first as usize + 1);
        let exchange = (one.forward() + other.forward()).at_most(one.reverse() + other.reverse());
        LinkFlow { net: one.net + other.net, exchange, drop: (one.drop + other.drop) * 0.5 }
    }

    /// By how much a link's flow changes for each pascal at one `end`, if the zone beyond it follows while that
    /// zone's other neighbours hold still, kg/(s Pa).
    pub fn conductance_beyond(&self, link: usize, end: usize) -> f64 {
        let LinkBranches { first, paired, .. } = self.system.links[link];
        let branches = &self.state.branches[first as usize..][..1 + usize::from(paired)];
        let own: f64 = branches.iter().map(|state| state.tangent.conductance.lane(0)).sum();
        let branch = &self.system.branches[first as usize];
        let all = self.state.nodes[[branch.to_row, branch.from_row][end] as usize].conductance.lane(0);
        own * (1.0 - own / all).max(0.0)
    }

    #[inline(always)]
    fn branch_result(&self, index: usize) -> LinkFlow<L> {
        let branch = &self.system.branches[index];
        let (from, to) = branch.ends(&self.state.nodes);
        let mut drop = branch.drive(from, to);
        if branch.rise != 0.0 {
            let layering = branch.layering(from, to);
            drop -= layering * self.side(index, layering);
        }
        LinkFlow { drop, ..self.branch_flow(index) }
    }

    /// Which end's air fills a rising branch: 1 for `from`, −1 for `to`.
    fn side(&self, index: usize, layering: L) -> L {
        let flow = self.state.branches[index].flow;
        let opening = self.state.openings[self.system.branches[index].opening as usize].value;
        let Some(curve) = index.checked_sub(self.system.curve_range().start) else {
            return flow.map(|flow| if flow == 0.0 { 0.0 } else { flow.signum() });
        };
        L::from_fn(|lane| {
            let state = &self.state.curves[curve * L::COUNT + lane];
            self.system.curves[curve].side(state, flow.lane(lane), opening.lane(lane), layering.lane(lane))
        })
    }

    /// Against still outdoor air at the zone's level, Pa.
    #[inline(always)]
    pub fn pressure(&self, zone: usize) -> L {
        self.state.nodes[self.system.node_of(zone)].pressure
    }

    #[inline(always)]
    pub fn density(&self, zone: usize) -> L {
        self.state.nodes[self.system.node_of(zone)].density
    }

    /// The density that the zone's mass balance implies. It differs only where the pressure is absurd.
    #[inline(always)]
    pub fn stored_density(&self, zone: usize) -> L {
        let (row, pressure) = (self.system.node_of(zone), self.pressure(zone));
        let air = &self.state.air[row];
        if self.system.air.storage {
            (air.base + air.compressibility * pressure).at_least(air.base * 1e-3)
        } else {
            self.state.nodes[row].density
        }
    }

    #[inline(always)]
    pub fn outdoor_density(&self) -> L {
        self.state.outdoor_density
    }

    #[inline(always)]
    pub fn totals(&self, zone: usize) -> &ZoneTotals<L> {
        &self.state.totals[self.system.node_of(zone)]
    }

    /// What enters the building from outdoors and what leaves it, kg/s.
    #[inline(always)]
    pub fn envelope_flows(&self) -> (L, L) {
        let outdoors = &self.state.totals[self.system.zones.len()];
        (outdoors.outflow, outdoors.inflow)
    }

    /// The zone and the link that are furthest from converging. The zone is the one whose balance is worst,
    /// or else an end of that link.
    pub fn worst(&self, lane: usize) -> (Option<usize>, Option<usize>) {
        let system = self.system;
        let miss = |link: usize| {
            let index = system.links[link].first as usize;
            let (state, (from, to)) =
                (&self.state.branches[index], system.branches[index].ends(&self.state.nodes));
            let allowed = allowance(from, to, state.tangent.conductance, self.tolerance);
            ((state.flow - state.tangent.flow).magnitude() / allowed).lane(lane)
        };
        let unbalanced = |row: usize| {
            let (residual, allowed) = self.imbalance(row);
            (residual / allowed).lane(lane)
        };
        let ends = |link: usize| {
            let branch = &system.branches[system.links[link].first as usize];
            [branch.from_row as usize, branch.to_row as usize]
        };
        let links = 0..system.links.len();
        let row = largest(0..system.rows(), unbalanced).filter(|&row| unbalanced(row) > 1.0);
        let link = match row {
            Some(row) => largest(links.filter(|&link| ends(link).contains(&row)), |link| {
                self.link(link).net.lane(lane).abs()
            }),
            None => largest(links, miss),
        };
        let row = row.or_else(|| link.and_then(|link| ends(link).into_iter().min()));
        (row.and_then(|row| system.zones.get(row)).map(|zone| zone.zone), link)
    }
}

fn largest(candidates: impl Iterator<Item = usize>, measure: impl Fn(usize) -> f64) -> Option<usize> {
    candidates.max_by(|&a, &b| measure(a).total_cmp(&measure(b)))
}
