//! The monomials of the polynomials in a run. Their coefficients are kept apart, in `BasisValues`,
//! so that this serves any field.

use super::placement::Placement;
use super::tail_monomials::TailMonomials;
use crate::linear::ElementId;
use staircase_polynomials::Monomials;
use staircase_polynomials::packed::{DivisorIndex, Encoding, Layout};
use staircase_runtime::{Result, parallel};
use std::ops::Range;
use std::sync::Arc;

/// Increasing monomials, by their numbers in `TailMonomials`. The tail of an element on this
/// support is the prefix below the element's lead.
#[derive(Clone)]
pub(super) struct Support {
    pub terms: Arc<[u32]>,
    /// More than one element uses it.
    pub shared: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ElementInfo {
    pub support: u32,
    /// The length of the tail.
    pub len: u32,
    /// The sugar degree minus the degree of the lead. It is 0 under a graded order.
    pub sugar_excess: u64,
}

pub(super) struct SymbolicBasis {
    pub layout: Layout,
    pub terms: TailMonomials,
    pub supports: Vec<Support>,
    pub elements: Vec<ElementInfo>,
    /// The leading monomial of each element: packed here, and as coordinates in `leads`.
    lead_keys: Vec<u64>,
    leads: Vec<u32>,
    /// The elements whose lead no later element's divides, oldest first. Inputs are not among them.
    pub active: Vec<ElementId>,
}

impl SymbolicBasis {
    pub fn new(layout: Layout) -> Self {
        let (terms, supports, elements) =
            (TailMonomials::new(layout.words()), Vec::new(), Vec::new());
        Self { layout, terms, supports, elements, lead_keys: vec![], leads: vec![], active: vec![] }
    }

