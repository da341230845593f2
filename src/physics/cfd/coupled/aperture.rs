//! An opening on the grid: the cells that its air passes through, and the air that it faces.

use super::Passage;
use crate::physics::cfd::grid::Grid;
use crate::physics::cfd::problem::Problem;
use crate::physics::cfd::room::Room;
use crate::physics::cfd::section::Opening;
use crate::physics::cfd::vent::Vent;

/// Closer in temperature than this, K, two streams in one opening no longer lie one over the other.
const LAYERING: f64 = 0.5;

/// One cell of an opening.
#[derive(Clone, Copy)]
pub(super) struct OpeningCell {
    pub cell: usize,
    edge: Option<usize>,
    /// Its share of the opening's area.
    pub share: f64,
    /// Where it lies along the opening, from 0 at the bottom or the left to 1.
    span: [f64; 2],
}

pub(super) struct Aperture {
    pub cells: Vec<OpeningCell>,
    /// The cells within half the opening's size of it, each with its share of their volume. An element's law
    /// is for the still air on each side, not for the air in the opening itself.
    pub facing: Vec<(usize, f64)>,
    /// The opening's length within the section, m.
    size: f64,
}

fn overlap([from, to]: [f64; 2], [low, high]: [f64; 2]) -> f64 {
    (to.min(high) - from.max(low)).max(0.0)
}

fn extent(grid: &Grid, cell: usize, axis: usize) -> [f64; 2] {
    let (centre, half) = (grid.centre(cell)[axis], 0.5 * grid.size[axis][cell]);
    [centre - half, centre + half]
}

impl Aperture {
    pub fn new(problem: &Problem, opening: &Opening) -> Self {
        let grid = &problem.grid;
        let normal = opening.inward.iter().position(|&component| component != 0.0);
        let along = normal.map_or(1, |normal| 1 - normal);
        let mut cells = Self::cells(problem, opening, normal);
        let ends = |pick: fn(f64, f64) -> f64, end: usize| {
            cells.iter().map(|own| extent(grid, own.cell, along)[end]).reduce(pick).unwrap_or_default()
        };
        let (low, size) = (ends(f64::min, 0), ends(f64::max, 1) - ends(f64::min, 0));
        let total: f64 = cells.iter().map(|own| own.share).sum();
        for own in &mut cells {
            own.share /= total;
            own.span = extent(grid, own.cell, along).map(|end| (end - low) / size);
        }
        let mut facing = Vec::new();
        for own in &cells {
            let (mut cell, mut depth) = (own.cell, 0.0);
            while grid.volume[cell] > 0.0 && depth < 0.5 * size {
                facing.push((cell, grid.volume[cell]));
                let Some(axis) = normal else { break };
                let stride = grid.shape.strides()[axis];
                depth += grid.size[axis][cell];
                cell = if opening.inward[axis] > 0.0 { cell + stride } else { cell - stride };
            }
        }
        let volume: f64 = facing.iter().map(|each| each.1).sum();
        facing.iter_mut().for_each(|each| each.1 /= volume);
        Self { cells, facing, size }
    }

    /// The cells that the opening covers, or else the nearest one.
    fn cells(problem: &Problem, opening: &Opening, normal: Option<usize>) -> Vec<OpeningCell> {
        /// A point is taken to be this large, m.
        const POINT: f64 = 1e-6;
        let grid = &problem.grid;
        let range = |axis: usize| [opening.corners[0][axis], opening.corners[1][axis] + POINT];
        let on_wall =
            problem.edges.iter().enumerate().filter(|(_, edge)| {
                normal == Some(edge.axis) && edge.inward * opening.inward[edge.axis] > 0.0
            });
        let candidates: Vec<(usize, Option<usize>)> = match normal {
            Some(_) => on_wall.map(|(index, edge)| (edge.cell, Some(index))).collect(),
            None => grid.cells.iter().map(|&cell| (cell, None)).collect(),
        };
        let covered = |cell: usize, axis: usize| {
            let [low, high] = extent(grid, cell, axis);
            // On a coarse grid the wall may lie a little off its true place.
            let slack = if normal == Some(axis) { 0.5 * (high - low) } else { 0.0 };
            let length = overlap([low - slack, high + slack], range(axis));
            if normal == Some(axis) { f64::from(length > 0.0) } else { length }
        };
        let opening_cell = |&(cell, edge): &(usize, Option<usize>)| OpeningCell {
            cell,
            edge,
            share: covered(cell, 0) * covered(cell, 1),
            span: [0.0, 1.0],
        };
        let mut cells: Vec<OpeningCell> = candidates.iter().map(opening_cell).collect();
        let largest = cells.iter().map(|own| own.share).fold(0.0, f64::max);
        if largest > 0.0 {
            cells.retain(|own| own.share > 1e-2 * largest);
            return cells;
        }
        let distance = |own: &OpeningCell| {
            let [x, y] = grid.centre(own.cell);
            let [low, high] = opening.corners;
            (x - low[0].midpoint(high[0])).hypot(y - low[1].midpoint(high[1]))
        };
        cells.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).map_or_else(
            || Self::cells(problem, opening, None),
            |nearest| vec![OpeningCell { share: 1.0, ..nearest }],
        )
    }

    /// The mean of a field over the air that the opening faces.
    pub fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.facing.iter().map(|&(cell, share)| share * value(cell)).sum()
    }

    /// Each cell's share of the inflow and of the outflow. Of two streams the denser takes the lower part of the
    /// opening, and by the orifice law each takes a height in proportion to its flow to the power of 2/3.
    pub fn shares(&self, passage: &Passage, inside: f64) -> impl Iterator<Item = [f64; 2]> + Clone {
        let [entering, leaving] = [passage.inflow, passage.outflow].map(|flow| flow.powf(2.0 / 3.0));
        let heights = [entering, leaving].map(|own| (own / (entering + leaving)).max(1e-6));
        let enters_low = 0.5 + 0.5 * ((inside - passage.temperature) / LAYERING).tanh();
        let raw = self.cells.iter().map(move |own| {
            [(heights[0], enters_low), (heights[1], 1.0 - enters_low)].map(|(height, low)| {
                let covered = low * overlap(own.span, [0.0, height])
                    + (1.0 - low) * overlap(own.span, [1.0 - height, 1.0]);
                own.share * covered / (own.span[1] - own.span[0])
            })
        });
        let totals = raw.clone().fold([0.0; 2], |sum, each| [sum[0] + each[0], sum[1] + each[1]]);
        raw.map(move |each| [each[0] / totals[0], each[1] / totals[1]])
    }

    /// Adds two vents for each cell: one for the air that enters, and one for the air that leaves.
    pub fn open(&self, room: &mut Room, passage: &Passage, width: f64) {
        let inside = self.mean(|cell| room.fields.temperature[cell]);
        for (own, [entering, leaving]) in self.cells.iter().zip(self.shares(passage, inside)) {
            let grid = &room.problem.grid;
            let area = own.edge.map_or(grid.volume[own.cell] / width, |edge| room.problem.edges[edge].area);
            let flow = entering * passage.inflow / width;
            let vent = Vent {
                cell: own.cell,
                edge: own.edge,
                flow,
                conductance: own.share * passage.conductance / width,
                temperature: passage.temperature,
                speed: flow / (room.density[own.cell] * area),
                size: self.size,
            };
            room.vents
                .extend([vent, Vent { flow: -leaving * passage.outflow / width, conductance: 0.0, ..vent }]);
        }
    }
}
