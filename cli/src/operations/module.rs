//! The `module` commands, on the cokernel of a list of vectors.

use crate::perform::{Group, Operation, Report, Setting, json, register, texts};
use staircase_coordinator::Answer;
use staircase_engine::internal::algebra::{self, Found, Presentation};
use staircase_engine::internal::{Catalogue, inner, outer, tasks, to_text};
use staircase_engine::{ReadOptions, Result, System};
use staircase_proto::words::counted;

const RELATIONS: &[&str] = &["The relations, each written [a, b, c]"];
const EXAMPLE: &str = "examples/module.ms";

fn presentation(setting: &Setting, found: Found<Presentation>) -> Answer {
    let Presentation { rank, relations } = &found.value;
    let text = match rank {
        0 => "the zero module\n".into(),
        _ => to_text(relations),
    };
    let summary =
        format!("{} and {}", counted(*rank, "generator"), counted(relations.len(), "relation"));
    let keys = vec![("rank", json(*rank)), ("polynomials", json(texts(relations)))];
    setting.report(Report { summary, text, keys }, found.evidence)
}

/// Print the reduced basis of the ideal that multiplies the module to zero
#[derive(clap::Args)]
struct Annihilator;

register!(Annihilator);

impl Operation for Annihilator {
    const NAME: &str = "module annihilator";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = RELATIONS;
    const EXAMPLE: &str = EXAMPLE;

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(true);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let found = algebra::annihilator(
            inner(setting.system()),
            &setting.basis_options(),
            setting.context,
        )?;
        Ok(setting.basis(found.map(outer)))
    }
}

/// Print the reduced basis of a Fitting ideal
#[derive(clap::Args)]
struct Fitting {
    /// Take the minors whose size is the rank less this
    #[arg(long, value_name = "I", default_value_t = 0)]
    index: usize,
}

register!(Fitting);

impl Operation for Fitting {
    const NAME: &str = "module fitting";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = RELATIONS;
    const EXAMPLE: &str = EXAMPLE;
    const TASKS: &[&Catalogue] = &[&tasks::ALGEBRA];

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(true);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let found = algebra::fitting(
            inner(setting.system()),
            self.index,
            &setting.basis_options(),
            setting.context,
        )?;
        Ok(setting.basis(found.map(outer)))
    }
}

/// Print a presentation of the module with no unit entry
#[derive(clap::Args)]
struct Prune;

register!(Prune);

impl Operation for Prune {
    const NAME: &str = "module prune";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = RELATIONS;
    const EXAMPLE: &str = EXAMPLE;

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(true);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        Ok(presentation(
            setting,
            algebra::prune(inner(setting.system()), &setting.basis_options(), setting.context)?,
        ))
    }
}

/// Print a presentation of the homomorphisms from the module of FILE to that of OTHER
#[derive(clap::Args)]
struct Hom;

register!(Hom);

impl Operation for Hom {
    const NAME: &str = "module hom";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = &["The relations of the source", "The relations of the target"];
    const EXAMPLE: &str = "examples/module.ms examples/module.ms";

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(true);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let [a, b] = [setting.system(), setting.other()].map(inner);
        Ok(presentation(setting, algebra::hom(a, b, &setting.basis_options(), setting.context)?))
    }
}
