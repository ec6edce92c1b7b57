//! The passes over a matrix, as tasks.
//!
//! `inspect` tests only the form of a result. Its values are tested in `checks`, since that takes
//! the result of another task, and either may be the wrong one.

use super::source::Input;
use crate::linear::SparseRow;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::task::{Inspection, Needs, Task};
use staircase_runtime::wire::{Key, wire};
use staircase_runtime::{Context, Result};

/// What a sweep reduces.
#[derive(Clone)]
pub(super) struct Lanes {
    /// If empty, all the S-rows.
    pub s_rows: Vec<u32>,
    /// Each lane is a random combination of them, from this seed. Without one, each has a lane.
    pub seed: Option<u64>,
}

wire!(struct Lanes { s_rows, seed });

impl Lanes {
    /// The S-rows, of `count`. Others are asked for only after a wrong survey, which is found out.
    pub fn chosen(&self, count: usize) -> Vec<u32> {
        match self.s_rows.is_empty() {
            true => (0..count as u32).collect(),
            false => {
                self.s_rows.iter().copied().filter(|&s_row| (s_row as usize) < count).collect()
            }
        }
    }

    /// Writes minus the multiplier of `s_row` in each lane, so -1 gives the row itself.
    pub fn write_multipliers<F: Arithmetic>(&self, field: &F, s_row: u32, lanes: &mut [F::Value]) {
        if let Some(seed) = self.seed {
            let mut random = Random::new(Random::derive(seed, s_row.into()));
            return lanes.fill_with(|| field.random(&mut random));
        }
        lanes.fill(F::Value::default());
        let own = lanes.iter_mut().zip(&self.s_rows).filter(|lane| *lane.1 == s_row);
        own.for_each(|(multiplier, _)| *multiplier = field.neg(field.one()));
    }
}

/// Reduces one block of rows by a sweep.
pub struct SweepTask<F: Arithmetic> {
    pub(super) input: Input<F>,
    pub(super) lanes: Lanes,
}

wire!([F: Arithmetic] struct SweepTask<F> { input, lanes });

impl<F: Arithmetic> Task for SweepTask<F> {
    type Output = Vec<F::Value>;
    const NAME: &str = "sweep";
    const VARIANT: u8 = F::VARIANT;

    fn set_up(&self, context: &Context) -> Result<()> {
        self.input.source.matrix(context).map(drop)
    }

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let input = self.input.source.matrix(context)?;
        let mut write = |s_row, lanes: &mut [F::Value]| {
            self.lanes.write_multipliers(&input.field, s_row, lanes)
        };
        input.sweep(self.lanes.chosen(input.matrix.s_rows.len()), &mut write, context)
    }

    fn needs(&self) -> Needs {
        self.input.needs(size_of::<F::Sums>() + size_of::<F::Factors>() + 20)
    }

    fn inspect(&self, reduced: &Self::Output, _: &Context) -> Inspection {
        Inspection::wrong_unless(reduced.len().is_multiple_of(F::ROWS))
    }
}

/// Reduces some S-rows on the sparse path.
pub struct SparseTask<F: Arithmetic> {
    pub(super) input: Input<F>,
    pub(super) lanes: Lanes,
}

wire!([F: Arithmetic] struct SparseTask<F> { input, lanes });

impl<F: Arithmetic> Task for SparseTask<F> {
    type Output = Vec<SparseRow<F::Value>>;
    const NAME: &str = "row reduction";
    const VARIANT: u8 = F::VARIANT;

    fn set_up(&self, context: &Context) -> Result<()> {
        self.input.source.matrix(context).map(drop)
    }

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let input = self.input.source.matrix(context)?;
        input.reduce_rows(&self.lanes.chosen(input.matrix.s_rows.len()), context)
    }

    fn needs(&self) -> Needs {
        self.input.needs(size_of::<F::Sum>() + 8)
    }

    fn inspect(&self, rows: &Self::Output, _: &Context) -> Inspection {
        Inspection::wrong_unless(rows.iter().all(|row| !row.values.contains(&F::Value::default())))
    }
}

/// Weighs the remainder of every S-row under a pair of functionals.
pub struct Weighing<F: Arithmetic> {
    pub(super) input: Input<F>,
    /// A pair of weights for each free column.
    pub(super) free: Vec<F::Value>,
    /// Tells apart tasks with the same weights.
    pub(super) number: usize,
}

wire!([F: Arithmetic] struct Weighing<F> { input, free, number });

impl<F: Arithmetic> Task for Weighing<F> {
    /// The digest of the matrix, and a pair of weights for each S-row.
    type Output = (Option<Key>, Vec<F::Value>);
    const NAME: &str = "weighing";
    const VARIANT: u8 = F::VARIANT;

    fn set_up(&self, context: &Context) -> Result<()> {
        self.input.source.matrix(context).map(drop)
    }

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let input = self.input.source.matrix(context)?;
        let fits = self.free.len() == 2 * input.matrix.free_columns;
        let weights = match fits && input.field.are_reduced(&self.free) {
            true => input.s_row_weights(self.free.as_chunks().0).into_flattened(),
            false => Vec::new(),
        };
        Ok((self.input.source.digest(), weights))
    }

    fn needs(&self) -> Needs {
        self.input.needs(4 * size_of::<F::Value>())
    }

    fn inspect(&self, (digest, _): &Self::Output, _: &Context) -> Inspection {
        Inspection::wrong_unless(digest.is_some())
    }
}
