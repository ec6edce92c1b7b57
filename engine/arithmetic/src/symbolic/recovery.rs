//! The exact outputs of a black box, from its runs at many places.
//!
//! With parameters, the first interpolation is shared out by probes, and shows the monomials. In
//! characteristic 0 each further prime is one task, whose coefficients are lifted as any others are.

use super::black_box::BlackBox;
use super::conjugates::Conjugates;
use super::interpolation::{Image, interpolate};
use super::lines::Lines;
use super::probes::{Prober, Probes};
use super::skeleton::{self, Class};
use super::{Degrees, Fraction, Ground, Symbolic};
use crate::decimal::{LowestTerms, Radix, lowest_terms};
use crate::field::integer::{gcd, lcm};
use crate::field::random::Random;
use crate::kernel::{Arithmetic, Batch, Field, Huge, Long, Narrow, Wide};
use crate::lift::{Fractions, Replayed, Share, lane_by_lane, lift_where};
use crate::with_large_field;
use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};
use staircase_runtime::task::{Inspection, Kind, Needs, Task};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Result, parallel};

/// Numerators are lifted over one denominator until they have so many terms.
const VECTOR_TERMS: usize = 1 << 12;

/// The monomials of a class, as they were at the first prime.
struct Support {
    monomials: Vec<Vec<u32>>,
    /// Those of each numerator, and last of the denominator.
    terms: Vec<Vec<u32>>,
}

wire!(struct Support { monomials, terms } if |support| !support.terms.is_empty());

impl Support {
    fn of<F: Field>(Image { monomials, rows }: &Image<F>) -> Self {
        let mut terms = vec![Vec::new(); rows.first().map_or(1, Vec::len)];
        for (number, row) in (0..).zip(rows) {
            terms
                .iter_mut()
                .zip(row)
                .filter(|pair| !F::is_zero(*pair.1))
                .for_each(|pair| pair.0.push(number));
        }
        Self { monomials: monomials.iter().map(|degrees| degrees.to_vec()).collect(), terms }
    }

    /// The polynomials of each vector that is lifted. The last is the denominator alone.
    fn groups(&self) -> Vec<&[Vec<u32>]> {
        let (numerators, denominator) = self.terms.split_at(self.terms.len() - 1);
        [parallel::by_weight(numerators, VECTOR_TERMS, |own| own.len() + 1), vec![denominator]]
            .concat()
    }

    /// The coefficients of each group. `None` if the image has other terms.
    fn gather<F: Field>(&self, mut image: Image<F>) -> Option<Vec<Vec<F::Value>>> {
        image.monomials.iter().map(|own| &own[..]).eq(&self.monomials).then_some(())?;
        let (mut vectors, mut columns) = (Vec::new(), 0..);
        for group in self.groups() {
            let mut vector = Vec::new();
            for (terms, column) in group.iter().zip(&mut columns) {
                for &term in terms {
                    vector
                        .push(std::mem::take(image.rows.get_mut(term as usize)?.get_mut(column)?));
                }
            }
            vectors.push(vector);
        }
        image.rows.iter().flatten().all(|&rest| F::is_zero(rest)).then_some(vectors)
    }

    fn polynomial(&self, terms: &[u32], coefficients: impl Iterator<Item = BigInt>) -> Symbolic {
        Symbolic::new(
            terms
                .iter()
                .map(|&at| Degrees::from_slice(&self.monomials[at as usize]))
                .zip(coefficients),
        )
    }

