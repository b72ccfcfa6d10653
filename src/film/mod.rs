//! The stages that need a whole picture: dust, frames and positives.

mod store;

pub use store::PlaneStore;
