//! What surrounds every computing command: limits, threads, progress, input and output.

use crate::destination::Destination;
use crate::options::Options;
use crate::reporter::Reporter;
use crate::units::counted;
use crate::{input, watchdog::Watchdog};
use staircase_engine::{Context, Error, Kernel, ReadOptions, Result, System};
use std::io::{self, Write};
use std::{env, path::Path, thread, time::Instant};

pub struct Job {
    pub context: Context,
    pub seed: u64,
    pub reporter: Reporter,
    reading: ReadOptions,
    destination: Destination,
}

impl Job {
    pub fn start(options: &Options) -> Result<Self> {
        let started = Instant::now();
        Watchdog::start(&options.run, started)?;
        let destination = Destination::open(options.output.output.as_deref())?;
        let reporter = Reporter::new(&options.output, started);
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let threads = options.run.threads.map_or_else(cores, usize::from);
        let seed = options.run.seed.map_or_else(getrandom::u64, Ok);
        let seed =
            seed.map_err(|why| Error::Failed(format!("no random seed ({why}); give --seed")))?;
        let kernel = kernel()?;
        reporter.log(format!("seed {seed}, {}, {kernel} kernel", counted(threads, "thread")));
        let observer = reporter.clone();
        let context =
            Context::new(threads)?.with_kernel(kernel).with_observer(move |e| observer.step(e));
        Ok(Self { context, seed, reporter, reading: options.ring.for_reading(), destination })
    }

    pub fn read(&self, path: &Path) -> Result<System> {
        // A progress line would run over what is being typed.
        if !input::is_standard(path) {
            self.reporter.step(format!("reading {}", path.display()));
        }
        let system = input::read(path, &self.reading, &self.reporter)?;
        let ring = system.ring();
        self.reporter.step(format!(
            "{} in {}, characteristic {}, order {}",
            counted(system.len(), "generator"),
            counted(ring.variables().len(), "variable"),
            ring.characteristic(),
            ring.order(),
        ));
        Ok(system)
    }

    /// Writes the result on the job's threads, then the summary.
    pub fn finish(
        &self,
        summary: &str,
        result: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send,
    ) -> Result<()> {
        self.reporter.step("writing the result");
        // Whatever reads a stream may be printing to the same terminal.
        if !self.destination.is_file() {
            self.reporter.end_progress();
        }
        let whole = self.context.install(|| self.destination.write(result))?;
        self.reporter.end_progress();
        if whole {
            self.reporter.summarise(summary);
        }
        Ok(())
    }
}

fn kernel() -> Result<Kernel> {
    match env::var_os("STAIRCASE_KERNEL").filter(|name| !name.is_empty()) {
        None => Ok(Kernel::best()),
        Some(name) => (name.to_string_lossy().parse())
            .map_err(|why| Error::Input(format!("STAIRCASE_KERNEL: {why}"))),
    }
}
