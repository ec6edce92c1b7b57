//! Large primes, extensions and parameters.

use crate::{Format, Input, ReadOptions, ToText, WriteOptions};
use num_bigint::BigUint;
use staircase_arithmetic::field::random::Random;
use staircase_runtime::{Error, Result};

const MERSENNE: &str = "170141183460469231731687303715884105727";
const AES: &str = "2, a: a^8+a^4+a^3+a+1";

fn read(text: &str, options: &ReadOptions) -> Result<String> {
    Ok(crate::read_system(text.as_bytes(), "f", options)?.sorted().text())
}

fn in_field(field: &str, body: &str) -> String {
    let found = read(&format!("x,y\n{field}\n{body}"), &ReadOptions::default());
    found.unwrap_or_else(|error| panic!("{error}")).lines().skip(2).collect()
}

fn fields() -> Vec<String> {
    let large = ["", ", a: a^2+1", ", a"].map(|symbols| format!("{MERSENNE}{symbols}"));
    let small = [AES, "0, a: 2*a^3-a+5", "0, a", "0, b, a", "7, a, b"].map(String::from);
    large.into_iter().chain(small).collect()
}

#[test]
fn known_values() {
    for (field, body, expected) in [
        // In FIPS 197, {57}{83} = {c1} and {53}{ca} = 1.
        (AES, "(a^6+a^4+a^2+a+1)*(a^7+a+1)", "(a^7+a^6+1)"),
        (AES, "x/(a^6+a^4+a+1)", "(a^7+a^6+a^3+a)*x"),
        (AES, "a^2040000000*x", "x"),
        ("0, i: i^2+1", "i^1000000001*x + 1/(1+i)", "(i)*x+(-1/2*i+1/2)"),
        ("0, a, b", "x/a + x/b - 0.5*(a^2-b^2)/(a-b)", "(a+b)/(a*b)*x+(-a-b)/2"),
        ("5, t", "(t+1)^5*x/2 + 0.5", "(3*t^5+3)*x+3"),
        (MERSENNE, "2^127*x + 0.5", "x+85070591730234615865843651857942052864"),
    ] {
        assert_eq!(in_field(field, &format!("{body} - ({expected})")), "0", "{body}");
        assert_ne!(in_field(field, body), "0");
    }
}

/// An expression whose denominators are not zero in any of the fields.
fn expression(random: &mut Random, depth: u32, symbol: &str) -> String {
    let mut part = || expression(random, depth.saturating_sub(1), symbol);
    let parts = (depth > 0).then(|| (part(), part()));
    match (parts, random.below(6)) {
        (None, choice) => ["x", "y", "3", "11", symbol, symbol][choice as usize].into(),
        (Some((f, _)), 0) => format!("({f})/({symbol}^2+{})", 2 * random.below(3) + 3),
        (Some((f, g)), 1 | 2) => format!("({f})*({g})"),
        (Some((f, g)), 3) => format!("{f}-({g})"),
        (Some((f, g)), _) => format!("{f}+{g}/3"),
    }
}

#[test]
fn identities_hold_and_results_read_back_from_every_format() {
    let mut random = Random::new(16);
    for field in fields().iter().flat_map(|field| [field; 12]) {
        let symbol = if field.contains('a') { "a" } else { "5" };
        let [f, g] = [(); 2].map(|()| expression(&mut random, 3, symbol));
        assert_eq!(in_field(field, &format!("({f}+{g})^2 - ({f})^2 = ({g})*(2*({f})+{g})")), "0");
        let system = crate::parse(&format!("x,y\n{field}\n{f}, {g}")).unwrap().sorted();
        for format in
            [Format::Text, Format::Singular, Format::Macaulay2, Format::Sage, Format::Maple]
        {
            if crate::require_field(format, &system.ring.field).is_ok() {
                let (mut script, options) =
                    (Vec::new(), WriteOptions { format, ..Default::default() });
                crate::write(&system, &mut script, &options).unwrap();
                let script = String::from_utf8(script).unwrap();
                let back = Input::read(script.as_bytes(), "f", &ReadOptions::default());
                let back = back.unwrap_or_else(|error| panic!("{script}{error}"));
                assert!(back.warnings.is_empty(), "{script}{:?}", back.warnings);
                assert_eq!(back.system.sorted().text(), system.text(), "{script}");
            }
        }
    }
}

