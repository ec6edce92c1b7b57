//! Files that state more than equations.

use crate::{ReadOptions, Result, System};

/// All that a file states.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The equations. A file of conditions alone has the zero ideal.
    pub system: System,
    /// The left side less the right of each `!=`, and each denominator, in the same ring.
    pub nonzero: System,
    /// Those of the quotient ring, if the file declares one and that was asked for.
    #[doc(hidden)]
    pub relations: Option<System>,
    /// The text of each denominator that holds an unknown. `system` has the numerators.
    pub denominators: Vec<String>,
    /// So many last variables of `system` stand for positive square roots.
    #[doc(hidden)]
    pub square_roots: usize,
    /// Each entry with `<`, `<=`, `>` or `>=`, as text for [`crate::SolveOptions::conditions`].
    pub inequalities: Vec<String>,
    /// Where the file may not mean what it was read as.
    pub warnings: Vec<String>,
    /// Whether the variables are the names that occur, as nothing declared them.
    pub has_inferred_variables: bool,
    /// Whether a number was written with a decimal point or a negative exponent.
    pub has_decimals: bool,
    /// Whether [`ReadOptions::name`] chose the system.
    #[doc(hidden)]
    pub is_named: bool,
}

impl Input {
    /// Reads the contents of a file. Errors call it `name`, and show the line.
    pub fn read(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Self> {
        staircase_text::Input::read(bytes, name, options).map(|input| Self {
            system: System(input.system),
            nonzero: System(input.nonzero),
            relations: input.relations.map(System),
            denominators: input.denominators,
            square_roots: input.square_roots,
            inequalities: input.inequalities,
            warnings: input.warnings,
            has_inferred_variables: input.has_inferred_variables,
            has_decimals: input.has_decimals,
            is_named: input.is_named,
        })
    }
}
