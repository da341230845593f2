//! Several narrow registers that act as one wide one.

use super::scalar::Float;
use super::{Lanes, Operation, Real, WIDTH, derived_operators};

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Pack<L, const N: usize>(pub [L; N]);

/// Builds a pack from its parts. It is a macro because a closure would not inherit the vector instructions.
macro_rules! each {
    ($part:ident => $value:expr) => {{
        let mut parts = [L::ZERO; N];
        let mut $part = 0;
        while $part < N {
            parts[$part] = $value;
            $part += 1;
        }
        Pack(parts)
    }};
}

impl Lanes for Pack<f64, WIDTH> {
    const COUNT: usize = WIDTH;
    type Single = Pack<Float, WIDTH>;

    #[inline(always)]
    fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0[lane]
    }

    #[inline(always)]
    fn set_lane(&mut self, lane: usize, value: f64) {
        self.0[lane] = value;
    }

    #[inline(always)]
    fn narrow(self) -> Self::Single {
        Pack(self.0.map(f64::narrow))
    }

    #[inline(always)]
    fn widen(single: Self::Single) -> Self {
        Self(single.0.map(f64::widen))
    }
}

impl<L: Real, const N: usize> Real for Pack<L, N> {
    const ZERO: Self = Self([L::ZERO; N]);
    const LAYOUT: [u32; 2] = L::LAYOUT;
    type Condition = [L::Condition; N];

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([L::splat(value); N])
    }

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        Self([L::from_bits(bits); N])
    }

    #[inline(always)]
    fn combine(self, operation: Operation, other: Self) -> Self {
        each!(part => self.0[part].combine(operation, other.0[part]))
    }

    #[inline(always)]
    fn less_than(self, other: Self) -> Self::Condition {
        let mut conditions = [self.0[0].less_than(other.0[0]); N];
        for (part, condition) in conditions.iter_mut().enumerate().skip(1) {
            *condition = self.0[part].less_than(other.0[part]);
        }
        conditions
    }

    #[inline(always)]
    fn select(condition: Self::Condition, yes: Self, no: Self) -> Self {
        each!(part => L::select(condition[part], yes.0[part], no.0[part]))
    }

    #[inline(always)]
    fn exponent_to_low_bits(self) -> Self {
        each!(part => self.0[part].exponent_to_low_bits())
    }

    #[inline(always)]
    fn low_bits_to_exponent(self) -> Self {
        each!(part => self.0[part].low_bits_to_exponent())
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl<L: Real, const N: usize> std::ops::$operator for Pack<L, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!(part => std::ops::$operator::$method(self.0[part], other.0[part]))
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);
derived_operators!([L: Real, const N: usize] Pack<L, N>);
