//! The task that follows some paths, and proves and prints their ends.

use super::enclosure::{Disc, Enclosure, complex, double, dyadic};
use super::krawczyk::{Exact, enclose};
use super::numbers::Scalar;
use super::problem::Problem;
use super::tracker::{CARES, Fate, Path, track};
use staircase_arithmetic::numeric::{Ball, Decimal, Fraction};
use staircase_runtime::task::{Inspection, Needs, Task};
use staircase_runtime::wire::{Decoder, Encoder, Shared, Wire, malformed, wire};
use staircase_runtime::{Context, Result};

/// Two doubles hold a coordinate to within this part of it.
const CENTRE_ERROR: f64 = 1e-30;

pub struct Batch {
    pub problem: Shared<Problem>,
    /// Mixed cells, each with the numbers of some of its paths.
    pub cells: Vec<(Vec<u32>, Vec<u64>)>,
    pub care: usize,
}

wire!(struct Batch { problem, cells, care } if |batch| {
    let supports = &batch.problem.start.supports;
    let fits = |pairs: &[u32]| pairs.len() == 2 * supports.len() && pairs.iter().enumerate().all(|(at, &own)| (own as usize) < supports[at / 2].len());
    batch.care < CARES && batch.cells.iter().all(|cell| fits(&cell.0))
});

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Listed,
    /// It is not real, or fails a condition.
    Filtered,
    /// A condition's polynomial may be zero there.
    Undecided,
    /// A denominator may be zero there.
    Pole,
}

/// A solution that has been proved.
pub struct Proved {
    /// In the scaled variables. A part that may be zero is zero.
    pub centre: Vec<Scalar>,
    /// For each coordinate, a bound on its distance from that.
    pub radii: Vec<f64>,
    pub verdict: Verdict,
    /// The real and imaginary part of each coordinate, with a space between parts, if it is listed.
    pub text: String,
}

pub enum End {
    Solution(Proved),
    Lost(Fate),
}

impl Wire for End {
    fn encode(&self, out: &mut Encoder) {
        match self {
            Self::Lost(fate) => out.put(&(4 + *fate as u8)),
            Self::Solution(Proved { centre, radii, verdict, text }) => {
                out.put(&(*verdict as u8));
                let doubles = centre
                    .iter()
                    .zip(radii)
                    .map(|(&[a, b, c, d], &radius)| [a, b, c, d, radius].map(f64::to_bits));
                out.put(&Vec::from_iter(doubles));
                out.put(text);
            }
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let tag = usize::from(input.take::<u8>()?);
        let Some(&verdict) =
            [Verdict::Listed, Verdict::Filtered, Verdict::Undecided, Verdict::Pole].get(tag)
        else {
            let fate = [Fate::Diverged, Fate::Singular, Fate::Failed]
                .into_iter()
                .find(|&own| 4 + own as usize == tag);
            return fate.map(Self::Lost).ok_or_else(malformed);
        };
        let doubles = input.take::<Vec<[u64; 5]>>()?.into_iter().map(|own| own.map(f64::from_bits));
        let (centre, radii) = doubles.map(|[a, b, c, d, radius]| ([a, b, c, d], radius)).unzip();
        Ok(Self::Solution(Proved { centre, radii, verdict, text: input.take()? }))
    }
}

impl Proved {
    pub fn is_real(&self) -> bool {
        self.centre.iter().all(|own| own[2] == 0.0)
    }
}

/// The real and the imaginary part, unless it may be zero.
fn parts(x: &Ball) -> [Option<Ball>; 2] {
    [x.real_part(), x.imaginary_part()].map(|own| own.lower().map(|_| own))
}

fn exactly([a, b, c, d]: Scalar) -> Ball {
    complex(&dyadic(a).add(&dyadic(b)), &dyadic(c).add(&dyadic(d)))
}

impl Problem {
    /// A part that may be zero needs its digits after the point, and after those of the other part.
    fn is_accurate(&self, point: &[Ball]) -> bool {
        let bits = f64::from(self.request.bits);
        point.iter().zip(&self.scales).all(|(x, &scale)| {
            let sizes = parts(x).map(|own| own.map_or(f64::from(-scale.max(0)), |own| own.size()));
            // The last bound keeps apart the solutions that the tracker could tell apart.
            x.radius < sizes[0].min(sizes[1]) - bits && x.radius < x.size().max(0.0) - 96.0
        })
    }

    fn verdict(&self, point: &[Ball], is_real: bool, conditions: &Exact) -> Verdict {
        let mut verdict =
            if self.request.real && !is_real { Verdict::Filtered } else { Verdict::Listed };
        for (condition, value) in self.request.conditions.iter().zip(conditions.values(point)) {
            let sign = if is_real {
                value.real_part().sign()
            } else {
                value.lower().map(|_| std::cmp::Ordering::Greater)
            };
            match sign {
                None if condition.is_denominator => return Verdict::Pole,
                None if verdict == Verdict::Listed => verdict = Verdict::Undecided,
                Some(sign) if condition.signs[usize::from(sign.is_gt())] == 0 => {
                    verdict = Verdict::Filtered
                }
                _ => {}
            }
        }
        verdict
    }

