//! The symbols of a field as further variables, and back.

use super::{Order, Polynomial, Power, Ring, System, Vector};
use rustc_hash::FxHashMap;
use staircase_arithmetic::symbolic::{Degrees, Ground, Symbolic};
use staircase_runtime::Result;

impl System {
    /// The system over `prime_field`, in grevlex, with the symbols as its last variables. Each
    /// polynomial is multiplied by its denominator, which is given too. The modulus is not added.
    pub fn flattened_over(&self, prime_field: Ground) -> Result<(Self, Vec<Symbolic>)> {
        let (count, mut denominators) = (self.ring.variables.len() as i32, Vec::new());
        let flatten = |Vector { terms, denominator }| {
            denominators.push(denominator);
            let spread = |((powers, at), c): ((Vec<Power>, u32), Symbolic)| {
                c.into_terms().map(move |(degrees, integer)| {
                    let symbols = Power::moved(&Power::all(&degrees), count);
                    (([&powers[..], &symbols].concat(), at), integer.into())
                })
            };
            Vector {
                terms: terms.into_iter().flat_map(spread).collect(),
                denominator: Symbolic::one(),
            }
        };
        let variables = [&self.ring.variables[..], self.ring.field.symbols()].concat();
        let ring =
            Ring { variables, field: prime_field, order: Order::Grevlex, ..self.ring.clone() };
        let flat = Self::from_vectors(ring, self.rank, self.vectors().map(flatten))?;
        Ok((flat, denominators))
    }

    /// The same over the prime field, or over Q if the prime has more than 64 bits.
    pub fn flattened(&self) -> Result<(Self, Vec<Symbolic>)> {
        self.flattened_over(Ground::word(self.ring.field.characteristic().try_into().unwrap_or(0)))
    }

    /// One of its polynomials in `ring`, whose symbols are the variables that `ring` lacks.
    pub fn unflattened(&self, ring: &Ring, f: &Polynomial) -> Vector {
        let (Vector { terms, denominator }, count) = (self.vector(f), ring.variables.len());
        let (mut places, mut grouped) = (FxHashMap::default(), Vec::new());
        for ((mut powers, at), c) in terms {
            let mut degrees = Degrees::from_elem(0, ring.field.symbols().len());
            let first = powers.partition_point(|power| (power.variable as usize) < count);
            powers.drain(first..).for_each(|p| degrees[p.variable as usize - count] = p.exponent);
            let place = *places.entry((powers, at)).or_insert_with_key(|monomial| {
                grouped.push((monomial.clone(), Vec::new()));
                grouped.len() - 1
            });
            grouped[place].1.push((degrees, c.lead()));
        }
        let terms = grouped.into_iter().map(|(monomial, own)| (monomial, Symbolic::new(own)));
        Vector { terms: terms.collect(), denominator }
    }
}
