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
pub const PROTOCOL: u32 = 3;
/// The metadata in which a caller states its `PROTOCOL`.
pub const PROTOCOL_HEADER: &str = "staircase-protocol";
/// The services, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!("../generated/descriptors.bin");

/// Inputs, results and parcels travel in pieces of this size.
pub const CHUNK_BYTES: usize = 256 << 10;
/// On AMD's Zen 3, a copy that moves bytes a little forward within their pages is fifteen times
/// slower than any other, and putting a header before a chunk or a frame is such a copy. So chunks
/// and frames are shifted against the pages by this much.
pub const SKEW_BYTES: usize = 128;
/// The size of an HTTP/2 frame, which TLS then takes in one write.
pub const FRAME_BYTES: u32 = (64 << 10) - SKEW_BYTES as u32;
/// The bytes in flight on one stream.
pub const WINDOW_BYTES: u32 = 4 << 20;
pub const HEARTBEAT: std::time::Duration = std::time::Duration::from_millis(500);
