//! Access files, right and wrong.

use super::Cluster;
use crate::support::{CIRCLE, CIRCLE_BASIS, Outcome};
use std::fs;
use std::os::unix::fs::PermissionsExt;

impl Cluster {
    fn local(&self, arguments: &str) -> Outcome {
        self.folder.command(arguments).output().unwrap().into()
    }
}

#[test]
fn each_role_needs_its_own_secret() {
    let cluster = Cluster::start(CIRCLE, "");
    let id = cluster.submit("in");
    for name in ["client", "worker", "coordinator"] {
        let metadata = fs::metadata(cluster.folder.path(&format!("s/{name}.toml"))).unwrap();
        assert_eq!(metadata.permissions().mode() & 0o777, 0o600);
    }
    let text = cluster.folder.text("s/client.toml");
    let line = text.lines().find(|line| line.starts_with("secret")).unwrap();
    for (name, secret) in [("wrong", "secret = \"0123\""), ("empty", "secret = \"\""), ("none", "")]
    {
        fs::write(cluster.folder.path(name), text.replace(line, secret)).unwrap();
    }
    let commands = [
        "gb in",
        "submit gb in",
        "jobs",
        "workers",
        "status ID",
        "result ID",
        "cancel ID",
        "forget ID",
    ];
    for command in commands.map(|command| command.replace("ID", &id)) {
        let with = |file| cluster.local(&format!("{command} --cluster {file}"));
        with("s/worker.toml").assert_ends(1, "a worker's secret gives no access to jobs");
        with("wrong").assert_ends(1, "the secret is wrong");
    }
    for command in ["worker", "jobs"] {
        let with = |file| cluster.local(&format!("{command} --cluster {file}"));
        with("wrong").assert_ends(1, "the secret is wrong");
        with("empty").assert_ends(1, "the call has no secret");
        with("none").assert_ends(2, "missing field `secret`");
    }
    cluster.local("worker --cluster s/client.toml").assert_ends(1, "a client's secret cannot join");
    assert_eq!(cluster.json("jobs").as_array().unwrap().len(), 1);
    assert_eq!(cluster.status(&id)["state"], "queued");
}

#[test]
fn access_files_can_be_made_ahead_and_replaced() {
    let mut cluster = Cluster::start(CIRCLE, "");
    let address = cluster.events("listening")[0]["address"].as_str().unwrap().to_owned();
    cluster.local("access --state s --replace").assert_ends(1, "s is locked");
    cluster.local(&format!("access --state made --advertise {address}")).answer();
    cluster.local("jobs --cluster made/client.toml").assert_ends(1, "is for another cluster");
    cluster.restart("--access made");
    assert_eq!(cluster.local("jobs --format json --cluster made/client.toml").answer(), "[]\n");

    cluster.coordinator = None;
    fs::copy(cluster.folder.path("s/worker.toml"), cluster.folder.path("old")).unwrap();
    cluster.local("access --state s --replace").answer();
    cluster.restart("");
    cluster.local("worker --cluster old").assert_ends(1, "has been replaced");
    let _worker = cluster.worker("a");
    assert_eq!(cluster.run("gb in").answer(), CIRCLE_BASIS);
}
