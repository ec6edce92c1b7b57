//! Resultants, discriminants and determinants against identities and plain definitions. The
//! reader expands the other side of each identity.

use crate::{Dice, read};
use num_bigint::BigInt;
use staircase_engine::{
    Context, Error, Evidence, Resultant, ResultantOptions, determinant, discriminant, resultant,
};

const FIELDS: [u64; 8] = [0, 0, 2, 3, 101, 65_521, (1 << 31) - 1, u64::MAX - 58];

struct Ring {
    header: String,
    context: Context,
    options: ResultantOptions,
}

fn body(found: &Resultant) -> String {
    format!("({})", found.polynomial.to_string().lines().nth(2).unwrap())
}

impl Ring {
    fn new(p: u64) -> Self {
        let header = format!("x,y,z,a,b,c,d,e,f,g,h\n{p}\n");
        let mut options = ResultantOptions::default();
        options.seed = 0;
        Self { header, context: Context::new(2).unwrap(), options }
    }

    /// The determinant if there are no `variables`, and a discriminant for one polynomial.
    fn run(&self, inputs: &[String], variables: &str) -> Result<Resultant, Error> {
        let system = read(&(self.header.clone() + &inputs.join(",\n")), "grevlex");
        match (variables, inputs.len()) {
            ("", _) => determinant(&system, &self.options, &self.context),
            (_, 1) => discriminant(&system, variables, &self.options, &self.context),
            _ => resultant(&system, &[variables], &self.options, &self.context),
        }
    }

    fn of<S: ToString>(&self, inputs: &[S], variables: &str) -> String {
        body(&self.run(&inputs.iter().map(S::to_string).collect::<Vec<_>>(), variables).unwrap())
    }

    #[track_caller]
    fn assert_equal(&self, left: &str, right: &str) {
        let difference = read(&format!("{}{left}-({right})", self.header), "grevlex").to_string();
        assert_eq!(difference, format!("{}0\n", self.header), "{left} against {right}");
    }
}

impl Dice {
    fn number(&mut self) -> String {
        let digits = [1, 1, 2, 25][self.roll(4)];
        let size: String = (0..digits).map(|_| self.roll(10).to_string()).collect();
        format!("({}{size}/{})", ["", "-"][self.roll(2)], [1, 1, 1, 7, 11][self.roll(5)])
    }

    /// A polynomial in a and b.
    fn coefficient(&mut self, degree: usize) -> String {
        let term = |_| format!("{}*a^{}*b^{}", self.number(), self.roll(degree + 1), self.roll(2));
        format!("({})", (0..2).map(term).collect::<Vec<_>>().join("+"))
    }

    /// Of exactly this degree in x in every field. Its leading coefficient vanishes at a = 1.
    fn polynomial(&mut self, degree: usize) -> String {
        let tail: String = (0..degree).map(|i| format!("+{}*x^{i}", self.coefficient(2))).collect();
        format!("((a-1)^{}*x^{degree}{tail})", self.roll(2))
    }

    /// A form in x, y and z that is not zero in any field. Many lack the powers that keep
    /// Macaulay's minor from vanishing.
    fn form(&mut self, degree: usize) -> String {
        let monomials = (0..=degree).flat_map(|i| (0..=degree - i).map(move |j| (i, j)));
        let certain = self.roll(monomials.clone().count());
        let term = |(index, (i, j)): (usize, (usize, usize))| {
            let coefficient = match self.roll(3) {
                _ if index == certain => "(a+1)".into(),
                0 => "0".into(),
                _ => (self.roll(9) + 1).to_string(),
            };
            format!("{coefficient}*x^{i}*y^{j}*z^{}", degree - i - j)
        };
        format!("({})", monomials.enumerate().map(term).collect::<Vec<_>>().join("+"))
    }
}

fn each_field(rounds: usize, mut test: impl FnMut(&Ring, &mut Dice)) {
    let mut dice = Dice(77);
    for (seed, p) in (0..).zip(FIELDS) {
        let mut ring = Ring::new(p);
        ring.options.seed = seed;
        (0..rounds).for_each(|_| test(&ring, &mut dice));
    }
}

#[test]
fn the_resultant_is_multiplicative_and_a_swap_changes_its_sign() {
    each_field(8, |ring, dice| {
        let degrees = [0, 1, 2].map(|_| dice.roll(4));
        let [f, g, h] = degrees.map(|degree| dice.polynomial(degree));
        let [fh, gh] = [&f, &g].map(|first| ring.of(&[first, &h], "x"));
        ring.assert_equal(&ring.of(&[&format!("{f}*{g}"), &h], "x"), &format!("{fh}*{gh}"));
        let sign = format!("(-1)^{}", degrees[0] * degrees[2]);
        ring.assert_equal(&ring.of(&[&h, &f], "x"), &format!("{sign}*{fh}"));
    });
}

