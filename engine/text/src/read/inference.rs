//! The variables of a file that declares none, and what is doubtful about their names.

use super::lexer::{Lexer, Token};
use super::limits::{Limit, MAX_VARIABLES};
use super::refusal::{Parsed, quoted, refuse};
use super::square_roots;
use super::variables::{Variables, in_brief, natural_key};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) const DECLARE: &str = "declare the variables in a header or with --variables";
/// With a number as the argument, each of these looks like an indexed name.
const FUNCTIONS: &str = "sqrt cbrt exp log ln sin cos tan cot sinh cosh tanh arcsin arccos arctan \
                         asin acos atan abs root binomial factorial integer";
const CONSTANTS: &str = "pi Pi PI π I E im oo inf Inf infinity Infinity ⅈ ⅇ";
/// Longer names are tested only for being single letters joined.
const LONGEST_JOINED: usize = 64;

/// Each name, with the place where it first occurs.
pub(super) type Occurrences<'a> = FxHashMap<&'a str, usize>;

/// The names from `lexer` on that the `known` variables do not explain.
pub(super) fn gather<'a>(mut lexer: Lexer<'a>, known: &Variables) -> Parsed<Occurrences<'a>> {
    let is_new =
        |name: &str| !known.declares(name) && (known.names.is_empty() || !known.explain(name));
    let is_word = |name: &str| {
        name.chars().take(2).filter(|c| c.is_alphabetic()).count() == 2 && is_new(name)
    };
    let mut names = Occurrences::default();
    let mut signs = 0;
    while lexer.token != Token::End {
        let (token, name, offset) = (lexer.token, lexer.text(), lexer.start);
        let after_dashes = signs == 2 && !lexer.is_glued();
        signs = match token {
            Token::Minus if lexer.is_glued() => signs + 1,
            _ => usize::from(token == Token::Minus),
        };
        let is_root = token == Token::Name && square_roots::is_call(&lexer);
        lexer.advance();
        if token != Token::Name
            || is_root
            || lexer.token == Token::Open && matches!(name, "Eq" | "Ne" | "Rational")
        {
            continue;
        }
        // With nothing declared, `sin(x)` or a line of prose would pass as a product.
        let called = matches!(lexer.token, Token::Open | Token::OpenBracket)
            && !lexer.starts_line
            && name.chars().nth(1).is_some();
        if called && is_new(name) {
            return looks_like_function(name, offset);
        }
        let adjacent = lexer.token == Token::Name && !lexer.starts_line;
        if adjacent && (is_word(name) || is_word(lexer.text()) && !square_roots::is_call(&lexer))
            || after_dashes && is_word(name)
        {
            let cause = "start a comment with `#`, or for a product, write `*`";
            return refuse(offset, format!("this looks like words, not a polynomial; {cause}"));
        }
        if is_new(name) {
            note(&mut names, name, offset)?;
        }
    }
    Ok(names)
}

pub(super) fn note<'a>(names: &mut Occurrences<'a>, name: &'a str, offset: usize) -> Parsed<()> {
    names.entry(name).or_insert(offset);
    if names.len() > MAX_VARIABLES { Err(Limit::Variables.at(offset)) } else { Ok(()) }
}

fn looks_like_function<T>(name: &str, offset: usize) -> Parsed<T> {
    refuse(offset, format!("{} looks like a function; for a product, write `*`", quoted(name)))
}

pub(super) fn in_natural_order<'a>(names: &Occurrences<'a>) -> Vec<(&'a str, usize)> {
    let mut names: Vec<_> = names.iter().map(|(&name, &offset)| (name, offset)).collect();
    names.sort_by_cached_key(|&(name, _)| (natural_key(name), name));
    names
}

/// A warning about `f1 = x^2 + y`, which is an equation in a new variable.
pub(super) fn labels(new: &[(&str, usize)], lexer: Lexer) -> Option<String> {
    let is_label = |&&(name, offset): &&(&str, usize)| {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || "_[]()".contains(c));
        let at = lexer.from(offset);
        ["f", "g", "F", "p", "P", "eq", "eqn", "poly"].contains(&stem)
            && at.peek().text() == "="
            && at.peek().peek().tokens().take(3).any(|at| at.token == Token::Name)
    };
    let names: Vec<_> = new.iter().filter(is_label).map(|name| quoted(name.0)).collect();
    let fix = "if they only name the polynomials, leave them out";
    (!names.is_empty())
        .then(|| format!("the left sides {} are read as variables; {fix}", in_brief(&names)))
}

/// A warning about `x = 2,5`, which is two entries. A list of polynomials that is written with no
/// spaces, such as `x-1,2*y`, gets none.
pub(super) fn decimal_comma(mut at: Lexer, text: &str) -> Option<String> {
    let (is_compact, mut previous) = (!text.contains([' ', '=']), Token::Comma);
    while at.token != Token::End {
        let next = at.past_group();
        if at.token == Token::Integer && previous != Token::Caret && next.is_comma_between_digits()
        {
            let after = next.peek().peek();
            if !is_compact || matches!(after.token, Token::Comma | Token::End) {
                let fix = "if it is part of a number, write a decimal point, as in 2.5";
                return Some(format!(
                    "a comma between digits on line {} ends an entry; {fix}",
                    at.line()
                ));
            }
        }
        (previous, at) = (at.token, next);
    }
    None
}

