//! Röckle's (1990) diagnostic wind field: empirical zones around each building, written over the undisturbed wind.
//!
//! All is worked out with x along the wind. The zones switch on gradually with the wind's angle to a wall, so that
//! the field is continuous in the wind's direction.

mod block;
mod lee;
mod windward;

use self::block::Block;
use super::building::{Building, Frame};
use super::domain::{Cells, Inflow, Velocity};
use crate::base::numerics::polygon::{self, Point};

/// What a zone does at a point: the velocity becomes `keep` times what it was, plus `add`.
#[derive(Clone, Copy)]
struct Change {
    keep: f64,
    add: [f64; 3],
}

impl Change {
    fn scale(keep: f64) -> Self {
        Self { keep, add: [0.0; 3] }
    }

    fn set(add: [f64; 3]) -> Self {
        Self { keep: 0.0, add }
    }

    fn weighted(self, weight: f64) -> Self {
        Self { keep: 1.0 + weight * (self.keep - 1.0), add: self.add.map(|part| weight * part) }
    }
}

struct Painter<'a> {
    cells: &'a Cells,
    inflow: &'a Inflow,
    /// The buildings in the wind's axes, from the lowest to the tallest.
    blocks: &'a [Block],
    velocity: Velocity,
}

pub(super) fn field(cells: &Cells, buildings: &[Building], inflow: &Inflow) -> Velocity {
    let frame = Frame { origin: [0.0; 2], x: inflow.heading };
    let mut blocks: Vec<Block> =
        buildings.iter().map(|building| Block::new(building.seen_in(frame))).collect();
    // Equal buildings go downwind, so that neither their order in the file nor a mirror matters.
    blocks.sort_by(|a, b| a.height.total_cmp(&b.height).then(a.bounds[0][0].total_cmp(&b.bounds[0][0])));
    let mut painter = Painter { cells, inflow, blocks: &blocks, velocity: inflow.fill(cells) };
    for zone in [windward::cavity, lee::wake, lee::canyon, windward::side_walls, windward::roof] {
        blocks.iter().for_each(|block| zone(&mut painter, block));
    }
    painter.velocity
}

impl Painter<'_> {
    /// Applies a zone that lies within a rectangle and below a height. `column` gives its profile over a point.
    fn paint<P: Fn(f64) -> Option<Change>>(
        &mut self,
        extent: [Point; 2],
        top: f64,
        column: impl Fn(Point) -> Option<P>,
    ) {
        let (cells, frame) = (self.cells, Frame { origin: [0.0; 2], x: self.inflow.heading });
        let extent = polygon::bounding_box(&polygon::corners(extent).map(|corner| frame.outside(corner)));
        for (axis, velocity) in self.velocity.iter_mut().enumerate() {
            let at = |each: usize, cell: usize| {
                if each == axis { cells.lines[each][cell] } else { cells.middle(each, cell) }
            };
            for [i, j] in cells.columns(extent, 0.0) {
                let Some(profile) = column(frame.inside([at(0, i), at(1, j)])) else { continue };
                for k in cells.between(2, 0.0, top).filter(|&k| cells.is_open(axis, [i, j, k])) {
                    let Some(Change { keep, add: [along, across, up] }) = profile(at(2, k)) else { continue };
                    let ([x, y], own) =
                        (frame.turn_out([along, across]), &mut velocity[cells.lattice.index([i, j, k])]);
                    *own = (keep * f64::from(*own) + [x, y, up][axis]) as f32;
                }
            }
        }
    }
}

/// 1 below an angle and 0 above it, with a ramp of 10° between. `cosine` is that of the angle to be judged.
fn within(degrees: f64, cosine: f64) -> f64 {
    ((degrees - cosine.clamp(-1.0, 1.0).acos().to_degrees()) / 10.0 + 0.5).clamp(0.0, 1.0)
}

/// √(1 − share²), the outline of an ellipse.
fn ellipse(share: f64) -> f64 {
    (1.0 - share * share).max(0.0).sqrt()
}
