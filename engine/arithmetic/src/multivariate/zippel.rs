//! Zippel, "Probabilistic algorithms for sparse polynomials" (1979), with images in two variables as
//! in Chen and Monagan, "A new black box factorization algorithm: the non-monic case" (2023).
//!
//! The outputs are known with values for the variables from y on, and are assumed to gain no new
//! monomials in the others. The variables between x and y take the powers of one point, so that a
//! Vandermonde system gives the coefficients. Each image is scaled to agree with what is known, and
//! no leading coefficient has to be guessed.

use super::bivariate::Bivariate;
use super::sparse::{Sparse, degree, from_dense, gathered, monomial_values, sorted, without_last};
use crate::field::random::Random;
use crate::kernel::Field;
use crate::univariate::{GoOn, Lagrange, Poly, Polys};
use staircase_runtime::Result;
use std::ops::Range;

/// So many images share one product for each term, and take only a dot product each.
const STRIDE: usize = 8;
/// How often points are drawn, before the field is taken to be too small.
pub(super) const DRAWS: usize = 8;

/// A problem in x and y.
pub(super) struct Probe<'a, F: Field> {
    pub inputs: Vec<Bivariate<F>>,
    /// The outputs where y has this `value`.
    pub known: &'a [Poly<F>],
    pub value: F::Value,
    /// Whether it is the first for this y.
    pub is_first: bool,
}

/// Gives the outputs, each up to a constant. `None` after bad luck.
pub(super) type Solver<'a, F> = &'a mut dyn FnMut(Probe<F>) -> Option<Vec<Bivariate<F>>>;

/// The images of an input at the powers of a point.
struct Images<F: Field> {
    /// The exponents of x and y, and the terms that have them.
    cells: Vec<([usize; 2], Range<usize>)>,
    terms: Vec<F::Value>,
    /// The first powers of each monomial's value.
    powers: Vec<Vec<F::Value>>,
    taken: usize,
}

impl<F: Field> Images<F> {
    fn new(field: &F, mut f: Sparse<F>, point: &[F::Value], count: usize) -> Self {
        let (y, mut start) = (point.len(), 0);
        f.sort_by_key(|term| (term.0[0], term.0[y]));
        let cell = |same: &[(crate::symbolic::Degrees, _)]| {
            start += same.len();
            ([same[0].0[0], same[0].0[y]].map(|e| e as usize), start - same.len()..start)
        };
        let cells = f.chunk_by(|a, b| (a.0[0], a.0[y]) == (b.0[0], b.0[y])).map(cell).collect();
        let mut powers = vec![monomial_values(field, &f, point, 1..y)];
        while powers.len() < STRIDE.min(count.isqrt()) {
            let mut next = powers[powers.len() - 1].clone();
            field.multiply_each(&mut next, &powers[0]);
            powers.push(next);
        }
        Self { cells, terms: f.into_iter().map(|term| term.1).collect(), powers, taken: 0 }
    }

    fn next(&mut self, polys: &Polys<F>) -> Bivariate<F> {
        if self.taken == self.powers.len() {
            polys.field.multiply_each(&mut self.terms, &self.powers[self.taken - 1]);
            self.taken = 0;
        }
        let (powers, mut image) = (&self.powers[self.taken], Bivariate::<F>::new());
        for ([x, y], range) in &self.cells {
            let sum = polys.field.dot(&self.terms[range.clone()], &powers[range.clone()]);
            if !F::is_zero(sum) {
                image.resize(x + 1, Vec::new());
                image[*x].resize(*y, F::Value::default());
                image[*x].push(sum);
            }
        }
        self.taken += 1;
        image
    }
}

/// Scales `image` so that its leading coefficient is that of `known` where y has this value.
fn scale<F: Field>(
    polys: &Polys<F>,
    image: &mut Bivariate<F>,
    known: &[F::Value],
    value: F::Value,
) -> Option<()> {
    (image.len() == known.len()).then_some(())?;
    let (field, lead) = (polys.field, polys.values(image.last()?, &[value])[0]);
    let factor = field.mul(*known.last()?, field.inv(lead)?);
    image.iter_mut().for_each(|row| field.scale(row, factor));
    Some(())
}

/// Whether the terms with one power of x have distinct `nodes`, as they nearly must in a large field.
fn are_distinct<F: Field>(field: &F, f: &Sparse<F>, nodes: &[F::Value]) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    field.size() >> 32 > 0
        || f.iter().zip(nodes).all(|(term, &node)| seen.insert((term.0[0], field.short_code(node))))
}

