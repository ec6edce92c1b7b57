//! Radicals.
//!
//! Seidenberg, "Constructions in algebra", 1974; Laplagne, "An algorithm for the computation of the
//! radical of an ideal", 2006.
//!
//! A zero-dimensional ideal is radical once it holds a square-free polynomial in each variable
//! (Seidenberg's lemma). Any other becomes zero-dimensional over the field of rational functions in
//! a largest independent set of variables, which finds the minimal primes where that set is
//! independent. Saturating by an element of the intersection so far then leaves only primes that
//! are still missing (Laplagne).
//!
//! The lemma needs a perfect field. Over any other, the minimal primes are intersected.

use super::Found;
use super::computation::{Computation, require_ideal};
use super::factor::monic;
use super::monomial::MonomialIdeal;
use super::primes::Branch;
use num_traits::Zero;
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Order, System};
use staircase_runtime::{Context, Error, Result};

/// The reduced basis of the radical of an ideal.
pub fn radical(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    require_ideal(system, "the radical")?;
    Computation::run(options, context, |computation| {
        computation.in_order_of(computation.radical(&system.in_order(Order::Grevlex))?, system)
    })
}

impl Computation<'_> {
    fn radical(&self, system: &System) -> Result<System> {
        if let [f] = &system.polynomials[..]
            && !f.monomials.is_empty()
        {
            let part = self.square_free_part(system, system.vector(f))?;
            return monic(
                part.map_or_else(|| Ok(system.clone()), |part| system.with_vectors([part]))?,
            );
        }
        if let Some([ideal]) = MonomialIdeal::all([system], self.context)? {
            return ideal.radical(self.context)?.basis(system);
        }
        let (basis, field) = (self.basis(system)?, &system.ring.field);
        let Some(free) = self.free_variables(&basis)? else { return Ok(basis) };
        if !field.characteristic().is_zero() && (!free.is_empty() || field.is_symbolic()) {
            let primes = self.minimal_primes(Branch::whole(system.clone(), None))?;
            return self.intersect_all(
                system,
                &Vec::from_iter(primes.into_iter().map(|prime| prime.basis)),
            );
        }
        let mut radical = self.radical_over(basis.clone(), &free)?;
        'components: while !free.is_empty() {
            for (f, is_member) in radical.clone().vectors().zip(self.members(&basis, &radical)?) {
                if is_member {
                    continue;
                }
                let missing = self.saturate(&basis, vec![f])?;
                if let Some(free) = self.free_variables(&missing)? {
                    radical = self.intersect(&radical, &self.radical_over(missing, &free)?)?;
                    continue 'components;
                }
            }
            break;
        }
        Ok(radical)
    }

    /// The intersection of the minimal primes on which the variables `free` are independent. They
    /// are as many as the dimension.
    fn radical_over(&self, mut basis: System, free: &[usize]) -> Result<System> {
        let count = basis.ring.variables.len();
        let dependent: Vec<usize> =
            (0..count).filter(|variable| !free.contains(variable)).collect();
        for &variable in dependent.iter().rev() {
            let (others, kept): (Vec<usize>, Vec<usize>) =
                (0..count).partition(|v| *v != variable && dependent.contains(v));
            let others: Vec<u32> = others.into_iter().map(|other| other as u32).collect();
            let eliminants = self.eliminate(&basis, &others)?.renumbered(basis.ring.clone(), &kept);
            let incomplete =
                || Error::Failed("a basis turned out to be incomplete; try another seed".into());
            let first = eliminants.vectors().next().ok_or_else(incomplete)?;
            if let Some(part) = self.square_free_part(&basis, first)? {
                basis = self.basis(&basis.joined([part])?)?;
            }
        }
        self.contraction(basis, free)
    }
}
