//! Version 1 of the recording format, as it was released. Nothing that is stored here may change.
//!
//! These types repeat the crate's own on purpose, so that those are free to change. Each conversion
//! names every field and variant, so the compiler stops at a new one. Reading must then give it the
//! value that a released scan implied; and a scan that needs another value needs a later version.

mod header;
mod line_format;
mod record;
mod references;
mod settings;

pub use header::Header;
pub use line_format::Run;
pub use record::{decode_line, encode_line, record_bytes};
pub use settings::Settings;

pub const VERSION: u32 = 1;
