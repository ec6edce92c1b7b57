//! A matrix with its coefficients modulo a prime or a batch of primes: the input of a round's
//! tasks.

use super::accumulator::Accumulators;
use super::basis_values::BasisValues;
use super::matrix::Matrix;
use super::row::MatrixRow;
use crossbeam::queue::SegQueue;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};
use staircase_runtime::{Result, parallel};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A matrix with its coefficients.
pub struct ModularMatrix<F: Arithmetic> {
    pub field: F,
    pub matrix: Arc<Matrix>,
    pub values: BasisValues<F>,
    /// Scratch memory that finished tasks have left for later ones. The sums are zero.
    pub(super) sums: SegQueue<Vec<F::Sums>>,
    pub(super) factors: SegQueue<Vec<F::Factors>>,
    pub(super) accumulators: Accumulators<F>,
    /// The sums that helpers of sweeps have.
    borrowed: AtomicUsize,
}

impl<F: Arithmetic> ModularMatrix<F> {
    pub fn new(matrix: Arc<Matrix>, values: BasisValues<F>) -> Self {
        Self {
            field: values.field.clone(),
            accumulators: Accumulators::new(matrix.pivots.len()),
            matrix,
            values,
            sums: SegQueue::new(),
            factors: SegQueue::new(),
            borrowed: AtomicUsize::new(0),
        }
    }

    #[inline]
    pub fn values(&self, row: MatrixRow) -> &[F::Value] {
        &self.values.tails[row.element as usize]
    }

    pub(super) fn take_sums(&self) -> Vec<F::Sums> {
        self.sums
            .pop()
            .unwrap_or_else(|| parallel::repeat(Default::default(), self.matrix.pivots.len()))
    }

    pub(super) fn prepare_sweep(&self) {
        self.matrix.plan();
        self.sums.push(self.take_sums());
    }

    /// Sums for a helper. They are empty if helpers have as many as there are other threads.
    pub(super) fn borrow_sums(&self) -> Vec<F::Sums> {
        let more = |count| Some(count + 1).filter(|&count| count < parallel::threads());
        let counted = self.borrowed.fetch_update(Ordering::Relaxed, Ordering::Relaxed, more);
        counted.map_or(Vec::new(), |_| self.take_sums())
    }

    /// Notes that a helper is done with what `borrow_sums` gave.
    pub(super) fn release(&self, sums: &[F::Sums]) {
        self.borrowed.fetch_sub(usize::from(!sums.is_empty()), Ordering::Relaxed);
    }
}

impl<F: Arithmetic> Wire for ModularMatrix<F> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.matrix);
        out.put(&self.values);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (matrix, values): (Arc<Matrix>, BasisValues<F>) = input.take()?;
        require(values.suit(&matrix))?;
        Ok(Self::new(matrix, values))
    }
}
