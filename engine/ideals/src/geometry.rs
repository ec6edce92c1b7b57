//! Initial ideals, projective closures, tangent cones, singular loci and ideals of points.

use super::Found;
use super::computation::{Computation, refuse, require_ideal};
use super::matrix::jacobian;
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Order, Power, Ring, System, Vector};
use staircase_runtime::{Context, Result};
use staircase_text::{ReadOptions, read_system};

/// The leading monomials of the basis.
pub fn initial(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Computation::run(options, context, |computation| {
        system.with_vectors(
            computation.leads(system)?.into_iter().map(|(powers, at)| Vector::monomial(powers, at)),
        )
    })
}

/// `ring` with a further variable, which breaks the last ties.
fn with_last_variable(ring: &Ring, name: &str) -> Result<Ring> {
    let count = ring.variables.len();
    if ring.variables.iter().chain(ring.field.symbols()).any(|taken| taken == name) {
        return refuse(format!("--with: the input has {name} already; give a new name"));
    }
    let mut options = ReadOptions::default();
    options.variables = Some(vec![name.into()]);
    if read_system(b"1", "--with", &options)?.ring.variables != [name] {
        return refuse(format!("--with: {name:?} is not the name of one variable"));
    }
    let order = match &ring.order {
        plain @ (Order::Grevlex | Order::Grlex | Order::Lex) => plain.clone(),
        other if other.check_fits(count + 1).is_ok() => other.clone(),
        other => {
            let rows = other.rows(count).into_iter().map(|row| [row, vec![0]].concat());
            Order::Matrix(rows.chain([[vec![0; count], vec![1]].concat()]).collect())
        }
    };
    Ok(Ring { variables: [&ring.variables[..], &[name.into()]].concat(), order, ..ring.clone() })
}

/// The reduced basis of the homogenised ideal, with a new last variable of this name.
pub fn closure(
    system: &System,
    name: &str,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    require_ideal(system, "the closure")?;
    system.ring.require_global("the closure")?;
    let ring = with_last_variable(&system.ring, name)?;
    Computation::run(options, context, |computation| {
        let homogeneous = computation.basis(&system.in_order(Order::Grevlex))?.homogenised()?;
        computation.basis(&System { ring, ..homogeneous })
    })
}

/// The reduced basis of the ideal of lowest forms.
pub fn cone(system: &System, options: &BasisOptions, context: &Context) -> Result<Found<System>> {
    require_ideal(system, "the tangent cone")?;
    let degree =
        |powers: &[Power]| powers.iter().map(|power| u64::from(power.exponent)).sum::<u64>();
    let lowest = |f: Vector| {
        let least = f.terms.iter().map(|term| degree(&term.0.0)).min();
        f.map(|powers, at| (Some(degree(powers)) == least).then(|| (powers.to_vec(), at)))
    };
    Computation::run(options, context, |computation| {
        let standard = computation.basis(&system.in_order(Order::LocalGrevlex))?;
        computation.basis(&system.with_vectors(standard.vectors().map(lowest))?)
    })
}

/// The reduced basis of the ideal plus the Jacobian's minors of the size of its codimension.
pub fn singular(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    require_ideal(system, "the singular locus")?;
    Computation::run(options, context, |computation| {
        let leads = computation.leads(&super::combine::in_degree_order(system))?;
        let leads = system
            .with_vectors(leads.into_iter().map(|(powers, at)| Vector::monomial(powers, at)))?;
        let size = computation
            .free_variables(&leads)?
            .map_or(0, |free| system.ring.variables.len() - free.len());
        computation.basis(&system.joined(computation.minors(&jacobian(system)?, size)?.vectors())?)
    })
}

/// Refuses anything but constant vectors, with an entry for each variable.
pub(super) fn require_constant_rows(system: &System, what: &str) -> Result<()> {
    let (count, length) = (system.ring.variables.len(), system.rank.unwrap_or(1) as usize);
    if let Some(name) = system.variables_in_use().next() {
        refuse(format!("the entries of {what} must be constants, and one has {name}"))
    } else if count != length {
        refuse(format!(
            "{what} has {length} entries, but the variables are {count}; name one for each"
        ))
    } else {
        Ok(())
    }
}

/// The reduced basis of the ideal of the points, which are the vectors of `system`.
pub fn points(system: &System, options: &BasisOptions, context: &Context) -> Result<Found<System>> {
    require_constant_rows(system, "a point")?;
    let plain = System::empty(Ring { order: Order::Grevlex, ..system.ring.clone() });
    let maximal = |point: Vector| {
        let coordinate =
            |at: usize| Vector::sum([Vector::variable(at), point.entry(at as u32).negated()]);
        Ok(plain.with_vectors((0..plain.ring.variables.len()).rev().map(coordinate))?.sorted())
    };
    let all = system.vectors().map(maximal).collect::<Result<Vec<_>>>()?;
    Computation::run(options, context, |computation| {
        computation.in_order_of(computation.intersect_all(&plain, &all)?, system)
    })
}
