//! The examples in the manual print what it says.

use std::path::Path;
use std::process::Command;

#[test]
fn every_transcript_is_what_the_command_prints() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let pages = [
        "solving",
        "resultants",
        "polynomials",
        "ideals",
        "modules",
        "recipes",
        "polytopes",
        "homotopy",
        "codes",
    ];
    for page in pages.map(|name| format!("docs/{name}.md")).into_iter().chain(["README.md".into()])
    {
        let text = std::fs::read_to_string(root.join(&page)).unwrap();
        let transcripts: Vec<&str> = text.split("    $ ").skip(1).collect();
        assert!(!transcripts.is_empty());
        for (script, rest) in transcripts.iter().filter_map(|text| text.split_once('\n')) {
            let lines = rest.lines().map_while(|line| line.strip_prefix("    "));
            let expected: String = lines.flat_map(|line| [line, "\n"]).collect();
            let mut shell = Command::new("sh");
            shell.args([
                "-c",
                &script.replace("staircase ", "\"$0\" "),
                env!("CARGO_BIN_EXE_staircase"),
            ]);
            let output = shell.current_dir(root).env_remove("STAIRCASE_CLUSTER").output().unwrap();
            assert_eq!(String::from_utf8_lossy(&output.stdout), expected, "{page}: {script}");
        }
    }
}
