//! Mixed volumes, sparse resultants and homotopy, against exact solving.

use crate::memory::Memory;
use crate::{Dice, basis, read};
use staircase_engine::internal::polytopes::{Support, mixed_volume};
use staircase_engine::internal::{by_homotopy, inner, sparse_resultant};
use staircase_engine::{
    Context, Format, Input, Kernel, ResultantOptions, Solutions, SolveOptions, System, resultant,
    solve,
};

const NAMES: [&str; 3] = ["x", "y", "z"];

fn support(dice: &mut Dice, width: usize, range: usize) -> Support {
    let mut points = Vec::from_iter(
        (0..3 + dice.roll(3)).map(|_| (0..width).map(|_| dice.roll(range) as i64).collect()),
    );
    points.sort();
    points.dedup();
    points
}

fn polynomial(support: &Support, mut coefficient: impl FnMut() -> String) -> String {
    let monomial = |point: &Vec<i64>| {
        point.iter().zip(NAMES).map(|(e, name)| format!("*{name}^{e}")).collect::<String>()
    };
    Vec::from_iter(support.iter().map(|point| format!("({}){}", coefficient(), monomial(point))))
        .join("+")
}

fn generic(support: &Support, dice: &mut Dice) -> String {
    polynomial(support, || (1 + dice.roll(100_000)).to_string())
}

fn tracked(text: &str, options: &SolveOptions, context: &Context) -> Solutions {
    let input = Input::read(text.as_bytes(), "test", &Default::default()).unwrap();
    by_homotopy(inner(&input.system), inner(&input.nonzero), options, context).unwrap()
}

fn seeded(seed: u64) -> SolveOptions {
    let mut options = SolveOptions::default();
    options.seed = seed;
    options
}

#[test]
fn the_mixed_volume_counts_the_solutions_of_a_generic_system() {
    let (context, mut dice) = (&Context::new(2).unwrap(), Dice(1));
    for width in [2, 3].repeat(15) {
        let supports = Vec::from_iter((0..width).map(|_| support(&mut dice, width, 6 - width)));
        let equations = Vec::from_iter(supports.iter().map(|own| generic(own, &mut dice)));
        let count = |text: String| {
            solve(
                &read(
                    &format!("{}\n2147483647\n{text}", NAMES[..width].join(",") + ",t"),
                    "grevlex",
                ),
                &seeded(1),
                context,
            )
            .unwrap()
            .degree
        };
        let found = mixed_volume(&supports, context).unwrap();
        let on_torus = count(format!("{}, t*{}-1", equations.join(","), NAMES[..width].join("*")));
        assert_eq!(found.mixed_volume, (on_torus as i64).into(), "{supports:?}");
        assert_eq!(
            found.affine_bound,
            (count(format!("{}+1, t", equations.join("+1,"))) as i64).into(),
            "{supports:?}"
        );
    }
}

#[test]
fn homotopy_lists_the_simple_solutions_that_exact_solving_finds() {
    let (context, mut dice, mut compared) = (&Context::new(2).unwrap(), Dice(2), 0);
    let mut random = |width: usize| {
        let own = |_| {
            polynomial(&support(&mut dice, width, 6 - width), || {
                (dice.roll(19) as i64 - 9).to_string()
            }) + &format!("+{}", dice.roll(3))
        };
        format!(
            "{}\n0\n{}",
            NAMES[..width].join(","),
            Vec::from_iter((0..width).map(own)).join(",")
        )
    };
    let mut systems = Vec::from_iter([1, 2, 2, 3].repeat(10).into_iter().map(&mut random));
    let wilkinson = Vec::from_iter((1..=20).map(|root| format!("(x-{root})"))).join("*");
    let hard = [
        "x^2 = 10^400*y, y^3 = 7/10^700",
        "(x^2-2)*(x^2-2-10^-12), y^2 = x",
        "x*y = 1, (x-10^7)*(x-1/10^7)*(x-3)",
        &wilkinson,
    ];
    systems.extend(hard.map(String::from));
    for text in systems {
        let (system, options) = (read(&text, "grevlex"), seeded(3));
        let exact = solve(&system, &options, context).unwrap();
        if exact.are_infinite() {
            continue;
        }
        // The two print an exact value with and without its zeros.
        let digits = |part: String| {
            let (mantissa, exponent) = part.split_once('e').unwrap_or((&part, "0"));
            let (whole, all) =
                (mantissa.split('.').next().unwrap().len() as i64, mantissa.replace('.', ""));
            let first = all.find(|c: char| c > '0').map(|at| {
                (whole - at as i64 + exponent.parse::<i64>().unwrap(), part.starts_with('-'))
            });
            (first, all.trim_matches(['-', '0']).to_owned())
        };
        let simple = |found: Solutions| {
            let points = found.points.into_iter().filter(|own| own.multiplicity == 1);
            Vec::from_iter(points.map(|own| {
                (
                    own.real,
                    Vec::from_iter(
                        own.coordinates().into_iter().flat_map(|(re, im)| [re, im].map(digits)),
                    ),
                )
            }))
        };
        let expected = simple(exact);
        compared += expected.len();
        assert_eq!(simple(tracked(&text, &options, context)), expected, "{text}");
    }
    assert!(compared > 250);
}

