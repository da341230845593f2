//! Finds x = g(x) for a costly g.
//!
//! Anderson's method fits the next x to the last few, and usually needs a handful. Where it does not converge,
//! it takes turns with two slower methods, each time more gently: see [`Method`].

use nalgebra::{SMatrix, SVector};

const DEPTH: usize = 6;
/// A number for each of the last rounds.
type Depth = SVector<f64, DEPTH>;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Fit,
    /// All of x creeps towards g(x), as if through time. That leaves a state which cannot last.
    Creep,
    /// Each component moves by a stride that halves whenever its direction reverses. That finds where g is nearly a step.
    Bisect,
}

/// The methods in turn, each with its number of rounds and the share of g − x that it takes.
const PLAN: [(Method, usize, f64); 10] = [
    (Method::Fit, 12, 1.0),
    (Method::Creep, 10, 0.2),
    (Method::Fit, 25, 0.3),
    (Method::Bisect, 60, 0.5),
    (Method::Creep, 60, 0.08),
    (Method::Fit, 40, 0.1),
    (Method::Creep, 150, 0.03),
    (Method::Fit, 60, 0.03),
    (Method::Bisect, 120, 0.1),
    (Method::Fit, 63, 0.01),
];

#[derive(Clone, Copy, Default)]
struct Component {
    /// The changes in x and in g − x over the last rounds.
    moves: [f64; DEPTH],
    changes: [f64; DEPTH],
    x: f64,
    error: f64,
    stride: f64,
}

#[derive(Default)]
pub(crate) struct FixedPoint {
    /// A place in [`PLAN`], and the rounds spent there.
    stage: usize,
    round: usize,
    components: Vec<Component>,
}

impl FixedPoint {
    /// The rounds of the whole plan.
    pub const MOST_ROUNDS: usize = 600;

    pub fn restart(&mut self, components: usize) {
        (self.stage, self.round) = (0, 0);
        self.components.resize(components, Component::default());
    }

    /// Replaces `x` by the next one to try. No component moves by more than `reach`.
    pub fn advance(&mut self, x: &mut [f64], g: &[f64], reach: f64) {
        let (method, rounds, share) = PLAN[self.stage];
        for ((&x, g), component) in x.iter().zip(g).zip(&mut self.components) {
            component.observe(self.round, x, g - x, share);
        }
        let weights = if method == Method::Fit && self.round > 0 { self.fit() } else { Depth::zeros() };
        for (x, component) in x.iter_mut().zip(&self.components) {
            let step = match method {
                Method::Bisect => component.error.max(-component.stride).min(component.stride),
                _ => {
                    share * (component.error - weights.dot(&Depth::from(component.changes)))
                        - weights.dot(&Depth::from(component.moves))
                }
            };
            *x += if step.is_finite() { step.clamp(-reach, reach) } else { 0.0 };
        }
        self.round += 1;
        if self.round == rounds {
            (self.stage, self.round) = ((self.stage + 1) % PLAN.len(), 0);
        }
    }

    /// The mix of the last changes that best cancels the error.
    fn fit(&self) -> Depth {
        let (mut gram, mut overlap) = (SMatrix::<f64, DEPTH, DEPTH>::zeros(), Depth::zeros());
        for component in &self.components {
            let changes = Depth::from(component.changes);
            gram += changes * changes.transpose();
            overlap += changes * component.error;
        }
        // Where rounds say the same thing, the later ones count.
        for age in 0..DEPTH {
            let slot = (self.round + DEPTH - age) % DEPTH;
            gram[(slot, slot)] = gram[(slot, slot)] * (1.0 + 1e-8 * 10_f64.powi(age as i32)) + 1e-200;
        }
        gram.cholesky().map_or(Depth::zeros(), |gram| gram.solve(&overlap))
    }
}

impl Component {
    fn observe(&mut self, round: usize, x: f64, error: f64, share: f64) {
        if round == 0 {
            *self = Self { stride: share * error.abs(), ..Self::default() };
        } else {
            (self.moves[round % DEPTH], self.changes[round % DEPTH]) = (x - self.x, error - self.error);
            let reversed = error * self.error < 0.0;
            self.stride =
                if reversed { 0.5 * (x - self.x).abs() } else { 1.25 * self.stride }.max(1e-9 * error.abs());
        }
        (self.x, self.error) = (x, error);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converges_where_plain_iteration_diverges() {
        let map = |x: &[f64]| [8.0 / (x[0] * x[0]), 10.0 - 4.0 * x[1] + x[0] - 2.0];
        let (mut x, mut search) = ([3.0, 0.0], FixedPoint::default());
        search.restart(2);
        for _ in 0..12 {
            let g = map(&x);
            search.advance(&mut x, &g, 1.0);
        }
        assert!((x[0] - 2.0).abs() < 1e-6 && (x[1] - 2.0).abs() < 1e-6, "{x:?}");
    }
}
