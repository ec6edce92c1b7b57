//! A reduced basis with its leading terms marked, and its Gröbner cone.

use staircase_arithmetic::symbolic::Ground;
use staircase_groebner::Buchberger;
use staircase_polynomials::ordered::{Ordered, Reducer, Scalar, Term};
use staircase_polynomials::{Order, Power, Ring, System, Terms};
use staircase_polytopes::lattice::{self, primitive, unit};
use staircase_polytopes::{Cone, Int, Row, Simplex, row};
use staircase_runtime::wire::wire;
use staircase_runtime::{Context, Error, Result};

/// The first term of each element leads.
#[derive(Clone)]
pub struct Marked(pub Vec<Vec<Term>>);

/// The weights that are not negative, in the ring of an ideal.
pub struct Space {
    pub field: Ground,
    pub width: usize,
    /// Positive weights for which the ideal is homogeneous. Every cone has their line, so then no
    /// cone is cut by the signs.
    grading: Option<Row>,
}

wire!(struct Space { field, width, grading } if |space| {
    space.grading.iter().all(|own| own.len() == space.width && own.iter().all(|weight| weight.sign().is_gt()))
});

/// Where two cones meet.
pub struct Wall {
    /// It points into the cone.
    pub normal: Row,
    /// Positive, and inside the wall.
    pub weight: Row,
}

pub struct Shape {
    /// By increasing normal.
    pub walls: Vec<Wall>,
    /// Positive, and inside the cone.
    pub weight: Row,
    /// Of the cone within the positive weights, if there are three variables.
    pub rays: Vec<Row>,
}

pub fn small(weights: &[Int]) -> Result<Vec<i64>> {
    let entry = |own: &Int| own.small().filter(|own| own.abs() <= Order::MAX_ENTRY);
    let past = || Error::Limit("a cone of the fan needs a weight past 2^31".into());
    weights.iter().map(entry).collect::<Option<_>>().ok_or_else(past)
}

impl Marked {
    /// The terms of `basis` are in decreasing order.
    pub fn of(basis: &System) -> Self {
        let terms = |f| {
            let term = |(at, (powers, component)): (usize, (&[Power], u32))| Term {
                powers: powers.to_vec(),
                component,
                value: Scalar::of(f, at, &basis.ring.field),
            };
            basis.terms(f).enumerate().map(term).collect()
        };
        Self(basis.polynomials.iter().filter(|f| !f.monomials.is_empty()).map(terms).collect())
    }

    /// For each other term, the exponents of the lead less its own. They are primitive and distinct.
    pub fn inequalities(&self, width: usize) -> Vec<Row> {
        let gap = |lead: &Term, other: &Term| {
            let mut gap = vec![0; width];
            lead.powers
                .iter()
                .for_each(|own| gap[own.variable as usize] += i64::from(own.exponent));
            other
                .powers
                .iter()
                .for_each(|own| gap[own.variable as usize] -= i64::from(own.exponent));
            gap
        };
        let mut all = Vec::from_iter(
            self.0.iter().flat_map(|f| f[1..].iter().map(|other| gap(&f[0], other))),
        );
        // The short ones are the likeliest facets.
        all.sort_unstable_by(|a, b| {
            let [left, right] = [a, b].map(|own| own.iter().map(|entry| entry.abs()).sum::<i64>());
            left.cmp(&right).then_with(|| a.cmp(b))
        });
        all.dedup();
        all.iter().map(|own| primitive(row(own))).collect()
    }
}

/// Some terms, as a polynomial of a system.
pub fn terms(terms: &[Term], field: &Ground) -> Terms {
    let (monomials, values) =
        terms.iter().map(|own| (own.powers.clone(), own.value.clone())).unzip();
    (monomials, Scalar::coefficients(values, field))
}

impl Space {
    pub fn new(ring: &Ring, basis: &Marked) -> Self {
        let width = ring.variables.len();
        let gaps = lattice::basis(basis.inequalities(width), width);
        // The weights are 1 + s, with s >= 0.
        let right = Row::from_iter(gaps.iter().map(|gap| -&gap.iter().cloned().sum::<Int>()));
        let grading = Simplex::new(&gaps, &right, width).ok().map(|program| {
            let (excess, one) = program.solution();
            primitive(excess.iter().map(|own| own + &one).collect())
        });
        Self { field: ring.field.clone(), width, grading }
    }

