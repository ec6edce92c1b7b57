//! The names of orders, as the command line spells them.

use crate::{ModuleOrder, Order};
use staircase_runtime::{Error, Result};
use std::fmt::{self, Display};
use std::str::FromStr;

/// Reads `grevlex`, `grlex`, `lex`, `weights:1,2`, `block:2,3`, `matrix:1,1;1,0`, and Singular's
/// `dp`, `Dp`, `lp`, `ds`, `Ds`, `ls` and `ws:1,2`. Whether the order fits the variables is checked
/// when a system is read.
impl FromStr for Order {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        match text.split_once(':').map(|(name, list)| (name.trim(), list)) {
            Some(("weights", list)) => numbers(list, "a weight", 0).map(Self::Weights),
            Some(("ws", list)) => numbers(list, "a weight", 1).map(Self::LocalWeights),
            Some(("block", list)) => numbers(list, "a block size", 1).map(Self::Block),
            Some(("matrix", rows)) => {
                let row = |row| numbers(row, "a matrix entry", -Self::MAX_ENTRY);
                let rows = rows.trim_end_matches(';').split(';');
                rows.map(row).collect::<Result<_>>().map(Self::Matrix)
            }
            _ => match text {
                "grevlex" | "dp" => Ok(Self::Grevlex),
                "grlex" | "Dp" => Ok(Self::Grlex),
                "lex" | "lp" => Ok(Self::Lex),
                "ds" => Ok(Self::LocalGrevlex),
                "ls" => Ok(Self::LocalLex),
                "Ds" => Ok(Self::LocalGrlex),
                _ => Err(Error::Input(format!(
                    "unknown order `{text}`; the orders are grevlex, grlex, lex, weights:1,2,3, \
                     block:2,3, matrix:1,1;1,0, ds, Ds, ls and ws:1,2"
                ))),
            },
        }
    }
}

fn numbers<T: TryFrom<i64>>(list: &str, what: &str, least: i64) -> Result<Vec<T>> {
    let most = Order::MAX_ENTRY;
    let number = |text: &str| {
        let value = text.parse().ok().filter(|value| (least..=most).contains(value));
        value.and_then(|value| T::try_from(value).ok()).ok_or_else(|| {
            Error::Input(format!("{what} must be an integer from {least} to {most}, not `{text}`"))
        })
    };
    list.split(',').map(str::trim).map(number).collect()
}

pub fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Grevlex => f.write_str("grevlex"),
            Self::Grlex => f.write_str("grlex"),
            Self::Lex => f.write_str("lex"),
            Self::LocalGrevlex => f.write_str("ds"),
            Self::LocalLex => f.write_str("ls"),
            Self::LocalGrlex => f.write_str("Ds"),
            Self::LocalWeights(weights) => write!(f, "ws:{}", joined(weights, ",")),
            Self::Weights(weights) => write!(f, "weights:{}", joined(weights, ",")),
            Self::Block(sizes) => write!(f, "block:{}", joined(sizes, ",")),
            Self::Matrix(rows) => {
                write!(f, "matrix:{}", joined(rows.iter().map(|row| joined(row, ",")), ";"))
            }
        }
    }
}

/// Reads `pot`, `top`, `pot-last` or `top-last`.
impl FromStr for ModuleOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim() {
            "pot" => Ok(Self::Pot),
            "top" => Ok(Self::Top),
            "pot-last" => Ok(Self::PotLast),
            "top-last" => Ok(Self::TopLast),
            _ => Err(Error::Input(format!(
                "unknown module order `{text}`; use pot, top, pot-last or top-last"
            ))),
        }
    }
}

impl Display for ModuleOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pot => "pot",
            Self::Top => "top",
            Self::PotLast => "pot-last",
            Self::TopLast => "top-last",
        })
    }
}
