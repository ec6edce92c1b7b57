//! `--state` on one machine.

use crate::support::{Folder, files_under, flip_a_bit, quadrics};
use std::fs;
use std::os::unix::fs::MetadataExt;

#[test]
fn a_run_that_cannot_store_its_result_resumes_from_its_work() {
    for input in [quadrics(5, 0), quadrics(9, 65_521)] {
        let folder = Folder::with(&input);
        let expected = folder.run("in");
        // Each piece of work is shorter than this, and the result is longer.
        let stopped = folder.shell("ulimit -f 800; exec \"$0\" gb in --state s");
        stopped.assert_ends(1, "cannot write to the store");

        let is_work = |path: &std::path::PathBuf| path.parent().unwrap().ends_with("work");
        let work: Vec<_> = files_under(&folder.path("s")).into_iter().filter(is_work).collect();
        assert!(work.len() > 3, "{work:?}");
        flip_a_bit(&work[0]);
        // Work that is done again replaces its file.
        let identities = || {
            work.iter().map(|path| fs::metadata(path).unwrap()).map(|m| (m.ino(), m.mtime_nsec()))
        };
        let before: Vec<_> = identities().collect();
        folder.shell("ulimit -f 800; exec \"$0\" gb in --state s").assert_ends(1, "the store");
        let redone: Vec<bool> = identities().zip(before).map(|(now, then)| now != then).collect();
        assert!(redone[0] && !redone[1..].contains(&true), "{redone:?}");

        let resumed = folder.run("in --state s -v");
        assert!(resumed.answer() == expected.answer() && resumed.err.contains("resuming job"));
        assert_eq!(files_under(&folder.path("s/jobs")).len(), 2);
    }
}

#[test]
fn a_stored_result_serves_only_its_own_question_and_only_while_it_is_sound() {
    let folder = Folder::with(&quadrics(3, 0));
    let [grevlex, lex] = ["in", "in --order lex"].map(|arguments| folder.run(arguments).out);
    assert_eq!(folder.run("in --state s").answer(), grevlex);
    let again = folder.run("in --state s -v");
    assert!(again.answer() == grevlex && !again.err.contains("learning"), "{}", again.err);

    flip_a_bit(&files_under(&folder.path("s/jobs"))[1]);
    let again = folder.run("in --state s -v");
    assert!(again.answer() == grevlex && again.err.contains("learning"), "{}", again.err);
    assert_eq!(folder.run("in --state s --order lex").answer(), lex);
    fs::write(folder.path("in"), "2*x-1").unwrap();
    assert_eq!(folder.run("in --state s").answer(), "x\n0\nx-1/2\n");
}
