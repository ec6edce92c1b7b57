//! The units that multiply limbs of 52 bits, one or eight at a time.
//!
//! Overflow: a sum of n products is kept as two words, at the limb's place and the next. Each is
//! below (n + 1) 2^52.

use crate::kernel::simd::{I64x8, Simd};
use std::array::from_fn;
use std::marker::PhantomData;

pub(super) const BITS: usize = 52;
pub(super) const MASK: u64 = (1 << BITS) - 1;
const HALF: u32 = 26;

/// The limbs of integers, or of polynomials over GF(2).
pub(super) trait Ring {
    const IS_BINARY: bool;

    fn product(a: u64, b: u64) -> u128;

    #[inline(always)]
    fn sum(a: u128, b: u128) -> u128 {
        if Self::IS_BINARY { a ^ b } else { a + b }
    }
}

pub(super) struct Integers;

impl Ring for Integers {
    const IS_BINARY: bool = false;

    #[inline(always)]
    fn product(a: u64, b: u64) -> u128 {
        u128::from(a) * u128::from(b)
    }
}

/// A carry-less product from integer products of every fourth bit. At most thirteen bits meet in
/// one place, so their carries stay in the gaps, and are masked out.
pub(super) struct Spaced;

impl Ring for Spaced {
    const IS_BINARY: bool = true;

    #[inline]
    fn product(a: u64, b: u64) -> u128 {
        let part = |limb: u64, shift: usize| limb & (u64::MAX / 15) << (shift % 4);
        (0..4).fold(0, |product, shift| {
            let products = (0..4).map(|i| Integers::product(part(a, i), part(b, 4 + shift - i)));
            product | products.fold(0, |a, b| a ^ b) & (u128::MAX / 15) << shift
        })
    }
}

pub(super) trait Multiplier {
    /// A limb in memory.
    type Stored: Copy;
    type Operand: Copy;
    type Sum: Copy;

    fn load(limb: &Self::Stored) -> Self::Operand;
    fn splat(limb: u64) -> Self::Operand;
    fn zero() -> Self::Sum;
    fn multiply_add(sum: Self::Sum, a: Self::Operand, b: Self::Operand) -> Self::Sum;
    fn add_to(sum: Self::Sum, places: &mut [Self::Stored; 2]);
}

impl<R: Ring> Multiplier for R {
    type Stored = u64;
    type Operand = u64;
    type Sum = u128;

    #[inline(always)]
    fn load(limb: &u64) -> u64 {
        *limb
    }
    #[inline(always)]
    fn splat(limb: u64) -> u64 {
        limb
    }
    #[inline(always)]
    fn zero() -> u128 {
        0
    }
    #[inline(always)]
    fn multiply_add(sum: u128, a: u64, b: u64) -> u128 {
        R::sum(sum, R::product(a, b))
    }
    #[inline(always)]
    fn add_to(sum: u128, [low, high]: &mut [u64; 2]) {
        *low = R::sum((*low).into(), sum & u128::from(MASK)) as u64;
        *high = R::sum((*high).into(), sum >> BITS) as u64;
    }
}

/// Eight lanes, one after another.
pub(super) struct Each<R>(PhantomData<R>);

impl<R: Ring> Multiplier for Each<R> {
    type Stored = I64x8;
    type Operand = I64x8;
    type Sum = [u128; 8];

    #[inline(always)]
    fn load(limb: &I64x8) -> I64x8 {
        *limb
    }
    #[inline(always)]
    fn splat(limb: u64) -> I64x8 {
        I64x8([limb as i64; 8])
    }
    #[inline(always)]
    fn zero() -> [u128; 8] {
        [0; 8]
    }
    #[inline(always)]
    fn multiply_add(mut sums: [u128; 8], a: I64x8, b: I64x8) -> [u128; 8] {
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum = R::multiply_add(*sum, a.0[lane] as u64, b.0[lane] as u64);
        }
        sums
    }
    #[inline(always)]
    fn add_to(sums: [u128; 8], [low, high]: &mut [I64x8; 2]) {
        for (lane, sum) in sums.into_iter().enumerate() {
            let mut places = [low.0[lane] as u64, high.0[lane] as u64];
            R::add_to(sum, &mut places);
            [low.0[lane], high.0[lane]] = places.map(|limb| limb as i64);
        }
    }
}

/// Eight lanes of any vector unit, by the products of half limbs.
pub(super) struct Halves<V>(PhantomData<V>);

#[inline(always)]
fn halves<V: Simd>(lanes: &I64x8) -> [V; 2] {
    let low = I64x8(from_fn(|lane| lanes.0[lane] & ((1 << HALF) - 1)));
    [V::load(&low), V::load(&I64x8(from_fn(|lane| (lanes.0[lane] as u64 >> HALF) as i64)))]
}

impl<V: Simd> Multiplier for Halves<V> {
    type Stored = I64x8;
    type Operand = [V; 2];
    type Sum = [V; 3];

