//! Finds the denominator and the size of each segment, in their order, from the projections alone.
//!
//! A failed try is wasted, so one is made only when a cheap test passes on the first segment that
//! is still unknown.

use super::crt::Crt;
use super::lattice::Lattice;
use super::layout::Layout;
use super::primes::Residues;
use super::readiness::{MARGIN, ReadinessTest};
use super::reconstruction::{Stretch, contradicted_batch};
use crate::field::integer::{gcd, reconstruct};
use crate::kernel::digits::COMBINATIONS;
use crate::kernel::{BATCH, Batch};
use num_bigint::{BigInt, BigUint};
use num_traits::One;
use staircase_runtime::{Context, Result, parallel};

/// The most tries after one batch. Each may have to reduce a new lattice.
const ROUNDS_PER_BATCH: usize = 4;
/// The most segments that are tried side by side, with one hint.
const MOST_AT_ONCE: usize = 4 * COMBINATIONS;

/// The size of a projection in lowest terms, or else a batch that contradicts the others.
type Size = std::result::Result<(u64, BigUint), usize>;

pub(super) struct Survey<'a> {
    layout: &'a Layout,
    pub fields: Vec<Batch>,
    /// For each batch, the same number of projections for each segment.
    projections: Vec<Residues>,
    /// The segments so far.
    pub found: Vec<Stretch>,
    pub contradicted: Option<usize>,
    /// This and `lattice` are for the first segment that is not yet found.
    readiness: ReadinessTest,
    lattice: Lattice,
    /// The number of batches at which to test for readiness next.
    next_attempt: usize,
}