#[test]
fn macaulays_resultant_is_multiplicative_and_a_swap_changes_its_sign() {
    let mut non_zero = 0;
    each_field(8, |ring, dice| {
        let degrees = [0, 1, 2, 3].map(|_| 1 + dice.roll(2));
        let [e, f, g, h] = degrees.map(|degree| dice.form(degree));
        let [first, second] = [&e, &f].map(|form| ring.of(&[&g, form, &h], "x,y,z"));
        let whole = ring.of(&[&g, &format!("{e}*{f}"), &h], "x,y,z");
        ring.assert_equal(&whole, &format!("{first}*{second}"));
        let sign = format!("(-1)^{}", degrees[0] * degrees[2] * degrees[3]);
        ring.assert_equal(&ring.of(&[&e, &g, &h], "x,y,z"), &format!("{sign}*{first}"));
        non_zero += usize::from(whole != "(0)");
    });
    assert!(non_zero > 30);
}

#[test]
fn linear_forms_leave_the_value_at_their_root() {
    each_field(4, |ring, dice| {
        let degree = 1 + dice.roll(11);
        let f = dice.form(degree);
        let found = ring.of(&["x-b*z", "y-2*z", &f], "x,y,z");
        ring.assert_equal(&found, &f.replace('x', "b").replace('y', "2").replace('z', "1"));
    });
}

#[test]
fn a_planted_common_root_is_a_root_of_the_resultant() {
    each_field(4, |ring, dice| {
        // Each has the root x = b + 1 where c = 2.
        let [f, g] =
            [2, 3].map(|d| format!("(x-b-1)*{}+(c-2)*{}", dice.polynomial(d), dice.polynomial(1)));
        let found = ring.of(&[&f, &g], "x");
        assert_ne!(found, "(0)");
        ring.assert_equal(&found.replace('c', "2"), "0");
        assert_eq!(ring.of(&[f.replace('c', "2"), g.replace('c', "2")], "x"), "(0)");

        let through =
            |_| format!("(x-a)*{}+(y-1)*{}", dice.form(1), dice.form(1)).replace('z', "1");
        assert_eq!(ring.of(&[0, 1, 2].map(through), "x,y"), "(0)");
    });
}

#[test]
fn the_discriminant_is_the_product_of_the_squared_differences() {
    each_field(6, |ring, dice| {
        // Roots are quotients, so that the leading coefficient can vanish twice over.
        let root = |_| (dice.coefficient(1), ["1", "(a-1)", "b"][dice.roll(3)]);
        let roots: Vec<_> = (0..5).map(root).collect();
        let roots = &roots[..1 + dice.roll(5)];
        let factors: Vec<String> = roots.iter().map(|(r, s)| format!("({s}*x-{r})")).collect();
        let pairs = (0..roots.len()).flat_map(|i| (0..i).map(move |j| (&roots[i], &roots[j])));
        let expected: String =
            pairs.map(|((r, s), (t, u))| format!("*({r}*{u}-{t}*{s})^2")).collect();
        ring.assert_equal(&ring.of(&[factors.join("*")], "x"), &format!("1{expected}"));
    });
}

/// Bareiss's fraction-free elimination.
fn bareiss(mut rows: Vec<Vec<BigInt>>) -> BigInt {
    let (mut previous, mut sign) = (BigInt::from(1), 1);
    for k in 0..rows.len() {
        let Some(found) = (k..rows.len()).find(|&i| rows[i][k] != BigInt::ZERO) else {
            return BigInt::ZERO;
        };
        sign *= if found == k { 1 } else { -1 };
        rows.swap(k, found);
        let pivot = rows[k].clone();
        for row in &mut rows[k + 1..] {
            for j in k + 1..pivot.len() {
                row[j] = (&row[j] * &pivot[k] - &row[k] * &pivot[j]) / &previous;
            }
        }
        previous = pivot[k].clone();
    }
    previous * sign
}

fn vectors<T: ToString>(rows: &[Vec<T>]) -> Vec<String> {
    let vector = |row: &Vec<T>| row.iter().map(T::to_string).collect::<Vec<_>>().join(",");
    rows.iter().map(|row| format!("[{}]", vector(row))).collect()
}

