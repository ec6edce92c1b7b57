//! The `poly` commands.

use crate::perform::{Group, Operation, Report, Setting, json, register, texts};
use serde_json::json;
use staircase_coordinator::Answer;
use staircase_engine::internal::algebra::{self, Division, Factorization};
use staircase_engine::internal::{inner, outer};
use staircase_engine::{Evidence, ReadOptions, Result, System};
use staircase_proto::words::counted;

const POLYNOMIALS: &[&str] = &["The polynomials"];

fn as_polynomials(options: &mut ReadOptions) {
    (options.numbers_alone, options.vectors) = (true, Some(false));
}

/// Print each polynomial expanded
#[derive(clap::Args)]
struct Expand;

register!(Expand);

impl Operation for Expand {
    const NAME: &str = "poly expand";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = POLYNOMIALS;
    const EXAMPLE: &str = "examples/products.ms";

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.numbers_alone = true;
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let sorted = inner(setting.system()).clone().sorted();
        Ok(setting.list(&counted(sorted.len(), "polynomial"), outer(sorted), Evidence::Proved))
    }
}

/// Print the monic greatest common divisor of all the polynomials
#[derive(clap::Args)]
struct Gcd;

register!(Gcd);

impl Operation for Gcd {
    const NAME: &str = "poly gcd";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = POLYNOMIALS;
    const EXAMPLE: &str = "examples/products.ms";

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        as_polynomials(options);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let found =
            algebra::gcd(inner(setting.system()), &setting.basis_options(), setting.context)?;
        let terms = found.value.term_count();
        Ok(setting.list(
            &format!("gcd of {}", counted(terms, "term")),
            outer(found.value),
            found.evidence,
        ))
    }
}

/// Print each polynomial as a product of irreducible ones
#[derive(clap::Args)]
struct Factor;

register!(Factor);

/// The product, in the syntax of the input.
fn product(unit: &str, factors: &[(&String, &u32)], variables: &[String]) -> String {
    let power = |&(factor, &multiplicity): &(&String, &u32)| {
        let base = if variables.contains(factor) { factor.clone() } else { format!("({factor})") };
        if multiplicity == 1 { base } else { format!("{base}^{multiplicity}") }
    };
    match (unit, Vec::from_iter(factors.iter().map(power)).join("*")) {
        (_, powers) if powers.is_empty() => unit.into(),
        ("1", powers) => powers,
        ("-1", powers) => format!("-{powers}"),
        (_, powers) => format!("{unit}*{powers}"),
    }
}

impl Operation for Factor {
    const NAME: &str = "poly factor";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = POLYNOMIALS;
    const EXAMPLE: &str = "examples/products.ms";

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        as_polynomials(options);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let ring = setting.system().ring();
        let found =
            algebra::factor(inner(setting.system()), &setting.basis_options(), setting.context)?;
        let (mut products, mut objects, mut count) = (Vec::new(), Vec::new(), 0);
        for Factorization { parts, multiplicities } in &found.value {
            let parts = texts(parts);
            let factors = Vec::from_iter(parts[1..].iter().zip(multiplicities));
            products.push(product(&parts[0], &factors, ring.variables()));
            objects.push(json!({ "unit": parts[0], "factors": factors }));
            count += factors.len();
        }
        let report = Report {
            summary: counted(count, "irreducible factor"),
            text: format!(
                "{}\n{}\n{}\n",
                ring.variables().join(","),
                ring.field,
                products.join(",\n")
            ),
            keys: vec![("factorizations", json(objects))],
        };
        Ok(setting.report(report, found.evidence))
    }
}

/// Divide each polynomial in OTHER by those in FILE, always by the first that fits
#[derive(clap::Args)]
struct Divide;

register!(Divide);

impl Operation for Divide {
    const NAME: &str = "poly divide";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] =
        &["The divisors, which set the variables and the order", "What is divided"];
    const EXAMPLE: &str = "examples/plane.ms examples/axes.ms";

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let [a, b] = [setting.system(), setting.other()].map(inner);
        let found = algebra::divide(a, b, &setting.basis_options(), setting.context)?;
        let (mut text, mut objects) = (String::new(), Vec::new());
        for Division { quotients, remainder } in &found.value {
            let (quotients, remainder) = (texts(quotients), texts(remainder).concat());
            text += &format!("quotients: [{}]\nremainder: {remainder}\n", quotients.join(","));
            objects.push(json!({ "quotients": quotients, "remainder": remainder }));
        }
        let report = Report {
            summary: counted(objects.len(), "division"),
            text,
            keys: vec![("divisions", json(objects))],
        };
        Ok(setting.report(report, found.evidence))
    }
}
