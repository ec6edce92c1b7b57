//! Bases over large primes, extensions and parameters, against bases over Q and small primes.

use crate::cluster::{Command, local};
use crate::memory::Memory;
use crate::{Dice, basis, read};
use staircase_engine::internal::conditions;
use staircase_engine::{BasisOptions, Context, Evidence, Input, Kernel, ReadOptions};
use std::sync::Mutex;

const BN254: &str = "21888242871839275222246405745257275088548364400416034343698204186575808495617";

/// Quadrics in so many variables. The first few coefficients of each get one of `symbols`.
fn quadrics(count: usize, symbols: &[&str], dice: &mut Dice) -> (String, String) {
    let names = Vec::from_iter((0..count).map(|i| format!("x{i}")));
    let factors = [&names[..], &["1".into()]].concat();
    let mut quadric = |_| {
        let pairs = (0..=count).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let mut terms = Vec::from_iter(
            pairs.map(|(i, j)| format!("{}*{}*{}", 1 + dice.roll(9), factors[i], factors[j])),
        );
        let symbol = symbols.get(dice.roll(symbols.len().max(1))).unwrap_or(&"1");
        terms.push(format!(
            "({symbol})*{}*{}",
            factors[dice.roll(count + 1)],
            factors[dice.roll(count + 1)]
        ));
        terms.join("+")
    };
    (names.join(","), Vec::from_iter((0..count).map(&mut quadric)).join(",\n"))
}

/// The basis, without its header.
fn body(variables: &str, field: &str, generators: &str, order: &str, context: &Context) -> String {
    let system = read(&format!("{variables}\n{field}\n{generators}"), order);
    let text = basis(&system, 1, false, context).polynomials.to_string();
    text.splitn(3, '\n').last().unwrap().into()
}

/// The same polynomials, expanded in a field.
fn expanded(variables: &str, field: &str, polynomials: &str, order: &str) -> String {
    let text = read(&format!("{variables}\n{field}\n{polynomials}"), order).to_string();
    text.splitn(3, '\n').last().unwrap().into()
}

#[test]
fn a_basis_modulo_a_large_prime_is_the_image_of_the_rational_one() {
    let mersenne = |bits: u32| ((num_bigint::BigUint::from(1u8) << bits) - 1u8).to_string();
    for (count, order) in [(6, "grevlex"), (3, "lex")] {
        let (variables, generators) = quadrics(count, &[], &mut Dice(7));
        let rational = body(&variables, "0", &generators, order, &Context::new(1).unwrap());
        for (p, kernel) in [BN254.into(), mersenne(89), mersenne(607)]
            .iter()
            .zip(Kernel::available().into_iter().cycle())
        {
            let found = body(
                &variables,
                p,
                &generators,
                order,
                &Context::new(2).unwrap().with_kernel(kernel),
            );
            assert!(found == expanded(&variables, p, &rational, order), "{p}");
        }
    }
}

/// With the generator as a last variable, the basis is the modulus and the same polynomials.
#[test]
fn a_basis_over_an_extension_is_one_over_the_prime_field_with_the_modulus() {
    let fields = [
        (5, "2", "a^8+a^4+a^3+a+1"),
        (4, "2", "a^63+a+1"),
        (5, "3", "a^2+1"),
        (3, "3", "a^13+2*a+1"),
        (4, "32003", "a^2+1"),
        (3, "0", "2*a^2-3"),
        (3, "0", "a^3-a-1"),
        // Its Galois group is S8, so it hardly ever splits.
        (2, "0", "a^8-a-1"),
    ];
    let context = &Context::new(2).unwrap();
    for (count, p, modulus) in fields {
        let (variables, generators) = quadrics(count, &["a", "a^2+1", "a^5"], &mut Dice(3));
        let field = &format!("{p}, a: {modulus}");
        let flat = format!("{generators},\n{modulus}");
        let flat = body(&format!("{variables},a"), p, &flat, &format!("block:{count},1"), context);
        let expected = expanded(&variables, field, flat.split_once(",\n").unwrap().1, "grevlex");
        assert!(body(&variables, field, &generators, "grevlex", context) == expected, "{field}");
    }
}

#[test]
fn coordinates_that_are_zero_leave_the_others_in_lowest_terms() {
    let found = body(
        "x,y",
        "0, i: i^2+1",
        "4*x+4*y+18*i+1, y^2+9/2*y+i/3",
        "lex",
        &Context::new(1).unwrap(),
    );
    assert_eq!(found, "y^2+9/2*y+(1/3*i),\nx+y+(9/2*i+1/4)\n");
}