    fn proved(&self, point: &[Ball], conditions: &Exact) -> Option<Proved> {
        let all = Vec::from_iter(point.iter().map(parts));
        let verdict = self.verdict(point, all.iter().all(|own| own[1].is_none()), conditions);
        let (mut centre, mut radii, mut words) = (Vec::new(), Vec::new(), Vec::new());
        for ((x, parts), &scale) in point.iter().zip(all).zip(&self.scales) {
            let mut doubles = [[0.0; 2]; 2];
            for (part, doubles) in parts.iter().zip(&mut doubles) {
                if let Some(part) = part {
                    let high =
                        Some(double(&part.re, part.exponent)).filter(|own| own.is_normal())?;
                    let rest = part.centre().sub(&dyadic(high));
                    *doubles = [high, double(&rest.re, rest.exponent)];
                }
                let digits = |own: &Ball| {
                    Decimal::new(
                        &Fraction::centre_of(&Ball::of(own, (-scale).into())),
                        self.request.digits,
                    )
                    .to_string()
                };
                words.extend(
                    (verdict == Verdict::Listed).then(|| part.as_ref().map_or("0".into(), digits)),
                );
            }
            let [[a, b], [c, d]] = doubles;
            centre.push([a, b, c, d]);
            // A part that was set to zero is within twice the radius.
            radii.push(
                libm::exp2(x.radius.ceil() + 3.0)
                    + CENTRE_ERROR * (a.abs() + c.abs())
                    + f64::MIN_POSITIVE,
            );
        }
        Some(Proved { centre, radii, verdict, text: words.join(" ") })
    }

    /// Whether the digits are those of the centre, and that nearly solves the system.
    fn is_plausible(&self, own: &Proved, system: &Exact) -> bool {
        let digits = 10f64.powi(1 - self.request.digits.min(14) as i32);
        let agrees = |(word, (part, scale)): (&str, (f64, i32))| {
            let (read, exact) = (
                word.parse::<f64>()
                    .ok()
                    .filter(|_| word.bytes().all(|b| b.is_ascii_digit() || b".-e".contains(&b))),
                libm::scalbn(part, scale),
            );
            read.is_some_and(|read| {
                !exact.is_normal() || (read - exact).abs() <= digits * exact.abs()
            })
        };
        let parts = own
            .centre
            .iter()
            .zip(&self.scales)
            .flat_map(|(x, &scale)| [(x[0], scale), (x[2], scale)]);
        let count = if own.verdict == Verdict::Listed { 2 * self.scales.len() } else { 0 };
        own.centre.len() == self.scales.len()
            && own.centre.as_flattened().iter().chain(&own.radii).all(|own| own.is_finite())
            && own.text.split_terminator(' ').count() == count
            && own.text.split_terminator(' ').zip(parts).all(agrees)
            && system
                .quick_values(&Vec::from_iter(
                    own.centre
                        .iter()
                        .zip(&own.radii)
                        .map(|(x, &radius)| Disc::around(x[0], x[2], radius)),
                ))
                .iter()
                .all(Disc::may_be_zero)
    }
}

impl Task for Batch {
    type Output = Vec<End>;
    const NAME: &str = "paths";
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Vec<End>> {
        let problem = &*self.problem;
        let cells: Vec<_> = self
            .cells
            .iter()
            .map(|cell| problem.start.binomials(cell.0.as_chunks().0))
            .collect::<Result<_>>()?;
        let mut paths = Vec::new();
        for (cell, (_, numbers)) in cells.iter().zip(&self.cells) {
            let fate = if cell.slacks.is_empty() { Fate::Arrived } else { Fate::Open };
            paths.extend(numbers.iter().map(|&own| Path {
                point: cell.solution(own),
                u: cell.u,
                slacks: &cell.slacks,
                fate,
            }));
        }
        if !problem.start.lifts.is_empty() {
            track(&problem.homotopy(false), &mut paths, self.care, context)?;
        }
        for path in &mut paths {
            (path.u, path.fate) =
                (1.0, if path.fate == Fate::Arrived { Fate::Open } else { Fate::Failed });
        }
        track(&problem.homotopy(true), &mut paths, self.care, context)?;

        let system = problem.exact([&problem.request.system]);
        let (jacobian, conditions) = (
            system.jacobian(),
            problem.exact(problem.request.conditions.iter().map(|own| &own.system)),
        );
        // A large variable's zero needs more of the scaled one's bits.
        let wanted = f64::from(problem.request.bits)
            + f64::from(problem.scales.iter().copied().fold(0, i32::max));
        let end = |path: Path| {
            if path.fate != Fate::Arrived {
                return Ok(End::Lost(path.fate));
            }
            let point = path.point.into_iter().map(exactly).collect();
            let found = enclose(
                [&system, &jacobian],
                point,
                wanted,
                |own| problem.is_accurate(own),
                context,
            )?;
            Ok(found
                .and_then(|own| problem.proved(&own, &conditions))
                .map_or(End::Lost(Fate::Singular), End::Solution))
        };
        paths.into_iter().map(end).collect()
    }

    fn needs(&self) -> Needs {
        let system = &self.problem.request.system;
        Needs {
            shared: 2 * system.bytes(),
            own: (4 << 20) + 2048 * (system.term_count() + system.len().pow(2)),
            wide: false,
        }
    }

    fn inspect(&self, ends: &Vec<End>, _: &Context) -> Inspection {
        let system = self.problem.exact([&self.problem.request.system]);
        let is_right = |end: &End| !matches!(end, End::Solution(own) if !self.problem.is_plausible(own, &system));
        Inspection::wrong_unless(
            ends.len() == self.cells.iter().map(|own| own.1.len()).sum()
                && ends.iter().all(is_right),
        )
    }
}
