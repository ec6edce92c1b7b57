//! Follows paths as their parameter u falls to 0.
//!
//! A step is one of Runge and Kutta's of order four, and two of Newton's. It stands if the first
//! correction is small and the second much smaller, and their sizes choose the next step.

use super::newton::Newton;
use super::numbers::{Complex, Doubles, LANES, Mask, Real, Scalar, Twofold};
use super::program::Program;
use staircase_arithmetic::kernel::{Kernel, accelerate};
use staircase_runtime::{Context, Result};

/// By the level of care: the first correction that is aimed at, and the ratio of the second to it.
const AIMS: [[f64; 2]; 3] = [[4e-3, 2e-2], [1e-5, 1e-3], [1e-8, 1e-5]];
/// A step stands if it is within this factor of the aims.
const SLACK: f64 = 5.0;
const MOST_STEPS: u32 = 4000;
const MOST_REJECTIONS: u32 = 12;
/// A path that is stuck below the first u has a singular end. Any path has one below the second.
const SINGULAR: [f64; 2] = [1e-8, 1e-30];
/// Below this u, doubles cannot tell a cluster of solutions from one.
const DELICATE: f64 = 1e-9;
/// What then passes for rounding in an ill-conditioned system. The proof has the precision to go on from there.
const ROUGH: f64 = 1e-7;
/// A path that grows as a power of 1/u diverges, once it is this large or u this small.
const DIVERGENT: [f64; 2] = [1e12, 1e-14];
/// With coefficients of many sizes, a path can turn back very late. So the limits above are moved by this
/// power of the smallest, but at most by the second factor.
const DEPTH: (u32, f64) = (8, 1e-100);
/// An end is polished until its correction is below this, in at most so many steps.
const POLISHED: (f64, usize) = (1e-13, 4);

/// The coefficients along a path.
pub struct Homotopy {
    pub program: Program,
    /// Those of the start system.
    pub start: Vec<Scalar>,
    /// A coefficient goes straight to its target at u = 0, from its start at u = 1. With no targets it is
    /// its start times e^(-u slack).
    pub target: Vec<Scalar>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Open,
    Arrived,
    Diverged,
    Singular,
    Failed,
}

pub struct Path<'a> {
    pub point: Vec<Scalar>,
    pub u: f64,
    pub slacks: &'a [f64],
    pub fate: Fate,
}

#[derive(Clone, Copy, Default)]
struct Lane {
    path: usize,
    /// 0 until the tangent is known.
    step: f64,
    steps: u32,
    rejections: u32,
    /// Its corrections have stopped falling, even in the higher precision.
    is_noisy: bool,
    /// The order of growth as last measured, the u there, and whether it agreed with the one before.
    growth: (f64, f64, bool),
}

struct Tracker<'a, R> {
    homotopy: &'a Homotopy,
    newton: Newton<'a, R>,
    aims: [f64; 2],
    /// The factor by which it goes further, before it gives a path up.
    depth: f64,
    lanes: [Option<Lane>; LANES],
    u: Doubles,
    slacks: Vec<Doubles>,
    point: Vec<Complex<R>>,
    tangent: Vec<Complex<R>>,
    trial: Vec<Complex<R>>,
    /// The prediction, while its slopes are added up.
    end: Vec<Complex<R>>,
}

/// `point += step * slope`.
#[inline(never)]
fn advance<R: Real>(kernel: Kernel, point: &mut [Complex<R>], step: Doubles, slope: &[Complex<R>]) {
    accelerate(
        kernel,
        #[inline(always)]
        || {
            for (x, slope) in point.iter_mut().zip(slope) {
                *x = *x + slope.times(step);
            }
        },
    );
}

/// Takes `new` in the lanes of the mask.
#[inline(never)]
fn adopt<R: Real>(old: &mut [Complex<R>], mask: &Mask, new: &[Complex<R>]) {
    old.iter_mut().zip(new).for_each(|(old, new)| *old = new.or(mask, *old));
}

impl<'a, R: Real> Tracker<'a, R> {
    fn new(homotopy: &'a Homotopy, care: usize, kernel: Kernel) -> Self {
        let [point, tangent, trial, end] =
            [(); 4].map(|()| vec![Complex::all([1.0, 0.0, 0.0, 0.0]); homotopy.program.width]);
        // At a high degree, Newton's steps far from any root are short too.
        let degrees = homotopy
            .program
            .terms()
            .map(|term| term.powers.iter().map(|own| f64::from(own.exponent)).sum());
        let degree = degrees.reduce(f64::max);
        let sizes = homotopy.target.iter().map(|own| own[0].abs()).filter(|&own| own > 0.0);
        let smallest = sizes.fold(1.0, f64::min);
        let (newton, slacks) = (
            Newton::new(&homotopy.program, kernel),
            vec![Doubles::default(); homotopy.start.len()],
        );
        Self {
            homotopy,
            newton,
            depth: (0..DEPTH.0).fold(1.0, |all, _| all * smallest).max(DEPTH.1),
            aims: [AIMS[care][0].min(0.1 / degree.unwrap_or(1.0)), AIMS[care][1]],
            lanes: [None; LANES],
            u: Doubles::all(1.0),
            slacks,
            point,
            tangent,
            trial,
            end,
        }
    }

