//! Prometheus's text format.

use super::Snapshot;
use staircase_proto::{JobState, WorkerState, WorkerStatus};
use std::collections::BTreeMap;

/// One metric. Series with equal labels are added up, as workers may share a name.
fn metric(
    name: &str,
    help: &str,
    label: &str,
    series: impl IntoIterator<Item = (String, u64)>,
) -> String {
    let mut sums: BTreeMap<String, u64> = BTreeMap::new();
    for (key, value) in series {
        let sum = sums.entry(key).or_default();
        *sum = sum.saturating_add(value);
    }
    let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
    let line = |(key, value): (String, u64)| {
        let key = key.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        let labels =
            if label.is_empty() { String::new() } else { format!("{{{label}=\"{key}\"}}") };
        format!("staircase_{name}{labels} {value}\n")
    };
    let lines: String = sums.into_iter().map(line).collect();
    format!("# HELP staircase_{name} {help}\n# TYPE staircase_{name} {kind}\n{lines}")
}

pub fn render(Snapshot { jobs, workers, tasks_waiting, .. }: &Snapshot) -> String {
    let job_states = (1..).map_while(|number| JobState::try_from(number).ok());
    let job_states = job_states
        .map(|state| (state.word(), jobs.iter().filter(|job| job.state() == state).count() as u64));
    let worker_states = (1..).map_while(|number| WorkerState::try_from(number).ok());
    let worker_states = worker_states
        .map(|state| (state.word(), workers.iter().filter(|w| w.state() == state).count() as u64));
    let running = jobs.iter().filter(|job| job.state() == JobState::Running);
    let by_worker = |name, help, value: fn(&WorkerStatus) -> u64| {
        metric(
            name,
            help,
            "worker",
            workers.iter().map(|worker| (worker.name.clone(), value(worker))),
        )
    };
    [
        metric("jobs", "Jobs in each state.", "state", job_states),
        metric(
            "job_tasks_done_total",
            "Finished tasks of a running job.",
            "id",
            running.map(|job| (job.id.clone(), job.tasks_done)),
        ),
        metric(
            "tasks_waiting",
            "Tasks that no worker holds.",
            "",
            [(String::new(), *tasks_waiting as u64)],
        ),
        metric("workers", "Workers in each state.", "state", worker_states),
        by_worker("worker_threads", "Threads of a worker.", |worker| worker.threads.into()),
        by_worker("worker_tasks_running", "Tasks that a worker holds.", |worker| {
            worker.tasks_running
        }),
        by_worker("worker_tasks_done_total", "Finished tasks of a worker.", |worker| {
            worker.tasks_done
        }),
        by_worker("worker_resident_bytes", "Memory that a worker uses.", |worker| {
            worker.resident_bytes
        }),
        by_worker("worker_memory_bytes", "Memory that a worker may use.", |worker| {
            worker.memory_bytes
        }),
    ]
    .concat()
}
