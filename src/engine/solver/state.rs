//! The solver, in three parts: the model that it reads, the state that it hands from step to step, and work space.

use super::curve::CurveState;
use super::open::OpenBranches;
use super::outdoor_air::Mixing;
use super::power::BranchEnd;
use super::rescue::LaggedDensity;
use super::sealed::SealedGroups;
use super::system::{Branch, System};
use super::tangent_rule::Factors;
use crate::base::numerics::lanes::Lanes;
use crate::base::numerics::laplacian::Laplacian;
use crate::model::network::Steps;

type Ends<L, Precision> = Vec<BranchEnd<L, Precision>>;

/// Solves one network under as many conditions at once as `L` has lanes.
pub(crate) struct Solver<'a, L: Lanes> {
    pub(super) system: &'a System,
    pub(super) steps: Steps,
    /// The error that a link's flow may have, as a share of its zones' throughflow.
    pub(super) tolerance: f64,
    pub(super) state: SolverState<L>,
    pub(super) progress: Progress<L>,
    pub(super) scratch: Scratch<'a, L>,
    /// A count of the work done, which [`Solver::restore`] does not take back.
    pub factorisations: usize,
}

/// All that one step hands to the next: its conditions, its solution, and the tangents to start from.
#[derive(Clone)]
pub(crate) struct SolverState<L> {
    /// The nodes of the [`System`], then its ports.
    pub(super) nodes: Vec<NodeState<L>>,
    pub(super) air: Vec<ZoneAir<L>>,
    pub(super) branches: Vec<BranchState<L>>,
    /// By curve, and within that by lane.
    pub(super) curves: Vec<CurveState>,
    /// A constant 1, then the signals.
    pub(super) openings: Vec<Opening<L>>,
    pub(super) open: OpenBranches,
    /// The latest pressure correction δp by node, Pa; zero where the pressure is given.
    pub(super) correction: Vec<L>,
    pub(super) totals: Vec<ZoneTotals<L>>,
    /// See [`super::Conditions::vents`].
    pub(super) vents: Vec<[L; 2]>,
    /// kg/m³
    pub(super) outdoor_density: L,
    /// Pa
    pub(super) barometric_pressure: L,
    /// m/s
    pub(super) wind_speed: L,
    /// 1/Δt; zero for a steady solution.
    pub(super) inverse_step: L,
    /// Whether there is no earlier solution to start from.
    pub(super) cold: bool,
    /// Whether each link that conducts is as open as in the last step.
    pub(super) keeps_openings: bool,
}

/// Work space. It is allocated once, and no result is read from it.
pub(super) struct Scratch<'a, L: Lanes> {
    /// What the branches read of the nodes, in double and in single precision.
    pub ends: (Ends<L, L>, Ends<L, L::Single>),
    /// By node, the net inflow that the tangents give at the present pressures, kg/s.
    pub surplus: Vec<L>,
    /// For any sum by node.
    pub sums: Vec<L>,
    pub matrix: Laplacian<'a, L>,
    /// Whether the matrix's factors are those of the correction that led to the present state.
    pub has_factors: bool,
    pub sealed: SealedGroups,
    pub mixing: Mixing<'a, L>,
    /// Each zone's density while a step is rescued.
    pub lagged_densities: Vec<LaggedDensity<L>>,
}

/// The air at a node. An odd number of fields keeps the nodes from crowding into a few sets of the cache.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct NodeState<L> {
    /// The pressure above that of still outdoor air at the node's level, Pa.
    pub pressure: L,
    /// g (ρ − ρ_outdoors): how fast that pressure falls with height, Pa/m.
    pub weight: L,
    pub log_viscosity: L,
    /// The paper's a_ii in the last correction: the sum of its conductances, kg/(s Pa). It is infinite where the
    /// pressure is given.
    pub conductance: L,
    /// What enters plus what leaves, kg/s, and so twice the flow that passes through.
    pub throughflow: L,
    pub density: L,
    pub viscosity: L,
    pub inverse_viscosity: L,
    pub kelvin: L,
}

/// A zone's density is `base + compressibility × pressure`, and it stores `stored + capacity × pressure` kg/s.
#[derive(Clone, Copy, Default)]
pub(super) struct ZoneAir<L> {
    pub base: L,
    pub compressibility: L,
    pub stored: L,
    pub capacity: L,
    /// The density at the step's start, kg/m³: its base, and what the pressure added.
    pub previous: [L; 2],
    /// The temperature that its mass of air has followed to: at the step's start, and now, K.
    pub stored_kelvin: [L; 2],
    /// `base` at that temperature.
    pub stored_base: L,
}

#[derive(Clone, Copy, Default)]
pub(super) struct BranchState<L> {
    /// kg/s. After a correction these balance every zone.
    pub flow: L,
    pub tangent: Tangent<L>,
}

/// A branch's equation, made linear.
#[derive(Clone, Copy, Default)]
pub(super) struct Tangent<L> {
    /// m₀: the flow that the tangent gives at the present pressures, kg/s.
    pub flow: L,
    /// G, which is 1/a′ in the paper's equation (8), kg/(s Pa).
    pub conductance: L,
}

/// The factor on a branch's flow, from 0 (shut) up, with its logarithm.
#[derive(Clone, Copy, Default)]
pub(super) struct Opening<L> {
    pub value: L,
    pub log: L,
}