#[test]
fn options_replace_parts_of_the_field() {
    let plain = ReadOptions::default;
    let parameters = |list: &str| ReadOptions { parameters: Some(vec![list.into()]), ..plain() };
    let extension = |text: &str| ReadOptions { extension: Some(text.into()), ..plain() };
    let large = || ReadOptions { large_characteristic: Some(MERSENNE.into()), ..plain() };
    let default_field = Some(crate::parse("x\n3, a: a^2+1\nx").unwrap().ring.field);
    for (text, options, header) in [
        ("a,x,b\n7\nax+b", parameters("b,a"), "x\n7, b, a".into()),
        ("t*x+y", parameters("t"), "x,y\n0, t".into()),
        ("x\n0, a\nx-a^2", extension("a: a^2-2"), "x\n0, a: a^2-2".into()),
        ("x\n0, i: i^2+1\nx", large(), format!("x\n{MERSENNE}, i: i^2+1")),
        ("ring r=0,(t,x,y),(dp(2),lp(1)); ideal i=tx;", parameters("t"), "x,y\n0, t".into()),
        ("F := [a*x]; Basis(F, plex(x));", parameters("a"), "x\n0, a".into()),
        (
            "R = GF(4)[x]; I = ideal x",
            ReadOptions { characteristic: Some(7), ..plain() },
            "x\n7".into(),
        ),
        ("a*y", ReadOptions { default_field, ..plain() }, "y\n3, a: a^2+1".into()),
    ] {
        let found = read(text, &options).unwrap();
        assert!(found.starts_with(&format!("{header}\n")), "{text}: {found}");
    }
    for (options, cause) in [
        (ReadOptions { extension: Some("a^2+1".into()), ..parameters("b") }, "not both"),
        (ReadOptions { variables: Some(vec!["x,a".into()]), ..parameters("a") }, "--variables"),
        (ReadOptions { characteristic: Some(7), ..large() }, "two characteristics"),
        (parameters("a,a"), "--parameters:1:3"),
        (parameters("x"), "no variable"),
        (extension("a^2-b"), "--extension:1:5"),
        (extension("a^2-4"), "reducible"),
        (extension("7"), "one symbol"),
    ] {
        assert!(
            matches!(read("x", &options), Err(Error::Input(why)) if why.contains(cause)),
            "{cause}"
        );
    }
}

#[test]
fn short_text_cannot_take_long() {
    let past = (BigUint::from(1u8) << 4253u32) - 1u8;
    for (text, cause) in [
        (format!("x\n{past}\nx"), "2:1: the characteristic is past"),
        (format!("x\n{}\nx", "7".repeat(1_000_000)), "4096 bits"),
        ("x\n2, a: a^2000000000+a+1\nx".into(), "degree"),
        ("ring r=(integer,7^2000000000),x,dp;".into(), "4096 bits"),
        ("x\n0, a\na^2147483647*a".into(), "exponent"),
        ("x\n0, a, b, c, d, e, f\n(a+b+c+d+e+f+1)^5000".into(), "expand"),
        ("x\n0, a\n(a+1)^2000000000".into(), "expand"),
        (format!("x,y,z\n{MERSENNE}\n(x+y+z+1)^5000"), "expand"),
    ] {
        match crate::parse(&text) {
            Err(Error::Limit(message)) => assert!(message.contains(cause), "{message}"),
            other => panic!("{cause}: {:?}", other.map(|system| system.len())),
        }
    }
}

#[test]
fn a_long_coefficient_reads_back() {
    let terms = (1..20_000).rev().map(|i| format!("{}*a^{}*b^{}", i + 1, i / 100 + 2, i % 100 + 2));
    let body = format!("({}+1)/(a*b)*x+(a)/(b+1)*y", terms.collect::<Vec<_>>().join("+"));
    assert!(in_field("0, a, b", &body) == body);
}
