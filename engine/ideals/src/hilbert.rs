//! Hilbert series, standard monomials, and Milnor and Tjurina numbers, all from leading monomials.

use super::Found;
use super::combine::in_degree_order;
use super::computation::{Computation, refuse, require_ideal};
use super::grading::{Graded, weights};
use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};
use staircase_arithmetic::field::integer::gcd;
use staircase_groebner::BasisOptions;
use staircase_groebner::quotient::Staircase;
use staircase_polynomials::exponents::exponents;
use staircase_polynomials::{
    Exponents, HilbertNumerator, Monomial, Order, Power, Ring, System, Vector,
};
use staircase_runtime::{Context, Error, Result};

/// The highest degree of a numerator, which is written out in full.
const MOST_NUMERATOR_DEGREE: u64 = 1 << 22;
/// The most standard monomials that are listed.
const MOST_MONOMIALS: usize = 1 << 22;

/// The Hilbert series of a quotient. Numbers are in decimal, as they can have any size.
#[derive(Clone, Debug)]
pub struct Hilbert {
    /// The Krull dimension, and -1 for the zero quotient.
    pub dimension: i64,
    /// The degree, or the multiplicity under a local order. With weights it may be a fraction.
    pub degree: String,
    /// The degree w of each variable.
    pub weights: Vec<u64>,
    /// The coefficients of the numerator over the product of the 1 - t^w, constant first.
    pub numerator: Vec<String>,
    /// The Hilbert polynomial in `d`, if every weight is 1.
    pub polynomial: Option<System>,
    ring: Ring,
    rank: Option<u32>,
    /// The leading monomials in each component.
    leads: Vec<Vec<Exponents>>,
}

/// The Milnor and Tjurina numbers in decimal, or `None` where they are infinite.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Milnor {
    pub milnor: Option<String>,
    pub tjurina: Option<String>,
}

