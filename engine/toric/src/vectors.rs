//! Vectors of machine integers, in chunks for the vector unit.
//!
//! Every entry stays below half of its type's range, so a sum of two cannot wrap. A computation that
//! passes that starts again in a wider type.

use num_traits::{PrimInt, Signed};
use staircase_polytopes::{Int, Row};
use staircase_runtime::{Error, Result};

pub const LANES: usize = 16;
pub type Chunk<T> = [T; LANES];

/// A bit for some thresholds of each exponent. A divisor's bits are among its multiple's.
pub type Signature = u128;
const THRESHOLDS: [u8; 8] = [0, 1, 2, 4, 8, 16, 48, 160];

pub trait Entry: PrimInt + Signed + Default + std::hash::Hash + Send + Sync + From<u8> {
    const LIMIT: Self;

    /// A bit for each lane in which `a` is the larger.
    fn above(a: &Chunk<Self>, b: &Chunk<Self>) -> u16 {
        (0..LANES).fold(0, |bits, lane| bits | u16::from(a[lane] > b[lane]) << lane)
    }
}

impl Entry for i16 {
    const LIMIT: Self = 1 << 14;

    #[inline(always)]
    fn above(a: &Chunk<Self>, b: &Chunk<Self>) -> u16 {
        wide::i16x16::from_array(*a).simd_gt(wide::i16x16::from_array(*b)).to_bitmask() as u16
    }
}

impl Entry for i128 {
    const LIMIT: Self = 1 << 126;
}

pub enum Stop {
    Overflow,
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub type Attempt<T> = std::result::Result<T, Stop>;

/// The result of the first width that holds the computation.
pub fn widening<T>(narrow: Attempt<T>, wide: impl FnOnce() -> Attempt<T>) -> Result<T> {
    match if matches!(narrow, Err(Stop::Overflow)) { wide() } else { narrow } {
        Ok(found) => Ok(found),
        Err(Stop::Error(error)) => Err(error),
        Err(Stop::Overflow) => Err(Error::Limit("a lattice vector has an entry past 2^126".into())),
    }
}

pub fn packed<T: Entry>(row: &[Int], chunks: usize) -> Attempt<Vec<Chunk<T>>> {
    let mut vector = vec![[T::zero(); LANES]; chunks];
    for (own, entry) in vector.as_flattened_mut().iter_mut().zip(row) {
        let found = entry
            .small()
            .map_or_else(|| num_traits::NumCast::from(entry.big()), num_traits::NumCast::from);
        *own = found.filter(|&own: &T| -T::LIMIT < own && own < T::LIMIT).ok_or(Stop::Overflow)?;
    }
    Ok(vector)
}

#[inline(always)]
pub fn exact<T: Entry>(entry: T) -> Int {
    let wide = || num_bigint::BigInt::from(entry.to_i128().unwrap_or(0)).into();
    entry.to_i64().map_or_else(wide, Int::from)
}

pub fn unpacked<T: Entry>(vector: &[Chunk<T>], width: usize) -> Row {
    vector.as_flattened()[..width].iter().map(|&entry| exact(entry)).collect()
}

/// All ones where `is_set`, for `&`.
pub fn mask<T: Entry>(is_set: &[bool], chunks: usize) -> Vec<Chunk<T>> {
    let mut vector = vec![[T::zero(); LANES]; chunks];
    vector
        .as_flattened_mut()
        .iter_mut()
        .zip(is_set)
        .filter(|own| *own.1)
        .for_each(|own| *own.0 = -T::one());
    vector
}

#[inline(always)]
pub fn combine<T: Entry>(
    target: &mut [Chunk<T>],
    [a, b]: [&[Chunk<T>]; 2],
    join: impl Fn(T, T) -> T,
) {
    for (target, (&a, &b)) in target.iter_mut().zip(a.iter().zip(b)) {
        for lane in 0..LANES {
            target[lane] = join(a[lane], b[lane]);
        }
    }
}

#[inline(always)]
pub fn divides<T: Entry>(a: &[Chunk<T>], b: &[Chunk<T>]) -> bool {
    let mut faults = 0;
    for (a, b) in a.iter().zip(b) {
        faults |= T::above(a, b);
    }
    faults == 0
}

#[inline(always)]
pub fn require_fit<T: Entry>(vector: &[Chunk<T>]) -> Attempt<()> {
    let mut fits = u16::MAX;
    for chunk in vector {
        fits &= T::above(&[T::LIMIT; LANES], chunk) & T::above(chunk, &[-T::LIMIT; LANES]);
    }
    if fits == u16::MAX { Ok(()) } else { Err(Stop::Overflow) }
}

/// With only so many `levels` of thresholds. Past 128 bits they wrap around.
#[inline(always)]
fn bits<T: Entry>(monomial: &[Chunk<T>], levels: usize) -> Signature {
    let mut all = 0;
    for (level, &threshold) in THRESHOLDS[..levels].iter().enumerate() {
        let threshold = [<T as From<u8>>::from(threshold); LANES];
        for (at, chunk) in monomial.iter().enumerate() {
            all |= Signature::from(T::above(chunk, &threshold))
                << (LANES * ((level * monomial.len() + at) % 8));
        }
    }
    all
}

#[inline(always)]
pub fn signature<T: Entry>(monomial: &[Chunk<T>]) -> Signature {
    bits(monomial, (8 / monomial.len()).max(1))
}

/// A bit for each positive entry.
#[inline(always)]
pub fn support<T: Entry>(vector: &[Chunk<T>]) -> Signature {
    bits(vector, 1)
}

/// Vectors of one length.
pub struct Vectors<T> {
    pub chunks: usize,
    all: Vec<Chunk<T>>,
}

impl<T: Entry> Vectors<T> {
    pub fn new(chunks: usize) -> Self {
        Self { chunks, all: Vec::new() }
    }

    pub fn push(&mut self, vector: &[Chunk<T>]) {
        self.all.extend_from_slice(vector);
    }

    /// `chunks` is passed again, as a caller may know it as a constant.
    #[inline(always)]
    pub fn get(&self, at: usize, chunks: usize) -> &[Chunk<T>] {
        debug_assert_eq!(chunks, self.chunks);
        &self.all[at * chunks..][..chunks]
    }
}

/// Evaluates `$body` for the kernel's instruction set, with `$chunks` a constant if it is small, so that
/// the loops over a vector unroll.
macro_rules! specialised {
    ($context:expr, $entry:ty, $chunks:ident, $body:expr) => {
        match $chunks {
            _ if size_of::<$entry>() > 2 => $body,
            1 => specialised!($context, $chunks = 1, $body),
            2 => specialised!($context, $chunks = 2, $body),
            3 => specialised!($context, $chunks = 3, $body),
            other => specialised!($context, $chunks = other, $body),
        }
    };
    ($context:expr, $chunks:ident = $value:expr, $body:expr) => {
        staircase_arithmetic::kernel::accelerate(
            $context.kernel(),
            #[inline(always)]
            || {
                let $chunks = $value;
                $body
            },
        )
    };
}
pub(crate) use specialised;
