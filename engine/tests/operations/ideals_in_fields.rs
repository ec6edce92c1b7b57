//! Ideals and modules over large primes, extensions and parameters, by identities on seeded inputs.
//! Products are expanded by the reader.

use crate::{Dice, read};
use staircase_engine::ideal::{self, Verdict};
use staircase_engine::internal::restrict;
use staircase_engine::{
    BasisOptions, Context, Error, Evidence, Input, ReadOptions, System, groebner_basis,
};

const LARGE: &str = "170141183460469231731687303715884105727";

/// Draws polynomials in x, y and z over one field.
pub struct Field {
    pub dice: Dice,
    pub line: String,
    /// An element that lies in no small prime field.
    pub generator: &'static str,
    pub options: BasisOptions,
    pub context: Context,
}

/// Each element's entries.
pub fn entries(system: &System) -> Vec<Vec<String>> {
    let split =
        |line: &str| line.trim_matches(['[', ']', ',']).split(',').map(String::from).collect();
    system.to_string().lines().skip(2).take(system.len()).map(split).collect()
}

impl Field {
    pub fn new(line: &str, seed: u64) -> Self {
        let mut options = BasisOptions::default();
        options.seed = seed;
        Self {
            dice: Dice(0x2545_f491_4f6c_dd1d ^ (seed << 20)),
            line: line.replace('p', LARGE),
            generator: if line.contains('a') { "a" } else { "(3^70)" },
            options,
            context: Context::new(2).unwrap(),
        }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        let finite = ["p", "2, a: a^8+a^4+a^3+a+1", "3, a: a^2+1", "p, a: a^2+1"];
        let infinite = ["0, a: a^3-2", "0, a", "0, a, b", "32003, a", "2, a", "p, a"];
        finite.into_iter().chain(infinite).zip(1..).map(|(line, seed)| Self::new(line, seed))
    }

    /// In `text`, `@` stands for the generator.
    pub fn in_order(&self, text: &str, order: &str) -> System {
        read(&format!("x,y,z\n{}\n{}", self.line, text.replace('@', self.generator)), order)
    }

    pub fn system(&self, text: &str) -> System {
        self.in_order(text, "grevlex")
    }

    /// Never zero.
    pub fn number(&mut self) -> &'static str {
        let last = if self.line.ends_with('b') { "(@-b)" } else { "(@^2+@)" };
        ["1", "(-1)", "7", "@", "(1/(@+1))", last][self.dice.roll(6)]
    }

    /// It leads with `lead` times a linear form, and has a constant unless it is homogeneous.
    fn polynomial(&mut self, lead: &str, homogeneous: bool) -> String {
        let [a, b, c] = [(); 3].map(|()| self.number());
        let other = ["y", "z"][self.dice.roll(2)];
        format!("({lead}*({a}*x+{b}*{other})+{}*{c})", u8::from(!homogeneous))
    }

    #[track_caller]
    pub fn assert_equal(&self, left: &str, right: &str) {
        let gap = entries(&self.system(&format!("{left}-({right})")));
        assert_eq!(gap, [["0"]], "over {}: {left} against {right}", self.line);
    }

    #[track_caller]
    fn assert_generates(&self, found: &System, generators: &str) {
        let basis = groebner_basis(&self.system(generators), &self.options, &self.context);
        assert_eq!(found.to_string(), basis.unwrap().polynomials.to_string());
    }

    /// Asserts that `factors` combine the rows to `sum`, or to zero if it is empty.
    fn assert_combines(&self, factors: &[String], rows: &[Vec<String>], sum: &[String]) {
        assert_eq!(factors.len(), rows.len());
        for at in 0..rows[0].len() {
            let products = factors.iter().zip(rows).map(|(h, row)| format!("+({h})*({})", row[at]));
            self.assert_equal(&products.collect::<String>(), sum.get(at).map_or("0", |f| f));
        }
    }
}

#[test]
fn a_normal_form_is_the_planted_remainder_and_cofactors_give_the_rest() {
    for mut k in Field::all() {
        let [c, d, e] = [(); 3].map(|()| k.number());
        let (f, g) = (format!("({c}*x^2+y*z+{d})"), format!("(y^2+{e}*x+z)"));
        let (member, rest) = (format!("(x+{d})*{f}+{c}*z*{g}"), format!("{e}*x*y+z^2/(@+1)"));
        let (a, b) =
            (k.system(&format!("{f},{g}")), k.system(&format!("{member},{member}+{rest}")));
        let forms = entries(&ideal::reduce(&a, &b, &k.options, &k.context).unwrap().value);
        assert_eq!(forms[0], ["0"]);
        k.assert_equal(&forms[1][0], &rest);
        let found = ideal::cofactors(&a, &b, &k.options, &k.context).unwrap().value;
        assert!(found[1].is_none());
        k.assert_combines(&entries(found[0].as_ref().unwrap()).concat(), &entries(&a), &[member]);
    }
}

