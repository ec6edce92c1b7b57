//! `member`

use crate::perform::{Group, Operation, Report, Setting, TWO_IDEALS, json, register, texts};
use staircase_coordinator::Answer;
use staircase_engine::ideal::{self, Found};
use staircase_engine::internal::{algebra, inner};
use staircase_engine::{ReadOptions, Result, System};
use staircase_proto::words::counted;

/// Say whether each polynomial in OTHER lies in the ideal or module
#[derive(clap::Args)]
struct Member {
    /// Ask whether some power of it does
    #[arg(long, conflicts_with = "cofactors")]
    radical: bool,
    /// Print how each member is made from the generators
    #[arg(long)]
    cofactors: bool,
    /// Ask whether it is a polynomial in the generators f1, f2, ..., and print that
    #[arg(long, conflicts_with_all = ["radical", "cofactors"])]
    subalgebra: bool,
}

register!(Member);

impl Operation for Member {
    const NAME: &str = "member";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = TWO_IDEALS;
    const EXAMPLE: &str = "examples/axes.ms examples/plane.ms --radical";
    const MODULO: bool = true;

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        if self.radical || self.subalgebra {
            options.vectors = Some(false);
        }
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let (a, b) = (setting.system(), setting.other());
        let (options, context) = (&setting.basis_options(), setting.context);
        let given = setting.generators().len();
        // What follows `true` in the text, and the further keys.
        let (mut remarks, mut more) = (Vec::new(), Vec::new());
        let Found { value: members, evidence, .. } = if self.subalgebra {
            algebra::subalgebra_member((inner(a), given), inner(b), options, context)?.map(|all| {
                remarks.extend(all.iter().map(|own| own.as_ref().map(|own| texts(own).concat())));
                more.push(("expressions", json(&remarks[..])));
                all.iter().map(Option::is_some).collect()
            })
        } else if self.cofactors {
            algebra::cofactors(inner(a), inner(b), options, context)?.map(|all| {
                let (mut factors, mut units) = (Vec::new(), Vec::new());
                for own in all.iter().map(Option::as_ref) {
                    let listed = own.map(|own| texts(&own.factors)[..given].to_vec());
                    let unit =
                        own.and_then(|own| own.unit.as_ref()).map(|unit| texts(unit).concat());
                    let times = unit
                        .as_ref()
                        .map(|unit| format!(" with the unit {unit}"))
                        .unwrap_or_default();
                    remarks.push(
                        listed.as_ref().map(|listed| format!("[{}]{times}", listed.join(","))),
                    );
                    factors.push(listed);
                    units.push(unit);
                }
                more.push(("cofactors", json(factors)));
                more.extend(a.ring().order().is_local().then(|| ("units", json(units))));
                all.iter().map(Option::is_some).collect()
            })
        } else if self.radical {
            ideal::radical_member(a, b, options, context)?
        } else {
            ideal::member(a, b, options, context)?
        };
        let line = |(index, is_member): (usize, &bool)| match remarks.get(index) {
            Some(Some(remark)) => format!("true {remark}\n"),
            _ => format!("{is_member}\n"),
        };
        let text = members.iter().enumerate().map(line).collect();
        let count = members.iter().filter(|&&is_member| is_member).count();
        let summary = format!("{} of {}", counted(count, "member"), members.len());
        let keys = [vec![("members", json(members))], more].concat();
        Ok(setting.report(Report { summary, text, keys }, evidence))
    }
}
