//! A code in the arithmetic of its field, and the answers to the three questions.

use super::definition::{Definition, Kind};
use super::domain::{Domain, points};
use super::matrices::{Echelon, Matrix, Vector, combination, support};
use super::symbols::{Table, codes};
use super::{distance, reed_solomon, sakata, syndromes};
use rustc_hash::FxHashMap;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::univariate::Polys;
use staircase_arithmetic::with_field;
use staircase_polynomials::{Coefficients, Power, Ring, System};
use staircase_runtime::{Context, Error, Result, parallel};
use staircase_text::{Document, element_text, to_text};

/// The longest code whose matrices are built.
const MOST_LENGTH: usize = 1 << 13;
/// The limit on a Reed–Solomon code's length times its distance.
const MOST_POWERS: u64 = 1 << 28;

#[derive(Clone, Copy)]
pub enum Question<'a> {
    Info { distance: bool },
    Encode(&'a Document),
    Decode(&'a Document),
}

/// Each symbol is its place in `Answer::symbols`.
pub type Word = Vec<u32>;

/// A codeword, and the positions at which decoding changed the word.
type Corrected<S> = (Vec<S>, Vec<usize>);

pub struct Info {
    pub length: usize,
    pub generator: Vec<Word>,
    pub check: Vec<Word>,
    pub corrects: usize,
    /// If it was asked for, and the code has a word other than 0.
    pub distance: Option<usize>,
    pub polynomial: Option<String>,
    pub points: Option<Vec<Word>>,
    pub order_bound: Option<usize>,
}

#[derive(Default)]
pub struct Answer {
    pub symbols: Vec<String>,
    /// Those of an evaluation code, or that of the polynomial.
    pub variables: Vec<String>,
    pub info: Option<Info>,
    pub words: Vec<Option<Corrected<u32>>>,
    pub warnings: Vec<String>,
}

enum Structure<F: Field> {
    Linear,
    Cyclic(Vector<F>),
    ReedSolomon(Vector<F>),
    Evaluation(Matrix<F>, Option<Box<sakata::Decoder<F>>>),
}

struct Code<'a, F: Field> {
    polys: Polys<'a, F>,
    length: usize,
    /// Rows whose null space it is. They may be dependent.
    check: Matrix<F>,
    structure: Structure<F>,
    context: &'a Context,
}

fn within_length(length: usize) -> Result<usize> {
    let past = || {
        Error::Limit(format!(
            "the code's length is {length}, past the limit of {MOST_LENGTH} for its matrices"
        ))
    };
    (length <= MOST_LENGTH).then_some(length).ok_or_else(past)
}

/// The reduced echelon form of the multiples of `polynomial`. Row i is x^i, less x^k times a remainder.
fn cyclic_generator<F: Field>(field: &F, polynomial: &[F::Value], length: usize) -> Echelon<F> {
    let (degree, zero) = (polynomial.len() - 1, F::Value::default());
    let mut rest = polynomial[..degree].to_vec();
    let row = |at: usize| {
        let mut row = [&vec![zero; length - degree], &rest[..]].concat();
        row[at] = field.one();
        rest.insert(0, zero);
        let top = rest.pop().unwrap_or_default();
        field.add_multiple(&mut rest, field.neg(top), &polynomial[..degree]);
        row
    };
    Echelon {
        rows: (0..length - degree).map(row).collect(),
        pivots: (0..length - degree).collect(),
    }
}

