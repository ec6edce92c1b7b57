//! Factors in x and y over a finite field, by Hensel lifting in powers of y.
//!
//! Which local factors belong together is a linear problem (Belabas, van Hoeij, Klüners and Steel,
//! "Factoring polynomials over global fields", 2009): for a true factor g, f g'/g has no higher
//! degree in y than f.

use super::bivariate::{Bivariate, content, length, transposed, with_content};
use crate::kernel::Field;
use crate::univariate::{GoOn, Poly, Polys, classes, product};
use staircase_runtime::Result;

/// For each power of y, its coefficient: a polynomial in x.
type Series<F> = Vec<Poly<F>>;

/// With y + `by` in place of y.
fn shifted<F: Field>(polys: &Polys<F>, mut f: Series<F>, by: F::Value) -> Series<F> {
    let width = length(&f);
    f.iter_mut().for_each(|row| row.resize(width, F::Value::default()));
    for lowest in 1..f.len() {
        for at in (lowest..f.len()).rev() {
            let (low, high) = f.split_at_mut(at);
            polys.field.add_multiple(&mut low[at - 1], by, &high[0]);
        }
    }
    f.into_iter().map(|row| polys.trimmed(row)).collect()
}

/// Modulo y^`precision`, by Kronecker's substitution.
fn series_product<F: Field>(
    polys: &Polys<F>,
    pair: [&Series<F>; 2],
    precision: usize,
) -> Series<F> {
    let stride = (length(pair[0]) + length(pair[1])).max(2) - 1;
    let [a, b] = pair.map(|f| {
        let mut flat = vec![F::Value::default(); f.len().min(precision) * stride];
        flat.chunks_mut(stride).zip(f).for_each(|(to, row)| to[..row.len()].copy_from_slice(row));
        flat
    });
    let flat = product(polys.field, [&a, &b], precision * stride, polys.kernel);
    flat.chunks(stride).map(|row| polys.trimmed(row.to_vec())).collect()
}

/// `f` as its leading coefficient times monic power series, to some precision.
struct Lifting<'a, F: Field> {
    polys: &'a Polys<'a, F>,
    f: Series<F>,
    factors: Vec<Series<F>>,
    /// The leading coefficient, times none of the factors, the first, and so on up to all but one.
    products: Vec<Series<F>>,
    /// Of the cofactor of each factor, modulo that and y.
    inverses: Vec<Poly<F>>,
}

impl<'a, F: Field> Lifting<'a, F> {
    /// `None` unless the `local` factors are coprime, and have the degree of `f`.
    fn new(polys: &'a Polys<'a, F>, f: Series<F>, local: &[Poly<F>]) -> Option<Self> {
        let degree = local.iter().map(|g| g.len().checked_sub(1)).sum::<Option<usize>>()?;
        (f.first()?.len() == degree + 1 && length(&f) == degree + 1).then_some(())?;
        let (mut factors, mut products, mut inverses) = (Vec::new(), Vec::new(), Vec::new());
        let mut running = vec![f[0][degree]];
        for g in local.iter().map(|g| polys.monic(g.clone())) {
            inverses.push(polys.inverse_modulo(&polys.quotient(&f[0], &g), &g)?);
            let next = polys.product(&running, &g);
            products.push(vec![std::mem::replace(&mut running, next)]);
            factors.push(vec![g]);
        }
        (running == f[0]).then_some(Self { polys, f, factors, products, inverses })
    }

    /// Finds one more coefficient of each factor.
    fn step(&mut self) {
        let Self { polys, f, factors, products, inverses } = self;
        let (order, degree) = (factors[0].len(), f[0].len() - 1);
        let wanted = f.get(order).cloned().unwrap_or_default();
        let lead = Vec::from_iter(wanted.get(degree).copied());
        let (mut running, mut middles) = (lead.clone(), Vec::new());
        for (factor, before) in factors.iter().zip(&*products) {
            let mut middle = Vec::new();
            (1..order)
                .for_each(|at| polys.add_product(&mut middle, &factor[order - at], &before[at]));
            let earlier = std::mem::replace(&mut running, middle.clone());
            polys.add_product(&mut running, &factor[0], &earlier);
            middles.push(middle);
        }
        let (error, mut running) = (polys.difference(wanted, &running), lead);
        for (at, mut next) in middles.into_iter().enumerate() {
            let (factor, before) = (&mut factors[at], &mut products[at]);
            let rest = polys.remainder(error.clone(), &factor[0]);
            factor.push(polys.product_modulo(&rest, &inverses[at], &factor[0]));
            polys.add_product(&mut next, &factor[0], &running);
            polys.add_product(&mut next, &factor[order], &before[0]);
            before.push(std::mem::replace(&mut running, next));
        }
    }

