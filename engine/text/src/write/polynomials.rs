//! Writes the polynomials of a system, in parallel batches of bounded size.

use super::elements::{self, Sketch, Speller};
use super::names::Names;
use super::notation::{GROUP, Notation, put};
use super::numbers::Numbers;
use super::spelling;
use crate::decimal::{append, write_word};
use num_traits::One;
use staircase_arithmetic::decimal::{Radix, Spelled};
use staircase_arithmetic::kernel::digits::COMBINATIONS;
use staircase_arithmetic::symbolic::Kind;
use staircase_polynomials::{Coefficients, Monomials, Polynomial, System};
use staircase_runtime::packed::{put_monomial, put_terms};
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, Error, Kernel, parallel, spin};
use std::io::{self, Write};

/// About this much text is held at once, unless a single polynomial is longer.
const BATCH_BYTES: usize = 2 << 20;
/// Most of cancelling a polynomial is serial. So a batch has this many for each further thread, if
/// they fit in so many bytes.
const BATCH_PER_THREAD: (usize, usize) = (16, 64 << 20);
/// About this much of a long polynomial is one task.
const PIECE_BYTES: usize = 128 << 10;
/// A monomial of up to so many bytes is written by one fixed copy.
const COPY: usize = 64;
const MONOMIALS_IN_BLOCK: usize = 1 << 12;

/// Writes the elements with separators between them. An empty list is written as one zero.
pub(super) fn write_list(
    system: &System,
    names: &Names,
    notation: &Notation,
    context: Option<&Context>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let bits = |polynomial: &Polynomial| match &polynomial.coefficients {
        Coefficients::Modular(_) => 0,
        Coefficients::Finite(_) => system.ring.field.characteristic().bits(),
        Coefficients::Symbolic(all) => elements::terms_of(all).map(|term| term.0).fold(0, u64::max),
        Coefficients::Rational { numerators, denominator } => {
            numerators.iter().map(|n| n.bits()).fold(denominator.bits(), u64::max)
        }
    };
    let bits = match system.ring.field.is_symbolic() {
        true => parallel::map(&system.polynomials, bits).into_iter().fold(0, u64::max),
        false => system.polynomials.iter().map(bits).fold(0, u64::max),
    };
    let cancels = system.ring.field.is_rational() && bits > 0;
    let radix = Shared::new(Radix::new(context.map_or_else(Kernel::best, Context::kernel), bits));
    let (printer, mut is_first) = (Printer::new(system, names, *notation), true);
    let mut write = |pieces: Vec<Vec<u8>>| printer.write(pieces, &mut is_first, out);
    if system.is_empty() {
        return write(printer.zero());
    } else if let Some(context) = context
        .filter(|context| cancels && spelling::is_worthwhile(&system.polynomials, bits, context))
    {
        // An error of the workers is wrapped in the `io::Error`.
        let mut written = Ok(());
        let mut write = |f: &Polynomial, parts: &[Spelled]| {
            written = write(printer.element(&f.monomials, &Numbers::spelled(0, parts, None)));
            if written.is_ok() { Ok(()) } else { Err(Error::Cancelled) }
        };
        let spelled = spelling::spell_all(&system.polynomials, &radix, context, &mut write);
        return written.and(spelled.map_err(io::Error::other));
    }

    let mut rest = &system.polynomials[..];
    let mut pending: Vec<Vec<Vec<u8>>> = Vec::new();
    while !rest.is_empty() || !pending.is_empty() {
        let (mut bytes, others) = (0, if cancels { parallel::threads() - 1 } else { 0 });
        let full = rest.iter().zip(1..).position(|(polynomial, count)| {
            let digits = match &polynomial.coefficients {
                Coefficients::Modular(values) => 12 * values.len() as u64,
                Coefficients::Finite(codes) => (printer.speller.code_bytes() * codes.len()) as u64,
                Coefficients::Symbolic(all) => elements::text_bytes(all) as u64,
                Coefficients::Rational { numerators, denominator } => {
                    numerators.iter().map(|n| 3 + (n.bits() + denominator.bits()) / 3).sum()
                }
            };
            bytes += digits as usize + printer.bytes_without_digits(&polynomial.monomials);
            bytes >= BATCH_BYTES
                && (count >= others * BATCH_PER_THREAD.0 || bytes >= others * BATCH_PER_THREAD.1)
        });
        let batch;
        (batch, rest) = rest.split_at(full.map_or(rest.len(), |last| last + 1));
        // One batch goes out while the next is being made.
        let elements = std::mem::take(&mut pending);
        spin::keeping_awake(|| {
            rayon::in_place_scope(|scope| {
                let element = |f: &Polynomial| {
                    printer.element(&f.monomials, &Numbers::new(&f.coefficients, &radix))
                };
                let pending = &mut pending;
                scope.spawn(move |_| *pending = parallel::map(batch, element));
                elements.into_iter().try_for_each(&mut write)
            })
        })?;
    }
    Ok(())
}

