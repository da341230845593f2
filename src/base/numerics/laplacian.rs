//! The LDLᵀ factorisation of a weighted graph Laplacian with weights to the ground.
//!
//! The diagonal is never stored. Each pivot is the sum of the weights that its row has left, as in the
//! elimination of Grassmann, Taksar and Heyman. Nothing is subtracted, so a crack beside an open door keeps
//! all its digits, and the last pivot of a group with no way to the ground is exactly zero.
//!
//! For the same reason a factor with much fill can be kept in single precision. Its pivots are still the exact sums
//! of its weights, so it is the exact factor of a network whose weights are off by 1e-7.

use super::lanes::{Double, Lanes, Precision, Real, Single};
use super::pattern::{PANEL, Panel, Pattern};

/// From so many multiplications for each row on, single precision pays in lanes.
const MUCH_WORK: usize = 20;

pub(crate) struct Laplacian<'a, L: Lanes> {
    /// By [`Pattern::edge_slot`]: between rows, then from each row to the ground, then one that is never read.
    pub weights: Vec<L>,
    pattern: &'a Pattern,
    factor: Either<'a, L>,
    is_costly: bool,
}

enum Either<'a, L: Lanes> {
    Double(Factor<'a, L, Double>),
    Single(Factor<'a, L, Single>),
}

/// Runs the same code on either kind of factor.
macro_rules! with {
    ($either:expr, $factor:ident => $code:expr) => {
        match $either {
            Either::Double($factor) => L::vectorised(
                #[inline(always)]
                || $code,
            ),
            Either::Single($factor) => L::vectorised(
                #[inline(always)]
                || $code,
            ),
        }
    };
}

struct Factor<'a, L: Lanes, P: Precision<L>> {
    pattern: &'a Pattern,
    weights: Vec<P::Real>,
    /// Zero for a row that is pinned because its group floats.
    inverse_pivots: Vec<L>,
    /// Each row's weight to the ground, with what earlier rows pass on.
    ground: Vec<P::Real>,
    floats: bool,
}

impl<'a, L: Lanes> Laplacian<'a, L> {
    pub fn new(pattern: &'a Pattern) -> Self {
        let factor = match L::COUNT > 1 && pattern.work() > MUCH_WORK * pattern.size() {
            true => Either::Single(Factor::new(pattern)),
            false => Either::Double(Factor::new(pattern)),
        };
        Self {
            weights: vec![L::ZERO; pattern.edge_rows.len() + pattern.size() + 1],
            pattern,
            factor,
            is_costly: pattern.work() > 5 * MUCH_WORK * pattern.size(),
        }
    }

    /// Each row's weight to the ground.
    #[inline(always)]
    pub fn ground(&mut self) -> &mut [L] {
        &mut self.weights[self.pattern.edge_rows.len()..]
    }

    /// Gives each row the sum of its weights.
    #[inline(always)]
    pub fn diagonal(&self, sums: &mut [L]) {
        let pattern = self.pattern;
        sums.copy_from_slice(&self.weights[pattern.edge_rows.len()..][..pattern.size()]);
        for j in 0..pattern.size() {
            let mut own = sums[j];
            for (&weight, &row) in
                self.weights[pattern.edges(j)].iter().zip(&pattern.edge_rows[pattern.edges(j)])
            {
                own += weight;
                sums[row as usize] += weight;
            }
            sums[j] = own;
        }
    }

    /// Whether a factorisation costs far more than a solution.
    pub fn is_costly(&self) -> bool {
        self.is_costly
    }

    pub fn factorise(&mut self) {
        let (edges, ground) = self.weights.split_at(self.pattern.edge_rows.len());
        with!(&mut self.factor, factor => factor.eliminate(edges, ground));
    }

    /// Replaces the right-hand side by the solution, which is zero at pinned rows.
    pub fn solve(&self, x: &mut [L]) {
        with!(&self.factor, factor => factor.solve(x));
    }

