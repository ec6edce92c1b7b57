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
