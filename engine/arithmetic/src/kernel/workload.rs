//! The inner loops on synthetic rows, for the kernel benchmarks.

use super::{Batch, Kernel, Narrow, Wide, Words};
use crate::field::random::Random;
use std::hint::black_box;

const COLUMNS: u32 = 2048;

/// One loop, ready to be timed.
pub struct Workload {
    pub name: String,
    /// The multiply-adds of one run.
    pub products: u64,
    pub run: Box<dyn FnMut()>,
}

/// One step of a sweep: `depth` reducers with the same support, which is every other column.
fn workload<F: Words>(name: &str, field: F, depth: usize) -> Workload {
    let mut random = Random::new(1);
    let mut draw = |count| (0..count).map(|_| field.value(|p| random.below(p))).collect::<Vec<_>>();
    let rows: Vec<_> = (0..depth).map(|_| draw(COLUMNS as usize)).collect();
    let mut factors = vec![F::Factors::default(); depth];
    for factor in &mut factors {
        field.negate(&field.pack(&draw(F::ROWS)), factor);
    }
    let columns: Vec<u32> = (0..COLUMNS).map(|column| 2 * column).collect();
    let mut sums = vec![F::Sums::default(); 2 * COLUMNS as usize];
    Workload {
        name: format!("{name}/depth {depth}"),
        products: (depth * F::ROWS * field.primes().len()) as u64 * u64::from(COLUMNS),
        run: Box::new(move || {
            let rows: Vec<&[F::Value]> = rows.iter().map(Vec::as_slice).collect();
            field.add_products(black_box(&mut sums), &columns, &factors, &rows, 0);
        }),
    }
}

/// Every field under every kernel of this processor, with 1 reducer and with 64.
pub fn workloads() -> Vec<Workload> {
    let mut random = Random::new(2);
    let primes = std::array::from_fn(|_| random.prime(31));
    let mut all = Vec::new();
    for depth in [1, 64] {
        for kernel in Kernel::available() {
            all.push(workload(&format!("{kernel}/16 bits"), Narrow::new([65_521], kernel), depth));
            all.push(workload(
                &format!("{kernel}/31 bits"),
                Narrow::new([primes[0]], kernel),
                depth,
            ));
            all.push(workload(&format!("{kernel}/8 primes"), Batch::new(primes, kernel), depth));
        }
        all.push(workload("scalar/64 bits", Wide::<4>::new(random.prime(64)), depth));
    }
    all
}
