//! The zones behind a building: its cavity and wake, and the canyon up to the next.

use super::block::{Block, Crossing};
use super::{Change, Painter, ellipse, within};
use crate::base::numerics::polygon::Point;

/// A wall's roughness over the building's height: 1 mm on a house.
pub(super) const ROUGHNESS: f64 = 1e-4;

fn lee_wall(block: &Block, point: Point) -> Option<Crossing> {
    block.upwind_of(point).filter(|wall| wall.normal[0] > 0.0)
}

/// The first windward wall within the cavity's length of a lee wall, of a building at least so tall.
fn obstacle<'a>(
    blocks: &'a [Block],
    block: &Block,
    [x, y]: Point,
    least: f64,
) -> Option<(&'a Block, Crossing)> {
    let reach = x - 1e-6 * block.height..x + block.cavity;
    let walls = blocks
        .iter()
        .filter(|other| other.height >= least)
        .flat_map(|other| other.crossings(y).map(move |wall| (other, wall)));
    walls
        .filter(|(_, wall)| wall.normal[0] < 0.0 && reach.contains(&wall.x))
        .min_by(|a, b| a.1.x.total_cmp(&b.1.x))
}

fn behind(block: &Block, cavities: f64) -> [Point; 2] {
    let [low, high] = block.bounds;
    [low, [high[0] + cavities * block.cavity, high[1]]]
}

/// The lee cavity and the wake, after Kaplan and Dinar (1996).
pub(super) fn wake(painter: &mut Painter, block: &Block) {
    let ([low, high], blocks, speed) = (block.bounds, painter.blocks, painter.inflow.at(block.height));
    painter.paint(behind(block, 3.0), block.height, |point @ [x, y]| {
        let wall = lee_wall(block, point)?;
        let ([first, last], distance) = (block.shares[wall.wall], x - wall.x);
        let aside = ((y - low[1].midpoint(high[1])) / (0.5 * (high[1] - low[1]))).abs().min(1.0);
        let free = block.cavity * (first + wall.share * (last - first));
        let gap = obstacle(blocks, block, [wall.x, y], 0.75 * block.height).map(|(_, next)| next.x - wall.x);
        let length = gap.map_or(free, |gap| gap.min(free)) * ellipse(aside);
        Some(move |z: f64| {
            let depth = length * ellipse(z / block.height);
            if distance < depth {
                Some(Change::set([
                    -speed * (1.0 - distance / (1.1 * depth)).powi(2) * (1.0 - aside).sqrt(),
                    0.0,
                    0.0,
                ]))
            } else {
                (gap.is_none() && distance < 3.0 * depth)
                    .then(|| Change::scale(1.0 - (depth / (distance + 0.1 * depth)).powf(1.5)))
            }
        })
    });
}

/// One vortex across the street, and the wind's own part along it.
pub(super) fn canyon(painter: &mut Painter, block: &Block) {
    let (cells, blocks, inflow) = (painter.cells, painter.blocks, painter.inflow);
    let narrowest = cells.width(2, 0);
    painter.paint(behind(block, 1.0), block.height, |point @ [x, y]| {
        let wall = lee_wall(block, point)?;
        let (other, next) = obstacle(blocks, block, [wall.x, y], 0.0).filter(|(_, next)| x < next.x)?;
        let (gap, top, [nx, ny]) = (next.x - wall.x, block.height.min(other.height), wall.normal);
        if gap < narrowest || (other.height < block.height && top < 0.65 * gap) {
            return None;
        }
        let (weight, share, speed) =
            (within(45.0, -nx * next.normal[0] - ny * next.normal[1]), (x - wall.x) / gap, inflow.at(top));
        let across = -4.0 * speed * nx * share * (1.0 - share);
        let up = 0.5 * speed * nx * (1.0 - 2.0 * share).abs() * (1.0 - 2.0 * share);
        Some(move |z: f64| {
            let along = -speed * ny * (1.0 - (z / top).max(ROUGHNESS).ln() / ROUGHNESS.ln());
            (z < top).then(|| {
                Change::set([across * nx - along * ny, across * ny + along * nx, up]).weighted(weight)
            })
        })
    });
}