    #[inline(never)]
    fn move_to(&mut self, u: Doubles) {
        accelerate(
            self.newton.kernel,
            #[inline(always)]
            || self.set_coefficients(u),
        );
    }

    #[inline(always)]
    fn set_coefficients(&mut self, u: Doubles) {
        let Homotopy { start, target, .. } = self.homotopy;
        for (at, own) in self.newton.coefficients.iter_mut().enumerate() {
            let start = Complex::<R>::all(start[at]);
            *own = match target.get(at) {
                Some(&target) => {
                    let rate = start - Complex::all(target);
                    [Complex::all(target) + rate.times(u), rate]
                }
                None => {
                    let value = start.times((u * self.slacks[at]).decay());
                    [value, value.times(Doubles::default() - self.slacks[at])]
                }
            };
        }
    }

    fn load(&mut self, lane: usize, number: usize, path: &Path) {
        let mask: Mask = std::array::from_fn(|l| l == lane);
        for ((own, tangent), &x) in self.point.iter_mut().zip(&mut self.tangent).zip(&path.point) {
            (*own, *tangent) =
                (Complex::all(x).or(&mask, *own), Complex::default().or(&mask, *tangent));
        }
        self.slacks.iter_mut().zip(path.slacks).for_each(|(own, &slack)| own.0[lane] = slack);
        (self.u.0[lane], self.lanes[lane]) =
            (path.u, Some(Lane { path: number, growth: (0.0, 1e-2, false), ..Lane::default() }));
    }

    /// Leaves the new point in `trial`, and gives the sizes of its two corrections.
    fn try_step(&mut self, step: Doubles) -> [Doubles; 2] {
        let kernel = self.newton.kernel;
        let [half, third, sixth] = [2.0, 3.0, 6.0].map(|part| step * Doubles::all(1.0 / part));
        self.trial.clone_from(&self.point);
        self.end.clone_from(&self.point);
        advance(kernel, &mut self.trial, half, &self.tangent);
        advance(kernel, &mut self.end, sixth, &self.tangent);
        self.move_to(self.u - half);
        for reach in [half, step] {
            self.newton.solve(&self.trial);
            self.trial.clone_from(&self.point);
            advance(kernel, &mut self.trial, reach, &self.newton.tangent);
            advance(kernel, &mut self.end, third, &self.newton.tangent);
        }
        self.move_to(self.u - step);
        self.newton.solve(&self.trial);
        advance(kernel, &mut self.end, sixth, &self.newton.tangent);
        std::mem::swap(&mut self.trial, &mut self.end);
        [self.correct(), self.correct()]
    }

    /// One step of Newton's from `trial`. It gives the size of the correction.
    fn correct(&mut self) -> Doubles {
        let size = self.newton.solve(&self.trial);
        advance(self.newton.kernel, &mut self.trial, Doubles::all(-1.0), &self.newton.correction);
        size
    }

    /// The size of the lane's point, and the highest power of 1/u by which a large coordinate grows.
    fn growth(&self, lane: usize) -> [f64; 2] {
        self.point.iter().zip(&self.tangent).fold([0.0; 2], |[size, order], (x, tangent)| {
            let ([a, _, b, _], [c, _, d, _]) = (x.lane(lane), tangent.lane(lane));
            let own = if a * a + b * b > 1.0 {
                self.u.0[lane] * (a * c + b * d) / (a * a + b * b)
            } else {
                0.0
            };
            [size.max(a.abs() + b.abs()), order.max(own)]
        })
    }

    /// `Open` if the path is stuck, and more precision may help.
    fn fate(&mut self, lane: usize, own: &mut Lane) -> Option<Fate> {
        let (u, is_last) = (self.u.0[lane], !self.homotopy.target.is_empty());
        if u == 0.0 {
            return Some(Fate::Arrived);
        } else if is_last && 4.0 * u < own.growth.1 {
            let [size, order] = self.growth(lane);
            own.growth = (order, u, order > 0.02 && (order - own.growth.0).abs() < 0.02 * order);
            if own.growth.2 && (size * self.depth > DIVERGENT[0] || u < DIVERGENT[1] * self.depth) {
                return Some(Fate::Diverged);
            }
        }
        let is_stuck =
            own.rejections > MOST_REJECTIONS || own.steps > MOST_STEPS || own.step < 1e-13 * u;
        match is_stuck {
            _ if u < SINGULAR[1] * self.depth => Some(Fate::Singular),
            false if R::IS_DOUBLE && is_last && u < DELICATE && !own.growth.2 => Some(Fate::Open),
            false => None,
            true if R::IS_DOUBLE => Some(Fate::Open),
            true if own.growth.2 => Some(Fate::Diverged),
            true => Some(if is_last && u < SINGULAR[0] { Fate::Singular } else { Fate::Failed }),
        }
    }

