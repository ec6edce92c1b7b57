//! From the text of a file to its ring and its polynomials.

use super::domain::{Domain, PrimeField};
use super::entry::{Claim, List};
use super::expression::Parser;
use super::field::Overrides;
use super::finite::FiniteField;
use super::inference::{self, DECLARE};
use super::lexer::{Lexer, Token};
use super::list::Enclosure;
use super::rationals::Rationals;
use super::refusal::{Parsed, Refusal, quoted, refuse};
use super::script::{self, Declared, Script};
use super::square_roots::{self, SquareRoots};
use super::symbolic::SymbolicField;
use super::variables::Variables;
use super::{Input, ReadOptions, header};
use staircase_arithmetic::symbolic::Kind;
use staircase_polynomials::{Coefficients, Order, Polynomial, Ring, System};
use staircase_runtime::Error;

/// The syntax of what holds the polynomials.
enum Body<'a> {
    List { has_header: bool },
    Enclosed(Enclosure<'a>),
    Script(Script<'a>),
}

/// What reading the body gives, beside the polynomials.
#[derive(Clone, Default)]
pub(super) struct Remarks {
    pub warnings: Vec<String>,
    pub is_named: bool,
    has_decimals: bool,
    /// How many of the last variables are square roots.
    square_roots: usize,
}

pub(super) fn read(
    text: &str,
    given: Option<Variables>,
    overrides: &Overrides,
    options: &ReadOptions,
) -> Parsed<Input> {
    let mut remarks = Remarks::default();
    let mut lexer = Lexer::new(text);
    let header = header::read(&mut lexer, &mut remarks.warnings);
    let has_header = matches!(header, Ok(Some(_)));
    let enclosure = Enclosure::find(lexer);
    if !has_header
        && enclosure.is_none()
        && let Some((source, dialect)) = script::recognise(text)?
    {
        let (script, declared) = Script::read(&source, dialect, options)?;
        let lexer = Lexer::at(&source, 0, dialect);
        return assemble(lexer, Body::Script(script), declared, given, overrides, options, remarks);
    }
    let declared = header?.unwrap_or_default();
    if !has_header && enclosure.is_none() {
        remarks.warnings.extend(inference::decimal_comma(lexer, text));
    }
    let body = match enclosure {
        Some(only) if only.could_be_vector && options.vectors.unwrap_or(has_header) => {
            let warning = "under a header, one `[...]` is one vector; for a list of polynomials, \
                           leave the brackets out";
            remarks.warnings.extend(options.vectors.is_none().then(|| warning.into()));
            Body::List { has_header }
        }
        Some(enclosure) => {
            lexer = enclosure.inside;
            Body::Enclosed(enclosure)
        }
        None => Body::List { has_header },
    };
    assemble(lexer, body, declared, given, overrides, options, remarks)
}

fn assemble<'a>(
    lexer: Lexer<'a>,
    body: Body<'a>,
    declared: Declared<'a>,
    given: Option<Variables>,
    overrides: &Overrides,
    options: &ReadOptions,
    mut remarks: Remarks,
) -> Parsed<Input> {
    let unplaced = |cause: String| Refusal::of(Error::Input(cause), None);
    let field = overrides.field(declared.characteristic, declared.symbols)?;
    let symbols = field.symbols();
    if let Some(name) = symbols.iter().find(|name| given.as_ref().is_some_and(|v| v.declares(name)))
    {
        return Err(unplaced(format!("--variables: {} is a symbol of the field", quoted(name))));
    }
    let (mut inferred, is_script) = (None, matches!(body, Body::Script(_)));
    let are_symbols = declared.are_symbols && given.is_none() && declared.variables.is_some();
    // A script's order counts the variables that have become symbols.
    let mut listed = match given.or(declared.variables) {
        Some(variables) => variables,
        None => {
            let known =
                Variables::from_names(&options.default_variables, lexer.start)?.over(symbols);
            let names = match &body {
                Body::Script(script) => script.free_names(&known)?,
                _ => inference::gather(lexer, &known)?,
            };
            known.extended(inferred.insert(inference::in_natural_order(&names)))?
        }
    };
    let mut variables =
        if inferred.is_some() { listed.clone() } else { listed.clone().over(symbols) };
    if let Some(new) = inferred.as_ref().filter(|_| !is_script) {
        remarks.warnings.extend(inference::review(new, &[&variables.names, symbols].concat())?);
        remarks.warnings.extend(inference::labels(new, lexer));
    }
    if variables.names.is_empty() {
        if !options.numbers_alone && !is_script {
            return refuse(lexer.start, format!("no variable occurs; {DECLARE}"));
        }
        let names = (0..).map(|count| "x".to_owned() + &"_".repeat(count));
        let name = names.into_iter().find(|name| !symbols.contains(name)).unwrap_or_default();
        variables = Variables::from_list(&name)?.over(symbols);
        listed = variables.clone();
    }
    let ordering = declared.ordering.filter(|_| options.order.is_none()).transpose()?;
    let (order, module_order) =
        (options.order.clone().unwrap_or_default(), options.module_order.unwrap_or_default());
    let mut ring = Ring { variables: variables.names.clone(), field, order, module_order };
    if let Some(ordering) = &ordering {
        let (order, count) = (ordering.order(listed.names.len())?, listed.names.len());
        let kept: Vec<_> =
            (0..count).filter(|&v| variables.symbol(&listed.names[v]).is_none()).collect();
        ring = Ring { variables: listed.names, order, ..ring };
        if kept.len() < count {
            ring = ring.restricted(&kept);
        }
    }
    let reading = Reading { lexer, body, variables: &variables, options };
    let (mut all, claims) = reading.over_field(ring, &mut remarks)?;
    if let Some(ordering) =
        ordering.filter(|_| options.module_order.is_none() && all.rank > Some(1))
    {
        all.ring.module_order = ordering.module_order()?;
    }
    if let Some(new) = inferred.as_mut().filter(|_| is_script) {
        all = without_unused(all, options.default_variables.len());
        let kept = Variables::from_names(&all.ring.variables, lexer.start)?;
        new.retain(|(name, _)| kept.number(name).is_some());
        remarks.warnings.extend(inference::review(new, &kept.names)?);
    }
    if are_symbols {
        all = without_unused(all, 0);
    }
    let unknowns = all.ring.variables.len() - remarks.square_roots;
    all.ring.order.check_fits(unknowns).map_err(unplaced)?;
    if remarks.square_roots > 0 {
        if unknowns == 0 {
            return refuse(lexer.start, format!("no variable occurs; {DECLARE}"));
        } else if all.ring.order.check_fits(all.ring.variables.len()).is_err() {
            // Only `solve` reads them, and its answer is the same in every global order.
            all.ring.order = Order::Grevlex;
        }
    }
    Ok(separate(all, &claims, remarks, inferred.is_some() || are_symbols))
}

