//! Removes dust and scratches, which infrared sees and the dyes of colour film hardly dim.
//!
//! `dye` and `registration` learn how the infrared plane relates to the picture. `map` then makes
//! the only pass over every pixel, and all else is done around what it finds: `surroundings` reads
//! that place, `speck` outlines each blemish in it, `shadow` finds how much light the blemish took,
//! and `fill` gives that back or fills the hole. `removal` puts these steps in order.
//!
//! Densities here are natural logarithms, so 0.023 is 0.01 on a densitometer.

mod cells;
mod dye;
mod field;
mod fill;
mod infrared;
mod map;
mod registration;
mod removal;
mod shadow;
mod speck;
mod surroundings;
#[cfg(test)]
mod tests;
mod tile;

pub use removal::{DustReport, remove_dust};
