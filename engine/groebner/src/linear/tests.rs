//! Echelon forms over several panels, compared with rows that were reduced from the start, and the
//! passes over a matrix that threads share, compared with the sparse path.

use super::weights::{inspecting_weights, random_weights};
use super::{
    BasisValues, Echelon, EchelonRows, Matrix, MatrixRow, ModularMatrix, Reduced, SPolynomialRow,
    SparseRow, TailValues,
};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Batch, Narrow, Wide, Words};
use staircase_runtime::Context;

const COLUMNS: usize = 1100;
const PRIMES: [u64; 8] = [
    2_147_483_497,
    2_147_483_549,
    2_147_483_563,
    2_147_483_579,
    2_147_483_587,
    2_147_483_629,
    2_147_483_647,
    2_147_483_543,
];

impl<V: Copy + Default + PartialEq + Send + Sync> EchelonRows<V> {
    fn values<F: Words<Value = V>>(&self, field: &F, columns: usize) -> Vec<Vec<V>> {
        let row = |(row, pattern): (usize, &super::Pattern)| {
            let (mut dense, lead) = (vec![V::default(); columns], pattern.lead as usize);
            let support = Vec::from_iter(0..pattern.lead);
            assert!(self.spread(row, pattern.lead, &support, &mut dense[..lead]));
            let terms = support.into_iter().filter(|&at| dense[at as usize] != V::default());
            assert_eq!(pattern.tail(), Vec::from_iter(terms));
            dense[lead] = field.one();
            dense
        };
        self.patterns().iter().enumerate().map(row).collect()
    }

    pub(crate) fn residues<F: Words<Value = V>>(&self, field: &F, columns: usize) -> Vec<Vec<u64>> {
        let residues = |row: Vec<V>| row.into_iter().map(|value| field.residue(value, 0)).collect();
        self.values(field, columns).into_iter().map(residues).collect()
    }
}

/// `leads` decrease. Each block mixes only some of the rows, so that late blocks bring new leads
/// both above and below the earlier ones.
fn recovers<F: Words>(field: &F, leads: &[usize], is_exact: bool) {
    let (mut random, zero) = (Random::new(leads.len() as u64), F::Value::default());
    let mut draw = || field.random(&mut random);
    let reduced = Vec::from_iter(leads.iter().map(|&lead| {
        let mut row = Vec::from_iter((0..COLUMNS).map(|at| if at < lead { draw() } else { zero }));
        leads.iter().for_each(|&other| row[other] = if other == lead { field.one() } else { zero });
        row
    }));
    let functionals = if is_exact { Vec::new() } else { inspecting_weights(field, COLUMNS, 3) };
    let (mut echelon, mut independent) = (Echelon::new(field, COLUMNS, &functionals), 0);
    for number in 0..(3 * leads.len() + 100).div_ceil(F::ROWS) {
        let mut block = vec![zero; COLUMNS * F::ROWS];
        for lane in 1..F::ROWS {
            let mut sum = vec![zero; COLUMNS];
            let mixed =
                (0..leads.len().min(2 + number * F::ROWS / 2)).map(|at| (7 * at + 3) % leads.len());
            mixed.for_each(|at| field.add_multiple(&mut sum, draw(), &reduced[at]));
            block.iter_mut().skip(lane).step_by(F::ROWS).zip(sum).for_each(|(to, from)| *to = from);
        }
        independent += echelon.insert(Reduced::Dense(block)).unwrap().len();
    }
    assert_eq!([independent, echelon.rank()], [leads.len(); 2]);
    assert!(!(is_exact && echelon.is_randomised()));
    let mut weights = random_weights(field, COLUMNS, &mut Random::new(9));
    echelon.annihilate(&mut weights);
    assert!(reduced.iter().all(|row| field.dot_pairs(row, &weights) == [zero; 2]));
    assert!(weights.iter().filter(|&&pair| pair != [zero; 2]).count() > COLUMNS / 4);
    assert!(echelon.finish(&Context::new(2).unwrap()).unwrap().values(field, COLUMNS) == reduced);
}

