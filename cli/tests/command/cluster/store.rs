//! Coordinators that die, and stores that are damaged, full or old.

use super::Cluster;
use crate::support::{
    CIRCLE, CIRCLE_BASIS, Outcome, files_under, flip_a_bit, quadrics, until, wordy,
};
use std::{fs, path::Path};

#[test]
fn a_killed_coordinator_resumes_and_its_client_and_worker_come_back() {
    for (input, kind) in [(quadrics(5, 0), "replay"), (quadrics(8, 65_521), "sweep")] {
        let mut cluster = Cluster::start(&input, "--smallest-round 0");
        let (id, _worker) = cluster.stall_at(kind);
        let mut client =
            cluster.spawn("client.log", cluster.command(&format!("result {id} --wait -v -o out")));
        until("the client follows", || cluster.folder.text("client.log").contains("degree"));
        cluster.restart("--smallest-round 0");
        assert_eq!(client.status(), Some(0));
        assert!(cluster.folder.text("client.log").contains("reconnecting"));
        assert!(cluster.folder.text("out") == cluster.folder.run("in").answer());
        assert_eq!(cluster.redone(), 0);
        assert!(
            cluster.status(&id)["tasks_done"].as_u64()
                >= Some(cluster.events("task done").len() as u64)
        );
    }
}

#[test]
fn a_job_is_durable_once_submit_answers_even_if_the_log_is_torn() {
    let mut cluster = Cluster::start(CIRCLE, "");
    let id = cluster.submit("in");
    cluster.coordinator = None;
    fs::write(cluster.folder.path("s/store.db-wal"), "torn").unwrap();
    cluster.restart("");
    let _worker = cluster.worker("a");
    assert_eq!(cluster.run(&format!("result {id} --wait")).answer(), CIRCLE_BASIS);
}

#[test]
fn only_damaged_work_is_computed_again() {
    let mut cluster = Cluster::start(&quadrics(5, 0), "");
    let (id, _worker) = cluster.stall_at("replay");
    cluster.coordinator = None;
    let done = cluster.events("task done");
    let replays = done.iter().filter(|event| event["task"] == "replay");
    let path =
        |event: &serde_json::Value| format!("s/jobs/{id}/work/{}", event["key"].as_str().unwrap());
    let work: Vec<_> = replays.map(|event| cluster.folder.path(&path(event))).collect();
    flip_a_bit(&work[0]);
    fs::write(&work[1], &fs::read(&work[1]).unwrap()[..100]).unwrap();
    fs::copy(&work[4], &work[2]).unwrap();
    fs::remove_file(&work[3]).unwrap();
    cluster.restart("");
    cluster.assert_answer(&id);
    assert_eq!(cluster.redone(), 4);
}

#[test]
fn a_damaged_parcel_is_written_again() {
    let cluster = Cluster::start(&quadrics(5, 0), "");
    let (id, first) = cluster.stall_at("replay");
    drop(first);
    files_under(&cluster.folder.path(&format!("s/jobs/{id}/parcels")))
        .iter()
        .for_each(|path| flip_a_bit(path));
    let _second = cluster.worker("second");
    cluster.assert_answer(&id);
    assert_eq!(cluster.redone(), 0);
}

#[test]
fn a_damaged_result_is_computed_again_and_a_damaged_input_is_reported() {
    let cluster = Cluster::start(&wordy(), "");
    let _worker = cluster.worker("a");
    let id = cluster.submit("in");
    cluster.assert_answer(&id);
    let file = |name| cluster.folder.path(&format!("s/jobs/{id}/{name}"));
    flip_a_bit(&file("result"));
    cluster.assert_answer(&id);
    assert_eq!(cluster.events("job done").len(), 2);

    flip_a_bit(&file("result"));
    flip_a_bit(&file("input-0"));
    cluster.run(&format!("result {id} -o out")).assert_ends(1, "stored copy of in: it is damaged");
    assert!(!cluster.folder.path("out").exists());
}

