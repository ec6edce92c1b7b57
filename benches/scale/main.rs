//! Prints how a job scales on simulated workers. See docs/scaling.md.

mod coordinator;
mod library;
mod link;
mod world;

use coordinator::{Coordinator, StoreCosts, UNPACKING_COST, network_cost};
use library::Library;
use link::{Link, Output};
use staircase_engine::internal::{SMALLEST_ROUND, model, print_basis, print_resultant};
use staircase_engine::{BasisOptions, Format, ResultantOptions, SolveOptions, WriteOptions};
use staircase_engine::{Context, System, groebner_basis, resultant, solve};
use std::io::Write;
use std::sync::Arc;
use world::World;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const USAGE: &str = "usage: scale gb|solve|resultant FILE CORES:WORKERS...";
/// Every run must ask for the same tasks.
const SEED: u64 = 1;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `solve` finds the real solutions, and a resultant eliminates the first variable.
fn compute(command: &str, system: &System, context: &Context, out: &mut Output) -> Result<()> {
    let mut writing = WriteOptions::default();
    writing.context = Some(context.clone());
    match command {
        "gb" => {
            let options = BasisOptions::new(SEED, false);
            match print_basis(system, &options, Format::Text, out, context)? {
                Some((_, rest)) => out.write_all(&rest)?,
                None => {
                    groebner_basis(system, &options, context)?.polynomials.write(out, &writing)?
                }
            }
        }
        "solve" => {
            let mut options = SolveOptions::default();
            (options.seed, options.real) = (SEED, true);
            solve(system, &options, context)?.write(out, Format::Text)?;
        }
        "resultant" => {
            let (mut options, first) = (ResultantOptions::default(), &system.ring().variables()[0]);
            (options.seed, options.spells) = (SEED, true);
            let mut found = resultant(system, &[first], &options, context)?;
            context.phase("writing");
            match print_resultant(&mut found, Format::Text, out)? {
                Some(rest) => out.write_all(&rest)?,
                None => found.polynomial.write(out, &writing)?,
            }
        }
        _ => return Err(USAGE.into()),
    }
    Ok(out.flush()?)
}

/// Runs the job, and gives its row of the table.
fn simulate(
    command: &str,
    system: &System,
    world: World,
    cores: usize,
) -> Result<(String, Library)> {
    let pool = Context::new(1)?;
    let (link, width) = (Link::new(world), |world: &mut World| world.width());
    let (journal, cluster) = (Arc::new(link.clone()), Arc::new(link.clone()));
    let (observed, mut out) = (link.clone(), Output::new(link.clone()));
    let observer = move |event: &_| {
        observed
            .visit(|world| world.is_verbose.then(|| eprintln!("[{:9.3} s] {event}", world.now)));
    };
    let context =
        pool.with_observer(observer).with_journal(journal, Some(cluster), SMALLEST_ROUND, 1);
    let workers = context.install(|| {
        model::pretend(cores);
        compute(command, system, &context, &mut out).map(|()| link.visit(width))
    })?;
    let World { library, coordinator, now, driver, work, .. } =
        link.finish().ok_or("it has ended")?;
    let Coordinator { costs, hub, network, link_in, link_out, disk } = coordinator;
    let seconds = now.max(out.stored);
    let own = driver[0] + driver[1] + hub.busy() + network.busy() + out.bytes as f64 * costs.write;
    // The client reads, decrypts, unpacks and writes on one thread, while the coordinator sends.
    let download = network_cost(out.bytes, 0)
        + out.unpacked as f64 * UNPACKING_COST
        + out.bytes.max(out.unpacked) as f64 * costs.write;
    let loads =
        [hub, network, link_in, link_out, disk].map(|part| format!("{:.2}", part.load(seconds)));
    let times = [seconds, download, work, own].map(|seconds| format!("{seconds:.3}")).join(",");
    Ok((
        format!("{cores},{workers},{times},{:.2},{}", driver[0] / seconds, loads.join(",")),
        library,
    ))
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [command, file, clusters @ ..] = &arguments[..] else { return Err(USAGE.into()) };
    let system: System = std::fs::read_to_string(file)?.parse()?;
    let (costs, mut library) = (StoreCosts::measure()?, Library::new()?);
    println!("# {costs:?}");
    println!(
        "cores,workers,seconds,download,worker time,coordinator time,job,hub,network,link in,link out,disk"
    );
    for cluster in clusters {
        let (cores, workers) = cluster.split_once(':').ok_or(USAGE)?;
        let (cores, workers): (usize, usize) = (cores.parse()?, workers.parse()?);
        let world = World::new(library, Coordinator::new(cores, costs), workers.max(1));
        let row;
        (row, library) = simulate(command, &system, world, cores.max(1))?;
        println!("{row}");
    }
    Ok(())
}
