//! The task that runs a black box at some points of one finite field, several in the lanes at once.

use super::black_box::{BlackBox, run_at};
use crate::kernel::Field;
use staircase_runtime::task::{Inspection, Needs, Pace, Task, run_in_order};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Result};

/// A task has as many points as need about so much memory in all, which takes tens of milliseconds.
const TASK_BYTES: usize = 32 << 20;
const MOST_POINTS: usize = 1 << 10;

pub(super) type Row<F> = Vec<<F as crate::kernel::Arithmetic>::Value>;
/// Takes all the outputs at the next point, or `None` if it is unlucky. False ends the probing.
pub(super) type Take<'a, F> = &'a mut dyn FnMut(Option<Row<F>>) -> Result<bool>;

/// A black box in one field. It hides the type, so that the interpolation is compiled once.
pub(super) trait Prober<F: Field>: Sync {
    fn probe(&self, points: &mut dyn Iterator<Item = Row<F>>, take: Take<F>) -> Result<()>;
}

pub(super) struct Probes<B, F: Field> {
    black_box: Shared<B>,
    field: F,
    points: Vec<Row<F>>,
}

wire!([B: BlackBox, F: Field] struct Probes<B, F> { black_box, field, points } if |task| {
    task.points.iter().all(|own| own.len() == task.points[0].len() && task.field.are_reduced(own))
        && (F::Packed::LANES == 1 || task.field.size() > 2)
});

impl<B: BlackBox, F: Field<Scalar = F>> Task for Probes<B, F> {
    type Output = Vec<Option<Row<F>>>;
    const NAME: &str = B::NAME;
    const VARIANT: u8 = F::VARIANT;
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let (packed, packs) = (self.field.packed(), self.points.chunks(F::Packed::LANES));
        let pack = |points: &[Row<F>]| {
            let value = |at| F::Packed::from_lanes(|lane| points[lane % points.len()][at]);
            (0..points[0].len()).map(value).collect()
        };
        let mut rows = Vec::with_capacity(self.points.len());
        let runs = run_at(&*self.black_box, &packed, packs.clone().map(pack), context);
        for (outputs, points) in runs.zip(packs) {
            let all = outputs?.map(|vectors| vectors.concat());
            let own =
                |lane| Some(all.as_ref()?.iter().map(|&v| F::Packed::in_lane(v, lane)).collect());
            rows.extend((0..points.len()).map(own));
        }
        Ok(rows)
    }

    fn needs(&self) -> Needs {
        let (one, outputs) =
            (self.black_box.needs(), self.black_box.lengths().iter().sum::<usize>());
        let rows = 2 * self.points.len() * outputs * size_of::<F::Value>();
        Needs { own: one.own * size_of::<F::Value>().div_ceil(16) + rows, ..one }
    }

    fn inspect(&self, rows: &Self::Output, _: &Context) -> Inspection {
        let outputs: usize = self.black_box.lengths().iter().sum();
        let fits = |row: &Row<F>| row.len() == outputs && self.field.are_reduced(row);
        match rows.len() == self.points.len() && rows.iter().flatten().all(fits) {
            true => Inspection::surprising_unless(!rows.contains(&None)),
            false => Inspection::Wrong,
        }
    }
}

impl<B: BlackBox, F: Field<Scalar = F>> Prober<F> for (&Shared<B>, &F, &Context) {
    fn probe(&self, points: &mut dyn Iterator<Item = Row<F>>, take: Take<F>) -> Result<()> {
        let &(black_box, field, context) = self;
        let each = 1 + black_box.needs().own * size_of::<F::Value>() / 32;
        let most = ((TASK_BYTES / each) as f64 * context.task_size_factor()) as usize;
        let size = most.clamp(1, MOST_POINTS).next_multiple_of(F::Packed::LANES);
        let tasks = std::iter::from_fn(|| {
            let points = Some(Vec::from_iter(points.take(size))).filter(|own| !own.is_empty())?;
            Some(Probes { black_box: black_box.clone(), field: field.clone(), points })
        });
        run_in_order(context, Pace::Certain, tasks, |rows| {
            rows.into_iter().try_fold(true, |goes_on, row| Ok(goes_on && take(row)?))
        })
    }
}
