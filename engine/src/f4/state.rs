//! The part of a run that needs no coefficients.

use super::basis::Basis;
use super::input::Loading;
use super::pairs::{Pairs, Selection};
use super::placement::Placement;
use super::products::Halt;
use super::symbolic::{Built, round_matrix, tail_matrix};
use crate::linear::ElementId;
use crate::packed::{Encoding, Layout};
use crate::poly::System;
use crate::{Context, Event, Result};
use std::sync::Arc;

pub(super) struct State {
    pub basis: Basis,
    pairs: Pairs,
}

impl State {
    /// An empty basis, with the polynomials of `system` waiting to enter it.
    pub fn new(system: &System) -> Result<(Self, Loading)> {
        let encoding = Encoding::new(&system.ring, system.rank)?;
        let mut basis = Basis::new(Layout::new(Arc::new(encoding)));
        let (inputs, loading) = basis.load(system)?;
        let mut pairs = Pairs::default();
        pairs.add_inputs(&basis, inputs);
        Ok((Self { basis, pairs }, loading))
    }

    /// Puts the polynomials of `system` in the basis as they are.
    pub fn adopt(&mut self, system: &System, context: &Context) -> Result<Loading> {
        let (elements, loading) = self.basis.load(system)?;
        self.pairs.update(&mut self.basis, elements, context)?;
        Ok(loading)
    }

    pub fn select(&mut self, context: &Context) -> Option<(u64, Selection)> {
        self.pairs.select(&self.basis, context)
    }

    /// Runs `build` again in a wider layout until no exponent overflows.
    pub fn widening<T>(&mut self, build: impl Fn(&Basis) -> std::result::Result<T, Halt>) -> Result<T> {
        loop {
            match build(&self.basis) {
                Ok(built) => return Ok(built),
                Err(Halt::Overflow) => self.basis.widen()?,
                Err(Halt::Error(error)) => return Err(error),
            }
        }
    }

    pub fn preprocess(&mut self, degree: u64, selection: &Selection, context: &Context) -> Result<Built> {
        let built = self.widening(|basis| round_matrix(basis, selection, context))?;
        context.report(Event::Round {
            degree,
            pairs: selection.pairs.len() + selection.inputs.len(),
            pairs_left: self.pairs.len(),
            rows: built.matrix.row_count(),
            columns: built.matrix.pivots.len(),
            basis: self.basis.active.len(),
        });
        Ok(built)
    }

    /// Adds the rows that a round of this degree found.
    pub fn insert(&mut self, placement: &Placement, keys: &[u64], degree: u64, context: &Context) -> Result<()> {
        let new = self.basis.append(placement, keys, |_| degree);
        self.pairs.update(&mut self.basis, new, context)
    }

    /// The active elements by increasing lead, and the matrix that reduces their tails.
    pub fn tails(&mut self, context: &Context) -> Result<(Vec<ElementId>, Built)> {
        let mut elements = self.basis.active.clone();
        self.basis.layout.sort(&mut elements, |element| self.basis.lead_key(element));
        let built = self.widening(|basis| tail_matrix(basis, &elements, context))?;
        Ok((elements, built))
    }
}
