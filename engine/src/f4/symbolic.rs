//! Symbolic preprocessing: from the rows to be reduced to a whole matrix.
//!
//! It goes in waves. Threads find a reducer for each new monomial, and then multiply out those
//! reducers. The choice of reducer depends on the monomial alone, and columns are sorted at the
//! end, so the matrix does not depend on the threads.
//!
//! Unless the system is homogeneous, a matrix repeats most of the one before. So it starts from
//! that one's monomials and lists of columns, and multiplies out only what they lack.

use super::basis::Basis;
use super::pairs::{Selection, lcm};
use super::products::{Halt, Job, Multiple, Products};
use crate::linear::{ElementId, Matrix, Row, Source};
use crate::packed::DivisorIndex;
use crate::{Context, parallel};
use rustc_hash::FxHashMap;
use std::sync::Arc;

const NONE: u32 = u32::MAX;
/// From here on a basis counts as dense. Katsura's has 40, and Noon's has 1.2.
const ELEMENTS_ON_A_SUPPORT: usize = 10;

/// A matrix, and the monomials of its free columns.
pub(super) struct Built {
    pub matrix: Arc<Matrix>,
    pub free_keys: Vec<u64>,
    pub for_next: Option<Previous>,
}

/// A matrix, with what the next one needs to reuse its strips.
pub(super) struct Previous {
    matrix: Arc<Matrix>,
    /// The monomial of each column.
    keys: Vec<u64>,
    shared: FxHashMap<(u32, u32), Strip>,
}

/// The products of one support and one multiplier.
#[derive(Clone, Copy, Default)]
struct Strip {
    map: usize,
    /// How many are known, how many the rows need, and how many count as reached.
    mapped: u32,
    wanted: u32,
    reached: u32,
}

struct Builder<'a> {
    context: &'a Context,
    products: Products<'a>,
    reducers: Vec<ElementId>,
    index: DivisorIndex,
    strips: Vec<Strip>,
    /// The strip of a shared support, by the support and the strip's first monomial.
    shared: FxHashMap<(u32, u32), u32>,
    maps: Vec<u32>,
    /// For each monomial, its reducer and that row's strip.
    pivots: Vec<(ElementId, u32)>,
    /// The monomials of this matrix, in the order in which rows reached them.
    monomials: Vec<u32>,
    is_reached: Vec<bool>,
    entries: usize,
    /// The previous matrix, whose columns are the first monomials of the table.
    old_pivots: Vec<Row>,
    old_shared: FxHashMap<(u32, u32), Strip>,
}

/// The matrix of the S-pairs and inputs in `selection`, if its lists of columns have at most
/// `largest` entries.
pub(super) fn round_matrix(
    basis: &Basis,
    previous: Option<Previous>,
    selection: &Selection,
    largest: usize,
    context: &Context,
) -> Result<Built, Halt> {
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
    let keys: Result<Vec<_>, Halt> =
        parallel::map(selection.pairs.chunks(512), pack).into_iter().collect();
    let leads = builder.products.intern(&keys?.concat())?;
    let halves =
        selection.pairs.iter().zip(leads).flat_map(|(pair, lead)| {
            pair.map(|element| (lead, basis.element(element).len, element))
        });
    let mut halves: Vec<_> = halves.collect();
    halves.sort_unstable();
    halves.dedup();
    // The shortest row at each common multiple reduces the others.
    let (mut pivots, mut sources) = (Vec::new(), Vec::new());
    for rows in halves.chunk_by(|a, b| a.0 == b.0) {
        let mut rows =
            rows.iter().map(|&(lead, _, element)| Multiple { lead: Some(lead), element });
        pivots.extend(rows.next());
        sources.extend(rows);
    }
    for &element in &selection.inputs {
        let lead = builder.products.intern(basis.lead_key(element))?.pop();
        sources.push(Multiple { lead, element });
    }
    builder.reach_leads(pivots.iter().chain(&sources));
    builder.add_pivots(&pivots)?;
    builder.build(&sources, largest)
}

/// The matrix that reduces the tails of `elements`, in their order.
pub(super) fn tail_matrix(
    basis: &Basis,
    elements: &[ElementId],
    context: &Context,
) -> Result<Built, Halt> {
    let tails: Vec<_> = elements.iter().map(|&element| Multiple { lead: None, element }).collect();
    Builder::new(basis, context).build(&tails, usize::MAX)
}

/// The active elements, in the order in which they are tried as reducers.
///
/// Where many share each support, multipliers in the last variables keep the products near the
/// staircase and the strips deep. Elsewhere the shortest row wins.
fn reducers(basis: &Basis) -> Vec<ElementId> {
    let mut reducers = basis.active.clone();
    let supports = reducers.chunk_by(|&a, &b| basis.element(a).support == basis.element(b).support);
    if basis.layout.encoding.graded && supports.count() * ELEMENTS_ON_A_SUPPORT <= reducers.len() {
        reducers.sort_by(|&a, &b| basis.lead(a).iter().rev().cmp(basis.lead(b).iter().rev()));
    } else {
        reducers.sort_by_key(|&element| basis.element(element).len);
    }
    reducers
}

