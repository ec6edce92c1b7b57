//! Results by exact arithmetic on the entries, which beats interpolation where they are sparse.
//!
//! A determinant is expanded by `minors`. A resultant comes from the subresultant sequence (Brown and
//! Traub, "On Euclid's algorithm and the theory of subresultants", 1971). Each gives up once it has
//! spent a budget.

use super::formula::FormulaKind;
use super::formulation::Formulation;
use super::minors;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;
use rustc_hash::FxHashMap;
use staircase_arithmetic::field::squaring::try_power;
use staircase_arithmetic::symbolic::sum_of_products;
use staircase_polynomials::{Coefficients, Monomials, Polynomial, Power, System};
use staircase_runtime::Context;
use std::collections::BTreeMap;

/// The nanoseconds of a product of two short terms, and of two limbs.
const COSTS: (f64, f64) = (40.0, 1.0);
/// The same for terms whose coefficients are words.
const WORD_COST: f64 = 15.0;

/// The exponents of each term are fields of one number.
type Packed = Vec<(u128, BigInt)>;
/// By degree in the eliminated variable. No coefficient is zero.
type Univariate = BTreeMap<usize, Packed>;

pub(super) struct Direct<'a> {
    /// The lowest bit of each parameter's field, and then the end.
    starts: Vec<u32>,
    /// The highest bit of each field, which only an overflow sets.
    guards: u128,
    /// In nanoseconds.
    budget: f64,
    context: &'a Context,
}

/// The integer problem of a `Formulation`.
pub(super) struct Problem {
    kind: FormulaKind,
    /// By position in the formula's array.
    entries: BTreeMap<usize, Packed>,
}

fn constant(number: impl Into<BigInt>) -> Packed {
    vec![(0, number.into())]
}

fn negated(f: Packed) -> Packed {
    f.into_iter().map(|(key, c)| (key, -c)).collect()
}

/// The bits of `key` from the first of `ends` up to the second.
fn field(key: u128, ends: &[u32]) -> u128 {
    key >> ends[0] & ((1 << (ends[1] - ends[0])) - 1)
}

impl<'a> Direct<'a> {
    /// `None` unless the problem is sparse, and its monomials fit.
    pub fn new(formulation: &Formulation, context: &'a Context) -> Option<(Self, Problem)> {
        let (kind, slots) = (formulation.formula.kind, &formulation.slots);
        // A pseudo-remainder has a higher degree than the result.
        let (room, guard) = match kind {
            FormulaKind::DeterminantRatio { size, minor: 0 } if size <= 128 => (1, 0),
            FormulaKind::Sylvester([m, n]) if 4 * slots.len() < m + n => (16, 1),
            FormulaKind::Discriminant(n) if 4 * slots.len() < n => (16, 1),
            _ => return None,
        };
        let mut highest = vec![0u64; formulation.parameters];
        for own in formulation.by_owner() {
            let mut degrees = BTreeMap::new();
            for power in own
                .iter()
                .flat_map(|slot| &slot.terms)
                .flat_map(|term| formulation.monomials.powers(term.0))
            {
                let degree = degrees.entry(power.variable as usize).or_insert(0);
                *degree = u64::from(power.exponent).max(*degree);
            }
            let times = formulation.degrees[own[0].owner].saturating_mul(room);
            degrees.into_iter().for_each(|(at, degree)| {
                highest[at] = highest[at].saturating_add(degree.saturating_mul(times))
            });
        }
        // Minors in one variable are dense, so interpolation is the better way.
        let used = highest.iter().filter(|&&degree| degree > 0).count();
        if matches!(kind, FormulaKind::DeterminantRatio { .. }) && used < 2 {
            return None;
        }
        let (mut starts, mut guards) = (vec![0], 0);
        for degree in highest {
            let end = starts[starts.len() - 1] + (1 + degree.max(1).ilog2()).min(64) + guard;
            (end <= u128::BITS && degree <= Power::MAX_EXPONENT.into()).then_some(())?;
            guards |= u128::from(guard) << (end - 1);
            starts.push(end);
        }
        let key = |monomial| {
            formulation
                .monomials
                .powers(monomial)
                .iter()
                .map(|p| u128::from(p.exponent) << starts[p.variable as usize])
                .sum()
        };
        let entry = |&(at, slot): &(u32, u32)| {
            (
                at as usize,
                slots[slot as usize].terms.iter().map(|(m, c)| (key(*m), c.clone())).collect(),
            )
        };
        let entries = formulation.formula.entries.iter().map(entry).collect();
        Some((Self { starts, guards, budget: 0.0, context }, Problem { kind, entries }))
    }

