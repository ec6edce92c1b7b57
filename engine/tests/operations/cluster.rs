//! Tasks through their bytes, on a cluster in memory that can damage them.

use crate::identities::quadrics;
use crate::memory::{Memory, Text};
use crate::{Dice, read};
use staircase_engine::internal::{Prepared, TaskRequest, checksum, print_basis, print_resultant};
use staircase_engine::{BasisOptions, Context, ResultantOptions, WriteOptions};
use staircase_engine::{Format, SolveOptions, determinant, groebner_basis, ideal, resultant};
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

const SEED: u64 = 0;

#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Basis,
    /// The same on several workers, who then build the matrices alone.
    Spread,
    /// A basis that is written while it is lifted.
    Printed(Format),
    Proof,
    Resultant,
    /// One that workers take from residues to digits.
    Spelled(Format),
    Determinant,
    Lex,
    Solve {
        real: bool,
    },
}

fn solve(text: &str, command: Command, context: Context) -> Option<Vec<u8>> {
    let (mut options, mut writing) = (BasisOptions::default(), WriteOptions::default());
    (options.seed, options.certify) = (SEED, command == Command::Proof);
    let order = if command == Command::Lex { "lex" } else { "grevlex" };
    let (system, mut plain) = (read(text, order), ResultantOptions::default());
    plain.seed = SEED;
    let mut out = Vec::new();
    let answer = match command {
        Command::Solve { real } => {
            let mut options = SolveOptions::default();
            (options.seed, options.real) = (SEED, real);
            let solutions = staircase_engine::solve(&system, &options, &context).ok()?;
            return solutions.write(&mut out, Format::Text).ok().map(|()| out);
        }
        Command::Printed(format) if context.is_clustered() => {
            let mut text = Text::default();
            let (_, rest) = print_basis(&system, &options, format, &mut text, &context).ok()??;
            return Some([text.unpacked(), rest].concat());
        }
        Command::Printed(format) => {
            let basis = groebner_basis(&system, &options, &context).ok()?;
            (writing.format, writing.evidence) = (format, Some(basis.evidence));
            basis.polynomials
        }
        Command::Resultant => resultant(&system, &["x"], &plain, &context).ok()?.polynomial,
        Command::Spelled(format) => {
            plain.spells = true;
            let (mut found, mut text) =
                (resultant(&system, &["x"], &plain, &context).ok()?, Text::default());
            if let Some(rest) = print_resultant(&mut found, format, &mut text).ok()? {
                return Some([text.unpacked(), rest].concat());
            }
            (writing.format, writing.evidence) = (format, Some(found.evidence));
            found.polynomial
        }
        Command::Determinant => determinant(&system, &plain, &context).ok()?.polynomial,
        _ => groebner_basis(&system, &options, &context).ok()?.polynomials,
    };
    writing.context = Some(context);
    answer.write(&mut out, &writing).ok().map(|()| out)
}

impl Memory {
    pub fn solve(self: &Arc<Self>, text: &str, command: Command) -> Option<Vec<u8>> {
        if command == Command::Spread {
            *self.width.lock().unwrap() = 3;
        }
        solve(text, command, self.context())
    }

    /// The names of the tasks that have run since the last call.
    pub fn take_names(&self) -> Vec<&'static str> {
        let mut orders = self.orders.lock().unwrap();
        orders.drain(..).filter(|order| !order.is_known).map(|order| order.name).collect()
    }
}

const PRINTED: Command = Command::Printed(Format::Text);

pub fn local(text: &str, command: Command) -> Option<Vec<u8>> {
    Some(solve(text, command, Context::new(1).unwrap()).unwrap())
}

/// Between them, they use every kind of task.
fn jobs() -> Vec<(String, Command)> {
    let modular = |p| (quadrics(7, 7, p), Command::Basis);
    let bases = [2, (1 << 31) - 1, u64::MAX - 58].map(modular);
    let rational = [
        (quadrics(4, 4, 0), Command::Basis),
        (quadrics(4, 4, 0), PRINTED),
        (quadrics(3, 3, 0), Command::Proof),
    ];
    let spread = [(6, 2), (7, (1 << 31) - 1), (5, u64::MAX - 58)];
    let spread = spread.map(|(n, p)| (quadrics(n, n, p), Command::Spread));
    [&bases[..], &spread, &rational, &eliminations(), &solvings()].concat()
}

