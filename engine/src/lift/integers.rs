//! Lifts one vector of integers whose size has a known bound.

use super::crt::Crt;
use super::primes::{Residues, are_primes_of_a_job};
use super::slice::witness;
use crate::kernel::digits::COMBINATIONS;
use crate::kernel::{Arithmetic, BATCH, Batch, Field};
use crate::task::{Needs, Pace, Verdict, Work, run_in_order};
use crate::wire::wire;
use crate::{Context, Result, parallel};
use num_bigint::BigInt;
use num_traits::One;

/// Every prime has more bits than this.
const BITS_A_BATCH: u64 = 30 * BATCH as u64;
/// The spare bits that mark the numbers as complete.
const MARGIN: u64 = 48;
/// The residues in one task, counted in batches.
const TASK_RESIDUES: usize = 1 << 17;

pub(crate) struct IntegerLifter {
    /// The number of batches that the bound asks for.
    pub needed: usize,
    /// It may stop before this many batches, if the numbers have stopped changing.
    patience: usize,
    fields: Vec<Batch>,
    images: Vec<Residues>,
    /// A random combination of the numbers, for each batch.
    witnesses: Vec<[i32; BATCH]>,
    next_look: usize,
}

impl IntegerLifter {
    /// For numbers below 2^`bits` in size. Up to `spare` batches are worth spending on a proof.
    pub fn new(bits: u64, spare: usize) -> Self {
        let needed = (bits + 2).div_ceil(BITS_A_BATCH) as usize;
        let patience = needed.saturating_sub(spare.max(needed / 5));
        let (fields, images, witnesses) = Default::default();
        Self { needed, patience, fields, images, witnesses, next_look: 1 }
    }

    pub fn batches(&self) -> usize {
        self.fields.len()
    }

    pub fn is_proved(&self) -> bool {
        self.batches() >= self.needed
    }

    /// Takes one more batch, and says whether that is enough.
    pub fn add(&mut self, field: Batch, residues: Residues, context: &Context) -> bool {
        self.witnesses.push(witness(&field, &residues));
        self.fields.push(field);
        self.images.push(residues);
        if !(self.next_look..self.patience).contains(&self.batches()) {
            return self.is_proved();
        }
        self.next_look = self.batches() + 1 + self.batches() / 8;
        let crt = Crt::new(&self.fields, BATCH * self.batches(), context.kernel());
        let witness =
            crt.combine(&crt.weights(&One::one()), |batch| &self.witnesses[batch..=batch]);
        witness[0].bits() + MARGIN < crt.modulus().bits()
    }

    pub fn finish(self, context: &Context) -> Result<Vec<BigInt>> {
        let count = self.images.first().map_or(0, Vec::len);
        let size = (TASK_RESIDUES / self.batches().max(1)).max(16 * COMBINATIONS);
        let tasks = parallel::ranges(count, size).map(|range| Recombination {
            fields: self.fields.clone(),
            images: self.images.iter().map(|image| image[range.clone()].to_vec()).collect(),
        });
        let mut numbers = Vec::with_capacity(count);
        run_in_order(&context.for_bulk_data(), Pace::Certain, tasks, |part| {
            numbers.extend(part);
            Ok(true)
        })?;
        Ok(numbers)
    }
}

/// The task that turns residues into the integers of least size.
pub(crate) struct Recombination {
    fields: Vec<Batch>,
    images: Vec<Residues>,
}

wire!(struct Recombination { fields, images } if |task| {
    let primes = task.fields.iter().filter_map(|field| field.primes().try_into().ok());
    let fits = |(field, image): (&Batch, &Residues)| {
        image.len() == task.images[0].len() && field.holds(image)
    };
    are_primes_of_a_job(&primes.collect::<Vec<_>>())
        && !task.fields.is_empty()
        && task.fields.len() == task.images.len()
        && task.fields.iter().zip(&task.images).all(fits)
});

impl Work for Recombination {
    type Output = Vec<BigInt>;
    const NAME: &str = "recombination";

    fn run(&self, context: &Context) -> Result<Vec<BigInt>> {
        let crt = Crt::new(&self.fields, BATCH * self.fields.len(), context.kernel());
        let (weights, mut numbers) = (crt.weights(&One::one()), Vec::new());
        for range in parallel::ranges(self.images[0].len(), COMBINATIONS) {
            context.proceed()?;
            numbers.extend(crt.combine(&weights, |batch| &self.images[batch][range.clone()]));
        }
        Ok(numbers)
    }

    fn needs(&self) -> Needs {
        let own = self.fields.len() * (self.images[0].len() * 200 + 50_000);
        Needs { shared: 0, own, wide: false }
    }

    fn inspect(&self, numbers: &Vec<BigInt>, context: &Context) -> Verdict {
        let batch = context.inspection_seed() as usize % self.fields.len();
        Verdict::wrong_unless(self.fields[batch].reduce_all(numbers) == self.images[batch])
    }
}
