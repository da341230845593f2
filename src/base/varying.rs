//! A value that is fixed, or follows a schedule or a control.

use super::numerics::lanes::Lanes;

/// A value that is fixed or changes with time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Varying {
    Constant(f64),
    /// An index into the run's signals, in the order that `Network::signal_count` gives.
    Signal(usize),
}

impl Varying {
    #[inline(always)]
    pub fn value<L: Lanes>(self, signals: &[L]) -> L {
        match self {
            Self::Constant(constant) => L::splat(constant),
            Self::Signal(signal) => signals[signal],
        }
    }
}