fn solvings() -> Vec<(String, Command)> {
    let fat = "(x^2-2)^2, (x^2-2)*(y^2+x), (y^2+x)^2".into();
    let [real, complex] = [true, false].map(|real| Command::Solve { real });
    vec![
        (quadrics(3, 3, 0), real),
        (fat, complex),
        (quadrics(4, 4, 0), Command::Lex),
        (quadrics(4, 4, 65_521), Command::Lex),
    ]
}

fn eliminations() -> Vec<(String, Command)> {
    let dense = |p| format!("x,y,z\n{p}\n(x+2*y-z+3)^4+x*y, (5*x-y+z-1)^4+10^40*z");
    let sparse = "x^3+a^900*x+b^700*c^50+c, d^800*x^2+(c^600+d)*x+a^400*b+1".into();
    let mut dice = Dice(1);
    let mut row = |_| format!("{:?}", (0..40).map(|_| dice.roll(1000)).collect::<Vec<_>>());
    let matrix = format!("x\n0\n{}", (0..40).map(&mut row).collect::<Vec<_>>().join(",\n"));
    let resultants = [dense(0), dense(101), dense(u64::MAX - 58), sparse];
    let resultants = resultants.map(|text| (text, Command::Resultant));
    let others = [(matrix, Command::Determinant), (dense(0), Command::Spelled(Format::Text))];
    [&resultants[..], &others].concat()
}

#[test]
fn a_cluster_gives_the_local_bytes_and_a_second_run_orders_nothing() {
    let mut kinds = BTreeSet::new();
    for (text, command) in jobs() {
        let (cluster, local) =
            (Memory::new(|_, _| {}), solve(&text, command, Context::new(1).unwrap()));
        assert!(local.is_some() && cluster.solve(&text, command) == local);
        kinds.extend(cluster.orders.lock().unwrap().drain(..).map(|order| order.name));
        assert!(cluster.solve(&text, command) == local);
        assert_eq!(cluster.orders.lock().unwrap().len(), 0);
    }
    let all = [
        "confirmation",
        "elimination",
        "evaluation",
        "exact reduction",
        "final check",
        "interpolation",
        "isolation",
        "matrix",
        "p-adic lifting",
        "parametrisation",
        "printing",
        "recombination",
        "reconstruction",
        "refinement",
        "replay",
        "residuals",
        "row reduction",
        "sequence",
        "sweep",
        "weighing",
    ];
    assert_eq!(kinds, BTreeSet::from(all));
}

#[test]
fn a_flipped_bit_in_any_result_is_caught_or_harmless() {
    let (mut dice, mut caught) = (Dice(11), BTreeSet::new());
    for (text, command) in jobs() {
        let sound = Memory::new(|_, _| {});
        let expected = sound.solve(&text, command);
        let names: Vec<_> = sound.orders.lock().unwrap().iter().map(|order| order.name).collect();
        let trials = BTreeSet::from_iter(&names).into_iter().flat_map(|name| [name; 6]);
        for (trial, &name) in trials.enumerate() {
            // Later results of a kind are often not needed, so half of the trials hit the first.
            let count = names.iter().filter(|&&other| other == name).count();
            let victim = dice.roll(count) * (trial % 2);
            let (bit, seen) = (dice.roll(1 << 30), Mutex::new(0..));
            let cluster = Memory::new(move |kind, result| {
                if kind == name && seen.lock().unwrap().next() == Some(victim) {
                    let at = bit / 8 % result.len();
                    result[at] ^= 1 << (bit % 8);
                }
            });
            let found = cluster.solve(&text, command);
            let accusations = *cluster.accusations.lock().unwrap();
            assert!(
                accusations == 0 && found == expected || accusations == 1 && found.is_none(),
                "{name}"
            );
            caught.extend((accusations == 1).then_some(name));
        }
    }
    // A wrong p-adic expansion only costs time.
    caught.remove("p-adic lifting");
    assert_eq!(caught.len(), 19, "{caught:?}");
}

#[test]
fn a_resultant_goes_from_residues_to_digits_in_one_task() {
    let fractions = "(x/6+2*y-z/10+3)^6+x*y/4, (5*x-y+z/15-1)^5+10^40*z";
    let gaps = "x^6+y^6-z^3*x^2, x^4-y^2*z+1";
    let sparse = "x^3+a^900*x+b^700*c^50/2+c, d^800*x^2+(c^600+d)*x+a^400*b+1";
    for text in [fractions, gaps, sparse, "x^2-1/3, x^3+5", "x-y, x-1"] {
        for format in [Format::Text, Format::Json, Format::Singular, Format::Maple] {
            let (cluster, command) = (Memory::new(|_, _| {}), Command::Spelled(format));
            assert!(cluster.solve(text, command) == local(text, command), "{text}");
            let names = cluster.take_names();
            assert!(names.contains(&"printing") && !names.contains(&"recombination"), "{names:?}");
        }
    }
    let (zero, command) = ("(x-y)*(x+1), (x-y)*y", Command::Spelled(Format::Text));
    assert_eq!(Memory::new(|_, _| {}).solve(zero, command), Some(b"y\n0\n0\n".to_vec()));
}

