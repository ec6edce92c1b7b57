//! How a list of vectors is cut. It follows from their lengths alone.
//!
//! The entries are numbered through all the vectors, each from its last entry to its first. That is
//! the order in which a polynomial is printed, and in which denominators tend to grow.

use std::ops::Range;

/// A vector that is longer than twice this part of all the entries is cut into segments. Each then
/// needs only the primes for its numerators and for the new factor of its denominator.
const SEGMENTS: usize = 128;
const MOST_PIECES: usize = 1024;
/// The fewest entries in a piece, and in a segment of a longer vector.
const SHORTEST: usize = 32;

/// Entries of one vector that are lifted over one denominator.
pub(super) struct Segment {
    pub vector: usize,
    pub entries: Range<usize>,
}

pub(super) struct Layout {
    /// None is empty.
    pub segments: Vec<Segment>,
    /// The entries of each vector.
    pub vectors: Vec<Range<usize>>,
    /// The first of the longest vectors, if it is cut.
    pub longest_cut: Option<Range<usize>>,
    pub entries: usize,
    /// The entries in each piece but the last.
    pub piece: usize,
}

impl Layout {
    pub fn new(lengths: &[usize]) -> Self {
        let entries: usize = lengths.iter().sum();
        let size = (entries / SEGMENTS).max(SHORTEST);
        let (mut segments, mut vectors, mut start) = (Vec::new(), Vec::new(), 0);
        for (vector, &length) in lengths.iter().enumerate() {
            let count = if length > 2 * size { length / size } else { length.min(1) };
            let edge = |number: usize| start + length * number / count;
            segments.extend((0..count).map(|n| Segment { vector, entries: edge(n)..edge(n + 1) }));
            vectors.push(start..start + length);
            start += length;
        }
        let longest = vectors.iter().rev().max_by_key(|entries| entries.len());
        let longest_cut = longest.filter(|entries| entries.len() > 2 * size).cloned();
        Self {
            segments,
            vectors,
            longest_cut,
            entries,
            piece: entries.div_ceil(MOST_PIECES).max(SHORTEST),
        }
    }

    pub fn pieces(&self) -> usize {
        self.entries.div_ceil(self.piece)
    }

    /// The pieces that hold these entries.
    pub fn pieces_of(&self, entries: &Range<usize>) -> Range<usize> {
        entries.start / self.piece..entries.end.div_ceil(self.piece)
    }
}
