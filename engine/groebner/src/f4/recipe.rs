//! What a worker needs to build the matrix of a round itself: the basis, and the round's pairs.
//!
//! The basis travels in increments, so a worker receives each element once.

use super::basis::{ElementInfo, Support, SymbolicBasis};
use super::pairs::Selection;
use super::state::SymbolicState;
use super::symbolic::{PreviousMatrix, SymbolicMatrix};
use crate::linear::{BasisValues, ElementId, ModularMatrix};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_polynomials::packed::{Encoding, Layout};
use staircase_polynomials::{Monomials, Ring, System};
use staircase_runtime::wire::{
    Decoder, Encoder, Key, Later, Shared, Wire, key_of, malformed, require, wire,
};
use staircase_runtime::{Context, Result, parallel};
use std::sync::{Arc, Mutex, PoisonError};

/// What a `SymbolicBasis` has gained between two recipes.
struct Increment {
    terms: Monomials,
    supports: Vec<Support>,
    leads: Monomials,
    elements: Vec<ElementInfo>,
    /// In the first increment, which a worker keeps for the whole run.
    leftover: Leftover,
}

/// The last matrix that this process built, which the next can start from. It is never sent, and
/// changes no result.
#[derive(Default)]
struct Leftover(Mutex<Option<(Origin, PreviousMatrix)>>);

/// The number of increments that a matrix was built from, their hash, and its layout's bits.
type Origin = (usize, Key, u32);

impl Leftover {
    fn replace(&self, new: Option<(Origin, PreviousMatrix)>) -> Option<(Origin, PreviousMatrix)> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), new)
    }
}

impl Wire for Leftover {
    fn encode(&self, _: &mut Encoder) {}

    fn decode(_: &mut Decoder) -> Result<Self> {
        Ok(Self::default())
    }
}

wire!(struct Support { terms, shared });
wire!(struct ElementInfo { support, len, sugar_excess });
wire!(struct Increment { terms, supports, leads, elements, leftover } if |increment| {
    increment.leads.len() == increment.elements.len()
});

/// The monomials of a basis that only grows.
#[derive(Clone)]
pub(super) struct Increments {
    ring: Ring,
    rank: Option<u32>,
    all: Vec<Shared<Increment>>,
}

wire!(struct Increments { ring, rank, all } if |increments| increments.rank != Some(0));

impl Increments {
    pub fn new(system: &System) -> Self {
        Self { ring: system.ring.clone(), rank: system.rank, all: Vec::new() }
    }

    pub fn fit(&self, monomials: &Monomials) -> bool {
        monomials.fit(self.ring.variables.len(), self.rank)
    }

    /// Adds what `basis` has gained since the last call.
    pub fn update(&mut self, basis: &SymbolicBasis) {
        let sum = |count: fn(&Increment) -> usize| self.all.iter().map(|one| count(one)).sum();
        let first: usize = sum(|increment| increment.elements.len());
        if first < basis.elements.len() {
            self.all.push(Shared::new(Increment {
                terms: basis.unpack(&basis.terms.keys_from(sum(|increment| increment.terms.len()))),
                supports: basis.supports[sum(|increment| increment.supports.len())..].to_vec(),
                leads: basis.unpack(basis.lead_keys_from(first)),
                elements: basis.elements[first..].to_vec(),
                leftover: Leftover::default(),
            }));
        }
    }

    fn origin(&self, count: usize, layout: &Layout) -> Option<Origin> {
        let increments = self.all.get(..count)?;
        Some((count, key_of(&|out| out.put_slice(increments)), layout.exponent_bits()))
    }

    /// Builds the matrix of a round, from the last one if that was of the same run.
    fn preprocess(
        &self,
        state: &mut SymbolicState,
        (selection, largest): (&Selection, usize),
        context: &Context,
    ) -> Result<Option<SymbolicMatrix>> {
        let leftover = &self.all.first().ok_or_else(malformed)?.leftover;
        let fits = |origin: &Origin| self.origin(origin.0, &state.basis.layout) == Some(*origin);
        state.previous = leftover.replace(None).filter(|last| fits(&last.0)).map(|last| last.1);
        let built = state.preprocess(selection, largest, context)?;
        leftover
            .replace(self.origin(self.all.len(), &state.basis.layout).zip(state.previous.take()));
        Ok(built)
    }

    fn basis(&self) -> Result<SymbolicBasis> {
        let encoding = Encoding::new(&self.ring, self.rank)?;
        let mut basis = SymbolicBasis::new(Layout::new(Arc::new(encoding)));
        for increment in &self.all {
            let Increment { terms, supports, leads, elements, .. } = &**increment;
            require(self.fit(terms) && self.fit(leads))?;
            let (count, keys) = (basis.terms.len() + terms.len(), basis.pack(terms)?);
            basis.terms.add(&keys)?;
            require(basis.terms.len() == count)?;
            for key in basis.pack(leads)?.chunks_exact(basis.layout.words()) {
                basis.push_lead(key);
            }
            basis.supports.extend_from_slice(supports);
            basis.elements.extend_from_slice(elements);
        }
        require(is_sound(&basis)).map(|()| basis)
    }
}

/// Whether each support increases, and each tail is the part of its support below its lead.
fn is_sound(basis: &SymbolicBasis) -> bool {
    let layout = &basis.layout;
    let key = |&term: &u32| basis.terms.key_of_length(term, layout.words());
    let increases = |Support { terms, .. }: &Support| {
        terms.iter().all(|&term| (term as usize) < basis.terms.len())
            && terms.is_sorted_by(|a, b| layout.is_below(key(a), key(b)))
    };
    let has_tail = |(element, info): (ElementId, &ElementInfo)| {
        basis.supports.get(info.support as usize).is_some_and(|Support { terms, .. }| {
            let is_below = |term: &u32| layout.is_below(key(term), basis.lead_key(element));
            terms.partition_point(is_below) == info.len as usize
        })
    };
    let all_increase = |supports: &[Support]| supports.iter().all(increases);
    !parallel::map(basis.supports.chunks(64), all_increase).contains(&false)
        && (0..).zip(&basis.elements).all(has_tail)
}

pub(super) struct Recipe<F: Arithmetic> {
    pub monomials: Increments,
    /// They are most of the bytes, and the matrix is built without them.
    pub values: Later<BasisValues<F>>,
    pub active: Vec<ElementId>,
    pub selection: Selection,
}

wire!([F: Arithmetic] struct Recipe<F> { monomials, values, active, selection });

impl<F: Arithmetic> Recipe<F> {
    /// The matrix, and the monomials of its free columns. `None` if its lists of columns pass
    /// `largest` entries.
    pub fn build(
        &self,
        largest: usize,
        context: &Context,
    ) -> Result<Option<(ModularMatrix<F>, Monomials)>> {
        let (mut basis, Selection { pairs, inputs }) = (self.monomials.basis()?, &self.selection);
        let mut named = self.active.iter().chain(pairs.as_flattened()).chain(inputs);
        require(named.all(|&element| (element as usize) < basis.elements.len()))?;
        basis.active.clone_from(&self.active);
        let mut state = SymbolicState::of(basis);
        let Some(built) =
            self.monomials.preprocess(&mut state, (&self.selection, largest), context)?
        else {
            return Ok(None);
        };
        let free = state.basis.unpack(&built.free_keys);
        drop(state);
        let values = BasisValues::clone(&*self.values.get()?);
        require(values.suit(&built.matrix))?;
        Ok(Some((ModularMatrix::new(built.matrix, values), free)))
    }
}