#[test]
fn a_basis_that_is_written_early_has_the_local_bytes_in_every_format() {
    let long = format!("(x+y/3+z/7-1/5)^8*11, {}", "x*y*z^9-1");
    let unlucky = format!("x+y, x+{}*y", learning_prime() + 1);
    let (dense, wide) = (quadrics(7, 7, 3), quadrics(3, 3, u64::MAX - 58));
    let modular = [&dense[..], &wide, "x\n7\n0", "x,y\n7\nx-1, x-2", "x,y\n7\n[x,y+2], [y^2-1,x]"];
    let inputs = [&long[..], &unlucky, "x\n0\n0", "x-1, x-2", "x*y, y^2", "[x,y/3], [y^2-1/7,x]"];
    let inputs = inputs.into_iter().chain(modular);
    let formats = [
        Format::Text,
        Format::Json,
        Format::Singular,
        Format::Macaulay2,
        Format::Sage,
        Format::Maple,
    ];
    for (text, command) in inputs.flat_map(|text| formats.map(|f| (text, Command::Printed(f)))) {
        assert!(Memory::new(|_, _| {}).solve(text, command) == local(text, command), "{text}");
    }
}

#[test]
fn batches_that_were_cut_by_primes_resume_on_any_number_of_workers() {
    let real = Command::Solve { real: true };
    for (text, command) in
        [(quadrics(6, 6, 0), PRINTED), (quadrics(4, 4, 0), Command::Lex), (quadrics(4, 4, 0), real)]
    {
        let (expected, mut counts) = (local(&text, command), Vec::new());
        for widths in [[1, 64], [64, 1]] {
            let cluster = Memory::new(|_, _| {});
            for width in widths {
                *cluster.width.lock().unwrap() = width;
                assert!(cluster.solve(&text, command) == expected);
                counts.push(cluster.take_names().len());
            }
        }
        assert!(counts[2] >= counts[0] + 7 && counts[1] + counts[3] == 0, "{counts:?}");
    }
}

#[test]
fn held_pieces_serve_a_run_that_has_lost_only_their_readers() {
    let (text, cluster) = (quadrics(7, 7, 0), Memory::new(|_, _| {}));
    let expected = cluster.solve(&text, PRINTED);
    let orders = std::mem::take(&mut *cluster.orders.lock().unwrap());
    let readers: Vec<_> = orders.iter().filter(|order| !order.inputs.is_empty()).collect();
    assert_eq!(
        BTreeSet::from_iter(readers.iter().map(|order| order.name)),
        ["final check", "printing"].into()
    );
    readers.iter().for_each(|order| drop(cluster.results.lock().unwrap().remove(&order.key)));
    assert!(cluster.solve(&text, PRINTED) == expected);
    assert_eq!(cluster.take_names().len(), readers.len());
}

/// It has large matrices and short coefficients.
pub fn katsura(n: usize) -> String {
    let x = |i: isize| if i.unsigned_abs() < n { format!("x{}", i.abs()) } else { "0".into() };
    let sum = |term: &dyn Fn(isize) -> String| {
        Vec::from_iter((1 - n as isize..n as isize).map(term)).join("+")
    };
    let quadric = |m| format!("{}-{}", sum(&|i| format!("{}*{}", x(i), x(m - i))), x(m));
    Vec::from_iter((0..n as isize - 1).map(quadric).chain([sum(&x) + "-1"])).join(",")
}

#[test]
fn replays_go_on_from_the_openings_that_ran_during_the_learning() {
    for (size, command) in [(9, PRINTED), (6, Command::Solve { real: true })] {
        let (text, cluster) = (katsura(size), Memory::new(|_, _| {}));
        *cluster.width.lock().unwrap() = 8;
        assert!(cluster.solve(&text, command) == local(&text, command));
        let orders = cluster.orders.lock().unwrap();
        let reads_opening = |order: &&TaskRequest| {
            order.inputs.iter().any(|input| orders[input.ticket as usize].name == "opening")
        };
        // The small ones travel in the task itself.
        assert_eq!(orders.iter().filter(reads_opening).count(), if size == 9 { 8 } else { 0 });
        let names = Vec::from_iter(orders.iter().map(|order| order.name));
        assert_eq!(names.iter().filter(|&&name| name == "opening").count(), 8);
        let mut later = names.iter().skip_while(|&&name| name != "opening");
        assert!(later.any(|name| ["sweep", "row reduction"].contains(name)), "{names:?}");
    }
}

