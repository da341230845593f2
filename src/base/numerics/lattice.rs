//! The layout of a field on a 3D grid, and loops over it that vectorise.
//!
//! Cells are stored with x fastest, inside a rim one cell thick. A face's value is stored with the cell after it, so
//! the last faces lie in the rim. Loops run over a whole level at once, rim included, and masks keep the rim out.

use super::lanes::vectorised;
use crate::base::threads::Pool;
use crate::base::threads::parallel::*;

/// Below this many values, sharing a loop among threads costs more than it saves.
const THREADED: usize = 150_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    pub cells: [usize; 3],
    pub strides: [usize; 3],
}

/// The stretch of a field that holds one level of cells and its faces.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    pub height: usize,
    start: usize,
    pub len: usize,
}

impl Level {
    #[inline(always)]
    pub fn here(self, field: &[f32]) -> &[f32] {
        self.after(field, 0)
    }

    #[inline(always)]
    pub fn here_mut(self, field: &mut [f32]) -> &mut [f32] {
        &mut field[self.start..][..self.len]
    }

    #[inline(always)]
    pub fn before(self, field: &[f32], stride: usize) -> &[f32] {
        &field[self.start - stride..][..self.len]
    }

    #[inline(always)]
    pub fn after(self, field: &[f32], stride: usize) -> &[f32] {
        &field[self.start + stride..][..self.len]
    }

    /// The level's stretch of what [`Lattice::spread`] made.
    #[inline(always)]
    pub fn spread(self, values: &[f32]) -> &[f32] {
        &values[self.start % values.len()..][..self.len]
    }

    /// The same stretch, so many places back.
    #[inline(always)]
    pub fn back(self, stride: usize) -> Self {
        Self { start: self.start - stride, ..self }
    }
}

impl Lattice {
    pub fn new(cells: [usize; 3]) -> Self {
        // With a spare row, what lies beyond the last faces across y is rim of the same level, as it is across x.
        Self { cells, strides: [1, cells[0] + 2, (cells[0] + 2) * (cells[1] + 3)] }
    }

    pub fn count(self) -> usize {
        self.cells.iter().product()
    }

    /// The length of a field: its cells, the rim, and room for a loop over the top faces to look beyond them.
    pub fn len(self) -> usize {
        self.strides[2] * (self.cells[2] + 4)
    }

    pub fn zeros(self) -> Vec<f32> {
        vec![0.0; self.len()]
    }

    #[inline(always)]
    pub fn index(self, [i, j, k]: [usize; 3]) -> usize {
        i + 1 + (j + 1) * self.strides[1] + (k + 1) * self.strides[2]
    }

    /// Every cell, with x fastest.
    pub fn places(self) -> impl Iterator<Item = [usize; 3]> {
        places(self.cells)
    }

    /// Every face across an axis, as the place of the cell after it.
    pub fn faces(self, axis: usize) -> impl Iterator<Item = [usize; 3]> {
        places([0, 1, 2].map(|each| self.cells[each] + usize::from(each == axis)))
    }

    /// Values that vary along one axis, in the form that loops read. Along x and y one level of them serves all.
    pub fn spread(self, axis: usize, values: &[f64]) -> Vec<f32> {
        let at = |index: usize| {
            let place =
                self.strides.get(axis + 1).map_or(index, |period| index % period) / self.strides[axis];
            place.checked_sub(1).and_then(|place| values.get(place)).map_or(0.0, |&value| value as f32)
        };
        (0..if axis == 2 { self.len() } else { self.strides[2] }).map(at).collect()
    }

    #[inline(always)]
    fn level(self, height: usize) -> Level {
        let [_, row, plane] = self.strides;
        Level { height, start: (height + 1) * plane + row, len: plane - row }
    }

    /// The levels of cells, and that of the top faces.
    #[inline(always)]
    pub fn levels(self) -> impl Iterator<Item = Level> {
        (0..=self.cells[2]).map(move |height| self.level(height))
    }

    /// Lets `kernel` write each level of cells, on the threads of the present pool, and adds up what it returns.
    /// The sum does not depend on the threads.
    pub fn write(self, field: &mut [f32], kernel: impl Fn(Level, &mut [f32]) -> f64 + Sync) -> f64 {
        let [_, row, plane] = self.strides;
        let run = |(height, values): (usize, &mut [f32])| {
            vectorised!({
                let level = self.level(height);
                kernel(level, &mut values[row..][..level.len])
            })
        };
        let field = &mut field[plane..][..plane * self.cells[2]];
        if field.len() >= THREADED && Pool::is_shared() {
            field.par_chunks_mut(plane).enumerate().map(run).collect::<Vec<f64>>().into_iter().sum()
        } else {
            field.chunks_mut(plane).enumerate().map(run).sum()
        }
    }
}

fn places([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nz).flat_map(move |k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])))
}

/// The inner product, summed in a fixed order that vectorises.
#[inline(always)]
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..16 {
            sums[lane] += f64::from(a[lane]) * f64::from(b[lane]);
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| f64::from(a) * f64::from(b));
    sums.into_iter().chain(rest).sum()
}
