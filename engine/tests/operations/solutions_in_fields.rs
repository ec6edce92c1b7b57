//! Planted solutions in large primes, extensions and fields with parameters, and square roots.

use crate::memory::Memory;
use crate::solutions::{SHAPES, reals, run, text_of};
use crate::{Dice, basis, read};
use staircase_engine::{Context, Error, Evidence, Format, SolveOptions, solve};
use std::collections::BTreeMap;

const BN254: &str = "21888242871839275222246405745257275088548364400416034343698204186575808495617";

/// The intersection of ideals at up to `most` points, with their multiplicities.
fn planted(
    dice: &mut Dice,
    (field, elements): (&str, [&str; 4]),
    most: usize,
) -> (String, BTreeMap<Vec<String>, usize>) {
    let (mut generators, mut points) = (vec!["1".to_owned()], BTreeMap::new());
    for _ in 0..1 + dice.roll(most) {
        let point = [0; 3].map(|_| elements[dice.roll(4)].to_owned()).to_vec();
        let (shape, multiplicity) = SHAPES[dice.roll(6)];
        if points.contains_key(&point) {
            continue;
        }
        let moved = |f: &str| {
            (0..3).fold(f.to_owned(), |f, v| {
                f.replace(&"XYZ"[v..=v], &format!("({}-{})", &"xyz"[v..=v], point[v]))
            })
        };
        let times = |g| Vec::from_iter(shape.iter().map(|f| format!("{g}*({})", moved(f))));
        generators = generators.iter().flat_map(times).collect();
        points.insert(point, multiplicity);
    }
    (format!("x,y,z\n{field}\n{}", generators.join(",\n")), points)
}

/// The number of roots of the written parametrisations, to whose ideals the input must add nothing.
fn roots_that_solve(written: &str, input: &str) -> usize {
    let (context, inputs) = (Context::new(2).unwrap(), input.splitn(3, '\n').nth(2).unwrap());
    let reduced =
        |text: &str| basis(&read(text, "lex"), 0, false, &context).polynomials.to_string();
    let roots = |piece: &str| {
        let alone = reduced(piece);
        assert_eq!(alone, reduced(&format!("{piece},{inputs}")), "{input}");
        let lead = alone.lines().nth(2).unwrap().split(['+', '-', ',']).next().unwrap();
        lead.strip_prefix("t^").map_or(1, |degree| degree.parse().unwrap())
    };
    written.split("\n\n").map(roots).sum()
}

#[test]
fn planted_points_come_back_in_every_finite_field() {
    let mersenne = format!("{}, a: a^2+1", i128::MAX);
    let huge = "6864797660130609714981900799081393217269435300143305409394463459185543183397656052\
                122559640661454554977296311391480858037121987999716643812574028291115057151";
    let fields = [
        (BN254, ["0", "1", "18446744073709551616", "340282366920938463463374607431768211456"]),
        (huge, ["0", "1", "2", "18446744073709551616"]),
        ("2, a: a^2+a+1", ["0", "1", "(a)", "(a+1)"]),
        ("3, a: a^2+1", ["0", "2", "(a)", "(2*a+1)"]),
        ("2, a: a^8+a^4+a^3+a+1", ["0", "1", "(a^7)", "(a^5+a+1)"]),
        ("2, a: a^17+a^3+1", ["0", "1", "(a^16)", "(a^5+a+1)"]),
        (&mersenne, ["0", "5", "(a)", "(7*a+3)"]),
    ];
    let mut dice = Dice(5);
    for (seed, field) in (0..42).zip(fields.into_iter().cycle()) {
        let ((text, points), certify) = (planted(&mut dice, field, 3), seed % 5 == 0);
        let found = run(&text, |options| {
            (options.seed, options.certify, options.parametrization) = (seed, certify, true);
        });
        assert_eq!(BTreeMap::from_iter(reals(&found)), points, "{text}");
        assert_eq!((found.distinct, found.degree), (points.len(), points.values().sum()));
        assert!(!certify || found.evidence == Evidence::Proved);
        assert_eq!(roots_that_solve(&text_of(&found), &text), points.len());
    }
}

#[test]
fn all_of_a_plane_over_four_elements_is_found_and_filtered() {
    let count = |conditions: &[&str]| {
        let conditions = conditions.iter().map(|text| text.to_string()).collect();
        let text = "x,y\n2, a: a^2+a+1\n(x^4+x)^2*(x^2+x+a), y^4+y";
        let found = run(text, |options| options.conditions = conditions);
        assert_eq!((found.degree, found.distinct), (40, 24));
        found.points.iter().filter(|point| point.multiplicity == 2).count()
    };
    assert_eq!([&[][..], &["x*y = a"], &["x != a*y", "y != 0"]].map(count), [16, 3, 9]);
}

