//! What every role takes from the operating system.

use staircase_runtime::{Error, Result};

/// A number from the operating system's random source.
pub fn random() -> Result<u64> {
    getrandom::u64().map_err(|why| Error::Failed(format!("the system has no random source: {why}")))
}

pub fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

/// The processor time of the calling thread, where the system tells it.
pub fn thread_time() -> Option<std::time::Duration> {
    #[cfg(target_os = "linux")]
    return rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime).try_into().ok();
    #[cfg(not(target_os = "linux"))]
    None
}

/// Huge pages speed up large matrices, but clearing them can take a small process as long as its
/// work. Children inherit the setting.
pub fn allow_huge_pages(is_allowed: bool) {
    // A system that refuses only runs slower.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(!is_allowed);
    let _ = is_allowed;
}

/// Lets a server use huge pages only if it is large now.
pub fn choose_page_size() {
    allow_huge_pages(resident_bytes() >= 128 << 20);
}

/// Gives a message for each Ctrl-C or SIGTERM from now on. Call it inside a runtime.
pub fn termination() -> Result<tokio::sync::mpsc::Receiver<()>> {
    let (sender, receiver) = tokio::sync::mpsc::channel(1);
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        for kind in [SignalKind::interrupt(), SignalKind::terminate()] {
            let failed = |why| Error::Failed(format!("cannot watch for signals: {why}"));
            let (mut signals, sender) = (signal(kind).map_err(failed)?, sender.clone());
            tokio::spawn(async move {
                while signals.recv().await.is_some() && sender.send(()).await.is_ok() {}
            });
        }
    }
    #[cfg(not(unix))]
    tokio::spawn(async move {
        while tokio::signal::ctrl_c().await.is_ok() && sender.send(()).await.is_ok() {}
    });
    Ok(receiver)
}

/// A runtime for network traffic. Computation never runs on it.
pub fn runtime(threads: usize) -> Result<tokio::runtime::Runtime> {
    start_runtime(tokio::runtime::Builder::new_multi_thread().worker_threads(threads))
}

pub fn start_runtime(builder: &mut tokio::runtime::Builder) -> Result<tokio::runtime::Runtime> {
    builder
        .enable_all()
        .build()
        .map_err(|why| Error::Failed(format!("cannot start threads: {why}")))
}
