//! From the ground field to the finite fields where a problem is solved, and back.
//!
//! A small finite field is extended. In characteristic 0 the problem is solved modulo primes, and
//! over a number field modulo each factor of the modulus there.

use super::Multivariate;
use super::modular::{Problem, Solver, conjugate};
use super::sparse::{Sparse, monic, sorted};
use crate::field::galois::Galois;
use crate::field::integer::reconstruct;
use crate::field::prime;
use crate::field::random::Random;
use crate::kernel::{Arithmetic, Field, Kernel, Wide};
use crate::symbolic::{Degrees, Symbolic};
use crate::univariate::{Lagrange, MAX_DEGREE, Polys};
use crate::with_large_field;
use num_bigint::{BigInt, BigUint};
use num_traits::One;
use staircase_runtime::{Error, Result};

/// A prime, the monomials of the outputs, and the coordinates of their coefficients modulo it.
type ModuloPrime = (u64, Vec<Vec<Degrees>>, Vec<u64>);

/// The most coefficients of a dense image in two variables.
const MOST_AREA: u64 = 1 << 26;
/// A fraction is believed once the modulus has so many bits to spare.
const MARGIN: u64 = 26;
/// Images that keep giving wrong results come from a bad point.
const MOST_REJECTIONS: usize = 3;

/// A polynomial with the code of each coefficient.
type Coded = Vec<(Degrees, BigUint)>;

/// Integers, as far as the Chinese remainder theorem knows them.
pub(super) struct Remainders {
    pub values: Vec<BigUint>,
    pub modulus: BigUint,
}

impl Remainders {
    pub fn new() -> Self {
        Self { values: Vec::new(), modulus: BigUint::one() }
    }

    /// A prime that was added before is left out.
    pub fn add(&mut self, p: u64, residues: &[u64]) {
        let known = prime::reduce_unsigned(&self.modulus, p);
        if known != 0 {
            let inverse = prime::inv(known, p);
            self.values.resize(residues.len(), BigUint::ZERO);
            for (value, &residue) in self.values.iter_mut().zip(residues) {
                let lack = prime::add(residue, prime::neg(prime::reduce_unsigned(value, p), p), p);
                *value += &self.modulus * prime::mul(lack, inverse, p);
            }
            self.modulus *= p;
        }
    }
}

/// The numerators of the fractions with these residues, over their common denominator.
fn numerators(residues: &[BigUint], modulus: &BigUint) -> Option<Vec<BigInt>> {
    let (mut numerators, mut denominator) = (Vec::<BigInt>::new(), BigUint::one());
    for residue in residues {
        let (numerator, more) = reconstruct(&(residue * &denominator).into(), modulus, MARGIN)?;
        if !more.is_one() {
            denominator *= &more;
            let more = BigInt::from(more);
            numerators.iter_mut().for_each(|earlier| *earlier *= &more);
        }
        numerators.push(numerator);
    }
    Some(numerators)
}

/// One attempt at a problem.
pub(super) struct Attempt<'a> {
    ring: &'a Multivariate<'a>,
    problem: &'a Problem,
    /// The variables that occur, in the order that the problem takes them.
    sequence: &'a [usize],
    inputs: &'a [&'a Symbolic],
    /// Counted from 0. Later attempts take larger fields.
    number: u64,
    random: Random,
}

