//! Primes below 2^31, one at a time or in a batch. Values lie in -p/2..=p/2.

use super::arithmetic::{by_words, plain_dot_pairs};
use super::moduli::Moduli;
use super::rows::{Combine, LaneDot, LanePairDot, MultiplyEach, PairDot, split_dot};
use super::simd::I64x8;
use super::sums::{I32x16, MoveSums, Negate, SumModuli, Unpack};
use super::tile::Products;
use super::{Arithmetic, Kernel, Words};
use super::{accelerate, dispatch};
use crate::field::prime;
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};
use std::array::from_fn;

/// The number of primes in a batch: one for each vector lane.
pub const BATCH: usize = 8;

/// One prime. A block has 16 rows.
pub type Narrow = Lanewise<1, 1>;
/// Eight primes. A block has eight rows at each.
pub type Batch = Lanewise<BATCH, 4>;

/// Arithmetic modulo `P` primes at once. A column of a block holds `16 V` residues.
#[derive(Clone, Debug)]
pub struct Lanewise<const P: usize, const V: usize> {
    kernel: Kernel,
    primes: [u64; P],
    /// The same primes, in the type of the values.
    primes_i32: [i32; P],
    /// 2^63 / p.
    reciprocal: [i64; P],
    /// An even multiple of p near 2^62, which keeps a `Sum` bounded.
    offset: [i64; P],
    pub(super) moduli: Moduli,
    sum_moduli: SumModuli,
}

/// The representative in -p/2..=p/2 of a value that is at most one p away from it.
#[inline(always)]
fn centre(value: i32, p: i32) -> i32 {
    let half = p >> 1;
    let above = if value > half { p } else { 0 };
    let below = if value <= half - p { p } else { 0 };
    value - above + below
}

/// Montgomery's step: `sum / 2^32` modulo an odd p, given 1/p modulo 2^32.
#[inline(always)]
fn redc(sum: i64, p: i32, inverse: i32) -> i32 {
    ((sum - i64::from((sum as i32).wrapping_mul(inverse)) * i64::from(p)) >> 32) as i32
}

/// A call marks its branch as unlikely.
#[cold]
fn unlikely() {}

/// The residues in whole vectors of eight. Any that are left over are dropped.
#[inline(always)]
fn eights<const P: usize>(values: &[[i32; P]]) -> &[[i32; 8]] {
    values.as_flattened().as_chunks().0
}

impl<const P: usize, const V: usize> Lanewise<P, V> {
    /// One more than the largest prime.
    pub const LIMIT: u64 = 1 << 31;

    /// The primes of a batch are odd.
    pub fn new(primes: [u64; P], kernel: Kernel) -> Self {
        let moduli = Moduli::new(from_fn(|lane| primes[lane % P]));
        Self {
            kernel,
            primes,
            primes_i32: primes.map(|p| p as i32),
            reciprocal: primes.map(|p| ((1 << 63) / p) as i64),
            offset: primes.map(|p| ((1 << 61) / p * p * 2) as i64),
            sum_moduli: SumModuli::new(&primes, &moduli),
            moduli,
        }
    }

    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Barrett reduction of a sum below 2^62 in size: the quotient is off by at most one.
    #[inline(always)]
    fn reduce(&self, sum: i64, lane: usize) -> i32 {
        let p = i64::from(self.primes_i32[lane]);
        let quotient = (i128::from(sum) * i128::from(self.reciprocal[lane]) + (1 << 62)) >> 63;
        centre((sum - quotient as i64 * p) as i32, self.primes_i32[lane])
    }

    /// A sum that is congruent modulo the first prime, and at most a little over 2^61 in absolute
    /// value.
    #[inline(always)]
    fn shrink(&self, sum: i64) -> i64 {
        sum - (sum >> 61) * (self.offset[0] >> 1)
    }

