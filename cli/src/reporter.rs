//! Progress, warnings and the summary, on standard error.

use crate::{embedded::Listener, ending, options::DeliveryOptions};
use indicatif::{ProgressBar, ProgressStyle};
use staircase_coordinator::Remark;
use staircase_proto::{Phase, profile, words::printable};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

#[derive(Clone)]
pub struct Reporter {
    started: Instant,
    style: Style,
}

#[derive(Clone)]
enum Style {
    Quiet,
    Summary,
    /// One line that is redrawn.
    Live(ProgressBar),
    Log,
    /// For the program that holds this one.
    Relayed(Listener),
}

impl Reporter {
    pub fn new(options: &DeliveryOptions, started: Instant) -> Self {
        let style = match options {
            DeliveryOptions { quiet: true, .. } => Style::Quiet,
            DeliveryOptions { verbose: true, .. } => Style::Log,
            _ if io::stderr().is_terminal() => {
                let layout = ProgressStyle::with_template("{elapsed_precise} {wide_msg}");
                let bar = ProgressBar::new_spinner().with_style(layout.expect("a valid template"));
                ending::clear_at_end(&bar);
                Style::Live(bar)
            }
            _ => Style::Summary,
        };
        Self { started, style }
    }

    pub fn relaying(listener: Listener) -> Self {
        Self { started: Instant::now(), style: Style::Relayed(listener) }
    }

    /// Not even warnings, for a job that another will repeat.
    pub fn silent() -> Self {
        Self::relaying(std::sync::Arc::new(|_| {}))
    }

    /// Says what is happening now.
    pub fn step(&self, step: impl Display) {
        match &self.style {
            Style::Live(bar) => {
                if bar.message().is_empty() {
                    bar.enable_steady_tick(Duration::from_millis(100));
                }
                bar.set_message(step.to_string());
            }
            Style::Relayed(listener) => listener(Remark::Step(step.to_string())),
            _ => self.log(step),
        }
    }

    /// Says something only under `-v`.
    pub fn log(&self, detail: impl Display) {
        if let Style::Log = self.style {
            line(format!("[{:9.3} s] {detail}", self.started.elapsed().as_secs_f64()));
        }
    }

    /// Says under `-v` where the job's time went.
    pub fn profile(&self, phases: &[Phase]) {
        for (name, figures) in profile::lines(phases) {
            self.log(printable(&format!("{name}: {figures}"), 400));
        }
    }

    /// Says something even under `-q`.
    pub fn warn(&self, warning: &str) {
        match &self.style {
            Style::Relayed(listener) => listener(Remark::Warning(warning.into())),
            _ => self.interject(format!("warning: {warning}")),
        }
    }

    /// Says why nothing is happening, unless under `-q`.
    pub fn explain(&self, reason: &str) {
        match &self.style {
            Style::Summary => self.interject(reason.into()),
            _ => self.step(reason),
        }
    }

    fn interject(&self, text: String) {
        match &self.style {
            Style::Live(bar) => bar.suspend(|| line(text)),
            _ => line(text),
        }
    }

    pub fn relay(&self, remark: Remark) {
        match remark {
            Remark::Step(step) => self.step(step),
            Remark::Warning(warning) => self.warn(&warning),
        }
    }

    pub fn end_progress(&self) {
        if let Style::Live(bar) = &self.style {
            bar.finish_and_clear();
        }
    }

    pub fn summarise(&self, summary: &str) {
        if !matches!(self.style, Style::Quiet | Style::Relayed(_)) {
            line(format!("{summary}, {:.3} s", self.started.elapsed().as_secs_f64()));
        }
    }
}

/// A closed standard error is no reason to lose a result.
fn line(text: String) {
    let _ = io::stderr().write_all((text + "\n").as_bytes());
}
