//! Elimination of components: the submodule of the elements that are zero in the first components.
//!
//! That is the kernel of the projection onto them, and syzygies, intersections and quotients are
//! all such kernels. A *marker* variable multiplies those components and is eliminated, so that
//! only the wanted part of the basis is lifted.

use super::computation::Computation;
use super::grading::{Graded, graded_ring, weights};
use staircase_groebner::basis::Subset;
use staircase_polynomials::{ModuleOrder, Order, Power, Ring, System};
use staircase_runtime::Result;

/// `system` with a marker as its new first variable, in an order that eliminates it. The marker
/// multiplies the first `zero_components` components.
pub(super) fn marked(system: System, zero_components: u32) -> Result<System> {
    let count = system.ring.variables.len();
    let ring = Ring {
        variables: vec![String::new(); count + 1],
        field: system.ring.field.clone(),
        order: Order::Block(vec![1, count]),
        module_order: ModuleOrder::Top,
    };
    let rank = system.rank;
    system.mapped(ring, rank, |powers, component| {
        let mark = Power::single(0, usize::from(component < zero_components));
        ([mark, Power::moved(powers, 1)].concat(), component)
    })
}

impl Computation<'_> {
    /// The kernel of a homogeneous system in a graded ring: its basis, or only minimal generators.
    pub fn graded_kernel(
        &self,
        system: System,
        zero_components: u32,
        minimal: bool,
    ) -> Result<System> {
        let (ring, rank) = (system.ring.clone(), system.rank);
        // The other components get a new last variable, so the order stays graded and eliminates.
        let last = ring.variables.len() + 1;
        let wider = graded_ring(&[&[1], &weights(&ring)?[..], &[1]].concat(), &ring.field);
        let system = system.mapped(wider, rank, |powers, component| {
            let mark = Power::single(if component < zero_components { 0 } else { last }, 1);
            (Power::product(&mark, &Power::moved(powers, 1)), component)
        })?;
        let found = self.subset(&system, Subset { eliminated: 1, minimal })?;
        found.mapped(ring, rank.map(|rank| rank - zero_components), |powers, component| {
            (Power::moved(&powers[..powers.len() - 1], -1), component - zero_components)
        })
    }

    /// The reduced basis of the kernel, whose vectors have this `rank`, in the order of `system`.
    pub fn kernel(
        &self,
        system: System,
        zero_components: u32,
        rank: Option<u32>,
    ) -> Result<System> {
        let ring = system.ring.clone();
        let is_final = ring.order == Order::Grevlex && rank.is_none();
        let found = match Graded::new(&system)? {
            Some(Graded { system, mut shift_monomials }) => {
                let minimal = !is_final && !self.options.certify;
                let system = self.graded_kernel(system, zero_components, minimal)?;
                Graded {
                    system,
                    shift_monomials: shift_monomials.split_off(zero_components as usize),
                }
                .into_plain(&ring)?
            }
            None => {
                let found = self.subset(&marked(system, zero_components)?, Subset::without(1))?;
                found.mapped(ring, rank, |powers, at| {
                    (Power::moved(powers, -1), at - zero_components)
                })?
            }
        };
        let found = System { rank, ..found };
        if is_final { Ok(found) } else { self.module_basis(&found) }
    }

    /// The reduced basis. Position over term compares monomials only within a component, so degree
    /// shifts do not change it, and they are applied to let F4 go degree by degree.
    pub fn module_basis(&self, system: &System) -> Result<System> {
        let ring = &system.ring;
        if ring.order == Order::Grevlex
            && ring.module_order == ModuleOrder::Pot
            && system.rank.is_some()
            && let Some(mut graded) = Graded::new(system)?
        {
            graded.system.ring.module_order = ModuleOrder::Pot;
            graded.system = self.basis(&graded.system)?;
            return graded.into_plain(ring);
        }
        self.basis(system)
    }
}
