//! Membership in a subalgebra (Shannon and Sweedler, "Using Gröbner bases to determine algebra
//! membership", 1988).

use super::Found;
use super::algebra::unused_stem;
use super::computation::{Computation, in_one_module, require_ideal};
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Order, Power, Ring, System, Vector};
use staircase_runtime::{Context, Result};

/// Each polynomial of `b` as one in the first `count` of `a`, if it is one modulo the others. Those
/// are called `f1`, `f2` and so on.
pub fn subalgebra_member(
    (a, count): (&System, usize),
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<Option<System>>>> {
    require_ideal(a, "membership in a subalgebra")?;
    a.ring.require_global("membership in a subalgebra")?;
    let [a, b] = in_one_module(a, b)?;
    let (first, stem) = (a.ring.variables.len(), unused_stem(&a.ring, "f"));
    let names = Vec::from_iter((1..=count.max(1)).map(|number| format!("{stem}{number}")));
    let order = Order::Block(vec![first, names.len()]);
    let ring =
        Ring { variables: vec![String::new(); first + names.len()], order, ..a.ring.clone() };
    let tagged = |(at, f): (usize, Vector)| match at < count {
        true => Vector::sum([f, Vector::variable(first + at).negated()]),
        false => f,
    };
    let graph = System::from_vectors(ring.clone(), None, a.vectors().enumerate().map(tagged))?;
    let tags = System::empty(Ring { variables: names, order: Order::Grevlex, ..a.ring.clone() });
    let expression = |f: Vector| {
        let is_member =
            f.terms.iter().flat_map(|term| &term.0.0).all(|p| p.variable as usize >= first);
        let moved = || f.map(|powers, at| Some((Power::moved(powers, -(first as i32)), at)));
        is_member.then(|| tags.with_vectors([moved()])).transpose()
    };
    Computation::run(options, context, |computation| {
        computation.normal_forms(&graph, &System { ring, ..b })?.vectors().map(expression).collect()
    })
}
