//! The `ideal` commands that make a new ideal or module from two.

use crate::perform::{Group, Operation, Setting, TWO_IDEALS, register};
use staircase_coordinator::Answer;
use staircase_engine::{ReadOptions, Result, System, ideal};

/// Declares an operation that prints the basis which `ideal::$function` finds.
macro_rules! combination {
    (#[$about:meta] $type:ident, $function:ident $(, $method:item)?) => {
        #[$about]
        #[derive(clap::Args)]
        struct $type;

        register!($type);

        impl Operation for $type {
            const NAME: &str = concat!("ideal ", stringify!($function));
            const GROUP: Group = Group::Ideals;
            const FILES: &[&str] = TWO_IDEALS;
            const EXAMPLE: &str = "examples/axes.ms examples/plane.ms";
            const MODULO: bool = true;

            $($method)?

            fn run(&self, setting: &Setting) -> Result<Answer> {
                let (a, b) = (setting.system(), setting.preimage(setting.other())?);
                let options = setting.basis_options();
                setting.basis_modulo(ideal::$function(a, &b, &options, setting.context)?)
            }
        }
    };
}

combination! {
    /// Print the reduced basis of the sum
    Sum, sum
}

combination! {
    /// Print the reduced basis of the product
    Product, product,
    fn adjust_reading(&self, options: &mut ReadOptions, first: Option<&System>) {
        // At most one of the two is a module.
        if let Some(first) = first {
            options.vectors = first.rank().map(|_| false);
        }
    }
}

combination! {
    /// Print the reduced basis of the intersection
    Intersect, intersect
}

combination! {
    /// Print the reduced basis of FILE : OTHER
    Quotient, quotient
}

combination! {
    /// Print the reduced basis of what a power of OTHER multiplies into FILE
    Saturate, saturate
}
