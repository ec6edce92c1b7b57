//! An ideal over the rational functions in a largest independent set of variables, where it is
//! finite (Gianni, Trager and Zacharias, "Gröbner bases and primary decomposition of polynomial
//! ideals", 1988).

use super::computation::{Computation, leads_of};
use staircase_groebner::quotient::Staircase;
use staircase_polynomials::exponents::exponents;
use staircase_polynomials::{Exponents, Order, Power, Ring, System, Vector, free_variables};
use staircase_runtime::{Error, Result};

pub(super) struct Generic {
    /// The other variables.
    pub dependent: Vec<usize>,
    /// A basis over the rational functions, as polynomials.
    pub basis: Vec<Vector>,
    /// Its leading monomials, in the dependent variables.
    heads: Vec<Exponents>,
    /// Its leading coefficients. Saturating by them contracts the ideal back to the polynomial ring.
    coefficients: Vec<Vector>,
}

impl Generic {
    /// A basis of the quotient, which must be neither zero nor infinite.
    pub fn monomials(&self) -> Result<Vec<Vector>> {
        let too_many =
            || Error::Limit(format!("a degree is past the limit of {}", Staircase::LARGEST));
        if self.dependent.is_empty() {
            return Ok(vec![Vector::one()]);
        }
        let place = |power: Power| Power {
            variable: self.dependent[power.variable as usize] as u32,
            ..power
        };
        let monomial =
            |own: &Exponents| Vector::monomial(Power::all(own).into_iter().map(place).collect(), 0);
        let staircase = Staircase::new(&self.heads, Staircase::LARGEST).ok_or_else(too_many)?;
        Ok(staircase.monomials.iter().map(monomial).collect())
    }
}

impl Computation<'_> {
    /// A largest independent set. `None` for the unit ideal.
    pub fn free_variables(&self, basis: &System) -> Result<Option<Vec<usize>>> {
        let count = basis.ring.variables.len();
        let leads: Vec<_> = leads_of(basis).iter().map(|lead| exponents(&lead.0, count)).collect();
        if basis.has_unit() { Ok(None) } else { free_variables(&leads, count, self.context) }
    }

    /// `basis` is one in grevlex.
    pub fn generic(&self, basis: &System, free: &[usize]) -> Result<Generic> {
        let count = basis.ring.variables.len();
        let dependent = Vec::from_iter((0..count).filter(|variable| !free.contains(variable)));
        let (sequence, mut places) = ([&dependent, free].concat(), vec![0; count]);
        sequence.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);
        let blocked = if free.is_empty() || dependent.is_empty() {
            basis.clone()
        } else {
            let ring = Ring {
                order: Order::Block(vec![dependent.len(), free.len()]),
                ..basis.ring.clone()
            };
            self.basis(&basis.renumbered(ring, &places))?
        };
        let split =
            |powers: &[Power]| powers.partition_point(|p| (p.variable as usize) < dependent.len());
        let back = |powers: &[Power]| {
            let moved = powers
                .iter()
                .map(|p| Power { variable: sequence[p.variable as usize] as u32, ..*p });
            let mut powers = Vec::from_iter(moved);
            powers.sort_unstable();
            (powers, 0)
        };
        let (mut heads, mut coefficients, mut basis) =
            (Vec::<Vec<Power>>::new(), Vec::new(), Vec::new());
        for (f, (lead, _)) in blocked.vectors().zip(leads_of(&blocked)) {
            let head = &lead[..split(&lead)];
            if !heads.iter().any(|earlier| Power::divides(earlier, head)) {
                heads.push(head.to_vec());
                let coefficient = f.map(|powers, _| {
                    let (own, rest) = powers.split_at(split(powers));
                    (own == head).then(|| back(rest))
                });
                let is_new = head.len() < lead.len() && !coefficients.contains(&coefficient);
                coefficients.extend(is_new.then_some(coefficient));
                basis.push(f.map(|powers, _| Some(back(powers))));
            }
        }
        let heads = heads.iter().map(|head| exponents(head, dependent.len())).collect();
        Ok(Generic { dependent, basis, heads, coefficients })
    }

    /// Saturates `basis` by each factor of the leading coefficients in turn. `on_change` gets each
    /// factor that divides zero, and the ideal before it.
    pub fn contract(
        &self,
        mut basis: System,
        generic: &Generic,
        on_change: &mut dyn FnMut(&System, Vector) -> Result<()>,
    ) -> Result<System> {
        let mut seen = Vec::new();
        for coefficient in &generic.coefficients {
            for (factor, _) in self.factors(&basis, coefficient.clone())? {
                if !seen.contains(&factor) && !basis.has_unit() {
                    let saturated = self.saturate(&basis, vec![factor.clone()])?;
                    if !saturated.leads().eq(basis.leads()) {
                        on_change(&std::mem::replace(&mut basis, saturated), factor.clone())?;
                    }
                    seen.push(factor);
                }
            }
        }
        Ok(basis)
    }

    /// The intersection of the primary components on which the variables `free` are independent.
    pub fn contraction(&self, basis: System, free: &[usize]) -> Result<System> {
        let generic = self.generic(&basis, free)?;
        self.contract(basis, &generic, &mut |_, _| Ok(()))
    }
}
