//! The recent inputs of a delay or a running average.

use std::collections::VecDeque;

/// Times this close are the same, s.
const SAME_TIME: f64 = 1e-7;

/// It grows until it spans the control's time, and then allocates no more.
#[derive(Clone, Default)]
pub(super) struct History(VecDeque<Entry>);

#[derive(Clone, Copy)]
struct Entry {
    /// The end of a step, s.
    time: f64,
    value: f64,
    /// Of the values since the start, each held through its step.
    integral: f64,
}

impl History {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Adds the value of the step that ends at `time`, and forgets what is more than `span` older.
    pub fn record(&mut self, time: f64, value: f64, span: f64) {
        while self.0.get(1).is_some_and(|second| second.time < time - span) {
            self.0.pop_front();
        }
        self.0.push_back(self.next(time, value));
    }

    fn next(&self, time: f64, value: f64) -> Entry {
        let integral = self.0.back().map_or(0.0, |last| last.integral + value * (time - last.time));
        Entry { time, value, integral }
    }

    /// The latest value recorded by `time`, if there is one.
    pub fn at(&self, time: f64) -> Option<f64> {
        let later = self.0.partition_point(|entry| entry.time <= time + SAME_TIME);
        Some(self.0[later.checked_sub(1)?].value)
    }

    /// The mean over the `span` before `time`, or since the start if that is shorter. The step that ends at
    /// `time` is not yet recorded, and has `value`.
    pub fn mean(&self, time: f64, value: f64, span: f64) -> f64 {
        let from = (time - span).max(0.0);
        match self.0.get(self.0.partition_point(|entry| entry.time <= from)) {
            Some(first) => {
                let since = self.next(time, value).integral - first.integral;
                (since + first.value * (first.time - from)) / (time - from)
            }
            None => value,
        }
    }
}
