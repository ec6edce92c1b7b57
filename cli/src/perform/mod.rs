//! Carries out a job. This is the same code on a laptop and on a coordinator, so both print the
//! same bytes.

mod documents;
mod operation;
mod quotient_ring;
mod reading;
mod report;
mod restriction;
mod setting;

pub(crate) use operation::register;
pub use operation::{
    Conditions, Group, IDEAL, MODULO, Operation, Registration, SVG, SYSTEM, TWO_IDEALS, refusal,
};
pub use reading::Reader;
pub use report::{Report, generators, json, json_rows, lines, listed, texts};
pub use setting::Setting;

use staircase_coordinator::{Answer, Remark};
use staircase_engine::internal::Draft;
use staircase_engine::{Context, Input, Result, System, WriteOptions};
use staircase_proto::Job;
use std::cell::Cell;

/// Takes a result that is a list of polynomials.
pub type Lists = Cell<Option<System>>;

/// For a process that ends with the job.
pub fn perform(
    job: &Job,
    inputs: Vec<Vec<u8>>,
    context: &Context,
    say: &dyn Fn(Remark),
    draft: Option<&mut dyn Draft>,
) -> Result<Answer> {
    perform_with(job, inputs, context, say, (draft, None))
}

/// For a process that goes on. A list of polynomials goes to `lists`, and is written as empty JSON.
pub fn perform_keeping(
    job: &Job,
    inputs: Vec<Vec<u8>>,
    context: &Context,
    say: &dyn Fn(Remark),
    lists: &Lists,
) -> Result<Answer> {
    perform_with(job, inputs, context, say, (None, Some(lists)))
}

fn perform_with(
    job: &Job,
    inputs: Vec<Vec<u8>>,
    context: &Context,
    say: &dyn Fn(Remark),
    (draft, lists): (Option<&mut dyn Draft>, Option<&Lists>),
) -> Result<Answer> {
    let mut writing = WriteOptions::default();
    writing.format = job.format.as_deref().map(str::parse).transpose()?.unwrap_or_default();
    writing.context = Some(context.clone());
    let mut reader = Reader::new(job)?;
    inputs.into_iter().try_for_each(|bytes| reader.read(&bytes, say))?;
    let (operation, (files, documents), quotient) = reader.finish()?;
    context.phase("computing");
    let draft = Cell::new(draft.map(|draft| draft as &mut dyn Draft));
    let answer = operation.run(&Setting {
        job,
        files: &files,
        documents: &documents,
        quotient,
        context,
        say,
        writing,
        draft,
        lists,
    });
    context.phase("writing");
    let answer = answer.map(|answer| naming_variables(answer, files.first()));
    if lists.is_none() {
        // Freeing a huge system piece by piece takes seconds.
        std::mem::forget(files);
    }
    answer.inspect(|_| say(Remark::Step("writing the result".into())))
}

/// Where nothing declared the variables, the summary shows what was taken for them.
fn naming_variables(mut answer: Answer, input: Option<&Input>) -> Answer {
    const SHOWN: usize = 12;
    if let Some(input) = input.filter(|input| input.has_inferred_variables) {
        let names = input.system.ring().variables();
        let names = &names[..names.len() - input.square_roots];
        let mut shown: Vec<String> =
            names.iter().take(SHOWN).map(|name| name.chars().take(40).collect()).collect();
        shown.extend((names.len() > SHOWN).then(|| format!("and {} more", names.len() - SHOWN)));
        let noun = if names.len() == 1 { "variable" } else { "variables" };
        answer.summary += &format!(", in the {noun} {}", shown.join(" "));
    }
    answer
}
