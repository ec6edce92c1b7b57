//! Wiedemann, "Solving sparse linear equations over finite fields" (1986); Faugère and Mou, "Fast
//! algorithm for change of ordering of zero-dimensional Gröbner bases with sparse multiplication
//! matrices" (2011).
//!
//! Minimal polynomials and rational univariate representations, from linear recurrent sequences.
//! For a linear form L and elements t and v, the series of L(v t^k) / T^(k+1) is a fraction N_v /
//! m. If the degree of m is the dimension of the quotient, then t generates the quotient, and v =
//! N_v / N_1 at t. That holds for any L, so a random L affects only whether m reaches that degree.

use super::multiplication::{MultiplicationMatrix, NormalForm, Probe};
use staircase_arithmetic::dense::characteristic_polynomial;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::univariate::{Poly, Polys};
use staircase_runtime::{Context, Error, Result};

/// The largest dimension for which a characteristic polynomial is computed, from a dense matrix.
const LARGEST_DENSE: usize = 1 << 14;
/// Minimal polynomials of lower degree are looked for first, from a few terms of a sequence.
const SHORT_DEGREE: usize = 12;

/// A rational univariate representation: the quotient as the polynomials in one element, modulo
/// that element's minimal polynomial.
pub struct UnivariateRepresentation<F: Field> {
    pub minimal: Poly<F>,
    /// Each coordinate is its numerator over the denominator, which is a unit.
    pub numerators: Vec<Poly<F>>,
    pub denominator: Poly<F>,
}

impl<F: Field> MultiplicationMatrix<F> {
    /// The representation if the standard monomials are the powers of the element, as they are in
    /// one variable. It can then be read off, where a sequence would take quadratic time.
    fn companion(
        &self,
        coordinates: &[NormalForm<F::Value>],
        context: &Context,
    ) -> Option<UnivariateRepresentation<F>> {
        let (last, others) = self.rows.split_last()?;
        let is_next = |(row, next)| matches!(row, &NormalForm::Standard(at) if at == next);
        others.iter().zip(1..).all(is_next).then_some(())?;
        let (field, size) = (&self.field, self.size());
        let polys = Polys { field, kernel: context.kernel() };
        let tail = last.to_vector(field, size).into_iter().map(|c| field.neg(c));
        let numerators = coordinates.iter().map(|x| polys.trimmed(x.to_vector(field, size)));
        Some(UnivariateRepresentation {
            minimal: tail.chain([field.one()]).collect(),
            numerators: numerators.collect(),
            denominator: vec![field.one()],
        })
    }

    /// For each probe v, the values L(v t^k) for one random L.
    fn sequences(
        &self,
        probes: &[Probe<F::Value>],
        random: &mut Random,
        context: &Context,
    ) -> Result<Vec<Vec<F::Value>>> {
        let steps = probes.iter().map(|probe| probe.1).max().unwrap_or(0);
        let rows = probes.iter().map(|probe| probe.0.clone()).collect();
        let mut sequences = self.krylov(rows, steps, (1, 1), random, context)?.concat();
        sequences.iter_mut().zip(probes).for_each(|(sequence, probe)| sequence.truncate(probe.1));
        Ok(sequences)
    }

    /// One try at a representation, with one random linear form. A failure gives a divisor of the
    /// minimal polynomial. With `blocks`, a large matrix uses block Wiedemann, which is faster but
    /// can err with probability below 2^-50.
    #[inline(never)]
    pub fn try_cyclic(
        &self,
        coordinates: &[NormalForm<F::Value>],
        blocks: bool,
        random: &mut Random,
        context: &Context,
    ) -> Result<std::result::Result<UnivariateRepresentation<F>, Poly<F>>> {
        if let Some(cyclic) = self.companion(coordinates, context) {
            return Ok(Ok(cyclic));
        }
        let (size, one) = (self.size(), NormalForm::Standard(0));
        let probes = std::iter::once((&one, 2 * size)).chain(coordinates.iter().map(|x| (x, size)));
        let probes: Vec<_> = probes.collect();
        let blocked = blocks && self.prefers_blocks();
        let blocked = blocked.then(|| self.sequences_by_blocks(&probes, random, context));
        let sequences = match blocked.transpose()?.flatten() {
            Some(sequences) => sequences,
            None => self.sequences(&probes, random, context)?,
        };
        let polys = Polys { field: &self.field, kernel: context.kernel() };
        let minimal = polys.recurrence(&sequences[0]);
        if minimal.len() <= size {
            return Ok(Err(minimal));
        }
        let reversed: Vec<F::Value> = minimal.iter().rev().copied().collect();
        let mut numerators = sequences.iter().map(|sequence| {
            let factors = [&reversed[..], &sequence[..size]];
            let mut numerator =
                staircase_arithmetic::univariate::product(&self.field, factors, size, polys.kernel);
            numerator.reverse();
            polys.trimmed(numerator)
        });
        let denominator = numerators.next().unwrap_or_default();
        Ok(Ok(UnivariateRepresentation { denominator, numerators: numerators.collect(), minimal }))
    }

