//! Multiplication in a finite quotient, and Hermite's trace form (Cox, Little and O'Shea, "Using
//! Algebraic Geometry", chapter 2).

use super::Found;
use super::computation::{Computation, in_one_module, refuse, require_ideal};
use num_bigint::Sign;
use staircase_arithmetic::symbolic::Symbolic;
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Order, Power, Ring, System, Vector};
use staircase_runtime::{Context, Error, Result};
use std::collections::HashMap;

/// The largest dimension, as the matrices are dense.
const LARGEST: usize = 1 << 10;

/// A finite quotient, and an element F of it.
#[derive(Clone, Debug)]
pub struct Multiplication {
    /// The standard monomials, increasing.
    pub monomials: System,
    /// The entries of each row. Column j is F times monomial j.
    pub matrix: Vec<System>,
    pub characteristic_polynomial: System,
    /// Of the form that takes a and b to the trace of F a b.
    pub rank: usize,
    /// Over Q only.
    pub signature: Option<i64>,
}

/// A name that begins with `stem`, and is no beginning of a symbol's name and a number.
pub(super) fn unused_stem(ring: &Ring, stem: &str) -> String {
    let is_taken = |own: &String| {
        let mut rests =
            ring.field.symbols().iter().filter_map(|name| name.strip_prefix(own.as_str()));
        rests.any(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
    };
    (1..).map(|count| stem.repeat(count)).find(|own| !is_taken(own)).unwrap_or_default()
}

/// The linear functional with these `values`, as a function on constant vectors.
fn functional(values: Vec<Vector>) -> impl Fn(&Vector) -> Vector {
    let mut numerators = vec![Symbolic::default(); values.len()];
    let Vector { terms, denominator } = Vector::of(values);
    terms.into_iter().for_each(|((_, at), c)| numerators[at as usize] = c);
    move |f| {
        let products =
            f.terms.iter().flat_map(|((_, at), c)| (c * &numerators[*at as usize]).into_terms());
        Vector {
            terms: vec![((Vec::new(), 0), Symbolic::new(products))],
            denominator: &f.denominator * &denominator,
        }
    }
}

/// The multiplication by the one polynomial of `by`.
pub fn multiplication(
    system: &System,
    by: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Multiplication>> {
    require_ideal(system, "a finite algebra")?;
    system.ring.require_global("a finite algebra")?;
    let [system, by] = in_one_module(system, by)?;
    Computation::run(options, context, |computation| {
        computation.multiplication(&system, &Vector::sum(by.vectors()))
    })
}

impl Computation<'_> {
    /// Of the matrix with these constant rows, in the one variable of `ring`.
    fn characteristic_polynomial(&self, ring: &Ring, rows: &[Vector]) -> Result<System> {
        let row = |(row, at): (&Vector, u32)| {
            Vector::sum([Vector::monomial(Power::single(0, 1), at), row.clone().negated()])
        };
        let rows = Vec::from_iter(rows.iter().zip(0..).map(row));
        let found = if rows.is_empty() { Vector::one() } else { self.determinant(ring, rows)? };
        Ok(System::from_vectors(ring.clone(), None, [found])?.sorted())
    }

    /// The rank of a symmetric matrix, and over Q its signature, by Descartes's rule of signs.
    fn inertia(&self, ring: &Ring, rows: Vec<Vector>) -> Result<(usize, Option<i64>)> {
        if !ring.field.is_rational() {
            let matrix = System::from_vectors(ring.clone(), Some(rows.len().max(1) as u32), rows)?;
            return Ok((self.leads(&matrix)?.len(), None));
        }
        let found = self.characteristic_polynomial(ring, &rows)?;
        let f = &found.polynomials[0];
        let rank = rows.len()
            - f.monomials.last().map_or(0, |&last| found.monomials.degree(last) as usize);
        let signs: Vec<Sign> = f.numerators().iter().map(|c| c.sign()).collect();
        let positive = signs.windows(2).filter(|pair| pair[0] != pair[1]).count();
        Ok((rank, Some(2 * positive as i64 - rank as i64)))
    }

    fn multiplication(&self, system: &System, by: &Vector) -> Result<Multiplication> {
        let (basis, field) = (self.basis(system)?, &system.ring.field);
        let mut standard = match self.free_variables(&basis)?.map(|free| free.len()) {
            None => Vec::new(),
            Some(0) => self.generic(&basis, &[])?.monomials()?,
            Some(dimension) => {
                return refuse(format!("the quotient is not finite: it has dimension {dimension}"));
            }
        };
        let size = standard.len();
        if size > LARGEST {
            return Err(Error::Limit(format!(
                "the quotient's dimension {size} is past the limit of {LARGEST}"
            )));
        }
        standard.sort_by_cached_key(|m| system.ring.sort_key(&m.terms[0].0.0, 0));
        let powers = Vec::from_iter(standard.iter().map(|m| &m.terms[0].0.0[..]));
        let places: HashMap<&[Power], u32> = powers.iter().copied().zip(0..).collect();

        // The multiples of F come first, and then the distinct products of two monomials.
        let (mut wanted, mut numbers) =
            (Vec::from_iter(standard.iter().map(|m| by.product(m))), HashMap::new());
        let mut number = |a: &[Power], b: &[Power]| {
            *numbers.entry(Power::product(a, b)).or_insert_with_key(|product| {
                wanted.push(Vector::monomial(product.clone(), 0));
                wanted.len() - 1
            })
        };
        let table = Vec::from_iter(
            powers.iter().map(|a| Vec::from_iter(powers.iter().map(|b| number(a, b)))),
        );
        let forms = self.normal_forms(&basis, &basis.with_vectors(wanted)?)?;
        let coordinates = Vec::from_iter(
            forms.vectors().map(|f| f.map(|own, _| Some((Vec::new(), *places.get(own)?)))),
        );

        let trace = |row: &Vec<usize>| {
            Vector::sum(row.iter().zip(0..).map(|(&at, j)| coordinates[at].entry(j))).reduced(field)
        };
        let trace = functional(table.iter().map(trace).collect::<Result<_>>()?);
        let (columns, products) = coordinates.split_at(size);
        let weighted = functional(
            columns.iter().map(|column| trace(column).reduced(field)).collect::<Result<_>>()?,
        );
        let values = products
            .iter()
            .map(|product| weighted(product).reduced(field))
            .collect::<Result<Vec<_>>>()?;
        let form =
            table.iter().map(|row| Vector::of(row.iter().map(|&at| values[at - size].clone())));

        let ring = Ring {
            variables: vec![unused_stem(&system.ring, "T")],
            order: Order::Grevlex,
            ..system.ring.clone()
        };
        let (rank, signature) = self.inertia(&ring, form.collect())?;
        let row = |at| system.with_vectors(columns.iter().map(|column| column.entry(at)));
        Ok(Multiplication {
            matrix: (0..size as u32).map(row).collect::<Result<_>>()?,
            characteristic_polynomial: self.characteristic_polynomial(&ring, columns)?,
            monomials: system.with_vectors(standard.clone())?,
            rank,
            signature,
        })
    }
}
