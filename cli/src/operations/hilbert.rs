//! `hilbert`

use crate::perform::{Group, IDEAL, Operation, Report, Setting, json, register, texts};
use staircase_coordinator::Answer;
use staircase_engine::Result;
use staircase_engine::internal::algebra::{self, Hilbert};
use staircase_engine::internal::inner;
use std::collections::BTreeMap;

/// Print the dimension, the degree, and the Hilbert series and polynomial
#[derive(clap::Args)]
struct Series {
    /// Also list the standard monomials of a finite quotient
    #[arg(long)]
    monomials: bool,
    /// The degree of each component of a module [default: 0]
    #[arg(long, value_name = "D,D", value_delimiter = ',')]
    degrees: Option<Vec<u32>>,
}

register!(Series);

impl Operation for Series {
    const NAME: &str = "hilbert";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/projective-cubic.ms";
    const MODULO: bool = true;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let found = algebra::hilbert(
            inner(setting.system()),
            self.degrees.as_deref(),
            &setting.basis_options(),
            setting.context,
        )?;
        let Hilbert { dimension, degree, weights, numerator, polynomial, .. } = &found.value;
        let series = series(&found.value);
        let mut text = format!("dimension: {dimension}\ndegree: {degree}\nseries: {series}\n");
        let mut keys = vec![
            ("dimension", json(*dimension)),
            ("degree", if degree.contains('/') { json(&**degree) } else { degree.clone() }),
            ("numerator", format!("[{}]", numerator.join(","))),
            ("weights", json(&weights[..])),
        ];
        if let Some(polynomial) = polynomial.as_ref().and_then(|f| texts(f).pop()) {
            text += &format!("polynomial: {polynomial}\n");
            keys.push(("polynomial", json(polynomial)));
        }
        if self.monomials {
            let monomials = texts(&found.value.standard_monomials()?);
            text += &format!("monomials: {}\n", monomials.join(", "));
            keys.push(("monomials", json(monomials)));
        }
        let summary = format!("dimension {dimension}, degree {degree}");
        Ok(setting.report(Report { summary, text, keys }, found.evidence))
    }
}

fn power(exponent: u64) -> String {
    if exponent == 1 { "t".into() } else { format!("t^{exponent}") }
}

fn series(found: &Hilbert) -> String {
    let term = |(exponent, coefficient): (u64, &String)| {
        let size = coefficient.trim_start_matches('-');
        let sign = if coefficient.starts_with('-') { "-" } else { "+" };
        match (exponent, size) {
            (_, "0") => String::new(),
            (0, _) => format!("{sign}{size}"),
            (_, "1") => format!("{sign}{}", power(exponent)),
            _ => format!("{sign}{size}*{}", power(exponent)),
        }
    };
    let above: String = (0..).zip(&found.numerator).map(term).collect();
    let mut counts = BTreeMap::new();
    found.weights.iter().for_each(|&weight| *counts.entry(weight).or_insert(0) += 1);
    let factor = |(weight, count)| match count {
        1 => format!("/(1-{})", power(weight)),
        _ => format!("/(1-{})^{count}", power(weight)),
    };
    match above.trim_start_matches('+') {
        "" => "0".into(),
        above => format!("({above}){}", counts.into_iter().map(factor).collect::<String>()),
    }
}
