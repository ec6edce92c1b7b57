//! The final check by Buchberger's criterion, modulo eight primes of 31 bits.
//!
//! A large check is split by primes: its time goes into the reducers, which all the S-pairs share.
//! The matrices need only the candidate's monomials. So each part builds them beside the lifting,
//! and they wait on its worker for the coefficients.

use super::final_check::{Image, Residues};
use crate::f4::{BasisSupport, BuchbergerCheck, CheckMatrices, Images};
use staircase_arithmetic::kernel::{BATCH, Batch};
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::{Coefficients, Fingerprint, Polynomial, System, Vector};
use staircase_runtime::task::{Handle, Inspection, Needs, Start, Task, dispute, submit};
use staircase_runtime::wire::{Decoder, Encoder, Held, Input, Shared, Wire, require, wire};
use staircase_runtime::{Context, Result, parallel};

/// A basis with fewer terms is checked in one task, in some milliseconds.
const MANY_TERMS: usize = 20_000;
/// More parts would spend more on their matrices than they save.
const MOST_PARTS: usize = 4;

/// The task that builds the matrices of one part.
#[derive(Clone)]
pub struct Preparation {
    inputs: Shared<System>,
    support: Shared<BasisSupport>,
    part: usize,
}

wire!(struct Preparation { inputs, support, part });

impl Preparation {
    /// The candidate's monomials, as polynomials modulo 2.
    fn outline(&self) -> Result<System> {
        let mut outline = self.support.outline(&self.inputs);
        outline.ring.field = Ground::word(2);
        outline.polynomials.extend((0..self.support.leads.len()).map(|element| {
            let monomials = self.support.terms(element);
            Polynomial { coefficients: Coefficients::Modular(vec![1; monomials.len()]), monomials }
        }));
        require(outline.is_sound()).map(|()| outline)
    }

    fn terms(&self) -> usize {
        self.support.tails.iter().map(|tail| 8 + tail.len()).sum()
    }
}

impl Task for Preparation {
    type Output = Held<CheckMatrices>;
    const NAME: &str = "check matrices";

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let matrices =
            BuchbergerCheck::new(&self.inputs, &self.outline()?, context)?.matrices(context)?;
        let bytes = matrices.bytes();
        Ok(Held::new(vec![matrices], bytes))
    }

    fn needs(&self) -> Needs {
        let bytes = self.inputs.bytes() + self.support.monomials.bytes() + 12 * self.terms();
        Needs { shared: 0, own: 8 * bytes, wide: false }
    }

    /// Wrong matrices fail the check, which then disputes them.
    fn inspect(&self, matrices: &Self::Output, _: &Context) -> Inspection {
        Inspection::wrong_unless(matrices.count() == 1)
    }
}

#[derive(Clone)]
enum Matrices {
    ToBuild(Shared<BasisSupport>),
    Built(Input<CheckMatrices>),
}

impl Wire for Matrices {
    fn encode(&self, out: &mut Encoder) {
        out.put(&matches!(self, Self::Built(_)));
        match self {
            Self::ToBuild(support) => out.put(support),
            Self::Built(matrices) => out.put(matrices),
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        if input.take()? { input.take().map(Self::Built) } else { input.take().map(Self::ToBuild) }
    }
}

/// The task that gives the sum of the fingerprints of all the remainders, at some of the primes.
pub struct Criterion {
    inputs: Shared<System>,
    matrices: Matrices,
    images: Images,
    needs: Needs,
}

wire!(struct Criterion { inputs, matrices, images, needs });

impl Task for Criterion {
    type Output = Option<u64>;
    const NAME: &str = "final check";

    fn run(&self, context: &Context) -> Result<Option<u64>> {
        let images = &self.images;
        match &self.matrices {
            Matrices::ToBuild(support) => {
                let (inputs, support) = (self.inputs.clone(), support.clone());
                let outline = Preparation { inputs, support, part: 0 }.outline()?;
                BuchbergerCheck::new(&self.inputs, &outline, context)?.remainders(images, context)
            }
            Matrices::Built(built) => match built.pieces() {
                [matrices] => matrices.remainders(&self.inputs, images, context),
                _ => Ok(None),
            },
        }
    }

    fn needs(&self) -> Needs {
        self.needs
    }

