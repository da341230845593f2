//! What the controls do at the ends of an inner step, and how long they let it be.

use super::{ControlState, Evaluation};
use crate::base::outdoor::Sample;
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
            if matches!(control.rule, Rule::Delay { .. }) && has_jumped(memory.last_input, working.input) {
                memory.history.note_jump(self.time);
            }
            (memory.first_input, memory.last_input) = (working.input, working.input);
        }
        let all = self.watches.iter_mut().zip(&start.thresholds).zip(&controls.natures.thresholds);
        all.fold(false, |any, ((watch, threshold), (_, nature))| {
            any | watch.follow(threshold, *nature, self.time, tick(sample))
        })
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

    /// The seconds until a delayed jump arrives or a control that chatters is next read, and that control.
    pub fn next_event(&self, controls: &Controls, sample: &Sample) -> Option<(f64, usize)> {
        let delayed =
            controls.list.iter().zip(&self.memories).enumerate().filter_map(|(index, (control, memory))| {
                let Rule::Delay { time } = control.rule else { return None };
                Some((
                    memory.history.jump_after(self.time - time + sample.instant())? + time - self.time,
                    index,
                ))
            });
        let next_tick = ((self.time / tick(sample) + TICK_SLACK).floor() + 1.0) * tick(sample) - self.time;
        delayed
            .chain(self.chattering(controls).take(1).map(|control| (next_tick, control)))
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The largest error that holding an output still through the step gives to its mean over the reported step, as a
    /// share of its span, and that control. A hold's output is already the mean that the step needs.
    pub fn error(
        &self,
        controls: &Controls,
        sample: &Sample,
        [start, end]: [&Evaluation; 2],
    ) -> Option<(f64, usize)> {
        let errors = controls.list.iter().enumerate().filter_map(|(index, control)| {
            let [before, after] = [start, end].map(|each| control.signal(each.outputs()[index]));
            let size = match control.rule {
                Rule::Lag { .. } | Rule::Delay { .. } | Rule::Average { .. } => {
                    end.controls[index].input.abs()
                }
                Rule::Pi { .. } => 0.0,
                _ if controls.closes_loop(index) => 0.0,
                _ => return None,
            };
            let span = self.span(controls, index, size.max(before.abs()).max(after.abs()));
            Some((0.5 * (after - before).abs() * sample.share() / span, index))
        });
        errors.max_by(|a, b| a.0.total_cmp(&b.0))
    }
}

/// A step that ends within this share of the time between ticks ends on one.
const TICK_SLACK: f64 = 1e-3;
