//! Products of orderings in Singular's terms, to which those of the other languages are
//! translated. Each is mapped to an equal order or refused by name.

use crate::read::limits::{Limit, MAX_MATRIX_VARIABLES};
use crate::read::refusal::{Parsed, quoted, refuse};
use staircase_polynomials::{ModuleOrder, Order};

pub(in crate::read) struct Ordering<'a> {
    pub(super) parts: Vec<Part<'a>>,
    pub(super) start: usize,
}

/// One entry of an ordering, such as `dp(3)` or `c`.
#[derive(Clone)]
pub(super) struct Part<'a> {
    pub name: &'a str,
    pub arguments: Vec<i64>,
    pub start: usize,
}

/// A part with the variables that it compares.
struct Block<'a> {
    name: &'a str,
    weights: &'a [i64],
    first: usize,
    size: usize,
}

impl<'a> Ordering<'a> {
    pub(super) fn of(name: &'a str, arguments: Vec<i64>, start: usize) -> Self {
        Self { parts: vec![Part { name, arguments, start }], start }
    }

    pub fn order(&self, variables: usize) -> Parsed<Order> {
        let mut parts = self.parts.iter().filter(|part| !matches!(part.name, "c" | "C"));
        if let (Some(only), None) = (parts.next(), parts.next())
            && (only.arguments.is_empty() || only.arguments == [variables as i64])
            && let Some(order) = only.name.parse().ok().filter(Order::is_local)
        {
            return Ok(order);
        }
        let blocks = self.blocks(variables)?;
        let order = match &blocks[..] {
            [only] if only.is_grevlex() => Order::Grevlex,
            [only] if only.name == "Dp" => Order::Grlex,
            [only] if only.name == "ws" => Order::LocalWeights(
                only.weights.iter().map(|&w| w.try_into().unwrap_or(u32::MAX)).collect(),
            ),
            all if all.iter().all(|block| block.name == "lp") => Order::Lex,
            all if all.iter().all(Block::is_grevlex) => {
                Order::Block(all.iter().map(|block| block.size).collect())
            }
            [a, rest]
                if a.name == "a" && a.weights.iter().all(|&w| w >= 0) && rest.is_grevlex() =>
            {
                Order::Weights(a.padded(a.weights, variables).iter().map(|&w| w as u32).collect())
            }
            _ if variables > MAX_MATRIX_VARIABLES => return Err(Limit::MatrixOrder.at(self.start)),
            all => by_rows(all.iter().flat_map(|block| block.rows(variables)).collect(), variables),
        };
        order.check_fits(variables).or_else(|why| refuse(self.start, why))?;
        Ok(order)
    }

    pub fn module_order(&self) -> Parsed<ModuleOrder> {
        let place = self.parts.iter().position(|part| matches!(part.name, "c" | "C"));
        let Some(place) = place else { return Ok(ModuleOrder::TopLast) };
        match (self.parts[place].name, place == 0, place + 1 == self.parts.len()) {
            ("c", true, _) => Ok(ModuleOrder::Pot),
            ("c", _, true) => Ok(ModuleOrder::Top),
            (_, true, _) => Ok(ModuleOrder::PotLast),
            (_, _, true) => Ok(ModuleOrder::TopLast),
            _ => refuse(
                self.parts[place].start,
                "comparing components between two blocks is not supported; do it first or last, \
                 or give --module-order",
            ),
        }
    }

    fn blocks(&self, variables: usize) -> Parsed<Vec<Block<'_>>> {
        let (mut blocks, mut first) = (Vec::new(), 0);
        for part in self.parts.iter().filter(|part| !matches!(part.name, "c" | "C")) {
            let (name, weights, count) = (part.name, &part.arguments[..], part.arguments.len());
            let size = match (name, weights) {
                ("dp" | "Dp" | "lp" | "rp" | "ds" | "Ds" | "ls", []) => variables - first,
                ("dp" | "Dp" | "lp" | "rp" | "ds" | "Ds" | "ls", &[size]) => size.max(0) as usize,
                ("wp" | "Wp" | "ws" | "Ws", _) if weights.iter().any(|&weight| weight <= 0) => {
                    return refuse(part.start, format!("the weights of `{name}` must be positive"));
                }
                ("wp" | "Wp" | "ws" | "Ws" | "a", _) => count,
                ("M", _) if count.isqrt().pow(2) == count => count.isqrt(),
                ("dp" | "Dp" | "lp" | "rp" | "ds" | "Ds" | "ls" | "M", _) => 0,
                _ => {
                    let cause = format!("the ordering {} is not supported", quoted(name));
                    return refuse(part.start, cause);
                }
            };
            if size == 0 || first + size > variables {
                let cause = format!("the size of `{name}` does not fit the {variables} variables");
                return refuse(part.start, cause);
            }
            blocks.push(Block { name, weights, first, size });
            first += if name == "a" { 0 } else { size };
        }
        if first < variables {
            return refuse(self.start, format!("this orders {first} of the {variables} variables"));
        }
        Ok(blocks)
    }
}

/// The order of these rows, by its name if it has one.
fn by_rows(rows: Vec<Vec<i64>>, variables: usize) -> Order {
    let deciding = Order::deciding_rows(&rows);
    let weights = rows.first().and_then(|row| row.iter().map(|&w| w.try_into().ok()).collect());
    let plain = [
        Order::Grevlex,
        Order::Lex,
        Order::Grlex,
        Order::LocalGrevlex,
        Order::LocalLex,
        Order::LocalGrlex,
    ];
    let mut named = plain.into_iter().chain(weights.map(Order::Weights));
    let found = named.find(|order| Order::deciding_rows(&order.rows(variables)) == deciding);
    found.unwrap_or_else(|| Order::Matrix(deciding.into_iter().map(Vec::from).collect()))
}

impl Block<'_> {
    fn is_grevlex(&self) -> bool {
        self.name == "dp" || self.name == "wp" && self.weights.iter().all(|&w| w == self.weights[0])
    }

    fn padded(&self, entries: &[i64], variables: usize) -> Vec<i64> {
        let mut row = vec![0; variables];
        row[self.first..][..entries.len()].copy_from_slice(entries);
        row
    }

    fn rows(&self, variables: usize) -> Vec<Vec<i64>> {
        let padded = |entries: &[i64]| self.padded(entries, variables);
        let unit = |index: usize, sign: i64| {
            let mut row = vec![0; variables];
            row[self.first + index] = sign;
            row
        };
        let degree = std::iter::once(match self.name {
            "dp" | "Dp" => padded(&vec![1; self.size]),
            "wp" | "Wp" => padded(self.weights),
            "ds" | "Ds" => padded(&vec![-1; self.size]),
            "ws" | "Ws" => padded(&Vec::from_iter(self.weights.iter().map(|weight| -weight))),
            _ => Vec::new(),
        });
        match self.name {
            "dp" | "wp" | "ds" | "ws" => {
                degree.chain((1..self.size).rev().map(|i| unit(i, -1))).collect()
            }
            "Dp" | "Wp" | "Ds" | "Ws" => {
                degree.chain((0..self.size - 1).map(|i| unit(i, 1))).collect()
            }
            "lp" => (0..self.size).map(|i| unit(i, 1)).collect(),
            "ls" => (0..self.size).map(|i| unit(i, -1)).collect(),
            "rp" => (0..self.size).rev().map(|i| unit(i, 1)).collect(),
            _ => self.weights.chunks(self.size).map(padded).collect(),
        }
    }
}
