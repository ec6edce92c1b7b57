//! The tasks that compute *images*: the result's coefficients in a finite field, or modulo a batch of
//! primes.
//!
//! A short image is evaluated and interpolated in one task. A long one is split: runs of its points
//! are evaluated in tasks of their own, and then interpolated. One image is interpolated while the
//! next are evaluated.

use super::black_box::BlackBox;
use super::image_field::ImageField;
use super::sample::sample;
use crate::interpolate::{Cycles, Scheme};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Arithmetic, Field};
use staircase_runtime::task::{
    Handle, Inspection, Needs, Pace, Start, Task, run_all, run_in_order, submit,
};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Event, Result, parallel};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::ops::Range;

/// The nanoseconds of work that make a task worth sending and storing.
const TASK_COST: f64 = 4e7;
/// A lone image stays in this process if its cores take fewer nanoseconds than this, which is about
/// the delay of two tasks in a row.
const ROUND_TRIPS: f64 = 8e6;
/// An image that takes more nanoseconds is always split.
const LONGEST_IMAGE: f64 = 2e9;
/// With fewer images than this, each is split so that the threads of one machine have enough tasks.
const FEW_IMAGES: usize = 16;
/// The same for a cluster.
const FEW_FOR_A_CLUSTER: usize = 4096;
/// The most runs in an image, unless they would be longer than `LONGEST_IMAGE`.
const MOST_RUNS: f64 = 256.0;
/// The most values of images that wait for their interpolation, unless those are of two images.
const WAITING_POINTS: usize = 1 << 25;
/// The interpolation of so many points takes over a tenth of a second.
const LONG_INTERPOLATION: f64 = 8000.0;
/// An image of at least so many points is checked at one more, which then adds little to its cost.
const CHECKABLE_POINTS: usize = 128;

/// The points and the primes of one image.
#[derive(Clone)]
pub(super) struct ImageSpec<F> {
    pub scheme: Shared<Scheme>,
    pub field: F,
}

/// The task that evaluates the black box at a run of an image's points.
pub(crate) struct Evaluation<F> {
    pub(super) black_box: Shared<BlackBox>,
    pub(super) spec: ImageSpec<F>,
    pub(super) range: Range<usize>,
}

/// The task that interpolates images, and first evaluates them unless `values` is given.
pub(crate) struct Interpolation<F: ImageField> {
    black_box: Shared<BlackBox>,
    specs: Vec<ImageSpec<F>>,
    /// The values at the points of the only image, if other tasks have computed them.
    values: Option<Vec<F::Value>>,
}

wire!([F: ImageField] struct ImageSpec<F> { scheme, field });
wire!([F: ImageField] struct Evaluation<F> { black_box, spec, range } if |task| {
    task.spec.suits(&task.black_box) && task.range.end <= task.spec.scheme.points() && !task.range.is_empty()
});
wire!([F: ImageField] struct Interpolation<F> { black_box, specs, values } if |task| {
    let fit = |spec: &ImageSpec<F>, values: &Vec<_>| values.len() == spec.scheme.points() && spec.field.are_reduced(values);
    task.specs.iter().all(|spec| spec.suits(&task.black_box) && task.values.iter().all(|v| fit(spec, v)))
});

impl<F: ImageField> ImageSpec<F> {
    fn suits(&self, black_box: &BlackBox) -> bool {
        self.scheme.has_variables(black_box.variables()) && self.scheme.points() > 0
    }

    /// Whether an image has the right value at a random point, where that is cheap to tell.
    fn agrees(&self, black_box: &BlackBox, image: &[F::Value], context: &Context) -> bool {
        let support = self.scheme.support().filter(|_| self.scheme.points() >= CHECKABLE_POINTS);
        support.is_none_or(|support| {
            let mut random = Random::new(context.inspection_seed());
            let one = Cycles::points(black_box.variables(), 1, u64::MAX, &mut random);
            let claimed = support.value_at(&self.field, image, &one.cycles[0].start(&self.field));
            sample(black_box, &Scheme::Buckets(one), &self.field, 0..1, context)
                == Ok(vec![claimed])
        })
    }
}

impl<F: ImageField> Task for Evaluation<F> {
    type Output = Vec<F::Value>;
    const NAME: &str = "evaluation";
    const VARIANT: u8 = F::VARIANT;
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        sample(&self.black_box, &self.spec.scheme, &self.spec.field, self.range.clone(), context)
    }

    fn needs(&self) -> Needs {
        let (shared, own) = self.black_box.bytes::<F>();
        Needs { shared, own: own + 4 * size_of::<F::Value>() * self.range.len(), wide: false }
    }

    fn inspect(&self, values: &Self::Output, _: &Context) -> Inspection {
        Inspection::wrong_unless(
            values.len() == self.range.len() && self.spec.field.are_reduced(values),
        )
    }
}

