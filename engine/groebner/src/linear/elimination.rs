//! The task that applies the row operations of an echelon form to one panel.

use super::panel::{Panel, Step};
use super::weights::inspecting_weights;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::task::{Inspection, Needs, Task};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Result};

/// The steps that take `height` rows to their reduced echelon form.
pub(super) struct Program<F: Arithmetic> {
    pub field: F,
    pub height: usize,
    pub steps: Vec<Step<F::Value>>,
}

wire!([F: Arithmetic] struct Program<F> { field, height, steps } if |program| {
    program.steps.iter().all(|Step { inputs, outputs, multipliers }| {
        inputs.end.max(outputs.end) <= program.height
            && outputs.len() <= F::ROWS
            && inputs.len().checked_mul(F::ROWS) == Some(multipliers.len())
            && program.field.are_reduced(multipliers)
    })
});

impl<F: Arithmetic> Program<F> {
    /// Applies the steps after the first `done`.
    pub fn run(
        &self,
        mut panel: Panel<F::Value>,
        done: usize,
        context: &Context,
    ) -> Result<Panel<F::Value>> {
        for step in self.steps.iter().skip(done) {
            context.check_cancelled()?;
            panel.apply(&self.field, step);
        }
        Ok(panel)
    }
}

pub struct Elimination<F: Arithmetic> {
    pub(super) program: Shared<Program<F>>,
    pub(super) panel: Panel<F::Value>,
    /// The steps that the panel has had already.
    pub(super) done: usize,
}

wire!([F: Arithmetic] struct Elimination<F> { program, panel, done } if |task| {
    task.panel.height() == task.program.height && task.panel.is_reduced(&task.program.field)
});

impl<F: Arithmetic> Task for Elimination<F> {
    type Output = Panel<F::Value>;
    const NAME: &str = "elimination";
    const VARIANT: u8 = F::VARIANT;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        self.program.run(self.panel.clone(), self.done, context)
    }

    fn needs(&self) -> Needs {
        let steps = self.program.steps.iter().map(|step| size_of_val(&step.multipliers[..]));
        let tiles = self.panel.tiles.iter().map(|tile| size_of_val(&tile[..]));
        Needs { shared: steps.sum(), own: 4 * tiles.sum::<usize>(), wide: false }
    }

    /// Freivalds's test: the steps must take the weights of the rows to those of the result.
    fn inspect(&self, result: &Self::Output, context: &Context) -> Inspection {
        let (Program { field, height, .. }, columns) = (&*self.program, &self.panel.columns);
        if result.columns != *columns || result.height() != *height || !result.is_reduced(field) {
            return Inspection::Wrong;
        }
        let weights = inspecting_weights(field, columns.len(), context.inspection_seed());
        let weigh = |panel| Panel::weighed(field, &[panel], *height, (columns.start, &weights));
        // A job that is cancelled meanwhile blames no worker.
        let expected = self.program.run(weigh(&self.panel), self.done, &context.with_new_stop());
        Inspection::wrong_unless(expected.is_ok_and(|own| own == weigh(result)))
    }
}
