//! Binomial ideals, on exponent vectors (Sturmfels, "Gröbner Bases and Convex Polytopes", 1996). An
//! S-polynomial is again a binomial, and a reducer is applied as often as it fits in one step.

use staircase_arithmetic::field::squaring::try_power;
use staircase_polynomials::exponents::{divides, exponents, lcm, mask};
use staircase_polynomials::ordered::{Reducer, Scalar, Term};
use staircase_polynomials::{Exponents, Power, System, Vector};
use staircase_runtime::{Context, Result};
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

/// In lower degrees the rounds of F4 are few and wide.
const LEAST_DEGREE: u64 = 12;
/// The tests of divisibility that may be spent: some seconds.
const BUDGET: usize = 1 << 32;
/// What a product of scalars counts for, in those.
const SCALAR_COST: usize = 1 << 10;

pub(super) fn suits(system: &System) -> bool {
    let mut monomials = system.polynomials.iter().flat_map(|f| &f.monomials);
    system.ring.variables.len() <= u64::BITS as usize
        && system.polynomials.iter().all(|f| f.monomials.len() <= 2)
        && monomials.any(|&m| system.monomials.degree(m) >= LEAST_DEGREE)
}

/// A monomial, and its coefficient unless that is 1. `None` is zero.
type Side = Option<(Exponents, Option<Scalar>)>;

/// The lead equals the tail.
struct Binomial {
    lead: Exponents,
    tail: Side,
    /// The sugar degree, less that of the lead.
    excess: u64,
}

/// The budget is spent, or an exponent is too large.
struct GivenUp;

struct Run<'a> {
    reducer: Reducer<'a>,
    rows: Vec<Vec<i64>>,
    weights: Vec<u64>,
    elements: Vec<Binomial>,
    /// The minimal leads: the variables of each, and its element.
    active: Vec<(u64, usize)>,
    /// By sugar degree.
    pairs: BinaryHeap<Reverse<(u64, [usize; 2])>>,
    tests: usize,
}

fn degree(monomial: &[u32], weights: &[u64]) -> u64 {
    monomial
        .iter()
        .zip(weights)
        .fold(0, |sum, (&e, w)| sum.saturating_add(w.saturating_mul(e.into())))
}

/// Where a generator gives one variable as a monomial in others, that is its degree. So the graph of
/// a monomial map is homogeneous, whatever the order.
fn grading(inputs: &[[Side; 2]], variables: usize) -> Vec<u64> {
    let (mut weights, mut is_defined) = (vec![1; variables], vec![false; variables]);
    for (own, other) in inputs.iter().flat_map(|[a, b]| [(a, b), (b, a)]) {
        if let (Some((own, _)), Some((other, _))) = (own, other)
            && degree(own, &vec![1; variables]) == 1
            && mask(own) & mask(other) == 0
            && !std::mem::replace(&mut is_defined[mask(own).ilog2() as usize], true)
        {
            weights[mask(own).ilog2() as usize] = degree(other, &weights).clamp(1, 1 << 31);
        }
    }
    weights
}

