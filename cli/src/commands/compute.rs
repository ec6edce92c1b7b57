//! The commands that compute.

use crate::ending::STATUS_HELP;
use crate::launch::Launch;
use crate::options::Options;
use staircase_proto::{Basis, Elimination, Empty, Solve, job::Operation};
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print the reduced Gröbner basis of an ideal or module
    #[command(after_help = STATUS_HELP)]
    Gb {
        /// The system of polynomials, or - for standard input
        file: PathBuf,
        /// Stop after this degree; the basis may then be partial
        #[arg(long, value_name = "D")]
        max_degree: Option<u64>,
        #[command(flatten)]
        options: Options,
    },
    /// Print the reduced basis of what follows from the system without some variables
    #[command(after_help = STATUS_HELP)]
    Eliminate {
        /// The system of polynomials, or - for standard input
        file: PathBuf,
        /// The variables to eliminate
        #[arg(long, value_name = "T,U")]
        vars: String,
        #[command(flatten)]
        options: Options,
    },
    /// Print the solutions, or say that there are none or infinitely many
    #[command(after_help = STATUS_HELP)]
    Solve {
        /// The system of polynomials, or - for standard input
        file: PathBuf,
        /// List the real solutions alone
        #[arg(long)]
        real: bool,
        /// Significant digits of each coordinate [default: 20]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
        digits: Option<u32>,
        /// List only the real solutions that satisfy this, such as 'x*y>=1'; may be repeated
        #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
        conditions: Vec<String>,
        /// Print the exact parametrisation: in JSON beside the solutions, in text in their place
        #[arg(long)]
        parametrization: bool,
        #[command(flatten)]
        options: Options,
    },
    /// Print the resultant of k+1 polynomials, or of k forms, in k variables
    #[command(after_help = STATUS_HELP)]
    Resultant {
        /// The polynomials, or - for standard input
        file: PathBuf,
        /// The variables to eliminate
        #[arg(long, value_name = "X,Y")]
        vars: String,
        #[command(flatten)]
        options: Options,
    },
    /// Print the discriminant of one polynomial
    #[command(after_help = STATUS_HELP)]
    Discriminant {
        /// The polynomial, or - for standard input
        file: PathBuf,
        /// The variable to eliminate
        #[arg(long, value_name = "X")]
        vars: String,
        #[command(flatten)]
        options: Options,
    },
    /// Print the determinant of a square matrix
    #[command(after_help = STATUS_HELP)]
    Det {
        /// The rows, each written [a, b, c], or - for standard input
        file: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    #[command(flatten)]
    Ideals(super::ideals::Command),
}

impl Command {
    pub fn launch(self) -> Launch {
        let (operation, file, options) = match self {
            Self::Gb { file, max_degree, options } => {
                (Operation::Gb(Basis { max_degree }), file, options)
            }
            Self::Eliminate { file, vars, options } => {
                (Operation::Eliminate(Elimination { vars }), file, options)
            }
            Self::Solve { file, real, digits, conditions, parametrization, options } => (
                Operation::Solve(Solve { real, digits, conditions, parametrization }),
                file,
                options,
            ),
            Self::Resultant { file, vars, options } => {
                (Operation::Resultant(Elimination { vars }), file, options)
            }
            Self::Discriminant { file, vars, options } => {
                (Operation::Discriminant(Elimination { vars }), file, options)
            }
            Self::Det { file, options } => (Operation::Det(Empty {}), file, options),
            Self::Ideals(command) => return command.launch(),
        };
        Launch { operation, files: vec![file], options }
    }
}
