//! The trace of a whole basis computation: an F4 trace, and the change of order that follows it. It
//! is learned at one prime and replayed at the others.

use crate::f4::{InputCoefficient, Opened, Trace};
use crate::quotient::{MultiplicationMatrix, NormalForm, NormalFormSupports, change_order};
use staircase_arithmetic::kernel::{Arithmetic, Batch, Field};
use staircase_arithmetic::lift::{Replayed, Share};
use staircase_polynomials::{Exponents, System};
use staircase_runtime::wire::{Decoder, Encoder, Wire, malformed, wire};
use staircase_runtime::{Context, Result, parallel};

/// The coefficients of each tail, on the support that was learned. `None` at an unlucky place.
type Tails<F> = Option<Vec<Vec<<F as Arithmetic>::Value>>>;

pub(super) struct BasisTrace {
    pub trace: Trace,
    pub order_change: OrderChange,
}

/// How the result of the F4 trace becomes the basis in the wanted order.
pub(super) enum OrderChange {
    None,
    /// The first trace gives a grevlex basis, and this one is the run on its homogenisation.
    Homogenised(Trace),
    Fglm(Fglm),
}

/// A change of order by FGLM. The F4 trace gives the normal forms of the variables, and then the
/// rows of the multiplication matrix of each of `matrix_variables`.
pub(super) struct Fglm {
    pub table: NormalFormSupports,
    pub matrix_variables: Vec<usize>,
    pub eliminated: usize,
    pub leads: Vec<Exponents>,
    /// The standard monomials in each tail.
    pub supports: Vec<Vec<u32>>,
}

wire!(struct BasisTrace { trace, order_change });
wire!(struct Fglm { table, matrix_variables, eliminated, leads, supports });

impl Wire for OrderChange {
    fn encode(&self, out: &mut Encoder) {
        match self {
            Self::None => out.put(&0u8),
            Self::Homogenised(trace) => {
                out.put(&1u8);
                out.put(trace);
            }
            Self::Fglm(fglm) => {
                out.put(&2u8);
                out.put(fglm);
            }
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        match input.take::<u8>()? {
            0 => Ok(Self::None),
            1 => input.take().map(Self::Homogenised),
            2 => input.take().map(Self::Fglm),
            _ => Err(malformed()),
        }
    }
}

impl Fglm {
    /// Runs FGLM in one lane. `None` if its result does not fit the learned supports.
    fn in_lane<F: Field>(
        &self,
        system: &System,
        field: &F,
        rows: &[NormalForm<F::Value>],
        context: &Context,
    ) -> Result<Tails<F>> {
        let size = self.table.size;
        let (coordinates, matrices) = rows.split_at(system.ring.variables.len());
        let mut matrix_of = |variable: usize| {
            let found =
                matrices.chunks(size).zip(&self.matrix_variables).find(|pair| *pair.1 == variable);
            Ok(found.map(|(rows, _)| MultiplicationMatrix {
                field: field.clone(),
                rows: rows.to_vec(),
            }))
        };
        let target = (&system.ring, self.eliminated);
        // The prime was drawn from the job's seed, and the final check does not rest on this.
        let seed = Some(field.size());
        let found =
            change_order(field, target, (size, coordinates), &mut matrix_of, seed, context)?;
        let Some(found) = found.filter(|found| found.leads == self.leads) else { return Ok(None) };
        let gather = |(mut tail, support): (Vec<F::Value>, &Vec<u32>)| {
            let take =
                |&at: &u32| tail.get_mut(at as usize).map(std::mem::take).unwrap_or_default();
            let values = support.iter().map(take).collect();
            tail.iter().all(|&rest| F::is_zero(rest)).then_some(values)
        };
        Ok(found.tails.into_iter().zip(&self.supports).map(gather).collect())
    }
}

impl BasisTrace {
    pub fn suits(&self, system: &System) -> bool {
        let variables = system.ring.variables.len();
        self.trace.suits(system)
            && match &self.order_change {
                OrderChange::None => true,
                OrderChange::Homogenised(second) => second
                    .suits_terms(&self.trace.lengths().map(|tail| tail + 1).collect::<Vec<_>>()),
                OrderChange::Fglm(Fglm { table, matrix_variables, eliminated, .. }) => {
                    *eliminated <= variables
                        && table.len() == variables + matrix_variables.len() * table.size
                }
            }
    }

