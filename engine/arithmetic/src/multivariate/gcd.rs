//! The greatest common divisor, with its cofactors.

use super::modular::Problem;
use super::residues::Attempt;
use super::{ATTEMPTS, Multivariate, bad_luck};
use crate::symbolic::{Degrees, Symbolic};
use num_integer::Integer;
use staircase_runtime::Result;

impl Multivariate<'_> {
    /// True is a proof. False may be bad luck, which differs with the `attempt`.
    pub(super) fn are_coprime(&self, pair: [&Symbolic; 2], attempt: u64) -> Result<bool> {
        if (0..self.variables).all(|at| pair.iter().any(|f| f.degree(at) == 0)) {
            return Ok(true);
        }
        let problem = (&Problem::Coprime, &self.present(&pair)[..]);
        Ok(Attempt::new(self, problem, &pair, attempt)?.outputs(&|_| Ok(true))?.is_some())
    }

    fn gcd_by_images(&self, pair: [&Symbolic; 2]) -> Result<[Symbolic; 3]> {
        if pair[0] == pair[1] {
            return Ok([pair[0].clone(), Symbolic::one(), Symbolic::one()]);
        } else if self.are_coprime(pair, 0)? {
            return Ok([Symbolic::one(), pair[0].clone(), pair[1].clone()]);
        }
        // The variable of the highest degree leaves the fewest terms to interpolate together.
        let mut sequence = self.present(&pair);
        sequence.reverse();
        for number in 0..ATTEMPTS {
            let accept = |all: &[Symbolic]| {
                Ok(self.are_coprime([&all[1], &all[2]], number + 1)?
                    && self.normal(&all[0] * &all[1])? == *pair[0]
                    && self.normal(&all[0] * &all[2])? == *pair[1])
            };
            let found =
                Attempt::new(self, (&Problem::Gcd, &sequence), &pair, number)?.outputs(&accept)?;
            if let Some(Ok(all)) = found.map(<[_; 3]>::try_from) {
                return Ok(all);
            }
        }
        bad_luck("gcd")
    }

    /// The gcd of two normal polynomials that are not zero, and then each divided by it.
    pub fn gcd(&self, a: &Symbolic, b: &Symbolic) -> Result<[Symbolic; 3]> {
        let [(left, a), (right, b)] = [a, b].map(|f| self.without_monomial(f));
        let common = Degrees::from_iter(left.iter().zip(&right).map(|(&a, &b)| a.min(b)));
        let less =
            |own: Degrees| own.iter().zip(&common).map(|(own, common)| own - common).collect();
        let monomials: [Degrees; 3] = [common.clone(), less(left), less(right)];
        // A gcd in powers of the variables is the same in those powers.
        let mut steps = vec![0; self.variables];
        for (degrees, _) in a.terms().iter().chain(b.terms()) {
            steps.iter_mut().zip(degrees).for_each(|(step, e)| *step = e.gcd(step));
        }
        let step = |at: usize| steps.get(at).map_or(1, |&step| step.max(1));
        let [a, b] =
            [a, b].map(|f| f.with_exponents(|at, e| Some(e / step(at))).unwrap_or_default());
        let mut all = self.gcd_by_images([&a, &b])?;
        for (f, monomial) in all.iter_mut().zip(monomials) {
            let inflated = f.with_exponents(|at, e| Some(e * step(at))).unwrap_or_default();
            *f = &inflated * &Symbolic::new([(monomial, 1.into())]);
        }
        Ok(all)
    }
}
