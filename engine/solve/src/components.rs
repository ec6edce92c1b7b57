//! The rational univariate representation over a finite field, and its splitting into components.

use super::conditions::Condition;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::field::squaring::power;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::univariate::{Poly, Polys};
use staircase_groebner::f4::{Element, HeadStart, Run, Settings};
use staircase_groebner::quotient::{
    Algebra, MultiplicationMatrix, NormalForm, Staircase, UnivariateRepresentation,
};
use staircase_polynomials::{System, free_variables};
use staircase_runtime::wire::wire;
use staircase_runtime::{Context, Error, Result};

/// The discrete data of a component, which are the same at every lucky prime.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Profile {
    /// The number of distinct solutions.
    pub degree: usize,
    /// That of each solution. 0 marks an extra component that holds all the solutions.
    pub multiplicity: usize,
    /// The *tests* that are zero on it. With n variables, test i is variable i if i < n, and
    /// otherwise the polynomial of condition i - n.
    pub vanishing: Vec<usize>,
}

wire!(struct Profile { degree, multiplicity, vanishing } if |profile| (1..=Staircase::LARGEST).contains(&profile.degree));

/// The points with the coordinates `numerators / polynomial'` at the roots of `polynomial`.
pub(super) struct Component<F: Field> {
    pub profile: Profile,
    pub polynomial: Poly<F>,
    pub numerators: Vec<Poly<F>>,
}

impl<F: Field> Component<F> {
    /// The monic polynomial without its leading 1, and then each numerator, at the same length.
    pub fn into_vectors(self) -> Vec<Vec<F::Value>> {
        let padded = |mut vector: Poly<F>| {
            vector.resize(self.profile.degree, F::Value::default());
            vector
        };
        std::iter::once(self.polynomial).chain(self.numerators).map(padded).collect()
    }
}

/// The RUR of a quotient for one separating element, before it is split.
pub(super) struct Rur<F: Field> {
    /// The element's minimal polynomial, and the coordinates as fractions modulo that.
    pub cyclic: UnivariateRepresentation<F>,
    /// The element's characteristic polynomial, whose roots have the solutions' multiplicities.
    pub characteristic: Poly<F>,
}

/// The quotient of the ring by a system's ideal.
pub(super) enum Quotient<F: Field> {
    Finite(Box<Algebra<F>>),
    /// No solutions if `free` is `None`. Otherwise infinitely many, and it is a largest independent
    /// set of variables.
    NotZeroDimensional {
        free: Option<Vec<usize>>,
        randomised: bool,
    },
}

impl<F: Field> Quotient<F> {
    /// The run learns a trace if it has a `head_start`.
    pub fn new(
        system: &System,
        field: &F,
        settings: Settings,
        head_start: Option<&mut HeadStart>,
        context: &Context,
    ) -> Result<Self> {
        let mut run = Run::new(system, field, settings, head_start.is_some())?;
        match head_start {
            Some(head_start) => head_start.learn(&mut run, system)?,
            None => drop(run.advance(usize::MAX, context)?),
        }
        let leads = run.leads();
        if let Some(staircase) = Staircase::new(&leads, Staircase::LARGEST) {
            return Ok(Self::Finite(Box::new(Algebra { field: field.clone(), run, staircase })));
        }
        match free_variables(&leads, system.ring.variables.len(), context)? {
            Some(free) if free.is_empty() => Err(Error::Limit(format!(
                "the solutions are finite in number, but more than the limit of {}; over Q, \
                 `solve --homotopy` has a higher one",
                Staircase::LARGEST
            ))),
            free => Ok(Self::NotZeroDimensional { free, randomised: run.randomised }),
        }
    }
}

impl<F: Field> From<UnivariateRepresentation<F>> for Rur<F> {
    fn from(cyclic: UnivariateRepresentation<F>) -> Self {
        Self { characteristic: cyclic.minimal.clone(), cyclic }
    }
}

/// Tests elements of a quotient for whether they separate the solutions.
pub(super) struct Separator<F: Field> {
    pub algebra: Algebra<F>,
    /// The quotient by the radical. The outer `None` means that it has not been asked for yet.
    reduced: Option<Option<Algebra<F>>>,
}

/// The RUR, or else the minimal polynomial of the element that was tried.
type Separated<F> = Result<std::result::Result<Rur<F>, Poly<F>>>;

impl<F: Field> Separator<F> {
    pub fn new(algebra: Algebra<F>) -> Self {
        Self { algebra, reduced: None }
    }

    pub fn is_randomised(&self) -> bool {
        self.reduced.iter().flatten().chain([&self.algebra]).any(|algebra| algebra.run.randomised)
    }

