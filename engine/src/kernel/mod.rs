//! The arithmetic under the linear algebra, and the choice of instruction set.

mod arithmetic;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod big_product;
pub(crate) mod digits;
mod field;
mod moduli;
mod narrow;
mod octet;
mod packed_matrix;
mod rows;
mod sums;
#[cfg(test)]
mod tests;
mod tile;
mod transform;
mod wide;
pub(crate) mod workload;

pub(crate) use arithmetic::Arithmetic;
pub(crate) use big_product::product_modulo;
pub(crate) use field::{Field, Ratio};
pub(crate) use narrow::{BATCH, Batch, Narrow};
pub(crate) use rows::exact_dot;
pub(crate) use transform::Transform;
pub(crate) use wide::Wide;

use crate::{Error, Result};
use octet::Octet;
use std::fmt;

/// The instruction set of the arithmetic kernels. A value exists only if this processor runs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Instructions);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Instructions {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

/// Code that is compiled once for each instruction set. `run` must be `#[inline(always)]`.
trait Vectorised {
    type Output;
    fn run<O: Octet>(self) -> Self::Output;
}

impl Kernel {
    /// Every kernel that this processor runs, fastest first.
    pub fn available() -> Vec<Self> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            avx512::detected().then_some(Instructions::Avx512),
            #[cfg(target_arch = "x86_64")]
            avx2::detected().then_some(Instructions::Avx2),
            Some(Instructions::Portable),
        ];
        sets.into_iter().flatten().map(Self).collect()
    }

    /// The fastest kernel that this processor runs.
    pub fn best() -> Self {
        Self::available()[0]
    }

    #[inline(always)]
    fn dispatch<C: Vectorised>(self, code: C) -> C::Output {
        match self.0 {
            // SAFETY: only `available` makes a `Kernel`, after it has detected the features.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { avx512::run(code) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { avx2::run(code) },
            Instructions::Portable => code.run::<octet::Portable>(),
        }
    }

    /// Runs plain code compiled for this instruction set. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn accelerate<T>(self, code: impl FnOnce() -> T) -> T {
        struct Plain<C>(C);
        impl<T, C: FnOnce() -> T> Vectorised for Plain<C> {
            type Output = T;
            #[inline(always)]
            fn run<O: Octet>(self) -> T {
                (self.0)()
            }
        }
        self.dispatch(Plain(code))
    }
}

impl Default for Kernel {
    fn default() -> Self {
        Self::best()
    }
}

/// Reads `avx512`, `avx2` or `portable`, and refuses one that this processor lacks.
impl std::str::FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let available = Self::available();
        let found = available.iter().find(|kernel| kernel.to_string() == name);
        found.copied().ok_or_else(|| {
            let names: Vec<String> = available.iter().map(Self::to_string).collect();
            let names = names.join(", ");
            Error::Input(format!("this processor has no kernel {name:?}; it runs {names}"))
        })
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self.0 {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => "avx512",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => "avx2",
            Instructions::Portable => "portable",
        })
    }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
