//! The inner loop of a sweep, for primes below 2^31.
//!
//! Overflow: factors and coefficients are below 2^30 in size, so eight products and a carried
//! 32-bit low half stay below 2^63. Then the high half moves to the sum in memory, and the last
//! low half follows by Montgomery reduction. Factors carry a 2^32 to make up for that. A sum in
//! memory grows by less than 2^31 for each product, so 2^31 products keep it below 2^62.
//! Below 2^16 a product is itself below 2^30, and is added whole.

use super::octet::{Lanes, Octet};
use super::{Vectorised, prefetch};

/// Products between two folds.
const FOLD: usize = 8;
/// Rows in one pass, so that their factors and current cache lines stay in a 32 KiB cache.
const DEPTH: usize = 64;

/// The constants of each lane's prime.
#[derive(Clone, Debug, Default)]
pub(super) struct Moduli {
    pub prime: Lanes,
    /// 1/p modulo 2^32.
    pub inverse: Lanes,
    /// The largest and the least value.
    pub limits: [Lanes; 2],
    /// 2^64 and 2^96 modulo p, which undo two and three shifts.
    pub undo: [Lanes; 2],
    /// Products are added whole, and factors carry no 2^32.
    pub small: bool,
}

impl Moduli {
    /// `value / 2^32` modulo p, at most `|value| / 2^32 + p/2` in size.
    #[inline(always)]
    pub fn shift<O: Octet>(&self, value: O) -> O {
        let multiple = value.mul_low(O::load(&self.inverse)).mul(O::load(&self.prime));
        value.high().sub(multiple.high())
    }

    /// The representative in -p/2..p/2 of a value below 3p/2 in size.
    #[inline(always)]
    pub fn centre<O: Octet>(&self, value: O) -> O {
        let (prime, [above, below]) = (O::load(&self.prime), &self.limits);
        value.sub(value.exceeds(O::load(above), prime)).add(O::load(below).exceeds(value, prime))
    }

    /// `sum * constant / 2^64` modulo an odd p, in -p/2..p/2.
    #[inline(always)]
    pub fn reduce<O: Octet>(&self, sum: O, constant: &Lanes) -> O {
        self.centre(self.shift(self.shift(sum).mul(O::load(constant))))
    }
}

/// The arguments of `Arithmetic::add_products`.
pub(super) struct Products<'a, const P: usize, const V: usize> {
    pub moduli: &'a Moduli,
    pub sums: &'a mut [[Lanes; V]],
    pub columns: &'a [u32],
    pub factors: &'a [[Lanes; V]],
    pub rows: &'a [&'a [[i32; P]]],
    pub start: usize,
}

impl<const P: usize, const V: usize> Vectorised for Products<'_, P, V> {
    type Output = ();

    #[inline(always)]
    fn run<O: Octet>(self) {
        let Self { moduli, sums, columns, factors, rows, start } = self;
        assert!(rows.iter().all(|row| row.len() >= start + columns.len()));
        assert_eq!(rows.len(), factors.len());
        let mut first = 0;
        while first < rows.len() {
            let left = rows.len() - first;
            let last = first + if left < DEPTH + DEPTH / 2 { left } else { DEPTH };
            let (factors, rows) = (&factors[first..last], &rows[first..last]);
            let mut pass = Products { moduli, sums, columns, factors, rows, start };
            if O::SUMS >= 8 * V {
                pass.tiles::<O, 8>();
            }
            if O::SUMS >= 4 * V {
                pass.tiles::<O, 4>();
            }
            if O::SUMS >= 2 * V {
                pass.tiles::<O, 2>();
            }
            pass.tiles::<O, 1>();
            first = last;
        }
    }
}

impl<const P: usize, const V: usize> Products<'_, P, V> {
    /// Takes `T` columns at a time, with their sums in registers, while that many are left.
    #[inline(always)]
    fn tiles<O: Octet, const T: usize>(&mut self) {
        let depth = self.rows.len();
        let fold = if self.moduli.small { depth } else { FOLD };
        while let Some((tile, rest)) = self.columns.split_first_chunk::<T>() {
            for &column in rest.iter().take(T) {
                for lanes in 0..V {
                    let sums = self.sums.as_ptr().wrapping_add(column as usize);
                    prefetch(sums.cast::<Lanes>().wrapping_add(lanes));
                }
            }
            let mut running = [[O::zero(); V]; T];
            let mut done = 0;
            loop {
                let end = depth.min(done + fold);
                for k in done..end {
                    // SAFETY: `run` checked that there is a factor for each row, and that each
                    // row has a value for every column; `start` moves on as `columns` shrinks.
                    let (factors, values) = unsafe {
                        let row = self.rows.get_unchecked(k).as_ptr().add(self.start);
                        (self.factors.get_unchecked(k), &*row.cast::<[[i32; P]; T]>())
                    };
                    for line in 0..(4 * P * T).div_ceil(64) {
                        prefetch(values.as_ptr().cast::<u8>().wrapping_add(128 + 64 * line));
                    }
                    for t in 0..T {
                        let value = O::spread(&values[t]);
                        for v in 0..V {
                            running[t][v] = running[t][v].add(O::load(&factors[v]).mul(value));
                        }
                    }
                }
                done = end;
                if done == depth {
                    break;
                }
                for t in 0..T {
                    let sums = &mut self.sums[tile[t] as usize];
                    for v in 0..V {
                        sums[v] = O::load(&sums[v]).add(running[t][v].high()).store();
                        running[t][v] = running[t][v].low();
                    }
                }
            }
            for t in 0..T {
                let sums = &mut self.sums[tile[t] as usize];
                for v in 0..V {
                    let sum = running[t][v];
                    let sum = if self.moduli.small { sum } else { self.moduli.shift(sum) };
                    sums[v] = O::load(&sums[v]).add(sum).store();
                }
            }
            self.columns = rest;
            self.start += T;
        }
    }
}