    fn spend(&mut self, a: &[(u128, BigInt)], b: &[(u128, BigInt)]) -> Option<()> {
        let limbs =
            |f: &[(u128, BigInt)]| f.iter().map(|term| term.1.bits() / 64 + 1).sum::<u64>() as f64;
        let (pairs, products) = ((a.len() * b.len()) as f64, limbs(a) * limbs(b));
        // Long integers have subquadratic products.
        let products = products.min(16.0 * pairs.powf(0.25) * products.powf(0.75));
        // Long factors are cut into words once, and then multiply as those.
        let is_long = a.len().min(b.len()) >= 8;
        let terms = if is_long { (a.len() + b.len()) as f64 + pairs / 10.0 } else { pairs };
        self.charge(COSTS.0 * (terms + 4.0) + COSTS.1 * products)
    }

    fn charge(&mut self, nanoseconds: f64) -> Option<()> {
        self.budget -= nanoseconds;
        (self.budget >= 0.0 && self.context.check_cancelled().is_ok()).then_some(())
    }

    /// The sum of the products of the pairs.
    fn dot(&mut self, pairs: &[[&Packed; 2]]) -> Option<Packed> {
        pairs.iter().try_for_each(|[a, b]| self.spend(a, b))?;
        let pairs = Vec::from_iter(pairs.iter().map(|pair| pair.map(Vec::as_slice)));
        Some(sum_of_products(&pairs)).filter(|sum| sum.iter().all(|term| term.0 & self.guards == 0))
    }

    fn product(&mut self, a: &Packed, b: &Packed) -> Option<Packed> {
        self.dot(&[[a, b]])
    }

    fn power(&mut self, base: &Packed, exponent: usize) -> Option<Packed> {
        if base.len() > 1 && exponent > 2 {
            return self.power_of_sum(base, exponent);
        }
        try_power(constant(1), base, exponent as u64, |a, b| self.product(a, b).ok_or(())).ok()
    }

    /// Miller's recurrence: g = f^n satisfies f g' = n f' g, which gives each term of g from the
    /// larger ones. The derivative multiplies a term by its key.
    fn power_of_sum(&mut self, base: &Packed, exponent: usize) -> Option<Packed> {
        let (lead, n) = (base.iter().max_by_key(|term| term.0)?, exponent as u128);
        let fits = |(key, _): &(u128, BigInt)| {
            let mut fields = self.starts.windows(2);
            fields.all(|ends| field(*key, ends).saturating_mul(n) >> (ends[1] - ends[0] - 1) == 0)
        };
        base.iter().all(fits).then_some(())?;
        let mut power = self.power(&vec![lead.clone()], exponent)?;
        let (mut sums, top) = (BTreeMap::<u128, BigInt>::new(), lead.0 * n);
        loop {
            let last @ (key, c) = power.last()?;
            self.spend(std::slice::from_ref(last), base)?;
            for (own, factor) in base.iter().filter(|own| own.0 != lead.0) {
                let weight = BigInt::from(*key) - BigInt::from(own * n);
                *sums.entry(key + own).or_default() += c * (factor * weight);
            }
            let mut next = std::iter::from_fn(|| sums.pop_last()).filter(|sum| !sum.1.is_zero());
            let Some((key, sum)) = next.next() else { return Some(power) };
            let key = key.checked_sub(lead.0)?;
            power.push((key, sum / (&lead.1 * BigInt::from(top - key))));
        }
    }

