//! View factors, by rays that are spread evenly and followed from cell to cell until a surface stops them.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::patches::Patches;
use crate::physics::cfd::lining::{Facet, Place};
use crate::physics::cfd::problem::Problem;

/// The number of rays that leave each patch.
const RAYS: usize = 1024;

/// A point of Halton's sequence, strictly between 0 and 1 if `index` is not zero.
fn halton(mut index: usize, base: usize) -> f64 {
    let (mut value, mut digit) = (0.0, 1.0);
    while index > 0 {
        digit /= base as f64;
        value += digit * (index % base) as f64;
        index /= base;
    }
    value
}

/// The third axis runs across the width.
struct Ray {
    cell: usize,
    /// From the cell's low corner and the near side wall, m.
    start: [f64; 3],
    direction: [f64; 3],
}

struct Enclosure<'a> {
    problem: &'a Problem,
    width: f64,
    /// The patch on the low and the high face of each cell, along each axis.
    walls: Vec<[[Option<usize>; 2]; 3]>,
}

impl<'a> Enclosure<'a> {
    fn new(problem: &'a Problem, facets: &[Facet], patches: &Patches, width: f64) -> Self {
        let mut walls = vec![[[None; 2]; 3]; problem.grid.volume.len()];
        for (facet, &patch) in facets.iter().zip(&patches.of_facet) {
            let (axis, end) = facing(problem, facet);
            walls[facet.cell][axis][end] = Some(patch);
            if axis == 2 {
                walls[facet.cell][2][1].get_or_insert(patch);
            }
        }
        Self { problem, width, walls }
    }

    fn size(&self, cell: usize) -> [f64; 3] {
        [self.problem.grid.size[0][cell], self.problem.grid.size[1][cell], self.width]
    }

    /// `spot` is in shares of the facet's two sides, and `heading` is along those and then along its normal.
    fn launch(&self, facet: &Facet, spot: [f64; 2], heading: [f64; 3]) -> Ray {
        let ((normal, end), size) = (facing(self.problem, facet), self.size(facet.cell));
        let mut ray = Ray { cell: facet.cell, start: [0.0; 3], direction: [0.0; 3] };
        for (place, axis) in (0..3).filter(|&axis| axis != normal).enumerate() {
            (ray.start[axis], ray.direction[axis]) = (spot[place] * size[axis], heading[place]);
        }
        ray.start[normal] = end as f64 * size[normal];
        ray.direction[normal] = if end == 0 { heading[2] } else { -heading[2] };
        ray
    }

    fn patch_hit(&self, Ray { mut cell, start, direction }: Ray) -> usize {
        let (grid, size) = (&self.problem.grid, self.size(cell));
        let rising = direction.map(|part| part > 0.0);
        let slowness = direction.map(|part| 1.0 / part.abs().max(1e-12));
        let mut reach = [0, 1, 2]
            .map(|axis| slowness[axis] * if rising[axis] { size[axis] - start[axis] } else { start[axis] });
        loop {
            let within = usize::from(reach[1] < reach[0]);
            let axis = if reach[2] < reach[within] { 2 } else { within };
            if let Some(patch) = self.walls[cell][axis][usize::from(rising[axis])] {
                return patch;
            }
            let stride = grid.shape.strides()[axis];
            cell = if rising[axis] { cell + stride } else { cell - stride };
            reach[axis] += slowness[axis] * grid.size[axis][cell];
        }
    }
}

/// The axis of a facet's normal, and whether it lies on its cell's low (0) or high (1) face.
fn facing(problem: &Problem, facet: &Facet) -> (usize, usize) {
    match facet.place {
        Place::Edge(edge) => (problem.edges[edge].axis, usize::from(problem.edges[edge].inward < 0.0)),
        Place::Side(side) => (2, side),
    }
}

/// The share of the rays from each patch, a row, that ends on each other.
pub(super) fn view_factors(
    problem: &Problem,
    facets: &[Facet],
    patches: &Patches,
    width: f64,
) -> DMatrix<f64> {
    let (enclosure, count) = (Enclosure::new(problem, facets, patches, width), patches.areas.len());
    // Points that lie evenly on a disc, lifted to the hemisphere above it, follow Lambert's law.
    let pattern: Vec<_> = (1..=RAYS)
        .map(|ray| {
            let (square, (sine, cosine)) = (halton(ray, 3), (TAU * halton(ray, 2)).sin_cos());
            (halton(ray, 5), [square.sqrt() * cosine, square.sqrt() * sine, (1.0 - square).sqrt()])
        })
        .collect();
    let mut views = DMatrix::zeros(count, count);
    for (patch, members) in patches.members.iter().enumerate() {
        let (mut member, mut passed) = (0, 0.0);
        for (ray, &(across, heading)) in pattern.iter().enumerate() {
            let area = patches.areas[patch] * (ray as f64 + 0.5) / RAYS as f64;
            while passed + facets[members[member]].area < area {
                passed += facets[members[member]].area;
                member += 1;
            }
            let facet = &facets[members[member]];
            let ray = enclosure.launch(facet, [(area - passed) / facet.area, across], heading);
            views[(patch, enclosure.patch_hit(ray))] += 1.0 / RAYS as f64;
        }
    }
    views
}
