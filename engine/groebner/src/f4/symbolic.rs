//! Symbolic preprocessing: adds to the S-rows a reducer for every monomial that can have one.
//!
//! It is a breadth-first search. At each level, threads find a reducer for each new monomial, and
//! then multiply out those reducers. The choice of reducer depends on the monomial alone, and
//! columns are sorted at the end, so the matrix does not depend on the threads.
//!
//! Unless the system is homogeneous, a matrix repeats most of the one before. So it starts from
//! that one's monomials and lists of columns, and multiplies out only what they lack.

use super::basis::SymbolicBasis;
use super::bundles::SHORT;
use super::multiple::{Multiple, ProductRequest};
use super::pairs::{Selection, lcm};
use super::products::{BuildError, Products};
use super::strips::{Move, Strip, compact, copy, reach_all};
use crate::linear::{ElementId, Matrix, MatrixRow, SPolynomialRow};
use rustc_hash::FxHashMap;
use staircase_arithmetic::kernel::accelerate;
use staircase_polynomials::packed::{DivisorIndex, MonomialTable};
use staircase_runtime::{Context, parallel};
use std::sync::Arc;

const NONE: u32 = u32::MAX;
/// A basis counts as dense from this many elements for each support, on average. Katsura's has 40,
/// and Noon's has 1.2.
const ELEMENTS_ON_A_SUPPORT: usize = 10;
/// The room for the column lists when they are moved. Untouched capacity costs nothing.
const GROWTH: usize = 4;
/// One thread keeps the books of so many rows at a time, so that those stay in its cache.
const ROWS_AT_ONCE: usize = 1 << 14;

/// A matrix, and the monomials of its free columns.
pub(super) struct SymbolicMatrix {
    pub matrix: Arc<Matrix>,
    pub free_keys: Vec<u64>,
    pub for_next: Option<PreviousMatrix>,
}

/// A matrix, with what the next one needs to reuse its strips.
pub(super) struct PreviousMatrix {
    matrix: Arc<Matrix>,
    /// The monomial of each column.
    keys: Vec<u64>,
    shared: FxHashMap<(u32, u32), Strip>,
}

struct Builder<'a> {
    context: &'a Context,
    products: Products<'a>,
    reducers: Vec<ElementId>,
    index: DivisorIndex,
    strips: Vec<Strip>,
    /// The strip of a shared support, by the support and the strip's first monomial.
    shared: FxHashMap<(u32, u32), u32>,
    column_lists: Vec<u32>,
    /// For each monomial, its reducer and that row's strip.
    pivots: Vec<(ElementId, u32)>,
    /// The monomials of this matrix, in the order in which rows reached them.
    monomials: Vec<u32>,
    is_reached: Vec<bool>,
    entries: usize,
    /// The reducers and shared strips of the previous matrix, whose columns are the first monomials
    /// of the hash table.
    old_pivots: Vec<MatrixRow>,
    old_shared: FxHashMap<(u32, u32), Strip>,
}

/// The matrix of the S-pairs and inputs in `selection`, if its lists of columns have at most
/// `largest` entries.
pub(super) fn round_matrix(
    basis: &SymbolicBasis,
    previous: Option<PreviousMatrix>,
    selection: &Selection,
    largest: usize,
    context: &Context,
) -> Result<SymbolicMatrix, BuildError> {
    let mut builder = Builder::new(basis, context);
    previous.map_or(Ok(()), |previous| builder.inherit(previous))?;
    let pack = |pairs: &[[ElementId; 2]]| {
        let (mut keys, mut common) = (Vec::new(), vec![0; basis.layout.encoding.coordinates()]);
        for &[a, b] in pairs {
            lcm(basis.lead(a), basis.lead(b), &mut common);
            basis.layout.pack(&common, &mut keys)?;
        }
        Ok(keys)
    };
    let keys: Result<Vec<_>, BuildError> =
        parallel::map(selection.pairs.chunks(512), pack).into_iter().collect();
    let leads = builder.products.intern(&keys?.concat())?;
    let halves =
        selection.pairs.iter().zip(leads).flat_map(|(pair, lead)| {
            pair.map(|element| (lead, basis.element(element).len, element))
        });
    let mut halves: Vec<_> = halves.collect();
    parallel::sort_in_parts(&mut halves, 1 << 13, &|half| *half, &<[_]>::sort_unstable);
    halves.dedup();
    // Of the rows that lead at one least common multiple, the shortest is the reducer.
    let (mut pivots, mut s_rows) = (Vec::new(), Vec::new());
    for rows in halves.chunk_by(|a, b| a.0 == b.0) {
        let mut rows =
            rows.iter().map(|&(lead, _, element)| Multiple { lead: Some(lead), element });
        pivots.extend(rows.next());
        s_rows.extend(rows);
    }
    for &element in &selection.inputs {
        let lead = builder.products.intern(basis.lead_key(element))?.pop();
        s_rows.push(Multiple { lead, element });
    }
    builder.reach_leads(pivots.iter().chain(&s_rows));
    builder.add_pivots(&pivots)?;
    builder.build(&s_rows, largest)
}

