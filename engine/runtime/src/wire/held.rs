//! The bulk of a result, which stays where it was made.
//!
//! It is a list of *pieces*. The result's own bytes, its *head*, hold only their checksums. A later
//! task takes some of the pieces as an [`Input`], and its worker fetches just those.

use super::{Decoder, Encoder, Key, Origin, Wire, key_of, malformed, require, to_bytes};
use crate::{Kernel, Result};
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use twox_hash::XxHash3_64;

/// Fewer bytes stay in the head, as a fetch would cost more than it saves.
const SMALLEST_HELD: usize = 32 << 10;
/// A worker is told to free pieces when they add up to so many bytes and an eighth of the whole.
const SMALLEST_TRIM: usize = 128 << 10;

pub fn checksum(piece: &[u8]) -> u64 {
    XxHash3_64::oneshot(piece)
}

/// The checksum of consecutive pieces, from those of each.
pub fn joint_checksum(checksums: &[u64]) -> u64 {
    checksum(bytemuck::cast_slice(checksums))
}

/// The key under which a store keeps the pieces of the result `key`.
pub fn pieces_key(key: &[u8]) -> Key {
    key_of(&|out| out.put(&(String::from("pieces"), key.to_vec())))
}

/// What precedes stored pieces: where each starts and where the last ends, in 64 bits each.
pub fn table_of_pieces(pieces: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut end = 8 * (pieces.len() as u64 + 1);
    let lengths = std::iter::once(0).chain(pieces.iter().map(|piece| piece.as_ref().len() as u64));
    let offset = |length| {
        end += length;
        end.to_le_bytes()
    };
    lengths.flat_map(offset).collect()
}

/// The offsets in a part of such a table.
pub fn offsets(table: &[u8]) -> Vec<u64> {
    table.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)).collect()
}

/// A result on a cluster.
pub trait Source: Send + Sync {
    /// The number by which the cluster knows it.
    fn ticket(&self) -> Result<u64>;
    /// No task will ask for the first `count` pieces.
    fn trim(&self, count: usize);
}

/// Pieces of a result. A result has at most one such list.
pub struct Held<T> {
    /// Empty if the pieces are elsewhere.
    values: Vec<Option<Arc<T>>>,
    bytes: usize,
    /// Set once the pieces have been encoded apart from the head.
    checksums: OnceLock<Vec<u64>>,
    source: Option<Arc<dyn Source>>,
    trimmed: usize,
}

impl<T> Held<T> {
    /// `bytes` is the approximate size of all the pieces.
    pub fn new(pieces: Vec<T>, bytes: usize) -> Self {
        let values = pieces.into_iter().map(|piece| Some(Arc::new(piece))).collect();
        Self { values, bytes, checksums: OnceLock::new(), source: None, trimmed: 0 }
    }

    pub fn count(&self) -> usize {
        self.checksums.get().map_or(self.values.len(), Vec::len)
    }

    /// The pieces that are in this process.
    pub fn present(&self) -> impl Iterator<Item = &T> {
        self.values.iter().flatten().map(|piece| &**piece)
    }

    /// These pieces, for another task. They must exist, and must not have been freed.
    pub fn input(&self, pieces: Range<usize>) -> Input<T> {
        let values = OnceLock::new();
        if self.source.is_none() {
            let _ = values.set(self.values[pieces.clone()].iter().flatten().cloned().collect());
        }
        let reference = self.checksums.get().map(|checksums| Reference {
            source: self.source.clone(),
            checksum: joint_checksum(&checksums[pieces.clone()]),
            bytes: self.bytes * pieces.len() / checksums.len().max(1),
            pieces,
        });
        Input { values: Arc::new(Values(values)), reference }
    }

    /// Frees the first `count` pieces.
    pub fn free_before(&mut self, count: usize) {
        let (all, more) = (self.count().max(1), count.saturating_sub(self.trimmed));
        match &self.source {
            None => self.values.iter_mut().take(count).skip(self.trimmed).for_each(|v| *v = None),
            Some(_) if 8 * more < all || self.bytes / all * more < SMALLEST_TRIM => return,
            Some(source) => source.trim(count),
        }
        self.trimmed += more;
    }
}

fn decode_pieces<T: Wire>(pieces: &[impl AsRef<[u8]>], kernel: Kernel) -> Result<Vec<Arc<T>>> {
    pieces.iter().map(|piece| Decoder::new(piece.as_ref(), kernel, None).finish()).collect()
}

