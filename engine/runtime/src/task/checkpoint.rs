//! Results that the operation computes itself, and keeps in the journal.

use super::Journal;
use crate::wire::{Decoder, Encode, Encoder, Key, Wire, key_of};
use crate::{Context, Kernel, Result};
use crossbeam::queue::SegQueue;
use std::sync::Arc;

/// The place of one result in the journal.
pub struct Checkpoint {
    journal: Arc<dyn Journal>,
    key: Key,
    kernel: Kernel,
    covered: Covered,
}

/// The keys of the tasks whose results a checkpoint makes needless.
pub(crate) type Covered = Arc<SegQueue<Key>>;

impl Checkpoint {
    /// The key is the hash of `name` and `inputs`, so the result must depend on nothing else.
    /// `None` without a journal.
    pub fn new(context: &Context, name: &str, inputs: Encode) -> Option<Self> {
        let journal = context.backends()?.journal.clone();
        let key = key_of(&|out| {
            out.put_slice(name.as_bytes());
            inputs(out);
        });
        Some(Self { journal, key, kernel: context.kernel(), covered: Covered::default() })
    }

    /// A context for the tasks that lead to this result. Theirs leave the journal once it is kept.
    pub fn covering(&self, context: &Context) -> Context {
        let mut context = context.clone();
        context.covered = Some(self.covered.clone());
        context
    }

    pub fn recall<T: Wire>(&self) -> Option<T> {
        Decoder::new(&self.journal.recall(&self.key)?, self.kernel, None).finish().ok()
    }

    pub fn keep(&self, encode: Encode) -> Result<()> {
        self.journal.keep(&self.key, &mut |sink| Encoder::run(sink, encode).map(drop))?;
        std::iter::from_fn(|| self.covered.pop()).for_each(|key| self.journal.forget(&key));
        Ok(())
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
