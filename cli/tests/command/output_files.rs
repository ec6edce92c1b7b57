//! `-o`, and destinations that fail.

use crate::support::{CIRCLE, CIRCLE_BASIS, Folder, Outcome, endless, wordy};
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

#[test]
fn a_file_is_replaced_and_keeps_its_permissions() {
    let folder = Folder::with(CIRCLE);
    fs::set_permissions(folder.path("in"), fs::Permissions::from_mode(0o640)).unwrap();
    assert_eq!(folder.run("in -o in").answer(), "");
    assert_eq!((folder.text("in"), folder.files()), (CIRCLE_BASIS.into(), vec!["in".into()]));
    assert_eq!(fs::metadata(folder.path("in")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_link_is_followed_even_to_a_new_file() {
    let folder = Folder::with(CIRCLE);
    fs::create_dir(folder.path("sub")).unwrap();
    symlink("../out", folder.path("sub/link")).unwrap();
    for _ in 0..2 {
        assert_eq!(folder.run("in -o sub/link").answer(), "");
        assert!(folder.path("sub/link").is_symlink());
        assert_eq!(folder.text("out"), CIRCLE_BASIS);
    }
}

#[test]
fn devices_and_pipes_are_written_in_place() {
    let folder = Folder::with(CIRCLE);
    let fifo = folder.shell(r#"mkfifo p; cat p & "$0" gb in -o p; wait; test -p p"#);
    assert_eq!(fifo.answer(), CIRCLE_BASIS);
    assert_eq!(folder.run("in -o /dev/null").answer(), "");
    let appended = folder.shell(r#"echo old >log; "$0" gb in -o /dev/stdout >>log; cat log"#);
    assert_eq!(appended.answer(), format!("old\n{CIRCLE_BASIS}"));
}

#[test]
fn an_unwritable_destination_is_reported_before_computing() {
    let folder = Folder::with(&endless());
    for path in ["missing/out", ".", "new/", "in/out"] {
        folder.run(&format!("in --time-limit 20 -o {path}")).assert_ends(2, "cannot write");
    }
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let folder = Folder::with(&wordy());
    let run = folder.shell(r#"echo old >out; ulimit -f 8; "$0" gb in -o out"#);
    run.assert_ends(1, "cannot write out");
    assert_eq!(folder.text("out"), "old\n");
    assert_eq!(folder.files(), ["in", "out"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_failure_only_for_the_result() {
    let folder = Folder::with(CIRCLE);
    folder.shell(r#""$0" gb in >/dev/full"#).assert_ends(1, "cannot write standard output");
    assert_eq!(folder.shell(r#""$0" gb in -v 2>/dev/full"#).answer(), CIRCLE_BASIS);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&wordy());
    let mut child = folder.gb("in").spawn().unwrap();
    drop(child.stdout.take());
    let run = Outcome::from(child.wait_with_output().unwrap());
    assert_eq!((run.status, run.err.as_str()), (Some(0), ""));
}
