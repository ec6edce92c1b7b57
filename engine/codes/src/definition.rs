//! The TOML file of a code.

use super::symbols::{Placed, Table, moved, polynomials};
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::{Order, System};
use staircase_runtime::Result;
use staircase_text::{Document, ReadOptions, read_system};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub struct Definition<'a> {
    pub(super) document: &'a Document,
    pub field: Ground,
    pub(super) kind: Kind,
}

/// Each `usize` beside a value is its offset.
pub(super) enum Kind {
    Linear { matrix: Table, is_check: bool },
    Cyclic { length: usize, polynomial: System },
    ReedSolomon { distance: (usize, usize), primitive: Table },
    Evaluation { ideal: (System, usize), points: Option<Table>, checks: usize },
}

type Value<'a> = Spanned<DeValue<'a>>;

struct Keys<'a> {
    document: &'a Document,
    table: &'a DeTable<'a>,
}

impl<'a> Keys<'a> {
    fn refuse<T>(&self, value: &Value, cause: &str) -> Result<T> {
        Err(self.document.refusal(value.span().start, cause))
    }

    fn get(&self, key: &str) -> Result<&'a Value<'a>> {
        self.table
            .get(key)
            .ok_or_else(|| self.document.refusal(0, format!("the key `{key}` is missing")))
    }

    fn allow(&self, own: &[&str]) -> Result<()> {
        let known = [&["field", "kind"], own].concat();
        let Some(other) = self.table.keys().find(|key| !known.contains(&&key.get_ref()[..])) else {
            return Ok(());
        };
        Err(self.document.refusal(
            other.span().start,
            format!("this kind of code has the keys {}, and no others", known.join(", ")),
        ))
    }

