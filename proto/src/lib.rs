//! Staircase's gRPC protocol and access files. The `.proto` files are the public interface; this
//! crate serves the others in the workspace, and may change in any release.

pub mod access;
mod command;
mod conversions;
pub mod dial;
pub mod disk;
pub mod profile;
pub mod shipments;
pub mod system;
pub mod words;

#[allow(clippy::large_enum_variant)]
mod generated {
    include!("../generated/staircase.v1.rs");
}
pub use generated::*;
pub use prost::bytes::Bytes;

/// Grows when a message gains a field that an older coordinator must not ignore.
pub const PROTOCOL: u32 = 2;
/// The metadata in which a caller states its `PROTOCOL`.
pub const PROTOCOL_HEADER: &str = "staircase-protocol";
/// The services, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!("../generated/descriptors.bin");

/// Inputs, results and parcels travel in pieces of this size.
pub const CHUNK_BYTES: usize = 256 << 10;
/// The bytes in flight on one stream.
pub const WINDOW_BYTES: u32 = 4 << 20;
pub const HEARTBEAT: std::time::Duration = std::time::Duration::from_millis(500);
