//! Finite groups of matrices in characteristic 0, and their Molien series (Molien, "Über die
//! Invarianten der linearen Substitutionsgruppen", 1897).

use super::computation::refuse;
use num_bigint::BigInt;
use num_traits::Signed;
use staircase_arithmetic::symbolic::{Fraction, Ground, Kind, Symbolic};
use staircase_runtime::{Context, Error, Result};
use std::collections::{BTreeMap, HashMap, HashSet};

const LARGEST_ORDER: usize = 1 << 17;
/// The trace of an element of finite order is a short sum of roots of unity.
const MOST_TRACE_BYTES: usize = 1 << 15;
/// The most terms of the series that are needed to tell it.
const LONGEST_SERIES: usize = 1 << 20;

/// The entries of each row that are not zero, by column.
pub(super) type Matrix = Vec<BTreeMap<usize, Fraction>>;

pub(super) struct Group<'a> {
    field: &'a Ground,
    elements: Vec<Matrix>,
    context: &'a Context,
}

/// The dimension of the invariants of each degree.
pub(super) struct Molien {
    /// The first coefficients.
    pub series: Vec<BigInt>,
    /// A rational function in one symbol.
    pub function: Fraction,
}

fn integer(number: impl Into<BigInt>) -> Fraction {
    Symbolic::from(number.into()).into()
}

fn not_finite<T>() -> Result<T> {
    refuse("the matrices do not generate a finite group")
}

impl<'a> Group<'a> {
    pub fn generated(
        field: &'a Ground,
        generators: &[Matrix],
        context: &'a Context,
    ) -> Result<Self> {
        let size = generators.first().map_or(0, Vec::len);
        let identity: Matrix = (0..size).map(|at| [(at, Fraction::one())].into()).collect();
        let (mut seen, mut has_inverse) =
            (HashSet::from([identity.clone()]), vec![false; generators.len()]);
        let (mut group, mut next) = (Self { field, elements: vec![identity], context }, 0);
        while next < group.order() {
            for (generator, has_inverse) in generators.iter().zip(&mut has_inverse) {
                let product = group.product(&group.elements[next], generator)?;
                *has_inverse |= product == group.elements[0];
                if seen.insert(product.clone()) {
                    group.check(&product)?;
                    group.elements.push(product);
                }
            }
            next += 1;
        }
        if has_inverse.contains(&false) { refuse("a matrix is not invertible") } else { Ok(group) }
    }

    pub fn order(&self) -> usize {
        self.elements.len()
    }

    /// Refuses a new element whose trace shows an infinite order, or that is one too many.
    fn check(&self, element: &Matrix) -> Result<()> {
        let (trace, size) = (self.trace(element)?, BigInt::from(element.len()));
        match (trace.numerator.as_integer(), trace.denominator.is_one()) {
            (Some(own), true) if own != size && own.abs() <= size => {}
            (None, _) if self.field.kind() == Kind::Number => {}
            _ => return not_finite(),
        }
        if self.order() >= LARGEST_ORDER || trace.bytes() > MOST_TRACE_BYTES {
            return Err(Error::Limit(format!(
                "the group is infinite, or past the limit of {LARGEST_ORDER} elements"
            )));
        }
        Ok(())
    }

