//! Answers, messages and exit statuses.

use crate::support::{CIRCLE, CIRCLE_BASIS, Folder};
use serde_json::{Value, json};

#[test]
fn the_result_goes_to_stdout_and_one_line_to_stderr() {
    let folder = Folder::with(CIRCLE);
    let run = folder.run("in --certify");
    assert_eq!(run.answer(), CIRCLE_BASIS);
    assert!(run.err.starts_with("basis of 3 elements, proved, ") && run.err.lines().count() == 1);
    let piped = folder.shell(r#""$0" gb -q in | "$0" gb -q -"#);
    assert_eq!((piped.answer(), piped.err.as_str()), (CIRCLE_BASIS, ""));
}

#[test]
fn options_set_the_ring() {
    let run =
        Folder::with("x^2+y^2=4\nx*y=1").run("in --variables y,x --characteristic 7 --order lp");
    assert_eq!(run.answer(), "y,x\n7\nx^4+3*x^2+1,\ny+x^3+3*x\n");
    let repeated = Folder::with(CIRCLE).run("in --order lex --seed 1 --order grevlex --seed 2");
    assert_eq!(repeated.answer(), CIRCLE_BASIS);
    let vector = Folder::with("x\n0\n[2,4x]");
    assert_eq!(vector.run("in").answer(), "x\n0\n[1,2*x]\n");
    assert_eq!(vector.run("in --module-order top").answer(), "x\n0\n[1/2,x]\n");
}

#[test]
fn json_has_its_keys() {
    let run = Folder::with(CIRCLE).run("in --format json --certify");
    let expected = json!({
        "variables": ["x", "y"],
        "characteristic": 0,
        "evidence": "proved",
        "polynomials": ["x*y-1", "x^2+y^2-4", "y^3+x-4*y"],
    });
    assert_eq!(serde_json::from_str::<Value>(run.answer()).unwrap(), expected);
}

#[test]
fn a_partial_basis_says_so_even_when_quiet() {
    let folder = Folder::with(include_str!("../../../examples/cyclic5.ms"));
    let run = folder.run("in -q --max-degree 3 --format json");
    let json: Value = serde_json::from_str(run.answer()).unwrap();
    assert_eq!((&json["partial"], &json["max_degree"]), (&json!(true), &json!(3)));
    assert!(run.err.contains("partial"));
    let whole = folder.run("in -q --max-degree 99");
    assert_eq!((whole.answer().lines().count(), whole.err.as_str()), (2 + 20, ""));
}

#[test]
fn the_log_shows_the_seed_and_the_rounds() {
    let folder = Folder::with(CIRCLE);
    let seed = |arguments| {
        let log = folder.run(arguments).err;
        assert!(log.contains(" s] degree 3"), "{log}");
        log.split_once("seed ").unwrap().1.split(',').next().unwrap().to_owned()
    };
    assert_eq!(seed("in -v --seed 42"), "42");
    assert_ne!(seed("in -v"), seed("in -v"));
}

#[test]
fn bad_input_and_usage_exit_with_2() {
    let folder = Folder::with(CIRCLE);
    for (arguments, message) in [
        ("missing", "cannot read missing"),
        (".", "cannot read ."),
        ("in --order rs", "unknown order"),
        ("in --order block:1,2", "number of variables is 2"),
        ("in --characteristic 9", "prime"),
        ("in --variables x", "in:4:7: undeclared name `y`"),
        ("in --format pdf", "macaulay2"),
        ("in --threads 0", "--threads"),
        ("in --time-limit soon", "5m"),
        ("in --memory-limit 0", "512M"),
    ] {
        folder.run(arguments).assert_ends(2, message);
    }
    folder.shell(r#"STAIRCASE_KERNEL=fast "$0" gb in"#).assert_ends(2, "STAIRCASE_KERNEL");
}

#[test]
fn size_limits_exit_with_3() {
    let folder = Folder::with("x^99999999999");
    folder.run("in").assert_ends(3, "exponent");
    std::fs::File::create(folder.path("huge")).unwrap().set_len(5 << 30).unwrap();
    folder.run("huge").assert_ends(3, "4 GiB");
}

#[test]
fn a_name_that_depends_on_the_code_page_draws_a_warning() {
    let folder = Folder::with("á+1");
    std::fs::write(folder.path("legacy"), b"\xe1+1").unwrap();
    let (unicode, legacy) = (folder.run("in -q"), folder.run("legacy -q"));
    assert_eq!(unicode.answer(), legacy.answer());
    assert!(unicode.err.is_empty() && legacy.err.contains("Windows-1252"));
}

#[test]
fn completions_and_the_manual_know_every_command() {
    let folder = Folder::with("");
    let completed = folder.shell(
        r#""$0" completions bash > c && bash -c '. ./c; COMP_WORDS=(staircase solve --w); COMP_CWORD=2
        _staircase staircase --w solve; echo "$COMPREPLY"'"#,
    );
    assert_eq!(completed.answer(), "--where\n");
    let manual = folder.shell(r#""$0" manual"#);
    for text in [".TH staircase 1", "STAIRCASE RESULTANT", "idle\\-exit"] {
        assert!(manual.answer().contains(text), "{text}");
    }
}
