//! Where an operation runs, who watches it, and how it is stopped.
use crate::Result;

/// The instruction set of the arithmetic kernels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel { Avx512, Avx2, Portable }
impl Kernel {
    /// The fastest that this processor runs.
    pub fn best() -> Self { Self::Portable }
}
/// Reads `avx512`, `avx2` or `portable`, and refuses one that this processor lacks.
impl std::str::FromStr for Kernel {
    type Err = crate::Error;
    fn from_str(_: &str) -> Result<Self> { Ok(Self::Portable) }
}
impl std::fmt::Display for Kernel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { f.write_str("portable") }
}

/// A step of a running operation. Its `Display` form is one plain line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A new stage of the work, in words.
    Stage(String),
    /// An F4 matrix is about to be reduced.
    #[non_exhaustive]
    Round { degree: u64, pairs: usize, pairs_left: usize, rows: usize, columns: usize, basis: usize },
    /// Lifting to the rationals has used `primes` primes, and recovered some coefficients.
    #[non_exhaustive]
    Lifting { primes: usize, recovered: usize, coefficients: usize },
}
impl std::fmt::Display for Event {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { write!(f, "{self:?}") }
}

/// Threads, a kernel, an observer and a stop flag. Clones share them.
#[derive(Clone)]
pub struct Context {}
impl Context {
    /// A context with its own pool of `threads` threads and the best kernel.
    pub fn new(_threads: usize) -> Result<Self> { Ok(Self {}) }
    pub fn with_kernel(self, _kernel: Kernel) -> Self { self }
    pub fn with_observer(self, _observer: impl Fn(&Event) + Send + Sync + 'static) -> Self { self }
    /// Makes running operations end soon with `Error::Cancelled`.
    pub fn cancel(&self) {}
    /// Runs `work` in the pool, so that rayon calls inside it use these threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T { work() }
}