    /// Scales `target` by `own` and adds multiples of the `sources`. Scalar code takes the values
    /// that do not fill a vector, and all of them for p = 2, where Montgomery reduction does not
    /// apply.
    fn combine_rows<const N: usize>(
        &self,
        target: &mut [[i32; P]],
        own: [i32; P],
        sources: [([i32; P], &[[i32; P]]); N],
    ) {
        let count = sources.iter().map(|source| source.1.len()).fold(target.len(), usize::min);
        let (whole, rest) = target[..count].split_at_mut(if self.primes_i32[0] == 2 {
            0
        } else {
            count * P / 8 * 8 / P
        });
        for (index, value) in (whole.len()..).zip(rest) {
            let mut sum = i64::from(own[0]) * i64::from(value[0]);
            sources.iter().for_each(|(f, row)| sum += i64::from(f[0]) * i64::from(row[index][0]));
            value[0] = self.reduce(sum, 0);
        }
        let (target, sources) =
            (whole.as_flattened_mut().as_chunks_mut().0, sources.map(|(f, row)| (f, eights(row))));
        dispatch(self.kernel, Combine { moduli: &self.moduli, target, own, sources });
    }

    /// For a batch: the dot products of `values` with the two vectors whose entries `pair` gives.
    #[inline(always)]
    fn lane_pair_dot<'a>(
        &'a self,
        values: &'a [[i32; P]],
        pair: impl Fn(usize) -> &'a [[i32; P]; 2],
    ) -> [[i32; P]; 2] {
        let kernel = LanePairDot(&self.moduli, eights(values), |at| eights(pair(at)));
        dispatch(self.kernel, kernel).map(|sums| from_fn(|lane| sums[lane]))
    }

    /// Shoup's multiplication by a fixed factor. The quotient is off by at most 3/4.
    #[inline(always)]
    fn shoup_multiplier(&self, factor: [i32; P]) -> impl Fn(i32, usize) -> i32 {
        let primes = self.primes_i32;
        let ratio: [i32; P] = from_fn(|lane| {
            ((i64::from(factor[lane]) << 32) / i64::from(primes[lane])).min(i32::MAX.into()) as i32
        });
        #[inline(always)]
        move |value, lane| {
            let quotient = ((i64::from(value) * i64::from(ratio[lane]) + (1 << 31)) >> 32) as i32;
            let product = value.wrapping_mul(factor[lane]);
            centre(product.wrapping_sub(quotient.wrapping_mul(primes[lane])), primes[lane])
        }
    }
}

impl<const P: usize, const V: usize> Wire for Lanewise<P, V> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.primes);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let primes: [u64; P] = input.take()?;
        let fits = |&p: &u64| p < Self::LIMIT && prime::is_prime(p) && (P == 1 || p > 2);
        require(primes.iter().all(fits)).map(|()| Self::new(primes, input.kernel))
    }
}

impl<const P: usize, const V: usize> Words for Lanewise<P, V>
where
    [i32; P]: Default,
    [i64; P]: Default,
    [I32x16; V]: Default,
    [[I64x8; 2]; V]: Default,
{
    fn primes(&self) -> &[u64] {
        &self.primes
    }

    #[inline]
    fn value(&self, mut residue: impl FnMut(u64) -> u64) -> [i32; P] {
        from_fn(|lane| centre(residue(self.primes[lane]) as i32, self.primes_i32[lane]))
    }

    #[inline]
    fn residue(&self, value: [i32; P], lane: usize) -> u64 {
        (value[lane] + if value[lane] < 0 { self.primes_i32[lane] } else { 0 }) as u64
    }
}

