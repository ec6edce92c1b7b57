//! Gathers batches of residues, and retires each vector as soon as it is recovered.

use super::lattice::Lattice;
use super::primes::Residues;
use super::probe::Probe;
use super::slice::{Fractions, Images, Slice};
use crate::field::prime;
use crate::kernel::{BATCH, product_modulo};
use crate::task::{Pace, run_in_order};
use crate::{Context, Event, Result};
use num_bigint::BigUint;
use std::sync::Arc;

/// The residues in one task, counted in batches: some tens of milliseconds of work.
const SLICE_RESIDUES: usize = 1 << 17;
/// A task with fewer entries would spend too much of its time on set-up.
const SLICE_ENTRIES: usize = 1024;
/// The vectors for which one batch may start a lattice.
const LATTICES: usize = 4;

/// Lifts vectors in their order, which should be about that of their size in bits.
pub(crate) struct Lifter {
    primes: Vec<[u64; BATCH]>,
    lengths: Vec<usize>,
    /// The residues of each vector that is not yet recovered.
    images: Vec<Images>,
    recovered: Vec<Fractions>,
    /// These watch the first vector that is not yet recovered.
    probe: Probe,
    lattice: Lattice,
    /// The bytes that a batch takes to compute, which say what sparing one is worth.
    batch_cost: usize,
    next_attempt: usize,
    /// The first of the recovered vectors that `contradicted_batch` has not looked at.
    unexamined: usize,
}

impl Lifter {
    pub fn new(lengths: Vec<usize>, batch_cost: usize) -> Self {
        let images = vec![Vec::new(); lengths.len()];
        Self {
            primes: Vec::new(),
            lengths,
            images,
            recovered: Vec::new(),
            probe: Probe::new(),
            lattice: Lattice::new(),
            batch_cost,
            next_attempt: 1,
            unexamined: 0,
        }
    }

    pub fn batches(&self) -> usize {
        self.primes.len()
    }

    pub fn is_done(&self) -> bool {
        self.recovered.len() == self.lengths.len()
    }

    pub fn into_vectors(self) -> Vec<Fractions> {
        self.recovered
    }

    /// Takes every vector modulo one more batch.
    pub fn add(
        &mut self,
        primes: [u64; BATCH],
        vectors: Vec<Residues>,
        context: &Context,
    ) -> Result<()> {
        self.primes.push(primes);
        for (images, residues) in self.images.iter_mut().zip(vectors).skip(self.recovered.len()) {
            images.push(Arc::new(residues));
        }
        if self.batches() >= self.next_attempt {
            // An attempt costs the square of the number of primes, so attempts thin out.
            self.next_attempt = self.batches() + 1 + self.batches() / 40;
            for _ in 0..LATTICES {
                let Some(hint) = self.hint(context) else { break };
                if !self.recover(hint, context)? {
                    break;
                }
            }
        }
        context.report(Event::Lifting {
            primes: BATCH * self.batches(),
            recovered: self.lengths[..self.recovered.len()].iter().sum(),
            coefficients: self.lengths.iter().sum(),
        });
        Ok(())
    }

    /// A batch whose residues are wrong, if the vectors recovered since the last call show one.
    ///
    /// A fraction a/b is still found when its residue modulo q is wrong, as qa/qb, at the cost of
    /// two more primes (Böhm, Decker, Fieker and Pfister, 2015). No true denominator has q in it.
    pub fn contradicted_batch(&mut self, context: &Context) -> Option<[u64; BATCH]> {
        let first = std::mem::replace(&mut self.unexamined, self.recovered.len());
        let mut denominators: Vec<_> =
            self.recovered[first..].iter().map(|v| &v.denominator).collect();
        denominators.dedup();
        let modulus: BigUint = match denominators.is_empty() {
            true => return None,
            false => self.primes.as_flattened().iter().product(),
        };
        let product = product_modulo(context.kernel(), &denominators, &modulus);
        let divides = |&p: &u64| prime::reduce_unsigned(&product, p) == 0;
        self.primes.iter().find(|batch| batch.iter().any(divides)).copied()
    }

    /// A denominator with which the first waiting vector seems ready.
    fn hint(&mut self, context: &Context) -> Option<BigUint> {
        let next = self.images.get(self.recovered.len())?;
        self.probe.extend(&self.primes, next, context.kernel());
        let last = self.recovered.last().map_or(1u8.into(), |vector| vector.denominator.clone());
        if self.probe.is_ready(&last) {
            return Some(last);
        } else if Lattice::cost(self.batches()) > self.batch_cost {
            return None;
        }
        let found = self.lattice.denominator(&self.primes, next, context.kernel());
        found.filter(|denominator| self.probe.is_ready(denominator))
    }

    /// Hands out the waiting vectors, and says whether any was recovered.
    fn recover(&mut self, hint: BigUint, context: &Context) -> Result<bool> {
        let first = self.recovered.len();
        let size = (SLICE_RESIDUES / self.batches()).max(SLICE_ENTRIES);
        let mut ranges = Vec::new();
        let (mut start, mut entries) = (first, 0);
        for vector in first..self.lengths.len() {
            entries += self.lengths[vector] + 8;
            if entries >= size || vector + 1 == self.lengths.len() {
                ranges.push(start..vector + 1);
                (start, entries) = (vector + 1, 0);
            }
        }
        let Self { primes, images, recovered, .. } = self;
        // A slice takes its residues along, so that they are freed as soon as it succeeds.
        let images = std::cell::RefCell::new(images);
        let slices = ranges.iter().map(|range| Slice {
            primes: primes.clone(),
            vectors: images.borrow()[range.clone()].to_vec(),
            hint: hint.clone(),
        });
        let mut ends = ranges.iter().map(|range| range.end);
        run_in_order(&context.for_bulk_data(), Pace::Tentative, slices, |vectors| {
            images.borrow_mut()[recovered.len()..][..vectors.len()].fill(Vec::new());
            recovered.extend(vectors);
            Ok(ends.next() == Some(recovered.len()))
        })?;
        if self.recovered.len() > first {
            (self.probe, self.lattice) = (Probe::new(), Lattice::new());
        }
        Ok(self.recovered.len() > first)
    }
}
