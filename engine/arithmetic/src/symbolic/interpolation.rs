//! Zippel, "Probabilistic algorithms for sparse polynomials" (1979), for rational functions over a
//! finite field.
//!
//! Stage v frees parameter v, while the later ones keep their values at a random *anchor*. It takes
//! a line in that direction for each monomial of the stage before, through points that form a
//! geometric sequence. A line gives a fraction only up to a scalar, and the denominator of the stage
//! before fixes that. The coefficients on all lines then solve a transposed Vandermonde system.

use super::Degrees;
use super::lines::{Lines, Nodes};
use super::polynomial::trimmed;
use super::probes::Row;
use super::skeleton::{self, Class};
use crate::dense::combinations;
use crate::kernel::Field;
use crate::univariate::{Lagrange, Polys};
use rustc_hash::{FxHashMap, FxHashSet};
use staircase_runtime::{Error, Result, parallel};

/// The tries for a point that tells the monomials apart.
const DRAWS: usize = 1000;

fn value_at<F: Field>(field: &F, monomial: &Degrees, point: &[F::Value]) -> F::Value {
    let powers = monomial.iter().zip(point).map(|(&e, &x)| field.power(x, e.into()));
    powers.fold(field.one(), |a, b| field.mul(a, b))
}

/// The members of a class over their denominator.
pub(super) struct Image<F: Field> {
    /// They decrease.
    pub monomials: Vec<Degrees>,
    /// For each monomial, its coefficient in each numerator, and last in the denominator.
    pub rows: Vec<Row<F>>,
}

/// A class during one stage.
struct Growing<'a, F: Field> {
    class: &'a Class,
    monomials: Vec<Degrees>,
    /// The ratio by which each monomial grows from one line to the next.
    ratios: Row<F>,
    /// The terms of the last stage's denominator, on the last line.
    denominator: Row<F>,
    /// For each line, the coefficients of each power of the free parameter in turn.
    found: Vec<Row<F>>,
}

struct Stage<'a, F: Field> {
    polys: Polys<'a, F>,
    symbol: usize,
    /// Only the last stage finds every numerator. The others find one projection.
    is_last: bool,
    anchor: F::Value,
    weights: &'a [F::Value],
}

/// The abscissae of a line, and each first part of them that a class needs.
struct Grid<F: Field> {
    abscissae: Row<F>,
    parts: FxHashMap<usize, Nodes<F>>,
}