    /// Whether, in any lane, some rows have no way to the ground.
    pub fn floats(&self) -> bool {
        with!(&self.factor, factor => factor.floats)
    }

    /// For each row of a floating group, the group's pinned row.
    pub fn floating_groups(&self, lane: usize, pinned: &mut [Option<u32>]) {
        with!(&self.factor, factor => factor.floating_groups(lane, pinned));
    }
}

impl<'a, L: Lanes, P: Precision<L>> Factor<'a, L, P> {
    fn new(pattern: &'a Pattern) -> Self {
        Self {
            pattern,
            weights: vec![Real::ZERO; pattern.fill()],
            inverse_pivots: vec![L::ZERO; pattern.size()],
            ground: vec![Real::ZERO; pattern.size()],
            floats: false,
        }
    }

    #[inline(always)]
    fn eliminate(&mut self, edges: &[L], ground: &[L]) {
        self.weights.fill(Real::ZERO);
        for (&weight, &place) in edges.iter().zip(&self.pattern.edge_places) {
            self.weights[place as usize] = P::enter(weight);
        }
        for (own, &weight) in self.ground.iter_mut().zip(ground) {
            *own = P::enter(weight);
        }
        let mut least_pivot = L::splat(f64::INFINITY);
        for panel in &self.pattern.panels {
            least_pivot = least_pivot.at_most(match panel.columns.len() {
                1 => self.eliminate_panel::<1>(panel),
                2 => self.eliminate_panel::<2>(panel),
                3 => self.eliminate_panel::<3>(panel),
                4 => self.eliminate_panel::<4>(panel),
                5 => self.eliminate_panel::<5>(panel),
                6 => self.eliminate_panel::<6>(panel),
                7 => self.eliminate_panel::<7>(panel),
                _ => self.eliminate_panel::<PANEL>(panel),
            });
        }
        self.floats = !least_pivot.all(|pivot| pivot > 0.0);
    }

    /// Each of its `N` rows joins its neighbours to each other and to the ground. Returns the least pivot.
    #[inline(always)]
    fn eliminate_panel<const N: usize>(&mut self, panel: &Panel) -> L {
        let (pattern, first, ground) = (self.pattern, panel.columns.start, &mut self.ground[..]);
        let (mut inverses, mut least_pivot) = ([P::Real::ZERO; N], L::splat(f64::INFINITY));
        for (k, j) in (0..N).zip(first..) {
            let (done, mut later) = self.weights.split_at_mut(pattern.column(j).end);
            let own = &done[pattern.column(j).start..];
            let mut pivot = P::leave(ground[j]);
            for &weight in own {
                pivot += P::leave(weight);
            }
            least_pivot = least_pivot.at_most(pivot);
            self.inverse_pivots[j] = L::ZERO.below(pivot).pick(L::splat(1.0) / pivot, L::ZERO);
            inverses[k] = P::enter(self.inverse_pivots[j]);
            for next in 1..N - k {
                let (share, target) = (own[next - 1] * inverses[k], later.split_off_mut(..own.len() - next));
                ground[j + next] += share * ground[j];
                for (target, &weight) in target.into_iter().flatten().zip(&own[next..]) {
                    *target += share * weight;
                }
            }
        }
        let last = pattern.column(first + N - 1);
        let (done, later) = self.weights.split_at_mut(last.end);
        let (mut sources, mut grounds) = ([&done[..0]; N], [P::Real::ZERO; N]);
        for k in 0..N {
            (sources[k], grounds[k]) =
                (&done[pattern.column(first + k).end - last.len()..][..last.len()], ground[first + k]);
        }
        for (index, (row, places)) in (0..last.len()).zip(pattern.targets(panel)) {
            let (mut shares, mut to_ground) = (inverses, ground[row]);
            for k in 0..N {
                shares[k] = shares[k] * sources[k][index];
                to_ground += shares[k] * grounds[k];
            }
            ground[row] = to_ground;
            let end = pattern.column(row).end - last.end;
            for (i, &place) in (index + 1..last.len()).zip(places) {
                let mut sum = shares[0] * sources[0][i];
                for k in 1..N {
                    sum += shares[k] * sources[k][i];
                }
                later[end - place as usize] += sum;
            }
        }
        least_pivot
    }

