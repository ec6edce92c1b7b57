//! The explicit Chinese remainder theorem, for many numbers at once (Bernstein and Sorenson,
//! "Modular exponentiation via the explicit Chinese remainder theorem", 2007).
//!
//! Let M be the product of the primes p_i, and call M/p_i the cofactor of p_i. For residues r_i,
//! take the multipliers y_i = r_i / (M/p_i) modulo p_i. The number is then the sum of y_i M/p_i,
//! less k M, where k is the integer nearest to the sum of y_i/p_i.
//!
//! For up to `LEAF_PRIMES` primes, the sums for sixteen numbers are one matrix product of
//! multipliers and cofactor digits, on the vector kernel. A product tree joins such leaves.

use crate::field::integer::from_limbs;
use crate::field::prime::{self, Divisor};
use crate::kernel::digits::{COMBINATIONS, combine_digits, digits};
use crate::kernel::{Arithmetic, BATCH, Batch, Kernel, Words};
use num_bigint::{BigInt, BigUint, Sign};
use std::array::from_fn;

/// The bits in a digit of a cofactor. A multiplier is below 2^30 in absolute value and a leaf has
/// fewer than 2^10 primes, so its sums stay below 2^63.
const DIGIT_BITS: u32 = 23;
/// The most primes in a leaf of the tree.
const LEAF_PRIMES: usize = 1000;

enum Node {
    /// The digits of each prime's cofactor within this leaf, and last those of the leaf's modulus.
    Leaf(Vec<Vec<[i32; 1]>>),
    Branch(Box<[ProductTree; 2]>),
}

/// A product tree over `count` primes, whose product is `modulus`.
struct ProductTree {
    count: usize,
    modulus: BigInt,
    node: Node,
}

/// The number with these digits in base 2^`DIGIT_BITS`, lowest first. They may have any size and
/// sign. `limbs` is scratch space.
fn from_digits(sums: impl Iterator<Item = i64>, limbs: &mut Vec<u64>) -> BigInt {
    let (mut carried, mut pending, mut filled) = (0i64, 0u64, 0);
    limbs.clear();
    sums.chain([0; 2]).for_each(|sum| {
        carried += sum;
        let digit = carried as u64 & ((1 << DIGIT_BITS) - 1);
        (pending, filled, carried) =
            (pending | digit << filled, filled + DIGIT_BITS, carried >> DIGIT_BITS);
        if filled >= 64 {
            limbs.push(pending);
            filled -= 64;
            pending = digit >> (DIGIT_BITS - filled);
        }
    });
    // The limbs are now a two's complement number, and the last carry is its sign.
    limbs.push(pending | (carried as u64) << filled);
    let mut borrow = true;
    for limb in limbs.iter_mut().filter(|_| carried < 0) {
        (*limb, borrow) = (!*limb).overflowing_add(borrow.into());
    }
    while limbs.pop_if(|limb| *limb == 0).is_some() {}
    BigInt::from_biguint(if carried < 0 { Sign::Minus } else { Sign::Plus }, from_limbs(limbs))
}

impl ProductTree {
    fn new(primes: &[u64]) -> Self {
        let count = primes.len();
        if count > LEAF_PRIMES {
            let (left, right) = primes.split_at(count / 2);
            let halves = Box::new([Self::new(left), Self::new(right)]);
            let modulus = &halves[0].modulus * &halves[1].modulus;
            return Self { count, modulus, node: Node::Branch(halves) };
        }
        let modulus: BigUint = primes.iter().product();
        let length = modulus.bits().div_ceil(DIGIT_BITS.into()) as usize;
        let cofactor = |&p: &u64| {
            let (divisor, mut limbs, mut rest) = (Divisor::new(p), modulus.to_u64_digits(), 0);
            limbs.iter_mut().rev().for_each(|limb| (*limb, rest) = divisor.divide(rest, *limb));
            digits(limbs, DIGIT_BITS).take(length).map(|digit| [digit]).collect()
        };
        let node = Node::Leaf(primes.iter().chain([&1]).map(cofactor).collect());
        Self { count, modulus: modulus.into(), node }
    }

    /// Appends `outside * modulus / p` modulo each prime `p`. With `outside` the product of the
    /// primes outside this subtree, that is M/p.
    fn cofactors(&self, primes: &[u64], outside: &BigUint, residues: &mut Vec<u64>) {
        let outside = outside % self.modulus.magnitude();
        match &self.node {
            Node::Branch(halves) => {
                let ([left, right], split) = (&**halves, primes.split_at(halves[0].count));
                left.cofactors(split.0, &(&outside * right.modulus.magnitude()), residues);
                right.cofactors(split.1, &(&outside * left.modulus.magnitude()), residues);
            }
            Node::Leaf(_) => {
                // The modulus reduced modulo p^2 is p times its cofactor modulo p.
                let own =
                    prime::reduce_by_each(self.modulus.magnitude(), primes.iter().map(|p| p * p));
                let others = prime::reduce_by_each(&outside, primes.iter().copied());
                let both = primes.iter().zip(own).zip(others);
                residues.extend(both.map(|((&p, own), others)| prime::mul(own / p, others, p)));
            }
        }
    }

