//! Monomial orders.

use staircase_arithmetic::field::prime;

/// A monomial order. The first variable is the largest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Total degree, then reverse lexicographic.
    #[default]
    Grevlex,
    /// Total degree, then lexicographic.
    Grlex,
    /// Lexicographic.
    Lex,
    /// One weight a variable, with ties broken by grevlex.
    Weights(Vec<u32>),
    /// Blocks of these sizes, compared in turn, with grevlex in each.
    Block(Vec<usize>),
    /// Rows of weights, compared in turn. The rank is full. A variable is less than 1, so that
    /// the order is local or mixed, if the first non-zero entry of its column is negative.
    Matrix(Vec<Vec<i64>>),
    /// The local order `ds`: the lower total degree wins, then reverse lexicographic.
    LocalGrevlex,
    /// The local order `ls`: the lower exponent of the first variable that differs wins.
    LocalLex,
    /// The local order `Ds`: the lower total degree wins, then lexicographic.
    LocalGrlex,
    /// The local order `ws`: the lower degree under these positive weights wins, then reverse
    /// lexicographic.
    LocalWeights(Vec<u32>),
}

/// How the terms of a vector compare. The first component is the largest, unless it says otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModuleOrder {
    /// Position over term.
    #[default]
    Pot,
    /// Term over position.
    Top,
    /// Position over term, with the last component the largest.
    PotLast,
    /// Term over position, with the last component the largest: Singular's default.
    TopLast,
}

impl ModuleOrder {
    #[doc(hidden)]
    pub fn is_position_first(self) -> bool {
        matches!(self, Self::Pot | Self::PotLast)
    }

    #[doc(hidden)]
    pub fn is_last_largest(self) -> bool {
        matches!(self, Self::PotLast | Self::TopLast)
    }
}

impl Order {
    /// The largest size of a weight or matrix entry.
    #[doc(hidden)]
    pub const MAX_ENTRY: i64 = i32::MAX as i64;

    /// Says why this does not fit `variables` variables, if it does not.
    #[doc(hidden)]
    pub fn check_fits(&self, variables: usize) -> Result<(), String> {
        let counted = |what: &str, count: usize| match count == variables {
            true => Ok(()),
            false => Err(format!("{what} is {count}, but the number of variables is {variables}")),
        };
        let too_large = || Err("the entries of an order must be below 2^31 in size".into());
        match self {
            Self::Grevlex | Self::Grlex | Self::Lex => Ok(()),
            Self::LocalGrevlex | Self::LocalLex | Self::LocalGrlex => Ok(()),
            Self::LocalWeights(weights) if weights.contains(&0) => {
                Err("the weights of `ws` must be positive".into())
            }
            Self::Weights(weights) | Self::LocalWeights(weights)
                if weights.iter().any(|&w| i64::from(w) > Self::MAX_ENTRY) =>
            {
                too_large()
            }
            Self::Weights(weights) | Self::LocalWeights(weights) => {
                counted("the number of weights", weights.len())
            }
            Self::Block(sizes) if sizes.contains(&0) => Err("a block size must be positive".into()),
            Self::Block(sizes) => {
                let total = sizes.iter().fold(0, |total, &size| size.saturating_add(total));
                counted("the sum of the block sizes", total)
            }
            Self::Matrix(rows) => {
                let length = "the length of a row of the order's matrix";
                rows.iter().try_for_each(|row| counted(length, row.len()))?;
                if rows.iter().flatten().any(|e| e.unsigned_abs() > Self::MAX_ENTRY as u64) {
                    return too_large();
                }
                counted("the rank of the order's matrix", Self::deciding_rows(rows).len())
            }
        }
    }

