//! The lists of columns of a matrix while it is built, and the passes over them.

use staircase_runtime::parallel;

/// The entries that a thread sifts or copies at a time, and the shares of each in one turn.
const SIFTED: usize = 1 << 12;
const SHARES_IN_TURN: usize = 32;

/// The products of one support and one multiplier.
#[derive(Clone, Copy, Default)]
pub(super) struct Strip {
    /// Where its list starts in the lists of columns.
    pub offset: usize,
    /// Three lengths of prefix: the products that have been computed, those that the rows need, and
    /// those that have been entered as monomials of this matrix.
    pub known: u32,
    pub wanted: u32,
    pub reached: u32,
}

/// Adds to `reached` those of `monomials` that it lacks.
#[inline(never)]
fn reach(monomials: &[u32], is_reached: &mut [bool], reached: &mut Vec<u32>) {
    for &monomial in monomials {
        if !is_reached[monomial as usize] {
            is_reached[monomial as usize] = true;
            reached.push(monomial);
        }
    }
}

/// The entries of `parts` that are not reached. It has no branch to mispredict.
#[inline(never)]
fn unreached(parts: &[&[u32]], is_reached: &[bool]) -> Vec<u32> {
    let (mut left, mut buffer) = (Vec::new(), [0; 256]);
    for some in parts.iter().flat_map(|part| part.chunks(256)) {
        let mut count = 0;
        for &monomial in some {
            buffer[count % 256] = monomial;
            count += usize::from(!is_reached[monomial as usize]);
        }
        left.extend_from_slice(&buffer[..count]);
    }
    left
}

/// `reach` on each of `parts` in turn.
pub(super) fn reach_all<'a>(
    parts: impl Iterator<Item = &'a [u32]>,
    is_reached: &mut [bool],
    reached: &mut Vec<u32>,
) {
    if parallel::threads() == 1 {
        return parts.for_each(|part| reach(part, is_reached, reached));
    }
    // Threads sift out what was reached before their turn, which is nearly all. The rest keeps
    // its order, since the places of the strips follow from that.
    let parts: Vec<&[u32]> = parts.collect();
    let shares = parallel::by_weight(&parts, SIFTED, |part| part.len());
    for turn in shares.chunks(SHARES_IN_TURN * parallel::threads()) {
        let sift = |parts: &&[&[u32]]| unreached(parts, is_reached);
        for left in parallel::map(turn, sift) {
            reach(&left, is_reached, reached);
        }
    }
}

/// A part of the column lists, and its new place.
pub(super) struct Move {
    pub from: usize,
    pub to: usize,
    pub len: usize,
}

/// The places of `moves` in `target` increase.
pub(super) fn copy(moves: &[Move], source: &[u32], mut target: &mut [u32]) {
    let mut passed = 0;
    let shares = parallel::by_weight(moves, SIFTED, |one| one.len).into_iter().map(|moves| {
        let first = std::mem::replace(&mut passed, moves.last().map_or(0, |one| one.to + one.len));
        (moves, first, target.split_off_mut(..passed - first).unwrap_or_default())
    });
    parallel::map(shares, |(moves, first, own)| {
        for &Move { from, to, len } in moves {
            own[to - first..][..len].copy_from_slice(&source[from..][..len]);
        }
    });
}

/// Closes the gaps that moved and unused strips have left.
pub(super) fn compact(strips: &mut [Strip], column_lists: &mut Vec<u32>) {
    let mut by_place: Vec<(usize, u32)> = strips.iter().map(|s| s.offset).zip(0..).collect();
    // The new strips are in order already, and a stable sort sees that.
    by_place.sort();
    let mut end = 0;
    for (_, number) in by_place {
        let strip = &mut strips[number as usize];
        if strip.offset != end {
            column_lists.copy_within(strip.offset..strip.offset + strip.wanted as usize, end);
        }
        (strip.offset, strip.known) = (end, strip.wanted);
        end += strip.wanted as usize;
    }
    column_lists.truncate(end);
}
