//! The task that cancels long fractions and turns them into digits, which can take as long as
//! computing them.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};
use staircase_arithmetic::decimal::{Radix, Reducer, Spelled};
use staircase_arithmetic::field::integer::bytes_of;
use staircase_arithmetic::kernel::Batch;
use staircase_arithmetic::kernel::digits::COMBINATIONS;
use staircase_arithmetic::lift::Primes;
use staircase_polynomials::{Coefficients, Polynomial};
use staircase_runtime::task::{Inspection, Needs, Pace, Task, run_in_order};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Result};

/// The bytes of numerators in one task: a few hundredths of a second of work.
const TASK_BYTES: usize = 1 << 18;
/// A polynomial with fractions is not cut into parts shorter than this, as each repeats some gcds.
const FEWEST_TERMS: usize = 512;

/// Parts of polynomials, each as numerators and their common denominator.
pub(crate) struct Spelling {
    radix: Shared<Radix>,
    parts: Vec<(Vec<BigInt>, BigUint)>,
}

wire!(struct Spelling { radix, parts } if |spelling| {
    let fits = |number: &BigUint| !number.is_zero() && number.bits() <= spelling.radix.bits;
    let mut parts = spelling.parts.iter();
    parts.all(|(above, below)| fits(below) && above.iter().map(BigInt::magnitude).all(fits))
});

impl Task for Spelling {
    type Output = Vec<Spelled>;
    const NAME: &str = "printing";

    fn run(&self, context: &Context) -> Result<Vec<Spelled>> {
        let spell = |(numerators, denominator): &(Vec<BigInt>, BigUint)| {
            context.check_cancelled().map(|()| Spelled::new(numerators, denominator, &self.radix))
        };
        self.parts.iter().map(spell).collect()
    }

    fn needs(&self) -> Needs {
        let bytes: usize = self.parts.iter().map(|(numerators, _)| bytes_of(numerators)).sum();
        Needs { shared: 4 << 20, own: 12 * bytes, wide: false }
    }

    /// Reads the digits back modulo random primes.
    fn inspect(&self, output: &Vec<Spelled>, context: &Context) -> Inspection {
        let primes = Primes::new(context.inspection_seed()).next().unwrap_or_default();
        let reducer = Reducer::new(Batch::new(primes, context.kernel()));
        let is_right = |((numerators, denominator), spelled): (&(Vec<BigInt>, _), &Spelled)| {
            let expected = reducer.numbers(numerators, denominator);
            expected.is_some() && reducer.spelled(spelled) == expected
        };
        let counted = output.len() == self.parts.len();
        // A prime may divide a denominator, so a mismatch is settled by doing the task again.
        Inspection::surprising_unless(counted && self.parts.iter().zip(output).all(is_right))
    }
}

/// Whether the numbers of `polynomials`, which have up to so many `bits`, are worth sending out.
pub(super) fn is_worthwhile(polynomials: &[Polynomial], bits: u64, context: &Context) -> bool {
    if !context.is_clustered() {
        return false;
    }
    let fewest = if context.splits_everything() { 1 } else { Spelled::FEWEST_BITS };
    let has_fractions = polynomials.iter().flat_map(parts).any(|part| !part.1.is_one());
    let cost = Spelled::cost(bits, has_fractions);
    context.is_worth_sending(cost) && (fewest..=Radix::MOST_SHARED_BITS).contains(&bits)
}

fn parts(polynomial: &Polynomial) -> impl Iterator<Item = (&[BigInt], &BigUint)> {
    let (numerators, denominator) = match &polynomial.coefficients {
        Coefficients::Rational { numerators, denominator } => (&numerators[..], denominator),
        _ => (&[][..], &BigUint::ZERO),
    };
    let fewest = if denominator.is_one() { COMBINATIONS } else { FEWEST_TERMS };
    let count = (bytes_of(numerators) / TASK_BYTES).min(numerators.len() / fewest).max(1);
    numerators.chunks(numerators.len().div_ceil(count).max(1)).map(move |part| (part, denominator))
}

/// Gives `write` each of the rational `polynomials` in turn, with the digits of its terms.
pub(super) fn spell_all(
    polynomials: &[Polynomial],
    radix: &Shared<Radix>,
    context: &Context,
    write: &mut dyn FnMut(&Polynomial, &[Spelled]) -> Result<()>,
) -> Result<()> {
    let mut waiting = polynomials.iter().flat_map(parts);
    let tasks = std::iter::from_fn(|| {
        let (mut parts, mut bytes) = (Vec::new(), 0);
        while bytes < TASK_BYTES
            && let Some((numerators, denominator)) = waiting.next()
        {
            bytes += bytes_of(numerators);
            parts.push((numerators.to_vec(), denominator.clone()));
        }
        (!parts.is_empty()).then(|| Spelling { radix: radix.clone(), parts })
    });
    let (mut unwritten, mut spelled) = (polynomials.iter().peekable(), Vec::new());
    let mut take = |output: Vec<Spelled>| {
        spelled.extend(output);
        while let Some(polynomial) = unwritten.next_if(|f| parts(f).count() <= spelled.len()) {
            let count = parts(polynomial).count();
            write(polynomial, &spelled[..count])?;
            spelled.drain(..count);
        }
        Ok(true)
    };
    // Zero polynomials have no parts, so they may all be ready at once.
    take(Vec::new())?;
    run_in_order(context, Pace::Certain, tasks, take)
}
