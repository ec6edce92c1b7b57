//! `ideal decompose`

use crate::perform::{
    Conditions, Group, IDEAL, Operation, Report, Setting, generators, json, register,
};
use serde_json::json;
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, Polynomials, algebra, inner, outer, tasks};
use staircase_engine::{ReadOptions, Result, System};
use staircase_proto::words::counted;

/// Print an irredundant primary decomposition, with the prime and the dimension of each component
#[derive(clap::Args)]
struct Decompose {
    /// Print the minimal primes alone: the irreducible components of the solutions
    #[arg(long)]
    minimal: bool,
}

register!(Decompose);

impl Operation for Decompose {
    const NAME: &str = "ideal decompose";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/axes.ms";
    const TASKS: &[&Catalogue] = &[&tasks::ALGEBRA];
    const CONDITIONS: Conditions = Conditions::Algebraic;
    const MODULO: bool = true;

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(false);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let (system, restricted) = setting.restricted()?;
        let found = algebra::decompose(
            inner(&system),
            self.minimal,
            &setting.basis_options(),
            setting.context,
        )?;
        let (mut text, mut objects, mut evidence) =
            (String::new(), Vec::new(), found.evidence.and(restricted));
        let mut shown = |basis: &Polynomials| -> Result<Vec<String>> {
            let own =
                setting.without_relations(algebra::Found::new(outer(basis.clone()), evidence))?;
            evidence = own.evidence;
            Ok(generators(inner(&own.value)))
        };
        for (number, component) in (1..).zip(&found.value) {
            let (prime, dimension) = (shown(&component.prime)?, component.dimension);
            let kind = if component.is_embedded { ", embedded" } else { "" };
            text += &format!(
                "component {number}: dimension {dimension}{kind}\n  prime: {}\n",
                prime.join(", ")
            );
            let mut object = json!({ "prime": prime, "dimension": dimension });
            if let Some(primary) = component.primary.as_ref().map(&mut shown).transpose()? {
                text += &format!("  primary: {}\n", primary.join(", "));
                (object["primary"], object["embedded"]) =
                    (primary.into(), component.is_embedded.into());
            }
            objects.push(object);
        }
        if objects.is_empty() {
            text += "no components: the ideal is the whole ring\n";
        }
        let summary = counted(
            objects.len(),
            if self.minimal { "minimal prime" } else { "primary component" },
        );
        Ok(setting
            .report(Report { summary, text, keys: vec![("components", json(objects))] }, evidence))
    }
}
