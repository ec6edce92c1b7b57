//! Tasks on this process's threads. Nothing is encoded unless there is a journal.

use super::erased::{Accept, AnyOutput, AnyWork, NextWork};
use super::{Keeping, Pace};
use crate::wire::{Key, key_of};
use crate::{Context, Result, vigil};
use crossbeam::channel::{Receiver, unbounded};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

type Reply = (usize, Result<AnyOutput>);

fn window(pace: Pace, width: usize, taken: usize) -> usize {
    match pace {
        _ if width == 1 => 1,
        Pace::Certain => 8 * width,
        Pace::Tentative => width + (taken / 3).min(width),
        Pace::Waves => (taken * width / 12).clamp(1, width),
    }
}

/// Cancels the tasks that are left when their results are no longer awaited.
struct Abandon(Context);

impl Drop for Abandon {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// The next reply, if one comes soon. The caller works while it waits.
fn await_reply(replies: &Receiver<Reply>, is_eager: bool) -> Option<Reply> {
    vigil::sharing(|| {
        vigil::help_until(|| !is_eager || !replies.is_empty());
        replies.try_recv().ok().or_else(|| match rayon::yield_now() {
            Some(rayon::Yield::Executed) => None,
            _ => replies.recv_timeout(Duration::from_micros(200)).ok(),
        })
    })
}

fn perform(
    work: Box<dyn AnyWork>,
    kept: Option<(Arc<Keeping>, Key)>,
    context: &Context,
) -> Result<AnyOutput> {
    context.proceed()?;
    let Some((keeping, key)) = kept else { return work.run(context) };
    if let Some(output) = keeping.journal.recall(&key).and_then(|b| work.decode_output(&b, context))
    {
        return Ok(output);
    }
    let output = work.run(context)?;
    keeping.keep(&key, &|out| work.encode_output(&output, out))?;
    Ok(output)
}

pub(super) fn run(
    context: &Context,
    pace: Pace,
    next_work: NextWork,
    accept: Accept,
) -> Result<()> {
    let inner = Abandon(context.for_tasks());
    let Some(pool) = context.pool_for_tasks() else {
        while let Some(work) = next_work()
            && accept(work.run(&inner.0)?)?
        {}
        return Ok(());
    };
    let (sender, replies) = unbounded();
    let mut awaited: VecDeque<Option<AnyOutput>> = VecDeque::new();
    let (width, mut taken, mut is_eager) = (pool.current_num_threads(), 0, true);
    loop {
        context.proceed()?;
        let (window, wave) = (window(pace, width, taken), pace == Pace::Waves);
        if !wave || awaited.is_empty() {
            let room = window.saturating_sub(awaited.len());
            for work in std::iter::from_fn(&mut *next_work).take(room) {
                let kept = context.keeping().map(|k| (k.clone(), key_of(&|out| work.encode(out))));
                let spare_threads = wave && window < width;
                let context =
                    if spare_threads { inner.0.with_own_threads() } else { inner.0.clone() };
                let (number, sender) = (taken + awaited.len(), sender.clone());
                // A closed channel means that the result is no longer needed.
                pool.spawn_fifo(move || drop(sender.send((number, perform(work, kept, &context)))));
                awaited.push_back(None);
            }
        }
        if awaited.is_empty() {
            return Ok(());
        }
        if let Some(output) = awaited[0].take() {
            awaited.pop_front();
            taken += 1;
            if !accept(output)? {
                return Ok(());
            }
        } else if let Some((number, output)) = await_reply(&replies, is_eager) {
            (awaited[number - taken], is_eager) = (Some(output?), true);
        } else {
            is_eager = false;
        }
    }
}
