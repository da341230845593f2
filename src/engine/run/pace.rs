//! Chooses the length of inner steps from the estimates of their error.

use super::events::Reason;
use crate::base::text::time::HOUR;
use crate::engine::coupling::Estimate;
use crate::model::network::DEFAULT_ACCURACY;

/// The estimates grow as the square of the step, and the next step aims this far under what they allow.
const SAFETY: f64 = 0.85;
const MOST_GROWTH: f64 = 5.0;
const MOST_SHRINKAGE: f64 = 0.05;
/// No step is shortened for its error below this share of the reported step, or of an hour.
const LEAST_SHARE: f64 = 1e-5;
/// At the default accuracy a run may spend so many steps at once, and earns so many for each hour or reported step. Without
/// any in hand it goes at the rate that it earns them, so no model can make a run endless.
const SAVINGS: f64 = 5000.0;
const INCOME: f64 = 100.0;
/// So many steps that miss the accuracy are worth a warning. A few pass over a jump.
const MOST_MISSES: usize = 20;

#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The next step's length, s, and what limits it.
    pub seconds: f64,
    pub reason: Reason,
    /// The shortest, s.
    pub least: f64,
    /// Of the savings; and what a step costs, and a second earns.
    spent: f64,
    cost: [f64; 2],
    /// In the present reported step.
    misses: usize,
}

impl Pace {
    pub const NEW: Self = Self {
        seconds: f64::INFINITY,
        reason: Reason::Weather,
        least: 0.0,
        spent: 0.0,
        cost: [0.0; 2],
        misses: 0,
    };

    /// Begins a step that starts `from` seconds into a reported step of this `length`.
    pub fn begin(&mut self, from: f64, length: f64, accuracy: f64) {
        let (period, scale) = (length.min(HOUR), (DEFAULT_ACCURACY / accuracy).sqrt().max(1.0));
        self.cost = [1.0 / scale, INCOME / period];
        self.misses = if from == 0.0 { 0 } else { self.misses };
        self.least = period * if self.spent < SAVINGS { LEAST_SHARE } else { 1.0 / (INCOME * scale) };
        self.seconds = self.seconds.max(self.least);
    }

    /// Whether a step of these seconds must be taken again. If so, the pace is slower.
    pub fn rejects(&mut self, seconds: f64, estimate: Option<Estimate>) -> bool {
        let Some(estimate) = estimate.filter(|estimate| estimate.error > 1.0 && seconds > 1.01 * self.least)
        else {
            return false;
        };
        self.shorten(
            seconds * (SAFETY / estimate.error.sqrt()).max(MOST_SHRINKAGE),
            Reason::Result(estimate.subject),
        );
        true
    }

    pub fn shorten(&mut self, seconds: f64, reason: Reason) {
        (self.seconds, self.reason) = (seconds.max(self.least), reason);
    }

    /// Goes on from an accepted step. Returns what keeps missing the accuracy, if anything does.
    pub fn accept(&mut self, seconds: f64, estimate: Option<Estimate>) -> Option<Reason> {
        // Steps that events call for are not held against the others.
        let cost = if seconds > 0.4 * self.seconds { self.cost[0] } else { 0.0 };
        self.spent = (self.spent + cost - self.cost[1] * seconds).clamp(0.0, SAVINGS + INCOME);
        // A step that an event cut short says little about longer ones.
        self.seconds = self.seconds.max(MOST_GROWTH * seconds);
        let Estimate { error, subject } = estimate?;
        if seconds * SAFETY < self.seconds * error.sqrt()
            && (error > 0.05 || MOST_GROWTH * seconds >= self.seconds)
        {
            self.shorten(seconds * SAFETY / error.sqrt(), Reason::Result(subject));
        }
        self.misses += usize::from(error > 1.0);
        (error > 1.0 && self.misses > MOST_MISSES).then_some(Reason::Result(subject))
    }
}
