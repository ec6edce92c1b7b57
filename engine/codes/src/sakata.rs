//! Berlekamp, Massey and Sakata's algorithm on an order domain, with Feng and Rao's majority voting
//! (O'Sullivan, "New codes for the Berlekamp–Massey–Sakata algorithm", 2001).
//!
//! The syndrome of a function is the sum of its values times the error. The monomials are taken in turn, and
//! the *footprint* gathers those that lead no polynomial whose multiples so far have the syndrome 0. Past the
//! checks, the polynomials vote on the next syndrome. In the end their common zeros are the wrong positions.

use super::domain::Domain;
use super::matrices::{Echelon, Matrix, Vector, combination};
use staircase_arithmetic::kernel::Field;
use staircase_runtime::Context;

pub struct Decoder<F: Field> {
    domain: Domain<F>,
    checks: usize,
    /// For each monomial: the number of its splittings, and its predecessor.
    divisors: Vec<usize>,
    predecessors: Vec<Option<(usize, usize)>>,
}

struct Run<'a, F: Field> {
    field: &'a F,
    decoder: &'a Decoder<F>,
    /// The syndromes of the products of two monomials, as far as they are known.
    syndromes: Matrix<F>,
    footprint: Vec<usize>,
    /// For each monomial, how many of its divisors are outside the footprint. It counts itself.
    outside: Vec<usize>,
    /// One for each least monomial outside the footprint, which leads it.
    polynomials: Matrix<F>,
    /// Polynomials that have failed, each with the monomial that made it fail.
    witnesses: Vec<(Vector<F>, usize)>,
}

impl<F: Field> Run<'_, F> {
    /// Enters the syndromes of the products that lead with a monomial, from its own.
    fn enter(&mut self, splittings: &[(usize, usize)], syndrome: F::Value) -> Option<()> {
        for &(row, column) in splittings {
            let mut sum = F::Sum::default();
            match self.decoder.predecessors[row] {
                None => self.field.accumulate(&mut sum, syndrome, self.field.one()),
                Some((variable, lower)) => {
                    for &(at, own) in self.decoder.domain.products[column][variable].as_ref()? {
                        self.field.accumulate(&mut sum, own, *self.syndromes[lower].get(at)?);
                    }
                }
            }
            self.syndromes[row].truncate(column);
            self.syndromes[row].push(self.field.reduce_sum(sum));
        }
        Some(())
    }

    /// The multiplier that makes `f` lead with `monomial`, and the syndrome of that multiple.
    fn discrepancy(&self, f: &[F::Value], monomial: usize) -> Option<(usize, F::Value)> {
        let multiplier = self.decoder.domain.quotient(monomial, f.len() - 1)?;
        Some((multiplier, self.field.dot(f, &self.syndromes[multiplier])))
    }

    /// The position of a polynomial whose lead divides `monomial`, and the quotient.
    fn divisor(&self, monomial: usize) -> Option<(usize, usize)> {
        let mut polynomials = self.polynomials.iter().enumerate().rev();
        polynomials
            .find_map(|(at, f)| Some((at, self.decoder.domain.quotient(monomial, f.len() - 1)?)))
    }

    /// Each splitting outside the footprint has one vote.
    fn vote(&mut self, monomial: usize, splittings: &[(usize, usize)]) -> Option<F::Value> {
        let field = self.field;
        let [zero, one] = [F::Value::default(), field.one()].map(|guess| {
            self.enter(splittings, guess)?;
            Some(Vec::from_iter(
                self.polynomials
                    .iter()
                    .map(|f| self.discrepancy(f, monomial).unwrap_or_default().1),
            ))
        });
        let root = |(zero, one): (F::Value, F::Value)| {
            Some(field.mul(
                zero,
                field.inv(field.cross([zero, field.one()], [field.neg(one), field.one()]))?,
            ))
        };
        let (guesses, mut votes) = (
            Vec::from_iter(zero?.into_iter().zip(one?).map(root)),
            vec![0; self.polynomials.len()],
        );
        for &(part, _) in
            splittings.iter().filter(|&&(a, b)| self.outside[a] > 0 && self.outside[b] > 0)
        {
            votes[self.divisor(part)?.0] += 1;
        }
        let total = |guess: &&Option<F::Value>| {
            guesses.iter().zip(&votes).filter(|own| own.0 == *guess).map(|own| own.1).sum::<usize>()
        };
        *guesses.iter().filter(|guess| guess.is_some()).max_by_key(total)?
    }

    /// Makes the polynomials hold at `monomial` too, and says whether they changed.
    fn update(&mut self, monomial: usize) -> Option<bool> {
        let (field, domain, known) = (self.field, &self.decoder.domain, self.witnesses.len());
        let fails = |f: &Vector<F>| {
            self.discrepancy(f, monomial)
                .filter(|own| !F::is_zero(own.1))
                .map(|own| (f.clone(), own.0))
        };
        let failed = Vec::from_iter(self.polynomials.iter().filter_map(fails));
        if failed.is_empty() {
            return Some(false);
        }
        for (f, span) in failed {
            let new = Vec::from_iter(
                domain.splittings(span).map(|own| own.0).filter(|&own| self.outside[own] > 0),
            );
            for &own in &new {
                (own..self.outside.len())
                    .filter(|&at| domain.quotient(at, own).is_some())
                    .for_each(|at| self.outside[at] -= 1);
            }
            self.witnesses.extend((!new.is_empty()).then_some((f, span)));
            self.footprint.extend(new);
        }
        let renewed = |lead: usize| {
            let (old, multiplier) = self.divisor(lead)?;
            let mut f = domain.times(field, multiplier, &self.polynomials[old])?;
            if let Some((span, own)) =
                self.discrepancy(&f, monomial).filter(|own| !F::is_zero(own.1))
            {
                let mut witnesses = self.witnesses[..known].iter().rev();
                let other = witnesses.find_map(|(g, wider)| {
                    domain.times(field, domain.quotient(*wider, span)?, g)
                })?;
                let factor =
                    field.mul(field.neg(own), field.inv(field.dot(&other, &self.syndromes[span]))?);
                field.add_multiple(f.get_mut(..other.len())?, factor, &other);
            }
            Some(f)
        };
        self.polynomials = (0..self.outside.len())
            .filter(|&at| self.outside[at] == 1)
            .map(renewed)
            .collect::<Option<_>>()?;
        Some(true)
    }

    /// The error on these positions that has the syndromes of these monomials, if just one has.
    fn solve(
        &self,
        positions: &[usize],
        monomials: impl Iterator<Item = usize>,
    ) -> Option<Vector<F>> {
        let (values, mut echelon) = (&self.decoder.domain.values, Echelon::new());
        for own in monomials {
            let row =
                positions.iter().map(|&at| values[own][at]).chain([*self.syndromes[0].get(own)?]);
            echelon.insert(self.field, row.collect());
        }
        let mut error = vec![F::Value::default(); values[0].len()];
        for (row, &pivot) in echelon.rows.iter().zip(&echelon.pivots) {
            error[*positions.get(pivot)?] = row[positions.len()];
        }
        (echelon.rows.len() == positions.len()).then_some(error)
    }

    /// The error at the common zeros, if they are as many as the footprint has monomials.
    fn candidate(&self) -> Option<Vector<F>> {
        let values = &self.decoder.domain.values;
        let mut zeros = Vec::from_iter(0..values[0].len());
        for f in &self.polynomials {
            let own = combination(self.field, f, values, values[0].len());
            zeros.retain(|&at| F::is_zero(own[at]));
            (zeros.len() >= self.footprint.len()).then_some(())?;
        }
        (zeros.len() == self.footprint.len())
            .then(|| self.solve(&zeros, self.footprint.iter().copied()))?
    }
}

