//! Workers that die, freeze, lag, leave and lie.

use super::Cluster;
use crate::support::{CIRCLE, CIRCLE_BASIS, quadrics, until};
use rustix::process::Signal;
use std::fs;

#[test]
fn a_killed_worker_loses_only_the_tasks_in_its_hands() {
    for (input, kind) in [(quadrics(5, 0), "replay"), (quadrics(8, 65_521), "sweep")] {
        let cluster = Cluster::start(&input, "--smallest-round 0");
        let (id, first) = cluster.stall_at(kind);
        drop(first);
        until("the job says why it waits", || cluster.status(&id)["waiting"].is_string());
        let _second = cluster.worker("second");
        cluster.assert_answer(&id);
        assert_eq!(cluster.redone(), 0);
    }
}

#[test]
fn a_frozen_worker_is_passed_over_and_joins_again_when_it_thaws() {
    let cluster = Cluster::start(&quadrics(5, 0), "--worker-timeout 4s");
    let (id, first) = cluster.stall_at("replay");
    first.signal(Signal::STOP);
    let _second = cluster.worker("second");
    cluster.assert_answer(&id);
    until("it is given up", || !cluster.events("worker lost: it sent no heartbeat").is_empty());
    first.signal(Signal::CONT);
    until("it is back", || cluster.json("workers")[0]["name"] == "first");
    assert_eq!(cluster.redone(), 0);
}

#[test]
fn a_task_that_lags_on_a_live_worker_is_reissued() {
    let cluster = Cluster::start(&quadrics(5, 0), "");
    let (id, _first) = cluster.stall_at("replay");
    let _second = cluster.worker("second");
    cluster.assert_answer(&id);
    assert_eq!((cluster.redone(), cluster.events("worker lost").len()), (0, 0));
}

#[test]
fn sigterm_drains_a_worker() {
    let cluster = Cluster::start(&quadrics(5, 0), "");
    let (id, mut first) = cluster.stall_at("replay");
    first.signal(Signal::TERM);
    assert_eq!(first.status(), Some(0));
    let counts = ["worker draining", "worker left", "worker lost"].map(|m| cluster.events(m).len());
    assert_eq!(counts, [1, 1, 0]);
    let _second = cluster.worker("second");
    cluster.assert_answer(&id);
    assert_eq!(cluster.redone(), 0);
}

#[test]
fn a_task_that_keeps_killing_workers_fails_its_job_alone() {
    let cluster = Cluster::start(&quadrics(4, 0), "");
    let id = cluster.submit("in");
    for name in ["a", "b", "c", "d"] {
        assert_eq!(cluster.worker_with(name, "crash:final check", "").status(), None);
    }
    let result = cluster.run(&format!("result {id} --wait"));
    result.assert_ends(
        1,
        "4 workers died or froze while they ran the same final check task (a, b, c, d)",
    );

    let _healthy = cluster.worker("healthy");
    fs::write(cluster.folder.path("small"), CIRCLE).unwrap();
    let again = cluster.submit("in");
    cluster.assert_answer(&again);
    assert_eq!(cluster.redone(), 0, "the same job takes over the work of the one that failed");
    assert_eq!(cluster.run("gb small").answer(), CIRCLE_BASIS);
}

#[test]
fn a_wrong_result_is_found_and_its_worker_is_named() {
    for (input, fault) in [
        (quadrics(5, 0), "corrupt:replay:2"),
        (quadrics(5, 0), "corrupt:replay"),
        (quadrics(4, 0), "corrupt:printing"),
        (quadrics(8, 2_147_483_647), "corrupt:sweep:3"),
    ] {
        let cluster = Cluster::start(&input, "--smallest-round 0");
        let mut liar = cluster.worker_with("liar", fault, "");
        let id = cluster.submit("in");
        assert_eq!(liar.status(), Some(1), "{fault}");
        assert!(cluster.folder.text("liar.log").contains("test this machine's memory"));
        let _honest = cluster.worker("honest");
        cluster.assert_answer(&id);
        let status = cluster.status(&id);
        assert!(
            status["warnings"][0]
                .as_str()
                .unwrap()
                .starts_with("worker liar returned a wrong result")
        );
        assert_eq!(cluster.json("workers")[1]["state"], "faulty");
        assert!(cluster.redone() as u64 <= status["tasks_by_worker"]["liar"].as_u64().unwrap());
    }
}

