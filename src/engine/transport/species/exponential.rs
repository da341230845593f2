//! The species' inner step: an exponential fit, and one deferred correction.
//!
//! A cell's mean over the step is taken as θ end + (1 − θ) start + offset, with the θ of
//! [`relaxation`](crate::base::numerics::relaxation). Every flux comes from the means, so mass is conserved whatever θ and
//! the offset are.
//!
//! Without an offset, nothing can turn negative, and a cell whose supply is constant is exact. But rooms that share
//! their air within the step get θ near 1, and so only first order. The correction finds how each cell's supply changes
//! through the step, and from that its offset. What it changes is the estimate of the error. As much of it is kept as
//! leaves every cell within its physical bounds.

use std::array::from_fn;
use std::ops::Range;

use super::Tracker;
use super::airflow::{Airflow, Inner};
use super::group::{Flux, Group, add, at_width};
use super::losses::MOST_LANES;
use crate::model::network::Role;

const CYCLE_SWEEPS: usize = 3;

/// A group's mass fractions within a step, by row and lane, kg/kg. All of it is scratch.
pub(super) struct Within {
    /// Whether the latest trial was exponential.
    pub is_used: bool,
    pub has_burst: bool,
    pub start: Vec<f64>,
    pub mean: Vec<f64>,
    /// What the whole correction adds to the end.
    pub correction: Vec<f64>,
    /// The means without it.
    plain: Vec<f64>,
    /// The change through the step, without any jump at its start.
    drift: Vec<f64>,
    offset: Vec<f64>,
}

impl Within {
    pub fn new(size: usize) -> Self {
        let [start, mean, correction, plain, drift, offset] = from_fn(|_| vec![0.0; size]);
        Self { is_used: false, has_burst: false, start, mean, correction, plain, drift, offset }
    }
}

impl Tracker<'_> {
    /// Corrects the means of a stage that is solved, and finds its ends.
    pub(super) fn correct_stage(&mut self, peers: Range<usize>) -> Result<(), usize> {
        for group in &mut self.groups[peers.clone()] {
            at_width!(group.width, group.find_drift());
        }
        let is_cyclic = self.groups[peers.start].stage.cyclic;
        for index in std::iter::repeat_n(peers.clone(), if is_cyclic { CYCLE_SWEEPS } else { 0 }).flatten() {
            self.react_drift(index);
            let group = &mut self.groups[index];
            at_width!(group.width, group.sweep_drift());
        }
        for index in peers.clone() {
            self.react_drift(index);
            let group = &mut self.groups[index];
            at_width!(group.width, group.find_offsets(&self.airflow));
        }
        let status = self.solve_stage(peers.clone());
        let mut least = 1.0_f64;
        for group in &mut self.groups[peers.clone()] {
            let shares = at_width!(group.width, group.safe_shares(&self.airflow));
            match is_cyclic {
                true => least = shares.into_iter().fold(least, f64::min),
                false => group.keep_correction(&shares),
            }
        }
        // Species that make each other must keep the same share, or one would gain what the other does not lose.
        if is_cyclic {
            self.groups[peers.clone()]
                .iter_mut()
                .for_each(|group| group.keep_correction(&[least; MOST_LANES]));
            peers.for_each(|index| self.produce(index));
        }
        status
    }

    /// Fills a group's `offset` with what reactions make of the drift of their species.
    fn react_drift(&mut self, index: usize) {
        let mut made = std::mem::take(&mut self.groups[index].within.offset);
        made.fill(0.0);
        self.react(index, &mut made, |group| &group.within.drift);
        self.groups[index].within.offset = made;
    }
}