impl Run<'_> {
    fn compare(&self, a: &[u32], b: &[u32]) -> Ordering {
        let gap = |row: &Vec<i64>| {
            let steps = row.iter().zip(a.iter().zip(b));
            steps.map(|(&w, (&a, &b))| i128::from(w * (i64::from(a) - i64::from(b)))).sum::<i128>()
        };
        self.rows.iter().map(gap).find(|&gap| gap != 0).unwrap_or(0).cmp(&0)
    }

    fn check(&self) -> std::result::Result<(), GivenUp> {
        if self.tests + SCALAR_COST * self.reducer.spent > BUDGET { Err(GivenUp) } else { Ok(()) }
    }

    /// `side` with the lead of an element replaced by its tail, once or as often as it fits.
    fn rewritten(
        &mut self,
        side: Side,
        element: usize,
        is_once: bool,
    ) -> std::result::Result<Side, GivenUp> {
        let Binomial { lead, tail, .. } = &self.elements[element];
        let Some(((mut monomial, mut scalar), (tail, factor))) = side.zip(tail.as_ref()) else {
            return Ok(None);
        };
        let falling = monomial
            .iter()
            .zip(lead.iter().zip(tail))
            .filter(|(_, (lead, tail))| lead > tail && !is_once);
        let times =
            1 + falling.map(|(own, (lead, tail))| (own - lead) / (lead - tail)).min().unwrap_or(0);
        for (own, (&lead, &tail)) in monomial.iter_mut().zip(lead.iter().zip(tail)) {
            let moved = i64::from(*own) + i64::from(times) * (i64::from(tail) - i64::from(lead));
            *own = i32::try_from(moved).map_err(|_| GivenUp)? as u32;
        }
        if let Some(factor) = factor.clone() {
            let one = Scalar::one(&self.reducer.ring.field);
            let mut product = |a: &Scalar, b: &Scalar| {
                self.check().and_then(|()| self.reducer.product(a, b).map_err(|_| GivenUp))
            };
            let power = try_power(one, &factor, times.into(), &mut product)?;
            scalar = Some(scalar.map_or(Ok(power.clone()), |own| product(&own, &power))?);
        }
        Ok(Some((monomial, scalar)))
    }

    fn normal_form(&mut self, mut side: Side) -> std::result::Result<Side, GivenUp> {
        while let Some((monomial, _)) = &side {
            let absent = !mask(monomial);
            let fits = |&(own, at): &(u64, usize)| {
                own & absent == 0 && divides(&self.elements[at].lead, monomial)
            };
            let found = self.active.iter().rposition(fits);
            self.tests += 32 + self.active.len() - found.unwrap_or(0);
            self.check()?;
            let Some(found) = found else { break };
            side = self.rewritten(side, self.active[found].1, false)?;
        }
        Ok(side)
    }

    /// Adds that the two sides are equal.
    fn add(&mut self, [a, b]: [Side; 2], sugar: u64) -> std::result::Result<(), GivenUp> {
        let one = Scalar::one(&self.reducer.ring.field);
        let (lead, tail) = match (self.normal_form(a)?, self.normal_form(b)?) {
            (None, None) => return Ok(()),
            (Some((only, _)), None) | (None, Some((only, _))) => (only, None),
            (Some(a), Some(b)) => {
                let (lead, tail) = if self.compare(&a.0, &b.0).is_lt() { (b, a) } else { (a, b) };
                let ratio = match (tail.1, lead.1) {
                    (None, None) => Ok(one.clone()),
                    (above, below) => self
                        .reducer
                        .quotient(&above.unwrap_or(one.clone()), &below.unwrap_or(one.clone())),
                };
                match (
                    Some(ratio.map_err(|_| GivenUp)?).filter(|ratio| *ratio != one),
                    lead.0 == tail.0,
                ) {
                    (None, true) => return Ok(()),
                    (_, true) => (lead.0, None),
                    (ratio, false) => (lead.0, Some((tail.0, ratio))),
                }
            }
        };
        let excess = sugar.saturating_sub(degree(&lead, &self.weights));
        self.update(Binomial { lead, tail, excess });
        Ok(())
    }

    /// Gebauer and Möller's update: one pair for each minimal least common multiple.
    fn update(&mut self, new: Binomial) {
        let (number, own) = (self.elements.len(), mask(&new.lead));
        let candidate = |&(mask, at): &(u64, usize)| {
            let common = lcm(&self.elements[at].lead, &new.lead);
            (degree(&common, &self.weights), mask & own != 0, at, common)
        };
        let (mut candidates, mut minimal) =
            (Vec::from_iter(self.active.iter().map(candidate)), Vec::<Exponents>::new());
        candidates.sort_unstable_by_key(|own| (own.0, own.1, own.2));
        for (degree, is_needed, at, common) in candidates {
            self.tests += 32 + minimal.len();
            if !minimal.iter().any(|earlier| divides(earlier, &common)) {
                let sugar = degree.saturating_add(new.excess.max(self.elements[at].excess));
                self.pairs.extend(is_needed.then_some(Reverse((sugar, [at, number]))));
                minimal.push(common);
            }
        }
        self.active.retain(|&(_, at)| !divides(&new.lead, &self.elements[at].lead));
        self.active.push((own, number));
        self.elements.push(new);
    }

    fn reduce_pair(&mut self, sugar: u64, pair: [usize; 2]) -> std::result::Result<(), GivenUp> {
        let leads = pair.map(|at| &self.elements[at].lead);
        let common = lcm(leads[0], leads[1]);
        let later = &self.active[self.active.partition_point(|own| own.1 <= pair[1])..];
        let is_link = |third: &Exponents| {
            divides(third, &common) && leads.iter().all(|own| lcm(own, third) != common)
        };
        self.tests += later.len();
        if later.iter().any(|&(_, at)| is_link(&self.elements[at].lead)) {
            return Ok(());
        }
        let [a, b] = pair.map(|at| self.rewritten(Some((common.clone(), None)), at, true));
        self.add([a?, b?], sugar)
    }

    fn finish(
        &mut self,
        inputs: Vec<[Side; 2]>,
        context: &Context,
    ) -> std::result::Result<Vec<Vector>, GivenUp> {
        let sugar = |sides: &[Side; 2]| {
            sides.iter().flatten().map(|own| degree(&own.0, &self.weights)).max().unwrap_or(0)
        };
        let mut inputs = Vec::from_iter(inputs.into_iter().map(|sides| (sugar(&sides), sides)));
        inputs.sort_by_key(|input| Reverse(input.0));
        loop {
            context.check_cancelled().map_err(|_| GivenUp)?;
            let next = self.pairs.peek().map_or(u64::MAX, |first| first.0.0);
            if let Some((sugar, sides)) = inputs.pop_if(|input| input.0 <= next) {
                self.add(sides, sugar)?;
            } else if let Some(Reverse((sugar, pair))) = self.pairs.pop() {
                self.reduce_pair(sugar, pair)?;
            } else {
                break;
            }
        }
        let (mut minimal, one) = (
            Vec::from_iter(self.active.iter().map(|own| own.1)),
            Scalar::one(&self.reducer.ring.field),
        );
        minimal.sort_by(|&a, &b| self.compare(&self.elements[a].lead, &self.elements[b].lead));
        let term =
            |monomial: &[u32], value| Term { powers: Power::all(monomial), component: 0, value };
        let element = |at: usize| {
            let tail = self.normal_form(self.elements[at].tail.clone())?;
            let tail = tail
                .map(|(monomial, scalar)| term(&monomial, scalar.unwrap_or(one.clone()).negated()));
            Ok(Term::sum([term(&self.elements[at].lead, one.clone())].into_iter().chain(tail)))
        };
        minimal.into_iter().map(element).collect()
    }
}

pub(super) fn basis(system: &System, context: &Context) -> Result<Option<Vec<Vector>>> {
    let (ring, variables) = (&system.ring, system.ring.variables.len());
    let sides = |f| {
        let mut sides = system.terms(f).enumerate().map(|(term, (powers, _))| {
            let (monomial, scalar) =
                (exponents(powers, variables), Scalar::of(f, term, &ring.field));
            (monomial, Some(if term == 0 { scalar } else { scalar.negated() }))
        });
        [sides.next(), sides.next()]
    };
    let inputs = Vec::from_iter(system.polynomials.iter().map(sides));
    let (rows, weights, (elements, active, pairs)) =
        (ring.order.rows(variables), grading(&inputs, variables), Default::default());
    let found =
        Run { reducer: Reducer::new(ring), rows, weights, elements, active, pairs, tests: 0 }
            .finish(inputs, context);
    context.check_cancelled().map(|()| found.ok())
}
