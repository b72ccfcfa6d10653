//! The inner loops of correction and encoding. They lie together since `direct` fuses the two.

mod colour;
mod counts;
mod direct;
mod mix;
mod pack;
mod shade;
#[cfg(test)]
mod tests;

pub use counts::{Bridge, Counts};
pub use direct::{DirectRow, NextLine, RepairedPixel};
pub use pack::Quantiser;
pub use shade::{Pair, Shade, from_place};
