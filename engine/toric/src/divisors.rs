//! An index of signatures, with one set of elements for each bit.
//!
//! A search takes 512 elements at a time, and strikes out those that have a bit which the multiple lacks.

use super::vectors::Signature;

const WORDS: usize = 8;
const BITS: usize = Signature::BITS as usize;

#[derive(Default)]
pub struct Divisors {
    /// For each block and each bit, the elements that have it.
    blocks: Vec<[[u64; WORDS]; BITS]>,
    /// For each block, the elements that were removed.
    removed: Vec<[u64; WORDS]>,
    /// The bits that any element has.
    used: Signature,
    count: usize,
}

impl Divisors {
    /// The elements are numbered as they come.
    pub fn insert(&mut self, signature: Signature) {
        let (block, word, bit) =
            (self.count / (64 * WORDS), self.count / 64 % WORDS, self.count % 64);
        self.blocks.resize_with(block + 1, || [[0; WORDS]; BITS]);
        self.removed.resize(block + 1, [0; WORDS]);
        for at in (0..BITS).filter(|at| signature >> at & 1 == 1) {
            self.blocks[block][at][word] |= 1 << bit;
        }
        (self.used, self.count) = (self.used | signature, self.count + 1);
    }

    pub fn remove(&mut self, element: usize) {
        self.removed.as_flattened_mut()[element / 64] |= 1 << (element % 64);
    }

    /// The first of the first `count` elements whose bits are among these, and which is `accepted`.
    #[inline(always)]
    pub fn find(
        &self,
        signature: Signature,
        count: usize,
        mut accepts: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let lacking = self.used & !signature;
        for (number, block) in self.blocks[..count.div_ceil(64 * WORDS)].iter().enumerate() {
            let mut struck = self.removed[number];
            for (half, mut bits) in
                block.as_chunks::<64>().0.iter().zip([lacking as u64, (lacking >> 64) as u64])
            {
                while bits != 0 {
                    let set = &half[bits.trailing_zeros() as usize];
                    struck = std::array::from_fn(|word| struck[word] | set[word]);
                    bits &= bits - 1;
                }
            }
            for (word, own) in struck.into_iter().enumerate() {
                let mut left = !own;
                while left != 0 {
                    let at = 64 * (WORDS * number + word) + left.trailing_zeros() as usize;
                    if at >= count {
                        return None;
                    } else if accepts(at) {
                        return Some(at);
                    }
                    left &= left - 1;
                }
            }
        }
        None
    }
}
