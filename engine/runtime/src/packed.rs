//! Packed text: UTF-8 in which long numbers are in base 10^8, and a repeated one is given once.
//!
//! So is a monomial, and a run of terms with short coefficients is a list of words. A basis over Q
//! is then a quarter of its size, and one modulo a prime an eighth. docs/store.md has the format.
//! Plain text is packed text too, since the bytes that start a mark never occur in UTF-8.

use std::io::{self, ErrorKind, Write};

/// Each mark is one of these bytes and a 32-bit word. Some have so many more words after them.
const NUMBER: u8 = 0xff;
const DEFINITION: u8 = 0xfe;
const RECALL: u8 = 0xfd;
const FORGET: u8 = 0xfc;
const MONOMIAL: u8 = 0xfb;
const TERMS: u8 = 0xfa;
/// The most terms in a run.
const RUN_TERMS: usize = 1024;
/// A run goes on over so many absent terms, which take less room than a new mark.
const LONGEST_GAP: usize = 2;
/// A monomial of up to so many bytes is written by one fixed copy.
const COPY: usize = 64;
const MARK_BYTES: usize = 5;
const BASE: u32 = 100_000_000;
/// `Unpacker::unpack` pauses at so much text.
const STEP_BYTES: usize = 128 << 10;

/// The eight digits of a value below 10^8, by halving all lanes of a word three times.
#[inline(always)]
pub fn spell_eight(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    ((tens | (twos - 10 * tens) << 8) + u64::from_le_bytes([b'0'; 8])).to_le_bytes()
}

/// Appends eight digits for each of `groups`.
#[inline]
pub fn spell_groups(groups: impl ExactSizeIterator<Item = u32>, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + 8 * groups.len(), 0);
    let slots = out[start..].as_chunks_mut().0.iter_mut();
    slots.zip(groups).for_each(|(slot, group)| *slot = spell_eight(group.into()));
}

fn put_mark(mark: u8, word: usize, groups: &[u32], out: &mut Vec<u8>) {
    out.push(mark);
    out.extend((word as u32).to_le_bytes());
    out.extend(groups.iter().flat_map(|group| group.to_le_bytes()));
}

/// Appends a number, from its groups of eight digits, lowest first.
pub fn put_number(groups: &[u32], out: &mut Vec<u8>) {
    put_mark(NUMBER, groups.len(), groups, out);
}

/// Numbers that the text after them can recall. They take the place of any earlier ones.
pub struct Definitions {
    bytes: Vec<u8>,
    count: usize,
}

impl Default for Definitions {
    fn default() -> Self {
        Self { bytes: vec![FORGET, 0, 0, 0, 0], count: 0 }
    }
}