#[test]
fn every_kernel_and_a_cluster_give_the_same_bytes_and_a_second_run_orders_nothing() {
    let text = "x^3*y+2*z^2*x-y+1, y^4-3*x*z+x^2*y*z, z^3*x-x*y^2+5*y-z, x != 1";
    let written = |context: &Context| {
        let (mut options, mut out) = (seeded(5), Vec::new());
        options.digits = 150;
        tracked(text, &options, context).write(&mut out, Format::Json).unwrap();
        out
    };
    let cluster = Memory::new(|_, _| {});
    let expected = written(&cluster.context());
    assert!(cluster.take_names().contains(&"paths"));
    assert!(written(&cluster.context()) == expected && cluster.take_names().is_empty());
    assert!(expected.len() > 20_000);
    for kernel in Kernel::available() {
        assert!(written(&Context::new(2).unwrap().with_kernel(kernel)) == expected, "{kernel}");
    }
}

fn sparse(text: &str, eliminated: u32) -> System {
    let mut options = ResultantOptions::default();
    options.seed = 1;
    sparse_resultant(
        &read(text, "grevlex"),
        &Vec::from_iter(0..eliminated),
        &options,
        &Context::new(2).unwrap(),
    )
    .unwrap()
    .polynomial
}

fn last_line(system: &System) -> String {
    system.to_string().lines().last().unwrap().into()
}

fn are_equal_up_to_sign(header: &str, a: &str, b: &str) -> bool {
    last_line(&read(&format!("{header}\n({a})^2-({b})^2"), "grevlex")) == "0"
}

#[test]
fn the_sparse_resultant_vanishes_just_where_there_is_a_common_root() {
    let (context, mut dice) = (&Context::new(2).unwrap(), Dice(3));
    for width in [1, 2, 2, 3].repeat(6) {
        // With a simplex in the first support, it is essential and the lattice is whole.
        let mut supports =
            Vec::from_iter((0..=width).map(|_| support(&mut dice, width, 6 - width - width / 3)));
        supports.iter_mut().for_each(|own| {
            own.extend((0..=width).map(|axis| (0..width).map(|at| i64::from(at == axis)).collect()))
        });
        let equations =
            Vec::from_iter(supports.iter().map(|own| generic(own, &mut dice))).join(",") + "+u";
        let names = NAMES[..width].join(",");
        let found = basis(
            &sparse(&format!("{names},u\n2147483647\n{equations}"), width as u32),
            1,
            false,
            context,
        );
        let on_torus = read(
            &format!("{names},t,u\n2147483647\n{equations}, t*{}-1", NAMES[..width].join("*")),
            "lex",
        );
        assert_eq!(
            basis(&on_torus, 1, false, context)
                .polynomials
                .to_string()
                .lines()
                .nth(2)
                .unwrap()
                .trim_end_matches(','),
            last_line(&found.polynomials)
        );
    }
}

/// Coefficients of 1 and -1 make the minor vanish often, and in a small field more often still.
#[test]
fn the_sparse_resultant_commutes_with_specialisation() {
    let mut dice = Dice(4);
    for field in ["0", "2", "3", "2, a: a^2+a+1"].repeat(8) {
        let supports = Vec::from_iter((0..3).map(|_| support(&mut dice, 2, 4)));
        let signs = Vec::from_iter((0..15).map(|_| (2 * dice.roll(2) as i64 - 1, dice.roll(1000))));
        let text = |slope: &str| {
            let mut signs = signs.iter();
            let mut next =
                || signs.next().map(|(sign, step)| format!("{sign}+{step}*{slope}")).unwrap();
            Vec::from_iter(supports.iter().map(|own| polynomial(own, &mut next))).join(",")
        };
        let on_line = last_line(&sparse(&format!("x,y,u\n0\n{}", text("u")), 2)).replace('u', "0");
        let special = last_line(&sparse(&format!("x,y\n{field}\n{}", text("0")), 2));
        assert!(are_equal_up_to_sign(&format!("x\n{field}"), &on_line, &special), "{}", text("0"));
    }
}

#[test]
fn dense_supports_give_macaulays_resultant_and_others_their_essential_part() {
    let dense = "x,y,u\n0\n(x+2*y-u)^2+x, (3*x-y+1)^3+u*y^3, x+5*y-7";
    let expected = resultant(
        &read(dense, "grevlex"),
        &["x", "y"],
        &Default::default(),
        &Context::new(1).unwrap(),
    )
    .unwrap();
    for (text, expected) in [
        (dense, &last_line(&expected.polynomial)[..]),
        ("x,y,u\n0\nx^2*y^2-u, x^4*y^4-3, x+y+1", "u^2-3"),
        ("x,y,u\n0\nu*x*y, x+y-1, x-y+2", "u"),
        ("x,y,u\n0\nx-u, x-2, x-3", "1"),
        ("x,y,u\n0\nx-u, 0, y-3", "0"),
    ] {
        assert!(are_equal_up_to_sign("u\n0", &last_line(&sparse(text, 2)), expected), "{text}");
    }
}
