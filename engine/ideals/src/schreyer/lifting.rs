//! The syzygy with a given leading term (Eröcal, Motsak, Schreyer and Steenpaß, "Refined algorithms
//! to compute syzygies", 2016).
//!
//! The image of that term is reduced to zero, and the quotients are the rest. A term that no lead
//! divides must cancel in the end, so it is never computed.

use super::frame::{Frame, Generator};
use super::{Row, Term, reducer};
use staircase_polynomials::Ring;
use staircase_polynomials::ordered::{Reducer, Scalar};
use staircase_runtime::{Context, Result, parallel};
use std::collections::BTreeMap;

/// The syzygies that a thread takes at a time, and that share a budget.
const CHUNK: usize = 64;
/// The products of terms that a syzygy may take, on average. Past that, matrices are faster.
const BUDGET: usize = 1 << 14;

/// `rows` are the images of the frame's last step but one. `None` once the budget is spent.
fn syzygy<const W: usize>(
    frame: &Frame<W>,
    rows: &[Row<W>],
    &Generator { key, column, .. }: &Generator<W>,
    reducer: &mut Reducer,
) -> Result<Option<Row<W>>> {
    let [.., columns, leads, _] = &frame.steps[..] else { return Ok(None) };
    let (mut found, mut waiting) = (Vec::new(), BTreeMap::new());
    let mut next = Some(Term { key, column, value: Scalar::one(&reducer.ring.field) });
    while let Some(term) = next {
        let (row, negative) = (&rows[term.column as usize], term.value.clone().negated());
        let multiplier = term.key.over(row[0].key);
        // The first lead is cancelled by an earlier row, and each later one was the term to cancel.
        for own in &row[usize::from(!found.is_empty())..] {
            let key = own.key.times(multiplier);
            let mut candidates = columns[own.column as usize].above.clone();
            if let Some(at) = candidates.find(|&at| frame.divides(leads[at as usize].key, key)) {
                let value = reducer.product(&negative, &own.value)?;
                reducer.add_at(&mut waiting, (frame.flipped(key), at), value)?;
            }
        }
        reducer.spent += row.len();
        if reducer.spent > CHUNK * BUDGET {
            return Ok(None);
        }
        found.push(term);
        next = (waiting.pop_last()).map(|((key, column), value)| Term {
            key: frame.flipped(key),
            column,
            value,
        });
    }
    found.shrink_to_fit();
    Ok(Some(found))
}

/// The images of the frame's last step, from the monic `rows` of the one before.
pub(super) fn syzygies<const W: usize>(
    frame: &Frame<W>,
    rows: &[Row<W>],
    ring: &Ring,
    context: &Context,
) -> Result<Option<Vec<Row<W>>>> {
    let chunk = |some: &[Generator<W>]| -> Result<Option<Vec<_>>> {
        context.check_cancelled()?;
        let reducer = &mut reducer(ring);
        some.iter().map(|own| syzygy(frame, rows, own, reducer)).collect()
    };
    let mut found = Vec::new();
    for wave in frame.steps[frame.steps.len() - 1].chunks(CHUNK * 4 * parallel::threads()) {
        for some in parallel::map(wave.chunks(CHUNK), chunk) {
            let Some(mut some) = some? else { return Ok(None) };
            found.append(&mut some);
        }
    }
    Ok(Some(found))
}
