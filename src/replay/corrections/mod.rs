//! What is done to a capture once it is open, whether it came from a picture or from a recording.

mod apply;

pub use apply::apply;
