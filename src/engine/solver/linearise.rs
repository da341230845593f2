//! Replaces every branch by a tangent (3, 8), and adds the tangents up into the pressure equations (9, 10).

use super::curve::Surroundings;
use super::power::{BranchEnd, PendingTangent};
use super::state::{BranchState, NodeState, Solver, Tangent};
use super::system::Branch;
use super::tangent_rule::TangentRule;
use super::tolerance::allowance;
use crate::base::air::Air;
use crate::base::numerics::elementary::{exp, ln};
use crate::base::numerics::lanes::{Double, Lanes, Precision, Real, Single};
use crate::base::varying::Varying;

use crate::physics::elements::law::{ElementState, FixedFlow};

/// How many power laws go through each stage of their evaluation together. See [`PendingTangent`].
const BATCH: usize = 48;
/// Down to this tolerance the power laws are evaluated in single precision, which is good to about 1e-6.
const SINGLE_TOLERANCE: f64 = 1e-5;

/// The pressure equations while they are added up. The weights are the paper's a_ij, and the surplus is the
/// right-hand side of (9).
struct Assembly<'a, L, R> {
    weights: &'a mut [L],
    surplus: &'a mut [L],
    ends: &'a [BranchEnd<L, R>],
    excess: R,
}

impl<L: Lanes, R: Real> Assembly<'_, L, R> {
    /// Counts by how much a branch's flow misses its tangent, beyond what is allowed.
    #[inline(always)]
    fn judge(&mut self, branch: &Branch, miss: R, conductance: R) {
        let (from, to) = branch.ends(self.ends);
        let allowed = from.allowance.at_most(to.allowance) + conductance * from.noise;
        self.excess += (miss.magnitude() - allowed).positive_part();
    }

    #[inline(always)]
    fn add_flow(&mut self, branch: &Branch, flow: L) {
        let [from, to] = branch.rows();
        self.surplus[from] -= flow;
        self.surplus[to] += flow;
    }

    #[inline(always)]
    fn add(&mut self, branch: &Branch, Tangent { flow, conductance }: Tangent<L>) {
        self.weights[branch.slot as usize] += conductance;
        self.add_flow(branch, flow);
    }
}

impl<L: Lanes> NodeState<L> {
    #[inline(always)]
    fn end<P: Precision<L>>(
        &self,
        rule: TangentRule,
        weak_share: f64,
        tolerance: f64,
    ) -> BranchEnd<L, P::Real> {
        BranchEnd {
            column: [self.pressure, self.weight],
            log_density: ln(P::enter(self.density)),
            log_viscosity: P::enter(self.log_viscosity),
            fluidity: P::enter(self.density * self.inverse_viscosity),
            weak_below: match rule {
                TangentRule::Exact => P::enter(self.conductance) * weak_share,
                TangentRule::ByFlow | TangentRule::Cautious | TangentRule::Paper => Real::ZERO,
                TangentRule::Start | TangentRule::Secant => Real::splat(f64::INFINITY),
            },
            allowance: P::enter(self.allowance(tolerance)),
            noise: P::enter(self.noise(tolerance)),
        }
    }
}

