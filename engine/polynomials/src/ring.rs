//! Polynomial rings.

use super::{ModuleOrder, Order};
use staircase_arithmetic::symbolic::Ground;

/// Variables, a coefficient field, and an order that fits the variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ring {
    #[doc(hidden)]
    pub variables: Vec<String>,
    #[doc(hidden)]
    pub field: Ground,
    #[doc(hidden)]
    pub order: Order,
    #[doc(hidden)]
    pub module_order: ModuleOrder,
}

impl Ring {
    /// The names of the variables, largest first.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// A prime, or 0. A prime past 64 bits gives `u64::MAX`, which is no prime.
    pub fn characteristic(&self) -> u64 {
        self.field.characteristic().try_into().unwrap_or(u64::MAX)
    }

    /// The characteristic, whatever its size.
    pub fn full_characteristic(&self) -> &num_bigint::BigUint {
        self.field.characteristic()
    }

    /// The monomial order.
    pub fn order(&self) -> &Order {
        &self.order
    }

    /// Refuses a local order for `what`.
    #[doc(hidden)]
    pub fn require_global(&self, what: &str) -> staircase_runtime::Result<()> {
        let refusal = || format!("{what} is not supported under the local order {}", self.order);
        if self.order.is_local() { Err(staircase_runtime::Error::Input(refusal())) } else { Ok(()) }
    }

    /// The ring of some of the variables, given by increasing number, ordered as they are here.
    #[doc(hidden)]
    pub fn restricted(&self, kept: &[usize]) -> Self {
        let order = match &self.order {
            Order::Weights(weights) => Order::Weights(kept.iter().map(|&v| weights[v]).collect()),
            Order::LocalWeights(weights) => {
                Order::LocalWeights(kept.iter().map(|&v| weights[v]).collect())
            }
            Order::Block(sizes) => {
                let mut end = 0;
                let left = sizes.iter().map(|size| {
                    end += size;
                    kept.iter().filter(|variable| (end - size..end).contains(variable)).count()
                });
                Order::Block(left.filter(|&size| size > 0).collect())
            }
            Order::Matrix(rows) => {
                let rows: Vec<Vec<i64>> =
                    rows.iter().map(|row| kept.iter().map(|&v| row[v]).collect()).collect();
                Order::Matrix(Order::deciding_rows(&rows).into_iter().map(Vec::from).collect())
            }
            plain => plain.clone(),
        };
        let variables = kept.iter().map(|&variable| self.variables[variable].clone()).collect();
        Self { variables, order, field: self.field.clone(), module_order: self.module_order }
    }
}
