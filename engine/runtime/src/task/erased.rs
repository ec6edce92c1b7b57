//! Tasks and results behind trait objects, so that the executors are not compiled for each task
//! type.

use super::{Inspection, Needs, Task};
use crate::wire::{Decoder, Encoder, to_bytes};
use crate::{Context, Result};
use std::any::Any;

/// A boxed `Task::Output`.
pub(super) type AnyOutput = Box<dyn Any + Send>;

/// The object-safe form of `Task`.
pub(super) trait AnyTask: Send + Sync {
    fn name(&self) -> &'static str;
    fn is_spot_checked(&self) -> bool;
    fn needs(&self) -> Needs;
    fn set_up(&self, context: &Context) -> Result<()>;
    fn run(&self, context: &Context) -> Result<AnyOutput>;
    fn inspect(&self, output: &AnyOutput, context: &Context) -> Inspection;
    /// Writes `NAME` and `VARIANT`, and then the fields.
    fn encode(&self, out: &mut Encoder);
    fn encode_output(&self, output: &AnyOutput, out: &mut Encoder);
    fn decode_output(&self, input: Decoder) -> Option<AnyOutput>;

    fn run_to_bytes(&self, context: &Context) -> Result<Outcome> {
        let output = self.run(context)?;
        let (head, attached) = to_bytes(&|out| self.encode_output(&output, out));
        Ok(Outcome { head, pieces: attached.pieces })
    }
}

impl<T: Task> AnyTask for T {
    fn name(&self) -> &'static str {
        T::NAME
    }

    fn is_spot_checked(&self) -> bool {
        T::SPOT_CHECKED
    }

    fn needs(&self) -> Needs {
        Task::needs(self)
    }

    fn set_up(&self, context: &Context) -> Result<()> {
        Task::set_up(self, context)
    }

    fn run(&self, context: &Context) -> Result<AnyOutput> {
        Ok(Box::new(Task::run(self, context)?))
    }

    fn inspect(&self, output: &AnyOutput, context: &Context) -> Inspection {
        output
            .downcast_ref()
            .map_or(Inspection::Wrong, |output| Task::inspect(self, output, context))
    }

    fn encode(&self, out: &mut Encoder) {
        out.put(&(T::NAME.to_owned(), T::VARIANT));
        out.put(self);
    }

    fn encode_output(&self, output: &AnyOutput, out: &mut Encoder) {
        output.downcast_ref::<T::Output>().into_iter().for_each(|output| out.put(output));
    }

    fn decode_output(&self, mut input: Decoder) -> Option<AnyOutput> {
        Some(Box::new(input.finish::<T::Output>().ok()?))
    }
}

/// The bytes of a result.
#[derive(Clone)]
pub struct Outcome {
    pub head: Vec<u8>,
    /// What stays on the worker. See `wire::held`.
    pub pieces: Vec<Vec<u8>>,
}

/// A decoded task on a worker, with all its parcels fetched.
pub struct Prepared(Box<dyn AnyTask>);

impl Prepared {
    pub(super) fn decode<T: Task>(input: &mut Decoder) -> Result<Self> {
        Ok(Self(Box::new(input.finish::<T>()?)))
    }

    /// The part of `run` that later tasks with the same parcels are spared.
    pub fn set_up(&self, context: &Context) -> Result<()> {
        context.install(|| self.0.set_up(context))
    }

    /// The bytes of the result, computed on the threads of `context`.
    pub fn run(&self, context: &Context) -> Result<Outcome> {
        context.install(|| match rayon::current_num_threads() {
            1 => self.0.run_to_bytes(&context.for_tasks()),
            _ => self.0.run_to_bytes(context),
        })
    }
}
