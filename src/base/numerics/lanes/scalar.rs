//! A single lane.

use super::{Lanes, Operation, Real, derived_operators};

/// One number of single precision, which unlike an `f32` takes the constants of double precision.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Float(pub(super) f32);

macro_rules! scalar {
    ($name:ty, $float:ident, $layout:expr, $zero:expr, |$new:ident| $wrap:expr, |$own:ident| $unwrap:expr) => {
        const _: () = {
            #[inline(always)]
            fn wrap($new: $float) -> $name {
                $wrap
            }

            #[inline(always)]
            fn unwrap($own: $name) -> $float {
                $unwrap
            }

            impl Real for $name {
                const ZERO: Self = $zero;
                const LAYOUT: [u32; 2] = $layout;
                type Condition = bool;

                #[inline(always)]
                fn splat(value: f64) -> Self {
                    wrap(value as $float)
                }

                #[inline(always)]
                fn from_bits(bits: u64) -> Self {
                    wrap($float::from_bits(bits as _))
                }

                #[inline(always)]
                fn combine(self, operation: Operation, other: Self) -> Self {
                    let (own, others) = (unwrap(self).to_bits(), unwrap(other).to_bits());
                    match operation {
                        Operation::Larger => Self::select(self.less_than(other), other, self),
                        Operation::Smaller => Self::select(other.less_than(self), other, self),
                        Operation::And => wrap($float::from_bits(own & others)),
                        Operation::Or => wrap($float::from_bits(own | others)),
                        Operation::AddBits => wrap($float::from_bits(own.wrapping_add(others))),
                    }
                }

                #[inline(always)]
                fn less_than(self, other: Self) -> bool {
                    unwrap(self) < unwrap(other)
                }

                #[inline(always)]
                fn select(condition: bool, yes: Self, no: Self) -> Self {
                    std::hint::select_unpredictable(condition, yes, no)
                }

                #[inline(always)]
                fn exponent_to_low_bits(self) -> Self {
                    wrap($float::from_bits(unwrap(self).to_bits() >> Self::LAYOUT[0]))
                }

                #[inline(always)]
                fn low_bits_to_exponent(self) -> Self {
                    wrap($float::from_bits(unwrap(self).to_bits() << Self::LAYOUT[0]))
                }

                #[inline(always)]
                fn magnitude(self) -> Self {
                    wrap(unwrap(self).abs())
                }
            }
        };
    };
}

scalar!(f64, f64, [52, 11], 0.0, |new| new, |own| own);
scalar!(Float, f32, [23, 8], Float(0.0), |new| Float(new), |own| own.0);

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl std::ops::$operator for Float {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(std::ops::$operator::$method(self.0, other.0))
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);
derived_operators!([] Float);

impl Lanes for f64 {
    const COUNT: usize = 1;
    type Single = Float;

    #[inline(always)]
    fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        return super::x86::with_avx2_if_any(kernel);
        #[cfg(not(target_arch = "x86_64"))]
        kernel()
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }

    #[inline(always)]
    fn set_lane(&mut self, _: usize, value: f64) {
        *self = value;
    }

    #[inline(always)]
    fn narrow(self) -> Float {
        Float(self as f32)
    }

    #[inline(always)]
    fn widen(single: Float) -> Self {
        single.0.into()
    }
}
