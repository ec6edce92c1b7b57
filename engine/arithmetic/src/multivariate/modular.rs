//! The problems that are solved in a finite field with enough elements to draw points from.

use super::bivariate::{Gcds, Nodes, length};
use super::hensel;
use super::sparse::{self, Sparse, along_first, degree, gathered, monic, monomial_values};
use super::zippel::{self, Probe};
use crate::field::random::Random;
use crate::kernel::Field;
use crate::univariate::{GoOn, Poly, Polys, classes};
use num_bigint::BigInt;
use staircase_runtime::Result;

pub(super) enum Problem {
    /// Has no outputs if the two inputs are certainly coprime, and fails otherwise.
    Coprime,
    /// The gcd of two inputs, and their cofactors.
    Gcd,
    /// The factors of the first input that are the other inputs at this point.
    Lift(Vec<BigInt>),
    /// The irreducible factors of one input, which is primitive and separable in the first variable,
    /// over the subfield of this degree.
    Factors(usize),
}

/// `None` after bad luck.
type Outputs<F> = Result<Option<Vec<Sparse<F>>>>;

pub(super) struct Solver<'a, F: Field> {
    pub polys: &'a Polys<'a, F>,
    pub variables: usize,
    pub random: &'a mut Random,
    pub go_on: GoOn<'a>,
}

