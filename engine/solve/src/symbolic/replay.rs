//! The RUR as a function of the system's coefficients, which is evaluated at many places.

use crate::components::{Quotient, Rur, Separator};
use crate::trace::{F4Trace, bytes, fits};
use staircase_arithmetic::kernel::{Arithmetic, Field};
use staircase_arithmetic::symbolic::{BlackBox, Fraction, Ground};
use staircase_arithmetic::univariate::{Poly, Polys};
use staircase_groebner::f4::Settings;
use staircase_groebner::quotient::Staircase;
use staircase_polynomials::{Coefficients, Polynomial, System};
use staircase_runtime::task::Needs;
use staircase_runtime::wire::wire;
use staircase_runtime::{Context, Result};

/// The coefficients of the monic polynomial without its leading 1, and then of each numerator.
type Vectors<F> = Vec<Vec<<F as Arithmetic>::Value>>;

/// The discrete data of the solutions, which are the same at every lucky place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Counts {
    pub degree: usize,
    pub distinct: usize,
    /// The highest power of the characteristic that divides a multiplicity. GF(p)(t) lacks p-th
    /// roots, so the RUR of x^p - t is not defined over it. But a solution's inseparable degree
    /// divides its multiplicity, so this power of each coefficient is always in the field.
    pub twist: u32,
}

wire!(struct Counts { degree, distinct, twist } if |counts| {
    counts.degree <= Staircase::LARGEST
        && [counts.distinct, counts.twist as usize].iter().all(|n| (1..=counts.degree).contains(n))
});

impl Counts {
    /// The counts, and the square-free polynomial.
    pub fn new<F: Field>(polys: &Polys<F>, rur: &Rur<F>) -> (Self, Poly<F>) {
        let p = usize::try_from(polys.field.galois().characteristic).unwrap_or(usize::MAX);
        let (mut twist, mut polynomial) = (1usize, vec![polys.field.one()]);
        for (multiplicity, f) in polys.by_multiplicity(&rur.characteristic) {
            while multiplicity.is_multiple_of(twist.saturating_mul(p)) {
                twist *= p;
            }
            polynomial = polys.product(&polynomial, &f);
        }
        let [degree, distinct] = [&rur.characteristic, &polynomial].map(|f| f.len().max(1) - 1);
        (Self { degree, distinct, twist: twist as u32 }, polynomial)
    }
}

/// Gives the coefficients of the RUR, each to the power `counts.twist`.
pub(crate) struct SymbolicRur {
    /// Its last variable is the separating form.
    pub(super) system: System,
    /// The number of the user's variables.
    pub(super) variables: usize,
    /// If the form generates the quotient. Otherwise each place needs a full run.
    pub(super) f4_trace: Option<F4Trace>,
    pub(super) counts: Counts,
}

wire!(struct SymbolicRur { system, variables, f4_trace, counts } if |rur| {
    rur.system.ring.field.is_symbolic() && fits(&rur.system, rur.variables, &rur.f4_trace)
});

impl SymbolicRur {
    /// `None` if the RUR has other counts, which shows an unlucky place.
    fn vectors<F: Field>(
        &self,
        field: &F,
        mut rur: Rur<F>,
        context: &Context,
    ) -> Option<Vectors<F>> {
        let polys = Polys { field, kernel: context.kernel() };
        let (counts, polynomial) = Counts::new(&polys, &rur);
        (counts == self.counts).then_some(())?;
        rur.cyclic.numerators.truncate(self.variables);
        let mut vectors = rur.component(&polys, polynomial, 0, Vec::new()).into_vectors();
        vectors.iter_mut().flatten().for_each(|c| *c = field.power(*c, counts.twist.into()));
        Some(vectors)
    }

    /// The vectors for an image of the system, without the F4 trace.
    pub(super) fn by_a_run<F: Field>(
        &self,
        image: &System,
        field: &F,
        seed: u64,
        context: &Context,
    ) -> Result<Option<Vectors<F>>> {
        let quotient = Quotient::new(image, field, Settings::random(seed), None, context)?;
        let Quotient::Finite(algebra) = quotient else { return Ok(None) };
        let form = algebra.variable(image.ring.variables.len() - 1);
        let rur = Separator::new(*algebra).separate(&form, true, context)?;
        Ok(rur.ok().and_then(|rur| self.vectors(field, rur, context)))
    }

    /// The system with these coefficients, unless one is zero.
    fn image<F: Field>(&self, field: &F, coefficients: Vectors<F>) -> Option<System> {
        coefficients.iter().flatten().all(|&c| !F::is_zero(c)).then_some(())?;
        let mut image = self.system.without_polynomials();
        image.ring.field = Ground::finite(field.galois());
        for (f, values) in self.system.polynomials.iter().zip(coefficients) {
            let (monomials, coefficients) =
                (f.monomials.clone(), Coefficients::from_values(field, values));
            image.polynomials.push(Polynomial { monomials, coefficients });
        }
        Some(image)
    }
}

impl BlackBox for SymbolicRur {
    const NAME: &str = "replay of a parametrisation";

    fn inputs(&self) -> Vec<&Fraction> {
        self.system.polynomials.iter().flat_map(|f| f.fractions()).collect()
    }

    fn lengths(&self) -> Vec<usize> {
        vec![self.counts.distinct; self.variables + 1]
    }

    fn needs(&self) -> Needs {
        let (shared, own) = bytes(&self.f4_trace, self.counts.degree);
        let own = own + 1024 * (self.variables + 1) * self.counts.degree;
        Needs { shared: shared + self.system.bytes(), own, wide: false }
    }

    fn outputs<F: Field>(
        &self,
        field: &F,
        mut inputs: &[F::Value],
        context: &Context,
    ) -> Result<Option<Vectors<F>>> {
        let lengths = self.system.polynomials.iter().map(|f| f.monomials.len());
        let inputs: Option<Vec<_>> = lengths.map(|length| inputs.split_off(..length)).collect();
        let Some(inputs) = inputs else { return Ok(None) };
        let forms = match &self.f4_trace {
            Some((trace, _)) => trace.replay_from(&|f, term| inputs[f][term], field, context)?,
            None => Some(Vec::new()),
        };
        let Some(forms) = forms else { return Ok(None) };
        // What follows branches on zeros, so the lanes go one by one.
        let mut lanes = Vec::new();
        for lane in 0..F::LANES {
            let (scalar, own) = (field.lane(lane), |value| F::in_lane(value, lane));
            let vectors = match &self.f4_trace {
                Some((_, table)) => {
                    Rur::from_rows(&scalar, table.rows(&forms, own), table.size, context)?
                        .and_then(|rur| self.vectors(&scalar, rur, context))
                }
                None => {
                    let values = inputs.iter().map(|f| f.iter().copied().map(own).collect());
                    let Some(image) = self.image(&scalar, values.collect()) else {
                        return Ok(None);
                    };
                    self.by_a_run(&image, &scalar, scalar.size(), context)?
                }
            };
            let Some(vectors) = vectors else { return Ok(None) };
            lanes.push(vectors);
        }
        let joined = |vector: usize| {
            let value = |at: usize| F::from_lanes(|lane| lanes[lane][vector][at]);
            (0..self.counts.distinct).map(value).collect()
        };
        Ok(Some((0..=self.variables).map(joined).collect()))
    }
}