/// Refuses a `new` name that is a function's value, or is other variables joined. Gives warnings
/// about those that only may be something else.
pub(super) fn review(new: &[(&str, usize)], all: &[String]) -> Parsed<Vec<String>> {
    let all: FxHashSet<&str> = all.iter().map(String::as_str).collect();
    for &(name, offset) in new {
        let stem = name.split_once(['(', '[']).map(|(stem, _)| stem);
        if stem.is_some_and(|stem| FUNCTIONS.split(' ').any(|f| f.eq_ignore_ascii_case(stem))) {
            return looks_like_function(name, offset);
        }
        if is_joined(name, &all) {
            let cause = "is ambiguous: it could be a product or one name; write `*`, or";
            return refuse(offset, format!("{} {cause} {DECLARE}", quoted(name)));
        }
    }
    let looks = Looks::new(all);
    let warning = |kind: &str, fix: &str, test: &dyn Fn(&str) -> bool| {
        let names: Vec<_> =
            new.iter().filter(|name| test(name.0)).map(|name| quoted(name.0)).collect();
        let (names, verb) =
            (in_brief(&names), *[None, Some("is")].get(names.len()).unwrap_or(&Some("are each")));
        verb.map(|verb| {
            format!("{names} {verb} read as one variable, not as {kind}; {fix}, or {DECLARE}")
        })
    };
    let warnings = [
        warning("a product", "write `*`", &|name| looks.like_product(name)),
        warning("a power", "write `^`", &|name| looks.like_power(name)),
        warning("a constant", "write a rational number", &|name| looks.like_constant(name)),
    ];
    Ok(warnings.into_iter().flatten().collect())
}

fn is_joined(name: &str, all: &FxHashSet<&str>) -> bool {
    if name.len() > LONGEST_JOINED {
        return name.chars().all(|c| all.contains(&*c.encode_utf8(&mut [0; 4])));
    }
    // The places up to which the name splits into others.
    let mut cuts = vec![0];
    for end in name.char_indices().map(|(at, c)| at + c.len_utf8()) {
        if cuts.iter().any(|&cut| end - cut < name.len() && all.contains(&name[cut..end])) {
            cuts.push(end);
        }
    }
    cuts.last() == Some(&name.len())
}

/// What the names together suggest about each.
struct Looks<'a> {
    all: FxHashSet<&'a str>,
    /// How often each letter occurs in the names of up to three letters.
    letters: FxHashMap<char, usize>,
    /// Whether several letters carry numbers and none carries 0 or 1, as in `x2+y2`.
    numbers_are_exponents: bool,
}

fn is_letters(name: &str, most: usize) -> bool {
    name.len() <= most && name.chars().all(|c| c.is_ascii_alphabetic())
}

/// The parts of `x2`.
fn letter_and_number(name: &str) -> Option<(&str, u32)> {
    let (letter, digits) = name.split_at(name.chars().next()?.len_utf8());
    Some((letter, digits.parse().ok()?))
}

impl<'a> Looks<'a> {
    fn new(all: FxHashSet<&'a str>) -> Self {
        let mut letters = FxHashMap::default();
        for letter in all.iter().filter(|name| is_letters(name, 3)).flat_map(|name| name.chars()) {
            *letters.entry(letter).or_default() += 1;
        }
        let numbered: Vec<_> = all.iter().filter_map(|name| letter_and_number(name)).collect();
        let numbers_are_exponents = numbered.iter().all(|&(_, number)| number > 1)
            && numbered.iter().any(|&(letter, _)| letter != numbered[0].0);
        Self { all, letters, numbers_are_exponents }
    }

    fn like_product(&self, name: &str) -> bool {
        let within = |letters: &str| name.chars().all(|c| letters.contains(c));
        let runs: Vec<_> = name
            .split(|c: char| c.is_ascii_digit() || c == '_')
            .filter(|run| !run.is_empty())
            .collect();
        if name.contains(|c: char| c.is_ascii_digit()) {
            // `x2y`, `x_1x_2` and `xy2`, but not `k_a1`.
            let resumes = name
                .as_bytes()
                .windows(2)
                .any(|pair| pair[0].is_ascii_digit() && pair[1].is_ascii_alphabetic());
            return resumes && runs.iter().all(|run| is_letters(run, 2))
                || runs[0..].concat().len() > 1 && within("xyzw0123456789");
        }
        name.len() > 1
            && !self.like_constant(name)
            && (["xyzw", "abcd", "uvw", "XYZW"].into_iter().any(within)
                || is_letters(name, 2)
                    && (self.all.contains(&name[..1]) || self.all.contains(&name[1..]))
                || is_letters(name, 3)
                    && name.chars().all(|c| self.letters[&c] > 1)
                    && !matches!(name, "eta" | "tau" | "phi" | "psi" | "chi" | "rho"))
    }

    fn like_power(&self, name: &str) -> bool {
        letter_and_number(name).is_some_and(|(letter, number)| {
            let is_indexed = || self.all.contains(&*format!("{letter}1"));
            number > 1 && (self.numbers_are_exponents || self.all.contains(letter) && !is_indexed())
        })
    }

    fn like_constant(&self, name: &str) -> bool {
        // Beside their neighbours in the alphabet, `e` and `i` are ordinary variables.
        match name {
            "e" => !self.all.contains("d") && !self.all.contains("f"),
            "i" => !self.all.contains("h") && !self.all.contains("j"),
            _ => CONSTANTS.split(' ').any(|constant| constant == name),
        }
    }
}
