//! Lists of polynomials or vectors, which stay in the engine's form until Python asks for terms.

use crate::integers::to_python;
use crate::raised;
use num_bigint::BigInt;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyTuple};
use staircase_engine::internal::{Polynomials, Symbolic, inner, outer, write_polynomials};
use staircase_engine::{Order, ReadOptions, Ring, polynomial_ring};
use staircase_polynomials::exponents::exponents;
use staircase_polynomials::{Coefficients, Polynomial, Vector};
use std::fmt::Write;
use std::iter::repeat_n;

const LONGEST_SUM: usize = 256;

/// Whether a file could declare a variable of this name.
#[pyfunction]
pub fn is_name(name: &str) -> bool {
    polynomial_ring(&[name], 0, Default::default(), Default::default()).is_ok()
}

#[pyclass(frozen, module = "staircase_algebra._native")]
pub struct System {
    system: staircase_engine::System,
    /// The exponents of each monomial, which the polynomials share.
    exponents: PyOnceLock<Vec<PyOnceLock<Py<PyTuple>>>>,
}

impl From<staircase_engine::System> for System {
    fn from(system: staircase_engine::System) -> Self {
        Self { system, exponents: PyOnceLock::new() }
    }
}

impl From<Ring> for System {
    fn from(ring: Ring) -> Self {
        outer(Polynomials::empty(ring)).into()
    }
}

type Table<'py> = Bound<'py, PyDict>;

impl System {
    fn all(&self) -> &Polynomials {
        inner(&self.system)
    }

    fn get(&self, index: usize) -> PyResult<&Polynomial> {
        self.all().polynomials.get(index).ok_or_else(|| PyIndexError::new_err("no such polynomial"))
    }

    fn vector(&self, index: usize) -> PyResult<Vector> {
        Ok(self.all().vector(self.get(index)?))
    }

    /// Polynomials in the same ring.
    fn with(&self, all: impl IntoIterator<Item = Vector>) -> PyResult<Self> {
        let made = Polynomials::from_vectors(self.all().ring.clone(), None, all).map_err(raised)?;
        Ok(outer(made.sorted()).into())
    }

    fn operands(&self, index: usize, other: &Self, at: usize) -> PyResult<[Vector; 2]> {
        if self.all().ring != other.all().ring {
            return Err(PyValueError::new_err("the polynomials lie in different rings"));
        }
        Ok([self.vector(index)?, other.vector(at)?])
    }

    fn exponents<'a>(&'a self, py: Python, monomial: u32) -> PyResult<&'a Py<PyTuple>> {
        let Polynomials { ring, monomials, .. } = self.all();
        let all = || (0..monomials.len()).map(|_| PyOnceLock::new()).collect();
        self.exponents.get_or_init(py, all)[monomial as usize].get_or_try_init(py, || {
            let dense = exponents(monomials.powers(monomial), ring.variables.len());
            PyTuple::new(py, dense).map(Bound::unbind)
        })
    }
}

#[pymethods]
impl System {
    /// An empty list, in the ring of these variables over the field of this second line of a header.
    #[new]
    fn new(variables: Vec<String>, field: &str, order: &str, module_order: &str) -> PyResult<Self> {
        let mut options = ReadOptions::default();
        options.order = Some(order.parse().map_err(raised)?);
        options.module_order = Some(module_order.parse().map_err(raised)?);
        let text = format!("{}\n{field}\n0", variables.join(","));
        let read = staircase_engine::System::read(text.as_bytes(), "the ring", &options);
        Ok(read.map_err(raised)?.ring().clone().into())
    }

    /// An empty list over the same field. Its order is this one, as far as that fits.
    fn over(&self, variables: Vec<String>) -> Self {
        let ring = &self.all().ring;
        let place = |name| ring.variables.iter().position(|own| own == name);
        match variables.iter().map(place).collect::<Option<Vec<_>>>() {
            Some(kept) if kept.is_sorted() => ring.restricted(&kept).into(),
            _ => {
                let fits = ring.order.check_fits(variables.len()).is_ok();
                let order = if fits { ring.order.clone() } else { Order::Grevlex };
                Ring { variables, order, ..ring.clone() }.into()
            }
        }
    }

    /// The list that `text` gives in the same ring.
    fn read(&self, py: Python, text: &str, vectors: bool) -> PyResult<Self> {
        let (ring, mut options) = (&self.all().ring, ReadOptions::default());
        options.variables = Some(ring.variables.clone()).filter(|names| !names.is_empty());
        (options.order, options.module_order) = (Some(ring.order.clone()), Some(ring.module_order));
        (options.vectors, options.numbers_alone) = (Some(vectors), true);
        options.default_field = Some(ring.field.clone());
        let read = py.detach(|| staircase_engine::System::read(text.as_bytes(), "input", &options));
        let mut read = inner(&read.map_err(raised)?).clone();
        if read.ring.field != ring.field || !read.monomials.fit(ring.variables.len(), read.rank) {
            return Err(PyValueError::new_err("the input does not lie in the ring"));
        }
        read.ring = ring.clone();
        Ok(outer(read.sorted()).into())
    }

    fn __len__(&self) -> usize {
        self.all().len()
    }

    /// The variables, the second line of the header, the order and the module order.
    fn ring(&self) -> (Vec<String>, String, String, String) {
        let ring = &self.all().ring;
        let (order, module_order) = (ring.order.to_string(), ring.module_order.to_string());
        (ring.variables.clone(), ring.field.to_string(), order, module_order)
    }

    /// The parameters, or the generator of an extension.
    fn symbols(&self) -> Vec<String> {
        self.all().ring.field.symbols().into()
    }