impl<'a, F: Field> Code<'a, F> {
    fn new(
        field: &'a F,
        definition: &Definition,
        warnings: &mut Vec<String>,
        context: &'a Context,
    ) -> Result<Self> {
        let (polys, document) = (Polys { field, kernel: context.kernel() }, definition.document);
        let (length, check, structure) = match &definition.kind {
            Kind::Linear { matrix, is_check } => {
                let (length, rows) = (within_length(matrix.rows[0].len())?, matrix.values(field));
                (
                    length,
                    if *is_check {
                        rows
                    } else {
                        Echelon::of(field, rows, context)?.null_space(field, length)
                    },
                    Structure::Linear,
                )
            }
            Kind::Cyclic { length, polynomial } => {
                let (length, f) = (within_length(*length)?, &polynomial.polynomials[0]);
                let (mut given, mut modulus) =
                    (vec![F::Value::default(); length], vec![F::Value::default(); length + 1]);
                for (&monomial, code) in f.monomials.iter().zip(codes(polynomial, 0)) {
                    let at = polynomial.monomials.degree(monomial) as usize % length;
                    field.add_multiple(&mut given[at..=at], field.element(&code), &[field.one()]);
                }
                (modulus[0], modulus[length]) = (field.neg(field.one()), field.one());
                let common = polys.monic(polys.gcd(&modulus, &polys.trimmed(given)));
                if common.len() as u64 != polynomial.degree_of(f) + 1 {
                    warnings.push(format!("the polynomial does not divide x^{length}-1, so the code is that of their gcd"));
                }
                (
                    length,
                    cyclic_generator(field, &common, length).null_space(field, length),
                    Structure::Cyclic(common),
                )
            }
            &Kind::ReedSolomon { distance: (distance, offset), ref primitive } => {
                if (field.size() - 1).saturating_mul(distance as u64) > MOST_POWERS
                    && distance < field.size() as usize
                {
                    return Err(Error::Limit(format!(
                        "the code's length times its distance is past the limit of {MOST_POWERS}"
                    )));
                } else if distance as u64 >= field.size() {
                    return Err(document.refusal(
                        offset,
                        format!("the distance cannot exceed the length, {}", field.size() - 1),
                    ));
                }
                let powers = field.powers(primitive.values(field)[0][0], field.size() as usize);
                if powers[1..].iter().position(|&own| own == field.one()) != Some(powers.len() - 2)
                {
                    let cause = "this element is not primitive: its powers are not all the others; give one that is as `primitive`";
                    return Err(document.refusal(primitive.offsets[0], cause));
                }
                let powers = &powers[..powers.len() - 1];
                (
                    powers.len(),
                    reed_solomon::checks::<F>(powers, distance),
                    Structure::ReedSolomon(reed_solomon::polynomial(field, powers, distance)),
                )
            }
            Kind::Evaluation { ideal, points: given, checks } => {
                let points = points(field, ideal, given.as_ref(), document, context)?;
                let length = within_length(points.len())?;
                let (check, domain) = Domain::new(field, &ideal.0, &points, *checks, context)?;
                warnings.extend(domain.is_none().then(|| {
                    "the ideal and its weights give no order domain of a size that is handled, so the code has no order bound, and is decoded by syndromes".into()
                }));
                (
                    length,
                    check,
                    Structure::Evaluation(
                        points,
                        domain.map(|own| sakata::Decoder::new(own, *checks).into()),
                    ),
                )
            }
        };
        Ok(Self { polys, length, check, structure, context })
    }

    fn generator(&self) -> Result<Echelon<F>> {
        let (field, length) = (self.polys.field, within_length(self.length)?);
        if let Structure::Cyclic(polynomial) | Structure::ReedSolomon(polynomial) = &self.structure
        {
            return Ok(cyclic_generator(field, polynomial, length));
        }
        // If the checks have their pivots as late as can be, their null space comes in echelon form.
        let reversed = |row: &Vector<F>| Vec::from_iter(row.iter().rev().copied());
        let check = Echelon::of(field, self.check.iter().map(reversed), self.context)?;
        let mut pivots = Vec::from_iter(check.free_columns(length).map(|at| length - 1 - at));
        pivots.reverse();
        Ok(Echelon {
            rows: check.null_space(field, length).iter().rev().map(reversed).collect(),
            pivots,
        })
    }

