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
use std::ops::Range;

/// The most tries after one batch. Each may have to reduce a new lattice.
const ROUNDS_PER_BATCH: usize = 4;
/// The most segments that are tried side by side, with one hint.
const MOST_AT_ONCE: usize = 4 * COMBINATIONS;

/// A hint gathers the factors of all the denominators before it, so one projection in this many is
/// put in lowest terms.
const LOWEST_TERMS_PERIOD: usize = 8;

/// The absolute numerator and the denominator of a projection, or else a batch that contradicts the
/// others.
type Size = std::result::Result<(BigUint, BigUint), usize>;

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
        Self {
            layout,
            fields,
            projections,
            found,
            contradicted,
            readiness,
            lattice,
            next_attempt: 1,
        }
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
    /// so the way through the longest counts too.
    pub fn progress(&self) -> f64 {
        let share = |entries: &Range<usize>| {
            self.settled().saturating_sub(entries.start).min(entries.len()) as f64
                / entries.len().max(1) as f64
        };
        share(&(0..self.layout.entries)).max(self.layout.longest_cut.as_ref().map_or(0.0, share))
    }

    /// Takes the projections at one more batch, and finds the segments that are ready.
    pub fn add(&mut self, field: Batch, projections: Residues, context: &Context) -> Result<()> {
        self.fields.push(field);
        self.projections.push(projections);
        let batches = self.fields.len();
        if batches >= self.next_attempt {
            // An attempt takes time quadratic in the number of primes, so attempts become rarer.
            // The price is needless batches: one in 40, or more where few entries make them cheap.
            let balance = (batches.pow(3) / (5 * self.layout.entries + 3000)).isqrt();
            self.next_attempt = batches + 1 + balance.clamp(batches / 40, batches / 4);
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
        let projection =
            |batch: usize, salt: usize| all[batch][all[batch].len() / count * next + salt];
        self.readiness.extend(&self.fields, |batch| projection(batch, 0));
        let (mut hints, is_ready) =
            (self.hints().into_iter(), |hint: &_| self.readiness.is_ready(hint));
        let ready = match self.fields.len() < 64 {
            true => hints.find(is_ready),
            false => parallel::map(hints, |hint| Some(hint).filter(is_ready))
                .into_iter()
                .flatten()
                .next(),
        };
        if ready.is_some() || all.iter().any(|projections| projections.len() == count) {
            return ready;
        }
        self.lattice.denominator(&self.fields, projection).filter(|d| self.readiness.is_ready(d))
    }

    /// The size of a projection, if there are enough primes for it times `hint`. It is in lowest
    /// terms if that `is_due`, or the hint was far off.
    fn size(
        &self,
        projection: &BigInt,
        hint: &BigUint,
        modulus: &BigUint,
        is_due: bool,
    ) -> Option<Size> {
        let (numerator, factor) =
            reconstruct(&(projection * BigInt::from(hint.clone())), modulus, MARGIN)?;
        if let Some(batch) = contradicted_batch(&factor, &self.fields) {
            return Some(Err(batch));
        }
        let cancels = (is_due || factor.bits() > 64) && !hint.is_one();
        let (numerator, denominator) = (numerator.into_parts().1, factor * hint);
        let common = if cancels { gcd(&numerator, &denominator) } else { BigUint::one() };
        Some(Ok((numerator / &common, denominator / common)))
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
            // Short numbers cost little, and do not repay the threads.
            let is_short = fields.len() < 8;
            let shared = |at: usize| {
                let is_due = is_short || (first + at).is_multiple_of(LOWEST_TERMS_PERIOD);
                self.size(&values[at], &hint, crt.modulus(), is_due)
            };
            let sizes = match is_short {
                true => (0..end - first).map(shared).collect(),
                false => parallel::map(0..end - first, shared),
            };
            at_once = MOST_AT_ONCE.min(2 * at_once);
            for (value, size) in values.drain(..end - first).zip(sizes) {
                let again = || {
                    at_once = 1;
                    let mut others = self.hints().into_iter().filter(|other| *other != hint);
                    others.find_map(|other| self.size(&value, &other, crt.modulus(), true))
                };
                let length = self.layout.segments[self.found.len()].entries.len();
                match size.or_else(again) {
                    Some(Ok((numerator, denominator))) => {
                        self.found.push(Stretch { length, numerator, denominator });
                    }
                    failure => {
                        self.contradicted = failure.and_then(Size::err);
                        return Ok(());
                    }
                }
            }
            // The last one in lowest terms is the next hint, if it is new.
            let due = (first..end).rfind(|&at| is_short || at.is_multiple_of(LOWEST_TERMS_PERIOD));
            hint.clone_from(&self.found[due.unwrap_or(end - 1)].denominator);
        }
        Ok(())
    }
}