/// Where the last of some lists of residues starts. Its first terms are the lowest, so a change to
/// them leaves the later leading monomials as they were.
fn last_list(lists: &[u8]) -> usize {
    let word = |at: usize| u64::from_le_bytes(lists[at..at + 8].try_into().unwrap()) as usize;
    (1..word(0)).fold(8, |at, _| at + 8 + 4 * word(at)) + 8
}

#[test]
fn a_wrong_piece_with_a_right_checksum_is_traced_to_its_worker() {
    for (name, size) in [("replay", 6), ("check matrices", 7), ("opening", 9)] {
        let is_first = Mutex::new(true);
        let cluster = Memory::tampering(move |kind, outcome| {
            if kind == name && std::mem::take(&mut *is_first.lock().unwrap()) {
                let piece = outcome.pieces.last_mut().unwrap();
                let old = checksum(piece).to_ne_bytes();
                // Two residues change places, or in the matrices the positions of two terms.
                let at = match name {
                    "check matrices" => 44,
                    "opening" => last_list(piece),
                    _ => piece.len() - 8,
                };
                assert_ne!(piece[at..at + 4], piece[at + 4..at + 8]);
                piece[at..at + 8].rotate_left(4);
                let place = outcome.head.windows(8).position(|bytes| bytes == old).unwrap();
                outcome.head[place..][..8].copy_from_slice(&checksum(piece).to_ne_bytes());
            }
        });
        let mut text = quadrics(size, size, 0);
        if name == "opening" {
            (*cluster.width.lock().unwrap(), text) = (8, katsura(size));
        }
        assert!(cluster.solve(&text, PRINTED).is_none(), "{name}");
        assert_eq!(*cluster.accusations.lock().unwrap(), 1, "{name}");
    }
}

#[test]
fn a_worker_that_always_asks_for_more_primes_is_caught_with_its_inputs_fetched() {
    let cluster = Memory::new(|kind, result| {
        let is_large = result.len() > 20_000;
        if kind == "printing" && is_large {
            *result = vec![1];
        }
    });
    assert_eq!(cluster.solve(&quadrics(6, 6, 0), PRINTED), None);
    assert_eq!(*cluster.accusations.lock().unwrap(), 1);
    assert!(cluster.take_names().contains(&"forwarding"));
}

#[test]
fn a_worker_that_spoils_every_prime_is_caught_by_a_spot_check() {
    let cluster = Memory::new(|kind, result| {
        let length = result.len();
        if kind == "replay" {
            // Reversing the last residues makes noise of them, where an offset would be lifted.
            result[length - 32..].as_chunks_mut::<4>().0.iter_mut().for_each(|r| r[..2].reverse());
        }
    });
    assert_eq!(cluster.solve(&quadrics(3, 3, 0), Command::Basis), None);
    assert_eq!(*cluster.accusations.lock().unwrap(), 1);
}

/// A cluster whose worker answers every task of one kind as it did the first.
pub fn stuck(name: &'static str) -> Arc<Memory> {
    let first = Mutex::new(None);
    Memory::new(move |kind, result| {
        if kind == name {
            *result = first.lock().unwrap().get_or_insert(result.clone()).clone();
        }
    })
}

/// The first prime that a job over Q learns at, for building an input that is unlucky there.
fn learning_prime() -> u64 {
    let (sender, stages) = mpsc::channel();
    let context =
        Context::new(1).unwrap().with_observer(move |e| sender.send(e.to_string()).unwrap());
    solve("x", Command::Basis, context).unwrap();
    stages
        .try_iter()
        .find_map(|s| s.strip_prefix("learning a trace modulo ")?.parse().ok())
        .unwrap()
}

#[test]
fn a_worker_cannot_pass_a_wrong_basis_by_repeating_what_passed_another() {
    // Modulo the learning prime the two inputs are equal, so the first candidate is x + y.
    let unlucky = format!("x+y, x+{}*y", learning_prime() + 1);
    assert_eq!(Memory::new(|_, _| {}).solve(&unlucky, Command::Basis).unwrap(), b"x,y\n0\ny,\nx\n");

    let cluster = stuck("final check");
    assert!(cluster.solve("x+2*y", Command::Basis).is_some());
    assert_eq!(cluster.solve(&unlucky, Command::Basis), None);
    assert_eq!(*cluster.accusations.lock().unwrap(), 1);
}