#[test]
fn a_generic_basis_specialises() {
    let (context, mut dice) = (&Context::new(2).unwrap(), Dice(5));
    for p in ["0", "32003", "2147483647", "2305843009213693951", BN254] {
        for (count, order) in [(3, "grevlex"), (2, "lex")] {
            let (variables, generators) = quadrics(count, &["s", "t^2-u", "s/(t+u)"], &mut dice);
            let generic = body(&variables, &format!("{p}, s, t, u"), &generators, order, context);
            let at = |text: &str| {
                text.replace('s', "(1009)").replace('t', "(-77)").replace('u', "(5/13)")
            };
            let special = body(&variables, p, &at(&generators), order, context);
            assert!(expanded(&variables, p, &at(&generic), order) == special, "{p} {order}");
        }
    }
}

#[test]
fn a_proof_confirms_the_basis_in_every_field_with_symbols() {
    let (context, mut dice) = (&Context::new(1).unwrap(), Dice(9));
    for field in ["0, a: a^2+a+1", "0, a, b", "2, a, b", "3, a, b", "101, a"] {
        let symbols: &[&str] = if field.ends_with('b') { &["a", "a*b+1"] } else { &["a", "1/a"] };
        let (variables, generators) = quadrics(2, symbols, &mut dice);
        let system = read(&format!("{variables}\n{field}\n{generators}"), "grevlex");
        let [checked, proved] = [false, true].map(|certify| basis(&system, 2, certify, context));
        assert_eq!((checked.evidence, proved.evidence), (Evidence::Checked, Evidence::Proved));
        assert_eq!(checked.polynomials.to_string(), proved.polynomials.to_string());
    }
}

#[test]
fn wherever_no_condition_vanishes_the_basis_specialises() {
    let (context, p) = (&Context::new(1).unwrap(), "7");
    let names = &["s".to_owned(), "t".into()];
    for generators in
        ["x+s*y, x+t*y", "s*x^2+y-1, x*y-t", "x^2-s, x*y-t, y^2-1", "x^2-s*x, y-t*x, x != t"]
    {
        let text = format!("x,y\n{p}, s, t\n{generators}");
        let input = Input::read(text.as_bytes(), "test", &ReadOptions::default()).unwrap();
        let options = &BasisOptions::default();
        let (found, _) = conditions(&input, options, context).unwrap();
        let basis_of = |text: &str| {
            let input = Input::read(text.as_bytes(), "test", &ReadOptions::default()).unwrap();
            let (system, _) =
                staircase_engine::internal::restrict(&input, false, options, context).unwrap();
            basis(&system, 1, false, context)
                .polynomials
                .to_string()
                .splitn(3, '\n')
                .last()
                .unwrap()
                .to_owned()
        };
        let (generic, mut allowed) = (basis_of(&text), 0);
        for (s, t) in (0..7).flat_map(|s| (0..7).map(move |t| (s, t))) {
            let at =
                |text: &str| text.replace('s', &format!("({s})")).replace('t', &format!("({t})"));
            if found.iter().all(|f| expanded("x,y", p, &at(&f.text(names)), "grevlex") != "0\n") {
                let special = basis_of(&format!("x,y\n{p}\n{}", at(generators)));
                assert_eq!(
                    expanded("x,y", p, &at(&generic), "grevlex"),
                    special,
                    "{generators} at {s}, {t}"
                );
                allowed += 1;
            }
        }
        assert!(allowed >= 20, "{generators}: {allowed}");
    }
}

#[test]
fn a_cluster_gives_the_local_bytes_or_accuses_the_worker_that_flipped_a_bit() {
    let (mut dice, mut accused) = (Dice(13), 0);
    let fields = [
        (5, BN254),
        (6, "2, a: a^8+a^4+a^3+a+1"),
        (3, "0, a: a^2-2"),
        (2, "0, a, b"),
        (2, "32003, a, b"),
    ];
    for (count, field) in fields {
        let symbols = &["1", "a", "b"][..=field.matches(", ").count()];
        let (variables, generators) = quadrics(count, symbols, &mut dice);
        let text = &format!("{variables}\n{field}\n{generators}");
        let (sound, expected) = (Memory::new(|_, _| {}), local(text, Command::Basis));
        assert!(sound.solve(text, Command::Spread) == expected, "{field}");
        let tasks = sound.take_names().len();
        assert!(sound.solve(text, Command::Spread) == expected && sound.take_names().is_empty());
        for _ in 0..8 {
            let (victim, bit, seen) = (dice.roll(tasks), dice.roll(1 << 30), Mutex::new(0..));
            let cluster = Memory::new(move |_, result| {
                if seen.lock().unwrap().next() == Some(victim) {
                    let at = bit / 8 % result.len();
                    result[at] ^= 1 << (bit % 8);
                }
            });
            let (found, accusations) =
                (cluster.solve(text, Command::Spread), *cluster.accusations.lock().unwrap());
            assert!(
                accusations == 0 && found == expected || accusations == 1 && found.is_none(),
                "{field}"
            );
            accused += accusations;
        }
    }
    assert!(accused >= 10, "{accused}");
}
