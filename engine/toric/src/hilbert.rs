//! Hilbert bases, one sign condition at a time (Pottier, "The Euclidean algorithm in dimension n", 1996;
//! Hemmecke, "On the computation of Hilbert bases of cones", 2002).
//!
//! For a new coordinate, elements of opposite *value* there are added up, by increasing degree. A sum is
//! kept unless a known element fits under it, with a value of its sign that is no larger.

use super::divisors::Divisors;
use super::projection::unit_pivots_first;
use super::vectors::*;
use rustc_hash::FxHashSet;
use staircase_polytopes::lattice::{Equations, add_multiple, difference, negated};
use staircase_polytopes::{Int, Row};
use staircase_runtime::task::checkpoint;
use staircase_runtime::wire::Encoder;
use staircase_runtime::{Context, Result, parallel};
use std::collections::{BTreeMap, BTreeSet};

/// The pairs that one thread takes at a time.
const PAIRS: usize = 1 << 14;
/// So many of the elements that last fitted under a sum are tried first.
const RECENT: usize = 4;

struct Lift<T> {
    column: usize,
    restricted: Vec<Chunk<T>>,
    vectors: Vectors<T>,
    /// The restricted coordinates and the value, with minus the value in the last lane.
    monomials: Vectors<T>,
    divisors: Divisors,
    /// They increase.
    degrees: Vec<Int>,
    /// The elements of positive and of negative value, by degree.
    sides: [BTreeMap<Int, Vec<usize>>; 2],
}

impl<T: Entry> Lift<T> {
    /// The sums that none of the first `count` elements fits under.
    #[inline(always)]
    fn sums(
        &self,
        [left, right]: [&[usize]; 2],
        count: usize,
        chunks: usize,
    ) -> Vec<Vec<Chunk<T>>> {
        let (mut found, mut sum, mut recent) =
            (Vec::new(), vec![[T::zero(); LANES]; chunks], [0; RECENT]);
        let (sum, mut turn) = (&mut sum[..chunks], 0);
        for &a in left {
            let own = self.monomials.get(a, chunks);
            'pairs: for &b in right {
                combine(sum, [own, self.monomials.get(b, chunks)], |a, b| (a + b).max(T::zero()));
                for &at in &recent[..count.min(RECENT)] {
                    if divides(self.monomials.get(at, chunks), sum) {
                        continue 'pairs;
                    }
                }
                if let Some(at) = self.divisors.find(
                    signature(sum),
                    count,
                    #[inline(always)]
                    |at| divides(self.monomials.get(at, chunks), sum),
                ) {
                    (recent[turn % RECENT], turn) = (at, turn + 1);
                    continue;
                }
                combine(sum, [a, b].map(|at| self.vectors.get(at, chunks)), T::add);
                found.push(sum.to_vec());
            }
        }
        found
    }

    fn run(
        &mut self,
        mut waiting: BTreeMap<Int, Vec<Vec<Chunk<T>>>>,
        context: &Context,
    ) -> Attempt<()> {
        let (chunks, mut degrees) =
            (self.restricted.len(), BTreeSet::from_iter(waiting.keys().cloned()));
        while let Some(degree) = degrees.pop_first() {
            // If a sum splits, then one part has at most half its degree.
            let count = self.degrees.partition_point(|own| own + own <= degree);
            let mut batches = Vec::new();
            for (own, left) in &self.sides[0] {
                let right = self.sides[1].get(&(&degree - own)).into_iter();
                batches.extend(right.flat_map(|right| {
                    left.chunks(PAIRS.div_ceil(right.len())).map(|own| [own, &right[..]])
                }));
            }
            let sums = parallel::map(batches, |batch| {
                context
                    .check_cancelled()
                    .map(|()| specialised!(context, T, chunks, self.sums(batch, count, chunks)))
            });
            let mut all = waiting.remove(&degree).unwrap_or_default();
            all.extend(sums.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten());
            let (mut seen, mut monomial) = (FxHashSet::default(), self.restricted.clone());
            for vector in all.iter().filter(|vector| seen.insert(*vector)) {
                require_fit(vector)?;
                let value = vector.as_flattened()[self.column];
                combine(&mut monomial, [vector, &self.restricted], T::bitand);
                (
                    monomial[self.column / LANES][self.column % LANES],
                    monomial[chunks - 1][LANES - 1],
                ) = (value, -value);
                // What has the degree 0 only reduces, as the other values are smaller already.
                if !value.is_zero() && !degree.is_zero() {
                    let side = usize::from(value.is_negative());
                    if !self.sides[side].contains_key(&degree) {
                        degrees.extend(self.sides[1 - side].keys().map(|other| other + &degree));
                    }
                    self.sides[side].entry(degree.clone()).or_default().push(self.degrees.len());
                }
                self.vectors.push(vector);
                self.monomials.push(&monomial);
                self.divisors.insert(signature(&monomial));
                self.degrees.push(degree.clone());
            }
        }
        Ok(())
    }
}

