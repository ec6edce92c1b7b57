//! The native part of the Python package. `system` holds polynomials, `jobs` runs commands, and
//! `waiting` keeps Python responsive meanwhile. The rest is in `staircase_algebra/`.

mod integers;
mod jobs;
mod system;
mod waiting;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use staircase_engine::Error;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

pyo3::create_exception!(
    staircase_algebra,
    LimitError,
    PyRuntimeError,
    "A computation met a limit on its time, memory or size."
);

fn raised(error: Error) -> PyErr {
    match error {
        Error::Input(_) => PyValueError::new_err(error.to_string()),
        Error::Limit(_) => LimitError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::LimitError;
    #[pymodule_export]
    use super::jobs::{cancel, compute, main, result, ring, status, submit};
    #[pymodule_export]
    use super::system::{System, is_name};
}
