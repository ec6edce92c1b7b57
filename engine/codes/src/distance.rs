//! The minimum distance, by Brouwer and Zimmermann's method (Grassl, "Searching for linear codes with large
//! minimum distance", 2006).
//!
//! The generator is made systematic on several sets of columns. Once all the sums of up to w rows have been
//! seen, any other codeword has more than w non-zero symbols on each set, less those that the sets share.

use super::matrices::{Echelon, Matrix, support};
use super::patterns::{Patterns, count, scalars};
use num_bigint::BigUint;
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::kernel::{Field, accelerate};
use staircase_arithmetic::with_field;
use staircase_runtime::task::{Inspection, Needs, Task, run_twice};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Error, Result};

/// A step handles 64 bits, or one symbol of a larger field.
const MOST_STEPS: f64 = (1u64 << 42) as f64;
/// The steps of a task. A shorter search runs before any is refused, to find a light codeword.
const TASK_STEPS: f64 = (1u64 << 28) as f64;

/// The columns of a systematic generator, apart from its identity.
struct Redundancy {
    galois: Galois,
    rows: Vec<Vec<BigUint>>,
}

wire!(struct Redundancy { galois, rows } if |own| {
    let order = own.galois.order();
    own.rows.first().is_some_and(|first| own.rows.iter().all(|row| row.len() == first.len() && row.iter().all(|code| *code < order)))
});

/// Finds the least weight of a combination of `weight` rows that begins with one of the prefixes.
#[derive(Clone)]
pub struct Enumeration {
    matrix: Shared<Redundancy>,
    weight: usize,
    prefixes: Vec<Vec<usize>>,
}

wire!(struct Enumeration { matrix, weight, prefixes } if |task| {
    let fits = |own: &Vec<usize>| own.len() < task.weight && own.iter().all(|&row| row < task.matrix.rows.len());
    task.weight <= task.matrix.rows.len() && task.prefixes.iter().all(fits)
});

/// The least weight of `sum` plus `left` more rows of bits.
fn lightest_binary(rows: &[u64], sum: &[u64], left: usize, context: &Context) -> u32 {
    let (words, mut own) = (sum.len(), sum.to_vec());
    let weight = |sum: &[u64], row: &[u64]| {
        sum.iter().zip(row).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>()
    };
    match left {
        1 => rows.chunks_exact(words).map(|row| weight(sum, row)).min().unwrap_or(u32::MAX),
        2 => accelerate(
            context.kernel(),
            #[inline(always)]
            || {
                let mut least = u32::MAX;
                for (at, first) in rows.chunks_exact(words).enumerate() {
                    own.iter_mut()
                        .zip(sum.iter().zip(first))
                        .for_each(|(own, (a, b))| *own = a ^ b);
                    let rest = &rows[(at + 1) * words..];
                    match own[..] {
                        [only] => {
                            rest.iter().for_each(|row| least = least.min((only ^ row).count_ones()))
                        }
                        _ => rest
                            .chunks_exact(words)
                            .for_each(|row| least = least.min(weight(&own, row))),
                    }
                }
                least
            },
        ),
        _ => {
            let deeper = |(at, first): (usize, &[u64])| {
                own.iter_mut().zip(sum.iter().zip(first)).for_each(|(own, (a, b))| *own = a ^ b);
                lightest_binary(&rows[(at + 1) * words..], &own, left - 1, context)
            };
            rows.chunks_exact(words).enumerate().map(deeper).min().unwrap_or(u32::MAX)
        }
    }
}

impl Enumeration {
    fn in_bits(&self, context: &Context) -> Result<usize> {
        let words = self.matrix.rows[0].len().div_ceil(64).max(1);
        let mut rows = vec![0u64; words * self.matrix.rows.len()];
        for (packed, row) in rows.chunks_exact_mut(words).zip(&self.matrix.rows) {
            row.iter()
                .enumerate()
                .for_each(|(at, code)| packed[at / 64] |= u64::from(code.bit(0)) << (at % 64));
        }
        self.prefixes.iter().try_fold(usize::MAX, |least, prefix| {
            context.check_cancelled()?;
            let sum = Vec::from_iter(
                (0..words)
                    .map(|word| prefix.iter().fold(0, |sum, row| sum ^ rows[row * words + word])),
            );
            let rest = &rows[prefix.last().map_or(0, |last| last + 1) * words..];
            Ok(least.min(lightest_binary(rest, &sum, self.weight - prefix.len(), context) as usize))
        })
    }

