//! Dense polynomials in x and y over a finite field, and their gcd by evaluation and interpolation
//! (Brown, "On Euclid's algorithm and the computation of polynomial greatest common divisors", 1971).

use crate::field::random::Random;
use crate::kernel::Field;
use crate::univariate::{Lagrange, Poly, Polys};

/// For each power of x, its coefficient: a polynomial in y.
pub(super) type Bivariate<F> = Vec<Poly<F>>;

/// One more than the degree in y.
pub(super) fn length<V>(f: &[Vec<V>]) -> usize {
    f.iter().map(Vec::len).max().unwrap_or(0)
}

/// With the two variables exchanged.
pub(super) fn transposed<F: Field>(polys: &Polys<F>, f: &[Poly<F>]) -> Bivariate<F> {
    let column = |at| f.iter().map(|row| row.get(at).copied().unwrap_or_default()).collect();
    (0..length(f)).map(|at| polys.trimmed(column(at))).collect()
}

/// The monic gcd of the coefficients.
pub(super) fn content<F: Field>(polys: &Polys<F>, f: &[Poly<F>]) -> Poly<F> {
    let shrink =
        |all: Poly<F>, row: &Poly<F>| if all.len() == 1 { all } else { polys.gcd(row, &all) };
    f.iter().rev().fold(Vec::new(), shrink)
}

/// `f` with `wanted` in place of its content.
pub(super) fn with_content<F: Field>(
    polys: &Polys<F>,
    mut f: Bivariate<F>,
    wanted: &[F::Value],
) -> Bivariate<F> {
    let own = content(polys, &f);
    if own != wanted {
        f.iter_mut().for_each(|row| *row = polys.product(&polys.quotient(row, &own), wanted));
    }
    f
}

/// Distinct values for y.
pub(super) struct Nodes<F: Field> {
    pub values: Vec<F::Value>,
    /// For each degree, that coefficient of the Lagrange polynomial of each value.
    basis: Vec<Vec<F::Value>>,
}

impl<F: Field> Nodes<F> {
    pub fn new(polys: &Polys<F>, count: usize, random: &mut Random) -> Option<Self> {
        let mut values = polys.field.powers(polys.field.random(random), count);
        polys.field.scale(&mut values, polys.field.random(random));
        Some(Self { basis: Lagrange::new(polys, &values)?.basis(), values })
    }

    /// The polynomial that has these images, one for each value.
    pub fn interpolate(&self, polys: &Polys<F>, images: &[Poly<F>]) -> Bivariate<F> {
        let row =
            |values: &Poly<F>| self.basis.iter().map(|own| polys.field.dot(own, values)).collect();
        transposed(polys, images).iter().map(|values| polys.trimmed(row(values))).collect()
    }
}

/// Finds the gcds of pairs that have the same degrees.
pub(super) struct Gcds<F: Field> {
    nodes: Nodes<F>,
    /// Of each node, as far as the inputs need.
    powers: Vec<Vec<F::Value>>,
    /// The nodes that the last result needed.
    pub needed: usize,
}

impl<F: Field> Gcds<F> {
    pub fn new(polys: &Polys<F>, count: usize, length: usize, random: &mut Random) -> Option<Self> {
        let nodes = Nodes::new(polys, count, random)?;
        let powers = nodes.values.iter().map(|&y| polys.field.powers(y, length)).collect();
        Some(Self { nodes, powers, needed: count })
    }

    /// The gcd and the two cofactors.
    pub fn solve(
        &mut self,
        polys: &Polys<F>,
        inputs: &[Bivariate<F>],
    ) -> Option<Vec<Bivariate<F>>> {
        let (field, mut images) = (polys.field, [const { Vec::new() }; 3]);
        for powers in &self.powers {
            let at = |f: &Bivariate<F>| Vec::from_iter(f.iter().map(|row| field.dot(row, powers)));
            let [a, b] = [at(&inputs[0]), at(&inputs[1])];
            (!F::is_zero(*a.last()?) && !F::is_zero(*b.last()?)).then_some(())?;
            let mut common = polys.gcd(&a, &b);
            images[0]
                .first()
                .is_none_or(|first: &Poly<F>| first.len() == common.len())
                .then_some(())?;
            images[1].push(polys.quotient(&a, &common));
            images[2].push(polys.quotient(&b, &common));
            field.scale(&mut common, *a.last()?);
            images[0].push(common);
        }
        let multiples = images.map(|images| self.nodes.interpolate(polys, &images));
        self.needed = multiples.iter().map(|f| length(f)).max()?;
        let [a, b] = [content(polys, &inputs[0]), content(polys, &inputs[1])];
        let common = polys.gcd(&a, &b);
        let contents = [common.clone(), polys.quotient(&a, &common), polys.quotient(&b, &common)];
        Some(
            multiples
                .into_iter()
                .zip(contents)
                .map(|(f, own)| with_content(polys, f, &own))
                .collect(),
        )
    }
}