/// The polynomials of a file, ready to be read.
struct Reading<'a> {
    lexer: Lexer<'a>,
    body: Body<'a>,
    variables: &'a Variables,
    options: &'a ReadOptions,
}

/// The equations and then the conditions as one system, and what each condition claims.
type Entries = (System, Vec<Claim>);

impl Reading<'_> {
    fn over_field(&self, ring: Ring, remarks: &mut Remarks) -> Parsed<Entries> {
        let (field, roots) = (ring.field.clone(), &mut SquareRoots::default());
        match field.kind() {
            Kind::Rational => self.over_rationals(ring, remarks),
            Kind::Word(p) => self.parse(PrimeField(p), ring, roots, remarks),
            Kind::Finite(galois) => self.parse(FiniteField::new(galois), ring, roots, remarks),
            Kind::Number | Kind::Parametric => {
                self.parse(SymbolicField::new(&field), ring, roots, remarks)
            }
        }
    }

    fn over_rationals(&self, mut ring: Ring, remarks: &mut Remarks) -> Parsed<Entries> {
        let mut roots =
            SquareRoots { are_allowed: self.options.square_roots, ..Default::default() };
        let before = remarks.clone();
        let first = self.parse(Rationals::default(), ring.clone(), &mut roots, remarks)?;
        if roots.radicands.is_empty() {
            return Ok(first);
        }
        (roots.radicands, roots.are_final) = (square_roots::independent(roots.radicands), true);
        let unknowns = ring.variables.len();
        ring.variables.extend(roots.radicands.iter().map(|radicand| format!("sqrt({radicand})")));
        Variables::from_names(&ring.variables, self.lexer.start)?;
        *remarks = before;
        let (all, claims) = self.parse(Rationals::default(), ring, &mut roots, remarks)?;
        let mut all = without_unused(all, unknowns);
        if all.variables_in_use().next().is_none() {
            all.ring.variables.truncate(unknowns);
        }
        remarks.square_roots = all.ring.variables.len() - unknowns;
        Ok((all, claims))
    }

    fn parse<D: Domain>(
        &self,
        domain: D,
        ring: Ring,
        roots: &mut SquareRoots,
        remarks: &mut Remarks,
    ) -> Parsed<Entries> {
        let mut parser = Parser::new(self.lexer, self.variables, domain);
        parser.fractions.are_allowed = !self.options.refuses_fractions || self.options.laurent;
        parser.fractions.are_laurent = self.options.laurent;
        parser.roots = std::mem::take(roots);
        let mut list = match &self.body {
            Body::List { has_header } => parser.list(*has_header)?,
            Body::Enclosed(enclosure) => parser.enclosed_list(*enclosure)?,
            Body::Script(script) => script.run(&mut parser, remarks)?,
        };
        parser.define_roots(&mut list)?;
        let List { mut polynomials, rank, conditions, .. } = list;
        let (compared, claims): (Vec<_>, _) = conditions.into_iter().unzip();
        polynomials.extend(compared);
        if polynomials.is_empty() {
            let cause = match parser.lexer.token {
                Token::End => "no polynomial follows the declarations",
                _ => "the list has no polynomial",
            };
            return refuse(parser.lexer.previous_end, cause);
        }
        (remarks.has_decimals, *roots) = (parser.has_decimals, parser.roots);
        let monomials = parser.algebra.table.keep_used(&mut polynomials);
        Ok((System { ring, rank, monomials, polynomials }, claims))
    }
}

