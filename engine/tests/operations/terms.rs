//! Systems made from terms, and the terms of results.

use crate::{Dice, basis, read};
use staircase_engine::{
    Coefficient, Context, Error, ModuleOrder, Order, Ring, System, Term, polynomial_ring,
};

fn ring(p: u64) -> Ring {
    polynomial_ring(&["x", "y", "z"], p, Order::Lex, ModuleOrder::Top).unwrap()
}

fn fraction(numerator: i64, denominator: u64) -> Coefficient {
    Coefficient::Rational { numerator: numerator.into(), denominator: denominator.into() }
}

#[test]
fn terms_give_the_system_that_their_text_does() {
    let (mut dice, context) = (Dice(5), Context::new(1).unwrap());
    for p in [0, 5, 32_003, u64::MAX - 58].repeat(5) {
        let mut term = |_| {
            let (above, below) = (dice.roll(9) as i64 - 4, dice.roll(4) as u64 + 1);
            let [a, b, c] = [(); 3].map(|()| dice.roll(2) as u32);
            let text = format!("({above}/{below})*x^{a}*y^{b}*z^{c}");
            (Term::new(fraction(above, below), &[a, b, c]), text)
        };
        let mut polynomial = |_| (0..6).map(&mut term).unzip::<_, _, Vec<_>, Vec<_>>();
        let (terms, texts): (Vec<_>, Vec<_>) = (0..2).map(&mut polynomial).unzip();
        let text = texts.iter().map(|terms| terms.join("+")).collect::<Vec<_>>().join(",");
        let built = System::from_terms(&ring(p), None, terms).unwrap();
        let typed = read(&format!("x,y,z\n{p}\n{text}"), "lex");
        let [found, expected] = [built, typed].map(|s| basis(&s, 1, false, &context).polynomials);
        assert_eq!(found.to_string(), expected.to_string());

        let again = System::from_terms(found.ring(), found.rank(), found.terms()).unwrap();
        assert_eq!(again.to_string(), found.to_string());
    }
}

#[test]
fn terms_come_back_in_lowest_terms_with_their_components() {
    let (high, low) = (Term::new(fraction(1, 2), &[0, 3]), Term::new(fraction(-2, 3), &[]));
    let given = [low.clone(), high.clone().in_component(1), Term::new(0, &[9])];
    let system = System::from_terms(&ring(0), Some(2), [given]).unwrap();
    assert_eq!(system.to_string(), "x,y,z\n0\n[-2/3,1/2*y^3]\n");
    assert_eq!(system.terms().flatten().collect::<Vec<_>>(), [high.in_component(1), low]);
}

#[test]
fn what_fits_no_ring_is_refused() {
    let mut unsorted = Term::new(1, &[1, 1]);
    unsorted.powers.reverse();
    for (p, rank, term) in [
        (0, None, Term::new(fraction(1, 0), &[])),
        (7, None, Term::new(fraction(1, 14), &[])),
        (0, None, Term::new(Coefficient::Modular(1), &[])),
        (0, None, Term::new(1, &[0, 0, 0, 1])),
        (0, None, Term::new(1, &[]).in_component(1)),
        (0, Some(0), Term::new(1, &[])),
        (0, None, unsorted),
    ] {
        assert!(matches!(System::from_terms(&ring(p), rank, [[term]]), Err(Error::Input(_))));
    }
    let huge = System::from_terms(&ring(0), None, [[Term::new(1, &[1 << 31])]]);
    assert!(matches!(huge, Err(Error::Limit(_))));

    let made = |names, p, order| polynomial_ring(names, p, order, ModuleOrder::Pot).is_ok();
    assert!(made(&["a[1,2]", "α"], 7, Order::Block(vec![1, 1])));
    for names in [&["x", "x"][..], &["x,y"], &["x y"], &["x\""], &["x", ""], &["x#"], &[]] {
        assert!(!made(names, 0, Order::Grevlex), "{names:?}");
    }
    assert!(!made(&["x"], 6, Order::Grevlex) && !made(&["x"], 0, Order::Block(vec![2])));
}

#[test]
fn terms_rebuild_a_system_in_every_field() {
    let context = Context::new(1).unwrap();
    let big = "170141183460469231731687303715884105727";
    let extended = format!("{big}, a: a^2+1");
    for field in [big, &extended, "2, a: a^8+a^4+a^3+a+1", "0, a: a^3-2", "0, a, b", "5, a"] {
        let c = if field == big { "(7^99)" } else { "a" };
        let text = format!("x,y\n{field}\n{c}*x^2+y/({c}+1)-1/3, x*y-{c}^3");
        let found = basis(&read(&text, "lex"), 1, false, &context).polynomials;
        let again = System::from_terms(found.ring(), None, found.terms()).unwrap();
        assert_eq!(again.to_string(), found.to_string());

        let term = |term: Term| {
            let powers = term.powers.iter().map(|&(v, e)| format!("*{}^{e}", ["x", "y"][v]));
            format!("({}){}", term.coefficient, powers.collect::<String>())
        };
        let sums: Vec<_> =
            found.terms().map(|f| f.map(term).collect::<Vec<_>>().join("+")).collect();
        let typed = read(&format!("x,y\n{field}\n{}", sums.join(",")), "lex");
        assert_eq!(basis(&typed, 1, false, &context).polynomials.to_string(), found.to_string());
    }
}

#[test]
fn an_element_shows_its_terms_and_fits_only_its_field() {
    let system = read("x\n0, a, b\n(3*b^2-a)/(2*a)*x", "lex");
    let term = system.terms().flatten().next().unwrap();
    let Coefficient::Symbolic(element) = &term.coefficient else { panic!("{term:?}") };
    let shown = |(c, exponents): (_, &[u32])| format!("{c} {exponents:?}");
    assert_eq!(element.numerator().map(shown).collect::<Vec<_>>(), ["-1 [1]", "3 [0, 2]"]);
    assert_eq!(element.denominator().map(shown).collect::<Vec<_>>(), ["2 [1]"]);
    for other in ["0", "7, a, b", "0, b, a"] {
        let other = read(&format!("x\n{other}\nx"), "lex");
        let built = System::from_terms(other.ring(), None, [[term.clone()]]);
        assert!(matches!(built, Err(Error::Input(_))));
    }
}
