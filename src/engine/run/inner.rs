//! Takes a reported step in inner steps whose length follows from the results.
//!
//! Each is first foreseen on the air of its start, which is cheap, and shortened until the forecast is accurate and ends
//! at the first switch. Only then is it solved. If that shows too much error, or a switch too late, it is taken again.

use super::batch::Batch;
use super::crossing::{Look, Precision};
use super::events::Reason;
use super::march::Marcher;
use super::timetable::{Piece, Stretch};
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::{Sample, Span};
use crate::engine::coupling::{Estimate, Failure, Subject};

/// The most looks and forecasts in the search for a crossing.
const MOST_LOOKS: usize = 60;
const MOST_FORECASTS: usize = 6;
/// A step that does not converge is tried so many more times, each this much shorter.
const MOST_RETRIES: usize = 3;
const RETRY_SHARE: f64 = 0.25;

/// An inner step whose end is being chosen, in seconds since the reported step began.
#[derive(Clone, Copy)]
struct Draft {
    stretch: Stretch,
    start: Sample,
    from: f64,
    to: f64,
    reason: Reason,
}

impl Draft {
    fn seconds(&self) -> f64 {
        self.to - self.from
    }

    fn end_within(&mut self, seconds: f64, control: usize) {
        if self.from + seconds < self.to - self.start.instant() {
            (self.to, self.reason) = (self.from + seconds, Reason::Result(Subject::Control(control)));
        }
    }
}