    /// For each number, the sum of its multipliers times the cofactors, less its entry of
    /// `multiples` times the modulus.
    fn combine(
        &self,
        kernel: Kernel,
        multipliers: &[[i32; COMBINATIONS]],
        multiples: &[i32],
    ) -> Vec<BigInt> {
        match &self.node {
            Node::Leaf(cofactors) => {
                let last = from_fn(|lane| multiples.get(lane).map_or(0, |multiple| -multiple));
                let sums = combine_digits(kernel, &[multipliers, &[last]].concat(), cofactors);
                let mut limbs = Vec::with_capacity(sums.len() / 2 + 2);
                let number =
                    |lane: usize| from_digits(sums.iter().map(|sums| sums[lane]), &mut limbs);
                (0..multiples.len()).map(number).collect()
            }
            Node::Branch(halves) => {
                let ([left, right], split) = (&**halves, multipliers.split_at(halves[0].count));
                let lefts = left.combine(kernel, split.0, multiples).into_iter();
                let pairs = lefts.zip(right.combine(kernel, split.1, &vec![0; multiples.len()]));
                pairs.map(|(a, b)| a * &right.modulus + b * &left.modulus).collect()
            }
        }
    }
}

/// Chinese remaindering modulo the first `count` primes of a list of batches.
pub(super) struct Crt<'a> {
    kernel: Kernel,
    fields: &'a [Batch],
    tree: ProductTree,
    /// 1/(M/p) modulo each prime, and zero for the primes that are left out.
    weights: Vec<[i32; BATCH]>,
}

impl<'a> Crt<'a> {
    pub fn new(fields: &'a [Batch], count: usize, kernel: Kernel) -> Self {
        let fields = &fields[..count.div_ceil(BATCH)];
        let primes: Vec<u64> = fields.iter().flat_map(Batch::primes).copied().take(count).collect();
        let tree = ProductTree::new(&primes);
        let mut cofactors = Vec::new();
        tree.cofactors(&primes, &1u8.into(), &mut cofactors);
        let mut cofactors = cofactors.into_iter();
        let mut weight = |p| cofactors.next().map_or(0, |cofactor| prime::inv(cofactor, p));
        let weights = fields.iter().map(|field| field.value(&mut weight)).collect();
        Self { kernel, fields, tree, weights }
    }

    pub fn count(&self) -> usize {
        self.tree.count
    }

    pub fn modulus(&self) -> &BigUint {
        self.tree.modulus.magnitude()
    }

    /// The factors `scale`/(M/p) modulo each p, with which `combine` gives `scale` times each
    /// number.
    pub fn weights(&self, scale: &BigUint) -> Vec<[i32; BATCH]> {
        self.scaled(&self.weights, scale)
    }

    /// `weights` for a further factor `scale`.
    pub fn scaled(&self, weights: &[[i32; BATCH]], scale: &BigUint) -> Vec<[i32; BATCH]> {
        // Two primes fit a word, and share a pass over the limbs.
        let pairs = self.fields.iter().flat_map(|field| field.primes().chunks(2));
        let joint = prime::reduce_by_each(scale, pairs.map(|pair| pair.iter().product()));
        let mut joint = joint.into_iter().flat_map(|residue| [residue; 2]);
        let scaled = |(field, &weight): (&Batch, _)| {
            field.mul(weight, field.value(|p| joint.next().unwrap_or(0) % p))
        };
        self.fields.iter().zip(weights).map(scaled).collect()
    }

    /// Up to `COMBINATIONS` numbers, each between about -M/2 and M/2. `residues(batch)` gives their
    /// residues at that batch, and `weights` comes from `Self::weights`.
    pub fn combine<'r>(
        &self,
        weights: &[[i32; BATCH]],
        residues: impl Fn(usize) -> &'r [[i32; BATCH]],
    ) -> Vec<BigInt> {
        let count = residues(0).len();
        let mut multipliers: Vec<[i32; COMBINATIONS]> = Vec::with_capacity(BATCH * weights.len());
        let mut multiples = [0.0; COMBINATIONS];
        for (batch, (field, &weight)) in self.fields.iter().zip(weights).enumerate() {
            let mut scaled = [[0; BATCH]; COMBINATIONS];
            scaled[..count].copy_from_slice(residues(batch));
            field.scale(&mut scaled[..count], weight);
            for (lane, &p) in field.primes().iter().enumerate() {
                let (row, reciprocal) = (from_fn(|number| scaled[number][lane]), 1.0 / p as f64);
                multiples
                    .iter_mut()
                    .zip(row)
                    .for_each(|(sum, y)| *sum += f64::from(y) * reciprocal);
                multipliers.push(row);
            }
        }
        let multiples = multiples.map(|sum| (sum + 0.5f64.copysign(sum)) as i32);
        self.tree.combine(self.kernel, &multipliers[..self.count()], &multiples[..count])
    }
}
