//! Jobs and workers, as text and as JSON.

use serde_json::{Value, json};
use staircase_proto::words::{printable, show_bytes, show_duration};
use staircase_proto::{JobStatus, Phase, WorkerStatus, profile};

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

pub fn jobs(jobs: &[JobStatus]) -> String {
    let row = |job: &JobStatus| {
        let (time, tasks) = (show_duration(job.elapsed()), job.tasks_done.to_string());
        [job.id.clone(), job.state().word(), time, tasks, job.command_line(), job.detail().into()]
    };
    let heading = ["ID", "STATE", "TIME", "TASKS", "COMMAND", "DETAIL"].map(String::from);
    table([heading].into_iter().chain(jobs.iter().map(row)))
}

pub fn job(job: &JobStatus) -> String {
    let mut rows = vec![
        ("job", job.id.clone()),
        ("command", job.command_line()),
        ("state", job.state().word()),
        ("detail", job.detail().into()),
        ("time", show_duration(job.elapsed())),
        ("tasks done", job.tasks_done.to_string()),
    ];
    rows.extend(job.tasks_by_worker.iter().map(|(name, tasks)| ("", format!("{tasks} by {name}"))));
    let profile = profile::lines(&job.phases);
    rows.extend(profile.iter().map(|(name, figures)| (&name[..], figures.clone())));
    rows.extend(job.warnings.iter().map(|warning| ("warning", warning.clone())));
    table(
        rows.into_iter().filter(|row| !row.1.is_empty()).map(|(label, text)| [label.into(), text]),
    )
}

fn phase_json(phase: &Phase) -> Value {
    let [work, span, coordinator] = phase.seconds();
    json!({
        "name": phase.name,
        "tasks": phase.tasks,
        "work_seconds": work,
        "span_seconds": span,
        "coordinator_seconds": coordinator,
    })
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
        "seconds": status.elapsed().as_secs_f64(),
        "step": given(&status.step),
        "waiting": given(&status.waiting),
        "tasks_done": status.tasks_done,
        "tasks_by_worker": status.tasks_by_worker,
        "phases": Vec::from_iter(status.phases.iter().map(phase_json)),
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
