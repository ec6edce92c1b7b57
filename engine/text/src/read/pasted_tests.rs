//! Text from other systems. The expected readings are worked by hand from their manuals.

use crate::ToText;
use crate::{Format, Input, ReadOptions, WriteOptions};
use staircase_arithmetic::field::random::Random;
use staircase_polynomials::{ModuleOrder, Order, System};
use staircase_runtime::Error;

/// Each text of `samples.txt`, with what it reads as or a part of its refusal.
fn samples() -> impl Iterator<Item = (&'static str, Result<&'static str, &'static str>)> {
    include_str!("samples.txt").split("\n===\n").skip(1).map(|sample| {
        let (text, last) = sample.trim_end().rsplit_once('\n').unwrap();
        (text, last.strip_prefix("--> ").ok_or(&last[4..]))
    })
}

fn read(text: &str, options: &ReadOptions) -> Input {
    Input::read(text.as_bytes(), "f", options).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

/// The order and the text form, on one line.
fn shown(system: System) -> String {
    let system = system.sorted();
    format!("{} {}", system.ring.order, system.text().trim_end().replace('\n', " "))
}

#[test]
fn samples_read_as_their_systems_read_them() {
    let mut wrong = Vec::new();
    for (text, expected) in samples() {
        let found = crate::parse(text).map(shown).map_err(|error| error.to_string());
        let is_right = match (&found, expected) {
            (Ok(found), Ok(expected)) => {
                let (order, native) = expected.split_once(' ').unwrap();
                let options = ReadOptions { order: order.parse().ok(), ..Default::default() };
                *found == shown(read(&native.replace(' ', "\n"), &options).system)
            }
            (Err(message), Err(cause)) => message.lines().next().unwrap().contains(cause),
            _ => false,
        };
        wrong.extend((!is_right).then(|| format!("{text}\ngave {found:?}\n")));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn samples_read_the_same_in_every_encoding_and_with_any_line_ends() {
    let outcome = |bytes: &[u8]| {
        let found = crate::read_system(bytes, "f", &ReadOptions::default());
        found.map(shown).map_err(|error| error.to_string())
    };
    for ((text, _), end) in samples().flat_map(|s| ["\n", "\r\n", "\r"].map(|end| (s, end))) {
        let changed = text.replace('\n', end) + end;
        let marked = format!("\u{feff}{changed}");
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let files: [Vec<u8>; 6] = [
            changed.clone().into(),
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&changed, u16::to_le_bytes),
            encoding_rs::WINDOWS_1252.encode(&changed).0.into(),
        ];
        for bytes in files {
            assert_eq!(outcome(&bytes), outcome(text.as_bytes()), "{changed:?}");
        }
    }
}

#[test]
fn a_written_script_reads_back() {
    let long: Vec<_> = (0..3000).map(|i| format!("{}*x^{i}*y", i + 2)).collect();
    let orders = "grevlex grlex lex weights:1,2,3 weights:0,2,0 block:1,2 ds ls \
                  matrix:5,4,1;1,1,1;1,1,0 matrix:1,1,1;0,-1,0;0,0,-1";
    let bodies = ["x^2-3/4*y+z, -y*z+5", "0", "1", "x, y, z", "[x,0,1/2],[y,z,0]", "[x,0]", "[x]"];
    let all = orders.split(' ').flat_map(|order| bodies.map(|body| (order, body.to_owned())));
    let module_orders =
        [ModuleOrder::Pot, ModuleOrder::Top, ModuleOrder::PotLast, ModuleOrder::TopLast];
    for (number, (order, body)) in all.chain([("lex", long.join("+"))]).enumerate() {
        for (p, format) in [0, 7, (1u64 << 61) - 1].into_iter().flat_map(|p| {
            [Format::Singular, Format::Macaulay2, Format::Sage, Format::Maple].map(|f| (p, f))
        }) {
            let module_order = Some(module_orders[number % 4]);
            let options =
                ReadOptions { order: order.parse().ok(), module_order, ..Default::default() };
            let system = read(&format!("x,y,z\n{p}\n{body}"), &options).system;
            let mut script = Vec::new();
            crate::write(&system, &mut script, &WriteOptions { format, ..Default::default() })
                .unwrap();
            let script = String::from_utf8(script).unwrap();
            let back = read(&script, &ReadOptions::default());
            assert!(back.warnings.is_empty(), "{script}{:?}", back.warnings);
            let rows = [&system, &back.system].map(|system| system.ring.order.rows(3));
            assert_eq!(Order::deciding_rows(&rows[0]), Order::deciding_rows(&rows[1]), "{script}");
            if system.rank > Some(1) && matches!(format, Format::Singular | Format::Macaulay2) {
                assert_eq!(back.system.ring.module_order, system.ring.module_order, "{script}");
            }
            assert_eq!(back.system.sorted().text(), system.sorted().text(), "{script}");
        }
    }
}

#[test]
fn conditions_are_kept_apart_from_the_equations() {
    let options = ReadOptions::default();
    let input = read("x*y = 0.5\nx != y\n0 < x ≤ 25//16 # small\n-y >= 1", &options);
    assert_eq!(input.system.text(), "x,y\n0\nx*y-1/2\n");
    assert_eq!(input.nonzero.text(), "x,y\n0\nx-y\n");
    assert_eq!(input.inequalities, ["-x < 0", "x-25/16 <= 0", "-y-1 >= 0"]);
    assert!(input.has_decimals && input.has_inferred_variables);
    let input = read("f := x^2: solve({f <> 1, f > 0}, {x});", &options);
    assert_eq!((input.system.text(), input.nonzero.len()), ("x\n0\n0\n".into(), 1));
    assert!(input.inequalities == ["x^2 > 0"] && !input.has_decimals);
    assert!(crate::parse("x != 0").is_err() && crate::parse("x > 0").is_err());
}

#[test]
fn doubtful_readings_get_a_warning() {
    for (text, warning) in [
        ("xy, yz, xz", "`xy`, `xz`, `yz` are each read as one variable, not as a product"),
        ("ax + 1, x", "`ax` is read"),
        ("x2y - 1", "product"),
        ("x2 + x", "`x2` is read as one variable, not as a power"),
        ("x2 + y2 - 1", "power"),
        ("x - pi", "constant"),
        ("2,5*x = 1", "decimal point"),
        ("y = 2,5*x, x = 1", "decimal point"),
        ("x^2-2,25", "decimal point"),
        ("x-1,2*y", ""),
        ("y - x^2,3*x", ""),
        ("[x, 1,2], [1,2, y]", ""),
        ("x^2 + I", "constant"),
        ("x, y,\n0, a,\nx+a", "if they are a header"),
        ("f1 = x^2 + y\nf2 = x*y", "`f1`, `f2`"),
        ("x,y\n0\n[x,y]", "one vector"),
        ("R = QQ[x]; I = ideal x; I = ideal 1", "more than once"),
        ("R = QQ[x]; I = ideal x; S = R/I", "first ring"),
        ("R = QQ[x]; I = ideal x; gb ideal(x+1)", "not the system on line 1"),
        ("R.<x> = QQ[]; f = x^2; g = f.derivative()", "`g`"),
        ("alpha + beta*x1 + x2 + x + vx0 + a*b*c*d*e", ""),
        ("vx + vy + u1 + u2 + k_on + theta", ""),
        ("xy,pi\n0\nxy - pi", ""),
    ] {
        let found = read(text, &ReadOptions::default()).warnings.join("\n");
        assert!(
            found.contains(warning) && found.is_empty() == warning.is_empty(),
            "{text}: {found}"
        );
    }
}

#[test]
fn a_name_picks_a_declaration_in_each_language() {
    for text in [
        "ring r=0,x,dp; ideal I=x; ideal J=x2; ideal K=radical(J);",
        "R = QQ[x]; I = ideal x; J = ideal(x^2)",
        "R.<x> = QQ[]; I = ideal(x); J = ideal(x^2)",
        "R<x> := PolynomialRing(Rationals()); I := ideal<R|x>; J := ideal<R|x^2>;",
        "F := [x]; J := [x^2];",
    ] {
        assert!(crate::parse(text).unwrap_err().to_string().contains("`J`"), "{text}");
        let named = |name: &str| ReadOptions { name: Some(name.into()), ..Default::default() };
        assert_eq!(read(text, &named("J")).system.text(), "x\n0\nx^2\n");
        assert!(Input::read(text.as_bytes(), "f", &named("L")).is_err());
    }
}

#[test]
fn deep_scripts_end_in_an_error() {
    let deep = |text: &str| text.repeat(100_000);
    let chain: String = (0..20_000).map(|i| format!("p{} = p{i}\n", i + 1)).collect();
    for text in [
        format!("R = QQ[x]; I = {}x{}", deep("ideal("), deep(")")),
        format!("R = QQ[x]; I = {}x", deep("ideal ")),
        format!("R = QQ[x]; I = ideal {}x{}", deep("sum {"), deep("}")),
        format!("R = QQ[{}x", deep("(")),
        format!("F := {}x{}; G := 1;", deep("["), deep("]")),
        format!("p0 = 7\n{chain}R.<x> = GF(p20000)[]; I = ideal(x)"),
        format!("F := [x]; Basis(F, {}plex(x){});", deep("prod("), deep(")")),
        deep("["),
    ] {
        assert!(matches!(crate::parse(&text), Err(Error::Input(_) | Error::Limit(_))));
    }
}

#[test]
fn mutated_samples_are_refused_or_read_back() {
    let split = |text: &'static str| -> Vec<&str> {
        text.split_inclusive(|c: char| !c.is_alphanumeric()).collect()
    };
    let samples: Vec<_> = samples().map(|(text, _)| split(text)).collect();
    let odd: Vec<_> =
        "\" ' \\ é ⁻ ≤ # // (* /* -* .. _ < > [ ] { } ( ) , ; = := 0 \r \n".split(' ').collect();
    let mut random = Random::new(12);
    let mut below = |bound: usize| random.below(bound as u64) as usize;
    let mut accepted = 0;
    for _ in 0..10_000 {
        let mut pieces = samples[below(samples.len())].clone();
        for _ in 0..=below(3) {
            let (at, other) = (below(pieces.len()), &samples[below(samples.len())]);
            match below(5) {
                0 => pieces[at] = "",
                1 => pieces[at] = other[below(other.len())],
                2 => pieces.insert(at, other[below(other.len())]),
                3 => pieces.insert(at, odd[below(odd.len())]),
                _ => pieces.truncate(at + 1),
            }
        }
        let text = pieces.concat();
        let outcome =
            std::panic::catch_unwind(|| Input::read(text.as_bytes(), "f", &ReadOptions::default()));
        if let Ok(input) = outcome.unwrap_or_else(|_| panic!("{text:?}")) {
            let native = input.system.text();
            let back = crate::parse(&native).map(|system| system.text());
            assert_eq!(back, Ok(native), "{text:?}");
            accepted += 1;
        }
    }
    assert!(accepted > 500, "{accepted}");
}
