//! Gebauer and Möller, "On an installation of Buchberger's algorithm" (1988).
//!
//! The critical pairs, less those that the product and chain criteria rule out. They are selected
//! by least sugar degree: Giovini, Mora, Niesi, Robbiano and Traverso, "'One sugar cube, please' or
//! selection strategies in the Buchberger algorithm" (1991).

use super::basis::SymbolicBasis;
use crate::linear::ElementId;
use staircase_arithmetic::kernel::accelerate;
use staircase_polynomials::packed::{DivisorIndex, set_bits};
use staircase_runtime::wire::{Decoder, Encoder, Wire};
use staircase_runtime::{Context, Result, parallel};
use std::collections::BTreeMap;
use std::ops::Range;

/// The older element comes first.
pub(super) type Pair = [ElementId; 2];

/// The pairs and the input polynomials of one degree.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub pairs: Vec<Pair>,
    pub inputs: Vec<ElementId>,
}

impl Selection {
    pub fn count(&self) -> usize {
        self.pairs.len() + self.inputs.len()
    }
}

impl Wire for Selection {
    fn encode(&self, out: &mut Encoder) {
        out.put_slice(self.pairs.as_flattened());
        out.put(&self.inputs);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (elements, inputs): (Vec<ElementId>, _) = input.take()?;
        Ok(Self { pairs: elements.as_chunks().0.to_vec(), inputs })
    }
}

#[derive(Default)]
pub(super) struct Pairs {
    by_degree: BTreeMap<u64, Selection>,
}

/// New elements that one thread takes at a time.
const CHUNK: usize = 32;

pub(super) fn lcm(a: &[u32], b: &[u32], result: &mut [u32]) {
    result.iter_mut().zip(a.iter().zip(b)).for_each(|(most, (&a, &b))| *most = a.max(b));
}

/// Keeps in the bit set `set` each monomial m of `index` for which `monomial` divides lcm(m,
/// `base`).
#[inline(always)]
fn keep_multiples(set: &mut [u64], index: &DivisorIndex, monomial: &[u32], base: &[u32]) {
    for (first, (exponents, least)) in
        (0..).step_by(64).zip(monomial.chunks(64).zip(base.chunks(64)))
    {
        let above = exponents.iter().zip(least).enumerate();
        let mut above = above.fold(0u64, |bits, (i, (a, b))| bits | u64::from(a > b) << i);
        while above != 0 {
            let coordinate = first + above.trailing_zeros() as usize;
            let smaller = index.at_most(coordinate, monomial[coordinate] - 1);
            set.iter_mut().zip(smaller).for_each(|(word, smaller)| *word &= !smaller);
            above &= above - 1;
        }
    }
}

/// The update of the pairs after a round. `members` has the active elements and then the new ones,
/// and the bit sets below are over its positions.
struct Update<'a> {
    basis: &'a SymbolicBasis,
    members: Vec<ElementId>,
    index: DivisorIndex,
}

impl Update<'_> {
    /// Keeps one of `partners` for each minimal least common multiple with the member `new`.
    #[inline(always)]
    fn keep_minimal(&self, new: usize, partners: &mut [u64], multiples: &mut Vec<u64>) {
        let lead = self.basis.lead(self.members[new]);
        for (coordinate, &component) in
            lead.iter().enumerate().skip(self.basis.layout.encoding.variables)
        {
            let same = self.index.at_most(coordinate, component);
            partners.iter_mut().zip(same).for_each(|(word, same)| *word &= same);
        }
        for word in 0..partners.len() {
            let mut unseen = u64::MAX;
            while partners[word] & unseen != 0 {
                let bit = (partners[word] & unseen).trailing_zeros() as usize;
                unseen = u64::MAX << bit << 1;
                multiples.clear();
                multiples.extend_from_slice(partners);
                let other = self.basis.lead(self.members[64 * word + bit]);
                keep_multiples(multiples, &self.index, other, lead);
                partners.iter_mut().zip(&*multiples).for_each(|(word, multiple)| *word ^= multiple);
                partners[word] |= 1 << bit;
            }
        }
    }

    /// Adds the member `new` to `active`, and drops those whose lead it divides.
    fn admit(&self, new: usize, active: &mut [u64]) {
        let lead = self.basis.lead(self.members[new]);
        let mut multiples = active[..=new / 64].to_vec();
        keep_multiples(&mut multiples, &self.index, lead, &vec![0; lead.len()]);
        active.iter_mut().zip(multiples).for_each(|(word, multiple)| *word ^= multiple);
        active[new / 64] |= 1 << (new % 64);
    }

    /// The pairs of the members in `news`, with their degrees.
    #[inline(always)]
    fn pairs(&self, news: Range<usize>, mut active: Vec<u64>) -> Vec<(u64, Pair)> {
        let (basis, encoding) = (self.basis, &self.basis.layout.encoding);
        let (mut pairs, mut scratch) = (Vec::new(), Vec::new());
        let mut common = vec![0; encoding.coordinates()];
        for new in news {
            let mut partners = active[..=new / 64].to_vec();
            self.keep_minimal(new, &mut partners, &mut scratch);
            for pair in set_bits(&partners).map(|old| [self.members[old], self.members[new]]) {
                let [a, b] = pair.map(|element| basis.lead(element));
                let shared = a.iter().zip(b).fold(0, |any, (&a, &b)| any | a.min(b));
                if shared != 0 || encoding.rank.is_some() {
                    lcm(a, b, &mut common);
                    let sugar_excess = basis
                        .element(pair[0])
                        .sugar_excess
                        .max(basis.element(pair[1]).sugar_excess);
                    pairs.push((encoding.degree(&common).saturating_add(sugar_excess), pair));
                }
            }
            self.admit(new, &mut active);
        }
        pairs
    }
}

