//! The life of jobs on a healthy cluster.

use super::Cluster;
use crate::support::{CIRCLE, CIRCLE_BASIS, Outcome, endless, files_under, quadrics, until, wordy};
use rustix::process::Signal;
use std::collections::BTreeSet;
use std::fs;

#[test]
fn a_resolution_in_text_keeps_its_maps_for_json() {
    let cluster = Cluster::start("", "");
    let _worker = cluster.worker("a");
    fs::write(cluster.folder.path("in"), "x^2, y^3").unwrap();
    let id = cluster.run("submit resolve in").answer().trim().to_owned();
    let fetched = cluster.json(&format!("result {id} --wait"));
    assert_eq!(fetched["maps"][0], serde_json::json!(["x^2", "y^3"]));
}

#[test]
fn both_kinds_of_sharding_print_the_local_bytes() {
    let cluster = Cluster::start("", "--smallest-round 0");
    let _workers = ["a", "b"].map(|name| cluster.worker(name));
    for (input, options) in [
        (quadrics(5, 0), "--format json"),
        (quadrics(3, 0), "--certify --order lex --format latex"),
        (quadrics(4, 0), "--max-degree 3"),
        (quadrics(8, 2_147_483_647), "--format singular"),
        (quadrics(7, 18_446_744_073_709_551_557), "--order weights:1,2,1,1,1,1,1"),
        (quadrics(8, 2), "--certify"),
        ("[x, y/3], [y^2-1, x]".into(), "--module-order top"),
        (wordy(), "--characteristic 0"),
    ] {
        fs::write(cluster.folder.path("in"), input).unwrap();
        let arguments = format!("in -q --seed 1 {options}");
        let (found, local) =
            (cluster.run(&format!("gb {arguments}")), cluster.folder.run(&arguments));
        assert!(found.answer() == local.answer(), "{options}");
        assert_eq!(found.err, local.err);
    }
    let done = cluster.events("task done");
    let values = |key| BTreeSet::from_iter(done.iter().map(|event| event[key].as_str().unwrap()));
    assert_eq!(values("worker"), BTreeSet::from(["a", "b"]));
    assert!(values("task").is_superset(&BTreeSet::from(["replay", "reconstruction", "sweep"])));

    let log = cluster.folder.text("a.log");
    let parcels: Vec<_> =
        log.lines().filter_map(|line| Some(line.split_once("parcel fetched")?.1)).collect();
    assert!(parcels.len() > 10 && BTreeSet::from_iter(&parcels).len() == parcels.len());
}

#[test]
fn a_job_waits_for_a_worker_and_is_kept_until_it_is_forgotten() {
    let cluster = Cluster::start(CIRCLE, "");
    let id = cluster.submit("in");
    let status = cluster.status(&id);
    assert_eq!(status["state"], "queued");
    assert_eq!(status["waiting"], "waiting for a worker: none is connected");
    cluster.run(&format!("result {id}")).assert_ends(1, "is still queued; add --wait");
    cluster.run(&format!("forget {id}")).assert_ends(1, "cancel it first");

    let _worker = cluster.worker("a");
    let result = cluster.run(&format!("result {id} --wait -v"));
    assert!(
        result.answer() == CIRCLE_BASIS && result.err.contains("learning a trace"),
        "{result:?}"
    );
    assert_eq!(
        cluster.run(&format!("result {id} --format json")).answer(),
        cluster.folder.run("in --format json").answer()
    );
    cluster.run(&format!("result {id} --format maple")).assert_ends(2, "has its result as text");
    let status = cluster.status(&id);
    assert!(status["state"] == "done" && status["tasks_done"].as_u64() >= Some(2), "{status}");
    assert_eq!(status["tasks_by_worker"]["a"], status["tasks_done"]);
    assert_eq!(cluster.json("workers")[0]["tasks_done"], status["tasks_done"]);
    assert!(cluster.run("jobs").answer().contains("basis of 3 elements, checked"));
    let kept = files_under(&cluster.folder.path("s/jobs"));
    assert_eq!(
        Vec::from_iter(kept.iter().map(|path| path.file_name().unwrap())),
        ["input-0", "result"]
    );

    cluster.run(&format!("cancel {id}")).assert_ends(1, "already ended");
    cluster.run(&format!("forget {id}")).answer();
    assert!(files_under(&cluster.folder.path("s/jobs")).is_empty());
    for id in [&id, "../.."] {
        cluster.run(&format!("status {id}")).assert_ends(2, "there is no job");
    }
}

