//! A determinant by minors, each of which is found once (Gentleman and Johnson, "Analysis of
//! algorithms, a case study: determinants of matrices with polynomial entries", 1976).

use std::collections::BTreeMap;
use std::ops::Neg;

/// The most products in one row.
const MOST_PRODUCTS: usize = 1 << 22;

type Terms<C> = Vec<(u128, C)>;
/// Gives the sum of the products of some pairs, or gives up.
type Dot<'a, C> = &'a mut dyn FnMut(&[[&Terms<C>; 2]]) -> Option<Terms<C>>;

/// `entries` are by position, row after row. There are at most 128 rows.
pub(super) fn determinant<C: Clone + From<i8> + Neg<Output = C>>(
    entries: &BTreeMap<usize, Terms<C>>,
    size: usize,
    dot: Dot<C>,
) -> Option<Terms<C>> {
    let mut minors = BTreeMap::from([(0u128, vec![(0, 1.into())])]);
    // A column must be taken by the last row that has it.
    let mut due = vec![0u128; size];
    let last_rows = BTreeMap::from_iter(entries.keys().map(|at| (at % size, at / size)));
    last_rows.into_iter().for_each(|(column, row)| due[row] |= 1 << column);
    for (row, due) in due.into_iter().enumerate() {
        let signed = |(at, entry): (&usize, &Terms<C>)| {
            (at % size, [entry.clone(), entry.iter().map(|(key, c)| (*key, -c.clone())).collect()])
        };
        let own = Vec::from_iter(entries.range(row * size..(row + 1) * size).map(signed));
        (own.len() * minors.len() <= MOST_PRODUCTS).then_some(())?;
        // An empty product pays for the listing.
        dot(&vec![[&Vec::new(); 2]; own.len() * minors.len()])?;
        let mut products = BTreeMap::<u128, Vec<_>>::new();
        for (&taken, minor) in &minors {
            let fits =
                |column: usize| taken >> column & 1 == 0 && due & !(taken | 1 << column) == 0;
            for (column, signed) in own.iter().filter(|own| fits(own.0)) {
                let entry = &signed[(taken >> column).count_ones() as usize % 2];
                products.entry(taken | 1 << column).or_default().push([entry, minor]);
            }
        }
        let next = products.into_iter().map(|(taken, pairs)| Some((taken, dot(&pairs)?)));
        minors = next.collect::<Option<_>>()?;
        minors.retain(|_, minor| !minor.is_empty());
    }
    Some(minors.into_values().next().unwrap_or_default())
}
