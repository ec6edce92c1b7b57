//! The standard monomials of an evaluation code, and their values at its points.
//!
//! In an *order domain* the leading monomial of a product depends on those of its factors alone, and grows
//! with each (Geil and Pellikaan, "On the structure of order domains", 2002). So it is for the zero ideal,
//! and for a curve whose standard monomials have distinct weights that add up in products.

use super::matrices::{Echelon, Matrix, Vector};
use super::symbols::{Table, codes};
use rustc_hash::FxHashMap;
use staircase_arithmetic::kernel::Field;
use staircase_groebner::{BasisOptions, basis::groebner_basis};
use staircase_polynomials::exponents::{divides, exponents};
use staircase_polynomials::{Exponents, Power, System, Vector as Polynomial};
use staircase_runtime::{Context, Error, Result};
use staircase_text::Document;
use std::collections::{BTreeMap, BTreeSet};

/// Past so many standard monomials, a code is decoded by syndromes.
const MOST_MONOMIALS: usize = 1 << 13;
/// The points that are tried, if none are given.
const MOST_TRIED: u64 = 1 << 26;

type Terms<F> = Vec<(Exponents, <F as staircase_arithmetic::kernel::Arithmetic>::Value)>;

/// Standard monomials by their numbers, with their coefficients.
type Form<V> = Vec<(usize, V)>;

fn terms<F: Field>(field: &F, system: &System) -> Vec<Terms<F>> {
    let own = |(number, f)| {
        let monomials =
            system.terms(f).map(|(powers, _)| exponents(powers, system.ring.variables.len()));
        monomials.zip(codes(system, number).map(|code| field.element(&code))).collect()
    };
    system.polynomials.iter().enumerate().map(own).collect()
}

fn value<F: Field>(field: &F, f: &Terms<F>, point: &[F::Value]) -> F::Value {
    let mut sum = F::Sum::default();
    for (monomial, coefficient) in f {
        let powers = point
            .iter()
            .zip(monomial)
            .filter(|own| *own.1 > 0)
            .map(|(&x, &e)| field.power(x, e.into()));
        field.accumulate(
            &mut sum,
            *coefficient,
            powers.fold(field.one(), |all, own| field.mul(all, own)),
        );
    }
    field.reduce_sum(sum)
}

/// The points that are given, or else all of the variety's, by increasing codes.
pub fn points<F: Field>(
    field: &F,
    (ideal, offset): &(System, usize),
    given: Option<&Table>,
    document: &Document,
    context: &Context,
) -> Result<Matrix<F>> {
    let (equations, width) = (terms(field, ideal), ideal.ring.variables.len());
    if let Some(given) = given {
        let (points, mut seen) = (given.values(field), BTreeSet::new());
        for ((point, row), &offset) in points.iter().zip(&given.rows).zip(&given.offsets) {
            if !equations.iter().all(|f| F::is_zero(value(field, f, point))) {
                return Err(document.refusal(offset, "this point is not a zero of the ideal"));
            } else if !seen.insert(Vec::from_iter(row.iter().map(|&at| &given.codes[at as usize])))
            {
                return Err(document.refusal(offset, "this point is listed twice"));
            }
        }
        return Ok(points);
    }
    let (mut points, mut tried) = (vec![Vec::new()], 0u64);
    for known in 1..=width {
        tried = tried.saturating_add(field.size().saturating_mul(points.len() as u64));
        if tried > MOST_TRIED {
            return Err(Error::Limit(format!(
                "the search for points is past the limit of {MOST_TRIED} trials; list them as `points`"
            )));
        }
        let is_due = |f: &&Terms<F>| f.iter().all(|term| term.0[known..].iter().all(|&e| e == 0));
        let (due, mut longer) = (Vec::from_iter(equations.iter().filter(is_due)), Vec::new());
        for mut point in points {
            context.check_cancelled()?;
            for code in 0..field.size() {
                point.push(field.element(&code.into()));
                longer.extend(
                    due.iter().all(|f| F::is_zero(value(field, f, &point))).then(|| point.clone()),
                );
                point.pop();
            }
        }
        points = longer;
    }
    (!points.is_empty())
        .then_some(points)
        .ok_or_else(|| document.refusal(*offset, "the ideal has no point in the field"))
}

pub struct Domain<F: Field> {
    /// In increasing order, as far as a little past the last that matters.
    pub monomials: Vec<Exponents>,
    /// Those of each monomial at the points.
    pub values: Matrix<F>,
    /// So many first monomials give every function on the points.
    pub spanning: usize,
    /// For each monomial and variable, the normal form of their product, unless that is past the list.
    pub products: Vec<Vec<Option<Form<F::Value>>>>,
    weights: Vec<u64>,
    numbers: FxHashMap<Exponents, usize>,
    /// The monomial of each weight, if the ideal is not zero.
    by_weight: Option<FxHashMap<u64, usize>>,
}