    /// The number of coefficients that a replay gives for each element.
    pub fn lengths(&self) -> Vec<usize> {
        match &self.order_change {
            OrderChange::None => self.trace.lengths().collect(),
            OrderChange::Homogenised(second) => second.lengths().collect(),
            OrderChange::Fglm(fglm) => fglm.supports.iter().map(Vec::len).collect(),
        }
    }

    /// The approximate size of the trace in memory, and the further memory of a replay.
    pub fn bytes(&self) -> (usize, usize) {
        let (shared, own) = self.trace.bytes::<Batch>();
        let (more_shared, more_own) = match &self.order_change {
            OrderChange::None => (0, 0),
            OrderChange::Homogenised(second) => second.bytes::<Batch>(),
            OrderChange::Fglm(Fglm { table, .. }) => {
                (table.bytes(), table.bytes() + 12 * table.size.pow(2))
            }
        };
        (shared + more_shared, own + more_own)
    }

    /// The dimension of the quotient in which the order is changed, or 0.
    pub fn quotient_size(&self) -> usize {
        if let OrderChange::Fglm(fglm) = &self.order_change { fglm.table.size } else { 0 }
    }

    /// Takes the result of the F4 trace to the wanted order.
    fn change_order<F: Field>(
        &self,
        system: &System,
        first: Tails<F>,
        field: &F,
        context: &Context,
    ) -> Result<Tails<F>> {
        let Some(first) = first else { return Ok(None) };
        match &self.order_change {
            OrderChange::None => Ok(Some(first)),
            OrderChange::Homogenised(second) => {
                let input = |f: usize, term: usize| match term {
                    0 => field.one(),
                    _ => first[f][first[f].len() - term],
                };
                second.replay_from(&input, field, context)
            }
            OrderChange::Fglm(fglm) => {
                let lanes = parallel::map(0..F::LANES, |lane| {
                    let rows = fglm.table.rows(&first, |value| F::in_lane(value, lane));
                    fglm.in_lane(system, &field.lane(lane), &rows, context)
                });
                let lanes = lanes.into_iter().collect::<Result<Option<Vec<_>>>>()?;
                let join = |lanes: Vec<Vec<Vec<_>>>| {
                    let value = |f: usize, at: usize| F::from_lanes(|lane| lanes[lane][f][at]);
                    let tails = lanes[0].iter().enumerate();
                    tails
                        .map(|(f, tail)| (0..tail.len()).map(|at| value(f, at)).collect())
                        .collect()
                };
                Ok(lanes.map(join))
            }
        }
    }

    /// A replay in any field, where `system` has these coefficients.
    pub fn replay_from<F: Field>(
        &self,
        (system, input): (&System, InputCoefficient<F>),
        field: &F,
        context: &Context,
    ) -> Result<Tails<F>> {
        self.change_order(system, self.trace.replay_from(input, field, context)?, field, context)
    }

    /// A replay of a rational system.
    pub fn replay(
        &self,
        system: &System,
        share: &Share,
        opened: Option<&Opened>,
        context: &Context,
    ) -> Result<Replayed> {
        if let Some(field) = share.single(context.kernel()) {
            let first = self.trace.resume(system, opened, &field, context)?;
            let tails = self.change_order(system, first, &field, context)?;
            return Ok(tails.map(|tails| share.images(tails, context.kernel())));
        }
        let batch = Batch::new(share.batch, context.kernel());
        let first = self.trace.replay(system, &batch, context)?;
        let tails = self.change_order(system, first, &batch, context)?;
        Ok(tails.map(|tails| share.images(tails, context.kernel())))
    }
}