    #[inline(always)]
    fn solve(&self, x: &mut [L]) {
        let pattern = self.pattern;
        let entries = |j| self.weights[pattern.column(j)].iter().zip(&pattern.rows[pattern.column(j)]);
        for (j, &inverse_pivot) in self.inverse_pivots.iter().enumerate() {
            let share = x[j] * inverse_pivot;
            for (&weight, &row) in entries(j) {
                x[row as usize] += P::leave(weight) * share;
            }
        }
        for (j, &inverse_pivot) in self.inverse_pivots.iter().enumerate().rev() {
            let mut sum = x[j];
            // The nearest row was solved last, so it is needed last.
            for (&weight, &row) in entries(j).rev() {
                sum += P::leave(weight) * x[row as usize];
            }
            x[j] = sum * inverse_pivot;
        }
    }

    #[inline(always)]
    fn floating_groups(&self, lane: usize, pinned: &mut [Option<u32>]) {
        for j in (0..self.pattern.size()).rev() {
            let joined = self.pattern.column(j).find(|&entry| P::leave(self.weights[entry]).lane(lane) > 0.0);
            pinned[j] = match joined {
                Some(entry) => pinned[self.pattern.rows[entry] as usize],
                None => (self.inverse_pivots[j].lane(lane) == 0.0).then_some(j as u32),
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn agrees_with_a_dense_cholesky_factorisation() {
        let mut random = fastrand::Rng::with_seed(2);
        for size in [1_usize, 2, 7, 60] {
            let mut vertex = || random.u32(..size as u32);
            let edges: Vec<_> = (0..4 * size).map(|_| (vertex(), vertex())).filter(|(a, b)| a != b).collect();
            let pattern = Pattern::analyse(size, &edges).unwrap();
            let mut matrix = Laplacian::<f64>::new(&pattern);
            let mut dense = DMatrix::identity(size, size) * 0.1;
            matrix.ground().fill(0.1);
            for &(a, b) in &edges {
                let (a, b, weight) = (pattern.row_of(a as usize), pattern.row_of(b as usize), random.f64());
                matrix.weights[pattern.edge_slot(a, b)] += weight;
                for (row, column, sign) in [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)] {
                    dense[(row, column)] += sign * weight;
                }
            }
            let mut x: Vec<f64> = (0..size).map(|_| random.f64() - 0.5).collect();
            let expected = dense.cholesky().unwrap().solve(&DVector::from_column_slice(&x));
            matrix.factorise();
            matrix.solve(&mut x);
            assert!((DVector::from_vec(x) - expected).amax() < 1e-11);
        }
    }

    #[test]
    fn a_tiny_weight_beside_a_huge_one_keeps_its_digits_and_a_floating_group_is_found() {
        let pattern = Pattern::analyse(4, &[(0, 1), (2, 3)]).unwrap();
        let row = [0, 1, 2, 3].map(|vertex| pattern.row_of(vertex));
        let mut matrix = Laplacian::<f64>::new(&pattern);
        matrix.weights[pattern.edge_slot(row[0], row[1])] = 1e10;
        matrix.weights[pattern.edge_slot(row[2], row[3])] = 1.0;
        matrix.ground()[row[0]] = 1e-10;
        matrix.factorise();
        let mut x = [0.0; 4];
        x[row[1]] = 1.0;
        matrix.solve(&mut x);
        assert!((x[row[0]] / 1e10 - 1.0).abs() < 1e-14);
        let mut pinned = [None; 4];
        matrix.floating_groups(0, &mut pinned);
        assert_eq!(row.map(|row| pinned[row].is_some()), [false, false, true, true]);
        assert_eq!(pinned[row[2]], pinned[row[3]]);
    }
}
