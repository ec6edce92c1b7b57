//! Results that stay on workers, and what their loss costs.

use super::{Cluster, Process};
use crate::support::{Outcome, files_under, flip_a_bit, quadrics, until};
use rustix::process::Signal;
use std::fs;

impl Cluster {
    /// A job whose replays are large enough to stay on the worker, which has done five of them.
    fn holding(options: &str) -> (Self, String, Process) {
        let cluster = Self::start(&quadrics(6, 0), "");
        let worker = cluster.worker_with("first", "stall:replay:6", options);
        let id = cluster.submit("in");
        until("the worker holds pieces", || {
            cluster.held() >= 5 && cluster.received("first", "replay") >= 6
        });
        (cluster, id, worker)
    }

    fn held(&self) -> usize {
        self.events("task done")
            .iter()
            .filter(|event| event["held_bytes"].as_u64() > Some(0))
            .count()
    }

    fn received(&self, worker: &str, kind: &str) -> usize {
        self.folder.text(&format!("{worker}.log")).matches(&format!("task=\"{kind}\"")).count()
    }

    fn made_again(&self) -> usize {
        self.events("pieces made again").len()
    }
}

#[test]
fn a_worker_that_dies_or_freezes_costs_only_the_pieces_that_it_held() {
    for signal in [Signal::KILL, Signal::STOP] {
        let (cluster, id, first) = Cluster::holding("");
        first.signal(signal);
        let _others = ["second", "third"].map(|name| cluster.worker(name));
        cluster.assert_answer(&id);
        let by_first = cluster.status(&id)["tasks_by_worker"]["first"].as_u64().unwrap() as usize;
        assert!((5..=by_first).contains(&cluster.made_again()) && cluster.redone() == 0);
    }
}

#[test]
fn a_worker_that_leaves_hands_its_pieces_to_the_store() {
    let (cluster, id, mut first) = Cluster::holding("--drain-time 5s");
    first.signal(Signal::TERM);
    assert_eq!(first.status(), Some(0));
    let _second = cluster.worker("second");
    cluster.assert_answer(&id);
    assert_eq!((cluster.made_again(), cluster.redone()), (0, 0));
}

#[test]
fn pieces_past_their_time_outlive_the_worker_and_the_coordinator_unless_they_are_damaged() {
    for is_damaged in [false, true] {
        let (mut cluster, id, first) = Cluster::holding("--hold-time 0.1s");
        until("all are stored", || {
            cluster.json("workers")[0]["tasks_running"].as_u64() <= Some(1)
                && cluster.events("pieces stored").len() == cluster.held()
        });
        cluster.coordinator = None;
        drop(first);
        let (unstored, done) =
            (cluster.held() - cluster.events("pieces stored").len(), cluster.events("task done"));
        let work = files_under(&cluster.folder.path(&format!("s/jobs/{id}/work")));
        let is_head = |name: &str| done.iter().any(|event| event["key"] == name);
        let pieces = work.iter().filter(|path| {
            !is_head(path.file_name().unwrap().to_str().unwrap())
                && (40_000..70_000).contains(&fs::metadata(path).unwrap().len())
        });
        pieces.filter(|_| is_damaged).for_each(|path| flip_a_bit(path));
        cluster.restart("");
        let _second = cluster.worker("second");
        cluster.assert_answer(&id);
        assert_eq!((cluster.made_again() > unstored, cluster.redone()), (is_damaged, 0));
    }
}

#[test]
fn a_worker_whose_pieces_change_or_are_wrong_is_barred() {
    for fault in ["spoil:replay:2", "corrupt:replay:2", "corrupt:printing:2"] {
        let cluster = Cluster::start(&quadrics(6, 0), "");
        let mut liar = cluster.worker_with("liar", fault, "");
        let id = cluster.submit("in");
        assert_eq!(liar.status(), Some(1), "{fault}");
        let _honest = cluster.worker("honest");
        cluster.assert_answer(&id);
        assert_eq!(cluster.json("workers")[1]["state"], "faulty", "{fault}");
    }
}

#[test]
fn the_coordinator_and_its_worker_may_die_in_any_stage() {
    let pair = "(x+2*y+3)^9+10^90*x*y, (5*x-y-1)^8+10^70";
    for (input, command, kinds) in [
        (
            quadrics(6, 0),
            "gb in",
            &["sweep", "replay", "check matrices", "printing", "final check"][..],
        ),
        (
            "a^2+b/9-2, b^2+c/9-3, c^2+d/9-5, d^2+a/9-7".into(),
            "solve in --real",
            &[
                "sequence",
                "parametrisation",
                "confirmation",
                "reconstruction",
                "isolation",
                "refinement",
            ],
        ),
        (pair.into(), "resultant in --vars x", &["evaluation", "interpolation", "printing"]),
        (pair.into(), "resultant in --vars x --format latex", &["recombination"]),
    ] {
        let mut cluster = Cluster::start(&input, "--smallest-round 0");
        let id = cluster.run(&format!("submit {command}")).answer().trim_end().to_owned();
        for kind in kinds {
            let name = kind.replace(' ', "-");
            let worker = cluster.worker_with(&name, &format!("stall:{kind}"), "");
            until(kind, || cluster.received(&name, kind) > 0);
            cluster.coordinator = None;
            drop(worker);
            cluster.restart("--smallest-round 0");
        }
        let _worker = cluster.worker("last");
        let local: Outcome = cluster.folder.command(command).output().unwrap().into();
        assert!(
            cluster.run(&format!("result {id} --wait")).answer() == local.answer(),
            "{command}"
        );
        assert_eq!(cluster.redone(), 0, "{command}");
    }
}

#[test]
fn a_job_says_where_its_time_went() {
    let cluster = Cluster::start(&quadrics(6, 0), "");
    let (_worker, id) = (cluster.worker("a"), cluster.submit("in"));
    let log = cluster.run(&format!("result {id} --wait -v")).err;
    let (status, table) = (cluster.status(&id), cluster.run(&format!("status {id}")));
    let lifting =
        status["phases"].as_array().unwrap().iter().find(|p| p["name"] == "lifting").unwrap();
    let [work, span, own] = ["work", "span", "coordinator"]
        .map(|part| lifting[format!("{part}_seconds")].as_f64().unwrap());
    assert!(
        0.0 < own && own <= span && span < work && lifting["tasks"].as_u64() > Some(10),
        "{lifting}"
    );
    for text in [&log, table.answer(), &cluster.folder.run("in -v").err] {
        assert!(text.contains("lifting") && text.contains("; it can use about "), "{text}");
    }
}