    /// It is only ever compared with the expected fingerprint, and disputed if they differ.
    fn inspect(&self, _: &Option<u64>, _: &Context) -> Inspection {
        Inspection::Plausible
    }
}

pub(super) struct CriterionCheck {
    preparation: Preparation,
    /// One for each part, or none if the only part builds its matrices as it goes.
    prepared: Vec<Handle<Held<CheckMatrices>>>,
    /// The element whose leading monomial is one more input. Its remainder is known, and shows that
    /// the reductions were really done.
    witness: Option<usize>,
    primes: [u64; BATCH],
    seed: u64,
}

impl CriterionCheck {
    pub fn start(
        system: &System,
        support: &Shared<BasisSupport>,
        primes: [u64; BATCH],
        seed: u64,
        context: &Context,
    ) -> Result<Self> {
        let witness = (0..support.tails.len()).max_by_key(|&element| support.tails[element].len());
        let lead = witness.map(|element| {
            let (monomials, lead) = (&support.monomials, support.leads[element]);
            Vector::monomial(monomials.powers(lead).to_vec(), monomials.component(lead))
        });
        let inputs =
            System::from_vectors(system.ring.clone(), system.rank, system.vectors().chain(lead))?;
        let preparation =
            Preparation { inputs: Shared::new(inputs), support: support.clone(), part: 0 };
        let has_tail = witness.is_some_and(|element| !support.tails[element].is_empty());
        let parts = match context.width() {
            _ if !has_tail => 0,
            _ if context.splits_everything() && preparation.terms() > MANY_TERMS / 16 => 2,
            width if width == 1 || preparation.terms() < MANY_TERMS => 0,
            width if context.is_clustered() => 1 << width.min(MOST_PARTS).ilog2(),
            _ => 1,
        };
        let prepare = |part| {
            submit(context, Start::now(context), Preparation { part, ..preparation.clone() })
        };
        let prepared = (0..parts).map(prepare).collect::<Result<_>>()?;
        Ok(Self { preparation, prepared, witness, primes, seed })
    }

    /// The result of the part with these lanes, if the candidate is right.
    fn expected(&self, image: &dyn Image, lanes: std::ops::Range<usize>) -> u64 {
        let Self { preparation: Preparation { support, .. }, witness, primes, seed, .. } = self;
        let at_prime = |lane: usize| {
            let fingerprint = Fingerprint { prime: primes[lane], seed: *seed };
            let element = image.element(support, (*witness)?, lane);
            Some(fingerprint.of_reduced_lead(&support.monomials, &element))
        };
        parallel::map(lanes, at_prime).into_iter().flatten().fold(0, u64::wrapping_add)
    }

    pub fn passes(mut self, image: Residues<Batch>, context: &Context) -> Result<bool> {
        let built = |handle: Handle<Held<_>>| Ok(Matrices::Built(handle.wait()?.input(0..1)));
        let mut parts: Vec<_> = self.prepared.drain(..).map(built).collect::<Result<_>>()?;
        let Preparation { inputs, support, .. } = &self.preparation;
        parts.extend(parts.is_empty().then(|| Matrices::ToBuild(support.clone())));
        let (size, wide) = (BATCH / parts.len(), parts.len() == 1);
        let own = self.preparation.needs().own + 12 * size * self.preparation.terms();
        let lanes = |part: usize| size * part..size * (part + 1);
        let task = |part: usize, tails| {
            let images = Images { primes: self.primes[lanes(part)].into(), seed: self.seed, tails };
            let (inputs, matrices) = (inputs.clone(), parts[part].clone());
            Criterion { inputs, matrices, images, needs: Needs { shared: 0, own, wide } }
        };
        let copy = |part: usize, image: &Residues<Batch>| {
            task(
                part,
                parallel::map(&image.tails, |tail| {
                    tail.iter().flat_map(|value| &value[lanes(part)]).copied().collect()
                }),
            )
        };
        // A worker could return 0 without doing anything, so a check that expects 0, as that of a
        // basis of monomials does, runs in this process.
        let expected: Vec<u64> =
            (0..parts.len()).map(|part| self.expected(&image, lanes(part))).collect();
        let context =
            &if expected.contains(&0) { context.with_own_threads() } else { context.clone() };
        let start = Start { has_spare_threads: context.width() > 1, ..Start::now(context) };
        // Only a dispute needs the image again.
        if wide && !context.is_clustered() {
            let whole = task(0, image.tails.into_iter().map(Vec::into_flattened).collect());
            return Ok(submit(context, start, whole)?.wait()? == Some(expected[0]));
        }
        let handles = (0..parts.len()).map(|part| submit(context, start, copy(part, &image)));
        for (part, handle) in handles.collect::<Result<Vec<_>>>()?.into_iter().enumerate() {
            if handle.wait()? != Some(expected[part]) {
                if context.is_clustered() {
                    dispute(context, &Preparation { part, ..self.preparation.clone() })?;
                    dispute(context, &copy(part, &image))?;
                }
                return Ok(false);
            }
        }
        Ok(true)
    }
}
