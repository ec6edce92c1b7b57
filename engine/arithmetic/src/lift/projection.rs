//! The projection of a vector: a sum of its entries with small pseudo-random weights.
//!
//! The weights depend only on the vector's length and a salt, not on the primes. So the projections
//! of a vector's images are the residues of one number, which can be lifted in place of the vector.

use crate::field::random::Random;
use crate::kernel::{Kernel, accelerate};

/// Weights below 2^12 let so many terms add up with no reduction.
const UNREDUCED: usize = 1 << 18;

/// An odd number below 2^12. It is a hash of the position, so a vector unit finds many at once.
#[inline(always)]
fn weight(key: u32, position: usize) -> i32 {
    let mixed = (position as u32).wrapping_add(key).wrapping_mul(0x9e37_79b1);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b);
    ((mixed ^ mixed >> 13).wrapping_mul(0xc2b2_ae35) >> 20 | 1) as i32
}

/// The projection of a vector modulo each of `primes`, in -p/2..=p/2. Each `salt` gives other
/// weights.
pub(super) fn project<const P: usize>(
    primes: &[u64],
    residues: &[[i32; P]],
    salt: u64,
    kernel: Kernel,
) -> [i32; P] {
    let mut random = Random::new(residues.len() as u64 ^ salt << 32);
    let mut total = [0i64; P];
    for chunk in residues.chunks(UNREDUCED) {
        let key = random.next() as u32;
        total = accelerate(
            kernel,
            #[inline(always)]
            move || {
                let mut weights = [0; 64];
                for (first, values) in (0..).step_by(64).zip(chunk.chunks(64)) {
                    for (at, own) in (first..).zip(&mut weights) {
                        *own = weight(key, at);
                    }
                    for (value, &weight) in values.iter().zip(&weights) {
                        for at in 0..P {
                            total[at] += i64::from(weight) * i64::from(value[at]);
                        }
                    }
                }
                total
            },
        );
        for (sum, &p) in total.iter_mut().zip(primes) {
            *sum = (*sum + p as i64 / 2).rem_euclid(p as i64) - p as i64 / 2;
        }
    }
    total.map(|sum| sum as i32)
}