    /// The representation if the element generates the quotient, and else its minimal polynomial.
    /// With a random `seed` it may use block Wiedemann. Without one it cannot err.
    #[inline(never)]
    pub fn cyclic(
        &self,
        coordinates: &[NormalForm<F::Value>],
        seed: Option<u64>,
        context: &Context,
    ) -> Result<std::result::Result<UnivariateRepresentation<F>, Poly<F>>> {
        if let Some(minimal) = self.short_minimal_polynomial(context)? {
            return Ok(Err(minimal));
        }
        let (mut random, mut generates) = (Random::new(seed.unwrap_or(0)), false);
        loop {
            match self.try_cyclic(coordinates, seed.is_some(), &mut random, context)? {
                Ok(cyclic) => return Ok(Ok(cyclic)),
                Err(_) if generates => {}
                Err(divisor) => {
                    let minimal = self.complete(divisor, context)?;
                    generates = minimal.len() > self.size();
                    if !generates {
                        return Ok(Err(minimal));
                    }
                }
            }
        }
    }

    /// The minimal polynomial if its degree is below `SHORT_DEGREE`, as is usual in a small field.
    /// The shortest recurrence of a sequence is no longer than the minimal polynomial, so it is
    /// that polynomial if it vanishes at the element.
    fn short_minimal_polynomial(&self, context: &Context) -> Result<Option<Poly<F>>> {
        let (polys, one) =
            (Polys { field: &self.field, kernel: context.kernel() }, NormalForm::Standard(0));
        let mut random = Random::new(2);
        for _ in (0..8).take_while(|_| self.size() > SHORT_DEGREE) {
            let sequence = self.sequences(&[(&one, 3 * SHORT_DEGREE)], &mut random, context)?;
            let candidate = polys.recurrence(&sequence[0]);
            if candidate.len() > SHORT_DEGREE {
                break;
            } else if self.evaluate(&candidate, &one, context)?.into_iter().all(F::is_zero) {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// The minimal polynomial, from a divisor of it.
    fn complete(&self, mut minimal: Poly<F>, context: &Context) -> Result<Poly<F>> {
        let polys = Polys { field: &self.field, kernel: context.kernel() };
        let (mut factor, mut rest, mut random) =
            (minimal.clone(), NormalForm::Standard(0), Random::new(1));
        loop {
            let vector = self.evaluate(&factor, &rest, context)?;
            if vector.iter().all(|&value| F::is_zero(value)) {
                return Ok(minimal);
            }
            rest = NormalForm::Dense(vector.into());
            let length = 2 * (self.size() + 1).saturating_sub(minimal.len()).max(1);
            factor =
                polys.recurrence(&self.sequences(&[(&rest, length)], &mut random, context)?[0]);
            minimal = polys.product(&minimal, &factor);
        }
    }

    #[inline(never)]
    pub fn minimal_polynomial(&self, context: &Context) -> Result<Poly<F>> {
        if let Some(cyclic) = self.companion(&[], context) {
            return Ok(cyclic.minimal);
        }
        let short = self.short_minimal_polynomial(context)?;
        short.map_or_else(|| self.complete(vec![self.field.one()], context), Ok)
    }

    pub fn characteristic_polynomial(&self, context: &Context) -> Result<Poly<F>> {
        let (field, size) = (&self.field, self.size());
        if size > LARGEST_DENSE {
            return Err(Error::Limit(format!(
                "the multiplicities need a dense matrix of {size} rows, past the limit of {LARGEST_DENSE}"
            )));
        }
        let mut matrix: Vec<_> =
            self.rows.iter().flat_map(|row| row.to_vector(field, size)).collect();
        Ok(characteristic_polynomial(field, &mut matrix, size, context)?.unwrap_or_default())
    }
}
