//! Factors in one variable in characteristic 0. Over a number field they come from those of the norm
//! (Trager, "Algebraic factoring and rational function integration", 1976).

use super::residues::Remainders;
use super::{ATTEMPTS, Multivariate, bad_luck};
use crate::field::random::Random;
use crate::kernel::{Arithmetic, Field, Narrow};
use crate::symbolic::{Degrees, Ground, Symbolic};
use crate::univariate::{Lagrange, Polys, rational_factors, resultant};
use num_bigint::BigInt;
use num_traits::Signed;
use staircase_runtime::{Context, Result};

/// The polynomial in `variable` with these coefficients, the constant first.
fn from_dense(f: Vec<BigInt>, variable: usize) -> Symbolic {
    let power = |e| Degrees::from_iter((0..=variable).map(|at| if at == variable { e } else { 0 }));
    Symbolic::new((0..).map(power).zip(f))
}

/// The resultant in the generator of the modulus and the polynomial with these `coefficients`.
fn norm(coefficients: &[Symbolic], modulus: &Symbolic, context: &Context) -> Result<Vec<BigInt>> {
    let size = |f: &Symbolic| f.terms().iter().map(|term| term.1.abs()).sum::<BigInt>();
    let degree = modulus.degree(0) as usize;
    // Hadamard's bound on Sylvester's matrix.
    let bits = degree as u64
        * (size(modulus).bits() + coefficients.iter().map(size).sum::<BigInt>().bits());
    let (count, kernel) = (degree * (coefficients.len() - 1) + 1, context.kernel());
    let (mut known, mut random) = (Remainders::new(), Random::new(0));
    while known.modulus.bits() <= bits + 1 {
        let field = &Narrow::new([random.prime(31)], kernel);
        let image = |f: &Symbolic| Vec::from_iter(f.dense().iter().map(|c| field.integer(c)));
        let (rows, modulus) = (Vec::from_iter(coefficients.iter().map(image)), image(modulus));
        let (nodes, mut values) =
            (Vec::from_iter((0..count as u64).map(|x| field.word(x))), Vec::new());
        for &x in &nodes {
            let mut value = vec![Default::default(); degree];
            rows.iter()
                .zip(field.powers(x, rows.len()))
                .for_each(|(row, power)| field.add_multiple(&mut value, power, row));
            let [above, below] = resultant(field, modulus.clone(), value, context)?;
            values.extend(field.inv(below).map(|inverse| field.mul(above, inverse)));
        }
        if let Some(lagrange) =
            Lagrange::new(&Polys { field, kernel }, &nodes).filter(|_| values.len() == count)
        {
            let rows = lagrange.coefficients(&Vec::from_iter(values.chunks(1)), |_| 1);
            known.add(
                field.size(),
                &Vec::from_iter(rows.iter().map(|row| field.short_code(row[0]))),
            );
        }
    }
    let (modulus, half) = (BigInt::from(known.modulus.clone()), known.modulus >> 1u8);
    Ok(known
        .values
        .into_iter()
        .map(|c| if c > half { BigInt::from(c) - &modulus } else { c.into() })
        .collect())
}

impl Multivariate<'_> {
    /// The coefficient of each power of `variable`, in the generator.
    fn coefficients(&self, f: &Symbolic, variable: usize) -> Vec<Symbolic> {
        let mut coefficients = vec![Symbolic::default(); f.degree(variable) as usize + 1];
        self.terms(f)
            .into_iter()
            .for_each(|(degrees, c)| coefficients[degrees[variable] as usize] = c);
        coefficients
    }

    /// With `shift` times the generator added to `variable`.
    fn shifted(&self, f: &Symbolic, variable: usize, shift: i64) -> Result<Symbolic> {
        let moved =
            &Symbolic::symbol(variable) + &Symbolic::symbol(self.variables).map(|c| c * shift);
        let constant = |c| Self::sum([(Degrees::from_elem(0, self.variables), c)]);
        let all = self.coefficients(f, variable).into_iter().rev();
        self.normal(all.fold(Symbolic::default(), |high, c| &(&high * &moved) + &constant(c)))
    }

    /// The irreducible factors of a square-free polynomial in `variable` alone.
    pub(super) fn univariate_factors(
        &self,
        f: &Symbolic,
        variable: usize,
        context: &Context,
    ) -> Result<Vec<Symbolic>> {
        let over_integers = |dense: &[BigInt]| match rational_factors(dense, self.go_on)? {
            Some(all) => Ok(Vec::from_iter(all.into_iter().map(|g| from_dense(g, variable)))),
            None => bad_luck("factorisation"),
        };
        let Some(modulus) = self.ground.modulus() else {
            return over_integers(&Vec::from_iter(
                self.coefficients(f, variable).into_iter().map(Symbolic::into_lead),
            ));
        };
        let rationals =
            Multivariate { ground: &Ground::default(), variables: 1, go_on: self.go_on };
        for number in 0..ATTEMPTS {
            let shift = (number * number) as i64;
            let mut rest = self.shifted(f, variable, shift)?;
            let norm =
                Symbolic::univariate(norm(&self.coefficients(&rest, variable), modulus, context)?)
                    .primitive();
            if !rationals.are_coprime([&norm, &norm.derivative(0).primitive()], number)? {
                continue;
            }
            let mut factors = Vec::new();
            for part in over_integers(&norm.dense())?.iter().rev().skip(1) {
                let [factor, quotient, _] = self.gcd(&rest, part)?;
                factors.push(factor);
                rest = quotient;
            }
            return factors
                .iter()
                .chain([&rest])
                .map(|g| self.shifted(g, variable, -shift))
                .collect();
        }
        bad_luck("factorisation")
    }
}