impl Pairs {
    pub fn len(&self) -> usize {
        self.by_degree.values().map(Selection::count).sum()
    }

    pub fn waiting(&self) -> impl Iterator<Item = &Selection> {
        self.by_degree.values()
    }

    /// Takes back what `select` gave.
    pub fn put_back(&mut self, degree: u64, Selection { pairs, inputs }: Selection) {
        let waiting = self.by_degree.entry(degree).or_default();
        waiting.pairs.extend(pairs);
        waiting.inputs.extend(inputs);
    }

    pub fn add_inputs(&mut self, basis: &SymbolicBasis, inputs: Range<ElementId>) {
        for input in inputs.rev() {
            let degree = basis.lead_degree(input).saturating_add(basis.element(input).sugar_excess);
            self.by_degree.entry(degree).or_default().inputs.push(input);
        }
    }

    /// Makes `new` active, and adds its pairs. Leads in `new` decrease.
    pub fn update(
        &mut self,
        basis: &mut SymbolicBasis,
        new: Range<ElementId>,
        context: &Context,
    ) -> Result<()> {
        if new.is_empty() {
            return Ok(());
        }
        if basis.layout.encoding.rank.is_none() && basis.lead_degree(new.end - 1) == 0 {
            self.by_degree.clear();
            basis.active = vec![new.end - 1];
            return Ok(());
        }
        let old = basis.active.len();
        let members: Vec<ElementId> = basis.active.iter().copied().chain(new).collect();
        let update = Update { index: basis.index(&members), basis, members };
        let count = update.members.len();
        let mut active = vec![0u64; count.div_ceil(64)];
        (0..old).for_each(|member| active[member / 64] |= 1 << (member % 64));
        let mut chunks = Vec::new();
        for first in (old..count).step_by(CHUNK) {
            let news = first..count.min(first + CHUNK);
            chunks.push((news.clone(), active.clone()));
            news.for_each(|new| update.admit(new, &mut active));
        }
        let found = parallel::map(chunks, |(news, active)| {
            context.check_cancelled()?;
            Ok(accelerate(
                context.kernel(),
                #[inline(always)]
                || update.pairs(news, active),
            ))
        });
        for (degree, pair) in found.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten() {
            self.by_degree.entry(degree).or_default().pairs.push(pair);
        }
        basis.active = set_bits(&active).map(|member| update.members[member]).collect();
        Ok(())
    }

    /// The least degree that has work left, and that work.
    ///
    /// The chain criterion is applied here, when every later element is known.
    pub fn select(&mut self, basis: &SymbolicBasis, context: &Context) -> Option<(u64, Selection)> {
        let index = basis.index(&basis.active);
        while let Some((degree, Selection { pairs, inputs })) = self.by_degree.pop_first() {
            let needed = parallel::map(pairs.chunks(512), |pairs| {
                accelerate(
                    context.kernel(),
                    #[inline(always)]
                    || without_chains(pairs, basis, &index),
                )
            });
            let pairs = needed.concat();
            if !pairs.is_empty() || !inputs.is_empty() {
                return Some((degree, Selection { pairs, inputs }));
            }
        }
        None
    }
}

/// The chain criterion: drops a pair if a later element's lead divides its least common multiple,
/// and has a strictly smaller one with each of the two.
#[inline(always)]
fn without_chains(pairs: &[Pair], basis: &SymbolicBasis, index: &DivisorIndex) -> Vec<Pair> {
    let mut common = vec![0; basis.layout.encoding.coordinates()];
    let (mut needed, mut scratch) = (Vec::new(), Vec::new());
    for &pair in pairs {
        let [a, b] = pair.map(|element| basis.lead(element));
        lcm(a, b, &mut common);
        let smaller = |one: &[u32], other: &[u32]| {
            let exponents = one.iter().zip(other).zip(&common);
            exponents.fold(false, |any, ((&one, &other), &most)| any | (one.max(other) < most))
        };
        let later = basis.active.partition_point(|&element| element <= pair[1]);
        let splits = |position: usize| {
            let middle = basis.lead(basis.active[position]);
            smaller(a, middle) && smaller(b, middle)
        };
        if index.find(&common, later, &mut scratch, splits).is_none() {
            needed.push(pair);
        }
    }
    needed
}
