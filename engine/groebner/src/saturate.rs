//! Saturation by elimination (Rabinowitsch's trick).

use crate::basis::{Basis, BasisOptions, Subset, basis_subset};
use staircase_polynomials::{ModuleOrder, Order, Power, Ring, System, Vector};
use staircase_runtime::{Context, Result};

/// `system` with a new first variable t, where t f is 1.
pub fn with_inverse(system: &System, f: &Vector) -> Result<System> {
    let ring = Ring {
        variables: vec![String::new(); 1 + system.ring.variables.len()],
        field: system.ring.field.clone(),
        order: Order::Grevlex,
        module_order: ModuleOrder::Top,
    };
    let moved = |f: &Vector| f.map(|powers, at| Some((Power::moved(powers, 1), at)));
    let relation = Vector::sum([Vector::variable(0).product(&moved(f)), Vector::one().negated()]);
    let relations = (0..system.rank.unwrap_or(1)).map(|component| relation.shifted(component));
    System::from_vectors(ring, system.rank, system.vectors().map(|f| moved(&f)).chain(relations))
}

/// The saturation of `a` by `f`, in the ring of `a`. It is the reduced basis under grevlex and term
/// over position, whatever that ring's order.
pub fn saturation(
    a: &System,
    f: &Vector,
    options: &BasisOptions,
    context: &Context,
) -> Result<Basis> {
    let mut system = with_inverse(a, f)?;
    system.ring.order = Order::Block(vec![1, a.ring.variables.len()]);
    let found = basis_subset(&system, Subset::without(1), options, context)?;
    let back = |powers: &[Power], component| (Power::moved(powers, -1), component);
    Ok(Basis { polynomials: found.polynomials.mapped(a.ring.clone(), a.rank, back)?, ..found })
}
