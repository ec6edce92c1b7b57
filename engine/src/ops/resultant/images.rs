//! The tasks that give the result modulo primes, and how an image is cut into them.

use super::problem::Problem;
use super::sample::sample;
use crate::field::random::Random;
use crate::interpolate::{Cycles, Scheme};
use crate::kernel::{Arithmetic, Field};
use crate::task::{Needs, Pace, Verdict, Work, run_all, run_in_order};
use crate::wire::{Shared, wire};
use crate::{Context, Event, Result, parallel};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::ops::Range;

/// The nanoseconds of work that make a task worth sending and storing.
const TASK_COST: f64 = 4e7;
/// An image that takes longer is always cut into runs of points.
const LONGEST_IMAGE: f64 = 2e9;
/// With fewer images, they are cut so that one machine, or a cluster, has enough to share.
const FEW_IMAGES: usize = 16;
const FEW_FOR_A_CLUSTER: usize = 4096;
/// The most runs in an image, unless they would be longer than `LONGEST_IMAGE`.
const MOST_RUNS: f64 = 256.0;
/// The values that a wide wave may hold on the coordinator.
const WAVE_POINTS: usize = 1 << 25;
/// With so many points, one more on the coordinator costs little.
const CHECKABLE_POINTS: usize = 128;

/// The points and the primes of one image.
#[derive(Clone)]
pub(super) struct Job<F> {
    pub scheme: Shared<Scheme>,
    pub field: F,
}

pub(crate) struct Samples<F> {
    pub(super) problem: Shared<Problem>,
    pub(super) job: Job<F>,
    pub(super) range: Range<usize>,
}

pub(crate) struct Image<F: Field> {
    problem: Shared<Problem>,
    jobs: Vec<Job<F>>,
    /// The values at the points of the only job, if other tasks have computed them.
    values: Option<Vec<F::Value>>,
}

wire!([F: Field] struct Job<F> { scheme, field });
wire!([F: Field] struct Samples<F> { problem, job, range } if |task| {
    task.job.suits(&task.problem) && task.range.end <= task.job.scheme.points() && !task.range.is_empty()
});
wire!([F: Field] struct Image<F> { problem, jobs, values } if |task| {
    let fit = |job: &Job<F>, values: &Vec<_>| values.len() == job.scheme.points() && job.field.holds(values);
    task.jobs.iter().all(|job| job.suits(&task.problem) && task.values.iter().all(|v| fit(job, v)))
});

impl<F: Field> Job<F> {
    fn suits(&self, problem: &Problem) -> bool {
        self.scheme.has_variables(problem.variables()) && self.scheme.points() > 0
    }

    /// Whether an image has the right value at a random point, where that is cheap to tell.
    fn agrees(&self, problem: &Problem, image: &[F::Value], context: &Context) -> bool {
        let support = self.scheme.support().filter(|_| self.scheme.points() >= CHECKABLE_POINTS);
        support.is_none_or(|support| {
            let mut random = Random::new(context.inspection_seed());
            let one = Cycles::points(problem.variables(), 1, u64::MAX, &mut random);
            let claimed = support.value_at(&self.field, image, &one.cycles[0].start(&self.field));
            sample(problem, &Scheme::Buckets(one), &self.field, 0..1, context) == Ok(vec![claimed])
        })
    }
}

impl<F: Field> Work for Samples<F> {
    type Output = Vec<F::Value>;
    const NAME: &str = "evaluation";
    const VARIANT: u8 = F::VARIANT;
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        sample(&self.problem, &self.job.scheme, &self.job.field, self.range.clone(), context)
    }

    fn needs(&self) -> Needs {
        let (shared, own) = self.problem.bytes();
        Needs { shared, own: own + 4 * size_of::<F::Value>() * self.range.len(), wide: false }
    }

    fn inspect(&self, values: &Self::Output, _: &Context) -> Verdict {
        Verdict::wrong_unless(values.len() == self.range.len() && self.job.field.holds(values))
    }
}

impl<F: Field> Work for Image<F> {
    type Output = Vec<Vec<F::Value>>;
    const NAME: &str = "interpolation";
    const VARIANT: u8 = F::VARIANT;
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let image = |Job { scheme, field }: &Job<F>| {
            let own = || sample(&self.problem, scheme, field, 0..scheme.points(), context);
            scheme.solve(field, self.values.clone().map_or_else(own, Ok)?, context)
        };
        self.jobs.iter().map(image).collect()
    }

    fn needs(&self) -> Needs {
        let (shared, own) = self.problem.bytes();
        let points: usize = self.jobs.iter().map(|job| job.scheme.points()).sum();
        Needs { shared, own: own + 6 * size_of::<F::Value>() * points, wide: false }
    }

    fn inspect(&self, images: &Self::Output, context: &Context) -> Verdict {
        let mut pairs = self.jobs.iter().zip(images);
        let fits = |(job, image): (&Job<F>, &Vec<_>)| {
            image.len() == job.scheme.outputs() && job.field.holds(image)
        };
        if images.len() != self.jobs.len() || !pairs.clone().all(fits) {
            return Verdict::Wrong;
        }
        let agrees = |(job, image): (&Job<F>, &Vec<_>)| job.agrees(&self.problem, image, context);
        Verdict::surprising_unless(self.values.is_some() || pairs.all(agrees))
    }
}

