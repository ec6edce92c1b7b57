//! `polytope hull` and `polytope mixed-volume`

use crate::drawing;
use crate::perform::{Group, Operation, Report, Setting, json, json_rows, listed, register, texts};
use staircase_coordinator::Answer;
use staircase_engine::internal::polytopes::{self, Ehrhart, Int, Polytope, Row, Support, row};
use staircase_engine::internal::{Catalogue, Fraction, algebra, exponents, inner, tasks};
use staircase_engine::{Error, Evidence, ReadOptions, Result, System};
use staircase_proto::words::counted;

fn read_laurent(options: &mut ReadOptions) {
    (options.vectors, options.laurent) = (Some(false), true);
}

/// The exponents of each polynomial.
fn supports(setting: &Setting) -> Result<Vec<Support>> {
    let (above, below) = (inner(setting.system()), inner(&setting.input().nonzero));
    let dense = |powers| exponents(powers, above.ring.variables().len()).into_iter().map(i64::from);
    if let Some(zero) = above.polynomials.iter().position(|f| f.monomials.is_empty()) {
        return Err(Error::Input(format!(
            "polynomial {} is zero, so it has no Newton polytope",
            zero + 1
        )));
    }
    let support = |(f, (shift, _))| {
        above
            .terms(f)
            .map(|term| dense(term.0).zip(dense(shift)).map(|(a, b)| a - b).collect())
            .collect()
    };
    Ok(above.polynomials.iter().zip(below.leads().flatten()).map(support).collect())
}

/// Print the Newton polytope of a polynomial, or the Minkowski sum of those of several
#[derive(clap::Args)]
struct Hull {
    /// In two variables, also draw the polygon
    #[arg(long, value_name = "FILE")]
    svg: Option<String>,
}

register!(Hull);

/// As a polynomial in `t`.
fn ehrhart_text(Ehrhart { numerators, denominator }: &Ehrhart) -> Result<String> {
    let numerators = numerators.iter().map(Int::big).collect();
    Ok(texts(&algebra::univariate("t", numerators, denominator.big())?).concat())
}

impl Operation for Hull {
    const NAME: &str = "polytope hull";
    const GROUP: Group = Group::Combinatorics;
    const FILES: &[&str] = &["The polynomials, whose exponents may be negative"];
    const EXAMPLE: &str = "examples/sparse-pair.ms";
    const TASKS: &[&Catalogue] = &[&tasks::POLYTOPES];

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        read_laurent(options);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let sets = Vec::from_iter(
            supports(setting)?.iter().map(|own| own.iter().map(|point| row(point)).collect()),
        );
        if self.svg.is_some() {
            drawing::require_variables(setting.system(), 2, "a polygon")?;
            return Ok(
                setting.drawing(drawing::polygon(&Polytope::sum(&sets, setting.context)?.vertices))
            );
        }
        let hull = Polytope::sum(&sets, setting.context)?;
        let (Polytope { dimension, vertices, facets, equations, .. }, ehrhart) =
            (&hull, setting.context.install(|| hull.ehrhart(setting.context))?);
        let top =
            if equations.is_empty() { ehrhart.numerators[*dimension].clone() } else { Int::ZERO };
        let volume = Fraction::new(top.big(), ehrhart.denominator.big().into_parts().1).to_string();
        let (count, ehrhart) = (
            ehrhart.numerators.iter().cloned().sum::<Int>() / &ehrhart.denominator,
            ehrhart_text(&ehrhart)?,
        );
        let section = |title: &str, rows: &[Row]| {
            let lines: String = rows.iter().map(|own| format!("  {}\n", listed(own))).collect();
            if rows.is_empty() { lines } else { format!("{title}:\n{lines}") }
        };
        let text = [
            format!(
                "dimension: {dimension}\nvolume: {volume}\nlattice points: {count}\nehrhart: {ehrhart}\n"
            ),
            section("vertices", vertices),
            section("facets, as [a, b] for a.x + b >= 0", facets),
            section("equations, as [a, b] for a.x + b = 0", equations),
        ];
        let [vertices, facets, equations] =
            [vertices, facets, equations].map(|rows| json_rows(rows.iter().map(listed)));
        let keys = vec![
            ("dimension", json(*dimension)),
            ("vertices", vertices),
            ("facets", facets),
            ("equations", equations),
            ("volume", json(volume)),
            ("lattice_points", count.to_string()),
            ("ehrhart", json(ehrhart)),
        ];
        let summary = format!(
            "polytope of dimension {dimension}, with {}",
            counted(hull.facets.len(), "facet")
        );
        Ok(setting.report(Report { summary, text: text.concat(), keys }, Evidence::Proved))
    }
}

/// Print Bernstein's bound on the isolated solutions of n polynomials in n variables
#[derive(clap::Args)]
struct MixedVolume {
    /// In two variables, also draw a mixed subdivision
    #[arg(long, value_name = "FILE")]
    svg: Option<String>,
}

register!(MixedVolume);

impl Operation for MixedVolume {
    const NAME: &str = "polytope mixed-volume";
    const GROUP: Group = Group::Combinatorics;
    const FILES: &[&str] = Hull::FILES;
    const EXAMPLE: &str = "examples/cyclic5.ms";
    const TASKS: &[&Catalogue] = &[&tasks::POLYTOPES];

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        read_laurent(options);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let (supports, count, context) =
            (supports(setting)?, setting.system().ring().variables().len(), setting.context);
        if supports.len() != count {
            let [polynomials, variables] = [(supports.len(), "polynomial"), (count, "variable")]
                .map(|(count, noun)| counted(count, noun));
            return Err(Error::Input(format!(
                "a mixed volume takes a square system, and this has {polynomials} in {variables}"
            )));
        } else if self.svg.is_some() {
            drawing::require_variables(setting.system(), 2, "a mixed subdivision")?;
            return Ok(setting.drawing(drawing::subdivision(&supports, context)?));
        }
        let polytopes::MixedVolume { mixed_volume, affine_bound } =
            context.install(|| polytopes::mixed_volume(&supports, context))?;
        let report = Report {
            summary: format!("mixed volume {mixed_volume}"),
            text: format!("mixed volume: {mixed_volume}\naffine bound: {affine_bound}\n"),
            keys: vec![
                ("mixed_volume", mixed_volume.to_string()),
                ("affine_bound", affine_bound.to_string()),
            ],
        };
        Ok(setting.report(report, Evidence::Proved))
    }
}
