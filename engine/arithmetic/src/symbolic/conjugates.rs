//! The outputs of a black box over a number field, modulo primes, as coordinates in the powers of
//! the generator.
//!
//! Where the modulus splits into linear factors, the black box runs at each root on the vector unit.
//! If such primes are rare, it runs once in GF(p)[a] modulo the modulus, which need not be a field.

use super::Symbolic;
use super::black_box::{BlackBox, Vectors, run_at};
use super::place::image;
use crate::field::galois::Galois;
use crate::field::random::Random;
use crate::kernel::{Field, Kernel, Narrow, WordField, Words};
use crate::univariate::{Lagrange, Poly, Polys};
use crate::with_large_field;
use staircase_runtime::wire::wire;
use staircase_runtime::{Context, Error, Result};

/// Split primes are used if the first number of them turn up among the second.
const SAMPLE: (usize, usize) = (3, 2000);

pub(super) struct Conjugates {
    modulus: Symbolic,
    splits: bool,
}

wire!(struct Conjugates { modulus, splits } if |own| (1..=1 << 12).contains(&own.modulus.degree(0)));

impl Conjugates {
    pub fn new(modulus: &Symbolic) -> Result<Self> {
        let (mut own, mut random) =
            (Self { modulus: modulus.clone(), splits: true }, Random::new(0));
        let split = (0..SAMPLE.1).filter(|_| own.admits(random.prime(31)));
        own.splits = split.take(SAMPLE.0).count() == SAMPLE.0;
        let ring = Galois {
            characteristic: (i32::MAX as u32).into(),
            modulus: vec![1u8.into(); own.degree() + 1],
        };
        if !own.splits && !ring.fits() {
            let why =
                "the extension splits at too few primes for its degree, which is past the limit";
            return Err(Error::Limit(why.into()));
        }
        Ok(own)
    }

    pub fn degree(&self) -> usize {
        self.modulus.degree(0) as usize
    }

    fn image(&self, field: &Narrow) -> Option<Poly<Narrow>> {
        image(&Polys { field, kernel: field.kernel() }, &self.modulus)
    }

    pub fn admits(&self, p: u64) -> bool {
        let (field, kernel) = (&Narrow::new([p], Kernel::best()), Kernel::best());
        let is_split = |f: &Poly<Narrow>| Polys { field, kernel }.linear_part(f).len() == f.len();
        self.image(field).is_some_and(|f| !self.splits || is_split(&f))
    }

    /// Each vector, with the coordinates of each entry in turn. `None` at an unlucky prime.
    pub fn images<B: BlackBox, F: WordField>(
        &self,
        black_box: &B,
        field: &F,
        context: &Context,
    ) -> Result<Option<Vectors<F>>> {
        let (degree, kernel) = (self.degree(), context.kernel());
        let mut vectors: Vectors<F> = Vec::new();
        let mut lanes = Vec::new();
        for &p in field.primes() {
            let field = &Narrow::new([p], kernel);
            let Some(f) = self.image(field) else { return Ok(None) };
            let own = if self.splits { Polys { field, kernel }.roots(&f, &|| Ok(()))? } else { f };
            lanes.push(Vec::from_iter(own.iter().map(|&value| field.residue(value, 0))));
        }
        if !self.splits {
            let mut all = Vec::new();
            for (modulus, &p) in lanes.iter().zip(field.primes()) {
                let modulus = modulus.iter().map(|&c| c.into()).collect();
                let ring = Galois { characteristic: p.into(), modulus };
                let own =
                    with_large_field!(&ring, kernel, |ring| in_ring(black_box, ring, context))?;
                let Some(own) = own else { return Ok(None) };
                all.push(own);
            }
            let join = |(number, vector): (usize, &Vec<u64>)| {
                (0..vector.len()).map(|at| field.by_lane(|lane, _| all[lane][number][at])).collect()
            };
            return Ok(Some(all[0].iter().enumerate().map(join).collect()));
        } else if lanes.iter().any(|roots| roots.len() != degree) {
            return Ok(None);
        }
        let roots = Vec::from_iter((0..degree).map(|at| field.by_lane(|lane, _| lanes[lane][at])));
        let Some(lagrange) = Lagrange::new(&Polys { field, kernel }, &roots) else {
            return Ok(None);
        };
        let (basis, points) = (lagrange.basis(), roots.iter().map(|&root| vec![root]));
        let runs = run_at(black_box, field, points, context);
        let Some(runs) = runs.collect::<Result<Option<Vec<_>>>>()? else { return Ok(None) };
        for (number, first) in runs[0].iter().enumerate() {
            let mut vector = vec![F::Value::default(); first.len() * degree];
            for (power, weights) in basis.iter().enumerate() {
                let mut sums = vec![F::Value::default(); first.len()];
                runs.iter()
                    .zip(weights)
                    .for_each(|(run, &w)| field.add_multiple(&mut sums, w, &run[number]));
                vector
                    .iter_mut()
                    .skip(power)
                    .step_by(degree)
                    .zip(sums)
                    .for_each(|(to, sum)| *to = sum);
            }
            vectors.push(vector);
        }
        Ok(Some(vectors))
    }
}

fn in_ring<B: BlackBox, F: Field>(
    black_box: &B,
    ring: &F,
    context: &Context,
) -> Result<Option<Vec<Vec<u64>>>> {
    let galois = ring.galois();
    let generator = std::iter::once(vec![ring.element(&galois.characteristic)]);
    let outputs = run_at(black_box, ring, generator, context).next().transpose()?.flatten();
    let coordinates = |value: F::Value| {
        let own = galois.coordinates(&ring.code(value)).into_iter();
        own.map(|c| c.try_into().unwrap_or(0)).chain(std::iter::repeat(0)).take(galois.degree())
    };
    let vector = |values: Vec<F::Value>| values.into_iter().flat_map(coordinates).collect();
    Ok(outputs.map(|vectors| vectors.into_iter().map(vector).collect()))
}