/// The matrix that reduces the tails of `elements`, in their order.
pub(super) fn tail_matrix(
    basis: &SymbolicBasis,
    elements: &[ElementId],
    context: &Context,
) -> Result<SymbolicMatrix, BuildError> {
    let tails: Vec<_> = elements.iter().map(|&element| Multiple { lead: None, element }).collect();
    Builder::new(basis, context).build(&tails, usize::MAX)
}

/// The active elements, in the order in which they are tried as reducers.
///
/// In a dense basis, the order favours multipliers in the last variables. That keeps the products
/// near the staircase, and puts many rows on each strip. Otherwise the shortest element is first.
fn reducers(basis: &SymbolicBasis) -> Vec<ElementId> {
    let mut reducers = basis.active.clone();
    let supports = reducers.chunk_by(|&a, &b| basis.element(a).support == basis.element(b).support);
    if basis.layout.encoding.graded && supports.count() * ELEMENTS_ON_A_SUPPORT <= reducers.len() {
        reducers.sort_by(|&a, &b| basis.lead(a).iter().rev().cmp(basis.lead(b).iter().rev()));
    } else {
        reducers.sort_by_key(|&element| basis.element(element).len);
    }
    reducers
}

impl<'a> Builder<'a> {
    fn new(basis: &'a SymbolicBasis, context: &'a Context) -> Self {
        let reducers = reducers(basis);
        Self {
            context,
            products: Products::new(basis),
            index: basis.index(&reducers),
            reducers,
            strips: Vec::new(),
            shared: FxHashMap::default(),
            column_lists: Vec::new(),
            pivots: Vec::new(),
            monomials: Vec::new(),
            is_reached: Vec::new(),
            entries: 0,
            old_pivots: Vec::new(),
            old_shared: FxHashMap::default(),
        }
    }

    fn inherit(&mut self, previous: PreviousMatrix) -> Result<(), BuildError> {
        // The old columns keep their numbers.
        self.products.table =
            MonomialTable::of(self.products.basis.layout.words(), &previous.keys)?;
        (self.column_lists, self.old_pivots) = match Arc::try_unwrap(previous.matrix) {
            Ok(matrix) => (matrix.column_lists, matrix.pivots),
            Err(matrix) => {
                let (lists, pivots) = (&matrix.column_lists, &matrix.pivots);
                (parallel::copy(lists, GROWTH * lists.len()), parallel::copy(pivots, pivots.len()))
            }
        };
        self.old_shared = previous.shared;
        Ok(())
    }