impl<'a> Survey<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let (fields, projections, found, contradicted) = Default::default();
        let (readiness, lattice) = (ReadinessTest::new(), Lattice::new());
        Self { layout, fields, projections, found, contradicted, readiness, lattice, next_attempt: 1 }
    }

    pub fn is_done(&self) -> bool {
        !self.fields.is_empty() && self.found.len() == self.layout.segments.len()
    }

    /// The entries whose segments are found.
    pub fn settled(&self) -> usize {
        let next = self.layout.segments.get(self.found.len());
        next.map_or(self.layout.entries, |segment| segment.entries.start)
    }

    /// How far the primes so far have got, from 0 to 1. Long vectors tend to have the same sizes,
    /// so the way through one of them counts too.
    pub fn progress(&self) -> f64 {
        let Some(next) = self.layout.segments.get(self.found.len()) else { return 1.0 };
        let (settled, vector) = (next.entries.start, &self.layout.vectors[next.vector]);
        let within = (settled - vector.start) as f64 / vector.len() as f64;
        within.max(settled as f64 / self.layout.entries as f64)
    }

    /// Takes the projections at one more batch, and finds the segments that are ready.
    pub fn add(&mut self, field: Batch, projections: Residues, context: &Context) -> Result<()> {
        self.fields.push(field);
        self.projections.push(projections);
        let batches = self.fields.len();
        if batches >= self.next_attempt {
            // An attempt takes time quadratic in the number of primes, so attempts become rarer.
            // The price is up to one needless batch in 40.
            self.next_attempt = batches + 1 + batches / 40;
            for _ in 0..ROUNDS_PER_BATCH {
                let Some(hint) = self.first_hint() else { break };
                let before = self.found.len();
                self.advance(&hint, context)?;
                if self.found.len() == before || self.contradicted.is_some() {
                    break;
                }
                (self.readiness, self.lattice) = (ReadinessTest::new(), Lattice::new());
            }
        }
        Ok(())
    }

    /// Numbers that may share a large factor with the next segment's denominator: that of the
    /// segment before, and that at the end of the vector before. Last comes 1.
    fn hints(&self) -> Vec<BigUint> {
        let (segments, next) = (&self.layout.segments, self.found.len());
        let own = segments[..next].iter().rev().take_while(|s| s.vector == segments[next].vector);
        let earlier = [1, 1 + own.count()].map(|back| next.checked_sub(back));
        let earlier = earlier.into_iter().flatten().map(|at| self.found[at].denominator.clone());
        let mut hints: Vec<BigUint> = earlier.chain([BigUint::one()]).collect();
        hints.dedup();
        hints
    }

    /// A denominator with which the next segment passes the readiness test. After the hints it
    /// tries the lattice's guess, if the replays were costly enough to have projections for that.
    fn first_hint(&mut self) -> Option<BigUint> {
        let (next, count) = (self.found.len(), self.layout.segments.len());
        self.layout.segments.get(next)?;
        let all = &self.projections;
        let projection = |batch: usize, salt: usize| all[batch][all[batch].len() / count * next + salt];
        self.readiness.extend(&self.fields, |batch| projection(batch, 0));
        let ready = self.hints().into_iter().find(|hint| self.readiness.is_ready(hint));
        if ready.is_some() || all.iter().any(|projections| projections.len() == count) {
            return ready;
        }
        self.lattice.denominator(&self.fields, projection).filter(|d| self.readiness.is_ready(d))
    }

    /// The size of a projection, if there are enough primes for it times `hint`.
    fn size(&self, projection: &BigInt, hint: &BigUint, modulus: &BigUint) -> Option<Size> {
        let (numerator, factor) =
            reconstruct(&(projection * BigInt::from(hint.clone())), modulus, MARGIN)?;
        if let Some(batch) = contradicted_batch(&factor, &self.fields) {
            return Some(Err(batch));
        }
        let (numerator, denominator) = (numerator.into_parts().1, factor * hint);
        let common = if hint.is_one() { BigUint::one() } else { gcd(&numerator, &denominator) };
        Some(Ok(((numerator / &common).bits(), denominator / common)))
    }

    /// Finds segments, up to the first that needs more primes.
    fn advance(&mut self, first_hint: &BigUint, context: &Context) -> Result<()> {
        let fields = self.fields.clone();
        let crt = Crt::new(&fields, BATCH * fields.len(), context.kernel());
        let (weights, count) = (crt.weights(&BigUint::one()), self.layout.segments.len());
        let (mut hint, mut at_once, mut values) = (first_hint.clone(), 1, Vec::new());
        while self.found.len() < count {
            context.check_cancelled()?;
            let (first, end) = (self.found.len(), count.min(self.found.len() + at_once));
            let combine = |start: usize| {
                let own = |all: &Residues| {
                    let segments = start..count.min(start + COMBINATIONS);
                    segments.map(|segment| all[all.len() / count * segment]).collect()
                };
                let own: Vec<Residues> = self.projections.iter().map(own).collect();
                crt.combine(&weights, |batch| &own[batch])
            };
            let starts = (first + values.len()..end).step_by(COMBINATIONS);
            values.extend(parallel::map(starts, combine).into_iter().flatten());
            let shared = |value: &BigInt| self.size(value, &hint, crt.modulus());
            // Short numbers do not repay the threads.
            let sizes = match fields.len() {
                ..8 => values[..end - first].iter().map(shared).collect(),
                _ => parallel::map(&values[..end - first], shared),
            };
            at_once = MOST_AT_ONCE.min(2 * at_once);
            for (value, size) in values.drain(..end - first).zip(sizes) {
                let again = || {
                    at_once = 1;
                    let mut others = self.hints().into_iter().filter(|other| *other != hint);
                    others.find_map(|other| self.size(&value, &other, crt.modulus()))
                };
                let length = self.layout.segments[self.found.len()].entries.len();
                match size.or_else(again) {
                    Some(Ok((numerator_bits, denominator))) => {
                        self.found.push(Stretch { length, numerator_bits, denominator });
                    }
                    failure => {
                        self.contradicted = failure.and_then(Size::err);
                        return Ok(());
                    }
                }
            }
            hint.clone_from(&self.found[end - 1].denominator);
        }
        Ok(())
    }
}
