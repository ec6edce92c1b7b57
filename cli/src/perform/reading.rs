//! Reads a job's files, as its operation and its options ask.

use super::operation::{Conditions, Parsed, Registration};
use super::quotient_ring::QuotientRing;
use staircase_coordinator::Remark;
use staircase_engine::internal::{Document, require_field};
use staircase_engine::{Error, Input, ReadOptions, Result, Ring, System};
use staircase_proto::Job;
use staircase_proto::words::counted;

type Finished = (Box<dyn Parsed>, (Vec<Input>, Vec<Document>), Option<QuotientRing>);

pub struct Reader<'a> {
    job: &'a Job,
    operation: Box<dyn Parsed>,
    registration: &'static Registration,
    conditions: Conditions,
    files: Vec<Input>,
    documents: Vec<Document>,
}

impl<'a> Reader<'a> {
    pub fn new(job: &'a Job) -> Result<Self> {
        let (registration @ &Registration { name, conditions, .. }, operation) =
            Registration::parse(job)?;
        if let Some(taken) = registration.documents {
            super::documents::refuse_unused_options(job, taken)?;
        } else if job.field_equations && conditions == Conditions::Refused {
            return Err(Error::Input(format!(
                "{name} does not take --field-equations; give it the result of `gb --field-equations`"
            )));
        }
        Ok(Self {
            job,
            operation,
            registration,
            conditions,
            files: Vec::new(),
            documents: Vec::new(),
        })
    }

    /// A second file takes its order from the `first`, and its variables and field
    /// unless it declares its own.
    fn options(&self, first: Option<&System>) -> Result<ReadOptions> {
        let (job, mut options) = (self.job, ReadOptions::default());
        options.order = job.order.as_deref().map(str::parse).transpose()?;
        options.module_order = job.module_order.as_deref().map(str::parse).transpose()?;
        options.vectors = job.module_order.as_ref().map(|_| true);
        if let Some(first) = first {
            (options.order, options.module_order) =
                (Some(Default::default()), Some(Default::default()));
            (options.numbers_alone, options.default_field) =
                (true, Some(first.ring().field.clone()));
            options.default_variables = first.ring().variables().to_vec();
            options.vectors = Some(first.rank().is_some());
        }
        options.name.clone_from(&job.name);
        // Two inputs share one name, where they declare it, or have one each.
        if self.registration.files.len() == 2 {
            match job.name.as_ref().and_then(|names| names.split_once(',')) {
                Some((a, b)) => {
                    let own = if first.is_some() { b } else { a }.trim();
                    options.name = (!own.is_empty()).then(|| own.into());
                }
                None => options.name_is_optional = true,
            }
        }
        options.characteristic = job.characteristic;
        options.large_characteristic.clone_from(&job.large_characteristic);
        options.extension.clone_from(&job.extension);
        options.refuses_fractions = self.conditions == Conditions::Refused;
        options.square_roots = self.conditions == Conditions::All;
        // The reader splits the list, since a name such as `a[1,2]` holds a comma.
        options.variables = job.variables.clone().map(|list| vec![list]);
        options.parameters = job.parameters.clone().map(|list| vec![list]);
        options.quotient_rings = self.registration.modulo;
        self.operation.adjust_reading(&mut options, first);
        if self.is_at_relations() {
            (options.name, options.vectors, options.refuses_fractions) = (None, Some(false), true);
        }
        Ok(options)
    }

    /// Whether the next file is that of `--modulo`.
    fn is_at_relations(&self) -> bool {
        self.files.len() == self.registration.files.len()
    }

    /// That of the first file, once it is read.
    pub fn ring(&self) -> Option<&Ring> {
        self.files.first().map(|first| first.system.ring())
    }

