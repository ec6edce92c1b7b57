//! What an operation declares, and the list of those that are registered.

use super::Setting;
use clap::{ArgMatches, Args};
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, tasks};
use staircase_engine::{Error, ReadOptions, Result, System};
use staircase_proto::{Command, CommandOption, Job};

/// The headings of `--help`, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Compute,
    Ideals,
    Combinatorics,
    Cluster,
    SetUp,
}

/// The help for the file of an operation on a system of equations.
pub const SYSTEM: &[&str] = &["The system of polynomials"];
/// The same, for an operation on one ideal or module.
pub const IDEAL: &[&str] = &["The generators"];
/// The same, for one on two.
pub const TWO_IDEALS: &[&str] = &[
    "The generators, which set the variables and the order",
    "The second list of polynomials or vectors",
];

/// The option that names the relations of a quotient ring. In a job it has no value, and they are the
/// last input.
pub const MODULO: &str = "modulo";

/// The option that names a file for a drawing. A job that has it gives the drawing alone.
pub const SVG: &str = "svg";

/// A computing command. The type holds the command's own options, and its documentation comment is
/// the command's help. Each option must be a long one.
pub trait Operation: Args + 'static {
    /// One word, or a family and a word, as in `ideal sum`.
    const NAME: &str;
    const GROUP: Group;
    /// The help for each file that it reads: `FILE`, and perhaps `OTHER`.
    const FILES: &[&str];
    /// Arguments that work at the top of a checkout.
    const EXAMPLE: &str;
    /// The tasks that it may hand out, apart from printing.
    const TASKS: &[&Catalogue] = &[&tasks::BASIS];
    const CONDITIONS: Conditions = Conditions::Refused;
    /// Whether it works in a quotient ring too. `Setting::system` then includes the relations.
    const MODULO: bool = false;
    /// Set if its files hold no polynomials. It gets them as `Setting::document`, and these are the
    /// options of the ring that it takes.
    const DOCUMENTS: Option<&[&str]> = None;

    /// Changes how a file is read. `first` is the first file's system, when the second is read.
    fn adjust_reading(&self, _options: &mut ReadOptions, _first: Option<&System>) {}

    fn run(&self, setting: &Setting) -> Result<Answer>;
}

/// What an operation takes besides equations. The rest is refused before it runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Conditions {
    Refused,
    /// Fractions, `!=` and `--field-equations`, which it applies through `Setting::restricted`.
    Algebraic,
    /// Inequalities and square roots too.
    All,
}

/// An operation with its options, whatever its type.
pub trait Parsed {
    fn adjust_reading(&self, options: &mut ReadOptions, first: Option<&System>);
    fn run(&self, setting: &Setting) -> Result<Answer>;
}

impl<O: Operation> Parsed for O {
    fn adjust_reading(&self, options: &mut ReadOptions, first: Option<&System>) {
        Operation::adjust_reading(self, options, first);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        Operation::run(self, setting)
    }
}

/// What the rest of the program knows of an operation.
pub struct Registration {
    pub name: &'static str,
    pub group: Group,
    pub files: &'static [&'static str],
    pub example: &'static str,
    pub conditions: Conditions,
    pub modulo: bool,
    pub documents: Option<&'static [&'static str]>,
    tasks: &'static [&'static Catalogue],
    add_options: fn(clap::Command) -> clap::Command,
    parse: fn(&ArgMatches) -> clap::error::Result<Box<dyn Parsed>>,
}

inventory::collect!(Registration);

/// Makes an `Operation` a command, a job that a coordinator accepts, and tasks that workers run.
macro_rules! register {
    ($operation:ty) => {
        inventory::submit!($crate::perform::Registration::of::<$operation>());
    };
}
pub(crate) use register;

impl Registration {
    pub const fn of<O: Operation>() -> Self {
        Self {
            name: O::NAME,
            group: O::GROUP,
            files: O::FILES,
            example: O::EXAMPLE,
            conditions: O::CONDITIONS,
            modulo: O::MODULO,
            documents: O::DOCUMENTS,
            tasks: O::TASKS,
            add_options: O::augment_args,
            parse: |matches| Ok(Box::new(O::from_arg_matches(matches)?)),
        }
    }

