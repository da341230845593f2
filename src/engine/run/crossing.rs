//! Finds when in an inner step the controls' inputs cross their thresholds.

use crate::base::outdoor::Sample;
use crate::physics::control::{Natures, TICK, Threshold};

/// For each unit of the run's accuracy, a switch may miss by this share of its deadband, and of the step.
const OF_DEADBAND: f64 = 1.0;
const OF_STEP: f64 = 3.0;

/// The thresholds at some seconds into the step.
#[derive(Clone, Copy)]
pub(super) struct Look<'a>(pub f64, pub &'a [Threshold]);

#[derive(Clone, Copy)]
pub(super) struct Crossing {
    /// Where the step should end, s after its start.
    pub seconds: f64,
    pub threshold: usize,
}

/// How exactly crossings have to be met.
#[derive(Clone, Copy)]
pub(super) struct Precision<'a> {
    natures: &'a Natures,
    accuracy: f64,
    /// For what only reads the clock and the weather, and the least for what reads results, s.
    instant: f64,
    shortest: f64,
    /// Whether those that read results count.
    senses: bool,
}

impl<'a> Precision<'a> {
    pub fn new(natures: &'a Natures, accuracy: f64, sample: &Sample) -> Self {
        let shortest = accuracy * sample.reported_seconds().min(TICK);
        Self {
            natures,
            accuracy,
            instant: sample.instant(),
            shortest: shortest.max(2.0 * sample.instant()),
            senses: true,
        }
    }

    pub fn of_timers(self) -> Self {
        Self { senses: false, ..self }
    }

    /// A forecast aims finer, to leave room for what the solution changes.
    pub fn of_forecast(self) -> Self {
        Self { accuracy: 0.25 * self.accuracy, ..self }
    }

    /// By how much a switch with a deadband may act early or late. Those that are nearly due together then share a step.
    fn leeway(&self, threshold: &Threshold, rate: f64, seconds: f64) -> f64 {
        self.accuracy * (OF_DEADBAND * threshold.deadband).min(OF_STEP * rate * seconds)
    }

    /// By how much an input that changes at this rate may miss its threshold, at the end of a step of these seconds.
    fn slack(&self, place: usize, threshold: &Threshold, rate: f64, seconds: f64) -> f64 {
        match self.natures.thresholds[place].1.senses {
            true => {
                self.leeway(threshold, rate, seconds).max(rate * self.shortest.max(self.accuracy * seconds))
            }
            false => 0.5 * rate * self.instant,
        }
    }

    /// The first threshold that `late` has passed by too much, and when, on a straight line from `early`. `weight` makes
    /// the distance of `early` count for less or more.
    pub fn first(&self, early: Look, late: Look, weight: f64) -> Option<Crossing> {
        let crossing = |(place, (before, after)): (usize, (&Threshold, &Threshold))| {
            let senses = self.natures.thresholds[place].1.senses;
            let Some(bound) = after.passed() else {
                // An input that has come to rest on its threshold does not show when it got there.
                let is_sought =
                    after.is_due && !senses && !self.senses && late.0 - early.0 > 0.5 * self.instant;
                return is_sought.then(|| Crossing { seconds: early.0.midpoint(late.0), threshold: place });
            };
            let (short, over) = (
                ((bound - before.input) * (after.input - bound).signum()).max(0.0),
                (after.input - bound).abs(),
            );
            let slack = self.slack(place, after, (short + over) / (late.0 - early.0), late.0);
            let least = if senses { self.shortest } else { 2.0 * self.instant };
            // Without a deadband it cannot act early, so it is aimed just past.
            let aim = if senses && after.deadband == 0.0 { 0.5 * slack } else { 0.0 };
            let share = weight * (short + aim) / (weight * (short + aim) + over - aim);
            let seconds = (early.0 + share * (late.0 - early.0)).max(least);
            (over > slack && seconds < 0.999_999_999 * late.0 && (self.senses || !senses))
                .then_some(Crossing { seconds, threshold: place })
        };
        early
            .1
            .iter()
            .zip(late.1)
            .enumerate()
            .filter_map(crossing)
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
    }

    /// Whether a threshold will switch at the end of this step: it is passed, or is as good as reached.
    pub fn is_reached(&self, place: usize, start: Look, end: Look) -> bool {
        let (before, after) = (start.1[place], end.1[place]);
        let rate = (after.input - before.input) / (end.0 - start.0);
        let short = (after.range[usize::from(rate > 0.0)] - after.input).abs();
        let is_near = match self.natures.thresholds[place].1.senses {
            true => short > 0.0 && short <= self.leeway(&after, rate.abs(), end.0 - start.0),
            false => short <= self.slack(place, &after, rate.abs(), end.0),
        };
        after.passed().is_some() || is_near
    }

    /// The switches that are as good as reached, and will not act of themselves.
    pub fn early_switches(&self, start: Look, end: Look) -> Vec<usize> {
        let is_early = |&place: &usize| {
            self.natures.thresholds[place].1.senses
                && end.1[place].passed().is_none()
                && self.is_reached(place, start, end)
        };
        (0..end.1.len()).filter(is_early).map(|place| self.natures.thresholds[place].0).collect()
    }
}