#[test]
fn numeric_determinants_agree_with_fraction_free_elimination() {
    let mut dice = Dice(5);
    for (size, bits, thinning) in [(1, 200, 1), (6, 70, 2), (30, 1, 9), (45, 20, 1), (66, 50, 3)] {
        let mut entry = |_| match dice.roll(thinning) {
            0 => {
                (BigInt::from(dice.roll(1 << 40)) << bits >> 39u8) - (BigInt::from(1) << bits)
                    + dice.roll(2)
            }
            _ => BigInt::ZERO,
        };
        let mut rows: Vec<Vec<BigInt>> =
            (0..size).map(|_| (0..size).map(&mut entry).collect()).collect();
        // A factor in every row keeps most of the determinant out of a solution's denominator.
        rows.iter_mut().flatten().for_each(|entry| *entry *= 6);
        let expected = bareiss(rows.clone()).to_string();
        for ring in FIELDS.map(Ring::new) {
            ring.assert_equal(&ring.of(&vectors(&rows), ""), &expected);
            let repeated = [&rows[1..], &rows[size - 1..]].concat();
            assert_eq!(
                ring.of(&vectors(&repeated), "") == "(0)",
                size > 1 || ring.of(&vectors(&rows), "") == "(0)"
            );
        }
    }
}

#[test]
fn polynomial_determinants_agree_with_fraction_free_elimination_at_a_point() {
    each_field(3, |ring, dice| {
        let (size, [a, b]) = (1 + dice.roll(9), [0, 1].map(|_| BigInt::from(dice.roll(1 << 20))));
        let mut entry = |_| {
            let ([r, s], [i, j]) =
                ([0, 1].map(|_| dice.roll(5)), [0, 1].map(|_| dice.roll(3) as u32));
            (format!("{r}*a^{i}-{s}*b^{j}"), r * a.pow(i) - s * b.pow(j))
        };
        let (texts, values): (Vec<Vec<_>>, _) =
            (0..size).map(|_| (0..size).map(&mut entry).unzip()).unzip();
        let found = ring.of(&vectors(&texts), "");
        let at_point = found.replace('a', &a.to_string()).replace('b', &b.to_string());
        ring.assert_equal(&at_point, &bareiss(values).to_string());
    });
}

#[test]
fn sparse_results_agree_with_the_expansion_by_minors() {
    fn expansion(rows: &[Vec<String>], columns: &[usize]) -> String {
        let Some((row, rest)) = rows.split_first() else { return "1".into() };
        let term = |(index, &column): (usize, &usize)| {
            let others: Vec<usize> = columns.iter().copied().filter(|&c| c != column).collect();
            format!("{}({})*({})", ["+", "-"][index % 2], row[column], expansion(rest, &others))
        };
        columns.iter().enumerate().map(term).collect()
    }
    each_field(2, |ring, dice| {
        // The higher exponents are too long for minors, and so are interpolated.
        let highest = [4, 3_000, 100_000][dice.roll(3)];
        let mut term = || {
            let powers = "xyzabcdefgh".chars().map(|v| format!("*{v}^{}", dice.roll(highest)));
            powers.collect::<String>() + "*" + &dice.number()
        };
        let mut entry = |_| format!("1{}+5{}", term(), term());
        let rows: Vec<Vec<String>> = (0..4).map(|_| (0..4).map(&mut entry).collect()).collect();
        ring.assert_equal(&ring.of(&vectors(&rows), ""), &expansion(&rows, &[0, 1, 2, 3]));
    });
}

#[test]
fn a_result_far_below_its_bound_is_checked_unless_a_proof_is_asked_for() {
    let (mut ring, large) = (Ring::new(0), "7^30000");
    let rows = [format!("[{large}+a,{large}]"), format!("[{large}+2*a,{large}+a]")];
    for (certify, evidence) in [(false, Evidence::Checked), (true, Evidence::Proved)] {
        ring.options.certify = certify;
        let found = ring.run(&rows, "").unwrap();
        assert_eq!((&body(&found)[..], found.evidence), ("(a^2)", evidence));
    }
}

#[test]
fn jobs_past_the_limits_are_refused_with_their_size() {
    let dense = "(1+x+a+b+c+d+e+f)^9";
    for (inputs, variables, size) in [
        (&["x^60+y+1", "y^60+x", "x^60+y^60"][..], "x,y", "16110 rows"),
        (&["x^5000000+a", "x^2+1"], "x", "5000000"),
        (&["x^9+a^2000000000", "x^2+1"], "x", "degree 4000000000 in a"),
        (&[&format!("{dense}+x^3+a*b^2"), &format!("(2-x+a-b)^9+{dense}")], "x", "points"),
        (&["10^100000", "x^3000", "y^3000"], "x,y", "bits"),
    ] {
        let inputs: Vec<String> = inputs.iter().map(|f| f.to_string()).collect();
        let found = Ring::new(0).run(&inputs, variables).map(|found| found.terms());
        assert!(matches!(&found, Err(Error::Limit(why)) if why.contains(size)), "{found:?}");
    }
}
