//! Big integers as Python's.

use num_bigint::{BigInt, Sign};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt};

pub fn to_python<'py>(py: Python<'py>, integer: &BigInt) -> PyResult<Bound<'py, PyAny>> {
    if let Ok(word) = i64::try_from(integer) {
        return Ok(PyInt::new(py, word).into_any());
    }
    let bytes = PyBytes::new(py, &integer.magnitude().to_bytes_le());
    let arguments = (bytes, pyo3::intern!(py, "little"));
    let size = py.get_type::<PyInt>().call_method1(pyo3::intern!(py, "from_bytes"), arguments)?;
    if integer.sign() == Sign::Minus { size.neg() } else { Ok(size) }
}
