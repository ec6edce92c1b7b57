//! The task that replays a trace at a batch of primes.

use crate::f4::Trace;
use crate::kernel::{Arithmetic, BATCH, Batch};
use crate::lift::{Residues, are_primes_of_a_job};
use crate::poly::System;
use crate::task::{Needs, Verdict, Work};
use crate::wire::{Shared, wire};
use crate::{Context, Result};

/// A rational system, and the way to its basis.
pub(super) struct Traced {
    pub system: Shared<System>,
    pub trace: Trace,
}

pub(crate) struct Replay {
    pub(super) traced: Shared<Traced>,
    pub(super) primes: [u64; BATCH],
}

wire!(struct Traced { system, trace } if |traced| traced.trace.suits(&traced.system));
wire!(struct Replay { traced, primes } if |replay| are_primes_of_a_job(&[replay.primes]));

impl Work for Replay {
    /// `None` if one of the primes and the learning prime disagree.
    type Output = Option<Vec<Residues>>;
    const NAME: &str = "replay";
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let Traced { system, trace } = &*self.traced;
        trace.replay(system, &Batch::new(self.primes, context.kernel()), context)
    }

    fn needs(&self) -> Needs {
        let (trace, own) = self.traced.trace.bytes::<Batch>();
        Needs { shared: trace + self.traced.system.bytes(), own, wide: false }
    }

    fn inspect(&self, output: &Self::Output, context: &Context) -> Verdict {
        let Some(tails) = output else { return Verdict::Surprising };
        let field = Batch::new(self.primes, context.kernel());
        let shaped = tails.iter().map(Vec::len).eq(self.traced.trace.lengths());
        Verdict::wrong_unless(shaped && tails.iter().all(|tail| field.holds(tail)))
    }
}
