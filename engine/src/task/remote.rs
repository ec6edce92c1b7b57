//! Tasks on a cluster. They stream out with no barrier, and no result is taken on trust.

use super::erased::{Accept, AnyOutput, AnyWork, NextWork};
use super::{Cluster, Keeping, Order, Pace, Ticket, Verdict, Work};
use crate::field::random::Random;
use crate::wire::{Key, key_of, key_of_bytes, to_bytes};
use crate::{Context, Error, Result};
use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, PoisonError};

/// Spot checks take at most one part in this many of a job's time.
const SPOT_CHECK_SHARE: u32 = 40;
/// A job with fewer results of the spot-checked kinds is never checked.
const FIRST_SPOT_CHECK: usize = 24;
/// For each so many bytes that a task of a wave takes, one more may start before it is needed.
const BYTES_FOR_A_GUESS: usize = 16 << 10;
/// How many times a result may be damaged in the store before the job gives up.
const MOST_LOSSES: usize = 3;

thread_local! {
    /// How many calls of `run` this thread is inside.
    static DEPTH: Cell<u64> = const { Cell::new(0) };
}

struct Awaited {
    /// `None` if the result was already in the journal. It is withdrawn before its parcels go.
    ticket: Option<Box<dyn Ticket>>,
    work: Box<dyn AnyWork>,
    key: Key,
}

impl Awaited {
    fn is_done(&self) -> bool {
        self.ticket.as_ref().is_none_or(|ticket| ticket.is_done())
    }
}

struct Remote<'a> {
    context: &'a Context,
    keeping: &'a Keeping,
    cluster: &'a Arc<dyn Cluster>,
}

impl<'a> Remote<'a> {
    fn new(context: &'a Context) -> Option<Self> {
        let keeping = context.keeping()?;
        Some(Self { context, keeping, cluster: keeping.cluster.as_ref()? })
    }

    fn hand_out(&self, work: Box<dyn AnyWork>) -> Result<Awaited> {
        let (body, parcels) = to_bytes(&|out| work.encode(out));
        let key = key_of_bytes(&body);
        if self.keeping.journal.has(&key) {
            return Ok(Awaited { work, key, ticket: None });
        }
        parcels.iter().try_for_each(|parcel| parcel.post(self.cluster))?;
        let order = Order { key, name: work.name(), body, needs: work.needs(), rank: DEPTH.get() };
        Ok(Awaited { ticket: Some(self.cluster.submit(order)?), work, key })
    }

    fn accuse(&self, work: &dyn AnyWork, key: &Key) -> Error {
        self.cluster.accuse(key);
        Error::Failed(format!("a worker returned a wrong result for a {} task", work.name()))
    }

    /// Computes the result here, and accuses the worker if its bytes differ.
    fn referee(&self, work: &dyn AnyWork, key: &Key, claimed: Option<&[u8]>) -> Result<()> {
        let own = work.run_to_bytes(&self.context.for_tasks().with_own_threads())?;
        if claimed == Some(&own) { Ok(()) } else { Err(self.accuse(work, key)) }
    }

    fn spot_check(&self, work: &dyn AnyWork, key: &Key, claimed: &[u8]) -> Result<()> {
        let checks = || self.keeping.spot_checks.lock().unwrap_or_else(PoisonError::into_inner);
        let started = self.cluster.now();
        let due = {
            let mut checks = checks();
            checks.candidates += 1;
            // The coin keeps the checks from falling into step with the workers.
            checks.candidates >= FIRST_SPOT_CHECK
                && checks.spent * SPOT_CHECK_SHARE <= started.duration_since(checks.started)
                && Random::derive(self.keeping.seed, checks.candidates as u64).is_multiple_of(2)
        };
        if due {
            self.referee(work, key, Some(claimed))?;
            checks().spent += self.cluster.now().duration_since(started);
        }
        Ok(())
    }

    fn examine(&self, work: &dyn AnyWork, key: &Key, bytes: &[u8]) -> Result<AnyOutput> {
        let output = work.decode_output(bytes, self.context);
        let output = output.ok_or_else(|| self.accuse(work, key))?;
        match work.inspect(&output, self.context) {
            Verdict::Wrong => return Err(self.accuse(work, key)),
            Verdict::Surprising => self.referee(work, key, Some(bytes))?,
            Verdict::Plausible if self.context.audits => self.referee(work, key, Some(bytes))?,
            Verdict::Plausible if work.is_spot_checked() => self.spot_check(work, key, bytes)?,
            Verdict::Plausible => {}
        }
        Ok(output)
    }

    fn stream(&self, pace: Pace, next_work: NextWork, accept: Accept) -> Result<()> {
        let mut awaited: VecDeque<Awaited> = VecDeque::new();
        let (mut taken, mut losses, mut size) = (0, 0, 0);
        loop {
            self.context.proceed()?;
            let (news, width) = (self.cluster.news(), self.cluster.width().max(1));
            // A second task for each thread hides the network, and the time spent in `accept`.
            let open = if pace == Pace::Tentative && taken == 0 { width } else { 2 * width };
            // A small job must not flood a wide cluster with tasks that it will never need.
            let worthwhile = 2 + taken + size / BYTES_FOR_A_GUESS;
            let open = if pace == Pace::Waves { open.min(worthwhile) } else { open };
            let unfinished = awaited.iter().filter(|task| !task.is_done()).count();
            // Finished tasks wait on disk behind a slow one, but their inputs stay in memory.
            let most = if pace == Pace::Waves { 4 * open + 8 } else { 2 * open };
            let room = open.saturating_sub(unfinished).min(most.saturating_sub(awaited.len()));
            for work in std::iter::from_fn(&mut *next_work).take(room) {
                size = work.needs().own;
                awaited.push_back(self.hand_out(work)?);
            }
            if awaited.front().is_some_and(|first| !first.is_done()) {
                self.cluster.await_news(news);
                continue;
            }
            let Some(Awaited { work, key, .. }) = awaited.pop_front() else { return Ok(()) };
            let Some(bytes) = self.keeping.journal.recall(&key) else {
                losses += 1;
                if losses > MOST_LOSSES {
                    return Err(Error::Failed("the store keeps damaging a task's result".into()));
                }
                awaited.push_front(self.hand_out(work)?);
                continue;
            };
            let output = self.examine(&*work, &key, &bytes)?;
            drop((work, bytes));
            (taken, losses) = (taken + 1, 0);
            if !accept(output)? {
                return Ok(());
            }
        }
    }
}

pub(super) fn run(
    context: &Context,
    pace: Pace,
    next_work: NextWork,
    accept: Accept,
) -> Result<()> {
    let remote = Remote::new(context).ok_or(Error::Cancelled)?;
    DEPTH.set(DEPTH.get() + 1);
    let outcome = remote.stream(pace, next_work, accept);
    DEPTH.set(DEPTH.get() - 1);
    outcome
}

/// Says that the result of `work`, which was accepted, contradicts the others. If a worker got it
/// wrong, that worker is accused and this fails.
pub(crate) fn dispute(context: &Context, work: &impl Work) -> Result<()> {
    let Some(remote) = Remote::new(context) else { return Ok(()) };
    let key = key_of(&|out| AnyWork::encode(work, out));
    remote.referee(work, &key, remote.keeping.journal.recall(&key).as_deref())
}
