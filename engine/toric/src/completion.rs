//! Buchberger's algorithm on lattice vectors (Hemmecke and Malkin, "Computing generating sets of lattice
//! ideals and Markov bases of lattices", 2009).
//!
//! A vector is a binomial: its positive part leads, and its negative part is the tail. The input
//! generates the lattice's ideal. So two monomials with a common factor of positive degree are joined in a
//! lower degree already, and their binomial can be dropped at any step.

use super::divisors::Divisors;
use super::vectors::*;
use staircase_polytopes::{Int, Row};
use staircase_runtime::task::checkpoint;
use staircase_runtime::wire::{Encoder, wire};
use staircase_runtime::{Context, Result};
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

/// Which coordinates count, and how monomials compare.
#[derive(Clone)]
pub struct Setting {
    /// The others are carried along, and may have any sign.
    pub is_restricted: Vec<bool>,
    /// Weights that are not negative, and give every lattice vector the degree 0.
    pub grading: Row,
    /// On all the coordinates. It has a lower bound on each fibre.
    pub cost: Row,
    /// The rows of the term order that breaks its ties.
    pub order: Vec<Row>,
}

wire!(struct Setting { is_restricted, grading, cost, order });

impl Setting {
    /// How the positive part compares with the negative.
    pub fn sign(&self, vector: &[Int]) -> Ordering {
        let tie = |row: &Row| {
            let terms = row.iter().zip(vector).zip(&self.is_restricted).filter(|term| *term.1);
            terms.map(|((weight, entry), _)| weight * entry).sum::<Int>().sign()
        };
        let by_ties =
            || self.order.iter().map(tie).find(|sign| sign.is_ne()).unwrap_or(Ordering::Equal);
        staircase_polytopes::lattice::dot(&self.cost, vector).sign().then_with(by_ties)
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Work {
    Pair(u32, u32),
    Input(usize),
}

/// What the criteria ask of an element.
#[derive(Clone, Copy)]
struct Summary {
    lead: Signature,
    /// The support of the lead, and that of the tail in the coordinates of positive degree.
    variables: Signature,
    tail: Signature,
}

struct Completion<'a, T> {
    setting: &'a Setting,
    restricted: Vec<Chunk<T>>,
    graded: Vec<Chunk<T>>,
    weights: Vec<f32>,
    vectors: Vectors<T>,
    leads: Vectors<T>,
    summaries: Vec<Summary>,
    /// Those whose lead no later one divides.
    active: Vec<u32>,
    divisors: Divisors,
    /// By degree, and then by total degree.
    queue: BinaryHeap<Reverse<([u32; 2], Work)>>,
    scratch: [Vec<Chunk<T>>; 2],
}

impl<T: Entry> Completion<'_, T> {
    #[inline(always)]
    fn enqueue(&mut self, monomial: &[Chunk<T>], work: Work) {
        let (mut graded, mut total) = ([0.0; LANES], [0.0; LANES]);
        for (chunk, weights) in monomial.iter().zip(self.weights.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                let exponent = chunk[lane].to_f32().unwrap_or(0.0);
                (graded[lane], total[lane]) =
                    (graded[lane] + exponent * weights[lane], total[lane] + exponent);
            }
        }
        self.queue
            .push(Reverse(([graded, total].map(|own| own.iter().sum::<f32>().to_bits()), work)));
    }

    #[inline(always)]
    fn tail(&mut self, vector: &[Chunk<T>], chunks: usize) -> Signature {
        let part = &mut self.scratch[0][..chunks];
        combine(part, [vector, &self.graded], |own, mask| -own & mask);
        support(part)
    }

    /// Reduces the positive part. False if it `may_drop` the vector, and can.
    #[inline(always)]
    fn reduce(
        &mut self,
        vector: &mut [Chunk<T>],
        may_drop: bool,
        chunks: usize,
        context: &Context,
    ) -> Attempt<bool> {
        let tail = if may_drop { self.tail(vector, chunks) } else { 0 };
        let (part, vector) = (&mut self.scratch[0][..chunks], &mut vector[..chunks]);
        loop {
            combine(part, [vector, &self.restricted], |own, mask| own.max(T::zero()) & mask);
            let found = self.divisors.find(
                signature(part),
                self.summaries.len(),
                #[inline(always)]
                |at| divides(self.leads.get(at, chunks), part),
            );
            let Some(found) = found else { return Ok(true) };
            if self.summaries[found].tail & tail != 0 {
                return Ok(false);
            }
            let (lead, reducer) = (self.leads.get(found, chunks), self.vectors.get(found, chunks));
            let entries = vector.as_flattened_mut().iter_mut().zip(reducer.as_flattened());
            if all(lead, part, |lead, own| lead + lead <= own) {
                context.check_cancelled()?;
                let pairs = lead
                    .as_flattened()
                    .iter()
                    .zip(part.as_flattened())
                    .filter(|own| own.0.is_positive());
                let times = pairs.map(|(&lead, &own)| own / lead).min().unwrap_or(T::one());
                for (own, step) in entries {
                    *own = step
                        .checked_mul(&times)
                        .and_then(|all| own.checked_sub(&all))
                        .filter(|&own| own > -T::LIMIT)
                        .ok_or(Stop::Overflow)?;
                }
            } else {
                entries.for_each(|(own, &step)| *own = *own - step);
            }
            require_fit(vector)?;
        }
    }

    /// Gebauer and Möller's update: of the pairs with a new lead, only those of minimal lcm are needed.
    #[inline(always)]
    fn update(&mut self, lead: &[Chunk<T>], new: Summary, chunks: usize) {
        let (number, lead) = (self.summaries.len() as u32, &lead[..chunks]);
        // A lead with few bits beyond the new one rules out many, so those go first.
        let mut sorted: [Vec<(Signature, u32)>; 8] = Default::default();
        let (mut candidates, mut redundant) =
            (<[Vec<(Signature, u32)>; 17]>::default(), Vec::new());
        for &at in &self.active {
            let own = &self.summaries[at as usize];
            let (beyond, is_needed) = (
                own.lead & !new.lead,
                own.variables & new.variables != 0 && own.tail & new.tail == 0,
            );
            let size = beyond.count_ones() as usize;
            if is_needed {
                candidates[size.min(16)].push((beyond, at));
            } else if let Some(list) = sorted.get_mut(size) {
                list.push((beyond, at));
            }
            if new.lead & !own.lead == 0 && divides(lead, self.leads.get(at as usize, chunks)) {
                redundant.push(at);
            }
        }
        let mut common = std::mem::take(&mut self.scratch[1]);
        let (common_lead, mut kept) = (&mut common[..chunks], Vec::new());
        candidates[16].sort_by_key(|own| own.0.count_ones());
        'candidates: for &(beyond, at) in candidates.iter().flatten() {
            let size = beyond.count_ones() as usize;
            combine(common_lead, [self.leads.get(at as usize, chunks), lead], T::max);
            for &(own, at) in sorted.iter().take(size + 1).chain([&kept]).flatten() {
                if own & !beyond == 0 && divides(self.leads.get(at as usize, chunks), common_lead) {
                    continue 'candidates;
                }
            }
            sorted.get_mut(size).unwrap_or(&mut kept).push((beyond, at));
            self.enqueue(common_lead, Work::Pair(at, number));
        }
        self.scratch[1] = common;
        if !redundant.is_empty() {
            self.active.retain(|at| redundant.binary_search(at).is_err());
        }
        self.active.push(number);
    }

    #[inline(always)]
    fn run(
        &mut self,
        inputs: &[Vec<Chunk<T>>],
        chunks: usize,
        context: &Context,
    ) -> Attempt<Vec<Row>> {
        let (mut vector, mut lead) =
            (vec![[T::zero(); LANES]; chunks], vec![[T::zero(); LANES]; chunks]);
        let (vector, lead, width) =
            (&mut vector[..chunks], &mut lead[..chunks], self.setting.cost.len());
        let negate = |vector: &mut [Chunk<T>]| {
            vector.as_flattened_mut().iter_mut().for_each(|own| *own = -*own)
        };
        for (at, input) in inputs.iter().enumerate() {
            combine(lead, [input, &self.restricted], |own, mask| own.max(T::zero()) & mask);
            self.enqueue(lead, Work::Input(at));
        }
        'work: while let Some(Reverse((_, work))) = self.queue.pop() {
            context.check_cancelled()?;
            match work {
                Work::Input(at) => vector.copy_from_slice(&inputs[at]),
                Work::Pair(a, b) => {
                    combine(vector, [a, b].map(|at| self.vectors.get(at as usize, chunks)), T::sub)
                }
            }
            require_fit(vector)?;
            for _ in 0..2 {
                if !self.reduce(vector, true, chunks, context)? {
                    continue 'work;
                }
                negate(vector);
            }
            match self.setting.sign(&unpacked(vector, width)) {
                Ordering::Equal => continue,
                Ordering::Less => negate(vector),
                Ordering::Greater => {}
            }
            combine(lead, [vector, &self.restricted], |own, mask| own.max(T::zero()) & mask);
            let new = Summary {
                lead: signature(lead),
                variables: support(lead),
                tail: self.tail(vector, chunks),
            };
            self.update(lead, new, chunks);
            self.vectors.push(vector);
            self.leads.push(lead);
            self.summaries.push(new);
            self.divisors.insert(new.lead);
        }
        let mut basis = Vec::new();
        for at in self.active.clone() {
            vector.copy_from_slice(self.vectors.get(at as usize, chunks));
            negate(vector);
            self.reduce(vector, false, chunks, context)?;
            negate(vector);
            basis.push(unpacked(vector, width));
        }
        Ok(basis)
    }
}