impl<const P: usize, const V: usize> Arithmetic for Lanewise<P, V>
where
    [i32; P]: Default,
    [i64; P]: Default,
    [I32x16; V]: Default,
    [[I64x8; 2]; V]: Default,
{
    type Value = [i32; P];
    type Sum = [i64; P];
    type Sums = [I32x16; V];
    type Factors = [[I64x8; 2]; V];
    const VARIANT: u8 = if P == 1 { 1 } else { 0 };
    const ROWS: usize = 16 * V / P;
    const SWEEP_COST: f64 = if P == 1 { 0.45 } else { 0.7 };

    by_words!();

    fn are_reduced(&self, values: &[[i32; P]]) -> bool {
        let primes = self.primes_i32;
        let fits = move |value: i32, p: i32| (value <= p >> 1) & (value > (p >> 1) - p);
        accelerate(
            self.kernel,
            #[inline(always)]
            || {
                let mut all = [true; P];
                for value in values {
                    for lane in 0..P {
                        all[lane] &= fits(value[lane], primes[lane]);
                    }
                }
                all == [true; P]
            },
        )
    }

    fn dot(&self, a: &[[i32; P]], b: &[[i32; P]]) -> [i32; P] {
        if P == BATCH {
            let sums = dispatch(self.kernel, LaneDot(&self.moduli, eights(a), eights(b)));
            return from_fn(|lane| sums[lane]);
        }
        let [high, low] = split_dot(self.kernel, a.as_flattened(), b.as_flattened());
        [self.reduce((i64::from(self.reduce(high, 0)) << 32) + low, 0); P]
    }

    fn dot_pairs(&self, values: &[[i32; P]], pairs: &[[[i32; P]; 2]]) -> [[i32; P]; 2] {
        if P == BATCH {
            return self.lane_pair_dot(&values[..values.len().min(pairs.len())], |at| &pairs[at]);
        }
        let halves = dispatch(
            self.kernel,
            PairDot(values.as_flattened(), pairs.as_flattened().as_flattened()),
        );
        halves.map(|[high, low]| [self.reduce((i64::from(self.reduce(high, 0)) << 32) + low, 0); P])
    }

    #[inline(always)]
    fn gather_pairs(
        &self,
        positions: &[u32],
        values: &[[i32; P]],
        pairs: &[[[i32; P]; 2]],
    ) -> [[i32; P]; 2] {
        if P == BATCH {
            let values = &values[..values.len().min(positions.len())];
            return self.lane_pair_dot(values, |at| &pairs[positions[at] as usize]);
        }
        plain_dot_pairs(self, values, positions.iter().map(|&at| &pairs[at as usize]))
    }

    #[inline(always)]
    fn neg(&self, value: [i32; P]) -> [i32; P] {
        if P == 1 && self.primes_i32[0] == 2 { value } else { from_fn(|lane| -value[lane]) }
    }

    #[inline]
    fn mul(&self, a: [i32; P], b: [i32; P]) -> [i32; P] {
        if P == 1 {
            return [self.reduce(i64::from(a[0]) * i64::from(b[0]), 0); P];
        }
        let mut product = a;
        dispatch(
            self.kernel,
            MultiplyEach(&self.moduli, product.as_chunks_mut().0, b.as_chunks().0),
        );
        product
    }

    fn inv(&self, value: [i32; P]) -> Option<[i32; P]> {
        (!value.contains(&0)).then_some(())?;
        let (p, mut inverses) =
            (self.primes[0], from_fn::<u64, P, _>(|lane| self.residue(value, lane)));
        if P > 1 && self.primes.iter().all(|&other| other == p) {
            // One inversion serves lanes that have the same prime (Montgomery's trick).
            let (divisor, residues, mut running) = (prime::Divisor::new(p), inverses, 1);
            for (before, &residue) in inverses.iter_mut().zip(&residues) {
                (*before, running) = (running, divisor.mul(running, residue));
            }
            running = prime::inv(running, p);
            for (inverse, &residue) in inverses.iter_mut().zip(&residues).rev() {
                (*inverse, running) =
                    (divisor.mul(*inverse, running), divisor.mul(running, residue));
            }
        } else {
            inverses.iter_mut().zip(self.primes).for_each(|(own, p)| *own = prime::inv(*own, p));
        }
        Some(from_fn(|lane| centre(inverses[lane] as i32, self.primes_i32[lane])))
    }

    /// In a batch the sum stays below 2^61 + 2^60 in absolute value. With one prime it is shrunk
    /// only when it would overflow, which is seldom, as the products have both signs.
    #[inline(always)]
    fn accumulate(&self, sum: &mut [i64; P], a: [i32; P], b: [i32; P]) {
        if P == 1 {
            let product = i64::from(a[0]) * i64::from(b[0]);
            sum[0] = sum[0].checked_add(product).unwrap_or_else(|| {
                unlikely();
                self.shrink(sum[0]) + product
            });
            return;
        }
        for lane in 0..P {
            let total = sum[lane] + i64::from(a[lane]) * i64::from(b[lane]);
            sum[lane] = total + (self.offset[lane] & total >> 63) - (self.offset[lane] >> 1);
        }
    }

    #[inline(always)]
    fn reduce_sum(&self, sum: [i64; P]) -> [i32; P] {
        if P == 1 {
            return [self.reduce(self.shrink(sum[0]), 0); P];
        }
        // Montgomery reduction is used here because, unlike Barrett's, it has vector instructions.
        let mut values = [0; P];
        for (lane, value) in values.iter_mut().enumerate() {
            let (p, inverse) = (self.primes_i32[lane], self.moduli.inverse.0[lane] as i32);
            let once = i64::from(redc(sum[lane], p, inverse));
            *value = centre(
                redc(once * i64::from(self.moduli.r_powers[0].0[lane] as i32), p, inverse),
                p,
            );
        }
        values
    }

    #[inline(always)]
    fn accelerate<T>(&self, code: impl FnOnce() -> T) -> T {
        if P == 1 { code() } else { accelerate(self.kernel, code) }
    }

    fn add_multiple(&self, target: &mut [[i32; P]], factor: [i32; P], source: &[[i32; P]]) {
        if P == BATCH {
            return self.combine_rows(target, [1; P], [(factor, source)]);
        }
        let (times, primes) = (self.shoup_multiplier(factor), self.primes_i32);
        accelerate(
            self.kernel,
            #[inline(always)]
            move || {
                for (target, source) in target.iter_mut().zip(source) {
                    let (before, source) = (*target, *source);
                    for lane in 0..P {
                        target[lane] =
                            centre(before[lane] + times(source[lane], lane), primes[lane]);
                    }
                }
            },
        );
    }

    fn scale(&self, row: &mut [[i32; P]], factor: [i32; P]) {
        if P == BATCH {
            return self.combine_rows(row, factor, []);
        }
        let times = self.shoup_multiplier(factor);
        accelerate(
            self.kernel,
            #[inline(always)]
            move || {
                for value in row {
                    for (lane, residue) in value.iter_mut().enumerate() {
                        *residue = times(*residue, lane);
                    }
                }
            },
        );
    }

    fn combine(&self, target: &mut [[i32; P]], [f, g, h]: [[i32; P]; 3], [a, b]: [&[[i32; P]]; 2]) {
        match h == [0; P] {
            true => self.combine_rows(target, f, [(g, a)]),
            false => self.combine_rows(target, f, [(g, a), (h, b)]),
        }
    }

    #[inline(always)]
    fn pack(&self, values: &[[i32; P]]) -> [I32x16; V] {
        let (mut sums, primes) = ([I32x16::default(); V], &self.sum_moduli.primes.0);
        for (sums, values) in sums.iter_mut().zip(values.as_flattened().as_chunks::<16>().0) {
            for i in 0..16 {
                sums.0[i] = values[i] + (primes[i] & values[i] >> 31);
            }
        }
        sums
    }

    fn unpack(&self, sums: &[[I32x16; V]], values: &mut [[i32; P]]) {
        let values = values.as_flattened_mut().as_chunks_mut().0;
        dispatch(self.kernel, Unpack(&self.sum_moduli, sums.as_flattened(), values));
    }

    fn move_sums(&self, source: &mut [[I32x16; V]], target: &mut [[I32x16; V]]) {
        let (source, target) = (source.as_flattened_mut(), target.as_flattened_mut());
        dispatch(self.kernel, MoveSums(&self.sum_moduli, source, target));
    }

    #[inline]
    fn negate(&self, sums: &[I32x16; V], factors: &mut Self::Factors) -> bool {
        dispatch(self.kernel, Negate(&self.sum_moduli, sums, factors))
    }

    #[inline]
    fn add_products(
        &self,
        sums: &mut [[I32x16; V]],
        columns: &[u32],
        factors: &[Self::Factors],
        rows: &[&[[i32; P]]],
        start: usize,
    ) {
        let accumulator = &self.sum_moduli;
        dispatch(self.kernel, Products { accumulator, sums, columns, factors, rows, start });
    }
}