    /// The members of the class, from the coefficients of each group.
    fn fractions(&self, mut vectors: Vec<Fractions>, radix: &Radix) -> Vec<Fraction> {
        let Some((last, terms)) = vectors.pop().zip(self.terms.last()) else { return Vec::new() };
        let below = self.polynomial(terms, last.numerators.into_iter()).primitive();
        let group = |(group, Fractions { numerators, denominator }): (&[Vec<u32>], Fractions)| {
            let common = gcd(below.lead().magnitude(), &denominator);
            let (lead, rest) = (below.lead() / BigInt::from(common.clone()), denominator / common);
            let mut numerators = numerators.into_iter();
            let members = Vec::from_iter(
                group.iter().map(|terms| self.polynomial(terms, numerators.by_ref())),
            );
            // The leading coefficients share their long gcds, and leave each member a short one.
            let leads =
                Vec::from_iter(members.iter().filter(|own| !own.is_zero()).map(Symbolic::lead));
            let LowestTerms { fractions, denominators } = lowest_terms(&leads, &rest, radix);
            let cancelled = Vec::from_iter(denominators.iter().map(|left| &rest / left));
            let mut numbers = fractions.iter().map(|fraction| fraction.1);
            let member = |above: Symbolic| {
                let Some(number) = (!above.is_zero()).then(|| numbers.next()).flatten() else {
                    return above.into();
                };
                let (above, common) = above.without_content(&cancelled[number]);
                let size = &cancelled[number] / common * &denominators[number];
                Fraction {
                    denominator: below.clone().times(&size.into()),
                    numerator: above.times(&lead),
                }
            };
            Vec::from_iter(members.into_iter().map(member))
        };
        parallel::map(self.groups().into_iter().zip(vectors), group).into_iter().flatten().collect()
    }
}

/// What the tasks of a lifting share. It has `conjugates`, or else `classes`.
struct Plan<B> {
    black_box: Shared<B>,
    conjugates: Option<Conjugates>,
    classes: Vec<Class>,
    supports: Vec<Support>,
    symbols: usize,
    /// Those of the vectors that are lifted.
    lengths: Vec<usize>,
}

wire!([B: BlackBox] struct Plan<B> { black_box, conjugates, classes, supports, symbols, lengths } if |plan| {
    let outputs: usize = plan.black_box.lengths().iter().sum();
    let fits = |class: &Class| class.lengths.len() == plan.symbols && class.members.iter().all(|&at| at < outputs);
    plan.classes.iter().all(fits)
});

/// The outputs modulo the primes of a share.
struct Residues<B> {
    plan: Shared<Plan<B>>,
    share: Share,
}

wire!([B: BlackBox] struct Residues<B> { plan, share });

impl<B: BlackBox> Plan<B> {
    fn at_prime(&self, p: u64, context: &Context) -> Result<Option<Vec<Vec<[i32; 1]>>>> {
        let (field, kernel) = (&Narrow::new([p], context.kernel()), context.kernel());
        let prober = &(&self.black_box, field, context);
        let lines = &mut Lines { field, kernel, prober, random: Random::new(p) };
        let Some(images) = interpolate(lines, &self.classes, self.symbols)? else {
            return Ok(None);
        };
        let vectors =
            self.supports.iter().zip(images).map(|(support, image)| support.gather(image));
        Ok(vectors.collect::<Option<Vec<_>>>().map(|all| all.into_iter().flatten().collect()))
    }

    fn lift(self, seed: u64, context: &Context) -> Result<Option<(Shared<Self>, Vec<Fractions>)>> {
        let plan = Shared::new(self);
        let admits = |p| plan.conjugates.iter().all(|conjugates| conjugates.admits(p));
        let task = |share| Residues { plan: plan.clone(), share };
        let Some(mut vectors) = lift_where(&plan.lengths, &task, (seed, &admits), context)? else {
            return Ok(None);
        };
        vectors.iter_mut().for_each(|vector| vector.numerators.reverse());
        Ok(Some((plan, vectors)))
    }
}

