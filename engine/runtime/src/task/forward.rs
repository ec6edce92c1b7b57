//! The task that brings held pieces to the coordinator, which needs them only to settle a dispute.

use super::{Inspection, Needs, Task};
use crate::wire::held::{Raw, Reference, checksum, joint_checksum};
use crate::wire::{Input, wire};
use crate::{Context, Result};

pub(super) struct Forward {
    input: Input<Raw>,
    checksum: u64,
    bytes: usize,
}

wire!(struct Forward { input, checksum, bytes });

impl Forward {
    pub fn new(reference: Reference) -> Self {
        let Reference { checksum, bytes, .. } = reference;
        Self { input: Input::remote(reference), checksum, bytes }
    }
}

impl Task for Forward {
    type Output = Vec<Vec<u8>>;
    const NAME: &str = "forwarding";

    fn run(&self, _: &Context) -> Result<Self::Output> {
        Ok(self.input.pieces().iter().map(|piece| piece.0.clone()).collect())
    }

    fn needs(&self) -> Needs {
        Needs { own: self.bytes.saturating_mul(4), ..Needs::default() }
    }

    fn inspect(&self, pieces: &Self::Output, _: &Context) -> Inspection {
        let checksums: Vec<u64> = pieces.iter().map(|piece| checksum(piece)).collect();
        Inspection::wrong_unless(joint_checksum(&checksums) == self.checksum)
    }
}
