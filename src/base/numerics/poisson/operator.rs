//! The seven-point operator on one grid, applied from its faces' conductances.

use crate::base::numerics::lattice::{Lattice, Level};

pub(super) struct Operator {
    pub lattice: Lattice,
    pub conductance: [Vec<f32>; 3],
    /// One over the sum of a cell's conductances; 0 in a closed cell and in the rim.
    inverse: Vec<f32>,
}

impl Operator {
    pub fn new(lattice: Lattice, conductance: [Vec<f32>; 3]) -> Self {
        let mut inverse = lattice.zeros();
        lattice.places().map(|place| lattice.index(place)).for_each(|cell| {
            let faces = conductance.iter().zip(lattice.strides);
            let sum: f32 = faces.map(|(faces, stride)| faces[cell] + faces[cell + stride]).sum();
            inverse[cell] = if sum > 0.0 { sum.recip() } else { 0.0 };
        });
        Self { lattice, conductance, inverse }
    }

    /// Sets each cell of a level to `combine(place, outflow, inverse)`, where the outflow is that which `x` drives.
    #[inline(always)]
    pub fn apply(&self, level: Level, x: &[f32], out: &mut [f32], combine: impl Fn(usize, f32, f32) -> f32) {
        let ([_, row, plane], [cx, cy, cz]) = (self.lattice.strides, &self.conductance);
        let (own, inverse, out) = (level.here(x), level.here(&self.inverse), &mut out[..level.len]);
        let (west, to_west) = (level.before(x, 1), level.here(cx));
        let (east, to_east) = (level.after(x, 1), level.after(cx, 1));
        let (south, to_south) = (level.before(x, row), level.here(cy));
        let (north, to_north) = (level.after(x, row), level.after(cy, row));
        let (below, to_below) = (level.before(x, plane), level.here(cz));
        let (above, to_above) = (level.after(x, plane), level.after(cz, plane));
        for i in 0..level.len {
            let outflow = (to_west[i] * (own[i] - west[i]) + to_east[i] * (own[i] - east[i]))
                + (to_south[i] * (own[i] - south[i]) + to_north[i] * (own[i] - north[i]))
                + (to_below[i] * (own[i] - below[i]) + to_above[i] * (own[i] - above[i]));
            out[i] = combine(i, if inverse[i] > 0.0 { outflow } else { 0.0 }, inverse[i]);
        }
    }

    /// A Jacobi sweep with a weight, from `x` into `next`.
    pub fn relax(&self, weight: f32, source: &[f32], x: &[f32], next: &mut [f32]) {
        self.lattice.write(
            next,
            #[inline(always)]
            |level, next| {
                let (source, own) = (level.here(source), level.here(x));
                self.apply(level, x, next, |i, outflow, inverse| {
                    own[i] + weight * inverse * (source[i] - outflow)
                });
                0.0
            },
        );
    }

    /// As [`Self::relax`], from x = 0.
    pub fn begin(&self, weight: f32, source: &[f32], next: &mut [f32]) {
        self.lattice.write(
            next,
            #[inline(always)]
            |level, next| {
                for ((next, source), inverse) in
                    next.iter_mut().zip(level.here(source)).zip(level.here(&self.inverse))
                {
                    *next = weight * inverse * source;
                }
                0.0
            },
        );
    }

    pub fn residual(&self, source: &[f32], x: &[f32], residual: &mut [f32]) {
        self.lattice.write(
            residual,
            #[inline(always)]
            |level, residual| {
                let source = level.here(source);
                self.apply(level, x, residual, |i, outflow, _| source[i] - outflow);
                0.0
            },
        );
    }
}
