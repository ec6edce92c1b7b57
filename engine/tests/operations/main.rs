//! The operations through the public interface, against an oracle and against identities.

mod buchberger;
mod cluster;
mod fields;
mod ideals;
mod ideals_in_fields;
mod identities;
mod memory;
mod oracle;
mod orders;
mod resultants;
mod resultants_in_fields;
mod rounds;
mod solutions;
mod solutions_in_fields;
mod sparse;
mod terms;

use staircase_engine::{Basis, BasisOptions, Context, ReadOptions, System, groebner_basis};

fn read(text: &str, order: &str) -> System {
    let mut options = ReadOptions::default();
    options.order = Some(order.parse().unwrap());
    System::read(text.as_bytes(), "test", &options).unwrap()
}

fn basis(system: &System, seed: u64, certify: bool, context: &Context) -> Basis {
    let mut options = BasisOptions::default();
    (options.seed, options.certify) = (seed, certify);
    groebner_basis(system, &options, context).unwrap()
}

/// A xorshift generator.
struct Dice(u64);

impl Dice {
    fn roll(&mut self, sides: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 11) as usize % sides
    }
}