    /// Every operation, by group and name.
    pub fn all() -> Vec<&'static Self> {
        let mut all: Vec<_> = inventory::iter::<Self>().collect();
        all.sort_by_key(|operation| (operation.group, operation.name));
        all
    }

    pub fn find(name: &str) -> Option<&'static Self> {
        inventory::iter::<Self>().find(|operation| operation.name == name)
    }

    /// The tasks of every operation, for a worker.
    pub fn tasks() -> Vec<&'static Catalogue> {
        let own = inventory::iter::<Self>().flat_map(|operation| operation.tasks).copied();
        own.chain([&tasks::PRINTING]).collect()
    }

    /// A command with the operation's help and its own options, and nothing else.
    pub fn own_options(&self) -> clap::Command {
        (self.add_options)(clap::Command::new(self.name.rsplit(' ').next().unwrap_or(self.name)))
    }

    /// The operation and its own options as they were typed, for a job.
    pub fn command(&self, matches: &ArgMatches) -> Command {
        let mut options = Vec::new();
        for argument in self.own_options().get_arguments() {
            let (id, name) = (argument.get_id().as_str(), argument.get_long().unwrap_or_default());
            if matches.value_source(id) != Some(clap::parser::ValueSource::CommandLine) {
                continue;
            }
            let has_value = argument.get_action().takes_values();
            options.extend(matches.get_raw(id).into_iter().flatten().map(|value| CommandOption {
                name: name.into(),
                value: has_value.then(|| value.to_string_lossy().into()),
            }));
        }
        let is_modulo = self.modulo && matches.contains_id(MODULO);
        options.extend(is_modulo.then(|| CommandOption { name: MODULO.into(), value: None }));
        Command { name: self.name.into(), options }
    }

    fn is_modulo(&self, option: &CommandOption) -> bool {
        self.modulo && option.name == MODULO && option.value.is_none()
    }

    /// The number of files that `job` reads, if its operation is known.
    pub fn files_of(job: &Job) -> Option<usize> {
        let Command { name, options } = job.operation.as_ref()?.general();
        let found = Self::find(&name)?;
        Some(found.files.len() + usize::from(options.iter().any(|option| found.is_modulo(option))))
    }

    /// The operation that `job` names, with its options read as on the command line.
    pub fn parse(job: &Job) -> Result<(&'static Self, Box<dyn Parsed>)> {
        let unknown = || Error::Input("the job names no operation that this release knows".into());
        let Command { name, mut options } = job.operation.as_ref().ok_or_else(unknown)?.general();
        let found = Self::find(&name).filter(|_| Self::files_of(job) == Some(job.inputs.len()));
        let found = found.ok_or_else(unknown)?;
        options.retain(|option| !found.is_modulo(option));
        let parser = found.own_options().no_binary_name(true).disable_help_flag(true);
        let is_known =
            |name: &str| parser.get_arguments().any(|known| known.get_long() == Some(name));
        if let Some(option) = options.iter().find(|option| !is_known(&option.name)) {
            return Err(Error::Input(format!("{name} has no option {:?}", option.name)));
        }
        // Joined to its name, a value cannot be taken for another option.
        let words = options.iter().map(|CommandOption { name, value }| match value {
            Some(value) => format!("--{name}={value}"),
            None => format!("--{name}"),
        });
        let matches = parser.args_override_self(true).try_get_matches_from(words);
        Ok((found, matches.and_then(|matches| (found.parse)(&matches)).map_err(refusal)?))
    }
}

/// The cause alone, without the usage.
pub fn refusal(why: clap::Error) -> Error {
    let text = why.to_string();
    let cause = text.split("\n\n").next().unwrap_or_default();
    Error::Input(cause.trim_start_matches("error: ").trim_end().into())
}
