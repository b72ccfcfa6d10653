//! From raw lines to rows of signed linear light, in any number of planes.
//!
//! Pushing a line only sorts its samples into planes and measures its black. Pulling a row does the
//! rest, one strip of the row at a time so that the work stays in the first-level cache:
//!
//! 1. `line_sensor` or `area_sensor` chooses the captured lines under the row, by their `footprint`.
//! 2. `shading` blends them and takes off black and dark; `channel` merges taps and repairs flaws.
//! 3. `across` resamples each channel along its own axis.

mod across;
mod area_sensor;
mod channel;
mod corrector;
mod cycle_edges;
mod demosaic;
mod direct;
mod exposures;
mod footprint;
mod health;
mod line_sensor;
mod mosaic_strip;
mod plane;
mod repair;
mod row_source;
mod shading;
mod strips;
mod tap;
mod unaligned;

pub use corrector::Corrector;
#[cfg(test)]
pub use demosaic::demosaic;
pub use mosaic_strip::MosaicStrip;
pub use unaligned::UnalignedCorrector;
