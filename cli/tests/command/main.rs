//! Runs the real binary as a user does.
#![cfg(unix)]

mod algebra;
#[cfg(target_os = "linux")]
mod bad_disk;
mod cluster;
mod examples;
mod fields;
mod help;
mod manual;
mod output_files;
mod pasted;
mod polytopes;
mod results;
mod resuming;
mod sampling;
mod solving;
mod stopping;
mod structured;
mod support;
