//! Anderson's acceleration of x = g(x) for whole fields.
//!
//! Unlike [`super::fixed_point`] it keeps its inner products from round to round, and has no fallbacks.

use nalgebra::{SMatrix, SVector};

use super::lanes::vectorised;
use super::stencil::dot;

const DEPTH: usize = 8;

pub(crate) struct Anderson {
    round: usize,
    /// The changes in g, and in the weighted g − x, over the last rounds. They only steer, so single
    /// precision does, and more of them stay in the cache.
    moves: [Vec<f32>; DEPTH],
    changes: [Vec<f32>; DEPTH],
    gram: SMatrix<f64, DEPTH, DEPTH>,
    last_image: Vec<f64>,
    last_error: Vec<f64>,
}

impl Anderson {
    pub fn new(length: usize) -> Self {
        let history = || std::array::from_fn(|_| vec![0.0; length]);
        Self {
            round: 0,
            moves: history(),
            changes: history(),
            gram: SMatrix::identity(),
            last_image: vec![0.0; length],
            last_error: vec![0.0; length],
        }
    }

    pub fn restart(&mut self) {
        (self.round, self.gram) = (0, SMatrix::identity());
    }

    /// Replaces `image`, which is g(x), by the next x to try. `error` is g(x) − x, weighted as the caller sees fit.
    pub fn advance(&mut self, image: &mut [f64], error: &[f64]) {
        let known = self.round.min(DEPTH);
        let slot = (self.round + DEPTH - 1) % DEPTH;
        record(image, &mut self.last_image, &mut self.moves[slot]);
        record(error, &mut self.last_error, &mut self.changes[slot]);
        self.round += 1;
        let mut overlap = SVector::<f64, DEPTH>::zeros();
        for other in 0..known {
            let product = dot(&self.changes[other], &self.changes[slot]);
            (self.gram[(slot, other)], self.gram[(other, slot)]) = (product, product);
            overlap[other] = dot(&self.changes[other], error);
        }
        self.gram[(slot, slot)] *= 1.0 + 1e-8;
        // A singular history only costs this round its acceleration. The caller's residuals judge the result.
        let Some(gram) = self.gram.cholesky() else { return self.restart() };
        for (weight, moves) in gram.solve(&overlap).iter().zip(&self.moves).take(known) {
            vectorised!({
                for (x, &step) in image.iter_mut().zip(moves) {
                    *x -= weight * f64::from(step);
                }
            });
        }
    }
}

fn record(new: &[f64], last: &mut [f64], change: &mut [f32]) {
    vectorised!({
        for ((change, last), &new) in change.iter_mut().zip(last).zip(new) {
            (*change, *last) = ((new - *last) as f32, new);
        }
    })
}