/// The pieces that have these checksums, out of the bytes that a store keeps.
fn split_stored<'a>(stored: &'a [u8], checksums: &[u64]) -> Option<Vec<&'a [u8]>> {
    let offsets = offsets(stored.get(..8 * (checksums.len() + 1))?);
    let piece = |(ends, &expected): (&[u64], &u64)| {
        stored.get(ends[0] as usize..ends[1] as usize).filter(|piece| checksum(piece) == expected)
    };
    offsets.windows(2).zip(checksums).map(piece).collect()
}

impl<T: Wire> Wire for Held<T> {
    fn encode(&self, out: &mut Encoder) {
        let is_apart = self.bytes >= SMALLEST_HELD && !self.values.is_empty();
        out.put(&(is_apart, self.bytes));
        if !is_apart {
            return out.put_slice(&Vec::from_iter(self.values.iter().flatten().cloned()));
        }
        let pieces: Vec<_> = self.present().map(|p| to_bytes(&|out| out.put(p)).0).collect();
        out.put(self.checksums.get_or_init(|| pieces.iter().map(|p| checksum(p)).collect()));
        out.attached.pieces = pieces;
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (is_apart, bytes): (bool, usize) = input.take()?;
        require(bytes < 1 << 44)?;
        if !is_apart {
            return Ok(Self::new(input.take()?, bytes));
        }
        let checksums: Vec<u64> = input.take()?;
        let (values, source) = match input.origin {
            Origin::Cluster(source) => (Vec::new(), Some(source.clone())),
            Origin::Store(recall) => {
                let stored = recall().ok_or_else(malformed)?;
                let pieces = split_stored(&stored, &checksums).ok_or_else(malformed)?;
                (decode_pieces(&pieces, input.kernel)?.into_iter().map(Some).collect(), None)
            }
            Origin::Inputs(_) => return Err(malformed()),
        };
        Ok(Self { values, bytes, checksums: checksums.into(), source, trimmed: 0 })
    }
}

/// Names some pieces of a result.
#[derive(Clone)]
pub(crate) struct Reference {
    pub source: Option<Arc<dyn Source>>,
    pub pieces: Range<usize>,
    pub checksum: u64,
    pub bytes: usize,
}

/// The values of an `Input` of any type.
pub(crate) trait Fill {
    fn fill(&self, pieces: &[Vec<u8>], kernel: Kernel) -> Result<()>;
}

struct Values<T>(OnceLock<Vec<Arc<T>>>);

impl<T: Wire> Fill for Values<T> {
    fn fill(&self, pieces: &[Vec<u8>], kernel: Kernel) -> Result<()> {
        decode_pieces(pieces, kernel).map(|values| drop(self.0.set(values)))
    }
}

/// Pieces of an earlier result, as a field of a task.
pub struct Input<T> {
    values: Arc<Values<T>>,
    reference: Option<Reference>,
}

impl<T> Clone for Input<T> {
    fn clone(&self) -> Self {
        Self { values: self.values.clone(), reference: self.reference.clone() }
    }
}

impl<T> Input<T> {
    pub(crate) fn remote(reference: Reference) -> Self {
        Self { values: Arc::new(Values(OnceLock::new())), reference: Some(reference) }
    }

    /// The pieces, which are there when the task runs.
    pub fn pieces(&self) -> &[Arc<T>] {
        self.values.0.get().map_or(&[], Vec::as_slice)
    }
}

impl<T: Wire + 'static> Wire for Input<T> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.reference.as_ref().map(|reference| reference.checksum));
        match &self.reference {
            Some(reference) => out.attached.inputs.push((reference.clone(), self.values.clone())),
            None => out.put_slice(self.pieces()),
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let values = match (input.take::<Option<u64>>()?, &mut input.origin) {
            (None, _) => input.take()?,
            (Some(_), Origin::Inputs(inputs)) => {
                decode_pieces(inputs.split_off_first().ok_or_else(malformed)?, input.kernel)?
            }
            _ => return Err(malformed()),
        };
        Ok(Self { values: Arc::new(Values(values.into())), reference: None })
    }
}

/// A piece of any type, as its bytes.
pub(crate) struct Raw(pub Vec<u8>);

impl Wire for Raw {
    fn encode(&self, out: &mut Encoder) {
        out.bytes(&self.0);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        Ok(Self(std::mem::take(&mut input.bytes).to_vec()))
    }
}
