//! The description of a coefficient field.

use super::Symbolic;
use crate::field::galois::{Galois, MAX_FIELD_BITS};
use crate::field::integer::inverse;
use crate::field::primality::is_probable_prime;
use crate::field::prime::is_prime;
use crate::kernel::{Huge, Kernel};
use crate::univariate::rational_factors;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Zero};
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};
use staircase_runtime::{Error, Result};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// Testing a modulus for factors is cubic in its degree.
const MOST_RATIONAL_DEGREE: u32 = 256;

/// Q or a prime field, alone, with parameters, or extended by a root of an irreducible *modulus*.
#[derive(Clone, Default)]
pub struct Ground(Arc<Description>);

#[derive(Default)]
struct Description {
    characteristic: BigUint,
    symbols: Vec<String>,
    /// Primitive over Q, and monic modulo a prime.
    modulus: Option<Symbolic>,
    galois: Option<Galois>,
    arithmetic: OnceLock<Huge>,
}

/// What decides how a result over a field is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind<'a> {
    Rational,
    /// GF(p) for p below 2^64.
    Word(u64),
    /// Any other finite field.
    Finite(&'a Galois),
    Number,
    Parametric,
}

impl Ground {
    fn new(characteristic: BigUint, symbols: Vec<String>, modulus: Option<Symbolic>) -> Self {
        let is_finite = !characteristic.is_zero() && (symbols.is_empty() || modulus.is_some());
        let galois = is_finite.then(|| Galois {
            characteristic: characteristic.clone(),
            modulus: modulus.iter().flat_map(Symbolic::dense).map(|c| c.into_parts().1).collect(),
        });
        let arithmetic = OnceLock::new();
        Self(Arc::new(Description { characteristic, symbols, modulus, galois, arithmetic }))
    }

    /// `p` must be 0 or a prime.
    pub fn word(p: u64) -> Self {
        Self::new(p.into(), Vec::new(), None)
    }

    /// Q if `p` is 0, or else GF(p).
    pub fn prime(p: BigUint) -> Result<Self> {
        if p.bits() > MAX_FIELD_BITS {
            let why = format!("the characteristic is past the limit of {MAX_FIELD_BITS} bits");
            return Err(Error::Limit(why));
        } else if !p.is_zero() && !is_probable_prime(&p) {
            return Err(Error::Input(format!("the characteristic must be 0 or a prime, not {p}")));
        }
        Ok(Self::new(p, Vec::new(), None))
    }

    /// Its generator, if it has one, has no name.
    pub fn finite(Galois { characteristic, modulus }: Galois) -> Self {
        let modulus = Symbolic::univariate(modulus.into_iter().map(BigInt::from));
        let modulus = Some(modulus).filter(|modulus| !modulus.is_zero());
        Self::new(characteristic, modulus.iter().map(|_| String::new()).collect(), modulus)
    }

    /// Rational functions over the prime field.
    pub fn with_parameters(&self, names: Vec<String>) -> Self {
        Self::new(self.0.characteristic.clone(), names, None)
    }

    /// The prime field with a root of `modulus`, a polynomial in the first symbol.
    pub fn extended(&self, name: String, modulus: &Symbolic) -> Result<Self> {
        let (p, names) = (self.characteristic(), vec![name]);
        let modulus = self.normalised(self.residues(modulus.clone()));
        let refuse = |why: String| Err(Error::Input(format!("the extension's polynomial {why}")));
        let too_large = || Err(Error::Limit("the extension's degree is past the limit".into()));
        let degree = modulus.degree(0);
        if degree < 2 || modulus.width() > 1 {
            return refuse(format!("must have degree 2 or more, in {} alone", names[0]));
        } else if degree > if p.is_zero() { MOST_RATIONAL_DEGREE } else { MAX_FIELD_BITS as u32 } {
            return too_large();
        }
        let extended = Self::new(p.clone(), names.clone(), Some(modulus.clone()));
        match &extended.0.galois {
            Some(galois) if !galois.fits() => too_large(),
            Some(galois) if !galois.is_irreducible() => refuse(format!("is reducible modulo {p}")),
            Some(_) => Ok(extended),
            None => match rational_factors(&modulus.dense(), &|| Ok(()))?.as_deref() {
                Some([_]) => Ok(extended),
                Some([first, ..]) => {
                    let factor = Symbolic::univariate(first.iter().cloned()).text(&names);
                    refuse(format!("is reducible: it has the factor {factor}"))
                }
                _ => refuse("is reducible: it has a repeated factor".into()),
            },
        }
    }

