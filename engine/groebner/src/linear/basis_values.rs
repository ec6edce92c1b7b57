//! The coefficients of a basis. They are sent in increments, so that a worker receives each once.

use super::matrix::Matrix;
use super::tail_values::TailValues;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::wire::{Decoder, Encoder, Shared, Wire, key_of, wire};
use staircase_runtime::{Result, parallel};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// A worker holds a parcel's bytes while it decodes them, so an increment ends after so many.
const INCREMENT_BYTES: usize = 4 << 20;

/// Elements that were added between two encodings of the basis. They travel as one parcel.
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
    pub field: F,
    pub(super) tails: Arc<Vec<TailValues<F::Value>>>,
    /// Covers the tails that have been encoded, so that a later round adds only what is new.
    increments: Arc<Mutex<Vec<Shared<Increment<F>>>>>,
    products: Arc<AtomicU64>,
    bytes: usize,
}

impl<F: Arithmetic> BasisValues<F> {
    pub fn new(field: &F, tails: Vec<TailValues<F::Value>>) -> Self {
        let (none, increments, products, bytes) = Default::default();
        let mut values = Self { field: field.clone(), tails: none, increments, products, bytes };
        values.extend(tails);
        values
    }

    /// The multiply-adds that reductions by these rows have taken in this process.
    pub fn products(&self) -> u64 {
        self.products.load(Ordering::Relaxed)
    }

    pub(super) fn count_products(&self, count: usize) {
        self.products.fetch_add(count as u64, Ordering::Relaxed);
    }

    /// Whether each row of `matrix` is as long as the tail that it borrows.
    pub fn suit(&self, matrix: &Matrix) -> bool {
        matrix.suits(|element| Some(self.tails.get(element)?.len()))
    }

    pub fn into_tails(self) -> Vec<TailValues<F::Value>> {
        Arc::unwrap_or_clone(self.tails)
    }

    pub fn extend(&mut self, tails: Vec<TailValues<F::Value>>) {
        self.bytes += tails.iter().map(|tail| 48 + size_of_val(&**tail)).sum::<usize>();
        Arc::make_mut(&mut self.tails).extend(tails);
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Hashes the new increments on all threads, which `encode` would do on one.
    pub fn name_increments(&self) {
        parallel::map(self.increments(), |increment| key_of(&|out| out.put(&increment)));
    }

    /// Those that cover the tails.
    fn increments(&self) -> Vec<Shared<Increment<F>>> {
        let mut increments = self.increments.lock().unwrap_or_else(PoisonError::into_inner);
        let mut covered = 0;
        let within = |increment: &&Shared<Increment<F>>| {
            let fits = covered + increment.tails.len() <= self.tails.len();
            covered += if fits { increment.tails.len() } else { 0 };
            fits
        };
        let mut count = increments.iter().take_while(within).count();
        while covered < self.tails.len() {
            let mut bytes = 0;
            let has_room = |tail: &&TailValues<F::Value>| {
                let before = bytes;
                bytes += size_of_val(&tail[..]);
                before < INCREMENT_BYTES
            };
            let tails = Vec::from_iter(self.tails[covered..].iter().take_while(has_room).cloned());
            covered += tails.len();
            increments.truncate(count);
            increments.push(Shared::new(Increment { field: self.field.clone(), tails }));
            count += 1;
        }
        increments[..count].to_vec()
    }
}

impl<F: Arithmetic> Wire for BasisValues<F> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.field);
        out.put(&self.increments());
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (field, increments): (F, Vec<Shared<Increment<F>>>) = input.take()?;
        staircase_runtime::wire::require(
            increments.iter().all(|increment| increment.field.galois() == field.galois()),
        )?;
        Ok(Self::new(
            &field,
            increments.iter().flat_map(|increment| &increment.tails).cloned().collect(),
        ))
    }
}
