//! Bases in which the symbols of the field are variables, smaller than all the others. Such a basis
//! is also one over the field, and it specialises wherever its leading coefficients do not vanish:
//! Kalkbrener, "On the stability of Gröbner bases under specializations" (1997).

use super::{Basis, BasisOptions, groebner_basis};
use crate::saturate::with_inverse;
use staircase_arithmetic::symbolic::{Degrees, Ground, Kind, Symbolic};
use staircase_polynomials::{Monomial, Order, Power, Ring, System, Vector};
use staircase_runtime::{Context, Error, Evidence, Result};

/// The order that compares the first `counts[0]` variables by `first`, and then the rest by `second`.
fn product_order([first, second]: [&Order; 2], counts: [usize; 2]) -> Order {
    let blocks = |order: &Order, count: usize| match order {
        Order::Block(sizes) => Some(sizes.clone()),
        _ => (*order == Order::Grevlex || count == 1).then(|| vec![count]),
    };
    if let Some(both) = blocks(first, counts[0]).zip(blocks(second, counts[1])) {
        return Order::Block([both.0, both.1].concat());
    }
    let upper = first.rows(counts[0]).into_iter().map(|row| [row, vec![0; counts[1]]].concat());
    let lower = second.rows(counts[1]).into_iter().map(|row| [vec![0; counts[0]], row].concat());
    Order::Matrix(upper.chain(lower).collect())
}

/// The basis of `flat` in the order of `ring`, with ties broken by the symbols. Under term over
/// position the components must be compared before those, so each is multiplied by its own power of
/// a marker, which stands between the variables and the symbols.
fn basis_over_symbols(
    mut flat: System,
    ring: &Ring,
    options: &BasisOptions,
    context: &Context,
) -> Result<Basis> {
    let (count, symbols) = (ring.variables.len(), ring.field.symbols().len());
    flat.ring.order = product_order([&ring.order, &Order::Grevlex], [count, symbols]);
    let Some(rank) = flat.rank.filter(|_| !ring.module_order.is_position_first()) else {
        return groebner_basis(&flat, options, context);
    };
    let (plain, mut wider) = (flat.ring.clone(), flat.ring.clone());
    wider.variables.insert(count, String::new());
    wider.order =
        product_order([&ring.order, &Order::Block(vec![1, symbols])], [count, 1 + symbols]);
    let below = |powers: &[Power], end| powers.partition_point(|p| (p.variable as usize) < end);
    let marked = flat.mapped(wider, Some(rank), |powers, at| {
        let (own, rest) = powers.split_at(below(powers, count));
        let height = if ring.module_order.is_last_largest() { at } else { rank - 1 - at };
        ([own, &Power::single(count, height as usize), &Power::moved(rest, 1)].concat(), at)
    })?;
    let basis = groebner_basis(&marked, options, context)?;
    let polynomials = basis.polynomials.mapped(plain, Some(rank), |powers, at| {
        let rest = Power::moved(&powers[below(powers, count + 1)..], -1);
        ([&powers[..below(powers, count)], &rest].concat(), at)
    })?;
    Ok(Basis { polynomials, ..basis })
}

/// What the basis in the variables and the symbols shows.
struct Flat {
    /// The minimal leading monomials over the field, by increasing size, each with its coefficient.
    leads: Vec<(Monomial, Symbolic)>,
    /// Those that were cleared from the generators.
    denominators: Vec<Symbolic>,
    evidence: Evidence,
}

