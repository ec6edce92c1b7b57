//! Coordinators, workers and clients as real processes on loopback.

#[cfg(target_os = "linux")]
mod bad_disk;
mod deaths;
mod fields;
mod jobs;
#[cfg(target_os = "linux")]
mod leaving;
mod messages;
mod open_files;
mod pieces;
mod secrets;
mod store;
mod workers;

use crate::support::{BINARY, Folder, Outcome, until};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::process::{Child, Command, Stdio};

/// A child that is killed when the test ends.
struct Process(Child);

impl Process {
    fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    fn status(&mut self) -> Option<i32> {
        until("a process ends", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

struct Cluster {
    coordinator: Option<Process>,
    folder: Folder,
}

impl Cluster {
    fn new(input: &str) -> Self {
        Self { coordinator: None, folder: Folder::with(input) }
    }

    fn start(input: &str, options: &str) -> Self {
        let mut cluster = Self::new(input);
        cluster.restart(options);
        cluster
    }

    /// Runs a command with its standard error added to the file `log`.
    fn spawn(&self, log: &str, mut command: Command) -> Process {
        let log = File::options().create(true).append(true).open(self.folder.path(log)).unwrap();
        Process(command.stdout(Stdio::null()).stderr(log).spawn().unwrap())
    }

    /// Kills the coordinator, if there is one, and starts another on the same store.
    fn restart(&mut self, options: &str) {
        self.restart_after(":", options);
    }

    fn restart_after(&mut self, prelude: &str, options: &str) {
        self.coordinator = None;
        let starts = self.events("listening").len();
        // Each cluster keeps a port of its own, so that no test dials another's coordinator.
        let port = self
            .events("listening")
            .first()
            .map_or_else(free_address, |event| event["address"].as_str().unwrap().into());
        let script = format!(
            "{prelude}; exec \"$0\" coordinator --state s --listen {port} --threads 1 -v --log-format json {options}"
        );
        let mut command = Command::new("sh");
        command.args(["-c", &script, BINARY]).current_dir(self.folder.path(""));
        self.coordinator = Some(self.spawn("coordinator.log", command));
        until("the coordinator listens", || self.events("listening").len() > starts);
    }

    /// The entries of the coordinator's log with this message.
    fn events(&self, message: &str) -> Vec<Value> {
        let log = fs::read_to_string(self.folder.path("coordinator.log")).unwrap_or_default();
        let entries = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        entries.filter(|entry| entry["message"] == message).collect()
    }

    /// A worker that has joined. `fault` is one that it commits, or empty.
    fn worker_with(&self, name: &str, fault: &str, options: &str) -> Process {
        let arguments =
            format!("worker --cluster s/worker.toml --threads 1 -v --name {name} {options}");
        let mut command = self.folder.command(arguments.trim_end());
        command.envs((!fault.is_empty()).then_some(("STAIRCASE_TEST_FAULT", fault)));
        let process = self.spawn(&format!("{name}.log"), command);
        until("a worker joins", || {
            self.events("worker joined").iter().any(|e| e["worker"] == name)
        });
        process
    }

    fn worker(&self, name: &str) -> Process {
        self.worker_with(name, "", "")
    }

    fn command(&self, arguments: &str) -> Command {
        self.folder.command(&format!("{arguments} --cluster s/client.toml"))
    }

    fn run(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(self.run(&format!("{arguments} --format json")).answer()).unwrap()
    }

    fn submit(&self, arguments: &str) -> String {
        self.run(&format!("submit gb {arguments}")).answer().trim_end().into()
    }

    fn status(&self, id: &str) -> Value {
        self.json(&format!("status {id}"))
    }

    /// Submits `in` to a worker that will hold its sixth task of this kind for ever, and waits
    /// until the five before it are done.
    fn stall_at(&self, kind: &str) -> (String, Process) {
        let worker = self.worker_with("first", &format!("stall:{kind}:6"), "--drain-time 1s");
        // A search withdraws sweeps that it has sent, and a proof needs them all.
        let id = self.submit(if kind == "sweep" { "in --certify" } else { "in" });
        let done = || self.events("task done").iter().filter(|event| event["task"] == kind).count();
        let received =
            || self.folder.text("first.log").matches(&format!("task=\"{kind}\"")).count();
        until("the job is under way", || done() >= 5 && received() >= 6);
        (id, worker)
    }

    #[track_caller]
    fn assert_answer(&self, id: &str) {
        let (found, local) = (self.run(&format!("result {id} --wait")), self.folder.run("in"));
        assert!(found.answer() == local.answer(), "the cluster's answer differs");
    }

    /// The number of tasks whose result was taken again after it had been stored.
    fn redone(&self) -> usize {
        let done = self.events("task done");
        done.len() - BTreeSet::from_iter(done.iter().map(|event| event["key"].to_string())).len()
    }
}

/// A port that was free a moment ago.
fn free_address() -> String {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string()
}
