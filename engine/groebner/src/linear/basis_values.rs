//! The coefficients of a basis. They are sent in increments, so that a worker receives each once.

use super::tail_values::TailValues;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Shared, Wire, wire};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// The elements that were added between two encodings of the basis. It travels as one parcel.
struct Increment<F: Arithmetic> {
    field: F,
    tails: Vec<TailValues<F::Value>>,
}

wire!([F: Arithmetic] struct Increment<F> { field, tails } if |increment| {
    increment.tails.iter().all(|tail| increment.field.are_reduced(tail))
});

/// The tail coefficients of every element, from the smallest monomial up. A clone is a snapshot.
#[derive(Clone)]
pub struct BasisValues<F: Arithmetic> {
    pub(super) field: F,
    pub(super) tails: Arc<Vec<TailValues<F::Value>>>,
    /// Covers the tails that have been encoded, so that a later round adds only what is new.
    increments: Arc<Mutex<Vec<Shared<Increment<F>>>>>,
    products: Arc<AtomicU64>,
}

impl<F: Arithmetic> BasisValues<F> {
    pub fn new(field: &F, tails: Vec<TailValues<F::Value>>) -> Self {
        let (increments, products) = Default::default();
        Self { field: field.clone(), tails: Arc::new(tails), increments, products }
    }

    /// The multiply-adds that reductions by these rows have taken in this process.
    pub fn products(&self) -> u64 {
        self.products.load(Ordering::Relaxed)
    }

    pub(super) fn count_products(&self, count: usize) {
        self.products.fetch_add(count as u64, Ordering::Relaxed);
    }

    pub fn into_tails(self) -> Vec<TailValues<F::Value>> {
        Arc::unwrap_or_clone(self.tails)
    }

    pub fn extend(&mut self, tails: Vec<TailValues<F::Value>>) {
        Arc::make_mut(&mut self.tails).extend(tails);
    }

    pub(super) fn bytes(&self) -> usize {
        self.tails.iter().map(|tail| 48 + size_of_val(&**tail)).sum()
    }
}

impl<F: Arithmetic> Wire for BasisValues<F> {
    fn encode(&self, out: &mut Encoder) {
        let mut increments = self.increments.lock().unwrap_or_else(PoisonError::into_inner);
        let mut covered = 0;
        let within = |increment: &&Shared<Increment<F>>| {
            let fits = covered + increment.tails.len() <= self.tails.len();
            covered += if fits { increment.tails.len() } else { 0 };
            fits
        };
        let mut count = increments.iter().take_while(within).count();
        if covered < self.tails.len() {
            let increment =
                Increment { field: self.field.clone(), tails: self.tails[covered..].to_vec() };
            increments.insert(count, Shared::new(increment));
            count += 1;
            increments.truncate(count);
        }
        out.put(&self.field);
        out.put_slice(&increments[..count]);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (field, increments): (F, Vec<Shared<Increment<F>>>) = input.take()?;
        staircase_runtime::wire::require(
            increments.iter().all(|increment| increment.field.primes() == field.primes()),
        )?;
        Ok(Self::new(
            &field,
            increments.iter().flat_map(|increment| &increment.tails).cloned().collect(),
        ))
    }
}
