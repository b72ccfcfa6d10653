//! Taking a picture's lines, on each kind of motion.
//!
//! Along the travel, positions are those of the middle of the sensor's first row. They are counted
//! in capture lines from the bed's top edge, so that every window of a bed samples the same spots.

mod conveyor;
mod cycles;
mod followed_belt;
mod picture;
mod step_and_settle;
mod still;

pub use picture::Capture;
