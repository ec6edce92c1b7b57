//! The tonic shell around the hub.

mod connections;
mod exchange;
mod gate;
mod jobs;
mod open_files;
mod streams;
mod web;
mod workers;

use crate::computation::FilesOf;
use crate::credentials::{Credentials, with_port};
use crate::hub::{Hub, Settings};
use crate::store::Store;
use gate::{Gate, Role};
use open_files::Budget;
use staircase_proto::dial::{PING_PATIENCE, PING_PERIOD};
use staircase_proto::jobs_server::JobsServer;
use staircase_proto::workers_server::WorkersServer;
use staircase_proto::{DESCRIPTORS, FRAME_BYTES, WINDOW_BYTES, system};
use staircase_runtime::{Error, Result};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;
use tokio::net::TcpListener;
use tonic::transport::{Identity, Server, ServerTlsConfig};

const MOST_NETWORK_THREADS: usize = 8;

pub struct Options {
    pub state: PathBuf,
    /// A folder of access files to use as they are, in place of those in `state`.
    pub access: Option<PathBuf>,
    pub listen: Option<String>,
    pub advertise: Option<String>,
    pub threads: usize,
    pub most_jobs: usize,
    pub smallest_round: usize,
    pub worker_timeout: Duration,
    pub files_of: FilesOf,
}

/// Serves until Ctrl-C or SIGTERM. Jobs that are running go on at the next start.
pub fn serve(options: Options) -> Result<()> {
    let budget = Budget::claim(options.most_jobs)?;
    let mut builder = tokio::runtime::Builder::new_multi_thread();
    builder.worker_threads(options.threads.min(MOST_NETWORK_THREADS));
    // The hub has one of these threads. Only they open files, and none waits for a peer.
    let runtime = system::start_runtime(builder.max_blocking_threads(1 + budget.disk_threads))?;
    let outcome = runtime.block_on(run(options, budget));
    runtime.shutdown_background();
    outcome
}

/// Without a port, or with port 0, it prefers the one that the access files already name.
async fn bind(listen: Option<&str>, usual_port: u16) -> Result<TcpListener> {
    let listen = listen.unwrap_or("127.0.0.1");
    let host = (listen.trim_matches(['[', ']']), 0);
    let address = listen.to_socket_addrs().or_else(|why| host.to_socket_addrs().map_err(|_| why));
    let address = address.and_then(|mut all| Ok(all.next().ok_or(std::io::ErrorKind::NotFound)?));
    let address = address.map_err(|why| Error::Input(format!("--listen {listen}: {why}")))?;
    if address.port() == 0
        && let Ok(listener) = TcpListener::bind((address.ip(), usual_port)).await
    {
        return Ok(listener);
    }
    let listener = TcpListener::bind(address).await;
    listener.map_err(|why| Error::Failed(format!("cannot listen on {listen}: {why}")))
}

/// Brings the access files up to date, and gives the address in them.
fn publish(credentials: &mut Credentials, bound: SocketAddr, options: &Options) -> Result<String> {
    credentials.port = bound.port();
    credentials.advertise = options.advertise.clone().or(credentials.advertise.take());
    let address = match &credentials.advertise {
        Some(advertise) => with_port(advertise, bound.port())?,
        None if bound.ip().is_unspecified() => {
            with_port(&gethostname::gethostname().to_string_lossy(), bound.port())?
        }
        None => bound.to_string(),
    };
    credentials.write(&options.state, &address).map(|()| address)
}

async fn run(options: Options, budget: Budget) -> Result<()> {
    let failed = |why: &dyn std::fmt::Display| Error::Failed(format!("cannot serve: {why}"));
    let mut termination = system::termination()?;
    let store = Store::open(&options.state)?;
    let mut credentials = match &options.access {
        Some(folder) => Credentials::read(folder)?,
        None => Credentials::read_or_generate(&options.state)?,
    };
    let identity = Identity::from_pem(&credentials.certificate, &credentials.key);
    let tls = ServerTlsConfig::new().identity(identity).timeout(PING_PATIENCE);
    let damaged = |_| Error::Input("the key or certificate in coordinator.toml is damaged".into());
    let server = Server::builder().tls_config(tls).map_err(damaged)?;

    let Options { threads, smallest_round, worker_timeout, .. } = options;
    let Budget { jobs: most_jobs, workers: most_workers, .. } = budget;
    let hub = Hub::new(
        store,
        Settings { threads, most_jobs, most_workers, smallest_round, worker_timeout },
    )?;
    let listener = bind(options.listen.as_deref(), credentials.port).await?;
    let bound = listener.local_addr().map_err(|why| failed(&why))?;
    let advertised = match options.access {
        Some(_) => None,
        None => Some(publish(&mut credentials, bound, &options)?),
    };
    tracing::info!(address = %bound, advertised, state = %options.state.display(), most_jobs, most_workers, "listening");

    let (handle, board) = (hub.handle(), hub.board());
    let pages = web::routes(handle.clone(), board.clone(), Gate::new(&credentials, Role::Client));
    let jobs = jobs::Service {
        hub: handle.clone(),
        board,
        store: options.state.clone(),
        files_of: options.files_of,
    };
    let workers = workers::Service { hub: handle.clone(), exchange: Default::default() };
    let (health, health_service) = tonic_health::server::health_reporter();
    health.set_serving::<JobsServer<jobs::Service>>().await;
    health.set_serving::<WorkersServer<workers::Service>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let serving = server
        .http2_keepalive_interval(Some(PING_PERIOD))
        .http2_keepalive_timeout(Some(PING_PATIENCE.max(worker_timeout)))
        .initial_stream_window_size(WINDOW_BYTES)
        .initial_connection_window_size(4 * WINDOW_BYTES)
        .max_frame_size(FRAME_BYTES)
        // Cancelled tasks reset their streams, many at a time.
        .http2_max_pending_accept_reset_streams(Some(1 << 14))
        .add_routes(pages)
        .add_service(health_service)
        .add_service(reflection().build_v1().map_err(|why| failed(&why))?)
        .add_service(reflection().build_v1alpha().map_err(|why| failed(&why))?)
        .add_service(JobsServer::with_interceptor(jobs, Gate::new(&credentials, Role::Client)))
        .add_service(WorkersServer::with_interceptor(
            workers,
            Gate::new(&credentials, Role::Worker),
        ))
        .serve_with_incoming(connections::accept(listener, budget.connections));

    let mut hub = tokio::task::spawn_blocking(move || hub.run());
    let outcome = tokio::select! {
        served = serving => served.map_err(|why| failed(&why)),
        _ = termination.recv() => Ok(()),
        _ = &mut hub => return Err(failed(&"internal error; please report it")),
    };
    tracing::info!("stopping");
    handle.stop();
    hub.await.map_err(|why| failed(&why)).and(outcome)
}
