//! Solutions as lists for other systems. Names appear only in comments, so they stay text.

use super::solutions::Solutions;
use crate::Format;
use std::io::{self, Write};

/// Comment mark, imaginary unit, a list's brackets, and what goes around the whole.
struct Syntax(&'static str, &'static str, [&'static str; 2], [String; 2]);

impl Solutions {
    pub(super) fn write_script(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        let around = |before: &str, after: &str| [before.into(), after.into()];
        let digits = self.points.first().map_or(20, |point| point.digits);
        let ring = match self.ring.characteristic {
            0 => format!("(complex,{digits},i)"),
            p => format!("(integer,{p})"),
        };
        let Syntax(mark, unit, [open, close], [before, after]) = match format {
            Format::Singular => {
                let before = format!("ring R = {ring}, x, dp;\nlist solutions = list(");
                Syntax("//", "*i", ["list(", ")"], around(&before, ");"))
            }
            Format::Macaulay2 => Syntax("--", "*ii", ["{", "}"], around("solutions = {", "}")),
            Format::Maple => Syntax("#", "*I", ["[", "]"], around("solutions := [", "];")),
            Format::Latex => {
                let before =
                    format!("\\[\\begin{{array}}{{{}}}", "r".repeat(self.ring.variables.len()));
                Syntax("%", "i", ["", ""], around(&before, "\\end{array}\\]"))
            }
            _ => Syntax("#", "*I", ["[", "]"], around("solutions = [", "]")),
        };
        writeln!(out, "{mark} {}\n{mark} Evidence: {}.", self.headline(), self.evidence)?;
        if self.free_variables.as_ref().is_some_and(|free| !free.is_empty()) {
            return Ok(());
        }
        writeln!(out, "{mark} The coordinates are {}.\n{before}", self.ring.variables.join(", "))?;
        for (index, point) in self.points.iter().enumerate() {
            let mut cells = point.cells(unit);
            let (between, mut end) =
                if format == Format::Latex { (" & ", " \\\\") } else { (", ", ",") };
            if index + 1 == self.points.len() {
                end = "";
            }
            for cell in &mut cells {
                *cell = spelled(cell, format);
            }
            let note = if point.multiplicity > 1 {
                format!(" {mark} multiplicity {}", point.multiplicity)
            } else {
                String::new()
            };
            writeln!(out, "  {open}{}{close}{end}{note}", cells.join(between))?;
        }
        writeln!(out, "{after}")
    }
}

/// A coordinate, where the format's numbers differ from ours.
fn spelled(cell: &str, format: Format) -> String {
    let words = cell.split(' ').map(|word| match (format, word.split_once('e')) {
        (Format::Latex, Some((digits, rest))) => {
            let exponent = rest.trim_end_matches('i');
            format!("{digits}\\cdot10^{{{exponent}}}{}", &rest[exponent.len()..])
        }
        // Singular reads an exponent only with a sign, and after a point.
        (Format::Singular, Some((digits, rest))) => {
            let (point, sign) = (
                if digits.contains('.') { "" } else { ".0" },
                if rest.starts_with('-') { "" } else { "+" },
            );
            format!("{digits}{point}e{sign}{rest}")
        }
        _ => word.into(),
    });
    let text = words.collect::<Vec<_>>().join(" ");
    match (format, text.split_once('/')) {
        (Format::Singular, Some((above, below))) => format!("number({above})/number({below})"),
        (Format::Singular, None) => format!("number({text})"),
        _ => text,
    }
}