    #[inline]
    pub fn element(&self, element: ElementId) -> ElementInfo {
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

    /// The terms of the tail.
    #[inline]
    pub fn tail(&self, element: ElementId) -> &[u32] {
        let ElementInfo { support, len, .. } = self.element(element);
        &self.supports[support as usize].terms[..len as usize]
    }

    /// Whether the lead is free of the first `variables` variables.
    pub fn is_free_of(&self, element: ElementId, variables: usize) -> bool {
        self.lead(element).iter().take(variables).all(|&exponent| exponent == 0)
    }

    pub fn lead_degree(&self, element: ElementId) -> u64 {
        self.layout.encoding.degree(self.lead(element))
    }

    /// The keys of `monomials`, which must fit the ring, in a layout that is wide enough.
    pub fn pack(&mut self, monomials: &Monomials) -> Result<Vec<u64>> {
        loop {
            match self.layout.pack_all(monomials) {
                Ok(keys) => return Ok(keys),
                Err(_) => self.widen()?,
            }
        }
    }

    pub fn unpack(&self, keys: &[u64]) -> Monomials {
        let mut monomials = Monomials::default();
        self.layout.unpack_all(keys, &mut monomials);
        monomials
    }

    /// The keys of the leads from this element's on.
    pub fn lead_keys_from(&self, element: usize) -> &[u64] {
        &self.lead_keys[element * self.layout.words()..]
    }

    /// Adds the lead of the next element, and gives its degree.
    pub fn push_lead(&mut self, key: &[u64]) -> u64 {
        let start = self.leads.len();
        self.lead_keys.extend_from_slice(key);
        self.leads.resize(start + self.layout.encoding.coordinates(), 0);
        self.layout.unpack(key, &mut self.leads[start..]);
        self.layout.encoding.degree(&self.leads[start..])
    }

    pub fn index(&self, elements: &[ElementId]) -> DivisorIndex {
        let leads: Vec<&[u32]> = elements.iter().map(|&element| self.lead(element)).collect();
        DivisorIndex::new(&leads, self.layout.encoding.coordinates())
    }

    /// Adds rows whose columns have the packed monomials in `keys`. `sugar` gives a row's sugar
    /// degree.
    pub fn append(
        &mut self,
        placement: &Placement,
        keys: &[u64],
        sugar: impl Fn(usize) -> u64,
    ) -> Result<Range<ElementId>> {
        let words = self.layout.words();
        let key = |column: u32| &keys[column as usize * words..][..words];
        let (first, first_support) = (self.elements.len(), self.supports.len());
        let (mut position_of, mut distinct) = (vec![u32::MAX; keys.len() / words], Vec::new());
        for &column in placement.supports.iter().flatten() {
            if position_of[column as usize] == u32::MAX {
                position_of[column as usize] = (distinct.len() / words) as u32;
                distinct.extend_from_slice(key(column));
            }
        }
        let numbers = self.terms.add(&distinct)?;
        self.supports.extend(parallel::tabulate(placement.supports.len(), 64, |support| {
            let columns = placement.supports[support].iter();
            let terms = columns.map(|&at| numbers[position_of[at as usize] as usize]);
            Support { terms: terms.collect(), shared: false }
        }));
        let mut used = vec![false; placement.supports.len()];
        for (index, place) in placement.places.iter().enumerate() {
            let support = first_support + place.support as usize;
            self.supports[support].shared =
                std::mem::replace(&mut used[place.support as usize], true);
            let degree = self.push_lead(key(place.lead));
            let sugar_excess =
                if self.layout.encoding.graded { 0 } else { sugar(index).saturating_sub(degree) };
            self.elements.push(ElementInfo {
                support: support as u32,
                len: place.len,
                sugar_excess,
            });
        }
        Ok(first as ElementId..self.elements.len() as ElementId)
    }

    /// Adds an inactive element that has these monomials as its tail and a dummy lead, so that its
    /// normal form can be computed. Returns their indices in `monomials`, by increasing monomial.
    pub fn append_tail(&mut self, monomials: &[&[u32]]) -> Result<Vec<u32>> {
        let mut keys = Vec::new();
        while monomials.iter().any(|monomial| self.layout.pack(monomial, &mut keys).is_err()) {
            keys.clear();
            self.widen()?;
        }
        let (words, mut order) = (self.layout.words(), Vec::from_iter(0..monomials.len() as u32));
        let key = |term: u32| &keys[term as usize * words..][..words];
        if order.len() > 1 {
            self.layout.sort(&mut order, &key);
        }
        let (support, len) = (self.supports.len() as u32, order.len() as u32);
        self.elements.push(ElementInfo { support, len, sugar_excess: 0 });
        let keys: Vec<u64> = order.iter().flat_map(|&term| key(term)).copied().collect();
        self.supports.push(Support { terms: self.terms.add(&keys)?.into(), shared: false });
        self.push_lead(&vec![0; words]);
        Ok(order)
    }

    /// Sets the last variable to 1, and keeps active the elements with a minimal lead.
    pub fn dehomogenised(&self, encoding: Encoding) -> Result<Self> {
        let variable = encoding.variables;
        let mut affine = Self::new(Layout::new(Arc::new(encoding)));
        let convert = |keys: &[u64], layout: &Layout| {
            let (mut converted, mut coordinates) = (Vec::new(), Vec::new());
            for key in keys.chunks_exact(self.layout.words()) {
                coordinates.resize(self.layout.encoding.coordinates(), 0);
                self.layout.unpack(key, &mut coordinates);
                coordinates.remove(variable);
                layout.pack(&coordinates, &mut converted).ok()?;
            }
            Some(converted)
        };
        let keys = self.terms.keys_from(0);
        let (keys, lead_keys) = loop {
            match convert(&keys, &affine.layout).zip(convert(&self.lead_keys, &affine.layout)) {
                Some(lists) => break lists,
                None => affine.widen()?,
            }
        };
        let numbers = affine.terms.add(&keys)?;
        let renumbered = |Support { terms, shared }: &Support| Support {
            terms: terms.iter().map(|&term| numbers[term as usize]).collect(),
            shared: *shared,
        };
        affine.supports = self.supports.iter().map(renumbered).collect();
        affine.lead_keys = lead_keys;
        affine.elements.clone_from(&self.elements);
        for lead in self.leads.chunks_exact(self.layout.encoding.coordinates()) {
            affine.leads.extend(lead[..variable].iter().chain(&lead[variable + 1..]));
        }

        // A divisor comes before its multiples, so a minimal lead is its own first divisor.
        let mut sorted = self.active.clone();
        affine.layout.sort(&mut sorted, &|element| affine.lead_key(element));
        let (index, mut scratch) = (affine.index(&sorted), Vec::new());
        let minimal = sorted.iter().enumerate().filter(|&(position, &element)| {
            index.find(affine.lead(element), 0, &mut scratch, |_| true) == Some(position)
        });
        affine.active = minimal.map(|(_, &element)| element).collect();
        Ok(affine)
    }

    /// Makes room for larger exponents.
    pub fn widen(&mut self) -> Result<()> {
        let wider = self.layout.widened()?;
        let keys = self.layout.repack(&self.terms.keys_from(0), &wider);
        self.terms = TailMonomials::new(wider.words());
        self.terms.add(&keys)?;
        self.lead_keys = self.layout.repack(&self.lead_keys, &wider);
        self.layout = wider;
        Ok(())
    }
}
