//! Any capture as lines of 16-bit counts.
//!
//! Each format gives pages of samples. `arrangement` says which of their rows make each line and
//! where its colours lie, `scale` says which values become which counts, and `reader` follows both.

mod arrangement;
mod files;
mod folder;
mod open;
mod reader;
mod scale;

pub use files::CaptureFiles;
pub use folder::files_of;
pub use reader::CaptureReader;
pub use scale::KnownLevels;
