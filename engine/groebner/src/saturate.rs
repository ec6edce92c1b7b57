//! Saturation by elimination (Rabinowitsch's trick).

use crate::basis::{Basis, BasisOptions, Subset, basis_subset};
use staircase_polynomials::{ModuleOrder, Order, Power, Ring, System, Vector};
use staircase_runtime::{Context, Result};

/// `system` with a new first variable t for each f in `by`, where the sum of the t f is 1.
pub fn with_inverse(system: &System, by: &[Vector]) -> Result<System> {
    let ring = Ring {
        variables: vec![String::new(); by.len() + system.ring.variables.len()],
        field: system.ring.field.clone(),
        order: Order::Grevlex,
        module_order: ModuleOrder::Top,
    };
    let moved = |f: &Vector| f.map(|powers, at| Some((Power::moved(powers, by.len() as i32), at)));
    let term = |(t, f)| Vector::monomial(Power::single(t, 1), 0).product(&moved(f));
    let terms = by.iter().enumerate().map(term);
    let relation = Vector::sum(terms.chain([Vector::monomial(Vec::new(), 0).negated()]));
    let relations = (0..system.rank.unwrap_or(1)).map(|component| relation.shifted(component));
    System::from_vectors(ring, system.rank, system.vectors().map(|f| moved(&f)).chain(relations))
}

/// The saturation of `a` by the ideal of `by`, in the ring of `a`. It is the reduced basis under
/// grevlex and term over position, whatever that ring's order.
pub fn saturation(
    a: &System,
    mut by: Vec<Vector>,
    options: &BasisOptions,
    context: &Context,
) -> Result<Basis> {
    if by.is_empty() {
        by.push(Vector::sum([]));
    }
    let mut system = with_inverse(a, &by)?;
    system.ring.order = Order::Block(vec![by.len(), a.ring.variables.len()]);
    let found = basis_subset(&system, Subset::without(by.len()), options, context)?;
    let back = |powers: &[Power], component| (Power::moved(powers, -(by.len() as i32)), component);
    Ok(Basis { polynomials: found.polynomials.mapped(a.ring.clone(), a.rank, back)?, ..found })
}
