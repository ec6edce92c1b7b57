//! Resultants, discriminants and determinants over large primes, extensions and parameters, against
//! products that the reader expands.

use crate::cluster::{Command, local};
use crate::ideals_in_fields::{Field, entries};
use crate::memory::Memory;
use staircase_engine::{Error, Evidence, ResultantOptions, determinant, discriminant, resultant};

impl Field {
    /// The determinant if there are no `variables`, and a discriminant for one polynomial.
    fn eliminant(&self, text: &str, variables: &str) -> Result<String, Error> {
        let (system, mut options) = (self.system(text), ResultantOptions::default());
        (options.seed, options.certify) = (self.options.seed, self.options.seed % 2 == 1);
        let found = match (variables, system.len()) {
            ("", _) => determinant(&system, &options, &self.context),
            (_, 1) => discriminant(&system, variables, &options, &self.context),
            _ => resultant(&system, &[variables], &options, &self.context),
        }?;
        assert!(!options.certify || found.evidence == Evidence::Proved);
        Ok(entries(&found.polynomial).concat().concat())
    }

    #[track_caller]
    fn assert_gives(&self, text: &str, variables: &str, expected: &str) {
        self.assert_equal(&self.eliminant(text, variables).unwrap(), expected);
    }

    /// The product of x - r for roots r that are polynomials in y, and those roots.
    fn split(&mut self, count: usize) -> (String, Vec<String>) {
        let root = |at| format!("({}*y^{}+{})", self.number(), 1 + at % 3, self.number());
        let roots: Vec<String> = (0..count).map(root).collect();
        (roots.iter().map(|root| format!("*(x-{root})")).collect(), roots)
    }
}

#[test]
fn a_resultant_is_the_product_of_the_differences_of_roots() {
    for mut k in Field::all() {
        let ((f, ours), (g, theirs)) = (k.split(3), k.split(2));
        let gaps = ours.iter().flat_map(|r| theirs.iter().map(move |s| format!("*({r}-{s})")));
        let expected = format!("(z/@)^2*(@+1)^3{}", gaps.collect::<String>());
        k.assert_gives(&format!("z/@{f}, (@+1){g}"), "x", &expected);
        k.assert_gives(&format!("y/(@+1), 1{f}"), "x", "(y/(@+1))^3");
        k.assert_gives(&format!("1{f}, @{f}"), "x", "0");
    }
}

#[test]
fn a_discriminant_keeps_its_convention_where_p_divides_the_degree() {
    for (mut k, degree) in [1, 2, 3].into_iter().flat_map(|n| Field::all().map(move |k| (k, n))) {
        let (f, roots) = k.split(degree);
        let pairs = (0..degree).flat_map(|i| (0..i).map(move |j| (i, j)));
        let gaps: String = pairs.map(|(i, j)| format!("*({}-{})^2", roots[i], roots[j])).collect();
        k.assert_gives(&format!("1/(@+1){f}"), "x", &format!("1/(@+1)^{}{gaps}", 2 * degree - 2));
    }
}

#[test]
fn symbols_count_for_neither_degrees_nor_variables() {
    for k in Field::all() {
        k.assert_gives("@*x^2, y^3/(@+1), (@^2+@)*z", "x,y,z", "@^3/(@+1)^2*(@^2+@)^6");
        k.assert_gives("x-@, y-1/@, x^2+@*y^2+z", "x,y", "@^2+1/@+z");
        assert!(matches!(k.eliminant("x^2+@*x, y", "x,y"), Err(Error::Input(_))));
    }
}

#[test]
fn a_determinant_is_vandermondes_product() {
    for k in Field::all() {
        for nodes in [["0", "1", "@", "1/@"], ["x", "@*y", "1/(@+1)", "z+@"]] {
            let rows = nodes.map(|t| format!("[1,{t},({t})^2,({t})^3]"));
            let pairs = (0..4).flat_map(|i| (0..i).map(move |j| (nodes[i], nodes[j])));
            let gaps: String = pairs.map(|(s, t)| format!("*({s}-({t}))")).collect();
            k.assert_gives(&rows.join(","), "", &format!("1{gaps}"));
        }
    }
}

#[test]
fn a_field_with_too_few_points_is_enlarged() {
    for line in ["2, a: a^2+a+1", "2, a: a^8+a^4+a^3+a+1", "5, a: a^3+a+1"] {
        let (k, value) = (Field::new(line, 1), "(y^20+a*y+a+1)");
        let expected = format!("{value}^9+a*y*{value}+1");
        k.assert_gives(&format!("x-{value}, x^9+a*y*x+1"), "x", &expected);
    }
}

#[test]
fn a_sparse_result_needs_no_grid() {
    for line in ["p", "2, a: a^8+a^4+a^3+a+1", "p, a: a^2+1"] {
        let (k, value) = (Field::new(line, 2), "(y^7001+@*z^6007+y*z)");
        k.assert_gives(&format!("x-{value}, x^2+y*x+@"), "x", &format!("{value}^2+y*{value}+@"));
    }
}

#[test]
fn a_cluster_gives_the_local_bytes() {
    let more = ["2, a: a^2+a+1", "p, a: a^5+a+11"].map(|line| Field::new(line, 0));
    for k in Field::all().chain(more) {
        let body = "(x+@*y+3^90)^3+x*y/@, (x*y-@)^3+x+y".replace('@', k.generator);
        let (text, cluster) = (format!("x,y\n{}\n{body}", k.line), Memory::new(|_, _| {}));
        assert_eq!(cluster.solve(&text, Command::Resultant), local(&text, Command::Resultant));
        assert!(cluster.take_names().contains(&"evaluation"), "{}", k.line);
    }
}
