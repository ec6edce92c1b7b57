//! The groups and the examples of `--help`.

use crate::ending::STATUS_HELP;
use crate::perform::{Group, Registration};
use clap::Command;
use std::fmt::Write;

/// The commands whose second word names the operation, with their help.
pub const FAMILIES: &[(&str, &str)] = &[
    ("code", "Describe an error-correcting code, or encode or decode words"),
    ("ideal", "Decompose, combine or compare ideals, or derive new ones"),
    ("matrix", "Print a Jacobian, a matrix of coefficients, or an ideal of minors"),
    ("module", "Work with the module that some vectors are the relations of"),
    ("poly", "Expand, factor or divide polynomials, or find their gcd"),
    ("polytope", "Print a Newton polytope, or a mixed volume"),
    ("toric", "Print a matrix's toric ideal or Hilbert basis, or solve an integer program"),
];

/// Each heading, and the command whose example stands under it.
const HEADINGS: [(Group, &str, &str); 5] = [
    (Group::Compute, "Compute", "gb"),
    (Group::Ideals, "Ideals and modules", "hilbert"),
    (Group::Combinatorics, "Polytopes and codes", "fan"),
    (Group::Cluster, "Cluster", "submit"),
    (Group::SetUp, "Set-up", "coordinator"),
];

/// The commands that are not operations, each with the arguments of its example.
const OTHERS: [(Group, &str, &str); 13] = [
    (Group::Cluster, "submit", "gb examples/cyclic5.ms --cluster run/client.toml"),
    (Group::Cluster, "jobs", "--cluster run/client.toml"),
    (Group::Cluster, "status", "6d40b6611de2 --cluster run/client.toml"),
    (Group::Cluster, "result", "6d40b6611de2 --wait -o basis.ms --cluster run/client.toml"),
    (Group::Cluster, "cancel", "6d40b6611de2 --cluster run/client.toml"),
    (Group::Cluster, "forget", "6d40b6611de2 --cluster run/client.toml"),
    (Group::Cluster, "workers", "--cluster run/client.toml --format json"),
    (Group::Cluster, "health", "--cluster run/worker.toml"),
    (Group::SetUp, "coordinator", "--state run"),
    (Group::SetUp, "worker", "--cluster run/worker.toml --threads 8"),
    (Group::SetUp, "access", "--state run --advertise head.example:7419"),
    (Group::SetUp, "completions", "bash > staircase.bash"),
    (Group::SetUp, "manual", "> staircase.1"),
];

pub fn with_example(command: Command, name: &str, arguments: &str) -> Command {
    command.after_help(format!("Example:\n  staircase {name} {arguments}\n\n{STATUS_HELP}"))
}

/// Replaces the plain list of commands, as clap has no headings for them.
pub fn with_groups(mut root: Command) -> Command {
    for (_, name, arguments) in OTHERS {
        root = root.mut_subcommand(name, |command| with_example(command, name, arguments));
    }
    let operations = Registration::all().into_iter().map(|o| (o.group, o.name, o.example));
    let mut commands: Vec<_> = operations.chain(OTHERS).collect();
    let first_word = |name: &'static str| name.split(' ').next().unwrap_or(name);
    commands.dedup_by_key(|command| first_word(command.1));

    let (styles, mut list) = (root.get_styles(), String::new());
    let (header, literal) = (*styles.get_header(), *styles.get_literal());
    for (group, heading, example) in HEADINGS {
        // Writing to a string cannot fail.
        let _ = writeln!(list, "{header}{heading}:{header:#}");
        for name in commands.iter().filter(|c| c.0 == group).map(|c| first_word(c.1)) {
            let about = root.find_subcommand(name).and_then(Command::get_about);
            let about = about.map(ToString::to_string).unwrap_or_default();
            let _ = writeln!(list, "  {literal}{name:<13}{literal:#} {about}");
        }
        for (_, name, arguments) in commands.iter().filter(|command| command.1 == example) {
            let _ = writeln!(list, "  Example: staircase {name} {arguments}\n");
        }
    }
    root.help_template(format!(
        "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{list}\
         {header}Options:{header:#}\n{{options}}{{after-help}}"
    ))
    .after_help(format!(
        "`staircase COMMAND --help` has its options and an example.\n{STATUS_HELP}"
    ))
}