/// `known` with y as a further variable, from its `images` at the powers of its `nodes`.
fn interpolate<F: Field>(
    polys: &Polys<F>,
    (known, mut nodes): (&Sparse<F>, &[F::Value]),
    images: &mut [Bivariate<F>],
) -> Option<Sparse<F>> {
    let (field, mut terms) = (polys.field, Vec::new());
    for same in known.chunk_by(|a, b| a.0[0] == b.0[0]) {
        let (own, x) = (nodes.split_off(..same.len())?, same[0].0[0] as usize);
        let rows = images[..same.len()].iter_mut().map(|image| image.get_mut(x));
        let mut rows = rows.collect::<Option<Vec<_>>>()?;
        let width = rows.iter().map(|row| row.len()).max()?;
        rows.iter_mut().for_each(|row| row.resize(width, F::Value::default()));
        let sums = Vec::from_iter(rows.iter().map(|row| &row[..]));
        let weights = Lagrange::new(polys, own)?.weights(&sums, width);
        // The first image is at the first power.
        for (((degrees, _), row), inverse) in same.iter().zip(weights).zip(field.inverses(own)?) {
            for (e, &c) in (0..).zip(&row).filter(|term| !F::is_zero(*term.1)) {
                terms.push((degrees.iter().copied().chain([e]).collect(), field.mul(c, inverse)));
            }
        }
    }
    Some(sorted(terms))
}

/// The outputs for `inputs`, from those in the first variable alone, where the others have the
/// values of `point`. Bad luck gives `None`, or a wrong result.
pub(super) fn lift<F: Field>(
    polys: &Polys<F>,
    (inputs, point): (&[Sparse<F>], &[F::Value]),
    start: &[Poly<F>],
    solve: Solver<F>,
    (random, go_on): (&mut Random, GoOn),
) -> Result<Option<Vec<Sparse<F>>>> {
    let (field, mut levels) = (polys.field, vec![inputs.to_vec()]);
    for width in (3..=point.len()).rev() {
        let above = levels[levels.len() - 1].iter();
        levels.push(above.map(|f| without_last(field, f, &point[..width])).collect());
    }
    let mut known = Vec::from_iter(start.iter().map(|f| from_dense::<F>(f)));
    for (y, level) in (1..point.len()).zip(levels.into_iter().rev()) {
        let draw = |_| {
            let base = Vec::from_iter((0..y).map(|_| field.random(random)));
            let nodes =
                Vec::from_iter(known.iter().map(|f| monomial_values(field, f, &base, 1..y)));
            known
                .iter()
                .zip(&nodes)
                .all(|(f, own)| are_distinct(field, f, own))
                .then_some((base, nodes))
        };
        let Some((base, nodes)) = (0..DRAWS).find_map(draw) else { return Ok(None) };
        let lengths =
            known.iter().flat_map(|f| f.chunk_by(|a, b| a.0[0] == b.0[0]).map(<[_]>::len));
        let count = lengths.max().unwrap_or(0);
        if level.iter().all(|f| degree(f, y) == 0) {
            known.iter_mut().flatten().for_each(|term| term.0.push(0));
            continue;
        }
        let mut sources =
            Vec::from_iter(level.into_iter().map(|f| Images::new(field, f, &base, count)));
        let (mut powers, mut images) = (nodes.clone(), vec![Vec::new(); known.len()]);
        for number in 0..count {
            go_on()?;
            let inputs = sources.iter_mut().map(|source| source.next(polys)).collect();
            let at_value = known.iter().zip(&powers).map(|(f, own)| gathered(polys, f, own, 0));
            let (at_value, value) = (Vec::from_iter(at_value), point[y]);
            let probe = Probe { inputs, known: &at_value, value, is_first: number == 0 };
            let Some(outputs) = solve(probe) else { return Ok(None) };
            for ((mut image, known), images) in outputs.into_iter().zip(&at_value).zip(&mut images)
            {
                let Some(()) = scale(polys, &mut image, known, value) else { return Ok(None) };
                images.push(image);
            }
            powers.iter_mut().zip(&nodes).for_each(|(own, nodes)| field.multiply_each(own, nodes));
        }
        let all = known.iter().zip(&nodes).zip(&mut images);
        let next = all.map(|((f, nodes), images)| interpolate(polys, (f, nodes), images));
        let Some(next) = next.collect() else { return Ok(None) };
        known = next;
    }
    Ok(Some(known))
}
