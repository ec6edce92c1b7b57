//! `hilbert`, `milnor` and `resolve`

use super::Setting;
use super::report::{Report, json, lines};
use staircase_coordinator::Answer;
use staircase_engine::ideal::{self, Hilbert};
use staircase_engine::{Result, System};
use staircase_proto::Series;
use std::collections::{BTreeMap, BTreeSet};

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

pub fn hilbert(request: &Series, system: &System, setting: &Setting) -> Result<Answer> {
    setting.require_report()?;
    let found = ideal::hilbert(system, &setting.basis_options(), setting.context)?;
    let Hilbert { dimension, degree, weights, numerator, polynomial, .. } = &found.value;
    let series = series(&found.value);
    let mut text = format!("dimension: {dimension}\ndegree: {degree}\nseries: {series}\n");
    let mut keys = vec![
        ("dimension", json(*dimension)),
        ("degree", if degree.contains('/') { json(&**degree) } else { degree.clone() }),
        ("numerator", format!("[{}]", numerator.join(","))),
        ("weights", json(&weights[..])),
    ];
    if let Some(polynomial) = polynomial.as_ref().and_then(|f| lines(f).pop()) {
        text += &format!("polynomial: {polynomial}\n");
        keys.push(("polynomial", json(polynomial)));
    }
    if request.monomials {
        let monomials = lines(&found.value.standard_monomials()?);
        text += &format!("monomials: {}\n", monomials.join(", "));
        keys.push(("monomials", json(monomials)));
    }
    let summary = format!("dimension {dimension}, degree {degree}");
    Ok(setting.answer(Report { summary, text, keys }, system.ring(), found.evidence))
}

pub fn milnor(system: &System, setting: &Setting) -> Result<Answer> {
    setting.require_report()?;
    let found = ideal::milnor(system, &setting.basis_options(), setting.context)?;
    let numbers = [("milnor", found.value.milnor), ("tjurina", found.value.tjurina)];
    let [milnor, tjurina] = numbers.each_ref().map(|n| n.1.as_deref().unwrap_or("infinite"));
    let report = Report {
        summary: format!("Milnor number {milnor}, Tjurina number {tjurina}"),
        text: format!("milnor: {milnor}\ntjurina: {tjurina}\n"),
        keys: numbers.map(|(key, number)| (key, number.unwrap_or("null".into()))).into(),
    };
    Ok(setting.answer(report, system.ring(), found.evidence))
}

/// A column for each step, and a row for each degree less the step that occurs.
fn betti_table(betti: &[[u64; 3]], ranks: &[usize]) -> String {
    let row_of = |&[step, degree, _]: &[u64; 3]| i128::from(degree) - i128::from(step);
    let width = ranks.iter().chain([&ranks.len()]).map(|n| n.to_string().len()).fold(1, usize::max);
    let line = |label: String, cell: &dyn Fn(usize) -> String| {
        let cells = (0..ranks.len()).map(|step| format!(" {:>width$}", cell(step)));
        format!("{label:>6}{}\n", cells.collect::<String>())
    };
    let mut table = line(String::new(), &|step| step.to_string());
    for row in betti.iter().map(row_of).collect::<BTreeSet<_>>() {
        table += &line(format!("{row}:"), &|step| {
            let entry = betti.iter().find(|entry| entry[0] == step as u64 && row_of(entry) == row);
            entry.map_or(".".into(), |entry| entry[2].to_string())
        });
    }
    table + &line("total:".into(), &|step| ranks[step].to_string())
}

pub fn resolve(system: &System, setting: &Setting) -> Result<Answer> {
    setting.require_report()?;
    let found = ideal::resolve(system, &setting.basis_options(), setting.context)?;
    let (ranks, betti) = (found.value.ranks, found.value.betti);
    let maps: Vec<Vec<String>> = found.value.maps.iter().map(lines).collect();
    let listed = ranks.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let mut text = match &betti {
        Some(betti) => betti_table(betti, &ranks),
        None => format!("ranks: {listed}\n"),
    };
    for (step, map) in (1..).zip(&maps) {
        text += &format!("map {step}:\n{}\n", map.join(",\n"));
    }
    let kind = if betti.is_some() { "minimal resolution" } else { "resolution" };
    let mut keys = Vec::from_iter(betti.map(|betti| ("betti", json(betti))));
    keys.extend([("ranks", json(ranks)), ("maps", json(maps))]);
    let summary = format!("{kind} with ranks {listed}");
    Ok(setting.answer(Report { summary, text, keys }, system.ring(), found.evidence))
}
