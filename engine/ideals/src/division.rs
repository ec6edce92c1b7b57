//! Division term by term: the textbook's algorithm, and Mora's weak normal form (Mora, "An algorithm
//! to compute the equations of tangent cones", 1982).

use super::Found;
use super::computation::{Computation, in_one_module};
use staircase_arithmetic::symbolic::Fraction;
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Monomial, Polynomial, Power, SortKey, System, Vector};
use staircase_runtime::{Context, Error, Result};
use std::collections::BTreeMap;

/// The most products of terms in one division.
const MOST_PRODUCTS: usize = 1 << 24;

/// A polynomial as a combination of the divisors, plus a remainder.
#[derive(Clone, Debug)]
pub struct Division {
    pub quotients: System,
    pub remainder: System,
}

type Term = (Monomial, Fraction);
/// The last term leads.
type Ordered = BTreeMap<SortKey, Term>;

struct Divider<'a, K> {
    system: &'a System,
    key: K,
    products: usize,
    context: &'a Context,
}

fn lead(f: &Ordered) -> Option<&Term> {
    f.values().next_back()
}

fn fits(divisor: &Ordered, ((powers, component), _): &Term) -> bool {
    lead(divisor).is_some_and(|((own, at), _)| at == component && Power::divides(own, powers))
}

/// By how much the degree passes that of the leading term.
fn ecart(f: &Ordered) -> u64 {
    let degree = |term: &Term| term.0.0.iter().map(|power| u64::from(power.exponent)).sum::<u64>();
    f.values().map(degree).max().unwrap_or(0) - lead(f).map_or(0, degree)
}

fn sum(terms: impl IntoIterator<Item = Term>) -> Vector {
    let term = |(monomial, c): Term| Vector {
        terms: vec![(monomial, c.numerator)],
        denominator: c.denominator,
    };
    Vector::sum(terms.into_iter().map(term))
}

impl<K: Fn(&[Power], u32) -> SortKey> Divider<'_, K> {
    fn ordered(&self, system: &System, f: &Polynomial) -> Ordered {
        let term = |(number, (powers, at)): (usize, (&[Power], u32))| {
            (
                (self.key)(powers, at),
                ((powers.to_vec(), at), f.fraction(number, &system.ring.field)),
            )
        };
        system.terms(f).enumerate().map(term).collect()
    }

    fn all(&self, system: &System) -> Vec<Ordered> {
        system.polynomials.iter().map(|f| self.ordered(system, f)).collect()
    }

    /// Cancels the leading term of `f` by a multiple of `divisor`, and gives the multiplier.
    fn cancel(&mut self, f: &mut Ordered, divisor: &Ordered) -> Result<Option<Term>> {
        self.context.check_cancelled()?;
        self.products += divisor.len();
        if self.products > MOST_PRODUCTS {
            return Err(Error::Limit(format!(
                "the division is past the limit of {MOST_PRODUCTS} products of terms"
            )));
        }
        let field = &self.system.ring.field;
        let Some(((_, (top, c)), (own, below))) = f.pop_last().zip(lead(divisor)) else {
            return Ok(None);
        };
        let multiplier = Power::merge(&top.0, &own.0, |a, b| a - b);
        let c =
            field.fraction(&c.numerator * &below.denominator, &c.denominator * &below.numerator)?;
        let negative = Fraction { numerator: -c.numerator.clone(), ..c.clone() };
        for ((powers, at), own) in divisor.values().rev().skip(1) {
            let (powers, mut more) =
                (Power::product(powers, &multiplier), field.product(&negative, own)?);
            let key = (self.key)(&powers, *at);
            if let Some((_, old)) = f.remove(&key) {
                more = field.sum(&old, &more)?;
            }
            f.extend((!more.is_zero()).then_some((key, ((powers, *at), more))));
        }
        Ok(Some(((multiplier, 0), c)))
    }

    fn divide(&mut self, mut f: Ordered, divisors: &[Ordered]) -> Result<Division> {
        let (mut quotients, mut remainder) = (vec![Vec::new(); divisors.len()], Vec::new());
        while let Some(top) = lead(&f) {
            match divisors.iter().position(|divisor| fits(divisor, top)) {
                Some(at) => quotients[at].extend(self.cancel(&mut f, &divisors[at])?),
                None => remainder.extend(f.pop_last().map(|last| last.1)),
            }
        }
        let quotients =
            System::from_vectors(self.system.ring.clone(), None, quotients.into_iter().map(sum))?;
        Ok(Division {
            quotients: quotients.sorted(),
            remainder: self.system.with_vectors([sum(remainder)])?.sorted(),
        })
    }

    fn weak_normal_form(&mut self, mut f: Ordered, basis: &[Ordered]) -> Result<Vector> {
        let mut divisors = Vec::from_iter(basis.iter().map(|g| (ecart(g), g.clone())));
        while let Some(top) = lead(&f)
            && let Some(at) = (0..divisors.len())
                .filter(|&at| fits(&divisors[at].1, top))
                .min_by_key(|&at| divisors[at].0)
        {
            let own = ecart(&f);
            divisors.extend((divisors[at].0 > own).then(|| (own, f.clone())));
            self.cancel(&mut f, &divisors[at].1)?;
        }
        Ok(sum(f.into_values()))
    }
}

/// Divides each polynomial of `b` by those of `a`, always by the first that fits.
pub fn divide(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<Division>>> {
    let [a, b] = in_one_module(a, b)?;
    a.ring.require_global("the division algorithm")?;
    Computation::run(options, context, |_| {
        let mut divider = Divider { system: &a, key: a.ring.sort_key(), products: 0, context };
        let (divisors, all) = (divider.all(&a), divider.all(&b));
        all.into_iter().map(|f| divider.divide(f, &divisors)).collect()
    })
}

impl Computation<'_> {
    /// For each f of `b`, an r whose leading monomial is standard, where a unit times f is r modulo `a`.
    pub fn weak_normal_forms(&self, a: &System, b: &System) -> Result<System> {
        let mut divider =
            Divider { system: a, key: a.ring.sort_key(), products: 0, context: self.context };
        let (basis, all) = (divider.all(&self.basis(a)?), divider.all(b));
        // Mora's algorithm can take very long to reach zero.
        let form = |(f, is_member)| {
            if is_member { Ok(sum([])) } else { divider.weak_normal_form(f, &basis) }
        };
        let forms =
            all.into_iter().zip(self.members(a, b)?).map(form).collect::<Result<Vec<_>>>()?;
        Ok(a.with_vectors(forms)?.sorted())
    }
}