    /// Gives the RUR if `form` generates the quotient as an algebra. With `thorough` it is enough
    /// that it generates the quotient by the radical, that is, separates the solutions.
    pub fn separate(
        &mut self,
        form: &Element<F::Value>,
        thorough: bool,
        context: &Context,
    ) -> Separated<F> {
        let parametrise = |algebra: &mut Algebra<F>| {
            let (coordinates, matrix) =
                (algebra.coordinates(context)?, algebra.multiplication(form, context)?);
            Ok((matrix.cyclic(&coordinates, algebra.wiedemann_seed(), context)?, matrix))
        };
        let (minimal, matrix) = match parametrise(&mut self.algebra)? {
            (Ok(cyclic), _) => return Ok(Ok(cyclic.into())),
            (Err(minimal), _) if !thorough => return Ok(Err(minimal)),
            (Err(minimal), matrix) => (minimal, matrix),
        };
        if self.reduced.is_none() {
            context.stage("removing multiplicities");
            self.reduced = Some(self.algebra.reduced(context)?);
        }
        let Some(Some(reduced)) = &mut self.reduced else { return Ok(Err(minimal)) };
        Ok(match parametrise(reduced)?.0 {
            // A lone point has the whole multiplicity.
            Ok(cyclic) if cyclic.minimal.len() == 2 => {
                let polys = Polys { field: &matrix.field, kernel: context.kernel() };
                let (size, one) = (matrix.rows.len(), vec![matrix.field.one()]);
                let characteristic =
                    power(one, &cyclic.minimal, size as u64, |a, b| polys.product(a, b));
                Ok(Rur { cyclic, characteristic })
            }
            Ok(cyclic) => {
                Ok(Rur { cyclic, characteristic: matrix.characteristic_polynomial(context)? })
            }
            Err(_) => Err(minimal),
        })
    }
}

impl<F: Field> Rur<F> {
    /// From the normal forms of some coordinates, and then the `size` rows of an element's matrix.
    /// `None` if the element does not seem to generate the quotient.
    pub fn from_rows(
        field: &F,
        mut coordinates: Vec<NormalForm<F::Value>>,
        size: usize,
        context: &Context,
    ) -> Result<Option<Self>> {
        let rows = coordinates.split_off(coordinates.len() - size);
        let (mut random, matrix) =
            (Random::new(field.size()), MultiplicationMatrix { field: field.clone(), rows });
        Ok(matrix.try_cyclic(&coordinates, true, &mut random, context)?.ok().map(Self::from))
    }

    /// Each coordinate times `factor`, as a polynomial modulo `modulus`.
    fn coordinates(
        &self,
        polys: &Polys<F>,
        factor: &[F::Value],
        modulus: &[F::Value],
    ) -> Vec<Poly<F>> {
        let inverse = polys.inverse_modulo(&self.cyclic.denominator, modulus).unwrap_or_default();
        let scale = polys.product_modulo(factor, &inverse, modulus);
        let scaled = |above: &Poly<F>| {
            polys.product_modulo(&polys.remainder(above.clone(), modulus), &scale, modulus)
        };
        self.cyclic.numerators.iter().map(scaled).collect()
    }

    /// The condition's polynomial at the solutions, up to sign, modulo the minimal polynomial.
    fn condition(&self, polys: &Polys<F>, condition: &Condition) -> Poly<F> {
        let (modulus, f) = (&self.cyclic.minimal, condition.polynomial());
        let point = self.coordinates(polys, &[polys.field.one()], modulus);
        condition.system.terms(f).enumerate().fold(Vec::new(), |sum, (term, (powers, _))| {
            let coefficient = polys.trimmed(vec![f.value(term, polys.field)]);
            let product = powers.iter().fold(coefficient, |product, power| {
                let factor = polys.power_modulo(
                    &point[power.variable as usize],
                    &power.exponent.into(),
                    modulus,
                );
                polys.product_modulo(&product, &factor, modulus)
            });
            polys.difference(sum, &product)
        })
    }

    /// The component of the roots of `polynomial`, a square-free factor of the minimal polynomial.
    pub fn component(
        &self,
        polys: &Polys<F>,
        polynomial: Poly<F>,
        multiplicity: usize,
        vanishing: Vec<usize>,
    ) -> Component<F> {
        let numerators = self.coordinates(polys, &polys.derivative(&polynomial), &polynomial);
        let profile = Profile { degree: polynomial.len() - 1, multiplicity, vanishing };
        Component { profile, polynomial, numerators }
    }

    /// All the solutions as one component, marked by the multiplicity 0.
    pub fn whole(&self, polys: &Polys<F>) -> Component<F> {
        self.component(polys, polys.square_free_part(&self.characteristic), 0, Vec::new())
    }

    /// Splits the solutions by multiplicity, and then by a gcd with each of `tests`.
    pub fn components(
        &self,
        polys: &Polys<F>,
        tests: &[usize],
        conditions: &[Condition],
    ) -> Vec<Component<F>> {
        let factors = polys.by_multiplicity(&self.characteristic).into_iter();
        let mut factors: Vec<_> =
            factors.map(|(multiplicity, f)| (f, multiplicity, Vec::new())).collect();
        for &test in tests {
            let value = match test.checked_sub(self.cyclic.numerators.len()) {
                Some(number) => self.condition(polys, &conditions[number]),
                None => self.cyclic.numerators[test].clone(),
            };
            let cut = |(f, multiplicity, vanishing): (Poly<F>, usize, Vec<usize>)| {
                let zeros = polys.gcd(&f, &value);
                let others = (polys.quotient(&f, &zeros), multiplicity, vanishing.clone());
                [(zeros, multiplicity, [vanishing, vec![test]].concat()), others]
            };
            factors =
                factors.into_iter().flat_map(cut).filter(|factor| factor.0.len() > 1).collect();
        }
        // Small components have small coefficients, and are lifted first.
        factors.sort_by_key(|factor| factor.0.len());
        factors
            .into_iter()
            .map(|(f, multiplicity, vanishing)| self.component(polys, f, multiplicity, vanishing))
            .collect()
    }
}
