//! The options that every computing command shares.

use crate::units;
use clap::Args;
use staircase_engine::{Error, Format, Kernel, ModuleOrder, Order, Result};
use staircase_proto::{Job, job::Operation};
use std::{env, path::PathBuf, time::Duration};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    pub ring: RingOptions,
    #[command(flatten)]
    pub output: OutputOptions,
    #[command(flatten)]
    pub run: RunOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Ring")]
pub struct RingOptions {
    /// grevlex, grlex, lex, weights:1,2,3, block:2,3, matrix:1,1;1,0, or the local ds, Ds, ls and
    /// ws:1,2,3 [default: a script's order, or grevlex]
    #[arg(long)]
    order: Option<Order>,

    /// For vectors: pot (position over term) or top; in pot-last and top-last the last component
    /// is the largest [default: a script's order, or pot]
    #[arg(long, value_name = "ORDER")]
    module_order: Option<ModuleOrder>,

    /// A prime of up to 4096 bits, or 0 for the rationals; overrides the file
    #[arg(long, value_name = "P", value_parser = digits)]
    characteristic: Option<String>,

    /// Take rational functions in these names as coefficients; overrides the file
    #[arg(long, value_name = "A,B", conflicts_with = "extension")]
    parameters: Option<String>,

    /// Adjoin a root of this irreducible polynomial, such as 'a^2-2'; overrides the file
    #[arg(long, value_name = "POLYNOMIAL", allow_hyphen_values = true)]
    extension: Option<String>,

    /// The variables, largest first; overrides the file
    #[arg(long, value_name = "X,Y,Z")]
    variables: Option<String>,

    /// The ideal to read, where a file from another system declares several; I,J for two files
    #[arg(long, value_name = "I")]
    name: Option<String>,

    /// Add x^q - x for each variable, so that only points over the finite field GF(q) count
    #[arg(long)]
    field_equations: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// text, json, singular, macaulay2, sage, maple or latex
    #[arg(long, default_value_t)]
    pub format: Format,

    #[command(flatten)]
    pub delivery: DeliveryOptions,
}

#[derive(Args)]
pub struct DeliveryOptions {
    /// Write the result to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// Show no progress and no summary
    #[arg(short, long, conflicts_with = "verbose")]
    pub quiet: bool,

    /// Log each step on a line of its own, with the elapsed time
    #[arg(short, long)]
    pub verbose: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Computation")]
pub struct RunOptions {
    #[command(flatten)]
    pub threads: Threads,

    /// Fix the random choices, to repeat a run [default: fresh, shown by -v]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,

    /// Prove the result, or fail
    #[arg(long)]
    pub certify: bool,

    /// Stop after this much wall time: 90, 90s, 5m, 2h or 1d
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    pub time_limit: Option<Duration>,

    /// Stop when resident memory passes this size: 512M, 4G or 1T
    #[arg(long, value_name = "SIZE", value_parser = units::bytes)]
    pub memory_limit: Option<u64>,

    /// Keep finished work in this folder, and resume from it
    #[arg(long, value_name = "DIR", conflicts_with = "cluster")]
    pub state: Option<PathBuf>,

    /// Run on the cluster of this client.toml [default: $STAIRCASE_CLUSTER, or this machine]
    #[arg(long, value_name = "FILE")]
    cluster: Option<PathBuf>,
}

#[derive(Args)]
pub struct Threads {
    /// Threads to use [default: the cores this process may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl Threads {
    pub fn count(&self) -> usize {
        self.threads.map_or_else(staircase_worker::threads, usize::from)
    }
}

impl RunOptions {
    /// `--state` asks for this machine, whatever the environment says.
    pub fn cluster(&self) -> Option<PathBuf> {
        let inherited = || env::var_os("STAIRCASE_CLUSTER").filter(|path| !path.is_empty());
        self.cluster
            .clone()
            .or_else(|| inherited().filter(|_| self.state.is_none()).map(Into::into))
    }
}

impl Options {
    /// The job, as it would go to a coordinator.
    pub fn job(&self, operation: Operation, inputs: Vec<String>) -> Job {
        let Self { ring, output, run } = self;
        let word = ring.characteristic.as_ref().and_then(|digits| digits.parse().ok());
        Job {
            operation: Some(operation),
            inputs,
            order: ring.order.as_ref().map(Order::to_string),
            module_order: ring.module_order.map(|order| order.to_string()),
            characteristic: word,
            large_characteristic: ring.characteristic.clone().filter(|_| word.is_none()),
            parameters: ring.parameters.clone(),
            extension: ring.extension.clone(),
            variables: ring.variables.clone(),
            name: ring.name.clone(),
            field_equations: ring.field_equations,
            format: Some(output.format.to_string()),
            seed: run.seed,
            certify: run.certify,
            time_limit_seconds: run.time_limit.map(|limit| limit.as_secs_f64()),
            memory_limit_bytes: run.memory_limit,
        }
    }
}

/// A natural number of any length.
fn digits(text: &str) -> std::result::Result<String, &'static str> {
    let digits = text.strip_prefix('+').unwrap_or(text);
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.into()).ok_or("write 0, or the decimal digits of a prime")
}

/// The kernel that the environment forces, or else the best.
pub fn kernel() -> Result<Kernel> {
    match env::var_os("STAIRCASE_KERNEL").filter(|name| !name.is_empty()) {
        None => Ok(Kernel::best()),
        Some(name) => (name.to_string_lossy().parse())
            .map_err(|why| Error::Input(format!("STAIRCASE_KERNEL: {why}"))),
    }
}
