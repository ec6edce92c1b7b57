//! Jobs and workers, as text and as JSON.

use crate::units::show_duration;
use serde_json::{Value, json};
use staircase_proto::words::{printable, show_bytes};
use staircase_proto::{JobStatus, WorkerStatus};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = rows.into_iter().map(|row| row.map(|cell| printable(&cell, 400))).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0) + 2);
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}"));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

fn elapsed(job: &JobStatus) -> Duration {
    let end = match job.ended_ms {
        0 => SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default(),
        ended => Duration::from_millis(ended),
    };
    end.saturating_sub(Duration::from_millis(job.submitted_ms))
}

fn command(status: &JobStatus) -> String {
    status
        .job
        .as_ref()
        .map_or("-".into(), |job| format!("{} {}", job.command(), job.inputs.join(" ")))
}

/// The one thing most worth knowing.
fn detail(job: &JobStatus) -> String {
    let failure = job.failure.as_ref().and_then(|failure| failure.message.lines().next());
    let lines = [failure.unwrap_or_default(), &job.waiting, &job.step, &job.summary];
    lines.into_iter().find(|line| !line.is_empty()).unwrap_or_default().into()
}

pub fn jobs(jobs: &[JobStatus]) -> String {
    let row = |job: &JobStatus| {
        let (time, tasks) = (show_duration(elapsed(job)), job.tasks_done.to_string());
        [job.id.clone(), job.state().word(), time, tasks, command(job), detail(job)]
    };
    let heading = ["ID", "STATE", "TIME", "TASKS", "COMMAND", "DETAIL"].map(String::from);
    table([heading].into_iter().chain(jobs.iter().map(row)))
}

pub fn job(job: &JobStatus) -> String {
    let mut rows = vec![
        ("job", job.id.clone()),
        ("command", command(job)),
        ("state", job.state().word()),
        ("detail", detail(job)),
        ("time", show_duration(elapsed(job))),
        ("tasks done", job.tasks_done.to_string()),
    ];
    rows.extend(job.tasks_by_worker.iter().map(|(name, tasks)| ("", format!("{tasks} by {name}"))));
    rows.extend(job.warnings.iter().map(|warning| ("warning", warning.clone())));
    table(
        rows.into_iter().filter(|row| !row.1.is_empty()).map(|(label, text)| [label.into(), text]),
    )
}

pub fn job_json(status: &JobStatus) -> Value {
    let job = status.job.clone().unwrap_or_default();
    let given = |text: &str| (!text.is_empty()).then(|| text.to_owned());
    json!({
        "id": status.id,
        "state": status.state().word(),
        "command": job.command(),
        "inputs": job.inputs,
        // As text, because many JSON readers round a number of 64 bits.
        "seed": job.seed.map(|seed| seed.to_string()),
        "seconds": elapsed(status).as_secs_f64(),
        "step": given(&status.step),
        "waiting": given(&status.waiting),
        "tasks_done": status.tasks_done,
        "tasks_by_worker": status.tasks_by_worker,
        "warnings": status.warnings,
        "summary": given(&status.summary),
        "error": status.failure.as_ref().map(|failure| &failure.message),
    })
}

pub fn workers(workers: &[WorkerStatus]) -> String {
    let row = |worker: &WorkerStatus| {
        [
            worker.name.clone(),
            worker.state().word(),
            worker.threads.to_string(),
            worker.kernel.clone(),
            format!("{} of {}", show_bytes(worker.resident_bytes), show_bytes(worker.memory_bytes)),
            worker.tasks_running.to_string(),
            worker.tasks_done.to_string(),
        ]
    };
    let heading = ["NAME", "STATE", "THREADS", "KERNEL", "MEMORY", "RUNNING", "DONE"];
    table([heading.map(String::from)].into_iter().chain(workers.iter().map(row)))
}

pub fn worker_json(worker: &WorkerStatus) -> Value {
    json!({
        "name": worker.name,
        "state": worker.state().word(),
        "threads": worker.threads,
        "kernel": worker.kernel,
        "memory_bytes": worker.memory_bytes,
        "resident_bytes": worker.resident_bytes,
        "tasks_running": worker.tasks_running,
        "tasks_done": worker.tasks_done,
    })
}