impl<F: Field> Decoder<F> {
    pub fn new(domain: Domain<F>, checks: usize) -> Self {
        let all = || 0..domain.monomials.len();
        let (divisors, predecessors) = (
            all().map(|at| domain.splittings(at).count()).collect(),
            all().map(|at| domain.predecessor(at)).collect(),
        );
        Self { domain, checks, divisors, predecessors }
    }

    /// The fewest splittings of any monomial past the checks.
    pub fn order_bound(&self) -> usize {
        self.divisors.iter().skip(self.checks).copied().min().unwrap_or(1)
    }

    /// The error, if its weight is at most `corrects`. `explains` tests a candidate against the checks.
    pub fn error(
        &self,
        field: &F,
        word: &[F::Value],
        corrects: usize,
        explains: &dyn Fn(&[F::Value]) -> bool,
        context: &Context,
    ) -> Option<Vector<F>> {
        let (domain, (footprint, witnesses)) = (&self.domain, Default::default());
        let (syndromes, outside) =
            (vec![Vec::new(); domain.spanning], self.divisors[..domain.spanning].to_vec());
        let mut run = Run {
            field,
            decoder: self,
            syndromes,
            footprint,
            outside,
            polynomials: vec![vec![field.one()]],
            witnesses,
        };
        let mut is_new = true;
        for monomial in 0..domain.spanning {
            context.check_cancelled().ok()?;
            if monomial >= self.checks
                && std::mem::take(&mut is_new)
                && let Some(error) = run.candidate().filter(|own| explains(own))
            {
                return Some(error);
            }
            let splittings = Vec::from_iter(domain.splittings(monomial));
            let syndrome = match monomial < self.checks {
                true => field.dot(&domain.values[monomial], word),
                false => run.vote(monomial, &splittings)?,
            };
            run.enter(&splittings, syndrome)?;
            is_new |= run.update(monomial)?;
            (run.footprint.len() <= corrects).then_some(())?;
        }
        run.solve(&Vec::from_iter(0..word.len()), 0..domain.spanning)
    }
}
