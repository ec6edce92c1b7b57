//! Primes whose fields are inseparable (Kemper, "The calculation of radical ideals in positive
//! characteristic", 2002).
//!
//! Such a field may have no primitive element. Adjoining p-th roots of the free variables and the
//! parameters keeps the primes one to one, and makes it less inseparable.

use super::computation::Computation;
use super::primes::{Branch, Prime};
use staircase_arithmetic::symbolic::{Kind, Symbolic};
use staircase_polynomials::{Power, Ring, System, Vector};
use staircase_runtime::Result;

impl Computation<'_> {
    /// The minimal primes on which the variables `free` are independent.
    pub fn primes_by_roots(&self, basis: &System, free: &[usize]) -> Result<Vec<Prime>> {
        let (field, count) = (&basis.ring.field, basis.ring.variables.len());
        let p = u32::try_from(field.characteristic()).unwrap_or(u32::MAX);
        let symbols = if field.kind() == Kind::Parametric { field.symbols().len() } else { 0 };
        let raise =
            |exponent: u32, is_root: bool| exponent.saturating_mul(if is_root { p } else { 1 });
        let power = |own: &Power| Power {
            exponent: raise(own.exponent, free.contains(&(own.variable as usize))),
            ..*own
        };
        let term = |((powers, at), c): &((Vec<Power>, u32), Symbolic)| {
            let c = c.with_exponents(|symbol, e| Some(raise(e, symbol < symbols)));
            ((powers.iter().map(power).collect(), *at), c.unwrap_or_default())
        };
        let raised = |f: Vector| Vector {
            terms: f.terms.iter().map(term).collect(),
            denominator: Symbolic::one(),
        };
        let raised = basis.with_vectors(basis.vectors().map(raised))?;

        // The roots become further variables, which their equations eliminate.
        let (total, mut places) =
            (count + symbols + free.len(), Vec::from_iter(0..count + symbols));
        free.iter().zip(count + symbols..).for_each(|(&variable, root)| places[variable] = root);
        let powers = (0..symbols).map(|at| Vector::constant(Symbolic::symbol(at).into()));
        let powers = powers.chain(free.iter().map(|&variable| Vector::variable(variable)));
        let equation = |(power, root): (Vector, usize)| {
            Vector::sum([Vector::monomial(Power::single(root, p as usize), 0), power.negated()])
        };
        let equations = Vec::from_iter(powers.zip(count..).map(equation));
        let ring = Ring { variables: vec![String::new(); total], ..basis.ring.clone() };
        let contracted = |prime: Prime| {
            let flat = if symbols > 0 { prime.basis.flattened()?.0 } else { prime.basis };
            let flat =
                flat.renumbered(Ring { field: flat.ring.field.clone(), ..ring.clone() }, &places);
            let all =
                System::from_vectors(ring.clone(), None, flat.vectors().chain(equations.clone()))?;
            let found = self.eliminate(&all, &Vec::from_iter(count as u32..total as u32))?;
            Ok(Prime { basis: System { ring: basis.ring.clone(), ..found }, free: free.to_vec() })
        };
        self.minimal_primes(Branch::whole(raised, Some(free.to_vec())))?
            .into_iter()
            .map(contracted)
            .collect()
    }
}