fn complete<T: Entry>(
    generators: &[Row],
    setting: &Setting,
    context: &Context,
) -> Attempt<Vec<Row>> {
    let chunks = setting.cost.len().div_ceil(LANES);
    let inputs: Vec<_> =
        generators.iter().map(|row| packed(row, chunks)).collect::<Attempt<_>>()?;
    // Past the bits of a signature, a common bit would not show a common variable.
    let is_graded = Vec::from_iter(
        setting.grading.iter().take(Signature::BITS as usize).map(|own| !own.is_zero()),
    );
    let mut weights =
        Vec::from_iter(setting.grading.iter().map(|own| own.approximately().min(1e30) as f32));
    weights.resize(LANES * chunks, 0.0);
    let (summaries, active, divisors, queue) = Default::default();
    let mut completion = Completion::<T> {
        setting,
        restricted: mask(&setting.is_restricted, chunks),
        graded: mask(&is_graded, chunks),
        weights,
        vectors: Vectors::new(chunks),
        leads: Vectors::new(chunks),
        summaries,
        active,
        divisors,
        queue,
        scratch: [(); 2].map(|()| mask(&[], chunks)),
    };
    specialised!(context, T, chunks, completion.run(&inputs, chunks, context))
}

/// The reduced Gröbner basis, from generators of the ideal of a lattice. Only 0 in that lattice may be
/// zero in all the restricted coordinates.
pub fn basis(generators: &[Row], setting: &Setting, context: &Context) -> Result<Vec<Row>> {
    let inputs = |out: &mut Encoder| {
        out.put_slice(generators);
        out.put(setting);
    };
    checkpoint(context, "lattice basis", &inputs, || {
        widening(complete::<i16>(generators, setting, context), || {
            complete::<i128>(generators, setting, context)
        })
    })
}
