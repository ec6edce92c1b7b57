//! Rounds of F4 whose matrices only the workers build.

use crate::cluster::{Command, katsura, local, stuck};
use crate::identities::quadrics;
use crate::memory::Memory;
use crate::{Dice, read};
use staircase_engine::{BasisOptions, Context, Event, groebner_basis};
use std::sync::{Arc, Mutex};

const P: u64 = (1 << 31) - 1;

fn modulo_p(variables: &[String], polynomials: &str) -> String {
    format!("{}\n{P}\n{polynomials}", variables.join(","))
}

fn names(count: usize) -> Vec<String> {
    (0..count).map(|number| format!("x{number}")).collect()
}

/// A form of degree 10, and 120 of degree 11 that lack 120 of the standard monomials. So their
/// matrix has just the free columns that the Hilbert series leaves, and seems to add nothing.
fn misleading() -> String {
    let mut dice = Dice(5);
    let mut form = |degree: usize, terms: usize| {
        let exponents = (0..(degree + 1).pow(3))
            .map(|n| [2, 1, 0].map(|at| n / (degree + 1).pow(at) % (degree + 1)));
        let term = |[a, b, c]: [usize; 3]| {
            let d = degree.checked_sub(a + b + c)?;
            Some(format!("{}*x0^{a}*x1^{b}*x2^{c}*x3^{d}", 1 + dice.roll(1000)))
        };
        Vec::from_iter(exponents.filter_map(term).take(terms)).join("+")
    };
    let forms = [(10, 286)].into_iter().chain([(11, 240); 120]);
    modulo_p(&names(4), &Vec::from_iter(forms.map(|(degree, terms)| form(degree, terms))).join(","))
}

#[test]
fn structured_systems_give_the_local_bytes() {
    let cyclic = (1..6).map(|d| {
        let product = |i| Vec::from_iter((i..i + d).map(|j| format!("x{}", j % 6))).join("*");
        Vec::from_iter((0..6).map(product)).join("+")
    });
    let cyclic = Vec::from_iter(cyclic).join(",") + ",x0*x1*x2*x3*x4*x5-1";
    for text in [
        modulo_p(&names(6), &cyclic),
        modulo_p(&names(8), &katsura(8)),
        // Its exponents overflow the first layout on the workers.
        modulo_p(&names(12), "x0^7-x1*x11, x1^7-x0^6*x2+1, x0*x2^7-x3^3"),
        modulo_p(&names(2), "[x0^2,x1+1], [x1^2-3,x0], [x0*x1,x1]"),
        quadrics(8, 11, P),
    ] {
        let cluster = Memory::new(|_, _| {});
        assert!(cluster.solve(&text, Command::Spread) == local(&text, Command::Basis), "{text}");
        assert!(cluster.take_names().contains(&"matrix"));
    }
}

/// The degree and the pairs of each round, and the basis.
fn rounds(text: &str, certify: bool, context: Context) -> (Vec<(u64, usize)>, String) {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let noted = seen.clone();
    let context = context.with_observer(move |event| {
        if let Event::Round { degree, pairs, .. } = *event {
            noted.lock().unwrap().push((degree, pairs));
        }
    });
    let mut options = BasisOptions::default();
    (options.seed, options.certify) = (0, certify);
    let basis = groebner_basis(&read(text, "grevlex"), &options, &context).unwrap();
    (std::mem::take(&mut seen.lock().unwrap()), basis.polynomials.to_string())
}

#[test]
fn a_round_that_is_not_confirmed_is_taken_again_on_any_threads_and_after_a_restart() {
    // A round with far fewer pairs overtakes it.
    let with_more = misleading() + ",x1^12+x2^12+5*x3^12";
    let orders = [&[(10, 1), (11, 120), (11, 120)][..], &[(10, 1), (11, 120), (12, 1), (11, 120)]];
    for (text, order) in [misleading(), with_more].into_iter().zip(orders) {
        let (proved, basis) = rounds(&text, true, Context::new(1).unwrap());
        let expected = rounds(&text, false, Context::new(1).unwrap());
        assert!(expected.1 == basis);
        assert_eq!(proved[..2], [(10, 1), (11, 120)]);
        assert_eq!(expected.0[..order.len()], *order);
        assert!(rounds(&text, false, Context::new(2).unwrap()) == expected);
        let cluster = Memory::new(|_, _| {});
        *cluster.width.lock().unwrap() = 3;
        assert!(rounds(&text, false, cluster.context()) == expected);
        cluster.take_names();
        assert!(rounds(&text, false, cluster.context()) == expected);
        assert_eq!(cluster.take_names(), [""; 0]);
    }
}

#[test]
fn stored_rounds_serve_any_number_of_workers() {
    let text = quadrics(7, 7, P);
    for widths in [[1, 4], [4, 1], [4, 0]] {
        let cluster = Memory::new(|_, _| {});
        for width in widths {
            *cluster.width.lock().unwrap() = width;
            cluster.take_names();
            assert!(cluster.solve(&text, Command::Basis) == local(&text, Command::Basis));
        }
        assert_eq!(cluster.take_names(), [""; 0], "{widths:?}");
    }
}

#[test]
fn a_checkpoint_takes_the_place_of_the_results_of_its_round() {
    let cluster = Memory::new(|_, _| {});
    cluster.solve(&quadrics(7, 7, P), Command::Spread).unwrap();
    let (orders, results) = (cluster.orders.lock().unwrap(), cluster.results.lock().unwrap());
    for name in ["matrix", "elimination"] {
        let mut own = orders.iter().filter(|order| order.name == name).peekable();
        assert!(own.peek().is_some() && own.all(|order| !results.contains_key(&order.key)));
    }
}

#[test]
fn a_second_worker_weighs_each_matrix_and_none_passes_by_repeating_itself() {
    let (text, cluster) = (quadrics(7, 7, P), Memory::new(|_, _| {}));
    cluster.solve(&text, Command::Spread).unwrap();
    let orders = cluster.orders.lock().unwrap();
    for survey in orders.iter().filter(|order| order.name == "matrix") {
        let checks_another = |order: &staircase_engine::internal::TaskRequest| {
            let other = order.avoided.map(|ticket| &orders[ticket as usize]);
            other.is_some_and(|other| (other.name, &other.parcels) == ("weighing", &survey.parcels))
        };
        assert!(orders.iter().any(checks_another));
    }
    for name in ["matrix", "weighing", "sweep", "elimination"] {
        let cluster = stuck(name);
        assert_eq!(cluster.solve(&text, Command::Spread), None, "{name}");
        assert_eq!(*cluster.accusations.lock().unwrap(), 1, "{name}");
    }
}

#[test]
fn a_worker_that_weighs_everything_as_zero_hides_no_row() {
    for skipped in 0..8 {
        let seen = Mutex::new(0..);
        let cluster = Memory::new(move |kind, result| {
            if kind == "weighing" && seen.lock().unwrap().next() >= Some(skipped) {
                // The weights follow the digest and their count.
                result[41..].fill(0);
            }
        });
        assert_eq!(cluster.solve(&quadrics(7, 7, P), Command::Spread), None);
        assert_eq!(*cluster.accusations.lock().unwrap(), 1);
    }
}