/// The series of the quotient, graded by the order's weights if it starts with positive ones. For
/// inhomogeneous input it is that of the forms of top degree, or of lowest under a local order.
/// The components have these `degrees`, or else 0.
pub fn hilbert(
    system: &System,
    degrees: Option<&[u32]>,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Hilbert>> {
    Computation::run(options, context, |computation| computation.hilbert(system, degrees))
}

/// The Milnor and Tjurina numbers of one polynomial at the origin.
pub fn milnor(system: &System, options: &BasisOptions, context: &Context) -> Result<Found<Milnor>> {
    require_ideal(system, "the Milnor number")?;
    let [f] = &system.polynomials[..] else {
        return refuse(format!("the input must hold one polynomial, and holds {}", system.len()));
    };
    let (f, ring) = (system.vector(f), Ring { order: Order::LocalGrevlex, ..system.ring.clone() });
    Computation::run(options, context, |computation| {
        let length = |more: Option<Vector>| -> Result<Option<String>> {
            let partials = (0..ring.variables.len()).map(|variable| f.derivative(variable));
            let found = computation
                .hilbert(&System::from_vectors(ring.clone(), None, partials.chain(more))?, None)?;
            Ok((found.dimension <= 0).then_some(found.degree))
        };
        Ok(Milnor { milnor: length(None)?, tjurina: length(Some(f.clone()))? })
    })
}

/// The coefficients of the Hilbert numerator, summed over the components. A weight enters by
/// scaling its variable's exponents.
fn numerator(leads: &[Vec<Exponents>], weights: &[u64], shifts: &[u32]) -> Result<Vec<BigInt>> {
    let too_long = || {
        Error::Limit(format!("the numerator's degree is past the limit of {MOST_NUMERATOR_DEGREE}"))
    };
    let weighed = |lead: &Exponents| {
        let products =
            lead.iter().zip(weights).map(|(&e, &w)| w.saturating_mul(e.into()).try_into().ok());
        products.collect::<Option<Exponents>>()
    };
    let mut dense = vec![BigInt::ZERO];
    for (component, leads) in leads.iter().enumerate() {
        let leads = leads.iter().map(weighed).collect::<Option<_>>();
        let sparse = leads
            .and_then(|leads| HilbertNumerator::new(leads, usize::MAX))
            .ok_or_else(too_long)?;
        for (degree, coefficient) in sparse.into_terms() {
            let degree = degree + shifts.get(component).map_or(0, |&shift| u64::from(shift));
            (degree <= MOST_NUMERATOR_DEGREE).then_some(()).ok_or_else(too_long)?;
            dense.resize(dense.len().max(degree as usize + 1), BigInt::ZERO);
            dense[degree as usize] += coefficient;
        }
    }
    while dense.len() > 1 && dense.pop_if(|last| last.is_zero()).is_some() {}
    Ok(dense)
}

/// The Hilbert polynomial in d of the series `reduced` / (1 - t)^dimension: the sum of `reduced[k]`
/// times binomial(d - k + dimension - 1, dimension - 1).
fn polynomial(reduced: &[BigInt], dimension: i64) -> Result<System> {
    let (mut sums, mut factorial) = (vec![BigInt::ZERO; dimension.max(0) as usize], BigInt::one());
    for (k, coefficient) in (0i64..).zip(reduced).filter(|term| !term.1.is_zero()) {
        let mut product = vec![coefficient.clone()];
        for constant in (1..dimension).map(|i| i - k) {
            product.insert(0, BigInt::ZERO);
            (1..product.len()).for_each(|at| {
                let term = &product[at] * constant;
                product[at - 1] += term;
            });
        }
        sums.iter_mut().zip(product).for_each(|(sum, term)| *sum += term);
    }
    (1..dimension).for_each(|i| factorial *= i);
    univariate("d", sums, factorial)
}

/// The polynomial over Q whose coefficients, constant first, are `numerators` over `denominator`.
pub fn univariate(variable: &str, numerators: Vec<BigInt>, denominator: BigInt) -> Result<System> {
    let terms =
        numerators.into_iter().enumerate().rev().map(|(e, c)| ((Power::single(0, e), 0), c.into()));
    let (field, order, module_order) = Default::default();
    let ring = Ring { variables: vec![variable.into()], field, order, module_order };
    System::from_vectors(
        ring,
        None,
        [Vector { terms: terms.collect(), denominator: denominator.into() }],
    )
}

impl Computation<'_> {
    /// The leading monomials under an order that compares the degrees with their `shifts` first.
    fn shifted_leads(&self, system: &System, shifts: &[u32]) -> Result<Vec<Monomial>> {
        if system.ring.order.is_mixed() {
            return refuse("--degrees is not supported under a mixed order");
        }
        let mut shifted = Graded::shifted(system, shifts)?.system;
        if system.ring.order.is_local() {
            shifted.ring.order = Order::LocalGrevlex;
        }
        Ok(self
            .leads(&shifted)?
            .into_iter()
            .map(|(powers, at)| (Power::moved(&powers, -1), at))
            .collect())
    }

    fn hilbert(&self, system: &System, degrees: Option<&[u32]>) -> Result<Hilbert> {
        let (weights, mut graded) = (weights(&system.ring)?, in_degree_order(system));
        let is_standard = weights.iter().all(|&weight| weight == 1);
        if !is_standard {
            graded.ring.order = system.ring.order.clone();
        }
        let mut leads = vec![Vec::new(); system.rank.unwrap_or(1) as usize];
        for (powers, component) in
            degrees.map_or_else(|| self.leads(&graded), |own| self.shifted_leads(&graded, own))?
        {
            leads[component as usize].push(exponents(&powers, weights.len()));
        }
        let numerator = numerator(&leads, &weights, degrees.unwrap_or_default())?;
        let (mut reduced, mut dimension) = (numerator.clone(), weights.len() as i64);
        // While 1 is a root, divide by 1 - t, which is to take partial sums.
        while dimension >= 0 && reduced.iter().sum::<BigInt>().is_zero() {
            (1..reduced.len()).for_each(|at| reduced[at] = &reduced[at - 1] + &reduced[at]);
            dimension -= 1;
        }
        let value_at_one = reduced.iter().sum::<BigInt>().into_parts().1;
        let weight_product: BigUint = weights.iter().product();
        let common = gcd(&value_at_one, &weight_product);
        let degree = match common == weight_product {
            true => (value_at_one / common).to_string(),
            false => format!("{}/{}", value_at_one / &common, weight_product / &common),
        };
        let polynomial = is_standard.then(|| polynomial(&reduced, dimension)).transpose()?;
        let numerator = numerator.iter().map(BigInt::to_string).collect();
        let (ring, rank) = (graded.ring, system.rank);
        Ok(Hilbert { dimension, degree, weights, numerator, polynomial, ring, rank, leads })
    }
}

impl Hilbert {
    /// The increasing monomials that are a basis of the quotient, if that is finite.
    pub fn standard_monomials(&self) -> Result<System> {
        if self.dimension > 0 {
            let dimension = self.dimension;
            return refuse(format!(
                "the quotient has dimension {dimension}, so its standard monomials are infinitely many"
            ));
        }
        let too_many =
            || Error::Limit(format!("there are over {MOST_MONOMIALS} standard monomials"));
        let mut monomials = Vec::new();
        for (component, leads) in (0..).zip(&self.leads) {
            if !leads.iter().any(|lead| lead.iter().all(|&exponent| exponent == 0)) {
                let room = MOST_MONOMIALS - monomials.len();
                let own = Staircase::new(leads, room).ok_or_else(too_many)?.monomials;
                monomials.extend(own.iter().map(|m| Vector::monomial(Power::all(m), component)));
            }
        }
        let mut system = System::from_vectors(self.ring.clone(), self.rank, monomials)?;
        let positions = system.positions();
        system.polynomials.sort_by_key(|f| positions[f.monomials[0] as usize]);
        Ok(system)
    }
}
