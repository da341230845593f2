//! The thresholds at which controls jump: switches, `when`, and comparisons and rounding in formulas.
//!
//! Through an inner step each keeps the outcome that it had at the start, so the step is smooth. Its input shows
//! whether the step went too far. One that keeps switching straight back is only read at ticks, as a real controller is.

use super::nature::Nature;
use crate::base::outdoor::{Point, Sample};

/// The time between ticks, unless reported steps are shorter, s.
pub(crate) const TICK: f64 = 60.0;
/// A threshold chatters after this many switches in a row, each within a tick of the last.
const QUICK_SWITCHES: u32 = 6;
/// It is taken at its word again after so many ticks without one.
const QUIET_TICKS: f64 = 15.0;
/// One that reads no results cannot chatter of itself, and is trusted down to this share of a tick.
const TIMER_SHARE: f64 = 1.0 / 60.0;

/// A threshold in one evaluation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Threshold {
    pub input: f64,
    /// The inputs between which the outcome holds.
    pub range: [f64; 2],
    /// By how much it has to go back to switch again.
    pub deadband: f64,
    /// Whether the input calls for another outcome. It may, and still lie at the very end of its range.
    pub is_due: bool,
    /// Not a number where it was not met.
    outcome: f64,
}

impl Threshold {
    pub const IDLE: Self = Self {
        input: 0.0,
        range: [f64::NEG_INFINITY, f64::INFINITY],
        deadband: 0.0,
        is_due: false,
        outcome: f64::NAN,
    };

    /// The end of its range that the input has passed, if any.
    pub fn passed(&self) -> Option<f64> {
        (self.input < self.range[0])
            .then_some(self.range[0])
            .or((self.input > self.range[1]).then_some(self.range[1]))
    }
}

/// What a threshold remembers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    outcome: f64,
    /// When it last switched, s since the start, and how many quick switches led up to that.
    switched: f64,
    quick: u32,
}

impl Watch {
    pub const NEW: Self = Self { outcome: f64::NAN, switched: f64::NEG_INFINITY, quick: 0 };

    pub fn chatters(&self) -> bool {
        self.quick >= QUICK_SWITCHES
    }

    /// Takes the outcome at a step's start, and says whether it is a new one.
    pub fn follow(&mut self, threshold: &Threshold, nature: Nature, now: f64, tick: f64) -> bool {
        let (since, before) = (now - self.switched, std::mem::replace(&mut self.outcome, threshold.outcome));
        if since > QUIET_TICKS * tick {
            self.quick = 0;
        }
        let has_switched = (before - threshold.outcome).abs() > 0.0;
        if has_switched {
            let is_quick = since < tick * if nature.senses { 1.0 } else { TIMER_SHARE };
            self.quick = if is_quick || self.chatters() { self.quick.saturating_add(1) } else { 0 };
            self.switched = now;
        }
        has_switched
    }
}

pub(super) fn tick(sample: &Sample) -> f64 {
    sample.reported_seconds().min(TICK)
}

/// Decides the thresholds of one control, in the order in which its formulas meet them.
pub(super) struct Decider<'a> {
    pub natures: &'a [(usize, Nature)],
    pub watches: &'a [Watch],
    /// Empty if the step is taken whole, and every outcome simply follows its input.
    pub found: &'a mut [Threshold],
    pub next: usize,
    pub point: Point,
    pub is_tick: bool,
}

impl Decider<'_> {
    /// `natural` is the outcome that `input` calls for, and `range` gives the inputs between which an outcome holds.
    #[inline]
    pub fn decide(
        &mut self,
        input: f64,
        natural: f64,
        deadband: f64,
        range: impl FnOnce(f64) -> [f64; 2],
    ) -> f64 {
        self.next += 1;
        let place = self.next - 1;
        if place >= self.found.len() || !self.natures[place].1.drifts || natural.is_nan() {
            return natural;
        }
        let watch = &self.watches[place];
        let may_switch = self.point == Point::Start && (self.is_tick || !watch.chatters());
        let outcome = if may_switch || watch.outcome.is_nan() { natural } else { watch.outcome };
        let range = if watch.chatters() { Threshold::IDLE.range } else { range(outcome) };
        self.found[place] =
            Threshold { input, range, deadband, is_due: natural != outcome && !watch.chatters(), outcome };
        outcome
    }

    /// For a threshold at zero, above which the outcome is 1.
    #[inline]
    pub fn is_above(&mut self, input: f64, natural: f64, deadband: f64) -> f64 {
        let range = |on: f64| if on > 0.0 { [-deadband, f64::INFINITY] } else { [f64::NEG_INFINITY, 0.0] };
        self.decide(input, natural, deadband, range)
    }

    /// 1 for a value above 0, and otherwise 0.
    #[inline]
    pub fn truth(&mut self, value: f64) -> f64 {
        self.is_above(value, if value.is_nan() { value } else { f64::from(value > 0.0) }, 0.0)
    }
}