impl<'a> Attempt<'a> {
    pub fn new(
        ring: &'a Multivariate<'a>,
        (problem, sequence): (&'a Problem, &'a [usize]),
        inputs: &'a [&'a Symbolic],
        number: u64,
    ) -> Result<Self> {
        let length = |&at: &usize| inputs.iter().map(move |f| u64::from(f.degree(at)) + 1).max();
        let lengths = Vec::from_iter(sequence.iter().filter_map(length));
        let (first, others) = (lengths[0], lengths[1..].iter().copied().max().unwrap_or(1));
        let area = if matches!(problem, Problem::Coprime) { 0 } else { first.max(others) * others };
        if first.max(others) > MAX_DEGREE as u64 || area > MOST_AREA {
            return Err(Error::Limit(
                "the degrees are past the limit for a gcd or a factorisation".into(),
            ));
        }
        Ok(Self { ring, problem, sequence, inputs, number, random: Random::new(number) })
    }

    /// The image of an input where the generator is `root`. `None` if it loses a term.
    fn image<F: Field>(&self, field: &F, f: &Symbolic, root: &[F::Value]) -> Option<Sparse<F>> {
        let (count, mut image) = (self.ring.variables, Vec::with_capacity(f.terms().len()));
        let exponent = |degrees: &Degrees, at: usize| degrees.get(at).copied().unwrap_or(0);
        let are_alike = |a: &Degrees, b: &Degrees| {
            root.len() > 1 && (0..count).all(|at| exponent(a, at) == exponent(b, at))
        };
        for same in f.terms().chunk_by(|a, b| are_alike(&a.0, &b.0)) {
            let mut sum = F::Sum::default();
            for (degrees, c) in same {
                field.accumulate(
                    &mut sum,
                    field.integer(c),
                    root[exponent(degrees, count) as usize],
                );
            }
            let value = Some(field.reduce_sum(sum)).filter(|&value| !F::is_zero(value))?;
            image.push((self.sequence.iter().map(|&at| exponent(&same[0].0, at)).collect(), value));
        }
        Some(monic(field, sorted(image)))
    }

    /// Solves the problem in `field`, and gives the codes of the outputs in its subfield `base`. The
    /// ground's generator maps to a root of `modulus`.
    #[inline(never)]
    fn solve_in<F: Field>(
        &mut self,
        field: &F,
        base: &Galois,
        modulus: &[BigUint],
    ) -> Result<Option<Vec<Coded>>> {
        let (polys, go_on) = (&Polys { field, kernel: Kernel::best() }, self.ring.go_on);
        let is_extension = field.galois().degree() > base.degree();
        let root = match modulus.len() {
            0 => field.one(),
            2 => field.neg(field.element(&modulus[0])),
            _ if !is_extension => field.element(&base.characteristic),
            _ => {
                let roots = polys
                    .roots(&Vec::from_iter(modulus.iter().map(|c| field.element(c))), go_on)?;
                roots.first().copied().unwrap_or_default()
            }
        };
        let powers =
            field.powers(root, self.ring.ground.modulus().map_or(1, |own| own.degree(0) as usize));
        let images = self.inputs.iter().map(|f| self.image(field, f, &powers));
        let Some(images) = images.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let (variables, random) = (self.sequence.len(), &mut self.random);
        let outputs = Solver { polys, variables, random, go_on }.solve(self.problem, &images)?;

        // The coordinates of an element of the subfield interpolate its conjugates.
        let p = u64::try_from(&base.characteristic).unwrap_or(1);
        let conjugates =
            |c| Vec::from_iter((0..base.degree()).map(|times| conjugate(field, p, c, times)));
        let basis =
            is_extension.then(|| Lagrange::new(polys, &conjugates(root)).map(|own| own.basis()));
        let code = |c: F::Value| match &basis {
            None => Some(field.code(c)),
            Some(basis) => {
                let values = conjugates(c);
                let own = Vec::from_iter(
                    basis.as_ref()?.iter().map(|row| field.code(field.dot(row, &values))),
                );
                own.iter().all(|c| *c < base.characteristic).then(|| base.code(&own))
            }
        };
        let restored = |f: Sparse<F>| {
            let place = |(degrees, c): (Degrees, _)| {
                let mut all = Degrees::from_elem(0, self.ring.variables);
                self.sequence.iter().zip(degrees).for_each(|(&at, e)| all[at] = e);
                (all, c)
            };
            let f = monic(field, sorted(f.into_iter().map(place).collect()));
            f.into_iter().map(|(degrees, c)| Some((degrees, code(c)?))).collect::<Option<Coded>>()
        };
        Ok(outputs.and_then(|all| all.into_iter().map(restored).collect()))
    }

    fn solve_over(&mut self, base: &Galois, modulus: &[BigUint]) -> Result<Option<Vec<Coded>>> {
        let degree = self.inputs.iter().map(|f| f.total_degree()).max().unwrap_or(1).max(1);
        let bits = (12.max(u64::from(degree.ilog2()) + 6) + 5 * self.number).min(60);
        let is_enough = self.sequence.len() == 1 || self.ring.ground.galois().is_none();
        // Where an extension is needed at all, a larger one costs less than bad luck with many terms.
        let terms = self.inputs.iter().map(|f| f.terms().len().max(1).ilog2()).max().unwrap_or(0);
        let field = match is_enough || base.order().bits() > bits {
            true => base.clone(),
            false => base.extension(bits.max(u64::from(terms) + 8), &mut self.random),
        };
        with_large_field!(&field, Kernel::best(), |field| self.solve_in(field, base, modulus))
    }

    /// A random prime, and the monic factors of the modulus there.
    fn prime(&mut self) -> Result<(Wide<4>, Vec<Vec<u64>>)> {
        let Some(modulus) = self.ring.ground.modulus() else {
            return Ok((Wide::new(self.random.prime(62)), vec![Vec::new()]));
        };
        loop {
            let field = Wide::new(self.random.prime(31));
            let polys = Polys { field: &field, kernel: Kernel::best() };
            let own = polys.monic(modulus.dense().iter().map(|c| field.integer(c)).collect());
            if own.last() == Some(&1) && polys.gcd(&own, &polys.derivative(&own)).len() == 1 {
                let factors = polys.factors(&own, self.ring.go_on)?;
                if factors.iter().all(|factor| residue_field(field.size(), factor).0.fits()) {
                    return Ok((field, factors));
                }
            }
        }
    }

    fn residues(&mut self) -> Result<Option<ModuloPrime>> {
        let (field, factors) = self.prime()?;
        let (polys, p) = (Polys { field: &field, kernel: Kernel::best() }, field.size());
        let whole = factors.iter().fold(vec![1], |all, factor| polys.product(&all, factor));
        let (width, mut shape, mut residues) = (whole.len().max(2) - 1, None, Vec::new());
        for factor in &factors {
            let (base, modulus) = residue_field(p, factor);
            let Some(outputs) = self.solve_over(&base, &modulus)? else { return Ok(None) };
            let own = Vec::from_iter(
                outputs.iter().map(|f| Vec::from_iter(f.iter().map(|t| t.0.clone()))),
            );
            if *shape.get_or_insert_with(|| own.clone()) != own {
                return Ok(None);
            }
            let codes = outputs.iter().flatten().map(|term| &term.1);
            if factor.is_empty() {
                residues.extend(codes.map(|code| u64::try_from(code).unwrap_or(0)));
                break;
            }
            let cofactor = polys.quotient(&whole, factor);
            let idempotent = polys
                .product(&cofactor, &polys.inverse_modulo(&cofactor, factor).unwrap_or_default());
            residues.resize(width * codes.clone().count(), 0);
            for (sum, code) in residues.chunks_mut(width).zip(codes) {
                let coordinates =
                    Vec::from_iter(base.coordinates(code).iter().map(|c| field.element(c)));
                field.add_multiple(
                    sum,
                    1,
                    &polys.product_modulo(&coordinates, &idempotent, &whole),
                );
            }
        }
        Ok(shape.map(|shape| (p, shape, residues)))
    }

    /// The normal outputs, if they are found and `accept` takes them.
    pub fn outputs(
        mut self,
        accept: &dyn Fn(&[Symbolic]) -> Result<bool>,
    ) -> Result<Option<Vec<Symbolic>>> {
        let ground = self.ring.ground;
        if let Some(base) = ground.galois() {
            let Some(outputs) = self.solve_over(&base, &base.modulus)? else { return Ok(None) };
            let term =
                |(degrees, code): (Degrees, BigUint)| (degrees, ground.element(&code).numerator);
            let outputs = Vec::from_iter(
                outputs.into_iter().map(|f| Multivariate::sum(f.into_iter().map(term))),
            );
            return Ok(accept(&outputs)?.then_some(outputs));
        }
        let width = ground.modulus().map_or(1, |modulus| modulus.degree(0) as usize);
        let (mut known, mut shape, mut next_bits, mut rejections) = (Remainders::new(), None, 0, 0);
        while rejections < MOST_REJECTIONS {
            let Some((p, own, residues)) = self.residues()? else { return Ok(None) };
            if *shape.get_or_insert_with(|| own.clone()) != own {
                return Ok(None);
            }
            known.add(p, &residues);
            if known.modulus.bits() < next_bits {
                continue;
            }
            next_bits = known.modulus.bits() * 9 / 8;
            let mut values = &known.values[..];
            let polynomial = |monomials: Vec<Degrees>| {
                let all = numerators(values.split_off(..width * monomials.len())?, &known.modulus)?;
                let coefficients = all.chunks(width).map(|own| Symbolic::univariate(own.to_vec()));
                Some(Multivariate::sum(monomials.into_iter().zip(coefficients)).primitive())
            };
            if let Some(outputs) = own.into_iter().map(polynomial).collect::<Option<Vec<_>>>() {
                if accept(&outputs)? {
                    return Ok(Some(outputs));
                }
                rejections += 1;
            }
        }
        Ok(None)
    }
}

/// GF(p) with a root of a monic irreducible `factor`, and that factor.
fn residue_field(p: u64, factor: &[u64]) -> (Galois, Vec<BigUint>) {
    let all = Vec::from_iter(factor.iter().map(|&c| BigUint::from(c)));
    let modulus = if all.len() > 2 { all.clone() } else { Vec::new() };
    (Galois { characteristic: p.into(), modulus }, all)
}
