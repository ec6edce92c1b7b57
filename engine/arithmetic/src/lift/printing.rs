//! The task that takes a range of integers from residues to digits, so that no number crosses the
//! link in binary.

use super::integers::Recombination;
use crate::decimal::{Radix, Reducer, Spelled};
use crate::kernel::{Arithmetic, WordField};
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;
use staircase_runtime::task::{Inspection, Needs, Task};
use staircase_runtime::wire::wire;
use staircase_runtime::{Context, Result};

/// Recombines non-zero numerators, cancels them against the denominator, and prints them.
pub struct Printing {
    pub(super) numerators: Recombination,
    pub(super) denominator: BigUint,
}

wire!(struct Printing { numerators, denominator } if |task| {
    let images = &task.numerators.images;
    !task.denominator.is_zero() && (0..images[0].len()).all(|at| !super::integers::is_zero(images, at))
});

impl Task for Printing {
    type Output = Spelled;
    const NAME: &str = "printing";
    const VARIANT: u8 = 2;

    fn run(&self, context: &Context) -> Result<Spelled> {
        let numerators = self.numerators.run(context)?;
        let bits = numerators.iter().map(BigInt::bits).fold(self.denominator.bits(), u64::max);
        Ok(Spelled::new(&numerators, &self.denominator, &Radix::new(context.kernel(), bits)))
    }

    fn needs(&self) -> Needs {
        let Recombination { images, .. } = &self.numerators;
        let below = images[0].len() * self.denominator.bits() as usize / 2;
        Needs { shared: 0, own: 2 * self.numerators.needs().own + below + (4 << 20), wide: false }
    }

    /// Reads the digits back modulo one batch. A prime may divide the denominator, so a mismatch is
    /// settled by doing the task again.
    fn inspect(&self, spelled: &Spelled, context: &Context) -> Inspection {
        let Recombination { fields, images } = &self.numerators;
        let batch = context.inspection_seed() as usize % fields.len();
        let (field, denominator) = (&fields[batch], [self.denominator.clone().into()]);
        let mut residues = Reducer::new(field.clone()).spelled(spelled);
        residues.iter_mut().for_each(|all| field.scale(all, field.reduce_all(&denominator)[0]));
        Inspection::surprising_unless(residues.as_ref() == Some(&images[batch]))
    }
}