impl<F: Field> Solver<'_, F> {
    fn point(&mut self) -> Vec<F::Value> {
        (0..self.variables).map(|_| self.polys.field.random(self.random)).collect()
    }

    /// The inputs are monic, and so are the outputs.
    pub fn solve(&mut self, problem: &Problem, inputs: &[Sparse<F>]) -> Outputs<F> {
        match problem {
            Problem::Coprime => Ok(self.are_coprime(inputs).then(Vec::new)),
            Problem::Gcd => self.gcd(inputs),
            Problem::Lift(point) => {
                let point = Vec::from_iter(point.iter().map(|c| self.polys.field.integer(c)));
                let local = inputs[1..].iter().map(|g| along_first(self.polys, g, &point));
                self.lift(&inputs[0], &point, &Vec::from_iter(local))
            }
            Problem::Factors(subfield) => self.factors(&inputs[0], *subfield),
        }
    }

    /// A common factor would keep its degree in some variable.
    fn are_coprime(&mut self, inputs: &[Sparse<F>]) -> bool {
        let polys = self.polys;
        let point = if self.variables == 1 { vec![polys.field.one()] } else { self.point() };
        let values = |f| monomial_values(polys.field, f, &point, 0..point.len());
        let weights = [values(&inputs[0]), values(&inputs[1])];
        (0..self.variables).all(|variable| {
            let degrees = [0, 1].map(|at| degree(&inputs[at], variable));
            degrees.contains(&0) || {
                let [a, b] = [0, 1].map(|at| gathered(polys, &inputs[at], &weights[at], variable));
                [a.len(), b.len()] == degrees.map(|own| own + 1) && polys.gcd(&a, &b).len() == 1
            }
        })
    }

    /// Whether the product of `factors` is `f` at a random point.
    fn seem_to_give(&mut self, factors: &[&Sparse<F>], f: &Sparse<F>) -> bool {
        let (field, point) = (self.polys.field, self.point());
        let values = factors.iter().map(|g| sparse::value(field, g, &point));
        values.fold(field.one(), |all, own| field.mul(all, own)) == sparse::value(field, f, &point)
    }

    fn by_variables(
        &mut self,
        problem: (&[Sparse<F>], &[F::Value]),
        start: &[Poly<F>],
        solve: zippel::Solver<F>,
    ) -> Outputs<F> {
        let found = zippel::lift(self.polys, problem, start, solve, (self.random, self.go_on))?;
        Ok(found.map(|all| all.into_iter().map(|f| monic(self.polys.field, f)).collect()))
    }

    fn gcd(&mut self, inputs: &[Sparse<F>]) -> Outputs<F> {
        let (polys, point) = (self.polys, self.point());
        let [a, b] = [0, 1].map(|at| along_first(polys, &inputs[at], &point));
        let common = polys.gcd(&a, &b);
        let start = [common.clone(), polys.quotient(&a, &common), polys.quotient(&b, &common)];
        if start.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let (mut gcds, random) = (None::<Gcds<F>>, &mut Random::new(self.random.next()));
        let solve = &mut |Probe { inputs, is_first, .. }: Probe<F>| {
            if let Some(outputs) =
                gcds.as_mut().filter(|_| !is_first).and_then(|own| own.solve(polys, &inputs))
            {
                return Some(outputs);
            }
            // The first image shows how many nodes the others need. In a small field, some are unlucky.
            let longest = length(&inputs[0]).max(length(&inputs[1]));
            (0..zippel::DRAWS).find_map(|_| {
                let mut first = Gcds::new(polys, longest, longest, random)?;
                let outputs = first.solve(polys, &inputs)?;
                gcds = Gcds::new(polys, first.needed, longest, random);
                Some(outputs)
            })
        };
        let found = self.by_variables((inputs, &point), &start, solve)?;
        Ok(found.filter(|all| {
            (0..2).all(|at| self.seem_to_give(&[&all[0], &all[at + 1]], &inputs[at]))
        }))
    }

    fn lift(&mut self, f: &Sparse<F>, point: &[F::Value], local: &[Poly<F>]) -> Outputs<F> {
        let polys = self.polys;
        let solve =
            &mut |probe: Probe<F>| hensel::lift(polys, &probe.inputs[0], probe.known, probe.value);
        let found = self.by_variables((std::slice::from_ref(f), point), local, solve)?;
        Ok(found.filter(|all| self.seem_to_give(&Vec::from_iter(all), f)))
    }

    /// By Bertini's theorem, an irreducible polynomial stays so on most planes through the first
    /// axis. So the factors on such a plane through `point` say which `local` ones belong together.
    fn partition(
        &mut self,
        f: &Sparse<F>,
        point: &[F::Value],
        local: &[Poly<F>],
    ) -> Result<Option<Vec<Vec<usize>>>> {
        let (polys, direction) = (self.polys, self.point());
        let degree = f.iter().map(|term| term.0[1..].iter().sum::<u32>()).max().unwrap_or(0);
        let Some(nodes) = Nodes::new(polys, degree as usize + 1, self.random) else {
            return Ok(None);
        };
        let image = |&y: &F::Value| {
            let mut moved = point.to_vec();
            polys.field.add_multiple(&mut moved, y, &direction);
            (self.go_on)().map(|()| along_first(polys, f, &moved))
        };
        let images = nodes.values.iter().map(image).collect::<Result<Vec<_>>>()?;
        hensel::partition(polys, &nodes.interpolate(polys, &images), local, self.go_on)
    }

    fn factors(&mut self, f: &Sparse<F>, subfield: usize) -> Outputs<F> {
        let (polys, field, point) = (self.polys, self.polys.field, self.point());
        let image = polys.monic(along_first(polys, f, &point));
        if image.len() <= degree(f, 0) || polys.gcd(&image, &polys.derivative(&image)).len() > 1 {
            return Ok(None);
        }
        let local = polys.factors(&image, self.go_on)?;
        if local.len() == 1 {
            return Ok(Some(vec![f.clone()]));
        } else if self.variables == 1 {
            return Ok(Some(local.iter().map(|g| sparse::from_dense::<F>(g)).collect()));
        }
        let joined = |sets: Vec<Vec<usize>>, parts: &[Poly<F>]| {
            let times = |g: Poly<F>, at: usize| polys.product(&g, &parts[at]);
            Vec::from_iter(
                sets.into_iter().map(|set| set.into_iter().fold(vec![field.one()], times)),
            )
        };
        let Some(sets) = self.partition(f, &point, &local)? else { return Ok(None) };
        let local = joined(sets, &local);
        if local.len() == 1 {
            return Ok(Some(vec![f.clone()]));
        }
        let Some(factors) = self.lift(f, &point, &local)? else { return Ok(None) };
        let orbits = orbits(field, &factors, subfield);
        if orbits.len() == factors.len() {
            return Ok(Some(factors));
        }
        self.lift(f, &point, &joined(orbits, &local))
    }
}

/// The image under the Frobenius map, taken so many times. The characteristic is below 2^64.
pub(super) fn conjugate<F: Field>(field: &F, p: u64, value: F::Value, times: usize) -> F::Value {
    (0..times).fold(value, |value, _| field.power(value, p))
}

/// The sets of monic `factors` that are conjugate over the subfield of this degree.
fn orbits<F: Field>(field: &F, factors: &[Sparse<F>], subfield: usize) -> Vec<Vec<usize>> {
    let galois = field.galois();
    let p = u64::try_from(&galois.characteristic).unwrap_or(1);
    let orbit = |f: &Sparse<F>| {
        let next = |g: &Sparse<F>| {
            Some(g.iter().map(|(e, c)| (e.clone(), conjugate(field, p, *c, subfield))).collect())
        };
        Vec::from_iter(
            std::iter::successors(Some(f.clone()), next).take(galois.degree() / subfield),
        )
    };
    let all = Vec::from_iter(factors.iter().map(orbit));
    classes(factors.len(), |a, b| all[a].contains(&factors[b]))
}
