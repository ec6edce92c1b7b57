//! Solutions as lists for other systems. The variables' names appear only in comments, or
//! else pass through the writers of `staircase_text`, so they stay text.

use super::solutions::{Location, Solution, Solutions};
use staircase_polynomials::System;
use staircase_text::paragraphs::{self, AROUND, LINE_WIDTH, MOST_ROWS, comment};
use staircase_text::{FieldScript, Format, WriteOptions};
use std::io::{self, Write};

/// The space between two columns of a LaTeX array, in points.
const COLUMN_GAP: usize = 10;

impl Solutions {
    pub(super) fn write_script(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        let mark = match format {
            Format::Singular => "//",
            Format::Macaulay2 => "--",
            Format::Latex => "%",
            _ => "#",
        };
        let mut say = |text: String| out.write_all(comment(mark, &text).as_bytes());
        say(self.headline())?;
        say(format!("Evidence: {}.", self.evidence))?;
        if self.are_infinite() && !self.is_sample {
            return Ok(());
        }
        if let (true, Some(_)) = (self.ring.field.is_symbolic(), &self.free_variables) {
            return self.write_parametrization(out, format, mark);
        }
        say(format!("The coordinates are {}.", self.ring.variables.join(", ")))?;
        let script = (!self.ring.field.symbols().is_empty())
            .then(|| FieldScript::new(format, &self.ring.field).map_err(io::Error::other))
            .transpose()?;
        let cells = |point: &Solution| match (&script, &point.location) {
            (Some(script), Location::Finite(_, point)) => {
                let cell = |x| match format {
                    Format::Singular => format!("number({})", script.element(x)),
                    _ => script.element(x),
                };
                point.iter().map(cell).collect()
            }
            _ => cells(point, format),
        };
        write!(out, "{}", script.as_ref().map_or("", |script| &script.declaration))?;
        if format == Format::Latex {
            return self.write_latex(out, cells);
        }
        let (before, [open, close], after) = self.syntax(format);
        writeln!(out, "{before}")?;
        let row = |point: &Solution| format!("{open}{}{close}", cells(point).join(", "));
        self.write_rows(out, row, ",", mark)?;
        writeln!(out, "{after}")
    }

    /// Where no points are listed, the parametrisation stands for them, as an ideal.
    fn write_parametrization(
        &self,
        out: &mut dyn Write,
        format: Format,
        mark: &str,
    ) -> io::Result<()> {
        let Some(parametrization) = self.parametrizations.first() else { return Ok(()) };
        let (mut ring, t) = (self.ring.clone(), self.fresh("t"));
        let about = format!("Each root {t} of the first polynomial gives one solution.");
        out.write_all(comment(mark, &about).as_bytes())?;
        let (definition, equations) = parametrization.equations(&ring);
        ring.variables.push(t);
        let system = System::from_vectors(ring, None, equations.into_iter().chain([definition]));
        let mut options = WriteOptions::default();
        options.format = format;
        let system = system.map(System::sorted).map_err(io::Error::other)?;
        staircase_text::write(&system, out, &options)
    }

