//! Work of any kind, so that the executors are compiled once.

use super::{Needs, Verdict, Work};
use crate::wire::{Decoder, Encoder, to_bytes};
use crate::{Context, Result};
use std::any::Any;

pub(super) type AnyOutput = Box<dyn Any + Send>;
pub(super) type NextWork<'a> = &'a mut dyn FnMut() -> Option<Box<dyn AnyWork>>;
pub(super) type Accept<'a> = &'a mut dyn FnMut(AnyOutput) -> Result<bool>;

pub(super) trait AnyWork: Send + Sync {
    fn name(&self) -> &'static str;
    fn is_spot_checked(&self) -> bool;
    fn needs(&self) -> Needs;
    fn run(&self, context: &Context) -> Result<AnyOutput>;
    fn inspect(&self, output: &AnyOutput, context: &Context) -> Verdict;
    /// Writes the kind, and then the fields.
    fn encode(&self, out: &mut Encoder);
    fn encode_output(&self, output: &AnyOutput, out: &mut Encoder);
    fn decode_output(&self, bytes: &[u8], context: &Context) -> Option<AnyOutput>;

    fn run_to_bytes(&self, context: &Context) -> Result<Vec<u8>> {
        let output = self.run(context)?;
        Ok(to_bytes(&|out| self.encode_output(&output, out)).0)
    }
}

impl<W: Work> AnyWork for W {
    fn name(&self) -> &'static str {
        W::NAME
    }

    fn is_spot_checked(&self) -> bool {
        W::SPOT_CHECKED
    }

    fn needs(&self) -> Needs {
        Work::needs(self)
    }

    fn run(&self, context: &Context) -> Result<AnyOutput> {
        Ok(Box::new(Work::run(self, context)?))
    }

    fn inspect(&self, output: &AnyOutput, context: &Context) -> Verdict {
        output.downcast_ref().map_or(Verdict::Wrong, |output| Work::inspect(self, output, context))
    }

    fn encode(&self, out: &mut Encoder) {
        out.put(&(W::NAME.to_owned(), W::VARIANT));
        out.put(self);
    }

    fn encode_output(&self, output: &AnyOutput, out: &mut Encoder) {
        output.downcast_ref::<W::Output>().into_iter().for_each(|output| out.put(output));
    }

    fn decode_output(&self, bytes: &[u8], context: &Context) -> Option<AnyOutput> {
        Some(Box::new(Decoder::new(bytes, context.kernel(), None).finish::<W::Output>().ok()?))
    }
}

/// A task on a worker, with all its inputs at hand.
pub struct Prepared(Box<dyn AnyWork>);

impl Prepared {
    pub(crate) fn decode<W: Work>(input: &mut Decoder) -> Result<Self> {
        Ok(Self(Box::new(input.finish::<W>()?)))
    }

    /// The bytes of the result, computed on the threads of `context`.
    pub fn run(&self, context: &Context) -> Result<Vec<u8>> {
        context.install(|| match rayon::current_num_threads() {
            1 => self.0.run_to_bytes(&context.for_tasks()),
            _ => self.0.run_to_bytes(context),
        })
    }
}
