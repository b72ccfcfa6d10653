//! A whole picture of linear planes, kept on the disk so that memory does not grow with it.

mod counts;
mod file;
mod planes;

pub use planes::{PlaneStore, StoredRun};
