//! A job's profile, in words.

use crate::Phase;
use crate::words::counted;
use staircase_runtime::Context;

/// The phases of the job that runs in `context`, without those that took next to no time.
pub fn phases(context: &Context) -> Vec<Phase> {
    let phases = context.phases().into_iter().map(|phase| Phase {
        name: phase.name.into(),
        tasks: phase.tasks,
        task_micros: phase.task_time.as_micros() as u64,
        coordinator_micros: phase.own_time.as_micros() as u64,
        span_micros: phase.span.as_micros() as u64,
    });
    phases.filter(|phase| phase.tasks > 0 || phase.span_micros >= 500).collect()
}

impl Phase {
    /// The work, the span and the coordinator's part of both, in seconds.
    pub fn seconds(&self) -> [f64; 3] {
        let work = self.task_micros.saturating_add(self.coordinator_micros);
        [work, self.span_micros, self.coordinator_micros].map(|micros| micros as f64 / 1e6)
    }
}

/// The name and the figures of each phase, and then of the whole job.
pub fn lines(phases: &[Phase]) -> Vec<(String, String)> {
    let figures = |tasks: u64, [work, span, own]: [f64; 3]| {
        let tasks = counted(tasks as usize, "task");
        format!("work {work:.3} s, span {span:.3} s, coordinator {own:.3} s, {tasks}")
    };
    let mut lines: Vec<_> = phases
        .iter()
        .map(|phase| (phase.name.clone(), figures(phase.tasks, phase.seconds())))
        .collect();
    let all = [0, 1, 2].map(|at| phases.iter().map(|phase| phase.seconds()[at]).sum::<f64>());
    if all[1] > 0.0 {
        let tasks = phases.iter().fold(0, |sum: u64, phase| sum.saturating_add(phase.tasks));
        let threads = counted((all[0] / all[1]).round() as usize, "thread");
        lines.push((
            "in all".into(),
            format!("{}; it can use about {threads}", figures(tasks, all)),
        ));
    }
    lines
}