    /// The last row's factor is not searched: the best one cancels the most common ratio.
    fn in_field<F: Field>(&self, field: &F, context: &Context) -> Result<usize> {
        let rows: Matrix<F> = self
            .matrix
            .rows
            .iter()
            .map(|row| row.iter().map(|code| field.element(code)).collect())
            .collect();
        let inverses: Matrix<F> = rows
            .iter()
            .map(|row| row.iter().map(|&own| field.inv(own).unwrap_or_default()).collect())
            .collect();
        let (width, mut least, mut ratios) =
            (rows[0].len(), usize::MAX, Vec::<(F::Value, usize)>::new());
        let mut finish = |chosen: &[(usize, F::Value)], sum: &[F::Value]| {
            for row in &inverses[chosen.last().map_or(0, |last| last.0 + 1)..] {
                let mut weight = 0;
                ratios.clear();
                for (&own, &inverse) in sum.iter().zip(row) {
                    weight += usize::from(!F::is_zero(own) || !F::is_zero(inverse));
                    let ratio = field.mul(own, inverse);
                    match ratios.iter_mut().find(|known| known.0 == ratio) {
                        Some(known) => known.1 += 1,
                        None => ratios.extend((!F::is_zero(ratio)).then_some((ratio, 1))),
                    }
                }
                least = least.min(weight - ratios.iter().map(|own| own.1).max().unwrap_or(0));
            }
            context.check_cancelled().is_ok()
        };
        let mut patterns = Patterns::new(field, &rows, vec![F::Value::default(); width], true);
        self.prefixes.iter().all(|prefix| patterns.visit(prefix, self.weight - 1, &mut finish));
        context.check_cancelled().map(|()| least)
    }
}

impl Task for Enumeration {
    type Output = usize;
    const NAME: &str = "codewords";

    fn run(&self, context: &Context) -> Result<usize> {
        let galois = &self.matrix.galois;
        let least = match galois.order() == 2u8.into() {
            true => self.in_bits(context),
            false => with_field!(galois, context.kernel(), |field| self.in_field(field, context)),
        };
        Ok(least?.min(self.matrix.rows[0].len()) + self.weight)
    }

    fn needs(&self) -> Needs {
        let entries = self.matrix.rows.len() * self.matrix.rows[0].len();
        Needs { shared: 32 * entries, own: 16 * entries + (1 << 20), wide: false }
    }

    fn inspect(&self, &least: &usize, _: &Context) -> Inspection {
        Inspection::wrong_unless(least >= self.weight)
    }
}

/// What every weight of a binary code is a multiple of.
fn divisor<F: Field>(field: &F, rows: &Matrix<F>) -> usize {
    let all = |modulus: usize| {
        field.size() == 2
            && rows.iter().all(|row| support::<F>(row).count().is_multiple_of(modulus))
    };
    let is_self_orthogonal =
        || rows.iter().all(|a| rows.iter().all(|b| F::is_zero(field.dot(a, b))));
    if all(4) && is_self_orthogonal() { 4 } else { 1 + usize::from(all(2)) }
}

/// Systematic forms, each with the number of its columns that an earlier one has too.
fn information_sets<F: Field>(
    field: &F,
    generator: &Matrix<F>,
    most: usize,
    context: &Context,
) -> Result<Vec<(Shared<Redundancy>, usize)>> {
    let (length, mut sets) = (generator[0].len(), Vec::new());
    let (mut fresh, mut used) = (Vec::from_iter(0..length), Vec::new());
    while sets.len() < most {
        let columns = [&fresh[..], &used].concat();
        let echelon = Echelon::of(
            field,
            generator.iter().map(|row| columns.iter().map(|&at| row[at]).collect()),
            context,
        )?;
        let (taken, free) = (
            echelon.pivots.partition_point(|&at| at < fresh.len()),
            Vec::from_iter(echelon.free_columns(length)),
        );
        if taken == 0 {
            break;
        }
        let rows = echelon
            .rows
            .iter()
            .map(|row| free.iter().map(|&at| field.code(row[at])).collect())
            .collect();
        sets.push((
            Shared::new(Redundancy { galois: field.galois(), rows }),
            generator.len() - taken,
        ));
        used.extend(echelon.pivots[..taken].iter().rev().map(|&at| fresh.remove(at)));
    }
    Ok(sets)
}

