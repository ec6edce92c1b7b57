//! The projection of a vector: a sum of its entries with small pseudo-random weights.
//!
//! The weights depend only on the vector's length and a salt, not on the primes. So the projections
//! of a vector's images are the residues of one number, which can be lifted in place of the vector.

use crate::field::random::Random;

/// The projection of a vector modulo each of `primes`, in -p/2..=p/2. Each `salt` gives other
/// weights.
pub(super) fn project<const P: usize>(
    primes: &[u64],
    residues: &[[i32; P]],
    salt: u64,
) -> [i32; P] {
    let mut random = Random::new(residues.len() as u64 ^ salt << 32);
    let mut total = [0i64; P];
    // Weights below 2^12 let 2^18 terms add up with no reduction.
    for chunk in residues.chunks(1 << 18) {
        // One random word has five weights.
        for values in chunk.chunks(5) {
            let word = random.next();
            for (place, value) in values.iter().enumerate() {
                let weight = (word >> (12 * place) & 0xfff | 1) as i64;
                total.iter_mut().zip(value).for_each(|(sum, &v)| *sum += weight * i64::from(v));
            }
        }
        for (sum, &p) in total.iter_mut().zip(primes) {
            *sum = (*sum + p as i64 / 2).rem_euclid(p as i64) - p as i64 / 2;
        }
    }
    total.map(|sum| sum as i32)
}
