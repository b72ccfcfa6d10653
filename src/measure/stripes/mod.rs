//! Each pixel's gain, found from the picture itself.
//!
//! A gain is the same in every line, and the scene is not. So the step from one pixel to the next is
//! averaged down the picture, mostly over the places where the scene is smooth. What the scene still
//! leaves in those steps is broad, while neighbouring pixels' gains are unrelated, and a fit parts
//! the two.

mod finder;
mod fit;

pub use finder::{StripeFinder, Stripes};
