//! A run on this machine that keeps its finished work in a store, and resumes from it.

use crate::computation::{Perform, Remark};
use crate::store::{JobId, ResultDraft, Store, Upload, Work, identity, is_lost, now_ms};
use staircase_proto::{Job, JobState, JobStatus};
use staircase_runtime::task::SMALLEST_ROUND;
use staircase_runtime::{Context, Error, Result};
use std::cell::RefCell;
use std::io::{self, Write};
use std::{path::Path, sync::Arc};

pub struct LocalJob {
    store: Store,
    id: JobId,
    status: JobStatus,
}

impl LocalJob {
    /// Finds the same job in the store, or adds it. Unless it is done, this computes it.
    pub fn complete(
        state: &Path,
        job: &Job,
        inputs: Vec<Vec<u8>>,
        context: &Context,
        perform: Perform,
        say: &dyn Fn(Remark),
    ) -> Result<Self> {
        let mut store = Store::open(state)?;
        let found = store.find(&identity(job, inputs.iter().map(|bytes| blake3::hash(bytes))))?;
        let (id, status) = match found.filter(|(_, status)| status.job.is_some()) {
            Some((id, status)) => {
                say(Remark::Step(format!("resuming job {id} in {}", state.display())));
                (id, status)
            }
            None => {
                let mut upload = Upload::begin(state, job.clone())?;
                inputs.iter().enumerate().try_for_each(|(n, bytes)| upload.append(n, bytes))?;
                store.add(upload.finish()?)?
            }
        };
        let mut local = Self { store, id, status };
        if local.status.state() == JobState::Done && local.has_result(say)? {
            local.status.warnings.iter().for_each(|text| say(Remark::Warning(text.clone())));
            return Ok(local);
        }
        let job = Job { seed: local.status.job.as_ref().and_then(|job| job.seed), ..job.clone() };
        match local.compute(&job, inputs, context, perform, say) {
            Err(error @ Error::Input(_)) if !local.store.folder(id).has_work()? => {
                local.store.forget(id).and(Err(error))
            }
            outcome => outcome.map(|()| local),
        }
    }

    fn has_result(&self, say: &dyn Fn(Remark)) -> Result<bool> {
        match self.write(&mut io::sink()) {
            Ok(()) => Ok(true),
            Err(why) if is_lost(&why) => {
                say(Remark::Warning("the stored result is damaged, and is computed again".into()));
                Ok(false)
            }
            Err(why) => Err(Error::Failed(format!("cannot read the stored result: {why}"))),
        }
    }

    fn compute(
        &mut self,
        job: &Job,
        inputs: Vec<Vec<u8>>,
        context: &Context,
        perform: Perform,
        say: &dyn Fn(Remark),
    ) -> Result<()> {
        let folder = self.store.folder(self.id);
        if self.status.state().has_ended() {
            self.status.set_state(JobState::Queued);
            self.store.update(self.id, &self.status)?;
        }
        folder.prepare_for_run()?;
        let work = Arc::new(Work::new(folder.clone(), || {}));
        let context = context.clone().with_journal(work.clone(), None, SMALLEST_ROUND, 0);
        let warnings = RefCell::new(Vec::new());
        let say = |remark| {
            if let Remark::Warning(text) = &remark {
                warnings.borrow_mut().push(text.clone());
            }
            say(remark);
        };
        let (answer, draft) =
            (perform(job, inputs, &context, &say, None), ResultDraft::new(folder.result()));
        let success = answer.and_then(|answer| answer.store(draft, &folder, &context));
        let success = success.map_err(|error| work.cause(error))?;
        self.status = JobStatus {
            state: JobState::Done.into(),
            ended_ms: now_ms(),
            warnings: warnings.into_inner(),
            summary: success.summary,
            result_bytes: success.result_bytes,
            json_opening: success.json_opening,
            json_bytes: success.json_bytes,
            failure: None,
            ..self.status.clone()
        };
        self.store.update(self.id, &self.status)
    }

    pub fn summary(&self) -> &str {
        &self.status.summary
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.store.folder(self.id).result().unpack_to(out)
    }
}
