//! Numbers the cases of a study, and gives the values of any one.

use serde_json::Value;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::values::Values;

pub(super) const MOST_CASES: usize = 1_000_000;

/// Every combination of one choice from each block. The last block changes fastest.
#[derive(Default)]
pub(super) struct Design(Vec<Block>);

enum Block {
    /// Listed choices, each with a value for some of the inputs.
    Rows(Vec<Vec<Value>>),
    Hypercube {
        samples: usize,
        inputs: Vec<Strata>,
    },
}

/// One input of a Latin hypercube.
struct Strata {
    values: Values,
    seed: u64,
    /// The stratum that each sample takes.
    order: Vec<u32>,
}

/// A hash in place of a generator, so that a seed means the same in every release and in any order.
pub(super) fn random(seed: u64, index: usize) -> u64 {
    xxh3_64_with_seed(&(index as u64).to_le_bytes(), seed)
}

impl Block {
    fn len(&self) -> usize {
        match self {
            Self::Rows(rows) => rows.len(),
            Self::Hypercube { samples, .. } => *samples,
        }
    }

    fn values(&self, choice: usize) -> Vec<Value> {
        let sample = |Strata { values, seed, order }: &Strata| {
            let within = ((random(!seed, choice) >> 32) as f64 + 0.5) / 2_f64.powi(32);
            values.quantile((f64::from(order[choice]) + within) / order.len() as f64)
        };
        match self {
            Self::Rows(rows) => rows[choice].clone(),
            Self::Hypercube { inputs, .. } => inputs.iter().map(sample).collect(),
        }
    }
}

impl Design {
    pub fn add_rows(&mut self, rows: Vec<Vec<Value>>) {
        self.0.push(Block::Rows(rows));
    }

    /// An input's samples follow from its name, so adding another leaves them as they were.
    pub fn add_hypercube(&mut self, inputs: Vec<(&str, Values)>, samples: usize, seed: u64) {
        let strata = |(name, values): (&str, Values)| {
            let (seed, mut order) =
                (xxh3_64_with_seed(name.as_bytes(), seed), Vec::from_iter(0..samples as u32));
            order.sort_by_key(|&stratum| random(seed, stratum as usize));
            Strata { values, seed, order }
        };
        self.0.push(Block::Hypercube { samples, inputs: inputs.into_iter().map(strata).collect() });
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(Block::len).fold(1, usize::saturating_mul)
    }

    /// One value for each input.
    pub fn case(&self, index: usize) -> Vec<Value> {
        let mut stride = self.len();
        let choose = |block: &Block| {
            stride /= block.len();
            block.values(index / stride % block.len())
        };
        self.0.iter().flat_map(choose).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hypercube_has_one_sample_in_each_stratum_and_follows_its_seed() {
        let column = |seed, input: usize| {
            let mut design = Design::default();
            design.add_hypercube(
                vec![("a", Values::Uniform(0.0, 50.0)), ("b", Values::Uniform(0.0, 50.0))],
                50,
                seed,
            );
            (0..50).map(|case| design.case(case)[input].as_f64().unwrap() as usize).collect::<Vec<_>>()
        };
        let mut strata = column(1, 0);
        assert!(strata == column(1, 0) && strata != column(2, 0) && strata != column(1, 1));
        strata.sort_unstable();
        assert!(strata.into_iter().eq(0..50));
    }
}
