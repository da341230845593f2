//! The LU factorisation of a balance in which cells pass something to each other, and lose some of it.
//!
//! ```text
//! (loss_j + Σ_i rate_j→i) x_j − Σ_i rate_i→j x_i = b_j
//! ```
//!
//! As in [`super::laplacian`], each pivot is a sum and nothing is subtracted. So with rates, losses and b
//! that are not negative, no x is, and what is lost equals Σ b to rounding, however long the step.

use super::lanes::Lanes;
use super::pattern::Pattern;

/// Where the rates between two rows are kept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    slot: u32,
    /// Whether its first row is eliminated later than its second.
    backwards: bool,
}

impl Edge {
    pub fn new(pattern: &Pattern, first: usize, second: usize) -> Self {
        Self { slot: pattern.slot(first, second) as u32, backwards: first > second }
    }
}

/// The rates and losses, and after [`Transfer::factorise`] the factors. All is indexed by row. With several lanes,
/// call it inside [`Lanes::vectorised`].
#[derive(Clone)]
pub(crate) struct Transfer<'a, L = f64> {
    pattern: &'a Pattern,
    /// For each entry of the pattern, the rate to the later row and that from it.
    rates: Vec<[L; 2]>,
    pub losses: Vec<L>,
    inverse_pivots: Vec<L>,
}

impl<'a, L: Lanes> Transfer<'a, L> {
    pub fn new(pattern: &'a Pattern) -> Self {
        let size = pattern.size();
        Self {
            pattern,
            rates: vec![[L::ZERO; 2]; pattern.rows.len()],
            losses: vec![L::ZERO; size],
            inverse_pivots: vec![L::ZERO; size],
        }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.rates.fill([L::ZERO; 2]);
        self.losses.fill(L::ZERO);
    }

    /// Adds the rates that arrive at the edge's second row from its first, and the other way.
    #[inline(always)]
    pub fn pass(&mut self, edge: Edge, forward: L, reverse: L) {
        let rates = &mut self.rates[edge.slot as usize];
        rates[usize::from(edge.backwards)] += forward;
        rates[usize::from(!edge.backwards)] += reverse;
    }

    #[inline(always)]
    pub fn factorise(&mut self) {
        let pattern = self.pattern;
        for (panel, j) in
            pattern.panels.iter().flat_map(|panel| panel.columns.clone().map(move |j| (panel, j)))
        {
            let end = pattern.column(j).end;
            let (done, later) = self.rates.split_at_mut(end);
            let (mut own, loss) = (&done[pattern.column(j).start..], self.losses[j]);
            let mut pivot = loss;
            for rates in own {
                pivot += rates[0];
            }
            let inverse_pivot = L::splat(1e-200).below(pivot).pick(L::splat(1.0) / pivot, L::ZERO);
            self.inverse_pivots[j] = inverse_pivot;
            let in_panel = (j + 1..panel.columns.end).map(|row| (row, None));
            for (row, places) in
                in_panel.chain(pattern.targets(panel).map(|(row, places)| (row, Some(places))))
            {
                let [from_j, to_j] = scaled(own[0], inverse_pivot);
                own = &own[1..];
                // With several lanes the test would cost more than it saves.
                if L::COUNT == 1 && from_j.lane(0) == 0.0 && to_j.lane(0) == 0.0 {
                    continue;
                }
                self.losses[row] += to_j * loss;
                let target_end = pattern.column(row).end - end;
                for (index, rates) in own.iter().enumerate() {
                    let sums = &mut later
                        [target_end - places.map_or(own.len() - index, |places| places[index] as usize)];
                    *sums = [sums[0] + to_j * rates[0], sums[1] + from_j * rates[1]];
                }
            }
        }
    }

    /// Replaces `N` right-hand sides by their solutions.
    #[inline(always)]
    pub fn solve<const N: usize>(&self, x: &mut [[L; N]]) {
        self.substitute::<N, 0, 1>(x);
    }

    /// Solves (loss_j + Σ_i rate_j→i) x_j − Σ_i rate_j→i x_i = b_j, in which each x is a weighted mean of others.
    #[inline(always)]
    pub fn solve_transposed(&self, x: &mut [[L; 1]]) {
        self.substitute::<1, 1, 0>(x);
    }

    #[inline(always)]
    fn substitute<const N: usize, const DOWN: usize, const UP: usize>(&self, x: &mut [[L; N]]) {
        let pattern = self.pattern;
        let entries = |j| self.rates[pattern.column(j)].iter().zip(&pattern.rows[pattern.column(j)]);
        for (j, &inverse_pivot) in self.inverse_pivots.iter().enumerate() {
            let share = scaled(x[j], inverse_pivot);
            for (rates, &row) in entries(j) {
                add_scaled(&mut x[row as usize], &share, rates[DOWN]);
            }
        }
        for (j, &inverse_pivot) in self.inverse_pivots.iter().enumerate().rev() {
            let mut sums = x[j];
            for (rates, &row) in entries(j).rev() {
                add_scaled(&mut sums, &x[row as usize], rates[UP]);
            }
            x[j] = scaled(sums, inverse_pivot);
        }
    }
}

impl Transfer<'_> {
    /// The rows from which nothing is ever lost, one for each such group. Their solution is zero, and is
    /// meaningless. There are none while cells store.
    pub fn stagnant_rows(&self) -> impl Iterator<Item = usize> {
        self.inverse_pivots.iter().enumerate().filter(|(_, inverse)| **inverse == 0.0).map(|(row, _)| row)
    }
}

#[inline(always)]
fn scaled<L: Lanes, const N: usize>(mut values: [L; N], factor: L) -> [L; N] {
    for value in &mut values {
        *value = *value * factor;
    }
    values
}

#[inline(always)]
fn add_scaled<L: Lanes, const N: usize>(sums: &mut [L; N], values: &[L; N], factor: L) {
    for i in 0..N {
        sums[i] += factor * values[i];
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn agrees_with_a_dense_factorisation() {
        let (mut random, size) = (fastrand::Rng::with_seed(3), 50);
        let mut vertex = || random.u32(..size as u32);
        let edges: Vec<_> = (0..3 * size).map(|_| (vertex(), vertex())).filter(|(a, b)| a != b).collect();
        let pattern = Pattern::analyse(size, &edges).unwrap();
        let mut matrix = Transfer::<f64>::new(&pattern);
        let mut dense = DMatrix::identity(size, size) * 0.01;
        matrix.losses.fill(0.01);
        for &(a, b) in &edges {
            let (a, b) = (pattern.row_of(a as usize), pattern.row_of(b as usize));
            let (forward, reverse) = (random.f64(), (random.f64() - 0.7).max(0.0));
            matrix.pass(Edge::new(&pattern, a, b), forward, reverse);
            for (from, to, rate) in [(a, b, forward), (b, a, reverse)] {
                dense[(from, from)] += rate;
                dense[(to, from)] -= rate;
            }
        }
        let mut x: Vec<[f64; 1]> = (0..size).map(|_| [random.f64()]).collect();
        let expected = dense.lu().solve(&DVector::from_column_slice(x.as_flattened())).unwrap();
        matrix.factorise();
        matrix.solve(&mut x);
        assert!((DVector::from_column_slice(x.as_flattened()) - &expected).amax() < 1e-11 * expected.amax());
    }
}
