//! Extensions of up to 256 elements, by tables. A value is its code.
//!
//! In characteristic 2 a sum is an exclusive or, and a product is linear in each half of a byte. So
//! two byte shuffles multiply 32 values by one: Plank, Greenan and Miller, "Screaming fast Galois
//! field arithmetic using Intel SIMD instructions" (2013).

use super::field::one_lane;
use super::{Arithmetic, Field, Kernel};
use crate::field::galois::Galois;
use crate::field::prime;
use crate::field::random::Random;
use num_bigint::{BigInt, BigUint};
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};
use std::array::from_fn;
use std::sync::Arc;

const ROWS: usize = 32;

type Block = [u8; ROWS];
type Table = Box<[[u8; 256]; 256]>;

struct Tables {
    galois: Galois,
    p: u64,
    size: u64,
    sums: Table,
    products: Table,
    /// For each value, its products with the 16 low halves of a byte, and with the high halves.
    halves: Box<[[[u8; 16]; 2]; 256]>,
}

#[derive(Clone)]
pub struct Tiny {
    tables: Arc<Tables>,
    is_binary: bool,
    /// It is binary, and the kernel has AVX2.
    shuffles: bool,
}

impl Tables {
    fn new(galois: &Galois) -> Self {
        let small = |n: &BigUint| usize::try_from(n).unwrap_or(0);
        let (p, size) = (small(&galois.characteristic), small(&galois.order()));
        let (mut sums, mut products) = (Box::new([[0; 256]; 256]), Box::new([[0u8; 256]; 256]));
        for (a, b) in (0..size).flat_map(|a| (0..size).map(move |b| (a, b))) {
            sums[a][b] = ((a + b) % p) as u8 + p as u8 * sums[a / p][b / p];
        }
        // The code of `top` times a^k.
        let overflow = |top: usize| {
            let lower = galois.modulus[..galois.degree()].iter().rev();
            lower.fold(0, |high, c| high * p + (p - small(c)) * top % p)
        };
        let overflows: Vec<usize> = (0..p).map(overflow).collect();
        let shifted = |a: usize| sums[a * p % size][overflows[a * p / size]];
        let shifted: Vec<u8> = (0..size).map(shifted).collect();
        for (a, row) in products.iter_mut().enumerate().take(size) {
            for b in 1..size {
                row[b] = match b % p {
                    0 => shifted[usize::from(row[b / p])],
                    _ => sums[a][usize::from(row[b - 1])],
                };
            }
        }
        let halves = Box::new(from_fn(|a| [1, 16].map(|unit| from_fn(|i| products[a][unit * i]))));
        Self { galois: galois.clone(), p: p as u64, size: size as u64, sums, products, halves }
    }
}

/// Safety of every block: loads and stores go through references of their own size, and transmutes
/// are between plain integers of one size.
#[cfg(target_arch = "x86_64")]
mod shuffled {
    use super::{Block, Tables};
    use std::arch::x86_64::*;
    use std::mem::transmute;

