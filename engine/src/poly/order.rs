//! Monomial orders.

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
    /// Rows of weights, compared in turn. The rank is full, and the first non-zero entry of
    /// each column is positive.
    Matrix(Vec<Vec<i64>>),
}

/// How the terms of a vector compare. The first component is the largest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModuleOrder {
    /// Position over term.
    #[default]
    Pot,
    /// Term over position.
    Top,
}
