//! Inner loops that are compiled once for every instruction set, and chosen at run time.
//!
//! They are safe Rust over slices. Most are shaped so that the compiler vectorises them, and the
//! busiest are written with [`Floats`]. None reorders a sum, so a pixel's value never depends on
//! where a window or a strip begins. Every machine gives the same bits, except an x86-64 too old for
//! AVX2, which rounds twice in [`Math::mul_add`].
//!
//! The general ones are here. Any module may write its own with [`Isa::run`].

mod cache;
mod count;
mod dispatch;
mod filter;
mod floats;
mod gather;
mod interleaved;
mod order;
mod pages;
mod sort;
#[cfg(test)]
mod tests;

pub use cache::Aligned;
pub use count::count_where;
pub use dispatch::{Isa, Math, vectorised};
pub use floats::{Floats, Kernel, LANES, SPLIT_PIXELS, padded};
pub use interleaved::Interleaved;
pub use order::{greater, lesser};
pub use pages::LargeBuffer;
