//! For the other crates of this workspace. It may change in any release.

mod printing;

pub use crate::resultant::sparse_resultant;
use crate::{BasisOptions, Context, Evidence, Input, Kernel, Result, System, WriteOptions};
pub use printing::{print_basis, print_resultant};
pub use staircase_arithmetic::kernel::workload::{Workload, workloads};
pub use staircase_arithmetic::numeric::Fraction;
pub use staircase_arithmetic::symbolic::{Ground, Kind, Symbolic};
pub use staircase_codes as codes;
pub use staircase_fans as fans;
pub use staircase_ideals as algebra;
pub use staircase_polynomials::System as Polynomials;
pub use staircase_polynomials::{Power, exponents::exponents};
pub use staircase_polytopes as polytopes;
use staircase_runtime::task;
pub use staircase_runtime::task::{
    Catalogue, Cluster, Contents, Draft, Journal, Needs, Outcome, Prepared, SMALLEST_ROUND,
    TaskInput, TaskRequest, Ticket,
};
pub use staircase_runtime::wire::{CachedParcel, Key, ParcelCache, TASK_FORMAT, held::checksum};
pub use staircase_runtime::{model, packed::Unpacker, profile::Phase};
pub use staircase_solve::{by_homotopy, sample};
pub use staircase_text::{
    Document, find_variables, json_field, number, require_field, to_text, write_polynomials,
};
pub use staircase_toric as toric;

/// The tasks of each crate.
pub mod tasks {
    pub use staircase_codes::TASKS as CODES;
    pub use staircase_fans::TASKS as FANS;
    pub use staircase_groebner::TASKS as BASIS;
    pub use staircase_ideals::TASKS as ALGEBRA;
    pub use staircase_polytopes::TASKS as POLYTOPES;
    pub use staircase_resultant::TASKS as RESULTANT;
    pub use staircase_solve::TASKS as SOLVE;
    pub use staircase_text::TASKS as PRINTING;
}

/// Decodes any task of the engine.
pub fn prepare(
    body: &[u8],
    inputs: &[Vec<&[u8]>],
    cache: &dyn ParcelCache,
    kernel: Kernel,
) -> Result<Prepared> {
    use tasks::{BASIS, CODES, FANS, PRINTING, RESULTANT, SOLVE};
    task::prepare(
        &[&BASIS, &CODES, &FANS, &PRINTING, &RESULTANT, &SOLVE],
        body,
        inputs,
        cache,
        kernel,
    )
}

/// Generators of the ideal of a file, under its `!=` conditions and perhaps the field equations.
pub fn restrict(
    input: &Input,
    field_equations: bool,
    options: &BasisOptions,
    context: &Context,
) -> Result<(System, Evidence)> {
    let (system, nonzero) = (&input.system.0, [&input.nonzero.0]);
    staircase_groebner::restrict::restrict(system, &nonzero, field_equations, options, context)
        .map(|(system, evidence)| (System(system), evidence))
}

/// Polynomials in the parameters such that, wherever none vanishes, the basis of the ideal of a
/// file specialises.
pub fn conditions(
    input: &Input,
    options: &BasisOptions,
    context: &Context,
) -> Result<(Vec<Symbolic>, Evidence)> {
    staircase_groebner::basis::conditions(&input.system.0, &input.nonzero.0, options, context)
}

/// A system as the crates behind this one take it.
pub fn inner(system: &System) -> &Polynomials {
    &system.0
}

/// The reverse of `inner`.
pub fn outer(polynomials: Polynomials) -> System {
    System(polynomials)
}

/// Whether a basis is that of the unit ideal.
pub fn has_unit(basis: &System) -> bool {
    basis.0.has_unit()
}

/// The JSON form, up to the first polynomial.
pub fn json_opening(system: &System, options: &WriteOptions) -> String {
    staircase_text::json_opening(&system.0, options)
}
