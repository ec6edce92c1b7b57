//! The bytes of tasks and results, for a store or another machine.
//!
//! Decoding trusts nothing: a length is checked against the bytes that are left, and each type
//! checks what its methods rely on.
//!
//! This file has the [`Wire`] trait, the encoder and the decoder. `primitives` implements the trait
//! for numbers and containers. `shared` encodes a large input of many tasks, a *parcel*, as its
//! hash alone. `held` does the same for the bulk of a result.

pub mod held;
mod primitives;
mod shared;

pub use held::{Held, Input};
use shared::Parcel;
pub use shared::{CachedParcel, Later, ParcelCache, Shared, Stale};

use crate::{Error, Kernel, Result};
use std::io::{self, Write};
use std::sync::Arc;

/// The version of the encoding. Raise it whenever the bytes or the meaning of a task change. Arrays
/// are copied as they lie in memory, so the top bit gives the byte order.
pub const TASK_FORMAT: u32 = 9 | (cfg!(target_endian = "big") as u32) << 31;

/// A BLAKE3 hash that names a task or a parcel.
pub type Key = [u8; 32];

const BUFFER_BYTES: usize = 64 << 10;

/// A value that can be sent or stored. Equal values must give equal bytes, since keys are hashes of
/// the bytes and results are compared by them.
pub trait Wire: Sized {
    fn encode(&self, out: &mut Encoder);
    fn decode(input: &mut Decoder) -> Result<Self>;

    /// Writes the items without their count. Plain numbers override this to copy the whole slice.
    fn encode_all(items: &[Self], out: &mut Encoder) {
        items.iter().for_each(|item| item.encode(out));
    }

    fn decode_all(count: usize, input: &mut Decoder) -> Result<Vec<Self>> {
        (0..count).map(|_| Self::decode(input)).collect()
    }
}

/// Implements `Wire` for a struct, field by field, with an optional test of the decoded value.
#[macro_export]
macro_rules! wire_struct {
    ($([$($generics:tt)*])? struct $name:ty { $($field:tt),* $(,)? } $(if $valid:expr)?) => {
        impl $(<$($generics)*>)? $crate::wire::Wire for $name {
            fn encode(&self, out: &mut $crate::wire::Encoder) {
                $(out.put(&self.$field);)*
            }

            fn decode(input: &mut $crate::wire::Decoder) -> $crate::Result<Self> {
                let value = Self { $($field: input.take()?),* };
                $(
                    let valid: fn(&Self) -> bool = $valid;
                    $crate::wire::require(valid(&value))?;
                )?
                Ok(value)
            }
        }
    };
}
pub use wire_struct as wire;

/// The error for bytes that do not decode to a valid value.
pub fn malformed() -> Error {
    Error::Failed("the data of a task is malformed".into())
}

/// Fails with `malformed` unless `holds`.
#[inline]
pub fn require(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(malformed()) }
}

/// What encoded bytes name, and do not hold.
#[derive(Default)]
pub(crate) struct Attached {
    pub parcels: Vec<Arc<dyn Parcel>>,
    pub inputs: Vec<(held::Reference, Arc<dyn held::Fill>)>,
    pub pieces: Vec<Vec<u8>>,
}

/// A buffered writer that also collects what the encoded value names.
pub struct Encoder<'a> {
    sink: &'a mut dyn Write,
    buffer: Vec<u8>,
    /// The first write error. It is reported at the end, so that `encode` need not return one.
    outcome: io::Result<()>,
    attached: Attached,
}

/// Something that writes itself to an encoder.
pub type Encode<'a> = &'a dyn Fn(&mut Encoder);

impl Encoder<'_> {
    /// Writes to `sink`, and returns what the bytes name.
    pub(crate) fn run(sink: &mut dyn Write, encode: Encode) -> io::Result<Attached> {
        let (buffer, attached) = Default::default();
        let mut out = Encoder { sink, buffer, outcome: Ok(()), attached };
        encode(&mut out);
        out.outcome?;
        out.sink.write_all(&out.buffer)?;
        Ok(out.attached)
    }

    #[inline]
    pub fn put<T: Wire>(&mut self, value: &T) {
        value.encode(self);
    }

    /// Writes what a `Vec` of these items would.
    pub fn put_slice<T: Wire>(&mut self, items: &[T]) {
        self.put(&items.len());
        T::encode_all(items, self);
    }

    #[inline]
    fn bytes(&mut self, bytes: &[u8]) {
        if self.buffer.len() + bytes.len() > BUFFER_BYTES {
            return self.flush_and_write(bytes);
        }
        self.buffer.extend_from_slice(bytes);
    }

    /// Empties the buffer into the sink. `bytes` goes there too if it is too long to buffer.
    fn flush_and_write(&mut self, bytes: &[u8]) {
        let (direct, buffered) =
            bytes.split_at(if bytes.len() > BUFFER_BYTES { bytes.len() } else { 0 });
        if self.outcome.is_ok() {
            self.outcome = [&self.buffer, direct].iter().try_for_each(|b| self.sink.write_all(b));
        }
        self.buffer.clear();
        self.buffer.extend_from_slice(buffered);
    }
}

fn hasher() -> blake3::Hasher {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&TASK_FORMAT.to_le_bytes());
    hasher
}

/// The hash of `TASK_FORMAT` and the encoded bytes.
pub fn key_of(encode: Encode) -> Key {
    let mut hasher = hasher();
    // Writing to a hasher cannot fail.
    let _ = Encoder::run(&mut hasher, encode);
    hasher.finalize().into()
}

/// The same key, from bytes that are already encoded.
pub(crate) fn key_of_bytes(bytes: &[u8]) -> Key {
    hasher().update(bytes).finalize().into()
}

/// The encoded bytes, and what they name.
pub(crate) fn to_bytes(encode: Encode) -> (Vec<u8>, Attached) {
    let mut bytes = Vec::new();
    // Writing to a vector cannot fail.
    let attached = Encoder::run(&mut bytes, encode).unwrap_or_default();
    (bytes, attached)
}

/// Where the pieces that some bytes name are to be found.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    /// For a task: the pieces of each input that is still to be decoded.
    Inputs(&'a [Vec<&'a [u8]>]),
    /// For a result in a journal: gives its stored pieces.
    Store(&'a dyn Fn() -> Option<Vec<u8>>),
    /// For a worker's result.
    Cluster(&'a Arc<dyn held::Source>),
}

/// Reads values from the front of a slice of bytes.
pub struct Decoder<'a> {
    bytes: &'a [u8],
    /// The kernel for the fields that are decoded. It is the reader's own, and is never sent.
    pub kernel: Kernel,
    /// `None` for a result, which names no parcel.
    cache: Option<&'a dyn ParcelCache>,
    origin: Origin<'a>,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8], kernel: Kernel, cache: Option<&'a dyn ParcelCache>) -> Self {
        Self { bytes, kernel, cache, origin: Origin::Inputs(&[]) }
    }

    pub(crate) fn with_origin(self, origin: Origin<'a>) -> Self {
        Self { origin, ..self }
    }

    #[inline]
    pub fn take<T: Wire>(&mut self) -> Result<T> {
        T::decode(self)
    }

    /// Decodes a value, and fails if any bytes are left after it.
    pub fn finish<T: Wire>(&mut self) -> Result<T> {
        let value = self.take()?;
        require(self.bytes.is_empty()).map(|()| value)
    }

    #[inline]
    fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.bytes.split_off(..count).ok_or_else(malformed)
    }
}