#[test]
fn principal_ideals_combine_as_their_factors_do() {
    for mut k in Field::all() {
        let [f, g, h] = ["x", "y", "z"].map(|lead| k.polynomial(lead, false));
        let (a, b) = (k.system(&format!("{f}*{g}^2")), k.system(&format!("{g}*{h}")));
        let (options, context) = (&k.options, &k.context);
        for (found, expected) in [
            (ideal::sum(&a, &b, options, context), format!("{f}*{g}^2, {g}*{h}")),
            (ideal::product(&a, &b, options, context), format!("{f}*{g}^3*{h}")),
            (ideal::intersect(&a, &b, options, context), format!("{f}*{g}^2*{h}")),
            (ideal::quotient(&a, &b, options, context), format!("{f}*{g}")),
            (ideal::saturate(&a, &b, options, context), f.clone()),
        ] {
            k.assert_generates(&found.unwrap().value, &expected);
        }
        let equal = |text: String| ideal::equal(&b, &k.system(&text), options, context).unwrap();
        assert!(equal(format!("@*{g}*{h}")).value && !equal(format!("{g}*({h}+@)")).value);
        let candidates = k.system(&format!("{f}*{g}, {g}"));
        let found = ideal::radical_member(&a, &candidates, options, context).unwrap();
        assert_eq!(found.value, [true, false]);
    }
}

