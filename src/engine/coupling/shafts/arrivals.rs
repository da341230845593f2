//! When a front reaches each floor of a shaft.

use super::record::View;
use crate::engine::results::shaft::Arrival;
use crate::engine::results::summary::Named;
use crate::model::network::{Node, ShaftVent};

/// A front has come when the change since the start is this share of the largest in the shaft.
const SHARE: f64 = 0.01;
/// The least change of temperature that counts, K.
const LEAST_WARMING: f64 = 0.1;
/// The least change of a species that counts, as a share of what there was.
const LEAST_ENRICHMENT: f64 = 1e-3;
/// Links within this height of each other are on one floor, m.
const SAME_FLOOR: f64 = 1e-3;

/// The temperature, or one species.
#[derive(Clone)]
struct Front {
    species: Option<usize>,
    /// Shafts start uniform.
    start: f64,
    /// By floor, the change up to the last step, and the time of arrival.
    floors: Vec<(f64, Option<f64>)>,
}

#[derive(Clone)]
pub(super) struct Arrivals {
    /// The vents of each floor, from the bottom up.
    floors: Vec<Vec<ShaftVent>>,
    /// The temperature's comes first.
    fronts: Vec<Front>,
    /// s
    elapsed: f64,
}

fn value(view: View, species: Option<usize>, cell: usize) -> f64 {
    species.map_or_else(|| view.temperature(cell), |species| view.fraction(species, cell))
}

impl Front {
    /// `ends` are the times of the step's start and end.
    fn advance(&mut self, view: View, floors: &[Vec<ShaftVent>], ends: [f64; 2]) {
        if self.floors.iter().all(|floor| floor.1.is_some()) {
            return;
        }
        let change = |cell| value(view, self.species, cell) - self.start;
        let species = self.species.map(|species| &view.network.species[species]);
        let limit = species.and_then(|each| Some((each, each.thresholds.iter().copied().reduce(f64::min)?)));
        let largest =
            (0..view.shaft.model.shaft.cells).fold(0.0_f64, |most, cell| most.max(change(cell).abs()));
        let least = species.map_or(LEAST_WARMING, |_| LEAST_ENRICHMENT * self.start);
        for ((previous, time), vents) in self.floors.iter_mut().zip(floors).filter(|each| each.0.1.is_none())
        {
            let cell = vents[0].cell;
            let (now, needed) = match limit {
                Some((species, limit)) => {
                    (change(cell), species.to_mass_fraction(limit, view.density(cell)) - self.start)
                }
                None => (change(cell).abs(), (SHARE * largest).max(least)),
            };
            if now > needed {
                let share = if *previous < needed { (needed - *previous) / (now - *previous) } else { 0.0 };
                *time = Some(ends[0] + share * (ends[1] - ends[0]));
            }
            *previous = now;
        }
    }
}

impl Arrivals {
    pub fn new(view: View) -> Self {
        let mut vents: Vec<ShaftVent> = view.shaft.vents.iter().map(|&(_, vent)| vent).collect();
        vents.sort_by(|a, b| a.height.total_cmp(&b.height));
        let floors: Vec<_> =
            vents.chunk_by(|a, b| b.height - a.height < SAME_FLOOR).map(<[_]>::to_vec).collect();
        let front = |species| Front {
            species,
            start: value(view, species, 0),
            floors: vec![(0.0, None); floors.len()],
        };
        let fronts = [None].into_iter().chain(view.substances().map(Some)).map(front).collect();
        Self { floors, fronts, elapsed: 0.0 }
    }

    pub fn add_step(&mut self, view: View, seconds: f64) {
        let ends = [self.elapsed, self.elapsed + seconds];
        self.fronts.iter_mut().for_each(|front| front.advance(view, &self.floors, ends));
        self.elapsed = ends[1];
    }

    /// Empty for a steady run.
    pub fn summary(&self, view: View) -> Vec<Arrival> {
        let network = view.network;
        let arrival = |(floor, vents): (usize, &Vec<ShaftVent>)| {
            let name = |vent: &ShaftVent| match network.graph.raw_nodes()[vent.other].weight {
                Node::Zone(zone) => network.zones[zone].name.clone(),
                Node::Facade(facade) => network.facades[facade].name.clone(),
                Node::Outdoors => "outdoors".to_owned(),
            };
            let species =
                |front: &Front| Some((network.species[front.species?].name.clone(), front.floors[floor].1));
            Arrival {
                elevation: network.zones[view.shaft.zone].level + vents[0].height,
                nodes: vents.iter().map(name).collect::<indexmap::IndexSet<_>>().into_iter().collect(),
                temperature: self.fronts[0].floors[floor].1,
                species: Named::new(self.fronts.iter().filter_map(species)),
            }
        };
        self.floors.iter().enumerate().filter(|_| self.elapsed > 0.0).map(arrival).collect()
    }
}
