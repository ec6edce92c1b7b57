//! Removes the unit entries from a complex of free modules. Each such entry splits off a trivial
//! complex, which takes one generator from each of two steps.

use staircase_polynomials::{Power, Ring, Vector};
use staircase_runtime::{Context, Result};

pub(super) struct Complex {
    /// The components of step 0 that are left.
    pub kept: Vec<u32>,
    /// Map k lists the image in step k of each generator of step k + 1.
    pub maps: Vec<Vec<Vector>>,
}

/// Without this component, and with the later ones moved down.
fn without(row: &Vector, component: u32) -> Vector {
    row.map(|powers, at| {
        (at != component).then(|| (powers.to_vec(), at - u32::from(at > component)))
    })
}

/// The row and the component of a unit: an entry that leads with 1. Short ones cause least growth.
fn find_unit(rows: &[Vector], ring: &Ring) -> Option<(usize, u32)> {
    let (one, is_local) = (ring.sort_key(&[], 0), ring.order.is_local());
    let is_small =
        |powers: &[Power]| powers.is_empty() || is_local && ring.sort_key(powers, 0) < one;
    let units = rows.iter().enumerate().flat_map(|(number, row)| {
        let constants = row.terms.iter().filter(|term| term.0.0.is_empty());
        constants.filter_map(move |&((_, at), _)| {
            let entry = || row.terms.iter().filter(|term| term.0.1 == at);
            entry()
                .all(|term| is_small(&term.0.0))
                .then(|| (entry().count(), row.terms.len(), number, at))
        })
    });
    units.min().map(|(_, _, number, at)| (number, at))
}

impl Complex {
    pub fn new(rank: u32, maps: Vec<Vec<Vector>>) -> Self {
        Self { kept: (0..rank).collect(), maps }
    }

    /// That of each step.
    pub fn ranks(&self) -> Vec<usize> {
        [self.kept.len()].into_iter().chain(self.maps.iter().map(Vec::len)).collect()
    }

    fn split_off(
        &mut self,
        step: usize,
        (number, component): (usize, u32),
        ring: &Ring,
    ) -> Result<()> {
        let (rows, field) = (&mut self.maps[step], &ring.field);
        let pivot = rows.remove(number);
        let (unit, mut rest) = (pivot.entry(component), without(&pivot, component).negated());
        let is_needed = !rest.terms.is_empty()
            && rows.iter().flat_map(|row| &row.terms).any(|term| term.0.1 == component);
        // A unit of a local ring has no inverse here, so it multiplies the whole map.
        let scale = match &unit.terms[..] {
            [(_, constant)] => {
                rest.denominator = constant.clone();
                None
            }
            _ => is_needed.then_some(&unit),
        };
        for row in rows {
            let (entry, others) = (row.entry(component), without(row, component));
            *row = match scale {
                None if entry.terms.is_empty() || !is_needed => others,
                None => Vector::sum([others, entry.product(&rest)]).reduced(field)?,
                Some(unit) => {
                    Vector::sum([unit.product(&others), entry.product(&rest)]).reduced(field)?
                }
            };
        }
        match step.checked_sub(1) {
            Some(before) => drop(self.maps[before].remove(component as usize)),
            None => drop(self.kept.remove(component as usize)),
        }
        self.maps
            .iter_mut()
            .skip(step + 1)
            .take(1)
            .flatten()
            .for_each(|row| *row = without(row, number as u32));
        Ok(())
    }

    /// Says whether there was a unit, in `ring` or in its localisation under a local order.
    pub fn prune(&mut self, ring: &Ring, context: &Context) -> Result<bool> {
        let mut has_changed = false;
        for step in 0..self.maps.len() {
            while let Some(place) = find_unit(&self.maps[step], ring) {
                context.check_cancelled()?;
                self.split_off(step, place, ring)?;
                has_changed = true;
            }
        }
        Ok(has_changed)
    }
}