impl Definitions {
    /// Adds a number, and appends what recalls it to `out`.
    pub fn add(&mut self, groups: &[u32], out: &mut Vec<u8>) {
        put_mark(DEFINITION, groups.len(), groups, &mut self.bytes);
        put_mark(RECALL, self.count, &[], out);
        self.count += 1;
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

/// Defines the next monomial, as the text that follows a coefficient.
pub fn put_monomial(text: &[u8], out: &mut Vec<u8>) {
    put_mark(MONOMIAL, text.len(), &[], out);
    out.extend_from_slice(text);
}

/// Appends each term as a plus sign, its coefficient and its monomial. The numbers of the monomials
/// decrease, and no coefficient is zero.
pub fn put_terms(mut terms: impl Iterator<Item = (u32, u32)>, out: &mut Vec<u8>) {
    let mut run = Vec::with_capacity(RUN_TERMS + 1);
    let mut next = terms.next();
    while let Some((first, coefficient)) = next.take() {
        run.clear();
        run.extend([first, coefficient]);
        for (monomial, coefficient) in terms.by_ref() {
            let place = (first - monomial) as usize + 1;
            if place > RUN_TERMS.min(run.len() + LONGEST_GAP) {
                next = Some((monomial, coefficient));
                break;
            }
            run.resize(place, 0);
            run.push(coefficient);
        }
        put_mark(TERMS, run.len(), &run, out);
    }
}

type Groups<'a> = &'a [[u8; 4]];

enum Token<'a> {
    Text(&'a [u8]),
    Number(Groups<'a>),
    Definition(Groups<'a>),
    Recall(usize),
    Forget,
    Monomial(&'a [u8]),
    /// The number of the first monomial, and the coefficients from there down.
    Terms(Groups<'a>),
}

/// The first token and its length, or else the bytes that are needed to go on.
fn token(bytes: &[u8]) -> Result<(Token<'_>, usize), usize> {
    let blocks = bytes.as_chunks::<32>().0.iter();
    let clear =
        32 * blocks.take_while(|block| block.iter().fold(0, |a, &b| b.max(a)) < TERMS).count();
    let plain = clear + bytes[clear..].iter().take_while(|&&byte| byte < TERMS).count();
    if plain > 0 {
        return Ok((Token::Text(&bytes[..plain]), plain));
    }
    let &[mark, ref word @ ..] = bytes.first_chunk::<MARK_BYTES>().ok_or(MARK_BYTES)?;
    let word = u32::from_le_bytes(*word) as usize;
    let size = match mark {
        NUMBER | DEFINITION | TERMS => 4,
        _ => usize::from(mark == MONOMIAL),
    };
    let length = word.saturating_mul(size).saturating_add(MARK_BYTES);
    let body = bytes.get(MARK_BYTES..length).ok_or(length)?;
    let groups = body.as_chunks().0;
    let token = match mark {
        MONOMIAL => Token::Monomial(body),
        TERMS => Token::Terms(groups),
        NUMBER => Token::Number(groups),
        DEFINITION => Token::Definition(groups),
        RECALL => Token::Recall(word),
        _ => Token::Forget,
    };
    Ok((token, length))
}

fn digit_count(groups: Groups) -> usize {
    let top = |&top| u32::from_le_bytes(top).max(1).ilog10() as usize + 1;
    groups.last().map_or(0, |last| top(last) + 8 * (groups.len() - 1))
}

/// The length of the text that these pieces stand for. They define what they recall, have no runs of
/// terms, and no mark is cut.
pub fn text_bytes(pieces: &[Vec<u8>]) -> u64 {
    let (mut total, mut lengths) = (0, Vec::new());
    for mut rest in pieces.iter().map(Vec::as_slice) {
        while let Ok((token, length)) = token(rest) {
            match token {
                Token::Text(text) => total += text.len() as u64,
                Token::Number(groups) => total += digit_count(groups) as u64,
                Token::Definition(groups) => lengths.push(digit_count(groups) as u64),
                Token::Recall(number) => total += lengths.get(number).unwrap_or(&0),
                Token::Forget => lengths.clear(),
                Token::Monomial(_) | Token::Terms(_) => {}
            }
            rest = &rest[length..];
        }
    }
    total
}

fn damaged() -> io::Error {
    io::Error::new(ErrorKind::InvalidData, "the packed text is damaged")
}

fn spell(groups: Groups, out: &mut Vec<u8>) -> io::Result<()> {
    let values = || groups.iter().rev().map(|&group| u32::from_le_bytes(group));
    let top = values().next().filter(|_| values().fold(0, u32::max) < BASE).ok_or_else(damaged)?;
    out.extend_from_slice(&spell_eight(top.into())[8 * groups.len() - digit_count(groups)..]);
    spell_groups(values().skip(1), out);
    Ok(())
}

/// The texts of the monomials, one after another, and then `COPY` spare bytes.
struct MonomialTexts {
    bytes: Vec<u8>,
    starts: Vec<usize>,
}

impl Default for MonomialTexts {
    fn default() -> Self {
        Self { bytes: vec![0; COPY], starts: vec![0] }
    }
}

impl MonomialTexts {
    fn push(&mut self, text: &[u8]) {
        let end = self.bytes.len() - COPY;
        self.bytes.splice(end..end, text.iter().copied());
        self.starts.push(end + text.len());
    }

    fn spell_terms(&self, words: Groups, out: &mut Vec<u8>) -> Option<()> {
        let (first, coefficients) = words.split_first().filter(|_| words.len() <= RUN_TERMS + 1)?;
        let end = u32::from_le_bytes(*first) as usize + 1;
        let starts = self.starts.get(end.checked_sub(coefficients.len())?..=end)?;
        let mut at = out.len();
        out.resize(at + 11 * coefficients.len() + starts.last()? - starts[0] + COPY + 16, 0);
        for (&coefficient, ends) in coefficients.iter().zip(starts.windows(2).rev()) {
            let Some(digits) = u32::from_le_bytes(coefficient).checked_ilog10() else { continue };
            let (value, length) = (u32::from_le_bytes(coefficient), ends[1] - ends[0]);
            let (top, low) = (value / BASE, u64::from_le_bytes(spell_eight((value % BASE).into())));
            let ten = u128::from(low) << 16 | u128::from(0x3030 + top / 10 + ((top % 10) << 8));
            let signed = (ten >> (8 * (9 - digits))) << 8 | u128::from(b'+');
            out[at..at + 16].copy_from_slice(&signed.to_le_bytes());
            at += digits as usize + 2;
            match length <= COPY {
                true => out[at..at + COPY].copy_from_slice(&self.bytes[ends[0]..ends[0] + COPY]),
                false => out[at..at + length].copy_from_slice(&self.bytes[ends[0]..ends[1]]),
            }
            at += length;
        }
        out.truncate(at);
        Some(())
    }
}

/// Turns packed text, which may be cut anywhere, into text.
#[derive(Default)]
pub struct Unpacker {
    /// The start of a mark whose end has not come.
    partial: Vec<u8>,
    definitions: Vec<Vec<u8>>,
    monomials: MonomialTexts,
    text: Vec<u8>,
}

impl Unpacker {
    fn apply(&mut self, token: Token) -> io::Result<()> {
        let Self { definitions, monomials, text, .. } = self;
        match token {
            Token::Text(plain) => text.extend_from_slice(plain),
            Token::Number(groups) => spell(groups, text)?,
            Token::Definition(groups) => {
                let mut digits = Vec::new();
                spell(groups, &mut digits)?;
                definitions.push(digits);
            }
            Token::Recall(number) => {
                text.extend_from_slice(definitions.get(number).ok_or_else(damaged)?);
            }
            Token::Forget => definitions.clear(),
            Token::Monomial(text) => monomials.push(text),
            Token::Terms(words) => monomials.spell_terms(words, text).ok_or_else(damaged)?,
        }
        Ok(())
    }

    /// Takes some of `bytes`, and gives their text. A few bytes can stand for very much text, so
    /// call it until none are left.
    pub fn unpack(&mut self, bytes: &mut &[u8]) -> io::Result<&[u8]> {
        self.text.clear();
        let mut partial = std::mem::take(&mut self.partial);
        while !partial.is_empty() {
            match token(&partial) {
                Ok((token, _)) => {
                    self.apply(token)?;
                    partial.clear();
                }
                Err(_) if bytes.is_empty() => break,
                Err(needed) => {
                    let more = bytes.split_off(..bytes.len().min(needed - partial.len()));
                    partial.extend_from_slice(more.unwrap_or_default());
                }
            }
        }
        while !bytes.is_empty() && self.text.len() < STEP_BYTES {
            match token(bytes) {
                Ok((token, length)) => {
                    self.apply(token)?;
                    *bytes = &bytes[length..];
                }
                Err(_) => partial.extend_from_slice(std::mem::take(bytes)),
            }
        }
        self.partial = partial;
        Ok(&self.text)
    }

    /// Writes the text of all of `bytes`, and gives its length.
    pub fn write(&mut self, mut bytes: &[u8], out: &mut dyn Write) -> io::Result<u64> {
        let mut length = 0;
        while !bytes.is_empty() {
            let text = self.unpack(&mut bytes)?;
            out.write_all(text)?;
            length += text.len() as u64;
        }
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpacked(packed: &[u8], cut: usize) -> io::Result<Vec<u8>> {
        let (mut unpacker, mut text) = (Unpacker::default(), Vec::new());
        packed.chunks(cut).try_for_each(|part| unpacker.write(part, &mut text).map(drop))?;
        Ok(text)
    }

    #[test]
    fn text_comes_back_however_it_is_cut() {
        let (mut pieces, mut expected) = (Vec::new(), String::new());
        for (below, digits) in
            [([7, 0, 1], "10000000000000007"), ([0xff, 5, 99], "990000000500000255")]
        {
            let (mut definitions, mut body, mut recall) = (Definitions::default(), vec![], vec![]);
            definitions.add(&[1], &mut Vec::new());
            definitions.add(&below, &mut recall);
            for top in [1, 9, 10, 99_999_999] {
                put_number(&[0xfcfe, top], &mut body);
                body.extend([b"/", &recall[..], "*α+".repeat(20).as_bytes()].concat());
                expected += &format!("{top}00064766/{digits}{}", "*α+".repeat(20));
            }
            pieces.extend([definitions.into_bytes(), body]);
        }
        assert_eq!(text_bytes(&pieces), expected.len() as u64);
        for cut in (1..20).chain([10_000]) {
            assert_eq!(unpacked(&pieces.concat(), cut).unwrap(), expected.as_bytes());
        }
    }

    #[test]
    fn runs_of_terms_come_back_with_any_gaps_and_coefficients() {
        let name = |monomial: u32| "*x".repeat(monomial as usize % 40);
        let (mut packed, mut expected) = (Vec::new(), String::new());
        (0..3000).for_each(|monomial| put_monomial(name(monomial).as_bytes(), &mut packed));
        let values = [1, 9, 10, 99_999_999, BASE, 999_999_999, 1_000_000_000, u32::MAX];
        for step in [1, 2, 3, 4, 1500] {
            let terms = (0..3000).rev().step_by(step).zip(values.into_iter().cycle());
            put_terms(terms.clone(), &mut packed);
            terms.for_each(|(monomial, value)| expected += &format!("+{value}{}", name(monomial)));
        }
        for cut in [1, 7, 100_000] {
            assert!(unpacked(&packed, cut).unwrap() == expected.as_bytes());
        }
    }

    #[test]
    fn a_short_input_gives_its_long_text_in_steps() {
        let (mut definitions, mut recall) = (Definitions::default(), Vec::new());
        definitions.add(&[11_111_111; 1000], &mut recall);
        let packed = [definitions.into_bytes(), recall.repeat(100)].concat();
        let mut rest = &packed[..];
        assert!(Unpacker::default().unpack(&mut rest).unwrap().len() < STEP_BYTES + 8000);
        assert_eq!(unpacked(&packed, packed.len()).unwrap(), [b'1'; 800_000]);
    }

    #[test]
    fn marks_that_mean_nothing_are_errors() {
        let marks: [(u8, usize, &[u32]); 7] = [
            (RECALL, 0, &[]),
            (NUMBER, 0, &[]),
            (NUMBER, 2, &[BASE, 1]),
            (DEFINITION, 1, &[!0]),
            (TERMS, 0, &[]),
            (TERMS, 2, &[0, 5]),
            (TERMS, 3, &[!0, 5, 5]),
        ];
        for (mark, word, groups) in marks {
            let mut packed = Vec::new();
            put_mark(mark, word, groups, &mut packed);
            assert_eq!(unpacked(&packed, 3).unwrap_err().kind(), ErrorKind::InvalidData);
        }
    }
}