/// The text of every monomial, rendered once.
struct MonomialTexts {
    /// Text, and the offsets that divide it.
    blocks: Vec<(Vec<u8>, Vec<usize>)>,
}

impl MonomialTexts {
    fn new(monomials: &Monomials, names: &[String], notation: &Notation) -> Self {
        let block = |first: usize| {
            let (mut text, mut offsets) = (Vec::new(), vec![0]);
            for monomial in first..monomials.len().min(first + MONOMIALS_IN_BLOCK) {
                notation.write_monomial(monomials.powers(monomial as u32), names, &mut text);
                offsets.push(text.len());
            }
            (text, offsets)
        };
        let firsts = (0..monomials.len()).step_by(MONOMIALS_IN_BLOCK);
        Self { blocks: parallel::map(firsts, block) }
    }

    /// Text that starts with the monomial's, and the length of that.
    #[inline]
    fn get(&self, monomial: u32) -> (&[u8], usize) {
        let (text, offsets) = &self.blocks[monomial as usize / MONOMIALS_IN_BLOCK];
        let index = monomial as usize % MONOMIALS_IN_BLOCK;
        (&text[offsets[index]..], offsets[index + 1] - offsets[index])
    }
}

/// Lays out elements whose monomials are those of one system.
pub(super) struct Printer {
    notation: Notation,
    texts: MonomialTexts,
    speller: Speller,
    /// For vectors: their length, and the component of each monomial.
    components: Option<(u32, Vec<u32>)>,
}

impl Printer {
    pub fn new(system: &System, names: &Names, notation: Notation) -> Self {
        let monomials = &system.monomials;
        let components = || (0..monomials.len() as u32).map(|m| monomials.component(m)).collect();
        let texts = MonomialTexts::new(monomials, &names.variables, &notation);
        let mut speller = Speller::new(&system.ring.field, &names.symbols, notation);
        if let Kind::Finite(galois) = system.ring.field.kind() {
            let terms = system.term_count();
            speller = speller.with_codes(galois, terms);
        }
        Self { notation, texts, speller, components: system.rank.map(|rank| (rank, components())) }
    }

    /// Writes the text of an element, after a separator unless it `is_first`.
    pub fn write(
        &self,
        pieces: Vec<Vec<u8>>,
        is_first: &mut bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let Notation { separator, element: [before, after], .. } = self.notation;
        out.write_all(if std::mem::take(is_first) { b"" } else { separator.as_bytes() })?;
        out.write_all(before.as_bytes())?;
        pieces.iter().try_for_each(|piece| out.write_all(piece))?;
        out.write_all(after.as_bytes())
    }

    /// Whether `packed_element` can write its elements, which are then plain sums.
    pub fn packs_terms(&self) -> bool {
        self.components.is_none() && self.notation.long_sum.is_none()
    }

    /// The packed text that defines the first `count` monomials.
    pub fn packed_monomials(&self, count: usize) -> Vec<u8> {
        let mut out = Vec::new();
        for (text, length) in (0..count as u32).map(|monomial| self.texts.get(monomial)) {
            let times = if length > 0 { self.notation.times } else { "" };
            put_monomial(&[times.as_bytes(), &text[..length]].concat(), &mut out);
        }
        out
    }

