//! Factors, components and modules, against identities. The reader multiplies out, and shares no code
//! with the operations but the product of integer polynomials.

use crate::support::{Folder, Outcome};
use serde_json::{Value, json};

/// Runs a command on `files`, which are called `in`, `b` and `c`.
pub fn run(arguments: &str, files: &[&str]) -> Outcome {
    let folder = Folder::with(files[0]);
    ["b", "c"]
        .iter()
        .zip(&files[1..])
        .for_each(|(name, text)| std::fs::write(folder.path(name), text).unwrap());
    folder.command(arguments).output().unwrap().into()
}

pub fn answer(arguments: &str, files: &[&str]) -> Value {
    serde_json::from_str(run(&format!("{arguments} --format json"), files).answer()).unwrap()
}

pub fn strings(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap()).collect()
}

pub fn is_zero(header: &str, sum: &str) -> bool {
    answer("poly expand in", &[&format!("{header}{sum}")])["polynomials"] == json!(["0"])
}

#[test]
fn the_printed_product_is_the_input_in_every_field() {
    let product = "a*(a*x^2+y+1)^2*(x*y-a)*(x^3+a*y^2*z+z)^3*z";
    for field in ["0, a", "3, a", "0, a: a^3-2", "2, a: a^4+a+1", "7, a: a^2+1"] {
        let header = format!("x,y,z\n{field}\n");
        let found = run("poly factor in", &[&format!("{header}{product}")]);
        assert!(found.err.contains("4 irreducible factors, proved"), "{found:?}");
        assert!(is_zero(&header, &format!("{}-{product}", found.answer().lines().nth(2).unwrap())));
    }
}

#[test]
fn the_components_intersect_to_the_ideal_and_none_is_spare() {
    let ideals = [
        ("0", "x*y*z, x^2, y^4+y^5", 4),
        ("0", "x^2*(x^2+y^2-1), x*y*(x^2+y^2-1)*z^2", 4),
        ("2", "x*(x^2+z), y*(x^2+z), x*(y^2+z), y*(y^2+z)", 3),
        ("3, a", "(x^3-a)*z, (y^3-a)*z^2", 3),
        ("0, i: i^2+1", "(x^2+1)^2, y^2+1, z*(x-y)", 6),
    ];
    for (field, generators, count) in ideals {
        let file = |body: &str| format!("x,y,z\n{field}\n{body}");
        let found = answer("ideal decompose in", &[&file(generators)]);
        let components = found["components"].as_array().unwrap();
        let list = |component: &Value, key: &str| file(&strings(&component[key]).join(","));
        let are_equal = |a: &str, b: &str| answer("ideal equal in b", &[a, b])["equal"] == true;
        for skipped in 0..=components.len() {
            let kept = components.iter().enumerate().filter(|own| own.0 != skipped);
            let all = kept.fold(file("1"), |all, (_, own)| {
                run("ideal intersect in b", &[&all, &list(own, "primary")]).out
            });
            assert_eq!(are_equal(&all, &file(generators)), skipped == components.len(), "{found}");
        }
        assert!(components.iter().all(|own| are_equal(
            &run("radical in", &[&list(own, "primary")]).out,
            &list(own, "prime")
        )));
        assert_eq!(components.len(), count, "{found}");
    }
}

#[test]
fn a_field_with_no_primitive_element_is_one_prime() {
    let found = answer("ideal decompose in", &["x,y,s,t\n3\nx^3-s, y^3-t"]);
    let only = json!([{ "prime": ["y^3+2*t", "x^3+2*s"], "primary": ["y^3+2*t", "x^3+2*s"], "dimension": 2, "embedded": false }]);
    assert_eq!(found["components"], only);
}

#[test]
fn a_local_member_times_its_unit_is_the_combination() {
    let (header, generators) = ("x,y\n0\n", ["(x-x^2)*(1+y)", "y^2-x*y^3"]);
    for order in ["ds", "Ds", "ls", "ws:2,3"] {
        let files = [&format!("{header}{}", generators.join(",")), "x+y^2, y"];
        let found = answer(&format!("member in b --cofactors --order {order}"), &files);
        assert_eq!((&found["members"], &found["units"][1]), (&json!([true, false]), &Value::Null));
        let (unit, factors) =
            (found["units"][0].as_str().unwrap(), strings(&found["cofactors"][0]));
        assert!(unit.starts_with("1"), "{unit}");
        let sum =
            format!("({})*({})+({})*({})", factors[0], generators[0], factors[1], generators[1]);
        assert!(is_zero(header, &format!("{sum}-({unit})*(x+y^2)")));
    }
}

