//! Lists of polynomials, and the rings that they live in.

use crate::{Error, ModuleOrder, Order, ReadOptions, Result, Ring, Term, WriteOptions, term};
use std::{fmt, io};

/// A list of polynomials, or of vectors of one length, over one ring.
#[derive(Clone, Debug)]
pub struct System(pub(crate) staircase_polynomials::System);

/// The ring in `variables`, largest first, over the rationals if `characteristic` is 0 and
/// otherwise modulo that prime. Each name must be one that a file could declare. For any other
/// field, read a header and take [`System::ring`].
pub fn polynomial_ring(
    variables: &[&str],
    characteristic: u64,
    order: Order,
    module_order: ModuleOrder,
) -> Result<Ring> {
    let mut options = ReadOptions::default();
    options.variables = Some(variables.iter().map(|&name| name.into()).collect());
    options.characteristic = Some(characteristic);
    (options.order, options.module_order) = (Some(order), Some(module_order));
    let ring = System::read(b"1", "the ring", &options)?.0.ring;
    // The reader would split `x,y` or `x y` into two names.
    match variables.iter().zip(ring.variables()).find(|(given, read)| *given != read) {
        Some((name, _)) => Err(Error::Input(format!("{name:?} is not the name of one variable"))),
        None if variables.len() == ring.variables().len() => Ok(ring),
        None => Err(Error::Input("a variable has no name".into())),
    }
}

impl System {
    /// The length of the longest input that [`System::read`] accepts.
    pub const MAX_INPUT_BYTES: u64 = staircase_runtime::MAX_INPUT_BYTES;

    /// Reads the contents of a file. Errors call it `name`, and show the line. A file with `!=`,
    /// an inequality or an unknown in a denominator is refused; [`crate::Input::read`] takes those,
    /// and gives warnings. Here one `[f, g]` is a vector, unless `options.vectors` is false.
    ///
    /// ```
    /// use staircase_engine::{ReadOptions, System};
    ///
    /// let system = System::read(b"(x + y)^2 = 0.5", "square.txt", &ReadOptions::default())?;
    /// assert_eq!(system.to_string(), "x,y\n0\nx^2+2*x*y+y^2-1/2\n");
    /// # Ok::<(), staircase_engine::Error>(())
    /// ```
    pub fn read(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Self> {
        let mut options = options.clone();
        options.vectors.get_or_insert(true);
        staircase_text::read_system(bytes, name, &options).map(Self)
    }

    /// The sums of these lists of terms: polynomials, or with a `rank` vectors of that length.
    /// Terms may come in any order, and may repeat a monomial.
    ///
    /// ```
    /// use staircase_engine::{Coefficient, System, Term, polynomial_ring};
    ///
    /// let ring = polynomial_ring(&["x", "y"], 0, Default::default(), Default::default())?;
    /// let half = Coefficient::Rational { numerator: (-1).into(), denominator: 2u8.into() };
    /// let terms = [Term::new(half, &[0, 0]), Term::new(3, &[2, 1])];
    /// let system = System::from_terms(&ring, None, [terms])?;
    /// assert_eq!(system.to_string(), "x,y\n0\n3*x^2*y-1/2\n");
    /// # Ok::<(), staircase_engine::Error>(())
    /// ```
    pub fn from_terms(
        ring: &Ring,
        rank: Option<usize>,
        polynomials: impl IntoIterator<Item = impl IntoIterator<Item = Term>>,
    ) -> Result<Self> {
        let mut lists = polynomials.into_iter().map(Vec::from_iter);
        term::system(ring, rank, &mut lists).map(Self)
    }

    /// The non-zero terms of each polynomial. They decrease in a result and in a system made from
    /// terms; in one that was read, they come in any order.
    ///
    /// ```
    /// use staircase_engine::{System, Term};
    ///
    /// let system: System = "x,y\n7\n-x*y^3".parse()?;
    /// let terms: Vec<Term> = system.terms().flatten().collect();
    /// assert_eq!(terms[0].coefficient.to_string(), "6");
    /// assert_eq!(terms[0].powers, [(0, 1), (1, 3)]);
    /// # Ok::<(), staircase_engine::Error>(())
    /// ```
    pub fn terms(&self) -> impl ExactSizeIterator<Item = impl ExactSizeIterator<Item = Term>> {
        let terms_of = |f| term::terms(&self.0, f);
        self.0.polynomials.iter().map(terms_of)
    }

    /// The ring that the polynomials live in.
    pub fn ring(&self) -> &Ring {
        &self.0.ring
    }

    /// The length of the vectors, or `None` for polynomials.
    pub fn rank(&self) -> Option<usize> {
        self.0.rank.map(|rank| rank as usize)
    }

    /// The number of polynomials. A basis of the zero ideal has none.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no polynomials.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The variables that occur in some polynomial.
    #[doc(hidden)]
    pub fn variables_in_use(&self) -> impl Iterator<Item = &str> {
        self.0.variables_in_use()
    }

    /// Writes the system, using the current rayon pool. `out` gets many small writes, so it
    /// should be buffered.
    pub fn write(&self, out: &mut dyn io::Write, options: &WriteOptions) -> io::Result<()> {
        staircase_text::write(&self.0, out, options)
    }
}

/// Reads a system with the default options.
impl std::str::FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(text.as_bytes(), "input", &ReadOptions::default())
    }
}

/// The text format: the header, then one polynomial a line.
impl fmt::Display for System {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&staircase_text::to_text(&self.0))
    }
}
