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

#[test]
fn a_shuffled_cycle_has_its_largest_independent_sets() {
    let edges = list(0..71, |i| format!("x{}*x{}", 29 * i % 71, 29 * (i + 1) % 71), ",");
    let found = answer("hilbert in", &[&format!("{}{edges}", header(71, 32003))]);
    assert_eq!([&found["dimension"], &found["degree"]], [35, 71]);
}

fn binomial(n: usize, k: usize) -> usize {
    (0..k).fold(1, |product, i| product * (n - i) / (i + 1))
}

#[test]
fn a_rational_normal_curve_has_the_eagon_northcott_ranks() {
    let minor = |i, j| format!("x{i}*x{}-x{j}*x{}", j + 1, i + 1);
    let minors = list(1..7, |j| list(0..j, |i| minor(i, j), ","), ",");
    let ranks = Vec::from_iter((0..7).map(|k| (k * binomial(7, k + 1)).max(1)));
    // Over Q the proof finds the syzygies of each map again, by elimination.
    for (command, p) in [("resolve in --certify", 0), ("resolve in", 3)] {
        assert_eq!(answer(command, &[&format!("{}{minors}", header(8, p))])["ranks"], json!(ranks));
    }
}

#[test]
fn the_projective_plane_has_a_longer_resolution_in_characteristic_2() {
    let faces = "abc abd ace adf aef bcf bde bef cde cdf".split(' ');
    let faces =
        Vec::from_iter(faces.map(|face| Vec::from_iter(face.chars().map(String::from)).join("*")));
    let ranks = |options: &str, p: u32| {
        let system = format!("a,b,c,d,e,f\n{p}\n{}", faces.join(","));
        answer(&format!("resolve in{options}"), &[&system])["ranks"].clone()
    };
    assert_eq!(ranks(" --certify", 0), json!([1, 10, 15, 6]));
    assert_eq!(ranks("", 2), json!([1, 10, 15, 7, 1]));
    assert_eq!(ranks(" --length 3", 2), json!([1, 10, 15, 7]));
}

#[test]
fn a_frame_is_cut_down_to_the_koszul_complex() {
    let forms = list(0..6, |i| format!("2*x{i}^2-3*x{}*x{}", i / 2, i / 3 + 6), ",");
    let found = answer("resolve in --certify", &[&format!("{}{forms}", header(8, 0))]);
    assert_eq!(found["betti"], json!(Vec::from_iter((0..7).map(|k| [k, 2 * k, binomial(6, k)]))));
}

#[test]
fn long_coefficients_cancel_to_the_common_factor() {
    let (a, b, c) = ("3^400", "5^300", "7^200");
    let system = format!("({a}*x-{b})*({c}*x^2+{b}*x+1), ({a}*x-{b})*(x^2/{a}-{c})");
    assert_gives("gb in", "x\n0\n", &system, &format!("x-{b}/{a}"));
    let conics = format!("x,y\n0\n{a}*x^2+{b}*y^2+x*y-1, {c}*x*y-{a}*y^2+x+{b}");
    let basis = answer("gb in", &[&conics]);
    assert_eq!(basis["evidence"], "proved");
    let basis = strings(&basis["polynomials"]).join(",");
    assert_eq!(answer("verify in b", &[&conics, &basis])["valid"], true);
}

#[test]
fn a_polynomial_in_a_power_has_its_roots_on_circles() {
    let found = answer("solve in", &["(x^90-2^90)*(x^90+3)*(x^180-x^90+5)"]);
    let size = |solution: &serde_json::Value| {
        let part =
            |name: &str| solution["coordinates"][0][name].as_str().unwrap().parse::<f64>().unwrap();
        part("re").hypot(part("im"))
    };
    let sizes = Vec::from_iter(found["solutions"].as_array().unwrap().iter().map(size));
    let on = |radius: f64| sizes.iter().filter(|size| (*size - radius).abs() < 1e-12).count();
    assert_eq!([2.0, 3f64.powf(1.0 / 90.0), 5f64.powf(1.0 / 180.0)].map(on), [90, 90, 180]);
    assert_eq!(found["solutions"][0]["exact"], json!(["-2"]));
}

