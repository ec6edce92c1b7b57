//! The child process that drives one job. Being a process, it has a memory of its own to limit,
//! stops at once when it is cancelled, and can crash without harm to other jobs.

use crate::driver::pipe;
use crossbeam::channel::{Sender, unbounded};
use staircase_proto::{FromDriver, ToDriver, from_driver, to_driver};
use std::ffi::OsString;
use std::io::{self, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::thread;

pub struct Process {
    child: Child,
    outbox: Sender<to_driver::Message>,
}

/// The words that start this program, if it is not the process's own file.
static PROGRAM: OnceLock<Vec<OsString>> = OnceLock::new();

/// For a coordinator that runs within an interpreter.
pub fn start_drivers_with(program: Vec<OsString>) {
    PROGRAM.get_or_init(|| program);
}

fn this_program() -> io::Result<Command> {
    // This name stays valid when an upgrade replaces the file.
    let running = Path::new("/proc/self/exe");
    let hosted = PROGRAM.get().and_then(|words| words.split_first());
    let mut command = match hosted {
        Some((interpreter, _)) => Command::new(interpreter),
        None if running.exists() => Command::new(running),
        None => Command::new(std::env::current_exe()?),
    };
    command.args(hosted.into_iter().flat_map(|words| words.1));
    #[cfg(unix)]
    {
        use std::os::unix::process::CommandExt;
        // In a group of its own, it does not get the terminal's Ctrl-C.
        command.process_group(0);
        // An interpreter finds its packages by its own name.
        if hosted.is_none() {
            command.arg0("staircase");
        }
    }
    Ok(command)
}

impl Process {
    /// `listen` gets each message, and `None` when there will be no more.
    pub fn start(
        store: &Path,
        listen: impl Fn(Option<from_driver::Message>) + Send + 'static,
    ) -> io::Result<Self> {
        let mut command = this_program()?;
        command.args(["drive", "--"]).arg(store).stdin(Stdio::piped()).stdout(Stdio::piped());
        let (outbox, messages) = unbounded();
        let mut process = Self { child: command.spawn()?, outbox };
        let pipes = process.child.stdin.take().zip(process.child.stdout.take());
        let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        thread::Builder::new().spawn(move || {
            let wrap = |message| ToDriver { message: Some(message) };
            messages.iter().try_for_each(|message| pipe::send(&mut input, &wrap(message)))
        })?;
        thread::Builder::new().spawn(move || {
            let mut output = BufReader::new(output);
            while let Ok(FromDriver { message: Some(message) }) = pipe::receive(&mut output) {
                listen(Some(message));
            }
            listen(None);
        })?;
        Ok(process)
    }

    pub fn send(&self, message: to_driver::Message) {
        // If it has died, its listener says so.
        let _ = self.outbox.send(message);
    }

    /// Ends it if it still runs, and says how it ended.
    pub fn stop(&mut self) -> String {
        let _ = self.child.kill();
        self.child.wait().map_or_else(|why| why.to_string(), |status| status.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.stop();
    }
}
