//! Takes the submodels that only ride on the air through steps whose air is already solved.

use super::Run;
use super::batch::Batch;
use super::events::Reason;
use super::failures::Cause;
use super::pace::Pace;
use crate::base::outdoor::{InnerStep, Sample};
use crate::engine::coupling::{AirLog, Failure, InnerSteps, Submodels};

/// The air of a batch, for the submodels that follow behind it.
#[derive(Clone)]
pub(super) struct Trail {
    /// By block, the air from which it set out, and the steps in each.
    pub starts: AirLog,
    pub block: usize,
    /// Each step that was solved, with its reported step and its row in the log.
    pub pieces: Vec<(usize, usize, Sample)>,
    pub log: AirLog,
}

pub(super) struct Followers<'a> {
    pub submodels: Submodels<'a>,
    pace: Pace,
}

impl<'a> Followers<'a> {
    pub fn new(run: &Run<'a>) -> Self {
        Self { submodels: Submodels::new(run.context), pace: Pace::NEW }
    }

    pub fn follow(&mut self, run: &Run, batch: &mut Batch) {
        let Some(Trail { mut starts, block, mut pieces, mut log }) = batch.trail.take() else { return };
        pieces.sort_by_key(|&(step, row, _)| (step, row));
        for reported in pieces.chunk_by(|a, b| a.0 == b.0) {
            let (step, place) = (reported[0].0, reported[0].0 - batch.steps.start);
            if step == 0 {
                self.submodels.start(&mut starts, &run.clock.before(0));
            } else if place.is_multiple_of(block) {
                self.submodels.resume(&mut starts, place / block, &reported[0].2);
            }
            let mut outcome = Outcome::default();
            reported
                .iter()
                .for_each(|(_, row, sample)| self.take_piece(run, &mut log, *row, sample, &mut outcome));
            outcome.cuts.into_iter().for_each(|reason| batch.tally.inner_steps.add(reason));
            batch.tally.inner_steps.inaccurate.add_step(outcome.inaccurate.into_iter());
            if let Some(failure) = outcome.failure {
                batch.fail(step, Cause::Loop(failure), false);
            }
            self.submodels.series(&mut batch.submodels_row(step));
        }
    }

    /// Takes as many steps on one solution of the air as the submodels' own error needs.
    fn take_piece(&mut self, run: &Run, log: &mut AirLog, row: usize, whole: &Sample, outcome: &mut Outcome) {
        let mut left = whole.seconds;
        loop {
            self.pace.begin(outcome.seconds, whole.reported_seconds(), run.context.accuracy);
            let (sample, status, estimate) = loop {
                let sample = part_of(whole, left, self.pace.seconds);
                let status = self.submodels.try_step(log, row, &sample, InnerSteps::Alone);
                let estimate = self.submodels.error(log, row, &sample).filter(|_| status.is_ok());
                if !self.pace.rejects(sample.seconds, estimate) {
                    break (sample, status, estimate);
                }
            };
            self.submodels.accept(log, row, &sample);
            outcome.inaccurate = self.pace.accept(sample.seconds, estimate).or(outcome.inaccurate);
            (outcome.failure, outcome.seconds) =
                (outcome.failure.or(status.err()), outcome.seconds + sample.seconds);
            if sample.seconds == left {
                return;
            }
            outcome.cuts.push(self.pace.reason);
            left -= sample.seconds;
        }
    }
}

/// Of a reported step so far.
#[derive(Default)]
struct Outcome {
    seconds: f64,
    failure: Option<Failure>,
    cuts: Vec<Reason>,
    inaccurate: Option<Reason>,
}

/// The first of the equal parts, none over `longest`, into which the last `left` seconds of a step divide.
fn part_of(whole: &Sample, left: f64, longest: f64) -> Sample {
    let Some(inner) = whole.inner.filter(|_| whole.is_resolved()) else { return *whole };
    let count = (left / longest * (1.0 - 1e-9)).ceil().max(1.0);
    let seconds = left / count;
    let (weight, is_last) = (inner.weight * (seconds / whole.seconds), inner.is_last && count == 1.0);
    Sample { seconds, inner: Some(InnerStep { weight, is_last, reach: 1.0 / count, ..inner }), ..*whole }
}
