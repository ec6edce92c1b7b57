//! Division term by term: the textbook's algorithm, Mora's weak normal form (Mora, "An algorithm to
//! compute the equations of tangent cones", 1982), and high powers by repeated squaring.

use super::Found;
use super::computation::{Computation, in_one_module};
use staircase_groebner::BasisOptions;
use staircase_polynomials::ordered::{Ordered, Reducer, Scalar, Term};
use staircase_polynomials::{Power, System, Vector};
use staircase_runtime::{Context, Error, Result};

/// The most products of terms in one division.
const MOST_PRODUCTS: usize = 1 << 24;
/// From this exponent on, a matrix that takes a row for each power is slower than squaring.
const HIGH_EXPONENT: u32 = 1 << 8;
/// The products of terms that squaring may take, for each unit of the highest exponent.
const SQUARING_BUDGET: usize = 64;

/// A polynomial as a combination of the divisors, plus a remainder.
#[derive(Clone, Debug)]
pub struct Division {
    pub quotients: System,
    pub remainder: System,
}

struct Divider<'a> {
    reducer: Reducer<'a>,
    divisors: Vec<Ordered>,
    budget: usize,
    context: &'a Context,
}

fn fits(divisor: &Ordered, term: &Term) -> bool {
    divisor.lead().is_some_and(|lead| lead.divides(term))
}

/// By how much the degree passes that of the leading term.
fn ecart(f: &Ordered) -> u64 {
    f.terms().map(Term::degree).max().unwrap_or(0) - f.lead().map_or(0, Term::degree)
}

impl<'a> Divider<'a> {
    fn new(divisors: &'a System, budget: usize, context: &'a Context) -> Self {
        let reducer = Reducer::new(&divisors.ring);
        Self { divisors: reducer.all(divisors), reducer, budget, context }
    }

    fn check(&self) -> Result<()> {
        if self.reducer.spent > self.budget {
            return Err(Error::Limit(format!(
                "the division is past the limit of {} products of terms",
                self.budget
            )));
        }
        self.context.check_cancelled()
    }

    /// The remainder. `take` gets each term of a quotient, with the number of its divisor.
    fn divide(
        &mut self,
        mut f: Ordered,
        take: &mut dyn FnMut(usize, Option<Term>),
    ) -> Result<Ordered> {
        let mut remainder = Vec::new();
        while let Some(top) = f.lead() {
            self.check()?;
            match self.divisors.iter().position(|divisor| fits(divisor, top)) {
                Some(at) => take(at, self.reducer.cancel(&mut f, &self.divisors[at], &|_| true)?),
                None => remainder.extend(f.pop()),
            }
        }
        Ok(self.reducer.ordered(remainder))
    }

    fn weak_normal_form(&mut self, mut f: Ordered) -> Result<Vector> {
        let mut divisors = Vec::from_iter(self.divisors.iter().map(|g| (ecart(g), g.clone())));
        while let Some(top) = f.lead()
            && let Some(at) = (0..divisors.len())
                .filter(|&at| fits(&divisors[at].1, top))
                .min_by_key(|&at| divisors[at].0)
        {
            self.check()?;
            let own = ecart(&f);
            divisors.extend((divisors[at].0 > own).then(|| (own, f.clone())));
            self.reducer.cancel(&mut f, &divisors[at].1, &|_| true)?;
        }
        Ok(f.into_vector())
    }

    /// The remainder of a term, through those of its square root and so on.
    fn by_squaring(&mut self, term: &Term) -> Result<Ordered> {
        let one = Scalar::one(&self.reducer.ring.field);
        let highest = term.powers.iter().map(|power| power.exponent).max().unwrap_or(0);
        let mut power =
            self.reducer.ordered([Term { powers: Vec::new(), component: 0, value: one.clone() }]);
        for bit in (0..=highest.max(1).ilog2()).rev() {
            let odd = term.powers.iter().filter(|own| own.exponent >> bit & 1 == 1);
            let (odd, mut square) =
                (Vec::from_iter(odd.map(|&own| Power { exponent: 1, ..own })), Ordered::default());
            for own in power.terms() {
                self.check()?;
                let value =
                    self.reducer.product(&own.value, if bit == 0 { &term.value } else { &one })?;
                let multiplier =
                    Term { powers: Power::product(&own.powers, &odd), component: 0, value };
                self.reducer.add_multiple(&mut square, (&multiplier, power.terms()), &|_| true)?;
            }
            power = self.divide(square, &mut |_, _| {})?;
        }
        Ok(power)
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
        let mut divider = Divider::new(&a, MOST_PRODUCTS, context);
        let all = divider.reducer.all(&b);
        let division = |f| {
            let mut quotients = vec![Vec::new(); a.len()];
            let remainder = divider.divide(f, &mut |at, term| quotients[at].extend(term))?;
            let quotients =
                System::from_vectors(a.ring.clone(), None, quotients.into_iter().map(Term::sum))?;
            Ok(Division {
                quotients: quotients.sorted(),
                remainder: a.with_vectors([remainder.into_vector()])?.sorted(),
            })
        };
        all.into_iter().map(division).collect()
    })
}

impl Computation<'_> {
    /// For each f of `b`, an r whose leading monomial is standard, where a unit times f is r modulo `a`.
    pub fn weak_normal_forms(&self, a: &System, b: &System) -> Result<System> {
        let basis = self.basis(a)?;
        let mut divider = Divider::new(&basis, MOST_PRODUCTS, self.context);
        let all = divider.reducer.all(b);
        // Mora's algorithm can take very long to reach zero.
        let form = |(f, is_member)| {
            if is_member { Ok(Vector::sum([])) } else { divider.weak_normal_form(f) }
        };
        let forms =
            all.into_iter().zip(self.members(a, b)?).map(form).collect::<Result<Vec<_>>>()?;
        Ok(a.with_vectors(forms)?.sorted())
    }

    /// The normal forms of `b` modulo the ideal `a`, if `b` has high powers and squaring is quick.
    pub fn normal_forms_by_squaring(&self, a: &System, b: &System) -> Result<Option<System>> {
        let powers = b.polynomials.iter().flat_map(|f| b.terms(f)).flat_map(|term| term.0);
        let highest = powers
            .map(|power| power.exponent)
            .max()
            .filter(|&own| own >= HIGH_EXPONENT && a.rank.is_none());
        let Some(highest) = highest else { return Ok(None) };
        let basis = self.basis(a)?;
        let mut divider = Divider::new(&basis, SQUARING_BUDGET * highest as usize, self.context);
        let all = divider.reducer.all(b);
        let form = |f: &Ordered| {
            let parts = f.terms().map(|term| divider.by_squaring(term).map(Ordered::into_vector));
            parts.collect::<Result<Vec<_>>>().map(Vector::sum)
        };
        match all.iter().map(form).collect::<Result<Vec<_>>>() {
            Err(Error::Limit(_)) => Ok(None),
            forms => Ok(Some(a.with_vectors(forms?)?.sorted())),
        }
    }
}
