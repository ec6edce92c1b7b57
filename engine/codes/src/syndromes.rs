//! Decoding by a table of syndromes.
//!
//! The table has the light errors, up to a factor. A heavier error is one of those plus a part that is
//! searched for. A code with few words is searched itself.

use super::matrices::{Matrix, Vector, combination, support};
use super::patterns::{Patterns, count, scalars};
use staircase_arithmetic::kernel::Field;
use staircase_runtime::{Context, Error, Result};
use std::hash::Hasher;

/// The limits on the table, and on the search for each word.
const MOST_ENTRIES: f64 = (1u64 << 24) as f64;
const MOST_SEARCHED: f64 = (1u64 << 24) as f64;

pub enum Decoder<F: Field> {
    Codewords(Matrix<F>),
    Table {
        /// Those of the check matrix.
        columns: Matrix<F>,
        /// The hash of each syndrome, with the start of its error, by increasing hash.
        hashes: Vec<(u64, usize)>,
        /// The errors in turn. Each has `weight` terms, of which the last may be zero.
        errors: Vec<(u32, F::Value)>,
        weight: usize,
    },
}

/// The same for all multiples of a vector.
fn hash<F: Field>(field: &F, vector: &[F::Value]) -> u64 {
    let scale = vector
        .iter()
        .find_map(|&own| if F::is_zero(own) { None } else { field.inv(own) })
        .unwrap_or_default();
    let mut hasher = rustc_hash::FxHasher::default();
    vector.iter().for_each(|&own| hasher.write_u64(field.short_code(field.mul(own, scale))));
    hasher.finish()
}

impl<F: Field> Decoder<F> {
    pub fn new(
        field: &F,
        [generator, check]: [&Matrix<F>; 2],
        [length, corrects, words]: [usize; 3],
        context: &Context,
    ) -> Result<Self> {
        let ball = |radius: usize| {
            (1..=radius).map(|weight| count(length, weight, scalars(field))).sum::<f64>()
        };
        let sizes = |weight: usize| (ball(weight) / scalars(field), 1.0 + ball(corrects - weight));
        let fits =
            |&weight: &usize| sizes(weight).0 <= MOST_ENTRIES && sizes(weight).1 <= MOST_SEARCHED;
        let cost = |weight: usize| sizes(weight).0 + words as f64 * sizes(weight).1;
        let best = (0..=corrects.min(64)).filter(fits).min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        let codewords = (1.0 + scalars(field)).powi(generator.len() as i32);
        if codewords <= MOST_SEARCHED
            && best.is_none_or(|best| words as f64 * codewords < cost(best))
        {
            return Ok(Self::Codewords(generator.clone()));
        }
        let weight = best.ok_or_else(|| {
            Error::Limit(format!("the syndrome table for {corrects} errors is past the limit of 2^24 entries, with 2^24 trials for each word"))
        })?;
        let columns: Matrix<F> =
            (0..length).map(|at| check.iter().map(|row| row[at]).collect()).collect();
        let (mut hashes, mut errors) = (Vec::new(), Vec::new());
        let mut patterns =
            Patterns::new(field, &columns, vec![F::Value::default(); check.len()], true);
        for own in 0..=weight {
            patterns.visit(&[], own, &mut |error, syndrome| {
                hashes.push((hash(field, syndrome), errors.len()));
                errors.extend(error.iter().map(|&(at, value)| (at as u32, value)));
                errors.resize(errors.len() + weight - own, Default::default());
                context.check_cancelled().is_ok()
            });
        }
        hashes.sort_unstable();
        context.check_cancelled().map(|()| Self::Table { columns, hashes, errors, weight })
    }

    /// The error of weight at most `corrects`, if there is one.
    pub fn error(
        &self,
        field: &F,
        word: &[F::Value],
        corrects: usize,
        context: &Context,
    ) -> Option<Vector<F>> {
        let mut found = None;
        let (columns, hashes, errors, weight) = match self {
            Self::Table { columns, hashes, errors, weight } => (columns, hashes, errors, *weight),
            Self::Codewords(rows) => {
                let mut patterns = Patterns::new(field, rows, word.to_vec(), false);
                let mut visit = |_: &[_], error: &[F::Value]| {
                    found = (support::<F>(error).count() <= corrects).then(|| error.to_vec());
                    found.is_none() && context.check_cancelled().is_ok()
                };
                (0..=rows.len()).all(|own| patterns.visit(&[], own, &mut visit));
                return found;
            }
        };
        let height = columns[0].len();
        let mut patterns =
            Patterns::new(field, columns, combination(field, word, columns, height), false);
        let mut visit = |added: &[(usize, F::Value)], syndrome: &[F::Value]| {
            let key = hash(field, syndrome);
            for &(_, start) in hashes[hashes.partition_point(|own| own.0 < key)..]
                .iter()
                .take_while(|own| own.0 == key)
            {
                let mut error = vec![F::Value::default(); word.len()];
                errors[start..][..weight]
                    .iter()
                    .filter(|own| !F::is_zero(own.1))
                    .for_each(|&(at, value)| error[at as usize] = value);
                let mut own = combination(field, &error, columns, height);
                let ratio = own
                    .iter()
                    .zip(syndrome)
                    .find_map(|(&own, &wanted)| Some(field.mul(wanted, field.inv(own)?)));
                [&mut error, &mut own]
                    .into_iter()
                    .for_each(|vector| field.scale(vector, ratio.unwrap_or_default()));
                if own == syndrome {
                    added.iter().for_each(|&(at, value)| {
                        field.add_multiple(&mut error[at..=at], value, &[field.neg(field.one())])
                    });
                    found = Some(error);
                }
            }
            found.is_none() && context.check_cancelled().is_ok()
        };
        (0..=corrects - weight).all(|own| patterns.visit(&[], own, &mut visit));
        found
    }
}
