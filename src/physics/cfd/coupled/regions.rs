//! A few dozen well-mixed regions that stand for the grid while species move through time.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use petgraph::unionfind::UnionFind;

use super::aperture::Aperture;
use crate::physics::cfd::grid::Grid;
use crate::physics::cfd::problem::Problem;
use crate::physics::cfd::section::Section;

/// About how many regions a room has.
const COUNT: f64 = 40.0;

#[derive(Clone, Copy, Default)]
pub(crate) struct Region {
    /// m³
    pub volume: f64,
    pub storey: usize,
    centre: [f64; 2],
}

/// Where two regions touch.
pub(crate) struct Border {
    pub ends: [usize; 2],
    /// Its area over the distance between their centres, m.
    conductance: f64,
    pub(super) faces: Vec<Face>,
}

/// One face of the grid, on a border.
pub(super) struct Face {
    pub axis: usize,
    pub index: usize,
    /// 1 if its axis points from the border's first region to the second, or else −1.
    pub sign: f64,
    /// The distance between its cells, over that between the regions.
    pub closeness: f64,
}

pub(crate) struct Regions {
    pub list: Vec<Region>,
    pub borders: Vec<Border>,
    /// By opening, the regions that it touches.
    pub openings: Vec<Vec<usize>>,
    /// The region of each cell of the grid.
    pub(super) of_cell: Vec<usize>,
    /// From the regions' surpluses of air to the potentials that drive them off.
    drainage: DMatrix<f64>,
}

impl Regions {
    pub fn new(section: &Section) -> Self {
        let problem = super::bare_problem(section);
        let grid = &problem.grid;
        let (of_cell, count) = divide(section, grid);
        let mut list = vec![Region::default(); count];
        for &cell in &grid.cells {
            let (region, volume) = (&mut list[of_cell[cell]], grid.volume[cell] * section.width);
            region.volume += volume;
            region.storey = section.storey_at(grid.centre(cell)[1]);
            for axis in 0..2 {
                region.centre[axis] +=
                    (grid.centre(cell)[axis] - region.centre[axis]) * volume / region.volume;
            }
        }
        let borders = borders(&problem, &list, &of_cell);
        let touched = |opening| {
            let mut regions: Vec<usize> =
                Aperture::new(&problem, opening).cells.iter().map(|own| of_cell[own.cell]).collect();
            regions.sort_unstable();
            regions.dedup();
            regions
        };
        let openings = section.openings.iter().map(touched).collect();
        Self { drainage: drainage(count, &borders), list, borders, openings, of_cell }
    }

    /// The least net flows across the borders that carry off these surpluses, which add up to nothing.
    pub fn drain(&self, surpluses: &DVector<f64>) -> impl Iterator<Item = f64> {
        let potentials = &self.drainage * surpluses;
        let flow = move |border: &Border| {
            border.conductance * (potentials[border.ends[0]] - potentials[border.ends[1]])
        };
        self.borders.iter().map(flow)
    }

    /// The mean by volume of a value of the regions, over one storey.
    pub fn storey_mean(&self, storey: usize, value: impl Fn(usize) -> f64) -> f64 {
        let own = self.list.iter().enumerate().filter(|(_, region)| region.storey == storey);
        let (sum, volume) = own.fold((0.0, 0.0), |(sum, volume), (index, region)| {
            (sum + region.volume * value(index), volume + region.volume)
        });
        sum / volume.max(f64::MIN_POSITIVE)
    }
}

/// Lays squares over each storey. Each connected body of air in a square is a region.
fn divide(section: &Section, grid: &Grid) -> (Vec<usize>, usize) {
    let side = (grid.volume.iter().sum::<f64>() / COUNT).sqrt();
    let [xs, ys] = grid.lines.each_ref().map(|lines| [lines[0], lines[lines.len() - 1]]);
    let bin =
        |at: f64, [low, high]: [f64; 2]| ((at - low) / (high - low) * ((high - low) / side).round()) as usize;
    let square = |cell: usize| {
        let [x, y] = grid.centre(cell);
        let storey = section.storey_at(y);
        let bottom = storey.checked_sub(1).map_or(ys[0], |below| section.floors[below]);
        (storey, bin(x, xs), bin(y, [bottom, section.floors.get(storey).copied().unwrap_or(ys[1])]))
    };
    let mut bodies = UnionFind::new(grid.volume.len());
    for (axis, stride) in grid.shape.strides().into_iter().enumerate() {
        for &cell in grid.cells.iter().filter(|&&cell| grid.passage[axis][cell] > 0.0) {
            if square(cell) == square(cell - stride) {
                bodies.union(cell, cell - stride);
            }
        }
    }
    let (mut numbers, mut of_cell) = (BTreeMap::new(), vec![0; grid.volume.len()]);
    for &cell in &grid.cells {
        let next = numbers.len();
        of_cell[cell] = *numbers.entry(bodies.find(cell)).or_insert(next);
    }
    (of_cell, numbers.len())
}

fn borders(Problem { grid, .. }: &Problem, regions: &[Region], of_cell: &[usize]) -> Vec<Border> {
    let mut borders = BTreeMap::new();
    for (axis, stride) in grid.shape.strides().into_iter().enumerate() {
        for &index in grid.cells.iter().filter(|&&cell| grid.passage[axis][cell] > 0.0) {
            let (before, own) = (of_cell[index - stride], of_cell[index]);
            if before == own {
                continue;
            }
            let ends = [before.min(own), before.max(own)];
            let [a, b] = ends.map(|region| regions[region].centre);
            let gap = 1.0 / grid.spacing[axis].inverse[index];
            let distance = (a[0] - b[0]).hypot(a[1] - b[1]).max(gap);
            let border = borders.entry(ends).or_insert(Border { ends, conductance: 0.0, faces: Vec::new() });
            border.conductance += grid.passage[axis][index] / distance;
            let sign = if before < own { 1.0 } else { -1.0 };
            border.faces.push(Face { axis, index, sign, closeness: gap / distance });
        }
    }
    borders.into_values().collect()
}

/// The inverse of the borders' Laplacian, with the first region's potential held.
fn drainage(count: usize, borders: &[Border]) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(count, count);
    for &Border { ends: [a, b], conductance, .. } in borders {
        for (place, sign) in [((a, a), 1.0), ((b, b), 1.0), ((a, b), -1.0), ((b, a), -1.0)] {
            matrix[place] += sign * conductance;
        }
    }
    matrix[(0, 0)] += 1.0;
    // The grid keeps only one connected body of air, so the matrix is positive definite.
    matrix.cholesky().map_or_else(|| DMatrix::zeros(count, count), |factors| factors.inverse())
}
