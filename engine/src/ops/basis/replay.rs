//! The task that replays a trace at a batch of primes.

use super::recipe::Recipe;
use crate::kernel::{BATCH, Batch};
use crate::lift::{Replayed, are_primes_of_a_job, inspect_vectors};
use crate::poly::System;
use crate::task::{Needs, Verdict, Work};
use crate::wire::{Shared, wire};
use crate::{Context, Result};

/// A rational system, and the way to its basis.
pub(super) struct Traced {
    pub system: Shared<System>,
    pub recipe: Recipe,
}

pub(crate) struct Replay {
    pub(super) traced: Shared<Traced>,
    pub(super) primes: [u64; BATCH],
}

wire!(struct Traced { system, recipe } if |traced| traced.recipe.suits(&traced.system));
wire!(struct Replay { traced, primes } if |replay| are_primes_of_a_job(&[replay.primes]));

impl Work for Replay {
    type Output = Replayed;
    const NAME: &str = "replay";
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let Traced { system, recipe } = &*self.traced;
        recipe.replay(system, &Batch::new(self.primes, context.kernel()), context)
    }

    fn needs(&self) -> Needs {
        let (trace, own) = self.traced.recipe.bytes();
        Needs { shared: trace + self.traced.system.bytes(), own, wide: false }
    }

    fn inspect(&self, output: &Self::Output, context: &Context) -> Verdict {
        let field = Batch::new(self.primes, context.kernel());
        inspect_vectors(output, &self.traced.recipe.lengths(), &field)
    }
}