impl<F: ImageField> Task for Interpolation<F> {
    type Output = Vec<Vec<F::Value>>;
    const NAME: &str = "interpolation";
    const VARIANT: u8 = F::VARIANT;
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let image = |ImageSpec { scheme, field }: &ImageSpec<F>| {
            let own = || sample(&self.black_box, scheme, field, 0..scheme.points(), context);
            scheme.solve(field, self.values.clone().map_or_else(own, Ok)?, context)
        };
        self.specs.iter().map(image).collect()
    }

    fn needs(&self) -> Needs {
        let (shared, own) = self.black_box.bytes::<F>();
        let points: usize = self.specs.iter().map(|spec| spec.scheme.points()).sum();
        Needs { shared, own: own + 6 * size_of::<F::Value>() * points, wide: false }
    }

    fn inspect(&self, images: &Self::Output, context: &Context) -> Inspection {
        let mut pairs = self.specs.iter().zip(images);
        let fits = |(spec, image): (&ImageSpec<F>, &Vec<_>)| {
            image.len() == spec.scheme.outputs() && spec.field.are_reduced(image)
        };
        if images.len() != self.specs.len() || !pairs.clone().all(fits) {
            return Inspection::Wrong;
        }
        let agrees =
            |(spec, image): (&ImageSpec<F>, &Vec<_>)| spec.agrees(&self.black_box, image, context);
        Inspection::surprising_unless(self.values.is_some() || pairs.all(agrees))
    }
}

/// Takes an image, and says whether more are wanted.
pub(super) type Accept<'a, F> =
    &'a mut dyn FnMut(ImageSpec<F>, Vec<<F as Arithmetic>::Value>) -> Result<bool>;

/// Computes whole images, several to a task if they are short.
fn whole_images<F: ImageField>(
    black_box: &Shared<BlackBox>,
    specs: &mut dyn Iterator<Item = ImageSpec<F>>,
    most_in_a_task: usize,
    context: &Context,
    accept: Accept<F>,
) -> Result<()> {
    let (issued, mut count) = (RefCell::new(VecDeque::new()), 0);
    let tasks = std::iter::from_fn(|| {
        // Tasks start small, as the first images may be enough.
        let specs: Vec<ImageSpec<F>> = specs.take(most_in_a_task.min(1 + count / 8)).collect();
        count += specs.len();
        issued.borrow_mut().extend(specs.iter().cloned());
        (!specs.is_empty()).then(|| Interpolation {
            black_box: black_box.clone(),
            specs,
            values: None,
        })
    });
    run_in_order(context, Pace::Certain, tasks, |images| {
        for image in images {
            let Some(spec) = issued.borrow_mut().pop_front() else { break };
            if !accept(spec, image)? {
                return Ok(false);
            }
        }
        Ok(true)
    })
}

type Interpolating<F> = Handle<Vec<Vec<<F as Arithmetic>::Value>>>;

/// The tasks that interpolate one image.
enum Interpolated<F: ImageField> {
    Whole(Interpolating<F>),
    /// A long image has a task for each lane, as the last would hold up a wide cluster.
    Lanes(Vec<Interpolating<F::Scalar>>),
}

impl<F: ImageField> Interpolated<F> {
    fn start(
        black_box: &Shared<BlackBox>,
        spec: &ImageSpec<F>,
        values: Vec<F::Value>,
        context: &Context,
    ) -> Result<Self> {
        let start = Start::urgent(context);
        if (values.len() as f64) < LONG_INTERPOLATION * context.task_size_factor() {
            let task = Interpolation {
                black_box: black_box.clone(),
                specs: vec![spec.clone()],
                values: Some(values),
            };
            return submit(context, start, task).map(Self::Whole);
        }
        let lane = |lane: usize| {
            let field = spec.field.lane(lane);
            let own = values.iter().map(|&value| F::in_lane(value, lane));
            let values = Some(own.collect());
            let specs = vec![ImageSpec { scheme: spec.scheme.clone(), field }];
            Interpolation { black_box: black_box.clone(), specs, values }
        };
        let tasks = parallel::map(0..F::LANES, lane).into_iter();
        tasks.map(|task| submit(context, start, task)).collect::<Result<_>>().map(Self::Lanes)
    }

    fn is_done(&self) -> bool {
        match self {
            Self::Whole(task) => task.is_done(),
            Self::Lanes(tasks) => tasks.iter().all(Handle::is_done),
        }
    }

    fn wait(self, scheme: &Scheme) -> Result<Vec<F::Value>> {
        let lanes = match self {
            Self::Whole(task) => return Ok(task.wait()?.concat()),
            Self::Lanes(tasks) => {
                tasks.into_iter().map(Handle::wait).collect::<Result<Vec<_>>>()?
            }
        };
        let join = |at: usize| F::from_lanes(|lane| lanes[lane][0][at]);
        Ok(parallel::tabulate(scheme.outputs(), 1 << 10, join))
    }
}

