//! `--modulo` and Singular's `qring`: the first input becomes its preimage in the polynomial ring.

use super::Setting;
use staircase_coordinator::Answer;
use staircase_engine::ideal::{self, Found};
use staircase_engine::internal::{Polynomials, algebra, inner, outer};
use staircase_engine::{Input, Result, System};

pub(super) struct QuotientRing {
    pub relations: Polynomials,
    /// The first input, as it was read.
    pub generators: System,
}

impl QuotientRing {
    /// Adds the relations that `files` declare, and those of `given`, to the first of them.
    pub fn enter(files: &mut [Input], given: Option<System>) -> Result<Option<Self>> {
        let mut all = files.iter_mut().filter_map(|file| file.relations.take()).chain(given);
        let Some(first) = all.next() else { return Ok(None) };
        let relations =
            all.try_fold(inner(&first).clone(), |all, more| algebra::preimage(&all, inner(&more)))?;
        let Input { system, nonzero, .. } = &mut files[0];
        let preimage = algebra::preimage(inner(system), &relations)?;
        *nonzero = outer(Polynomials { ring: preimage.ring.clone(), ..inner(nonzero).clone() });
        Ok(Some(Self { relations, generators: std::mem::replace(system, outer(preimage)) }))
    }
}

impl Setting<'_> {
    /// Those of the quotient ring, if there is one.
    pub fn relations(&self) -> Option<&Polynomials> {
        self.quotient.as_ref().map(|quotient| &quotient.relations)
    }

    /// The first input without the relations, which `system` includes.
    pub fn generators(&self) -> &System {
        self.quotient.as_ref().map_or(self.system(), |quotient| &quotient.generators)
    }

    /// `system`, with the relations if there are any.
    pub fn preimage(&self, system: &System) -> Result<System> {
        let add = |relations| algebra::preimage(inner(system), relations).map(outer);
        self.relations().map_or_else(|| Ok(system.clone()), add)
    }

    /// A basis that contains the relations, without the elements that they account for.
    pub fn without_relations(&self, mut found: Found<System>) -> Result<Found<System>> {
        if let Some(relations) = self.relations() {
            let fewer = algebra::without_relations(
                inner(&found.value),
                relations,
                &self.basis_options(),
                self.context,
            )?;
            (found.value, found.evidence) =
                (outer(fewer.value), found.evidence.and(fewer.evidence));
        }
        Ok(found)
    }

    /// The answer for a basis whose ideal or module is to be taken in the quotient ring.
    pub fn basis_modulo(&self, mut found: Found<System>) -> Result<Answer> {
        if self.relations().is_some() {
            let whole = ideal::sum(
                &found.value,
                &self.preimage(&found.value)?,
                &self.basis_options(),
                self.context,
            )?;
            (found.value, found.evidence) = (whole.value, found.evidence.and(whole.evidence));
        }
        Ok(self.basis(self.without_relations(found)?))
    }
}
