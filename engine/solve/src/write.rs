//! Solutions as a table, and as JSON.

use super::homotopy;
use super::parametrization::Parametrization;
use super::solutions::{Location, Solution, Solutions};
use staircase_arithmetic::numeric::{Ball, Fraction};
use staircase_arithmetic::symbolic::{Ground, Kind};
use staircase_polynomials::{Order, Ring, System, Terms};
use staircase_text::Format;
use std::io::{self, Write};

/// As in a sentence: `GF(7)`, `GF(2^8)`, `Q(i)` or `GF(7)(a, b)`.
pub(super) fn field_name(field: &Ground) -> String {
    let (p, symbols) = (field.characteristic(), field.symbols().join(", "));
    match field.kind() {
        Kind::Rational => "Q".into(),
        Kind::Finite(galois) if galois.degree() > 1 => format!("GF({p}^{})", galois.degree()),
        Kind::Word(_) | Kind::Finite(_) => format!("GF({p})"),
        Kind::Number | Kind::Parametric => {
            format!("{}({symbols})", field_name(&field.prime_field()))
        }
    }
}

/// The text of each polynomial.
fn texts(ring: Ring, polynomials: &[Terms]) -> Vec<String> {
    let text = staircase_text::to_text(&System::empty(ring).with(polynomials.iter().cloned()));
    text.lines().skip(2).map(|line| line.trim_end_matches(',').into()).collect()
}

fn quoted(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<String> =
        items.into_iter().map(|item| format!("\"{}\"", item.to_string())).collect();
    format!("[{}]", items.join(", "))
}

impl Solution {
    /// Each coordinate as it reads best: exactly if it can, and with `unit` for i.
    pub(super) fn cells(&self, unit: &str) -> Vec<String> {
        let complex = |(re, im): (String, String)| match (&re[..], im.strip_prefix('-')) {
            _ if im == "0" => re,
            ("0", _) => format!("{im}{unit}"),
            (_, Some(size)) => format!("{re} - {size}{unit}"),
            (_, None) => format!("{re} + {im}{unit}"),
        };
        match &self.location {
            Location::Rational(point) => point.iter().map(Fraction::to_string).collect(),
            _ => self.coordinates().into_iter().map(complex).collect(),
        }
    }

    fn json(&self) -> String {
        let pair = |(re, im): (String, String)| format!("{{\"re\": \"{re}\", \"im\": \"{im}\"}}");
        let list = |items: Vec<String>| format!("[{}]", items.join(", "));
        let radius = |x: &Ball| {
            Ball::dyadic(
                u8::from(!x.is_exact()).into(),
                if x.is_exact() { 0 } else { x.radius as i64 },
            )
        };
        let interval = |x: &Ball| {
            quoted(
                [x.centre().sub(&radius(x)), x.centre().add(&radius(x))]
                    .map(|end| Fraction::centre_of(&end)),
            )
        };
        let disc = |x: &Ball| {
            let [re, im, radius] =
                [x.real_part(), x.imaginary_part(), radius(x)].map(|x| Fraction::centre_of(&x));
            format!("{{\"re\": \"{re}\", \"im\": \"{im}\", \"radius\": \"{radius}\"}}")
        };
        let enclosure = match &self.location {
            Location::Finite(..) | Location::Printed(_) => String::new(),
            Location::Rational(point) => {
                let ends = list(point.iter().map(|x| quoted([x, x])).collect());
                format!(",\n     \"exact\": {},\n     \"box\": {ends}", quoted(point))
            }
            Location::Enclosed(point) if self.real => {
                format!(",\n     \"box\": {}", list(point.iter().map(interval).collect()))
            }
            Location::Enclosed(point) => {
                format!(",\n     \"discs\": {}", list(point.iter().map(disc).collect()))
            }
        };
        let (Self { multiplicity, real, .. }, coordinates) =
            (self, list(self.coordinates().into_iter().map(pair).collect()));
        format!(
            "{{\"multiplicity\": {multiplicity}, \"real\": {real},\n     \"coordinates\": {coordinates}{enclosure}}}"
        )
    }
}

impl Solutions {
    /// Writes them, as a table in the text format. A parametrisation that was asked for is part of
    /// the text and the JSON, and over a number field or with parameters of every format.
    pub fn write(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        match format {
            Format::Text => self.write_text(out),
            Format::Json => self.write_json(out),
            _ => self.write_script(out, format),
        }
    }

    /// As in `GF(2^8)`.
    #[doc(hidden)]
    pub fn field_name(&self) -> String {
        field_name(&self.ring.field)
    }

    /// One line that says how many there are.
    pub fn headline(&self) -> String {
        if let Some(census) = &self.census {
            return homotopy::headline(census, self.is_filtered.then_some(self.points.len()));
        }
        let Some(free) = &self.free_variables else { return "no solutions".into() };
        let name = self.field_name();
        if self.is_sample {
            let found = match self.points.len() {
                0 => "no real solutions".into(),
                1 => "1 real point, so the real solutions are connected".into(),
                count => format!("{count} real points, at least one on each connected component"),
            };
            let within = if self.is_filtered { " within the conditions" } else { "" };
            return format!("{found}{within}: dimension {} over the complex numbers", free.len());
        }
        if !free.is_empty() {
            let field = match self.ring.field.is_rational() {
                true => "the complex numbers".into(),
                false => format!("the algebraic closure of {name}"),
            };
            let (dimension, free) = (free.len(), free.join(", "));
            return format!(
                "infinitely many solutions: dimension {dimension} over {field}, with {free} free"
            );
        }
        let mut line =
            format!("{} solution{}", self.distinct, if self.distinct == 1 { "" } else { "s" });
        if self.degree > self.distinct {
            line += &format!(" ({} with multiplicity)", self.degree);
        }
        let real = self.points.iter().filter(|point| point.real).count();
        let place =
            if self.ring.field.is_rational() { "real".into() } else { format!("in {name}") };
        match (self.lists_points, self.is_filtered) {
            (false, true) if self.ring.field.is_symbolic() => {
                format!("{line} within the conditions")
            }
            (false, _) => line,
            (true, false) => format!("{line}, {real} {place}"),
            (true, true) => format!("{line}, {real} {place} and within the conditions"),
        }
    }

