//! One number, or several that belong to independent problems and are computed side by side.
//!
//! There are always eight lanes, in whatever registers the processor has, and no multiplication is fused
//! with an addition. So every processor gives the same bits.

mod pack;
mod scalar;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use pack::Pack;

/// The number of lanes in a [`WideTask`].
pub(crate) const WIDTH: usize = 8;

/// Work that can be done with any kind of [`WIDTH`] lanes.
pub(crate) trait WideTask {
    type Output;
    fn run<L: Lanes>(self) -> Self::Output;
}

/// Does `task` with the widest registers that the processor has. The environment variable `NETSIM_SIMD`
/// limits them to `avx2` or `none`.
pub(crate) fn run_wide<T: WideTask>(task: T) -> T::Output {
    #[cfg(target_arch = "x86_64")]
    let task = match x86::run_wide(task) {
        Ok(output) => return output,
        Err(task) => task,
    };
    task.run::<Pack<f64, WIDTH>>()
}

/// Runs a block of plain loops, compiled once more for AVX2 where the processor has it.
macro_rules! vectorised {
    ($kernel:block) => {
        <f64 as $crate::base::numerics::lanes::Lanes>::vectorised(
            #[inline(always)]
            || $kernel,
        )
    };
}
pub(crate) use vectorised;

/// An operation on two numbers, or on their bits.
#[derive(Clone, Copy)]
pub(crate) enum Operation {
    /// The second if it is larger, else the first.
    Larger,
    /// The second if it is smaller, else the first.
    Smaller,
    And,
    Or,
    AddBits,
}

/// Arithmetic that acts on each lane alone, in double or in single precision.
pub(crate) trait Real:
    Copy
    + Debug
    + Default
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    const ZERO: Self;
    /// Whether something holds, in each lane.
    type Condition: Copy;

    /// The bits of the fraction, and those of the exponent.
    const LAYOUT: [u32; 2];

    fn splat(value: f64) -> Self;
    fn from_bits(bits: u64) -> Self;
    fn combine(self, operation: Operation, other: Self) -> Self;
    fn less_than(self, other: Self) -> Self::Condition;
    fn select(condition: Self::Condition, yes: Self, no: Self) -> Self;
    /// The bits moved down by the width of the mantissa.
    fn exponent_to_low_bits(self) -> Self;
    fn low_bits_to_exponent(self) -> Self;

    #[inline(always)]
    fn with_bits(self, operation: Operation, bits: u64) -> Self {
        self.combine(operation, Self::from_bits(bits))
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.with_bits(Operation::And, (1 << (Self::LAYOUT[0] + Self::LAYOUT[1])) - 1)
    }

    /// Gives a value that is not negative the sign of another.
    #[inline(always)]
    fn with_sign_of(self, sign: Self) -> Self {
        self.combine(Operation::Or, sign.with_bits(Operation::And, 1 << (Self::LAYOUT[0] + Self::LAYOUT[1])))
    }

    /// Keeps a NaN of its own, so that a failure stays visible.
    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        self.combine(Operation::Larger, floor)
    }

    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        self.combine(Operation::Smaller, ceiling)
    }

    #[inline(always)]
    fn positive_part(self) -> Self {
        self.at_least(Self::ZERO)
    }

    #[inline(always)]
    fn below(self, other: Self) -> Mask<Self> {
        Mask(self.less_than(other))
    }
}

/// The lanes in which a problem is solved. They have double precision.
pub(crate) trait Lanes: Real {
    const COUNT: usize;
    /// As many lanes of single precision.
    type Single: Real;

    /// Runs `kernel` with these lanes' instructions enabled. The kernel and what it calls must be
    /// `#[inline(always)]`, or each operation becomes a call.
    fn vectorised<R>(kernel: impl FnOnce() -> R) -> R;

    fn lane(&self, lane: usize) -> f64;
    fn set_lane(&mut self, lane: usize, value: f64);
    fn narrow(self) -> Self::Single;
    fn widen(single: Self::Single) -> Self;

    #[inline(always)]
    fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..Self::COUNT {
            lanes.set_lane(lane, value(lane));
        }
        lanes
    }

    #[inline(always)]
    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(|lane| function(self.lane(lane)))
    }

    #[inline(always)]
    fn all(self, test: impl Fn(f64) -> bool) -> bool {
        (0..Self::COUNT).all(|lane| test(self.lane(lane)))
    }
}

/// A number in both precisions, so that a hot loop need not convert it.
#[derive(Clone, Copy)]
pub(crate) struct Constant(f64, f32);

impl From<f64> for Constant {
    fn from(value: f64) -> Self {
        Self(value, value as f32)
    }
}

impl Constant {
    #[inline(always)]
    pub fn get<R: Real>(self) -> R {
        if R::LAYOUT[0] > f32::MANTISSA_DIGITS {
            R::splat(self.0)
        } else {
            R::from_bits(self.1.to_bits().into())
        }
    }
}

/// The precision in which a kernel works on lanes `L`.
pub(crate) trait Precision<L: Lanes> {
    type Real: Real;
    fn enter(value: L) -> Self::Real;
    fn leave(value: Self::Real) -> L;
}

pub(crate) struct Double;
pub(crate) struct Single;

impl<L: Lanes> Precision<L> for Double {
    type Real = L;

    #[inline(always)]
    fn enter(value: L) -> L {
        value
    }

    #[inline(always)]
    fn leave(value: L) -> L {
        value
    }
}

impl<L: Lanes> Precision<L> for Single {
    type Real = L::Single;

    #[inline(always)]
    fn enter(value: L) -> L::Single {
        value.narrow()
    }

    #[inline(always)]
    fn leave(value: L::Single) -> L {
        L::widen(value)
    }
}

/// Chooses between two values in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Mask<L: Real>(L::Condition);

impl<L: Real> Mask<L> {
    #[inline(always)]
    pub fn pick(self, yes: L, no: L) -> L {
        L::select(self.0, yes, no)
    }
}

/// The operators that follow from `+`, `-` and `*` between lanes.
macro_rules! derived_operators {
    ([$($generics:tt)*] $lanes:ty) => {
        derived_operators!(@one [$($generics)*] $lanes, Add add);
        derived_operators!(@one [$($generics)*] $lanes, Sub sub);
        derived_operators!(@one [$($generics)*] $lanes, Mul mul);

        impl<$($generics)*> std::ops::Neg for $lanes {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                self * -1.0
            }
        }

        impl<$($generics)*> std::ops::AddAssign for $lanes {
            #[inline(always)]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl<$($generics)*> std::ops::SubAssign for $lanes {
            #[inline(always)]
            fn sub_assign(&mut self, other: Self) {
                *self = *self - other;
            }
        }

        impl<$($generics)*> Default for $lanes {
            #[inline(always)]
            fn default() -> Self {
                Self::ZERO
            }
        }
    };
    (@one [$($generics:tt)*] $lanes:ty, $operator:ident $method:ident) => {
        impl<$($generics)*> std::ops::$operator<f64> for $lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                std::ops::$operator::$method(self, Self::splat(other))
            }
        }
    };
}
use derived_operators;
