//! Names for the variables and symbols that another system accepts.

use rustc_hash::FxHashSet;
use staircase_polynomials::Ring;

/// The letters from α to ω, in the order of Unicode.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
                     omicron pi rho varsigma sigma tau upsilon phi chi psi omega";

/// Distinct names for the variables and the field's symbols, and for what a script defines beside them.
pub(super) struct Names {
    pub variables: Vec<String>,
    pub symbols: Vec<String>,
    taken: FxHashSet<String>,
    /// What stands between the parts of a made-up name.
    joint: &'static str,
}

impl Names {
    /// Keeps every name that is `legal`. Any identifier that ends in `joint`, `v` and a number
    /// must be legal.
    pub fn new(ring: &Ring, joint: &'static str, legal: impl Fn(&str) -> bool) -> Self {
        let taken = given(ring).filter(|name| legal(name)).cloned().collect();
        let mut names = Self { variables: Vec::new(), symbols: Vec::new(), taken, joint };
        for (index, name) in given(ring).enumerate() {
            let is_clash = index >= ring.variables.len() && ring.variables.contains(name);
            let kept = (legal(name) && !is_clash).then(|| name.clone());
            let new = kept.unwrap_or_else(|| names.unused(&identifier(name, joint), &legal));
            names.variables.push(new);
        }
        names.symbols = names.variables.split_off(ring.variables.len());
        names
    }

    /// The user's own, for a format that defines nothing beside them.
    pub fn unchanged(ring: &Ring) -> Self {
        let (variables, symbols) = (ring.variables.clone(), ring.field.symbols().to_vec());
        Self { variables, symbols, taken: FxHashSet::default(), joint: "_" }
    }

    /// A name like `stem` that no variable has.
    pub fn fresh(&mut self, stem: &str) -> String {
        self.unused(stem, |_| true)
    }

    /// A name like `stem` that is `legal` and not yet taken.
    pub fn unused(&mut self, stem: &str, legal: impl Fn(&str) -> bool) -> String {
        let (mut name, mut attempt) = (stem.to_owned(), 0);
        while !legal(&name) || !self.taken.insert(name.clone()) {
            attempt += 1;
            name = format!("{stem}{}v{attempt}", self.joint);
        }
        name
    }
}

/// The variables, and then the symbols.
pub(super) fn given(ring: &Ring) -> impl Iterator<Item = &String> {
    ring.variables.iter().chain(ring.field.symbols())
}

/// A letter, then letters, digits and underscores, all in ASCII.
pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Whether a system with thousands of built-in names could have this one, now or in a later
/// release. Built-in names are words, some with digits, such as `size2` and `log1p`. `x1`, `ab`,
/// `speed_2`, `sizev1` and the Greek letters are left to each system's own short list.
pub(super) fn is_word(name: &str) -> bool {
    let is_long = |letters: &str| letters.len() > 2 && !is_greek(letters);
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_numbered = stem.len() < name.len() && stem.ends_with(['_', 'v']);
    !is_numbered && name.split(|c: char| c.is_ascii_digit()).any(is_long)
}

pub(super) fn is_greek(name: &str) -> bool {
    is_listed(name, GREEK)
}

pub(super) fn is_listed(name: &str, words: &str) -> bool {
    words.split_ascii_whitespace().any(|word| word == name)
}

/// An ASCII identifier that recalls `name`: `α[1]` gives `alpha_1`.
pub(super) fn identifier(name: &str, joint: &str) -> String {
    let greek = |c: char, first: char| GREEK.split(' ').nth(c as usize - first as usize);
    let mut spelled = String::new();
    for c in name.chars() {
        match c {
            _ if c.is_ascii_alphanumeric() => spelled.push(c),
            'α'..='ω' => spelled.extend(greek(c, 'α')),
            'Α'..='Ω' => {
                let (initial, rest) = greek(c, 'Α').unwrap_or("v").split_at(1);
                spelled += &(initial.to_uppercase() + rest);
            }
            '₀'..='₉' => spelled.extend(char::from_digit(c as u32 - '₀' as u32, 10)),
            '\'' | '′' => spelled += " prime ",
            _ if c.is_ascii() => spelled.push(' '),
            _ => spelled += &format!("u{:x}", c as u32),
        }
    }
    let joined = spelled.split_whitespace().collect::<Vec<_>>().join(joint);
    if is_identifier(&joined) { joined } else { format!("v{joined}") }
}
