//! The status page and the metrics, on the port and under the TLS of the gRPC services.

use super::gate::Gate;
use crate::board::Board;
use crate::hub::Handle;
use crate::status::{Snapshot, metrics, page};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};
use tonic::service::Routes;

/// The page runs no script and loads nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";

/// A bearer token, or a browser's password under any user name.
fn secret(headers: &HeaderMap) -> Option<Vec<u8>> {
    match headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')? {
        ("Bearer", token) => Some(token.into()),
        ("Basic", pair) => {
            let mut pair = BASE64_STANDARD.decode(pair).ok()?;
            Some(pair.split_off(pair.iter().position(|&byte| byte == b':')? + 1))
        }
        _ => None,
    }
}

#[derive(Clone)]
struct View {
    hub: Handle,
    board: Board,
    gate: Gate,
    kind: &'static str,
    render: fn(&Snapshot) -> String,
}

impl View {
    async fn answer(self, headers: HeaderMap) -> Response {
        if !secret(&headers).is_some_and(|secret| self.gate.admits(&secret)) {
            let challenge = [(header::WWW_AUTHENTICATE, "Basic realm=\"Staircase\"")];
            let advice = "Give the secret in client.toml as the password, with any user name.\n";
            return (StatusCode::UNAUTHORIZED, challenge, advice).into_response();
        }
        let Ok((workers, tasks_waiting)) =
            self.hub.call(|hub| Ok((hub.workers(), hub.tasks_waiting()))).await
        else {
            return StatusCode::SERVICE_UNAVAILABLE.into_response();
        };
        let snapshot =
            Snapshot { jobs: self.board.all(), workers, tasks_waiting, board: self.board };
        let headers = [
            (header::CONTENT_TYPE, self.kind),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::CACHE_CONTROL, "no-store"),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        ];
        (headers, (self.render)(&snapshot)).into_response()
    }
}

pub fn routes(hub: Handle, board: Board, gate: Gate) -> Routes {
    let page = View { hub, board, gate, kind: "text/html; charset=utf-8", render: page::render };
    let metrics = View {
        kind: "text/plain; version=0.0.4; charset=utf-8",
        render: metrics::render,
        ..page.clone()
    };
    let get = |view: View| axum::routing::get(move |headers| view.answer(headers));
    Routes::default()
        .into_axum_router()
        .route("/", get(page))
        .route("/metrics", get(metrics))
        .into()
}
