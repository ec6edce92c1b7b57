//! `gb`

use crate::drawing;
use crate::perform::{Conditions, Group, Operation, SYSTEM, Setting, register};
use staircase_coordinator::Answer;
use staircase_engine::ideal::Found;
use staircase_engine::internal::{algebra, conditions, inner, print_basis};
use staircase_engine::{Result, groebner_basis};
use staircase_proto::words::counted;

/// Print the reduced Gröbner basis of an ideal or module
#[derive(clap::Args)]
struct Gb {
    /// Stop after this degree; the basis may then be partial
    #[arg(long, value_name = "D")]
    max_degree: Option<u64>,
    /// Add polynomials in the parameters such that the basis specialises wherever none vanishes
    #[arg(long, conflicts_with = "max_degree")]
    conditions: bool,
    /// In two variables, also draw the staircase of the leading monomials
    #[arg(long, value_name = "FILE", conflicts_with = "max_degree")]
    svg: Option<String>,
}

register!(Gb);

impl Operation for Gb {
    const NAME: &str = "gb";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = SYSTEM;
    const EXAMPLE: &str = "examples/circle.ms --order lex";
    const CONDITIONS: Conditions = Conditions::Algebraic;
    const MODULO: bool = true;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let mut options = setting.basis_options();
        if self.svg.is_some() {
            drawing::require_variables(setting.system(), 2, "a staircase")?;
            let leads =
                algebra::initial(inner(&setting.restricted()?.0), &options, setting.context)?;
            return Ok(setting.drawing(drawing::staircase(&leads.value)));
        }
        options.max_degree = self.max_degree;
        let (context, mut closing) = (setting.context, None);
        let find = || conditions(setting.input(), &options, context);
        let (conditions, evidence) = self.conditions.then(find).transpose()?.unzip();
        let mut basis = setting.restricted_basis(|system| {
            let print = |draft| print_basis(system, &options, setting.format(), draft, context);
            let draft =
                setting.take_draft().filter(|_| !self.conditions && setting.relations().is_none());
            let Some((leads, rest)) = draft.map(print).transpose()?.flatten() else {
                return groebner_basis(system, &options, context);
            };
            closing = Some(rest);
            Ok(leads)
        })?;
        let fewer = setting.without_relations(Found::new(basis.polynomials, basis.evidence))?;
        (basis.polynomials, basis.evidence) = (fewer.value, fewer.evidence);
        let stopped_at = self.max_degree.filter(|_| basis.partial);
        if let Some(degree) = stopped_at {
            setting.warn(format!(
                "the basis is partial: it stops at degree {degree}, and may not be a Gröbner basis"
            ));
        }
        let kind = if basis.partial { "partial basis" } else { "basis" };
        let mut summary = format!("{kind} of {}", counted(basis.polynomials.len(), "element"));
        summary.extend(
            conditions.iter().map(|all| format!(" and {}", counted(all.len(), "condition"))),
        );
        let evidence = evidence.map_or(basis.evidence, |other| basis.evidence.and(other));
        let answer = setting.annotated_list(&summary, basis.polynomials, evidence, |writing| {
            (writing.partial_at_degree, writing.conditions) = (stopped_at, conditions);
        });
        Ok(match closing {
            Some(rest) => Answer { write: Box::new(move |out| out.write_all(&rest)), ..answer },
            None => answer,
        })
    }
}
