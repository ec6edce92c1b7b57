//! `reduce`, `member`, `ideal`, `radical`, `syzygies` and `verify`

use super::report::{Report, json, lines};
use super::{Setting, listing};
use staircase_coordinator::Answer;
use staircase_engine::ideal::{self, Found, Verdict};
use staircase_engine::{BasisOptions, Context, Error, Result, System};
use staircase_proto::{Membership, words::counted};

type Unary = fn(&System, &BasisOptions, &Context) -> Result<Found<System>>;
type Binary = fn(&System, &System, &BasisOptions, &Context) -> Result<Found<System>>;

fn basis(found: Found<System>, setting: &Setting) -> Answer {
    let summary = format!("basis of {}, {}", counted(found.value.len(), "element"), found.evidence);
    listing(summary, found.value, setting.writing(found.evidence))
}

pub fn of_one(operation: Unary, system: &System, setting: &Setting) -> Result<Answer> {
    Ok(basis(operation(system, &setting.basis_options(), setting.context)?, setting))
}

pub fn of_two(operation: Binary, a: &System, b: &System, setting: &Setting) -> Result<Answer> {
    Ok(basis(operation(a, b, &setting.basis_options(), setting.context)?, setting))
}

pub fn reduce(a: &System, b: &System, setting: &Setting) -> Result<Answer> {
    let found = ideal::reduce(a, b, &setting.basis_options(), setting.context)?;
    let summary = format!("{}, {}", counted(found.value.len(), "normal form"), found.evidence);
    Ok(listing(summary, found.value, setting.writing(found.evidence)))
}

pub fn member(request: &Membership, a: &System, b: &System, setting: &Setting) -> Result<Answer> {
    setting.require_report()?;
    let (options, context) = (&setting.basis_options(), setting.context);
    let mut cofactors: Vec<Option<Vec<String>>> = Vec::new();
    let (members, evidence) = match (request.radical, request.cofactors) {
        (true, true) => return Err(Error::Input("--cofactors cannot go with --radical".into())),
        (false, true) => {
            let found = ideal::cofactors(a, b, options, context)?;
            cofactors.extend(found.value.iter().map(|factors| factors.as_ref().map(lines)));
            (cofactors.iter().map(Option::is_some).collect(), found.evidence)
        }
        (radical, false) => {
            let found = if radical { ideal::radical_member } else { ideal::member }(
                a, b, options, context,
            )?;
            (found.value, found.evidence)
        }
    };
    let line = |(index, is_member): (usize, &bool)| match cofactors.get(index) {
        Some(Some(factors)) => format!("true [{}]\n", factors.join(",")),
        _ => format!("{is_member}\n"),
    };
    let text = members.iter().enumerate().map(line).collect();
    let count = members.iter().filter(|&&is_member| is_member).count();
    let summary = format!("{} of {}", counted(count, "member"), members.len());
    let mut keys = vec![("members", json(members))];
    keys.extend(request.cofactors.then(|| ("cofactors", json(cofactors))));
    Ok(setting.answer(Report { summary, text, keys }, a.ring(), evidence))
}

pub fn equal(a: &System, b: &System, setting: &Setting) -> Result<Answer> {
    setting.require_report()?;
    let found = ideal::equal(a, b, &setting.basis_options(), setting.context)?;
    let report = Report {
        summary: if found.value { "equal" } else { "not equal" }.into(),
        text: format!("{}\n", found.value),
        keys: vec![("equal", json(found.value))],
    };
    Ok(setting.answer(report, a.ring(), found.evidence))
}

pub fn verify(a: &System, b: &System, setting: &Setting) -> Result<Answer> {
    setting.require_report()?;
    let found = ideal::verify(a, b, &setting.basis_options(), setting.context)?;
    let (is_valid, text, detail) = match found.value {
        Verdict::Invalid(why) => (false, format!("not valid: {why}\n"), ("reason", json(why))),
        Verdict::Reduced => (true, "valid, and reduced\n".into(), ("reduced", json(true))),
        _ => (true, "valid, but not reduced\n".into(), ("reduced", json(false))),
    };
    let summary = if is_valid { "valid" } else { "not valid" }.into();
    let report = Report { summary, text, keys: vec![("valid", json(is_valid)), detail] };
    Ok(setting.answer(report, a.ring(), found.evidence))
}
