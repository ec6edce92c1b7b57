//! The basis over a finite field.

use super::route::{self, Ended, terms, to_system};
use super::types::{Basis, Printer};
use crate::f4::{BasisSupport, ModularBasis, Settings};
use crate::linear::SparseRow;
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::field::prime;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::with_field;
use staircase_polynomials::System;
use staircase_runtime::{Context, Evidence, Result, parallel};

/// A random prime that divides no numerator of `systems`.
pub fn prime_dividing_no_numerator(bits: u32, seed: u64, systems: &[&System]) -> u64 {
    let mut random = Random::new(seed);
    loop {
        let p = random.prime(bits);
        let mut polynomials = systems.iter().flat_map(|system| &system.polynomials);
        if polynomials.all(|f| f.numerators().iter().all(|n| prime::reduce(n, p) != 0)) {
            return p;
        }
    }
}

/// `galois` is the field of the system, or that of a prime from `prime_dividing_no_numerator`. With
/// a `printer`, it must be a prime field below 2^64, and the result has only the leading terms.
pub(super) fn basis(
    system: &System,
    galois: &Galois,
    settings: Settings,
    printer: Option<&mut dyn Printer>,
    context: &Context,
) -> Result<Basis> {
    with_field!(galois, context.kernel(), |field| basis_in(
        system, field, settings, printer, context
    ))
}

fn basis_in<F: Field>(
    system: &System,
    field: &F,
    settings: Settings,
    printer: Option<&mut dyn Printer>,
    context: &Context,
) -> Result<Basis> {
    let ended = route::run(system, field, settings, None, context)?;
    let evidence = if ended.is_randomised() { Evidence::Checked } else { Evidence::Proved };
    let modular = match printer.filter(|_| F::IS_WORD) {
        Some(printer) => print(system, field, (ended, evidence), printer, context)?,
        None => ended.finish(context)?.0,
    };
    let partial = modular.support.partial;
    Ok(Basis { evidence, partial, polynomials: to_system(system, field, modular) })
}

/// Prints the elements as they are interreduced, and gives the basis without its tails.
fn print<F: Field>(
    system: &System,
    field: &F,
    (ended, evidence): (Ended<F>, Evidence),
    printer: &mut dyn Printer,
    context: &Context,
) -> Result<ModularBasis<F::Value>> {
    let (randomised, mut printed) = (ended.is_randomised(), None);
    let mut take = |support: &BasisSupport, tails: Vec<SparseRow<F::Value>>| {
        if printed.is_none() {
            context.phase("writing");
            printer.begin(&support.outline(system), evidence, support.partial)?;
        }
        let first = printed.replace(printed.unwrap_or(0) + tails.len()).unwrap_or(0);
        let elements = support.leads[first..].iter().zip(tails);
        let element = |(&lead, tail): (&u32, SparseRow<_>)| {
            let (monomials, values) = terms(field, lead, tail.columns, tail.values);
            (monomials, values.map(|value| field.short_code(value)).collect())
        };
        printer.print_residues(&parallel::map(elements, element))
    };
    let mut support = match ended {
        Ended::Direct(run) => run.finish_into(context, &mut take)?,
        Ended::Found(found) => {
            let ModularBasis { mut support, values, .. } = found.0;
            let tails = std::mem::take(&mut support.tails).into_iter().zip(values);
            let tails = tails.map(|(columns, values)| SparseRow { columns, values });
            take(&support, tails.collect()).map(|()| support)?
        }
    };
    support.tails = vec![Vec::new(); support.leads.len()];
    Ok(ModularBasis { values: vec![Vec::new(); support.leads.len()], support, randomised })
}
