//! A RUR with exact coefficients, in any field.

use staircase_polynomials::{Power, Ring, System, Terms, Vector};

/// Each coordinate is its numerator over the denominator, at a root t of the polynomial, and `form`
/// has the value t there.
#[derive(Clone, Debug)]
pub(super) struct Parametrization {
    pub form: Terms,
    /// In t: the polynomial, the denominator, and the numerator of each variable.
    pub polynomials: Vec<Terms>,
}

impl Parametrization {
    /// With t as a further variable after those of `ring`: the equation that defines t, and then
    /// those that say that t is a root and that give each coordinate.
    pub fn equations(&self, ring: &Ring) -> (Vector, Vec<Vector>) {
        let t = ring.variables.len();
        let all = std::iter::once(&self.form).chain(&self.polynomials).cloned();
        let all: Vec<Vector> = System::empty(ring.clone()).with(all).vectors().collect();
        let in_t = |f: &Vector| f.map(|powers, _| Some((Power::moved(powers, t as i32), 0)));
        let variable = |v: usize| Vector::monomial(Power::single(v, 1), 0);
        let coordinate = |(v, numerator)| {
            Vector::sum([in_t(&all[2]).product(&variable(v)), in_t(numerator).negated()])
        };
        let coordinates = all[3..].iter().enumerate().map(coordinate);
        let definition = Vector::sum([all[0].clone(), variable(t).negated()]);
        (definition, std::iter::once(in_t(&all[1])).chain(coordinates).collect())
    }
}
