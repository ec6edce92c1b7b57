//! Unknowns in denominators, and square roots.

use super::square_roots::independent;
use crate::{Input, ReadOptions, ToText};
use num_bigint::BigUint;
use num_integer::Integer;
use staircase_arithmetic::field::random::Random;
use staircase_runtime::Result;

fn try_read(text: &str) -> Result<Input> {
    Input::read(text.as_bytes(), "f", &ReadOptions { square_roots: true, ..Default::default() })
}

fn read(text: &str) -> Input {
    try_read(text).unwrap_or_else(|error| panic!("{error}"))
}

fn body(input: Input) -> String {
    input.system.sorted().text().lines().skip(2).collect()
}

#[test]
fn a_fraction_is_its_numerator_and_every_denominator_as_written() {
    for (text, numerator, denominators) in [
        ("x/(1+y) = 2", "x-2*y-2", "1+y"),
        ("(x^2-1)/(x-1) = 2", "x^2-2*x+1", "x-1"),
        ("x^-1 + y⁻² = 1", "-x*y^2+y^2+x", "x y"),
        ("1/x + y/x^2 + 1/(2*x*y)", "x*y+y^2+1/2*x", "x y"),
        ("1/(1+1/x) - y", "-x*y+x-y", "x 1+x"),
        ("y + 1/x - 1/x", "y", "x"),
        ("x + 0/x + 0/x + x", "2*x", "x"),
        ("y + 0/x = 1/x^-1", "-x+y", "x"),
        ("x^-2000000000 + 1", "x^2000000000+1", "x"),
        ("f := 1/x - 1/x: g := 1/(y-1): solve({f + y}, {x, y});", "y", "x"),
        ("x\n7, a\n1/(a*x) - 1/a^2", "(6)/(a^2)*x+1/(a)", "x"),
    ] {
        let input = read(text);
        assert!(!input.has_decimals && input.nonzero.len() == input.denominators.len(), "{text}");
        let sorted = |text: &str| text.replace("y+1", "1+y").replace("x+1", "1+x");
        assert_eq!(sorted(&input.denominators.join(" ")), denominators, "{text}");
        let header =
            format!("{}\n{}\n", input.system.ring.variables.join(","), input.system.ring.field);
        assert_eq!(body(input), body(read(&(header + numerator))), "{text}");
    }
}

#[test]
fn an_inequality_is_multiplied_by_squares() {
    let input = read("1/x > 1, 1/x^2 <= y, x/(y-1) != 2");
    let side = |text: &String| body(read(&format!("x,y\n0\n{}", text.split(' ').next().unwrap())));
    assert_eq!(input.inequalities.iter().map(side).collect::<Vec<_>>(), ["-x^2+x", "-x^2*y+1"]);
    assert_eq!(input.nonzero.sorted().text(), "x,y\n0\nx,\nx-2*y+2,\ny-1\n");
}

#[test]
fn square_roots_become_independent_variables() {
    for (text, variables, expected) in [
        ("x - sqrt(9/4) + sqrt(0) + sqrt(1+3)", "x", "x+1/2"),
        ("x - sqrt(2)*sqrt(8) + sqrt(1/2)^2", "x", "x-7/2"),
        ("x - sqrt(8) - 2sqrt(0.5)", "x sqrt(2)", "x-3*sqrt(2),sqrt(2)^2-2"),
        ("x/sqrt(6) = sqrt(2)", "x sqrt(3)", "x-2*sqrt(3),sqrt(3)^2-3"),
        ("s := sqrt(3): t := sqrt(5): f := x - s:", "x sqrt(3)", "x-sqrt(3),sqrt(3)^2-3"),
    ] {
        let input = read(text);
        assert_eq!(input.system.ring.variables, variables.split(' ').collect::<Vec<_>>(), "{text}");
        assert_eq!(input.square_roots + 1, input.system.ring.variables.len());
        assert!(input.denominators.is_empty() && input.warnings.is_empty(), "{text}");
        assert_eq!(body(input), expected);
    }
}

#[test]
fn every_radicand_is_a_square_times_a_product_of_the_independent_ones() {
    let mut random = Random::new(5);
    let is_square = |n: &BigUint| n.sqrt().pow(2) == *n;
    for _ in 0..300 {
        let mut number = || [2u8, 3, 5, 7].map(|p| BigUint::from(p).pow(random.below(5) as u32));
        let numbers: Vec<BigUint> = (0..3).map(|_| number().into_iter().product()).collect();
        let base = independent(numbers.clone());
        for (at, b) in base.iter().enumerate() {
            assert!(!is_square(b) && base[..at].iter().all(|other| other.gcd(b) == 1u8.into()));
        }
        let product = |set: usize| {
            (0..base.len()).filter(|i| set >> i & 1 == 1).map(|i| &base[i]).product::<BigUint>()
        };
        assert!(
            numbers.iter().all(|n| (0..1 << base.len()).any(|set| is_square(&(n * product(set)))))
        );
    }
}

#[test]
fn what_has_no_value_or_two_is_refused() {
    for (text, cause) in [
        ("1/(x/x-1)", "zero"),
        ("x/(sqrt(6)-sqrt(2)*sqrt(3))", "zero"),
        ("1/x(y+1)", "ambiguous"),
        ("x,y\n0\n1/xy", "ambiguous"),
        ("[[1/x, y]]", "vector"),
        ("x - sqrt(-1)", "positive"),
        ("y - sqrt(x)", "rational number"),
        ("x - sqrt(1+sqrt(2))", "rational number"),
        ("x\n7\nx - sqrt(2)", "only over the rationals"),
    ] {
        let message = try_read(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(crate::parse("x/y").unwrap_err().to_string().contains("multiply by the denominator"));
    assert!(crate::parse("a-sqrt(2/3)").unwrap_err().to_string().contains("--extension 'b^2-6'"));
}
