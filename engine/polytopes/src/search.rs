//! The search of a tree, cut into tasks.
//!
//! A task goes depth first from some nodes for a fixed number of steps, and gives back the nodes that
//! it has not reached. So the tasks follow from the tree alone. A missing branch would show in no
//! result, so on a cluster each task runs twice.

use staircase_runtime::task::{Inspection, Needs, Start, Task, Twice};
use staircase_runtime::wire::{Shared, Wire, wire};
use staircase_runtime::{Context, Result};
use std::collections::VecDeque;

/// The nodes that a task leaves are shared among so many new ones.
const BRANCHING: usize = 4;
/// Each generation of tasks is longer than the last, up to this one, so that a long search does not
/// have millions.
const LONGEST_GENERATION: u32 = 16;

pub trait Tree: Wire + Send + Sync + 'static {
    type Node: Wire + Clone + Send + Sync + 'static;
    type Found: Wire + Send + 'static;
    const NAME: &str;

    /// Works off the end of `stack`, for about `effort` times ten milliseconds.
    fn search(
        &self,
        stack: &mut Vec<Self::Node>,
        effort: usize,
        context: &Context,
    ) -> Result<Self::Found>;
    /// Whether a node from another machine can be searched without a panic.
    fn admits(&self, node: &Self::Node) -> bool;
    /// The same, for the use of what was found.
    fn is_sound(&self, found: &Self::Found) -> bool;
}

pub struct Subtrees<T: Tree> {
    tree: Shared<T>,
    roots: Vec<T::Node>,
    generation: u32,
}

wire!([T: Tree] struct Subtrees<T> { tree, roots, generation } if |task| {
    task.roots.iter().all(|root| task.tree.admits(root))
});

impl<T: Tree> Clone for Subtrees<T> {
    fn clone(&self) -> Self {
        Self { tree: self.tree.clone(), roots: self.roots.clone(), generation: self.generation }
    }
}

impl<T: Tree> Task for Subtrees<T> {
    type Output = (T::Found, Vec<T::Node>);
    const NAME: &str = T::NAME;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let (mut stack, effort) =
            (self.roots.clone(), 1 << (self.generation.min(LONGEST_GENERATION) / 2));
        Ok((self.tree.search(&mut stack, effort, context)?, stack))
    }

    fn needs(&self) -> Needs {
        Needs { shared: 1 << 20, own: 16 << 20, wide: false }
    }

    fn inspect(&self, (found, left): &Self::Output, _: &Context) -> Inspection {
        Inspection::wrong_unless(
            self.tree.is_sound(found) && left.iter().all(|own| self.tree.admits(own)),
        )
    }
}

/// Gives `accept` what each task finds, in an order that depends on the tree alone.
pub fn search<T: Tree>(
    tree: &Shared<T>,
    root: T::Node,
    context: &Context,
    mut accept: impl FnMut(T::Found) -> Result<()>,
) -> Result<()> {
    let task = |roots, generation| Subtrees { tree: tree.clone(), roots, generation };
    let (mut waiting, mut running) = (VecDeque::from([task(vec![root], 0)]), VecDeque::new());
    loop {
        while running.len() < 8 * context.width()
            && let Some(next) = waiting.pop_front()
        {
            running
                .push_back((next.generation, Twice::submit(context, Start::now(context), next)?));
        }
        let Some((generation, first)) = running.pop_front() else { return Ok(()) };
        let (found, left) = first.wait(context)?;
        accept(found)?;
        let mut shares = vec![Vec::new(); BRANCHING.min(left.len())];
        left.into_iter().enumerate().for_each(|(at, node)| shares[at % BRANCHING].push(node));
        waiting.extend(shares.into_iter().map(|roots| task(roots, generation + 1)));
    }
}