    /// The sum of the products of the pairs.
    fn dot<'f>(
        &self,
        mut pairs: impl Iterator<Item = (&'f Fraction, &'f Fraction)>,
    ) -> Result<Fraction> {
        pairs.try_fold(Fraction::default(), |sum, (a, b)| {
            self.field.sum(&sum, &self.field.product(a, b)?)
        })
    }

    fn product(&self, a: &Matrix, b: &Matrix) -> Result<Matrix> {
        self.context.check_cancelled()?;
        let row = |row: &BTreeMap<usize, Fraction>| {
            let mut sums = BTreeMap::new();
            for (&middle, left) in row {
                for (&column, right) in &b[middle] {
                    let mut sum = self.field.product(left, right)?;
                    if let Some(earlier) = sums.remove(&column) {
                        sum = self.field.sum(&earlier, &sum)?;
                    }
                    sums.extend((!sum.is_zero()).then_some((column, sum)));
                }
            }
            Ok(sums)
        };
        a.iter().map(row).collect()
    }

    fn trace(&self, element: &Matrix) -> Result<Fraction> {
        let mut diagonal = element.iter().enumerate().filter_map(|(at, row)| row.get(&at));
        diagonal.try_fold(Fraction::default(), |sum, entry| self.field.sum(&sum, entry))
    }

    /// The traces of the first powers of `element`, as many as its size.
    fn power_sums(&self, element: &Matrix) -> Result<Vec<Fraction>> {
        let (mut power, mut sums) = (element.clone(), vec![self.trace(element)?]);
        while sums.len() < element.len() {
            power = self.product(&power, element)?;
            sums.push(self.trace(&power)?);
        }
        Ok(sums)
    }

    fn order_of(&self, element: &Matrix) -> Result<usize> {
        let (mut power, mut order) = (element.clone(), 1);
        while power != self.elements[0] {
            (power, order) = (self.product(&power, element)?, order + 1);
        }
        Ok(order)
    }

    /// So many terms of 1 / det(1 - t g), from the power sums of g, by Newton's identities.
    fn series(&self, sums: &[Fraction], length: usize) -> Result<Vec<Fraction>> {
        // The determinant is 1 less these coefficients times t, t^2 and so on.
        let mut recurrence = Vec::<Fraction>::new();
        for (degree, sum) in (1..).zip(sums) {
            let known = self.dot(recurrence.iter().rev().zip(sums))?;
            let rest = self.field.sum(sum, &self.field.product(&known, &integer(-1))?)?;
            recurrence.push(
                self.field
                    .fraction(rest.numerator, rest.denominator.times(&BigInt::from(degree)))?,
            );
        }
        let mut series = vec![Fraction::one()];
        while series.len() < length {
            self.context.check_cancelled()?;
            series.push(self.dot(recurrence.iter().zip(series.iter().rev()))?);
        }
        Ok(series)
    }

    /// The mean of 1 / det(1 - t g). Its denominator divides (1 - t^e)^n, for the exponent e.
    pub fn molien(&self) -> Result<Molien> {
        let mut classes = HashMap::new();
        for element in &self.elements {
            classes.entry(self.power_sums(element)?).or_insert((element, 0u32)).1 += 1;
        }
        let (size, mut exponent) = (self.elements[0].len(), 1);
        for (element, _) in classes.values() {
            exponent = num_integer::lcm(exponent, self.order_of(element)?);
        }
        let length = Some(size * exponent).filter(|&length| length <= LONGEST_SERIES);
        let length = length.ok_or_else(|| {
            Error::Limit("the Molien series is past the limit for its degree".into())
        })?;
        let mut sums = vec![Fraction::default(); length];
        for (power_sums, (_, count)) in &classes {
            let share =
                self.field.fraction(integer(*count).numerator, integer(self.order()).numerator)?;
            for (sum, term) in sums.iter_mut().zip(self.series(power_sums, length)?) {
                *sum = self.field.sum(sum, &self.field.product(&term, &share)?)?;
            }
        }
        let series =
            sums.iter().map(|c| c.numerator.as_integer().filter(|_| c.denominator.is_one()));
        let series = series.collect::<Option<Vec<_>>>();
        let series = series
            .ok_or_else(|| Error::Failed("internal error: a dimension is no integer".into()))?;
        let below = (&Symbolic::one() - &Symbolic::symbol(0).pow(exponent as u32)).pow(size as u32);
        let above =
            (&Symbolic::univariate(series.clone()) * &below).dense().into_iter().take(length);
        let function = Ground::default()
            .with_parameters(vec![String::new()])
            .fraction(Symbolic::univariate(above), below)?;
        Ok(Molien { series, function })
    }
}
