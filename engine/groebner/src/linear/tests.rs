//! Echelon forms over several panels, compared with rows that were reduced from the start.

use super::weights::{inspecting_weights, random_weights};
use super::{Echelon, EchelonRows, Reduced};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Arithmetic, Batch, Narrow, Wide};
use staircase_runtime::Context;

const COLUMNS: usize = 1100;

impl<V: Copy + Default + PartialEq + Send + Sync> EchelonRows<V> {
    fn values<F: Arithmetic<Value = V>>(&self, field: &F, columns: usize) -> Vec<Vec<V>> {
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

    pub(crate) fn residues<F: Arithmetic<Value = V>>(
        &self,
        field: &F,
        columns: usize,
    ) -> Vec<Vec<u64>> {
        let residues = |row: Vec<V>| row.into_iter().map(|value| field.residue(value, 0)).collect();
        self.values(field, columns).into_iter().map(residues).collect()
    }
}

/// `leads` decrease. Each block mixes only some of the rows, so that late blocks bring new leads
/// both above and below the earlier ones.
fn recovers<F: Arithmetic>(field: &F, leads: &[usize], is_exact: bool) {
    let (mut random, zero) = (Random::new(leads.len() as u64), F::Value::default());
    let mut draw = || field.value(|p| random.below(p));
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
    let primes = [151, 99, 85, 69, 61, 19, 1, 105].map(|below| (1 << 31) - below);
    for is_exact in [true, false] {
        for leads in &few {
            recovers(&Narrow::new([2], kernel), leads, is_exact);
            recovers(&Narrow::new([65_521], kernel), leads, is_exact);
            recovers(&Batch::new(primes, kernel), leads, is_exact);
            recovers(&Wide::<4>::new(u64::MAX - 58), leads, is_exact);
        }
        // A whole panel of leads is dropped.
        recovers(&Narrow::new([primes[0]], kernel), &Vec::from_iter(top(270)), is_exact);
    }
}
