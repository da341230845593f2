//! The recent inputs of a delay or a running average.

use std::collections::VecDeque;

/// Times this close are the same, s.
const SAME_TIME: f64 = 1e-7;

/// It grows until it spans the control's time, and then allocates no more.
#[derive(Clone, Default)]
pub(super) struct History {
    entries: VecDeque<Entry>,
    /// When the input jumped, s.
    jumps: VecDeque<f64>,
}

#[derive(Clone, Copy)]
struct Entry {
    /// The end of a step, s.
    time: f64,
    /// At the step's start and at its end, with a straight line between.
    values: [f64; 2],
    /// Of the values since the start.
    integral: f64,
}

impl History {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.jumps.clear();
    }

    /// Adds the step that ends at `time`, and forgets what is more than `span` older.
    pub fn record(&mut self, time: f64, values: [f64; 2], span: f64) {
        while self.entries.get(1).is_some_and(|second| second.time < time - span) {
            self.entries.pop_front();
        }
        while self.jumps.front().is_some_and(|&jump| jump < time - span) {
            self.jumps.pop_front();
        }
        self.entries.push_back(self.next(time, values));
    }

    pub fn note_jump(&mut self, time: f64) {
        self.jumps.push_back(time);
    }

    pub fn jump_after(&self, time: f64) -> Option<f64> {
        self.jumps.get(self.jumps.partition_point(|&jump| jump <= time)).copied()
    }

    /// The latest time up to which the input from `time` on stays within `tolerance` of one straight line, if that is before
    /// `horizon`.
    pub fn straight_until(&self, time: f64, horizon: f64, tolerance: f64) -> Option<f64> {
        let later = self.entries.partition_point(|entry| entry.time <= time);
        let (first, before) = (self.entries.get(later)?, self.entries.get(later.saturating_sub(1))?);
        let (from, value) = (time.max(before.time), first.at(time, before.time));
        // The slopes of the lines from there that pass all points so far.
        let (mut least, mut most, mut end) = (f64::NEG_INFINITY, f64::INFINITY, None);
        for entry in self.entries.range(later..).filter(|entry| entry.time > from) {
            let [low, slope, high] =
                [-tolerance, 0.0, tolerance].map(|off| (entry.values[1] + off - value) / (entry.time - from));
            if slope < least || slope > most {
                return end;
            }
            if entry.time >= horizon {
                break;
            }
            (least, most, end) = (least.max(low), most.min(high), Some(entry.time));
        }
        None
    }

    fn next(&self, time: f64, values: [f64; 2]) -> Entry {
        let mean = values[0].midpoint(values[1]);
        let integral = self.entries.back().map_or(0.0, |last| last.integral + mean * (time - last.time));
        Entry { time, values, integral }
    }

    /// The latest value recorded by `time`, if there is one.
    pub fn at(&self, time: f64) -> Option<f64> {
        let later = self.entries.partition_point(|entry| entry.time <= time + SAME_TIME);
        Some(self.entries[later.checked_sub(1)?].values[1])
    }

    /// The value at `time` itself, unless that is before the start. At a jump it is the one `aside` seconds later. The step
    /// that ends at `now` is not yet recorded, and has `values`.
    pub fn within(&self, time: f64, aside: f64, now: f64, values: [f64; 2]) -> Option<f64> {
        let later = self.entries.partition_point(|entry| entry.time <= time + aside);
        let begun = self.entries[later.checked_sub(1)?].time;
        Some(self.entries.get(later).copied().unwrap_or(self.next(now, values)).at(time, begun))
    }

    /// The mean over the `span` before `time`, or since the start if that is shorter. The step that ends at
    /// `time` is not yet recorded, and has `values`.
    pub fn mean(&self, time: f64, values: [f64; 2], span: f64) -> f64 {
        let (from, present) = ((time - span).max(0.0), self.next(time, values));
        let later = self.entries.partition_point(|entry| entry.time <= from);
        let Some(before) = later.checked_sub(1).filter(|_| time > from) else { return values[1] };
        let first = self.entries.get(later).unwrap_or(&present);
        let partial = first.at(from, self.entries[before].time).midpoint(first.values[1]);
        (present.integral - first.integral + partial * (first.time - from)) / (time - from)
    }
}

impl Entry {
    fn at(&self, time: f64, begun: f64) -> f64 {
        let share =
            if self.time > begun { ((time - begun) / (self.time - begun)).clamp(0.0, 1.0) } else { 1.0 };
        self.values[0] + share * (self.values[1] - self.values[0])
    }
}