    /// The rows of weights that define it.
    #[doc(hidden)]
    pub fn rows(&self, variables: usize) -> Vec<Vec<i64>> {
        let row = |range: std::ops::Range<usize>, weight: i64| -> Vec<i64> {
            (0..variables)
                .map(|variable| if range.contains(&variable) { weight } else { 0 })
                .collect()
        };
        let lex = || (0..variables).map(|variable| row(variable..variable + 1, 1));
        let grevlex = |start: usize, end: usize| {
            let backwards =
                (start + 1..end).rev().map(move |variable| row(variable..variable + 1, -1));
            std::iter::once(row(start..end, 1)).chain(backwards)
        };
        match self {
            Self::Grevlex => grevlex(0, variables).collect(),
            Self::Grlex => std::iter::once(row(0..variables, 1)).chain(lex()).collect(),
            Self::Lex => lex().collect(),
            Self::Weights(weights) => {
                let first = weights.iter().map(|&weight| weight.into()).collect();
                std::iter::once(first).chain(grevlex(0, variables)).collect()
            }
            Self::Block(sizes) => {
                let starts =
                    sizes.iter().scan(0, |end, size| Some(std::mem::replace(end, *end + size)));
                starts.zip(sizes).flat_map(|(start, size)| grevlex(start, start + size)).collect()
            }
            Self::Matrix(rows) => rows.clone(),
            Self::LocalGrevlex => std::iter::once(row(0..variables, -1))
                .chain(grevlex(0, variables).skip(1))
                .collect(),
            Self::LocalGrlex => std::iter::once(row(0..variables, -1)).chain(lex()).collect(),
            Self::LocalWeights(weights) => {
                let first = weights.iter().map(|&weight| -i64::from(weight)).collect();
                std::iter::once(first).chain(grevlex(0, variables).skip(1)).collect()
            }
            Self::LocalLex => {
                (0..variables).map(|variable| row(variable..variable + 1, -1)).collect()
            }
        }
    }

    /// Whether some variable is less than 1, and whether some is greater.
    fn sides(&self) -> [bool; 2] {
        match self {
            Self::LocalGrevlex | Self::LocalLex | Self::LocalGrlex | Self::LocalWeights(_) => {
                [true, false]
            }
            Self::Matrix(rows) => {
                let first =
                    |at: usize| rows.iter().filter_map(|row| row.get(at)).find(|&&e| e != 0);
                let firsts = || (0..rows.first().map_or(0, Vec::len)).filter_map(first);
                [firsts().any(|&entry| entry < 0), firsts().any(|&entry| entry > 0)]
            }
            _ => [false, true],
        }
    }

    /// Whether some variable is less than 1. The ring is then localised at the polynomials that lead
    /// with 1.
    #[doc(hidden)]
    pub fn is_local(&self) -> bool {
        self.sides()[0]
    }

    /// Whether only some are.
    #[doc(hidden)]
    pub fn is_mixed(&self) -> bool {
        self.sides() == [true; 2]
    }

    /// The rows that are independent of those above them; the others never break a tie.
    ///
    /// The test is modulo a 64-bit prime, so a full rank that it finds is certain.
    #[doc(hidden)]
    pub fn deciding_rows(rows: &[Vec<i64>]) -> Vec<&[i64]> {
        const P: u64 = 15_111_065_706_836_454_701;
        let mut pivots: Vec<Vec<(usize, u64)>> = Vec::new();
        let mut deciding = Vec::new();
        for row in rows {
            let residue = |&entry: &i64| i128::from(entry).rem_euclid(P.into()) as u64;
            let mut rest: Vec<u64> = row.iter().map(residue).collect();
            for pivot in &pivots {
                let factor = prime::neg(rest[pivot[0].0], P);
                if factor != 0 {
                    for &(column, entry) in pivot {
                        rest[column] = prime::add(rest[column], prime::mul(factor, entry, P), P);
                    }
                }
            }
            if let Some(&leading) = rest.iter().find(|&&entry| entry != 0) {
                let scale = prime::inv(leading, P);
                let entries = rest.into_iter().enumerate().filter(|&(_, entry)| entry != 0);
                pivots.push(entries.map(|(at, entry)| (at, prime::mul(entry, scale, P))).collect());
                deciding.push(&row[..]);
            }
        }
        deciding
    }
}
