//! Work on a thread of its own, while the calling thread sees to signals, limits and progress.

use crate::raised;
use pyo3::prelude::*;
use staircase::embedded::{Limits, Listener, Remark};
use staircase_engine::{Error, Result};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

const PERIOD: Duration = Duration::from_millis(25);
/// That of a process's main thread, on which the command runs the same code.
const STACK_BYTES: usize = 8 << 20;

/// The last step, and the warnings, since Python was last told.
#[derive(Default)]
struct News {
    step: Option<String>,
    warnings: Vec<String>,
}

/// Gives the result of `work`. `tell` is called now and then with the last step and new warnings.
/// After an error the work may go on, until its caller cancels it.
pub fn wait<T: Send + 'static>(
    py: Python,
    limits: Option<Limits>,
    tell: Option<&Bound<PyAny>>,
    work: impl FnOnce(Listener) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (news, (sender, mut receiver)) = (Arc::new(Mutex::new(News::default())), channel());
    let shared = news.clone();
    let listener = move |remark| {
        let mut news = shared.lock().unwrap_or_else(PoisonError::into_inner);
        match remark {
            Remark::Step(step) => news.step = Some(step),
            Remark::Warning(warning) => news.warnings.push(warning),
        }
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    thread.spawn(move || drop(sender.send(work(Arc::new(listener)))))?;
    loop {
        let waiting = &mut receiver;
        let ended = match py.detach(move || waiting.recv_timeout(PERIOD)) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => {
                limits.as_ref().and_then(|own| own.check().err()).map(Err)
            }
            // The thread has panicked.
            Err(_) => Some(Err(Error::Failed("internal error; please report it".into()))),
        };
        let News { step, warnings } =
            std::mem::take(&mut *news.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(tell) = tell {
            tell.call1((step, warnings))?;
        }
        match ended {
            Some(result) => return result.map_err(raised),
            None => py.check_signals()?,
        }
    }
}
