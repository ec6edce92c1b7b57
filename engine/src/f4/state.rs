//! The part of a run that needs no coefficients.

use super::basis::Basis;
use super::input::Loading;
use super::pairs::{Pairs, Selection};
use super::placement::Placement;
use super::products::Halt;
use super::symbolic::{Built, Previous, round_matrix, tail_matrix};
use crate::linear::ElementId;
use crate::packed::{Encoding, Layout};
use crate::poly::System;
use crate::{Context, Error, Event, Result};
use std::ops::Range;
use std::sync::Arc;

pub(super) struct State {
    pub basis: Basis,
    pairs: Pairs,
    previous: Option<Previous>,
}

fn too_large() -> Error {
    Error::Limit("a matrix is too large".into())
}

impl State {
    /// An empty basis, with the polynomials of `system` waiting to enter it.
    pub fn new(system: &System) -> Result<(Self, Loading)> {
        let encoding = Encoding::new(&system.ring, system.rank)?;
        let mut basis = Basis::new(Layout::new(Arc::new(encoding)));
        let (inputs, loading) = basis.load(system)?;
        let mut pairs = Pairs::default();
        pairs.add_inputs(&basis, inputs);
        Ok((Self { basis, pairs, previous: None }, loading))
    }

    /// Puts the polynomials of `system` in the basis as they are.
    pub fn adopt(&mut self, system: &System, context: &Context) -> Result<Loading> {
        self.previous = None;
        let (elements, loading) = self.basis.load(system)?;
        self.pairs.update(&mut self.basis, elements, context)?;
        Ok(loading)
    }

    pub fn select(&mut self, context: &Context) -> Option<(u64, Selection)> {
        self.pairs.select(&self.basis, context)
    }

    /// Whether an input waits, or a pair with one of the first `eliminated` variables.
    pub fn has_work_outside(&self, eliminated: usize) -> bool {
        self.pairs.waiting().any(|Selection { pairs, inputs }| {
            !inputs.is_empty()
                || pairs.iter().any(|pair| !self.basis.is_free_of(pair[0], eliminated))
        })
    }

    /// Whether the last matrix had several degrees, so that the next will repeat much of it.
    pub fn matrices_overlap(&self) -> bool {
        self.previous.is_some()
    }

    /// Runs `build` again in a wider layout until no exponent overflows. `None` if it finds its
    /// matrix too large.
    fn attempt(
        &mut self,
        build: impl Fn(&Basis, Option<Previous>) -> std::result::Result<Built, Halt>,
    ) -> Result<Option<Built>> {
        loop {
            match build(&self.basis, self.previous.take()) {
                Ok(mut built) => {
                    self.previous = built.for_next.take();
                    return Ok(Some(built));
                }
                Err(Halt::Overflow) => self.basis.widen()?,
                Err(Halt::TooLarge) => return Ok(None),
                Err(Halt::Error(error)) => return Err(error),
            }
        }
    }

    /// The matrix of a round, of any size.
    pub fn round_matrix(&mut self, selection: &Selection, context: &Context) -> Result<Built> {
        self.attempt(|basis, previous| {
            round_matrix(basis, previous, selection, usize::MAX, context)
        })?
        .ok_or_else(too_large)
    }

    /// The matrix that reduces the tails of `elements`, in their order.
    pub fn tail_matrix(&mut self, elements: &[ElementId], context: &Context) -> Result<Built> {
        self.previous = None;
        let built = self.attempt(|basis, _| tail_matrix(basis, elements, context))?;
        self.previous = None;
        built.ok_or_else(too_large)
    }

    /// The matrix of a round. `None` if its lists of columns pass `largest` entries.
    pub fn preprocess(
        &mut self,
        degree: u64,
        selection: &Selection,
        largest: usize,
        context: &Context,
    ) -> Result<Option<Built>> {
        let Some(built) = self.attempt(|basis, previous| {
            round_matrix(basis, previous, selection, largest, context)
        })?
        else {
            return Ok(None);
        };
        context.report(Event::Round {
            degree,
            pairs: selection.pairs.len() + selection.inputs.len(),
            pairs_left: self.pairs.len(),
            rows: built.matrix.row_count(),
            columns: built.matrix.pivots.len(),
            basis: self.basis.active.len(),
        });
        Ok(Some(built))
    }

    /// Adds the rows that a round of this degree found.
    pub fn insert(
        &mut self,
        placement: &Placement,
        keys: &[u64],
        degree: u64,
        context: &Context,
    ) -> Result<Range<ElementId>> {
        let new = self.basis.append(placement, keys, |_| degree)?;
        self.pairs.update(&mut self.basis, new.clone(), context).map(|()| new)
    }

    /// From a finished run on the homogenised `system`, a minimal basis of `system` itself. The
    /// elements keep their numbers and their coefficients.
    pub fn dehomogenised(&self, system: &System) -> Result<Self> {
        let encoding = Encoding::new(&system.ring, system.rank)?;
        Ok(Self {
            basis: self.basis.dehomogenised(encoding)?,
            pairs: Pairs::default(),
            previous: None,
        })
    }

    /// `elements` by increasing lead, and the matrix that reduces their tails.
    pub fn tails(
        &mut self,
        mut elements: Vec<ElementId>,
        context: &Context,
    ) -> Result<(Vec<ElementId>, Built)> {
        self.basis.layout.sort(&mut elements, &|element| self.basis.lead_key(element));
        let built = self.tail_matrix(&elements, context)?;
        Ok((elements, built))
    }
}