    /// An exact quotient.
    fn quotient(&mut self, a: Packed, b: &Packed) -> Option<Packed> {
        let (lead, mut quotient) = (b.iter().max_by_key(|term| term.0)?, Vec::new());
        let mut rest = BTreeMap::from_iter(a);
        while let Some((key, c)) = rest.pop_last() {
            if !c.is_zero() {
                let term = (key.checked_sub(lead.0)?, c / &lead.1);
                self.spend(std::slice::from_ref(&term), b)?;
                b.iter()
                    .filter(|own| own.0 != lead.0)
                    .for_each(|(key, c)| *rest.entry(key + term.0).or_default() -= c * &term.1);
                quotient.push(term);
            }
        }
        Some(quotient)
    }

    /// The pseudo-remainder by a linear polynomial, by Horner's rule from one term to the next.
    fn value_at_root(&mut self, a: Univariate, [low, lead]: [&Packed; 2]) -> Option<Univariate> {
        let (root, mut above) = (negated(low.clone()), *a.last_key_value()?.0);
        let (mut sum, mut scale) = (Vec::new(), constant(1));
        for (degree, c) in a.into_iter().rev().chain([(0, Vec::new())]) {
            let [step, of_lead] = [&root, lead].map(|base| self.power(base, above - degree));
            scale = self.product(&scale, &of_lead?)?;
            (sum, above) = (self.dot(&[[&sum, &step?], [&c, &scale]])?, degree);
        }
        Some((!sum.is_empty()).then_some((0, sum)).into_iter().collect())
    }

    /// The remainder of `a` times the lead of `b` to one more than the difference of their degrees.
    fn pseudo_remainder(&mut self, mut a: Univariate, b: &Univariate) -> Option<Univariate> {
        let (&degree, lead) = b.last_key_value()?;
        if degree == 1 && b.len() == 2 {
            return self.value_at_root(a, [&b[&0], lead]);
        }
        let mut steps = a.last_key_value()?.0 - degree + 1;
        while let Some((top, factor)) =
            a.last_entry().filter(|last| *last.key() >= degree).map(|last| last.remove_entry())
        {
            let (factor, zero, shift) = (negated(factor), Vec::new(), top - degree);
            let places = std::collections::BTreeSet::from_iter(
                a.keys().copied().chain(b.range(..degree).map(|own| own.0 + shift)),
            );
            let mut next = Univariate::new();
            for at in places {
                let other = at.checked_sub(shift).and_then(|at| b.get(&at)).unwrap_or(&zero);
                let sum = self.dot(&[[lead, a.get(&at).unwrap_or(&zero)], [&factor, other]])?;
                next.extend((!sum.is_empty()).then_some((at, sum)));
            }
            (a, steps) = (next, steps - 1);
        }
        let scale = self.power(lead, steps)?;
        a.into_iter().map(|(at, c)| Some((at, self.product(&c, &scale)?))).collect()
    }

    fn resultant(&mut self, mut a: Univariate, mut b: Univariate) -> Option<Packed> {
        let degree = |f: &Univariate| f.last_key_value().map(|last| *last.0);
        let (mut g, mut h, mut is_negative) = (constant(1), constant(1), false);
        if degree(&a) < degree(&b) {
            is_negative = degree(&a)? * degree(&b)? % 2 == 1;
            std::mem::swap(&mut a, &mut b);
        }
        loop {
            let Some(lower) = degree(&b) else { return Some(Vec::new()) };
            let (gap, lead) = (degree(&a)? - lower, b[&lower].clone());
            let next = match gap {
                0 => h.clone(),
                _ => {
                    let (above, below) = (self.power(&lead, gap)?, self.power(&h, gap - 1)?);
                    self.quotient(above, &below)?
                }
            };
            if lower == 0 {
                return Some(if is_negative { negated(next) } else { next });
            }
            is_negative ^= (lower + gap) * lower % 2 == 1;
            let divisor = self.power(&h, gap).and_then(|power| self.product(&g, &power))?;
            let rest = self
                .pseudo_remainder(a, &b)?
                .into_iter()
                .map(|(at, c)| Some((at, self.quotient(c, &divisor)?)));
            (b, a) = (rest.collect::<Option<_>>()?, b);
            (g, h) = (lead, next);
        }
    }

