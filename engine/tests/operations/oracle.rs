//! Seeded random systems, against a plain Buchberger.

use crate::buchberger::{Oracle, Poly};
use crate::{Dice, basis, read};
use staircase_engine::{Context, Evidence, Kernel};

const ORDERS: [&str; 6] = ["grevlex", "grlex", "lex", "weights", "block", "matrix"];

fn list<T: ToString>(items: &[T]) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(",")
}

/// An order of this kind: its name, and its rows by the textbook's definition.
fn order(kind: &str, n: usize, dice: &mut Dice) -> (String, Vec<Vec<i64>>) {
    let span = |from, to, weight| {
        (0..n).map(|v| if from <= v && v < to { weight } else { 0 }).collect::<Vec<i64>>()
    };
    let lex: Vec<_> = (0..n).map(|v| span(v, v + 1, 1)).collect();
    let grevlex = |from, to| {
        let backwards = (from + 1..to).rev().map(|v| span(v, v + 1, -1));
        [span(from, to, 1)].into_iter().chain(backwards).collect::<Vec<_>>()
    };
    match kind {
        "grevlex" => (kind.into(), grevlex(0, n)),
        "grlex" => (kind.into(), [vec![span(0, n, 1)], lex].concat()),
        "lex" => (kind.into(), lex),
        "weights" => {
            let weights: Vec<i64> =
                (0..n).map(|v| dice.roll(5) as i64 + i64::from(v == 0)).collect();
            (format!("weights:{}", list(&weights)), [vec![weights], grevlex(0, n)].concat())
        }
        "block" => {
            let cut = 1 + dice.roll(n - 1);
            (format!("block:{cut},{}", n - cut), [grevlex(0, cut), grevlex(cut, n)].concat())
        }
        _ => loop {
            let mut row =
                |least: i64| (0..n).map(|_| least + dice.roll(6) as i64).collect::<Vec<_>>();
            let rows: Vec<_> = (0..n).map(|index| row(if index == 0 { 0 } else { -3 })).collect();
            let name = format!(
                "matrix:{}",
                rows.iter().map(|row| list(row)).collect::<Vec<_>>().join(";")
            );
            let mut options = staircase_engine::ReadOptions::default();
            options.order = name.parse().ok();
            let header =
                format!("{}\n0\n1", list(&(0..n).map(|v| format!("x{v}")).collect::<Vec<_>>()));
            if options.order.as_ref().is_some_and(|order| !order.is_local())
                && staircase_engine::System::read(header.as_bytes(), "", &options).is_ok()
            {
                break (name, rows);
            }
        },
    }
}

fn polynomial(oracle: &Oracle, n: usize, homogeneous: bool, dice: &mut Dice) -> Poly {
    let (mut f, degree) = (Poly::new(), 2 + dice.roll(2));
    for _ in 0..2 + dice.roll(4) {
        let mut exponents = vec![0; n];
        for _ in 0..if homogeneous { degree } else { dice.roll(degree + 1) } {
            exponents[dice.roll(n)] += 1;
        }
        oracle.add_term(&mut f, exponents, (dice.roll(19) as i64 - 9).into());
    }
    f
}

fn agrees_with_buchberger(characteristic: u64) {
    let mut dice = Dice(characteristic ^ 0x1234_5678_9abc);
    let kernels = Kernel::available().into_iter().zip([1, 2, 1]);
    let contexts: Vec<_> =
        kernels.map(|(k, threads)| Context::new(threads).unwrap().with_kernel(k)).collect();
    for kind in ORDERS {
        let mut compared = 0;
        while compared < 24 {
            let (n, homogeneous) = (2 + dice.roll(3), dice.roll(4) == 0);
            let (name, order) = order(kind, n, &mut dice);
            let oracle = Oracle { characteristic, order };
            let inputs: Vec<_> = (0..n - 1 + dice.roll(2))
                .map(|_| polynomial(&oracle, n, homogeneous, &mut dice))
                .collect();
            let Some(expected) = oracle.basis(&inputs, 60_000) else { continue };
            let (text, certify) = (oracle.text(&inputs), compared % 4 == 0);
            let context = &contexts[compared % contexts.len()];
            let found = basis(&read(&text, &name), compared as u64, certify, context);
            assert_eq!(found.polynomials.to_string(), oracle.text(&expected), "{name}\n{text}");
            assert!(!found.partial && (!certify || found.evidence == Evidence::Proved));
            compared += 1;
        }
    }
}

#[test]
fn tiny_primes() {
    [2, 3, 7].into_iter().for_each(agrees_with_buchberger);
}

#[test]
fn word_sized_primes() {
    [65_521, (1 << 31) - 1, 4_294_967_311, u64::MAX - 58]
        .into_iter()
        .for_each(agrees_with_buchberger);
}

#[test]
fn the_rationals() {
    agrees_with_buchberger(0);
}