    /// The packed text of a polynomial modulo a prime, and the length of the text that it stands
    /// for. The numbers of its monomials decrease.
    pub fn packed_element(&self, monomials: &[u32], values: &[u64]) -> (Vec<u8>, u64) {
        let (mut out, mut length, mut start) = (Vec::with_capacity(5 * values.len() + 200), 0, 0);
        while start < values.len() {
            // The first term has no sign, and a coefficient of 1 is not written.
            let before = out.len();
            self.write_residues((monomials, values), &[start], 0, &mut out);
            length += out.len() - before;
            let terms = monomials[start + 1..].iter().zip(&values[start + 1..]);
            let short = |(&m, &value): (&u32, &u64)| Some((m, u32::try_from(value).ok()?));
            let run =
                terms.map_while(short).take_while(|term| term.1 > 1).inspect(|&(m, value)| {
                    let text = self.texts.get(m).1;
                    length += 2 + value.ilog10() as usize + text;
                    length += usize::from(text > 0) * self.notation.times.len();
                    start += 1;
                });
            put_terms(run.fuse(), &mut out);
            start += 1;
        }
        (out, length as u64)
    }

    pub fn zero(&self) -> Vec<Vec<u8>> {
        self.element(&[], &Numbers::Modular(&[]))
    }

    fn bytes_without_digits(&self, monomials: &[u32]) -> usize {
        let leading = monomials.first().map_or(0, |&m| self.texts.get(m).1);
        let entries = self.components.as_ref().map_or(0, |(rank, _)| *rank as usize);
        64 + 2 * entries + leading * monomials.len()
    }

    /// The text of a polynomial or vector, in pieces.
    pub fn element(&self, monomials: &[u32], numbers: &Numbers) -> Vec<Vec<u8>> {
        let mut terms: Vec<usize> = (0..monomials.len()).collect();
        let bytes = numbers.text_bytes(&self.speller) + self.bytes_without_digits(monomials);
        let term_bytes = bytes.div_ceil(terms.len().max(1));
        let sum = |terms: &[usize]| self.sum(monomials, numbers, terms, term_bytes);
        let Some((rank, ref components)) = self.components else { return sum(&terms) };
        let component = |&term: &usize| components[monomials[term] as usize];
        terms.sort_by_key(component);
        // Most entries of a long vector are zero or short, so they go into one piece.
        let (mut pieces, mut next) = (Vec::new(), 0);
        let mut text = Vec::with_capacity(bytes.min(PIECE_BYTES) + COPY);
        let zeros = |count: u32, text: &mut Vec<u8>| {
            let start = text.len();
            text.resize(start + 2 * count as usize, 0);
            text[start..].as_chunks_mut().0.fill(*b"0,");
        };
        put(&mut text, self.notation.vector[0]);
        for entry in terms.chunk_by(|a, b| component(a) == component(b)) {
            zeros(component(&entry[0]) - next, &mut text);
            if entry.len() <= GROUP && entry.len() * term_bytes <= PIECE_BYTES {
                text = self.piece((monomials, numbers), entry, entry[0], text);
            } else {
                pieces.push(std::mem::take(&mut text));
                pieces.extend(sum(entry));
            }
            text.push(b',');
            next = component(&entry[0]) + 1;
        }
        zeros(rank - next, &mut text);
        text.pop_if(|_| rank > 0);
        put(&mut text, self.notation.vector[1]);
        pieces.push(text);
        pieces
    }

    /// The terms of a polynomial modulo a prime, by copies of a fixed size.
    fn write_residues(
        &self,
        (monomials, values): (&[u32], &[u64]),
        terms: &[usize],
        first: usize,
        out: &mut Vec<u8>,
    ) {
        for &term in terms {
            let (text, length) = self.texts.get(monomials[term]);
            let value = values[term];
            append(out, b"+", usize::from(term != first));
            if value != 1 || length == 0 {
                write_word(value, out);
                match self.notation.times.as_bytes() {
                    &[sign] => append(out, &[sign], usize::from(length > 0)),
                    times => out.extend_from_slice(if length > 0 { times } else { b"" }),
                }
            }
            match text.first_chunk::<COPY>().filter(|_| length <= COPY) {
                Some(text) => append(out, text, length),
                None => out.extend_from_slice(&text[..length]),
            }
        }
    }

