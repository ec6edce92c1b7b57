//! A dense echelon form that grows by the blocks of rows that sweeps give.
//!
//! Only the panels down to the lowest leading column are *open*, and eliminated at once. That finds
//! the rank and the row operations. The other panels, which are usually most, wait with their rows
//! as they came, and get those operations at the end, as tasks.

use super::echelon_rows::EchelonRows;
use super::elimination::{Elimination, Program};
use super::panel::{Panel, Step, WIDTH, copy_lane};
use super::plan::product_nanoseconds;
use super::row::SparseRow;
use super::weights::{WeightPair, weigh_block};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::task::{Pace, run_all};
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, Result, parallel};
use std::ops::Range;

/// With fewer multiply-adds, a loop over panels stays on one thread.
const SMALLEST_SHARED: usize = 1 << 20;

pub(super) struct DenseEchelon<'a, F: Arithmetic> {
    field: &'a F,
    columns: usize,
    /// By increasing columns. An open panel is dropped once each of its columns is a lead.
    waiting: Vec<Panel<F::Value>>,
    open: Vec<Panel<F::Value>>,
    /// The rows of a block are monic, and zero at each other's leads and at all earlier ones.
    blocks: Vec<Range<usize>>,
    leads: Vec<u32>,
    /// Each row's values at the leads of the later blocks.
    crossings: Vec<Vec<F::Value>>,
    /// For each block, for as long as panels wait.
    steps: Vec<Step<F::Value>>,
    /// Random functionals, and each row's weights. They show that a row is zero in the waiting
    /// panels without opening those. If there are none, the form is exact.
    functionals: &'a [Vec<WeightPair<F>>],
    weights: Panel<F::Value>,
    /// A row was taken to be zero on the strength of its weights.
    pub randomised: bool,
}

/// The rows of a block while they are eliminated. While panels wait, each row starts with its
/// multipliers in the block's step, and its weights. The open panels follow, from `start` on.
struct Residuals<V> {
    rows: Vec<Vec<V>>,
    start: usize,
}

/// The lane of each independent row of a block, and the position of its lead.
type Pivots = Vec<(usize, usize)>;

/// A row may lead in a waiting panel.
struct TooFewOpen;

impl<'a, F: Arithmetic> DenseEchelon<'a, F> {
    pub fn new(field: &'a F, columns: usize, functionals: &'a [Vec<WeightPair<F>>]) -> Self {
        let ends = (1..=columns).rev().step_by(WIDTH);
        let mut waiting =
            Vec::from_iter(ends.map(|end| Panel::new(end.saturating_sub(WIDTH)..end)));
        waiting.reverse();
        let open = waiting.split_off(waiting.len().saturating_sub(1));
        let (blocks, leads, crossings, steps, randomised) = Default::default();
        let weights = Panel::new(0..2 * functionals.len());
        Self {
            field,
            columns,
            waiting,
            open,
            blocks,
            leads,
            crossings,
            steps,
            functionals,
            weights,
            randomised,
        }
    }

    pub fn rank(&self) -> usize {
        self.leads.len()
    }

    /// `body` on each of `panels`, where it takes so many multiply-adds for each column.
    fn each<P: Send, T: Send>(panels: Vec<P>, cost: usize, body: impl Fn(P) -> T + Sync) -> Vec<T> {
        match panels.len() * WIDTH * cost < SMALLEST_SHARED {
            true => panels.into_iter().map(body).collect(),
            false => parallel::map(panels, body),
        }
    }

