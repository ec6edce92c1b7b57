//! Runs a computing command, here or on a cluster, with its limits, progress and output.

use crate::client::Client;
use crate::destination::Destination;
use crate::input::{self, Input};
use crate::options::{Options, kernel};
use crate::perform::{SVG, perform};
use crate::reporter::Reporter;
use crate::watchdog::Watchdog;
use staircase_coordinator::LocalJob;
use staircase_engine::{Context, Error, Result, System};
use staircase_proto::{Job, job::Operation, profile::phases, system::random, words::counted};
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// The coordinator keeps a job's time limit. The client keeps it too, this much later, in case it
/// cannot hear from the coordinator.
const CLIENT_GRACE: Duration = Duration::from_secs(1);

/// A computing command, as it was typed.
pub struct Launch {
    pub operation: Operation,
    pub files: Vec<PathBuf>,
    pub options: Options,
}

fn contents(inputs: Vec<Input>) -> Result<Vec<Vec<u8>>> {
    inputs.into_iter().map(|mut input| input.read(System::MAX_INPUT_BYTES + 1)).collect()
}

impl Launch {
    pub fn job(&self) -> Job {
        let names = self.files.iter().map(|path| input::name(path)).collect();
        self.options.job(self.operation.clone(), names)
    }

    fn open_inputs(&self) -> Result<Vec<Input>> {
        self.files.iter().map(|path| Input::open(path)).collect()
    }

    /// The job of the result; and with `--svg` its file, and the job of the drawing.
    fn jobs(&self) -> (Job, Option<(PathBuf, Job)>) {
        let (mut job, mut command) = (self.job(), self.operation.general());
        let Some(path) = command
            .options
            .extract_if(.., |option| option.name == SVG)
            .last()
            .and_then(|own| own.value)
        else {
            return (job, None);
        };
        let drawing = Job { format: None, ..job.clone() };
        job.operation = Some(command.into());
        (job, Some((path.into(), drawing)))
    }

    pub fn run(&self) -> Result<()> {
        let (started, run, cluster) =
            (Instant::now(), &self.options.run, self.options.run.cluster());
        match cluster {
            Some(_) => Watchdog::start(run.time_limit, None, CLIENT_GRACE)?,
            None => Watchdog::start(run.time_limit, run.memory_limit, Duration::ZERO)?,
        }
        let delivery = &self.options.output.delivery;
        let destination = Destination::open(delivery.output.as_deref())?;
        let reporter = Reporter::new(delivery, started);
        let compute = |job, inputs, destination: &Destination, reporter: &Reporter| {
            let Some(cluster) = &cluster else {
                return self.run_here(job, inputs, destination, reporter);
            };
            let mut client = Client::connect(cluster)?;
            let id = client.submit(job, inputs, false)?.id;
            client.cancel_on_ctrl_c(&id);
            client.await_result(&id, None, destination, reporter)
        };
        let (job, drawing) = self.jobs();
        let Some((path, drawing)) = drawing else {
            return compute(job, self.open_inputs()?, &destination, &reporter);
        };
        // The drawing goes first, so that an input that has none is refused at once.
        let (file, contents) = (Destination::open(Some(&path))?, contents(self.open_inputs()?)?);
        let inputs = || {
            job.inputs
                .iter()
                .cloned()
                .zip(contents.clone())
                .map(|(name, bytes)| Input::of(name, bytes))
                .collect()
        };
        compute(drawing, inputs(), &file, &Reporter::silent())?;
        crate::ending::go_on();
        compute(job.clone(), inputs(), &destination, &reporter)
    }

    fn run_here(
        &self,
        mut job: Job,
        inputs: Vec<Input>,
        destination: &Destination,
        reporter: &Reporter,
    ) -> Result<()> {
        let (run, kernel) = (&self.options.run, kernel()?);
        let machine = format!("{}, {kernel} kernel", counted(run.threads.count(), "thread"));
        let observer = reporter.clone();
        let context = Context::new(run.threads.count())?
            .with_kernel(kernel)
            .with_profile()
            .with_observer(move |event| {
                crate::watchdog::observe(event);
                observer.step(event);
            });
        let inputs = contents(inputs)?;
        let say = |remark| reporter.relay(remark);
        if let Some(state) = &run.state {
            reporter.log(machine);
            let stored = LocalJob::complete(state, &job, inputs, &context, perform, &say)?;
            reporter.profile(&phases(&context));
            return destination.conclude(reporter, stored.summary(), |out| stored.write(out));
        }
        let seed = *job.seed.insert(run.seed.map_or_else(random, Ok)?);
        reporter.log(format!("seed {seed}, {machine}"));
        let answer = perform(&job, inputs, &context, &say, None)?;
        let write = |out: &mut dyn Write| {
            (answer.write)(out).inspect(|()| reporter.profile(&phases(&context)))
        };
        context.install(|| destination.conclude(reporter, &answer.summary, write))?;
        // The process is about to end, and freeing a huge result piece by piece takes seconds.
        std::mem::forget(answer);
        Ok(())
    }

    /// Gives the id of the job, which is durable by then.
    pub fn submit(&self, reuse: bool) -> Result<String> {
        let Some(cluster) = self.options.run.cluster() else {
            return Err(Error::Input("submit needs --cluster FILE, or STAIRCASE_CLUSTER".into()));
        };
        if self.options.output.delivery.output.is_some() {
            return Err(Error::Input(
                "submit writes no result; give -o to `staircase result`".into(),
            ));
        } else if self.jobs().1.is_some() {
            return Err(Error::Input(
                "submit writes no drawing; for --svg, leave out `submit`".into(),
            ));
        }
        Watchdog::start(None, None, Duration::ZERO)?;
        Ok(Client::connect(&cluster)?.submit(self.job(), self.open_inputs()?, reuse)?.id)
    }
}
