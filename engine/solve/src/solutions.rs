//! What `solve` returns.

use super::parametrization::Parametrization;
use num_bigint::BigInt;
use staircase_arithmetic::numeric::{Ball, Decimal, Fraction};
use staircase_arithmetic::symbolic::{self, Ground};
use staircase_homotopy::Census;
use staircase_polynomials::Ring;
use staircase_runtime::Evidence;
use staircase_text::element_text;
use std::cmp::Ordering;

/// The solutions of a system, over the complex numbers or the closure of its field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solutions {
    /// A largest set of variables that the equations leave free; its size is the dimension.
    /// `None` if there is no solution.
    pub free_variables: Option<Vec<String>>,
    /// The number of solutions with their multiplicities, if it is finite.
    pub degree: usize,
    /// The number of distinct solutions, if it is finite.
    pub distinct: usize,
    /// Those that were asked for: the real ones first, each kind by increasing coordinates. Over a
    /// finite field, those with coordinates in it. None over a number field or with parameters.
    pub points: Vec<Solution>,
    pub evidence: Evidence,
    pub(super) ring: Ring,
    pub(super) lists_points: bool,
    /// Conditions were given.
    pub(super) is_filtered: bool,
    /// The points stand for the connected components of the real solutions.
    pub(super) is_sample: bool,
    pub(super) parametrizations: Vec<Parametrization>,
    pub(super) omission: Option<&'static str>,
    /// How the paths ended, if they were found by homotopy.
    pub(super) census: Option<Census>,
}

/// The coordinates of a solution: elements of a finite field, exact fractions, balls, or the
/// decimals of their real and imaginary parts with spaces between them.
#[derive(Clone, Debug)]
pub(super) enum Location {
    Finite(Ground, Vec<symbolic::Fraction>),
    Rational(Vec<Fraction>),
    Enclosed(Vec<Ball>),
    Printed(String),
}

/// One solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    pub multiplicity: usize,
    /// Whether every coordinate is real, or lies in the finite field.
    pub real: bool,
    pub(super) location: Location,
    pub(super) digits: u32,
    /// With so many, a ball around a rational point holds no other solution.
    pub(super) bits: u32,
}

impl Solutions {
    /// Whether they are infinitely many, over the complex numbers or the closure of the field.
    pub fn are_infinite(&self) -> bool {
        self.free_variables.as_ref().is_some_and(|free| !free.is_empty())
    }

    /// Why there is no parametrisation, though the solutions are finite and it was asked for.
    #[doc(hidden)]
    pub fn omission(&self) -> Option<&str> {
        self.omission
    }

    pub(super) fn new(ring: &Ring, free: Option<Vec<usize>>, evidence: Evidence) -> Self {
        let names =
            |free: Vec<usize>| free.into_iter().map(|v| ring.variables[v].clone()).collect();
        let (degree, distinct, points, lists_points, is_filtered, parametrizations, omission) =
            Default::default();
        let (free_variables, ring) = (free.map(names), ring.clone());
        Self {
            free_variables,
            degree,
            distinct,
            points,
            evidence,
            ring,
            lists_points,
            is_filtered,
            is_sample: false,
            parametrizations,
            omission,
            census: None,
        }
    }
}

impl Solution {
    /// Solutions are sorted on at least so many digits, whatever is printed.
    const SORTING_DIGITS: u32 = 20;

    /// The accuracy that printing so many digits takes.
    pub(super) fn bits_for(digits: u32) -> u32 {
        digits.max(Self::SORTING_DIGITS) / 3 * 10 + 24
    }

    /// The real and imaginary part of each coordinate. One whose ball holds zero is given as zero.
    fn parts(&self) -> Vec<[Fraction; 2]> {
        let whole = |number: BigInt| Fraction::new(number, 1u8.into());
        let part = |part: Ball| {
            part.lower().map_or_else(|| whole(0.into()), |_| Fraction::centre_of(&part))
        };
        match &self.location {
            Location::Finite(..) | Location::Printed(_) => Vec::new(),
            Location::Rational(point) => {
                point.iter().map(|x| [x.clone(), whole(0.into())]).collect()
            }
            Location::Enclosed(point) => {
                point.iter().map(|x| [x.real_part(), x.imaginary_part()].map(part)).collect()
            }
        }
    }

    /// The real and imaginary part of each coordinate, as decimals. In a finite field the first is
    /// the element, as in a polynomial, and the second is 0.
    pub fn coordinates(&self) -> Vec<(String, String)> {
        if let Location::Finite(field, point) = &self.location {
            return point.iter().map(|x| (element_text(field, x), "0".into())).collect();
        } else if let Location::Printed(text) = &self.location {
            let mut parts = text.split(' ').map(String::from);
            return std::iter::from_fn(|| parts.next().zip(parts.next())).collect();
        }
        let text = |part: Fraction| match self.location {
            Location::Rational(_) => Decimal::new(&part, self.digits).shortened().to_string(),
            _ => Decimal::new(&part, self.digits).to_string(),
        };
        self.parts().into_iter().map(|parts| parts.map(text).into()).collect()
    }

    /// Real solutions first, and then by coordinates. Rounded values are compared first, so that
    /// two approximations of one number count as equal.
    pub(super) fn sorted(mut solutions: Vec<Self>) -> Vec<Self> {
        solutions.sort_by_cached_key(|solution| match &solution.location {
            Location::Finite(field, point) => point.iter().map(|x| field.code(x)).collect(),
            _ => Vec::new(),
        });
        let keyed = |solution: Self| {
            let (parts, digits) =
                (solution.parts().into_flattened(), solution.digits.max(Self::SORTING_DIGITS));
            (
                parts.iter().map(|part| Decimal::new(part, digits)).collect::<Vec<_>>(),
                parts,
                solution,
            )
        };
        let cross = |a: &Fraction, b: &Fraction| &a.numerator * BigInt::from(b.denominator.clone());
        let mut keyed: Vec<_> = solutions.into_iter().map(keyed).collect();
        keyed.sort_by(|a, b| {
            let rounded = a.0.iter().zip(&b.0).map(|(a, b)| a.compare(b));
            let centres = a.1.iter().zip(&b.1).map(|(a, b)| cross(a, b).cmp(&cross(b, a)));
            let mut orders = [b.2.real.cmp(&a.2.real)].into_iter().chain(rounded).chain(centres);
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        keyed.into_iter().map(|entry| entry.2).collect()
    }
}
