//! The task that tests a rational basis modulo a fresh prime of 64 bits, without the trace.

use super::modular;
use crate::f4::{Check, Settings};
use crate::field::prime;
use crate::field::random::Random;
use crate::kernel::Wide;
use crate::poly::{Coefficients, Polynomial, System};
use crate::task::{Needs, Verdict, Work};
use crate::wire::wire;
use crate::{Context, Result};

/// Both systems are already modulo the prime, so that few bytes travel.
pub(crate) struct FinalCheck {
    system: System,
    candidate: System,
    /// How to repeat the run, where Buchberger's criterion says nothing (of a part of a basis) or
    /// would be slow (after a change of order).
    repeated: Option<Settings>,
    seed: u64,
}

wire!(struct FinalCheck { system, candidate, repeated, seed } if |check| {
    let (system, candidate) = (&check.system, &check.candidate);
    system.ring == candidate.ring && system.rank == candidate.rank && system.ring.characteristic != 0
});

impl FinalCheck {
    /// No numerator is zero.
    pub(super) fn new(
        system: &System,
        candidate: &System,
        repeated: Option<Settings>,
        seed: u64,
    ) -> Self {
        let mut random = Random::new(seed);
        loop {
            let p = random.prime(64);
            if let Some((system, candidate)) = system.image(p).zip(candidate.image(p)) {
                return Self { system, candidate, repeated, seed };
            }
        }
    }
}

/// Whether each polynomial of `scaled` is a multiple of its partner in `monic`.
fn is_multiple(scaled: &System, monic: &System) -> bool {
    let p = monic.ring.characteristic;
    let agree = |(f, g): (&Polynomial, &Polynomial)| match (&f.coefficients, &g.coefficients) {
        (Coefficients::Modular(found), Coefficients::Modular(residues)) => {
            scaled.terms(f).eq(monic.terms(g))
                && found.iter().zip(residues).all(|(&c, &r)| c == prime::mul(r, found[0], p))
        }
        _ => false,
    };
    scaled.len() == monic.len() && scaled.polynomials.iter().zip(&monic.polynomials).all(agree)
}

impl Work for FinalCheck {
    type Output = bool;
    const NAME: &str = "final check";

    fn run(&self, context: &Context) -> Result<bool> {
        let Self { system, candidate, repeated, seed } = self;
        let p = system.ring.characteristic;
        let Some(wanted) = repeated else {
            let check = Check::new(system, candidate, context)?;
            return check.holds_modulo(&Wide::<1>::new(p), *seed, context);
        };
        let settings = Settings { seed: Some(*seed), ..*wanted };
        Ok(is_multiple(candidate, &modular::basis(system, p, settings, context)?.polynomials))
    }

    fn needs(&self) -> Needs {
        Needs { shared: 0, own: 4 * (self.system.bytes() + self.candidate.bytes()), wide: true }
    }

    fn inspect(&self, &holds: &bool, _: &Context) -> Verdict {
        Verdict::surprising_unless(holds)
    }
}
