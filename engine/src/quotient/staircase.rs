//! The monomials that no leading monomial divides.

use crate::packed::DivisorIndex;
use crate::poly::Exponents;
use rustc_hash::FxHashMap;

pub(crate) struct Staircase {
    /// The first is 1.
    pub monomials: Vec<Exponents>,
    pub numbers: FxHashMap<Exponents, u32>,
}

impl Staircase {
    pub const LARGEST: usize = 1 << 18;

    /// `None` if they are none, or more than `most`.
    pub fn new(leads: &[Exponents], most: usize) -> Option<Self> {
        let variables = leads.first()?.len();
        let is_bounded = |variable: usize| {
            let is_power =
                |lead: &Exponents| (0..variables).all(|v| (lead[v] > 0) == (v == variable));
            leads.iter().any(|lead| lead[variable] > 0 && is_power(lead))
        };
        (0..variables).all(is_bounded).then_some(())?;
        let index =
            DivisorIndex::new(&leads.iter().map(Vec::as_slice).collect::<Vec<_>>(), variables);
        let (mut monomials, mut scratch, mut next) = (vec![vec![0; variables]], Vec::new(), 0);
        while let Some(mut monomial) = monomials.get(next).cloned() {
            for variable in monomial.iter().rposition(|&e| e > 0).unwrap_or(0)..variables {
                monomial[variable] += 1;
                if index.find(&monomial, 0, &mut scratch, |_| true).is_none() {
                    monomials.push(monomial.clone());
                }
                monomial[variable] -= 1;
            }
            (monomials.len() <= most).then_some(())?;
            next += 1;
        }
        Some(Self { numbers: monomials.iter().cloned().zip(0..).collect(), monomials })
    }

    pub fn len(&self) -> usize {
        self.monomials.len()
    }

    pub fn variables(&self) -> usize {
        self.monomials[0].len()
    }
}
