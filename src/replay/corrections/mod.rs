//! What is done to a capture once it is open, whether it came from a picture or from a recording.

mod apply;
mod placed_lines;
mod speed;

pub use apply::apply;
