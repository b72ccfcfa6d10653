//! Raw lines in, picture rows out: no I/O, no threads, and memory that follows the line's width.
//!
//! `correct` turns raw lines into linear planes, and `encode` turns those into a picture's bytes.
//! A [`Pipeline`] streams through both. A stage that needs the whole picture takes the planes from a
//! [`Corrector`], and gives its own to a [`RowEncoder`].

mod check;
mod correct;
mod delay_search;
mod encode;
#[cfg(test)]
mod fixtures;
mod kernels;
mod streaming;
#[cfg(test)]
mod tests;

pub use check::check_scan;
pub use correct::{Corrector, MosaicStrip};
pub use delay_search::DelaySearch;
pub use encode::RowEncoder;
pub use streaming::Pipeline;
