//! `algebra`

use crate::perform::{Group, IDEAL, Operation, Report, Setting, json, register, texts};
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, algebra, inner, tasks};
use staircase_engine::{Error, ReadOptions, Result, System};

/// Print a multiplication matrix of a finite quotient, and the rank and signature of its trace form
#[derive(clap::Args)]
struct Algebra {
    /// The polynomial to multiply by; with 1, the rank and the signature count the distinct and the
    /// real solutions
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    by: String,
}

register!(Algebra);

impl Operation for Algebra {
    const NAME: &str = "algebra";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/circle.ms --by x";
    const TASKS: &[&Catalogue] = &[&tasks::ALGEBRA];

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(false);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let (system, mut reading) = (inner(setting.system()), ReadOptions::default());
        reading.default_field = Some(system.ring.field.clone());
        reading.variables = Some(system.ring.variables.clone());
        let by = System::read(self.by.as_bytes(), "--by", &reading)?;
        if by.len() != 1 || by.rank().is_some() {
            return Err(Error::Input("--by takes one polynomial".into()));
        }
        let found =
            algebra::multiplication(system, inner(&by), &setting.basis_options(), setting.context)?;
        let algebra::Multiplication {
            monomials,
            matrix,
            characteristic_polynomial,
            rank,
            signature,
        } = &found.value;
        let (monomials, polynomial) = (texts(monomials), texts(characteristic_polynomial).concat());
        let matrix = Vec::from_iter(matrix.iter().map(texts));
        let rows: String = matrix.iter().map(|row| format!("  [{}]\n", row.join(","))).collect();
        let mut text = format!(
            "monomials: {}\nmatrix:\n{rows}characteristic polynomial: {polynomial}\nrank: {rank}\n",
            monomials.join(", ")
        );
        text.extend(signature.map(|signature| format!("signature: {signature}\n")));
        let summary =
            format!("algebra of dimension {}, trace form of rank {rank}", monomials.len());
        let keys = vec![
            ("monomials", json(monomials)),
            ("matrix", json(matrix)),
            ("characteristic_polynomial", json(polynomial)),
            ("rank", json(*rank)),
            ("signature", json(*signature)),
        ];
        Ok(setting.report(Report { summary, text, keys }, found.evidence))
    }
}
