//! Monomials with an exponent for every variable.

use super::Power;
use std::collections::BTreeMap;

pub type Exponents = Vec<u32>;

pub fn exponents(powers: &[Power], variables: usize) -> Exponents {
    let mut exponents = vec![0; variables];
    powers.iter().for_each(|power| exponents[power.variable as usize] = power.exponent);
    exponents
}

#[inline]
pub fn divides(a: &[u32], b: &[u32]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

#[inline]
pub fn lcm(a: &[u32], b: &[u32]) -> Exponents {
    a.iter().zip(b).map(|(&a, &b)| a.max(b)).collect()
}

/// A bit for each variable that occurs. Past 64 variables, several share one.
#[inline]
pub fn mask(monomial: &[u32]) -> u64 {
    monomial.iter().rev().fold(0, |mask: u64, &e| mask.rotate_left(1) | u64::from(e > 0))
}

/// The numbers of `supports`, in sets that have none of the `variables` in common.
pub fn linked_sets<S: IntoIterator<Item = usize>>(
    variables: usize,
    supports: impl Iterator<Item = S>,
) -> Vec<Vec<usize>> {
    let mut parents = Vec::from_iter(0..=variables);
    let root = |parents: &mut [usize], mut at: usize| {
        while parents[at] != at {
            (parents[at], at) = (parents[parents[at]], parents[at]);
        }
        at
    };
    let link = |support: S| {
        let mut support = support.into_iter();
        let own = root(&mut parents, support.next().unwrap_or(variables));
        for variable in support {
            let other = root(&mut parents, variable);
            parents[other] = own;
        }
        own
    };
    let mut sets = BTreeMap::<usize, Vec<usize>>::new();
    for (number, own) in Vec::from_iter(supports.map(link)).into_iter().enumerate() {
        sets.entry(root(&mut parents, own)).or_default().push(number);
    }
    sets.into_values().collect()
}
