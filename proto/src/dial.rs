//! Connections to a coordinator, and what their failures mean.

use crate::access::Access;
use crate::{FRAME_BYTES, PROTOCOL, PROTOCOL_HEADER, WINDOW_BYTES};
use staircase_runtime::Error;
use std::time::Duration;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::{Interceptor, interceptor::InterceptedService};
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status};

/// The name in every coordinator's certificate. Only the certificate in the access file is
/// trusted, so the host's own name plays no part.
pub const SERVER_NAME: &str = "staircase";
/// A peer is pinged after so long a silence, and given up after `PING_PATIENCE` more.
pub const PING_PERIOD: Duration = Duration::from_secs(5);
pub const PING_PATIENCE: Duration = Duration::from_secs(25);
const CONNECT_PATIENCE: Duration = Duration::from_secs(10);

pub type Line = InterceptedService<Channel, Badge>;

/// Puts the secret and the protocol version on each call.
#[derive(Clone)]
pub struct Badge(AsciiMetadataValue);

impl Interceptor for Badge {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request.metadata_mut().insert("authorization", self.0.clone());
        request.metadata_mut().insert(PROTOCOL_HEADER, PROTOCOL.into());
        Ok(request)
    }
}

/// Why a call failed.
#[derive(Debug)]
pub enum Trouble {
    /// The connection failed. Another try may succeed.
    Lost(String),
    Refused(Error),
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl From<Status> for Trouble {
    fn from(status: Status) -> Self {
        let message = status.message().to_owned();
        // A status that the coordinator sent has no source.
        if let Some(source) = std::error::Error::source(&status) {
            return Self::Lost(root_cause(source));
        }
        match status.code() {
            Code::Unavailable | Code::Cancelled | Code::Unknown | Code::Aborted => {
                Self::Lost(message)
            }
            Code::InvalidArgument | Code::NotFound => Error::Input(message).into(),
            Code::OutOfRange => Error::Limit(message).into(),
            Code::Unauthenticated | Code::PermissionDenied | Code::Unimplemented => {
                Error::Failed(format!("the coordinator refused: {message}")).into()
            }
            _ => Error::Failed(message).into(),
        }
    }
}

fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    causes.last().unwrap_or(error).to_string()
}

/// A key exchange on P-384 is far slower, and gains nothing beside a certificate on P-256.
fn prefer_x25519() {
    #[allow(deprecated, reason = "it is the provider that tonic is built with")]
    let mut provider = rustls::crypto::ring::default_provider();
    provider.kx_groups.sort_by_key(|group| group.name() != rustls::NamedGroup::X25519);
    // The first choice of a process stands.
    let _ = provider.install_default();
}

/// A TLS connection, with no secret on its calls.
pub async fn channel(access: &Access) -> Result<Channel, Trouble> {
    prefer_x25519();
    let address = &access.address;
    let tls = ClientTlsConfig::new().domain_name(SERVER_NAME);
    let tls = tls.ca_certificate(Certificate::from_pem(&access.certificate));
    let endpoint =
        Endpoint::from_shared(format!("https://{address}")).and_then(|e| e.tls_config(tls));
    let endpoint = endpoint
        .map_err(|why| Error::Input(format!("the access file is damaged: {}", root_cause(&why))))?
        .http2_keep_alive_interval(PING_PERIOD)
        .keep_alive_timeout(PING_PATIENCE)
        .max_frame_size(FRAME_BYTES)
        .initial_stream_window_size(WINDOW_BYTES)
        .initial_connection_window_size(4 * WINDOW_BYTES);
    let cause = match tokio::time::timeout(CONNECT_PATIENCE, endpoint.connect()).await {
        Ok(Ok(channel)) => return Ok(channel),
        Ok(Err(error)) => root_cause(&error),
        Err(_) => "no answer".into(),
    };
    if cause.contains("certificate") {
        return Err(Trouble::Refused(Error::Failed(format!(
            "the coordinator at {address} does not have the certificate in the access file \
             ({cause}); the file is for another cluster, or has been replaced"
        ))));
    }
    Err(Trouble::Lost(format!("cannot reach the coordinator at {address}: {cause}")))
}

pub async fn connect(access: &Access) -> Result<Line, Trouble> {
    let badge = format!("Bearer {}", access.secret).parse();
    let mut badge: AsciiMetadataValue =
        badge.map_err(|_| Error::Input("the access file's secret is damaged".into()))?;
    badge.set_sensitive(true);
    Ok(InterceptedService::new(channel(access).await?, Badge(badge)))
}

/// The pause before another try, after `failures` in a row.
pub fn pause(failures: u32) -> Duration {
    let jitter = crate::system::random().unwrap_or(0) % 50;
    Duration::from_millis((50 + jitter) << failures.min(5))
}