    /// A name that no variable or symbol has.
    pub(super) fn fresh(&self, stem: &str) -> String {
        let mut names = std::iter::once(stem.into()).chain((1..).map(|n| format!("{stem}{n}")));
        let taken = [&self.ring.variables[..], self.ring.field.symbols()].concat();
        names.find(|name| !taken.contains(name)).unwrap_or_default()
    }

    /// The form, and then the polynomials.
    fn spelled(&self, parametrization: &Parametrization) -> Vec<String> {
        let in_t =
            Ring { variables: vec![self.fresh("t")], order: Order::Grevlex, ..self.ring.clone() };
        let form = texts(self.ring.clone(), std::slice::from_ref(&parametrization.form));
        [form, texts(in_t, &parametrization.polynomials)].concat()
    }

    /// The heading and the rows of the table.
    fn table(&self, unit: &str) -> Vec<Vec<String>> {
        let is_repeated = self.degree > self.distinct && !self.is_sample;
        let row = |mut cells: Vec<String>, last: String| {
            cells.extend(is_repeated.then_some(last));
            cells
        };
        let rows =
            self.points.iter().map(|point| row(point.cells(unit), point.multiplicity.to_string()));
        std::iter::once(row(self.ring.variables.clone(), "multiplicity".into()))
            .chain(rows)
            .collect()
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let mark = if self.parametrizations.is_empty() { "" } else { "# " };
        writeln!(out, "{mark}{}", self.headline())?;
        if !self.points.is_empty() {
            let mut table = self.table("i");
            for column in 0..table[0].len() {
                // A space stands for a plus sign, so that the digits line up.
                let has_signs = table.iter().any(|row| row[column].starts_with('-'));
                let cells = table.iter_mut().map(|row| &mut row[column]);
                cells
                    .filter(|cell| has_signs && !cell.starts_with('-'))
                    .for_each(|cell| cell.insert(0, ' '));
                let width = table.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
                for cell in table.iter_mut().map(|row| &mut row[column]) {
                    *cell += &" ".repeat(width - cell.chars().count());
                }
            }
            table
                .iter()
                .try_for_each(|row| writeln!(out, "{mark}{}", row.join("   ").trim_end()))?;
        }
        // Each parametrisation is a system with the same solutions.
        let ([t, d], Ring { variables, field, .. }) =
            (["t", "d"].map(|stem| self.fresh(stem)), &self.ring);
        for (index, lines) in self.parametrizations.iter().map(|p| self.spelled(p)).enumerate() {
            let gap = if index > 0 { "\n" } else { "" };
            writeln!(out, "{gap}{},{d},{t}\n{field}", variables.join(","))?;
            write!(out, "{t} = {},\n0 = {},\n{d} = {}", lines[0], lines[1], lines[2])?;
            variables
                .iter()
                .zip(&lines[3..])
                .try_for_each(|(x, above)| write!(out, ",\n{d}*{x} = {above}"))?;
            writeln!(out)?;
        }
        Ok(())
    }

    /// No name holds a quote, a backslash or a control character, so nothing needs an escape.
    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (ring, dimension) =
            (&self.ring, self.free_variables.as_ref().map_or(-1, |free| free.len() as i64));
        let field = staircase_text::json_field(&ring.field);
        write!(out, "{{\n  \"variables\": {},\n{field}", quoted(&ring.variables))?;
        write!(out, "  \"evidence\": \"{}\"", self.evidence)?;
        match &self.census {
            Some(census) => homotopy::write_keys(census, out)?,
            None => write!(out, ",\n  \"dimension\": {dimension}")?,
        }
        let list = |out: &mut dyn Write, key: &str, items: &mut dyn Iterator<Item = String>| {
            write!(out, ",\n  \"{key}\": [")?;
            items.enumerate().try_for_each(|(index, item)| {
                write!(out, "{}\n    {item}", if index > 0 { "," } else { "" })
            })?;
            write!(out, "\n  ]")
        };
        if dimension > 0 {
            write!(
                out,
                ",\n  \"free_variables\": {}",
                quoted(self.free_variables.iter().flatten())
            )?;
        } else if dimension == 0 && self.census.is_none() {
            write!(out, ",\n  \"degree\": {},\n  \"distinct\": {}", self.degree, self.distinct)?;
        }
        if self.is_sample || dimension == 0 && self.lists_points {
            list(out, "solutions", &mut self.points.iter().map(Solution::json))?;
        }
        if !self.parametrizations.is_empty() {
            let entry = |lines: Vec<String>| {
                let keys = ["form", "polynomial", "denominator"].into_iter().zip(&lines);
                let fields: String =
                    keys.map(|(key, text)| format!("\n     \"{key}\": \"{text}\",")).collect();
                format!(
                    "{{\"variable\": \"{}\",{fields}\n     \"numerators\": {}}}",
                    self.fresh("t"),
                    quoted(&lines[3..])
                )
            };
            list(
                out,
                "parametrization",
                &mut self.parametrizations.iter().map(|p| entry(self.spelled(p))),
            )?;
        }
        writeln!(out, "\n}}")
    }
}
