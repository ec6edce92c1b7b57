//! How a format spells products, fractions and sums.

use crate::decimal::write_word;
use staircase_polynomials::Power;

/// The terms in a group of a long sum, and the groups in a list of them.
pub(super) const GROUP: usize = 64;

/// The punctuation of a format.
#[derive(Clone, Copy)]
pub(super) struct Notation {
    pub times: &'static str,
    /// Before and after an exponent.
    pub power: [&'static str; 2],
    /// Before, between and after a numerator and a denominator.
    pub fraction: [&'static str; 3],
    pub vector: [&'static str; 2],
    /// Before and after each element of the list.
    pub element: [&'static str; 2],
    pub separator: &'static str,
    pub long_sum: Option<LongSum>,
    /// A product of more variables is cut into products of so many, in parentheses.
    pub most_factors: usize,
}

/// How a long sum is written as a tree of short ones. An interpreter takes quadratic time over
/// `a+b+c+...`, and Python's compiler recurses once for each sign.
#[derive(Clone, Copy)]
pub(super) struct LongSum {
    pub open: &'static str,
    pub between: &'static str,
    pub close: &'static str,
}

impl LongSum {
    /// What stands before and after group number `index` of `count`.
    pub fn around(&self, index: usize, count: usize) -> [String; 2] {
        let depth = (count - 1).ilog(GROUP) + 1;
        // The inner lists that start at a group; as many end just before it.
        let starting = |at: usize| (1..depth).filter(|&d| at.is_multiple_of(GROUP.pow(d))).count();
        let opened = if index == 0 { depth as usize } else { starting(index) };
        let after = match index + 1 {
            next if next == count => self.close.repeat(depth as usize),
            next => self.close.repeat(starting(next)) + self.between,
        };
        [self.open.repeat(opened), after]
    }
}

impl Notation {
    pub const PLAIN: Self = Self {
        times: "*",
        power: ["^", ""],
        fraction: ["", "/", ""],
        vector: ["[", "]"],
        element: ["", ""],
        separator: ",\n",
        long_sum: None,
        most_factors: usize::MAX,
    };
    pub const INDENTED: Self = Self { element: ["  ", ""], ..Self::PLAIN };

    /// Writes nothing for the monomial 1.
    pub fn write_monomial(&self, powers: &[Power], names: &[String], out: &mut Vec<u8>) {
        if powers.len() > self.most_factors {
            for (index, part) in powers.chunks(self.most_factors).enumerate() {
                put(out, if index > 0 { self.times } else { "" });
                put(out, "(");
                self.write_monomial(part, names, out);
                put(out, ")");
            }
            return;
        }
        for (index, power) in powers.iter().enumerate() {
            put(out, if index > 0 { self.times } else { "" });
            put(out, &names[power.variable as usize]);
            if power.exponent > 1 {
                put(out, self.power[0]);
                write_word(power.exponent.into(), out);
                put(out, self.power[1]);
            }
        }
    }
}

#[inline]
pub(super) fn put(out: &mut Vec<u8>, text: &str) {
    out.extend_from_slice(text.as_bytes());
}
