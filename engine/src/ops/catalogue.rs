//! Every kind of task that a worker runs.

use super::basis::{FinalCheck, Replay};
use super::resultant::{Expansion, Image, Samples};
use super::solve::{Confirmation, Parametrising, Refinement};
use crate::kernel::{Batch, Narrow, Wide};
use crate::lift::{Recombination, Slice};
use crate::linear::{ExactShare, SweepShare, ThinShare};
use crate::numeric::{Residuals, Subdivision};
use crate::task::{Prepared, Twin, Work};
use crate::text::Spelling;
use crate::wire::{Decoder, Shelf};
use crate::{Error, Kernel, Result};

type Entry = ((&'static str, u8), fn(&mut Decoder) -> Result<Prepared>);

const fn entry<W: Work>() -> Entry {
    ((W::NAME, W::VARIANT), Prepared::decode::<W>)
}

const CATALOGUE: &[Entry] = &[
    entry::<SweepShare<Narrow>>(),
    entry::<SweepShare<Wide<4>>>(),
    entry::<ThinShare<Narrow>>(),
    entry::<ThinShare<Wide<4>>>(),
    entry::<ExactShare>(),
    entry::<Replay>(),
    entry::<Slice>(),
    entry::<FinalCheck>(),
    entry::<Spelling>(),
    entry::<Samples<Batch>>(),
    entry::<Samples<Narrow>>(),
    entry::<Samples<Wide<4>>>(),
    entry::<Image<Batch>>(),
    entry::<Image<Narrow>>(),
    entry::<Image<Wide<4>>>(),
    entry::<Expansion>(),
    entry::<Recombination>(),
    entry::<Parametrising>(),
    entry::<Confirmation>(),
    entry::<Subdivision>(),
    entry::<Twin<Subdivision>>(),
    entry::<Residuals>(),
    entry::<Twin<Residuals>>(),
    entry::<Refinement>(),
];

/// Decodes the body of an order, with the parcels that it names.
pub fn prepare(body: &[u8], shelf: &dyn Shelf, kernel: Kernel) -> Result<Prepared> {
    let mut input = Decoder::new(body, kernel, Some(shelf));
    let (name, variant): (String, u8) = input.take()?;
    let found = CATALOGUE.iter().find(|(kind, _)| *kind == (&name, variant));
    let (_, decode) = found.ok_or_else(|| Error::Failed("a task is of an unknown kind".into()))?;
    decode(&mut input)
}