    /// The primitive polynomial that the product of these factors would stand for.
    fn candidate(&self, set: &[usize]) -> Bivariate<F> {
        let (polys, precision) = (self.polys, self.f.len());
        let times =
            |g: Series<F>, &at: &usize| series_product(polys, [&g, &self.factors[at]], precision);
        let multiple = set.iter().fold(self.products[0].clone(), times);
        with_content(polys, transposed(polys, &multiple), &[polys.field.one()])
    }

    /// A basis of the weights under which the f g'/g add up to a polynomial of low degree in y.
    fn relations(&self) -> Vec<Vec<F::Value>> {
        let (polys, field, count) = (self.polys, self.polys.field, self.factors.len());
        let (precision, zero) = (self.factors[0].len(), F::Value::default());
        let times = |a: &Series<F>, b: &Series<F>| series_product(polys, [a, b], precision);
        let (mut later, mut derivatives) = (vec![vec![field.one()]], vec![Vec::new(); count]);
        for (at, factor) in self.factors.iter().enumerate().rev() {
            let slope = factor.iter().map(|row| polys.derivative(row)).collect();
            derivatives[at] = times(&times(&self.products[at], &slope), &later);
            later = times(&later, factor);
        }
        let unit = |at| (0..count).map(|own| if own == at { field.one() } else { zero }).collect();
        let mut basis: Vec<Vec<F::Value>> = (0..count).map(unit).collect();
        for (y, x) in
            (self.f.len()..precision).flat_map(|y| (0..self.f[0].len()).map(move |x| (y, x)))
        {
            let entry =
                |g: &Series<F>| g.get(y).and_then(|row| row.get(x).copied()).unwrap_or(zero);
            let equation = Vec::from_iter(derivatives.iter().map(entry));
            let inverse =
                |(at, row): (usize, &Vec<_>)| Some((at, field.inv(field.dot(row, &equation))?));
            if let Some((at, inverse)) = basis.iter().enumerate().find_map(inverse) {
                let pivot = basis.swap_remove(at);
                for row in &mut basis {
                    let factor = field.neg(field.mul(field.dot(row, &equation), inverse));
                    field.add_multiple(row, factor, &pivot);
                }
            }
        }
        basis
    }
}

/// The factors of a primitive `f` that are the `local` ones where y has this `value`, if it has such.
pub(super) fn lift<F: Field>(
    polys: &Polys<F>,
    f: &Bivariate<F>,
    local: &[Poly<F>],
    value: F::Value,
) -> Option<Vec<Bivariate<F>>> {
    let mut lifting = Lifting::new(polys, shifted(polys, transposed(polys, f), value), local)?;
    (1..length(f)).for_each(|_| lifting.step());
    let factors = Vec::from_iter((0..local.len()).map(|at| lifting.candidate(&[at])));
    let back = |g: &Bivariate<F>| shifted(polys, transposed(polys, g), polys.field.neg(value));
    have_degree::<F>(&factors, f)
        .then(|| factors.iter().map(|g| transposed(polys, &back(g))).collect())
}

/// Whether the degrees in y add up to that of `f`, as they do for true factors.
fn have_degree<F: Field>(factors: &[Bivariate<F>], f: &Bivariate<F>) -> bool {
    factors.iter().map(|g| length(g)).sum::<usize>() + 1 == length(f) + factors.len()
}

/// Sets of the irreducible `local` factors of `f` at y = 0 that no factor of `f` separates. They are
/// nearly always its factors. `None` if `f` is not primitive, or not square-free there.
pub(super) fn partition<F: Field>(
    polys: &Polys<F>,
    f: &Bivariate<F>,
    local: &[Poly<F>],
    go_on: GoOn,
) -> Result<Option<Vec<Vec<usize>>>> {
    let lifting = Lifting::new(polys, transposed(polys, f), local);
    let Some(mut lifting) = lifting.filter(|_| content(polys, f).len() == 1) else {
        return Ok(None);
    };
    let mut precision = length(f) + 3;
    // Past the degree of a resultant, a wrong set cannot pass.
    while precision <= 4 * f.len() * length(f) + 6 {
        while lifting.factors[0].len() < precision {
            go_on()?;
            lifting.step();
        }
        let basis = lifting.relations();
        let sets = classes(local.len(), |a, b| basis.iter().all(|row| row[a] == row[b]));
        let candidates = || Vec::from_iter(sets.iter().map(|set| lifting.candidate(set)));
        if sets.len() == basis.len() && have_degree::<F>(&candidates(), f) {
            return Ok(Some(sets));
        }
        precision *= 2;
    }
    Ok(None)
}