#[test]
fn a_yes_from_an_exact_check_is_tested() {
    let (ideal, claimed) = (read("x^2-y, y^2-1", "grevlex"), read("x^2-y, y^2-1, x*y", "grevlex"));
    let verify = |cluster: &Arc<Memory>| {
        ideal::verify(&ideal, &claimed, &BasisOptions::default(), &cluster.context())
            .map(|f| f.value)
    };
    let invalid = ideal::Verdict::Invalid("element 3 is not in the ideal".into());
    assert_eq!(verify(&Memory::new(|_, _| {})), Ok(invalid));
    // The first answer is a yes, from the proof of the ideal's own basis.
    let cluster = stuck("exact reduction");
    assert!(verify(&cluster).is_err());
    assert_eq!(*cluster.accusations.lock().unwrap(), 1);
}

#[test]
fn a_worker_that_gives_zeros_cannot_prove_a_determinant_zero() {
    // A result ends in the values at its only point, for eight primes or for one.
    let zeros = |kind: &str, result: &mut Vec<u8>| {
        let values = if result.len() < 32 { 8 } else { 32 };
        if ["evaluation", "interpolation"].contains(&kind) {
            result.iter_mut().rev().take(values).for_each(|byte| *byte = 0);
        }
    };
    let cluster = Memory::new(zeros);
    assert_eq!(cluster.solve("x\n0\n[2,1],[1,3]", Command::Determinant), None);
    assert_eq!(*cluster.accusations.lock().unwrap(), 1);
}

#[test]
fn a_proof_of_solutions_takes_no_count_and_no_bare_verdict_from_a_worker() {
    let mut options = SolveOptions::default();
    (options.certify, options.real) = (true, true);
    for (text, unwanted) in [("x^3-3*x+1", "isolation"), ("x*y-1, x", "confirmation")] {
        let (cluster, system) = (Memory::new(|_, _| {}), read(text, "grevlex"));
        staircase_engine::solve(&system, &options, &cluster.context()).unwrap();
        let orders = cluster.orders.lock().unwrap();
        assert!(!orders.is_empty() && orders.iter().all(|order| order.name != unwanted), "{text}");
    }
}

#[test]
fn a_damaged_task_is_refused_or_runs_without_a_panic() {
    let (dice, worker) = (Mutex::new(Dice(3)), Context::new(1).unwrap());
    let damage = |bytes: &mut Vec<u8>| {
        let mut dice = dice.lock().unwrap();
        if !bytes.is_empty() && dice.roll(3) == 0 {
            let at = dice.roll(bytes.len());
            bytes[at] = [0, 255, bytes[at] ^ 1, bytes[at].wrapping_add(2)][dice.roll(4)];
        }
    };
    let mut outcomes = [0, 0];
    let bases = [
        (quadrics(6, 6, 65_521), Command::Basis),
        (quadrics(5, 5, 65_521), Command::Spread),
        (quadrics(3, 3, 0), Command::Proof),
        (quadrics(6, 6, 0), PRINTED),
    ];
    for (text, command) in bases.into_iter().chain(eliminations()).chain(solvings()) {
        let cluster = Memory::new(|_, _| {});
        cluster.solve(&text, command).unwrap();
        let orders = cluster.orders.lock().unwrap();
        // The later replays of a job are like the first.
        let chosen =
            orders.iter().enumerate().filter(|(at, order)| order.name != "replay" || *at < 20);
        for order in chosen.flat_map(|(_, order)| [order; 40]) {
            let task = cluster.prepare(order, &orders, &damage);
            // A damaged count can make a task endless, which only cancellation answers. One
            // product of huge numbers cannot be cancelled.
            let has_numbers = ["p-adic lifting", "isolation", "residuals", "refinement"];
            let (context, (finished, timer)) = (worker.with_new_stop(), mpsc::channel::<()>());
            let stop = context.clone();
            std::thread::spawn(move || {
                let _ = timer.recv_timeout(Duration::from_millis(100));
                stop.cancel();
            });
            let run = |task: Prepared| task.run(&context).map(drop);
            let ran =
                if has_numbers.contains(&order.name) { task.map(drop) } else { task.and_then(run) };
            drop(finished);
            outcomes[usize::from(ran.is_ok())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}
