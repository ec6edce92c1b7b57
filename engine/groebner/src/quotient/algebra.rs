//! A finite-dimensional quotient together with its Gröbner basis, which gives any normal form.

use super::multiplication::{MultiplicationMatrix, NormalForm};
use super::staircase::Staircase;
use super::table::NormalFormSupports;
use crate::f4::{Element, NormalForms, Run, Settings, Trace};
use rustc_hash::FxHashMap;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::symbolic::Ground;
use staircase_arithmetic::univariate::Polys;
use staircase_polynomials::{Coefficients, Exponents, Power, Ring, System, Terms};
use staircase_runtime::{Context, Error, Result};

pub struct Algebra<F: Field> {
    pub field: F,
    pub run: Run<F>,
    pub staircase: Staircase,
}

/// The element with these coefficients for the variables.
pub fn combination<F: Field>(weights: &[F::Value]) -> Element<F::Value> {
    let term = |(variable, &value): (usize, &F::Value)| {
        let monomial = || (0..weights.len()).map(|v| u32::from(v == variable)).collect();
        (!F::is_zero(value)).then(|| (monomial(), value))
    };
    weights.iter().enumerate().filter_map(term).collect()
}

/// The same for integers.
pub fn linear_form<F: Field>(field: &F, weights: &[i64]) -> Element<F::Value> {
    combination::<F>(&Vec::from_iter(weights.iter().map(|&weight| field.integer(&weight.into()))))
}

fn not_finite() -> Error {
    Error::Failed("a basis turned out to be incomplete; try another seed".into())
}

impl<F: Field> Algebra<F> {
    pub fn variable(&self, variable: usize) -> Element<F::Value> {
        let monomial = (0..self.staircase.variables()).map(|v| u32::from(v == variable));
        vec![(monomial.collect(), self.field.one())]
    }

    /// The seed for block Wiedemann, which can err with a small probability. `None` if the run has
    /// used no random test, so that a proved result stays proved.
    pub fn wiedemann_seed(&self) -> Option<u64> {
        let seed = self.run.seed().filter(|_| self.run.randomised);
        // The rounds of the run derive their seeds from small labels, so this one differs from
        // them.
        seed.map(|seed| Random::derive(seed, u64::MAX))
    }

    /// `element` times each standard monomial.
    fn multiples(&self, element: &Element<F::Value>) -> impl Iterator<Item = Element<F::Value>> {
        self.staircase.monomials.iter().map(|standard| {
            let times =
                |monomial: &Exponents| monomial.iter().zip(standard).map(|(a, b)| a + b).collect();
            element.iter().map(|(monomial, value)| (times(monomial), *value)).collect()
        })
    }

    /// The supports of the normal forms of `polynomials`, and their coefficients.
    fn table(
        &mut self,
        polynomials: &[Element<F::Value>],
        context: &Context,
    ) -> Result<(NormalFormSupports, Vec<Vec<F::Value>>)> {
        let (size, one) = (self.staircase.len(), self.field.one());
        let (mut wanted, mut seen) = (Vec::new(), FxHashMap::default());
        let mut entries = Vec::new();
        for polynomial in polynomials {
            let mut fresh = || {
                wanted.push(polynomial);
                (size + wanted.len() - 1) as u32
            };
            entries.push(match &polynomial[..] {
                [(monomial, value)] if *value == one => {
                    match self.staircase.numbers.get(monomial) {
                        Some(&standard) => standard,
                        None => *seen.entry(monomial).or_insert_with(fresh),
                    }
                }
                _ => fresh(),
            });
        }
        let NormalForms { monomials, rows } = self.run.normal_forms(&wanted, context)?;
        let numbers =
            monomials.iter().map(|monomial| self.staircase.numbers.get(monomial).copied());
        let numbers: Vec<u32> = numbers.collect::<Option<_>>().ok_or_else(not_finite)?;
        let renumber = |columns: &[u32]| columns.iter().map(|&at| numbers[at as usize]).collect();
        let (supports, values) =
            rows.into_iter().map(|row| (renumber(&row.columns), row.values)).unzip();
        Ok((NormalFormSupports { size, entries, supports }, values))
    }

    fn rows(
        &mut self,
        polynomials: &[Element<F::Value>],
        context: &Context,
    ) -> Result<Vec<NormalForm<F::Value>>> {
        self.table(polynomials, context).map(|(table, values)| table.rows(&values, |value| value))
    }

    fn variables(&self) -> Vec<Element<F::Value>> {
        (0..self.staircase.variables()).map(|variable| self.variable(variable)).collect()
    }

    /// The normal form of each variable.
    #[inline(never)]
    pub fn coordinates(&mut self, context: &Context) -> Result<Vec<NormalForm<F::Value>>> {
        self.rows(&self.variables(), context)
    }

    #[inline(never)]
    pub fn multiplication(
        &mut self,
        element: &Element<F::Value>,
        context: &Context,
    ) -> Result<MultiplicationMatrix<F>> {
        let rows = self.rows(&self.multiples(element).collect::<Vec<_>>(), context)?;
        Ok(MultiplicationMatrix { field: self.field.clone(), rows })
    }