/// A node's flows in the solution, kg/s.
#[derive(Clone, Copy, Default)]
pub(crate) struct ZoneTotals<L> {
    pub inflow: L,
    pub outflow: L,
    pub outdoor_inflow: L,
    /// The part of `outdoor_inflow` that came through junctions.
    pub ducted_inflow: L,
}

/// How the present step is going.
#[derive(Default)]
pub(super) struct Progress<L> {
    pub corrections: usize,
    /// The factors that the latest correction used.
    pub factors: Factors,
    /// The corrections that each lane needed.
    pub needed: L,
    /// By how much the branches miss their tolerance in all, kg/s.
    pub excess: L,
    /// The largest momentum residual after each correction, Pa. Only [`Solver::solve_finely`] keeps it.
    pub history: Option<Vec<f64>>,
}

impl<L: Lanes> Progress<L> {
    pub fn has_converged(&self) -> bool {
        self.excess.all(|excess| excess == 0.0)
    }
}

impl<'a, L: Lanes> Solver<'a, L> {
    pub fn new(system: &'a System, steps: Steps) -> Self {
        let (zones, nodes) = (system.zones.len(), system.node_count);
        let state = SolverState {
            nodes: vec![NodeState::default(); nodes + system.ports.len()],
            air: vec![ZoneAir::default(); zones],
            branches: vec![BranchState::default(); system.branches.len()],
            curves: vec![CurveState::default(); system.curves.len() * L::COUNT],
            openings: vec![Opening { value: L::splat(1.0), log: L::ZERO }; system.signal_count + 1],
            open: OpenBranches::default(),
            correction: vec![L::ZERO; nodes],
            totals: vec![ZoneTotals::default(); nodes],
            vents: Vec::new(),
            outdoor_density: L::ZERO,
            barometric_pressure: L::ZERO,
            wind_speed: L::ZERO,
            inverse_step: L::ZERO,
            cold: true,
            keeps_openings: false,
        };
        let scratch = Scratch {
            ends: Default::default(),
            surplus: vec![L::ZERO; nodes],
            sums: vec![L::ZERO; nodes],
            matrix: Laplacian::new(&system.pattern),
            has_factors: false,
            mixing: Mixing::new(&system.junctions),
            sealed: SealedGroups::new(zones),
            lagged_densities: Vec::new(),
        };
        let (tolerance, progress) = (system.settings.tolerance(steps), Progress::default());
        let mut solver = Self { system, steps, tolerance, state, progress, scratch, factorisations: 0 };
        solver.come_to_rest();
        solver
    }

    pub fn save(&self) -> SolverState<L> {
        self.state.clone()
    }

    /// Returns to a state that any solver of the same [`System`] saved. Sequential steps then repeat bit for bit.
    /// Independent steps of a large network repeat within the tolerance, as they reuse factors that are not saved.
    pub fn restore(&mut self, state: &SolverState<L>) {
        self.state.clone_from(state);
        self.scratch.has_factors = false;
    }

    /// Forgets every earlier solution: no air moves, and each zone has its initial pressure.
    pub fn come_to_rest(&mut self) {
        let (inside, outside) = self.state.nodes.split_at_mut(self.system.rows());
        for (node, zone) in inside.iter_mut().zip(&self.system.zones) {
            (node.pressure, node.conductance) = (L::splat(zone.initial_pressure), L::ZERO);
        }
        outside.iter_mut().for_each(|node| node.conductance = L::splat(f64::INFINITY));
        self.state.branches.fill(BranchState::default());
        self.state.curves.fill(CurveState::default());
        self.state.cold = true;
    }
}

impl<L: Lanes> NodeState<L> {
    /// What [`Branch::drive`] and [`Branch::layering`] need, for code that takes one lane at a time.
    #[inline(always)]
    pub fn in_lane(&self, lane: usize) -> NodeState<f64> {
        NodeState {
            pressure: self.pressure.lane(lane),
            weight: self.weight.lane(lane),
            ..NodeState::default()
        }
    }
}

impl Branch {
    #[inline(always)]
    pub fn rows(&self) -> [usize; 2] {
        [self.from_row as usize, self.to_row as usize]
    }

    #[inline(always)]
    pub fn ends<'a, T>(&self, nodes: &'a [T]) -> (&'a T, &'a T) {
        (&nodes[self.from as usize], &nodes[self.to as usize])
    }

    /// p_from − p_to + the stack pressure of the paper's equation (12), Pa.
    #[inline(always)]
    pub fn drive<L: Lanes>(&self, from: &NodeState<L>, to: &NodeState<L>) -> L {
        self.drive_between([from.pressure, from.weight], [to.pressure, to.weight])
    }

    /// As [`Branch::drive`], from each end's pressure and weight.
    #[inline(always)]
    pub fn drive_between<L: Lanes>(&self, [from, from_weight]: [L; 2], [to, to_weight]: [L; 2]) -> L {
        (from - to) - (from_weight * self.from_height - to_weight * self.to_height)
    }

    /// How much less drives a rising branch when it is full of the air of its `from` end, Pa. Positive when
    /// the heavier air is below, so that it resists a flow either way.
    #[inline(always)]
    pub fn layering<L: Lanes>(&self, from: &NodeState<L>, to: &NodeState<L>) -> L {
        (from.weight - to.weight) * (0.5 * self.rise)
    }
}
