//! Waits for a job and fetches its result, across restarts of the coordinator.

use super::{Client, as_json::AsJson};
use crate::{destination::Destination, ending, reporter::Reporter};
use staircase_engine::internal::Unpacker;
use staircase_engine::{Error, Format, Result};
use staircase_proto::access::Access;
use staircase_proto::dial::{self, Trouble};
use staircase_proto::jobs_client::JobsClient;
use staircase_proto::{FetchRequest, JobName, JobState, JobStatus};
use std::io::{self, Write};
use std::time::Duration;

const CANCEL_PATIENCE: Duration = Duration::from_millis(800);

/// What has been shown of a job.
struct Follower<'a> {
    id: &'a str,
    reporter: &'a Reporter,
    shown: JobStatus,
    failures: u32,
}

impl Follower<'_> {
    fn show(&mut self, status: JobStatus) {
        if self.shown.id.is_empty() {
            let seed = status.job.as_ref().and_then(|job| job.seed).unwrap_or_default();
            self.reporter.log(format!("job {}, seed {seed}", self.id));
        }
        status.new_steps.iter().for_each(|step| self.reporter.step(step));
        let is_new = |warning: &&String| !self.shown.warnings.contains(warning);
        status.warnings.iter().filter(is_new).for_each(|warning| self.reporter.warn(warning));
        if !status.waiting.is_empty() && status.waiting != self.shown.waiting {
            self.reporter.explain(&format!("job {} is {}", self.id, status.waiting));
        }
        (self.shown, self.failures) = (status, 0);
    }
}

impl Client {
    pub fn cancel_on_ctrl_c(&self, id: &str) {
        let (runtime, file, id) = (self.runtime.clone(), self.file.clone(), id.to_owned());
        ending::on_ctrl_c(move || {
            let cancel = async {
                let line = dial::connect(&Access::read(&file).ok()?).await.ok()?;
                JobsClient::new(line).cancel(JobName { id: id.clone() }).await.ok()
            };
            match runtime.block_on(async { tokio::time::timeout(CANCEL_PATIENCE, cancel).await }) {
                Ok(Some(_)) => Some(format!("job {id} is cancelled")),
                _ => None,
            }
        });
    }

    /// However this process ends from now on, it says how to get the job's result.
    fn advise_on(&self, id: &str) {
        let file = shell_word(&self.file.to_string_lossy());
        ending::advise(Some(format!(
            "job {id} was not cancelled; for its result, run: staircase result {id} --wait --cluster {file}"
        )));
    }

    /// Tries until it is connected again, or refused.
    fn recover(&mut self, mut trouble: Trouble, follower: &mut Follower) -> Result<()> {
        loop {
            match trouble {
                Trouble::Refused(error) => return Err(error),
                Trouble::Lost(cause) if follower.failures == 0 => {
                    follower
                        .reporter
                        .explain(&format!("reconnecting to job {}: {cause}", follower.id));
                }
                Trouble::Lost(_) => {}
            }
            std::thread::sleep(dial::pause(follower.failures));
            follower.failures += 1;
            match self.runtime.block_on(dial::connect(&Access::read(&self.file)?)) {
                Ok(line) => {
                    self.jobs = JobsClient::new(line);
                    return Ok(());
                }
                Err(next) => trouble = next,
            }
        }
    }

    /// Returns once the job is done.
    fn follow(&mut self, follower: &mut Follower) -> Result<()> {
        loop {
            let watched = self.runtime.block_on(async {
                let name = JobName { id: follower.id.into() };
                let mut changes = self.jobs.watch(name).await?.into_inner();
                while let Some(status) = changes.message().await? {
                    follower.show(status);
                    if follower.shown.state().has_ended() {
                        return Ok(());
                    }
                }
                Err(Trouble::Lost("the coordinator ended the call".into()))
            });
            match watched {
                Ok(()) => return verdict(&follower.shown).inspect_err(|_| ending::advise(None)),
                Err(trouble) => self.recover(trouble, follower)?,
            }
        }
    }

    fn download(
        &mut self,
        follower: &mut Follower,
        json: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let length_of =
            |status: &JobStatus| if json { status.json_bytes } else { status.result_bytes };
        let (mut offset, length) = (0, length_of(&follower.shown));
        loop {
            let fetched = self.runtime.block_on(async {
                let request = FetchRequest { id: follower.id.into(), offset, json, packed: true };
                let mut unpacker = Unpacker::default();
                let mut chunks = self.jobs.fetch(request).await?.into_inner();
                while let Some(chunk) = chunks.message().await? {
                    match unpacker.write(&chunk.data, out) {
                        Ok(length) => offset += length,
                        Err(why) => return Ok(Err(why)),
                    }
                }
                (offset == length)
                    .then_some(Ok(()))
                    .ok_or(Trouble::Lost("the result broke off".into()))
            });
            let trouble = match fetched {
                Ok(written) => return written,
                Err(trouble) => trouble,
            };
            let resumed = self.recover(trouble, follower).and_then(|()| self.follow(follower));
            resumed.map_err(io::Error::other)?;
            if length_of(&follower.shown) != length {
                let why = "the result was computed again by another release; fetch it again";
                return Err(io::Error::other(Error::Failed(why.into())));
            }
        }
    }

    /// Waits for a job, and writes its result as it was submitted.
    pub fn fetch(&mut self, id: &str, reporter: &Reporter, out: &mut dyn Write) -> io::Result<()> {
        let mut follower = Follower { id, reporter, shown: JobStatus::default(), failures: 0 };
        self.follow(&mut follower).map_err(io::Error::other)?;
        self.download(&mut follower, false, out)
    }

    /// `format` is the one that was submitted, if it is `None`.
    pub fn await_result(
        &mut self,
        id: &str,
        format: Option<Format>,
        destination: &Destination,
        reporter: &Reporter,
    ) -> Result<()> {
        self.advise_on(id);
        let mut follower = Follower { id, reporter, shown: JobStatus::default(), failures: 0 };
        self.follow(&mut follower)?;
        reporter.profile(&follower.shown.phases);
        let JobStatus { job, summary, json_opening, json_bytes, .. } = follower.shown.clone();
        let stored: Format = job.and_then(|job| job.format?.parse().ok()).unwrap_or_default();
        match format.filter(|&format| format != stored) {
            None => destination
                .conclude(reporter, &summary, |out| self.download(&mut follower, false, out)),
            Some(Format::Json) if !json_opening.is_empty() => {
                destination.conclude(reporter, &summary, |out| {
                    self.download(&mut follower, false, &mut AsJson::new(&json_opening, out)?)
                })
            }
            Some(Format::Json) if json_bytes > 0 => {
                destination
                    .conclude(reporter, &summary, |out| self.download(&mut follower, true, out))
            }
            Some(format) => {
                ending::advise(None);
                Err(Error::Input(format!(
                    "job {id} has its result as {stored}; for {format}, give that --format to `submit`"
                )))
            }
        }
    }
}

/// The text as one word of a shell's command.
fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

fn verdict(status: &JobStatus) -> Result<()> {
    match (status.state(), &status.failure) {
        (JobState::Done, _) => Ok(()),
        (JobState::Failed, Some(failure)) => Err(failure.clone().into()),
        (state, _) => Err(Error::Failed(format!("job {} is {}", status.id, state.word()))),
    }
}
