//! The commands that compute.

use crate::ending::STATUS_HELP;
use crate::launch::Launch;
use crate::options::Options;
use staircase_proto::{Basis, job::Operation};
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
}

impl Command {
    pub fn launch(self) -> Launch {
        let (operation, file, options) = match self {
            Self::Gb { file, max_degree, options } => {
                (Operation::Gb(Basis { max_degree }), file, options)
            }
        };
        Launch { operation, files: vec![file], options }
    }
}
