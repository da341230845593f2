//! Marching through time: each lane of a solver takes one block of consecutive steps.

use std::ops::Range;

use super::batch::Batch;
use super::events::Reason;
use super::failures::Cause;
use super::pace::Pace;
use super::request::FixedWeather;
use super::running::Statistics;
use super::sealed::SealWatch;
use super::timetable::{Piece, Scheme};
use super::{Run, quantities};
use crate::base::numerics::lanes::{Lanes, WIDTH};
use crate::base::outdoor::Sample;
use crate::engine::coupling::{ControlLoop, Verdict};
use crate::model::network::Steps;
use crate::physics::control::Trouble;

pub(super) struct Marcher<'a, L: Lanes> {
    pub run: Run<'a>,
    order: Steps,
    pub building: ControlLoop<'a, L>,
    pub pace: Pace,
    /// Whether another program has set a value since the last step, and what it sets in place of the clock's weather.
    pub is_changed: bool,
    pub imposed_weather: FixedWeather,
    /// By lane. It is empty between reported steps.
    pub pending: Vec<Pending>,
    /// Of the steps that are in no batch's tally yet.
    pub statistics: Statistics<L>,
    /// Scratch: the lanes' weather, and which rooms were last sealed.
    samples: Vec<Sample>,
    ends: Vec<Sample>,
    seal_watch: SealWatch,
}

/// What has happened in a reported step so far.
#[derive(Clone, Default)]
pub(super) struct Pending {
    /// Why it did not converge, and whether that was in the state from which it set out.
    failure: Option<(Cause, bool)>,
    troubles: Vec<(usize, Trouble)>,
    sealed: Vec<usize>,
    pub inaccurate: Option<Reason>,
}

impl<'a, L: Lanes> Marcher<'a, L> {
    /// Sequential steps need a solver of one lane.
    pub fn new(run: Run<'a>, order: Steps) -> Self {
        Self {
            run,
            order,
            building: ControlLoop::new(run.context, order),
            pace: Pace::NEW,
            is_changed: false,
            imposed_weather: FixedWeather::default(),
            pending: vec![Pending::default(); L::COUNT],
            samples: Vec::new(),
            ends: Vec::new(),
            statistics: Statistics::new(quantities::count(run.context.network)),
            seal_watch: SealWatch::default(),
        }
    }

    /// Solves `steps`. Sequential steps go on from the last batch. Independent blocks each set out afresh, from the
    /// steady solution of the step before.
    pub fn march(&mut self, steps: Range<usize>) -> Batch {
        let Run { clock, timetable, .. } = self.run;
        let block = steps.len().div_ceil(L::COUNT);
        let first_of = |lane: usize| (steps.start + lane * block).min(steps.end);
        let mut batch = Batch::new(&self.run, steps.clone(), self.order, L::COUNT);
        if (steps.start == 0 || self.order == Steps::Independent) && !clock.is_instant() {
            self.take_samples(|lane| timetable.before(clock, first_of(lane).min(steps.end - 1)));
            for (lane, cause) in
                self.start().into_iter().enumerate().filter(|&(lane, _)| first_of(lane) < steps.end)
            {
                // A step that sets out from a wrong state is wrong too.
                self.pending[lane].failure = cause.map(|cause| (cause, true));
            }
            batch.keep_starts(&self.building.solution());
        }
        if self.order == Steps::Sequential && timetable.scheme == Scheme::Resolved {
            for step in steps {
                match clock.length(step) > 0.0 {
                    true => self.take_inner_steps(step, &mut batch),
                    false => self.take_pieces(&[Some(Piece::whole(step, clock.at(step)))], &mut batch),
                }
            }
        } else {
            let mut lanes: Vec<_> = (0..L::COUNT)
                .map(|lane| timetable.pieces(clock, first_of(lane)..first_of(lane + 1)))
                .collect();
            let mut pieces = vec![None; L::COUNT];
            loop {
                pieces.iter_mut().zip(&mut lanes).for_each(|(piece, lane)| *piece = lane.next());
                if pieces.iter().all(Option::is_none) {
                    break;
                }
                self.take_pieces(&pieces, &mut batch);
            }
        }
        // Steps in order are added up as one, so that a stepper's sums are those of a whole run to the last bit.
        if self.order == Steps::Independent || batch.steps.end == clock.len() {
            batch.tally.take_quantities(&mut self.statistics, &self.building.solution());
        }
        (batch.tally.factorisations, batch.tally.momentum_residuals) = self.building.take_work();
        batch
    }

