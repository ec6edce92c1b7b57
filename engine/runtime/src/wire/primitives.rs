//! The bytes of numbers and containers.

use super::{Decoder, Encoder, Wire, malformed, require};
use crate::Result;
use bytemuck::Pod;
use num_bigint::{BigInt, BigUint, Sign};
use std::ops::Range;
use std::sync::Arc;

fn decode_array<T: Pod>(count: usize, input: &mut Decoder) -> Result<Vec<T>> {
    let length = count.checked_mul(size_of::<T>()).ok_or_else(malformed)?;
    Ok(bytemuck::pod_collect_to_vec(input.bytes(length)?))
}

/// Implements `Wire` for types whose bytes are copied as they lie in memory.
macro_rules! plain {
    ($($(<const $length:ident>)? for $name:ty),*) => {$(
        impl $(<const $length: usize>)? Wire for $name {
            #[inline]
            fn encode(&self, out: &mut Encoder) {
                out.bytes(bytemuck::bytes_of(self));
            }

            #[inline]
            fn decode(input: &mut Decoder) -> Result<Self> {
                Ok(bytemuck::pod_read_unaligned(input.bytes(size_of::<Self>())?))
            }

            #[inline]
            fn encode_all(items: &[Self], out: &mut Encoder) {
                out.bytes(bytemuck::cast_slice(items));
            }

            #[inline]
            fn decode_all(count: usize, input: &mut Decoder) -> Result<Vec<Self>> {
                decode_array(count, input)
            }
        }
    )*};
}
plain!(for u8, for u32, for i32, for u64, for i64);
plain!(<const N> for [u8; N], <const N> for [i32; N], <const N> for [u64; N]);

impl Wire for usize {
    #[inline]
    fn encode(&self, out: &mut Encoder) {
        out.put(&(*self as u64));
    }

    #[inline]
    fn decode(input: &mut Decoder) -> Result<Self> {
        input.take::<u64>()?.try_into().map_err(|_| malformed())
    }
}

/// The two bytes differ in every bit, so a few flipped bits cannot turn one into the other.
impl Wire for bool {
    #[inline]
    fn encode(&self, out: &mut Encoder) {
        out.put(&if *self { 0x5a_u8 } else { 0xa5 });
    }

    #[inline]
    fn decode(input: &mut Decoder) -> Result<Self> {
        let byte: u8 = input.take()?;
        require(byte == 0x5a || byte == 0xa5).map(|()| byte == 0x5a)
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn encode(&self, out: &mut Encoder) {
        out.put_slice(self);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        T::decode_all(input.take()?, input)
    }
}

impl<T: Wire> Wire for Arc<[T]> {
    fn encode(&self, out: &mut Encoder) {
        out.put_slice(self);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        input.take::<Vec<T>>().map(Self::from)
    }
}

impl<T: Wire> Wire for Arc<T> {
    fn encode(&self, out: &mut Encoder) {
        T::encode(self, out);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        input.take().map(Self::new)
    }
}

impl<T: Wire> Wire for Option<T> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.is_some());
        self.iter().for_each(|value| out.put(value));
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        input.take::<bool>()?.then(|| input.take()).transpose()
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.0);
        out.put(&self.1);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        Ok((input.take()?, input.take()?))
    }
}

super::wire!(struct Range<usize> { start, end } if |range| range.start <= range.end);

impl Wire for String {
    fn encode(&self, out: &mut Encoder) {
        out.put_slice(self.as_bytes());
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        Self::from_utf8(input.take()?).map_err(|_| malformed())
    }
}

impl Wire for BigUint {
    fn encode(&self, out: &mut Encoder) {
        let start = out.buffer.len() + 4;
        let limbs = self.iter_u64_digits();
        out.buffer.extend_from_slice(&(limbs.len() as u32).to_le_bytes());
        out.buffer.resize(start + 8 * limbs.len(), 0);
        let slots = out.buffer[start..].as_chunks_mut::<8>().0;
        slots.iter_mut().zip(limbs).for_each(|(slot, limb)| *slot = limb.to_le_bytes());
        // This flushes the buffer if the limbs have overfilled it.
        out.bytes(&[]);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let length = u32::from_le_bytes(input.take()?) as usize;
        let halves = input.bytes(length.saturating_mul(8))?.as_chunks::<4>().0;
        Ok(Self::new(halves.iter().map(|&half| u32::from_le_bytes(half)).collect()))
    }
}

impl Wire for BigInt {
    #[inline]
    fn encode(&self, out: &mut Encoder) {
        out.put(&(self.sign() == Sign::Minus));
        out.put(self.magnitude());
    }

    #[inline]
    fn decode(input: &mut Decoder) -> Result<Self> {
        let sign = if input.take()? { Sign::Minus } else { Sign::Plus };
        Ok(Self::from_biguint(sign, input.take()?))
    }
}
