//! `fan`

use crate::drawing;
use crate::perform::{
    Conditions, Group, IDEAL, Operation, Report, Setting, json, json_rows, listed, register, texts,
};
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, fans, inner, polytopes::Row, tasks};
use staircase_engine::{Format, Order, ReadOptions, Result, System};
use staircase_proto::words::counted;

/// Print the reduced basis for each initial ideal, or for those on the way between two orders
#[derive(clap::Args)]
struct Fan {
    /// Walk from this order [default: that of --order]
    #[arg(long, value_name = "ORDER", requires = "to")]
    from: Option<Order>,
    /// Walk to this order
    #[arg(long, value_name = "ORDER")]
    to: Option<Order>,
    /// In three variables, also draw the cones
    #[arg(long, value_name = "FILE")]
    svg: Option<String>,
}

register!(Fan);

struct Cone {
    weight: Row,
    rays: Vec<Row>,
    initial: Vec<String>,
    basis: Vec<String>,
}

fn cones(found: fans::Cones) -> Vec<Cone> {
    let mut parts = texts(&found.parts).into_iter();
    let cone = |(size, (weight, rays))| {
        let element = |_| {
            let (lead, tail) = parts.next().zip(parts.next())?;
            let whole = if tail == "0" {
                lead.clone()
            } else {
                format!("{lead}{}{tail}", if tail.starts_with('-') { "" } else { "+" })
            };
            Some((lead, whole))
        };
        let (mut initial, mut basis): (Vec<_>, Vec<_>) = (0..size).filter_map(element).unzip();
        [&mut initial, &mut basis]
            .into_iter()
            .filter(|own| own.is_empty())
            .for_each(|own| own.push("0".into()));
        Cone { weight, rays, initial, basis }
    };
    found.cones.into_iter().map(cone).collect()
}

impl Operation for Fan {
    const NAME: &str = "fan";
    const GROUP: Group = Group::Combinatorics;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/projective-cubic.ms";
    const TASKS: &[&Catalogue] = &[&tasks::FANS];
    const CONDITIONS: Conditions = Conditions::Algebraic;

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(false);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        self.svg
            .iter()
            .try_for_each(|_| drawing::require_variables(setting.system(), 3, "a fan"))?;
        let ((system, evidence), options) = (setting.restricted()?, &setting.basis_options());
        let (system, from) = (inner(&system), self.from.as_ref().unwrap_or(system.ring().order()));
        let found = match &self.to {
            Some(to) => {
                fans::walk(system, [from, to], options, setting.context)?.map(|own| vec![own])
            }
            None => fans::fan(system, options, setting.context)?,
        };
        let mut all = Vec::from_iter(found.value.into_iter().flat_map(cones));
        if self.svg.is_some() {
            return Ok(setting.drawing(drawing::fan(
                system.ring.variables(),
                all.iter().map(|own| (&own.rays[..], own.initial.join(", "))),
            )));
        } else if self.to.is_none() {
            all.sort_unstable_by(|a, b| a.weight.cmp(&b.weight));
        }
        let text = |(number, own): (usize, &Cone)| {
            format!(
                "cone {number}: weight {}\n  initial: {}\n  basis: {}\n",
                listed(&own.weight),
                own.initial.join(", "),
                own.basis.join(", ")
            )
        };
        let object = |own: &Cone| {
            format!(
                "{{\"weight\": {}, \"initial\": {}, \"basis\": {}}}",
                listed(&own.weight),
                json(&own.initial[..]),
                json(&own.basis[..])
            )
        };
        let report = Report {
            summary: counted(all.len(), "cone"),
            text: (1..).zip(&all).filter(|_| setting.wants(Format::Text)).map(text).collect(),
            keys: vec![
                ("count", json(all.len())),
                (
                    "cones",
                    json_rows(all.iter().filter(|_| setting.wants(Format::Json)).map(object)),
                ),
            ],
        };
        Ok(setting.report(report, found.evidence.and(evidence)))
    }
}
