//! Degree shifts for the components of a free module that make a submodule homogeneous.
//!
//! F4 here has no degree shifts. Instead a component with shift s is multiplied by the s-th power
//! of a new first variable, and term over position then compares shifted degrees. Multiplying each
//! component by a leading monomial gives Schreyer's order in the same way.

use super::computation::refuse;
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::packed::Encoding;
use staircase_polynomials::{ModuleOrder, Order, Power, Ring, System};
use staircase_runtime::{Error, Result};

/// The degree of each variable: the order's weights if it starts with positive ones, or else 1.
pub(super) fn weights(ring: &Ring) -> Result<Vec<u64>> {
    if ring.order.is_local() {
        return Ok(vec![1; ring.variables.len()]);
    }
    Ok(Encoding::new(ring, None)?.grading().to_vec())
}

pub(super) fn degree(powers: &[Power], weights: &[u64]) -> i128 {
    powers.iter().map(|p| i128::from(weights[p.variable as usize]) * i128::from(p.exponent)).sum()
}

/// A ring with unnamed variables in weighted grevlex, with term over position.
pub(super) fn graded_ring(weights: &[u64], field: &Ground) -> Ring {
    let mut order = Order::Grevlex;
    if weights.iter().any(|&weight| weight != 1) {
        let mut rows = order.rows(weights.len());
        rows[0] = weights.iter().map(|&weight| weight as i64).collect();
        order = Order::Matrix(rows);
    }
    let variables = vec![String::new(); weights.len()];
    Ring { variables, field: field.clone(), order, module_order: ModuleOrder::Top }
}

/// A shift for each component such that every generator is homogeneous, if there is one. Components
/// that share a generator are linked, and the least shift in each connected set is 0.
fn shifts(system: &System, weights: &[u64]) -> Option<Vec<i128>> {
    let mut links = vec![Vec::new(); system.rank.unwrap_or(1) as usize];
    for f in &system.polynomials {
        let mut terms: Vec<_> =
            system.terms(f).map(|(powers, at)| (at as usize, degree(powers, weights))).collect();
        terms.sort_unstable();
        terms.dedup();
        for (&(a, first), &(b, second)) in terms.iter().zip(terms.iter().skip(1)) {
            links[a].push((b, first - second));
            links[b].push((a, second - first));
        }
    }
    let mut shifts = vec![None; links.len()];
    for root in 0..links.len() {
        if shifts[root].is_some() {
            continue;
        }
        shifts[root] = Some(0);
        let (mut class, mut next) = (vec![root], 0);
        while let Some(&component) = class.get(next) {
            for &(other, step) in &links[component] {
                let wanted = shifts[component]? + step;
                class.extend(shifts[other].is_none().then_some(other));
                (*shifts[other].get_or_insert(wanted) == wanted).then_some(())?;
            }
            next += 1;
        }
        let least = class.iter().filter_map(|&component| shifts[component]).min()?;
        class.iter().for_each(|&at| shifts[at] = shifts[at].map(|shift| shift - least));
    }
    shifts.into_iter().collect()
}

/// A system that is homogeneous once its components are multiplied by monomials, in a ring with a
/// new first variable.
pub(super) struct Graded {
    pub system: System,
    /// The monomial by which each component is multiplied.
    pub shift_monomials: Vec<Vec<Power>>,
}

impl Graded {
    /// `None` unless the system is homogeneous for some degrees of its components.
    pub fn new(system: &System) -> Result<Option<Self>> {
        shifts(system, &weights(&system.ring)?)
            .map(|shifts| Self::shifted(system, &shifts))
            .transpose()
    }

    /// The same, but if `degrees` are given, the system must be homogeneous for those.
    pub fn with_degrees(system: &System, degrees: Option<&[u32]>) -> Result<Option<Self>> {
        let Some(degrees) = degrees else { return Self::new(system) };
        let graded = Self::shifted(system, degrees)?;
        match graded.system.is_homogeneous(&weights(&graded.system.ring)?) {
            true => Ok(Some(graded)),
            false => refuse("--degrees: the generators are not homogeneous for these degrees"),
        }
    }

    /// With these degrees for the components, whether or not that makes it homogeneous.
    pub fn shifted(system: &System, shifts: &[impl Copy + Into<i128>]) -> Result<Self> {
        let (weights, rank) = (weights(&system.ring)?, system.rank.unwrap_or(1));
        let shifts = Vec::from_iter(shifts.iter().map(|&shift| shift.into()));
        if shifts.len() != rank as usize {
            return refuse(format!(
                "--degrees has {} entries, but the rank is {rank}",
                shifts.len()
            ));
        }
        if shifts.iter().any(|&shift| shift > Power::MAX_EXPONENT.into()) {
            return Err(Error::Limit("a degree is past the limit for an exponent".into()));
        }
        let shift_monomials: Vec<_> =
            shifts.iter().map(|&shift| Power::single(0, shift as usize)).collect();
        let ring = graded_ring(&[&[1], &weights[..]].concat(), &system.ring.field);
        let system = system.clone().mapped(ring, system.rank, |powers, component| {
            (
                Power::product(&shift_monomials[component as usize], &Power::moved(powers, 1)),
                component,
            )
        })?;
        Ok(Self { system, shift_monomials })
    }

    /// The degree shift of each component.
    pub fn degrees(&self) -> Result<Vec<u64>> {
        let weights = weights(&self.system.ring)?;
        let too_large = |_| Error::Limit("a degree is past 2^64".into());
        self.shift_monomials
            .iter()
            .map(|shift_monomial| degree(shift_monomial, &weights).try_into().map_err(too_large))
            .collect()
    }

    /// The system back in `ring`, with the shift monomials divided out.
    pub fn into_plain(self, ring: &Ring) -> Result<System> {
        let rank = self.system.rank;
        self.system.mapped(ring.clone(), rank, |powers, component| {
            let plain = Power::merge(
                powers,
                &self.shift_monomials[component as usize],
                u32::saturating_sub,
            );
            (Power::moved(&plain, -1), component)
        })
    }
}
