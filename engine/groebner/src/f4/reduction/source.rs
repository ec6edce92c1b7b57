//! The parcel that all the tasks of one matrix share, and the task that tells of that matrix.

use crate::f4::recipe::Recipe;
use crate::f4::state::too_large;
use crate::linear::{ModularMatrix, Shape};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_polynomials::Monomials;
use staircase_runtime::task::{Inspection, Needs, Task};
use staircase_runtime::wire::{Decoder, Encoder, Key, Shared, Stale, Wire, key_of, wire};
use staircase_runtime::{Context, Result};
use std::sync::{Mutex, OnceLock, PoisonError};

/// No matrix has so many entries.
const UNLIMITED: usize = 1 << 48;

/// A matrix, or its recipe, or both. Only the recipe is sent, if there is one.
pub(in crate::f4) struct Source<F: Arithmetic> {
    recipe: Option<Recipe<F>>,
    /// With the monomials of the free columns, if it was built from the recipe.
    built: OnceLock<(ModularMatrix<F>, Monomials)>,
    /// Held while the matrix is built, so that the other tasks wait for it.
    building: Mutex<()>,
}

/// What any two builders of one matrix must agree on.
pub(super) fn digest(s_rows: usize, free: &Monomials) -> Key {
    key_of(&|out| {
        out.put(&s_rows);
        out.put(free);
    })
}

impl<F: Arithmetic> Source<F> {
    pub fn new(recipe: Option<Recipe<F>>, matrix: Option<ModularMatrix<F>>) -> Shared<Self> {
        Shared::new(Self::of(recipe, matrix))
    }

    fn of(recipe: Option<Recipe<F>>, matrix: Option<ModularMatrix<F>>) -> Self {
        let built =
            matrix.map_or_else(OnceLock::new, |matrix| (matrix, Monomials::default()).into());
        Self { recipe, built, building: Mutex::new(()) }
    }

    /// The matrix, if this process has it.
    pub(super) fn here(&self) -> Option<&ModularMatrix<F>> {
        self.built.get().map(|(matrix, _)| matrix)
    }

    fn build(
        &self,
        largest: usize,
        context: &Context,
    ) -> Result<Option<&(ModularMatrix<F>, Monomials)>> {
        let _alone = self.building.lock().unwrap_or_else(PoisonError::into_inner);
        if let (None, Some(recipe)) = (self.built.get(), &self.recipe)
            && let Some(built) = recipe.build(largest, context)?
        {
            self.built.get_or_init(|| built);
        }
        Ok(self.built.get())
    }

    /// The matrix, which is built if need be.
    pub(super) fn matrix(&self, context: &Context) -> Result<&ModularMatrix<F>> {
        Ok(&self.build(usize::MAX, context)?.ok_or_else(too_large)?.0)
    }

    pub(super) fn digest(&self) -> Option<Key> {
        self.built.get().map(|(input, free)| digest(input.matrix.s_rows.len(), free))
    }
}

impl<F: Arithmetic> Wire for Source<F> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.recipe);
        self.here()
            .filter(|_| self.recipe.is_none())
            .into_iter()
            .for_each(|matrix| out.put(matrix));
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let recipe: Option<Recipe<F>> = input.take()?;
        let matrix = recipe.is_none().then(|| input.take()).transpose()?;
        Ok(Self::of(recipe, matrix))
    }
}

/// A source, with what the scheduler is told of it. That is no part of a task's bytes, since it
/// may be a guess.
pub(in crate::f4) struct Input<F: Arithmetic> {
    pub source: Shared<Source<F>>,
    /// Of the matrix and the basis.
    pub bytes: usize,
    pub columns: usize,
    /// A task should have all the threads of its worker.
    pub is_wide: bool,
}

impl<F: Arithmetic> Clone for Input<F> {
    fn clone(&self) -> Self {
        Self { source: self.source.clone(), ..*self }
    }
}

impl<F: Arithmetic> Wire for Input<F> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.source);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        Ok(Self { source: input.take()?, bytes: 0, columns: 0, is_wide: false })
    }
}

impl<F: Arithmetic> Input<F> {
    pub(super) fn needs(&self, for_each_column: usize) -> Needs {
        Needs { shared: self.bytes, own: for_each_column * self.columns, wide: self.is_wide }
    }
}

/// Builds the matrix on a worker, with all its threads.
pub struct Survey<F: Arithmetic> {
    pub(super) input: Input<F>,
    /// The most entries in its lists of columns.
    pub(super) largest: usize,
    /// Only number 0 gives a result. The others have more workers build the matrix meanwhile.
    pub(super) number: usize,
    /// The last round's source, whose matrix makes room for this one.
    pub(super) last: Option<Stale>,
}

wire!([F: Arithmetic] struct Survey<F> { input, largest, number, last });

impl<F: Arithmetic> Task for Survey<F> {
    /// The shape, and the monomials of the free columns. `None` if the matrix is too large.
    type Output = Option<(Shape, Monomials)>;
    const NAME: &str = "matrix";
    const VARIANT: u8 = F::VARIANT;

    fn set_up(&self, context: &Context) -> Result<()> {
        self.input.source.build(self.largest, context).map(drop)
    }

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let built = self.input.source.build(self.largest, context)?.filter(|_| self.number == 0);
        Ok(built.map(|(matrix, free)| (matrix.shape(), free.clone())))
    }

    fn needs(&self) -> Needs {
        self.input.needs(64)
    }

    /// The rest is compared with the `digest` of other workers' matrices.
    fn inspect(&self, output: &Self::Output, _: &Context) -> Inspection {
        let is_possible = |recipe: &Recipe<F>| match output {
            None => self.largest < UNLIMITED,
            Some((shape, free)) => {
                shape.s_rows <= 2 * recipe.selection.count()
                    && shape.free_columns == free.len()
                    && recipe.monomials.fit(free)
            }
        };
        Inspection::wrong_unless(self.input.source.recipe.as_ref().is_some_and(is_possible))
    }
}
