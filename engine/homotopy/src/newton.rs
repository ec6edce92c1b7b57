//! Newton's correction and the tangent of a path, from one elimination.

use super::numbers::{Complex, Doubles, LANES, Mask, Real};
use super::program::Program;
use staircase_arithmetic::kernel::{Kernel, accelerate};

/// The Jacobian is found as x ∂/∂x, which takes no further monomials. A smaller x is raised to this.
const TINY: f64 = 1e-110;
/// A row stays the pivot unless another is so many times larger, as exchanges differ from lane to lane.
const PIVOT_RATIO: f64 = 8.0;

pub struct Newton<'a, R> {
    program: &'a Program,
    pub kernel: Kernel,
    /// A smaller coordinate is measured as if it had this size.
    pub floor: Doubles,
    /// Of each term, and its derivative by the path's parameter.
    pub coefficients: Vec<[Complex<R>; 2]>,
    /// The rows of the Jacobian, each followed by the value and its derivative.
    matrix: Vec<Complex<R>>,
    registers: Vec<Complex<R>>,
    /// For each coordinate, one over the size by which it is measured, and that size over its own.
    scales: Vec<[Doubles; 2]>,
    /// What to subtract from each coordinate.
    pub correction: Vec<Complex<R>>,
    /// The change of each, as the parameter falls.
    pub tangent: Vec<Complex<R>>,
}

impl<'a, R: Real> Newton<'a, R> {
    pub fn new(program: &'a Program, kernel: Kernel) -> Self {
        let width = program.width;
        Self {
            program,
            kernel,
            floor: Doubles::all(R::FLOOR),
            coefficients: vec![Default::default(); program.terms().count()],
            matrix: vec![Complex::default(); width * (width + 2)],
            registers: vec![Complex::all([1.0, 0.0, 0.0, 0.0]); 1 + width + program.steps.len()],
            scales: vec![Default::default(); width],
            correction: vec![Complex::default(); width],
            tangent: vec![Complex::default(); width],
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, point: &[Complex<R>]) {
        let Self { program, registers, matrix, scales, .. } = self;
        for ((register, scale), &x) in registers[1..].iter_mut().zip(scales.iter_mut()).zip(point) {
            let size = x.size();
            let raise = Doubles::each(|l| if size.0[l] < TINY { 2.0 * TINY } else { 0.0 });
            *register = Complex(x.0 + R::new(raise, Doubles::default()), x.1);
            let weight = self.floor.max(size);
            *scale = [weight.reciprocal(), weight * (size + raise).reciprocal()];
        }
        for (at, &[a, b]) in (1 + program.width..).zip(&program.steps) {
            registers[at] = registers[a] * registers[b];
        }
        let mut coefficients = self.coefficients.iter();
        for (terms, row) in
            program.polynomials.iter().zip(matrix.chunks_exact_mut(program.width + 2))
        {
            row.fill(Complex::default());
            let (mut value, mut drift) = (Complex::default(), Complex::default());
            for (term, [coefficient, rate]) in terms.iter().zip(&mut coefficients) {
                let own = *coefficient * registers[term.register];
                (value, drift) = (value + own, drift + *rate * registers[term.register]);
                for power in &term.powers {
                    let entry = &mut row[power.variable as usize];
                    *entry = *entry
                        + if power.exponent == 1 {
                            own
                        } else {
                            own.times(Doubles::all(power.exponent.into()))
                        };
                }
            }
            (row[program.width], row[program.width + 1]) = (value, drift);
            let mut largest = Doubles::default();
            for (entry, scale) in row.iter().zip(scales.iter()) {
                largest = largest.max(entry.size() * scale[1]);
            }
            let factor = largest.reciprocal();
            for entry in row {
                *entry = entry.times(factor);
            }
        }
    }

    /// Exchanges rows in the lanes whose pivot is too small.
    #[inline(always)]
    fn choose_pivot(rows: &mut [Complex<R>], column: usize, stride: usize) {
        let (first, others) = rows.split_at_mut(stride);
        let (mut best, mut place) =
            (first[column].size() * Doubles::all(PIVOT_RATIO), Doubles::default());
        for (at, row) in (1..).zip(others.chunks_exact(stride)) {
            let size = row[column].size();
            place =
                Doubles::each(|l| if size.0[l] > best.0[l] { f64::from(at) } else { place.0[l] });
            best = size.max(best);
        }
        for lane in 0..LANES {
            let own = place.0[lane];
            if own > 0.0 {
                let mask: Mask = std::array::from_fn(|l| place.0[l] == own);
                let other = &mut others[(own as usize - 1) * stride..][..stride];
                for (a, b) in first[column..].iter_mut().zip(&mut other[column..]) {
                    (*a, *b) = (b.or(&mask, *a), a.or(&mask, *b));
                }
                place = Doubles::default().or(&mask, place);
            }
        }
    }

    /// Finds `correction` and `tangent` at `point`, and gives the relative size of the correction. That is not a number
    /// if anything went out of range.
    #[inline(never)]
    pub fn solve(&mut self, point: &[Complex<R>]) -> Doubles {
        accelerate(
            self.kernel,
            #[inline(always)]
            || self.eliminate(point),
        )
    }

    #[inline(always)]
    fn eliminate(&mut self, point: &[Complex<R>]) -> Doubles {
        self.evaluate(point);
        let (width, stride) = (self.program.width, self.program.width + 2);
        for column in 0..width {
            let rows = &mut self.matrix[column * stride..];
            Self::choose_pivot(rows, column, stride);
            let (pivot, others) = rows.split_at_mut(stride);
            let inverse = pivot[column].reciprocal();
            let pivot = &mut pivot[column + 1..];
            for entry in pivot.iter_mut() {
                *entry = *entry * inverse;
            }
            for row in others.chunks_exact_mut(stride) {
                let factor = row[column];
                for (entry, own) in row[column + 1..].iter_mut().zip(&*pivot) {
                    *entry = *entry - factor * *own;
                }
            }
        }
        for (side, found) in (width..).zip([&mut self.correction, &mut self.tangent]) {
            for (at, row) in self.matrix.chunks_exact(stride).enumerate().rev() {
                let mut value = row[side];
                for (entry, known) in row[at + 1..].iter().zip(&found[at + 1..]) {
                    value = value - *entry * *known;
                }
                found[at] = value;
            }
            for (own, &x) in found.iter_mut().zip(&self.registers[1..]) {
                *own = *own * x;
            }
        }
        let (mut size, mut fault) = (Doubles::default(), Doubles::default());
        for ((correction, tangent), scale) in
            self.correction.iter().zip(&self.tangent).zip(&self.scales)
        {
            size = size.max(correction.size() * scale[0]);
            fault = fault + (correction.size() + tangent.size()) * Doubles::default();
        }
        size + fault
    }
}