#[test]
fn a_store_that_cannot_be_written_is_a_clear_error_and_loses_no_work() {
    let mut cluster = Cluster::new(&quadrics(5, 0));
    cluster.restart_after("ulimit -f 800", "");
    let _worker = cluster.worker("a");
    fs::write(cluster.folder.path("long"), format!("x #{}", " ".repeat(1 << 20))).unwrap();
    cluster.run("submit gb long").assert_ends(1, "cannot write to the store");
    cluster.run("gb in").assert_ends(1, "the store");
    cluster.restart("");
    let last = cluster.json("jobs")[0].clone();
    // If even the failure could not be recorded, the restart has resumed the job.
    let id = if last["state"] == "failed" {
        cluster.submit("in")
    } else {
        last["id"].as_str().unwrap().into()
    };
    cluster.assert_answer(&id);
    assert_eq!(cluster.redone(), 0);
}

#[test]
fn a_store_that_is_in_use_damaged_or_too_new_is_refused_and_left_alone() {
    let mut cluster = Cluster::start(CIRCLE, "");
    cluster.submit("in");
    let start = |cluster: &Cluster| -> Outcome {
        cluster
            .folder
            .command("coordinator --state s --listen 127.0.0.1:0")
            .output()
            .unwrap()
            .into()
    };
    start(&cluster).assert_ends(1, "s is locked");
    cluster.folder.run("in --state s").assert_ends(1, "s is locked");
    cluster.coordinator = None;

    let database = cluster.folder.path("s/store.db");
    let sound = fs::read(&database).unwrap();
    // SQLite keeps the version in bytes 60 to 63.
    let newer = [&sound[..63], &[2], &sound[64..]].concat();
    for (bytes, message) in [
        (&newer[..], "has version 2, and this release reads version 1"),
        (&sound[..sound.len() / 2], "database is damaged"),
        (&sound[7..], "database is damaged"),
        (&[], "is missing or empty"),
    ] {
        fs::write(&database, bytes).unwrap();
        start(&cluster).assert_ends(1, message);
        assert_eq!(files_under(&cluster.folder.path("s/jobs")).len(), 1);
    }
    fs::write(&database, sound).unwrap();
    cluster.restart("");
    assert_eq!(cluster.json("jobs")[0]["state"], "queued");
}

/// A coordinator on a copy of the kept store of this version.
fn kept_store(version: u32) -> Cluster {
    let mut cluster = Cluster::new("");
    let old = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/stores/{version}"));
    for file in files_under(&old) {
        let copy = cluster.folder.path("s").join(file.strip_prefix(&old).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
    cluster.restart("");
    cluster
}

#[test]
fn a_store_of_version_2_opens() {
    // The job was the basis of 10^40*x - 7^40*y - 3^80.
    let (cluster, below) = (kept_store(2), format!("1{}", "0".repeat(40)));
    let (seven, three) = (7u128.pow(40), 3u128.pow(80));
    let id = cluster.json("jobs")[0]["id"].as_str().unwrap().to_owned();
    let expected = format!("x,y\n0\nx-{seven}/{below}*y-{three}/{below}\n");
    assert_eq!(cluster.run(&format!("result {id}")).answer(), expected);
    assert!(cluster.events("job done").is_empty());
}

#[test]
fn a_store_of_version_1_opens() {
    let cluster = kept_store(1);
    let jobs = cluster.json("jobs");
    let field =
        |key| Vec::from_iter(jobs.as_array().unwrap().iter().map(|job| job[key].as_str().unwrap()));
    assert_eq!(field("state"), ["done", "cancelled", "failed", "queued"]);
    let ids = field("id");
    assert_eq!(cluster.run(&format!("result {}", ids[0])).answer(), CIRCLE_BASIS);
    cluster.run(&format!("result {}", ids[2])).assert_ends(3, "time limit");
    let _worker = cluster.worker("a");
    assert_eq!(cluster.run(&format!("result {} --wait", ids[3])).answer(), CIRCLE_BASIS);
    assert_eq!(cluster.events("job done").len(), 1);
}
