//! The task that replays a trace at a batch of primes, or at one of them.

use super::trace::BasisTrace;
use crate::f4::Opened;
use staircase_arithmetic::lift::{Replayed, Share};
use staircase_polynomials::System;
use staircase_runtime::task::{Inspection, Needs, Task};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Result};

/// A system over Q, and the trace of its basis.
pub(super) struct ReplayInput {
    system: Shared<System>,
    basis_trace: BasisTrace,
    /// Those of a whole batch.
    needs: Needs,
}

pub struct Replay {
    pub(super) input: Shared<ReplayInput>,
    pub(super) share: Share,
    pub(super) opened: Option<Opened>,
}

wire!(struct ReplayInput { system, basis_trace, needs } if |input| input.basis_trace.suits(&input.system));
wire!(struct Replay { input, share, opened });

impl ReplayInput {
    pub fn new(system: Shared<System>, basis_trace: BasisTrace) -> Self {
        let (trace, own) = basis_trace.bytes();
        Self {
            needs: Needs { shared: trace + system.bytes(), own, wide: false },
            system,
            basis_trace,
        }
    }
}

impl Task for Replay {
    type Output = Replayed;
    const NAME: &str = "replay";
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Replayed> {
        let ReplayInput { system, basis_trace, .. } = &*self.input;
        basis_trace.replay(system, &self.share, self.opened.as_ref(), context)
    }

    fn needs(&self) -> Needs {
        self.input.needs
    }

    fn inspect(&self, output: &Replayed, _: &Context) -> Inspection {
        self.share.inspect(output, &self.input.basis_trace.lengths())
    }
}