    /// The trace that gives the normal forms of the variables, and then the multiplication matrix
    /// of each of `matrix_variables`. Only monomials may have been reduced before.
    #[inline(never)]
    pub fn into_trace(
        mut self,
        matrix_variables: &[usize],
        context: &Context,
    ) -> Result<(Trace, NormalFormSupports)> {
        let mut monomials = self.variables();
        matrix_variables.iter().for_each(|&v| monomials.extend(self.multiples(&self.variable(v))));
        let (table, _) = self.table(&monomials, context)?;
        Ok((self.run.into_trace(), table))
    }

    /// The polynomial with these coefficients for the standard monomials, minus `lead` if given.
    fn terms(&self, lead: Option<&Exponents>, vector: &[F::Value]) -> Terms {
        let terms = self.staircase.monomials.iter().zip(vector.iter().copied());
        let terms = terms.chain(lead.map(|lead| (lead, self.field.neg(self.field.one()))));
        let term = |(monomial, value): (&Exponents, _)| (Power::all(monomial), value);
        let (monomials, values): (_, Vec<_>) =
            terms.filter(|term| !F::is_zero(term.1)).map(term).unzip();
        (monomials, Coefficients::from_values(&self.field, values))
    }

    /// The ideal's basis, in `ring`.
    pub fn basis(&mut self, ring: Ring, context: &Context) -> Result<System> {
        let (leads, size) = (self.run.leads(), self.staircase.len());
        let monomials: Vec<_> = leads.iter().map(|m| vec![(m.clone(), self.field.one())]).collect();
        let tails = self.rows(&monomials, context)?;
        let basis = leads.iter().zip(tails);
        let basis =
            basis.map(|(lead, tail)| self.terms(Some(lead), &tail.to_vector(&self.field, size)));
        Ok(System::empty(ring).with(basis))
    }

    /// The quotient by an element that is not a unit.
    #[inline(never)]
    pub fn modulo(&mut self, element: &[F::Value], context: &Context) -> Result<Self> {
        let ring = Ring {
            variables: vec![String::new(); self.staircase.variables()],
            field: Ground::finite(self.field.galois()),
            order: Default::default(),
            module_order: Default::default(),
        };
        let system = self.basis(ring, context)?.with([self.terms(None, element)]);
        let settings = Settings { seed: self.run.seed(), ..Settings::default() };
        let mut run = Run::new(&system, &self.field, settings, false)?;
        run.advance(usize::MAX, context)?;
        run.randomised |= self.run.randomised;
        let staircase =
            Staircase::new(&run.leads(), self.staircase.len()).ok_or_else(not_finite)?;
        Ok(Self { field: self.field.clone(), run, staircase })
    }

    /// The quotient by x^p - x for each variable x, or `None` if that is the zero ring. It divides
    /// by the gcd of x^p - x and the minimal polynomial of x, which generates the same ideal.
    pub fn modulo_field_equations(mut self, context: &Context) -> Result<Option<Self>> {
        let field = self.field.clone();
        let polys = Polys { field: &field, kernel: context.kernel() };
        for variable in (0..self.staircase.variables()).rev() {
            let multiplication = self.multiplication(&self.variable(variable), context)?;
            let minimal = multiplication.minimal_polynomial(context)?;
            let common = polys.linear_part(&minimal);
            if common.len() == 1 {
                return Ok(None);
            } else if common.len() < minimal.len() {
                let element =
                    multiplication.evaluate(&common, &NormalForm::Standard(0), context)?;
                self = self.modulo(&element, context)?;
            }
        }
        Ok(Some(self))
    }

    /// The quotient by the radical, or `None` if the ideal is radical already. It is enough that no
    /// variable's minimal polynomial has a repeated root: Seidenberg, "Constructions in algebra"
    /// (1974).
    pub fn reduced(&mut self, context: &Context) -> Result<Option<Self>> {
        let (field, mut smaller) = (self.field.clone(), None::<Self>);
        let polys = Polys { field: &field, kernel: context.kernel() };
        for variable in (0..self.staircase.variables()).rev() {
            let current = smaller.as_mut().unwrap_or(self);
            let multiplication = current.multiplication(&current.variable(variable), context)?;
            let minimal = multiplication.minimal_polynomial(context)?;
            let radical = polys.square_free_part(&minimal);
            let generates = minimal.len() > multiplication.size();
            if radical.len() < minimal.len() {
                let nilpotent =
                    multiplication.evaluate(&radical, &NormalForm::Standard(0), context)?;
                smaller = Some(current.modulo(&nilpotent, context)?);
            }
            if generates {
                break;
            }
        }
        Ok(smaller)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use staircase_arithmetic::kernel::Narrow;

    #[test]
    fn block_wiedemann_takes_its_seed_from_the_job_and_stays_out_of_exact_runs() {
        let (context, system) =
            (Context::new(1).unwrap(), staircase_text::parse("x\n65521\nx^2-2").unwrap());
        let seed_for = |seed, randomised| {
            let field = Narrow::new([65_521], context.kernel());
            let mut run = Run::new(&system, &field, Settings::random(seed), false).unwrap();
            run.advance(usize::MAX, &context).unwrap();
            run.randomised = randomised;
            let staircase = Staircase::new(&run.leads(), 2).unwrap();
            Algebra { field, run, staircase }.wiedemann_seed()
        };
        assert!(seed_for(1, true).is_some() && seed_for(1, true) != seed_for(2, true));
        assert_eq!(seed_for(1, false), None);
    }
}
