//! *Places*: maps from a field with symbols to a finite field, given by a value for each symbol.

use super::{Degrees, Fraction, Ground, Symbolic};
use crate::field::galois::Galois;
use crate::field::random::Random;
use crate::kernel::{Arithmetic, Field, Kernel, Wide};
use crate::univariate::{Poly, Polys};
use crate::with_large_field;
use num_bigint::BigUint;
use num_traits::Zero;
use staircase_runtime::parallel;
use staircase_runtime::wire::wire;

/// A field of this many bits is large enough to learn and interpolate in. So a prime just short of
/// 31 bits needs no extension.
const SHORT_BITS: u32 = 29;
/// Powers of a symbol are tabulated up to this one.
const TABULATED: u32 = 1 << 10;

#[derive(Clone, Debug)]
pub struct Place {
    pub galois: Galois,
    /// The code of the value of each symbol.
    pub point: Vec<BigUint>,
}

wire!(struct Place { galois, point });

type Terms<'a, V> = Vec<(&'a Degrees, V)>;

/// Fractions with their coefficients in a field, to be evaluated at many points.
pub(super) struct Evaluator<'a, F: Field> {
    field: &'a F,
    /// The terms of each numerator and denominator. A denominator of 1 has none.
    parts: Vec<[Terms<'a, F::Value>; 2]>,
    degrees: Vec<u32>,
}

impl<'a, F: Field> Evaluator<'a, F> {
    pub fn new(field: &'a F, fractions: &[&'a Fraction]) -> Self {
        let mut degrees = Vec::new();
        let mut terms = |f: &'a Symbolic| {
            let term = |(own, c): &'a (Degrees, _)| {
                degrees.resize(own.len().max(degrees.len()), 0);
                degrees.iter_mut().zip(own).for_each(|(most, &e)| *most = e.max(*most));
                (own, field.integer(c))
            };
            f.terms().iter().map(term).collect()
        };
        let parts = |&Fraction { numerator, denominator }: &&'a Fraction| {
            [terms(numerator), if denominator.is_one() { Vec::new() } else { terms(denominator) }]
        };
        Self { field, parts: fractions.iter().map(parts).collect(), degrees }
    }

    /// `None` at a pole.
    pub fn at(&self, point: &[F::Value]) -> Option<Vec<F::Value>> {
        let (field, point) = (self.field, point.get(..self.degrees.len())?);
        let table = |(&x, &most): (_, &u32)| field.powers(x, 1 + most.min(TABULATED) as usize);
        let tables: Vec<_> = point.iter().zip(&self.degrees).map(table).collect();
        let power = |(symbol, &e): (usize, &u32)| {
            let known = tables[symbol].get(e as usize).copied();
            (e > 0).then(|| known.unwrap_or_else(|| field.power(point[symbol], e.into())))
        };
        let (one, mut poles, mut denominators) = (field.one(), Vec::new(), Vec::new());
        let value = |terms: &[(&Degrees, F::Value)]| {
            let mut sum = F::Sum::default();
            for &(degrees, c) in terms {
                let powers = degrees.iter().enumerate().filter_map(power);
                field.accumulate(&mut sum, c, powers.reduce(|a, b| field.mul(a, b)).unwrap_or(one));
            }
            field.reduce_sum(sum)
        };
        let mut values = Vec::with_capacity(self.parts.len());
        for [above, below] in &self.parts {
            if !below.is_empty() {
                poles.push(values.len());
                denominators.push(value(below));
            }
            values.push(value(above));
        }
        for (at, inverse) in poles.into_iter().zip(field.inverses(&denominators)?) {
            values[at] = field.mul(values[at], inverse);
        }
        Some(values)
    }
}

/// The monic image of a modulus, unless its degree drops.
pub(super) fn image<F: Field>(polys: &Polys<F>, modulus: &Symbolic) -> Option<Poly<F>> {
    let image: Poly<F> = modulus.dense().iter().map(|c| polys.field.integer(c)).collect();
    (!F::is_zero(*image.last()?)).then(|| polys.monic(image))
}

impl Place {
    /// The codes of the values of `fractions`. `None` at a pole.
    pub fn codes(&self, fractions: &[&Fraction], kernel: Kernel) -> Option<Vec<BigUint>> {
        with_large_field!(&self.galois, kernel, |field| self.codes_in(field, fractions))
    }

    fn codes_in<F: Field>(&self, field: &F, fractions: &[&Fraction]) -> Option<Vec<BigUint>> {
        let point: Vec<_> = self.point.iter().map(|code| field.element(code)).collect();
        let shares = parallel::by_weight(fractions, 1 << 12, |f| 1 + f.numerator.terms().len());
        let values = parallel::map(shares, |some| Evaluator::new(field, some).at(&point));
        let values = values.into_iter().collect::<Option<Vec<_>>>()?;
        Some(values.iter().flatten().map(|&value| field.code(value)).collect())
    }
}

impl Ground {
    /// A random place of a number field, or of a field with parameters. `bits` is 31 or 64, and is
    /// about the least size of its field.
    pub fn place(&self, bits: u32, random: &mut Random) -> Place {
        let (p, kernel) = (self.characteristic(), Kernel::best());
        let Some(modulus) = self.modulus() else {
            let galois = match p.is_zero() {
                true => Galois::prime(random.prime(bits)),
                false => {
                    Galois::at_least(p, if bits > 31 { bits } else { SHORT_BITS }.into(), random)
                }
            };
            let (order, words) = (galois.order(), galois.order().bits() / 32 + 3);
            let mut draw =
                |_| BigUint::new((0..words).map(|_| random.next() as u32).collect()) % &order;
            return Place { point: self.symbols().iter().map(&mut draw).collect(), galois };
        };
        // By Chebotarev's theorem, at least one prime in so many as the degree has a root.
        loop {
            let field = &Wide::<4>::new(random.prime(bits));
            let polys = Polys { field, kernel };
            let roots = image(&polys, modulus).and_then(|f| polys.roots(&f, &|| Ok(())).ok());
            if let Some(roots) = roots.filter(|roots| !roots.is_empty()) {
                let root = roots[random.below(roots.len() as u64) as usize];
                return Place { galois: field.galois(), point: vec![root.into()] };
            }
        }
    }
}
