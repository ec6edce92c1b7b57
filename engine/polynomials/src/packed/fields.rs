//! Any global order, as a list of non-negative numbers that are compared in turn.

use crate::{Order, Ring};
use staircase_runtime::{Error, Result};

/// One number that a monomial is compared by. Each adds up when monomials multiply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum OrderField {
    /// A sum of exponents, as (variable, weight).
    Weight(Vec<(usize, u64)>),
    /// One coordinate. If it is `reversed`, the smaller one wins.
    Coordinate { index: usize, reversed: bool },
}

/// How the monomials of a ring or free module are written as numbers.
///
/// The coordinates of a monomial are its exponents. In a module there are two more, the
/// component c and `rank - 1 - c`, so that one term divides another only in the same component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoding {
    pub variables: usize,
    pub rank: Option<u32>,
    /// The positive weights that degrees are measured in.
    grading: Vec<u64>,
    /// Whether the order compares those degrees first.
    pub graded: bool,
    pub(super) fields: Vec<OrderField>,
}

fn total(variables: std::ops::Range<usize>) -> OrderField {
    OrderField::Weight(variables.map(|variable| (variable, 1)).collect())
}

fn grevlex(variables: std::ops::Range<usize>) -> impl Iterator<Item = OrderField> {
    let backwards = variables.clone().rev();
    let backwards = backwards.map(|index| OrderField::Coordinate { index, reversed: true });
    std::iter::once(total(variables)).chain(backwards)
}

fn weight(weights: impl IntoIterator<Item = u64>) -> OrderField {
    OrderField::Weight(weights.into_iter().enumerate().filter(|&(_, weight)| weight != 0).collect())
}

/// The fields of a matrix order. Weights must not be negative, so a multiple of earlier rows is
/// added to each row, which leaves the order as it is.
fn matrix(rows: &[Vec<i64>], variables: usize) -> Result<Vec<OrderField>> {
    let too_large = || Error::Limit("the order's matrix has entries too far apart in size".into());
    let mut fields = Vec::new();
    let mut placed = vec![false; variables];
    // A non-negative sum of the rows so far, positive wherever one of them is non-zero.
    let mut cover = vec![0i128; variables];
    for row in rows {
        // Monomials that get this far agree in every variable that is placed.
        let entries = || (0..variables).filter(|&v| !placed[v] && row[v] != 0);
        match entries().take(2).collect::<Vec<_>>()[..] {
            [] => {}
            [index] => {
                fields.push(OrderField::Coordinate { index, reversed: row[index] < 0 });
                placed[index] = true;
            }
            _ => {
                let needed = |v: usize| (cover[v] - 1 - i128::from(row[v])) / cover[v].max(1);
                let multiple = entries().filter(|&v| row[v] < 0).map(needed).max().unwrap_or(0);
                let entry = |v: usize| i128::from(row[v]) + multiple * cover[v];
                let weights = (0..variables).map(|v| match placed[v] {
                    true => Ok(0),
                    false => u64::try_from(entry(v)).ok().filter(|w| w >> 48 == 0).ok_or(()),
                });
                let weights: Vec<u64> =
                    weights.collect::<std::result::Result<_, ()>>().map_err(|()| too_large())?;
                if weights.iter().zip(&cover).any(|(&weight, &cover)| weight > 0 && cover == 0) {
                    cover.iter_mut().zip(&weights).for_each(|(sum, &w)| *sum += i128::from(w));
                }
                fields.push(weight(weights));
            }
        }
    }
    let rest = (0..variables).filter(|&variable| !placed[variable]);
    fields.extend(rest.map(|index| OrderField::Coordinate { index, reversed: false }));
    Ok(fields)
}

impl Encoding {
    pub fn new(ring: &Ring, rank: Option<u32>) -> Result<Self> {
        ring.require_global("this operation")?;
        let variables = ring.variables.len();
        let lex = || (0..variables).map(|index| OrderField::Coordinate { index, reversed: false });
        let mut fields: Vec<OrderField> = match &ring.order {
            Order::Grevlex => grevlex(0..variables).collect(),
            Order::Grlex => std::iter::once(total(0..variables)).chain(lex()).collect(),
            Order::Lex => lex().collect(),
            Order::Weights(weights) => {
                let first = weight(weights.iter().map(|&weight| weight.into()));
                std::iter::once(first).chain(grevlex(0..variables)).collect()
            }
            Order::Block(sizes) => {
                let blocks = sizes.iter().scan(0, |end, size| {
                    *end += size;
                    Some(*end - size..*end)
                });
                blocks.flat_map(grevlex).collect()
            }
            Order::Matrix(rows) => matrix(rows, variables)?,
            Order::LocalGrevlex | Order::LocalLex | Order::LocalGrlex | Order::LocalWeights(_) => {
                Vec::new()
            }
        };
        let (grading, mut graded) = match fields.first() {
            Some(OrderField::Weight(weights)) if weights.len() == variables => {
                (weights.iter().map(|&(_, weight)| weight).collect(), true)
            }
            _ => (vec![1; variables], variables <= 1),
        };
        if rank.is_some() {
            let first = ring.module_order.is_position_first();
            graded &= !first;
            // The other coordinate is `rank - 1 - c`, so comparing it reverses the components.
            let last = usize::from(ring.module_order.is_last_largest());
            let component = OrderField::Coordinate { index: variables + last, reversed: true };
            fields.insert(if first { 0 } else { fields.len() }, component);
            fields.push(OrderField::Coordinate { index: variables + 1 - last, reversed: false });
        }
        Ok(Self { variables, rank, grading, graded, fields })
    }

    /// The number of coordinates of a monomial.
    #[inline]
    pub fn coordinates(&self) -> usize {
        self.variables + if self.rank.is_some() { 2 } else { 0 }
    }

    #[inline]
    pub fn grading(&self) -> &[u64] {
        &self.grading
    }

    #[inline]
    pub fn degree(&self, coordinates: &[u32]) -> u64 {
        let terms = self.grading.iter().zip(coordinates);
        terms.fold(0, |sum, (w, &exponent)| sum.saturating_add(w.saturating_mul(exponent.into())))
    }
}
