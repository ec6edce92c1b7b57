//! The images of a system in finite fields.

use super::{Coefficients, Polynomial, Ring, System};
use num_traits::Zero;
use staircase_arithmetic::field::prime;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::symbolic::{Ground, Place};
use staircase_runtime::{Error, Kernel, Result, parallel};

/// A place is unfit only by bad luck, so more than this many in a row mean a fault.
const DRAWS: usize = 100;

impl System {
    /// The image of a system with symbols, on the same monomials. `None` if a coefficient has a pole
    /// or a zero at the place.
    pub fn at(&self, place: &Place, kernel: Kernel) -> Option<Self> {
        let fractions = Vec::from_iter(self.polynomials.iter().flat_map(Polynomial::fractions));
        let codes =
            place.codes(&fractions, kernel).filter(|codes| !codes.iter().any(Zero::is_zero))?;
        let (mut codes, mut image) = (codes.into_iter(), self.without_polynomials());
        image.ring.field = Ground::finite(place.galois.clone());
        image.polynomials.extend(self.polynomials.iter().map(|f| Polynomial {
            coefficients: Coefficients::from_codes(
                &image.ring.field,
                codes.by_ref().take(f.monomials.len()),
            ),
            monomials: f.monomials.clone(),
        }));
        Some(image)
    }

    /// The same at a random place, of 31 or 64 `bits`.
    pub fn random_image(
        &self,
        bits: u32,
        random: &mut Random,
        kernel: Kernel,
    ) -> Result<(Place, Self)> {
        let mut places = (0..DRAWS).map(|_| self.ring.field.place(bits, random));
        let found = places.find_map(|place| self.at(&place, kernel).map(|image| (place, image)));
        found.ok_or_else(|| {
            Error::Failed("a coefficient vanishes at every place that was tried".into())
        })
    }

    /// A rational system modulo `p`, with denominators cleared. `None` if `p` divides a coefficient.
    pub fn image(&self, p: u64) -> Option<Self> {
        let reduce = |index: usize| {
            let polynomial = &self.polynomials[index];
            let residues: Vec<u64> =
                polynomial.numerators().iter().map(|n| prime::reduce(n, p)).collect();
            (!residues.contains(&0)).then(|| Polynomial {
                monomials: polynomial.monomials.clone(),
                coefficients: Coefficients::Modular(residues),
            })
        };
        let polynomials = parallel::tabulate(self.len(), 8, reduce).into_iter();
        Some(Self {
            ring: Ring { field: Ground::word(p), ..self.ring.clone() },
            rank: self.rank,
            monomials: self.monomials.clone(),
            polynomials: polynomials.collect::<Option<_>>()?,
        })
    }
}
