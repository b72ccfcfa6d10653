//! The stages that need a whole picture: dust, frames and positives.

mod dust;
mod store;

pub use dust::{DustReport, remove_dust};
pub use store::PlaneStore;