/// Takes an image, and says whether more are wanted.
pub(super) type Accept<'a, F> =
    &'a mut dyn FnMut(Job<F>, Vec<<F as Arithmetic>::Value>) -> Result<bool>;

/// Whole images, several to a task if they are short.
fn stream<F: Field>(
    problem: &Shared<Problem>,
    jobs: &mut dyn Iterator<Item = Job<F>>,
    most_in_a_task: usize,
    context: &Context,
    accept: Accept<F>,
) -> Result<()> {
    let (issued, mut count) = (RefCell::new(VecDeque::new()), 0);
    let tasks = std::iter::from_fn(|| {
        // Tasks start small, as the first images may be enough.
        let jobs: Vec<Job<F>> = jobs.take(most_in_a_task.min(1 + count / 8)).collect();
        count += jobs.len();
        issued.borrow_mut().extend(jobs.iter().cloned());
        (!jobs.is_empty()).then(|| Image { problem: problem.clone(), jobs, values: None })
    });
    run_in_order(context, Pace::Certain, tasks, |images| {
        for image in images {
            let Some(job) = issued.borrow_mut().pop_front() else { break };
            if !accept(job, image)? {
                return Ok(false);
            }
        }
        Ok(true)
    })
}

/// A few images, each cut into runs of points. Says whether more are wanted.
fn wave<F: Field>(
    problem: &Shared<Problem>,
    jobs: Vec<Job<F>>,
    run: usize,
    context: &Context,
    accept: Accept<F>,
) -> Result<bool> {
    let runs = |job: &Job<F>| {
        let (problem, job) = (problem.clone(), job.clone());
        let ranges = parallel::ranges(job.scheme.points(), run);
        ranges.map(move |range| Samples { problem: problem.clone(), job: job.clone(), range })
    };
    let (mut values, mut done) = (Vec::new(), 0);
    let points = jobs.iter().map(|job| job.scheme.points()).sum();
    run_in_order(context, Pace::Certain, jobs.iter().flat_map(runs), |run| {
        done += run.len();
        values.extend(run);
        context.report(Event::Points { done, points });
        Ok(true)
    })?;
    // Each lane is a task, as the images alone are too few for a wide cluster.
    let mut rest = &values[..];
    let lanes = jobs.iter().flat_map(|Job { scheme, field }| {
        let own = rest.split_off(..scheme.points()).unwrap_or_default();
        (0..F::LANES).map(move |lane| {
            let scalar = field.lane(lane);
            let values =
                own.iter().map(|&value| scalar.value(|_| field.residue(value, lane))).collect();
            let jobs = vec![Job { scheme: scheme.clone(), field: scalar }];
            Image { problem: problem.clone(), jobs, values: Some(values) }
        })
    });
    let lanes = run_all(context, Pace::Certain, lanes)?;
    for (job, lanes) in jobs.into_iter().zip(lanes.chunks(F::LANES)) {
        let scalars: Vec<_> = (0..F::LANES).map(|lane| job.field.lane(lane)).collect();
        let join =
            |at: usize| job.field.by_lane(|lane, _| scalars[lane].residue(lanes[lane][0][at], 0));
        let image: Vec<F::Value> = (0..job.scheme.outputs()).map(join).collect();
        if context.is_clustered() && !job.agrees(problem, &image, context) {
            run_all(&context.auditing(), Pace::Certain, runs(&job))?;
        }
        if !accept(job, image)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Gives `accept` up to `count` images, in order.
pub(super) fn images<F: Field>(
    problem: &Shared<Problem>,
    jobs: &mut dyn Iterator<Item = Job<F>>,
    count: usize,
    context: &Context,
    accept: Accept<F>,
) -> Result<()> {
    let mut jobs = jobs.take(count).peekable();
    let Some(first) = jobs.peek() else { return Ok(()) };
    let (points, cost) = (first.scheme.points(), problem.cost::<F>(&first.scheme));
    let few = if context.is_clustered() { FEW_FOR_A_CLUSTER } else { FEW_IMAGES };
    let task_cost = TASK_COST * context.grain();
    let is_long = cost > LONGEST_IMAGE || count < few && cost > task_cost;
    if points == 1 || !(is_long || context.splits_everything()) {
        return stream(problem, &mut jobs, 1 + (TASK_COST / cost) as usize, context, accept);
    }
    let most = if context.splits_everything() { 2.0 } else { MOST_RUNS };
    let runs = (cost / task_cost).clamp(2.0, most).max(cost / LONGEST_IMAGE);
    let run = points.div_ceil(runs as usize);
    let run = if problem.packs::<F>(run) { run.next_multiple_of(F::Packed::LANES) } else { run };
    // A wave ends in a barrier, so it has an image for every few threads of a cluster.
    let wide = || (context.cluster_width() / 4).min(WAVE_POINTS / points);
    for size in [2, 2, 4].into_iter().chain(std::iter::repeat(8)) {
        let jobs: Vec<Job<F>> = jobs.by_ref().take(size.max(wide())).collect();
        if jobs.is_empty() || !wave(problem, jobs, run, context, accept)? {
            break;
        }
    }
    Ok(())
}
