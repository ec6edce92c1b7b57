//! Wiedemann's sequences as chains of tasks, so that hours of them survive a crash and several
//! blocks of forms run side by side.
//!
//! A worker's terms are checked by pairs of further elements u and v, with u random and v = u t
//! plus a random combination of the other elements. The same relation must hold between their
//! terms. A wrong step, a wrong term or a damaged matrix breaks it, except with probability 1/p.

use super::multiplication::{MultiplicationMatrix, NormalForm};
use super::stepping::Terms;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_runtime::task::{Inspection, Needs, Start, Task, submit};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Result};
use std::collections::VecDeque;

/// The nanoseconds of one task. Sequences that take less than a fifth of that are not stored.
const TASK_COST: f64 = 1e10;
/// A wrong result is accepted with probability at most 2 to the minus this.
const INSPECTION_BITS: u32 = 40;

/// What the tasks of all the chains share.
struct Problem<F: Field> {
    matrix: MultiplicationMatrix<F>,
    /// The wanted elements, and then u and v for each check.
    rows: Vec<NormalForm<F::Value>>,
    /// For each check, the multiples of the wanted elements in its v.
    checks: Vec<Vec<F::Value>>,
}

/// The task that takes some steps from the given forms.
pub struct Krylov<F: Field> {
    problem: Shared<Problem<F>>,
    forms: Vec<F::Value>,
    steps: usize,
}

wire!([F: Field] struct MultiplicationMatrix<F> { field, rows });
wire!([F: Field] struct Problem<F> { matrix, rows, checks } if |Problem { matrix, rows, .. }| {
    matrix.size() > 0 && matrix.rows.iter().chain(rows).all(|row| row.fits(&matrix.field, matrix.size()))
});
wire!([F: Field] struct Krylov<F> { problem, forms, steps } if |task| {
    let matrix = &task.problem.matrix;
    [1, F::ROWS].iter().any(|width| width * matrix.size() == task.forms.len())
        && matrix.field.are_reduced(&task.forms)
        && task.steps <= 4 * matrix.size() + 64
});

impl<F: Field> Problem<F> {
    fn new(
        matrix: &MultiplicationMatrix<F>,
        mut rows: Vec<NormalForm<F::Value>>,
        random: &mut Random,
    ) -> Self {
        let (field, wanted, mut checks) = (&matrix.field, rows.len(), Vec::new());
        let mut draw = |count| Vec::from_iter((0..count).map(|_| field.random(random)));
        for _ in 0..INSPECTION_BITS.div_ceil(field.size().ilog2()) {
            let (u, multiples) = (draw(matrix.size()), draw(wanted));
            let mut v = matrix.times(&u);
            rows.iter()
                .zip(&multiples)
                .for_each(|(row, &factor)| row.add_to(field, factor, &mut v));
            rows.extend([u, v].map(|row| NormalForm::Dense(row.into())));
            checks.push(multiples);
        }
        Self {
            matrix: MultiplicationMatrix { field: field.clone(), rows: matrix.rows.clone() },
            rows,
            checks,
        }
    }
}

impl<F: Field> Task for Krylov<F> {
    type Output = Terms<F::Value>;
    const NAME: &str = "sequence";
    const VARIANT: u8 = F::VARIANT;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        self.problem.matrix.step(&self.problem.rows, self.forms.clone(), self.steps, context)
    }

    fn needs(&self) -> Needs {
        let Problem { matrix, rows, .. } = &*self.problem;
        let entries: usize = matrix.rows.iter().chain(rows).map(NormalForm::entries).sum();
        let terms = self.forms.len() * (4 + 3 * rows.len() * self.steps / matrix.size());
        let [shared, terms] = [entries, terms].map(|count| count * size_of::<F::Value>());
        Needs { shared, own: shared + terms, wide: self.forms.len() > matrix.size() }
    }

    fn inspect(&self, Terms { sequences, forms }: &Self::Output, _: &Context) -> Inspection {
        let Problem { matrix, rows, checks } = &*self.problem;
        let (field, width) = (&matrix.field, self.forms.len() / matrix.size());
        let fits = |values: &Vec<_>, length| values.len() == length && field.are_reduced(values);
        let is_shaped = fits(forms, self.forms.len())
            && sequences.len() == rows.len()
            && sequences.iter().all(|terms| fits(terms, self.steps * width));
        let term = |row: &NormalForm<F::Value>, forms: &[F::Value]| {
            let form = |lane| Vec::from_iter(forms.iter().skip(lane).step_by(width).copied());
            Vec::from_iter((0..width).map(|lane| row.under(field, &form(lane))))
        };
        let holds = |(number, multiples): (usize, &Vec<F::Value>)| {
            let u = multiples.len() + 2 * number;
            let mut expected = [&sequences[u][width..], &term(&rows[u], forms)].concat();
            for (terms, &factor) in sequences.iter().zip(multiples) {
                field.add_multiple(&mut expected, factor, terms);
            }
            sequences[u][..width] == term(&rows[u], &self.forms) && sequences[u + 1] == expected
        };
        Inspection::wrong_unless(is_shaped && checks.iter().enumerate().all(holds))
    }
}