    /// The multiple of each row that is to be subtracted from each lane of `block`.
    fn multipliers(&self, block: &[F::Value]) -> Vec<F::Value> {
        let field = self.field;
        let at_lead = |&lead: &u32| field.pack(&block[lead as usize * F::ROWS..][..F::ROWS]);
        let mut sums: Vec<F::Sums> = self.leads.iter().map(at_lead).collect();
        let (mut factors, mut rows) = (vec![F::Factors::default(); F::ROWS], Vec::new());
        let positions = Vec::from_iter(0..self.rank() as u32);
        for own in &self.blocks {
            rows.clear();
            for row in own.clone() {
                let is_live = field.negate(&sums[row], &mut factors[rows.len()]);
                rows.extend(is_live.then_some(&self.crossings[row][..]));
            }
            field.add_products(&mut sums, &positions[own.end..], &factors[..rows.len()], &rows, 0);
        }
        let mut multipliers = vec![F::Value::default(); sums.len() * F::ROWS];
        field.unpack(&sums, &mut multipliers);
        multipliers
    }

    /// Subtracts the earlier rows from a block and its weights.
    fn residuals(&self, [block, weights, multipliers]: [&[F::Value]; 3]) -> Residuals<F::Value> {
        let (field, mut parts) = (self.field, Vec::new());
        let reduce = |panel: &Panel<F::Value>, block: &[F::Value]| {
            let own = &block[panel.columns.start * F::ROWS..panel.columns.end * F::ROWS];
            let sums = own.chunks_exact(F::ROWS).map(|lanes| field.pack(lanes)).collect();
            panel.subtract_from(field, sums, 0, multipliers)
        };
        if !self.waiting.is_empty() {
            let mut identity = vec![F::Value::default(); F::ROWS * F::ROWS];
            identity.iter_mut().step_by(F::ROWS + 1).for_each(|v| *v = field.neg(field.one()));
            parts.extend([multipliers.to_vec(), identity, reduce(&self.weights, weights)]);
        }
        let start = parts.iter().map(Vec::len).sum::<usize>() / F::ROWS;
        let open = self.open.iter().collect();
        parts.extend(Self::each(open, multipliers.len(), |panel| reduce(panel, block)));
        let parts = Vec::from_iter(parts.iter().map(Vec::as_slice));
        Residuals { rows: Self::rows_of(&parts), start }
    }

    /// The lanes of blocks that stand side by side.
    fn rows_of(parts: &[&[F::Value]]) -> Vec<Vec<F::Value>> {
        let width = parts.iter().map(|part| part.len() / F::ROWS).sum();
        let (mut rows, mut start) = (vec![vec![F::Value::default(); width]; F::ROWS], 0);
        for columns in parts.iter().flat_map(|part| part.chunks(64 * F::ROWS)) {
            for (lane, row) in rows.iter_mut().enumerate() {
                copy_lane::<F>(columns, lane, &mut row[start..]);
            }
            start += columns.len() / F::ROWS;
        }
        rows
    }

    /// Gauss-Jordan elimination within `block`. `None` if the primes of a batch disagree.
    fn eliminate(
        &mut self,
        Residuals { rows, start }: &mut Residuals<F::Value>,
        block: &[F::Value],
    ) -> Option<std::result::Result<Pivots, TooFewOpen>> {
        let (field, zero, mut pivots) = (self.field, F::Value::default(), Vec::new());
        let is_zero = |values: &[F::Value]| values.iter().all(|&value| value == zero);
        for lane in 0..F::ROWS {
            let Some(lead) = rows[lane][*start..].iter().rposition(|&value| value != zero) else {
                let mut original = block.iter().skip(lane).step_by(F::ROWS);
                if !self.waiting.is_empty() && original.any(|&value| value != zero) {
                    let weights = &rows[lane][*start - self.weights.columns.len()..*start];
                    if weights.is_empty() || !is_zero(weights) {
                        return Some(Err(TooFewOpen));
                    }
                    self.randomised = true;
                }
                rows[lane].clear();
                continue;
            };
            let (mut pivot, lead) = (std::mem::take(&mut rows[lane]), *start + lead);
            let inverse = field.inv(pivot[lead])?;
            field.scale(&mut pivot[..=lead], inverse);
            for row in rows.iter_mut().filter(|row| !row.is_empty() && row[lead] != zero) {
                let factor = field.neg(row[lead]);
                field.add_multiple(row, factor, &pivot[..=lead]);
            }
            rows[lane] = pivot;
            pivots.push((lane, lead));
        }
        Some(Ok(pivots))
    }

