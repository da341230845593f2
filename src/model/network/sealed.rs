//! Groups of zones that have no way to outdoors.

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;

use super::{Link, Network};
use crate::base::air::Air;
use crate::physics::elements::law::{FixedFlow, Law};

/// A fixed flow across the boundary of a group of zones.
#[derive(Clone)]
pub(crate) struct Crossing<'a> {
    pub ends: [usize; 2],
    pub link: &'a Link,
    pub flow: FixedFlow,
    /// 1 if its `to` end is inside, else −1.
    pub inwards: f64,
}

/// The fixed flows that cross the boundary of a group of zones, in kg/s of standard air.
#[derive(Clone, Debug, Default)]
pub(crate) struct FixedFlows<'a> {
    /// The least and the most that their schedules allow.
    pub inflow: (f64, f64),
    pub outflow: (f64, f64),
    pub links: Vec<&'a str>,
}

impl Link {
    /// Whether its flow depends on the pressure across it.
    pub fn follows_pressure(&self) -> bool {
        !matches!(self.law, Law::Fixed(_))
    }
}

impl Network {
    /// The groups of zones with no pressure-driven path to outdoors, in the file's order. Fixed flows and
    /// links that are always shut are no path.
    pub fn sealed_groups(&self) -> Vec<Vec<usize>> {
        self.groups_sealed_unless(|link| self.range(link.opening).1 > 0.0)
    }

    /// The same, when every link that can shut is shut.
    pub fn groups_that_can_seal(&self) -> Vec<Vec<usize>> {
        self.groups_sealed_unless(|link| self.range(link.opening).0 > 0.0)
    }

    /// The first room of each group. There is none for a group of junctions, nor for one that is always sealed,
    /// which has a warning of its own.
    pub fn first_rooms_sealed_at_times(&self, groups: &[Vec<usize>]) -> Vec<Option<usize>> {
        let mut always = vec![false; self.zones.len()];
        self.sealed_groups().into_iter().flatten().for_each(|zone| always[zone] = true);
        let is_named = |&zone: &usize| zone < self.room_count && !always[zone];
        groups.iter().map(|zones| zones.first().copied().filter(is_named)).collect()
    }

    /// The groups with no path to outdoors, where only the links that are `open` count.
    fn groups_sealed_unless(&self, open: impl Fn(&Link) -> bool) -> Vec<Vec<usize>> {
        let outdoors = self.zones.len();
        let mut joined = UnionFind::new(outdoors + 1);
        for zone in (0..outdoors).filter(|&zone| self.zones[zone].fixed_pressure.is_some()) {
            joined.union(zone, outdoors);
        }
        for (from, to, link) in self.links() {
            if link.follows_pressure() && open(link) {
                joined.union(from.index().min(outdoors), to.index().min(outdoors));
            }
        }
        let labels = joined.into_labeling();
        let mut groups: IndexMap<usize, Vec<usize>> = IndexMap::new();
        for zone in (0..outdoors).filter(|&zone| labels[zone] != labels[outdoors]) {
            groups.entry(labels[zone]).or_default().push(zone);
        }
        groups.into_values().collect()
    }

    /// For each group, the fixed flows that cross its boundary.
    pub fn crossings(&self, groups: &[Vec<usize>]) -> Vec<Vec<Crossing<'_>>> {
        let mut group_of = vec![None; self.graph.node_count()];
        for (index, group) in groups.iter().enumerate() {
            group.iter().for_each(|&zone| group_of[zone] = Some(index));
        }
        let mut crossings = vec![Vec::new(); groups.len()];
        for (from, to, link) in self.links() {
            let ends = [from.index(), to.index()];
            if let Law::Fixed(flow) = link.law
                && group_of[ends[0]] != group_of[ends[1]]
            {
                for (end, inwards) in [(ends[0], -1.0), (ends[1], 1.0)] {
                    if let Some(group) = group_of[end] {
                        crossings[group].push(Crossing { ends, link, flow, inwards });
                    }
                }
            }
        }
        crossings
    }

    /// The fixed flows into and out of each group.
    pub fn fixed_flows_across(&self, groups: &[Vec<usize>]) -> Vec<FixedFlows<'_>> {
        let mut totals = vec![FixedFlows::default(); groups.len()];
        for (total, crossings) in totals.iter_mut().zip(self.crossings(groups)) {
            for Crossing { link, flow, inwards, .. } in crossings {
                let inflow =
                    inwards * link.count * flow.mass_flow(Air::STANDARD.density, Air::STANDARD.density);
                let (least, most) = self.range(link.opening);
                let sum = if inflow > 0.0 { &mut total.inflow } else { &mut total.outflow };
                *sum = (sum.0 + least * inflow.abs(), sum.1 + most * inflow.abs());
                total.links.push(&link.name);
            }
        }
        totals
    }
}