#[test]
fn any_rank_profile_is_found_in_any_field() {
    let kernel = Context::new(1).unwrap().kernel();
    let top = |count: usize| (COLUMNS - count..COLUMNS).rev();
    let few = [
        Vec::from_iter(top(40)),
        Vec::from_iter(top(30).chain([700, 5, 0])),
        Vec::from_iter((0..COLUMNS).rev().step_by(27)),
    ];
    for is_exact in [true, false] {
        for leads in &few {
            recovers(&Narrow::new([2], kernel), leads, is_exact);
            recovers(&Narrow::new([65_521], kernel), leads, is_exact);
            recovers(&Batch::new(PRIMES, kernel), leads, is_exact);
            recovers(&Wide::<4>::new(u64::MAX - 58), leads, is_exact);
        }
        // A whole panel of leads is dropped.
        recovers(&Narrow::new([PRIMES[0]], kernel), &Vec::from_iter(top(270)), is_exact);
    }
}

/// Large enough to be shared. Half of the reducers lie on five strips, and the others have their own.
fn large_matrix<F: Words>(field: &F) -> ModularMatrix<F> {
    const WIDTH: u32 = 3000;
    let (mut random, mut lists, mut tails) = (Random::new(5), Vec::new(), Vec::new());
    let mut strips = Vec::new();
    for strip in 0..5 {
        let start = lists.len();
        lists.extend((0..WIDTH).filter(|column| column % 10 != 2 * strip + 1));
        strips.push(start..lists.len());
    }
    let mut row = |lead: u32| {
        let strip = match lead % 2 {
            0 => strips[lead as usize % 10 / 2].clone(),
            _ => {
                let start = lists.len();
                lists.extend((0..lead).filter(|_| random.below(4) == 0));
                start..lists.len()
            }
        };
        let len = lists[strip.clone()].partition_point(|&column| column < lead);
        tails.push(Vec::from_iter((0..len).map(|_| field.random(&mut random))));
        MatrixRow { offset: strip.start, element: tails.len() as u32 - 1, len: len as u32 }
    };
    let pivot = |column| if column % 3 == 0 { MatrixRow::free(column / 3) } else { row(column) };
    let pivots = (0..WIDTH).map(pivot).collect();
    let s_row = |number: usize| {
        let lead = WIDTH - 1 - 7 * number as u32;
        SPolynomialRow { row: row(lead), lead: Some(lead) }
    };
    let s_rows = (0..F::ROWS).map(s_row).collect();
    let values = BasisValues::new(field, TailValues::copies(&tails));
    ModularMatrix::new(Matrix::new(lists, pivots, s_rows).into(), values)
}

fn passes_agree<F: Words>(field: &F) {
    let (input, alone) = (large_matrix(field), Context::new(1).unwrap());
    let s_rows = input.matrix.all_s_rows();
    let expected = alone.install(|| input.reduce_rows(&s_rows, &alone)).unwrap();
    let free = random_weights(field, input.matrix.free_columns, &mut Random::new(6));
    let weigh = |row: &SparseRow<F::Value>| field.gather_pairs(&row.columns, &row.values, &free);
    let weights = Vec::from_iter(expected.iter().map(weigh));
    // The later sweeps take the sums that the earlier ones have left.
    for threads in [2, 4, 1, 3] {
        let context = Context::new(threads).unwrap();
        let mut own_lane = |s_row: u32, lanes: &mut [F::Value]| {
            lanes.fill(F::Value::default());
            lanes[s_row as usize] = field.neg(field.one());
        };
        let block = context.install(|| input.sweep(s_rows.clone(), &mut own_lane, &context));
        assert!(SparseRow::from_block(&block.unwrap(), F::ROWS) == expected);
        assert!(context.install(|| input.s_row_weights(&free)) == weights);
    }
}

#[test]
fn threads_that_share_a_pass_find_the_rows_of_the_sparse_path() {
    let kernel = Context::new(1).unwrap().kernel();
    passes_agree(&Narrow::new([2], kernel));
    passes_agree(&Narrow::new([PRIMES[0]], kernel));
    passes_agree(&Batch::new(PRIMES, kernel));
    passes_agree(&Wide::<4>::new(u64::MAX - 58));
}