    /// A lane without a piece repeats another's, which is not counted.
    fn take_pieces(&mut self, pieces: &[Option<Piece>], batch: &mut Batch) {
        let Some(spare) = pieces.iter().flatten().last() else { return };
        self.take_samples(|lane| pieces[lane].as_ref().unwrap_or(spare).sample);
        self.ends.clear();
        if pieces.iter().flatten().any(|piece| piece.end.is_some()) {
            let all = pieces.iter().map(|piece| piece.as_ref().unwrap_or(spare));
            let weather = self.imposed_weather;
            self.ends.extend(
                all.map(|piece| piece.end.unwrap_or(piece.sample))
                    .map(|end| Sample { outdoor: weather.over(end.outdoor), ..end }),
            );
        }
        let verdict = self.building.advance(&self.samples, &self.ends);
        self.record(batch, &verdict, pieces);
    }

    /// Adds the steps that the building has just taken to the results.
    pub fn record(&mut self, batch: &mut Batch, verdict: &Verdict<L>, pieces: &[Option<Piece>]) {
        let solution = self.building.solution();
        let weights = L::from_fn(|lane| pieces[lane].as_ref().map_or(0.0, |piece| piece.sample.weight()));
        let counted = pieces.iter().any(Option::is_none).then(|| L::ZERO.below(weights));
        self.statistics.add(&solution, weights, counted);
        batch.add_flows(&solution, pieces);
        for (lane, piece) in
            pieces.iter().enumerate().filter_map(|(lane, piece)| Some((lane, piece.as_ref()?)))
        {
            let Pending { failure, troubles, sealed, .. } = &mut self.pending[lane];
            if let Some(cause) =
                Cause::of(verdict, &solution, lane).filter(|_| failure.is_none_or(|(_, at_start)| at_start))
            {
                *failure = Some((cause, false));
            }
            merge(troubles, self.building.troubles(lane));
            merge(
                sealed,
                self.seal_watch.sealed(self.run.seals, &solution.conditions.signals, lane).iter().copied(),
            );
            batch.tally.add_step(
                piece,
                self.building.corrections().lane(lane),
                verdict.air.mass_residual.lane(lane),
            );
        }
        let mut ended = [None; WIDTH];
        for (ended, piece) in ended.iter_mut().zip(pieces) {
            *ended = piece.as_ref().filter(|piece| piece.sample.ends_reported_step());
        }
        if ended.iter().any(Option::is_some) {
            if ended.iter().flatten().any(|piece| piece.end.is_some()) {
                self.building.show_end();
                // The ends count among the extremes.
                let counted = L::ZERO.below(L::from_fn(|lane| f64::from(ended[lane].is_some())));
                self.statistics.add(&self.building.solution(), L::ZERO, Some(counted));
            }
            self.end_steps(batch, &ended[..L::COUNT]);
        }
    }

    /// Completes the rows of the reported steps that these pieces end.
    fn end_steps(&mut self, batch: &mut Batch, ended: &[Option<&Piece>]) {
        let (clock, solution) = (self.run.clock, self.building.solution());
        batch.keep_states(&solution, |lane| ended[lane].map(|piece| piece.step));
        for (lane, piece) in ended.iter().enumerate().filter_map(|(lane, piece)| Some((lane, (*piece)?))) {
            let is_whole = piece.end.is_none() && piece.sample.share() == 1.0;
            let sample =
                self.with_imposed_weather(if is_whole { piece.sample } else { clock.at(piece.step) });
            let Pending { failure, troubles, sealed, inaccurate } = &mut self.pending[lane];
            self.building.series(&mut batch.submodels_row(piece.step));
            batch.end_step(piece.step, sample, failure.take());
            batch.tally.troubles.add_step(troubles.drain(..));
            batch.tally.sealed.add_step(sealed.drain(..));
            batch.tally.inner_steps.inaccurate.add_step(inaccurate.take().into_iter());
            if piece.step + 1 == clock.len() {
                batch.tally.keep_last(&solution, lane);
            }
        }
    }

    pub fn with_imposed_weather(&self, sample: Sample) -> Sample {
        Sample { outdoor: self.imposed_weather.over(sample.outdoor), ..sample }
    }

    fn take_samples(&mut self, sample_of: impl Fn(usize) -> Sample) {
        let mut samples = std::mem::take(&mut self.samples);
        samples.clear();
        samples.extend((0..L::COUNT).map(|lane| self.with_imposed_weather(sample_of(lane))));
        self.samples = samples;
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

/// Adds to a sorted list what it does not have yet.
fn merge<T: Ord>(list: &mut Vec<T>, more: impl Iterator<Item = T>) {
    let known = list.len();
    list.extend(more);
    if known > 0 && list.len() > known {
        list.sort();
        list.dedup();
    }
}
