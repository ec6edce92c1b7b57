//! How a worker finds the code for a task from the name in its bytes.

use super::forward::Forward;
use super::{Prepared, Task};
use crate::wire::{Decoder, Origin, ParcelCache};
use crate::{Error, Kernel, Result};

/// One type of task: its name, and the function that decodes it.
pub struct Kind {
    name: &'static str,
    variant: u8,
    decode: fn(&mut Decoder) -> Result<Prepared>,
}

impl Kind {
    pub const fn of<T: Task>() -> Self {
        Self { name: T::NAME, variant: T::VARIANT, decode: Prepared::decode::<T> }
    }
}

/// The types of task that a crate or an operation may submit. Keep it in a `static`: a `const`
/// would compile the tasks again in each crate that names it.
pub struct Catalogue {
    /// The types that it defines.
    pub own: &'static [Kind],
    /// The catalogues of the code that it calls.
    pub used: &'static [&'static Catalogue],
}

fn find(catalogues: &[&Catalogue], name: &str, variant: u8) -> Option<&'static Kind> {
    catalogues.iter().find_map(|Catalogue { own, used }| {
        let found = own.iter().find(|kind| (kind.name, kind.variant) == (name, variant));
        found.or_else(|| find(used, name, variant))
    })
}

/// Decodes the body of a task, with the parcels that it names and the pieces of its inputs.
pub fn prepare(
    catalogues: &[&Catalogue],
    body: &[u8],
    inputs: &[Vec<&[u8]>],
    cache: &dyn ParcelCache,
    kernel: Kernel,
) -> Result<Prepared> {
    let mut input = Decoder::new(body, kernel, Some(cache)).with_origin(Origin::Inputs(inputs));
    let (name, variant): (String, u8) = input.take()?;
    if name == Forward::NAME {
        return Prepared::decode::<Forward>(&mut input);
    }
    let unknown = || Error::Failed("a task is of an unknown kind".into());
    (find(catalogues, &name, variant).ok_or_else(unknown)?.decode)(&mut input)
}