    fn open_more(&mut self, count: usize) {
        let mut opened = self.waiting.split_off(self.waiting.len().saturating_sub(count));
        Self::each(opened.iter_mut().collect(), self.rank().pow(2) / 2, |panel| {
            self.steps.iter().for_each(|step| panel.apply(self.field, step));
        });
        self.open.splice(..0, opened);
    }

    /// Adds the independent rows of a block that has been eliminated.
    fn append(
        &mut self,
        Residuals { rows, start }: &Residuals<F::Value>,
        block: &[F::Value],
        pivots: &Pivots,
    ) {
        let (own, lanes) = (self.rank()..self.rank() + pivots.len(), pivots.iter().map(|p| p.0));
        if !self.waiting.is_empty() {
            let inputs = (0..own.start).chain(lanes.clone().map(|lane| own.start + lane));
            let mut multipliers = vec![F::Value::default(); own.end * F::ROWS];
            for (at, outputs) in inputs.zip(multipliers.chunks_exact_mut(F::ROWS)) {
                outputs.iter_mut().zip(lanes.clone()).for_each(|(to, lane)| *to = rows[lane][at]);
            }
            self.steps.push(Step { inputs: 0..own.end, outputs: own.clone(), multipliers });
            let weights = start - self.weights.columns.len()..*start;
            for lane in lanes.clone() {
                self.weights.push(|row| row.copy_from_slice(&rows[lane][weights.clone()]));
            }
        }
        // Most of the time goes to touching new pages.
        Self::each(self.waiting.iter_mut().collect(), 8 * pivots.len(), |panel| {
            let columns = &block[panel.columns.start * F::ROWS..];
            lanes.clone().for_each(|lane| panel.push(|row| copy_lane::<F>(columns, lane, row)));
        });
        let (mut places, mut first) = (vec![(0, 0); pivots.len()], *start);
        for (number, panel) in self.open.iter_mut().enumerate() {
            let within = first..first + panel.columns.len();
            for (place, &(lane, lead)) in places.iter_mut().zip(pivots) {
                panel.push(|row| row.copy_from_slice(&rows[lane][within.clone()]));
                *place = if within.contains(&lead) { (number, lead - first) } else { *place };
            }
            first = within.end;
        }
        for (row, crossings) in self.crossings.iter_mut().enumerate() {
            crossings.extend(places.iter().map(|&(panel, at)| self.open[panel].row(row)[at]));
        }
        let lead = |&(panel, at): &(usize, usize)| (self.open[panel].columns.start + at) as u32;
        self.leads.extend(places.iter().map(lead));
        self.crossings.resize(own.end, Vec::new());
        self.blocks.push(own);
        self.open.retain(|panel| {
            let leads = self.leads.iter().filter(|&&lead| panel.columns.contains(&(lead as usize)));
            leads.count() < panel.columns.len()
        });
    }

    /// Adds `ROWS` rows, given by column, and says which were independent of those before them.
    /// `None` if the primes of a batch disagree.
    pub fn insert(&mut self, block: &[F::Value]) -> Option<Vec<usize>> {
        let functionals = if self.waiting.is_empty() { &[] } else { self.functionals };
        let weights = weigh_block(self.field, block, functionals);
        let multipliers = self.multipliers(block);
        let mut more = 1;
        loop {
            let mut residuals = self.residuals([block, &weights, &multipliers]);
            if let Ok(pivots) = self.eliminate(&mut residuals, block)? {
                if !pivots.is_empty() {
                    self.append(&residuals, block, &pivots);
                }
                return Some(pivots.into_iter().map(|(lane, _)| lane).collect());
            }
            self.open_more(more);
            more *= 2;
        }
    }

