use super::tests::{system, written, written_with};
use crate::{FieldScript, Format, ToText, WriteOptions};
use num_bigint::{BigInt, BigUint};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::symbolic::Symbolic;
use staircase_polynomials::{Coefficients, System};

const MERSENNE: &str = "170141183460469231731687303715884105727";

fn over(field: &str, body: &str) -> System {
    system(&format!("x,y\n{field}\n{body}"), "lex").sorted()
}

#[test]
fn coefficients_are_in_parentheses_unless_they_are_numbers() {
    let long = "123456789012345678901234567890";
    for (field, body) in [
        ("0, a, b", "(a^2+1)/(a*b-1)*x^3-1/(a)*x^2+(-a^2-b^2+2)/2*x-1/2*y^2-y+(-b)"),
        ("0, a", &format!("-x+({long}*a-{long})/(7*a^2+{long}1)*y-{long}/(a)")),
        ("0, i: i^2+1", "(1/5*i-2/5)*x^2+(1/6*i+1/2)*x+(-i)*y-1/3"),
        ("7, t", "(3*t+6)/(t^2+1)*x+6*y+1"),
        ("2, a: a^8+a^4+a^3+a+1", "[(a^7+a+1)*x+(a),y+1]"),
        ("3, a: a^2+1", "(2*a+1)*x+2*y+(a)"),
        (MERSENNE, &format!("x+{long}*y+5")),
        (&format!("{MERSENNE}, i: i^2+1"), &format!("({long}*i+1)*x+(i+{long})*y+{long}")),
    ] {
        assert_eq!(over(field, body).text(), format!("x,y\n{field}\n{body}\n"));
    }
}

/// Short lists are spelled term by term, and long ones from a table.
#[test]
fn codes_are_spelled_as_their_polynomials_are() {
    let mut random = Random::new(7);
    for field in [
        "2, a: a^8+a^4+a^3+a+1",
        "2, a: a^127+a+1",
        "3, a: a^5+2*a+1",
        "31, a: a^31+30*a+1",
        "2305843009213693951, a: a^3+5",
        &format!("{MERSENNE}, a: a^2+1"),
        MERSENNE,
    ] {
        for count in [20, 600] {
            let powers: Vec<_> = (1..=count).rev().map(|e| format!("x^{}", e + 1)).collect();
            let mut system = over(field, &powers.join("+"));
            let ground = system.ring.field.clone();
            let order = ground.galois().unwrap().order();
            let mut code = |_| {
                let wide =
                    (0..5).fold(BigUint::ZERO, |high, _| (high << 60) + random.below(1 << 60));
                (wide >> random.below(280)) % (&order - 2u8) + 2u8
            };
            let codes: Vec<BigUint> = (0..count).map(&mut code).collect();
            let term = |(code, power)| {
                format!("{}*{power}", crate::element_text(&ground, &ground.element(code)))
            };
            let terms: Vec<_> = codes.iter().zip(&powers).map(term).collect();
            system.polynomials[0].coefficients = Coefficients::Finite(codes);
            assert_eq!(system.text(), format!("x,y\n{field}\n{}\n", terms.join("+")));
        }
    }
}

#[test]
fn a_long_coefficient_is_joined_in_order_and_is_a_tree_for_sage() {
    let term = |e: u32| format!("{}*a^{e}", BigInt::from(e).pow(7));
    let sum = (2..5002).rev().map(term).collect::<Vec<_>>().join("-");
    let system = over("0, a", &format!("({sum})*x"));
    assert!(system.text() == format!("x,y\n0, a\n({sum})*x\n"));
    let script = written(&system, "sage");
    assert_eq!(script.matches("sum([").count(), 3);
    assert!(script.lines().all(|line| line.matches("a^").count() <= 64));
    let flat = script.replace("sum([", "").replace("])", "").replace(",\n    ", "");
    assert!(flat.contains(&format!("({sum})*x")));
}

