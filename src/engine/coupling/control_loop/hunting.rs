//! Notices feedback that swings from one fixed step to the next, because it reads the step before.

/// A swing counts if the control would change its output by this share of its span on seeing the result.
const LEAST_SWING: f64 = 0.1;
/// It hunts after this many swings that each undo the last, with no more than so many steps between two.
const REVERSALS: u32 = 3;
const MOST_QUIET_STEPS: u32 = 2;

#[derive(Clone, Copy, Default)]
pub(super) struct Swings {
    last: f64,
    reversals: u32,
    quiet_steps: u32,
}

impl Swings {
    /// Adds a step, after which the output would change by this share of its span, and says whether the control hunts.
    pub fn add(&mut self, swing: f64) -> bool {
        if swing.abs() < LEAST_SWING {
            self.quiet_steps += 1;
            if self.quiet_steps > MOST_QUIET_STEPS {
                *self = Self::default();
            }
            return false;
        }
        *self = Self {
            last: swing,
            reversals: self.reversals + u32::from(swing * self.last < 0.0),
            quiet_steps: 0,
        };
        self.reversals >= REVERSALS
    }
}
