//! Lifts one vector of integers whose size has a known bound.
//!
//! Enough primes for the bound prove the result. Bounds are often far too large, so lifting may
//! also stop early, once the vector's projection is much smaller than the product of the primes.

use super::crt::Crt;
use super::primes::{Residues, are_distinct_31_bit_primes};
use super::printing::Printing;
use super::projection::project;
use crate::decimal::{Radix, Reducer, Spelled};
use crate::kernel::digits::COMBINATIONS;
use crate::kernel::{Arithmetic, BATCH, Batch, Words};
use num_bigint::{BigInt, BigUint};
use num_traits::One;
use staircase_runtime::task::{Inspection, Needs, Pace, Task, run_all};
use staircase_runtime::wire::wire;
use staircase_runtime::{Context, Result, parallel};

/// A batch adds more than this many bits to the modulus, as each prime is above 2^30.
const BITS_PER_BATCH: u64 = 30 * BATCH as u64;
/// Lifting stops early if the projection is this many bits shorter than the modulus. With too few
/// primes it looks like a random residue, which is that short with probability about 2^-48.
const MARGIN_BITS: u64 = 48;
/// The entries in one task, times the number of batches. It trades a task's set-up against
/// parallelism.
const TASK_RESIDUES: usize = 1 << 15;

/// Collects the images of a vector of integers until they determine it.
pub struct IntegerLifter {
    /// The number of batches that proves the result.
    pub needed: usize,
    /// Lifting may stop early only with fewer batches than this. From there on, the proof is close
    /// enough to be worth finishing.
    early_stop_limit: usize,
    fields: Vec<Batch>,
    images: Vec<Residues>,
    /// The projection of the vector at each batch.
    projections: Vec<[i32; BATCH]>,
    /// The number of batches at which to test the projection next.
    next_test: usize,
}

impl IntegerLifter {
    /// For integers below 2^`bits` in absolute value. Lifting goes on to a proof if that takes at
    /// most `spare` more batches, or a fifth of the total.
    pub fn new(bits: u64, spare: usize) -> Self {
        let needed = (bits + 2).div_ceil(BITS_PER_BATCH) as usize;
        let early_stop_limit = needed.saturating_sub(spare.max(needed / 5));
        let (fields, images, projections) = Default::default();
        Self { needed, early_stop_limit, fields, images, projections, next_test: 1 }
    }

    pub fn batches(&self) -> usize {
        self.fields.len()
    }

    pub fn is_proved(&self) -> bool {
        self.batches() >= self.needed
    }

    /// Takes the image at one more batch, and returns whether there are now enough.
    pub fn add(&mut self, field: Batch, residues: Residues, context: &Context) -> bool {
        self.projections.push(project(field.primes(), &residues, 0, context.kernel()));
        self.fields.push(field);
        self.images.push(residues);
        if !(self.next_test..self.early_stop_limit).contains(&self.batches()) {
            return self.is_proved();
        }
        self.next_test = self.batches() + 1 + self.batches() / 8;
        let crt = Crt::new(&self.fields, BATCH * self.batches(), context.kernel());
        let projection =
            crt.combine(&crt.weights(&One::one()), |batch| &self.projections[batch..=batch]);
        projection[0].bits() + MARGIN_BITS < crt.modulus().bits()
    }

    pub fn is_zero(&self, entry: usize) -> bool {
        is_zero(&self.images, entry)
    }

    /// The nanoseconds of recombining for each byte that goes out as a residue or comes back.
    fn cost(&self) -> f64 {
        4.0 + self.batches() as f64 / 6.0
    }

    /// Whether workers should `spell` the entries over `denominator`.
    pub fn is_worth_spelling(&self, denominator: &BigUint, context: &Context) -> bool {
        let bits = denominator.bits().max(BITS_PER_BATCH * self.batches() as u64);
        let is_long = bits >= Spelled::FEWEST_BITS || context.splits_everything();
        let cost = self.cost() + Spelled::cost(bits, !denominator.is_one());
        is_long && bits <= Radix::MOST_SHARED_BITS && context.is_worth_sending(cost)
    }