    /// Says whether the step stands, and chooses the next.
    fn judge(&self, own: &mut Lane, [u, step]: [f64; 2], [first, second]: [f64; 2]) -> bool {
        own.is_noisy |= !R::IS_DOUBLE && 2 * own.rejections > MOST_REJECTIONS;
        let contraction = if second <= if own.is_noisy { ROUGH } else { R::NOISE } {
            0.0
        } else {
            second / first
        };
        let ratio = if contraction.is_nan() {
            f64::INFINITY
        } else {
            (first / self.aims[0]).max(contraction / self.aims[1])
        };
        let (stands, factor) = (ratio <= SLACK, 0.9 / ratio.sqrt().sqrt());
        (own.steps, own.rejections) = (own.steps + 1, if stands { 0 } else { own.rejections + 1 });
        if step == 0.0 {
            own.step = if first < 0.1 { u / 8.0 } else { 0.0 };
            return first < 0.1;
        }
        // Near a singular end, or far from any, the scale of a path is u itself.
        let shrinking =
            if stands && !(0.05..=1.0).contains(&u) { (1.0 - step / u).sqrt() } else { 1.0 };
        own.step = step * shrinking * if stands { factor.min(2.5) } else { factor.clamp(0.2, 0.6) };
        stands
    }

    fn run(&mut self, paths: &mut [Path], context: &Context) -> Result<()> {
        let mut waiting =
            Vec::from_iter((0..paths.len()).rev().filter(|&at| paths[at].fate == Fate::Open));
        loop {
            context.check_cancelled()?;
            for lane in 0..LANES {
                if let Some(next) = waiting.pop_if(|_| self.lanes[lane].is_none()) {
                    self.load(lane, next, &paths[next]);
                }
            }
            if self.lanes.iter().all(Option::is_none) {
                return Ok(());
            }
            // A polyhedral path is flat until a term wakes, so it must not leap past that.
            let most =
                |u: f64| if self.homotopy.target.is_empty() { u.min(0.7 * u + 1.0) } else { u };
            let step =
                Doubles::each(|l| self.lanes[l].map_or(0.0, |own| own.step.min(most(self.u.0[l]))));
            let is_deep = |own: Lane| !R::IS_DOUBLE && !own.is_noisy;
            self.newton.floor = Doubles::each(|l| {
                R::FLOOR * if self.lanes[l].is_some_and(is_deep) { self.depth } else { 1.0 }
            });
            let (sizes, mut lanes) = (self.try_step(step), self.lanes);
            let stands: Mask = std::array::from_fn(|l| {
                lanes[l].as_mut().is_some_and(|own| {
                    self.judge(own, [self.u.0[l], step.0[l]], sizes.map(|own| own.0[l]))
                })
            });
            self.u = (self.u - step).or(&stands, self.u);
            adopt(&mut self.point, &stands, &self.trial);
            adopt(&mut self.tangent, &stands, &self.newton.tangent);
            for (lane, slot) in lanes.iter_mut().enumerate() {
                if let Some(own) = slot
                    && let Some(fate) = self.fate(lane, own)
                {
                    let path = &mut paths[own.path];
                    (path.point, path.u) =
                        (self.point.iter().map(|x| x.lane(lane)).collect(), self.u.0[lane]);
                    (path.fate, *slot) = (fate, None);
                }
            }
            self.lanes = lanes;
        }
    }

    /// Newton's method at u = 0. An end where that does not converge is singular.
    fn polish(&mut self, paths: &mut [&mut Path]) {
        paths.iter().enumerate().for_each(|(lane, path)| self.load(lane, lane, path));
        self.move_to(Doubles::default());
        self.newton.floor = Doubles::all(R::FLOOR);
        let mut moves: Mask = std::array::from_fn(|lane| lane < paths.len());
        let mut sizes = Doubles::default();
        for _ in 0..POLISHED.1 {
            if moves.contains(&true) {
                self.trial.clone_from(&self.point);
                sizes = self.correct().or(&moves, sizes);
                adopt(&mut self.point, &moves, &self.trial);
                moves = sizes.0.map(|size| size >= POLISHED.0);
            }
        }
        for (lane, path) in paths.iter_mut().enumerate() {
            path.point = self.point.iter().map(|x| x.lane(lane)).collect();
            path.fate = if sizes.0[lane] <= ROUGH { Fate::Arrived } else { Fate::Singular };
        }
    }
}

/// The levels of care are below this.
pub const CARES: usize = AIMS.len();

/// Follows the open paths in doubles, and from where they get stuck in twice that precision.
pub fn track(
    homotopy: &Homotopy,
    paths: &mut [Path],
    care: usize,
    context: &Context,
) -> Result<()> {
    if care + 1 < CARES {
        Tracker::<Doubles>::new(homotopy, care, context.kernel()).run(paths, context)?;
    }
    let mut tracker = Tracker::<Twofold>::new(homotopy, care, context.kernel());
    tracker.run(paths, context)?;
    let mut ends = Vec::from_iter(
        paths.iter_mut().filter(|path| path.fate == Fate::Arrived && !homotopy.target.is_empty()),
    );
    ends.chunks_mut(LANES).for_each(|some| tracker.polish(some));
    Ok(())
}