impl<L: Lanes> Solver<'_, L> {
    /// Sets up the pressure equations, and returns by how much the present flows miss their laws (kg/s,
    /// beyond what `tolerance` allows).
    pub(super) fn linearise(&mut self, rule: TangentRule, tolerance: f64) -> L {
        self.update_ports();
        self.linearise_curves(rule);
        let (mut double, mut single) = std::mem::take(&mut self.scratch.ends);
        let excess =
            if matches!(rule, TangentRule::Exact | TangentRule::ByFlow) && tolerance >= SINGLE_TOLERANCE {
                L::vectorised(
                    #[inline(always)]
                    || self.assemble::<Single>(rule, tolerance, &mut single),
                )
            } else {
                L::vectorised(
                    #[inline(always)]
                    || self.assemble::<Double>(rule, tolerance, &mut double),
                )
            };
        self.scratch.ends = (double, single);
        excess
    }

    #[inline(always)]
    fn assemble<P: Precision<L>>(
        &mut self,
        rule: TangentRule,
        tolerance: f64,
        ends: &mut Vec<BranchEnd<L, P::Real>>,
    ) -> L {
        let (system, nodes, openings) = (self.system, &self.state.nodes[..], &self.state.openings[..]);
        ends.resize(nodes.len(), BranchEnd::default());
        let weak_share = self.weak_share();
        // Facades differ from outdoors only in their pressure.
        let (outdoors, facades) = (system.zones.len(), system.zones.len() + 1..system.node_count);
        for (index, node) in nodes.iter().enumerate() {
            ends[index] = match facades.contains(&index) {
                true => BranchEnd { column: [node.pressure, L::ZERO], ..ends[outdoors] },
                false => node.end::<P>(rule, weak_share, tolerance),
            };
        }
        self.scratch.matrix.weights.fill(L::ZERO);
        self.scratch.surplus[system.zones.len()..].fill(L::ZERO);
        // Storage (7) acts like a branch to a node of given pressure, with the conductance V (∂ρ/∂p)/Δt.
        for (((air, node), surplus), ground) in
            self.state.air.iter().zip(nodes).zip(&mut self.scratch.surplus).zip(self.scratch.matrix.ground())
        {
            (*surplus, *ground) = (-(air.stored + air.capacity * node.pressure), air.capacity);
        }
        let (branches, states) = (&system.branches[..], &mut self.state.branches[..system.branches.len()]);
        let mut assembly = Assembly {
            weights: &mut self.scratch.matrix.weights,
            surplus: &mut self.scratch.surplus,
            ends,
            excess: Real::ZERO,
        };
        // The slope as a share of flow over drop. The paper's 1/(K|m|) is half of that, whatever the exponent.
        let share = match rule {
            TangentRule::Exact | TangentRule::ByFlow | TangentRule::Cautious => None,
            TangentRule::Paper => Some(Real::splat(0.5)),
            TangentRule::Start | TangentRule::Secant => Some(Real::splat(1.0)),
        };
        let (mut pending, mut flows, mut values) =
            ([PendingTangent::blank(); BATCH], [Real::ZERO; BATCH], [Real::ZERO; BATCH]);
        for run in self.state.open.powers() {
            for first in run.clone().step_by(BATCH) {
                let count = BATCH.min(run.end - first);
                let (powers, branches) = (&system.powers[first..][..count], &branches[first..][..count]);
                let (states, values) = (&mut states[first..][..count], &mut values[..count]);
                for i in 0..count {
                    let (branch, ends) = (&branches[i], branches[i].ends(assembly.ends));
                    flows[i] = P::enter(states[i].flow);
                    let last =
                        Tangent { flow: flows[i], conductance: P::enter(states[i].tangent.conductance) };
                    let mut tangent = powers[i].begin(
                        ends,
                        P::enter(branch.drive_between(ends.0.column, ends.1.column)),
                        last,
                    );
                    if branch.opening != 0 {
                        let opening = &openings[branch.opening as usize];
                        tangent.narrow(P::enter(opening.value), P::enter(opening.log));
                    }
                    if rule == TangentRule::Start {
                        tangent.start();
                    }
                    (pending[i], values[i]) = (tangent, tangent.size());
                }
                // With one lane, the compiler turns these loops over plain arrays into vector instructions.
                for value in &mut *values {
                    *value = ln(*value);
                }
                for i in 0..count {
                    values[i] = powers[i].log_secant(&pending[i], values[i]);
                }
                for value in &mut *values {
                    *value = exp(*value);
                }
                for i in 0..count {
                    let Tangent { flow, conductance } = powers[i].finish(share, &pending[i], values[i]);
                    let tangent = Tangent { flow: P::leave(flow), conductance: P::leave(conductance) };
                    states[i].tangent = tangent;
                    assembly.judge(&branches[i], flow - flows[i], conductance);
                    assembly.add(&branches[i], tangent);
                }
            }
        }
        for index in self.state.open.fixed() {
            let (branch, state) = (&branches[index], &mut states[index]);
            let opening = openings[branch.opening as usize].value;
            state.tangent.flow = match system.fixed[index - system.powers.len()] {
                FixedFlow::Mass(flow) => opening * flow,
                FixedFlow::Volume(flow) => {
                    let upwind = if flow >= 0.0 { branch.from } else { branch.to } as usize;
                    let mut density = nodes[upwind].density;
                    if let (TangentRule::Cautious | TangentRule::Secant, Some(air)) =
                        (rule, self.state.air.get(upwind))
                    {
                        // In a very tight zone, the density of what a fan draws out is what sets the pressure.
                        let (compression, chord) =
                            air.compression(nodes[upwind].pressure, self.state.barometric_pressure);
                        let damping = opening * chord * flow.abs();
                        assembly.weights[system.pattern.edge_slot(upwind, usize::MAX)] += damping;
                        // The last correction left the zone short by what this took up.
                        let allowed = allowance(&nodes[upwind], &nodes[upwind], L::ZERO, 0.5 * tolerance);
                        assembly.excess +=
                            P::enter((damping * self.state.correction[upwind]).magnitude() - allowed)
                                .positive_part();
                        density = air.base + compression;
                    }
                    opening * density * flow
                }
            };
            assembly.judge(branch, P::enter(state.tangent.flow - state.flow), Real::ZERO);
            assembly.add_flow(branch, state.tangent.flow);
        }
        for index in self.state.open.curves() {
            let BranchState { flow, tangent } = states[index];
            assembly.judge(&branches[index], P::enter(tangent.flow - flow), P::enter(tangent.conductance));
            assembly.add(&branches[index], tangent);
        }
        P::leave(assembly.excess)
    }

    fn linearise_curves(&mut self, rule: TangentRule) {
        let first = self.system.curve_range().start;
        for index in self.state.open.curves().map(|index| index - first) {
            for lane in 0..L::COUNT {
                let around = self.surroundings(index, lane);
                let BranchState { flow, tangent } = &mut self.state.branches[first + index];
                let state = &mut self.state.curves[index * L::COUNT + lane];
                let new = self.system.curves[index].tangent(
                    rule,
                    &around,
                    state,
                    flow.lane(lane),
                    tangent.conductance.lane(lane),
                );
                tangent.flow.set_lane(lane, new.flow);
                tangent.conductance.set_lane(lane, new.conductance);
            }
        }
    }

    #[inline(always)]
    pub(super) fn surroundings(&self, curve: usize, lane: usize) -> Surroundings {
        let branch = &self.system.branches[self.system.curve_range().start + curve];
        let (from, to) = branch.ends(&self.state.nodes);
        let air = |node: &NodeState<L>| Air {
            density: node.density.lane(lane),
            viscosity: node.viscosity.lane(lane),
        };
        let setting = match self.system.curves[curve].setting {
            Varying::Constant(setting) => setting,
            Varying::Signal(signal) => self.state.openings[signal + 1].value.lane(lane),
        };
        let (gravity, wind_speed) = (self.system.gravity, self.state.wind_speed.lane(lane));
        Surroundings {
            element: ElementState { from: air(from), to: air(to), setting, gravity, wind_speed },
            opening: self.state.openings[branch.opening as usize].value.lane(lane),
            inverse_step: self.state.inverse_step.lane(lane),
            drive: branch.drive(&from.in_lane(lane), &to.in_lane(lane)),
            layering: branch.layering(&from.in_lane(lane), &to.in_lane(lane)),
            end_conductance: from.conductance.lane(lane).min(to.conductance.lane(lane)),
        }
    }
}