impl Group<'_> {
    /// Sets the start, and adds what the fit takes from it to the supplies.
    pub(super) fn begin_exponential(&mut self, airflow: &Airflow) {
        let (start, width) = (&mut self.within.start, self.width);
        start.copy_from_slice(&self.state.accepted);
        self.within.has_burst = false;
        for &Flux { row, lane, exchange } in self.fluxes.iter().filter(|flux| flux.exchange.burst > 0.0) {
            self.supply[row * width + lane] += exchange.burst * airflow.inverse_step;
            if !self.losses.is_fixed[row] {
                start[row * width + lane] += exchange.burst / airflow.masses.earlier[row];
                self.within.has_burst = true;
            }
        }
        let rows = self.supply.chunks_exact_mut(width).zip(start.chunks_exact(width));
        for ((supply, start), weights) in rows.zip(&self.losses.weights) {
            let kept = weights.storage * (1.0 - weights.end);
            supply.iter_mut().zip(start).for_each(|(supply, start)| *supply += kept * start);
        }
    }

    /// Finds the ends without a correction, and the part of each change that is spread through the step. A cell far
    /// faster than the step, such as a duct, jumps at once and then follows those upstream. With R the step's own
    /// resolvent, 2R − R² takes out that jump, and leaves slow changes whole to second order.
    fn find_drift<const N: usize>(&mut self) {
        let Within { start, mean, plain, drift, correction, .. } = &mut self.within;
        plain.copy_from_slice(mean);
        let (start, mean) = (start.as_chunks::<N>().0, mean.as_chunks::<N>().0);
        let [ends, drift, twice] =
            [&mut self.state.trial, drift, correction].map(|each| each.as_chunks_mut::<N>().0);
        let weights = &self.losses.weights;
        for (row, weights) in weights.iter().enumerate() {
            let inverse = 1.0 / weights.end;
            let change: [f64; N] = from_fn(|lane| (mean[row][lane] - start[row][lane]) * inverse);
            ends[row] = from_fn(|lane| start[row][lane] + change[lane]);
            drift[row] = change.map(|change| change * if self.stage.cyclic { 1.0 } else { weights.storage });
        }
        if self.stage.cyclic {
            return;
        }
        self.losses.matrix.solve(drift);
        for ((twice, once), weights) in twice.iter_mut().zip(&*drift).zip(weights) {
            *twice = once.map(|once| once * weights.storage);
        }
        self.losses.matrix.solve(twice);
        for (once, twice) in drift.iter_mut().zip(&*twice) {
            *once = from_fn(|lane| 2.0 * once[lane] - twice[lane]);
        }
    }

    /// The resolvent of a cycle of reactions is approached in sweeps, with what the others' drift makes in `offset`. They set
    /// out from the whole change, which is right where the cycle is too fast for them to converge.
    fn sweep_drift<const N: usize>(&mut self) {
        let Within { start, drift, offset, .. } = &mut self.within;
        let [start, made, ends] = [&*start, offset, &self.state.trial].map(|each| each.as_chunks::<N>().0);
        let drift = drift.as_chunks_mut::<N>().0;
        for (row, weights) in self.losses.weights.iter().enumerate() {
            let is_free = f64::from(!self.losses.is_fixed[row]);
            drift[row] = from_fn(|lane| {
                weights.storage * (ends[row][lane] - start[row][lane]) + is_free * made[row][lane]
            });
        }
        self.losses.matrix.solve(drift);
    }

    /// `offset` comes with what reactions add to the growth of each supply through the step, kg/s.
    fn find_offsets<const N: usize>(&mut self, airflow: &Airflow) {
        let (growth, drift) =
            (self.within.offset.as_chunks_mut::<N>().0, self.within.drift.as_chunks::<N>().0);
        for &Inner { path, rows: [first, second], .. } in &airflow.inner {
            let [forward, reverse] = airflow.flows[path].map(|flow| flow * self.losses.passing[path]);
            add(&mut growth[second], forward, &drift[first]);
            add(&mut growth[first], reverse, &drift[second]);
        }
        for &Flux { row, lane, exchange } in self.fluxes.iter().filter(|flux| flux.exchange.fading > 0.0) {
            growth[row][lane] -= exchange.fading * exchange.net(self.within.mean[row * N + lane]);
        }
        let supplies = self.supply.as_chunks_mut::<N>().0;
        for ((offset, supply), weights) in growth.iter_mut().zip(supplies).zip(&self.losses.weights) {
            *offset = offset.map(|growth| -weights.shortfall * growth);
            add(supply, weights.storage, offset);
        }
    }

    /// Finds the correction, and by lane the largest share of it that takes no cell out of bounds.
    fn safe_shares<const N: usize>(&mut self, airflow: &Airflow) -> [f64; MOST_LANES] {
        /// The share of the largest value by which a bound may be passed, which is rounding.
        const SLACK: f64 = 1e-14;
        let Within { start, mean, plain, offset, correction, .. } = &mut self.within;
        let [start, mean, plain, offset, ends] =
            [&*start, mean, plain, offset, &self.state.trial].map(|each| each.as_chunks::<N>().0);
        let correction = correction.as_chunks_mut::<N>().0;
        let mut low: [f64; N] = from_fn(|lane| self.state.outdoor[lane]);
        let mut high = low;
        for (row, weights) in self.losses.weights.iter().enumerate() {
            let inverse = 1.0 / weights.end;
            correction[row] =
                from_fn(|lane| (mean[row][lane] - plain[row][lane] - offset[row][lane]) * inverse);
            if airflow.masses.earlier[row] > 0.0 {
                low = from_fn(|lane| low[lane].min(start[row][lane]).min(ends[row][lane]));
                high = from_fn(|lane| high[lane].max(start[row][lane]).max(ends[row][lane]));
            }
        }
        let slack = high.map(|high| SLACK * high);
        // Only a source takes a cell above all that there was, and only a sink below.
        if self.losses.has_sinks() || self.fluxes.iter().any(|flux| flux.exchange.removal > 0.0) {
            low = [0.0; N];
        }
        for (high, &species) in high.iter_mut().zip(&self.members) {
            if !self.produced.is_empty() || self.network.species[species].role == Role::AgeOfAir {
                *high = f64::INFINITY;
            }
        }
        for flux in self.fluxes.iter().filter(|flux| flux.exchange.generation > 0.0) {
            high[flux.lane] = f64::INFINITY;
        }
        let mut shares = [1.0_f64; MOST_LANES];
        for row in 0..ends.len() {
            for lane in 0..N {
                let of_mean = (plain[row][lane], mean[row][lane] - plain[row][lane]);
                for (value, change) in [(ends[row][lane], correction[row][lane]), of_mean] {
                    let room = if change < 0.0 { value - low[lane] } else { high[lane] - value }.max(0.0)
                        + slack[lane];
                    if shares[lane] * change.abs() > room {
                        shares[lane] = room / change.abs();
                    }
                }
            }
        }
        shares
    }

    fn keep_correction(&mut self, shares: &[f64; MOST_LANES]) {
        let Within { mean, plain, correction, .. } = &mut self.within;
        let places = self.state.trial.iter_mut().zip(&*correction).zip(mean.iter_mut().zip(&*plain));
        for (((end, correction), (mean, plain)), share) in places.zip(shares[..self.width].iter().cycle()) {
            *end = (*end + share * correction).max(0.0);
            *mean = (plain + share * (*mean - plain)).max(0.0);
        }
    }
}
