//! Linear programs over x >= 0, by the simplex method without fractions. Bland's rule rules out cycles.

use super::lattice::{augmented, dot, negated, pivot};
use super::{Int, Row};

/// A feasible basis of `matrix` x = b.
pub struct Simplex {
    /// Each has the variables, the artificial variables and the right side. The last has the
    /// reduced costs. All are multiplied by `scale`.
    rows: Vec<Row>,
    /// The variable of each row.
    basis: Vec<usize>,
    scale: Int,
    width: usize,
    /// The equations that were negated, to make their right sides non-negative.
    negated: Vec<bool>,
}

impl Simplex {
    /// If there is no solution, this gives Farkas's proof: a y with y `matrix` >= 0 and y b < 0.
    pub fn new(matrix: &[Row], b: &[Int], width: usize) -> Result<Self, Row> {
        let (flags, height) = (Vec::from_iter(b.iter().map(|b| b.sign().is_lt())), b.len());
        let signed = |(row, &flag): (&Row, &bool)| if flag { negated(row) } else { row.clone() };
        let mut rows = augmented(&Vec::from_iter(matrix.iter().zip(&flags).map(signed)));
        rows.iter_mut().zip(b).for_each(|(row, b)| row.push(b.abs()));
        rows.push(Vec::new());
        let basis = (width..width + height).collect();
        let mut this = Self { rows, basis, scale: Int::ONE, width, negated: flags };
        this.minimise(&[vec![Int::ZERO; width], vec![Int::ONE; height]].concat());
        let costs = &this.rows[height];
        if !costs[width + height].is_zero() {
            let dual = Vec::from_iter(costs[width..][..height].iter().map(|c| c - &this.scale));
            return Err(this.signed(&dual));
        }
        for at in 0..height {
            // An artificial variable stays only in an equation that follows from the others.
            let column = (0..width).find(|&column| !this.rows[at][column].is_zero());
            if let Some(column) = column.filter(|_| this.basis[at] >= width) {
                this.exchange(at, column);
            }
        }
        Ok(this)
    }

    fn signed(&self, entries: &[Int]) -> Row {
        let signed = |(entry, &flag): (&Int, &bool)| if flag { -entry } else { entry.clone() };
        entries.iter().zip(&self.negated).map(signed).collect()
    }

    fn exchange(&mut self, at: usize, column: usize) {
        if self.rows[at][column].sign().is_lt() {
            self.rows[at] = negated(&self.rows[at]);
        }
        pivot(&mut self.rows, [at, column], &self.scale);
        (self.scale, self.basis[at]) = (self.rows[at][column].clone(), column);
    }

    /// Moves to a basis of least cost. False if the cost has no lower bound.
    pub fn minimise(&mut self, cost: &[Int]) -> bool {
        let (height, last) = (self.basis.len(), self.width + self.basis.len());
        let of = |variable: usize| cost.get(variable).unwrap_or(&Int::ZERO).clone();
        let basic = Vec::from_iter(self.basis.iter().map(|&variable| of(variable)));
        let reduced = |column: usize| {
            of(column) * &self.scale
                - basic.iter().zip(&self.rows).map(|(c, r)| c * &r[column]).sum::<Int>()
        };
        self.rows[height] = (0..=last).map(reduced).collect();
        while let Some(column) = (0..self.width).find(|&at| self.rows[height][at].sign().is_lt()) {
            let (rows, basis) = (&self.rows, &self.basis);
            let by_ratio = |&a: &usize, &b: &usize| {
                let [left, right] =
                    [(a, b), (b, a)].map(|(a, b)| &rows[a][last] * &rows[b][column]);
                left.cmp(&right).then(basis[a].cmp(&basis[b]))
            };
            let blocking = (0..height).filter(|&at| rows[at][column].sign().is_gt());
            let Some(at) = blocking.min_by(by_ratio) else { return false };
            self.exchange(at, column);
        }
        true
    }

    /// From a basis of least cost, goes to that for another right side by the dual method. The
    /// equations must be independent. False if there is no solution.
    pub fn change_right_side(&mut self, b: &[Int]) -> bool {
        let (b, height, width) = (self.signed(b), self.basis.len(), self.width);
        for row in &mut self.rows[..height] {
            row[width + height] = dot(&row[width..], &b);
        }
        loop {
            let violated = (0..height).filter(|&at| self.rows[at][width + height].sign().is_lt());
            let Some(at) = violated.min_by_key(|&at| self.basis[at]) else { return true };
            let (own, costs) = (&self.rows[at], &self.rows[height]);
            let by_ratio =
                |&a: &usize, &b: &usize| (&costs[b] * &own[a]).cmp(&(&costs[a] * &own[b]));
            let entering = (0..width).filter(|&column| own[column].sign().is_lt()).min_by(by_ratio);
            let Some(column) = entering else { return false };
            self.exchange(at, column);
        }
    }

    /// The basic variables.
    pub fn basis(&self) -> impl Iterator<Item = usize> {
        self.basis.iter().copied().filter(|&variable| variable < self.width)
    }

    /// The numerators of the solution, and their denominator.
    pub fn solution(&self) -> (Row, Int) {
        let mut solution = vec![Int::ZERO; self.width];
        for (&variable, row) in self.basis.iter().zip(&self.rows).filter(|own| *own.0 < self.width)
        {
            solution[variable] = row[row.len() - 1].clone();
        }
        (solution, self.scale.clone())
    }
}