    pub fn kind(&self) -> Kind<'_> {
        let Description { characteristic, symbols, modulus, galois, .. } = &*self.0;
        match (galois, u64::try_from(characteristic)) {
            (Some(_), Ok(p)) if symbols.is_empty() => Kind::Word(p),
            (Some(galois), _) => Kind::Finite(galois),
            _ if symbols.is_empty() => Kind::Rational,
            _ if modulus.is_some() => Kind::Number,
            _ => Kind::Parametric,
        }
    }

    pub fn characteristic(&self) -> &BigUint {
        &self.0.characteristic
    }

    pub fn symbols(&self) -> &[String] {
        &self.0.symbols
    }

    pub fn modulus(&self) -> Option<&Symbolic> {
        self.0.modulus.as_ref()
    }

    pub fn galois(&self) -> Option<Galois> {
        self.0.galois.clone()
    }

    pub fn prime_field(&self) -> Self {
        self.with_parameters(Vec::new())
    }

    pub fn is_rational(&self) -> bool {
        self.kind() == Kind::Rational
    }

    pub fn is_symbolic(&self) -> bool {
        matches!(self.kind(), Kind::Number | Kind::Parametric)
    }

    /// That of a finite extension.
    pub(super) fn arithmetic(&self, galois: &Galois) -> &Huge {
        self.0.arithmetic.get_or_init(|| Huge::new(galois, Kernel::best()))
    }

    /// With its coefficients reduced modulo the characteristic.
    pub fn residues(&self, f: Symbolic) -> Symbolic {
        let p = BigInt::from(self.characteristic().clone());
        if p.is_zero() { f } else { f.map(|c| c.mod_floor(&p)) }
    }

    /// The inverse of the leading coefficient of `f` modulo the characteristic.
    pub(super) fn lead_inverse(&self, f: &Symbolic) -> BigInt {
        let (p, lead) = (self.characteristic(), self.residues(f.lead().into()).into_lead());
        let lead = Some(lead).filter(|lead| !lead.is_one());
        lead.and_then(|lead| inverse(lead.magnitude(), p)).map_or_else(BigInt::one, BigInt::from)
    }

    /// The multiple of `f` by a number that is primitive, or modulo a prime monic.
    pub fn normalised(&self, f: Symbolic) -> Symbolic {
        if self.characteristic().is_zero() {
            return f.primitive();
        }
        let inverse = self.lead_inverse(&f);
        self.residues(f.times(&inverse))
    }
}

impl PartialEq for Ground {
    fn eq(&self, other: &Self) -> bool {
        (self.characteristic(), self.symbols(), self.modulus())
            == (other.characteristic(), other.symbols(), other.modulus())
    }
}

impl Eq for Ground {}

/// The second line of a header.
impl fmt::Display for Ground {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.characteristic())?;
        self.symbols().iter().try_for_each(|name| write!(out, ", {name}"))?;
        self.modulus()
            .iter()
            .try_for_each(|modulus| write!(out, ": {}", modulus.text(self.symbols())))
    }
}

impl fmt::Debug for Ground {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Ground({self})")
    }
}

impl Wire for Ground {
    fn encode(&self, out: &mut Encoder) {
        out.put(self.characteristic());
        out.put(&self.0.symbols);
        out.put(&self.0.modulus);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (p, (symbols, modulus)): (BigUint, (Vec<String>, Option<Symbolic>)) = input.take()?;
        let is_fit = |modulus: &Symbolic| {
            (symbols.len(), modulus.width()) == (1, 1)
                && (2..=MAX_FIELD_BITS).contains(&modulus.total_degree())
        };
        require(p.bits() <= MAX_FIELD_BITS && modulus.iter().all(is_fit))?;
        require(u64::try_from(&p).map_or(p.is_odd(), |p| p == 0 || is_prime(p)))?;
        let ground = Self::new(p, symbols, modulus);
        require(ground.0.galois.iter().all(Galois::is_sound)).map(|()| ground)
    }
}
