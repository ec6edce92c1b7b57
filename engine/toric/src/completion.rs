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

/// Partners are kept in so many lists, by their number of bits.
const SIZES: usize = 16;
/// A signature tells little of a larger exponent.
const FINE: u8 = 16;

/// Which coordinates count, and how monomials compare.
#[derive(Clone)]
pub struct Setting {
    /// The others are carried along, and may have any sign.
    pub is_restricted: Vec<bool>,
    /// Weights that are not negative, and give every lattice vector the degree 0.
    pub grading: Row,
    /// On all the coordinates. It has a lower bound on each fibre.
    pub cost: Row,
    /// Weights of the restricted coordinates that are not negative, and order each fibre as the cost does.
    pub reduced_cost: Row,
    /// The rows of the term order that breaks its ties, as the columns and entries that are not zero.
    pub order: Vec<Vec<(usize, Int)>>,
}

wire!(struct Setting { is_restricted, grading, cost, reduced_cost, order });

impl Setting {
    /// How the positive part compares with the negative.
    pub fn sign(&self, vector: &[Int]) -> Ordering {
        let tie = |row: &Vec<(usize, Int)>| {
            let terms = row.iter().filter(|term| self.is_restricted[term.0]);
            terms.map(|(at, weight)| weight * &vector[*at]).sum::<Int>().sign()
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
    /// The first later element whose lead divides this one, or 0.
    successor: u32,
}

/// An earlier element, as a new one sees it.
struct Partner {
    degree: u64,
    is_needed: bool,
    at: u32,
    /// The bits of its lead that the new lead lacks.
    beyond: Signature,
}

struct Completion<'a, T> {
    setting: &'a Setting,
    restricted: Vec<Chunk<T>>,
    graded: Vec<Chunk<T>>,
    /// The grading, and the reduced cost.
    weights: [Vec<f32>; 2],
    vectors: Vectors<T>,
    leads: Vectors<T>,
    summaries: Vec<Summary>,
    /// Those whose lead no later one divides.
    active: Vec<u32>,
    divisors: Divisors,
    /// By those two weights, and then by total degree.
    queue: BinaryHeap<Reverse<([u32; 3], Work)>>,
    scratch: [Vec<Chunk<T>>; 2],
    /// For `update`: the partners that rule others out, and those to be tested, by their bits.
    lists: [[Vec<Partner>; SIZES]; 2],
}

impl<T: Entry> Completion<'_, T> {
    #[inline(always)]
    fn enqueue(&mut self, monomial: &[Chunk<T>], work: Work) {
        let (mut sums, [grading, cost]) = ([[0.0; LANES]; 3], &self.weights);
        let weights = grading.as_chunks::<LANES>().0.iter().zip(cost.as_chunks::<LANES>().0);
        for (chunk, (grading, cost)) in monomial.iter().zip(weights) {
            for lane in 0..LANES {
                let exponent = chunk[lane].to_f32().unwrap_or(0.0);
                sums[0][lane] += exponent * grading[lane];
                sums[1][lane] += exponent * cost[lane];
                sums[2][lane] += exponent;
            }
        }
        self.queue.push(Reverse((sums.map(|own| own.iter().sum::<f32>().to_bits()), work)));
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
        let ([part, twice], vector) =
            (self.scratch.each_mut().map(|own| &mut own[..chunks]), &mut vector[..chunks]);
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
            combine(twice, [lead, lead], T::add);
            if divides(twice, part) {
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
        let (mut common, mut redundant) = (std::mem::take(&mut self.scratch[1]), Vec::new());
        let (lcm, mut lists) = (&mut common[..chunks], std::mem::take(&mut self.lists));
        // A lead with few bits beyond the new one rules out many, so those go first. Large exponents all have
        // the same bits, and are sorted by the degree of the lcm instead.
        let is_coarse =
            !lead.iter().all(|own| divides(&[*own], &[[<T as From<u8>>::from(FINE); LANES]]));
        let [known, candidates] = &mut lists;
        for &at in &self.active {
            let own = &self.summaries[at as usize];
            let (beyond, is_needed) = (
                own.lead & !new.lead,
                own.variables & new.variables != 0 && own.tail & new.tail == 0,
            );
            let size = beyond.count_ones() as usize;
            if is_coarse {
                combine(lcm, [self.leads.get(at as usize, chunks), lead], T::max);
                let degree = lcm
                    .as_flattened()
                    .iter()
                    .fold(0u64, |sum, own| sum.saturating_add(own.to_u64().unwrap_or(u64::MAX)));
                candidates[SIZES - 1].push(Partner { degree, is_needed, at, beyond });
            } else if is_needed || size < SIZES / 2 {
                let list =
                    if is_needed { &mut candidates[size.min(SIZES - 1)] } else { &mut known[size] };
                list.push(Partner { degree: size as u64, is_needed, at, beyond });
            }
            if new.lead & !own.lead == 0 && divides(lead, self.leads.get(at as usize, chunks)) {
                redundant.push(at);
            }
        }
        candidates[SIZES - 1].sort_unstable_by_key(|own| (own.degree, own.is_needed, own.at));
        for (size, list) in candidates.iter_mut().enumerate() {
            'partners: for partner in list.drain(..) {
                combine(lcm, [self.leads.get(partner.at as usize, chunks), lead], T::max);
                for list in &known[..=size] {
                    for own in list {
                        if own.beyond & !partner.beyond == 0
                            && divides(self.leads.get(own.at as usize, chunks), lcm)
                        {
                            continue 'partners;
                        }
                    }
                }
                if partner.is_needed {
                    self.enqueue(lcm, Work::Pair(partner.at, number));
                }
                known[size].push(partner);
            }
        }
        known.iter_mut().for_each(Vec::clear);
        (self.scratch[1], self.lists) = (common, lists);
        if !redundant.is_empty() {
            self.active.retain(|at| redundant.binary_search(at).is_err());
        }
        for at in redundant {
            self.summaries[at as usize].successor = number;
            self.divisors.remove(at as usize);
        }
        self.active.push(number);
    }

    /// The chain criterion, with the successor of either element. The pairs that replace this one must have
    /// smaller lcms, as `update` may have dropped an equal one in its favour.
    #[inline(always)]
    fn is_superseded(&mut self, [a, b]: [u32; 2], chunks: usize) -> bool {
        let lead = |at: u32| self.leads.get(at as usize, chunks);
        let lcm = &mut self.scratch[0][..chunks];
        [[a, b], [b, a]].into_iter().any(|[own, other]| {
            let successor = self.summaries[own as usize].successor;
            successor != 0 && successor != other && {
                combine(lcm, [lead(successor), lead(other)], T::max);
                !divides(lead(own), lcm)
            }
        })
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
                    if self.is_superseded([a, b], chunks) {
                        continue;
                    }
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
                successor: 0,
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
    let weights = [&setting.grading, &setting.reduced_cost].map(|row| {
        let mut own = Vec::from_iter(row.iter().map(|own| own.approximately().min(1e30) as f32));
        own.resize(LANES * chunks, 0.0);
        own
    });
    let (summaries, active, divisors, queue, lists) = Default::default();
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
        lists,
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
