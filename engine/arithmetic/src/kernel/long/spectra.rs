//! Products of long polynomials. Each limb has a transform of its own.
//!
//! Overflow: a product of limbs is below 2^104, and a sum of 2^24 of them is recovered exactly.

use super::multiplier::{BITS, MASK};
use super::{Limbs, Multiword, Unreduced};
use crate::kernel::{Spectrum, Transform};
use staircase_runtime::parallel;

/// The coefficients that one thread reduces at a time.
const SHARE: usize = 256;

impl<const N: usize, const S: usize> Multiword<N, S> {
    /// The limbs in a coordinate that can be non-zero.
    fn words(&self) -> usize {
        (self.constants.base.modulus.bits() as usize).div_ceil(BITS)
    }

    /// A polynomial may wrap around once, and two products may be added.
    pub(super) fn can_transform(&self, longest: usize) -> bool {
        let terms = 4 * longest * self.words() * self.shape.coordinates;
        !self.constants.base.is_binary && terms <= Transform::LONGEST
    }

    pub(super) fn spectra(
        &self,
        by: &Transform,
        f: &[Limbs<u64, N>],
        length: usize,
    ) -> Vec<Spectrum> {
        let (words, limbs) = (self.words(), self.shape.limbs);
        parallel::tabulate(self.shape.coordinates * words, (SHARE * 8).div_ceil(length), |number| {
            let at = number / words * limbs + number % words;
            by.forward(&Vec::from_iter(f.iter().map(|value| value.0[at])), length)
        })
    }

    pub(super) fn coefficients(
        &self,
        by: &Transform,
        products: &[[&[Spectrum]; 2]],
        count: usize,
    ) -> Vec<Limbs<u64, N>> {
        let (words, coordinates) = (self.words(), self.shape.coordinates);
        let (width, stride) = (2 * words - 1, self.shape.stride());
        let splits = |sum: usize, size: usize| (sum + 1).saturating_sub(size)..size.min(sum + 1);
        let share = (SHARE * 8).div_ceil(count.max(1));
        let planes = parallel::tabulate((2 * coordinates - 1) * width, share, |number| {
            let (power, place, mut pairs) = (number / width, number % width, Vec::new());
            for (c, i) in
                splits(power, coordinates).flat_map(|c| splits(place, words).map(move |i| (c, i)))
            {
                let (first, second) = (c * words + i, (power - c) * words + place - i);
                pairs.extend(products.iter().map(|[a, b]| [&a[first], &b[second]]));
            }
            by.backward_exact(&pairs, count)
        });
        parallel::tabulate(planes[0].len(), SHARE, |degree| {
            let mut sum = Unreduced::<u64, S> { load: 1, ..Default::default() };
            for (own, planes) in sum.limbs.0.chunks_exact_mut(stride).zip(planes.chunks(width)) {
                let mut rest = 0;
                for (at, limb) in own[..stride - 1].iter_mut().enumerate() {
                    rest += planes.get(at).map_or(0, |own| own[degree]);
                    (*limb, rest) = (rest as u64 & MASK, rest >> BITS);
                }
                own[stride - 1] = rest as u64;
            }
            self.reduce(&mut sum)
        })
    }
}
