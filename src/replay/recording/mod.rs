//! Recordings: a scan's plan and references, and then its raw lines as they came.
//!
//! `docs/recordings.md` describes the bytes.

mod check;
mod container;
mod load;
mod reader;
mod stored_enum;
#[cfg(test)]
mod tests;
mod v1;
mod v2;
mod writer;

pub use load::load;
pub use reader::is_recording;
pub use writer::Recorder;
