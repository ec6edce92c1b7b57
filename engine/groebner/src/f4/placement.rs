//! Groups new rows onto shared supports, at the price of a few explicit zeros.
//!
//! Rows that share a support need one hash lookup for each monomial between them, and a sweep
//! treats them as a dense block.

use crate::linear::{EchelonRows, Pattern, TailValues};
use staircase_polynomials::packed::set_bits;
use staircase_runtime::wire::wire;

/// A row with fewer terms keeps a support of its own, as sharing would gain nothing.
const SHORT: usize = 12;
/// A row is tried against this many of the most recently used groups. More would take longer.
const OPEN: usize = 24;
/// A row joins a group if that adds at most one zero for so many of its terms.
const TERMS_PER_ZERO: usize = 2;

/// The leading column and the support of one row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub lead: u32,
    pub support: u32,
    /// How many columns of the support are below the lead.
    pub len: u32,
}

/// The supports of some rows, and the place of each row on them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// Increasing columns.
    pub supports: Vec<Vec<u32>>,
    pub places: Vec<Place>,
}

wire!(struct Place { lead, support, len });
wire!(struct Placement { supports, places } if |placement| {
    let length = |place: &Place| placement.supports.get(place.support as usize).map(Vec::len);
    placement.places.iter().all(|place| length(place) >= Some(place.len as usize))
});

/// Rows that share a support, which is held as a set of `size` bits while it can grow.
struct Group {
    support: usize,
    bits: Vec<u64>,
    size: usize,
    /// Increasing.
    leads: Vec<u32>,
}

impl Group {
    /// An estimate of the explicit zeros that adding a row with a larger lead would bring. `None`
    /// if they are more than `allowed`.
    fn padding(&self, row: &Pattern, allowed: usize) -> Option<usize> {
        let mut zeros = self.size as isize - row.len as isize;
        let lacked = |&(number, bits): &(u32, u64)| bits & !self.bits[number as usize];
        // Most groups fail, and a sample shows that at once.
        let sample = row.words.iter().step_by(row.words.len().div_ceil(SHORT));
        let lean =
            |word: &(u32, u64)| word.1.count_ones() as i32 - 2 * lacked(word).count_ones() as i32;
        if zeros > allowed as isize || sample.map(lean).sum::<i32>() < 0 {
            return None;
        }
        let mut passed = 0;
        for word in row.words.iter().filter(|word| lacked(word) != 0) {
            for column in set_bits(&[lacked(word)]).map(|bit| 64 * word.0 + bit as u32) {
                while self.leads.get(passed).is_some_and(|&lead| lead <= column) {
                    passed += 1;
                }
                zeros += 1 + (self.leads.len() - passed).min(4) as isize;
            }
            if zeros > allowed as isize {
                return None;
            }
        }
        usize::try_from(zeros).ok()
    }

    fn add(&mut self, row: &Pattern) {
        for &(number, bits) in &row.words {
            let word = &mut self.bits[number as usize];
            if bits & !*word != 0 {
                self.size += (bits & !*word).count_ones() as usize;
                *word |= bits;
            }
        }
        self.leads.push(row.lead);
    }

    fn close(self, supports: &mut [Vec<u32>]) {
        supports[self.support] = set_bits(&self.bits).map(|column| column as u32).collect();
    }
}

impl Placement {
    /// The columns are below `width`.
    pub fn new(rows: &[Pattern], width: usize) -> Self {
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by_key(|&row| rows[row].lead);
        let (mut supports, mut places) = (Vec::new(), vec![Place::default(); rows.len()]);
        let mut open: Vec<Group> = Vec::new();
        for row in order {
            let pattern @ &Pattern { lead, len, .. } = &rows[row];
            places[row] = Place { lead, support: supports.len() as u32, len: 0 };
            if len < SHORT || len < width / 2048 {
                supports.push(pattern.tail());
                continue;
            }
            let (mut best, mut allowed) = (None, len / TERMS_PER_ZERO);
            for (index, group) in open.iter().enumerate().rev() {
                if let Some(zeros) = group.padding(pattern, allowed) {
                    (best, allowed) = (Some(index), zeros / 2);
                }
            }
            let mut group = best.map(|index| open.remove(index)).unwrap_or_else(|| {
                supports.push(Vec::new());
                let bits = vec![0; width.div_ceil(64)];
                Group { support: supports.len() - 1, bits, size: 0, leads: Vec::new() }
            });
            group.add(pattern);
            places[row].support = group.support as u32;
            open.push(group);
            if open.len() > OPEN {
                open.remove(0).close(&mut supports);
            }
        }
        open.into_iter().for_each(|group| group.close(&mut supports));
        for place in &mut places {
            let columns = &supports[place.support as usize];
            place.len = columns.partition_point(|&column| column < place.lead) as u32;
        }
        Self { supports, places }
    }

    pub fn tail(&self, row: usize) -> &[u32] {
        let place = self.places[row];
        &self.supports[place.support as usize][..place.len as usize]
    }

    /// The tails of monic rows, spread over their supports. `None` if the rows do not fit.
    pub fn spread<V: Copy + Default + PartialEq + Send + Sync>(
        &self,
        rows: &EchelonRows<V>,
    ) -> Option<Vec<TailValues<V>>> {
        (rows.count() == self.places.len()).then_some(())?;
        let lengths: Vec<usize> = self.places.iter().map(|place| place.len as usize).collect();
        TailValues::filled(&lengths, |row, dense| {
            rows.spread(row, self.places[row].lead, self.tail(row), dense)
        })
    }
}
