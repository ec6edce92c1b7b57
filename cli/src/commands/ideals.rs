//! The commands on ideals and modules.

use crate::ending::STATUS_HELP;
use crate::launch::Launch;
use crate::options::Options;
use staircase_proto::{Empty, Membership, Series, job::Operation};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = STATUS_HELP)]
pub struct One {
    /// The generators, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
#[command(after_help = STATUS_HELP)]
pub struct Two {
    /// The generators, which set the variables and the order, or - for standard input
    file: PathBuf,
    /// The second list of polynomials or vectors, or - for standard input
    other: PathBuf,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print the normal form of each polynomial in OTHER
    Reduce(Two),
    /// Say whether each polynomial in OTHER lies in the ideal or module
    Member {
        /// Ask whether some power of it does
        #[arg(long, conflicts_with = "cofactors")]
        radical: bool,
        /// Print how each member is made from the generators
        #[arg(long)]
        cofactors: bool,
        #[command(flatten)]
        files: Two,
    },
    /// Combine or compare two ideals or modules
    #[command(subcommand)]
    Ideal(Combination),
    /// Print the reduced basis of the radical
    Radical(One),
    /// Print the dimension, the degree, and the Hilbert series and polynomial
    Hilbert {
        /// Also list the standard monomials of a finite quotient
        #[arg(long)]
        monomials: bool,
        #[command(flatten)]
        file: One,
    },
    /// Print the reduced basis of the relations among the generators
    Syzygies(One),
    /// Print a free resolution: a minimal one, with its Betti table, for graded input
    Resolve(One),
    /// Print the Milnor and Tjurina numbers of one polynomial at the origin
    Milnor(One),
    /// Decide exactly whether OTHER is a Gröbner basis of FILE, and if not, say why
    Verify(Two),
}

#[derive(clap::Subcommand)]
pub enum Combination {
    /// Print the reduced basis of the sum
    Sum(Two),
    /// Print the reduced basis of the product
    Product(Two),
    /// Print the reduced basis of the intersection
    Intersect(Two),
    /// Print the reduced basis of FILE : OTHER
    Quotient(Two),
    /// Print the reduced basis of what a power of OTHER multiplies into FILE
    Saturate(Two),
    /// Say whether the two generate the same
    Equal(Two),
}

impl One {
    fn launch(self, operation: Operation) -> Launch {
        Launch { operation, files: vec![self.file], options: self.options }
    }
}

impl Two {
    fn launch(self, operation: Operation) -> Launch {
        Launch { operation, files: vec![self.file, self.other], options: self.options }
    }
}

impl Command {
    pub fn launch(self) -> Launch {
        use Combination::*;
        match self {
            Self::Reduce(files) => files.launch(Operation::Reduce(Empty {})),
            Self::Member { radical, cofactors, files } => {
                files.launch(Operation::Member(Membership { radical, cofactors }))
            }
            Self::Ideal(Sum(files)) => files.launch(Operation::Sum(Empty {})),
            Self::Ideal(Product(files)) => files.launch(Operation::Product(Empty {})),
            Self::Ideal(Intersect(files)) => files.launch(Operation::Intersect(Empty {})),
            Self::Ideal(Quotient(files)) => files.launch(Operation::Quotient(Empty {})),
            Self::Ideal(Saturate(files)) => files.launch(Operation::Saturate(Empty {})),
            Self::Ideal(Equal(files)) => files.launch(Operation::Equal(Empty {})),
            Self::Radical(file) => file.launch(Operation::Radical(Empty {})),
            Self::Hilbert { monomials, file } => {
                file.launch(Operation::Hilbert(Series { monomials }))
            }
            Self::Syzygies(file) => file.launch(Operation::Syzygies(Empty {})),
            Self::Resolve(file) => file.launch(Operation::Resolve(Empty {})),
            Self::Milnor(file) => file.launch(Operation::Milnor(Empty {})),
            Self::Verify(files) => files.launch(Operation::Verify(Empty {})),
        }
    }
}
