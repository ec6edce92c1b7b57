//! The computing commands, here and on a cluster, and the `staircase` command itself.

use crate::raised;
use crate::system::System;
use crate::waiting::wait;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use staircase::embedded::{self, Outcome, Request};
use staircase_engine::Context;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// Pools that no call is using, each with its process and its number of threads. A child of a fork
/// has none of the threads, and two calls in one pool would wait for each other.
static IDLE: Mutex<Vec<((u32, usize), Context)>> = Mutex::new(Vec::new());

/// The JSON, and the polynomials if it lacks them.
type Returned = (Vec<u8>, Option<System>);

fn returned(Outcome { json, polynomials }: Outcome) -> Returned {
    (json, polynomials.map(System::from))
}

fn request(command: &str, words: &[String], inputs: Vec<Vec<u8>>) -> PyResult<Request> {
    Request::new(command, words, inputs).map_err(raised)
}

#[pyfunction]
pub fn compute(
    py: Python,
    command: &str,
    words: Vec<String>,
    inputs: Vec<Vec<u8>>,
    tell: &Bound<PyAny>,
) -> PyResult<Returned> {
    let request = request(command, &words, inputs)?;
    let idle = || IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    let (key, limits) = ((std::process::id(), request.threads()), request.limits());
    let known = idle().extract_if(.., |own| own.0 == key).next();
    let context = known.map_or_else(|| Context::new(key.1), |own| Ok(own.1)).map_err(raised)?;
    let own = context.clone();
    let outcome = wait(py, Some(limits), Some(tell), move |listener| request.run(&own, listener));
    match outcome {
        Ok(_) => idle().push((key, context)),
        Err(_) => context.cancel(),
    }
    outcome.map(returned)
}

/// An empty list in the ring that the command would work in.
#[pyfunction]
pub fn ring(
    py: Python,
    command: &str,
    words: Vec<String>,
    inputs: Vec<Vec<u8>>,
) -> PyResult<System> {
    let request = request(command, &words, inputs)?;
    let ring = wait(py, None, None, move |_| request.ring())?;
    Ok(ring.ok_or_else(|| PyValueError::new_err("there is no input"))?.into())
}

#[pyfunction]
pub fn submit(
    py: Python,
    cluster: PathBuf,
    command: &str,
    words: Vec<String>,
    inputs: Vec<Vec<u8>>,
) -> PyResult<String> {
    let request = request(command, &words, inputs)?;
    wait(py, None, None, move |_| request.submit(&cluster))
}

#[pyfunction]
pub fn status(py: Python, cluster: PathBuf, id: String) -> PyResult<String> {
    wait(py, None, None, move |_| embedded::status(&cluster, id))
}

#[pyfunction]
pub fn cancel(py: Python, cluster: PathBuf, id: String) -> PyResult<()> {
    wait(py, None, None, move |_| embedded::cancel(&cluster, id))
}

#[pyfunction]
pub fn result(py: Python, cluster: PathBuf, id: String, tell: &Bound<PyAny>) -> PyResult<Returned> {
    wait(py, None, Some(tell), move |listener| embedded::result(&cluster, &id, listener))
        .map(returned)
}

/// Runs the command. `program` starts it again, as a coordinator does for each job.
#[pyfunction]
pub fn main(py: Python, program: Vec<OsString>, arguments: Vec<OsString>) {
    embedded::start_drivers_with(program);
    py.detach(|| staircase::run(arguments));
}
