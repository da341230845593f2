//! A logarithm and an exponential without branches or tables, for lanes.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::lanes::Operation::{AddBits, And, Or};
use super::lanes::Real;

/// How a kind of number is stored.
struct Format {
    fraction: u32,
    bias: u64,
    /// An integer added to this power of two appears in the low bits of the sum.
    window: f64,
    is_double: bool,
}

impl Format {
    #[inline(always)]
    fn of<R: Real>() -> Self {
        let [fraction, exponent] = R::LAYOUT;
        Self {
            fraction,
            bias: (1 << (exponent - 1)) - 1,
            window: (1_u64 << fraction) as f64,
            is_double: fraction > 23,
        }
    }

    #[inline(always)]
    fn bits(&self, value: f64) -> u64 {
        if self.is_double { value.to_bits() } else { (value as f32).to_bits().into() }
    }
}

/// The natural logarithm of a positive, normal number, within 1e-13, or in single precision to its rounding.
#[inline(always)]
pub(crate) fn ln<R: Real>(x: R) -> R {
    let format = Format::of::<R>();
    // x = 2^e · f, with f between √½ and √2.
    let shifted = x.with_bits(AddBits, format.bits(1.0) - format.bits(FRAC_1_SQRT_2));
    let e = shifted.exponent_to_low_bits().with_bits(Or, format.bits(format.window))
        - (format.window + format.bias as f64);
    let f = shifted.with_bits(And, (1 << format.fraction) - 1).with_bits(AddBits, format.bits(FRAC_1_SQRT_2));
    // ln f = 2 artanh s, summed in pairs to keep the chain of dependent operations short.
    let s = (f - 1.0) / (f + 1.0);
    let s2 = s * s;
    let s4 = s2 * s2;
    let mut sum = (s2 * (2.0 / 3.0) + 2.0) + s4 * (s2 * (2.0 / 7.0) + 2.0 / 5.0);
    if format.is_double {
        sum += s4 * s4 * ((s2 * (2.0 / 11.0) + 2.0 / 9.0) + s4 * (s2 * (2.0 / 15.0) + 2.0 / 13.0));
    }
    e * LN_2 + s * sum
}

/// The exponential of a number within ±700, to a relative error of 1e-13. In single precision the number is held
/// within ±80, and the error is that of its rounding.
#[inline(always)]
pub(crate) fn exp<R: Real>(x: R) -> R {
    let format = Format::of::<R>();
    let x = if format.is_double { x } else { x.at_least(R::splat(-80.0)).at_most(R::splat(80.0)) };
    // x = k ln 2 + r, with |r| ≤ ½ ln 2.
    let rounded = x * LOG2_E + 1.5 * format.window;
    let r = x - (rounded - 1.5 * format.window) * LN_2;
    let r2 = r * r;
    let r4 = r2 * r2;
    let low = (r + 1.0) + r2 * (r * (1.0 / 6.0) + 0.5);
    let middle = r * (1.0 / 120.0) + 1.0 / 24.0;
    let rest = if format.is_double {
        let high =
            (r * (1.0 / 362_880.0) + 1.0 / 40320.0) + r2 * (r * (1.0 / 39_916_800.0) + 1.0 / 3_628_800.0);
        middle + r2 * (r * (1.0 / 5040.0) + 1.0 / 720.0) + r4 * high
    } else {
        middle + r2 * (1.0 / 720.0)
    };
    (low + r4 * rest) * rounded.with_bits(AddBits, format.bias).low_bits_to_exponent()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::numerics::lanes::{Lanes, WideTask, run_wide};

    #[test]
    fn both_agree_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let power = 200.0 * (random.f64() - 0.5);
            assert!((exp(power) / power.exp() - 1.0).abs() < 1e-13, "exp({power})");
            assert!((ln(power.exp()) - power).abs() < 1e-13, "ln(exp({power}))");
            let (power, x) = (0.1 * power, (0.1 * power).exp());
            assert!((f64::widen(exp(power.narrow())) / x - 1.0).abs() < 2e-6, "exp({power})");
            assert!((f64::widen(ln(x.narrow())) - power).abs() < 2e-6, "ln(exp({power}))");
        }
    }

    #[test]
    fn vector_instructions_give_the_same_bits() {
        struct Powers;
        impl WideTask for Powers {
            type Output = ();
            fn run<L: Lanes>(self) {
                let x = L::from_fn(|lane| 1e-9 * 57_f64.powi(lane as i32));
                let wide = exp(ln(x) * 0.65);
                assert!((0..L::COUNT).all(|lane| wide.lane(lane) == exp(ln(x.lane(lane)) * 0.65)));
                let single = L::widen(exp(ln(x.narrow()) * 0.65));
                assert!(
                    (0..L::COUNT)
                        .all(|lane| single.lane(lane) == f64::widen(exp(ln(x.lane(lane).narrow()) * 0.65)))
                );
            }
        }
        run_wide(Powers);
    }
}
