use crate::ToText;
use crate::{Format, ReadOptions, WriteOptions};
use staircase_polynomials::System;
use staircase_runtime::Evidence;

pub(super) fn system(text: &str, order: &str) -> System {
    let options = ReadOptions { order: order.parse().ok(), ..Default::default() };
    crate::read_system(text.as_bytes(), "test", &options).unwrap()
}

pub(super) fn written_with(system: &System, options: &WriteOptions) -> String {
    let mut out = Vec::new();
    crate::write(system, &mut out, options).unwrap();
    String::from_utf8(out).unwrap()
}

pub(super) fn written(system: &System, format: &str) -> String {
    written_with(system, &WriteOptions { format: format.parse().unwrap(), ..Default::default() })
}

#[test]
fn scripts_declare_the_ring_and_its_order() {
    let system = system("x,y\n0\nx^2-y/2,1", "weights:0,3");
    for (format, expected) in [
        ("singular", "ring R = 0, (x,y), (a(0,3),dp);\nideal I =\n  x^2-1/2*y,\n  1;\n"),
        (
            "macaulay2",
            "R = QQ[x, y, MonomialOrder => {Weights => {0,3}, GRevLex => 2}];\n\
             I = ideal matrix(R, {{\n  x^2-1/2*y,\n  1\n}});\n",
        ),
        (
            "sage",
            "R.<x,y> = PolynomialRing(QQ, 2, order=TermOrder(matrix(ZZ, [[0, 3], [1, 1]])))\n\
             I = R.ideal([\n  x^2-1/2*y,\n  1\n])\n",
        ),
        (
            "maple",
            "X := [x, y]:\np := 0:\nT := 'matrix'([[0, 3], [1, 1]], [x, y]):\n\
             G := [\n  x^2-1/2*y,\n  1\n]:\n",
        ),
        (
            "latex",
            "% Characteristic 0, order weights:0,3, variables x > y.\n\\begin{align*}\n  \
             & x^{2}-\\frac{1}{2} y, \\\\\n  & 1\n\\end{align*}\n",
        ),
    ] {
        assert_eq!(written(&system, format), expected);
    }
}

#[test]
fn singular_scripts_read_back_to_the_same_system() {
    let orders = ["dp", "Dp", "lp", "weights:0,2,1", "block:2,1", "matrix:1,1,1;0,-1,0;0,0,-1"];
    for text in ["x,y,z\n0\nx^70000-2/3*y*z,0", "R,M,z\n2305843009213693951\n[R-M,z,0]"] {
        for order in orders {
            let system = system(text, order);
            let again: System = crate::parse(&written(&system, "singular")).unwrap();
            assert_eq!((again.text(), again.ring), (system.text(), system.ring));
        }
    }
}

#[test]
fn illegal_reserved_and_colliding_names_are_replaced() {
    let system = system("x[1],x_1,λ,I,ring\n7\nx[1]*x_1*λ*I*ring", "lex");
    for (format, product) in [
        ("singular", "x_1_v1*x_1*lambda*I*ring_v1"),
        ("macaulay2", "x1*x1v1*lambda*I*ringv1"),
        ("sage", "x_1_v1*x_1*lambda_v1*I*ring"),
        ("maple", "x_1_v1*x_1*lambda*I_v1*ring_v1"),
        ("latex", r"x_{1} \mathtt{x\_1} \lambda I \mathit{ring}"),
    ] {
        let text = written(&system, format);
        assert!(text.contains(product) && text.contains("The variable x[1] is written"), "{text}");
        assert!(!text.contains("I ="), "{text}");
    }
}

#[test]
fn every_format_but_text_says_that_a_basis_is_partial() {
    let system = system("x", "lex");
    for format in ["text", "json", "singular", "macaulay2", "sage", "maple", "latex"] {
        let (format, evidence) = (format.parse().unwrap(), Some(Evidence::Checked));
        let text = written_with(
            &system,
            &WriteOptions { format, evidence, partial_at_degree: Some(17), ..Default::default() },
        );
        let says = ["partial", "17", "checked"].map(|word| text.to_lowercase().contains(word));
        assert_eq!(says, [format != Format::Text; 3], "{text}");
    }
}