    /// What goes before the points, around each, and after them.
    fn syntax(&self, format: Format) -> (String, [&'static str; 2], &'static str) {
        let digits = self.points.first().map_or(20, |point| point.digits);
        let is_rounded = self
            .points
            .iter()
            .any(|point| matches!(point.location, Location::Enclosed(_) | Location::Printed(_)));
        let if_rounded = |setting: String| if is_rounded { setting } else { String::new() };
        match format {
            Format::Singular => {
                let ring = match &self.ring.field {
                    field if field.is_rational() => {
                        format!("ring R = (complex,{digits},i), x, dp;\n")
                    }
                    field if field.symbols().is_empty() => {
                        format!("ring R = (integer,{field}), x, dp;\n")
                    }
                    _ => String::new(),
                };
                (ring + "list solutions = list(", ["list(", ")"], ");")
            }
            Format::Macaulay2 => ("solutions = {".into(), ["{", "}"], "}"),
            // Maple rounds `a + b*I` to `Digits` digits, which is 10 at first.
            Format::Maple => {
                let setting = if_rounded(format!("Digits := max(Digits, {digits}):\n"));
                (setting + "solutions := [", ["[", "]"], "];")
            }
            // Not `a + b*I`, as the script of a basis gives the name `I` to the ideal.
            _ => {
                let bits = bits(digits);
                let fields = format!("RF = RealField({bits})\nCF = ComplexField({bits})\n");
                (if_rounded(fields) + "solutions = [", ["[", "]"], "]")
            }
        }
    }

    fn write_rows(
        &self,
        out: &mut dyn Write,
        row: impl Fn(&Solution) -> String,
        separator: &str,
        mark: &str,
    ) -> io::Result<()> {
        for (index, point) in self.points.iter().enumerate() {
            let end = if index + 1 < self.points.len() { separator } else { "" };
            write!(out, "  {}{end}", row(point))?;
            if point.multiplicity > 1 {
                write!(out, " {mark} multiplicity {}", point.multiplicity)?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    /// An array if it fits a page, and otherwise a paragraph for each point.
    fn write_latex(
        &self,
        out: &mut dyn Write,
        cells: impl Fn(&Solution) -> Vec<String>,
    ) -> io::Result<()> {
        if self.points.is_empty() {
            return writeln!(out, "\\[\\emptyset\\]");
        }
        let mut widths = vec![0; self.ring.variables.len()];
        for point in self.points.iter().take(MOST_ROWS) {
            for (width, cell) in widths.iter_mut().zip(cells(point)) {
                *width = (paragraphs::width(&cell) + COLUMN_GAP).max(*width);
            }
        }
        if self.points.len() <= MOST_ROWS && widths.iter().sum::<usize>() <= LINE_WIDTH {
            writeln!(out, "\\[\\begin{{array}}{{{}}}", "r".repeat(widths.len()))?;
            self.write_rows(out, |point| cells(point).join(" & "), " \\\\", "%")?;
            return writeln!(out, "\\end{{array}}\\]");
        }
        out.write_all(AROUND[0].as_bytes())?;
        for point in &self.points {
            paragraphs::write(&format!("({})", cells(point).join(",")), out)?;
            if point.multiplicity > 1 {
                writeln!(out, "% multiplicity {}", point.multiplicity)?;
            }
        }
        out.write_all(AROUND[1].as_bytes())
    }
}

/// A binary precision that keeps so many decimal digits, and is no less than a double's.
fn bits(digits: u32) -> u64 {
    (u64::from(digits) * 10 / 3 + 5).max(53)
}

/// The coordinates of a point, in the numbers of a format.
fn cells(point: &Solution, format: Format) -> Vec<String> {
    let is_rounded = matches!(point.location, Location::Enclosed(_) | Location::Printed(_));
    let unit = match format {
        Format::Singular => "*i",
        Format::Macaulay2 => "*ii",
        Format::Latex => "i",
        Format::Sage if is_rounded => {
            let number = |(re, im): (String, String)| match &im[..] {
                "0" => format!("RF('{re}')"),
                _ => format!("CF('{re}', '{im}')"),
            };
            return point.coordinates().into_iter().map(number).collect();
        }
        _ => "*I",
    };
    let word = |word: &str| {
        let number = word.trim_end_matches(unit);
        match is_rounded && number.ends_with(|c: char| c.is_ascii_digit()) {
            true => decimal(number, point.digits, format) + &word[number.len()..],
            false => word.into(),
        }
    };
    let cell = |cell: String| {
        let text = cell.split(' ').map(word).collect::<Vec<_>>().join(" ");
        match (format, text.split_once('/')) {
            (Format::Singular, Some((above, below))) => format!("number({above})/number({below})"),
            (Format::Singular, None) => format!("number({text})"),
            _ => text,
        }
    };
    point.cells(unit).into_iter().map(cell).collect()
}

/// A rounded number, where the format's differ from ours.
fn decimal(number: &str, digits: u32, format: Format) -> String {
    let (mantissa, exponent) = number.split_at(number.find('e').unwrap_or(number.len()));
    match (format, exponent.strip_prefix('e')) {
        // Without a precision, Macaulay2 keeps 53 bits.
        (Format::Macaulay2, _) => format!("{mantissa}p{}{exponent}", bits(digits)),
        (Format::Latex, Some(exponent)) => format!("{mantissa}\\cdot10^{{{exponent}}}"),
        // Singular reads an exponent only with a sign, and after a point.
        (Format::Singular, Some(exponent)) => {
            let point = if mantissa.contains('.') { "" } else { ".0" };
            let sign = if exponent.starts_with('-') { "" } else { "+" };
            format!("{mantissa}{point}e{sign}{exponent}")
        }
        _ => number.into(),
    }
}

#[cfg(test)]
mod tests {
    use crate::{SolveOptions, solve};
    use staircase_runtime::Context;

    fn script(text: &str, digits: u32, format: &str) -> String {
        let options = SolveOptions { digits, ..Default::default() };
        let solutions =
            solve(&staircase_text::parse(text).unwrap(), &options, &Context::new(1).unwrap())
                .unwrap();
        let mut out = Vec::new();
        solutions.write(&mut out, format.parse().unwrap()).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn scripts_keep_the_digits_asked_for() {
        let root = "1.41421356237309504880168872421";
        for (format, expected) in [
            ("macaulay2", format!("{{{root}p105, {root}p105e-30*ii}}")),
            ("sage", format!("[RF('{root}'), CF('0', '{root}e-30')]")),
            ("sage", "RF = RealField(105)\nCF = ComplexField(105)\n".into()),
            ("maple", "Digits := max(Digits, 30):\n".into()),
            ("singular", format!("list(number({root}), number({root}e-30*i))")),
            ("latex", format!("({root},\\allowbreak ")),
        ] {
            let text = script("x^2-2, y^2+2e-60", 30, format);
            assert!(text.contains(&expected), "{text}");
        }
    }

    #[test]
    fn fractions_stay_exact() {
        for (format, expected) in [
            ("macaulay2", "solutions = {\n  {1/3, -2}\n}\n"),
            ("sage", "y.\nsolutions = [\n  [1/3, -2]\n]\n"),
            ("latex", "\\[\\begin{array}{rr}\n  1/3 & -2\n\\end{array}\\]\n"),
        ] {
            let text = script("3*x-1, y+2", 30, format);
            assert!(text.ends_with(expected), "{text}");
        }
    }
}