impl<F: Field> Stage<'_, F> {
    /// The probes that fix the denominator, and those that then fix a numerator.
    fn counts(&self, class: &Class) -> [usize; 2] {
        let (above, below) = class.lengths[self.symbol];
        [above + below - 1, above.max(below)]
    }

    fn width(&self, class: &Class) -> usize {
        1 + if self.is_last { class.members.len() } else { 1 }
    }

    fn grid(&self, abscissae: Row<F>, classes: &[Class]) -> Option<Grid<F>> {
        let mut parts = FxHashMap::default();
        for count in classes.iter().flat_map(|class| self.counts(class)) {
            if let std::collections::hash_map::Entry::Vacant(slot) = parts.entry(count) {
                slot.insert(Nodes::new(&self.polys, &abscissae[..count])?);
            }
        }
        Some(Grid { abscissae, parts })
    }

    /// Takes the outputs on the next line. `None` if a degree drops there.
    fn add_line(&self, own: &mut Growing<F>, grid: &Grid<F>, rows: &[Row<F>]) -> Option<()> {
        let (Self { polys, weights, .. }, field, class) = (self, self.polys.field, own.class);
        let ((above, below), [all, count]) = (class.lengths[self.symbol], self.counts(class));
        let project = |row: &Row<F>| class.project(field, row, weights);
        let denominator = match below {
            1 => vec![field.one()],
            _ => {
                let values = Vec::from_iter(rows[..all].iter().map(project));
                let [_, denominator] = grid.parts[&all].fraction(polys, &values, above);
                Some(denominator).filter(|found| found.len() == below)?
            }
        };
        field.multiply_each(&mut own.denominator, &own.ratios);
        let known = field.dot(&own.denominator, &vec![field.one(); own.ratios.len()]);
        let mut values =
            polys.values(&denominator, &[&grid.abscissae[..count], &[self.anchor]].concat());
        let scale = field.mul(known, field.inv(values.pop()?)?);
        let cleared = rows.iter().zip(values).map(|(row, denominator)| {
            let mut cleared = match self.is_last {
                true => {
                    Vec::from_iter(class.members.iter().map(|&at| row[at]).chain([field.one()]))
                }
                false => vec![project(row), field.one()],
            };
            field.scale(&mut cleared, field.mul(denominator, scale));
            cleared
        });
        let (cleared, basis): (Vec<Row<F>>, _) = (cleared.collect(), &grid.parts[&count].basis);
        let cleared = Vec::from_iter(cleared.iter().map(Vec::as_slice));
        own.found.push(combinations(field, basis, &cleared, self.width(class)).concat());
        Some(())
    }

    fn solve(&self, own: Growing<F>) -> Option<Image<F>> {
        let (field, width, count) =
            (self.polys.field, self.width(own.class), self.counts(own.class)[1]);
        let sums = Vec::from_iter(own.found.iter().map(Vec::as_slice));
        let solved = Lagrange::new(&self.polys, &own.ratios)?.weights(&sums, count * width);
        let mut image = Image { monomials: Vec::new(), rows: Vec::new() };
        let all = own.monomials.into_iter().zip(solved).zip(field.inverses(&own.ratios)?);
        for ((mut monomial, mut slices), inverse) in all {
            // The first line lies at the first power of the ratios.
            field.scale(&mut slices, inverse);
            monomial.resize(self.symbol + 1, 0);
            for (exponent, row) in slices.chunks(width).enumerate().rev() {
                if row.iter().any(|&value| !F::is_zero(value)) {
                    monomial[self.symbol] = exponent as u32;
                    image.monomials.push(trimmed(monomial.clone()));
                    image.rows.push(row.to_vec());
                }
            }
        }
        Some(image)
    }

    /// A point where the monomials of each class take distinct values, none of them zero. A clash
    /// is likely among many monomials, and costs less here than after the probes.
    fn separating_steps(&self, lines: &mut Lines<F>, images: &[Image<F>]) -> Result<Row<F>> {
        let field = lines.field;
        let separates = |steps: &Row<F>| {
            images.iter().all(|image| {
                let mut seen = FxHashSet::from_iter([field.code(F::Value::default())]);
                image
                    .monomials
                    .iter()
                    .all(|own| seen.insert(field.code(value_at(field, own, steps))))
            })
        };
        let found = (0..DRAWS).map(|_| lines.draw(self.symbol)).find(separates);
        found.ok_or_else(|| Error::Limit("the terms in the parameters are past the limit".into()))
    }

    fn run(
        &self,
        lines: &mut Lines<F>,
        classes: &[Class],
        images: Vec<Image<F>>,
        later: &[F::Value],
    ) -> Result<Option<Vec<Image<F>>>> {
        let (field, steps) = (lines.field, self.separating_steps(lines, &images)?);
        let start = |(class, Image { monomials, rows }): (_, Image<F>)| Growing::<F> {
            class,
            ratios: monomials.iter().map(|monomial| value_at(field, monomial, &steps)).collect(),
            denominator: rows.iter().filter_map(|row| row.last().copied()).collect(),
            monomials,
            found: Vec::new(),
        };
        let mut growing = Vec::from_iter(classes.iter().zip(images).map(start));
        // Later lines serve only the classes with most monomials, and these may need fewer probes.
        let mut probes = Vec::new();
        for own in &growing {
            probes.resize(probes.len().max(own.ratios.len()), 0);
            let needed = self.counts(own.class)[0];
            probes[..own.ratios.len()].iter_mut().for_each(|count| *count = needed.max(*count));
        }
        let most = probes.first().copied().unwrap_or(0);
        let Some(grid) = self.grid(lines.draw(most), classes) else { return Ok(None) };
        let line = |number: usize| {
            let base = Vec::from_iter(steps.iter().map(|&x| field.power(x, number as u64 + 1)));
            move |x| [&base[..], &[x], later].concat()
        };
        let on_line = |(number, &count): (usize, &usize)| {
            grid.abscissae[..count].iter().copied().map(line(number))
        };
        let (mut number, mut rows) = (0, Vec::new());
        lines.prober.probe(&mut probes.iter().enumerate().flat_map(on_line), &mut |row| {
            rows.push(row);
            if rows.len() < probes[number] {
                return Ok(true);
            }
            let (rows, own_grid) = match rows.drain(..).collect::<Option<Vec<_>>>() {
                Some(rows) => (rows, None),
                None => {
                    let Some((abscissae, rows)) = lines.probe(&line(number), most)? else {
                        return Ok(false);
                    };
                    let Some(grid) = self.grid(abscissae, classes) else { return Ok(false) };
                    (rows, Some(grid))
                }
            };
            let waiting = growing.iter_mut().filter(|own| number < own.ratios.len());
            let added = parallel::map(waiting, |own| {
                self.add_line(own, own_grid.as_ref().unwrap_or(&grid), &rows)
            });
            number += usize::from(!added.contains(&None));
            Ok(!added.contains(&None))
        })?;
        let solve = || parallel::map(growing, |own| self.solve(own)).into_iter().collect();
        Ok((number == probes.len()).then(solve).flatten())
    }
}

/// Each class over its monic denominator. `None` after bad luck.
pub(super) fn interpolate<F: Field>(
    lines: &mut Lines<F>,
    classes: &[Class],
    symbols: usize,
) -> Result<Option<Vec<Image<F>>>> {
    let (field, anchor, weights) =
        (lines.field, lines.draw(symbols), skeleton::weights(classes, lines));
    let constant = |_| Image { monomials: vec![Degrees::new()], rows: vec![vec![field.one()]] };
    let mut images = Vec::from_iter(classes.iter().map(constant));
    for symbol in 0..symbols {
        let (polys, is_last) = (lines.polys(), symbol + 1 == symbols);
        let stage = Stage { polys, symbol, is_last, anchor: anchor[symbol], weights: &weights };
        let Some(next) = stage.run(lines, classes, images, &anchor[symbol + 1..])? else {
            return Ok(None);
        };
        images = next;
    }
    let monic = |(mut image, class): (Image<F>, &Class)| {
        let terms = image.monomials.iter().zip(image.rows.iter().filter_map(|row| row.last()));
        let terms = terms.filter(|term| !F::is_zero(*term.1));
        let degree = terms.clone().map(|term| term.0.iter().sum::<u32>()).max()?;
        let inverse = field.inv(*terms.map(|term| term.1).next()?)?;
        image.rows.iter_mut().for_each(|row| field.scale(row, inverse));
        // Then every factor kept its degree on the first line, where none was shared with a numerator.
        (degree as usize == class.degree).then_some(image)
    };
    Ok(images.into_iter().zip(classes).map(monic).collect())
}
