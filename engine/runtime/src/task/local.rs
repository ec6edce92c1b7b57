//! The executor for this process's threads. Nothing is encoded unless there is a journal.

use super::Backends;
use super::erased::{AnyOutput, AnyTask};
use super::handle::{Finished, Pending};
use crate::wire::held::{pieces_key, table_of_pieces};
use crate::wire::{Decoder, Origin, key_of, to_bytes};
use crate::{Context, Error, Result, spin};
use crossbeam::channel::{Receiver, bounded};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

struct Spawned {
    /// That of the task, which is cancelled when its result is no longer awaited.
    context: Context,
    replies: Receiver<Result<Finished>>,
    reply: Option<Result<Finished>>,
    should_spin: bool,
}

impl Drop for Spawned {
    fn drop(&mut self) {
        self.context.cancel();
    }
}

impl Pending for Spawned {
    fn is_done(&self) -> bool {
        self.reply.is_some() || !self.replies.is_empty()
    }

    fn take(&mut self, _: &Context) -> Result<Option<Finished>> {
        self.reply.take().or_else(|| self.replies.try_recv().ok()).transpose()
    }

    /// This thread runs the pool's queued work while it waits. Only the first wait spins.
    fn pause(&mut self, _: u64) {
        let should_spin = std::mem::take(&mut self.should_spin);
        spin::keeping_awake(|| {
            spin::help_until(|| !should_spin || self.is_done());
            if !self.is_done() && rayon::yield_now() != Some(rayon::Yield::Executed) {
                self.reply = self.replies.recv_timeout(Duration::from_micros(200)).ok();
            }
        });
    }
}

/// Takes the result from the journal if it is there. Otherwise runs the task, and stores the result
/// if there is a journal.
fn recall_or_run(
    task: Box<dyn AnyTask>,
    backends: Option<Arc<Backends>>,
    context: &Context,
) -> Result<AnyOutput> {
    context.check_cancelled()?;
    let Some(backends) = backends else { return task.run(context) };
    let (journal, key) = (&backends.journal, key_of(&|out| task.encode(out)));
    context.covered.iter().for_each(|covered| covered.push(key));
    let pieces = || journal.recall(&pieces_key(&key));
    let decode = |head: Vec<u8>| {
        let input = Decoder::new(&head, context.kernel(), None);
        task.decode_output(input.with_origin(Origin::Store(&pieces)))
    };
    if let Some(output) = journal.recall(&key).and_then(decode) {
        return Ok(output);
    }
    let output = task.run(context)?;
    let (head, attached) = to_bytes(&|out| task.encode_output(&output, out));
    if !attached.pieces.is_empty() {
        journal.keep(&pieces_key(&key), &mut |sink| {
            sink.write_all(&table_of_pieces(&attached.pieces))?;
            attached.pieces.iter().try_for_each(|piece| sink.write_all(piece))
        })?;
    }
    journal.keep(&key, &mut |sink| sink.write_all(&head)).map(|()| output)
}

/// Turns a panic into an error. Rayon aborts the process when a spawned job panics.
fn without_panic(name: &str, task: impl FnOnce() -> Result<AnyOutput>) -> Result<AnyOutput> {
    catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(|_| {
        Err(Error::Failed(format!("internal error in a {name} task; please report it")))
    })
}

/// Starts a task on the threads of `context`. Without a pool, it is done before this returns.
pub(super) fn start(
    context: &Context,
    has_spare_threads: bool,
    task: Box<dyn AnyTask>,
) -> Box<dyn Pending> {
    let (own, backends, (sender, replies)) =
        (context.for_tasks(), context.backends().cloned(), bounded(1));
    let inner = if has_spare_threads { own.with_own_threads() } else { own.clone() };
    let run = move || {
        let started = Instant::now();
        let output = without_panic(task.name(), || recall_or_run(task, backends, &inner));
        let time = started.elapsed();
        // A closed channel means that the result is no longer needed.
        let _ = sender.send(output.map(|output| Finished { output, time, digest: None }));
    };
    match context.pool_for_tasks() {
        Some(pool) => pool.spawn_fifo(run),
        None => run(),
    }
    Box::new(Spawned { context: own, replies, reply: None, should_spin: true })
}

#[cfg(test)]
mod tests {
    use super::super::{Inspection, Needs, Pace, Task, run_all};
    use super::*;
    use crate::wire::wire;

    /// Divides 12 by its number.
    struct Division(u64);

    wire!(struct Division { 0 });

    impl Task for Division {
        type Output = u64;
        const NAME: &str = "division";

        fn run(&self, _: &Context) -> Result<u64> {
            Ok(12 / self.0)
        }

        fn needs(&self) -> Needs {
            Needs::default()
        }

        fn inspect(&self, _: &u64, _: &Context) -> Inspection {
            Inspection::Plausible
        }
    }

    #[test]
    fn a_panic_in_a_task_is_an_error_and_the_pool_goes_on() {
        for threads in [1, 2] {
            let context = Context::new(threads).unwrap();
            let run = |numbers: [u64; 3]| {
                context.install(|| run_all(&context, Pace::Certain, numbers.map(Division)))
            };
            assert!(matches!(run([1, 0, 3]), Err(Error::Failed(why)) if why.contains("division")));
            assert_eq!(run([1, 2, 3]), Ok(vec![12, 6, 4]));
        }
    }
}
