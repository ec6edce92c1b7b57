//! Every approach to a round, compared with plain Gaussian elimination.

use super::span::Approach;
use super::{Expected, Reduction, Strategy};
use crate::linear::{BasisValues, Matrix, MatrixRow, SPolynomialRow, TailValues};
use staircase_arithmetic::field::prime;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Narrow, Words};
use staircase_runtime::Context;
use std::sync::Arc;

const WIDTH: usize = 400;

/// Pivots at two columns in three, and S-rows that span little: most repeat one of a few rows,
/// one is unlike any other, and some differ only below the top.
fn rows(p: u64, density: u64, random: &mut Random) -> (Vec<Vec<u64>>, Vec<Vec<u64>>) {
    let mut draw = |lead: usize| {
        let entry = |_| random.below(p) * u64::from(random.below(density) == 0);
        (0..lead).map(entry).chain([1]).collect::<Vec<u64>>()
    };
    let pivots = (0..WIDTH).filter(|column| column % 3 != 0).map(&mut draw).collect();
    let kinds: Vec<_> = (0..40).map(|kind| draw(WIDTH - 1 - kind % 7)).collect();
    let mut s_rows: Vec<_> = (0..600).map(|s_row| kinds[s_row * s_row % 37].clone()).collect();
    s_rows[333].clone_from(&kinds[39]);
    s_rows[500][3] = (s_rows[500][3] + 1) % p;
    (pivots, s_rows)
}

/// The reduced rows that `s_rows` add, over the free columns, by decreasing lead.
fn eliminate(pivots: &[Vec<u64>], s_rows: &[Vec<u64>], p: u64) -> Vec<Vec<u64>> {
    let mut leading: Vec<Option<Vec<u64>>> = vec![None; WIDTH];
    let reduce = |row: &mut Vec<u64>, leading: &[Option<Vec<u64>>], end: usize| {
        for column in (0..end).rev() {
            if let (Some(pivot), factor @ 1..) = (&leading[column], prime::neg(row[column], p)) {
                row.iter_mut().zip(pivot).for_each(|(a, b)| *a = (*a + factor * b) % p);
            }
        }
    };
    pivots.iter().for_each(|row| leading[row.len() - 1] = Some(row.clone()));
    for mut row in s_rows.iter().cloned() {
        row.resize(WIDTH, 0);
        reduce(&mut row, &leading, WIDTH);
        if let Some(lead) = row.iter().rposition(|&entry| entry != 0) {
            let inverse = prime::inv(row[lead], p);
            leading[lead] = Some(row.iter().map(|entry| entry * inverse % p).collect());
        }
    }
    let reduced = (0..WIDTH).step_by(3).rev().filter_map(|lead| {
        let mut row = leading[lead].clone()?;
        reduce(&mut row, &leading, lead);
        Some(row.into_iter().step_by(3).collect())
    });
    reduced.collect()
}

fn matrix(
    pivots: &[Vec<u64>],
    s_rows: &[Vec<u64>],
    field: &Narrow,
) -> (Matrix, BasisValues<Narrow>) {
    let (mut column_lists, mut tails) = (Vec::new(), Vec::new());
    let mut add = |dense: &Vec<u64>| {
        let (offset, element) = (column_lists.len(), tails.len() as u32);
        column_lists
            .extend((0..dense.len() as u32 - 1).filter(|&column| dense[column as usize] != 0));
        tails.push(Vec::from_iter(
            column_lists[offset..].iter().map(|&c| field.value(|_| dense[c as usize])),
        ));
        MatrixRow { offset, element, len: (column_lists.len() - offset) as u32 }
    };
    let mut by_column: Vec<MatrixRow> =
        (0..WIDTH as u32).map(|column| MatrixRow::free(column / 3)).collect();
    pivots.iter().for_each(|dense| by_column[dense.len() - 1] = add(dense));
    let s_row =
        |dense: &Vec<u64>| SPolynomialRow { row: add(dense), lead: Some(dense.len() as u32 - 1) };
    let s_rows = s_rows.iter().map(s_row).collect();
    let mut matrix = Matrix::new(column_lists, by_column, s_rows);
    matrix.top_degree_start = 300;
    (matrix, BasisValues::new(field, TailValues::copies(&tails)))
}

#[test]
fn every_approach_finds_the_whole_span() {
    let (context, mut approaches) = (Context::new(2).unwrap(), Vec::new());
    for (p, density) in [2, 251, 65_521, (1 << 31) - 1].into_iter().flat_map(|p| [(p, 1), (p, 60)])
    {
        let field = Narrow::new([p], context.kernel());
        let (pivots, s_rows) = rows(p, density, &mut Random::new(p));
        let expected = eliminate(&pivots, &s_rows, p);
        let (matrix, values) = matrix(&pivots, &s_rows, &field);
        let (matrix, rank) = (Arc::new(matrix), expected.len());
        let random = |replayed| Strategy::Random { seed: 7, bits: 45, replayed };
        let guess = |rows, is_exact| Expected { rows: Some(rows), is_exact, may_defer: false };
        let guesses = [guess(0, true), guess(16, true), guess(rank, true), guess(500, false)];
        let plain = [Strategy::Deterministic, random(false), random(true)];
        let plain = plain.map(|strategy| (strategy, Expected::default()));
        for (strategy, guess) in
            guesses.map(|guess| (random(false), guess)).into_iter().chain(plain)
        {
            let reduction = Reduction::new(&matrix, &values);
            approaches.push(reduction.approach(strategy));
            let span = reduction.new_rows(strategy, guess, &context).unwrap().unwrap();
            let found = span.rows.residues(&field, WIDTH.div_ceil(3));
            assert_eq!(found, expected, "{p} {density} {strategy:?} {guess:?}");
            if strategy != random(false) {
                let kept: Vec<_> = span.independent.iter().map(|&at| s_rows[at].clone()).collect();
                assert_eq!(eliminate(&pivots, &kept, p), expected);
            }
        }
    }
    assert!(approaches.iter().any(|approach| matches!(approach, Approach::Search(_))));
    assert!(approaches.iter().any(|approach| matches!(approach, Approach::Combine { .. })));
}

#[test]
fn a_deferred_test_tells_whether_the_span_was_complete() {
    let (p, context) = ((1 << 31) - 1, Context::new(2).unwrap());
    let (field, (pivots, s_rows)) =
        (Narrow::new([p], context.kernel()), rows(p, 1, &mut Random::new(1)));
    let (rank, (matrix, values)) =
        (eliminate(&pivots, &s_rows, p).len(), matrix(&pivots, &s_rows, &field));
    let (matrix, strategy) =
        (Arc::new(matrix), Strategy::Random { seed: 7, bits: 45, replayed: false });
    for rows in [0, 16, rank] {
        let expected = Expected { rows: Some(rows), is_exact: true, may_defer: true };
        let reduction = Reduction::new(&matrix, &values);
        let span = reduction.new_rows(strategy, expected, &context).unwrap().unwrap();
        assert_eq!(span.rows.count(), rows);
        assert_eq!(span.confirmation.unwrap().wait(&context), Ok(rows == rank));
    }
}
