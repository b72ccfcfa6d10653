//! What is done to a capture once it is open, whether it came from a picture or from a recording.

mod apply;
mod demosaic;
mod doubts;
mod gains;
mod light;
mod placed_lines;
mod references;
mod response;
mod row_delay;
mod shift;
mod speed;
mod taps;

pub use apply::apply;
pub use references::open_capture;
