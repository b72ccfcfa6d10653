//! Merging the exposures of each colour, once each has been brought to the row's place.
//!
//! The exposures are taken one after another while the carriage moves. Each has planes and delays of
//! its own, so each is corrected and resampled along the travel as if it were the only one.

mod merge;
mod overload;

pub use merge::with_longer_exposures;