    /// The digits of these `entries` over `denominator`, in parts. None of them may be zero.
    pub fn spell(
        self,
        entries: &[usize],
        denominator: &BigUint,
        context: &Context,
    ) -> Result<Vec<Spelled>> {
        let size = (TASK_RESIDUES / 2 / self.batches().max(1)).max(16 * COMBINATIONS);
        let task = |entries: &[usize]| {
            let own = |image: &Residues| entries.iter().map(|&entry| image[entry]).collect();
            let (fields, images) = (self.fields.clone(), self.images.iter().map(own).collect());
            Printing {
                numerators: Recombination { fields, images },
                denominator: denominator.clone(),
            }
        };
        run_all(context, Pace::Certain, entries.chunks(size).map(task))
    }

    /// The integers of least absolute value with these images.
    pub fn finish(self, context: &Context) -> Result<Vec<BigInt>> {
        let count = self.images.first().map_or(0, Vec::len);
        let size = (TASK_RESIDUES / self.batches().max(1)).max(16 * COMBINATIONS);
        let task = |range: std::ops::Range<usize>| Recombination {
            fields: self.fields.clone(),
            images: self.images.iter().map(|image| image[range.clone()].to_vec()).collect(),
        };
        let parts = match context.is_worth_sending(self.cost()) {
            true => run_all(context, Pace::Certain, parallel::ranges(count, size).map(task))?,
            false => {
                // Each core gets the same number of ranges.
                let parts = count.div_ceil(size);
                let parts = parts.div_ceil(parallel::cores()) * parallel::cores().min(parts);
                let size = count.div_ceil(parts.max(1)).max(1).next_multiple_of(COMBINATIONS);
                let parts = parallel::map(parallel::ranges(count, size), |r| task(r).run(context));
                parts.into_iter().collect::<Result<_>>()?
            }
        };
        Ok(parts.into_iter().flatten().collect())
    }
}

pub(super) fn is_zero(images: &[Residues], entry: usize) -> bool {
    images.iter().all(|image| image[entry] == [0; BATCH])
}

/// The task that applies the Chinese remainder theorem to a range of the entries.
pub struct Recombination {
    pub(super) fields: Vec<Batch>,
    pub(super) images: Vec<Residues>,
}

wire!(struct Recombination { fields, images } if |task| {
    let primes = task.fields.iter().filter_map(|field| field.primes().try_into().ok());
    let fits = |(field, image): (&Batch, &Residues)| {
        image.len() == task.images[0].len() && field.are_reduced(image)
    };
    are_distinct_31_bit_primes(primes.collect::<Vec<[u64; BATCH]>>().as_flattened())
        && !task.fields.is_empty()
        && task.fields.len() == task.images.len()
        && task.fields.iter().zip(&task.images).all(fits)
});

impl Task for Recombination {
    type Output = Vec<BigInt>;
    const NAME: &str = "recombination";

    fn run(&self, context: &Context) -> Result<Vec<BigInt>> {
        let crt = Crt::new(&self.fields, BATCH * self.fields.len(), context.kernel());
        let (weights, mut numbers) = (crt.weights(&One::one()), Vec::new());
        for range in parallel::ranges(self.images[0].len(), COMBINATIONS) {
            context.check_cancelled()?;
            numbers.extend(crt.combine(&weights, |batch| &self.images[batch][range.clone()]));
        }
        Ok(numbers)
    }

    fn needs(&self) -> Needs {
        let own = self.fields.len() * (self.images[0].len() * 200 + 50_000);
        Needs { shared: 0, own, wide: false }
    }

    /// Reduces the integers modulo one batch, which the worker cannot predict. An error that
    /// vanishes modulo that batch is left to the operation's final check.
    fn inspect(&self, numbers: &Vec<BigInt>, context: &Context) -> Inspection {
        let batch = context.inspection_seed() as usize % self.fields.len();
        let residues = Reducer::new(self.fields[batch].clone()).numbers(numbers, &One::one());
        Inspection::wrong_unless(residues.as_ref() == Some(&self.images[batch]))
    }
}