impl<F: Field> MultiplicationMatrix<F> {
    /// For each of `chains` blocks of `width` random forms, `steps` terms for each of `rows`.
    pub(super) fn krylov(
        &self,
        rows: Vec<NormalForm<F::Value>>,
        steps: usize,
        (chains, width): (usize, usize),
        random: &mut Random,
        context: &Context,
    ) -> Result<Vec<Vec<Vec<F::Value>>>> {
        let mut draw = |_| self.field.random(random);
        let starts: Vec<Vec<_>> =
            (0..chains).map(|_| (0..self.size() * width).map(&mut draw).collect()).collect();
        let entries: usize = self.rows.iter().map(NormalForm::entries).sum();
        // A block takes a third of the time for each of its forms.
        let step_cost = entries as f64 * F::PRODUCT_COST * width.div_ceil(3) as f64;
        let length = (TASK_COST * context.task_size_factor() / step_cost) as usize;
        if context.backends().is_none() || 5 * steps <= length {
            return starts
                .into_iter()
                .map(|forms| Ok(self.step(&rows, forms, steps, context)?.sequences))
                .collect();
        }
        let length = if context.splits_everything() { steps.div_ceil(2) } else { length.max(64) };
        let (mut found, context) =
            (vec![vec![Vec::new(); rows.len()]; chains], &context.for_chains(chains));
        let problem = Shared::new(Problem::new(self, rows, random));
        let start = |forms, done: usize| {
            let task = Krylov { problem: problem.clone(), forms, steps: length.min(steps - done) };
            submit(context, Start::now(context), task)
        };
        let mut running =
            starts.into_iter().map(|forms| start(forms, 0)).collect::<Result<VecDeque<_>>>()?;
        for done in (length..).step_by(length).take(steps.div_ceil(length)) {
            for (chain, handle) in found.iter_mut().zip(std::mem::take(&mut running)) {
                let Terms { sequences, forms } = handle.wait()?;
                chain.iter_mut().zip(sequences).for_each(|(all, more)| all.extend(more));
                running.extend((done < steps).then(|| start(forms, done)).transpose()?);
            }
            context.stage(format!("{} of {steps} terms of Wiedemann's sequences", done.min(steps)));
        }
        Ok(found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use staircase_arithmetic::kernel::{Arithmetic, Narrow};

    #[test]
    fn the_inspection_sees_any_wrong_term_form_or_matrix_entry() {
        let (context, mut random, size) = (Context::new(1).unwrap(), Random::new(1), 20);
        for (p, width) in [(2, 1), (65_521, 1), (65_521, Narrow::ROWS)] {
            let field = Narrow::new([p], context.kernel());
            let mut draw = |count| Vec::from_iter((0..count).map(|_| field.random(&mut random)));
            let (rows, forms) = (
                (0..size).map(|_| NormalForm::Dense(draw(size).into())).collect(),
                draw(size * width),
            );
            let matrix = MultiplicationMatrix { field: field.clone(), rows };
            let problem =
                Shared::new(Problem::new(&matrix, vec![NormalForm::Standard(3)], &mut random));
            let task = Krylov { problem, forms, steps: 30 };
            let verdict = |change: &dyn Fn(&mut Terms<[i32; 1]>)| {
                let mut terms = task.run(&context).unwrap();
                change(&mut terms);
                task.inspect(&terms, &context)
            };
            let other = |value: [i32; 1]| [i32::from(value == [0])];
            assert_eq!(verdict(&|_| {}), Inspection::Plausible);
            assert_eq!(
                verdict(&|t| t.sequences[0][17] = other(t.sequences[0][17])),
                Inspection::Wrong
            );
            assert_eq!(verdict(&|t| t.forms[5] = other(t.forms[5])), Inspection::Wrong);
            let mut damaged =
                MultiplicationMatrix { field: field.clone(), rows: matrix.rows.clone() };
            damaged.rows[7] = NormalForm::Standard(2);
            let wrong = damaged.step(&task.problem.rows, task.forms.clone(), 30, &context).unwrap();
            assert_eq!(task.inspect(&wrong, &context), Inspection::Wrong);
        }
    }
}
