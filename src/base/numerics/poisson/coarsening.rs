//! From one grid to the next coarser, and back.
//!
//! Only narrow cells are joined, so a stretched grid grows more even at each step. That lets a plain Jacobi smoother
//! work on cells of any shape.

use super::operator::Operator;
use crate::base::numerics::lattice::Lattice;

pub(super) struct Coarsening {
    fine: Lattice,
    pub coarse: Lattice,
    /// Along each axis: the coarse cell of each fine one, and the fine line of each coarse line.
    parents: [Vec<usize>; 3],
    kept: [Vec<usize>; 3],
}

/// The distance across a face between the middles of its cells. Beyond the last, the value lies on the face.
pub(crate) fn gap(lines: &[f64], face: usize) -> f64 {
    0.5 * (lines[(face + 1).min(lines.len() - 1)] - lines[face.saturating_sub(1)])
}

impl Coarsening {
    /// Joins pairs of cells that are together no wider than `widest`.
    pub fn new(lines: &[Vec<f64>; 3], widest: f64) -> Self {
        let kept = lines.each_ref().map(|lines| {
            let next = |&line: &usize| {
                let joins = lines.get(line + 2).is_some_and(|end| end - lines[line] <= widest);
                (line + 1 < lines.len()).then_some(line + 1 + usize::from(joins))
            };
            std::iter::successors(Some(0), next).collect::<Vec<_>>()
        });
        let parents = kept.each_ref().map(|kept| {
            kept.windows(2)
                .enumerate()
                .flat_map(|(parent, pair)| (pair[0]..pair[1]).map(move |_| parent))
                .collect()
        });
        let lattice = |counts: [usize; 3]| Lattice::new(counts.map(|lines| lines - 1));
        Self {
            fine: lattice(lines.each_ref().map(Vec::len)),
            coarse: lattice(kept.each_ref().map(Vec::len)),
            parents,
            kept,
        }
    }

    pub fn lines(&self, fine: &[Vec<f64>; 3]) -> [Vec<f64>; 3] {
        [0, 1, 2].map(|axis| self.kept[axis].iter().map(|&line| fine[axis][line]).collect())
    }

    /// A coarse face conducts as its fine faces together, over its own longer gap.
    pub fn operator(&self, fine: &Operator, lines: &[Vec<f64>; 3]) -> Operator {
        let coarse_lines = self.lines(lines);
        let conductance = [0, 1, 2].map(|axis| {
            let mut shares = vec![None; lines[axis].len()];
            for (face, &line) in self.kept[axis].iter().enumerate() {
                shares[line] =
                    Some((face, (gap(&lines[axis], line) / gap(&coarse_lines[axis], face)) as f32));
            }
            let mut sums = self.coarse.zeros();
            self.fine.faces(axis).for_each(|place| {
                if let Some((face, share)) = shares[place[axis]] {
                    let parent = [0, 1, 2]
                        .map(|each| if each == axis { face } else { self.parents[each][place[each]] });
                    sums[self.coarse.index(parent)] += share * fine.conductance[axis][self.fine.index(place)];
                }
            });
            sums
        });
        Operator::new(self.coarse, conductance)
    }

    /// Gives each coarse cell the sum of its fine ones.
    pub fn restrict(&self, fine: &[f32], coarse: &mut [f32]) {
        let ([columns, rows, levels], width) = (&self.kept, self.fine.cells[0]);
        self.coarse.write(
            coarse,
            #[inline(always)]
            |level, coarse| {
                let mut sums = vec![0.0; width];
                for (rows, coarse) in rows.windows(2).zip(coarse.chunks_mut(self.coarse.strides[1])) {
                    sums.fill(0.0);
                    for k in levels[level.height]..levels[level.height + 1] {
                        for j in rows[0]..rows[1] {
                            let row = &fine[self.fine.index([0, j, k])..];
                            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
                        }
                    }
                    for (coarse, ends) in coarse[1..].iter_mut().zip(columns.windows(2)) {
                        *coarse = sums[ends[0]] + if ends[1] > ends[0] + 1 { sums[ends[0] + 1] } else { 0.0 };
                    }
                }
                0.0
            },
        );
    }

    /// Adds each coarse cell's value to its fine ones.
    pub fn prolong(&self, coarse: &[f32], fine: &mut [f32]) {
        self.fine.write(
            fine,
            #[inline(always)]
            |level, fine| {
                let mut values = vec![0.0; self.fine.cells[0]];
                for (j, rows) in self.kept[1].windows(2).enumerate() {
                    let row = &coarse[self.coarse.index([0, j, self.parents[2][level.height]])..];
                    values.iter_mut().zip(&self.parents[0]).for_each(|(value, &parent)| *value = row[parent]);
                    for row in rows[0]..rows[1] {
                        let row = &mut fine[1 + row * self.fine.strides[1]..];
                        row.iter_mut().zip(&values).for_each(|(fine, value)| *fine += value);
                    }
                }
                0.0
            },
        );
    }
}