#[test]
fn each_format_declares_the_field() {
    let fields = ["2, a: a^2+a+1", "0, a: a^2-2", "7, a, b"];
    for (format, expected) in [
        (
            "json",
            ["2,\n  \"extension\": \"a^2+a+1\",", "\"a^2-2\"", "\"parameters\": [\"a\", \"b\"],"],
        ),
        ("singular", ["(2,a), (x,y), lp;\nminpoly = a^2+a+1;", "(0,a)", "(7,a,b), (x,y), lp;\nid"]),
        ("macaulay2", ["toField(ZZ/2[a]/(a^2+a+1));\nR = K[", "QQ[a]/(a^2-2)", "frac(ZZ/7[a, b])"]),
        ("sage", ["GF(2^2, modulus=a^2+a+1)", "K.<a> = NumberField(a^2-2)", "(GF(7), 'a,b'))"]),
        ("maple", ["alias(a = RootOf(_Z^2+_Z+1)):", "RootOf(_Z^2-2)", "Parameters: a, b."]),
        ("latex", ["{F}_{2}[a]/(a^{2} + a + 1)", "{Q}[a]/(a^{2}-2)", "{F}_{7}(a, b)"]),
    ] {
        for (field, expected) in fields.into_iter().zip(expected) {
            let text = written(&over(field, "a*x"), format);
            assert!(text.contains(expected), "{text}");
        }
    }
}

#[test]
fn singular_scripts_read_back_in_every_field() {
    for field in ["2, a: a^8+a^4+a^3+a+1", "0, a: 3*a^2-2", "0, a, b", "7, a"] {
        let system = over(field, "x^2/(a+1)-a*y/3+1/a");
        let again: System = crate::parse(&written(&system, "singular")).unwrap();
        assert_eq!(again.sorted().text(), system.text());
    }
}

#[test]
fn symbols_are_renamed_as_variables_are() {
    let system = system("K,a_1\n0, a[1], I, sum\na[1]*I*sum*K*a_1", "lex");
    for (format, product) in [
        ("singular", "(a_1_v1*I*sum)*K*a_1"),
        ("macaulay2", "(a1v1*I*sumv1)*K*a1"),
        ("sage", "(a_1_v1*I*sum_v1)*K*a_1"),
        ("maple", "(a_1_v1*I_v1*sum_v1)*K*a_1"),
        ("latex", r"(\mathtt{a\_1\_v1} I \mathit{sum}) K a_{1}"),
    ] {
        let text = written(&system, format);
        assert!(text.contains(product) && text.contains("The symbol a[1] is written"), "{text}");
        assert!(["I =", "\nK =", "\nK.<"].iter().all(|clash| !text.contains(clash)), "{text}");
    }
    let system = over("2, solutions: solutions^2+solutions+1", "x");
    let script = FieldScript::new(Format::Sage, &system.ring.field).unwrap();
    assert_eq!(script.element(&system.ring.field.element(&3u8.into())), "(solutions_v1+1)");
}

#[test]
fn what_a_system_cannot_hold_is_refused() {
    for (format, field, body) in [
        (Format::Singular, "2147483647, i: i^2+1", "x"),
        (Format::Singular, "2147483647, t", "x"),
        (Format::Singular, "0, a, b, c, d", "b^70000*x"),
        (Format::Macaulay2, MERSENNE, "x"),
    ] {
        let (options, mut out) = (WriteOptions { format, ..Default::default() }, Vec::new());
        assert!(crate::write(&over(field, body), &mut out, &options).is_err() && out.is_empty());
    }
}

#[test]
fn conditions_reach_every_format_and_leave_text_valid() {
    let system = over("0, a", "x");
    let conditions = Some(vec![&Symbolic::symbol(0) - &Symbolic::one()]);
    for format in ["text", "json", "singular", "macaulay2", "sage", "maple", "latex"] {
        let (format, conditions) = (format.parse().unwrap(), conditions.clone());
        let text =
            written_with(&system, &WriteOptions { format, conditions, ..Default::default() });
        assert!(text.contains("a-1"), "{text}");
        if format == Format::Text {
            assert_eq!(crate::parse(&text).unwrap().text(), system.text());
        }
    }
}

#[test]
fn latex_has_fractions_that_break_when_they_are_wide() {
    let text = written(&over("0, a, b", "(a^2+1)/(a*b-1)*x-y/a+(a+1)"), "latex");
    assert!(text.contains(r"\frac{a^{2}+1}{a b-1} x-\frac{1}{a} y+(a+1)"), "{text}");
    let text = written(&over("0, a, b", "(a+1)^30/b*x+y/a^2"), "latex");
    let text = text.replace('\n', "");
    assert!(text.contains(r"((a^{30}+30 a^{29}+"), "{text}");
    assert!(text.contains(r"+1)/\allowbreak (b)) x+\frac{1}{a^{2}} y"), "{text}");
}
