//! The options that every computing command shares.

use crate::units;
use clap::Args;
use staircase_engine::{Format, ModuleOrder, Order, ReadOptions};
use std::{path::PathBuf, time::Duration};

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
    /// grevlex, grlex, lex, weights:1,2,3, block:2,3 or matrix:1,1;1,0 [default: a Singular
    /// file's order, or grevlex]
    #[arg(long)]
    order: Option<Order>,

    /// For vectors: pot (position over term) or top [default: a Singular file's order, or pot]
    #[arg(long, value_name = "ORDER")]
    module_order: Option<ModuleOrder>,

    /// A prime below 2^64, or 0 for the rationals; overrides the file
    #[arg(long, value_name = "P")]
    characteristic: Option<u64>,

    /// The variables, largest first; overrides the file
    #[arg(long, value_name = "X,Y,Z")]
    variables: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// text, json, singular, macaulay2, sage, maple or latex
    #[arg(long, default_value_t)]
    pub format: Format,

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
    /// Threads to use [default: the cores this process may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,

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
}

impl RingOptions {
    pub fn for_reading(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.order = self.order.clone();
        options.module_order = self.module_order;
        options.characteristic = self.characteristic;
        // The reader splits the list, since a name such as `a[1,2]` holds a comma.
        options.variables = self.variables.clone().map(|list| vec![list]);
        options
    }
}