    /// A string, or a decimal integer.
    fn text(&self, value: &'a Value<'a>) -> Result<Placed<'a>> {
        match value.get_ref() {
            DeValue::String(text) => Ok((text.trim(), value.span().start)),
            DeValue::Integer(own) if own.radix() == 10 => Ok((own.as_str(), value.span().start)),
            _ => self.refuse(value, "expected a string or a decimal integer"),
        }
    }

    fn count(&self, value: &'a Value<'a>, least: usize) -> Result<usize> {
        let found =
            self.text(value)?.0.parse::<i32>().ok().and_then(|own| usize::try_from(own).ok());
        found.filter(|&own| own >= least).map_or_else(
            || self.refuse(value, &format!("expected an integer from {least} to 2^31 - 1")),
            Ok,
        )
    }

    fn list<T>(
        &self,
        value: &'a Value<'a>,
        read: impl Fn(&'a Value<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        value.get_ref().as_array().map_or_else(
            || self.refuse(value, "expected a list in [ ]"),
            |own| own.iter().map(read).collect(),
        )
    }

    fn rows(&self, value: &'a Value<'a>, field: &Ground) -> Result<Table> {
        let rows =
            self.list(value, |row| Ok((self.list(row, |own| self.text(own))?, row.span().start)))?;
        if rows.first().is_none_or(|row| row.0.is_empty()) {
            return self.refuse(value, "expected one row or more, with one entry or more");
        }
        Table::read(self.document, rows, field)
    }

    fn field(&self) -> Result<Ground> {
        let (text, offset) = self.text(self.get("field")?)?;
        let wrong = || {
            self.document
                .refusal(offset, "the field must be finite: a prime, or as in \"2, a: a^2+a+1\"")
        };
        if text.contains('\n') || !text.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(wrong());
        }
        let header = read_system(
            format!("_unknown\n{text}\n0").as_bytes(),
            "field",
            &ReadOptions::default(),
        );
        let field = header.map_err(|why| moved(why, self.document, offset))?.ring.field;
        field.galois().map(|_| field).ok_or_else(wrong)
    }

    fn linear(&self, field: &Ground) -> Result<Kind> {
        self.allow(&["generator", "check"])?;
        let is_check = self.table.contains_key("check");
        if is_check && self.table.contains_key("generator") {
            return self.refuse(self.get("check")?, "give `generator` or `check`, and not both");
        }
        let matrix = self.rows(self.get(if is_check { "check" } else { "generator" })?, field)?;
        matrix.require_length(
            self.document,
            matrix.rows[0].len(),
            ["row", "the first has length"],
        )?;
        Ok(Kind::Linear { matrix, is_check })
    }

    fn cyclic(&self, field: &Ground) -> Result<Kind> {
        self.allow(&["length", "polynomial"])?;
        if field.symbols() == ["x"] {
            return self.refuse(
                self.get("field")?,
                "x is the polynomial's variable, so the generator needs another name",
            );
        }
        let polynomial = polynomials(
            self.document,
            &[self.text(self.get("polynomial")?)?],
            field,
            &["x".into()],
        )?;
        Ok(Kind::Cyclic { length: self.count(self.get("length")?, 1)?, polynomial })
    }

    fn reed_solomon(&self, field: &Ground) -> Result<Kind> {
        self.allow(&["distance", "primitive"])?;
        let primitive =
            match field.symbols().first().filter(|_| !self.table.contains_key("primitive")) {
                Some(generator) => (&generator[..], self.get("field")?.span().start),
                None => self.text(self.get("primitive")?)?,
            };
        let (distance, primitive) = (
            self.get("distance")?,
            Table::read(self.document, [(vec![primitive], primitive.1)], field)?,
        );
        Ok(Kind::ReedSolomon {
            distance: (self.count(distance, 1)?, distance.span().start),
            primitive,
        })
    }

    fn evaluation(&self, field: &Ground) -> Result<Kind> {
        self.allow(&["variables", "weights", "ideal", "points", "checks"])?;
        let [variables, weights, ideal] =
            ["variables", "weights", "ideal"].map(|key| self.get(key));
        let (variables, weights, ideal) = (variables?, weights?, ideal?);
        let names = self.list(variables, |own| Ok(self.text(own)?.0.to_owned()))?;
        if polynomials(self.document, &[("0", variables.span().start)], field, &names)?
            .ring
            .variables
            != names
        {
            return self.refuse(variables, "expected one name for each variable");
        }
        let order = Order::Weights(self.list(weights, |own| Ok(self.count(own, 1)? as u32))?);
        order.check_fits(names.len()).or_else(|why| self.refuse(weights, &why))?;
        let mut texts = self.list(ideal, |own| self.text(own))?;
        texts.push(("0", ideal.span().start));
        let ideal = (
            polynomials(self.document, &texts, field, &names)?.in_order(order),
            ideal.span().start,
        );
        let points = self.table.get("points").map(|own| self.rows(own, field)).transpose()?;
        points.iter().try_for_each(|own| {
            own.require_length(self.document, names.len(), ["point", "the variables are"])
        })?;
        Ok(Kind::Evaluation { ideal, points, checks: self.count(self.get("checks")?, 0)? })
    }
}

impl<'a> Definition<'a> {
    pub fn read(document: &'a Document) -> Result<Self> {
        let table = DeTable::parse(&document.text).map_err(|why| {
            document.refusal(
                why.span().map_or(0, |span| span.start),
                format!("this is not TOML: {}", why.message()),
            )
        })?;
        let keys = Keys { document, table: table.get_ref() };
        let (field, kind) = (keys.field()?, keys.get("kind")?);
        let kind = match keys.text(kind)?.0 {
            "linear" => keys.linear(&field),
            "cyclic" => keys.cyclic(&field),
            "reed-solomon" => keys.reed_solomon(&field),
            "evaluation" => keys.evaluation(&field),
            _ => keys.refuse(kind, "the kind must be linear, cyclic, reed-solomon or evaluation"),
        }?;
        Ok(Self { document, field, kind })
    }
}
