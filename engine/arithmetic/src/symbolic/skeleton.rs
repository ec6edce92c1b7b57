//! What a few lines tell of the outputs of a black box: which have the same denominator, and the
//! degrees in each parameter. It is learned in one field, and serves all.

use super::lines::Lines;
use super::probes::Row;
use crate::kernel::Field;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use staircase_runtime::Result;
use staircase_runtime::wire::wire;

/// Outputs that have one denominator in lowest terms, and numerators of about one degree. So no gcd
/// is needed after they are interpolated.
pub(super) struct Class {
    /// Their numbers, counted through all the vectors.
    pub members: Vec<usize>,
    /// The total degree of the denominator.
    pub degree: usize,
    /// For each parameter, the most coefficients of a numerator, and those of the denominator.
    pub lengths: Vec<(usize, usize)>,
}

wire!(struct Class { members, degree, lengths } if |class| {
    let fits = |length: &usize| (1..1 << 15).contains(length);
    class.lengths.iter().all(|(above, below)| fits(above) && fits(below))
});

impl Class {
    /// A random sum of the members. Its numerator has every monomial that one of theirs has.
    pub fn project<F: Field>(&self, field: &F, row: &[F::Value], weights: &[F::Value]) -> F::Value {
        field.dot(&Vec::from_iter(self.members.iter().map(|&at| row[at])), weights)
    }
}

/// The weights for projections of any of `classes`.
pub(super) fn weights<F: Field>(classes: &[Class], lines: &mut Lines<F>) -> Row<F> {
    lines.draw(classes.iter().map(|class| class.members.len()).max().unwrap_or(0))
}

/// `None` after bad luck.
pub(super) fn classes<F: Field>(
    lines: &mut Lines<F>,
    symbols: usize,
) -> Result<Option<Vec<Class>>> {
    let (field, anchor, direction) = (lines.field, lines.draw(symbols), lines.draw(symbols));
    let oblique = |x| {
        let mut point = anchor.clone();
        field.add_multiple(&mut point, x, &direction);
        point
    };
    let Some(functions) = lines.survey(&oblique, &|row| row, 8)? else { return Ok(None) };
    let (mut classes, mut numbers) = (Vec::<Class>::new(), FxHashMap::default());
    for (member, (above, below)) in functions.into_iter().enumerate() {
        let codes: Vec<BigUint> = below.iter().map(|&c| field.code(c)).collect();
        let number = *numbers.entry((above.next_power_of_two(), codes)).or_insert(classes.len());
        if number == classes.len() {
            let (members, lengths) = (Vec::new(), vec![(1, below.len())]);
            classes.push(Class { members, degree: below.len() - 1, lengths });
        }
        classes[number].members.push(member);
        classes[number].lengths[0].0 = above.max(classes[number].lengths[0].0);
    }
    if symbols == 1 {
        return Ok(Some(classes));
    }
    // No degree in one parameter passes the total degree, so these probes are enough.
    let enough =
        classes.iter().flat_map(|class| &class.lengths).map(|own| 2 * own.0.max(own.1) + 1);
    let enough = enough.max().unwrap_or(1);
    classes.iter_mut().for_each(|class| class.lengths.clear());
    let weights = weights(&classes, lines);
    for symbol in 0..symbols {
        let axis = |x| [&anchor[..symbol], &[x], &anchor[symbol + 1..]].concat();
        let view = |row: Row<F>| classes.iter().map(|c| c.project(field, &row, &weights)).collect();
        let Some(functions) = lines.survey(&axis, &view, enough)? else { return Ok(None) };
        for (class, (above, below)) in classes.iter_mut().zip(functions) {
            class.lengths.push((above.max(1), below.len()));
        }
    }
    Ok(Some(classes))
}