    /// Terms whose coefficients only the speller can write.
    fn write_elements<'a>(
        &self,
        (monomials, numbers): (&[u32], &Numbers<'a>),
        terms: &[usize],
        first: usize,
        out: &mut Sketch<'a>,
    ) {
        let (speller, mut cancelled) = (&self.speller, Vec::new());
        if let Numbers::Elements(all, radix) = numbers {
            cancelled =
                speller.cancel(&Vec::from_iter(terms.iter().map(|&term| &all[term])), radix);
        }
        for (index, &term) in terms.iter().enumerate() {
            if numbers.is_negative(term) {
                out.text.push(b'-');
            } else if term != first {
                out.text.push(b'+');
            }
            let (text, length) = self.texts.get(monomials[term]);
            match *numbers {
                Numbers::Codes(codes, _) => {
                    let write = |out: &mut _| speller.code(&codes[term], out);
                    speller.product(codes[term].is_one(), &text[..length], out, write);
                }
                Numbers::Elements(all, radix) => {
                    let write = |out: &mut _| {
                        speller.size((&all[term], cancelled.get(index)), Some(radix), out)
                    };
                    speller.product(
                        elements::has_size_one(&all[term]),
                        &text[..length],
                        out,
                        write,
                    );
                }
                _ => {}
            }
        }
    }

    /// Appends some terms of a sum that starts with term number `first`.
    fn piece(
        &self,
        (monomials, numbers): (&[u32], &Numbers),
        terms: &[usize],
        first: usize,
        mut out: Vec<u8>,
    ) -> Vec<u8> {
        if let Numbers::Modular(values) = numbers {
            self.write_residues((monomials, values), terms, first, &mut out);
            return out;
        } else if let Numbers::Codes(_, radix) | Numbers::Elements(_, radix) = numbers {
            let mut sketch = Sketch::after(out);
            self.write_elements((monomials, numbers), terms, first, &mut sketch);
            return sketch.finish(Some(radix));
        }
        let sizes = numbers.sizes(terms);
        for (index, &term) in terms.iter().enumerate() {
            if numbers.is_negative(term) {
                out.push(b'-');
            } else if term != first {
                out.push(b'+');
            }
            let (start, (text, length)) = (out.len(), self.texts.get(monomials[term]));
            let monomial = &text[..length];
            numbers.write_size(
                term,
                sizes.as_ref().map(|s| s.get(index)),
                &self.notation,
                &mut out,
            );
            if !monomial.is_empty() {
                match &out[start..] {
                    b"1" => out.truncate(start),
                    _ => put(&mut out, self.notation.times),
                }
                out.extend_from_slice(monomial);
            }
        }
        out
    }

    fn sum(
        &self,
        monomials: &[u32],
        numbers: &Numbers,
        terms: &[usize],
        term_bytes: usize,
    ) -> Vec<Vec<u8>> {
        let Some(&first) = terms.first() else { return vec!["0".into()] };
        let piece = |terms: &[usize], first: usize| {
            let out = Vec::with_capacity(terms.len() * term_bytes + COPY);
            self.piece((monomials, numbers), terms, first, out)
        };
        if let Some(long_sum) = self.notation.long_sum.filter(|_| terms.len() > GROUP) {
            return parallel::map(terms.chunks(GROUP).enumerate(), |(index, group)| {
                let [before, after] = long_sum.around(index, terms.len().div_ceil(GROUP));
                [before.as_bytes(), &piece(group, group[0]), after.as_bytes()].concat()
            });
        }
        let lanes = if let Numbers::Elements(..) = numbers { 1 } else { COMBINATIONS };
        let size = PIECE_BYTES.div_ceil(term_bytes).next_multiple_of(lanes);
        parallel::map(terms.chunks(size), |terms| piece(terms, first))
    }
}
