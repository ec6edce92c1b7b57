//! The leading terms of every step of a resolution, by Schreyer's theorem.

use super::{Row, Term};
use staircase_polynomials::exponents::lcm;
use staircase_polynomials::ordered::Scalar;
use staircase_polynomials::packed::Layout;
use staircase_polynomials::{Monomials, Power, System};
use staircase_runtime::{Context, Result, parallel};
use std::array::from_fn;
use std::cmp::Reverse;
use std::ops::Range;

/// The most generators of one step.
const MOST_GENERATORS: usize = 1 << 22;

/// A packed monomial of step 0, in `W` words.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key<const W: usize>(pub [u64; W]);

impl<const W: usize> Key<W> {
    fn of(words: &[u64]) -> Self {
        Self(from_fn(|at| words.get(at).copied().unwrap_or(0)))
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self(from_fn(|at| self.0[at] + other.0[at]))
    }

    /// The quotient by a divisor.
    #[inline(always)]
    pub fn over(self, divisor: Self) -> Self {
        Self(from_fn(|at| self.0[at] - divisor.0[at]))
    }
}

#[derive(Clone)]
pub(super) struct Generator<const W: usize> {
    /// Those of the leading term of its image.
    pub key: Key<W>,
    pub column: u32,
    pub degree: u64,
    /// The generators of the next step that lead in this one.
    pub above: Range<u32>,
}

pub(super) struct Frame<const W: usize> {
    pub layout: Layout,
    guards: Key<W>,
    flips: Key<W>,
    /// Each is sorted by `column`, so that ties in Schreyer's order go by the number alone.
    pub steps: Vec<Vec<Generator<W>>>,
}

impl<const W: usize> Frame<W> {
    /// Steps 0 and 1, and the images of step 1. `None` if a monomial does not fit.
    pub fn new(
        basis: &System,
        shifts: &[Vec<Power>],
        layout: Layout,
    ) -> Option<(Self, Vec<Row<W>>)> {
        let keys = |monomials: &Monomials| {
            let words = layout.pack_all(monomials).ok()?;
            Some(Vec::from_iter(words.chunks_exact(layout.words()).map(Key::of)))
        };
        let mut components = Monomials::default();
        for (powers, component) in shifts.iter().zip(0..) {
            components.push(powers.iter().copied(), component);
        }
        let (components, keys) = (keys(&components)?, keys(&basis.monomials)?);
        let (guards, flips) = (Key::of(layout.guards()), Key::of(layout.flips()));
        let mut frame = Self { layout, guards, flips, steps: Vec::new() };
        let term = |f: &_, (at, &monomial): (usize, &u32)| Term {
            key: keys[monomial as usize],
            column: basis.monomials.component(monomial),
            value: Scalar::of(f, at, &basis.ring.field),
        };
        let mut rows: Vec<Row<W>> = (basis.polynomials.iter())
            .map(|f| f.monomials.iter().enumerate().map(|own| term(f, own)).collect())
            .collect();
        rows.sort_by_cached_key(|row| frame.rank(&frame.generator(row[0].key, row[0].column)));
        frame.push(components.into_iter().map(|key| frame.generator(key, 0)).collect());
        frame.push(rows.iter().map(|row| frame.generator(row[0].key, row[0].column)).collect());
        Some((frame, rows))
    }

    fn generator(&self, key: Key<W>, column: u32) -> Generator<W> {
        Generator { key, column, degree: self.layout.degree(&key.0), above: 0..0 }
    }

    /// In this order the frame of a stable ideal is already minimal.
    fn rank(&self, own: &Generator<W>) -> (u32, u64, Reverse<Key<W>>) {
        (own.column, own.degree, Reverse(self.flipped(own.key)))
    }

    fn push(&mut self, step: Vec<Generator<W>>) {
        let mut end = 0;
        if let Some(before) = self.steps.last_mut() {
            for same in step.chunk_by(|a, b| a.column == b.column) {
                before[same[0].column as usize].above = end..end + same.len() as u32;
                end += same.len() as u32;
            }
        }
        self.steps.push(step);
    }

    /// The form that compares as the monomial does, or back from that.
    #[inline(always)]
    pub fn flipped(&self, key: Key<W>) -> Key<W> {
        Key(from_fn(|at| key.0[at] ^ self.flips.0[at]))
    }

    #[inline(always)]
    pub fn divides(&self, a: Key<W>, b: Key<W>) -> bool {
        let guards = &self.guards.0;
        (0..W).fold(0, |lost, at| lost | !((b.0[at] | guards[at]) - a.0[at]) & guards[at]) == 0
    }

    /// The syzygies among generators that lead in one column, the first of which has number
    /// `first`: for each, the minimal least common multiples with the earlier ones.
    fn syzygies(&self, same: &[Generator<W>], first: u32) -> Option<Vec<Generator<W>>> {
        let unpacked = |own: &Generator<W>| {
            let mut coordinates = vec![0; self.layout.encoding.coordinates()];
            self.layout.unpack(&own.key.0, &mut coordinates);
            coordinates
        };
        let leads = Vec::from_iter(same.iter().map(unpacked));
        let (mut found, mut words) = (Vec::<Generator<W>>::new(), Vec::new());
        for (later, column) in (0..same.len()).zip(first..) {
            let multiple = |earlier: &Vec<u32>| {
                let common = lcm(earlier, &leads[later]);
                words.clear();
                self.layout.pack(&common, &mut words).ok()?;
                let degree = self.layout.encoding.degree(&common);
                Some(Generator { key: Key::of(&words), column, degree, above: 0..0 })
            };
            let mut all: Vec<_> = leads[..later].iter().map(multiple).collect::<Option<_>>()?;
            all.sort_unstable_by_key(|own| self.rank(own));
            let start = found.len();
            for own in all {
                if !found[start..].iter().any(|kept| self.divides(kept.key, own.key)) {
                    found.push(own);
                }
            }
        }
        Some(found)
    }

    /// Adds the next step, unless it is too large.
    pub fn extend(&mut self, context: &Context) -> Result<bool> {
        let [.., before, last] = &self.steps[..] else { return Ok(false) };
        let mut next = Vec::new();
        for some in before.chunks(1 << 10) {
            context.check_cancelled()?;
            let own = |Generator { above, .. }: &Generator<W>| {
                self.syzygies(&last[above.start as usize..above.end as usize], above.start)
            };
            for found in parallel::map(some, own) {
                match found.filter(|found| next.len() + found.len() <= MOST_GENERATORS) {
                    Some(mut found) => next.append(&mut found),
                    None => return Ok(false),
                }
            }
        }
        self.push(next);
        Ok(true)
    }
}
