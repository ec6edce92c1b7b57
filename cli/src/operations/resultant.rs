//! `resultant`

use crate::perform::{Group, Operation, Setting, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, find_variables, sparse_resultant, tasks};
use staircase_engine::{Error, ReadOptions, Result, System, resultant};

/// Print the resultant of k+1 polynomials, or of k forms, in k variables
#[derive(clap::Args)]
struct Resultant {
    /// The variables to eliminate
    #[arg(long, value_name = "X,Y")]
    vars: String,
    /// Take the sparse resultant of k+1 polynomials, for the terms that they have; exponents may be negative
    #[arg(long)]
    sparse: bool,
}

register!(Resultant);

impl Resultant {
    fn run_sparse(&self, setting: &Setting) -> Result<Answer> {
        let (system, variables) =
            (setting.system(), find_variables(setting.system().ring(), &[&self.vars])?);
        // A monomial in the eliminated variables only moves a support, but any other would scale the result.
        let mut below = setting.input().nonzero.terms().flatten().flat_map(|term| term.powers);
        if let Some((other, _)) = below.find(|power| !variables.contains(&(power.0 as u32))) {
            let name = &system.ring().variables()[other];
            return Err(Error::Input(format!(
                "{name} has a negative exponent, which only the variables of --vars may"
            )));
        }
        let found =
            sparse_resultant(system, &variables, &setting.resultant_options(), setting.context)?;
        let meaning = "the polynomials always have a common root on the toric variety of their supports, or one is zero";
        setting.polynomial("sparse resultant", found, Some(meaning))
    }
}

impl Operation for Resultant {
    const NAME: &str = "resultant";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = &["The polynomials"];
    const EXAMPLE: &str = "examples/surface.ms --vars s,t";
    const TASKS: &[&Catalogue] = &[&tasks::RESULTANT];

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(false);
        options.laurent = self.sparse;
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let (vars, system) = (&self.vars, setting.system());
        if self.sparse {
            return self.run_sparse(setting);
        }
        let found = resultant(system, &[vars], &setting.resultant_options(), setting.context)?;
        let meaning = match system.len() {
            2 => {
                format!("the polynomials have a common factor that involves {vars}, or one is zero")
            }
            _ => format!(
                "the polynomials have a common root in {vars} whatever the other variables are. It \
             may lie at infinity, as a base point of a parametrisation can; \
             try --sparse, or `staircase eliminate`, which has no such artefact"
            ),
        };
        setting.polynomial("resultant", found, Some(&meaning))
    }
}
