//! The `ideal` commands that make a new ideal from one.

use crate::perform::{Group, IDEAL, Operation, Setting, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, algebra, inner, outer, tasks};
use staircase_engine::{ReadOptions, Result, System};

/// Print the leading monomials of the basis
#[derive(clap::Args)]
struct Initial;

register!(Initial);

impl Operation for Initial {
    const NAME: &str = "ideal initial";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/twisted-cubic.ms";
    const MODULO: bool = true;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let found =
            algebra::initial(inner(setting.system()), &setting.basis_options(), setting.context)?;
        Ok(setting.basis(setting.without_relations(found.map(outer))?))
    }
}

/// Print the reduced basis of the homogenised ideal: the projective closure
#[derive(clap::Args)]
struct Closure {
    /// The name of the new variable, which comes last
    #[arg(long, value_name = "H")]
    with: String,
}

register!(Closure);

impl Operation for Closure {
    const NAME: &str = "ideal closure";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/twisted-cubic.ms --with h";
    const MODULO: bool = true;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let found = algebra::closure(
            inner(setting.system()),
            &self.with,
            &setting.basis_options(),
            setting.context,
        )?;
        Ok(setting.basis(found.map(outer)))
    }
}

/// Print the reduced basis of the ideal of lowest forms: the tangent cone at the origin
#[derive(clap::Args)]
struct Cone;

register!(Cone);

impl Operation for Cone {
    const NAME: &str = "ideal cone";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/cusp.ms";
    const MODULO: bool = true;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        Ok(setting.basis(
            algebra::cone(inner(setting.system()), &setting.basis_options(), setting.context)?
                .map(outer),
        ))
    }
}

/// Print the reduced basis of the ideal plus the Jacobian's minors of the size of its codimension
#[derive(clap::Args)]
struct Singular;

register!(Singular);

impl Operation for Singular {
    const NAME: &str = "ideal singular";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/cusp.ms";
    const TASKS: &[&Catalogue] = &[&tasks::ALGEBRA];
    const MODULO: bool = true;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let found =
            algebra::singular(inner(setting.system()), &setting.basis_options(), setting.context)?;
        Ok(setting.basis(setting.without_relations(found.map(outer))?))
    }
}

/// Print the reduced basis of the ideal of some points
#[derive(clap::Args)]
struct Points;

register!(Points);

impl Operation for Points {
    const NAME: &str = "ideal points";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = &["The points, each written [1, 2, 3]"];
    const EXAMPLE: &str = "examples/quarter-turn.ms";
    const MODULO: bool = true;

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(true);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let found = algebra::points(
            inner(setting.generators()),
            &setting.basis_options(),
            setting.context,
        )?;
        setting.basis_modulo(found.map(outer))
    }
}