    /// Without names, under the order of these rows and then lex.
    pub fn ring(&self, rows: &[Vec<i64>]) -> Ring {
        let order = Order::Matrix([rows, &Order::Lex.rows(self.width)].concat());
        Ring {
            variables: Vec::new(),
            field: self.field.clone(),
            order,
            module_order: Default::default(),
        }
    }

    /// The sum of some rays, moved along the grading until it is just positive.
    fn inner_point<'a>(&self, rays: impl Iterator<Item = &'a Row>) -> Row {
        let mut sum = vec![Int::ZERO; self.width];
        rays.for_each(|ray| lattice::add_multiple(&mut sum, &Int::ONE, ray));
        if let Some(grading) = &self.grading {
            let steps = sum.iter().zip(grading).map(|(own, step)| -own / step + Int::ONE).max();
            lattice::add_multiple(&mut sum, &steps.unwrap_or(Int::ONE), grading);
        }
        primitive(sum)
    }

    pub fn shape(&self, basis: &Marked, context: &Context) -> Result<Shape> {
        let (signs, own) =
            ((0..self.width).map(|at| unit(self.width, at)), basis.inequalities(self.width));
        let inequalities =
            Vec::from_iter(signs.clone().filter(|_| self.grading.is_none()).chain(own.clone()));
        let cone = Cone::new(&inequalities, self.width, context)?;
        let wall = |(at, rays): (usize, staircase_polytopes::FixedBitSet)| {
            let on_it = rays.ones().map(|ray| &cone.rays[ray]);
            Wall { normal: inequalities[at].clone(), weight: self.inner_point(on_it) }
        };
        let is_inside = |wall: &Wall| wall.weight.iter().all(|own| own.sign().is_gt());
        let mut walls = Vec::from_iter(cone.facets().into_iter().map(wall).filter(is_inside));
        walls.sort_unstable_by(|a, b| a.normal.cmp(&b.normal));
        let rays = match self.width {
            3 => Cone::new(&Vec::from_iter(signs.chain(own)), 3, context)?.rays,
            _ => Vec::new(),
        };
        Ok(Shape { walls, weight: self.inner_point(cone.rays.iter()), rays })
    }

    /// The basis for `weight` and then the rows of `ties`, from one whose cone has that weight. The
    /// rows of `old` give its own order. As in Collart, Kalkbrener and Mall, "Converting bases with the
    /// Gröbner walk", 1997.
    pub fn convert(
        &self,
        basis: &Marked,
        old: &[Vec<i64>],
        (weight, ties): (&[i64], &[Vec<i64>]),
        context: &Context,
    ) -> Result<Marked> {
        let weigh = |term: &Term| {
            term.powers
                .iter()
                .map(|own| i128::from(weight[own.variable as usize] * i64::from(own.exponent)))
                .sum::<i128>()
        };
        let (before, after) = (self.ring(old), self.ring(&[&[weight.to_vec()], ties].concat()));
        let (old, new) = (Reducer::new(&before), Reducer::new(&after));
        let initial = |f: &Vec<Term>| {
            let top = weigh(&f[0]);
            new.ordered(f.iter().filter(|term| weigh(term) == top).cloned())
        };
        let mut buchberger = Buchberger::new(&after, context);
        let forms = buchberger.basis(basis.0.iter().map(initial).collect())?;
        if forms.iter().any(|form| form.lead().is_some_and(|lead| lead.powers.is_empty())) {
            return Ok(basis.clone());
        }
        // A form less its normal form is an element of the ideal with that initial form.
        let rests = Buchberger::new(&before, context).remainders(
            basis.0.iter().map(|f| old.ordered(f.iter().cloned())).collect(),
            forms.iter().map(|form| old.ordered(form.terms().cloned())).collect(),
        )?;
        let lifted = |(form, rest): (&Ordered, &Ordered)| {
            let negated = rest
                .terms()
                .map(|term| Term { value: term.value.clone().negated(), ..term.clone() });
            new.ordered(form.terms().cloned().chain(negated))
        };
        let reduced = buchberger.interreduced(forms.iter().zip(&rests).map(lifted).collect())?;
        Ok(Marked(reduced.iter().map(|f| f.terms().cloned().collect()).collect()))
    }
}
