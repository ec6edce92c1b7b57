//! The part of a run that needs no coefficients: the monomials of the basis, and the pairs.

use super::basis::SymbolicBasis;
use super::input::InputMap;
use super::pairs::{Pairs, Selection};
use super::placement::Placement;
use super::products::BuildError;
use super::symbolic::{PreviousMatrix, SymbolicMatrix, round_matrix, tail_matrix};
use crate::linear::ElementId;
use staircase_polynomials::System;
use staircase_polynomials::packed::{Encoding, Layout};
use staircase_runtime::{Context, Error, Result};
use std::ops::Range;
use std::sync::Arc;

pub(super) struct SymbolicState {
    pub basis: SymbolicBasis,
    pub pairs: Pairs,
    /// The last matrix, if the next is to start from it.
    pub previous: Option<PreviousMatrix>,
}

pub(super) fn too_large() -> Error {
    Error::Limit("a matrix is too large".into())
}

impl SymbolicState {
    /// An empty basis, with the polynomials of `system` waiting to enter it.
    pub fn new(system: &System) -> Result<(Self, InputMap)> {
        let encoding = Encoding::new(&system.ring, system.rank)?;
        let mut basis = SymbolicBasis::new(Layout::new(Arc::new(encoding)));
        let (inputs, input_map) = basis.load(system)?;
        let mut pairs = Pairs::default();
        pairs.add_inputs(&basis, inputs);
        Ok((Self { basis, pairs, previous: None }, input_map))
    }

    /// With no pairs.
    pub fn of(basis: SymbolicBasis) -> Self {
        Self { basis, pairs: Pairs::default(), previous: None }
    }

    /// Makes the polynomials of `system` active without reducing them, and adds their pairs.
    pub fn adopt(&mut self, system: &System, context: &Context) -> Result<InputMap> {
        self.previous = None;
        let (elements, input_map) = self.basis.load(system)?;
        self.pairs.update(&mut self.basis, elements, context)?;
        Ok(input_map)
    }

    pub fn select(&mut self, context: &Context) -> Option<(u64, Selection)> {
        self.pairs.select(&self.basis, context)
    }

    /// Whether an input is waiting, or a pair whose older lead has one of the first `eliminated`
    /// variables.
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
        build: impl Fn(
            &SymbolicBasis,
            Option<PreviousMatrix>,
        ) -> std::result::Result<SymbolicMatrix, BuildError>,
    ) -> Result<Option<SymbolicMatrix>> {
        loop {
            match build(&self.basis, self.previous.take()) {
                Ok(mut built) => {
                    self.previous = built.for_next.take();
                    return Ok(Some(built));
                }
                Err(BuildError::Overflow) => self.basis.widen()?,
                Err(BuildError::TooLarge) => return Ok(None),
                Err(BuildError::Error(error)) => return Err(error),
            }
        }
    }

    /// The matrix of a round, of any size.
    pub fn round_matrix(
        &mut self,
        selection: &Selection,
        context: &Context,
    ) -> Result<SymbolicMatrix> {
        self.preprocess(selection, usize::MAX, context)?.ok_or_else(too_large)
    }

    /// The matrix that reduces the tails of `elements`, in their order.
    pub fn tail_matrix(
        &mut self,
        elements: &[ElementId],
        context: &Context,
    ) -> Result<SymbolicMatrix> {
        self.previous = None;
        let built = self.attempt(|basis, _| tail_matrix(basis, elements, context))?;
        self.previous = None;
        built.ok_or_else(too_large)
    }

    /// The matrix of a round. `None` if its lists of columns pass `largest` entries.
    pub fn preprocess(
        &mut self,
        selection: &Selection,
        largest: usize,
        context: &Context,
    ) -> Result<Option<SymbolicMatrix>> {
        self.attempt(|basis, previous| round_matrix(basis, previous, selection, largest, context))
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
        self.basis.dehomogenised(encoding).map(Self::of)
    }

    /// `elements` by increasing lead, and the matrix that reduces their tails.
    pub fn tails(
        &mut self,
        mut elements: Vec<ElementId>,
        context: &Context,
    ) -> Result<(Vec<ElementId>, SymbolicMatrix)> {
        self.basis.layout.sort(&mut elements, &|element| self.basis.lead_key(element));
        let built = self.tail_matrix(&elements, context)?;
        Ok((elements, built))
    }
}
