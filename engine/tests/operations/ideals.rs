//! Identities of ideals and modules, on seeded random inputs. Products are expanded by the reader,
//! which shares no arithmetic with the operations.

use crate::{Dice, read};
use staircase_engine::ideal::{self, Verdict};
use staircase_engine::{BasisOptions, Context, Error, Evidence, System, groebner_basis};

struct Setting {
    dice: Dice,
    header: String,
    options: BasisOptions,
    context: Context,
}

/// Each element's entries.
fn entries(system: &System) -> Vec<Vec<String>> {
    let split =
        |line: &str| line.trim_matches(['[', ']', ',']).split(',').map(String::from).collect();
    system.to_string().lines().skip(2).take(system.len()).map(split).collect()
}

impl Setting {
    fn all() -> impl Iterator<Item = Self> {
        (0..24u64).map(|seed| {
            let mut options = BasisOptions::default();
            (options.seed, options.certify) = (seed, seed % 8 < 2);
            let header =
                format!("x,y,z,w\n{}\n", [0, 2, 32_003, (1u64 << 61) - 1][seed as usize % 4]);
            let dice = Dice(0x2545_f491_4f6c_dd1d ^ (seed << 20));
            Self { dice, header, options, context: Context::new(1 + seed as usize % 2).unwrap() }
        })
    }

    fn system(&self, elements: &[String]) -> System {
        read(&format!("{}{}", self.header, elements.join(",")), "grevlex")
    }

    fn polynomial(&mut self, degree: usize, homogeneous: bool) -> String {
        let mut term = |index: usize| {
            let degree =
                if homogeneous || index == 0 { degree } else { self.dice.roll(degree + 1) };
            let coefficient = 1 + self.dice.roll(9);
            (0..degree).fold(coefficient.to_string(), |m, _| {
                m + ["*x", "*y", "*z", "*w"][self.dice.roll(4)]
            })
        };
        (0..3).map(&mut term).collect::<Vec<_>>().join("-")
    }

    /// Polynomials for rank 1, and else vectors whose components have different degrees.
    fn generators(&mut self, count: usize, rank: usize, homogeneous: bool) -> System {
        let mut element = |_| {
            let degree = 1 + self.dice.roll(2);
            let entries: Vec<_> =
                (0..rank).map(|at| self.polynomial(degree + 1 - rank + at, homogeneous)).collect();
            if rank == 1 { entries.concat() } else { format!("[{}]", entries.join(",")) }
        };
        let elements: Vec<_> = (0..count).map(&mut element).collect();
        self.system(&elements)
    }

    /// Asserts that `factors` combine the rows to `sum`, or to zero if it is empty.
    fn assert_combines(&self, factors: &[String], rows: &[Vec<String>], sum: &[String]) {
        assert_eq!(factors.len(), rows.len());
        for at in 0..rows[0].len() {
            let products = factors.iter().zip(rows).map(|(h, row)| format!("+({h})*({})", row[at]));
            let gap =
                format!("{}-({})", products.collect::<String>(), sum.get(at).map_or("0", |f| f));
            assert_eq!(entries(&self.system(&[gap])), [["0"]], "{}{factors:?}", self.header);
        }
    }

    fn holds(&self, a: &System, part: &System) -> bool {
        !ideal::member(a, part, &self.options, &self.context).unwrap().value.contains(&false)
    }
}

#[test]
fn syzygies_and_consecutive_maps_compose_to_zero() {
    for (index, mut s) in Setting::all().enumerate() {
        let system = s.generators(4 - index % 3 / 2, 1 + index % 3 / 2, index % 5 != 0);
        let syzygies = ideal::syzygies(&system, &s.options, &s.context).unwrap().value;
        assert!(!syzygies.is_empty());
        entries(&syzygies).iter().for_each(|row| s.assert_combines(row, &entries(&system), &[]));
        let found = ideal::resolve(&system, &s.options, &s.context).unwrap();
        assert!(!s.options.certify || found.evidence == Evidence::Proved);
        assert!(found.value.maps.len() <= 4);
        for maps in found.value.maps.windows(2) {
            entries(&maps[1])
                .iter()
                .for_each(|row| s.assert_combines(row, &entries(&maps[0]), &[]));
        }
    }
}

