//! Splines as syzygies (Billera and Rose, "A dimension series for multivariate splines", 1991).
//!
//! A spline has a polynomial for each cell. It is C^r if, where two cells meet, their polynomials differ
//! by an element of the power r + 1 of that place's ideal.

use super::Complex;
use num_bigint::BigInt;
use staircase_groebner::{BasisOptions, basis::groebner_basis};
use staircase_ideals::{Found, hilbert, syzygies};
use staircase_polynomials::{ModuleOrder, Order, Ring, System, Vector};
use staircase_polytopes::Row;
use staircase_runtime::{Context, Error, Result};

pub struct Splines {
    /// Of the splines of degree at most 0, 1, and so on.
    pub dimensions: Vec<BigInt>,
    /// A Gröbner basis of the module, under an order by degree.
    pub generators: System,
}

/// The products of `count` of the forms.
fn products(forms: &[Vector], count: u32, context: &Context) -> Result<Vec<Vector>> {
    let mut all = vec![(0, Vector::one())];
    for _ in 0..count {
        context.check_cancelled()?;
        let longer = |(first, own): &(usize, Vector)| {
            Vec::from_iter((*first..forms.len()).map(|at| (at, own.product(&forms[at]))))
        };
        all = all.iter().flat_map(longer).collect();
    }
    Ok(all.into_iter().map(|own| own.1).collect())
}

/// `ring` is over Q, and has a variable for each coordinate.
pub fn splines(
    complex: &Complex,
    ring: &Ring,
    [smoothness, degree]: [u32; 2],
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Splines>> {
    let ring = Ring { order: Order::Grevlex, module_order: ModuleOrder::Top, ..ring.clone() };
    let (cells, dimension) = (complex.cells as u32, complex.dimension);
    let form = |equation: &Row| {
        let monomial =
            |at: usize| if at < dimension { Vector::variable(at) } else { Vector::one() };
        Vector::sum(
            equation
                .iter()
                .enumerate()
                .map(|(at, own)| monomial(at).product(&Vector::integer(own.big()))),
        )
    };
    let (mut differences, mut multiples) = (vec![Vec::new(); complex.cells], Vec::new());
    for (place, contact) in (0..).zip(&complex.contacts) {
        differences[contact.cells[0]].push(Vector::one().shifted(place));
        differences[contact.cells[1]].push(Vector::one().negated().shifted(place));
        let powers =
            products(&Vec::from_iter(contact.equations.iter().map(form)), smoothness + 1, context)?;
        multiples.extend(powers.iter().map(|own| own.shifted(place)));
    }
    let columns = differences.into_iter().map(Vector::sum).chain(multiples);
    let map =
        System::from_vectors(ring.clone(), Some(complex.contacts.len().max(1) as u32), columns)?;
    let relations = syzygies(&map, options, context)?;
    let on_cells = |own: Vector| own.map(|powers, at| (at < cells).then(|| (powers.to_vec(), at)));
    let basis = groebner_basis(
        &System::from_vectors(ring, Some(cells), relations.value.vectors().map(on_cells))?,
        options,
        context,
    )?;

    // The splines of degree at most k are as many as the leading monomials of such degrees.
    let lead = |(powers, at): (&[_], u32)| Vector::monomial(powers.to_vec(), at);
    let leads = basis.polynomials.with_vectors(basis.polynomials.leads().flatten().map(lead))?;
    let series = hilbert(&leads, None, options, context)?;
    let mut dimensions = vec![BigInt::ZERO; degree as usize + 1];
    for (own, coefficient) in dimensions.iter_mut().zip(&series.value.numerator) {
        *own = -coefficient
            .parse::<BigInt>()
            .map_err(|why| Error::Failed(format!("internal error: {why}")))?;
    }
    dimensions[0] += cells;
    for at in (0..=dimension).flat_map(|_| 1..=degree as usize) {
        dimensions[at] = &dimensions[at] + &dimensions[at - 1];
    }
    let evidence = relations.evidence.and(basis.evidence);
    Ok(Found::new(Splines { dimensions, generators: basis.polynomials }, evidence))
}
