//! Narrows a system to the solutions that satisfy inequations, or that lie in its finite field.

use crate::BasisOptions;
use crate::f4::{Run, Settings};
use crate::quotient::{Algebra, Staircase};
use crate::saturate::saturation;
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::symbolic::Kind;
use staircase_arithmetic::with_field;
use staircase_polynomials::{Order, Power, System, Vector};
use staircase_runtime::{Context, Error, Evidence, Result};

/// Up to so many elements q, x^q - x has a degree that F4 reaches anyway, and it shortens the run.
const SMALL_FIELD: u64 = 7;

/// Generators of the ideal of `system`, with x^q - x added for each variable if `field_equations`
/// is set, and then saturated by each of `nonzero`, which are in the same ring.
pub fn restrict(
    system: &System,
    nonzero: &[&System],
    field_equations: bool,
    options: &BasisOptions,
    context: &Context,
) -> Result<(System, Evidence)> {
    let galois = system.ring.field.galois().filter(|_| field_equations);
    let refuse = |why: &str| Err(Error::Input(why.into()));
    if field_equations {
        system.ring.require_global("--field-equations")?;
        if system.rank.is_some() {
            return refuse("--field-equations is not supported for vectors");
        } else if let Kind::Parametric = system.ring.field.kind() {
            return refuse("--field-equations needs a finite field, so one without parameters");
        } else if galois.is_none() {
            return refuse("--field-equations needs a finite field; give --characteristic P");
        }
    }
    let options = BasisOptions::new(options.seed, options.certify);
    let mut steps = Steps { options, context, evidence: Evidence::Proved };
    context.install(|| {
        // Only generators are wanted, and grevlex is the cheapest way to them.
        let mut found = system.in_order(Order::Grevlex);
        if let Some(galois) = &galois {
            // A large field needs finitely many solutions, and saturating first may achieve that.
            if galois.order() > SMALL_FIELD.into() {
                found = steps.saturated(found, nonzero)?;
            }
            found = steps.with_field_equations(&found, galois)?;
        }
        let found = steps.saturated(found, nonzero)?;
        Ok((System { ring: system.ring.clone(), ..found }, steps.evidence))
    })
}

/// The computations behind one restriction, and the evidence that they add up to.
struct Steps<'a> {
    options: BasisOptions,
    context: &'a Context,
    evidence: Evidence,
}

fn field_equation(variable: usize, q: u64) -> Vector {
    let [high, low] = [q as usize, 1].map(|e| Vector::monomial(Power::single(variable, e), 0));
    Vector::sum([high, low.negated()])
}

impl Steps<'_> {
    fn note_random_test(&mut self, was_used: bool) {
        if was_used {
            self.evidence = Evidence::Checked;
        }
    }

    fn saturated(&mut self, mut system: System, nonzero: &[&System]) -> Result<System> {
        for f in nonzero.iter().flat_map(|list| list.vectors()) {
            let basis = saturation(&system, &f, &self.options, self.context)?;
            (system, self.evidence) = (basis.polynomials, self.evidence.and(basis.evidence));
        }
        Ok(system)
    }

    fn with_field_equations(&mut self, system: &System, galois: &Galois) -> Result<System> {
        let (q, variables) =
            (u64::try_from(galois.order()).unwrap_or(u64::MAX), system.ring.variables.len());
        let can_expand = q <= Staircase::LARGEST as u64;
        // With fewer equations than variables, there are no solutions or infinitely many.
        if q > SMALL_FIELD && (system.len() >= variables || !can_expand) {
            let found = with_field!(galois, self.context.kernel(), |field| self
                .in_finite_quotient(system, field))?;
            if let Some(found) = found {
                return Ok(found);
            }
        }
        if !can_expand {
            let most = Staircase::LARGEST;
            return Err(Error::Limit(format!(
                "--field-equations needs a field of at most {most} elements, or a system with at most \
                 so many solutions over the algebraic closure; give values to some variables"
            )));
        }
        system.joined((0..variables).map(|variable| field_equation(variable, q)))
    }

    /// Adds the field equations by linear algebra in the quotient, without forming x^q. `None` if
    /// the quotient is infinite or too large.
    fn in_finite_quotient<F: Field>(
        &mut self,
        system: &System,
        field: &F,
    ) -> Result<Option<System>> {
        let (context, ring) = (self.context, system.ring.clone());
        let unit = || System::from_vectors(ring.clone(), None, [Vector::monomial(Vec::new(), 0)]);
        let seed = (!self.options.certify).then_some(self.options.seed);
        let mut run = Run::new(system, field, Settings { seed, ..Settings::default() }, false)?;
        run.advance(usize::MAX, context)?;
        self.note_random_test(run.randomised);
        let leads = run.leads();
        if leads.iter().any(|lead| lead.iter().all(|&exponent| exponent == 0)) {
            return unit().map(Some);
        }
        let Some(staircase) = Staircase::new(&leads, Staircase::LARGEST) else { return Ok(None) };
        context.stage(format!("keeping the points in the field among {}", staircase.len()));
        match (Algebra { field: field.clone(), run, staircase }).modulo_field_equations(context)? {
            None => unit().map(Some),
            Some(mut algebra) => {
                self.note_random_test(algebra.run.randomised);
                algebra.basis(ring, context).map(Some)
            }
        }
    }
}
