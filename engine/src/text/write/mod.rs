//! Systems to text.

mod polynomials;

use crate::System;
use polynomials::{Notation, write_list};
use std::fmt;

/// The text format: the header, then one polynomial a line.
impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (names, mut text) = (&self.ring.variables, Vec::new());
        write_list(self, names, &Notation::PLAIN, &mut text).map_err(|_| fmt::Error)?;
        let (text, p) = (String::from_utf8_lossy(&text), self.ring.characteristic);
        writeln!(f, "{}\n{p}\n{text}", names.join(","))
    }
}
