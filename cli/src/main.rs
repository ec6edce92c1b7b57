//! The `staircase` command.

use clap::Parser;
use staircase_engine::{BasisOptions, Context, Error, Order, System, groebner_basis};
use std::{path::PathBuf, process::ExitCode};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Parser)]
enum Command {
    /// Print the reduced Gröbner basis
    Gb {
        file: PathBuf,
        #[arg(long)]
        order: Option<Order>,
        #[arg(long)]
        threads: Option<usize>,
        #[arg(long, default_value_t)]
        seed: u64,
        #[arg(long)]
        certify: bool,
        #[arg(short)]
        verbose: bool,
        #[arg(short)]
        output: Option<PathBuf>,
    },
}

type Reader<T> = fn(&[u8], &str, &T) -> Result<System, Error>;

fn default_options<T: Default>(_: Reader<T>) -> T {
    T::default()
}

fn run(command: Command) -> Result<(), Error> {
    let Command::Gb { file, order, threads, seed, certify, verbose, output } = command;
    let start = std::time::Instant::now();
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let mut context = Context::new(threads.unwrap_or_else(cores))?;
    if let Ok(kernel) = std::env::var("STAIRCASE_KERNEL") {
        context = context.with_kernel(kernel.parse()?);
    }
    if verbose {
        context = context.with_observer(move |event| eprintln!("{:.3?} {event}", start.elapsed()));
    }
    let (mut read, mut options) = (default_options(System::read), BasisOptions::default());
    (read.order, options.seed, options.certify) = (order, seed, certify);
    let bytes = std::fs::read(&file).map_err(|why| Error::Input(why.to_string()))?;
    let system = System::read(&bytes, &file.to_string_lossy(), &read)?;
    let basis = groebner_basis(&system, &options, &context)?;
    let text = context.install(|| basis.polynomials.to_string());
    match output {
        Some(path) => std::fs::write(path, text).map_err(|why| Error::Failed(why.to_string()))?,
        None => print!("{text}"),
    }
    eprintln!(
        "{} polynomials, {}, {:.3?}",
        basis.polynomials.len(),
        basis.evidence,
        start.elapsed()
    );
    Ok(())
}

fn main() -> ExitCode {
    let Err(error) = run(Command::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::from(match error {
        Error::Input(_) => 2,
        Error::Limit(_) => 3,
        _ => 1,
    })
}