    #[inline(always)]
    fn load(limb: &I64x8) -> [V; 2] {
        halves(limb)
    }
    #[inline(always)]
    fn splat(limb: u64) -> [V; 2] {
        [V::spread(&[limb as i32 & ((1 << HALF) - 1)]), V::spread(&[(limb >> HALF) as i32])]
    }
    #[inline(always)]
    fn zero() -> [V; 3] {
        [V::zero(); 3]
    }
    #[inline(always)]
    fn multiply_add([low, middle, high]: [V; 3], [a, b]: [V; 2], [c, d]: [V; 2]) -> [V; 3] {
        [low.add(a.mul(c)), middle.add(a.mul(d)).add(b.mul(c)), high.add(b.mul(d))]
    }
    #[inline(always)]
    fn add_to([low, middle, high]: [V; 3], places: &mut [I64x8; 2]) {
        let [below, above] = halves::<V>(&middle.store());
        let below = below.mul(V::spread(&[1 << HALF]));
        places[0] = V::load(&places[0]).add(low).add(below).store();
        places[1] = V::load(&places[1]).add(high).add(above).store();
    }
}

/// Safety of every block: these types are named only inside the `with_` function of their feature,
/// which is called once that is detected. Transmutes are between plain integers of one size.
#[cfg(target_arch = "x86_64")]
pub(super) mod hardware {
    use super::{I64x8, Multiplier, Ring};
    use std::arch::x86_64::*;
    use std::mem::transmute;

    pub struct Carryless;

    #[target_feature(enable = "pclmulqdq")]
    pub fn with_carryless<T>(code: impl FnOnce() -> T) -> T {
        code()
    }

    impl Ring for Carryless {
        const IS_BINARY: bool = true;

        #[inline(always)]
        fn product(a: u64, b: u64) -> u128 {
            unsafe {
                let (a, b) = (_mm_cvtsi64_si128(a as i64), _mm_cvtsi64_si128(b as i64));
                transmute::<__m128i, u128>(_mm_clmulepi64_si128::<0>(a, b))
            }
        }
    }

    /// AVX-512 IFMA.
    pub struct Fused;

    #[target_feature(enable = "avx512f,avx512ifma")]
    pub fn with_fused<T>(code: impl FnOnce() -> T) -> T {
        code()
    }

    impl Multiplier for Fused {
        type Stored = I64x8;
        type Operand = __m512i;
        type Sum = [__m512i; 2];

        #[inline(always)]
        fn load(limb: &I64x8) -> __m512i {
            unsafe { transmute::<I64x8, __m512i>(*limb) }
        }
        #[inline(always)]
        fn splat(limb: u64) -> __m512i {
            unsafe { _mm512_set1_epi64(limb as i64) }
        }
        #[inline(always)]
        fn zero() -> [__m512i; 2] {
            [Self::splat(0); 2]
        }
        #[inline(always)]
        fn multiply_add([low, high]: [__m512i; 2], a: __m512i, b: __m512i) -> [__m512i; 2] {
            unsafe { [_mm512_madd52lo_epu64(low, a, b), _mm512_madd52hi_epu64(high, a, b)] }
        }
        #[inline(always)]
        fn add_to(sums: [__m512i; 2], places: &mut [I64x8; 2]) {
            for (place, sum) in places.iter_mut().zip(sums) {
                *place = unsafe {
                    transmute::<__m512i, I64x8>(_mm512_add_epi64(Self::load(place), sum))
                };
            }
        }
    }
}

/// Which of these a field uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    Halves,
    Spaced,
    #[cfg(target_arch = "x86_64")]
    Fused,
    #[cfg(target_arch = "x86_64")]
    Carryless,
}

impl Unit {
    pub fn new(is_binary: bool, kernel: crate::kernel::Kernel) -> Self {
        #[cfg(target_arch = "x86_64")]
        match (is_binary, kernel.instructions()) {
            (_, staircase_runtime::Instructions::Portable) => {}
            (true, _) if is_x86_feature_detected!("pclmulqdq") => return Self::Carryless,
            (false, staircase_runtime::Instructions::Avx512)
                if is_x86_feature_detected!("avx512ifma") =>
            {
                return Self::Fused;
            }
            _ => {}
        }
        let _ = kernel;
        if is_binary { Self::Spaced } else { Self::Halves }
    }
}

/// Evaluates an expression with the `Ring` of a unit.
macro_rules! with_ring {
    ($unit:expr, |$ring:ident| $body:expr) => {{
        use crate::kernel::long::multiplier as units;
        match $unit {
            // SAFETY: `Unit::new` has detected the feature.
            #[cfg(target_arch = "x86_64")]
            units::Unit::Carryless => unsafe {
                type $ring = units::hardware::Carryless;
                units::hardware::with_carryless(
                    #[inline(always)]
                    || $body,
                )
            },
            units::Unit::Spaced => {
                type $ring = units::Spaced;
                $body
            }
            _ => {
                type $ring = units::Integers;
                $body
            }
        }
    }};
}
pub(super) use with_ring;
