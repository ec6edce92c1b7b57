//! Minimal resolutions from a Schreyer frame (La Scala and Stillman, "Strategies for computing
//! minimal free resolutions", 1998).
//!
//! The leading terms of all the syzygies follow from those of one basis. That is the `frame`.
//! `lifting` finds the rest of each syzygy by one reduction, and `minimise` cancels the constant
//! entries. All is exact arithmetic in the field, term by term, so it suits sparse ideals. It gives
//! up once it has spent a budget of steps.

mod frame;
mod lifting;
mod minimise;

use super::computation::Computation;
use super::grading::Graded;
use super::resolve::Resolution;
use frame::{Frame, Key};
use rustc_hash::FxHashMap;
use staircase_polynomials::ordered::{Reducer, Scalar};
use staircase_polynomials::packed::{Encoding, Layout};
use staircase_polynomials::{Monomials, Order, Polynomial, Power, Ring, System};
use staircase_runtime::{Context, Result};
use std::sync::Arc;

/// With fewer generators, each step is quick as an elimination.
const LEAST_GENERATORS: usize = 6;
/// The most terms of a generator, on average.
const MOST_TERMS: usize = 32;

/// A multiple of generator number `column` of the step before. `key` is the monomial that it leads
/// with once it is mapped down to step 0, and Schreyer's order compares `key` and then `column`.
#[derive(Clone)]
struct Term<const W: usize> {
    key: Key<W>,
    column: u32,
    value: Scalar,
}

/// Its terms decrease.
type Row<const W: usize> = Vec<Term<W>>;

/// Terms are packed here, so a fraction takes far longer than a product of them.
fn reducer(ring: &Ring) -> Reducer<'_> {
    Reducer { fraction_cost: 24, ..Reducer::new(ring) }
}

impl Computation<'_> {
    /// The resolution of minimal generators with no constant entry. `None` if they do not suit.
    pub(super) fn by_frame(
        &self,
        first: &Graded,
        plain: &System,
        length: Option<usize>,
    ) -> Result<Option<Resolution>> {
        let system = &first.system;
        let terms = system.term_count();
        if system.len() < LEAST_GENERATORS || terms > MOST_TERMS * system.len() {
            return Ok(None);
        }
        let basis = self.basis(system)?;
        let mut layout = Layout::new(Arc::new(Encoding::new(&basis.ring, basis.rank)?));
        // No exponent passes the degree of the least common multiple of the leads.
        let mut highest = vec![0; layout.encoding.variables];
        for power in basis.leads().flatten().flat_map(|lead| lead.0) {
            let own = &mut highest[power.variable as usize];
            *own = power.exponent.max(*own);
        }
        let degree = first.degrees()?.into_iter().fold(layout.encoding.degree(&highest), u64::max);
        while degree >> (layout.exponent_bits() - 1) > 0 {
            let Ok(wider) = layout.widened() else { return Ok(None) };
            layout = wider;
        }
        let input = (&basis, &first.shift_monomials[..], layout);
        match input.2.words() {
            ..=2 => resolve::<2>(input, plain, length, self.context),
            3..=8 => resolve::<8>(input, plain, length, self.context),
            _ => Ok(None),
        }
    }
}

fn resolve<const W: usize>(
    (basis, shifts, layout): (&System, &[Vec<Power>], Layout),
    plain: &System,
    length: Option<usize>,
    context: &Context,
) -> Result<Option<Resolution>> {
    let Some((mut frame, rows)) = Frame::<W>::new(basis, shifts, layout) else { return Ok(None) };
    let (mut maps, length) = (vec![rows], length.unwrap_or(usize::MAX));
    // One more map shows which generators of the last step are needless.
    while maps.len() <= length && !maps[maps.len() - 1].is_empty() {
        if !frame.extend(context)? {
            return Ok(None);
        }
        let Some(rows) = lifting::syzygies(&frame, &maps[maps.len() - 1], &basis.ring, context)?
        else {
            return Ok(None);
        };
        context.stage(format!("step {} of the frame has rank {}", maps.len() + 1, rows.len()));
        maps.push(rows);
    }
    let Some(kept) = minimise::minimise(&frame, &mut maps, &basis.ring, context)? else {
        return Ok(None);
    };
    let kept = kept.iter().take(length.saturating_add(1)).enumerate();
    let kept = Vec::from_iter(kept.take_while(|(step, own)| *step == 0 || !own.is_empty()));
    let degree = |step: usize, at: u32| frame.steps[step][at as usize].degree;
    let degrees = kept.iter().map(|&(step, own)| own.iter().map(move |&at| degree(step, at)));
    let mut resolution = Resolution::with_degrees(degrees);
    for (pair, mut rows) in kept.windows(2).zip(maps) {
        context.check_cancelled()?;
        let ((step, columns), (_, own)) = (pair[0], pair[1]);
        let rows = own.iter().map(|&at| std::mem::take(&mut rows[at as usize]));
        resolution.maps.push(map(&frame, (step, columns), rows, plain));
    }
    Ok(Some(resolution))
}

/// The images `rows` in the ring of `plain`, with only these `columns` of that `step`.
fn map<const W: usize>(
    frame: &Frame<W>,
    (step, columns): (usize, &[u32]),
    rows: impl Iterator<Item = Row<W>>,
    plain: &System,
) -> System {
    let (generators, field) = (&frame.steps[step], &plain.ring.field);
    let (mut monomials, mut numbers) = (Monomials::default(), FxHashMap::default());
    let mut places = vec![None; generators.len()];
    columns.iter().zip(0..).for_each(|(&column, place)| places[column as usize] = Some(place));
    let mut exponents = vec![0; frame.layout.encoding.variables];
    let polynomial = |row: Row<W>| {
        let term = |Term { key, column, value }: Term<W>| {
            let place = places[column as usize]?;
            let number = *numbers.entry((key, column)).or_insert_with(|| {
                let monomial = key.over(generators[column as usize].key);
                frame.layout.unpack(&monomial.0, &mut exponents);
                // The first variable only shifts degrees.
                let powers = (0..).zip(&exponents[1..]).filter(|power| *power.1 > 0);
                let power = |(variable, &exponent)| Power { variable, exponent };
                monomials.push(powers.map(power), place)
            });
            Some((number, value))
        };
        let (monomials, values) = row.into_iter().filter_map(term).unzip();
        Polynomial { monomials, coefficients: Scalar::coefficients(values, field) }
    };
    let polynomials = rows.map(polynomial).collect();
    let rank = (step > 0 || plain.rank.is_some()).then_some(columns.len() as u32);
    let map = System { ring: plain.ring.clone(), rank, monomials, polynomials };
    if plain.ring.order == Order::Grevlex { map } else { map.sorted() }
}
