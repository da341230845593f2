//! The air around the buildings, as cells and open faces.

use std::ops::Range;

use super::building::Building;
use crate::base::numerics::lattice::Lattice;
use crate::base::numerics::poisson::gap;
use crate::base::numerics::polygon::Point;

/// The velocity on the faces across each axis, m/s.
pub(crate) type Velocity = [Vec<f32>; 3];

/// The grid, and which of its cells are solid.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    pub lines: [Vec<f64>; 3],
    pub lattice: Lattice,
    /// For each column, with x fastest, its solid cells. Nothing overhangs, so they are the lowest.
    solids: Vec<usize>,
}

impl Cells {
    /// A cell is solid if its middle is in a building.
    pub fn new(lines: [Vec<f64>; 3], buildings: &[Building]) -> Self {
        let lattice = Lattice::new(lines.each_ref().map(|lines| lines.len() - 1));
        let mut cells = Self { lines, lattice, solids: vec![0; lattice.cells[0] * lattice.cells[1]] };
        for building in buildings {
            for [i, j] in cells.columns(building.bounds(), 0.0) {
                let point = [cells.middle(0, i), cells.middle(1, j)];
                if building.covers(point) {
                    let roof = building.roof_at(point);
                    let count = (0..lattice.cells[2]).take_while(|&k| cells.middle(2, k) < roof).count();
                    let solids = &mut cells.solids[i + j * lattice.cells[0]];
                    *solids = count.max(*solids);
                }
            }
        }
        cells
    }

    pub fn middle(&self, axis: usize, cell: usize) -> f64 {
        self.lines[axis][cell].midpoint(self.lines[axis][cell + 1])
    }

    pub fn width(&self, axis: usize, cell: usize) -> f64 {
        self.lines[axis][cell + 1] - self.lines[axis][cell]
    }

    pub fn gap(&self, axis: usize, face: usize) -> f64 {
        gap(&self.lines[axis], face)
    }

    /// The cell that holds a coordinate, or the nearest.
    pub fn holding(&self, axis: usize, at: f64) -> usize {
        self.lines[axis].partition_point(|&line| line <= at).clamp(1, self.lattice.cells[axis]) - 1
    }

    pub fn between(&self, axis: usize, from: f64, to: f64) -> Range<usize> {
        self.holding(axis, from)..self.holding(axis, to) + 1
    }

    /// The columns that a rectangle with a margin touches.
    pub fn columns(&self, [low, high]: [Point; 2], margin: f64) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [xs, ys] = [0, 1].map(|axis| self.between(axis, low[axis] - margin, high[axis] + margin));
        ys.flat_map(move |j| xs.clone().map(move |i| [i, j]))
    }

    /// Beyond the grid is air too.
    pub fn is_air(&self, [i, j, k]: [usize; 3]) -> bool {
        let [nx, ny, _] = self.lattice.cells;
        i >= nx || j >= ny || k >= self.solids[i + j * nx]
    }

    /// Whether there is air on both sides of the face before a cell.
    pub fn is_open(&self, axis: usize, mut place: [usize; 3]) -> bool {
        let after = self.is_air(place);
        place[axis] = place[axis].wrapping_sub(1);
        after && place[2] != usize::MAX && self.is_air(place)
    }

    pub fn is_outer(&self, axis: usize, place: [usize; 3]) -> bool {
        place[axis] == 0 || place[axis] == self.lattice.cells[axis]
    }

    /// A value on each open face across an axis, and 0 elsewhere.
    pub fn on_faces(&self, axis: usize, value: impl Fn([usize; 3]) -> f64) -> Vec<f32> {
        let mut field = self.lattice.zeros();
        let open = self.lattice.faces(axis).filter(|&place| self.is_open(axis, place));
        open.for_each(|place| field[self.lattice.index(place)] = value(place) as f32);
        field
    }

    pub fn area(&self, axis: usize, place: [usize; 3]) -> f64 {
        [(axis + 1) % 3, (axis + 2) % 3].map(|other| self.width(other, place[other])).iter().product()
    }
}

/// The undisturbed wind.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inflow {
    /// The unit vector along which it blows.
    pub heading: Point,
    /// m/s at `height`.
    pub speed: f64,
    pub height: f64,
    pub exponent: f64,
}

impl Inflow {
    pub fn at(&self, height: f64) -> f64 {
        self.speed * (height / self.height).powf(self.exponent)
    }

    /// Its velocity on all open faces, and in the rim beside and above them.
    pub fn fill(&self, cells: &Cells) -> Velocity {
        let (lattice, top) = (cells.lattice, cells.lattice.cells[2]);
        [0, 1, 2].map(|axis| {
            let (mut field, part) = (lattice.zeros(), self.heading.get(axis).copied().unwrap_or(0.0));
            for (k, level) in field.chunks_mut(lattice.strides[2]).skip(1).enumerate() {
                level.fill(
                    (part * self.at(if k < top { cells.middle(2, k) } else { cells.lines[2][top] })) as f32,
                );
            }
            let closed = lattice.faces(axis).filter(|&place| !cells.is_open(axis, place));
            closed.for_each(|place| field[lattice.index(place)] = 0.0);
            field
        })
    }
}