#[test]
fn cancelling_frees_the_workers_and_a_small_job_never_waits_for_a_long_one() {
    let cluster = Cluster::start(&quadrics(5, 0), "");
    let (long, _worker) = cluster.stall_at("replay");
    fs::write(cluster.folder.path("small"), CIRCLE).unwrap();
    assert_eq!(cluster.run("gb small").answer(), CIRCLE_BASIS);
    assert_eq!(cluster.status(&long)["state"], "running");

    let waiting = cluster.command(&format!("result {long} --wait")).spawn().unwrap();
    assert_eq!(cluster.json(&format!("cancel {long}"))["state"], "cancelled");
    Outcome::from(waiting.wait_with_output().unwrap()).assert_ends(1, "is cancelled");
    assert_eq!(cluster.json("workers")[0]["tasks_running"], 0);
    assert_eq!(files_under(&cluster.folder.path(&format!("s/jobs/{long}"))).len(), 1);
}

#[test]
fn ctrl_c_cancels_the_job_of_a_computing_command() {
    let cluster = Cluster::start(CIRCLE, "");
    let mut client = cluster.spawn("client.log", cluster.command("gb in"));
    until("the client waits", || {
        cluster.folder.text("client.log").contains("waiting for a worker")
    });
    client.signal(Signal::INT);
    assert_eq!(client.status(), Some(130));
    assert_eq!(cluster.json("jobs")[0]["state"], "cancelled");
}

#[test]
fn limits_and_bad_input_end_one_job_with_the_local_status() {
    let cluster = Cluster::start(&endless(), "");
    cluster.run("gb in --time-limit 0.2").assert_ends(3, "time limit of 0.2 s");
    let _worker = cluster.worker("a");
    cluster.run("gb in --memory-limit 60M").assert_ends(3, "memory limit of 60 MiB");
    let id = cluster.submit("in --time-limit 0.5");
    cluster.run(&format!("result {id} --wait")).assert_ends(3, "time limit of 0.5 s");

    // The client reads a short input itself, and leaves a long one to the coordinator.
    for (padding, jobs) in [(0, 3), (5 << 20, 4)] {
        fs::write(cluster.folder.path("bad"), format!("#{}\nx,y\n0\nx+z", " ".repeat(padding)))
            .unwrap();
        cluster.run("gb bad").assert_ends(2, "bad:4:3");
        assert_eq!(cluster.json("jobs").as_array().unwrap().len(), jobs);
    }
    fs::write(cluster.folder.path("in"), CIRCLE).unwrap();
    let piped = cluster.folder.shell("STAIRCASE_CLUSTER=s/client.toml \"$0\" gb - < in");
    assert_eq!(piped.answer(), CIRCLE_BASIS);
    assert_eq!(cluster.json("jobs")[4]["inputs"][0], "<stdin>");
}

#[test]
fn solutions_that_were_submitted_as_text_can_be_fetched_as_json() {
    let cluster = Cluster::start(&quadrics(3, 0), "");
    let _worker = cluster.worker("only");
    let id = cluster.run("submit solve in").answer().trim().to_owned();
    for format in ["text", "json"] {
        let local = cluster.folder.shell(&format!("\"$0\" solve in --format {format}"));
        assert_eq!(
            cluster.run(&format!("result {id} --wait --format {format}")).answer(),
            local.answer()
        );
    }
}

#[test]
fn only_the_same_question_is_reused_and_only_while_it_can_give_an_answer() {
    let cluster = Cluster::start(CIRCLE, "");
    let reuse =
        |arguments: &str| cluster.run(&format!("submit --reuse {arguments}")).answer().to_owned();
    let first = reuse("gb in");
    assert_eq!(reuse("gb in --time-limit 1d"), first);
    assert!(reuse("gb in --order lex") != first && reuse("solve in") != first);
    cluster.run(&format!("cancel {}", first.trim())).answer();
    let second = reuse("gb in");
    assert_ne!(second, first);
    fs::write(cluster.folder.path("in"), "x").unwrap();
    assert_ne!(reuse("gb in"), second);
}
