//! The Hilbert series and the Krull dimension of a monomial ideal, such as a leading ideal.
//!
//! The series follows Bigatti, "Computation of Hilbert-Poincaré series", 1997.

use super::exponents::{Exponents, divides, linked_sets};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use staircase_runtime::{Context, Result};
use std::collections::BTreeMap;

/// The known numerators are forgotten once their ideals have so many exponents.
const MOST_KNOWN: usize = 1 << 23;

/// The numerator of a Hilbert series over (1 - t)^n, as a map from degree to coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct HilbertNumerator(BTreeMap<u64, BigInt>);

fn degree(monomial: &[u32]) -> u64 {
    monomial.iter().map(|&exponent| u64::from(exponent)).sum()
}

fn support(monomial: &[u32]) -> impl Iterator<Item = usize> {
    (0..monomial.len()).filter(|&variable| monomial[variable] > 0)
}

/// The minimal generators of the ideal quotient by `variable^exponent`.
fn colon(generators: &[Exponents], variable: usize, exponent: u32) -> Vec<Exponents> {
    let mut sorted = generators.to_vec();
    sorted.sort_by_key(|monomial| std::cmp::Reverse(monomial[variable]));
    // Generators that still contain the variable stay minimal. One that loses it is redundant if an
    // earlier one that lost it divides it.
    let (mut minimal, keeping) = (Vec::new(), sorted.partition_point(|m| m[variable] > exponent));
    for mut monomial in sorted {
        monomial[variable] = monomial[variable].saturating_sub(exponent);
        if !minimal.iter().skip(keeping).any(|other: &Exponents| divides(other, &monomial)) {
            minimal.push(monomial);
        }
    }
    minimal
}

/// The generators in sets that share no variable, each sorted.
fn independent_parts(mut generators: Vec<Exponents>) -> Vec<Vec<Exponents>> {
    generators.sort_unstable();
    let variables = generators.first().map_or(0, Vec::len);
    let sets = linked_sets(variables, generators.iter().map(|monomial| support(monomial)));
    let part =
        |set: Vec<usize>| set.into_iter().map(|at| std::mem::take(&mut generators[at])).collect();
    sets.into_iter().map(part).collect()
}

/// For a pivot m, N(I) = N(I + m) + t^deg(m) N(I : m). Each summand is the product over its parts.
#[derive(Default)]
struct Split {
    generators: Vec<Exponents>,
    /// The parts that are left, each with the number of its summand.
    waiting: Vec<(usize, Vec<Exponents>)>,
    summands: [HilbertNumerator; 2],
    /// The summand of the split before that this one is a factor of.
    owner: usize,
}

impl Split {
    fn of(ideals: [Vec<Exponents>; 2], summands: [HilbertNumerator; 2]) -> Self {
        let parts = |(summand, ideal)| {
            independent_parts(ideal).into_iter().map(move |part| (summand, part))
        };
        Self { waiting: (0..).zip(ideals).flat_map(parts).collect(), summands, ..Self::default() }
    }

    /// The pivot is a power of the most frequent variable.
    fn new(generators: Vec<Exponents>, owner: usize) -> Option<Self> {
        let variables = generators.first()?.len();
        let mut uses = vec![0; variables];
        generators.iter().flat_map(|m| support(m)).for_each(|variable| uses[variable] += 1);
        // The middle one of several is the likeliest to cut a chain in halves.
        let most = uses.iter().max()?;
        let frequent = Vec::from_iter((0..variables).filter(|&variable| uses[variable] == *most));
        let variable = frequent[frequent.len() / 2];
        let mixed = generators.iter().filter(|m| m[variable] > 0 && support(m).count() > 1);
        let mut exponents: Vec<u32> = mixed.map(|monomial| monomial[variable]).collect();
        exponents.sort_unstable();
        let exponent = *exponents.get(exponents.len() / 2)?;
        let pivot = (0..variables).map(|v| if v == variable { exponent } else { 0 }).collect();
        let sum = generators.iter().filter(|m| m[variable] < exponent).cloned().chain([pivot]);
        let ideals = [sum.collect(), colon(&generators, variable, exponent)];
        let summands = [0, exponent].map(|degree| HilbertNumerator::power(degree.into()));
        Some(Self { generators, owner, ..Self::of(ideals, summands) })
    }
}

impl HilbertNumerator {
    fn power(degree: u64) -> Self {
        Self(BTreeMap::from([(degree, 1.into())]))
    }

    fn add(&mut self, degree: u64, coefficient: BigInt) {
        let sum = self.0.entry(degree).or_default();
        *sum += coefficient;
        if *sum == BigInt::ZERO {
            self.0.remove(&degree);
        }
    }

    fn multiply(&mut self, other: &Self, effort: &mut usize) -> Option<()> {
        *effort = effort.checked_sub(8 * self.0.len() * other.0.len())?;
        let terms =
            other.0.iter().flat_map(|(a, x)| self.0.iter().map(move |(b, y)| (a + b, x * y)));
        *self = Self::from_terms(terms);
        Some(())
    }