/// Cuts the combinations of `weight` rows into tasks. `cost` is that of all the factors of one choice of rows.
fn tasks(matrix: &Shared<Redundancy>, weight: usize, cost: f64) -> Vec<Enumeration> {
    let (rows, mut open, mut all, mut filled) =
        (matrix.rows.len(), vec![Vec::<usize>::new()], Vec::<Enumeration>::new(), TASK_STEPS);
    while let Some(prefix) = open.pop() {
        let next = prefix.last().map_or(0, |last| last + 1);
        let steps = cost * count(rows - next, weight - prefix.len(), 1.0);
        if steps > TASK_STEPS && prefix.len() + 1 < weight {
            open.extend((next..rows).map(|row| [&prefix[..], &[row]].concat()));
        } else if let Some(last) = all.last_mut().filter(|_| filled + steps <= TASK_STEPS) {
            last.prefixes.push(prefix);
            filled += steps;
        } else {
            all.push(Enumeration { matrix: matrix.clone(), weight, prefixes: vec![prefix] });
            filled = steps;
        }
    }
    all
}

/// That of a code with at least one row.
pub fn distance<F: Field>(
    field: &F,
    generator: &Matrix<F>,
    is_cyclic: bool,
    context: &Context,
) -> Result<usize> {
    let (dimension, length, divisor) =
        (generator.len(), generator[0].len(), divisor(field, generator));
    let width = if field.size() == 2 {
        (length - dimension).div_ceil(64)
    } else {
        8 * (length - dimension)
    }
    .max(1) as f64;
    let cost = |weight: usize| width * scalars(field).powi(weight.saturating_sub(2) as i32);
    let steps = |weight: usize| cost(weight) * count(dimension, weight, 1.0);
    let is_small = (1..=dimension).map(steps).sum::<f64>() < (length * length) as f64;
    let sets = information_sets(
        field,
        generator,
        if is_cyclic || is_small { 1 } else { length },
        context,
    )?;
    // Each set and weight in turn, with the lower bound before it.
    let (mut plan, mut reached, mut lower) = (Vec::new(), vec![0; sets.len()], 1);
    'plan: for weight in 1..=dimension {
        for (set, _) in sets.iter().enumerate().filter(|(_, own)| weight >= own.1) {
            plan.extend((reached[set] + 1..=weight).map(|own| (set, own, lower)));
            reached[set] = weight;
            let on_sets =
                sets.iter().zip(&reached).map(|(own, done)| (done + 1).saturating_sub(own.1)).sum();
            // The shifts of a cyclic code's first columns are information sets too.
            lower = if is_cyclic { (length * (weight + 1)).div_ceil(dimension) } else { on_sets }
                .next_multiple_of(divisor);
            if weight == dimension {
                break 'plan;
            }
        }
    }
    let mut upper = length + 1 - dimension;
    for (at, &(set, weight, lower)) in plan.iter().enumerate() {
        let left: f64 =
            plan[at..].iter().take_while(|own| own.2 < upper).map(|own| steps(own.1)).sum();
        if lower >= upper {
            break;
        } else if steps(weight) > TASK_STEPS / 4.0 && left > MOST_STEPS {
            return Err(Error::Limit(format!(
                "the minimum distance is from {lower} to {upper}, and the search for it is past the limit of 2^{} steps",
                MOST_STEPS.log2()
            )));
        }
        context.stage(format!("distance from {lower} to {upper}: sums of {weight} rows"));
        upper = run_twice(context, tasks(&sets[set].0, weight, cost(weight)))?
            .into_iter()
            .fold(upper, usize::min);
    }
    Ok(upper)
}