/// Computes images that are each split into runs. `run` gives their length from the image's number.
fn split_images<F: ImageField>(
    black_box: &Shared<BlackBox>,
    specs: &mut dyn Iterator<Item = ImageSpec<F>>,
    run: &dyn Fn(usize) -> usize,
    context: &Context,
    accept: Accept<F>,
) -> Result<()> {
    let runs = |(number, spec): (usize, ImageSpec<F>)| {
        let ranges = parallel::ranges(spec.scheme.points(), run(number));
        ranges.map(move |range| Evaluation {
            black_box: black_box.clone(),
            spec: spec.clone(),
            range,
        })
    };
    let (mut tasks, start) = (specs.enumerate().flat_map(runs), Start::now(context));
    let mut taken = 0;
    let (mut evaluations, mut values) = (VecDeque::<(ImageSpec<F>, Handle<_>)>::new(), Vec::new());
    let mut images = VecDeque::<(ImageSpec<F>, Interpolated<F>)>::new();
    loop {
        let seen = context.news();
        if !images.front().is_some_and(|(_, first)| first.is_done()) {
            let waiting: usize = images.iter().skip(2).map(|(spec, _)| spec.scheme.points()).sum();
            let room =
                Pace::Certain.room(context, 0, evaluations.iter().map(|(_, run)| run.is_done()));
            for task in tasks.by_ref().take(if waiting < WAITING_POINTS { room } else { 0 }) {
                evaluations.push_back((task.spec.clone(), submit(context, start, task)?));
            }
        }
        let is_due =
            evaluations.is_empty() || images.front().is_some_and(|(_, first)| first.is_done());
        let Some((spec, first)) = evaluations.front_mut().filter(|_| !is_due) else {
            let Some((spec, first)) = images.pop_front() else { return Ok(()) };
            let image = first.wait(&spec.scheme)?;
            if context.is_clustered() && !spec.agrees(black_box, &image, context) {
                run_all(&context.auditing(), Pace::Certain, runs((taken, spec.clone())))?;
            }
            taken += 1;
            if accept(spec, image)? { continue } else { return Ok(()) }
        };
        let Some(more): Option<Vec<F::Value>> = first.poll()? else {
            first.pause(seen);
            continue;
        };
        values.extend(more);
        context.report(Event::points(values.len(), spec.scheme.points()));
        if values.len() == spec.scheme.points() {
            let tasks = Interpolated::start(black_box, spec, std::mem::take(&mut values), context)?;
            images.push_back((spec.clone(), tasks));
        }
        evaluations.pop_front();
    }
}

/// Gives `accept` up to `count` images, in order.
pub(super) fn images<F: ImageField>(
    black_box: &Shared<BlackBox>,
    specs: &mut dyn Iterator<Item = ImageSpec<F>>,
    count: usize,
    context: &Context,
    accept: Accept<F>,
) -> Result<()> {
    let mut specs = specs.take(count).peekable();
    let Some(first) = specs.peek() else { return Ok(()) };
    let (points, cost) = (first.scheme.points(), black_box.cost::<F>(&first.scheme));
    let most_here = ROUND_TRIPS * context.task_size_factor().min(1.0) * parallel::cores() as f64;
    if count == 1 && context.is_clustered() && cost < most_here {
        let run = |range| sample(black_box, &first.scheme, &first.field, range, context);
        let runs = parallel::ranges(points, points.div_ceil(parallel::cores()));
        let values = parallel::map(runs, run).into_iter().collect::<Result<Vec<_>>>()?.concat();
        return accept(first.clone(), first.scheme.solve(&first.field, values, context)?).map(drop);
    }
    // Each worker must be sent the black box.
    let context =
        &context.with_crew(context.best_crew(cost * count as f64, black_box.bytes::<F>().0));
    let few = if context.is_clustered() { FEW_FOR_A_CLUSTER } else { FEW_IMAGES };
    // Nothing runs beside a lone image, so a cluster takes it in shorter runs.
    let finer = if count == 1 && context.is_clustered() { 8.0 } else { 1.0 };
    let task_cost = TASK_COST * context.task_size_factor() / finer;
    let is_long = cost > LONGEST_IMAGE || count < few && cost > task_cost;
    if points == 1 || !(is_long || context.splits_everything()) {
        return whole_images(
            black_box,
            &mut specs,
            1 + (TASK_COST / cost) as usize,
            context,
            accept,
        );
    }
    let most = if context.splits_everything() { 2.0 } else { MOST_RUNS };
    let run = |number: usize| {
        // Only the last runs decide when the workers end, so the earlier ones are longer.
        let task_cost = match count.saturating_sub(number) {
            left if 4 * left > count + 4 => 2.0 * task_cost,
            left if 16 * left <= count => task_cost / 2.0,
            _ => task_cost,
        };
        let runs = (cost / task_cost).clamp(2.0, most).max(cost / LONGEST_IMAGE);
        let run = points.div_ceil(runs as usize);
        if black_box.packs::<F>(run) { run.next_multiple_of(F::Packed::LANES) } else { run }
    };
    split_images(black_box, &mut specs, &run, context, accept)
}
