//! The status page. Everything that a user or a worker wrote goes through `text`.

use super::{Snapshot, plot};
use crate::store::JobId;
use staircase_proto::words::{counted, printable, show_bytes, show_duration};
use staircase_proto::{JobState, JobStatus, WorkerStatus};

const STYLE: &str = include_str!("page.css");
/// The most jobs of one state that are listed.
const MOST_LISTED: usize = 50;

fn text(raw: &str) -> String {
    let escaped =
        |c: char| if "<>&\"'".contains(c) { format!("&#{};", u32::from(c)) } else { c.into() };
    printable(raw, 400).chars().map(escaped).collect()
}

/// The cells are HTML.
fn table<const N: usize>(heading: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: String = rows.map(|cells| format!("<tr><td>{}", cells.join("<td>"))).collect();
    format!("<table><tr><th>{}{rows}</table>", heading.join("<th>"))
}

fn running(job: &JobStatus, snapshot: &Snapshot) -> String {
    let history = JobId::parse(&job.id).and_then(|id| snapshot.board.history(id));
    let warnings: String =
        job.warnings.iter().map(|w| format!("<p class='failed'>{}</p>", text(w))).collect();
    format!(
        "<article><h3>{}</h3><p class='aside'>job {} · {} · {} done</p><p>{}</p>{warnings}<div>{}</div></article>",
        text(&job.command_line()),
        text(&job.id),
        show_duration(job.elapsed()),
        counted(job.tasks_done as usize, "task"),
        text(job.detail()),
        history.as_ref().map(plot::figures).unwrap_or_default(),
    )
}

fn listed(title: &str, jobs: Vec<&JobStatus>) -> String {
    let row = |job: &&JobStatus| {
        let state = format!("<span class='{0}'>{0}</span>", job.state().word());
        [
            text(&job.id),
            text(&job.command_line()),
            state,
            show_duration(job.elapsed()),
            text(job.detail()),
        ]
    };
    let rows = table(
        ["Job", "Command", "State", "Time", "Detail"],
        jobs.iter().take(MOST_LISTED).map(row),
    );
    match jobs.len() {
        0 => String::new(),
        1..=MOST_LISTED => format!("<h2>{title}</h2>{rows}"),
        count => {
            format!("<h2>{title}</h2>{rows}<p class='aside'>and {} more</p>", count - MOST_LISTED)
        }
    }
}

fn worker(worker: &WorkerStatus) -> [String; 6] {
    let meter = |value: u64, most: u64| format!("<meter value='{value}' max='{most}'></meter>");
    let WorkerStatus { threads, tasks_running, resident_bytes, memory_bytes, .. } = *worker;
    [
        text(&worker.name),
        format!("<span class='{0}'>{0}</span>", worker.state().word()),
        format!(
            "{} {} on {}",
            meter(tasks_running, threads.into()),
            counted(tasks_running as usize, "task"),
            counted(threads as usize, "thread")
        ),
        format!(
            "{} {} of {}",
            meter(resident_bytes, memory_bytes),
            show_bytes(resident_bytes),
            show_bytes(memory_bytes)
        ),
        worker.tasks_done.to_string(),
        text(&worker.kernel),
    ]
}

pub fn render(snapshot: &Snapshot) -> String {
    let Snapshot { jobs, workers, tasks_waiting, .. } = snapshot;
    let in_state = |state| jobs.iter().filter(|job| job.state() == state).collect::<Vec<_>>();
    let (active, queued) = (in_state(JobState::Running), in_state(JobState::Queued));
    let summary = format!(
        "{} running · {} queued · {} · {} waiting",
        counted(active.len(), "job"),
        queued.len(),
        counted(workers.len(), "worker"),
        counted(*tasks_waiting, "task"),
    );
    let crew = match workers.is_empty() {
        true => "<p>None is connected. Start one with <code>staircase worker</code>.</p>".into(),
        false => table(
            ["Worker", "State", "Load", "Memory", "Tasks done", "Kernel"],
            workers.iter().map(worker),
        ),
    };
    format!(
        "<!doctype html><html lang='en'><meta charset='utf-8'><meta http-equiv='refresh' content='5'>\
         <meta name='viewport' content='width=device-width'><title>Staircase</title><style>{STYLE}</style>\
         <h1>Staircase</h1><p class='aside'>{summary}</p>{}{}<h2>Workers</h2>{crew}{}</html>\n",
        active.iter().map(|job| running(job, snapshot)).collect::<String>(),
        listed("Queued", queued),
        listed("Ended", jobs.iter().rev().filter(|job| job.state().has_ended()).collect()),
    )
}
