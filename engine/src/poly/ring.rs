//! Polynomial rings.

use super::{ModuleOrder, Order};

/// Variables, a prime field or the rationals, and an order that fits the variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ring {
    pub(crate) variables: Vec<String>,
    pub(crate) characteristic: u64,
    pub(crate) order: Order,
    pub(crate) module_order: ModuleOrder,
}

impl Ring {
    /// The names of the variables, largest first.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// A prime, or 0 for the rationals.
    pub fn characteristic(&self) -> u64 {
        self.characteristic
    }

    /// The monomial order.
    pub fn order(&self) -> &Order {
        &self.order
    }
}
