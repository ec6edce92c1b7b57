//! The monomials of the polynomials in a run. Their coefficients are kept apart, so that one
//! shape serves any field.

use super::placement::Placement;
use crate::Result;
use crate::linear::ElementId;
use crate::packed::{DivisorIndex, Layout};
use std::ops::Range;

/// Increasing monomials, of which each element that uses them takes those below its lead.
pub(super) struct Support {
    pub keys: Vec<u64>,
    pub shared: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    pub support: u32,
    /// The length of the tail.
    pub len: u32,
    /// How far the degree that the element would have in a homogeneous run exceeds its lead's.
    pub excess: u64,
}

pub(super) struct Basis {
    pub layout: Layout,
    pub supports: Vec<Support>,
    pub elements: Vec<Element>,
    lead_keys: Vec<u64>,
    leads: Vec<u32>,
    /// The elements whose lead no later element's divides, oldest first. Inputs are not among them.
    pub active: Vec<ElementId>,
}

impl Basis {
    pub fn new(layout: Layout) -> Self {
        let (supports, elements) = (Vec::new(), Vec::new());
        Self { layout, supports, elements, lead_keys: vec![], leads: vec![], active: vec![] }
    }

    #[inline]
    pub fn element(&self, element: ElementId) -> Element {
        self.elements[element as usize]
    }

    #[inline]
    pub fn lead_key(&self, element: ElementId) -> &[u64] {
        let words = self.layout.words();
        &self.lead_keys[element as usize * words..][..words]
    }

    /// The coordinates of the leading monomial.
    #[inline]
    pub fn lead(&self, element: ElementId) -> &[u32] {
        let count = self.layout.encoding.coordinates();
        &self.leads[element as usize * count..][..count]
    }

    pub fn lead_degree(&self, element: ElementId) -> u64 {
        self.layout.encoding.degree(self.lead(element))
    }

    pub fn index(&self, elements: &[ElementId]) -> DivisorIndex {
        let leads: Vec<&[u32]> = elements.iter().map(|&element| self.lead(element)).collect();
        DivisorIndex::new(&leads, self.layout.encoding.coordinates())
    }

    /// Adds rows whose columns have the monomials in `keys`. `sugar` gives each row's degree.
    pub fn append(
        &mut self,
        placement: &Placement,
        keys: &[u64],
        sugar: impl Fn(usize) -> u64,
    ) -> Range<ElementId> {
        let (layout, words) = (&self.layout, self.layout.words());
        let key = |column: u32| &keys[column as usize * words..][..words];
        let (first, first_support) = (self.elements.len(), self.supports.len());
        for columns in &placement.supports {
            let mut keys = Vec::with_capacity(columns.len() * words);
            columns.iter().for_each(|&column| keys.extend(key(column).iter().copied()));
            self.supports.push(Support { keys, shared: false });
        }
        let mut used = vec![false; placement.supports.len()];
        let mut lead = vec![0; layout.encoding.coordinates()];
        for (index, place) in placement.places.iter().enumerate() {
            let support = first_support + place.support as usize;
            self.supports[support].shared = std::mem::replace(&mut used[place.support as usize], true);
            layout.unpack(key(place.lead), &mut lead);
            self.lead_keys.extend_from_slice(key(place.lead));
            self.leads.extend_from_slice(&lead);
            let excess = match layout.encoding.graded {
                true => 0,
                false => sugar(index).saturating_sub(layout.encoding.degree(&lead)),
            };
            self.elements.push(Element { support: support as u32, len: place.len, excess });
        }
        first as ElementId..self.elements.len() as ElementId
    }

    /// Makes room for larger exponents.
    pub fn widen(&mut self) -> Result<()> {
        let wider = self.layout.widened()?;
        let supports = self.supports.iter_mut().map(|support| &mut support.keys);
        for keys in supports.chain([&mut self.lead_keys]) {
            *keys = self.layout.repack(keys, &wider);
        }
        self.layout = wider;
        Ok(())
    }
}
