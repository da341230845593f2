//! What the controls do at the ends of an inner step, and how long they let it be.

use super::{ControlState, Evaluation, Memory};
use crate::base::outdoor::Sample;
use crate::base::text::time::HOUR;
use crate::physics::control::rule::{Controls, Rule};
use crate::physics::control::threshold::tick;

/// Whether a value differs from that of an instant before by more than any drift.
pub(crate) fn has_jumped(before: f64, after: f64) -> bool {
    (after - before).abs() > 1e-4 * before.abs().max(after.abs())
}

impl ControlState {
    /// Takes the evaluation of a step's start, and says whether a threshold has switched.
    pub fn open(&mut self, controls: &Controls, sample: &Sample, start: &Evaluation) -> bool {
        self.latch(start);
        for ((control, memory), working) in controls.list.iter().zip(&mut self.memories).zip(&start.controls)
        {
            if matches!(control.rule, Rule::Delay { .. } | Rule::Average { .. })
                && has_jumped(memory.last_input, working.input)
            {
                memory.history.note_jump(self.time);
            }
            (memory.first_input, memory.last_input) = (working.input, working.input);
        }
        let all = self.watches.iter_mut().zip(&start.thresholds).zip(&controls.natures.thresholds);
        all.fold(false, |any, ((watch, threshold), (_, nature))| {
            any | watch.follow(threshold, *nature, self.time, tick(sample))
        })
    }

    /// Counts the jumps in what `previous()` reads, at the start of a step, and gives the controls that miss a pulse.
    pub fn forgetting<'a>(
        &'a mut self,
        controls: &'a Controls,
        signals: &'a [f64],
    ) -> impl Iterator<Item = usize> {
        self.recalls.iter_mut().zip(&controls.natures.recalled).filter_map(
            |((last, jumps), &(signal, control))| {
                *jumps += u32::from(has_jumped(std::mem::replace(last, signals[signal]), signals[signal]));
                (*jumps > 1).then_some(control)
            },
        )
    }

    /// Lets a switch act at the next step's start, although its input is not quite at the threshold.
    pub fn switch_early(&mut self, index: usize) {
        self.memories[index].value = 1.0 - self.memories[index].value;
    }

    pub(super) fn is_tick(&self, sample: &Sample) -> bool {
        let ticks = self.time / tick(sample);
        (ticks - ticks.round()).abs() < TICK_SLACK
    }

    /// The controls that are only read at ticks.
    pub fn chattering<'a>(&'a self, controls: &'a Controls) -> impl Iterator<Item = usize> {
        let all = self.watches.iter().zip(&controls.natures.thresholds);
        all.filter(|(watch, _)| watch.chatters()).map(|(_, (control, _))| *control)
    }

    /// The seconds until a delay or an average comes to a jump or a bend in its past input, or a control that chatters is
    /// next read, and that control. `sample` has the step's length so far.
    pub fn next_event(&self, controls: &Controls, sample: &Sample, accuracy: f64) -> Option<(f64, usize)> {
        let delayed =
            controls.list.iter().zip(&self.memories).enumerate().filter_map(|(index, (control, memory))| {
                let (Rule::Delay { time } | Rule::Average { time }) = control.rule else { return None };
                let (then, Memory { history, largest, .. }) = (self.time - time + sample.instant(), memory);
                let bend = history.straight_until(then, then + sample.seconds, 0.5 * accuracy * largest);
                Some((
                    history.jump_after(then).into_iter().chain(bend).reduce(f64::min)? + time - self.time,
                    index,
                ))
            });
        let next_tick = ((self.time / tick(sample) + TICK_SLACK).floor() + 1.0) * tick(sample) - self.time;
        delayed
            .chain(self.chattering(controls).take(1).map(|control| (next_tick, control)))
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The largest error that holding an output still through the step gives to its mean, as a share of its span, and that
    /// control. A hold's output is already the mean that the step needs.
    pub fn error(
        &self,
        controls: &Controls,
        sample: &Sample,
        through: [&Evaluation; 3],
    ) -> Option<(f64, usize)> {
        let errors = controls.list.iter().zip(&controls.natures.outputs).enumerate().filter_map(
            |(index, (control, nature))| {
                let [start, middle, end] = through.map(|each| control.signal(each.outputs()[index]));
                let takes_time = control.is_filter() || matches!(control.rule, Rule::Pi { .. });
                let error = match nature.senses {
                    // It acts with its value at the middle, which Simpson's rule sets beside its mean.
                    false if takes_time || nature.reads_clock => (start + end - 2.0 * middle).abs() / 3.0,
                    // Only its ends are known. This is the error in the mean of a reported step, or of an hour.
                    true if takes_time || controls.closes_loop(index) => {
                        0.5 * (end - start).abs() * sample.seconds / sample.reported_seconds().min(HOUR)
                    }
                    _ => return None,
                };
                let input = if control.is_filter() { through[2].controls[index].input } else { 0.0 };
                let size =
                    [start, middle, end, input].into_iter().fold(0.0, |most, value| value.abs().max(most));
                Some((error / self.span(controls, index, size), index))
            },
        );
        errors.max_by(|a, b| a.0.total_cmp(&b.0))
    }
}

/// A step that ends within this share of the time between ticks ends on one.
const TICK_SLACK: f64 = 1e-3;