#[test]
fn blocks_of_variables_combine_their_solutions() {
    let system = "(y^2-2)*(y-1)^3*(y^2+1), x^5-x, z^2-w, w^3-w^2";
    for (p, options) in [(0, " --real"), (7, ""), (17, "")] {
        let system = format!("x,z,y,w\n{p}\n{system}");
        // A condition that always holds keeps the system whole.
        let [split, whole] = ["", " --where 1!=0"].map(|more| {
            let mut found = answer(&format!("solve in{more}{options}"), &[&system]);
            let solutions = found["solutions"].as_array_mut().unwrap().iter_mut();
            solutions.for_each(|own| drop(own.as_object_mut().unwrap().remove("box")));
            found
        });
        assert_eq!([&split["degree"], &split["distinct"]], [7 * 5 * 6, 5 * 5 * 3]);
        assert_eq!(split["solutions"], whole["solutions"]);
    }
}

#[test]
fn a_rational_coordinate_is_enclosed_apart_from_a_close_one() {
    let found = answer("solve in --real", &["x,y\n0\n(x-1)*(2^400*x-2^400-1), y^65-2"]);
    let [first, second] = [0, 1].map(|at| strings(&found["solutions"][at]["box"][0]));
    let gap = answer("poly expand in", &[&format!("x\n0\n{}-{}", second[0], first[1])]);
    assert!(!strings(&gap["polynomials"])[0].starts_with('-'), "{first:?} {second:?}");
}

#[test]
fn powers_multiply_the_multiplicities() {
    let found = answer("solve in", &["x,y\n0\n(y-x^2)^30, (y^2*(y-1))^20"]);
    let solutions = found["solutions"].as_array().unwrap().iter();
    assert_eq!(Vec::from_iter(solutions.map(|own| &own["multiplicity"])), [600, 2400, 600]);
}

#[test]
fn monomial_ideals_follow_their_exponents() {
    let powers = |e: usize| list(0..14, |i| format!("x{i}^{e}*y"), ",");
    let header = format!("{},y\n0\n", list(0..14, |i| format!("x{i}"), ","));
    let (ideal, basis) = (format!("{header}{}", powers(5)), |generators: &str| {
        answer("gb in", &[&format!("{header}{generators}")])["polynomials"].clone()
    });
    let gives =
        |command: &str, other: &str| answer(command, &[&ideal, other])["polynomials"].clone();
    assert_eq!(answer("radical in", &[&ideal])["polynomials"], basis(&powers(1)));
    assert_eq!(gives("ideal saturate in b", "x0, x1"), basis("y"));
    assert_eq!(
        gives("ideal quotient in b", "x0^2*y"),
        basis(&format!("x0^3,{}", powers(5).replace("*y", "")))
    );
    assert_eq!(gives("ideal intersect in b", "y^2"), basis(&powers(5).replace('y', "y^2")));
}

#[test]
fn principal_ideals_meet_in_the_least_common_multiple() {
    let (header, [f, g, h]) = ("x,y,z\n0\n", ["(x+y+z+1)", "(x*y-z)", "(x-y^2+z)"]);
    let files = [format!("{header}3*{f}^5*{g}^2"), format!("{f}^3*{h}^4")];
    for (command, expected) in
        [("intersect", format!("{f}^5*{g}^2*{h}^4")), ("quotient", format!("{f}^2*{g}^2"))]
    {
        let found = answer(&format!("ideal {command} in b"), &[&files[0], &files[1]]);
        let [only] = strings(&found["polynomials"])[..] else { panic!("{found}") };
        assert!(is_zero(header, &format!("{only}-{expected}")), "{command}");
    }
}

#[test]
fn saturation_by_every_variable_removes_the_origin() {
    let cubic = ["x0*x2-x1^2", "x0*x3-x1*x2", "x1*x3-x2^2"];
    let multiples = list(0..12, |i| format!("({})*x{}^7", cubic[i % 3], i / 3), ",");
    let found =
        answer("ideal saturate in b", &[&format!("{}{multiples}", header(4, 0)), "x0,x1,x2,x3"]);
    let expected = answer("gb in", &[&format!("{}{}", header(4, 0), cubic.join(","))]);
    assert_eq!(found["polynomials"], expected["polynomials"]);
}
