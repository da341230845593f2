//! Marching through time: each lane of a solver takes one block of consecutive steps.

use std::ops::Range;

use super::batch::Batch;
use super::failures::Cause;
use super::request::FixedWeather;
use super::running::Statistics;
use super::sealed::SealWatch;
use super::{Run, quantities};
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::coupling::ControlLoop;
use crate::model::network::Steps;

pub(super) struct Marcher<'a, L: Lanes> {
    run: Run<'a>,
    order: Steps,
    pub building: ControlLoop<'a, L>,
    /// What another program sets in place of the clock's weather.
    pub imposed_weather: FixedWeather,
    /// Scratch: the lanes' weather, their statistics within a batch, and which rooms were last sealed.
    samples: Vec<Sample>,
    statistics: Statistics<L>,
    seal_watch: SealWatch,
}

impl<'a, L: Lanes> Marcher<'a, L> {
    /// Sequential steps need a solver of one lane.
    pub fn new(run: Run<'a>, order: Steps) -> Self {
        Self {
            run,
            order,
            building: ControlLoop::new(run.context, order),
            imposed_weather: FixedWeather::default(),
            samples: Vec::new(),
            statistics: Statistics::new(quantities::count(run.context.network)),
            seal_watch: SealWatch::default(),
        }
    }

    /// Solves `steps`. Sequential steps go on from the last batch. Independent blocks each set out afresh, from the
    /// steady solution of the step before.
    pub fn march(&mut self, steps: Range<usize>) -> Batch {
        let clock = self.run.clock;
        let block = steps.len().div_ceil(L::COUNT);
        let step_of = |lane: usize, offset: usize| steps.start + lane * block + offset;
        let mut batch = Batch::new(&self.run, steps.clone(), self.order, L::COUNT);
        let mut failed_starts = Vec::new();
        if (steps.start == 0 || self.order == Steps::Independent) && !clock.is_instant() {
            self.take_samples(|lane| clock.before(step_of(lane, 0).min(steps.end - 1)));
            failed_starts = self.start();
            batch.keep_starts(&self.building.solution());
        }
        for offset in 0..block {
            self.take_samples(|lane| clock.at(step_of(lane, offset).min(steps.end - 1)));
            let verdict = self.building.advance(&self.samples);
            self.building.series(&mut batch.submodels_row(offset));

            let solution = self.building.solution();
            let counted = L::from_fn(|lane| step_of(lane, offset) as f64).below(L::splat(steps.end as f64));
            self.statistics.add(&solution, (step_of(L::COUNT - 1, offset) >= steps.end).then_some(counted));
            batch.keep_air(&solution, |lane| lane * block + offset);
            for lane in (0..L::COUNT).filter(|&lane| step_of(lane, offset) < steps.end) {
                let (step, row) = (step_of(lane, offset), lane * block + offset);
                // A step that sets out from a wrong state is wrong too.
                let of_start = failed_starts.get(lane).copied().flatten().filter(|_| offset == 0);
                let own = Cause::of(&verdict, &solution, lane);
                if let Some(cause) = own.or(of_start) {
                    batch.tally.failures.add(step, cause, own.is_none());
                }
                (batch.converged[row], batch.samples[row]) = (own.or(of_start).is_none(), self.samples[lane]);
                batch
                    .tally
                    .add_work(self.building.corrections().lane(lane), verdict.air.mass_residual.lane(lane));
                batch.tally.troubles.add_step(self.building.troubles(lane));
                let sealed = self.seal_watch.sealed(self.run.seals, &solution.conditions.signals, lane);
                batch.tally.sealed.add_step(sealed.iter().copied());
                if step + 1 == clock.len() {
                    batch.tally.keep_last(&solution, lane);
                }
            }
        }
        batch.tally.take_quantities(&mut self.statistics, &self.building.solution());
        (batch.tally.factorisations, batch.tally.momentum_residuals) = self.building.take_work();
        batch
    }

    fn take_samples(&mut self, sample_of: impl Fn(usize) -> Sample) {
        let imposed =
            |sample: Sample| Sample { outdoor: self.imposed_weather.over(sample.outdoor), ..sample };
        self.samples.clear();
        self.samples.extend((0..L::COUNT).map(sample_of).map(imposed));
    }

    /// Finds the state from which the lanes set out, and returns by lane why that failed, if it can.
    fn start(&mut self) -> Vec<Option<Cause>> {
        let Run { context, clock, .. } = self.run;
        let forgets_at_once = clock.steady
            || (self.order == Steps::Independent && context.mesh.is_none() && context.system.has_no_memory());
        if clock.starts_at_rest() || (forgets_at_once && context.network.controls.list.is_empty()) {
            self.building.start_at_rest(&self.samples);
            return Vec::new();
        }
        let verdict = self.building.start_steadily(&self.samples);
        (0..L::COUNT).map(|lane| Cause::of(&verdict, &self.building.solution(), lane)).collect()
    }
}
