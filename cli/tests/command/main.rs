//! Runs the real binary as a user does.
#![cfg(unix)]

mod output_files;
mod results;
mod stopping;
mod support;