/// Rounds are solved by substitution. Sums of them generate the same ideal, and need a basis.
#[test]
fn substitution_agrees_with_a_basis() {
    let mut dice = Dice(2);
    for field in ["2", "3", "101", "2147483647", "2, a: a^2+a+1", "18446744073709551629"] {
        let [b, c, key] = [0; 3].map(|_| dice.roll(1000));
        let first = format!("({key}+{b})^5");
        let rounds = [
            format!("(u-(k+{b})^5)"),
            format!("(7*v-7*(u+k+{c})^5)"),
            format!("(v+k)^2*(v-({first}+{key}+{c})^5)^2"),
        ];
        let [plain, mixed] = ["0", "u*v"].map(|factor| {
            let [f, g, h] = &rounds;
            let text = format!("k,u,v\n{field}\n{f}+{factor}*{g}, {g}, {h}");
            let found = run(&text, |_| ());
            (found.degree, found.distinct, reals(&found))
        });
        assert_eq!(plain, mixed, "{field}");
        assert!(plain.0 == 100 && plain.2.iter().any(|point| point.1 >= 2));
    }
}

#[test]
fn long_chains_and_high_degrees_need_no_matrix() {
    let rounds: String = (0..7).map(|i| format!("x{} = (x{i}+x0-6)^3,", i + 1)).collect();
    let variables = "x0,x1,x2,x3,x4,x5,x6,x7";
    // At x0 = 4 the states are 8, 216 and so on, modulo the prime.
    let last = (0..7).fold(4u128, |x, _| (x + 2_147_483_645).pow(3) % 2_147_483_647);
    let text = format!("{variables}\n2147483647\n{rounds} x7 = {last}");
    let found = run(&text, |_| ());
    assert_eq!((found.degree, found.evidence), (3usize.pow(7), Evidence::Proved));
    assert!(reals(&found).iter().any(|point| point.0[..3] == ["4", "8", "216"]));
    let wide = format!("{variables}\n618970019642690137449562111\n{rounds} x7 = 1");
    let found = run(&wide, |options| options.parametrization = true);
    assert!(text_of(&found).contains("\nt = x0,\n0 = t^2187+"));
    assert_eq!(run(&format!("{text}, x7 = 1 + {last}"), |_| ()).free_variables, None);
    assert_eq!(run(&format!("{text}, x1 = 2*x0, x0^2 = 16"), |_| ()).distinct, 1);

    // The prime is 1 modulo 6 but not modulo 4 or 5, so 6 of the 6,000th roots of 1 are in its field.
    let found = run("x\n2147483647\n(x^6000-1)*(x-5)^2", |_| ());
    assert_eq!((found.degree, found.distinct, found.points.len()), (6002, 6001, 7));
}

#[test]
fn planted_points_are_counted_and_parametrised_over_fields_with_symbols() {
    let fields = [
        ("0, a: a^2-2", ["0", "1", "a", "(1-a/3)"]),
        ("0, a: a^3-a-1", ["0", "a^2", "a", "1/(a+2)"]),
        ("0, a, b", ["0", "b", "a", "1/(a-b)"]),
        ("32003, a", ["0", "1", "a", "1/a"]),
        ("2, a", ["0", "1", "a", "(a+1)"]),
        ("3, a", ["0", "1", "a", "a^2"]),
    ];
    let mut dice = Dice(7);
    for (seed, field) in (0..18).zip(fields.into_iter().cycle()) {
        let (text, points) = planted(&mut dice, field, 2);
        let found = run(&text, |options| (options.seed, options.parametrization) = (seed, true));
        assert_eq!((found.distinct, found.degree), (points.len(), points.values().sum()), "{text}");
        assert!(found.points.is_empty() && found.evidence == Evidence::Checked);
        assert_eq!(roots_that_solve(&text_of(&found), &text), points.len());
    }
}

#[test]
fn counts_with_symbols_are_generic_and_can_be_proved() {
    for (text, free, counts) in [
        ("0, a\nx^2+y^2-1, x+y-a", Some(0), (2, 2)),
        ("0, a: a^2-2\nx^2+y^2-1, x+y-a", Some(0), (2, 1)),
        ("0, a\nx^2-a, y^2-a", Some(0), (4, 4)),
        ("0, a\nx*y-1, x*y-a", None, (0, 0)),
        ("0, a: a^2+1\nx^2+y^2, x-a*y", Some(1), (0, 0)),
        // No form with coefficients in GF(2) separates these.
        ("2, a\nx^2+x, y^2+y", Some(0), (4, 4)),
    ] {
        for certify in [false, true] {
            let found = run(&format!("x,y\n{text}"), |options| options.certify = certify);
            assert_eq!(found.free_variables.as_ref().map(Vec::len), free, "{text}");
            assert_eq!((found.degree, found.distinct), counts, "{text}");
            assert_eq!(found.evidence == Evidence::Proved, certify);
        }
    }
    let conditions = vec!["x != a".into()];
    assert_eq!(run("x\n0, a\nx^3-a^3", |options| options.conditions = conditions).degree, 2);
}