    fn distance(&self, generator: &Matrix<F>) -> Result<Option<usize>> {
        let is_cyclic = matches!(self.structure, Structure::Cyclic(_));
        match &self.structure {
            Structure::ReedSolomon(polynomial) => Ok(Some(polynomial.len())),
            _ if generator.is_empty() => Ok(None),
            _ => distance::distance(self.polys.field, generator, is_cyclic, self.context).map(Some),
        }
    }

    /// The distance on which its own decoder relies, if it has one.
    fn designed_distance(&self) -> Option<usize> {
        match &self.structure {
            Structure::ReedSolomon(polynomial) => Some(polynomial.len()),
            Structure::Evaluation(_, decoder) => decoder.as_ref().map(|own| own.order_bound()),
            _ => None,
        }
    }

    fn corrects(&self, distance: Option<usize>) -> usize {
        distance.map_or(self.length, |own| self.length.min((own - 1) / 2))
    }

    fn info(
        &self,
        wants_distance: bool,
        ring: &Ring,
        spell: &mut dyn FnMut(&[F::Value]) -> Word,
    ) -> Result<Info> {
        let (field, generator, designed) =
            (self.polys.field, self.generator()?, self.designed_distance());
        let distance = if wants_distance || designed.is_none() {
            self.distance(&generator.rows)?
        } else {
            None
        };
        let mut spelled = |rows: &Matrix<F>| Vec::from_iter(rows.iter().map(|row| spell(row)));
        let (polynomial, points) = match &self.structure {
            Structure::Cyclic(own) | Structure::ReedSolomon(own) => (Some(own), None),
            Structure::Evaluation(points, _) => (None, Some(spelled(points))),
            Structure::Linear => (None, None),
        };
        let text = |own: &Vector<F>| {
            let degrees = Vec::from_iter((0..own.len()).rev().filter(|&at| !F::is_zero(own[at])));
            let terms = (
                degrees.iter().map(|&at| Power::single(0, at)).collect(),
                Coefficients::from_values(field, degrees.iter().map(|&at| own[at])),
            );
            to_text(&System::empty(ring.clone()).with([terms])).lines().skip(2).collect()
        };
        Ok(Info {
            length: self.length,
            check: spelled(&generator.null_space(field, self.length)),
            generator: spelled(&generator.rows),
            corrects: self.corrects(designed.or(distance)),
            distance: distance.filter(|_| wants_distance),
            polynomial: polynomial.map(text),
            order_bound: designed.filter(|_| points.is_some()),
            points,
        })
    }

    fn encode(&self, messages: &Table, document: &Document) -> Result<Matrix<F>> {
        let (field, nouns) = (self.polys.field, ["message", "the code has dimension"]);
        let Structure::ReedSolomon(polynomial) = &self.structure else {
            let rows = self.generator()?.rows;
            messages.require_length(document, rows.len(), nouns)?;
            return Ok(parallel::map(messages.values(field), |own| {
                combination(field, &own, &rows, self.length)
            }));
        };
        let degree = polynomial.len() - 1;
        messages.require_length(document, self.length - degree, nouns)?;
        Ok(parallel::map(messages.values(field), |mut word| {
            let rest = self.polys.remainder(
                self.polys.trimmed([vec![F::Value::default(); degree], word.clone()].concat()),
                polynomial,
            );
            word.extend(rest.into_iter().map(|own| field.neg(own)));
            word.resize(self.length, F::Value::default());
            word
        }))
    }

