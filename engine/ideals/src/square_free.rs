//! Square-free parts of the eliminants of a radical.

use super::computation::{Computation, is_over_finite_field, random_image};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::symbolic::Symbolic;
use staircase_arithmetic::univariate::{MAX_DEGREE, Polys};
use staircase_arithmetic::with_field;
use staircase_polynomials::{Coefficients, Power, System, Vector};
use staircase_runtime::{Context, Error, Result};

/// What is left of a polynomial without its repeated roots.
pub(super) enum SquareFree {
    Already,
    Part(System),
    /// That has coefficients outside the field, whose characteristic this is.
    Inseparable(u32),
}

/// For the first polynomial of a univariate system over `field`.
fn square_free_in<F: Field>(field: &F, system: &System, context: &Context) -> Result<SquareFree> {
    let (f, polys) = (&system.polynomials[0], Polys { field, kernel: context.kernel() });
    let degree = system.monomials.degree(f.monomials[0]) as usize;
    if degree > MAX_DEGREE {
        return Err(Error::Limit(format!(
            "an eliminant's degree is past the limit of {MAX_DEGREE}"
        )));
    }
    let mut dense = vec![F::Value::default(); degree + 1];
    for (term, &m) in f.monomials.iter().enumerate() {
        dense[system.monomials.degree(m) as usize] = f.value(term, field);
    }
    let part = polys.square_free_part(&polys.monic(dense));
    if part.len() > degree {
        return Ok(SquareFree::Already);
    }
    let terms = part.into_iter().enumerate().rev().filter(|term| !F::is_zero(term.1));
    let (monomials, values): (_, Vec<_>) = terms.map(|(e, c)| (Power::single(0, e), c)).unzip();
    let part = (monomials, Coefficients::from_values(field, values));
    Ok(SquareFree::Part(System::empty(system.ring.clone()).with([part])))
}

/// The same over a finite field, and otherwise for an image that loses no term.
fn square_free_image(system: &System, context: &Context) -> Result<SquareFree> {
    let Some(galois) = system.ring.field.galois() else {
        return square_free_image(
            &random_image(system, 31, &mut Random::new(0), context)?,
            context,
        );
    };
    with_field!(&galois, context.kernel(), |field| square_free_in(field, system, context))
}

/// Changes each exponent of a variable, and each of a parameter. `None` if a change gives none.
pub(super) fn with_exponents(
    system: &System,
    of_variable: impl Fn(u32) -> Option<u32>,
    of_parameter: impl Fn(u32) -> Option<u32>,
) -> Result<Option<System>> {
    let coefficient = |c: &Symbolic| {
        let terms = c.terms().iter().map(|(degrees, number)| {
            let degrees = degrees.iter().map(|&exponent| of_parameter(exponent));
            Some((degrees.collect::<Option<_>>()?, number.clone()))
        });
        Some(Symbolic::new(terms.collect::<Option<Vec<_>>>()?))
    };
    let power = |p: &Power| Some(Power { exponent: of_variable(p.exponent)?, ..*p });
    let vector = |f: Vector| {
        let terms = f.terms.iter().map(|((powers, at), c)| {
            Some(((powers.iter().map(power).collect::<Option<_>>()?, *at), coefficient(c)?))
        });
        let denominator = coefficient(&f.denominator)?;
        Some(Vector { terms: terms.collect::<Option<_>>()?, denominator })
    };
    let vectors = system.vectors().map(vector).collect::<Option<Vec<_>>>();
    vectors.map(|all| System::from_vectors(system.ring.clone(), system.rank, all)).transpose()
}

impl Computation<'_> {
    /// For the one polynomial of `f`, which is monic. Factors that lack `variable` are dropped too.
    pub fn square_free_part(&self, f: &System, variable: usize) -> Result<SquareFree> {
        if f.is_empty() {
            return Err(Error::Failed(
                "a basis turned out to be incomplete; try another seed".into(),
            ));
        }
        if f.ring.variables.len() == 1 {
            // A polynomial has no repeated root if an image of the same degree has none.
            let image = square_free_image(f, self.context)?;
            if matches!(image, SquareFree::Already) || is_over_finite_field(f) {
                return Ok(image);
            }
        }
        let single = |g: Vector| System::from_vectors(f.ring.clone(), None, [g]);
        let first = |system: &System| Vector::sum(system.vectors());
        let mut part = self.quotient(f, &single(first(f).derivative(variable))?)?;
        let degree = f.monomials.degree(f.polynomials[0].monomials[0]);
        let p = u32::try_from(f.ring.field.characteristic()).ok();
        if let Some(p) = p.filter(|&p| p != 0 && u64::from(p) <= degree) {
            // The derivative misses the roots whose multiplicity is a multiple of p.
            let missed = self.saturate(f, vec![first(&part)])?;
            if !missed.has_unit() {
                let root = |exponent: u32| exponent.is_multiple_of(p).then_some(exponent / p);
                let Some(root) = with_exponents(&missed, root, root)? else {
                    return Ok(SquareFree::Inseparable(p));
                };
                let rest = match self.square_free_part(&root, variable)? {
                    SquareFree::Already => root,
                    SquareFree::Part(rest) => rest,
                    inseparable => return Ok(inseparable),
                };
                part = single(first(&part).product(&first(&rest)))?.sorted();
            }
        }
        Ok(if part.leads().eq(f.leads()) { SquareFree::Already } else { SquareFree::Part(part) })
    }
}
