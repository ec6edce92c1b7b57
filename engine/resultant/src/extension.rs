//! Results over GF(p^k).
//!
//! A dense result is interpolated in the field, or in a larger one if that has too few points. The
//! sparse method works over the integers, so for it the generator becomes a parameter.

use super::formulation::Formulate;
use super::interpolator::Interpolator;
use super::symbols::Flattened;
use super::{Resultant, ResultantOptions};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::symbolic::Ground;
use staircase_arithmetic::univariate::Polys;
use staircase_arithmetic::with_field;
use staircase_polynomials::{Coefficients, System};
use staircase_runtime::{Context, Error, Result};

/// A grid that takes fewer nanoseconds is not worth a search for a sparse result.
const SHORT_GRID: f64 = 2e8;

/// The code in `field` of each element of its subfield `small`, in the order of their own codes.
/// That has no more elements than twice the points of the grid.
fn embedding<F: Field>(field: &F, small: &Galois, context: &Context) -> Result<Vec<BigUint>> {
    let fault = || Error::Failed("internal error: a field lacks its subfield".into());
    let modulus: Vec<_> = small.modulus.iter().map(|c| field.element(c)).collect();
    let polys = Polys { field, kernel: context.kernel() };
    let root = polys.roots(&modulus, &|| context.check_cancelled())?.pop().ok_or_else(fault)?;
    let p = usize::try_from(&small.characteristic).map_err(|_| fault())?;
    let mut values = vec![F::Value::default()];
    for code in 1..p.pow(small.degree() as u32) {
        let constant = field.word((code % p) as u64);
        values.push(field.cross([values[code / p], root], [constant, field.one()]));
    }
    Ok(values.into_iter().map(|value| field.code(value)).collect())
}

/// The same polynomials over `field`, in which `change` gives the code of each coefficient.
fn recoded(
    mut system: System,
    field: Ground,
    change: impl Fn(&BigUint) -> Option<BigUint>,
) -> Result<System> {
    system.ring.field = field;
    for f in &mut system.polynomials {
        if let Coefficients::Finite(codes) = &mut f.coefficients {
            let fault = || Error::Failed("internal error: a coefficient left its field".into());
            *codes = codes.iter().map(&change).collect::<Option<_>>().ok_or_else(fault)?;
        }
    }
    Ok(system)
}

pub(super) fn compute(
    system: &System,
    galois: &Galois,
    formulate: Formulate,
    options: &ResultantOptions,
    context: &Context,
) -> Result<Resultant> {
    let interpolator = |system| Interpolator::new(formulate(system)?, options.certify, context);
    let flattened = || Flattened::new(system, formulate, options, context);
    let direct = interpolator(system)?;
    let Some(cost) = direct.cost_in_own_field(context) else {
        return flattened()?.run(options.seed, context);
    };
    if cost > SHORT_GRID
        && let Ok(flat) = flattened()
        && flat.interpolator.is_sparse(cost, options.seed, context)?
    {
        return flat.run(options.seed, context);
    } else if direct.has_enough_points(&galois.order()) {
        return direct.run(options.seed, context);
    }

    let mut order = galois.order();
    while !direct.has_enough_points(&order) {
        order *= galois.order();
    }
    let larger = Galois::at_least(&galois.characteristic, order.bits() - 1, &mut Random::new(0));
    let codes = with_field!(&larger, context.kernel(), |field| embedding(field, galois, context))?;
    let up = |code: &BigUint| codes.get(usize::try_from(code).ok()?).cloned();
    let embedded = recoded(system.clone(), Ground::finite(larger), up)?;
    let found = interpolator(&embedded)?.run(options.seed, context)?;
    let back: FxHashMap<&BigUint, usize> = codes.iter().zip(0..).collect();
    let down = |code: &BigUint| back.get(code).map(|&own| own.into());
    Ok(Resultant {
        polynomial: recoded(found.polynomial, system.ring.field.clone(), down)?,
        ..found
    })
}
