//! Multiplies out the rows of a matrix, and numbers the resulting monomials in a hash table.

use super::basis::SymbolicBasis;
use super::bundles::bundle;
use super::multiple::ProductRequest;
use staircase_polynomials::packed::{Filling, Inserter, MonomialTable, Overflow};
use staircase_runtime::{Context, Error, parallel};

/// Why a matrix was not built.
pub(super) enum BuildError {
    /// An exponent does not fit in the packed layout.
    Overflow,
    /// It would be larger than the caller allows.
    TooLarge,
    Error(Error),
}

impl From<Overflow> for BuildError {
    fn from(_: Overflow) -> Self {
        Self::Overflow
    }
}

impl From<Error> for BuildError {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// A request, with the slice that receives the numbers of its products.
type PlacedRequest<'a> = (ProductRequest<'a>, &'a mut [u32]);

/// The most products that are passed to the hash table in one call.
const BUFFER: usize = 256;
/// Products that one thread takes at a time.
const CHUNK: usize = 2048;
/// The fewest products between two chances for the table to grow.
const LEAST_ROOM: usize = 1 << 15;

/// The monomials of one matrix.
pub(super) struct Products<'a> {
    pub basis: &'a SymbolicBasis,
    pub table: MonomialTable,
    /// One for each thread.
    inserters: Vec<Inserter>,
}

impl<'a> Products<'a> {
    pub fn new(basis: &'a SymbolicBasis) -> Self {
        Self {
            basis,
            table: MonomialTable::new(basis.layout.words()),
            inserters: (0..parallel::threads()).map(|_| Inserter::default()).collect(),
        }
    }

    pub fn intern(&mut self, keys: &[u64]) -> Result<Vec<u32>, BuildError> {
        let mut numbers = vec![0; keys.len() / self.basis.layout.words()];
        self.table.reserve(numbers.len() + Inserter::RESERVED)?;
        self.table.filling().intern(keys, &mut numbers, &mut self.inserters[0]);
        Ok(numbers)
    }

    /// Writes the numbers of each request's products at its target in `numbers`.
    pub fn multiply(
        &mut self,
        requests: &[ProductRequest],
        numbers: &mut [u32],
        context: &Context,
    ) -> Result<(), BuildError> {
        let (bundles, mut alone) = bundle((self.basis, &self.table.filling()), requests, numbers);
        self.look_up(&mut alone, context)?;
        let mut products: Vec<_> = bundles.iter().map(|b| vec![0; b.distinct.len()]).collect();
        let joint = bundles.iter().zip(&mut products).map(|(bundle, numbers)| {
            (
                ProductRequest { multiple: bundle.multiple, terms: &bundle.distinct, target: 0 },
                &mut numbers[..],
            )
        });
        self.look_up(&mut joint.collect::<Vec<_>>(), context)?;
        parallel::map(bundles.into_iter().zip(products), |(bundle, own)| bundle.scatter(&own));
        Ok(())
    }

    fn look_up(
        &mut self,
        mut requests: &mut [PlacedRequest],
        context: &Context,
    ) -> Result<(), BuildError> {
        let mut lengths = parallel::runs(requests.iter().map(|one| one.1.len()), CHUNK).into_iter();
        while !requests.is_empty() {
            context.check_cancelled()?;
            // The table cannot grow while threads fill it, so room is reserved for a limited number
            // of products at a time.
            let room = (self.table.bound() / 4).max(LEAST_ROOM);
            let (mut chunks, mut total) = (Vec::new(), 0);
            while total < room
                && let Some(chunk) = lengths.next().and_then(|n| requests.split_off_mut(..n))
            {
                total += chunk.iter().map(|request| request.1.len()).sum::<usize>();
                chunks.push(chunk);
            }
            let threads = self.inserters.len().min(chunks.len());
            self.table.reserve(total + threads * Inserter::RESERVED)?;
            let (basis, table) = (self.basis, &self.table.filling());
            let mut states = Vec::from_iter(self.inserters.iter_mut().map(|own| (own, Ok(()))));
            parallel::each(&mut states[..threads], chunks.into_iter(), |(own, outcome), chunk| {
                if let Err(overflow) = multiply_chunk(basis, table, chunk, own) {
                    *outcome = Err(overflow);
                }
            });
            states.into_iter().try_for_each(|(_, outcome)| outcome)?;
        }
        Ok(())
    }
}

fn multiply_chunk(
    basis: &SymbolicBasis,
    table: &Filling,
    requests: &mut [PlacedRequest],
    inserter: &mut Inserter,
) -> Result<(), Overflow> {
    // A constant length unrolls the additions.
    let chunk = Chunk { basis, table, inserter };
    match basis.layout.words() {
        1 => chunk.multiply(requests, &mut [0; 1], &mut [0; 1]),
        2 => chunk.multiply(requests, &mut [0; 2], &mut [0; 2]),
        3 => chunk.multiply(requests, &mut [0; 3], &mut [0; 3]),
        4 => chunk.multiply(requests, &mut [0; 4], &mut [0; 4]),
        words => chunk.multiply(requests, &mut vec![0; words], &mut vec![0; words]),
    }
}

struct Chunk<'a> {
    basis: &'a SymbolicBasis,
    table: &'a Filling<'a>,
    inserter: &'a mut Inserter,
}

impl Chunk<'_> {
    #[inline(always)]
    fn multiply(
        self,
        requests: &mut [PlacedRequest],
        multiplier: &mut [u64],
        seen: &mut [u64],
    ) -> Result<(), Overflow> {
        let (Self { basis, table, inserter }, words) = (self, multiplier.len());
        let mut numbers = vec![0; requests.iter().map(|request| request.1.len()).sum()];
        let (mut keys, mut done, mut waiting) = (vec![0; BUFFER * words], 0, 0);
        for (request, _) in &*requests {
            request.multiple.multiplier(basis, table, multiplier);
            for terms in request.terms.chunks(BUFFER) {
                if waiting + terms.len() > BUFFER {
                    table.intern(&keys, &mut numbers[done..done + waiting], inserter);
                    (done, waiting) = (done + waiting, 0);
                }
                for (product, &term) in keys[waiting * words..].chunks_exact_mut(words).zip(terms) {
                    let term = basis.terms.key_of_length(term, words);
                    for word in 0..words {
                        product[word] = term[word] + multiplier[word];
                        seen[word] |= product[word];
                    }
                }
                waiting += terms.len();
            }
        }
        table.intern(&keys, &mut numbers[done..], inserter);
        let mut numbers = numbers.into_iter();
        for (_, places) in requests {
            places.iter_mut().zip(&mut numbers).for_each(|(place, number)| *place = number);
        }
        if basis.layout.overflows(seen) { Err(Overflow) } else { Ok(()) }
    }
}
