//! Square-free parts (Musser, "Algorithms for polynomial factorization", 1971) and irreducible factors.
//!
//! An image never has fewer factors than the polynomial. So the factors are irreducible if they
//! multiply back, and are as many as those of the image.

use super::modular::Problem;
use super::residues::Attempt;
use super::{ATTEMPTS, Multivariate, bad_luck};
use crate::field::random::Random;
use crate::symbolic::{Degrees, Symbolic};
use num_bigint::BigInt;
use staircase_runtime::{Context, Error, Result};

/// The highest degree of a variable in which a polynomial is split. The time is about cubic in it.
const MOST_DEGREE: u32 = 1 << 17;

/// A product of distinct irreducible polynomials, each of which has a derivative in `variable`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub polynomial: Symbolic,
    pub multiplicity: u32,
    pub variable: usize,
}

impl Multivariate<'_> {
    /// The root of a p-th power. In GF(p^k), taking p-th powers k times is the identity.
    fn pth_root(&self, f: &Symbolic, p: u32) -> Result<Symbolic> {
        let times = self.ground.modulus().map_or(0, |modulus| modulus.degree(0) - 1);
        let power = |c: Symbolic, _| {
            let raised = c.with_exponents(|_, e| Some(e.saturating_mul(p))).unwrap_or_default();
            self.ground.fraction(raised, Symbolic::one()).map(|c| c.numerator)
        };
        let term = |(degrees, c): (Degrees, Symbolic)| {
            Ok((degrees.iter().map(|e| e / p).collect(), (0..times).try_fold(c, power)?))
        };
        Ok(Self::sum(self.terms(f).into_iter().map(term).collect::<Result<Vec<_>>>()?))
    }

    /// Takes from `f` the factors that its derivative in `variable` sees, by multiplicity.
    fn take_separable(&self, f: &mut Symbolic, variable: usize) -> Result<Vec<(Symbolic, u32)>> {
        let (derivative, mut parts) = (self.normal(f.derivative(variable))?, Vec::new());
        if derivative.is_zero() {
            return Ok(parts);
        }
        let [mut rest, mut roots, _] = self.gcd(f, &derivative)?;
        // Repeated squares keep a high multiplicity from taking as many gcds.
        let (mut multiplicity, mut power, mut step) = (1, roots.clone(), 1);
        while !roots.is_one() {
            let [common, own, quotient] = self.gcd(&power, &rest)?;
            if own.is_one() {
                (multiplicity, rest) = (multiplicity + step, quotient);
                if 2 * power.degree(variable) <= rest.degree(variable) {
                    (power, step) = (self.normal(&power * &power)?, 2 * step);
                    continue;
                }
            } else if step == 1 {
                parts.push((own, multiplicity));
                (multiplicity, roots, rest) = (multiplicity + 1, common, quotient);
            }
            (power, step) = (roots.clone(), 1);
        }
        *f = rest;
        Ok(parts)
    }

    /// Coprime square-free parts of a normal polynomial that is not zero.
    pub fn square_free(&self, f: &Symbolic) -> Result<Vec<Part>> {
        let (monomial, mut rest) = self.without_monomial(f);
        let powers = monomial.into_iter().enumerate().filter(|power| power.1 > 0);
        let mut parts = Vec::from_iter(powers.map(|(variable, multiplicity)| Part {
            polynomial: Symbolic::symbol(variable),
            multiplicity,
            variable,
        }));
        let mut unit = 1;
        loop {
            for variable in self.present(&[&rest]) {
                let part =
                    |(polynomial, count)| Part { polynomial, multiplicity: count * unit, variable };
                parts.extend(self.take_separable(&mut rest, variable)?.into_iter().map(part));
            }
            match u32::try_from(self.ground.characteristic()) {
                Ok(p) if p > 0 && !rest.is_one() => {
                    (rest, unit) = (self.pth_root(&rest, p)?, unit * p)
                }
                _ => return Ok(parts),
            }
        }
    }

    /// `f` with the values of `point` for the variables of `sequence` after the first.
    fn restricted(&self, f: &Symbolic, sequence: &[usize], point: &[BigInt]) -> Result<Symbolic> {
        let mut terms = f.terms().to_vec();
        for (&variable, value) in sequence.iter().zip(point).skip(1).rev() {
            let mut powers = rustc_hash::FxHashMap::default();
            for (degrees, c) in &mut terms {
                if let Some(e) = degrees.get_mut(variable).map(std::mem::take).filter(|&e| e > 0) {
                    *c *= &*powers.entry(e).or_insert_with(|| value.pow(e));
                }
            }
            terms = Symbolic::new(terms).into_terms().collect();
        }
        self.normal(Symbolic::new(terms))
    }

    /// In characteristic 0, an image at integers mostly has no more factors, by Hilbert's theorem.
    fn split_by_image(
        &self,
        (f, sequence): (&Symbolic, &[usize]),
        number: u64,
        context: &Context,
    ) -> Result<Option<Vec<Symbolic>>> {
        let (variable, mut random) = (sequence[0], Random::new(number));
        let mut draw = |_| BigInt::from(2 + random.below(1 << (12 + 3 * number)));
        let point = Vec::from_iter(sequence.iter().map(&mut draw));
        let image = self.restricted(f, sequence, &point)?;
        let derivative = self.normal(image.derivative(variable))?;
        if image.degree(variable) < f.degree(variable)
            || !self.are_coprime([&image, &derivative], number)?
        {
            return Ok(None);
        }
        let local = self.univariate_factors(&image, variable, context)?;
        if local.len() == 1 || sequence.len() == 1 {
            return Ok(Some(if local.len() == 1 { vec![f.clone()] } else { local }));
        }
        let (inputs, problem) =
            (Vec::from_iter([f].into_iter().chain(&local)), Problem::Lift(point));
        Attempt::new(self, (&problem, sequence), &inputs, number)?
            .outputs(&|all| self.are_proper(all, f))
    }

    /// With each term raised to the highest degree by a power of `variable`.
    fn homogenised(&self, f: &Symbolic, variable: usize) -> Symbolic {
        let (mut terms, degree) =
            (self.terms(f), |own: &Degrees| own.iter().fold(0u32, |sum, &e| sum.saturating_add(e)));
        let highest = terms.iter().map(|term| degree(&term.0)).max().unwrap_or(0);
        terms.iter_mut().for_each(|(own, _)| own[variable] += highest - degree(own));
        Self::sum(terms)
    }

    fn are_proper(&self, factors: &[Symbolic], f: &Symbolic) -> Result<bool> {
        Ok(!factors.iter().any(Symbolic::is_one) && self.product(factors)? == *f)
    }

    fn split(
        &self,
        Part { polynomial: f, variable, .. }: &Part,
        context: &Context,
    ) -> Result<Vec<Symbolic>> {
        if f.degree(*variable) == 1 {
            return Ok(vec![f.clone()]);
        } else if f.degree(*variable) > MOST_DEGREE {
            return Err(Error::Limit(format!(
                "the degree is past the limit of {MOST_DEGREE} for factoring"
            )));
        }
        let mut sequence = self.present(&[f]);
        sequence.sort_by_key(|other| other != variable);
        if let [_, .., last] = sequence[..]
            && self.homogenised(f, last) == *f
        {
            // A form has the factors of the polynomial with one variable fewer.
            let polynomial = self.normal(
                f.with_exponents(|at, e| Some(if at == last { 0 } else { e })).unwrap_or_default(),
            )?;
            let factors =
                self.split(&Part { polynomial, multiplicity: 1, variable: *variable }, context)?;
            return factors.iter().map(|g| self.normal(self.homogenised(g, last))).collect();
        }
        for number in 0..ATTEMPTS {
            let found = match self.ground.galois() {
                None => self.split_by_image((f, &sequence), number, context)?,
                Some(galois) => Attempt::new(
                    self,
                    (&Problem::Factors(galois.degree()), &sequence),
                    &[f],
                    number,
                )?
                .outputs(&|all| self.are_proper(all, f))?,
            };
            if let Some(factors) = found {
                return Ok(factors);
            }
        }
        bad_luck("factorisation")
    }

    /// The irreducible factors of a normal polynomial that is not zero, with their multiplicities.
    pub fn factors(&self, f: &Symbolic, context: &Context) -> Result<Vec<(Symbolic, u32)>> {
        let mut factors = Vec::new();
        for part in self.square_free(f)? {
            factors.extend(self.split(&part, context)?.into_iter().map(|g| (g, part.multiplicity)));
        }
        Ok(factors)
    }
}
