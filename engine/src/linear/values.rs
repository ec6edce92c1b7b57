//! The coefficients of a basis, and the replica of them that a worker keeps.

use crate::Result;
use crate::kernel::Arithmetic;
use crate::wire::{Decoder, Encoder, Shared, Wire, wire};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

type Tail<F> = super::Tail<<F as Arithmetic>::Value>;

/// The elements that were new when a round was sent out.
struct Block<F: Arithmetic> {
    field: F,
    tails: Vec<Tail<F>>,
}

wire!([F: Arithmetic] struct Block<F> { field, tails } if |block| {
    block.tails.iter().all(|tail| block.field.holds(tail))
});

/// The tail coefficients of every element, from the smallest monomial up. A clone is a snapshot.
#[derive(Clone)]
pub(crate) struct Values<F: Arithmetic> {
    pub(super) field: F,
    pub(super) tails: Arc<Vec<Tail<F>>>,
    /// Covers the tails that have been encoded, so that a later round adds only what is new.
    blocks: Arc<Mutex<Vec<Shared<Block<F>>>>>,
    products: Arc<AtomicU64>,
}

impl<F: Arithmetic> Values<F> {
    pub fn new(field: &F, tails: Vec<Tail<F>>) -> Self {
        let (blocks, products) = Default::default();
        Self { field: field.clone(), tails: Arc::new(tails), blocks, products }
    }

    /// The multiply-adds that reductions by these rows have taken in this process.
    pub fn products(&self) -> u64 {
        self.products.load(Ordering::Relaxed)
    }

    pub(super) fn count_products(&self, count: usize) {
        self.products.fetch_add(count as u64, Ordering::Relaxed);
    }

    pub fn extend(&mut self, tails: Vec<Tail<F>>) {
        Arc::make_mut(&mut self.tails).extend(tails);
    }

    pub(super) fn bytes(&self) -> usize {
        self.tails.iter().map(|tail| 48 + size_of_val(&**tail)).sum()
    }
}

impl<F: Arithmetic> Wire for Values<F> {
    fn encode(&self, out: &mut Encoder) {
        let mut blocks = self.blocks.lock().unwrap_or_else(PoisonError::into_inner);
        let mut covered = 0;
        let within = |block: &&Shared<Block<F>>| {
            let fits = covered + block.tails.len() <= self.tails.len();
            covered += if fits { block.tails.len() } else { 0 };
            fits
        };
        let mut count = blocks.iter().take_while(within).count();
        if covered < self.tails.len() {
            let block = Block { field: self.field.clone(), tails: self.tails[covered..].to_vec() };
            blocks.insert(count, Shared::new(block));
            count += 1;
            blocks.truncate(count);
        }
        out.put(&self.field);
        out.put_slice(&blocks[..count]);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (field, blocks): (F, Vec<Shared<Block<F>>>) = input.take()?;
        crate::wire::require(blocks.iter().all(|block| block.field.primes() == field.primes()))?;
        Ok(Self::new(&field, blocks.iter().flat_map(|block| &block.tails).cloned().collect()))
    }
}
