//! The process that drives one job: it runs the operation, and the coordinator, its parent, finds
//! workers for the tasks. Results and parcels pass through the store.

mod link;
pub(crate) mod pipe;

use crate::computation::{Perform, Remark};
use crate::store::{JobFolder, JobId, ResultDraft, Work};
use link::{Link, send};
use staircase_proto::from_driver::Message;
use staircase_proto::{
    DriverStart, Empty, Lifting, Profile, Round, Success, ToDriver, profile, system::random,
    to_driver,
};
use staircase_runtime::{Context, Error, Event, Kernel, Result};
use std::{io, path::Path, sync::Arc, thread, time::Duration};

const PROFILE_PERIOD: Duration = Duration::from_millis(500);

pub struct Driver {
    start: DriverStart,
    folder: JobFolder,
}

fn report(event: &Event) {
    send(Message::Step(event.to_string()));
    match *event {
        Event::Round { degree, rows, columns, .. } => {
            send(Message::Round(Round { degree, rows: rows as u64, columns: columns as u64 }));
        }
        Event::Lifting { primes, recovered, coefficients, .. } => {
            let [primes, done, total] = [primes, recovered, coefficients].map(|count| count as u64);
            send(Message::Lifting(Lifting { primes, done, total }));
        }
        _ => {}
    }
}

fn report_profile(context: &Context) {
    send(Message::Profile(Profile { phases: profile::phases(context) }));
}

impl Driver {
    /// Reads which job to drive from standard input.
    pub fn connect(store: &Path) -> Result<Self> {
        if let Ok(ToDriver { message: Some(to_driver::Message::Start(start)) }) =
            pipe::receive(&mut io::stdin())
            && let Some(id) = JobId::parse(&start.id)
        {
            return Ok(Self { start, folder: JobFolder::new(store, id) });
        }
        Err(Error::Input("only a coordinator starts this command".into()))
    }

    pub fn memory_limit(&self) -> Option<u64> {
        self.start.job.as_ref()?.memory_limit_bytes
    }

    pub fn run(self, kernel: Kernel, perform: Perform) -> ! {
        match self.compute(kernel, perform) {
            Ok(success) => link::end(Message::Success(success)),
            Err(error) => Self::fail(error),
        }
    }

    /// Ends the job and this process, from any thread.
    pub fn fail(error: Error) -> ! {
        link::end(Message::Failure((&error).into()))
    }

    fn compute(&self, kernel: Kernel, perform: Perform) -> Result<Success> {
        let DriverStart { run, width, threads, smallest_round, .. } = self.start;
        let link = Link::start(self.folder.clone(), run, width.unwrap_or_default())?;
        let work = Arc::new(Work::new(self.folder.clone(), || send(Message::Progress(Empty {}))));
        let context = Context::new(threads as usize)?
            .with_kernel(kernel)
            .with_profile()
            .with_observer(report)
            .with_journal(work.clone(), Some(Arc::new(link)), smallest_round as usize, random()?);
        let job = self.start.job.clone().unwrap_or_default();
        let say = |remark| match remark {
            Remark::Step(step) => send(Message::Step(step)),
            Remark::Warning(warning) => send(Message::Warning(warning)),
        };
        let watched = context.clone();
        let watch = move || {
            loop {
                thread::sleep(PROFILE_PERIOD);
                report_profile(&watched);
                staircase_proto::system::choose_page_size();
            }
        };
        thread::Builder::new().spawn(watch).map_err(link::no_threads)?;
        let (inputs, mut draft) =
            (self.folder.read_inputs(&job.inputs)?, ResultDraft::new(self.folder.result()));
        let answer = perform(&job, inputs, &context, &say, Some(&mut draft));
        let success = answer.and_then(|answer| answer.store(draft, &self.folder, &context));
        report_profile(&context);
        success.map_err(|error| work.cause(error))
    }
}
