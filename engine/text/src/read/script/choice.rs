//! Which of a script's declarations is the input.

use super::collection::{Collection, Shape};
use super::scope::{Binding, Kind, Scope};
use crate::read::domain::Domain;
use crate::read::entry::{Claim, Entry, List};
use crate::read::refusal::{Parsed, Refusal, quoted, refuse};
use crate::read::variables::in_brief;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// More names than a message shows.
const SHOWN: usize = 13;

impl<D: Domain> Binding<'_, D> {
    /// The same for the names of one ideal.
    fn identity(&self) -> Option<*const Vec<Entry<D>>> {
        Some(Rc::as_ptr(&self.collection.as_ref()?.as_ref().ok()?.entries))
    }
}

fn labels<'b, 'a: 'b, D: Domain + 'b>(
    bindings: impl IntoIterator<Item = &'b Binding<'a, D>>,
) -> String {
    let label = |binding: &Binding<D>| match binding.name {
        "" => format!("the one with no name on line {}", binding.at.line()),
        name => quoted(name),
    };
    in_brief(&bindings.into_iter().take(SHOWN).map(label).collect::<Vec<_>>())
}

impl<'a, D: Domain> Scope<'_, 'a, D> {
    /// `last` is the place of the last statement.
    pub fn choose(
        mut self,
        wanted: Option<&str>,
        last: usize,
        warnings: &mut Vec<String>,
    ) -> Parsed<List> {
        let quotient = self.quotient.take();
        let is_inside = |binding: &Binding<D>| {
            quotient.as_ref().is_some_and(|(at, _)| at.start < binding.at.start)
        };
        if self.bindings.iter().any(|binding| binding.kind == Kind::Ideal && is_inside(binding)) {
            self.bindings
                .iter_mut()
                .filter(|other| !is_inside(other))
                .for_each(|other| other.kind = Kind::Computed);
        }
        let chosen = match wanted {
            Some(name) => vec![self.named(name, last)?],
            None => self.likeliest(last, warnings)?,
        };
        let (mut parts, is_in_quotient) =
            (Vec::new(), chosen.iter().any(|binding| is_inside(binding)));
        for binding in chosen {
            let (name, start) = (quoted(binding.name), binding.at.start);
            let found = match &binding.collection {
                Some(found) => found.clone().map_err(|why| self.with_alternative(why))?,
                None => {
                    let terms = self.parser.definitions[binding.name].clone()?;
                    Collection::new(
                        vec![Entry { terms, claim: Claim::Polynomial, start }],
                        Shape::List,
                    )
                }
            };
            if binding.is_replaced {
                warnings.push(format!("{name} is assigned more than once; its last value is read"));
            }
            if found.is_basis {
                warnings.push("the script's basis is not computed; the generators that it starts from are read".into());
            }
            parts.push(found);
        }
        let unread = quotient.as_ref().filter(|_| !is_in_quotient).map(|quotient| quotient.0);
        if let Some(ring) = unread.or(self.second_ring) {
            let line = ring.line();
            warnings.push(format!(
                "the ring on line {line} is not read; the input is in the first ring"
            ));
        }
        self.bindings.clear();
        let mut list = List::default();
        for entry in parts.into_iter().flat_map(|part| Rc::unwrap_or_clone(part.entries)) {
            self.parser.finish(entry, &mut list)?;
        }
        if list.polynomials.is_empty() && list.conditions.is_empty() {
            let zero = Entry { terms: Vec::new(), claim: Claim::Polynomial, start: last };
            self.parser.finish(zero, &mut list)?;
        }
        for (_, relations) in quotient.into_iter().filter(|_| is_in_quotient) {
            for entry in Rc::unwrap_or_clone(relations.entries) {
                self.parser.finish(Entry { claim: Claim::Relation, ..entry }, &mut list)?;
            }
        }
        Ok(list)
    }

    fn with_alternative(&self, why: Refusal) -> Refusal {
        let is_read = |binding: &&Binding<D>| match &binding.collection {
            Some(found) => found.is_ok() && !binding.name.is_empty(),
            None => self.parser.definitions[binding.name].is_ok(),
        };
        let mut others = self.bindings.iter().filter(|binding| binding.kind <= Kind::Polynomial);
        match others.find(is_read) {
            Some(other) => why.with_hint(&format!(
                "--name picks another declaration, such as {}",
                quoted(other.name)
            )),
            None => why,
        }
    }

    fn named(&self, name: &str, last: usize) -> Parsed<&Binding<'a, D>> {
        if let Some(binding) = self.binding(name) {
            return Ok(binding);
        }
        let others =
            labels(self.bindings.iter().filter(|binding| binding.kind <= Kind::Polynomial));
        refuse(last, format!("--name: {} is not declared; the file has {others}", quoted(name)))
    }

    fn likeliest(&self, last: usize, warnings: &mut Vec<String>) -> Parsed<Vec<&Binding<'a, D>>> {
        let Some(kind) = self
            .bindings
            .iter()
            .map(|binding| binding.kind)
            .min()
            .filter(|&kind| kind < Kind::Computed)
        else {
            return refuse(
                last,
                "no polynomial follows the declarations: the script declares no ideal, list or polynomial",
            );
        };
        let of = |kind: Kind| self.bindings.iter().filter(move |binding| binding.kind == kind);
        if kind == Kind::Polynomial {
            let (read, computed) = (labels(of(kind)), labels(of(Kind::Computed)));
            let names: FxHashSet<&str> = of(kind).map(|binding| binding.name).collect();
            let has_part = |binding: &Binding<D>| {
                binding.at.tokens().any(|at| at.text() != binding.name && names.contains(at.text()))
            };
            if !computed.is_empty() {
                warnings.push(format!(
                    "the input is {read}, without what the script computes: {computed}"
                ));
            } else if of(kind).any(has_part) {
                warnings.push(format!(
                    "the input is all of {read}, though one is a part of another; --name picks one"
                ));
            }
            return Ok(of(kind).collect());
        }
        let mut seen = FxHashSet::default();
        let mut is_new =
            |binding: &&Binding<D>| binding.identity().is_none_or(|entries| seen.insert(entries));
        let found: Vec<_> = of(kind).filter(&mut is_new).collect();
        if let [_, second, ..] = found[..] {
            // A solver's argument is known by the name of its list.
            let name = |binding: &&'_ Binding<'a, D>| {
                self.bindings.iter().position(|other| {
                    std::ptr::eq(other, *binding)
                        || other.identity().is_some() && other.identity() == binding.identity()
                })
            };
            let all = labels(found.iter().filter_map(name).map(|number| &self.bindings[number]));
            let what = if kind == Kind::Ideal { "ideals or modules" } else { "systems" };
            return refuse(
                second.at.start,
                format!("the file declares several {what}: {all}; pick one with --name"),
            );
        }
        if let Some(other) =
            of(Kind::Argument).filter(|other| other.identity().is_some()).find(is_new)
        {
            let (read, line) = (labels(found.iter().copied()), other.at.line());
            warnings.push(format!("the input is {read}, and not the system on line {line}"));
        }
        Ok(found)
    }
}
