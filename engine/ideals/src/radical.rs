//! Radicals.
//!
//! Seidenberg, "Constructions in algebra", 1974; Laplagne, "An algorithm for the computation of the
//! radical of an ideal", 2006; Kemper, "The calculation of radical ideals in positive
//! characteristic", 2002.
//!
//! A zero-dimensional ideal is radical once it holds a square-free polynomial in each variable
//! (Seidenberg's lemma). Any other becomes zero-dimensional over the field of rational functions in
//! a largest independent set of variables, which finds the minimal primes where that set is
//! independent. Saturating by an element of the intersection so far then leaves only primes that
//! are still missing (Laplagne).
//!
//! The lemma needs separable polynomials. With parameters modulo p, those may exist only over the
//! p-th roots of the parameters (Kemper).

use super::Found;
use super::computation::{Computation, exponents, leads_of, refuse, require_ideal};
use super::square_free::{SquareFree, with_exponents};
use num_traits::Zero;
use staircase_arithmetic::symbolic::Symbolic;
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Order, Power, Ring, System, Vector, free_variables};
use staircase_runtime::{Context, Error, Result};

/// The reduced basis of the radical of an ideal: any in characteristic 0, and otherwise a finite
/// one.
pub fn radical(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    require_ideal(system, "the radical")?;
    Computation::run(options, context, |computation| {
        let found = computation.radical(&system.in_order(Order::Grevlex))?;
        match system.ring.order {
            Order::Grevlex => Ok(found),
            _ => computation.basis(&found.in_order(system.ring.order.clone())),
        }
    })
}

impl Computation<'_> {
    fn radical(&self, system: &System) -> Result<System> {
        let basis = self.basis(system)?;
        let Some(free) = self.free_variables(&basis)? else { return Ok(basis) };
        if !free.is_empty() && !system.ring.field.characteristic().is_zero() {
            return refuse(format!(
                "the radical of an ideal of positive dimension is not supported modulo a prime; this one has dimension {}",
                free.len()
            ));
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

    /// `None` for the unit ideal.
    fn free_variables(&self, basis: &System) -> Result<Option<Vec<usize>>> {
        let count = basis.ring.variables.len();
        let leads: Vec<_> = leads_of(basis).iter().map(|lead| exponents(&lead.0, count)).collect();
        if basis.has_unit() { Ok(None) } else { free_variables(&leads, count, self.context) }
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
            let mut eliminant = self.eliminate(&basis, &others)?;
            eliminant.polynomials.truncate(1);
            match self.square_free_part(&eliminant, kept.partition_point(|&v| v < variable))? {
                SquareFree::Already => {}
                SquareFree::Part(part) => {
                    let part = part.renumbered(basis.ring.clone(), &kept);
                    basis = self.basis(&basis.joined(part.vectors())?)?;
                }
                SquareFree::Inseparable(p) => return self.radical_by_roots(&basis, p),
            }
        }
        if free.is_empty() || dependent.is_empty() {
            return Ok(basis);
        }
        for coefficient in self.leading_coefficients(&basis, &dependent, free)? {
            basis = self.saturate(&basis, vec![coefficient])?;
        }
        Ok(basis)
    }

    /// The radical of a finite ideal with a root that is inseparable over the parameters t. It is
    /// found over their p-th roots s, and contracted by eliminating those from s^p = t.
    fn radical_by_roots(&self, basis: &System, p: u32) -> Result<System> {
        let raised = with_exponents(basis, Some, |exponent| Some(exponent.saturating_mul(p)))?;
        let raised = raised.ok_or_else(|| Error::Failed("internal error: no power".into()))?;
        let (flat, _) = self.radical(&raised)?.flattened()?;
        let (first, symbols) = (basis.ring.variables.len(), basis.ring.field.symbols().len());
        let root = |symbol: usize| {
            let power = (Power::single(first + symbol, p as usize), 0);
            let terms =
                vec![(power, Symbolic::one()), ((Vec::new(), 0), -Symbolic::symbol(symbol))];
            Vector { terms, denominator: Symbolic::one() }
        };
        let ring = Ring { field: basis.ring.field.clone(), ..flat.ring.clone() };
        let all = System::from_vectors(ring, None, flat.vectors().chain((0..symbols).map(root)))?;
        let found = self.eliminate(&all, &Vec::from_iter((first as u32..).take(symbols)))?;
        Ok(System { ring: basis.ring.clone(), ..found })
    }

    /// The leading coefficients of a basis over the rational functions in the `free` variables.
    /// Saturating by them contracts the extended ideal back to the polynomial ring.
    fn leading_coefficients(
        &self,
        basis: &System,
        dependent: &[usize],
        free: &[usize],
    ) -> Result<Vec<Vector>> {
        let (sequence, mut places) =
            ([dependent, free].concat(), vec![0; dependent.len() + free.len()]);
        sequence.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);
        let ring =
            Ring { order: Order::Block(vec![dependent.len(), free.len()]), ..basis.ring.clone() };
        let blocked = self.basis(&basis.renumbered(ring, &places))?;
        let split =
            |powers: &[Power]| powers.partition_point(|p| (p.variable as usize) < dependent.len());
        let (mut heads, mut coefficients) = (Vec::<Vec<Power>>::new(), Vec::new());
        for (f, (lead, _)) in blocked.vectors().zip(leads_of(&blocked)) {
            let head = &lead[..split(&lead)];
            if !heads.iter().any(|earlier| Power::divides(earlier, head)) {
                heads.push(head.to_vec());
                let coefficient = f.map(|powers, _| {
                    let (own, rest) = powers.split_at(split(powers));
                    let back =
                        |p: &Power| Power { variable: sequence[p.variable as usize] as u32, ..*p };
                    (own == head).then(|| (rest.iter().map(back).collect(), 0))
                });
                let is_new = head.len() < lead.len() && !coefficients.contains(&coefficient);
                coefficients.extend(is_new.then_some(coefficient));
            }
        }
        Ok(coefficients)
    }
}