    fn reach_leads<'r>(&mut self, rows: impl Iterator<Item = &'r Multiple>) {
        self.is_reached.resize(self.products.table.bound(), false);
        for lead in rows.filter_map(|row| row.lead) {
            if !std::mem::replace(&mut self.is_reached[lead as usize], true) {
                self.monomials.push(lead);
            }
        }
    }

    /// Enters the new parts of these strips as monomials of the matrix.
    fn reach_strips(&mut self, numbers: impl Iterator<Item = u32>) {
        let (strips, lists) = (&mut self.strips, &self.column_lists);
        let parts = numbers.map(|number| {
            let strip = &mut strips[number as usize];
            let from = std::mem::replace(&mut strip.reached, strip.wanted) as usize;
            self.entries += strip.wanted as usize - from;
            &lists[strip.offset..][from..strip.wanted as usize]
        });
        reach_all(parts, &mut self.is_reached, &mut self.monomials);
    }

    /// The part of a row's strip that the previous matrix computed. A shared strip is found by
    /// `first`, its support and first product.
    fn old_strip(&self, row: &Multiple, first: Option<(u32, u32)>) -> Option<Strip> {
        if let Some(first) = first {
            return self.old_shared.get(&first).copied();
        }
        let old = self.old_pivots.get(row.lead? as usize)?;
        (old.element == row.element).then(|| Strip {
            offset: old.offset,
            known: old.len,
            ..Strip::default()
        })
    }

    /// Finds or makes the strip of each row, and multiplies out what the strips lack.
    fn add_rows(&mut self, rows: &[Multiple]) -> Result<Vec<u32>, BuildError> {
        let basis = self.products.basis;
        let is_shared = |row: &Multiple| {
            let element = basis.element(row.element);
            element.len > 0 && basis.supports[element.support as usize].shared
        };
        let firsts = rows.iter().filter(|row| is_shared(row)).enumerate();
        let mut requests: Vec<ProductRequest> = firsts
            .map(|(target, &multiple)| ProductRequest {
                multiple,
                terms: &basis.tail(multiple.element)[..1],
                target,
            })
            .collect();
        let mut firsts = vec![0; requests.len()];
        self.products.multiply(&requests, &mut firsts, self.context)?;

        let mut firsts = firsts.into_iter();
        let (mut growing, mut new) = (Vec::new(), Vec::new());
        let mut strip_of = Vec::with_capacity(rows.len());
        for row in rows {
            let element = basis.element(row.element);
            let fresh = self.strips.len() as u32;
            let first = if is_shared(row) { firsts.next() } else { None };
            let first = first.map(|first| (element.support, first));
            let number = first.map_or(fresh, |first| *self.shared.entry(first).or_insert(fresh));
            if number == fresh {
                self.strips.push(Strip::default());
                new.extend((!self.old_pivots.is_empty()).then_some((row, first)));
            }
            let strip = &mut self.strips[number as usize];
            if element.len > strip.wanted {
                if strip.wanted == strip.reached {
                    growing.push((number, *row));
                }
                strip.wanted = element.len;
            }
            strip_of.push(number);
        }

        let old = parallel::tabulate(new.len(), 1024, |at| self.old_strip(new[at].0, new[at].1));
        for (strip, old) in self.strips.iter_mut().rev().zip(old.into_iter().rev()) {
            (strip.offset, strip.known) = old.map_or((0, 0), |old| (old.offset, old.known));
        }

        requests.clear();
        let (old, mut moves) = (self.column_lists.len(), Vec::new());
        let mut end = old;
        for &(number, multiple) in &growing {
            let strip = &mut self.strips[number as usize];
            let Strip { offset, known, wanted, .. } = *strip;
            if wanted > known {
                (strip.offset, strip.known) = (end, wanted);
                moves.extend((known > 0).then_some(Move {
                    from: offset,
                    to: end - old,
                    len: known as usize,
                }));
                let terms = &basis.supports[basis.element(multiple.element).support as usize].terms;
                let terms = &terms[known as usize..wanted as usize];
                requests.push(ProductRequest { multiple, terms, target: end + known as usize });
                end += wanted as usize;
            }
        }
        if end > self.column_lists.capacity() {
            self.column_lists = parallel::copy(&self.column_lists, GROWTH * end);
        }
        parallel::grow(&mut self.column_lists, end, 0);
        let (known, new) = self.column_lists.split_at_mut(old);
        copy(&moves, known, new);
        self.products.multiply(&requests, &mut self.column_lists, self.context)?;
        self.is_reached.resize(self.products.table.bound(), false);
        self.reach_strips(growing.into_iter().map(|(number, _)| number));
        Ok(strip_of)
    }

    fn add_pivots(&mut self, rows: &[Multiple]) -> Result<(), BuildError> {
        // Long rows stay together, so that their bundles are large.
        let is_short =
            |row: &Multiple| (self.products.basis.element(row.element).len as usize) < SHORT;
        let size = if rows.iter().step_by(256).all(is_short) { ROWS_AT_ONCE } else { usize::MAX };
        for rows in rows.chunks(size) {
            let strips = self.add_rows(rows)?;
            self.pivots.resize(self.products.table.bound(), (NONE, NONE));
            for (row, strip) in rows.iter().zip(strips) {
                row.lead.iter().for_each(|&lead| self.pivots[lead as usize] = (row.element, strip));
            }
        }
        Ok(())
    }

    /// A reducer for each of the monomials that has none yet and can have one.
    #[inline(always)]
    fn find_reducers(&self, monomials: &[u32]) -> Vec<Multiple> {
        let (layout, table) = (&self.products.basis.layout, &self.products.table);
        let (mut coordinates, mut scratch) = (vec![0; layout.encoding.coordinates()], Vec::new());
        let mut rows = Vec::with_capacity(monomials.len());
        for &monomial in monomials {
            if self.pivots[monomial as usize].0 == NONE {
                layout.unpack(table.key(monomial), &mut coordinates);
                if let Some(position) = self.index.find(&coordinates, 0, &mut scratch, |_| true) {
                    rows.push(Multiple { lead: Some(monomial), element: self.reducers[position] });
                }
            }
        }
        rows
    }

    fn build(mut self, s_rows: &[Multiple], largest: usize) -> Result<SymbolicMatrix, BuildError> {
        let s_row_strips = self.add_rows(s_rows)?;
        self.pivots.resize(self.products.table.bound(), (NONE, NONE));
        let mut searched = 0;
        while searched < self.monomials.len() {
            if self.entries > largest {
                return Err(BuildError::TooLarge);
            }
            let wave = &self.monomials[std::mem::replace(&mut searched, self.monomials.len())..];
            let search = |monomials| {
                self.context.check_cancelled()?;
                Ok(accelerate(
                    self.context.kernel(),
                    #[inline(always)]
                    || self.find_reducers(monomials),
                ))
            };
            let rows: Result<Vec<_>, BuildError> =
                parallel::map(wave.chunks(256), search).into_iter().collect();
            self.add_pivots(&rows?.concat())?;
        }
        Ok(self.number(s_rows, s_row_strips))
    }

    /// Sorts the monomials into columns.
    fn number(self, s_rows: &[Multiple], s_row_strips: Vec<u32>) -> SymbolicMatrix {
        let Self {
            products,
            mut strips,
            shared,
            mut column_lists,
            pivots: reducers,
            mut monomials,
            ..
        } = self;
        let (basis, mut table) = (products.basis, products.table);
        table.close();
        let layout = &basis.layout;
        parallel::both(
            || layout.sort(&mut monomials, &|monomial| table.key(monomial)),
            || compact(&mut strips, &mut column_lists),
        );
        let row = |element, strip: u32| MatrixRow {
            offset: strips[strip as usize].offset,
            element,
            len: basis.element(element).len,
        };
        let degree = |&monomial: &u32| layout.degree(table.key(monomial));
        let top = monomials.last().map_or(0, degree);
        let is_homogeneous =
            monomials.iter().step_by(1 + monomials.len() / 8).all(|m| degree(m) == top);

        let number_rows = || {
            let mut pivots = vec![MatrixRow::free(0); monomials.len()];
            parallel::fill(&mut pivots, |column| match reducers[monomials[column] as usize] {
                (NONE, _) => MatrixRow::free(0),
                (element, strip) => row(element, strip),
            });
            let (mut free_keys, mut keys, mut count) = (Vec::new(), Vec::new(), 0);
            for (row, &monomial) in pivots.iter_mut().zip(&monomials) {
                if row.free_number().is_some() {
                    (*row, count) = (MatrixRow::free(count), count + 1);
                    free_keys.extend(table.key(monomial).iter().copied());
                }
                if !is_homogeneous {
                    keys.extend(table.key(monomial).iter().copied());
                }
            }
            (pivots, free_keys, keys)
        };
        let kept = if is_homogeneous { 0 } else { shared.len() };
        let number_columns = || {
            let mut column_of = vec![0; table.bound()];
            (0..)
                .zip(&monomials)
                .for_each(|(column, &monomial)| column_of[monomial as usize] = column);
            let s_row = |(multiple, strip): (&Multiple, u32)| SPolynomialRow {
                row: row(multiple.element, strip),
                lead: multiple.lead.map(|lead| column_of[lead as usize]),
            };
            let mut s_rows: Vec<SPolynomialRow> =
                s_rows.iter().zip(s_row_strips).map(s_row).collect();
            s_rows.sort_by_key(|s_row| {
                s_row.lead.map(|lead| (lead, s_row.row.len, s_row.row.element))
            });
            let renumber = |((support, first), strip): ((u32, u32), u32)| {
                let strip = Strip { wanted: 0, reached: 0, ..strips[strip as usize] };
                ((support, column_of[first as usize]), strip)
            };
            let lists = |numbers: &mut [u32]| {
                numbers.iter_mut().for_each(|number| *number = column_of[*number as usize]);
            };
            let (shared, _) = parallel::both(
                || shared.into_iter().take(kept).map(renumber).collect(),
                || parallel::map(column_lists.chunks_mut(1 << 15), lists),
            );
            (s_rows, shared)
        };
        let ((pivots, free_keys, keys), (s_rows, shared)) =
            parallel::both(number_rows, number_columns);
        let mut matrix = Matrix::new(column_lists, pivots, s_rows);
        if layout.encoding.graded {
            matrix.top_degree_start =
                monomials.partition_point(|monomial| degree(monomial) < top) as u32;
        }
        let matrix = Arc::new(matrix);
        let for_next =
            (!is_homogeneous).then(|| PreviousMatrix { matrix: matrix.clone(), keys, shared });
        SymbolicMatrix { matrix, free_keys, for_next }
    }
}