    fn has_vectors(&self) -> bool {
        self.all().rank.is_some()
    }

    fn count(&self, index: usize) -> PyResult<usize> {
        Ok(self.get(index)?.monomials.len())
    }

    fn text(&self, index: usize) -> PyResult<String> {
        let (own, mut text) = (self.all().with_vectors([self.vector(index)?]), Vec::new());
        write_polynomials(&own.map_err(raised)?, false, &mut text)?;
        Ok(String::from_utf8_lossy(&text).into())
    }

    /// The entries of a vector.
    fn entries(&self, index: usize) -> PyResult<Self> {
        let Vector { terms, denominator } = self.vector(index)?;
        let zero = Vector { terms: Vec::new(), denominator };
        let mut entries = vec![zero; self.all().rank.unwrap_or(1) as usize];
        for ((powers, component), c) in terms {
            entries[component as usize].terms.push(((powers, 0), c));
        }
        self.with(entries)
    }

    fn sum(&self, index: usize, other: &Self, at: usize) -> PyResult<Self> {
        self.with([Vector::sum(self.operands(index, other, at)?)])
    }

    fn product(&self, py: Python, index: usize, other: &Self, at: usize) -> PyResult<Self> {
        let [a, b] = self.operands(index, other, at)?;
        py.detach(|| self.with([a.product(&b)]))
    }

    fn derivative(&self, index: usize, variable: usize) -> PyResult<Self> {
        self.with([self.vector(index)?.derivative(variable)])
    }

    /// The exponents of the first `most` terms, and their coefficients as constants.
    fn constants(
        &self,
        py: Python,
        index: usize,
        most: usize,
    ) -> PyResult<(Vec<Py<PyTuple>>, Self)> {
        let (f, field) = (self.get(index)?, &self.all().ring.field);
        let monomials = &f.monomials[..most.min(f.monomials.len())];
        let exponents = monomials.iter().map(|&m| Ok(self.exponents(py, m)?.clone_ref(py)));
        let constants = (0..monomials.len()).map(|term| Vector::constant(f.fraction(term, field)));
        Ok((exponents.collect::<PyResult<_>>()?, self.with(constants)?))
    }

    /// In a field without symbols: the integer of each term by its exponents, and their denominator.
    fn table<'py>(
        &self,
        py: Python<'py>,
        index: usize,
    ) -> PyResult<(Table<'py>, Bound<'py, PyAny>)> {
        let (f, table, mut below) = (self.get(index)?, PyDict::new(py), BigInt::from(1));
        for (term, &monomial) in f.monomials.iter().enumerate() {
            let integer = match &f.coefficients {
                Coefficients::Modular(residues) => residues[term].into_pyobject(py)?.into_any(),
                Coefficients::Rational { numerators, .. } => to_python(py, &numerators[term])?,
                Coefficients::Finite(codes) => to_python(py, &codes[term].clone().into())?,
                Coefficients::Symbolic(_) => return Err(PyValueError::new_err("it has symbols")),
            };
            table.set_item(self.exponents(py, monomial)?, integer)?;
        }
        if let Coefficients::Rational { denominator, .. } = &f.coefficients {
            below = denominator.clone().into();
        }
        Ok((table, to_python(py, &below)?))
    }

    /// Modulo a word: Horner's form in these names, in which terms share their first powers.
    /// There is none if a sum would be long, since FLINT reads one in quadratic time.
    fn nested(&self, index: usize, names: Vec<String>) -> PyResult<Option<String>> {
        let (f, Polynomials { ring, monomials, .. }) = (self.get(index)?, self.all());
        let Coefficients::Modular(residues) = &f.coefficients else { return Ok(None) };
        if names.len() != ring.variables.len() {
            return Err(PyValueError::new_err("each variable needs one name"));
        }
        let mut terms: Vec<_> =
            f.monomials.iter().map(|&m| monomials.powers(m)).zip(residues).collect();
        terms.sort_unstable();
        let (mut text, mut open) = (String::from("0"), &[][..]);
        let mut summands = vec![0];
        for (powers, residue) in terms {
            let shared = powers.iter().zip(open).take_while(|(a, b)| a == b).count();
            summands.truncate(shared + 1);
            summands.resize(powers.len() + 1, 0);
            summands[shared] += 1;
            if summands[shared] > LONGEST_SUM {
                return Ok(None);
            }
            text.extend(repeat_n(')', open.len() - shared).chain(['+']));
            for power in &powers[shared..] {
                text += &names[power.variable as usize];
                if power.exponent > 1 {
                    let _ = write!(text, "^{}", power.exponent);
                }
                text += "*(";
            }
            let _ = write!(text, "{residue}");
            open = powers;
        }
        text.extend(repeat_n(')', open.len()));
        Ok(Some(text))
    }

    /// The numerator and the denominator of a constant, by the exponents of the symbols.
    fn fraction<'py>(&self, py: Python<'py>, index: usize) -> PyResult<(Table<'py>, Table<'py>)> {
        let (f, field) = (self.get(index)?, &self.all().ring.field);
        let table = |own: &Symbolic| {
            let table = PyDict::new(py);
            for (degrees, c) in own.terms() {
                let degree = |at: usize| degrees.get(at).copied().unwrap_or(0);
                let exponents = PyTuple::new(py, (0..field.symbols().len()).map(degree))?;
                table.set_item(exponents, to_python(py, c)?)?;
            }
            PyResult::Ok(table)
        };
        let value = if f.monomials.is_empty() { Default::default() } else { f.fraction(0, field) };
        Ok((table(&value.numerator)?, table(&value.denominator)?))
    }
}
