//! The final check by a fresh run at each of its primes. The runs go on beside the lifting.

use super::final_check::Image;
use super::modular;
use crate::f4::{BasisSupport, Settings};
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::symbolic::Kind;
use staircase_polynomials::{Fingerprint, System};
use staircase_runtime::task::{Handle, Inspection, Needs, Start, Task, dispute, submit};
use staircase_runtime::wire::{malformed, wire};
use staircase_runtime::{Context, Result};

/// The task that gives the fingerprint of a system's basis.
#[derive(Clone)]
pub struct Repetition {
    /// It is already reduced modulo the prime, so that few bytes are sent.
    system: System,
    settings: Settings,
    needs: Needs,
}

wire!(struct Repetition { system, settings, needs } if |task| {
    matches!(task.system.ring.field.kind(), Kind::Word(_))
});

impl Repetition {
    fn fingerprint(&self) -> Fingerprint {
        let seed = Random::derive(self.settings.seed.unwrap_or_default(), u64::MAX);
        Fingerprint { prime: self.system.ring.characteristic(), seed }
    }
}

impl Task for Repetition {
    type Output = u64;
    const NAME: &str = "final check";
    const VARIANT: u8 = 1;

    fn run(&self, context: &Context) -> Result<u64> {
        let fingerprint = self.fingerprint();
        let basis = modular::basis(
            &self.system,
            &Galois::prime(fingerprint.prime),
            self.settings,
            None,
            context,
        )?;
        Ok(fingerprint.of_basis(&basis.polynomials.monomials, &basis.polynomials.polynomials))
    }

    fn needs(&self) -> Needs {
        self.needs
    }

    /// It is only ever compared with the candidate's fingerprint, and disputed if they differ.
    fn inspect(&self, _: &u64, _: &Context) -> Inspection {
        Inspection::Plausible
    }
}

pub(super) struct RepeatedCheck(Vec<(Repetition, Handle<u64>)>);

impl RepeatedCheck {
    /// No prime divides a numerator of `system`.
    pub fn start(
        system: &System,
        support: &BasisSupport,
        primes: &[u64],
        settings: Settings,
        context: &Context,
    ) -> Result<Self> {
        let images = primes.iter().map(|&p| system.image(p).ok_or_else(malformed));
        Self::of_images(images.collect::<Result<_>>()?, support, settings, context)
    }

    /// Each image is over a prime field that fits a word.
    pub fn of_images(
        images: Vec<System>,
        support: &BasisSupport,
        settings: Settings,
        context: &Context,
    ) -> Result<Self> {
        let terms: usize = support.tails.iter().map(|tail| 8 + tail.len()).sum();
        let (bytes, wide) = (support.monomials.bytes() + 12 * terms, images.len() == 1);
        let start = Start { has_spare_threads: wide && context.width() > 1, ..Start::now(context) };
        let run = |system: System| {
            let needs = Needs { shared: 0, own: 4 * (system.bytes() + bytes), wide };
            let task = Repetition { system, settings, needs };
            Ok((task.clone(), submit(context, start, task)?))
        };
        images.into_iter().map(run).collect::<Result<_>>().map(Self)
    }

    pub fn passes(
        self,
        support: &BasisSupport,
        image: &dyn Image,
        context: &Context,
    ) -> Result<bool> {
        let expected = |lane, fingerprint: Fingerprint| {
            let elements =
                (0..support.leads.len()).map(|element| image.element(support, element, lane));
            fingerprint.of_basis(&support.monomials, &Vec::from_iter(elements))
        };
        self.agrees(&expected, context)
    }

    /// Whether each run, by its number, has the `expected` fingerprint.
    pub fn agrees(
        self,
        expected: &dyn Fn(usize, Fingerprint) -> u64,
        context: &Context,
    ) -> Result<bool> {
        for (number, (task, handle)) in self.0.into_iter().enumerate() {
            if expected(number, task.fingerprint()) != handle.wait()? {
                return dispute(context, &task).map(|()| false);
            }
        }
        Ok(true)
    }
}