/// From the Hilbert basis for some sign conditions, that with one for `column` too.
fn lift<T: Entry>(
    basis: &[Row],
    is_restricted: &[bool],
    column: usize,
    context: &Context,
) -> Attempt<Vec<Row>> {
    let (width, chunks) = (is_restricted.len(), (is_restricted.len() + 1).div_ceil(LANES));
    let mut waiting = BTreeMap::<Int, Vec<_>>::new();
    for element in basis {
        let degree =
            element.iter().zip(is_restricted).filter(|own| *own.1).map(|own| own.0.clone()).sum();
        waiting.entry(degree).or_default().push(packed(element, chunks)?);
    }
    let (vectors, monomials, (divisors, degrees, sides)) =
        (Vectors::new(chunks), Vectors::new(chunks), Default::default());
    let mut lift = Lift::<T> {
        column,
        restricted: mask(is_restricted, chunks),
        vectors,
        monomials,
        divisors,
        degrees,
        sides,
    };
    lift.run(waiting, context)?;
    let all = (0..lift.degrees.len()).map(|at| lift.vectors.get(at, chunks));
    Ok(all
        .filter(|own| !own.as_flattened()[column].is_negative())
        .map(|own| unpacked(own, width))
        .collect())
}

/// The minimal solutions of `matrix` x = 0 in integers that are not negative, in lexicographic order.
pub fn hilbert_basis(matrix: &[Row], width: usize, context: &Context) -> Result<Vec<Row>> {
    let mut lattice = Equations::new(matrix, width).kernel;
    let pivots = unit_pivots_first(&mut lattice, width);
    let (mut pivots, mut is_restricted) = (pivots.into_iter().zip(lattice), vec![false; width]);
    let mut basis = Vec::<Row>::new();
    loop {
        let column = match pivots.next() {
            Some((column, line)) => {
                // The line is zero in the restricted coordinates, so each element has two least values.
                for at in 0..basis.len() {
                    let times = &basis[at][column] / &line[column];
                    add_multiple(&mut basis[at], &-&times, &line);
                    basis.extend(
                        (!basis[at][column].is_zero()).then(|| difference(&basis[at], &line)),
                    );
                }
                basis.extend([negated(&line), line]);
                column
            }
            None => {
                let pairs = |&column: &usize| {
                    let size = |sign| {
                        basis
                            .iter()
                            .map(|own| &own[column])
                            .filter(|own| own.sign() == sign)
                            .map(Int::abs)
                            .sum::<Int>()
                    };
                    size(std::cmp::Ordering::Less) * size(std::cmp::Ordering::Greater)
                };
                let Some(column) = (0..width).filter(|&at| !is_restricted[at]).min_by_key(pairs)
                else {
                    break;
                };
                context.stage(format!("lifting x{}: {} vectors", column + 1, basis.len()));
                column
            }
        };
        let inputs = |out: &mut Encoder| {
            out.put(&basis);
            out.put(&(is_restricted.clone(), column));
        };
        basis = checkpoint(context, "Hilbert basis", &inputs, || {
            let wide = || lift::<i128>(&basis, &is_restricted, column, context);
            context.install(|| widening(lift::<i16>(&basis, &is_restricted, column, context), wide))
        })?;
        is_restricted[column] = true;
    }
    basis.sort_unstable();
    Ok(basis)
}
