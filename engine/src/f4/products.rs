//! Numbers the monomials of multiples of basis elements.

use super::basis::Basis;
use crate::linear::ElementId;
use crate::packed::{Inserter, Layout, Overflow, Table};
use crate::{Context, Error, parallel};
use std::ops::Range;

/// Why a matrix was not built.
pub(super) enum Halt {
    Overflow,
    /// It would be larger than the caller allows.
    TooLarge,
    Error(Error),
}

impl From<Overflow> for Halt {
    fn from(_: Overflow) -> Self {
        Self::Overflow
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// The multiple of an element that leads at a monomial of the table, or the element itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Multiple {
    pub lead: Option<u32>,
    pub element: ElementId,
}

/// Some tail terms of a multiple, and where their numbers go. Targets increase from job to job.
pub(super) struct Job {
    pub multiple: Multiple,
    pub terms: Range<u32>,
    pub target: usize,
}

/// Products between two calls on the table.
const BUFFER: usize = 256;
/// Products that one thread takes at a time.
const CHUNK: usize = 8192;

/// The monomials of one matrix.
pub(super) struct Products<'a> {
    pub basis: &'a Basis,
    pub table: Table,
    /// Holds the monomials that symbolic preprocessing has yet to look at.
    pub inserter: Inserter,
}

struct Buffer {
    keys: Vec<u64>,
    targets: [usize; BUFFER],
    len: usize,
}

impl Buffer {
    fn flush(&mut self, table: &Table, numbers: &mut [u32], inserter: &mut Inserter) {
        let mut found = [0; BUFFER];
        table.intern(&self.keys, &mut found[..self.len], inserter);
        for (&target, number) in self.targets[..self.len].iter().zip(found) {
            numbers[target] = number;
        }
        self.len = 0;
    }
}

impl<'a> Products<'a> {
    pub fn new(basis: &'a Basis) -> Self {
        Self { basis, table: Table::new(basis.layout.words()), inserter: Inserter::default() }
    }

    pub fn intern(&mut self, keys: &[u64]) -> Result<Vec<u32>, Halt> {
        let mut numbers = vec![0; keys.len() / self.basis.layout.words()];
        self.table.reserve(numbers.len() + Inserter::STOCK)?;
        self.table.intern(keys, &mut numbers, &mut self.inserter);
        Ok(numbers)
    }

    /// Writes the number of each job's products to its target in `numbers`.
    pub fn multiply(
        &mut self,
        mut jobs: &[Job],
        numbers: &mut [u32],
        context: &Context,
    ) -> Result<(), Halt> {
        while !jobs.is_empty() {
            context.proceed()?;
            // The table cannot grow while threads fill it, so it is given room for one wave.
            let room = (self.table.bound() / 3).max(4 * CHUNK);
            let (mut chunks, mut total) = (Vec::new(), 0);
            while total < room && !jobs.is_empty() {
                let (mut count, mut size) = (0, 0);
                while size < CHUNK && count < jobs.len() {
                    size += jobs[count].terms.len();
                    count += 1;
                }
                chunks.push(&jobs[..count]);
                (jobs, total) = (&jobs[count..], total + size);
            }
            self.table.reserve(total + chunks.len() * Inserter::STOCK)?;
            let Self { basis, table, inserter } = self;
            if chunks.len() == 1 || parallel::threads() == 1 {
                for chunk in chunks {
                    multiply_chunk(basis, table, chunk, 0, numbers, inserter)?;
                }
                continue;
            }
            let mut rest = &mut *numbers;
            let mut parts = Vec::new();
            for &chunk in chunks.iter().rev() {
                let (before, part) = rest.split_at_mut(chunk[0].target);
                parts.push((chunk, part));
                rest = before;
            }
            let added = parallel::map(parts, |(chunk, part)| {
                let mut own = Inserter::default();
                multiply_chunk(basis, table, chunk, chunk[0].target, part, &mut own)?;
                Ok(own.added)
            });
            for added in added.into_iter().collect::<Result<Vec<_>, Overflow>>()? {
                inserter.added.extend(added);
            }
        }
        Ok(())
    }
}

/// `numbers` starts at the target `base`.
fn multiply_chunk(
    basis: &Basis,
    table: &Table,
    jobs: &[Job],
    base: usize,
    numbers: &mut [u32],
    inserter: &mut Inserter,
) -> Result<(), Overflow> {
    // A constant length unrolls the additions.
    let (layout, chunk) = (&basis.layout, Chunk { basis, table, jobs, base });
    match layout.words() {
        1 => chunk.multiply(layout, &mut [0; 1], &mut [0; 1], numbers, inserter),
        2 => chunk.multiply(layout, &mut [0; 2], &mut [0; 2], numbers, inserter),
        3 => chunk.multiply(layout, &mut [0; 3], &mut [0; 3], numbers, inserter),
        4 => chunk.multiply(layout, &mut [0; 4], &mut [0; 4], numbers, inserter),
        words => {
            chunk.multiply(layout, &mut vec![0; words], &mut vec![0; words], numbers, inserter)
        }
    }
}

struct Chunk<'a> {
    basis: &'a Basis,
    table: &'a Table,
    jobs: &'a [Job],
    base: usize,
}

impl Chunk<'_> {
    #[inline(always)]
    fn multiply(
        &self,
        layout: &Layout,
        multiplier: &mut [u64],
        seen: &mut [u64],
        numbers: &mut [u32],
        inserter: &mut Inserter,
    ) -> Result<(), Overflow> {
        let Self { basis, table, jobs, base } = *self;
        let words = multiplier.len();
        let mut buffer = Buffer { keys: vec![0; BUFFER * words], targets: [0; BUFFER], len: 0 };
        for Job { multiple: Multiple { lead, element }, terms, target } in jobs {
            let own = basis.lead_key(*element);
            let lead = lead.map_or(own, |lead| table.key(lead));
            (0..words).for_each(|word| multiplier[word] = lead[word] - own[word]);
            let support = &basis.supports[basis.element(*element).support as usize].keys;
            let support = &support[terms.start as usize * words..terms.end as usize * words];
            for (target, term) in (target - base..).zip(support.chunks_exact(words)) {
                let product = &mut buffer.keys[buffer.len * words..][..words];
                for word in 0..words {
                    product[word] = term[word] + multiplier[word];
                    seen[word] |= product[word];
                }
                buffer.targets[buffer.len] = target;
                buffer.len += 1;
                if buffer.len == BUFFER {
                    buffer.flush(table, numbers, inserter);
                }
            }
        }
        buffer.flush(table, numbers, inserter);
        if layout.overflows(seen) { Err(Overflow) } else { Ok(()) }
    }
}