    /// Reads the next file.
    pub fn read(&mut self, bytes: &[u8], say: &dyn Fn(Remark)) -> Result<()> {
        let extra = || Error::Input("the job has more files than names".into());
        let name =
            self.job.inputs.get(self.files.len() + self.documents.len()).ok_or_else(extra)?;
        if self.registration.documents.is_some() {
            self.documents.push(Document::new(bytes, name)?);
            return Ok(());
        }
        let first = self.files.first().map(|first| &first.system);
        let options = self.options(first)?;
        say(Remark::Step(format!("reading {name}")));
        let input = Input::read(bytes, name, &options)?;
        if !options.laurent {
            self.refuse_conditions(name, &input)?;
        }
        input.warnings.iter().for_each(|warning| say(Remark::Warning(warning.clone())));
        if !input.denominators.is_empty() {
            say(Remark::Warning(note_on_denominators(name, &input.denominators)));
        }
        let system = &input.system;
        let ring = system.ring();
        // A file does not mark its code page, and a Greek `α` is the same byte as a Western `á`.
        if let Some(variable) = ring.variables().iter().find(|name| !name.is_ascii())
            && is_code_page(bytes)
        {
            say(Remark::Warning(format!(
                "{name} is read as Windows-1252; if `{variable}` is the wrong name, save it as UTF-8"
            )));
        }
        if let Some(first) = first
            && let Some(new) = system
                .variables_in_use()
                .find(|&new| !first.ring().variables().iter().any(|old| old == new))
        {
            say(Remark::Warning(format!(
                "{name} has the variable {new}, which the first input lacks"
            )));
        }
        say(Remark::Step(format!(
            "{} in {}, characteristic {}, order {}",
            counted(system.len(), "generator"),
            counted(ring.variables().len() - input.square_roots, "variable"),
            shortened(&ring.field.to_string()),
            ring.order(),
        )));
        self.files.push(input);
        Ok(())
    }

    /// Refuses `!=` and inequalities where the command would have to drop them.
    fn refuse_conditions(&self, name: &str, input: &Input) -> Result<()> {
        let command = self.job.command();
        if let Some(inequality) = input.inequalities.first()
            && self.conditions != Conditions::All
        {
            let shown = shortened(inequality);
            return Err(Error::Input(format!(
                "{name} has the inequality `{shown}`, which {command} cannot use; remove it, or run \
                 `staircase solve`"
            )));
        }
        if !input.nonzero.is_empty()
            && (self.conditions == Conditions::Refused || self.is_at_relations())
        {
            return Err(Error::Input(format!(
                "{name} has a `!=`, which {command} cannot use; give it the basis that `staircase gb` \
                 prints for this file, or write `f != 0` as `t*f = 1` with a new variable t"
            )));
        }
        Ok(())
    }

    /// The operation, one input for each of its files, and the quotient ring if there is one.
    pub(super) fn finish(self) -> Result<Finished> {
        let Self { job, operation, registration, conditions, mut files, documents } = self;
        if files.len() + documents.len() != job.inputs.len() {
            return Err(Error::Input("the job lacks a file".into()));
        } else if files.is_empty() {
            return Ok((operation, (files, documents), None));
        }
        if let Some(name) = job.name.as_ref().filter(|_| !files.iter().any(|file| file.is_named)) {
            return Err(Error::Input(format!("--name: neither file declares `{name}`")));
        }
        // Points in a prime field are listed as integers, which every system has.
        let field = &files[0].system.ring().field;
        let needs_field = conditions != Conditions::All || !field.symbols().is_empty();
        if let Some(format) = job.format.as_ref().filter(|_| needs_field) {
            require_field(format.parse()?, field)?;
        }
        let given = files.get(registration.files.len()).map(|file| file.system.clone());
        let quotient = QuotientRing::enter(&mut files, given)?;
        Ok((operation, (files, documents), quotient))
    }
}

fn shortened(text: &str) -> String {
    const SHOWN: usize = 40;
    text.chars().take(SHOWN).chain(text.chars().nth(SHOWN).map_or("", |_| "...").chars()).collect()
}

fn note_on_denominators(name: &str, denominators: &[String]) -> String {
    const SHOWN: usize = 12;
    let mut shown: Vec<_> = denominators.iter().take(SHOWN).map(|text| shortened(text)).collect();
    let more = denominators.len() - shown.len();
    shown.extend((more > 0).then(|| format!("and {more} more")));
    let noun = if denominators.len() == 1 { "denominator" } else { "denominators" };
    format!(
        "{name} has fractions: their numerators are saturated by the {noun} {}, so no solution \
         makes a denominator zero",
        shown.join(", ")
    )
}

/// Whether the text is neither UTF-16, which has zero bytes, nor UTF-8.
fn is_code_page(bytes: &[u8]) -> bool {
    !bytes.contains(&0) && !bytes.is_ascii() && bytes.utf8_chunks().all(|c| c.valid().is_ascii())
}
