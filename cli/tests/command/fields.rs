//! The options for the field, fractions, square roots and `gb --conditions`.

use crate::support::{Folder, Outcome};
use serde_json::{Value, json};

pub const MERSENNE: &str = "170141183460469231731687303715884105727";

fn run(input: &str, arguments: &str) -> Outcome {
    Folder::with(input).command(arguments).output().unwrap().into()
}

fn json(input: &str, arguments: &str) -> Value {
    serde_json::from_str(run(input, &format!("{arguments} --format json")).answer()).unwrap()
}

#[test]
fn options_name_the_field() {
    let half = "85070591730234615865843651857942052864";
    let basis = run("2*x+1", &format!("gb in --characteristic {MERSENNE}"));
    assert_eq!(basis.answer(), format!("x\n{MERSENNE}\nx+{half}\n"));
    assert_eq!(run("t*x-1", "gb in --parameters t").answer(), "x\n0, t\nx-1/(t)\n");
    let basis = run("i*x-1", "gb in --extension i^2+1 --characteristic 3");
    assert_eq!(basis.answer(), "x\n3, i: i^2+1\nx+(i)\n");

    run("x", "gb in --characteristic 18446744073709551617").assert_ends(2, "prime");
    run("x", "gb in --characteristic 2^61-1").assert_ends(2, "digits");
    run("x", &format!("gb in --characteristic {}", "9".repeat(1300))).assert_ends(3, "4096 bits");
    run("x", "gb in --parameters a --extension b^2+1").assert_ends(2, "--extension");
    run("x", "gb in --extension a^2+1 --characteristic 5").assert_ends(2, "reducible");
    let large = format!("gb in --characteristic {MERSENNE} --format macaulay2");
    run("x", &large).assert_ends(2, "--format sage");
}

#[test]
fn a_report_names_the_field() {
    let report = run("x^2", &format!("hilbert in --characteristic {MERSENNE} --format json"));
    assert!(report.answer().contains(&format!("\"characteristic\": {MERSENNE},\n")));
    let report = json("a*x^2", "hilbert in --parameters a,b --monomials");
    assert_eq!((&report["parameters"], &report["degree"]), (&json!(["a", "b"]), &json!(2)));
    assert!(report.get("extension").is_none());
    assert_eq!(json("x^2", "hilbert in --extension a^2-2")["extension"], "a^2-2");
}

#[test]
fn a_second_file_takes_the_field_of_the_first() {
    let folder = Folder::with("x\n0, i: i^2+1\nx-i");
    std::fs::write(folder.path("other"), "x^2+1, ix+1, x+i").unwrap();
    let outcome: Outcome = folder.command("member in other -q").output().unwrap().into();
    assert_eq!((outcome.answer(), &outcome.err[..]), ("true\ntrue\nfalse\n", ""));
}

#[test]
fn conditions_leave_a_result_that_is_valid_input() {
    let input = "x,y\n0, a\nx+a*y, x+y";
    let basis = run(input, "gb in --conditions");
    assert!(basis.answer().contains("# a-1 != 0"), "{basis:?}");
    assert_eq!(run(basis.answer(), "gb in").answer(), "x,y\n0, a\ny,\nx\n");
    assert_eq!(json(input, "gb in --conditions")["conditions"], json!(["a-1"]));
    run("x+y", "gb in --conditions").assert_ends(2, "parameters");
    run(input, "gb in --conditions --max-degree 1").assert_ends(2, "--max-degree");
}

#[test]
fn fractions_are_saturated_with_a_note_or_refused() {
    let outcome = run("(x^2-1)/(x-1) = 2", "solve in -q");
    assert!(outcome.answer() == "no solutions\n" && outcome.err.contains("denominator x-1"));
    assert_eq!(run("x = 1/t, y = t^-2", "eliminate in --vars t").answer(), "x,y\n0\nx^2-y\n");
    // Multiplying by x alone would keep -2 as well, or instead.
    let found = json("(x^2-4)*(2*x-1)*x = 0, 1/x > 1", "solve in --digits 3");
    assert_eq!(found["solutions"].as_array().unwrap().len(), 1);
    assert!(found["solutions"][0]["coordinates"][0]["re"].as_str().unwrap().starts_with("0.5"));
    run("x/y", "hilbert in").assert_ends(2, "multiply by the denominator");
}

#[test]
fn only_solve_reads_square_roots() {
    let outcome = run("x = sqrt(2) + sqrt(3), x > sqrt(6)", "solve in --digits 5");
    assert!(
        outcome.answer().starts_with("1 solution") && outcome.out.contains("3.1463"),
        "{outcome:?}"
    );
    assert!(outcome.err.contains("in the variable x"), "{outcome:?}");
    assert!(
        run("x^2 = sqrt(2), y = x", "solve in --where xy>sqrt(2)-1").answer().contains("2 real")
    );
    run("x - sqrt(2)", "gb in").assert_ends(2, "--extension 'a^2-2'");
}
