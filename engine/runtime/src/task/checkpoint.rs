//! Results that the operation computes itself, and keeps in the journal.

use super::Journal;
use crate::wire::{Decoder, Encode, Encoder, Key, Wire, key_of};
use crate::{Context, Kernel, Result};
use std::sync::Arc;

/// The place of one result in the journal.
pub struct Checkpoint {
    journal: Arc<dyn Journal>,
    key: Key,
    kernel: Kernel,
}

impl Checkpoint {
    /// The key is the hash of `name` and `inputs`, so the result must depend on nothing else.
    /// `None` without a journal.
    pub fn new(context: &Context, name: &str, inputs: Encode) -> Option<Self> {
        let journal = context.backends()?.journal.clone();
        let key = key_of(&|out| {
            out.put_slice(name.as_bytes());
            inputs(out);
        });
        Some(Self { journal, key, kernel: context.kernel() })
    }

    pub fn recall<T: Wire>(&self) -> Option<T> {
        Decoder::new(&self.journal.recall(&self.key)?, self.kernel, None).finish().ok()
    }

    pub fn keep(&self, encode: Encode) -> Result<()> {
        self.journal.keep(&self.key, &mut |sink| Encoder::run(sink, encode).map(drop))
    }
}

/// Takes the result of `compute` from its checkpoint, or else computes and stores it.
pub fn checkpoint<T: Wire>(
    context: &Context,
    name: &str,
    inputs: Encode,
    compute: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let Some(place) = Checkpoint::new(context, name, inputs) else { return compute() };
    if let Some(value) = place.recall() {
        return Ok(value);
    }
    let value = compute()?;
    place.keep(&|out| out.put(&value))?;
    Ok(value)
}