    /// The numerator for the quotient by the ideal of these minimal generators. `None` if that
    /// takes more than about `effort` steps.
    ///
    /// Parts with no variable in common multiply. The same ones come up again and again, so their
    /// numerators are kept.
    pub fn new(generators: Vec<Exponents>, mut effort: usize) -> Option<Self> {
        let mut splits =
            vec![Split::of([generators, Vec::new()], [Self::power(0), Self::default()])];
        let (mut known, mut size) = (FxHashMap::<Vec<Exponents>, Self>::default(), 0);
        loop {
            let last = splits.last_mut()?;
            if let Some((summand, part)) = last.waiting.pop() {
                let summand_so_far = &mut last.summands[summand];
                if let [only] = &part[..] {
                    let own = Self::from_terms([(0, 1.into()), (degree(only), (-1).into())]);
                    summand_so_far.multiply(&own, &mut effort)?;
                } else if let Some(own) = known.get(&part) {
                    summand_so_far.multiply(own, &mut effort)?;
                } else {
                    effort = effort.checked_sub(part.len() * (part[0].len() + part.len() / 4))?;
                    splits.push(Split::new(part, summand)?);
                }
                continue;
            }
            let Split { generators, summands: [mut sum, other], owner, .. } = splits.pop()?;
            other.into_terms().for_each(|(degree, coefficient)| sum.add(degree, coefficient));
            let Some(before) = splits.last_mut() else { return Some(sum) };
            before.summands[owner].multiply(&sum, &mut effort)?;
            size += generators.len() * (generators[0].len() + 8) + 16 * sum.0.len();
            if size > MOST_KNOWN {
                (known, size) = Default::default();
            }
            known.insert(generators, sum);
        }
    }

    fn from_terms(terms: impl IntoIterator<Item = (u64, BigInt)>) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|(degree, coefficient)| sum.add(degree, coefficient));
        sum
    }

    /// The degrees with their coefficients, which are not zero.
    pub fn into_terms(self) -> impl Iterator<Item = (u64, BigInt)> {
        self.0.into_iter()
    }

    /// The lowest degree in which the two Hilbert functions differ.
    pub fn first_difference(mut self, other: &Self) -> Option<u64> {
        other.0.iter().for_each(|(&degree, coefficient)| self.add(degree, -coefficient));
        self.0.into_keys().next()
    }
}

/// A smallest set of variables that meets each of `sets`, by branch and bound. `None` unless it has
/// fewer than `limit` elements.
fn hitting_set(
    mut sets: Vec<Vec<usize>>,
    mut limit: usize,
    context: &Context,
) -> Result<Option<Vec<usize>>> {
    context.check_cancelled()?;
    let mut forced = Vec::new();
    while let Some(variable) = sets.iter().find(|set| set.len() == 1).map(|set| set[0]) {
        sets.retain(|set| !set.contains(&variable));
        forced.push(variable);
    }
    sets.sort_by_key(Vec::len);
    // Disjoint sets need a variable each, which gives a lower bound.
    let mut taken = Vec::new();
    let is_disjoint = |set: &&Vec<usize>| {
        let disjoint = set.iter().all(|variable| !taken.contains(variable));
        taken.extend(set.iter().filter(|_| disjoint));
        disjoint
    };
    let least = forced.len() + sets.iter().filter(is_disjoint).count();
    let Some(smallest) = sets.first().cloned() else {
        return Ok((least < limit).then_some(forced));
    };
    let mut best = None;
    for variable in smallest {
        if least >= limit || sets.iter().any(Vec::is_empty) {
            break;
        }
        let rest = sets.iter().filter(|set| !set.contains(&variable)).cloned().collect();
        if let Some(found) = hitting_set(rest, limit - forced.len() - 1, context)? {
            limit = best.insert([&forced[..], &[variable], &found].concat()).len();
        }
        sets.iter_mut().for_each(|set| set.retain(|&other| other != variable));
    }
    Ok(best)
}

/// A largest independent set: no leading monomial is in these variables alone. Its size is the
/// Krull dimension. `None` for the unit ideal.
pub fn free_variables(
    leads: &[Exponents],
    variables: usize,
    context: &Context,
) -> Result<Option<Vec<usize>>> {
    let mut sets: Vec<Vec<usize>> = leads.iter().map(|lead| support(lead).collect()).collect();
    sets.sort_unstable();
    sets.dedup();
    let bound = hitting_set(sets, variables + 1, context)?;
    Ok(bound.map(|bound| (0..variables).filter(|variable| !bound.contains(variable)).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use staircase_arithmetic::field::random::Random;

    #[test]
    fn the_series_and_the_dimension_agree_with_counting() {
        let (mut random, context) = (Random::new(1), Context::new(1).unwrap());
        for _ in 0..200 {
            let mut draw = |_| (0..4).map(|_| random.below(5).saturating_sub(1) as u32).collect();
            let all: Vec<Exponents> = (0..6).map(&mut draw).collect();
            let is_minimal = |m: &&Exponents| all.iter().all(|o| o == *m || !divides(o, m));
            let mut leads: Vec<Exponents> = all.iter().filter(is_minimal).cloned().collect();
            leads.sort();
            leads.dedup();
            let is_standard = |m: &[u32]| !leads.iter().any(|lead| divides(lead, m));

            let mut counts = [0i128; 13];
            for m in (0..13u32.pow(4)).map(|i| [i % 13, i / 13 % 13, i / 169 % 13, i / 2197]) {
                if degree(&m) < 13 && is_standard(&m) {
                    counts[degree(&m) as usize] += 1;
                }
            }
            (0..4).for_each(|_| (1..13).rev().for_each(|d| counts[d] -= counts[d - 1]));
            let expected = HilbertNumerator(
                (0..).zip(counts).filter(|term| term.1 != 0).map(|(d, c)| (d, c.into())).collect(),
            );
            assert_eq!(
                HilbertNumerator::new(leads.clone(), usize::MAX),
                Some(expected),
                "{leads:?}"
            );

            let corners =
                (0..16u32).filter(|set| is_standard(&[0, 1, 2, 3].map(|v| 9 * (set >> v & 1))));
            let free = free_variables(&leads, 4, &context).unwrap();
            assert_eq!(free.as_ref().map(|f| f.len() as u32), corners.map(u32::count_ones).max());
            assert!(
                free.is_none_or(|f| is_standard(
                    &[0, 1, 2, 3].map(|v| 9 * u32::from(f.contains(&v)))
                ))
            );
        }
    }
}
