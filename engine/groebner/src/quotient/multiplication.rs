//! Elements of the quotient, and the matrix of multiplication by one of them.

use staircase_arithmetic::kernel::Field;
use staircase_runtime::wire::{Decoder, Encoder, Wire, malformed};
use staircase_runtime::{Context, Result};
use std::sync::Arc;

/// An element of the quotient, as a vector over the standard monomials.
#[derive(Clone)]
pub enum NormalForm<V> {
    /// The standard monomial with this number. Number 0 is the element 1.
    Standard(u32),
    Sparse(Arc<[(u32, V)]>),
    Dense(Arc<[V]>),
}

impl<V: Wire> Wire for NormalForm<V> {
    fn encode(&self, out: &mut Encoder) {
        match self {
            Self::Standard(at) => out.put(&(0u8, *at)),
            Self::Sparse(terms) => out.put(&(1u8, terms.clone())),
            Self::Dense(values) => out.put(&(2u8, values.clone())),
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        match input.take::<u8>()? {
            0 => input.take().map(Self::Standard),
            1 => input.take().map(Self::Sparse),
            2 => input.take().map(Self::Dense),
            _ => Err(malformed()),
        }
    }
}

impl<V: Copy + Default> NormalForm<V> {
    /// Whether it is an element of a quotient of this dimension.
    pub(super) fn fits<F: Field<Value = V>>(&self, field: &F, size: usize) -> bool {
        match self {
            Self::Standard(at) => (*at as usize) < size,
            Self::Sparse(terms) => {
                terms.iter().all(|&(at, c)| (at as usize) < size && field.are_reduced(&[c]))
            }
            Self::Dense(values) => values.len() == size && field.are_reduced(values),
        }
    }

    /// Its cost in a product, in dense entries.
    pub(super) fn entries(&self) -> usize {
        match self {
            Self::Standard(_) => 4,
            Self::Sparse(terms) => 4 + 16 * terms.len(),
            Self::Dense(values) => values.len(),
        }
    }

    pub fn new(terms: impl ExactSizeIterator<Item = (u32, V)>, size: usize) -> Self {
        // A sparse term costs about as much as sixteen dense ones.
        if 16 * terms.len() < size {
            return Self::Sparse(terms.collect());
        }
        let mut dense = vec![V::default(); size];
        terms.for_each(|(at, value)| dense[at as usize] = value);
        Self::Dense(dense.into())
    }

    /// The value of the linear form `form` at this element.
    pub fn under<F: Field<Value = V>>(&self, field: &F, form: &[V]) -> V {
        match self {
            Self::Standard(at) => form[*at as usize],
            Self::Dense(values) => field.dot(values, form),
            Self::Sparse(terms) => {
                let mut sum = F::Sum::default();
                terms.iter().for_each(|&(at, c)| field.accumulate(&mut sum, c, form[at as usize]));
                field.reduce_sum(sum)
            }
        }
    }

    /// Adds `factor` times it to `target`.
    pub fn add_to<F: Field<Value = V>>(&self, field: &F, factor: V, target: &mut [V]) {
        let one = field.one();
        let mut add = |&(at, c): &(u32, V)| {
            target[at as usize] = field.cross([target[at as usize], one], [factor, c]);
        };
        match self {
            Self::Standard(at) => add(&(*at, one)),
            Self::Sparse(terms) => terms.iter().for_each(add),
            Self::Dense(values) => field.add_multiple(target, factor, values),
        }
    }

    pub fn to_vector<F: Field<Value = V>>(&self, field: &F, size: usize) -> Vec<V> {
        let mut vector = vec![V::default(); size];
        self.add_to(field, field.one(), &mut vector);
        vector
    }
}

/// A request for a Wiedemann sequence: the element v, and how many terms L(v t^k) are wanted.
pub(super) type Probe<'a, V> = (&'a NormalForm<V>, usize);

/// The matrix of multiplication by one element t of the quotient.
pub struct MultiplicationMatrix<F: Field> {
    pub field: F,
    /// The element times each standard monomial.
    pub rows: Vec<NormalForm<F::Value>>,
}

impl<F: Field> MultiplicationMatrix<F> {
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    pub fn times(&self, vector: &[F::Value]) -> Vec<F::Value> {
        let mut product = vec![F::Value::default(); self.size()];
        for (row, &factor) in self.rows.iter().zip(vector).filter(|pair| !F::is_zero(*pair.1)) {
            row.add_to(&self.field, factor, &mut product);
        }
        product
    }

    /// `polynomial` at t, times `row`, by Horner's rule.
    #[inline(never)]
    pub fn evaluate(
        &self,
        polynomial: &[F::Value],
        row: &NormalForm<F::Value>,
        context: &Context,
    ) -> Result<Vec<F::Value>> {
        polynomial.iter().rev().try_fold(Vec::new(), |sum, &coefficient| {
            let mut sum = self.times(&sum);
            row.add_to(&self.field, coefficient, &mut sum);
            context.check_cancelled().map(|()| sum)
        })
    }

    /// The position and the values of each dense row.
    pub(super) fn dense_rows(&self) -> (Vec<usize>, Vec<&[F::Value]>) {
        let rows = self.rows.iter().enumerate();
        rows.filter_map(|(at, row)| {
            if let NormalForm::Dense(values) = row { Some((at, &values[..])) } else { None }
        })
        .unzip()
    }
}