impl<B: BlackBox> Task for Residues<B> {
    type Output = Replayed;
    const NAME: &str = B::NAME;
    const VARIANT: u8 = 100;
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Replayed> {
        let (Self { plan, share }, kernel) = (self, context.kernel());
        let (black_box, single) = (&*plan.black_box, share.single(kernel));
        if let Some(field) = single {
            let vectors = match &plan.conjugates {
                Some(conjugates) => conjugates.images(black_box, &field, context)?,
                None => plan.at_prime(field.size(), context)?,
            };
            return Ok(vectors.map(|vectors| share.images(vectors, kernel)));
        }
        let vectors = match &plan.conjugates {
            Some(conjugates) => {
                conjugates.images(black_box, &Batch::new(share.batch, kernel), context)?
            }
            None => lane_by_lane(|lane| plan.at_prime(share.batch[lane], context))?,
        };
        Ok(vectors.map(|vectors| share.images(vectors, kernel)))
    }

    fn needs(&self) -> Needs {
        let (one, entries) = (self.plan.black_box.needs(), self.plan.lengths.iter().sum::<usize>());
        Needs { shared: one.shared + 4 * entries, own: one.own + 128 * entries, wide: false }
    }

    fn inspect(&self, output: &Replayed, _: &Context) -> Inspection {
        self.share.inspect(output, &self.plan.lengths)
    }
}

/// The tasks of a black box, for a catalogue.
pub const fn kinds<B: BlackBox>() -> [Kind; 5] {
    [
        Kind::of::<Residues<B>>(),
        Kind::of::<Probes<B, Narrow>>(),
        Kind::of::<Probes<B, Wide<4>>>(),
        Kind::of::<Probes<B, Long>>(),
        Kind::of::<Probes<B, Huge>>(),
    ]
}

/// A class, its monomials, and in characteristic p its members.
type Learned = (Class, (Support, Vec<Fraction>));

/// Interpolates in one field.
#[inline(never)]
fn learn<F: Field>(
    (field, prober): (&F, &dyn Prober<F>),
    ground: &Ground,
    random: Random,
    context: &Context,
) -> Result<Option<Vec<Learned>>> {
    let (p, symbols) = (ground.characteristic(), ground.symbols().len());
    let lines = &mut Lines { field, kernel: context.kernel(), prober, random };
    let Some(classes) = skeleton::classes(lines, symbols)? else { return Ok(None) };
    let degree =
        classes.iter().flat_map(|class| &class.lengths).map(|own| own.0.max(own.1) - 1).max();
    context.stage(format!("interpolating up to degree {} in a parameter", degree.unwrap_or(0)));
    let Some(images) = interpolate(lines, &classes, symbols)? else { return Ok(None) };
    let read = |image: Image<F>| {
        let support = Support::of(&image);
        if p.is_zero() {
            return Some((support, Vec::new()));
        }
        // The field of the probes may be an extension, but a right result lies in the prime field.
        let polynomial = |(column, terms): (usize, &Vec<u32>)| {
            let codes =
                Vec::from_iter(terms.iter().map(|&at| field.code(image.rows[at as usize][column])));
            codes
                .iter()
                .all(|code| code < p)
                .then(|| support.polynomial(terms, codes.into_iter().map(BigInt::from)))
        };
        let mut all =
            support.terms.iter().enumerate().map(polynomial).collect::<Option<Vec<_>>>()?;
        let below = all.pop()?;
        let members = all
            .into_iter()
            .map(|numerator| Fraction { numerator, denominator: below.clone() })
            .collect();
        Some((support, members))
    };
    Ok(classes
        .into_iter()
        .zip(parallel::map(images, read))
        .map(|(class, own)| Some((class, own?)))
        .collect())
}

/// The members of the classes, as vectors of these lengths.
fn in_order(
    classes: &[Class],
    members: Vec<Vec<Fraction>>,
    lengths: &[usize],
) -> Vec<Vec<Fraction>> {
    let mut all = vec![Fraction::one(); lengths.iter().sum()];
    let numbers = classes.iter().flat_map(|class| &class.members);
    numbers.zip(members.into_iter().flatten()).for_each(|(&at, member)| all[at] = member);
    let mut all = all.into_iter();
    lengths.iter().map(|&length| all.by_ref().take(length).collect()).collect()
}

