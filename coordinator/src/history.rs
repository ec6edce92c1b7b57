//! What the status page plots of a job. It is kept in memory alone, and stays small.

use staircase_proto::{Lifting, Round};
use std::collections::BTreeMap;

const MOST_POINTS: usize = 512;

#[derive(Clone, Default)]
pub struct History {
    /// The most rows and columns of a matrix in each of the highest degrees.
    pub matrices: BTreeMap<u64, [u64; 2]>,
    /// The points at which the share recovered changed, and the latest.
    pub lifting: Vec<Lifting>,
}

impl History {
    pub fn add_round(&mut self, Round { degree, rows, columns }: Round) {
        let size = self.matrices.entry(degree).or_default();
        *size = [size[0].max(rows), size[1].max(columns)];
        if self.matrices.len() > MOST_POINTS {
            self.matrices.pop_first();
        }
    }

    pub fn add_lifting(&mut self, point: Lifting) {
        match self.lifting[..] {
            // The job has started again.
            [.., last] if point.primes <= last.primes => self.lifting.clear(),
            [.., before, last] if before.done == last.done => {
                self.lifting.truncate(self.lifting.len() - 1)
            }
            _ if self.lifting.len() == MOST_POINTS => {
                self.lifting = self.lifting.iter().copied().step_by(2).collect()
            }
            _ => {}
        }
        self.lifting.push(point);
    }
}
