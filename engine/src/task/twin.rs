//! For work whose result nothing cheap can check: on a cluster it is done twice.

use super::{Needs, Pace, Verdict, Work, dispute, run_all};
use crate::wire::wire;
use crate::{Context, Error, Result};

/// The same work, under another key.
pub(crate) struct Twin<W>(W);

wire!([W: Work] struct Twin<W> { 0 });

impl<W: Work> Work for Twin<W> {
    type Output = W::Output;
    const NAME: &str = W::NAME;
    const VARIANT: u8 = !W::VARIANT;

    fn run(&self, context: &Context) -> Result<W::Output> {
        self.0.run(context)
    }

    fn needs(&self) -> Needs {
        self.0.needs()
    }

    fn inspect(&self, output: &W::Output, context: &Context) -> Verdict {
        self.0.inspect(output, context)
    }
}

/// The results of all of `works`, in order.
pub(crate) fn run_twice<W: Work<Output: PartialEq> + Clone>(
    context: &Context,
    works: &[W],
) -> Result<Vec<W::Output>> {
    let outputs = run_all(context, Pace::Certain, works.iter().cloned())?;
    if !context.is_clustered() {
        return Ok(outputs);
    }
    let seconds = run_all(context, Pace::Certain, works.iter().cloned().map(Twin))?;
    let mut pairs = works.iter().zip(outputs.iter().zip(&seconds));
    let Some((work, _)) = pairs.find(|(_, (first, second))| first != second) else {
        return Ok(outputs);
    };
    dispute(context, work)?;
    dispute(context, &Twin(work.clone()))?;
    Err(Error::Failed(format!("two runs of one {} task differ", W::NAME)))
}