#[test]
fn a_cluster_replays_a_parametrisation_with_and_without_a_trace() {
    let fat = "(x-a)^2, (x-a)*(y^2+x), (y^2+x)^2";
    for field in ["0, a", "0, a: a^2+1", "32003, a"] {
        for equations in ["x^2+y^2-a, x*y-1/a", fat] {
            let (text, mut options) =
                (format!("x,y\n{field}\n{equations}"), SolveOptions::default());
            (options.seed, options.parametrization) = (3, true);
            let cluster = Memory::new(|_, _| ());
            let found = solve(&read(&text, "grevlex"), &options, &cluster.context()).unwrap();
            let here = run(&text, |options| options.parametrization = true);
            assert_eq!(text_of(&found), text_of(&here));
            assert!(cluster.take_names().contains(&"replay of a parametrisation"), "{text}");
        }
    }
}

#[test]
fn inseparable_solutions_are_counted_and_have_no_parametrisation() {
    for (text, counts, exists) in [
        ("3, a\nx^3-a, y", (3, 1), false),
        ("3, a\nx^3-a^3, y^2-a", (6, 2), true),
        ("2, a, b\nx^2+a, y^4+b", (8, 1), false),
        ("2, a\n(x^2+a)*(x+1), y+x", (3, 2), false),
    ] {
        let text = format!("x,y\n{text}");
        let found = run(&text, |options| options.parametrization = true);
        assert_eq!(((found.degree, found.distinct), found.omission().is_none()), (counts, exists));
        assert!(!exists || roots_that_solve(&text_of(&found), &text) == counts.1);
    }
}

#[test]
fn what_has_no_meaning_in_a_field_is_refused() {
    let refusal = |text: &str, change: fn(&mut SolveOptions)| {
        let mut options = SolveOptions::default();
        change(&mut options);
        match solve(&read(text, "grevlex"), &options, &Context::new(1).unwrap()) {
            Err(Error::Input(why)) => why,
            other => panic!("{text}: {other:?}"),
        }
    };
    for field in [BN254, "2, a: a^2+a+1", "0, a: a^2-2", "0, a"] {
        let text = format!("x\n{field}\nx^2-1");
        assert!(refusal(&text, |options| options.real = true).contains("no real"));
        assert!(refusal(&text, |options| options.conditions = vec!["x>0".into()]).contains("!="));
    }
    assert!(refusal("x\n3, a\nx^3-a", |options| options.certify = true).contains("inseparable"));
    for change in [
        |options: &mut SolveOptions| options.conditions = vec!["1/x > 0".into()],
        |options: &mut SolveOptions| options.conditions = vec!["x > sqrt(3)".into()],
    ] {
        assert!(refusal("x^2-2", change).contains("write the condition there"));
    }
    let change = |o: &mut SolveOptions| (o.square_roots, o.parametrization) = (1, true);
    assert!(refusal("x,r\n0\nx-r, r^2-2", change).contains("--extension"));
}

#[test]
fn only_positive_square_roots_count() {
    let with_roots = |equations: &str, conditions: &[&str]| {
        let conditions = conditions.iter().map(|text| text.to_string()).collect();
        run(&format!("x,y,r,s\n0\n{equations}, r^2-2, s^2-3"), |options| {
            (options.square_roots, options.digits, options.conditions) = (2, 4, conditions);
        })
    };
    let expected = "\
3 solutions (4 with multiplicity), 1 real
x        y        multiplicity
1.414    0        2
1.414   -1.316i   1
1.414    1.316i   1
";
    assert_eq!(text_of(&with_roots("x-r, y^2*(y^2+s)", &[])), expected);
    let found = with_roots("x-r*s, y^2-x", &["y < 0"]);
    assert_eq!(reals(&found), [(vec!["2.449".into(), "-1.565".into()], 1)]);
    assert_eq!(with_roots("x-r", &[]).free_variables, Some(vec!["y".into()]));
    assert_eq!(with_roots("x-r, x-s", &[]).free_variables, None);
    let mut json = Vec::new();
    found.write(&mut json, Format::Json).unwrap();
    assert!(String::from_utf8(json).unwrap().contains("\"variables\": [\"x\", \"y\"],"));
}
