//! Elimination ideals.

use super::basis::{Basis, BasisOptions, Subset, basis_subset, groebner_basis};
use staircase_polynomials::{ModuleOrder, Order, Ring, System};
use staircase_runtime::{Context, Result};

/// The reduced basis of the members of the ideal or module in which the variables `named`
/// do not occur. The order is global.
/// It is in the other variables, ordered as they are in `system`, or in all if none is left.
pub fn eliminate(
    system: &System,
    named: &[u32],
    options: &BasisOptions,
    context: &Context,
) -> Result<Basis> {
    let count = system.ring.variables.len();
    let (gone, kept): (Vec<usize>, Vec<usize>) =
        (0..count).partition(|&v| named.contains(&(v as u32)));
    let (sequence, mut places) = ([&gone[..], &kept].concat(), vec![0; count]);
    sequence.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);
    let ring = Ring {
        variables: sequence.iter().map(|&v| system.ring.variables[v].clone()).collect(),
        field: system.ring.field.clone(),
        order: if kept.is_empty() || gone.is_empty() {
            Order::Grevlex
        } else {
            Order::Block(vec![gone.len(), kept.len()])
        },
        module_order: ModuleOrder::Top,
    };
    let found = basis_subset(
        &system.renumbered(ring, &places),
        Subset::without(gone.len()),
        options,
        context,
    )?;

    let ring = if kept.is_empty() { system.ring.clone() } else { system.ring.restricted(&kept) };
    let is_reduced = ring.order == Order::Grevlex && system.rank.is_none();
    let places: Vec<usize> = (0..count).map(|place| place.saturating_sub(gone.len())).collect();
    let polynomials = found.polynomials.renumbered(ring, &places);
    if is_reduced || polynomials.is_empty() {
        return Ok(Basis { polynomials, ..found });
    }
    let ordered = groebner_basis(&polynomials, options, context)?;
    let evidence = found.evidence.and(ordered.evidence);
    Ok(Basis { evidence, partial: found.partial || ordered.partial, ..ordered })
}
