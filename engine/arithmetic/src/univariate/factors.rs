//! Square-free parts, roots and factors of monic polynomials over a finite field (Cantor and
//! Zassenhaus, "A new algorithm for factoring polynomials over finite fields", 1981).
//!
//! A bad random choice costs only time, so the seed is fixed.

use super::division::divide;
use super::frobenius::Frobenius;
use super::{Poly, Polys};
use crate::field::random::Random;
use crate::kernel::Field;
use num_bigint::BigUint;
use staircase_runtime::{Context, Result};
use std::collections::VecDeque;

/// So many degrees share one gcd, at most.
const MOST_BATCH: usize = 16;

/// Says whether a long computation is still wanted.
pub type GoOn<'a> = &'a dyn Fn() -> Result<()>;

impl<F: Field> Polys<'_, F> {
    /// The root of a p-th power. Taking p-th powers permutes GF(p^k), and k times is the identity.
    fn pth_root(&self, f: Poly<F>, p: usize) -> Poly<F> {
        let degree = self.field.galois().degree();
        let root = |c| (1..degree).fold(c, |c, _| self.field.power(c, p as u64));
        f.into_iter().step_by(p).map(root).collect()
    }

    fn variable(&self) -> Poly<F> {
        vec![F::Value::default(), self.field.one()]
    }

    /// Divides `f` by the highest power of `base`, which is not constant, and gives its exponent.
    /// Repeated squares keep a high power from taking quadratic time.
    fn divide_out(&self, f: &mut Poly<F>, base: &[F::Value]) -> usize {
        let once = |f: &mut Poly<F>| {
            let mut rest = (f.len() >= base.len()).then(|| f.clone())?;
            *f = divide(self.field, &mut rest, base, self.kernel).filter(|_| rest.is_empty())?;
            Some(1)
        };
        let Some(first) = once(f) else { return 0 };
        let squares = self.divide_out(f, &self.product(base, base));
        first + 2 * squares + once(f).unwrap_or(0)
    }

    /// The square-free decomposition: each multiplicity that occurs, in increasing order, with the
    /// product of the irreducible factors that have it.
    #[inline(never)]
    pub fn by_multiplicity(&self, f: &[F::Value]) -> Vec<(usize, Poly<F>)> {
        let (mut parts, mut rest, mut unit) = (Vec::new(), f.to_vec(), 1);
        while rest.len() > 1 {
            let repeated = self.gcd(&rest, &self.derivative(&rest));
            let mut roots = self.quotient(&rest, &repeated);
            rest = repeated;
            let mut multiplicity = 0;
            while roots.len() > 1 {
                multiplicity += unit * (1 + self.divide_out(&mut rest, &roots));
                let further = self.gcd(&roots, &rest);
                let own = self.quotient(&roots, &further);
                parts.extend((own.len() > 1).then_some((multiplicity, own)));
                (rest, roots) = (self.quotient(&rest, &further), further);
            }
            if rest.len() > 1 {
                let p = usize::try_from(self.field.galois().characteristic).unwrap_or(usize::MAX);
                (rest, unit) = (self.pth_root(rest, p), unit.saturating_mul(p));
            }
        }
        parts.sort_by_key(|part| part.0);
        parts
    }

    pub fn square_free_part(&self, f: &[F::Value]) -> Poly<F> {
        let parts = self.by_multiplicity(f).into_iter();
        parts.fold(vec![self.field.one()], |product, part| self.product(&product, &part.1))
    }

    /// A proper factor of a product of several distinct irreducibles, all of this degree.
    fn equal_degree_factor(&self, f: &[F::Value], degree: usize, random: &mut Random) -> Poly<F> {
        let galois = self.field.galois();
        // The trace goes down to the field, and in characteristic 2 on to GF(2).
        let (steps, exponent) = match galois.is_binary() {
            true => (degree * galois.degree(), BigUint::from(1u8)),
            false => (degree, galois.order() >> 1),
        };
        let mut frobenius = Frobenius::new(self, f);
        loop {
            let length = if degree == 1 { 3 } else { f.len() };
            let mut conjugate =
                self.trimmed((1..length).map(|_| self.field.random(random)).collect());
            let mut trace = self.difference(Vec::new(), &conjugate);
            for _ in 1..steps {
                conjugate = match galois.is_binary() {
                    true => self.product_modulo(&conjugate, &conjugate, f),
                    false => frobenius.apply(&conjugate),
                };
                trace = self.difference(trace, &conjugate);
            }
            let sign = self.power_modulo(&trace, &exponent, f);
            let factor = self.gcd(f, &self.difference(sign, &[self.field.one()]));
            if (2..f.len()).contains(&factor.len()) {
                return factor;
            }
        }
    }

    /// The product of x - a over the roots a in the field.
    #[inline(never)]
    pub fn linear_part(&self, f: &[F::Value]) -> Poly<F> {
        let frobenius = self.power_modulo(&self.variable(), &self.field.galois().order(), f);
        self.gcd(f, &self.difference(frobenius, &self.variable()))
    }

    /// The factors of a product of distinct irreducibles of this degree.
    pub(super) fn equal_degree_factors(
        &self,
        f: Poly<F>,
        degree: usize,
        go_on: GoOn,
    ) -> Result<Vec<Poly<F>>> {
        let (mut waiting, mut factors, mut random) = (vec![f], vec![], Random::new(0));
        while let Some(f) = waiting.pop() {
            go_on()?;
            if f.len() > degree + 1 {
                let factor = self.equal_degree_factor(&f, degree, &mut random);
                waiting.extend([self.quotient(&f, &factor), factor]);
            } else if f.len() > 1 {
                factors.push(f);
            }
        }
        Ok(factors)
    }

    /// The roots in the field, each once. It ends early if `go_on` fails.
    #[inline(never)]
    pub fn roots(&self, f: &[F::Value], go_on: GoOn) -> Result<Vec<F::Value>> {
        let factors = self.equal_degree_factors(self.linear_part(f), 1, go_on)?;
        Ok(factors.iter().map(|factor| self.field.neg(factor[0])).collect())
    }

    /// For a square-free `f`: each degree of its irreducible factors, with their product.
    pub fn by_degree(&self, f: &[F::Value]) -> impl Iterator<Item = (usize, Poly<F>)> {
        let (mut rest, mut power, mut degree) = (f.to_vec(), self.variable(), 0);
        let (mut frobenius, mut batch) =
            (Frobenius::new(self, f), VecDeque::<(usize, Poly<F>)>::new());
        // The product of the factors whose degrees are in the batch, or a multiple of it.
        let mut common = Vec::new();
        std::iter::from_fn(move || {
            loop {
                while let Some((degree, vanishing)) = batch.pop_front().filter(|_| common.len() > 1)
                {
                    let part = self.gcd(&common, &vanishing);
                    if part.len() > 1 {
                        (common, rest) =
                            (self.quotient(&common, &part), self.quotient(&rest, &part));
                        return Some((degree, part));
                    }
                }
                if rest.len() <= 2 * (degree + 1) {
                    return (rest.len() > 1).then(|| (rest.len() - 1, std::mem::take(&mut rest)));
                } else if 2 * rest.len() < frobenius.modulus.len() {
                    (frobenius, power) =
                        (Frobenius::new(self, &rest), self.remainder(power.clone(), &rest));
                }
                batch.clear();
                for _ in 0..MOST_BATCH.min(1 + degree / 4) {
                    (degree, power) = (degree + 1, frobenius.apply(&power));
                    batch.push_back((degree, self.difference(power.clone(), &self.variable())));
                }
                let times =
                    |all: Poly<F>, own: &(usize, Poly<F>)| self.product_modulo(&all, &own.1, &rest);
                common = match batch.len() {
                    1 => rest.clone(),
                    _ => self.gcd(&rest, &batch.iter().fold(vec![self.field.one()], times)),
                };
            }
        })
    }

    /// The irreducible factors of a square-free `f`.
    pub fn factors(&self, f: &[F::Value], go_on: GoOn) -> Result<Vec<Poly<F>>> {
        let parts = self.by_degree(f).map(|(k, part)| self.equal_degree_factors(part, k, go_on));
        Ok(parts.collect::<Result<Vec<_>>>()?.concat())
    }

    /// A repeated factor has at most half the degree, so it is found as well.
    pub fn is_irreducible(&self, f: &[F::Value]) -> bool {
        self.by_degree(f).next().is_some_and(|(degree, _)| degree + 1 == f.len())
    }

    /// Two coprime proper factors whose product is `f`, unless it is a power of an irreducible.
    pub fn split(&self, f: &[F::Value], context: &Context) -> Result<Option<[Poly<F>; 2]>> {
        context.check_cancelled()?;
        let radical = self.square_free_part(f);
        let least = self.by_degree(&radical).next().filter(|part| part.0 + 1 < radical.len());
        Ok(least.map(|(degree, mut factor)| {
            if factor.len() == radical.len() {
                factor = self.equal_degree_factor(&radical, degree, &mut Random::new(0));
            }
            let first = self.gcd(f, &self.power_modulo(&factor, &f.len().into(), f));
            [self.quotient(f, &first), first]
        }))
    }
}
