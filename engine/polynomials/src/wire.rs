//! The bytes of rings and systems.

use super::{Coefficients, ModuleOrder, Order, Polynomial, Ring, System};
use num_traits::Zero;
use rustc_hash::FxHashSet;
use staircase_arithmetic::field::integer::bytes_of;
use staircase_arithmetic::symbolic::{Fraction, Kind};
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, malformed, wire};

impl Wire for Order {
    fn encode(&self, out: &mut Encoder) {
        match self {
            Self::Grevlex => out.put(&0u8),
            Self::Grlex => out.put(&1u8),
            Self::Lex => out.put(&2u8),
            Self::Weights(weights) => out.put(&(3u8, weights.clone())),
            Self::Block(sizes) => out.put(&(4u8, sizes.clone())),
            Self::Matrix(rows) => out.put(&(5u8, rows.clone())),
            Self::LocalGrevlex => out.put(&6u8),
            Self::LocalLex => out.put(&7u8),
            Self::LocalGrlex => out.put(&8u8),
            Self::LocalWeights(weights) => out.put(&(9u8, weights.clone())),
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        Ok(match input.take::<u8>()? {
            0 => Self::Grevlex,
            1 => Self::Grlex,
            2 => Self::Lex,
            3 => Self::Weights(input.take()?),
            4 => Self::Block(input.take()?),
            5 => Self::Matrix(input.take()?),
            6 => Self::LocalGrevlex,
            7 => Self::LocalLex,
            8 => Self::LocalGrlex,
            9 => Self::LocalWeights(input.take()?),
            _ => return Err(malformed()),
        })
    }
}

impl Wire for ModuleOrder {
    fn encode(&self, out: &mut Encoder) {
        out.put(&(*self as u8));
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let all = [Self::Pot, Self::Top, Self::PotLast, Self::TopLast];
        all.get(usize::from(input.take::<u8>()?)).copied().ok_or_else(malformed)
    }
}

impl Wire for Coefficients {
    fn encode(&self, out: &mut Encoder) {
        out.put(&match self {
            Self::Modular(_) => 0u8,
            Self::Rational { .. } => 1,
            Self::Finite(_) => 2,
            Self::Symbolic(_) => 3,
        });
        match self {
            Self::Modular(residues) => out.put(residues),
            Self::Finite(codes) => out.put(codes),
            Self::Symbolic(fractions) => out.put(fractions),
            Self::Rational { numerators, denominator } => {
                out.put(numerators);
                out.put(denominator);
            }
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        Ok(match input.take::<u8>()? {
            0 => Self::Modular(input.take()?),
            1 => Self::Rational { numerators: input.take()?, denominator: input.take()? },
            2 => Self::Finite(input.take()?),
            3 => Self::Symbolic(input.take()?),
            _ => return Err(malformed()),
        })
    }
}

wire!(struct Ring { variables, field, order, module_order } if |ring| {
    ring.order.check_fits(ring.variables.len()).is_ok()
});
wire!(struct Polynomial { monomials, coefficients });
wire!(struct System { ring, rank, monomials, polynomials } if System::is_sound);

impl System {
    /// Whether it is what the reader could have made.
    pub fn is_sound(&self) -> bool {
        let (monomials, field) = (&self.monomials, &self.ring.field);
        let order = field.galois().map(|galois| galois.order()).unwrap_or_default();
        let mut seen = FxHashSet::default();
        let monomials_fit = (0..monomials.len() as u32).all(|m| {
            let (powers, component) = (monomials.powers(m), monomials.component(m));
            powers.is_sorted_by(|a, b| a.variable < b.variable) && seen.insert((powers, component))
        });
        let mut last_use = vec![usize::MAX; monomials.len()];
        let mut polynomial_fits = |(index, f): (usize, &Polynomial)| {
            let (count, in_field) = match (&f.coefficients, field.kind()) {
                (Coefficients::Modular(residues), Kind::Word(p)) => {
                    (residues.len(), residues.iter().all(|r| (1..p).contains(r)))
                }
                (Coefficients::Rational { numerators, denominator }, Kind::Rational) => {
                    let has_zero = denominator.is_zero() || numerators.iter().any(Zero::is_zero);
                    (numerators.len(), !has_zero)
                }
                (Coefficients::Finite(codes), Kind::Finite(_)) => {
                    (codes.len(), codes.iter().all(|code| !code.is_zero() && *code < order))
                }
                (Coefficients::Symbolic(fractions), Kind::Number | Kind::Parametric) => {
                    let width = |c: &Fraction| c.numerator.width().max(c.denominator.width());
                    let fits = |c: &Fraction| !c.is_zero() && width(c) <= field.symbols().len();
                    (fractions.len(), fractions.iter().all(fits))
                }
                _ => (0, false),
            };
            let is_new = |&m: &u32| {
                last_use.get_mut(m as usize).is_some_and(|at| std::mem::replace(at, index) != index)
            };
            in_field && count == f.monomials.len() && f.monomials.iter().all(is_new)
        };
        monomials_fit
            && monomials.fit(self.ring.variables.len(), self.rank)
            && self.rank.is_none_or(|rank| (1..=i32::MAX as u32).contains(&rank))
            && self.polynomials.iter().enumerate().all(&mut polynomial_fits)
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        let polynomial = |f: &Polynomial| {
            let coefficients = match &f.coefficients {
                Coefficients::Finite(codes) => {
                    codes.iter().map(|c| 24 + c.bits() as usize / 8).sum()
                }
                Coefficients::Symbolic(fractions) => fractions.iter().map(Fraction::bytes).sum(),
                _ => bytes_of(f.numerators()),
            };
            80 + 12 * f.monomials.len() + coefficients
        };
        self.monomials.bytes() + self.polynomials.iter().map(polynomial).sum::<usize>()
    }
}