/// Drops the names that occur only elsewhere in a script. The first `known` stay.
fn without_unused(system: System, known: usize) -> System {
    let used: rustc_hash::FxHashSet<&str> = system.variables_in_use().collect();
    let (mut variables, mut places) = (Vec::new(), Vec::new());
    for (number, name) in system.ring.variables.iter().enumerate() {
        places.push(variables.len());
        if number < known || used.contains(name.as_str()) || used.is_empty() {
            variables.push(name.clone());
        }
    }
    system.renumbered(Ring { variables, ..system.ring.clone() }, &places)
}

/// Takes the conditions off the end of `system`.
fn separate(
    mut system: System,
    claims: &[Claim],
    remarks: Remarks,
    has_inferred_variables: bool,
) -> Input {
    let conditions = system.polynomials.split_off(system.len() - claims.len());
    let (mut nonzero, mut inequalities) = (System::empty(system.ring.clone()), Vec::new());
    let (mut denominators, mut relations) = (Vec::new(), None::<System>);
    if !claims.is_empty() {
        let mut compared = system.without_polynomials();
        nonzero = compared.clone();
        // Written anew, as the text may hold comments and names of other polynomials.
        let mut text = |polynomial| {
            compared.polynomials = vec![polynomial];
            crate::to_text(&compared).lines().skip(2).collect::<String>()
        };
        for (polynomial, claim) in conditions.into_iter().zip(claims) {
            match claim {
                Claim::Relation => {
                    let empty = || System { rank: None, ..system.without_polynomials() };
                    relations.get_or_insert_with(empty).polynomials.push(polynomial);
                }
                Claim::Inequality(sign) => {
                    inequalities.push(format!("{} {sign} 0", text(polynomial)))
                }
                _ => {
                    denominators
                        .extend((*claim == Claim::Denominator).then(|| text(polynomial.clone())));
                    nonzero.polynomials.push(polynomial);
                }
            }
        }
        if system.is_empty() {
            let coefficients = Coefficients::from_fractions(&system.ring.field, Vec::new());
            system.polynomials.push(Polynomial { monomials: Vec::new(), coefficients });
        }
    }
    let Remarks { warnings, is_named, has_decimals, square_roots } = remarks;
    Input {
        system,
        nonzero,
        relations,
        denominators,
        square_roots,
        inequalities,
        warnings,
        has_inferred_variables,
        has_decimals,
        is_named,
    }
}