#[test]
fn pruned_maps_still_compose_to_zero() {
    let circle = "x^2+y^2-4, x*y-1, x^3+x*y^2-4*x";
    for (arguments, text, ranks) in [
        ("", circle, json!([1, 2, 1])),
        ("", "y-x^2, z-x^3", json!([1, 2, 1])),
        (" --order ds", "(1+x)*x*y, (1-y)*y*z, x*z+x*y, (2+z)*x*z", json!([1, 3, 2])),
    ] {
        let found = answer(&format!("resolve in{arguments}"), &[text]);
        assert_eq!(found["ranks"], ranks);
        for row in strings(&found["maps"][1]) {
            let pairs = row.trim_matches(['[', ']']).split(',').zip(strings(&found["maps"][0]));
            assert!(is_zero(
                "x,y,z\n0\n",
                &Vec::from_iter(pairs.map(|(a, b)| format!("({a})*({b})"))).join("+")
            ));
        }
    }
}

#[test]
fn the_residue_field_of_a_cone_has_a_periodic_resolution() {
    // Tate's series (1 + t)^3 / (1 - t^2).
    let found = answer("resolve in --modulo b --length 4", &["x, y, z", "x*y-z^2"]);
    assert_eq!(found["ranks"], json!([1, 3, 4, 4, 4]));
    let script = "ring R=0,(x,y,z),dp; ideal I=x*y-z2; qring Q=std(I); ideal J=x,y,z;";
    assert_eq!(answer("resolve in --length 4", &[script])["betti"], found["betti"]);
    run("resolve in", &[script]).assert_ends(2, "--length");
    run("radical in --name J", &[script]).assert_ends(2, "quotient ring");
}

#[test]
fn invariants_are_fixed_and_generate() {
    // The cyclic shift of three variables needs degrees 1, 2, 3 and 3.
    let found = answer("invariants in", &["x,y,z\n0\n[0,1,0],[0,0,1],[1,0,0]"]);
    assert_eq!((&found["order"], &found["degrees"]), (&json!(3), &json!([1, 2, 3, 3])));
    let generators = strings(&found["polynomials"]);
    for f in &generators {
        let shifted = f.replace('z', "w").replace('y', "z").replace('x', "y").replace('w', "x");
        assert!(is_zero("x,y,z\n0\n", &format!("{f}-({shifted})")));
    }
    let files = [&format!("x,y,z\n0\n{}", generators.join(",")), "x^5*y+y^5*z+z^5*x, x^5*y"];
    assert_eq!(answer("member in b --subalgebra", &files)["members"], json!([true, false]));
}

#[test]
fn large_minors_agree_with_the_determinant() {
    let row = |at: usize| {
        Vec::from_iter((0..12).map(|to| {
            if to == at {
                "x"
            } else if to == (at + 1) % 12 {
                "y"
            } else {
                "0"
            }
        }))
    };
    let rows = Vec::from_iter((0..12).map(|at| format!("[{}]", row(at).join(",")))).join(",");
    assert_eq!(answer("matrix minors in --size 12", &[&rows])["polynomials"], json!(["x^12-y^12"]));
}

#[test]
fn what_has_no_answer_or_is_too_large_is_refused() {
    let wide = vec![format!("[{}]", ["x"; 40].join(",")); 40].join(",");
    for (arguments, text, status, message) in [
        ("invariants in", "x,y\n0\n[1,1],[0,1]", 2, "finite group"),
        ("invariants in", "x,y\n0\n[1,0],[0,0]", 2, "not invertible"),
        ("invariants in", "x,y\n0\n[1,0]", 2, "2 rows"),
        ("ideal points in", "x,y\n0\n[1,x]", 2, "constants"),
        ("ideal points in", "x,y\n0\n[1,2,3]", 2, "3 entries"),
        ("ideal closure in --with x", "x*y-1", 2, "new name"),
        ("ideal closure in --with a,b", "x*y-1", 2, "one variable"),
        ("ideal decompose in --order ds", "x*y", 2, "local order"),
        ("hilbert in --degrees 0", "x,y\n0\n[x,y],[y,x]", 2, "rank is 2"),
        ("resolve in --degrees 0,1", "x,y\n0\n[x,y],[y,x]", 2, "not homogeneous"),
        ("matrix sylvester in --vars x", "x, 0", 2, "zero"),
        ("matrix bezout in --vars x", "x^100000, x", 3, "limit"),
        ("matrix minors in --size 20", &wide, 3, "limit"),
        ("poly factor in", "x^2000000000+x+1", 3, "limit"),
        ("algebra in --by x", "x^100, y^100", 3, "limit"),
        ("solve in --sample", "x,y\n7\nx*y", 2, "needs Q"),
    ] {
        run(arguments, &[text]).assert_ends(status, message);
    }
}