    /// Whatever a decoder finds is tested here, so only a codeword that is near enough is given.
    fn decode(&self, words: Matrix<F>) -> Result<Vec<Option<Corrected<F::Value>>>> {
        let (field, context, mut distance, mut table) =
            (self.polys.field, self.context, self.designed_distance(), None);
        if distance.is_none() {
            let generator = self.generator()?;
            distance = self.distance(&generator.rows)?;
            let sizes = [self.length, self.corrects(distance), words.len()];
            table = Some(syndromes::Decoder::new(
                field,
                [&generator.rows, &generator.null_space(field, self.length)],
                sizes,
                context,
            )?);
        }
        let corrects = self.corrects(distance);
        let decode = |word: Vector<F>| {
            context.check_cancelled().ok()?;
            let corrected = |error: &[F::Value]| {
                let (mut own, places) = (word.clone(), Vec::from_iter(support::<F>(error)));
                field.add_multiple(&mut own, field.neg(field.one()), error);
                (places.len() <= corrects
                    && self.check.iter().all(|row| F::is_zero(field.dot(row, &own))))
                .then_some((own, places))
            };
            corrected(&match (&table, &self.structure) {
                (Some(table), _) => table.error(field, &word, corrects, context),
                (_, Structure::Evaluation(_, Some(own))) => {
                    own.error(field, &word, corrects, &|error| corrected(error).is_some(), context)
                }
                _ => reed_solomon::error(&self.polys, &self.check, &word),
            }?)
        };
        let found = parallel::map(words, decode);
        context.check_cancelled().map(|()| found)
    }
}

impl Definition<'_> {
    fn words(&self, document: &Document) -> Result<Table> {
        let placed = |row: Vec<_>| {
            let row = Vec::from_iter(row.into_iter().map(|cell| (cell, document.offset(cell))));
            let start = row.first().map_or(0, |own| own.1);
            (row, start)
        };
        let table = Table::read(document, document.rows()?.into_iter().map(placed), &self.field)?;
        (!table.rows.is_empty())
            .then_some(table)
            .ok_or_else(|| document.refusal(0, "the file has no word"))
    }

    #[inline(never)]
    fn answer_in<F: Field>(
        &self,
        field: &F,
        question: Question,
        context: &Context,
    ) -> Result<Answer> {
        let (mut answer, mut numbers) = (Answer::default(), FxHashMap::default());
        answer.variables = match &self.kind {
            Kind::Evaluation { ideal, .. } => ideal.0.ring.variables.clone(),
            Kind::Linear { .. } => Vec::new(),
            _ => vec![if self.field.symbols() == ["x"] { "X" } else { "x" }.into()],
        };
        let code = Code::new(field, self, &mut answer.warnings, context)?;
        let mut number = |&value: &F::Value| {
            *numbers.entry(field.code(value)).or_insert_with_key(|code| {
                answer.symbols.push(
                    element_text(&self.field, &self.field.element(code))
                        .trim_matches(['(', ')'])
                        .into(),
                );
                answer.symbols.len() as u32 - 1
            })
        };
        let mut spell = |word: &[F::Value]| Word::from_iter(word.iter().map(&mut number));
        match question {
            Question::Info { distance } => {
                let ring = Ring {
                    variables: answer.variables.clone(),
                    field: self.field.clone(),
                    order: Default::default(),
                    module_order: Default::default(),
                };
                answer.info = Some(code.info(distance, &ring, &mut spell)?);
            }
            Question::Encode(document) => {
                answer.words = code
                    .encode(&self.words(document)?, document)?
                    .iter()
                    .map(|word| Some((spell(word), Vec::new())))
                    .collect();
            }
            Question::Decode(document) => {
                let words = self.words(document)?;
                words.require_length(document, code.length, ["word", "the code has length"])?;
                let found = code.decode(words.values(field))?;
                answer.words = found
                    .into_iter()
                    .map(|own| own.map(|(word, places)| (spell(&word), places)))
                    .collect();
            }
        }
        Ok(answer)
    }

    pub fn answer(&self, question: Question, context: &Context) -> Result<Answer> {
        let galois =
            self.field.galois().ok_or_else(|| Error::Input("the field must be finite".into()))?;
        context.install(|| {
            with_field!(&galois, context.kernel(), |field| self.answer_in(field, question, context))
        })
    }
}