#[test]
fn syzygies_and_maps_compose_to_zero_and_betti_numbers_give_the_series() {
    for (index, mut k) in Field::all().enumerate() {
        k.options.certify = index % 2 == 0;
        let forms = ["x", "y", "z"].map(|lead| k.polynomial(lead, true));
        let vectors = format!("[{},x], [y,{}], [@,z]", k.polynomial("1", false), k.number());
        for system in [k.system(&forms.join(",")), k.system(&vectors)] {
            let syzygies = ideal::syzygies(&system, &k.options, &k.context).unwrap().value;
            assert!(!syzygies.is_empty());
            entries(&syzygies)
                .iter()
                .for_each(|row| k.assert_combines(row, &entries(&system), &[]));
            let found = ideal::resolve(&system, &k.options, &k.context).unwrap();
            assert!(!k.options.certify || found.evidence == Evidence::Proved);
            for maps in found.value.maps.windows(2) {
                let rows = entries(&maps[0]);
                entries(&maps[1]).iter().for_each(|row| k.assert_combines(row, &rows, &[]));
            }
            let Some(betti) = found.value.betti else { continue };
            let mut sums = vec![0; 20];
            for [step, degree, rank] in betti {
                sums[degree as usize] += rank as i64 * (-1i64).pow(step as u32);
            }
            while sums.pop_if(|sum| *sum == 0).is_some() {}
            let series = ideal::hilbert(&system, &k.options, &k.context).unwrap().value;
            assert_eq!(series.numerator, sums.iter().map(i64::to_string).collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_radical_drops_every_multiplicity() {
    for mut k in Field::all() {
        let [c, d] = [(); 2].map(|()| k.number());
        let (f, g) = (format!("(x-{c})"), format!("(y-{d}*x)"));
        let fat = k.system(&format!("{f}^3*({f}-1)^2, {g}^2, z-@"));
        let found = ideal::radical(&fat, &k.options, &k.context).unwrap().value;
        k.assert_generates(&found, &format!("{f}*({f}-1), {g}, z-@"));

        let curves = k.system(&format!("{f}^2*{g}, {f}*(z-@)^2"));
        match ideal::radical(&curves, &k.options, &k.context) {
            Ok(found) => k.assert_generates(&found.value, &format!("{f}*{g}, {f}*(z-@)")),
            Err(error) => assert!(matches!(error, Error::Input(_)) && !k.line.starts_with('0')),
        }
    }
}

#[test]
fn a_radical_over_an_imperfect_field_takes_only_the_roots_that_it_has() {
    for (line, generators, radical) in [
        ("3, a", "x^3-a, y, z", "x^3-a, y, z"),
        ("3, a", "(x^3-a)^2*(x^3-a^3), y, z", "(x^3-a)*(x-a), y, z"),
        // Each polynomial is irreducible, and yet (x - y)^3 is a member.
        ("3, a", "x^3-a, y^3-a, z", "x^3-a, x-y, z"),
        ("2, a, b", "x^2-a, y^2-b, z^2-a*b", "x^2-a, y^2-b, z-x*y"),
        ("2, a", "x^4-1/a^2, y^4-a, z", "x*y^2-1, y^4-a, z"),
    ] {
        let k = Field::new(line, 1);
        let found = ideal::radical(&k.system(generators), &k.options, &k.context).unwrap();
        k.assert_generates(&found.value, radical);
    }
}

#[test]
fn local_orders_see_only_the_origin() {
    for k in Field::all() {
        let a = k.in_order("x*(@+y), y^2*(1+x/@), z", "ds");
        let found = ideal::member(&a, &k.system("x+@*y^2, y"), &k.options, &k.context).unwrap();
        assert_eq!(found.value, [true, false]);
        assert_eq!(ideal::hilbert(&a, &k.options, &k.context).unwrap().value.degree, "2");
        // This is A6 after a change of coordinates.
        let f = k.system("(x+@*z^2)*(y-z/@)+z^7");
        let found = ideal::milnor(&f, &k.options, &k.context).unwrap().value;
        assert_eq!([found.milnor.as_deref(), found.tjurina.as_deref()], [Some("6"); 2]);
    }
}

#[test]
fn verify_is_proved_and_sees_a_wrong_coefficient() {
    for k in Field::all() {
        let verdict = |basis: &str| {
            let (a, b) = (k.system("x^2-@*y, x*y/(@+1)"), k.system(basis));
            let found = ideal::verify(&a, &b, &k.options, &k.context).unwrap();
            assert_eq!(found.evidence, Evidence::Proved);
            found.value
        };
        assert_eq!(verdict("@*y^2, y-x^2/@, x*y"), Verdict::Reduced);
        assert_eq!(verdict("y^2, x^2-@*y+x*y, x*y"), Verdict::Unreduced);
        let wrong = Verdict::Invalid("element 3 is not in the ideal".into());
        assert_eq!(verdict("y^2, x*y, x^2-y"), wrong);
    }
}

#[test]
fn two_fields_are_refused() {
    for (k, other) in Field::all().zip(Field::all().skip(1)) {
        let found = ideal::sum(&k.system("x"), &other.system("y"), &k.options, &k.context);
        assert!(matches!(found, Err(Error::Input(why)) if why.contains("the second has")));
    }
}

impl Field {
    fn restricted(&self, text: &str, field_equations: bool) -> Result<System, Error> {
        let text = format!("x,y,z\n{}\n{}", self.line, text.replace('@', self.generator));
        let input = Input::read(text.as_bytes(), "test", &ReadOptions::default())?;
        let (system, _) = restrict(&input, field_equations, &self.options, &self.context)?;
        Ok(groebner_basis(&system, &self.options, &self.context)?.polynomials)
    }
}

#[test]
fn an_inequation_removes_its_component() {
    for k in Field::all() {
        let found = k.restricted("(x-@)^2*(x*y-1/@), x != @", false).unwrap();
        k.assert_generates(&found, "x*y-1/@");
    }
}

#[test]
fn field_equations_keep_the_points_in_the_field_once() {
    // An irreducible polynomial stays so over an extension whose degree is prime to its own.
    for (line, rootless) in [
        ("p", "x^2+1"),
        ("p, a: a^2+1", "x^5+x+11"),
        ("2, a: a^2+a+1", "x^3+x+1"),
        ("2, a: a^8+a^4+a^3+a+1", "x^3+x+1"),
        ("2, a: a^64+a^4+a^3+a+1", "x^3+x+1"),
        ("3, a: a^2+1", "x^3-x+1"),
    ] {
        let k = Field::new(line, 1);
        let found = k.restricted(&format!("(x-@)^2*(x-1)*({rootless}), y-@*x, z^2"), true);
        k.assert_generates(&found.unwrap(), "(x-@)*(x-1), y-@*x, z");
    }
    let line = Field::new("3, a: a^2+1", 1);
    line.assert_generates(&line.restricted("x-@*y, z", true).unwrap(), "x-@*y, z, y^9-y");
    assert!(matches!(Field::new("p", 1).restricted("x-y", true), Err(Error::Limit(_))));
    for infinite in ["0, a: a^2+1", "0, a", "3, a"] {
        assert!(matches!(Field::new(infinite, 1).restricted("x", true), Err(Error::Input(_))));
    }
}
