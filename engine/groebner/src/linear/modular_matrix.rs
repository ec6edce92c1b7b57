//! A matrix with its coefficients modulo a prime or a batch of primes: the input of a round's
//! tasks.

use super::accumulator::Accumulator;
use super::basis_values::BasisValues;
use super::matrix::Matrix;
use super::row::MatrixRow;
use crossbeam::queue::SegQueue;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};
use std::sync::Arc;

/// The scratch memory of a sweep. The sums are zero between sweeps.
pub(super) struct SweepWorkspace<F: Arithmetic> {
    pub sums: Vec<F::Sums>,
    pub factors: Vec<F::Factors>,
}

impl<F: Arithmetic> SweepWorkspace<F> {
    pub fn new(matrix: &Matrix) -> Self {
        Self {
            sums: vec![F::Sums::default(); matrix.pivots.len()],
            factors: vec![F::Factors::default(); matrix.plan().slots],
        }
    }
}

/// A matrix with its coefficients.
pub struct ModularMatrix<F: Arithmetic> {
    pub field: F,
    pub matrix: Arc<Matrix>,
    pub values: BasisValues<F>,
    /// Scratch memory that finished tasks have left for later ones.
    pub(super) workspaces: SegQueue<SweepWorkspace<F>>,
    accumulators: SegQueue<Accumulator<F>>,
}

impl<F: Arithmetic> ModularMatrix<F> {
    pub fn new(matrix: Arc<Matrix>, values: BasisValues<F>) -> Self {
        Self {
            field: values.field.clone(),
            matrix,
            values,
            workspaces: SegQueue::new(),
            accumulators: SegQueue::new(),
        }
    }

    #[inline]
    pub fn values(&self, row: MatrixRow) -> &[F::Value] {
        &self.values.tails[row.element as usize]
    }

    pub(super) fn take_accumulator(&self) -> Accumulator<F> {
        self.accumulators.pop().unwrap_or_else(|| Accumulator::new(self.matrix.pivots.len()))
    }

    /// Puts an accumulator back for reuse, and returns the work that was done in it.
    pub(super) fn return_accumulator(&self, mut accumulator: Accumulator<F>) -> usize {
        let work = std::mem::take(&mut accumulator.work);
        self.accumulators.push(accumulator);
        work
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