    #[inline]
    #[target_feature(enable = "avx2")]
    fn load(block: &Block) -> __m256i {
        unsafe { transmute::<Block, __m256i>(*block) }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn add_to(block: &mut Block, more: __m256i) {
        *block = unsafe { transmute::<__m256i, Block>(_mm256_xor_si256(load(block), more)) };
    }

    /// The products of one value with 32 others, which are given by their halves.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn times(tables: &Tables, value: u8, [low, high]: [__m256i; 2]) -> __m256i {
        let own = tables.halves[usize::from(value)];
        let [of_low, of_high] = unsafe { transmute::<[[u8; 16]; 2], [__m128i; 2]>(own) };
        _mm256_xor_si256(
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(of_low), low),
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(of_high), high),
        )
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn halves(block: &Block) -> [__m256i; 2] {
        let (all, mask) = (load(block), _mm256_set1_epi8(15));
        [_mm256_and_si256(all, mask), _mm256_and_si256(_mm256_srli_epi16::<4>(all), mask)]
    }

    #[target_feature(enable = "avx2")]
    pub fn add_multiple(tables: &Tables, target: &mut [Block], factor: u8, source: &[Block]) {
        for (target, source) in target.iter_mut().zip(source) {
            add_to(target, times(tables, factor, halves(source)));
        }
    }

    /// Adds `K` rows with one visit to each sum.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn add_rows<const K: usize>(
        tables: &Tables,
        (sums, columns): (&mut [Block], &[u32]),
        factors: &[Block; K],
        rows: [&[u8]; K],
    ) {
        let (mut split, mut cut) = ([[_mm256_setzero_si256(); 2]; K], rows);
        for k in 0..K {
            (split[k], cut[k]) = (halves(&factors[k]), &rows[k][..columns.len()]);
        }
        for (position, &column) in columns.iter().enumerate() {
            let mut sum = _mm256_setzero_si256();
            for k in 0..K {
                sum = _mm256_xor_si256(sum, times(tables, cut[k][position], split[k]));
            }
            add_to(&mut sums[column as usize], sum);
        }
    }
}

impl Tiny {
    pub(crate) fn holds(galois: &Galois) -> bool {
        (2..=8).contains(&galois.degree()) && galois.order() <= 256u32.into()
    }

    /// `galois` must be an extension of at most 256 elements.
    pub fn new(galois: &Galois, kernel: Kernel) -> Self {
        let is_binary = galois.is_binary();
        let has_avx2 = !matches!(kernel.instructions(), staircase_runtime::Instructions::Portable);
        Self { tables: Arc::new(Tables::new(galois)), is_binary, shuffles: is_binary && has_avx2 }
    }

    #[inline(always)]
    fn add(&self, a: u8, b: u8) -> u8 {
        if self.is_binary { a ^ b } else { self.tables.sums[usize::from(a)][usize::from(b)] }
    }

    #[inline(always)]
    fn add_each(&self, target: &mut [u8], factor: u8, source: &[u8]) {
        let products = &self.tables.products[usize::from(factor)];
        for (target, &source) in target.iter_mut().zip(source) {
            *target = self.add(*target, products[usize::from(source)]);
        }
    }

    #[inline(always)]
    fn add_rows<const K: usize>(
        &self,
        (sums, columns): (&mut [Block], &[u32]),
        factors: &[Block; K],
        rows: [&[u8]; K],
    ) {
        #[cfg(target_arch = "x86_64")]
        if self.shuffles {
            // SAFETY: `shuffles` is set only for a kernel whose features, with AVX2, were detected.
            return unsafe { shuffled::add_rows(&self.tables, (sums, columns), factors, rows) };
        }
        for (factors, row) in factors.iter().zip(rows) {
            for (&column, &value) in columns.iter().zip(row) {
                self.add_each(&mut sums[column as usize], value, factors);
            }
        }
    }
}

impl Wire for Tiny {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.tables.galois);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let galois = input.take()?;
        require(Self::holds(&galois)).map(|()| Self::new(&galois, input.kernel))
    }
}

impl Arithmetic for Tiny {
    type Value = u8;
    type Sum = u8;
    type Sums = Block;
    type Factors = Block;
    const VARIANT: u8 = 3;
    const ROWS: usize = ROWS;
    const SWEEP_COST: f64 = 0.6;

    fn galois(&self) -> Galois {
        self.tables.galois.clone()
    }

    fn size(&self) -> u64 {
        self.tables.size
    }

    fn word(&self, integer: u64) -> u8 {
        (integer % self.tables.p) as u8
    }

    fn integer(&self, integer: &BigInt) -> u8 {
        prime::reduce(integer, self.tables.p) as u8
    }

    fn element(&self, code: &BigUint) -> u8 {
        prime::reduce_unsigned(code, self.size()) as u8
    }