impl<F: Field> Domain<F> {
    /// The values of the first `checks` monomials, and the domain, if it is an order domain within the limit.
    pub fn new(
        field: &F,
        ideal: &System,
        points: &Matrix<F>,
        checks: usize,
        context: &Context,
    ) -> Result<(Matrix<F>, Option<Self>)> {
        let (options, ring, width) =
            (&BasisOptions::new(0, true), &ideal.ring, ideal.ring.variables.len());
        let basis = groebner_basis(ideal, options, context)?.polynomials;
        let leads = Vec::from_iter(basis.leads().flatten().map(|lead| exponents(lead.0, width)));
        let scales = Vec::from_iter(ring.order.rows(width)[0].iter().map(|&own| own as u64));
        let (monomials, values, weights, numbers) = Default::default();
        let mut this = Self {
            monomials,
            values,
            spanning: 0,
            products: Vec::new(),
            weights,
            numbers,
            by_weight: None,
        };
        let mut waiting =
            BTreeMap::from([(Vec::new(), (vec![0; width], vec![field.one(); points.len()]))]);
        let (columns, mut span) = (
            Vec::from_iter((0..width).map(|at| Vec::from_iter(points.iter().map(|own| own[at])))),
            Echelon::<F>::new(),
        );
        let mut last = u64::MAX;
        while let Some((_, (monomial, values))) = waiting.pop_first() {
            context.check_cancelled()?;
            let (weight, count) = (
                monomial.iter().zip(&scales).map(|(&e, own)| u64::from(e) * own).sum::<u64>(),
                this.monomials.len(),
            );
            if weight > last {
                break;
            } else if count == MOST_MONOMIALS && checks > count && span.rows.len() < points.len() {
                return Err(Error::Limit(format!(
                    "the checks are past the limit of {MOST_MONOMIALS}"
                )));
            } else if count == MOST_MONOMIALS {
                this.values.truncate(checks);
                return Ok((this.values, None));
            } else if span.rows.len() < points.len() {
                span.insert(field, values.clone());
                this.spanning = count + 1;
            } else if count >= checks && last == u64::MAX {
                last = weight + scales.iter().max().unwrap_or(&0);
            }
            for (variable, column) in columns.iter().enumerate() {
                let mut next = monomial.clone();
                next[variable] += 1;
                if !leads.iter().any(|lead| divides(lead, &next)) {
                    waiting.entry(ring.sort_key(&Power::all(&next), 0)).or_insert_with(|| {
                        let mut own = values.clone();
                        field.multiply_each(&mut own, column);
                        (next, own)
                    });
                }
            }
            this.numbers.insert(monomial.clone(), count);
            this.monomials.push(monomial);
            this.values.push(values);
            this.weights.push(weight);
        }
        let first = this.values.iter().take(checks).cloned().collect();
        this.by_weight =
            (!leads.is_empty()).then(|| this.weights.iter().copied().zip(0..).collect());
        let is_ordered = last < u64::MAX && this.multiply(field, &basis, &scales, context)?;
        Ok((first, is_ordered.then_some(this)))
    }

    /// Finds `products`, and says whether they are those of an order domain.
    fn multiply(
        &mut self,
        field: &F,
        basis: &System,
        scales: &[u64],
        context: &Context,
    ) -> Result<bool> {
        let top = self.weights[self.weights.len() - 1];
        let pairs = (0..self.monomials.len())
            .flat_map(|at| (0..scales.len()).map(move |variable| (at, variable)));
        let pairs = Vec::from_iter(
            pairs.filter(|&(at, variable)| self.weights[at] + scales[variable] <= top),
        );
        let product = |&(at, variable): &(usize, usize)| {
            Polynomial::monomial(Power::all(&self.monomials[at]), 0)
                .product(&Polynomial::variable(variable))
        };
        let mut forms = basis.with_vectors(pairs.iter().map(product))?;
        if self.by_weight.is_some() {
            forms = staircase_ideals::reduce(basis, &forms, &BasisOptions::new(0, true), context)?
                .value;
        }
        self.products = vec![vec![None; scales.len()]; self.monomials.len()];
        for (&(at, variable), form) in pairs.iter().zip(terms(field, &forms)) {
            let form: Option<Vec<_>> = form
                .iter()
                .map(|(monomial, own)| Some((*self.numbers.get(monomial)?, *own)))
                .collect();
            if form.iter().flatten().map(|term| self.weights[term.0]).max()
                != Some(self.weights[at] + scales[variable])
            {
                return Ok(false);
            }
            self.products[at][variable] = form;
        }
        Ok(self.by_weight.as_ref().is_none_or(|own| own.len() == self.monomials.len()))
    }

    /// The monomial whose product with `part` leads with `whole`.
    pub fn quotient(&self, whole: usize, part: usize) -> Option<usize> {
        if let Some(by_weight) = &self.by_weight {
            return by_weight.get(&self.weights[whole].checked_sub(self.weights[part])?).copied();
        }
        let (whole, part) = (&self.monomials[whole], &self.monomials[part]);
        divides(part, whole).then(|| {
            self.numbers.get(&Vec::from_iter(whole.iter().zip(part).map(|(a, b)| a - b))).copied()
        })?
    }

    /// The pairs whose product leads with `whole`, by increasing first part.
    pub fn splittings(&self, whole: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..=whole).filter_map(move |part| Some((part, self.quotient(whole, part)?)))
    }

    /// A variable of a monomial other than 1, and the monomial without it.
    pub fn predecessor(&self, monomial: usize) -> Option<(usize, usize)> {
        let mut own = self.monomials[monomial].clone();
        let variable = own.iter().position(|&e| e > 0)?;
        own[variable] -= 1;
        Some((variable, *self.numbers.get(&own)?))
    }

    /// The product of a monomial and a polynomial, which is given by its coefficients up to its lead.
    pub fn times(&self, field: &F, monomial: usize, f: &[F::Value]) -> Option<Vector<F>> {
        let mut product = f.to_vec();
        for (variable, &exponent) in self.monomials[monomial].iter().enumerate() {
            for _ in 0..exponent {
                let mut sums = Vec::new();
                for (forms, &factor) in
                    self.products.iter().zip(&product).filter(|own| !F::is_zero(*own.1))
                {
                    for &(at, own) in forms[variable].as_ref()? {
                        sums.resize(sums.len().max(at + 1), F::Sum::default());
                        field.accumulate(&mut sums[at], factor, own);
                    }
                }
                product = sums.into_iter().map(|sum| field.reduce_sum(sum)).collect();
            }
        }
        Some(product)
    }
}
