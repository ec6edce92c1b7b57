//! What each name stands for, statement by statement.

use super::collection::{Collection, Shape};
use super::statement::{Assignment, Statement};
use super::{division, effects, ring};
use crate::read::algebra::Terms;
use crate::read::dialect::Dialect::*;
use crate::read::domain::Domain;
use crate::read::entry::{Claim, Entry};
use crate::read::expression::Parser;
use crate::read::lexer::{Lexer, Token};
use crate::read::limits::MAX_RANK;
use crate::read::refusal::{Parsed, Refusal, quoted, refuse};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The input is taken from the first kind that a script has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Ideal,
    /// An ideal that is written inside a command, or the list that a solver is given.
    Argument,
    List,
    Polynomial,
    /// A list of numbers, a list with no name, or the one equation that a solver is given.
    Loose,
    /// The result of a command.
    Computed,
    /// A number, an order, a list of the variables.
    Setting,
}

pub(super) struct Binding<'a, D: Domain> {
    /// Empty for an `Argument`.
    pub name: &'a str,
    /// At the statement that gave it its value.
    pub at: Lexer<'a>,
    pub kind: Kind,
    /// `None` for a polynomial, which is among the parser's definitions.
    pub collection: Option<Parsed<Collection<D>>>,
    /// Whether its value took the place of one that had no part in it.
    pub is_replaced: bool,
}

enum Value<D: Domain> {
    Polynomial(Terms<D>),
    Collection(Collection<D>),
}

pub(super) struct Scope<'p, 'a, D: Domain> {
    pub parser: &'p mut Parser<'a, D>,
    pub ring: Option<&'a str>,
    pub bindings: Vec<Binding<'a, D>>,
    numbers: FxHashMap<&'a str, usize>,
    /// Singular's `int`s.
    integers: FxHashSet<&'a str>,
    /// The names that a function assigns to, whenever it is called.
    unsteady: FxHashMap<&'a str, Refusal>,
    /// Why the variables no longer mean what the ring declared.
    pub displaced: Option<Refusal>,
    pub second_ring: Option<Lexer<'a>>,
    /// Whether Singular's `qring` is read.
    pub reads_quotients: bool,
    /// The statement of a quotient ring, and its relations.
    pub quotient: Option<(Lexer<'a>, Collection<D>)>,
    /// How many collections the one being read is inside.
    pub depth: usize,
    /// Whether this statement has `==` or another of Singular's tests, which give an integer.
    pub has_comparison: bool,
}

impl<'p, 'a, D: Domain> Scope<'p, 'a, D> {
    pub fn new(parser: &'p mut Parser<'a, D>) -> Self {
        let (numbers, integers, unsteady, bindings) = Default::default();
        let (ring, displaced, second_ring) = (None, None, None);
        Self {
            parser,
            ring,
            bindings,
            numbers,
            integers,
            unsteady,
            displaced,
            second_ring,
            reads_quotients: false,
            quotient: None,
            depth: 0,
            has_comparison: false,
        }
    }

    pub fn binding(&self, name: &str) -> Option<&Binding<'a, D>> {
        self.numbers.get(name).map(|&number| &self.bindings[number])
    }

    pub fn enter_ring(&mut self, statement: &Statement<'a>) {
        self.ring = statement.assignment().map(|found| found.targets[0]);
        self.displaced = None;
        // What was declared before it is in no ring, or in another.
        for binding in self.bindings.iter_mut().filter(|binding| binding.kind == Kind::Polynomial) {
            binding.kind = Kind::Computed;
        }
    }

