//! Finds the steps in which rooms have no way to outdoors, because the links that would give one are shut.
//!
//! The air that is shut in then sets their pressure, and a change of 1 K moves that by 350 Pa.

use petgraph::graph::NodeIndex;
use petgraph::unionfind::UnionFind;

use super::step_counts::{StepCounts, in_steps};
use crate::base::numerics::lanes::Lanes;
use crate::base::varying::Varying;
use crate::engine::results::summary::{Named, ZoneSummary};
use crate::model::network::{Link, Network};

/// The most groups that get a warning of their own.
const MOST_NAMED: usize = 5;

/// The groups of zones that are joined to outdoors only by links that can shut.
#[derive(Default)]
pub(super) struct Seals {
    /// By group, its first room, unless it has only junctions. Outdoors is one more group after these.
    rooms: Vec<Option<usize>>,
    gates: Vec<Gate>,
}

/// A link that can shut, between two groups.
struct Gate {
    link: usize,
    signal: usize,
    groups: [usize; 2],
}

impl Seals {
    pub fn of(network: &Network) -> Self {
        let groups = network.groups_that_can_seal();
        if groups.is_empty() {
            return Self::default();
        }
        let mut group_of = vec![groups.len(); network.graph.node_count()];
        groups
            .iter()
            .enumerate()
            .for_each(|(index, zones)| zones.iter().for_each(|&zone| group_of[zone] = index));
        let gate = |(index, (from, to, link)): (usize, (NodeIndex, NodeIndex, &Link))| {
            let (Varying::Signal(signal), groups) =
                (link.opening, [group_of[from.index()], group_of[to.index()]])
            else {
                return None;
            };
            (link.follows_pressure() && groups[0] != groups[1]).then_some(Gate {
                link: index,
                signal,
                groups,
            })
        };
        Self {
            rooms: network.first_rooms_sealed_at_times(&groups),
            gates: network.links().enumerate().filter_map(gate).collect(),
        }
    }
}

/// Remembers the last answer, since links stay as they are for many steps.
#[derive(Default)]
pub(super) struct SealWatch {
    open: Vec<bool>,
    sealed: Vec<usize>,
}

impl SealWatch {
    /// The groups with a room that are sealed under one lane's signals.
    pub fn sealed<L: Lanes>(&mut self, seals: &Seals, signals: &[L], lane: usize) -> &[usize] {
        let open = || seals.gates.iter().map(|gate| signals[gate.signal].lane(lane) > 0.0);
        if !open().eq(self.open.iter().copied()) {
            self.open = open().collect();
            let outdoors = seals.rooms.len();
            let mut joined = UnionFind::new(outdoors + 1);
            for (gate, _) in seals.gates.iter().zip(&self.open).filter(|(_, open)| **open) {
                joined.union(gate.groups[0], gate.groups[1]);
            }
            let is_sealed = |&group: &usize| seals.rooms[group].is_some() && !joined.equiv(group, outdoors);
            self.sealed = (0..outdoors).filter(is_sealed).collect();
        }
        &self.sealed
    }
}

/// By group, the steps in which it was sealed.
pub(super) type SealedSteps = StepCounts<usize>;

impl SealedSteps {
    pub fn warnings(
        &self,
        seals: &Seals,
        network: &Network,
        zones: &Named<ZoneSummary>,
        all: usize,
    ) -> Vec<String> {
        let word = |(&group, steps): (&usize, &usize)| {
            let name = &network.zones[seals.rooms[group]?].name;
            let mut gates = seals.gates.iter().filter(|gate| gate.groups.contains(&group));
            let link = &network.graph.raw_edges()[gates.next()?.link].weight.name;
            let shut = if gates.next().is_some() { " and other links are" } else { " is" };
            let (when, pressure) = (in_steps(*steps, all), zones[name].pressure);
            let range = if all > 1 {
                format!(", from {:.0} to {:.0} Pa", pressure.min, pressure.max)
            } else {
                String::new()
            };
            Some(format!(
                "zone {name:?} is sealed{when}, while link {link:?}{shut} shut, so only the air shut in sets its \
                 pressure{range}; add its leaks, unless that is meant"
            ))
        };
        let more = self.0.len().saturating_sub(MOST_NAMED);
        let rest = (more > 0).then(|| format!("{more} more zones are sealed while their links are shut"));
        self.0.iter().take(MOST_NAMED).filter_map(word).chain(rest).collect()
    }
}