/// Closes the gaps that moved and unused strips have left.
fn compact(strips: &mut [Strip], maps: &mut Vec<u32>) {
    let mut by_place: Vec<(usize, u32)> = strips.iter().map(|s| s.map).zip(0..).collect();
    // The new strips are in order already, and a stable sort sees that.
    by_place.sort();
    let mut end = 0;
    for (_, number) in by_place {
        let strip = &mut strips[number as usize];
        if strip.map != end {
            maps.copy_within(strip.map..strip.map + strip.wanted as usize, end);
        }
        (strip.map, strip.mapped) = (end, strip.wanted);
        end += strip.wanted as usize;
    }
    maps.truncate(end);
}

impl<'a> Builder<'a> {
    fn new(basis: &'a Basis, context: &'a Context) -> Self {
        let reducers = reducers(basis);
        Self {
            context,
            products: Products::new(basis),
            index: basis.index(&reducers),
            reducers,
            strips: Vec::new(),
            shared: FxHashMap::default(),
            maps: Vec::new(),
            pivots: Vec::new(),
            monomials: Vec::new(),
            is_reached: Vec::new(),
            entries: 0,
            old_pivots: Vec::new(),
            old_shared: FxHashMap::default(),
        }
    }

    fn inherit(&mut self, previous: Previous) -> Result<(), Halt> {
        // An empty table numbers monomials in turn, so the old columns keep their numbers.
        self.products.intern(&previous.keys)?;
        (self.maps, self.old_pivots) = match Arc::try_unwrap(previous.matrix) {
            Ok(matrix) => (matrix.maps, matrix.pivots),
            Err(matrix) => (matrix.maps.clone(), matrix.pivots.clone()),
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

    fn reach_strip(&mut self, number: u32) {
        let strip = &mut self.strips[number as usize];
        let from = std::mem::replace(&mut strip.reached, strip.wanted) as usize;
        let is_reached = &mut self.is_reached[..];
        self.entries += strip.wanted as usize - from;
        for &monomial in &self.maps[strip.map..][from..strip.wanted as usize] {
            if !is_reached[monomial as usize] {
                is_reached[monomial as usize] = true;
                self.monomials.push(monomial);
            }
        }
    }

    /// What the previous matrix knows of a row's strip. A shared one has its `first` product.
    fn old_strip(&self, row: &Multiple, first: Option<(u32, u32)>) -> Option<Strip> {
        if let Some(first) = first {
            return self.old_shared.get(&first).copied();
        }
        let old = self.old_pivots.get(row.lead? as usize)?;
        (old.element == row.element).then(|| Strip {
            map: old.map,
            mapped: old.len,
            ..Strip::default()
        })
    }

    /// Finds or makes the strip of each row, and multiplies out what the strips lack.
    fn add_rows(&mut self, rows: &[Multiple]) -> Result<Vec<u32>, Halt> {
        let basis = self.products.basis;
        let is_shared = |row: &Multiple| {
            let element = basis.element(row.element);
            element.len > 0 && basis.supports[element.support as usize].shared
        };
        let firsts = rows.iter().filter(|row| is_shared(row)).enumerate();
        let mut jobs: Vec<Job> = firsts
            .map(|(target, &multiple)| Job {
                multiple,
                terms: &basis.tail(multiple.element)[..1],
                target,
            })
            .collect();
        let mut firsts = vec![0; jobs.len()];
        self.products.multiply(&jobs, &mut firsts, self.context)?;

        let mut firsts = firsts.into_iter();
        let mut growing = Vec::new();
        let mut strip_of = Vec::with_capacity(rows.len());
        for row in rows {
            let element = basis.element(row.element);
            let fresh = self.strips.len() as u32;
            let first = if is_shared(row) { firsts.next() } else { None };
            let first = first.map(|first| (element.support, first));
            let number = first.map_or(fresh, |first| *self.shared.entry(first).or_insert(fresh));
            if number == fresh {
                self.strips.push(self.old_strip(row, first).unwrap_or_default());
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

        jobs.clear();
        let strips = growing.iter().map(|&(number, _)| self.strips[number as usize]);
        let added: usize = strips.filter(|s| s.wanted > s.mapped).map(|s| s.wanted as usize).sum();
        if self.maps.len() + added > self.maps.capacity() {
            // Untouched capacity costs nothing, and moving the lists is serial work.
            self.maps.reserve(3 * (self.maps.len() + added));
        }
        for &(number, multiple) in &growing {
            let strip = &mut self.strips[number as usize];
            let Strip { map, mapped, wanted, .. } = *strip;
            if wanted > mapped {
                (strip.map, strip.mapped) = (self.maps.len(), wanted);
                self.maps.extend_from_within(map..map + mapped as usize);
                let terms = &basis.supports[basis.element(multiple.element).support as usize].terms;
                let terms = &terms[mapped as usize..wanted as usize];
                jobs.push(Job { multiple, terms, target: self.maps.len() });
                self.maps.resize(strip.map + wanted as usize, 0);
            }
        }
        self.products.multiply(&jobs, &mut self.maps, self.context)?;
        self.is_reached.resize(self.products.table.bound(), false);
        growing.into_iter().for_each(|(number, _)| self.reach_strip(number));
        Ok(strip_of)
    }

    fn add_pivots(&mut self, rows: &[Multiple]) -> Result<(), Halt> {
        let strips = self.add_rows(rows)?;
        self.pivots.resize(self.products.table.bound(), (NONE, NONE));
        for (row, strip) in rows.iter().zip(strips) {
            row.lead.into_iter().for_each(|lead| self.pivots[lead as usize] = (row.element, strip));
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

    fn build(mut self, sources: &[Multiple], largest: usize) -> Result<Built, Halt> {
        let source_strips = self.add_rows(sources)?;
        self.pivots.resize(self.products.table.bound(), (NONE, NONE));
        let mut searched = 0;
        while searched < self.monomials.len() {
            if self.entries > largest {
                return Err(Halt::TooLarge);
            }
            let wave = &self.monomials[std::mem::replace(&mut searched, self.monomials.len())..];
            let search = |monomials| {
                self.context.proceed()?;
                Ok(self.context.kernel().accelerate(
                    #[inline(always)]
                    || self.find_reducers(monomials),
                ))
            };
            let rows: Result<Vec<_>, Halt> =
                parallel::map(wave.chunks(256), search).into_iter().collect();
            self.add_pivots(&rows?.concat())?;
        }
        Ok(self.number(sources, source_strips))
    }

    /// Sorts the monomials into columns.
    fn number(self, sources: &[Multiple], source_strips: Vec<u32>) -> Built {
        let Self {
            products, mut strips, shared, mut maps, pivots: reducers, mut monomials, ..
        } = self;
        let (basis, mut table) = (products.basis, products.table);
        table.close();
        let layout = &basis.layout;
        parallel::both(
            || layout.sort(&mut monomials, &|monomial| table.key(monomial)),
            || compact(&mut strips, &mut maps),
        );
        let row = |element, strip: u32| Row {
            map: strips[strip as usize].map,
            element,
            len: basis.element(element).len,
        };
        let degree = |&monomial: &u32| layout.degree(table.key(monomial));
        let top = monomials.last().map_or(0, degree);
        let is_homogeneous =
            monomials.iter().step_by(1 + monomials.len() / 8).all(|m| degree(m) == top);

        let number_rows = || {
            let mut pivots = vec![Row::free(0); monomials.len()];
            parallel::fill(&mut pivots, |column| match reducers[monomials[column] as usize] {
                (NONE, _) => Row::free(0),
                (element, strip) => row(element, strip),
            });
            let (mut free_keys, mut keys, mut count) = (Vec::new(), Vec::new(), 0);
            for (row, &monomial) in pivots.iter_mut().zip(&monomials) {
                if row.free_number().is_some() {
                    (*row, count) = (Row::free(count), count + 1);
                    free_keys.extend(table.key(monomial).iter().copied());
                }
                if !is_homogeneous {
                    keys.extend(table.key(monomial).iter().copied());
                }
            }
            (pivots, free_keys, keys)
        };
        let number_columns = || {
            let mut column_of = vec![0; table.bound()];
            (0..)
                .zip(&monomials)
                .for_each(|(column, &monomial)| column_of[monomial as usize] = column);
            let source = |(multiple, strip): (&Multiple, u32)| Source {
                row: row(multiple.element, strip),
                lead: multiple.lead.map(|lead| column_of[lead as usize]),
            };
            let mut sources: Vec<Source> = sources.iter().zip(source_strips).map(source).collect();
            sources.sort_by_key(|source| {
                source.lead.map(|lead| (lead, source.row.len, source.row.element))
            });
            parallel::map(maps.chunks_mut(1 << 15), |numbers| {
                numbers.iter_mut().for_each(|number| *number = column_of[*number as usize]);
            });
            let renumber = |((support, first), strip): ((u32, u32), u32)| {
                let strip = Strip { wanted: 0, reached: 0, ..strips[strip as usize] };
                ((support, column_of[first as usize]), strip)
            };
            (sources, shared.into_iter().filter(|_| !is_homogeneous).map(renumber).collect())
        };
        let ((pivots, free_keys, keys), (sources, shared)) =
            parallel::both(number_rows, number_columns);
        let mut matrix = Matrix::new(maps, pivots, sources);
        if layout.encoding.graded {
            matrix.top = monomials.partition_point(|monomial| degree(monomial) < top) as u32;
        }
        let matrix = Arc::new(matrix);
        let for_next = (!is_homogeneous).then(|| Previous { matrix: matrix.clone(), keys, shared });
        Built { matrix, free_keys, for_next }
    }
}
