//! Arithmetic in finite fields for the linear algebra, compiled for each instruction set.
//!
//! - `arithmetic` has the trait that F4's row reduction uses, and `field` extends it for dense
//!   algorithms.
//! - `narrow` implements them for primes below 2^31, one ([`Narrow`]) or eight ([`Batch`]) at a
//!   time. `wide` does so for any prime below 2^64, in scalar code. `word_field` has what they
//!   share.
//! - `tiny` implements them for extensions of up to 256 elements, and `long` for all other fields.
//! - `simd` is the vector type that the loops are written against. `avx2` and `avx512` implement
//!   it, and `dispatch` chooses among them at run time.
//! - `tile` and `sums` reduce a block of rows, `rows` works on single dense rows, and
//!   `packed_matrix` multiplies a matrix by vectors. They share the Montgomery reduction of
//!   `moduli`.
//! - `digits`, `big_product` and `transform` use the vector unit for big integers and for products
//!   of polynomials.
//! - `workload` has the loops that the benchmarks time.

mod arithmetic;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod big_product;
pub mod digits;
mod field;
#[cfg(test)]
mod galois_tests;
mod long;
mod moduli;
mod narrow;
mod packed_matrix;
mod rows;
mod simd;
mod sums;
#[cfg(test)]
mod tests;
mod tile;
mod tiny;
mod transform;
mod wide;
mod word_field;
pub mod workload;

pub use arithmetic::{Arithmetic, Words};
pub use big_product::product_modulo;
pub use field::{Field, LaneValue, Ratio};
pub use long::{Huge, Long};
pub use narrow::{BATCH, Batch, Narrow};
pub use rows::exact_dot;
pub use tiny::Tiny;
pub use transform::{Spectrum, Transform};
pub use wide::Wide;
pub use word_field::WordField;

use simd::Simd;
use staircase_runtime::Instructions;
pub use staircase_runtime::Kernel;

/// Code that is compiled once for each instruction set. `run` must be `#[inline(always)]`.
trait Vectorised {
    type Output;
    fn run<V: Simd>(self) -> Self::Output;
}

/// Runs `code` with the vector type of `kernel`.
#[inline(always)]
fn dispatch<C: Vectorised>(kernel: Kernel, code: C) -> C::Output {
    match kernel.instructions() {
        // SAFETY: only `Kernel::available` makes a `Kernel`, after it has detected the features.
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx512 => unsafe { avx512::run(code) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx2 => unsafe { avx2::run(code) },
        Instructions::Portable => run_portable(code),
    }
}

// Not inlined, so that the crates above reuse the code that is compiled here.
#[inline(never)]
fn run_portable<C: Vectorised>(code: C) -> C::Output {
    code.run::<simd::Portable>()
}

/// Runs plain code compiled for the kernel's instruction set. Mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn accelerate<T>(kernel: Kernel, code: impl FnOnce() -> T) -> T {
    struct Plain<C>(C);
    impl<T, C: FnOnce() -> T> Vectorised for Plain<C> {
        type Output = T;
        #[inline(always)]
        fn run<V: Simd>(self) -> T {
            (self.0)()
        }
    }
    dispatch(kernel, Plain(code))
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
