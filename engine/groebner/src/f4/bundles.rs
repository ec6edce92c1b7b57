//! Rows with the same multiplier have most of their products in common. A *bundle* is a set of such
//! rows, for which each distinct product is looked up in the hash table once.

use super::basis::SymbolicBasis;
use super::multiple::{Multiple, ProductRequest};
use rustc_hash::FxHashMap;
use staircase_polynomials::packed::Filling;
use staircase_runtime::parallel;

/// A row with fewer terms is looked up alone, as grouping it would cost more than it saves.
pub(super) const SHORT: usize = 48;

/// Long rows with one multiplier, each with the slice that receives the numbers of its products.
pub(super) struct Bundle<'a> {
    pub multiple: Multiple,
    rows: Vec<(&'a [u32], &'a mut [u32])>,
    /// The terms that occur in the rows, once `gather` has run.
    pub distinct: Vec<u32>,
}

impl Bundle<'_> {
    /// Writes each term's position in `distinct`. `seen` is zero before and after.
    fn gather(&mut self, seen: &mut [u32]) {
        for (terms, numbers) in &mut self.rows {
            for (&term, number) in terms.iter().zip(&mut **numbers) {
                let position = &mut seen[term as usize];
                if *position == 0 {
                    self.distinct.push(term);
                    *position = self.distinct.len() as u32;
                }
                *number = *position - 1;
            }
        }
        self.distinct.iter().for_each(|&term| seen[term as usize] = 0);
    }

    /// Gives each row its products, from those of the distinct terms.
    pub fn scatter(self, products: &[u32]) {
        for (_, numbers) in self.rows {
            numbers.iter_mut().for_each(|number| *number = products[*number as usize]);
        }
    }
}

/// Splits `requests` into bundles and single rows, and gives each row its slice of `numbers`.
pub(super) fn bundle<'a>(
    (basis, table): (&SymbolicBasis, &Filling),
    requests: &[ProductRequest<'a>],
    numbers: &'a mut [u32],
) -> (Vec<Bundle<'a>>, Vec<(ProductRequest<'a>, &'a mut [u32])>) {
    let mut by_multiplier = FxHashMap::<Vec<u64>, usize>::default();
    let (mut groups, mut alone) = (Vec::<Vec<_>>::new(), Vec::with_capacity(requests.len()));
    let (mut rest, mut start, mut multiplier) = (numbers, 0, Vec::new());
    for &request in requests {
        let end = request.target + request.terms.len();
        let through = rest.split_off_mut(..end - start).unwrap_or_default();
        let own = &mut through[request.target - std::mem::replace(&mut start, end)..];
        if request.terms.len() < SHORT {
            alone.push((request, own));
            continue;
        }
        multiplier.resize(basis.layout.words(), 0);
        request.multiple.multiplier(basis, table, &mut multiplier);
        let group = by_multiplier.get(&multiplier).copied().unwrap_or_else(|| {
            by_multiplier.insert(multiplier.clone(), groups.len());
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[group].push((request, own));
    }
    let mut bundles = Vec::new();
    for group in groups {
        let lengths = || group.iter().map(|(request, _)| request.terms.len());
        // Little is saved if the other rows add less than half to the longest.
        if 2 * lengths().sum::<usize>() < 3 * lengths().max().unwrap_or(0) {
            alone.extend(group);
            continue;
        }
        let multiple = group[0].0.multiple;
        let rows = group.into_iter().map(|(request, own)| (request.terms, own)).collect();
        bundles.push(Bundle { multiple, rows, distinct: Vec::new() });
    }
    let gather = |seen: &mut Vec<u32>, bundle: &mut Bundle| {
        seen.resize(basis.terms.len(), 0);
        bundle.gather(seen);
    };
    let mut seen = vec![Vec::new(); parallel::threads().min(bundles.len())];
    parallel::each(&mut seen, bundles.iter_mut(), gather);
    (bundles, alone)
}
