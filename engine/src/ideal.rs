//! Operations on ideals and submodules.
//!
//! Each is a few Gröbner bases of larger systems, so each is as fast as those, runs where they
//! run, and is as well founded. Where there are two systems, the second's variables are matched to
//! the first's by name, and any others come last. Their fields must be equal. The first
//! system's order is that of the result, and under a local order the ring is the local one at the
//! origin. `BasisOptions::max_degree` must be `None`.

use crate::{BasisOptions, Context, Result, System};
use staircase_ideals as ideals;
pub use staircase_ideals::{Found, Milnor, Verdict};

/// The Hilbert series of a quotient. Numbers are in decimal, as they can have any size.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hilbert {
    /// The Krull dimension, and -1 for the zero quotient.
    pub dimension: i64,
    /// The degree, or the multiplicity under a local order. With weights it may be a fraction.
    pub degree: String,
    /// The degree w of each variable.
    pub weights: Vec<u64>,
    /// The coefficients of the numerator over the product of the 1 - t^w, constant first.
    pub numerator: Vec<String>,
    /// The Hilbert polynomial in `d`, if every weight is 1.
    pub polynomial: Option<System>,
    series: ideals::Hilbert,
}

impl Hilbert {
    /// The increasing monomials that are a basis of the quotient, if that is finite.
    pub fn standard_monomials(&self) -> Result<System> {
        self.series.standard_monomials().map(System)
    }
}

/// A free resolution of the quotient by an ideal or module.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Resolution {
    /// The rank of each free module, from step 0.
    pub ranks: Vec<usize>,
    /// Map k lists the image in step k of each generator of step k + 1.
    pub maps: Vec<System>,
    /// For graded input, the sorted triples of step, degree and rank. The resolution is then minimal.
    pub betti: Option<Vec<[u64; 3]>>,
}

/// The reduced basis of the sum.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x*y".parse()?, "x*y + y^2".parse()?);
/// let found = ideal::sum(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\ny^2,\nx*y\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn sum(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Ok(ideals::sum(&a.0, &b.0, options, context)?.map(System))
}

/// The reduced basis of the product. One of the two may be a module.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x, y".parse()?, "x".parse()?);
/// let found = ideal::product(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\nx*y,\nx^2\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn product(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Ok(ideals::product(&a.0, &b.0, options, context)?.map(System))
}

/// The reduced basis of the intersection.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x*y".parse()?, "y^2".parse()?);
/// let found = ideal::intersect(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\nx*y^2\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn intersect(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Ok(ideals::intersect(&a.0, &b.0, options, context)?.map(System))
}

/// The reduced basis of `a : b`. That is a module if only `a` is one, and otherwise an ideal.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x*y^2".parse()?, "y".parse()?);
/// let found = ideal::quotient(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\nx*y\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn quotient(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Ok(ideals::quotient(&a.0, &b.0, options, context)?.map(System))
}

/// The reduced basis of what some power of the ideal `b` multiplies into `a`.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x*y^2".parse()?, "y".parse()?);
/// let found = ideal::saturate(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\nx\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn saturate(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Ok(ideals::saturate(&a.0, &b.0, options, context)?.map(System))
}

/// The normal form of each polynomial of `b` modulo `a`. Under a local or mixed order it is
/// Mora's weak one.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x^2 = 2".parse()?, "3*x^3 + 1".parse()?);
/// let found = ideal::reduce(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x\n0\n6*x+1\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn reduce(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Ok(ideals::reduce(&a.0, &b.0, options, context)?.map(System))
}

/// Whether the two generate the same.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x + y, x - y".parse()?, "y, x".parse()?);
/// let found = ideal::equal(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert!(found.value);
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn equal(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<bool>> {
    ideals::equal(&a.0, &b.0, options, context)
}

/// Whether each polynomial of `b` lies in the ideal or module of `a`.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x^2".parse()?, "x^3, x".parse()?);
/// let found = ideal::member(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value, [true, false]);
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn member(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<bool>>> {
    ideals::member(&a.0, &b.0, options, context)
}

/// Whether a power of each polynomial of `b` lies in the ideal of `a`.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x^2".parse()?, "x, x + 1".parse()?);
/// let found = ideal::radical_member(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value, [true, false]);
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn radical_member(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<bool>>> {
    ideals::radical_member(&a.0, &b.0, options, context)
}

/// For each polynomial of `b` that lies in `a`, a factor for each generator of `a`. The sum of
/// the products has been compared with it exactly. The order is global.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x, y".parse()?, "x + y^2".parse()?);
/// let found = ideal::cofactors(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value[0].as_ref().unwrap().to_string(), "x,y\n0\n1,\ny\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn cofactors(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<Option<System>>>> {
    a.ring().require_global("finding cofactors")?;
    Ok(ideals::cofactors(&a.0, &b.0, options, context)?
        .map(|all| all.into_iter().map(|own| own.map(|own| System(own.factors))).collect()))
}

/// Decides whether `b` is a Gröbner basis of `a`, in the order of `a`. The verdict is proved.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x^2, x*y".parse()?, "x".parse()?);
/// let found = ideal::verify(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value, ideal::Verdict::Invalid("element 1 is not in the ideal".into()));
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn verify(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Verdict>> {
    ideals::verify(&a.0, &b.0, options, context)
}

/// The reduced basis of the radical of an ideal.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let found = ideal::radical(&"x^2*y^3".parse()?, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\nx*y\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn radical(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Ok(ideals::radical(&system.0, options, context)?.map(System))
}

/// The reduced basis of the relations among the generators, as they are given.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let found = ideal::syzygies(&"x, y".parse()?, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\n[y,-x]\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn syzygies(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Ok(ideals::syzygies(&system.0, options, context)?.map(System))
}

/// The Milnor and Tjurina numbers of one polynomial at the origin.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let found = ideal::milnor(&"x^3 + y^4".parse()?, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.milnor.unwrap(), "6");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn milnor(system: &System, options: &BasisOptions, context: &Context) -> Result<Found<Milnor>> {
    ideals::milnor(&system.0, options, context)
}

/// The series of the quotient, graded by the order's weights if it starts with positive ones. For
/// inhomogeneous input it is that of the forms of top degree, or of lowest under a local order.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let found = ideal::hilbert(&"x*y".parse()?, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!((found.value.dimension, &*found.value.degree), (1, "2"));
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn hilbert(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Hilbert>> {
    Ok(ideals::hilbert(&system.0, None, options, context)?.map(|series| Hilbert {
        dimension: series.dimension,
        degree: series.degree.clone(),
        weights: series.weights.clone(),
        numerator: series.numerator.clone(),
        polynomial: series.polynomial.clone().map(System),
        series,
    }))
}

/// A free resolution in which no entry is a unit. So it is minimal under a local order.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let found = ideal::resolve(&"x, y".parse()?, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.betti.unwrap(), [[0, 0, 1], [1, 1, 2], [2, 2, 1]]);
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn resolve(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Resolution>> {
    Ok(ideals::resolve(&system.0, &Default::default(), options, context)?.map(
        |ideals::Resolution { ranks, maps, betti }| Resolution {
            ranks,
            maps: maps.into_iter().map(System).collect(),
            betti,
        },
    ))
}
