//! Groups the facets into patches: those of one surface that face one way, within one tile of the section.

use std::collections::BTreeMap;

use crate::physics::cfd::grid::Grid;
use crate::physics::cfd::lining::{Facet, Place};
use crate::physics::cfd::problem::Problem;

/// About so many square tiles cover the air.
const TILES: f64 = 40.0;

pub(super) struct Patches {
    pub of_facet: Vec<usize>,
    pub members: Vec<Vec<usize>>,
    pub areas: Vec<f64>,
}

impl Patches {
    pub fn new(problem: &Problem, facets: &[Facet]) -> Self {
        let (pockets, mut known) = (pockets(&problem.grid), BTreeMap::new());
        let mut patches = Self { of_facet: Vec::new(), members: Vec::new(), areas: Vec::new() };
        for (index, facet) in facets.iter().enumerate() {
            let facing = match facet.place {
                Place::Edge(edge) => (problem.edges[edge].axis, problem.edges[edge].inward > 0.0),
                Place::Side(side) => (2, side == 0),
            };
            let patch = *known.entry((pockets[facet.cell], facet.backing, facing)).or_insert_with(|| {
                patches.members.push(Vec::new());
                patches.areas.push(0.0);
                patches.areas.len() - 1
            });
            patches.of_facet.push(patch);
            patches.members[patch].push(index);
            patches.areas[patch] += facet.area;
        }
        patches
    }
}

/// Names each cell by the first one that air joins it to within its tile, so that no patch reaches through a floor.
fn pockets(grid: &Grid) -> Vec<Option<usize>> {
    let size = (grid.volume.iter().sum::<f64>() / TILES).sqrt();
    let tile = |cell| grid.centre(cell).map(|place| (place / size).floor());
    let mut pockets = vec![None; grid.volume.len()];
    for &first in &grid.cells {
        let mut pending = vec![first];
        while let Some(cell) = pending.pop() {
            if pockets[cell].is_none() && grid.volume[cell] > 0.0 && tile(cell) == tile(first) {
                pockets[cell] = Some(first);
                pending.extend(grid.shape.strides().into_iter().flat_map(|step| [cell - step, cell + step]));
            }
        }
    }
    pockets
}
