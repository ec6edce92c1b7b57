//! Descriptions of finite fields.
//!
//! An element of GF(p^k) is a polynomial in the generator, with k *coordinates* in 0..p. Its *code*
//! is the value of that polynomial at p. So in a prime field the code is the residue.

use super::prime::is_prime;
use super::random::Random;
use crate::kernel::{Field, Huge, Kernel, Long, Narrow, Tiny};
use crate::univariate::Polys;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};
use staircase_runtime::wire::wire;

/// The most bits in the order of a field.
pub const MAX_FIELD_BITS: u64 = 4096;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Galois {
    pub characteristic: BigUint,
    /// Monic and of degree 2 or more, with the constant first. Empty for a prime field.
    pub modulus: Vec<BigUint>,
}

wire!(struct Galois { characteristic, modulus } if Galois::is_sound);

/// The type that does the arithmetic of a field.
pub enum Storage {
    Narrow(u64),
    Wide(u64),
    Tiny,
    Long,
    Huge,
}

/// Evaluates an expression with the arithmetic of a `Galois`. It is compiled once for each
/// `Storage`, so it should be one call.
#[macro_export]
macro_rules! with_field {
    ($galois:expr, $kernel:expr, |$field:ident| $body:expr) => {{
        let galois: &$crate::field::galois::Galois = $galois;
        if let $crate::field::galois::Storage::Tiny = galois.storage() {
            let $field = &$crate::kernel::Tiny::new(galois, $kernel);
            $body
        } else {
            $crate::with_large_field!(galois, $kernel, |$field| $body)
        }
    }};
}

/// The same for a field that is known to be large, which spares the code for tiny ones.
#[macro_export]
macro_rules! with_large_field {
    ($galois:expr, $kernel:expr, |$field:ident| $body:expr) => {{
        use $crate::field::galois::{Galois, Storage};
        let galois: &Galois = $galois;
        match galois.storage() {
            Storage::Narrow(p) => {
                let $field = &$crate::kernel::Narrow::new([p], $kernel);
                $body
            }
            Storage::Wide(p) => {
                let $field = &$crate::kernel::Wide::<4>::new(p);
                $body
            }
            Storage::Long | Storage::Tiny => {
                let $field = &$crate::kernel::Long::new(galois, $kernel);
                $body
            }
            Storage::Huge => {
                let $field = &$crate::kernel::Huge::new(galois, $kernel);
                $body
            }
        }
    }};
}

impl Galois {
    pub fn prime(p: impl Into<BigUint>) -> Self {
        Self { characteristic: p.into(), modulus: Vec::new() }
    }

    /// A field of characteristic `p` with at least 2^`bits` elements, and of the least degree.
    pub fn at_least(p: &BigUint, bits: u64, random: &mut Random) -> Self {
        Self::prime(p.clone()).extension(bits, random)
    }

    /// The smallest field that contains this one, and has at least 2^`bits` elements.
    pub fn extension(&self, bits: u64, random: &mut Random) -> Self {
        let times = (1..).find(|&k| self.order().pow(k).bits() > bits).unwrap_or(1);
        let degree = self.degree() * times as usize;
        let Some(p) = u64::try_from(&self.characteristic).ok().filter(|_| times > 1) else {
            return self.clone();
        };
        loop {
            let modulus = (0..degree).map(|_| random.below(p)).chain([1]).map(BigUint::from);
            let galois = Self { characteristic: p.into(), modulus: modulus.collect() };
            if galois.is_irreducible() {
                return galois;
            }
        }
    }

    /// A long characteristic takes too long to test for each task, and no arithmetic relies on it.
    pub fn is_sound(&self) -> bool {
        let Self { characteristic: p, modulus } = self;
        u64::try_from(p).map_or(p.is_odd(), is_prime)
            && modulus.iter().all(|c| c < p)
            && (modulus.is_empty() || modulus.len() > 2 && modulus.last().is_some_and(One::is_one))
            && self.fits()
    }

    pub fn degree(&self) -> usize {
        self.modulus.len().max(2) - 1
    }

    pub fn order(&self) -> BigUint {
        self.characteristic.pow(self.degree() as u32)
    }

    pub fn is_binary(&self) -> bool {
        self.characteristic.is_even()
    }

    /// Whether there is arithmetic for it.
    pub fn fits(&self) -> bool {
        Huge::holds(self) && (self.order() - 1u8).bits() <= MAX_FIELD_BITS
    }

    pub fn storage(&self) -> Storage {
        match u64::try_from(&self.characteristic) {
            Ok(p) if self.modulus.is_empty() && p < Narrow::LIMIT => Storage::Narrow(p),
            Ok(p) if self.modulus.is_empty() => Storage::Wide(p),
            _ if Tiny::holds(self) => Storage::Tiny,
            _ if Long::holds(self) => Storage::Long,
            _ => Storage::Huge,
        }
    }

    /// The coordinates of the element with this code, as far as the last that is not zero.
    pub fn coordinates(&self, code: &BigUint) -> Vec<BigUint> {
        if self.is_binary() {
            return (0..code.bits()).map(|bit| u8::from(code.bit(bit)).into()).collect();
        }
        let (mut rest, mut coordinates) = (code.clone(), Vec::new());
        while !rest.is_zero() {
            let (quotient, coordinate) = rest.div_rem(&self.characteristic);
            coordinates.push(coordinate);
            rest = quotient;
        }
        coordinates
    }

    pub fn code(&self, coordinates: &[BigUint]) -> BigUint {
        coordinates.iter().rev().fold(BigUint::ZERO, |high, c| high * &self.characteristic + c)
    }

    /// Whether the modulus is irreducible, so that this is indeed a field.
    pub fn is_irreducible(&self) -> bool {
        fn test<F: Field>(field: &F, modulus: &[BigUint], kernel: Kernel) -> bool {
            let f: Vec<_> = modulus.iter().map(|c| field.element(c)).collect();
            Polys { field, kernel }.is_irreducible(&f)
        }
        let (base, kernel) = (Self::prime(self.characteristic.clone()), Kernel::best());
        self.modulus.is_empty()
            || with_large_field!(&base, kernel, |field| test(field, &self.modulus, kernel))
    }
}
