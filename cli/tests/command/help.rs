//! `--help`: its groups, and the example of each command.

use crate::support::{BINARY, Outcome};
use std::process::Command;

const FAMILIES: [&str; 7] = ["code", "ideal", "matrix", "module", "poly", "polytope", "toric"];

fn staircase(arguments: &str) -> Outcome {
    let mut command = Command::new(BINARY);
    command.args(arguments.split(' ')).current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    command.env_remove("STAIRCASE_CLUSTER").output().unwrap().into()
}

/// The commands under a heading of a help text.
fn listed(help: &str, heading: &str) -> Vec<String> {
    let lines = help.lines().skip_while(|line| *line != heading).skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next());
    names.filter(|&name| name != "Example:" && name != "help").map(String::from).collect()
}

fn example(command: &str) -> String {
    let help = staircase(&format!("{command} --help"));
    let line = help.answer().lines().skip_while(|line| *line != "Example:").nth(1).unwrap();
    let arguments = line.strip_prefix("  staircase ").unwrap();
    assert!(arguments.starts_with(command), "{line}");
    arguments.into()
}

#[test]
fn every_command_is_in_one_group_and_has_an_example() {
    let help = staircase("--help").out;
    let headings =
        ["Compute:", "Ideals and modules:", "Polytopes and codes:", "Cluster:", "Set-up:"];
    let mut grouped: Vec<String> = headings.iter().flat_map(|h| listed(&help, h)).collect();
    assert_eq!(help.matches("Example: staircase ").count(), headings.len());
    // The manual page is made from the parser, so it has every command.
    let manual = staircase("manual").out;
    let sections = manual.lines().filter_map(|line| line.strip_prefix(".SH \"STAIRCASE "));
    let mut all: Vec<String> = sections.map(|s| s.trim_end_matches('"').to_lowercase()).collect();
    grouped.sort();
    all.sort();
    assert_eq!(grouped, all);
    assert!(all.len() >= 28);
    all.iter().for_each(|command| drop(example(command)));
}

#[test]
fn the_example_of_every_computing_command_gives_an_answer() {
    let help = staircase("--help").out;
    let members = FAMILIES.into_iter().flat_map(|family| {
        let names = listed(&staircase(&format!("{family} --help")).out, "Commands:");
        names.into_iter().map(move |name| format!("{family} {name}"))
    });
    let commands = ["Compute:", "Ideals and modules:", "Polytopes and codes:"]
        .map(|own| listed(&help, own))
        .concat();
    let commands: Vec<String> = commands.into_iter().chain(members).collect();
    assert!(commands.len() > 20);
    for command in commands {
        assert_ne!(staircase(&example(&command)).answer(), "", "{command}");
    }
}
