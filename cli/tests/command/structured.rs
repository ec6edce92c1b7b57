//! Structured inputs, against closed forms. The general methods take minutes or more on most.

use crate::algebra::{answer, is_zero, strings};
use serde_json::json;

fn list(range: impl Iterator<Item = usize>, item: impl Fn(usize) -> String, by: &str) -> String {
    Vec::from_iter(range.map(item)).join(by)
}

fn header(count: usize, characteristic: u32) -> String {
    format!("{}\n{characteristic}\n", list(0..count, |i| format!("x{i}"), ","))
}

fn assert_gives(command: &str, header: &str, body: &str, expected: &str) {
    let found = answer(command, &[&format!("{header}{body}")]);
    let [only] = strings(&found["polynomials"])[..] else { panic!("{found}") };
    assert!(is_zero(header, &format!("{only}-({expected})")), "{command} {body}: {only}");
}

#[test]
fn terms_above_the_newton_diagram_leave_the_milnor_number() {
    let cases = [
        ("x^2+y^2+z^2+w^2+x^7*y^9+z^8*w^9+x^4*y^5*z^3*w^6+y^10*w^7", 1),
        ("(x+y^2)^3+(y+z^3)^4+(z+x*w)^2+(w+x*y)^5", 2 * 3 * 4),
        ("x^5+y^6+z^7+w^4+x^2*y^2*z^2*w^2", 4 * 5 * 6 * 3),
    ];
    for ((f, milnor), p) in cases.into_iter().zip([0, 0, 32003]) {
        assert_eq!(answer("milnor in", &[&format!("x,y,z,w\n{p}\n{f}")])["milnor"], milnor);
    }
}

#[test]
fn a_tower_of_squares_is_substituted() {
    let tower = list(0..29, |i| format!("x{i}-x{}^2", i + 1), ",");
    let found = answer("gb in --order lex", &[&format!("{}{tower},x29-3", header(30, 257))]);
    // 3 has order 256 modulo 257.
    let (found, header) = (strings(&found["polynomials"]), header(30, 257));
    let expected = list(0..30, |i| format!("x{i}"), "+") + "-22-3-9-81-136-249-64-241-256";
    assert_eq!(found.len(), 30);
    assert!(is_zero(&header, &format!("{}-({expected})", found.join("+"))));
}

#[test]
fn binomials_follow_euclid_on_their_exponents() {
    assert_gives("gb in", "x\n0\n", "x^1000002-1, x^618036-1", "x^6-1");
    assert_gives("gb in", "x\n0\n", "x^30-2^30, x^42-2^42", "x^6-64");
    assert_gives("gb in", "x\n0\n", "x^30-2, x^42-3", "1");
    let curve = answer("eliminate in --vars t", &["t,a,b\n0\na-t^2003, b-t^1009"]);
    assert_eq!(curve["polynomials"], json!(["b^2003-a^1009"]));
}

#[test]
fn a_high_power_is_reduced() {
    let found = answer("reduce in b", &["x,y\n0\nx^2+x+1, y^2+1", "x^3000001*y^1000003"]);
    assert_eq!(found["polynomials"], json!(["-x*y"]));
}

#[test]
fn a_principal_radical_is_the_square_free_part() {
    let (f, g) = ("(x^2+y^2+z^2-1)", "(x*y-z+2)");
    for header in ["x,y,z\n0\n", "x,y,z\n3\n"] {
        assert_gives("radical in", header, &format!("{f}^4*{g}^3"), &format!("{f}*{g}"));
    }
}

#[test]
fn sparse_resultants_have_their_closed_forms() {
    let trinomial = "400^400*b^399-399^399*a^400";
    assert_gives("discriminant in --vars x", "x,a,b\n0\n", "x^400+a*x+b", trinomial);
    assert_gives("resultant in --vars x", "x,a,b\n0\n", "x^600-a/2, x^599-b", "b^600-(a/2)^599");
}

#[test]
fn a_vandermonde_determinant_is_the_product_of_differences() {
    let row = |i| format!("[{}]", list(0..7, |j| format!("x{i}^{j}"), ","));
    let product = list(1..7, |j| list(0..j, |i| format!("(x{j}-x{i})"), "*"), "*");
    assert_gives("det in", &header(7, 0), &list(0..7, row, ","), &product);
}

#[test]
fn a_long_path_has_its_largest_independent_sets() {
    let edges = list(0..70, |i| format!("x{i}*x{}", i + 1), ",");
    let found = answer("hilbert in", &[&format!("{}{edges}", header(71, 32003))]);
    assert_eq!([&found["dimension"], &found["degree"]], [36, 1]);
}

#[test]
fn fat_points_have_their_multiplicities() {
    for (system, distinct) in [("(x-2)^30, (y+1)^25", 1), ("(x^2-1)^30, y^25", 2)] {
        let found = answer("solve in", &[&format!("x,y\n0\n{system}")]);
        assert_eq!([&found["distinct"], &found["solutions"][0]["multiplicity"]], [distinct, 750]);
    }
    let found = answer("solve in", &["x,y\n0\n(x-2)^30, (y+1)^25"]);
    assert_eq!(found["solutions"][0]["exact"], json!(["2", "-1"]));
}

#[test]
fn the_roots_of_a_long_binomial_are_proved() {
    let found = answer("solve in --certify --real", &["x^500-2"]);
    assert_eq!(found["evidence"], "proved");
    assert_eq!(found["solutions"].as_array().unwrap().len(), 2);
}

#[test]
fn a_long_recurrence_is_solved() {
    let steps = list(1..2999, |i| format!("x{}-2*x{i}+x{}-2", i - 1, i + 1), ",");
    let found = answer("solve in", &[&format!("{}{steps},x0,x2999-2999^2", header(3000, 0))]);
    let squares = Vec::from_iter((0..3000).map(|i| (i * i).to_string()));
    assert_eq!(found["solutions"][0]["exact"], json!(squares));
}
