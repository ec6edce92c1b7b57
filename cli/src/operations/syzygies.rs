//! `syzygies`

use crate::perform::{Group, IDEAL, Operation, Setting, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::{algebra, inner, outer};
use staircase_engine::{Result, ideal};

/// Print the reduced basis of the relations among the generators
#[derive(clap::Args)]
struct Syzygies;

register!(Syzygies);

impl Operation for Syzygies {
    const NAME: &str = "syzygies";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/axes.ms";
    const MODULO: bool = true;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let (system, options, context) =
            (setting.generators(), &setting.basis_options(), setting.context);
        let found = match setting.relations() {
            Some(relations) => {
                algebra::syzygies_modulo(inner(system), relations, options, context)?.map(outer)
            }
            None => ideal::syzygies(system, options, context)?,
        };
        Ok(setting.basis(setting.without_relations(found)?))
    }
}
