//! Polytopes, toric ideals, homotopy and codes, as far as the command line adds to them.

use crate::support::{Folder, Outcome};
use serde_json::{Value, json};

fn run(input: &str, arguments: &str) -> Outcome {
    Folder::with(input).command(arguments).output().unwrap().into()
}

fn keys(input: &str, arguments: &str) -> Value {
    serde_json::from_str(run(input, &format!("{arguments} --format json")).answer()).unwrap()
}

#[test]
fn a_laurent_polynomial_keeps_its_place() {
    let found = keys("x^-2/y + 3*y/x*x^2 + 1/y^3", "polytope hull in");
    assert_eq!(found["vertices"], json!([[-2, -1], [0, -3], [1, 1]]));
    run("1/(x+1) + y", "polytope hull in").assert_ends(2, "only a monomial");
    run("x + y, x != 1", "polytope hull in").assert_ends(2, "expected a polynomial");
    run("x - x, y", "polytope hull in").assert_ends(2, "is zero");
    run("x - 1/u, x - 2", "resultant in --vars x --sparse")
        .assert_ends(2, "u has a negative exponent");
}

#[test]
fn a_matrix_takes_only_the_options_that_mean_something() {
    let named = run("2;3\r\n", "toric ideal in --variables s,t --characteristic 7 --order lex");
    assert_eq!(named.answer(), "s,t\n7\ns^3+6*t^2\n");
    run("2 3", "toric ideal in --variables s").assert_ends(2, "2 names are needed");
    run("2 3", "toric hilbert-basis in --order lex").assert_ends(2, "has no use for --order");
    run("2 3", "toric optimize in --rhs 1,2 --cost 1,1").assert_ends(2, "--rhs has 2 numbers");
    assert_eq!(keys("2 3", "toric optimize in --rhs 7 --cost 0.5,1/3")["cost"], "4/3");
    assert_eq!(keys("2 3", "toric optimize in --rhs 7/2 --cost 1,1")["status"], "infeasible");
}

#[test]
fn homotopy_claims_no_more_than_it_proves() {
    let line = keys("x*(x-2), x*(y-1)", "solve in --homotopy");
    assert_eq!(
        [&line["distinct"], &line["complete"], &line["dimension"]],
        [&json!(1), &json!(false), &json!(null)]
    );
    assert_eq!(keys("x,y\n0\nx-1, 2*x-2", "solve in --homotopy")["complete"], false);
    let pole = keys("(x^2-1)/(x-1) = y, y^2 = 4", "solve in --homotopy");
    assert_eq!(
        (&pole["distinct"], &pole["solutions"][0]["coordinates"][0]["re"]),
        (&json!(1), &json!("-3.0000000000000000000"))
    );
    let filtered = keys("x^3 = x", "solve in --homotopy --where x>=0");
    assert_eq!(
        (filtered["solutions"].as_array().unwrap().len(), &filtered["undecided"]),
        (1, &json!(1))
    );
    assert_eq!(keys("x^3 - x + 10^-400", "solve in --homotopy")["distinct"], 3);
    run("x + y", "solve in --homotopy").assert_ends(2, "square");
    run("x^9000-1, y^9000-1", "solve in --homotopy").assert_ends(3, "81000000");
    run("x^600-2, y^600-x*y-3", "solve in").assert_ends(3, "--homotopy");
}

#[test]
fn a_drawing_goes_beside_the_result() {
    let folder = Folder::with(include_str!("../../../examples/sparse-pair.ms"));
    let drawn = |command: &str| {
        let [plain, with] = ["", "--svg out.svg"]
            .map(|more| folder.shell(&format!("\"$0\" {command} - {more} < in")));
        assert_eq!(plain.answer(), with.answer());
        folder.text("out.svg")
    };
    let labels =
        |svg: &str| {
            Vec::from_iter(svg.lines().filter_map(|line| {
                Some(line.strip_suffix("</text>")?.split_once('>')?.1.to_owned())
            }))
        };
    let areas =
        labels(&drawn("polytope mixed-volume")).into_iter().map(|own| own.parse::<u32>().unwrap());
    assert_eq!(areas.sum::<u32>(), 18);
    assert_eq!(labels(&drawn("polytope hull")).len(), 7);
    // The basis in lex has x and the eliminant of the 18 solutions.
    assert_eq!(labels(&drawn("gb --order lex")), ["(0, 18)", "(1, 0)", "x", "y"]);
    folder.shell("\"$0\" fan in --svg fan.svg").assert_ends(2, "3 variables");
    assert_eq!(folder.files(), ["in", "out.svg"]);
    folder.shell("echo 'x^2-y, x*z-y^2+y*z' | \"$0\" fan - --svg fan.svg").answer();
    assert_eq!(folder.text("fan.svg").matches("<polygon").count(), 7);
}

#[test]
fn decoded_words_are_a_file_of_words_in_any_encoding() {
    let folder =
        Folder::with(&include_str!("../../../examples/hermitian.toml").replace('\n', "\r"));
    let utf16 = include_str!("../../../examples/received.txt")
        .replace('\n', "\r\n")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect::<Vec<_>>();
    std::fs::write(folder.path("words"), utf16).unwrap();
    std::fs::write(folder.path("messages"), "1;0;0\na;1;a + 1\n").unwrap();
    let sent = folder.shell("\"$0\" code encode in messages");
    assert_eq!(
        folder.shell("\"$0\" code decode in words | \"$0\" code decode in -").answer(),
        sent.answer()
    );
}