impl<L: Lanes> Marcher<'_, L> {
    pub(super) fn take_inner_steps(&mut self, step: usize, batch: &mut Batch) {
        let (clock, timetable, controls) =
            (self.run.clock, self.run.timetable, &self.run.context.network.controls);
        // A pressure or a flow is known at the middle of each step, so a switch on one needs short steps to be on time.
        let reads_air = controls.natures.thresholds.iter().any(|(_, input)| input.reads_air);
        let change = if reads_air { 0.5 * timetable.change_for_ends() } else { timetable.change_for_means() };
        let mut from = 0.0;
        while from < clock.length(step) {
            let stretch = timetable.stretch(clock, step, from, change);
            while from < stretch.to {
                from = self.take_inner_step(stretch, from, batch);
            }
        }
    }

    /// Returns where it ended.
    fn take_inner_step(&mut self, stretch: Stretch, from: f64, batch: &mut Batch) -> f64 {
        let (context, natures) = (self.run.context, &self.run.context.network.controls.natures);
        self.pace.begin(from, stretch.length, context.accuracy);
        let (to, reason) = stretch.next_end(from, self.pace.seconds, self.pace.reason);
        let start = self.with_imposed_weather(self.run.timetable.start(self.run.clock, &stretch, from, to));
        let mut draft = Draft { stretch, start, from, to, reason };
        self.building
            .open(&start, std::mem::take(&mut self.is_changed) || (stretch.step == 0 && from == 0.0));
        let precision = Precision::new(natures, context.accuracy, &start);
        if let Some((seconds, control)) = self.building.next_event(&start) {
            draft.end_within(seconds, control);
        }
        if natures.thresholds.iter().any(|(_, input)| input.drifts && !input.senses) {
            self.building.look_ahead(&self.span(&draft));
            self.seek_crossing(&mut draft, precision.of_timers(), MOST_LOOKS, |marcher, span| {
                marcher.building.look_ahead(span);
            });
        }
        let (mut retries, mut attempts) = (0, 0);
        let (span, verdict, estimate) = loop {
            self.foresee(&mut draft, precision.of_forecast());
            let (span, seconds) = (self.span(&draft), draft.seconds());
            let (verdict, estimate) = self.building.attempt(&span);
            attempts += 1;
            // A CFD room's pattern is steady, so it fails as surely in a shorter step, and each failure is slow.
            let is_of_cfd = matches!(verdict.status, Err(Failure { subject: Subject::Zone(zone), .. }) if context.network.zones[zone].cfd.is_some());
            let may_retry = retries < MOST_RETRIES && seconds > 1.01 * self.pace.least && !is_of_cfd;
            if !verdict.converged(0) && may_retry {
                retries += 1;
                self.pace.shorten(RETRY_SHARE * seconds, self.pace.reason);
                self.slow_down(&mut draft);
                continue;
            }
            // The error of a step that failed says nothing.
            let estimate = estimate.filter(|_| verdict.converged(0));
            let [opening, ending] = self.building.thresholds();
            // An input that jumps at the start would be closed in on too slowly along a straight line.
            let weight = 0.5_f64.powi(attempts - 1);
            let crossing = precision
                .first(Look(0.0, opening), Look(seconds, ending), weight)
                .filter(|_| verdict.converged(0));
            if let Some(crossing) = crossing {
                draft.end_within(crossing.seconds, natures.thresholds[crossing.threshold].0);
            }
            if self.pace.rejects(seconds, estimate) {
                // Part of the difference from the forecast may only be the age of its air, which no shorter step cures.
                if attempts > 1 {
                    self.building.refresh(&span.start);
                }
                self.slow_down(&mut draft);
            }
            if draft.seconds() == seconds {
                break (span, verdict, estimate);
            }
        };
        let [opening, ending] = self.building.thresholds();
        let early = precision.early_switches(Look(0.0, opening), Look(draft.seconds(), ending));
        self.building.close(&span, &early);
        if verdict.converged(0) {
            self.pending[0].inaccurate =
                self.pace.accept(draft.seconds(), estimate).or(self.pending[0].inaccurate);
        } else {
            // Or a building that never converges would be taken in ever shorter steps.
            self.pace.seconds = f64::INFINITY;
        }
        self.record(
            batch,
            &verdict,
            &[Some(Piece {
                step: stretch.step,
                sample: span.middle,
                end: Some(span.end),
                reason: draft.reason,
            })],
        );
        draft.to
    }

    fn span(&self, draft: &Draft) -> Span {
        let span =
            self.run.timetable.span(self.run.clock, &draft.stretch, &draft.start, draft.from, draft.to);
        Span {
            middle: self.with_imposed_weather(span.middle),
            end: self.with_imposed_weather(span.end),
            ..span
        }
    }

    /// Shortens the draft to the pace.
    fn slow_down(&self, draft: &mut Draft) {
        let (to, reason) = Stretch { to: draft.to, tail: draft.to, ..draft.stretch }.next_end(
            draft.from,
            self.pace.seconds,
            self.pace.reason,
        );
        if to < draft.to {
            (draft.to, draft.reason) = (to, reason);
        }
    }

    /// Shortens the draft until its forecast is accurate, and ends at the first crossing.
    fn foresee(&mut self, draft: &mut Draft, precision: Precision) {
        loop {
            let mut estimate: Option<Estimate> = self.building.foresee(&self.span(draft), true);
            self.seek_crossing(draft, precision, MOST_FORECASTS, |marcher, span| {
                estimate = marcher.building.foresee(span, false)
            });
            let before = draft.to;
            if self.pace.rejects(draft.seconds(), estimate) {
                self.slow_down(draft);
            }
            if draft.to == before {
                return;
            }
        }
    }

    /// Ends the draft at the first crossing, by the Illinois form of regula falsi. `look` evaluates the controls at the
    /// end of a step, and has done so for the draft. Its last call is for the draft as that is left.
    fn seek_crossing(
        &mut self,
        draft: &mut Draft,
        precision: Precision,
        most: usize,
        mut look: impl FnMut(&mut Self, &Span),
    ) {
        let ([opening, ending], begun) = (self.building.thresholds(), draft.start.instant());
        if precision.first(Look(begun, opening), Look(draft.seconds(), ending), 1.0).is_none() {
            return;
        }
        let (mut early, mut late, mut weight) =
            ((begun, opening.to_vec()), (draft.seconds(), ending.to_vec()), 1.0_f64);
        let (whole, mut looked) = (*draft, draft.to);
        for _ in 0..most {
            let Some(crossing) = precision.first(Look(early.0, &early.1), Look(late.0, &late.1), weight)
            else {
                // The bracket has closed, and the step goes to its far side.
                draft.to = draft.from + late.0;
                break;
            };
            let control = self.run.context.network.controls.natures.thresholds[crossing.threshold].0;
            (draft.to, draft.reason) =
                (draft.from + crossing.seconds, Reason::Result(Subject::Control(control)));
            look(self, &self.span(draft));
            looked = draft.to;
            let (before, now) =
                (Look(early.0, &early.1), Look(crossing.seconds, self.building.thresholds()[1]));
            if precision.first(before, now, 1.0).is_some() {
                (late, weight) = ((now.0, now.1.to_vec()), 0.5 * weight.min(1.0));
            } else if precision.is_reached(crossing.threshold, before, now) {
                break;
            } else {
                (early, weight) = ((now.0, now.1.to_vec()), if weight >= 1.0 { 2.0 * weight } else { 1.0 });
            }
        }
        if draft.to > whole.to - draft.start.instant() {
            *draft = whole;
        }
        if draft.to != looked {
            look(self, &self.span(draft));
        }
    }
}
