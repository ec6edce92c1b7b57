//! `toric ideal`, `toric optimize` and `toric hilbert-basis`

use crate::perform::{Group, Operation, Report, Setting, json, json_rows, listed, register};
use staircase_coordinator::Answer;
use staircase_engine::ideal::Found;
use staircase_engine::internal::polytopes::{Row, lattice::dot};
use staircase_engine::internal::toric::{self, Optimum};
use staircase_engine::internal::{Fraction, number, outer};
use staircase_engine::{BigInt, BigUint, Error, Evidence, Result};
use staircase_proto::words::counted;

const MATRIX: &[&str] = &["The rows of an integer matrix"];

/// Print the basis of the toric ideal, with a variable for each column
#[derive(clap::Args)]
struct Ideal;

register!(Ideal);

impl Operation for Ideal {
    const NAME: &str = "toric ideal";
    const GROUP: Group = Group::Combinatorics;
    const FILES: &[&str] = MATRIX;
    const EXAMPLE: &str = "examples/twisted-cubic.mat";
    const DOCUMENTS: Option<&[&str]> =
        Some(&["order", "characteristic", "parameters", "extension", "variables"]);

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let (matrix, ring) = setting.matrix()?;
        let basis = toric::toric_ideal(&matrix, &ring, &setting.basis_options(), setting.context)?;
        Ok(setting.basis(Found::new(outer(basis.polynomials), basis.evidence)))
    }
}

/// Print the least cost of a solution in integers that are not negative
#[derive(clap::Args)]
struct Optimize {
    /// The right side, with a number for each row
    #[arg(long, value_name = "B1,B2", allow_hyphen_values = true)]
    rhs: String,
    /// The cost of each column
    #[arg(long, value_name = "C1,C2", allow_hyphen_values = true)]
    cost: String,
}

register!(Optimize);

/// The numbers of an option, of which there is one for each of `count` things, over one denominator.
fn numbers(text: &str, [option, thing]: [&str; 2], count: usize) -> Result<(Row, BigUint)> {
    let words =
        text.trim().trim_matches(['[', ']']).split([',', ' ']).filter(|word| !word.is_empty());
    let read = |word: &str| {
        number(word).ok_or_else(|| Error::Input(format!("{option}: {word:?} is not a number")))
    };
    let all: Vec<Fraction> = words.map(read).collect::<Result<_>>()?;
    if all.len() != count {
        return Err(Error::Input(format!(
            "{option} has {}, but the matrix has {}",
            counted(all.len(), "number"),
            counted(count, thing)
        )));
    }
    let widen = |common: BigUint, own: &Fraction| {
        Fraction::new(common.clone().into(), own.denominator.clone()).denominator * common
    };
    let common = all.iter().fold(1u8.into(), widen);
    Ok((
        all.iter()
            .map(|own| (&own.numerator * BigInt::from(&common / &own.denominator)).into())
            .collect(),
        common,
    ))
}

impl Operation for Optimize {
    const NAME: &str = "toric optimize";
    const GROUP: Group = Group::Combinatorics;
    const FILES: &[&str] = MATRIX;
    const EXAMPLE: &str = "examples/shipping.mat --rhs 37,20 --cost=-11,-15,0,0";
    const DOCUMENTS: Option<&[&str]> = Some(&["variables"]);

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let (matrix, ring) = setting.matrix()?;
        let (right, below) = numbers(&self.rhs, ["--rhs", "row"], matrix.len())?;
        let (cost, scale) = numbers(&self.cost, ["--cost", "column"], matrix[0].len())?;
        let optimum = if below == 1u8.into() {
            toric::optimise(&matrix, &right, &cost, setting.context)?
        } else {
            Optimum::Infeasible
        };
        let (status, best) = match optimum {
            Optimum::At(x) => (
                "optimal",
                Some((listed(&x), Fraction::new(dot(&x, &cost).big(), scale).to_string())),
            ),
            Optimum::Infeasible => ("infeasible", None),
            Optimum::Unbounded => ("unbounded", None),
        };
        let details =
            best.as_ref().map(|(solution, cost)| format!("solution: {solution}\ncost: {cost}\n"));
        let (solution, cost) = best.unzip();
        let report = Report {
            summary: status.into(),
            text: format!("status: {status}\n{}", details.unwrap_or_default()),
            keys: vec![
                ("status", json(status)),
                ("solution", solution.unwrap_or("null".into())),
                ("cost", json(cost)),
            ],
        };
        Ok(setting.report_in(&ring, report, Evidence::Proved))
    }
}

/// Print the minimal solutions of MATRIX x = 0 in integers that are not negative
#[derive(clap::Args)]
struct HilbertBasis;

register!(HilbertBasis);

impl Operation for HilbertBasis {
    const NAME: &str = "toric hilbert-basis";
    const GROUP: Group = Group::Combinatorics;
    const FILES: &[&str] = MATRIX;
    const EXAMPLE: &str = "examples/magic-squares.mat";
    const DOCUMENTS: Option<&[&str]> = Optimize::DOCUMENTS;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let (matrix, ring) = setting.matrix()?;
        let vectors = Vec::from_iter(
            toric::hilbert_basis(&matrix, matrix[0].len(), setting.context)?.iter().map(listed),
        );
        let report = Report {
            summary: format!("Hilbert basis of {}", counted(vectors.len(), "vector")),
            text: if vectors.is_empty() {
                "# no vectors: the only solution is 0\n".into()
            } else {
                vectors.join("\n") + "\n"
            },
            keys: vec![("vectors", json_rows(vectors))],
        };
        Ok(setting.report_in(&ring, report, Evidence::Proved))
    }
}