    /// In machine words, or else with long coefficients.
    fn determinant(&mut self, entries: &BTreeMap<usize, Packed>, size: usize) -> Option<Packed> {
        let word = |(key, c): &(u128, BigInt)| Some((*key, i32::try_from(c).ok()?.into()));
        let short =
            |(at, f): (&usize, &Packed)| Some((*at, f.iter().map(word).collect::<Option<_>>()?));
        let mut sums = FxHashMap::<u128, i64>::default();
        let dot = &mut |pairs: &[[&Vec<(u128, i64)>; 2]]| {
            for [a, b] in pairs {
                self.charge(WORD_COST * (a.len() * b.len() + 16) as f64)?;
                for &(left, x) in *a {
                    for &(right, y) in *b {
                        let sum = sums.entry(left + right).or_default();
                        *sum = sum.checked_add(x.checked_mul(y)?)?;
                    }
                }
            }
            Some(sums.drain().filter(|sum| sum.1 != 0).collect())
        };
        let words = entries.iter().map(short).collect::<Option<_>>();
        match words.and_then(|words| minors::determinant(&words, size, dot)) {
            Some(found) => Some(found.into_iter().map(|(key, c)| (key, c.into())).collect()),
            None => minors::determinant(entries, size, &mut |pairs| self.dot(pairs)),
        }
    }

    /// The integer result, unless it takes more than so many nanoseconds.
    pub fn solve(&mut self, Problem { kind, mut entries }: Problem, budget: f64) -> Option<Packed> {
        self.budget = budget;
        match kind {
            FormulaKind::Sylvester([m, _]) => {
                let second = entries.split_off(&(m + 1)).into_iter().map(|(at, c)| (at - m - 1, c));
                self.resultant(entries, second.collect())
            }
            FormulaKind::Discriminant(degree) => {
                let terms = entries
                    .range(1..)
                    .map(|(&at, c)| (at - 1, c.iter().map(|(key, c)| (*key, c * at)).collect()));
                let (derivative, lead) = (terms.collect(), entries.get(&degree)?.clone());
                let found = self
                    .resultant(entries, derivative)
                    .and_then(|found| self.quotient(found, &lead))?;
                Some(if degree % 4 >= 2 { negated(found) } else { found })
            }
            FormulaKind::DeterminantRatio { size, .. } => self.determinant(&entries, size),
            FormulaKind::Power(_) | FormulaKind::Toric { .. } => None,
        }
    }

    /// The result over its `denominator`, in the ring of `empty`, which is over Q or a prime field.
    pub fn system(
        &self,
        mut terms: Packed,
        denominator: &num_bigint::BigUint,
        mut empty: System,
    ) -> System {
        let (ground, mut monomials) = (&empty.ring.field, Monomials::default());
        let p = BigInt::from(ground.characteristic().clone());
        if !p.is_zero() {
            terms.iter_mut().for_each(|term| term.1 = term.1.mod_floor(&p));
            terms.retain(|term| !term.1.is_zero());
        }
        let owners = self.starts.windows(2).zip(0..);
        let owners =
            Vec::from_iter(owners.flat_map(|(ends, at)| (ends[0]..ends[1]).map(move |_| at)));
        let number = |&(mut key, _): &(u128, BigInt)| {
            let powers = std::iter::from_fn(|| {
                let variable: u32 = *owners.get(key.trailing_zeros() as usize)?;
                let ends = &self.starts[variable as usize..];
                let exponent = field(key, ends);
                key ^= exponent << ends[0];
                Some(Power { variable, exponent: exponent as u32 })
            });
            monomials.push(powers, 0)
        };
        let (numbers, integers) =
            (terms.iter().map(number).collect(), terms.into_iter().map(|term| term.1));
        let coefficients = match p.is_zero() {
            true => Coefficients::in_lowest_terms(integers.collect(), denominator),
            false => Coefficients::from_codes(ground, integers.map(|c| c.into_parts().1)),
        };
        (empty.monomials, empty.polynomials) =
            (monomials, vec![Polynomial { monomials: numbers, coefficients }]);
        empty.sorted()
    }
}