#[test]
fn an_empty_list_is_one_zero() {
    for (text, expected) in [("x", "x\n0\n0\n"), ("x\n0\n[x,1]", "x\n0\n[0,0]\n")] {
        let system = System { polynomials: Vec::new(), ..system(text, "lex") };
        assert_eq!(system.text(), expected);
    }
}

#[test]
fn pieces_and_batches_join_in_order() {
    let name = "x".repeat(200);
    let term = |i: usize| format!("{}/2*{name}^{}", 2 * i + 1, i + 2);
    let sum = |first| (first..first + 6000).map(term).collect::<Vec<_>>().join("-");
    let text = format!("{name}\n0\n{}\n", (0..9).map(sum).collect::<Vec<_>>().join(",\n"));
    assert!(system(&text, "lex").text() == text);
}

/// A polynomial with `count` terms.
fn powers(count: usize) -> String {
    (1..=count).rev().map(|e| format!("x^{e}")).collect::<Vec<_>>().join("-")
}

#[test]
fn long_sums_are_trees_of_short_ones() {
    for (format, open, close) in [("sage", "sum([", "])"), ("macaulay2", "sum {", "}")] {
        // One list for each 64 groups of 64 terms, and one around those.
        for (count, lists) in [(64, 0), (65, 1), (4096, 1), (4097, 3), (8192, 3), (8193, 4)] {
            let system = system(&powers(count), "lex");
            let text = written(&system, format);
            let body = text.split_once("\n  ").unwrap().1.rsplit_once('\n').unwrap().0;
            let body = body.rsplit_once('\n').unwrap().0;
            assert_eq!([open, close].map(|mark| body.matches(mark).count()), [lists; 2]);
            assert!(body.lines().all(|line| line.matches('x').count() <= 64));
            let plain = body.replace(open, "(").replace(close, ")").replace(",\n", "+");
            let again = self::system(&plain.replace("+    -", "-"), "lex");
            assert_eq!(again.text(), system.text());
        }
    }
}

#[test]
fn sage_gets_long_products_in_parts() {
    let names: Vec<_> = (0..300).map(|index| format!("x{index}")).collect();
    let text = written(&system(&names.join("*"), "lex"), "sage");
    assert!(text.contains(&format!("({})*({})", names[..256].join("*"), names[256..].join("*"))));
}

#[test]
fn built_in_names_are_not_variables() {
    for (format, renamed, kept) in [
        ("macaulay2", "zeta chi dd hh Up size2 utf8 utf8check makeS2 log1p GF o1", "x1 x11 ab mu2"),
        ("maple", "log10 HankelH1 gamma D", "x_1 speed_2 alpha1"),
        ("sage", "sum lambda", "zeta size2"),
    ] {
        for name in renamed.split(' ').chain(kept.split(' ')) {
            let text = written(&system(&format!("{name}\n0\n{name}"), "lex"), format);
            let is_kept = kept.split(' ').any(|word| word == name);
            assert_eq!(text.contains(&format!("\n  {name}\n")), is_kept, "{text}");
        }
    }
}

#[test]
fn latex_that_would_not_fit_a_page_can_break() {
    let digits = "1234567890".repeat(3000);
    let (fraction, rows) = (format!("x-1/{digits}"), ["x"; 21].join(","));
    for input in [&powers(40), &fraction, &rows, &format!("[{}]", ["x"; 99].join(","))] {
        let system = system(input, "lex");
        let text = written(&system, "latex");
        assert!(text.ends_with("$\\par\n\\end{flushleft}\n") && !text.contains("\\left["));
        assert!(text.lines().all(|line| line.len() < 200 && !line.contains(&digits[..50])));
        assert!(text.split("\\par").all(|p| p.len() < 21_000 && p.matches('$').count() % 2 == 0));
        let content = |text: &str| text.replace(|c: char| !"0123456789x-,".contains(c), "");
        let body = text.split_once("penalty=0").unwrap().1.replace("{-2em}", "");
        assert_eq!(content(&body), content(&system.text()["x\n0\n".len()..]));
    }
}
