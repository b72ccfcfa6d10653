//! The delays and shifts between colour rows and between taps, measured from the picture itself.
//!
//! Each colour's change from line to line is correlated with the next colour's. Taking changes
//! removes the stripes of uneven response, which would match themselves at no delay.

mod changes;
mod columns;
mod correlation;
mod correlator;
mod estimate;
mod finder;
mod offsets;
mod spread;
mod taps;

pub use estimate::DelayEstimate;
pub use finder::DelayFinder;
pub use offsets::OffsetFinder;
pub use taps::TapDelayFinder;
