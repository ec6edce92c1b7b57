//! The `matrix` commands.

use crate::perform::{Group, Operation, Setting, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::{
    Catalogue, Polynomials, algebra, find_variables, inner, outer, tasks,
};
use staircase_engine::{Evidence, ReadOptions, Result, System};

fn rows(setting: &Setting, matrix: Polynomials) -> Answer {
    let summary = format!("{} by {} matrix", matrix.len(), matrix.rank.unwrap_or(1));
    setting.list(&summary, outer(matrix), Evidence::Proved)
}

/// Print a row of partial derivatives for each polynomial
#[derive(clap::Args)]
struct Jacobian;

register!(Jacobian);

impl Operation for Jacobian {
    const NAME: &str = "matrix jacobian";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = &["The polynomials"];
    const EXAMPLE: &str = "examples/circle.ms";

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(false);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        Ok(rows(setting, algebra::jacobian(inner(setting.system()))?))
    }
}

/// Print the reduced basis of the ideal of minors
#[derive(clap::Args)]
struct Minors {
    /// The rows and columns of each minor
    #[arg(long, value_name = "K")]
    size: usize,
}

register!(Minors);

impl Operation for Minors {
    const NAME: &str = "matrix minors";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = &["The rows, each written [a, b, c]"];
    const EXAMPLE: &str = "examples/vandermonde.ms --size 2";
    const TASKS: &[&Catalogue] = &[&tasks::ALGEBRA];

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        (options.numbers_alone, options.vectors) = (true, Some(true));
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let found = algebra::minors(
            inner(setting.system()),
            self.size,
            &setting.basis_options(),
            setting.context,
        )?;
        Ok(setting.basis(found.map(outer)))
    }
}

/// Declares an operation that prints the matrix of two polynomials in one variable.
macro_rules! of_coefficients {
    (#[$about:meta] $type:ident, $function:ident) => {
        #[$about]
        #[derive(clap::Args)]
        struct $type {
            /// The variable whose coefficients are the entries
            #[arg(long, value_name = "X")]
            vars: String,
        }

        register!($type);

        impl Operation for $type {
            const NAME: &str = concat!("matrix ", stringify!($function));
            const GROUP: Group = Group::Compute;
            const FILES: &[&str] = &["The two polynomials"];
            const EXAMPLE: &str = "examples/circle.ms --vars x";

            fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
                options.vectors = Some(false);
            }

            fn run(&self, setting: &Setting) -> Result<Answer> {
                let system = inner(setting.system());
                let variables = find_variables(&system.ring, &[&self.vars])?;
                Ok(rows(setting, algebra::$function(system, &variables)?))
            }
        }
    };
}

of_coefficients! {
    /// Print Sylvester's matrix: the shifts of each polynomial, with the highest power first
    Sylvester, sylvester
}

of_coefficients! {
    /// Print Bézout's symmetric matrix, with the lowest power first
    Bezout, bezout
}