/// The entries of a vector over a number field, from their coordinates.
fn algebraic(vector: Fractions, degree: usize, radix: &Radix) -> Vec<Fraction> {
    let (Fractions { numerators, denominator }, mut places) = (vector, Vec::new());
    let count = numerators.len() / degree;
    let non_zero = numerators.into_iter().enumerate().filter(|(_, c)| !c.is_zero());
    let numerators: Vec<BigInt> =
        non_zero.inspect(|(at, _)| places.push(*at)).map(|(_, c)| c).collect();
    let LowestTerms { fractions, denominators } = lowest_terms(&numerators, &denominator, radix);
    let mut start = 0;
    let entry = |number: usize| {
        let own = start..start + places[start..].partition_point(|at| at / degree == number);
        start = own.end;
        // They differ by small factors, so their gcds end soon.
        let common =
            own.clone().fold(BigUint::one(), |all, at| lcm(&all, &denominators[fractions[at].1]));
        let term = |at: usize| {
            let size = &*fractions[at].0 * (&common / &denominators[fractions[at].1]);
            (
                Degrees::from_slice(&[(places[at] % degree) as u32]),
                BigInt::from_biguint(numerators[at].sign(), size),
            )
        };
        Fraction {
            numerator: Symbolic::new(own.map(term)),
            denominator: BigInt::from(common).into(),
        }
    };
    (0..count).map(entry).collect()
}

/// The outputs over a number field, or a field with parameters. `None` after bad luck. Bad luck can
/// also give a wrong result, so the caller must check it at a fresh place.
pub fn recover<B: BlackBox>(
    black_box: B,
    ground: &Ground,
    seed: u64,
    context: &Context,
) -> Result<Option<Vec<Vec<Fraction>>>> {
    let (lengths, symbols, mut random) =
        (black_box.lengths(), ground.symbols().len(), Random::new(seed));
    let (black_box, seed) = (Shared::new(black_box), random.next());
    if lengths.iter().all(|&length| length == 0) {
        return Ok(Some(vec![Vec::new(); lengths.len()]));
    } else if let Some(modulus) = ground.modulus() {
        let (conjugates, degree) = (Some(Conjugates::new(modulus)?), modulus.degree(0) as usize);
        let (lengths, (classes, supports)) =
            (lengths.iter().map(|length| degree * length).collect(), Default::default());
        let lifted = Plan { black_box, conjugates, classes, supports, symbols, lengths }
            .lift(seed, context)?;
        let radix = &Radix::new(context.kernel(), 0);
        let entries =
            |(_, vectors): (_, Vec<_>)| parallel::map(vectors, |own| algebraic(own, degree, radix));
        return Ok(lifted.map(entries));
    }
    context.phase("interpolating");
    let galois = ground.place(31, &mut random).galois;
    let learned = with_large_field!(&galois, context.kernel(), |field| {
        learn((field, &(&black_box, field, context)), ground, random, context)
    })?;
    let Some(learned) = learned else { return Ok(None) };
    let (classes, (supports, members)): (Vec<_>, (Vec<_>, Vec<_>)) = learned.into_iter().unzip();
    if !ground.characteristic().is_zero() {
        return Ok(Some(in_order(&classes, members, &lengths)));
    }
    let groups = supports.iter().flat_map(Support::groups);
    let terms = groups.map(|group| group.iter().map(Vec::len).sum()).collect();
    let plan = Plan { black_box, conjugates: None, classes, supports, symbols, lengths: terms };
    let Some((plan, vectors)) = plan.lift(seed, context)? else { return Ok(None) };
    let mut vectors = vectors.into_iter();
    let own =
        plan.supports.iter().map(|own| (own, vectors.by_ref().take(own.groups().len()).collect()));
    let radix = &Radix::new(context.kernel(), 0);
    let members = parallel::map(own, |(support, vectors)| support.fractions(vectors, radix));
    Ok(Some(in_order(&plan.classes, members, &lengths)))
}