    /// Reads a statement, or notes what it could change.
    pub fn take(&mut self, statement: &Statement<'a>, is_in_ring: bool) -> Parsed<()> {
        let at = statement.lexer;
        if at.text() == "restart" && !self.bindings.is_empty() {
            return refuse(at.start, "`restart` forgets the declarations above; keep one session");
        }
        if at.dialect == Singular
            && at.text() == "minpoly"
            && !self.parser.variables.symbols.is_empty()
        {
            let cause =
                "a `minpoly` is read only right after the first ring, if that has one parameter";
            return refuse(at.start, cause);
        }
        if is_in_ring
            && at.dialect == Singular
            && at.text() == "qring"
            && self.enter_quotient(statement)
        {
            return Ok(());
        }
        if is_in_ring && ring::has_generators(statement) {
            self.leave_ring(at);
            return Ok(());
        }
        if ring::declares_symbols(statement) {
            let is_variable = |name: &str| self.parser.variables.number(name).is_some();
            if self.ring.is_some() && ring::symbols(statement)?.into_iter().any(is_variable) {
                self.leave_ring(at);
            }
            return Ok(());
        }
        let Some(assignment) = statement.assignment() else {
            if !self.set_rank(at) {
                self.skip(statement, at, is_in_ring)?;
                self.note_argument(statement, at);
            }
            return Ok(());
        };
        if self.name_generators(&assignment, at)? {
            return Ok(());
        }
        let name = assignment.targets[0];
        let keyword = match (assignment.keyword, self.binding(name)) {
            ("", Some(old)) if at.dialect == Singular => self.keyword_of(old),
            (keyword, _) => keyword,
        };
        match self.values(&assignment, keyword) {
            Ok(values) => {
                for (&name, value) in assignment.targets.iter().zip(values) {
                    self.assign(name, value, keyword, at, assignment.value);
                }
            }
            Err(why) => {
                let kind = self.kind_of_unread(keyword, assignment.value);
                self.skip(statement, assignment.value, is_in_ring)?;
                if kind == Kind::Computed {
                    self.note_argument(statement, assignment.value);
                }
                assignment.targets.iter().for_each(|name| self.spoil(name, kind, at, &why));
            }
        }
        Ok(())
    }

    /// Reads `qring Q = std(I)`, if that is the first change of ring.
    fn enter_quotient(&mut self, statement: &Statement<'a>) -> bool {
        let is_first =
            self.reads_quotients && self.second_ring.is_none() && self.quotient.is_none();
        let Some(assignment) = statement.assignment().filter(|_| is_first) else { return false };
        let found = self.values(&assignment, "ideal").ok().and_then(|mut values| values.pop());
        let Some(Value::Collection(relations)) = found else { return false };
        (self.ring, self.quotient) =
            (Some(assignment.targets[0]), Some((statement.lexer, relations)));
        true
    }

