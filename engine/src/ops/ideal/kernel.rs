//! The part of a module that is zero in its first components. Syzygies, intersections and
//! quotients are all such parts.

use super::grading::{Graded, graded_ring, weights};
use super::session::Session;
use crate::Result;
use crate::ops::basis::Part;
use crate::poly::{ModuleOrder, Order, Power, Ring, System};

/// `system` with a new first variable, which multiplies the first `leading` components, in an order
/// that eliminates it.
pub(super) fn marked(system: System, leading: u32) -> Result<System> {
    let count = system.ring.variables.len();
    let ring = Ring {
        variables: vec![String::new(); count + 1],
        characteristic: system.ring.characteristic,
        order: Order::Block(vec![1, count]),
        module_order: ModuleOrder::Top,
    };
    let rank = system.rank;
    system.mapped(ring, rank, |powers, component| {
        let mark = Power::single(0, usize::from(component < leading));
        ([mark, Power::moved(powers, 1)].concat(), component)
    })
}

impl Session<'_> {
    /// The kernel of a homogeneous system in a graded ring: its basis, or only minimal generators.
    pub fn graded_kernel(&self, system: System, leading: u32, minimal: bool) -> Result<System> {
        let (ring, rank) = (system.ring.clone(), system.rank);
        // The other components get a new last variable, so the order stays graded and eliminates.
        let last = ring.variables.len() + 1;
        let wider = graded_ring(&[&[1], &weights(&ring)?[..], &[1]].concat(), ring.characteristic);
        let system = system.mapped(wider, rank, |powers, component| {
            let mark = Power::single(if component < leading { 0 } else { last }, 1);
            (Power::product(&mark, &Power::moved(powers, 1)), component)
        })?;
        let found = self.part(&system, Part { eliminated: 1, minimal })?;
        found.mapped(ring, rank.map(|rank| rank - leading), |powers, component| {
            (Power::moved(&powers[..powers.len() - 1], -1), component - leading)
        })
    }

    /// The reduced basis of the kernel, whose vectors have this `rank`, in the order of `system`.
    pub fn kernel(&self, system: System, leading: u32, rank: Option<u32>) -> Result<System> {
        let ring = system.ring.clone();
        let is_final = ring.order == Order::Grevlex && rank.is_none();
        let found = match Graded::new(&system)? {
            Some(Graded { system, mut scales }) => {
                let minimal = !is_final && !self.options.certify;
                let system = self.graded_kernel(system, leading, minimal)?;
                Graded { system, scales: scales.split_off(leading as usize) }.into_plain(&ring)?
            }
            None => {
                let found = self.part(&marked(system, leading)?, Part::without(1))?;
                found.mapped(ring, rank, |powers, at| (Power::moved(powers, -1), at - leading))?
            }
        };
        let found = System { rank, ..found };
        if is_final { Ok(found) } else { self.module_basis(&found) }
    }

    /// The basis. Position over term does not see scales, and they let the run go by degree.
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
