//! Lanes in AVX2 and AVX-512 registers. The compiler's own vectoriser left the power law mostly scalar.
//!
//! This is the crate's only unsafe code. Its instructions need the processor to have them, which holds
//! because the types are private, and leave this file only through checks of the processor.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;
use std::sync::LazyLock;

use super::pack::Pack;
use super::{Lanes, Operation, Real, WIDTH, WideTask, derived_operators};

/// Gives the task back if neither set of instructions is there, or allowed.
pub(super) fn run_wide<T: WideTask>(task: T) -> Result<T::Output, T> {
    let limit = limit();
    if limit == "none" {
        Err(task)
    } else if limit != "avx2" && is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq") {
        Ok(task.run::<Avx512>())
    } else if is_x86_feature_detected!("avx2") {
        Ok(task.run::<Pack<Avx2, 2>>())
    } else {
        Err(task)
    }
}

/// For kernels of plain numbers, whose loops the compiler may vectorise.
#[inline(always)]
pub(super) fn with_avx2_if_any<R>(kernel: impl FnOnce() -> R) -> R {
    static ALLOWED: LazyLock<bool> = LazyLock::new(|| is_x86_feature_detected!("avx2") && limit() != "none");
    if *ALLOWED { Pack::<Avx2, 2>::vectorised(kernel) } else { kernel() }
}

fn limit() -> String {
    std::env::var("NETSIM_SIMD").unwrap_or_default()
}

macro_rules! register {
    (
        $name:ident($register:ty = [$float:ident; $count:literal]), $layout:expr, $condition:ty,
        [$($operator:ident $method:ident $instruction:ident),*],
        $splat:ident, $max:ident, $min:ident, $and:ident, $or:ident, $compare:ident,
        $to_bits:ident, $from_bits:ident, $add_bits:ident, $right:ident, $left:ident,
        |$mask:ident, $yes:ident, $no:ident| $select:expr
    ) => {
        #[derive(Clone, Copy, Debug)]
        struct $name($register);

        impl Real for $name {
            const ZERO: Self = Self(unsafe { transmute::<[$float; $count], $register>([0.0; $count]) });
            const LAYOUT: [u32; 2] = $layout;
            type Condition = $condition;

            #[inline(always)]
            fn splat(value: f64) -> Self {
                Self(unsafe { $splat(value as $float) })
            }

            #[inline(always)]
            fn from_bits(bits: u64) -> Self {
                Self(unsafe { $splat($float::from_bits(bits as _)) })
            }

            #[inline(always)]
            fn combine(self, operation: Operation, other: Self) -> Self {
                Self(unsafe {
                    match operation {
                        Operation::Larger => $max(other.0, self.0),
                        Operation::Smaller => $min(other.0, self.0),
                        Operation::And => $and(self.0, other.0),
                        Operation::Or => $or(self.0, other.0),
                        Operation::AddBits => $from_bits($add_bits($to_bits(self.0), $to_bits(other.0))),
                    }
                })
            }

            #[inline(always)]
            fn less_than(self, other: Self) -> $condition {
                unsafe { $compare::<_CMP_LT_OQ>(self.0, other.0) }
            }

            #[inline(always)]
            fn select($mask: $condition, Self($yes): Self, Self($no): Self) -> Self {
                Self(unsafe { $select })
            }

            #[inline(always)]
            fn exponent_to_low_bits(self) -> Self {
                Self(unsafe { $from_bits($right::<{ $layout[0] }>($to_bits(self.0))) })
            }

            #[inline(always)]
            fn low_bits_to_exponent(self) -> Self {
                Self(unsafe { $from_bits($left::<{ $layout[0] }>($to_bits(self.0))) })
            }
        }

        $(impl std::ops::$operator for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(unsafe { $instruction(self.0, other.0) })
            }
        })*
        derived_operators!([] $name);
    };
}

register!(
    Avx2(__m256d = [f64; 4]), [52, 11], __m256d,
    [Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd],
    _mm256_set1_pd, _mm256_max_pd, _mm256_min_pd, _mm256_and_pd, _mm256_or_pd, _mm256_cmp_pd,
    _mm256_castpd_si256, _mm256_castsi256_pd, _mm256_add_epi64, _mm256_srli_epi64, _mm256_slli_epi64,
    |mask, yes, no| _mm256_blendv_pd(no, yes, mask)
);

register!(
    Avx512(__m512d = [f64; 8]), [52, 11], __mmask8,
    [Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd, Div div _mm512_div_pd],
    _mm512_set1_pd, _mm512_max_pd, _mm512_min_pd, _mm512_and_pd, _mm512_or_pd, _mm512_cmp_pd_mask,
    _mm512_castpd_si512, _mm512_castsi512_pd, _mm512_add_epi64, _mm512_srli_epi64, _mm512_slli_epi64,
    |mask, yes, no| _mm512_mask_blend_pd(mask, no, yes)
);

register!(
    Avx2Single(__m256 = [f32; 8]), [23, 8], __m256,
    [Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps, Div div _mm256_div_ps],
    _mm256_set1_ps, _mm256_max_ps, _mm256_min_ps, _mm256_and_ps, _mm256_or_ps, _mm256_cmp_ps,
    _mm256_castps_si256, _mm256_castsi256_ps, _mm256_add_epi32, _mm256_srli_epi32, _mm256_slli_epi32,
    |mask, yes, no| _mm256_blendv_ps(no, yes, mask)
);

macro_rules! lanes {
    ($name:ty, $features:literal, |$double:ident| $narrow:expr, |$single:ident| $widen:expr) => {
        impl Lanes for $name {
            const COUNT: usize = WIDTH;
            type Single = Avx2Single;

            #[inline(always)]
            fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
                #[target_feature(enable = $features)]
                fn enabled<R>(kernel: impl FnOnce() -> R) -> R {
                    kernel()
                }
                unsafe { enabled(kernel) }
            }

            #[inline(always)]
            fn lane(&self, lane: usize) -> f64 {
                unsafe { transmute::<&Self, &[f64; WIDTH]>(self)[lane] }
            }

            #[inline(always)]
            fn set_lane(&mut self, lane: usize, value: f64) {
                unsafe { transmute::<&mut Self, &mut [f64; WIDTH]>(self)[lane] = value }
            }

            #[inline(always)]
            fn narrow(self) -> Avx2Single {
                let $double = self.0;
                Avx2Single(unsafe { $narrow })
            }

            #[inline(always)]
            fn widen(Avx2Single($single): Avx2Single) -> Self {
                Self(unsafe { $widen })
            }
        }
    };
}

lanes!(
    Pack<Avx2, 2>,
    "avx2",
    |halves| _mm256_set_m128(_mm256_cvtpd_ps(halves[1].0), _mm256_cvtpd_ps(halves[0].0)),
    |single| [Avx2(_mm256_cvtps_pd(_mm256_castps256_ps128(single))), Avx2(_mm256_cvtps_pd(_mm256_extractf128_ps::<1>(single)))]
);
lanes!(Avx512, "avx512f,avx512dq", |double| _mm512_cvtpd_ps(double), |single| _mm512_cvtps_pd(single));