#[test]
fn the_work_of_honest_workers_outlives_a_liar() {
    let cluster = Cluster::start(&quadrics(5, 0), "");
    let (id, first) = cluster.stall_at("replay");
    drop(first);
    assert_eq!(cluster.worker_with("liar", "corrupt:replay:1", "").status(), Some(1));
    let _last = cluster.worker("last");
    cluster.assert_answer(&id);
    let done = cluster.events("task done");
    for kept in done.iter().filter(|event| event["worker"] == "first") {
        assert_eq!(done.iter().filter(|event| event["key"] == kept["key"]).count(), 1);
    }
}

#[test]
fn a_worker_takes_only_what_fits_its_memory() {
    let cluster = Cluster::start(&quadrics(4, 0), "");
    let _small = cluster.worker_with("small", "", "--memory-limit 32M");
    let id = cluster.submit("in");
    let waiting = || cluster.status(&id)["waiting"].to_string();
    until("the job says why it waits", || waiting().contains("waiting for a larger worker"));
    let _large = cluster.worker("large");
    cluster.assert_answer(&id);
    assert!(cluster.status(&id)["tasks_by_worker"].get("small").is_none());
}

#[test]
fn an_idle_worker_leaves_and_health_follows_the_coordinator() {
    let mut cluster = Cluster::start(CIRCLE, "");
    let id = cluster.submit("in");
    let mut worker = cluster.worker_with("idle", "", "--idle-exit 2s");
    cluster.assert_answer(&id);
    assert_eq!(worker.status(), Some(0));
    assert_eq!(
        (cluster.events("worker left").len(), cluster.run("health").answer()),
        (1, "serving\n")
    );
    cluster.coordinator = None;
    cluster.run("health").assert_ends(1, "cannot reach");
}

/// The tasks of a round that workers build alone.
const ROUND: [&str; 4] = ["matrix", "weighing", "sweep", "elimination"];

#[test]
fn a_worker_that_dies_or_lies_in_a_round_costs_only_its_part() {
    for (kind, fault) in ROUND.into_iter().flat_map(|kind| [(kind, "crash"), (kind, "corrupt")]) {
        let cluster = Cluster::start(&quadrics(9, 2_147_483_647), "--smallest-round 0");
        let names = ["first", "second"];
        let mut bad = names.map(|name| cluster.worker_with(name, &format!("{fault}:{kind}"), ""));
        let id = cluster.submit("in");
        until("one is gone", || bad.iter_mut().any(|w| w.0.try_wait().unwrap().is_some()));
        let _sound = ["third", "fourth"].map(|name| cluster.worker(name));
        cluster.assert_answer(&id);
        let status = cluster.status(&id);
        let theirs = names.map(|name| status["tasks_by_worker"][name].as_u64().unwrap_or(0));
        let lost = if fault == "crash" { 0 } else { theirs.iter().sum() };
        assert!(cluster.redone() as u64 <= lost, "{fault}:{kind}");
    }
}

#[test]
fn a_coordinator_that_is_killed_in_a_round_resumes_from_that_round() {
    for kind in ROUND {
        let mut cluster = Cluster::start(&quadrics(9, 2_147_483_647), "--smallest-round 0");
        let names = ["first", "second"];
        let stalling = names.map(|name| cluster.worker_with(name, &format!("stall:{kind}:3"), ""));
        let id = cluster.submit("in");
        let received = |name| {
            cluster.folder.text(&format!("{name}.log")).matches(&format!("task=\"{kind}\"")).count()
        };
        until("the job is under way", || names.into_iter().any(|name| received(name) >= 3));
        cluster.coordinator = None;
        drop(stalling);
        cluster.restart("--smallest-round 0");
        let _sound = ["third", "fourth"].map(|name| cluster.worker(name));
        cluster.assert_answer(&id);
        assert_eq!(cluster.redone(), 0, "{kind}");
    }
}
