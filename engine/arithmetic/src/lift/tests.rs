//! Lifting of vectors that are known beforehand.

use super::*;
use crate::decimal::Reducer;
use crate::field::integer::{from_limbs, gcd};
use crate::field::random::Random;
use crate::kernel::{Arithmetic, Batch};
use num_bigint::{BigInt, BigUint};
use staircase_runtime::task::{Inspection, Needs, Task};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Result};

/// Reduces the vectors. At the batch that starts with the prime `spoiled`, one entry is wrong.
struct Reduction {
    vectors: Shared<Vec<Fractions>>,
    share: Share,
    spoiled: u64,
}

wire!(struct Reduction { vectors, share, spoiled });

impl Task for Reduction {
    type Output = Replayed;
    const NAME: &str = "reduction";

    fn run(&self, context: &Context) -> Result<Replayed> {
        let reducer = Reducer::new(Batch::new(self.share.batch, context.kernel()));
        let image = |v: &Fractions| reducer.numbers(&v.numerators, &v.denominator).unwrap();
        let mut images: Vec<_> = self.vectors.iter().map(image).collect();
        if self.share.batch[0] == self.spoiled {
            images.last_mut().unwrap()[0] = reducer.field.one();
        }
        Ok(Some(self.share.images(images, context.kernel())))
    }

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn inspect(&self, _: &Replayed, _: &Context) -> Inspection {
        Inspection::Plausible
    }
}

/// The vectors that come back, and the batches that were used.
fn lift(vectors: &[Fractions], spoiled: u64, threads: usize) -> (Option<Vec<Fractions>>, usize) {
    let (context, shared) = (Context::new(threads).unwrap(), Shared::new(vectors.to_vec()));
    context.install(|| {
        let (mut found, seen) = (Vec::new(), std::cell::RefCell::new(Vec::new()));
        let replay = |share: Share| {
            seen.borrow_mut().push(share.batch);
            Reduction { vectors: shared.clone(), share, spoiled }
        };
        let lengths: Vec<usize> = vectors.iter().map(|vector| vector.numerators.len()).collect();
        let lifted = lift_vectors(&lengths, &replay, (1, Form::Numbers), &context, &mut |parts| {
            found.extend(parts.into_iter().map(Fractions::join));
            Ok(())
        });
        found.iter_mut().for_each(|vector| vector.numerators.reverse());
        seen.borrow_mut().dedup();
        (lifted.unwrap().then_some(found), seen.take().len())
    })
}

fn number(random: &mut Random, limbs: u64) -> BigUint {
    from_limbs(&Vec::from_iter((0..limbs).map(|_| random.next()))) + 1u8
}

fn in_lowest_terms(numerators: Vec<BigInt>, denominator: BigUint) -> Fractions {
    let common = numerators.iter().fold(denominator.clone(), |all, n| gcd(&all, n.magnitude()));
    let numerators = numerators.into_iter().map(|n| n / BigInt::from(common.clone())).collect();
    Fractions { numerators, denominator: denominator / common }
}

#[test]
fn vectors_of_any_lengths_and_sizes_come_back() {
    for seed in 0..40 {
        let mut random = Random::new(seed);
        let mut vector = |_| {
            let length = [0, 1, 2, 31, 70, 400][random.below(6) as usize];
            let [above, below] = [(); 2].map(|()| random.below(20));
            let denominator = number(&mut random, below);
            let mut entry =
                |_| BigInt::from(number(&mut random, above)) * (random.below(3) as i32 - 1);
            in_lowest_terms((0..length).map(&mut entry).collect(), denominator)
        };
        let vectors: Vec<_> = (0..seed % 7).map(&mut vector).collect();
        assert_eq!(lift(&vectors, 0, 1 + seed as usize % 3).0, Some(vectors), "seed {seed}");
    }
}

#[test]
fn entries_that_cancel_in_the_projection_are_tried_again_with_more_primes() {
    let weight = |at: usize| {
        projection::project(
            &[1 << 30],
            &[[1 - at as i32], [at as i32]],
            0,
            crate::kernel::Kernel::best(),
        )[0]
    };
    let size = BigInt::from(number(&mut Random::new(1), 30));
    // The vector is projected from its end.
    let vector = in_lowest_terms(vec![&size * weight(0), -&size * weight(1)], 1_000_003u32.into());
    assert_eq!(lift(std::slice::from_ref(&vector), 0, 1).0, Some(vec![vector]));
}

#[test]
fn a_denominator_that_grows_along_a_vector_takes_few_primes() {
    // The entries are 1/3^(5k), with 6,300 bits in the last. As one fraction it takes 52 batches.
    let power = |k: u32| BigUint::from(3u8).pow(5 * k);
    let vector = Fractions {
        numerators: (0..=800).map(|k| power(k).into()).collect(),
        denominator: power(800),
    };
    let (found, batches) = lift(std::slice::from_ref(&vector), 0, 1);
    assert!(found == Some(vec![vector]) && batches < 8, "{batches}");
}

#[test]
fn a_wrong_residue_ends_the_attempt() {
    let mut random = Random::new(2);
    let vector = in_lowest_terms(vec![number(&mut random, 9).into()], number(&mut random, 9));
    assert_eq!(lift(&[vector], Primes::new(1).nth(1).unwrap()[0], 1).0, None);
}
