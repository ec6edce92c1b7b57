//! Checks the secret and the protocol version of each call, before its body is read.

use crate::credentials::Credentials;
use staircase_proto::{PROTOCOL, PROTOCOL_HEADER};
use tonic::service::Interceptor;
use tonic::{Request, Status};

#[derive(Clone, Copy)]
pub enum Role {
    Client,
    Worker,
}

#[derive(Clone)]
pub struct Gate {
    role: Role,
    /// Hashes, which compare in constant time.
    own: blake3::Hash,
    other: blake3::Hash,
}

impl Gate {
    pub fn new(credentials: &Credentials, role: Role) -> Self {
        let secrets = [&credentials.client_secret, &credentials.worker_secret];
        let [client, worker] = secrets.map(|secret| blake3::hash(secret.as_bytes()));
        match role {
            Role::Client => Self { role, own: client, other: worker },
            Role::Worker => Self { role, own: worker, other: client },
        }
    }

    pub fn admits(&self, secret: &[u8]) -> bool {
        blake3::hash(secret) == self.own
    }

    fn check(&self, request: &Request<()>) -> Result<(), Status> {
        let offered = request.metadata().get("authorization");
        let offered = offered.and_then(|value| value.as_bytes().strip_prefix(b"Bearer "));
        let offered = offered.filter(|secret| !secret.is_empty()).map(blake3::hash);
        let offered = offered.ok_or_else(|| Status::unauthenticated("the call has no secret"))?;
        if offered == self.other {
            return Err(Status::permission_denied(match self.role {
                Role::Client => "a worker's secret gives no access to jobs; use client.toml",
                Role::Worker => "a client's secret cannot join as a worker; use worker.toml",
            }));
        } else if offered != self.own {
            return Err(Status::unauthenticated("the secret is wrong"));
        }
        // A caller that states no version is taken to speak the first.
        let Some(stated) = request.metadata().get(PROTOCOL_HEADER) else { return Ok(()) };
        match stated.to_str().ok().and_then(|text| text.parse::<u32>().ok()) {
            Some(1..=PROTOCOL) => Ok(()),
            _ => Err(Status::failed_precondition(format!(
                "protocol version mismatch: the caller speaks {stated:?}, and the coordinator \
                 speaks {PROTOCOL}; install the same release on both"
            ))),
        }
    }
}

impl Interceptor for Gate {
    fn call(&mut self, request: Request<()>) -> Result<Request<()>, Status> {
        let peer = || request.remote_addr().map(|address| address.to_string());
        let log =
            |why: &Status| tracing::warn!(peer = peer(), cause = why.message(), "call refused");
        self.check(&request).inspect_err(log)?;
        Ok(request)
    }
}