    #[inline]
    fn random(&self, random: &mut Random) -> u8 {
        random.below(self.size()) as u8
    }

    #[inline]
    fn one(&self) -> u8 {
        1
    }

    fn are_reduced(&self, values: &[u8]) -> bool {
        u64::from(values.iter().copied().fold(0, u8::max)) < self.size()
    }

    fn dot(&self, a: &[u8], b: &[u8]) -> u8 {
        a.iter().zip(b).fold(0, |sum, (&a, &b)| self.add(sum, self.mul(a, b)))
    }

    #[inline]
    fn neg(&self, value: u8) -> u8 {
        self.mul(self.tables.p as u8 - 1, value)
    }

    #[inline(always)]
    fn mul(&self, a: u8, b: u8) -> u8 {
        self.tables.products[usize::from(a)][usize::from(b)]
    }

    fn inv(&self, value: u8) -> Option<u8> {
        self.tables.products[usize::from(value)].iter().position(|&c| c == 1).map(|at| at as u8)
    }

    #[inline(always)]
    fn accumulate(&self, sum: &mut u8, a: u8, b: u8) {
        *sum = self.add(*sum, self.mul(a, b));
    }

    #[inline(always)]
    fn reduce_sum(&self, sum: u8) -> u8 {
        sum
    }

    fn add_multiple(&self, target: &mut [u8], factor: u8, source: &[u8]) {
        let whole = if self.shuffles { target.len().min(source.len()) / ROWS * ROWS } else { 0 };
        let ((blocks, rest), (from, other)) = (target.split_at_mut(whole), source.split_at(whole));
        #[cfg(target_arch = "x86_64")]
        if self.shuffles {
            let (blocks, from) = (blocks.as_chunks_mut().0, from.as_chunks().0);
            // SAFETY: as in `add_rows`.
            unsafe { shuffled::add_multiple(&self.tables, blocks, factor, from) };
        }
        self.add_each(rest, factor, other);
    }

    fn scale(&self, row: &mut [u8], factor: u8) {
        row.iter_mut().for_each(|value| *value = self.mul(factor, *value));
    }

    #[inline]
    fn pack(&self, values: &[u8]) -> Block {
        values.first_chunk().copied().unwrap_or_default()
    }

    #[inline]
    fn unpack(&self, sums: &[Block], values: &mut [u8]) {
        values.as_chunks_mut().0.iter_mut().zip(sums).for_each(|(to, from)| *to = *from);
    }

    fn move_sums(&self, source: &mut [Block], target: &mut [Block]) {
        let count = source.len().min(target.len());
        self.add_multiple(target.as_flattened_mut(), 1, source.as_flattened());
        source[..count].fill(Block::default());
    }

    #[inline]
    fn negate(&self, sums: &Block, factors: &mut Block) -> bool {
        *factors = if self.is_binary { *sums } else { sums.map(|sum| self.neg(sum)) };
        *sums != Block::default()
    }

    fn add_products(
        &self,
        sums: &mut [Block],
        columns: &[u32],
        factors: &[Block],
        rows: &[&[u8]],
        start: usize,
    ) {
        let count = rows.len().min(factors.len());
        let (groups, other_rows) = rows[..count].as_chunks::<5>();
        let (group_factors, other_factors) = factors[..count].as_chunks::<5>();
        for (rows, factors) in groups.iter().zip(group_factors) {
            self.add_rows((sums, columns), factors, rows.map(|row| &row[start..]));
        }
        for (row, factors) in other_rows.iter().zip(other_factors) {
            self.add_rows((sums, columns), &[*factors], [&row[start..]]);
        }
    }
}

impl Field for Tiny {
    one_lane!();
    type Packed = Self;
    const PRODUCT_COST: f64 = 0.5;

    fn packed(&self) -> Self {
        self.clone()
    }

    fn code(&self, value: u8) -> BigUint {
        value.into()
    }
}
