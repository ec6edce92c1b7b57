//! Text to systems.

mod algebra;
mod comment;
mod dialect;
mod document;
mod domain;
mod encoding;
mod entry;
mod expression;
mod factor;
mod field;
mod file;
mod finite;
mod fractions;
mod header;
mod inference;
mod lexer;
mod limits;
mod list;
mod matrix;
mod rationals;
mod refusal;
mod script;
mod square_roots;
mod symbolic;
mod table;
mod variables;

pub use document::Document;
pub use matrix::{Cell, number};

use lexer::{Lexer, Token};
use limits::Limit;
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::{ModuleOrder, Order, Ring, System};
use staircase_runtime::{Error, Result};
use variables::Variables;

/// Settings that take the place of what a file declares.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The monomial order; otherwise that of a script, or grevlex.
    pub order: Option<Order>,
    /// The module order; otherwise that of a script, or position over term.
    pub module_order: Option<ModuleOrder>,
    /// A prime, or 0 for the rationals; otherwise the file's, or 0.
    pub characteristic: Option<u64>,
    /// The same in decimal digits, for a prime of up to 4,096 bits. At most one of the two is set.
    pub large_characteristic: Option<String>,
    /// The parameters of the field; otherwise the file's. They are no longer variables.
    pub parameters: Option<Vec<String>>,
    /// The irreducible polynomial of the field's one algebraic symbol, such as `a^2-2`; otherwise
    /// the file's.
    pub extension: Option<String>,
    /// The variables, largest first; otherwise the file's, or the names that occur in it.
    pub variables: Option<Vec<String>>,
    /// Read a file with no header and no name in it, as one in the variable `x`.
    pub numbers_alone: bool,
    /// The characteristic of a file that declares none.
    pub default_characteristic: u64,
    /// The first variables of a file that declares none. Its other names come after them.
    pub default_variables: Vec<String>,
    /// Whether a file that is one `[f, g]` is a vector; otherwise `Input::read` takes it for one
    /// only under a header.
    pub vectors: Option<bool>,
    /// The ideal, module, list or polynomial to read from a script.
    pub name: Option<String>,
    /// Read a file that does not declare `name` as if none were given.
    #[doc(hidden)]
    pub name_is_optional: bool,
    /// The field of a file that declares none, in place of `default_characteristic`.
    #[doc(hidden)]
    pub default_field: Option<Ground>,
    /// Refuse an unknown in a denominator.
    #[doc(hidden)]
    pub refuses_fractions: bool,
    /// Read irrational square roots, as [`Input::square_roots`] describes.
    #[doc(hidden)]
    pub square_roots: bool,
    /// Read an ideal in Singular's `qring`, and give the relations as [`Input::relations`].
    #[doc(hidden)]
    pub quotient_rings: bool,
    /// Read Laurent polynomials. Each is its numerator over the monomial that has its number in
    /// [`Input::nonzero`].
    #[doc(hidden)]
    pub laurent: bool,
}

/// All that a file states.
#[derive(Clone, Debug)]
pub struct Input {
    /// The equations. A file of conditions alone has the zero ideal.
    pub system: System,
    /// The left side less the right of each `!=`, and each denominator, in the same ring.
    pub nonzero: System,
    /// Those of the quotient ring, if the file declares one.
    pub relations: Option<System>,
    /// The text of each denominator that holds an unknown.
    pub denominators: Vec<String>,
    /// So many last variables are the positive roots of pairwise coprime integers that are no
    /// squares. Their equations are in `system`.
    #[doc(hidden)]
    pub square_roots: usize,
    /// Each entry with `<`, `<=`, `>` or `>=`, as text for a condition of `solve`.
    pub inequalities: Vec<String>,
    /// Where the file may not mean what it was read as.
    pub warnings: Vec<String>,
    /// Whether the variables are the names that occur, as nothing declared them.
    pub has_inferred_variables: bool,
    /// Whether a number was written with a decimal point or a negative exponent.
    pub has_decimals: bool,
    /// Whether [`ReadOptions::name`] chose the system.
    pub is_named: bool,
}

impl Input {
    /// Reads the contents of a file. Errors call it `name`, and show the line.
    pub fn read(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Self> {
        if bytes.len() as u64 > staircase_runtime::MAX_INPUT_BYTES {
            return Err(Error::Limit(format!("{name}: {}", Limit::FileSize)));
        }
        let overrides = field::Overrides::new(options)?;
        let given = options.variables.as_ref().map(|names| {
            let list = names.join(",");
            Variables::from_list(&list).map_err(|refusal| refusal.locate(&list, "variables"))
        });
        let text = encoding::decode(bytes).map_err(|why| Error::Input(format!("{name}: {why}")))?;
        if Lexer::new(&text).token == Token::End {
            return Err(Error::Input(format!("{name}: the input is empty: it has no polynomial")));
        }
        let mut input = file::read(&text, given.transpose()?, &overrides, options)
            .map_err(|r| r.locate(&text, name))?;
        if let Some(wanted) = &options.name
            && !(input.is_named || options.name_is_optional)
        {
            return Err(Error::Input(format!("--name: {name} does not declare `{wanted}`")));
        }
        input.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
        Ok(input)
    }
}

/// Reads a file of equations. One with a fraction, `!=` or an inequality is refused.
pub fn read_system(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<System> {
    let options = ReadOptions {
        refuses_fractions: true,
        square_roots: false,
        quotient_rings: false,
        laurent: false,
        ..options.clone()
    };
    let input = Input::read(bytes, name, &options)?;
    if !input.nonzero.is_empty() || !input.inequalities.is_empty() {
        let cause = "only equations are allowed here, and no `!=` or inequality";
        return Err(Error::Input(format!("{name}: {cause}")));
    }
    Ok(input.system)
}

/// The numbers of the variables in `lists`, each of which holds one name or several.
pub fn find_variables(ring: &Ring, lists: &[&str]) -> Result<Vec<u32>> {
    let list = lists.join(",");
    let given = Variables::from_list(&list).map_err(|why| why.locate(&list, "--vars"))?;
    let number = |name: &String| {
        let found = ring.variables.iter().position(|variable| variable == name);
        found.map(|number| number as u32).ok_or_else(|| {
            let known = variables::in_brief(&ring.variables);
            Error::Input(format!("--vars: the input has no variable {name}; it has {known}"))
        })
    };
    given.names.iter().map(number).collect()
}

/// Reads a system with the default options.
pub fn parse(text: &str) -> Result<System> {
    read_system(text.as_bytes(), "input", &ReadOptions::default())
}

#[cfg(test)]
mod field_tests;
#[cfg(test)]
mod fraction_tests;
#[cfg(test)]
mod pasted_tests;
#[cfg(test)]
mod tests;
