//! The files in `examples/`, run as their comments say. The answers were worked out separately.

use crate::support::Folder;
use serde_json::{Value, json};

/// Runs the command in the file's comment.
fn run(example: &str, more: &str) -> String {
    let line = example.lines().find_map(|line| line.strip_prefix("#     staircase ")).unwrap();
    let words = line.split(' ').map(|word| if word.starts_with("examples/") { "in" } else { word });
    let script = format!("\"$0\" {} {more}", words.collect::<Vec<_>>().join(" "));
    Folder::with(example).shell(&script).answer().into()
}

fn solutions(example: &str) -> Vec<Value> {
    let json: Value = serde_json::from_str(&run(example, "--format json")).unwrap();
    json["solutions"].as_array().unwrap().clone()
}

#[test]
fn the_arm_reaches_its_target_with_the_elbow_up_and_down() {
    let number = |value: &Value| {
        value
            .as_str()
            .unwrap()
            .split('/')
            .map(|n| n.parse::<f64>().unwrap())
            .reduce(|a, b| a / b)
            .unwrap()
    };
    // By the law of cosines, in the triangle with sides 2, 1.5 and the wrist's distance.
    let (bearing, turn) = (1f64.atan2(2.5), ((4.0 + 7.25 - 2.25) / (4.0 * 7.25f64.sqrt())).acos());
    let found = solutions(include_str!("../../../examples/robot-arm.ms"));
    assert_eq!(found.len(), 2);
    for (solution, angle) in found.iter().zip([bearing + turn, bearing - turn]) {
        let values =
            [&solution["coordinates"][1]["re"], &solution["box"][1][0], &solution["box"][1][1]];
        assert!(
            values.iter().all(|value| (number(value) - angle.sin()).abs() < 1e-14),
            "{solution}"
        );
    }
}

#[test]
fn the_best_box_is_half_a_cube() {
    let found = solutions(include_str!("../../../examples/lagrange.ms"));
    assert_eq!((found.len(), &found[0]["exact"]), (1, &json!(["2", "2", "1", "1/2", "4"])));
}

#[test]
fn the_sudoku_has_one_solution() {
    let table = run(include_str!("../../../examples/sudoku.ms"), "");
    assert_eq!(table.lines().skip(2).collect::<String>().replace(' ', ""), "3214412323411432");
}

#[test]
fn the_surface_lies_on_its_implicit_equation() {
    let text = run(include_str!("../../../examples/surface.ms"), "");
    let mut equation = text.strip_prefix("x,y,z\n0\n").unwrap().to_owned();
    assert!(equation.starts_with("x^4") || equation.starts_with("-x^4"));
    for (name, value) in [('x', "(s*t+s+t+1)"), ('y', "(s*t+s+t^2+2)"), ('z', "(s^2+s+t)")] {
        equation = equation.replace(name, value);
    }
    assert_eq!(Folder::with(&equation).run("in").answer(), "s,t\n0\n0\n");
}

#[test]
fn the_hash_gives_up_the_message_that_made_its_digest() {
    let example = include_str!("../../../examples/mimc-preimage.ms");
    let json: Value = serde_json::from_str(&run(example, "--format json")).unwrap();
    assert_eq!(json["degree"], 5 * 5 * 5 * 5);
    let point = |solution: &Value| -> Vec<String> {
        let coordinates = solution["coordinates"].as_array().unwrap().iter();
        coordinates.map(|x| x["re"].as_str().unwrap().into()).collect()
    };
    let points: Vec<_> = json["solutions"].as_array().unwrap().iter().map(point).collect();
    assert!(points.iter().any(|point| point[0] == "20242025"), "{points:?}");
    for point in points {
        assert_eq!(substituted(example, ["m", "x1", "x2", "x3", "x4"].into_iter().zip(point)), "0");
    }
}

/// The basis of the equations in `text`, with these values for their names.
fn substituted<'a>(text: &str, values: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let mut lines = text.lines().filter(|line| !line.starts_with('#')).skip(1);
    let prime = lines.next().unwrap().split(',').next().unwrap();
    let equations = values.into_iter().fold(lines.collect::<String>(), |text, (name, value)| {
        text.replace(name, &format!("({value})"))
    });
    let folder = Folder::with(&format!("z\n{prime}\n{equations}"));
    folder.run("in").answer().lines().skip(2).collect()
}

#[test]
fn the_formula_for_any_arm_holds_for_a_right_angled_one() {
    let text = run(include_str!("../../../examples/symbolic-arm.ms"), "");
    assert!(text.starts_with("# 2 solutions\nc1,s1,c2,s2,d,t\n0, a, b, l, m\nt = s2,"), "{text}");
    // Links of 15 and 20 reach (25, 0) at a right angle, with the elbow at (9, 12) or (9, -12).
    let at = |[s1, s2]: [&str; 2]| {
        let d = format!("2*{s2}");
        let arm = [("a", "25"), ("b", "0"), ("l", "15"), ("m", "20"), ("c1", "3/5"), ("c2", "4/5")];
        let values = arm.into_iter().chain([("s1", s1), ("s2", s2), ("t", s2), ("d", &d)]);
        substituted(&text, values.map(|(name, value)| (name, value.into())))
    };
    assert_eq!([["4/5", "-3/5"], ["-4/5", "3/5"], ["4/5", "3/5"]].map(at), ["0", "0", "1"]);
}