    /// The type that a Singular name keeps.
    fn keyword_of(&self, binding: &Binding<D>) -> &'static str {
        match (binding.kind, binding.at.text(), &binding.collection) {
            (Kind::Ideal, _, Some(Ok(old)))
                if old.entries.iter().any(|e| matches!(e.claim, Claim::Vector(_))) =>
            {
                "module"
            }
            (Kind::Ideal, ..) => "ideal",
            (Kind::Polynomial, ..) => "poly",
            _ => "",
        }
    }

    /// One value for each target.
    fn values(&mut self, assignment: &Assignment<'a>, keyword: &str) -> Parsed<Vec<Value<D>>> {
        let (mut lexer, count) = (assignment.value, assignment.targets.len());
        let start = lexer.start;
        if lexer.dialect == Singular {
            // Singular's `2e3` is a monomial wherever it can be.
            lexer.scientific = ["e", "E"].iter().all(|e| !self.parser.variables.declares(e));
            lexer = lexer.from(start);
            if !matches!(
                keyword,
                "" | "def" | "ideal" | "module" | "vector" | "poly" | "number" | "int" | "bigint"
            ) {
                return refuse(start, format!("a {} is not supported here", quoted(keyword)));
            }
            division::check(lexer, &|name| self.integers.contains(name))?;
            self.has_comparison =
                lexer.tokens().any(|at| at.token.is_relation() && at.text() != "=");
        }
        self.parser.lexer = lexer;
        self.parser.generators = matches!(keyword, "module" | "vector").then_some(1);
        let found = self.items("", Shape::Sequence);
        let rank = self.parser.generators.take();
        let mut found = found?;
        if let Some(why) = &self.displaced {
            return Err(why.clone());
        }
        if let Some(rank) = rank {
            let entries = self.owned(found.clone(), start)?;
            found = Collection {
                entries: if is_module(&entries, rank) {
                    found.entries
                } else {
                    Rc::new(padded(entries, rank))
                },
                ..found
            };
        } else if keyword == "ideal"
            && found.entries.iter().any(|e| matches!(e.claim, Claim::Vector(_)))
        {
            return refuse(start, "an ideal cannot hold a vector; declare a module");
        }
        let are_polynomials = found.entries.iter().all(|entry| entry.claim == Claim::Polynomial);
        let is_bare = lexer.token == Token::End && lexer.dialect == Singular;
        match keyword {
            "ideal" | "module" if count == 1 || is_bare => {
                let fresh = |_| Value::Collection(Collection::new(Vec::new(), Shape::Ideal));
                Ok(if is_bare {
                    (0..count).map(fresh).collect()
                } else {
                    vec![Value::Collection(found.shaped(Shape::Ideal))]
                })
            }
            _ if is_bare => Ok((0..count).map(|_| Value::Polynomial(Vec::new())).collect()),
            _ if found.entries.len() == count
                && are_polynomials
                && found.shape == Shape::Sequence =>
            {
                let entries = self.owned(found, start)?;
                Ok(entries.into_iter().map(|entry| Value::Polynomial(entry.terms)).collect())
            }
            "" | "def" | "vector" if count == 1 && lexer.token != Token::End => {
                Ok(vec![Value::Collection(found)])
            }
            "poly" if count == 1 && found.entries.len() == 1 => {
                refuse(start, "a `poly` is one polynomial, with no `=`")
            }
            _ => refuse(start, "expected one polynomial for each name"),
        }
    }

    fn assign(
        &mut self,
        name: &'a str,
        value: Value<D>,
        keyword: &str,
        at: Lexer<'a>,
        text: Lexer,
    ) {
        let degree = |terms: &Terms<D>| {
            terms.iter().map(|term| self.parser.degree(term.0)).max().unwrap_or(0)
        };
        let kind = match &value {
            Value::Polynomial(terms) if keyword == "poly" || degree(terms) > 0 => Kind::Polynomial,
            Value::Polynomial(_) => Kind::Setting,
            Value::Collection(found) if found.shape == Shape::Ideal => Kind::Ideal,
            Value::Collection(found) => {
                let all = |test: &dyn Fn(&Entry<D>) -> bool| found.entries.iter().all(test);
                let is_variable =
                    |entry: &Entry<D>| entry.terms.len() == 1 && degree(&entry.terms) == 1;
                match found.entries[..] {
                    _ if ring::is_name_for_variables(name) && all(&is_variable) => Kind::Setting,
                    // One equation, to be listed with others.
                    [Entry { claim, .. }]
                        if found.shape == Shape::Sequence && !matches!(claim, Claim::Vector(_)) =>
                    {
                        Kind::Polynomial
                    }
                    _ if all(&|entry| degree(&entry.terms) == 0) => Kind::Loose,
                    _ => Kind::List,
                }
            }
        };
        if matches!(keyword, "int" | "bigint") {
            self.integers.insert(name);
        }
        if let Value::Polynomial(terms) = &value
            && self.set_generator(name, terms, at)
        {
            return;
        }
        let had_value = self.binding(name).is_some_and(|old| match &old.collection {
            Some(Ok(old)) => !old.entries.is_empty(),
            _ => self
                .parser
                .definitions
                .get(name)
                .is_some_and(|old| !old.as_ref().is_ok_and(Vec::is_empty)),
        });
        let is_replaced = had_value && !text.tokens().any(|at| at.text() == name);
        let (definition, collection) = match value {
            Value::Polynomial(terms) => (Ok(terms), None),
            Value::Collection(found) => {
                let cause = format!(
                    "{} is used as a polynomial, but it is declared here as none",
                    quoted(name)
                );
                (refuse(at.start, cause), Some(Ok(found)))
            }
        };
        self.bind(Binding { name, at, kind, collection, is_replaced }, definition);
        if let Some(why) = self.unsteady.get(name).cloned() {
            self.spoil(name, kind, at, &why);
        }
    }

    fn bind(&mut self, binding: Binding<'a, D>, definition: Parsed<Terms<D>>) {
        let (name, at) = (binding.name, binding.at);
        if self.parser.variables.declares(name) || self.ring == Some(name) {
            let cause = format!(
                "{} is already a variable or the ring, and this gives it another value",
                quoted(name)
            );
            self.displaced.get_or_insert(Refusal::new(at.start, cause));
            return;
        }
        // `F[1]` is a part of `F`.
        if let Some((whole, _)) = name.split_once('[')
            && self.binding(whole).is_some_and(|whole| whole.collection.is_some())
        {
            return self.mutate(whole, at);
        }
        self.parser.definitions.insert(name, definition);
        let number = *self.numbers.entry(name).or_insert(self.bindings.len());
        match self.bindings.get_mut(number) {
            Some(old) => *old = binding,
            None => self.bindings.push(binding),
        }
    }

    /// From now on `name` is refused, wherever it is needed.
    fn spoil(&mut self, name: &'a str, kind: Kind, at: Lexer<'a>, why: &Refusal) {
        let kind = self.binding(name).map_or(kind, |old| old.kind.min(kind));
        let collection =
            matches!(kind, Kind::Ideal | Kind::List | Kind::Loose).then(|| Err(why.clone()));
        self.bind(Binding { name, at, kind, collection, is_replaced: false }, Err(why.clone()));
    }

    /// Spoils `name`, and the other names of the same list.
    fn mutate(&mut self, name: &'a str, at: Lexer<'a>) {
        let why = changes(name, at);
        if let Some(Some(Ok(changed))) =
            self.binding(name).map(|binding| binding.collection.clone())
            && changed.shape != Shape::Ideal
            && matches!(at.dialect, Sage | Julia)
        {
            for other in &mut self.bindings {
                if let Some(Ok(list)) = &other.collection
                    && other.kind > Kind::Argument
                    && Rc::ptr_eq(&list.entries, &changed.entries)
                {
                    other.collection = Some(Err(why.clone()));
                }
            }
        }
        let kind = match () {
            _ if at.follows("ideal") || at.follows("module") => Kind::Ideal,
            _ if at.follows("poly") => Kind::Polynomial,
            _ => Kind::Computed,
        };
        self.spoil(name, kind, at, &why);
    }

    fn leave_ring(&mut self, at: Lexer<'a>) {
        let cause = "a second ring or a quotient ring is not supported here; keep one polynomial \
                     ring, and add the relations to the ideal";
        self.displaced.get_or_insert(Refusal::new(at.start, cause));
        self.second_ring.get_or_insert(at);
    }

    /// Passes over `statement` from `rest` on.
    fn skip(&mut self, statement: &Statement<'a>, rest: Lexer<'a>, is_in_ring: bool) -> Parsed<()> {
        statement.require_transparent()?;
        let is_ideal =
            |name: &str| self.binding(name).is_some_and(|found| found.kind == Kind::Ideal);
        let is_function = effects::defines_function(statement);
        if is_in_ring && !is_function && ring::is_another(statement, self.ring, &is_ideal) {
            self.leave_ring(statement.lexer);
        }
        for at in effects::changed(rest, statement.is_block) {
            if is_function {
                self.unsteady.insert(at.text(), changes(at.text(), at));
            }
            if !is_function || self.binding(at.text()).is_some() {
                self.mutate(at.text(), at);
            }
        }
        Ok(())
    }

    /// Reads `x, y = R.gens()`.
    fn name_generators(&mut self, assignment: &Assignment<'a>, at: Lexer<'a>) -> Parsed<bool> {
        let (mut value, variables) = (assignment.value, self.parser.variables);
        let Some(ring) = self.ring.filter(|_| assignment.targets.len() == variables.names.len())
        else {
            return Ok(false);
        };
        let forms =
            [format!("{ring} . gens ( )"), format!("{ring} . gen ( )"), format!("gens ( {ring} )")];
        if !forms.iter().any(|form| value.eat_all(form)) || value.token != Token::End {
            return Ok(false);
        }
        for (variable, &name) in (0..).zip(&assignment.targets) {
            if variables.number(name) != Some(variable) {
                let terms =
                    self.parser.algebra.variable(variable).map_err(|limit| limit.at(at.start))?;
                self.bind(
                    Binding { name, at, kind: Kind::Setting, collection: None, is_replaced: false },
                    Ok(terms),
                );
            }
        }
        Ok(true)
    }

    /// Changes the entries of the Singular ideal or module `name`, if there is one.
    fn edit(&mut self, name: &str, at: Lexer, change: impl FnOnce(&mut Vec<Entry<D>>)) -> bool {
        let Some(&number) = self.numbers.get(name).filter(|_| at.dialect == Singular) else {
            return false;
        };
        let Some(Ok(old)) = self.bindings[number].collection.take_if(|old| old.is_ok()) else {
            return false;
        };
        let shape = old.shape;
        let new = self.owned(old, at.start).map(|mut entries| {
            change(&mut entries);
            Collection::new(entries, shape)
        });
        self.bindings[number].collection = Some(new);
        true
    }

    /// Reads `i[3] = f`, which replaces a generator or adds the next.
    fn set_generator(&mut self, target: &str, terms: &Terms<D>, at: Lexer) -> bool {
        let Some((name, index)) = target.strip_suffix(']').and_then(|rest| rest.split_once('['))
        else {
            return false;
        };
        let fits = |index: &usize| match self.binding(name) {
            Some(binding @ Binding { collection: Some(Ok(old)), .. }) => {
                self.keyword_of(binding) == "ideal"
                    && !old.is_basis
                    && (1..=old.entries.len() + 1).contains(index)
            }
            _ => false,
        };
        let Some(index) = index.parse().ok().filter(fits) else { return false };
        let entry = Entry { terms: terms.clone(), claim: Claim::Polynomial, start: at.start };
        self.edit(name, at, |entries| match entries.get_mut(index - 1) {
            Some(old) => *old = entry,
            None => entries.push(entry),
        })
    }

    /// Reads `attrib(m, "rank", 3)`.
    fn set_rank(&mut self, mut at: Lexer) -> bool {
        let name = at.peek().peek().text();
        let is_module =
            self.binding(name).is_some_and(|binding| self.keyword_of(binding) == "module");
        if !is_module
            || !at.eat_all(&format!("attrib ( {name} , \"rank\" ,"))
            || at.peek().text() != ")"
        {
            return false;
        }
        let Some(rank) = at.text().parse().ok().filter(|&rank| rank <= MAX_RANK) else {
            return false;
        };
        self.edit(name, at, |entries| *entries = padded(std::mem::take(entries), rank))
    }
}

fn changes(name: &str, at: Lexer) -> Refusal {
    let cause = "could change here, and a script is read, not run; write its final value out";
    Refusal::new(at.start, format!("{} {cause}", quoted(name)))
}

fn is_module<D: Domain>(entries: &[Entry<D>], rank: u32) -> bool {
    entries.iter().all(|entry| {
        entry.claim == entries[0].claim
            && matches!(entry.claim, Claim::Vector(length) if length >= rank)
    })
}

/// As in Singular, the rank of a module is its longest vector, and shorter ones end in zeros.
fn padded<D: Domain>(mut entries: Vec<Entry<D>>, least: u32) -> Vec<Entry<D>> {
    let length =
        |entry: &Entry<D>| if let Claim::Vector(length) = entry.claim { length } else { 1 };
    let rank = entries.iter().map(length).fold(least, u32::max);
    entries.iter_mut().for_each(|entry| entry.claim = Claim::Vector(rank));
    entries
}