impl Flat {
    fn new(system: &System, options: &BasisOptions, context: &Context) -> Result<Self> {
        let (ring, field) = (&system.ring, &system.ring.field);
        let counts = [ring.variables.len(), field.symbols().len()];
        let (flat, denominators) = system.flattened_over(field.prime_field())?;
        let term = |(degree, c): (usize, num_bigint::BigInt)| {
            ((Power::single(counts[0], degree), 0), c.into())
        };
        let moduli = field.modulus().into_iter().flat_map(|modulus| {
            let terms = modulus.dense().into_iter().enumerate().map(term).collect();
            let modulus = Vector { terms, denominator: Symbolic::one() };
            (0..system.rank.unwrap_or(1)).map(move |component| modulus.shifted(component))
        });
        let options = BasisOptions::new(options.seed, options.certify);
        let basis = basis_over_symbols(flat.joined(moduli)?, ring, &options, context)?;
        let mut leads = Vec::<(Monomial, Symbolic)>::new();
        for f in &basis.polynomials.polynomials {
            let Some((lead, c)) = basis.polynomials.unflattened(ring, f).terms.into_iter().next()
            else {
                continue;
            };
            let divides =
                |(known, _): &(Monomial, _)| known.1 == lead.1 && Power::divides(&known.0, &lead.0);
            // Over a number field, every element is monic but for the modulus.
            if !leads.iter().any(divides) && (field.modulus().is_none() || c.width() == 0) {
                leads.push((lead, c));
            }
        }
        Ok(Self { leads, denominators, evidence: basis.evidence })
    }
}

/// Whether `candidate`, which is monic and reduced, is proved to be the basis of `system`. It must
/// have the ideal's leads, and adding it must not change them, so that it lies in the ideal.
pub(super) fn is_basis(
    system: &System,
    candidate: &System,
    seed: u64,
    context: &Context,
) -> Result<bool> {
    for ideal in [system, &system.joined(candidate.vectors())?] {
        let found = Flat::new(ideal, &BasisOptions::new(seed, true), context)?.leads;
        if !found.iter().map(|((powers, at), _)| Some((&powers[..], *at))).eq(candidate.leads()) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A proper factor of `f` that is a parameter, is repeated, or is shared with one of `others`.
fn factor(f: &Symbolic, others: &[Symbolic], field: &Ground) -> Result<Option<Symbolic>> {
    let symbols = 0..f.width();
    let tests = symbols.clone().map(Symbolic::symbol).chain(symbols.map(|at| f.derivative(at)));
    for test in tests.chain(others.iter().cloned()) {
        let common = field.gcd(f, &test)?;
        if common.width() > 0 && common != *f {
            return Ok(Some(common));
        }
    }
    Ok(None)
}

/// Coprime polynomials that together vanish where `waiting` do, with no repeated factor but for
/// p-th powers.
fn coprime_factors(mut waiting: Vec<Symbolic>, field: &Ground) -> Result<Vec<Symbolic>> {
    let mut found = Vec::new();
    while let Some(f) = waiting.pop().map(|f| field.normalised(f)) {
        if f.width() == 0 || found.contains(&f) {
            continue;
        }
        match factor(&f, &[&found[..], &waiting].concat(), field)? {
            Some(common) => waiting.extend([field.fraction(f, common.clone())?.numerator, common]),
            None => found.push(f),
        }
    }
    let key = |f: &Symbolic| (f.total_degree(), std::cmp::Reverse(f.terms().to_vec()));
    found.sort_by_cached_key::<(u64, std::cmp::Reverse<Vec<(Degrees, _)>>), _>(key);
    Ok(found)
}

/// Polynomials in the parameters. Wherever none vanishes, the basis of `system`, saturated by each of
/// `nonzero`, specialises to the basis of the specialised system.
pub fn conditions(
    system: &System,
    nonzero: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<(Vec<Symbolic>, Evidence)> {
    system.ring.require_global("--conditions")?;
    if system.ring.field.kind() != Kind::Parametric {
        return Err(Error::Input("--conditions needs a field with parameters".into()));
    }
    let mut whole = system.clone();
    for (count, f) in nonzero.vectors().enumerate() {
        let (order, variables) = (whole.ring.order.clone(), whole.ring.variables.len());
        let moved = f.map(|powers, at| Some((Power::moved(powers, count as i32), at)));
        whole = with_inverse(&whole, &moved)?;
        whole.ring.order = product_order([&Order::Grevlex, &order], [1, variables]);
    }
    context.stage("finding where the basis specialises");
    let Flat { leads, mut denominators, evidence } = Flat::new(&whole, options, context)?;
    denominators.extend(leads.into_iter().map(|(_, coefficient)| coefficient));
    Ok((coprime_factors(denominators, &system.ring.field)?, evidence))
}