#[test]
fn betti_numbers_sum_to_the_hilbert_numerator() {
    for (index, mut s) in Setting::all().enumerate() {
        let system = s.generators(3 + index % 4, 1, true);
        let betti = ideal::resolve(&system, &s.options, &s.context).unwrap().value.betti.unwrap();
        let mut sums = vec![0; 40];
        for [step, degree, rank] in betti {
            sums[degree as usize] += rank as i64 * (-1i64).pow(step as u32);
        }
        while sums.pop_if(|sum| *sum == 0).is_some() {}
        let numerator = ideal::hilbert(&system, &s.options, &s.context).unwrap().value.numerator;
        assert_eq!(numerator, sums.iter().map(i64::to_string).collect::<Vec<_>>());
    }
}

#[test]
fn quotients_intersections_and_saturations_nest() {
    for (index, mut s) in Setting::all().enumerate() {
        let (rank, homogeneous) = (1 + index % 3 / 2, index % 5 != 0);
        let (i, j) = (s.generators(2, rank, homogeneous), s.generators(2, 1, homogeneous));
        let (options, context) = (&s.options, &s.context);
        let product = ideal::product(&i, &j, options, context).unwrap().value;
        let quotient = ideal::quotient(&product, &j, options, context).unwrap().value;
        assert!(s.holds(&quotient, &i));
        assert!(s.holds(&product, &ideal::product(&quotient, &j, options, context).unwrap().value));
        let saturation = ideal::saturate(&product, &j, options, context).unwrap().value;
        assert!(s.holds(&saturation, &quotient));
        let again = ideal::quotient(&saturation, &j, options, context).unwrap().value;
        assert_eq!(again.to_string(), saturation.to_string());
        let meet = ideal::intersect(&i, &product, options, context).unwrap().value;
        assert_eq!(meet.to_string(), product.to_string());
    }
}

#[test]
fn cofactors_reproduce_each_member() {
    for (index, mut s) in Setting::all().enumerate() {
        let system = s.generators(3, 1 + index % 3 / 2, index % 2 == 0);
        let basis = groebner_basis(&system, &s.options, &s.context).unwrap().polynomials;
        let found = ideal::cofactors(&system, &basis, &s.options, &s.context).unwrap().value;
        for (factors, f) in found.iter().zip(entries(&basis)) {
            s.assert_combines(&entries(factors.as_ref().unwrap()).concat(), &entries(&system), &f);
        }
        let verdict = ideal::verify(&system, &basis, &s.options, &s.context).unwrap();
        assert_eq!((verdict.value, verdict.evidence), (Verdict::Reduced, Evidence::Proved));
    }
}

#[test]
fn a_numerator_can_pass_128_bits() {
    let variables: Vec<String> = (0..140).map(|i| format!("x{i}")).collect();
    let system = read(&variables.join(",").replacen("x0", "2*x0", 1), "grevlex");
    let found =
        ideal::hilbert(&system, &Default::default(), &Context::new(1).unwrap()).unwrap().value;
    // The binomial of 140 over 70.
    assert_eq!(found.numerator[70], "93820969697840041204785894580506297666600");
    assert_eq!((found.dimension, &*found.degree), (0, "1"));
}

#[test]
fn verify_names_what_fails() {
    let (options, context) = (Default::default(), Context::new(1).unwrap());
    for p in [0, 7] {
        let system = |text: &str| read(&format!("x,y\n{p}\n{text}"), "grevlex");
        let verdict = |basis: &str| {
            format!(
                "{:?}",
                ideal::verify(&system("x^2-y, x*y"), &system(basis), &options, &context)
                    .unwrap()
                    .value
            )
        };
        assert_eq!(verdict("3*y^2, y-x^2, x*y"), "Reduced");
        assert_eq!(verdict("y^2, x^2-y+x*y, x*y, 0"), "Unreduced");
        assert!(verdict("y^2, x*y, x^2").contains("element 3 is not in the ideal"));
        assert!(verdict("y^2, x^2-y").contains("lacks generator 2"));
        assert!(verdict("x*y, x^2-y").contains("divides y^2"));
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    let (options, context) = (&Default::default(), &Context::new(1).unwrap());
    let [curve, modular, module] =
        ["x*y", "x,y\n5\nx*y", "[x,y]"].map(|text| read(text, "grevlex"));
    for (outcome, cause) in [
        (ideal::sum(&curve, &modular, options, context), "characteristic 0, and the second has 5"),
        (ideal::intersect(&curve, &module, options, context), "vectors of length 2"),
        (ideal::product(&module, &module, options, context), "two modules"),
        (ideal::saturate(&module, &module, options, context), "saturation by a module"),
        (ideal::radical(&module, options, context), "vectors"),
    ] {
        assert!(matches!(&outcome, Err(Error::Input(why)) if why.contains(cause)), "{outcome:?}");
    }
}