    /// Like `insert`, for any number of sparse rows.
    pub fn insert_rows(&mut self, rows: &[SparseRow<F::Value>]) -> Option<Vec<usize>> {
        let non_zero: Vec<usize> =
            (0..rows.len()).filter(|&row| !rows[row].columns.is_empty()).collect();
        let mut independent = Vec::new();
        for lanes in non_zero.chunks(F::ROWS) {
            let mut block = vec![F::Value::default(); F::ROWS * self.columns];
            for (lane, &row) in lanes.iter().enumerate() {
                for (&column, &value) in rows[row].columns.iter().zip(&rows[row].values) {
                    block[column as usize * F::ROWS + lane] = value;
                }
            }
            independent.extend(self.insert(&block)?.into_iter().map(|lane| lanes[lane]));
        }
        Some(independent)
    }

    /// Sets the weights at the leading columns so that the functionals vanish on every row.
    pub fn annihilate(&self, weights: &mut Vec<WeightPair<F>>) {
        let field = self.field;
        self.leads.iter().for_each(|&lead| weights[lead as usize] = Default::default());
        let weigh = |panels: &[Panel<F::Value>]| {
            let panels = Vec::from_iter(panels);
            Panel::weighed(field, &panels, self.rank(), (0, std::slice::from_ref(weights)))
        };
        let (open, mut waiting) = (weigh(&self.open), weigh(&self.waiting));
        if !self.waiting.is_empty() {
            self.steps.iter().for_each(|step| waiting.apply(field, step));
        }
        let mut at_leads = vec![WeightPair::<F>::default(); self.rank()];
        for block in self.blocks.iter().rev() {
            for row in block.clone() {
                let later = field.dot_pairs(&self.crossings[row], &at_leads[block.end..]);
                at_leads[row] = [0, 1].map(|at| {
                    let parts = [later[at], open.row(row)[at], waiting.row(row)[at]];
                    field.dot(&parts, &[field.neg(field.one()); 3])
                });
                weights[self.leads[row] as usize] = at_leads[row];
            }
        }
    }

    /// The step that clears the later leads from the rows of a block.
    fn back_substitution(&self, block: &Range<usize>) -> Step<F::Value> {
        let inputs = block.start..self.rank();
        let mut multipliers = vec![F::Value::default(); inputs.len() * F::ROWS];
        for (lane, row) in block.clone().enumerate() {
            multipliers[lane * F::ROWS + lane] = self.field.neg(self.field.one());
            let later = multipliers[block.len() * F::ROWS..].chunks_exact_mut(F::ROWS);
            later.zip(&self.crossings[row]).for_each(|(lanes, &value)| lanes[lane] = value);
        }
        Step { inputs, outputs: block.clone(), multipliers }
    }

    /// The reduced echelon form.
    pub fn finish(mut self, context: &Context) -> Result<EchelonRows<F::Value>> {
        let (height, mut steps) = (self.rank(), std::mem::take(&mut self.steps));
        steps.retain(|_| !self.waiting.is_empty());
        let forward = steps.len();
        steps.extend(self.blocks.iter().rev().skip(1).map(|block| self.back_substitution(block)));
        let program = Shared::new(Program { field: self.field.clone(), height, steps });

        // Each value of a panel goes out and comes back, and each worker gets the program too.
        let cost = height as f64 * product_nanoseconds::<F>() / size_of::<[F::Value; 2]>() as f64;
        let work = (height * height) as f64 * self.columns as f64 * product_nanoseconds::<F>();
        let crew = context.best_crew(work, height * height * size_of::<F::Value>());
        let shared = context.with_crew(crew.min(self.columns.div_ceil(2 * height.max(1))));
        let waiting = self.waiting.into_iter().map(|panel| (panel, 0));
        let panels = waiting.chain(self.open.into_iter().map(|panel| (panel, forward)));
        let panels = if shared.is_worth_sending(cost) {
            let task = |(panel, done)| Elimination { program: program.clone(), panel, done };
            run_all(&shared, Pace::Certain, panels.map(task))?
        } else {
            let run = |(panel, done)| program.run(panel, done, context);
            Self::each(panels.collect(), height * height, run).into_iter().collect::<Result<_>>()?
        };
        Ok(EchelonRows::dense(self.leads, panels))
    }
}
