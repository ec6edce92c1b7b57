//! Symbolic preprocessing: from the rows to be reduced to a whole matrix.
//!
//! It goes in waves. Threads find a reducer for each new monomial, and then multiply out those
//! reducers. The choice of reducer depends on the monomial alone, and columns are sorted at the
//! end, so the matrix does not depend on the threads.

use super::basis::Basis;
use super::pairs::{Selection, lcm};
use super::products::{Halt, Job, Multiple, Products};
use crate::linear::{ElementId, Matrix, Row, Source};
use crate::packed::DivisorIndex;
use crate::{Context, parallel};
use rustc_hash::FxHashMap;
use std::sync::Arc;

const NONE: u32 = u32::MAX;

/// A matrix, and the monomials of its free columns.
pub(super) struct Built {
    pub matrix: Arc<Matrix>,
    pub free_keys: Vec<u64>,
}

/// The products of one support and one multiplier.
#[derive(Clone, Copy)]
struct Strip {
    map: usize,
    mapped: u32,
    wanted: u32,
}

struct Builder<'a> {
    context: &'a Context,
    products: Products<'a>,
    /// The active elements, shortest first.
    reducers: Vec<ElementId>,
    index: DivisorIndex,
    strips: Vec<Strip>,
    /// The strip of a shared support, by the support and the strip's first monomial.
    shared: FxHashMap<(u32, u32), u32>,
    maps: Vec<u32>,
    /// For each monomial, its reducer and that row's strip.
    pivots: Vec<(ElementId, u32)>,
}

/// The matrix of the S-pairs and inputs in `selection`, if its lists of columns have at most
/// `largest` entries.
pub(super) fn round_matrix(
    basis: &Basis,
    selection: &Selection,
    largest: usize,
    context: &Context,
) -> Result<Built, Halt> {
    let mut builder = Builder::new(basis, context);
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

impl<'a> Builder<'a> {
    fn new(basis: &'a Basis, context: &'a Context) -> Self {
        let mut reducers = basis.active.clone();
        reducers.sort_by_key(|&element| basis.element(element).len);
        Self {
            context,
            products: Products::new(basis),
            index: basis.index(&reducers),
            reducers,
            strips: Vec::new(),
            shared: FxHashMap::default(),
            maps: Vec::new(),
            pivots: Vec::new(),
        }
    }

    /// Finds or makes the strip of each row, and multiplies out what the strips lack.
    fn add_rows(&mut self, rows: &[Multiple]) -> Result<Vec<u32>, Halt> {
        let basis = self.products.basis;
        let is_shared = |row: &Multiple| {
            let element = basis.element(row.element);
            element.len > 0 && basis.supports[element.support as usize].shared
        };
        let firsts = rows.iter().filter(|row| is_shared(row)).enumerate();
        let mut jobs: Vec<Job> =
            firsts.map(|(target, &multiple)| Job { multiple, terms: 0..1, target }).collect();
        let mut firsts = vec![0; jobs.len()];
        self.products.multiply(&jobs, &mut firsts, self.context)?;

        let mut firsts = firsts.into_iter();
        let mut growing = Vec::new();
        let mut strip_of = Vec::with_capacity(rows.len());
        for row in rows {
            let element = basis.element(row.element);
            let fresh = self.strips.len() as u32;
            let first = if is_shared(row) { firsts.next() } else { None };
            let number = first.map_or(fresh, |first| {
                *self.shared.entry((element.support, first)).or_insert(fresh)
            });
            if number == fresh {
                self.strips.push(Strip { map: 0, mapped: 0, wanted: 0 });
            }
            let strip = &mut self.strips[number as usize];
            if element.len > strip.wanted {
                if strip.wanted == strip.mapped {
                    growing.push((number, *row));
                }
                strip.wanted = element.len;
            }
            strip_of.push(number);
        }

        jobs.clear();
        let added: usize =
            growing.iter().map(|&(number, _)| self.strips[number as usize].wanted as usize).sum();
        if self.maps.len() + added > self.maps.capacity() {
            // Untouched capacity costs nothing, and moving the lists is serial work.
            self.maps.reserve(3 * (self.maps.len() + added));
        }
        for (number, multiple) in growing {
            let Strip { map, mapped, wanted } = self.strips[number as usize];
            let moved = self.maps.len();
            self.maps.extend_from_within(map..map + mapped as usize);
            jobs.push(Job { multiple, terms: mapped..wanted, target: self.maps.len() });
            self.maps.resize(moved + wanted as usize, 0);
            self.strips[number as usize] = Strip { map: moved, mapped: wanted, wanted };
        }
        self.products.multiply(&jobs, &mut self.maps, self.context)?;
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
        let mut monomials = Vec::new();
        while !self.products.inserter.added.is_empty() {
            if self.maps.len() > largest {
                return Err(Halt::TooLarge);
            }
            let wave = std::mem::take(&mut self.products.inserter.added);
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
            monomials.extend(wave);
        }

        let Products { basis, table, .. } = &self.products;
        basis.layout.sort(&mut monomials, &|monomial| table.key(monomial));
        let row = |element, strip: u32| Row {
            map: self.strips[strip as usize].map,
            element,
            len: basis.element(element).len,
        };
        let number_rows = || {
            let mut pivots = vec![Row::free(0); monomials.len()];
            parallel::fill(&mut pivots, |column| match self.pivots[monomials[column] as usize] {
                (NONE, _) => Row::free(0),
                (element, strip) => row(element, strip),
            });
            let mut free_keys = Vec::new();
            let free =
                pivots.iter_mut().zip(&monomials).filter(|(row, _)| row.free_number().is_some());
            for (number, (row, &monomial)) in (0..).zip(free) {
                *row = Row::free(number);
                free_keys.extend(table.key(monomial).iter().copied());
            }
            (pivots, free_keys)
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
            parallel::map(self.maps.chunks_mut(1 << 15), |numbers| {
                numbers.iter_mut().for_each(|number| *number = column_of[*number as usize]);
            });
            sources
        };
        let ((pivots, free_keys), sources) = parallel::both(number_rows, number_columns);
        Ok(Built { matrix: Arc::new(Matrix::new(self.maps, pivots, sources)), free_keys })
    }
}
