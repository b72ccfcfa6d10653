//! The inner loops of correction and encoding. They lie together since `direct` fuses the two.

mod colour;
mod direct;
mod mix;
mod pack;
mod shade;
#[cfg(test)]
mod tests;

pub use direct::{Bridge, Counts, DirectRow, RepairedPixel};
pub use pack::Quantiser;
pub use shade::{Pair, Shade};
