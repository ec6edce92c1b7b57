//! The fields in which the black box is evaluated.

use num_bigint::{BigInt, Sign};
use staircase_arithmetic::kernel::{Batch, Field, Huge, Long, Narrow, Tiny, Wide, WordField};

pub(crate) trait ImageField:
    Field<Scalar = <Self as ImageField>::One, Packed = <Self as ImageField>::Many>
{
    /// `Scalar` and `Packed` again, as a bound on those would be circular.
    type One: ImageField<One = Self::One>;
    type Many: ImageField<One = Self::One>;

    /// The values of a black box's coefficients. They are integers, or the codes of an extension's
    /// elements.
    fn coefficients(&self, numbers: &[BigInt]) -> Vec<Self::Value> {
        let order = self.galois().order();
        let value = |number: &BigInt| {
            let size = self.element(&(number.magnitude() % &order));
            if number.sign() == Sign::Minus { self.neg(size) } else { size }
        };
        numbers.iter().map(value).collect()
    }
}

macro_rules! by_codes {
    ($($field:ty),*) => {$(
        impl ImageField for $field {
            type One = Self;
            type Many = Self;
        }
    )*};
}
by_codes!(Tiny, Long, Huge);

macro_rules! by_words {
    ($($field:ty),*) => {$(
        impl ImageField for $field {
            type One = <Self as WordField>::One;
            type Many = <Self as WordField>::Many;

            fn coefficients(&self, numbers: &[BigInt]) -> Vec<Self::Value> {
                self.reduce_all(numbers)
            }
        }
    )*};
}
by_words!(Batch, Narrow, Wide<4>);
