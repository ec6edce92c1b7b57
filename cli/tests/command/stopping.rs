//! Signals and limits in each stage, and progress on a terminal.

use crate::support::{Folder, Outcome, endless, wordy};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use std::fs::{self, File};
use std::io::Read;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

/// A stop takes milliseconds; the rest is room for a busy machine.
const PROMPT: Duration = Duration::from_secs(3);

/// Waits without reading or closing the child's pipes, so that a blocked child stays blocked.
fn ends_promptly(mut child: Child) -> Outcome {
    let (start, _stdin) = (Instant::now(), child.stdin.take());
    child.wait().unwrap();
    assert!(start.elapsed() < PROMPT);
    child.wait_with_output().unwrap().into()
}

fn read_until(source: &mut impl Read, wanted: &str) {
    let mut seen = Vec::new();
    while !seen.ends_with(wanted.as_bytes()) {
        let mut byte = [0];
        source.read_exact(&mut byte).unwrap_or_else(|_| panic!("no `{wanted}` in {seen:?}"));
        seen.extend(byte);
    }
}

#[test]
fn signals_stop_a_computation_and_leave_the_old_file() {
    for signal in [Signal::INT, Signal::TERM] {
        let folder = Folder::with(&endless());
        fs::write(folder.path("out"), "old").unwrap();
        let mut child = folder.gb("in -v -o out --time-limit 20").spawn().unwrap();
        read_until(child.stderr.as_mut().unwrap(), "degree");
        kill_process(Pid::from_child(&child), signal).unwrap();
        ends_promptly(child).assert_ends(130, "interrupted");
        assert_eq!(folder.text("out"), "old");
        assert_eq!(folder.files(), ["in", "out"]);
    }
}

#[test]
fn the_time_limit_stops_reading_and_computing() {
    let folder = Folder::with(&endless());
    for file in ["-", "in"] {
        let mut command = folder.gb(&format!("{file} -o out --time-limit 0.2s"));
        let child = command.stdin(Stdio::piped()).spawn().unwrap();
        ends_promptly(child).assert_ends(3, "time limit of 0.2 s");
        assert_eq!(folder.files(), ["in"]);
    }
}

#[test]
fn a_signal_stops_blocked_printing() {
    let folder = Folder::with(&wordy());
    let mut child = folder.gb("in --time-limit 20").spawn().unwrap();
    read_until(child.stdout.as_mut().unwrap(), "32003");
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let run = ends_promptly(child);
    assert_eq!((run.status, run.err.as_str()), (Some(130), "interrupted\n"));
}

#[test]
fn the_memory_limit_stops_a_computation() {
    let folder = Folder::with(&endless());
    folder.run("in -o out --memory-limit 64M --time-limit 2m").assert_ends(3, "limit of 64 MiB");
    assert_eq!(folder.files(), ["in"]);
}

#[test]
fn a_terminal_shows_progress_and_clears_it() {
    let terminal = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&terminal).and_then(|()| unlockpt(&terminal)).unwrap();
    let name = ptsname(&terminal, Vec::new()).unwrap().into_string().unwrap();
    let screen = File::options().write(true).open(name).unwrap();
    let folder = Folder::with(&endless());
    let child =
        folder.gb("in --time-limit 20").env("TERM", "xterm").stderr(screen).spawn().unwrap();
    let mut terminal = File::from(terminal);
    read_until(&mut terminal, "pairs");
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    read_until(&mut terminal, "\x1b[2Kinterrupted");
    assert_eq!(ends_promptly(child).status, Some(130));
}
